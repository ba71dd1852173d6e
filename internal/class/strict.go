package class

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// This file holds the rules of strict fields that the verifier cannot check.

const illegalState = "java/lang/IllegalStateException"

// staticUse says what has been done with a strict static field.
type staticUse uint8

const (
	unassigned staticUse = iota
	assigned
	observed
)

// IsStrict reports whether f must be assigned before it is read.
func (f *Field) IsStrict() bool { return f.Flags&classfile.StrictInit != 0 }

// IsWatched reports whether each access to f must call NoteRead or NoteWrite first. Once false, it stays so.
func (f *Field) IsWatched() bool {
	return f.IsStrict() && f.Static != 0 && f.Class.State() != Initialized
}

// NoteRead refuses to let a strict static field be read before it is assigned.
func (f *Field) NoteRead() error {
	if !f.IsWatched() {
		return nil
	}
	r := f.Class.registry
	r.mu.Lock()
	defer r.mu.Unlock()
	if f.use == unassigned {
		return Errorf(illegalState, "Strict static field %s is read before it is set", f)
	}
	f.use = observed
	return nil
}

// NoteWrite refuses to let a strict static final field change once it has been read.
func (f *Field) NoteWrite() error {
	if !f.IsWatched() {
		return nil
	}
	r := f.Class.registry
	r.mu.Lock()
	defer r.mu.Unlock()
	if f.use == observed && f.Flags.Has(classfile.Final) {
		return Errorf(illegalState, "Strict static final field %s is set after it was read", f)
	}
	f.use = assigned
	return nil
}

// CheckStaticsAssigned refuses an initialization of c that has left a strict static field unset.
func (c *Class) CheckStaticsAssigned() error {
	if c.File == nil || !c.File.HasValueFeatures() {
		return nil
	}
	c.registry.mu.Lock()
	defer c.registry.mu.Unlock()
	for i := range c.Fields {
		if f := &c.Fields[i]; f.IsWatched() && f.use == unassigned {
			return Errorf(illegalState, "Strict static field %s is unset after the initialization of its class", f)
		}
	}
	return nil
}

// SerialConstructorFinder is the method of ObjectStreamClass that makes a constructor which skips
// those of the serializable classes. The library knows nothing of strict fields, so where there
// can be any, the method is native and asks HasSerialStrictFields first.
const SerialConstructorFinder = "getSerializableConstructor"

func (c *Class) bypassesConstructors(m classfile.Member) bool {
	return c.Name == "java/io/ObjectStreamClass" && c.File.UTF8(m.Name) == SerialConstructorFinder
}

// HasSerialStrictFields reports whether deserialization would skip a constructor that assigns a strict field of c.
func (c *Class) HasSerialStrictFields() bool {
	for ; c != nil; c = c.Super {
		for i := range c.Fields {
			if f := &c.Fields[i]; f.IsStrict() && !f.IsStatic() {
				return c.isSerializable() // if not, neither are its superclasses
			}
		}
	}
	return false
}

func (c *Class) isSerializable() bool {
	return slices.ContainsFunc(c.allInterfaces(nil), func(in *Class) bool { return in.Name == "java/io/Serializable" })
}
