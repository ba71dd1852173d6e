package hprof

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

const (
	recentBits    = 8
	recentClasses = 1 << recentBits
	maxNameSize   = 1<<16 - 1
)

// class returns the class with an ID, which it adds if it is new.
func (s *scanner) class(id ID) *Class {
	recent := s.recentClass(id)
	if *recent == nil || (*recent).ID != id {
		if *recent = s.byID[id]; *recent == nil {
			*recent = s.addClass(id)
		}
	}
	return *recent
}

func (s *scanner) recentClass(id ID) **Class {
	return &s.recent[id*0x9e3779b97f4a7c15>>(64-recentBits)]
}

func (s *scanner) addClass(id ID) *Class {
	if s.scanned {
		s.corrupt(s.insideFrom, "the file has changed since it was first read")
	} else if len(s.Classes) == MaxClasses {
		s.corrupt(s.insideFrom, "it has more than %d classes", MaxClasses)
	}
	c := &Class{ID: id, Index: len(s.Classes), bodySize: -1, firstUse: s.insideFrom}
	s.Classes, s.byID[id] = append(s.Classes, c), c
	return c
}

func (c *Class) label() string { return cmp.Or(c.Name, fmt.Sprintf("class %#x", c.ID)) }

// names holds the strings of a dump during the first scan. HotSpot writes its whole symbol table, so they are packed.
type names struct {
	chunks  [][]byte // each name follows its length, in two bytes
	entries []nameEntry
	sorted  int
}

// nameEntry takes 12 bytes, where one with an ID in it would take 16.
type nameEntry struct {
	high, low  uint32
	chunk, pos uint16
}

func (e nameEntry) id() ID { return ID(e.high)<<32 | ID(e.low) }

const nameChunkSize = 1 << 16

func (s *scanner) string(length int64) {
	id, n := s.id(), &s.names
	if length -= int64(s.IDSize); length <= 0 || length > maxNameSize {
		return
	}
	text := s.take(int(length))
	if text[0] != '[' && bytes.IndexByte(text, ';') >= 0 { // a descriptor, which names no class or field
		return
	}
	if len(n.chunks) == 0 || len(n.chunks[len(n.chunks)-1])+2+len(text) >= nameChunkSize {
		if len(n.chunks) == 1<<16 {
			s.corrupt(s.insideFrom, "it has more than 4 GiB of names")
		}
		n.chunks = append(n.chunks, make([]byte, 0, nameChunkSize))
	}
	last := &n.chunks[len(n.chunks)-1]
	n.entries = append(n.entries, nameEntry{uint32(id >> 32), uint32(id), uint16(len(n.chunks) - 1), uint16(len(*last))})
	*last = append(binary.BigEndian.AppendUint16(*last, uint16(len(text))), text...)
}

// name reads the ID of a string, which must have come before, and returns its text or "".
func (s *scanner) name() string {
	id, n := s.id(), &s.names
	if s.scanned {
		return ""
	}
	// A writer may put each name just before its use, so the latest are searched unsorted.
	if unsorted := len(n.entries) - n.sorted; unsorted > max(256, n.sorted/16) {
		slices.SortFunc(n.entries, func(a, b nameEntry) int { return cmp.Compare(a.id(), b.id()) })
		n.sorted = len(n.entries)
	}
	i, found := slices.BinarySearchFunc(n.entries[:n.sorted], id, func(e nameEntry, id ID) int { return cmp.Compare(e.id(), id) })
	for j := len(n.entries) - 1; j >= n.sorted && !found; j-- {
		i, found = j, n.entries[j].id() == id
	}
	if !found {
		return ""
	}
	text := n.chunks[n.entries[i].chunk][n.entries[i].pos:]
	return string(text[2:][:binary.BigEndian.Uint16(text)])
}

func (s *scanner) loadClass() {
	s.skip(4) // its serial number
	c := s.class(s.id())
	s.skip(4) // a stack trace
	c.Name = internalName(s.name())
}

// internalName also takes the names of writers that spell them as Java source does.
func internalName(name string) string {
	name = strings.ReplaceAll(name, ".", "/")
	element := strings.TrimRight(name, "[]")
	dimensions := (len(name) - len(element)) / 2
	if dimensions == 0 || element == "" {
		return name
	}
	descriptor := "L" + element + ";"
	for _, kind := range kinds[4:12] {
		if kind.String() == element {
			descriptor = string(rune(kind))
		}
	}
	return strings.Repeat("[", dimensions) + descriptor
}

func (s *scanner) classDump() {
	known := s.class(s.id())
	c := *known
	s.skip(4) // a stack trace
	c.superID, c.Loader = s.id(), s.id()
	s.skip(int64(4*s.IDSize + 4)) // signers, protection domain, two reserved, and the size of an instance
	for range s.u16() {           // constants
		s.skip(2)
		s.skip(int64(s.SizeOf(s.kind())))
	}
	c.Statics = make([]Static, s.u16())
	for i := range c.Statics {
		f := &c.Statics[i]
		f.Field = Field{s.name(), s.kind()}
		if value := s.take(s.SizeOf(f.Kind)); f.Kind == classfile.Reference {
			f.Target = s.IDAt(value)
		}
	}
	c.Fields = make([]Field, s.u16())
	for i := range c.Fields {
		c.Fields[i] = Field{s.name(), s.kind()}
	}
	if c.Described = true; !known.Described {
		*known = c
	}
}

// linkClasses joins each class to its superclass, and checks the instances against their fields.
func (s *scanner) linkClasses() {
	for _, c := range s.Classes {
		if c.Super = s.byID[c.superID]; c.superID == 0 {
			c.Super = nil
		}
	}
	for _, c := range s.Classes {
		size, depth := 0, 0
		for k := c; k != nil; k, depth = k.Super, depth+1 {
			if depth > MaxDepth {
				s.corrupt(c.firstUse, "the superclasses of %s form a cycle, or are more than %d", c.label(), MaxDepth)
			}
			if c.bodySize < 0 {
				continue
			}
			if !k.Described || k.Super == nil && k.superID != 0 {
				s.corrupt(c.firstUse, "here is an instance of %s, but that or a superclass is not described", c.label())
			}
			for _, f := range k.Fields {
				size += s.SizeOf(f.Kind)
			}
		}
		if c.bodySize >= 0 && size != c.bodySize {
			s.corrupt(c.firstUse, "an instance of %s has %d bytes, and its fields take %d", c.label(), c.bodySize, size)
		}
	}
}
