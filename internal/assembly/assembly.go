// Package assembly turns text into class files and back, in the language of docs/assembler.md.
//
// Text is scanned into a tree of statements. Each attribute is described once, as a codec that works
// in both directions. Limits and stack maps come from an inference of types that judges as little as
// it can: refusing ill-typed code is the verifier's job, and tests of the verifier need such code.
//
// Invariants: exact text assembles to the bytes that it came from, whatever those are, because what
// cannot be decoded is written as raw bytes. A mistake unwinds as a panic that never leaves the package.
package assembly

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Extension ends the name of a source file.
const Extension = ".tasm"

// The limits on what is read.
const (
	// MaxSourceSize is the most bytes in a source file.
	MaxSourceSize = 256 << 20
	maxNesting    = 100
	maxErrors     = 20
)

// Source is the text of a file, which holds any number of classes.
type Source struct {
	Name string // for messages
	Text []byte
}

// Class is a class file.
type Class struct {
	Name string // such as java/lang/String, in UTF-8
	Data []byte
	// Position is where the class is declared.
	Position Position
	// methods holds where each method and its instructions are, by name and descriptor.
	methods map[string]methodSource
}

// A Finder returns the class file for a name such as java/lang/String, or nil if there is none.
type Finder func(name string) ([]byte, error)

// Error is a mistake in a source. Lines and columns count from 1, and columns count characters.
type Error struct {
	Position
	Reason string
}

// Position is a place in a source.
type Position struct {
	File         string
	Line, Column int
}

func (p Position) String() string { return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column) }

func (e *Error) Error() string { return fmt.Sprintf("%v: %s", e.Position, e.Reason) }

// Assemble returns the classes of the sources, in order. Where a stack map needs the common superclass
// of two classes it looks in the sources, and then asks find, which may be nil. The error joins one
// *Error for each of the first few mistakes.
func Assemble(find Finder, sources ...Source) ([]Class, error) {
	var log errorLog
	known := newHierarchy(find)
	var declared []*assembler
	for _, source := range sources {
		log.try(func() {
			statements := scan(source)
			if len(statements) == 0 {
				panic(&Error{Position{source.Name, 1, 1}, "there is no class in this file"})
			}
			for i := range statements {
				log.try(func() { declared = append(declared, declare(statements[i].cursor(), known, &log)) })
			}
		})
	}
	classes := make([]Class, len(declared))
	for i, a := range declared {
		log.try(func() { classes[i] = a.assemble() })
		declared[i] = nil
	}
	if err := log.joined(); err != nil {
		return nil, err
	}
	return classes, nil
}

// AssembleText is Assemble for one text.
func AssembleText(find Finder, text string) ([]Class, error) {
	return Assemble(find, Source{"text", []byte(text)})
}

// errorLog lets assembly go on after a mistake, so that one run reports several.
type errorLog struct {
	found []*Error
	count int
}

// try runs step and records the mistake that stops it, if any.
func (l *errorLog) try(step func()) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Error:
			if l.count++; l.count <= maxErrors {
				l.found = append(l.found, r)
			}
		default:
			panic(r)
		}
	}()
	step()
}

func (l *errorLog) joined() error {
	slices.SortStableFunc(l.found, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	var all []error
	for _, e := range l.found {
		all = append(all, e)
	}
	if l.count > maxErrors {
		all = append(all, fmt.Errorf("and %d more errors", l.count-maxErrors))
	}
	return errors.Join(all...)
}
