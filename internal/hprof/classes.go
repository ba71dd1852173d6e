package hprof

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

const (
	recentBits    = 10
	recentClasses = 1 << recentBits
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
	return &s.recent[id.hash(recentBits)]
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
	for _, kind := range []classfile.Kind("ZCFDBSIJ") {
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
