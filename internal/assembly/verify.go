package assembly

import (
	"errors"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/lower"
	"github.com/tare-vm/tare/internal/verify"
)

// methodSource says where a method and its instructions are written.
type methodSource struct {
	position     Position
	instructions []instructionSource
}

type instructionSource struct{ pc, line, column int32 }

func (a *assembler) recordSource() {
	source := a.sources[a.currentKey()]
	source.instructions = make([]instructionSource, len(a.body.instructions))
	for i := range source.instructions {
		in := &a.body.instructions[i]
		source.instructions[i] = instructionSource{int32(in.pc), in.at.line, in.at.column}
	}
	a.sources[a.currentKey()] = source
}

// Verify puts assembled classes to the VM's format checks and verifier, and returns an *Error for each
// that they refuse. A class whose verification needs one that cannot be found is not judged:
// unchecked says why, for each such class.
func Verify(find Finder, classes []Class) (unchecked []error, err error) {
	own := map[string][]byte{}
	for _, c := range classes {
		own[c.Name] = c.Data
	}
	w := &world{files: map[string]*classfile.File{}, find: func(name string) ([]byte, error) {
		if data := own[name]; data != nil || find == nil {
			return data, nil
		}
		return find(name)
	}}
	var log errorLog
	for _, c := range classes {
		log.try(func() {
			var missing missingError
			if err := w.verify(c.Data); errors.As(err, &missing) {
				unchecked = append(unchecked, &Error{c.Position, c.Name + " is not verified: " + missing.Error()})
			} else if err != nil {
				panic(c.locate(err))
			}
		})
	}
	return unchecked, log.joined()
}

var verifierMessage = regexp.MustCompile(`(?s)^(.*)\nException Details:\n  Location:\n    [^.]*\.(.*) @(\d+): \w*(?:\n  Reason:\n    (.*))?$`)

// locate finds the instruction that the verifier's message names.
func (c *Class) locate(err error) *Error {
	parts := verifierMessage.FindStringSubmatch(err.Error())
	if parts == nil {
		return &Error{c.Position, "the VM would refuse this class: " + plainText(err.Error())}
	}
	source, found := c.methods[parts[2]]
	if !found {
		source.position = c.Position
	}
	pc, _ := strconv.Atoi(parts[3])
	if i := slices.IndexFunc(source.instructions, func(in instructionSource) bool { return int(in.pc) == pc }); i >= 0 {
		source.position.Line, source.position.Column = int(source.instructions[i].line), int(source.instructions[i].column)
	}
	return &Error{source.position, plainText(strings.TrimSuffix(parts[1]+": "+parts[4], ": "))}
}

type missingError struct{ error }

// world is the classes that verification can look up, as if one loader had them all.
type world struct {
	find    Finder
	files   map[string]*classfile.File // nil while a class's superclasses are being found
	subject *classfile.File
}

func (w *world) verify(data []byte) (err error) {
	if w.subject, err = classfile.Parse(data); err != nil || w.subject.Flags.Has(classfile.Module) {
		return err
	}
	if err := w.subject.Check(); err != nil {
		return err
	}
	if w.subject.HasCarriers() {
		if _, err := lower.File(w.subject); err != nil {
			return err
		}
	}
	return verify.Class(w.subject, w)
}

func (w *world) Lookup(name string) (verify.ClassInfo, error) {
	f, seen := w.files[name]
	if seen && f == nil {
		return nil, errors.New(name + " is its own superclass")
	} else if seen {
		return foundClass{f, w}, nil
	}
	f, err := w.find.parse(name)
	if err != nil {
		return nil, missingError{err}
	}
	if w.files[name] = nil; f.Super != 0 {
		if _, err := w.Lookup(f.ClassName(f.Super)); err != nil {
			delete(w.files, name)
			return nil, err
		}
	}
	w.files[name] = f
	return foundClass{f, w}, nil
}

// A foundClass has all its superclasses in its world.
type foundClass struct {
	file *classfile.File
	*world
}

func (c foundClass) InternalName() string { return c.file.Name() }

func (c foundClass) IsInterface() bool { return c.file.Flags.Has(classfile.Interface) }

func (c foundClass) SuperInfo() verify.ClassInfo {
	if super := c.superOf(c.file); super != nil {
		return foundClass{super, c.world}
	}
	return nil
}

func (w *world) superOf(f *classfile.File) *classfile.File { return w.files[f.ClassName(f.Super)] }

func (c foundClass) ProtectedElsewhere(name, descriptor string, method bool) bool {
	for f := c.file; f != nil; f = c.superOf(f) {
		members := f.Fields
		if method {
			members = f.Methods
		}
		for _, m := range members {
			if f.UTF8(m.Name) == name && f.UTF8(m.Descriptor) == descriptor {
				return m.Flags.Has(classfile.Protected) && path.Dir(f.Name()) != path.Dir(c.subject.Name())
			}
		}
	}
	return false
}
