// Package class loads and links classes: it lays out their fields, builds their records, resolves
// their symbolic references and selects their methods. It runs no Java code and allocates no Java
// objects; where loading needs either, it asks the Host.
//
// Invariants: no lock of this package is held while the Host is called, so a function without a Host
// parameter never reaches a safepoint. A class is complete before any other thread can see it.
// Names are internal ones (java/lang/String, [I) in modified UTF-8.
package class

import (
	"strings"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Class is a loaded class, interface, array class or primitive type.
type Class struct {
	Record *Record
	Index  heap.ClassIndex
	Flags  classfile.Flags
	// Kind is Reference for all but the primitive types.
	Kind classfile.Kind
	// Box says which box this is, or which box holds this primitive type.
	Box ref.Box

	Name       string
	File       *classfile.File // nil for arrays and primitives
	Loader     *Loader
	Package    *Package
	Super      *Class
	Interfaces []*Class
	Component  *Class   // of an array
	Fields     []Field  // as declared, then those that the VM injects
	Methods    []Method // as declared

	// Resolved holds, by constant pool index, the address of the *Class, *Field or *Method, or of
	// the root slot that holds the constant's value. It is 0 until the constant is resolved.
	Resolved []mem.Addr
	// Initializer identifies the thread that is running <clinit>.
	Initializer atomic.Uintptr
	// NotExtended is the promise that the class has no subclass.
	NotExtended Promise
	// InitializationFailure says why the class is Erroneous.
	InitializationFailure error

	// Value describes a concrete value class, and is nil for any other.
	Value *container.Value
	// Packing is set on a value class that has immediates, other than a box.
	Packing *Packing
	// HasNames says that a reference of this type may be a name, and NameByte starts those of exactly this class.
	HasNames bool
	NameByte uint8
	// Elements is set on an array class that is flat or null-restricted.
	Elements *Container
	// Containers lists the instance fields, inherited ones first, that are flat or null-restricted.
	Containers []*Field
	// Generic is set on a class that can have species, on its subclasses and on the species.
	Generic *Generic

	IsValue      bool // of abstract value classes too
	Carried      bool // its values may lie in a thread's storage
	Hidden       bool
	Finalizable  bool // its finalize method does something
	Cloneable    bool
	unchecked    bool // a reflection accessor that JDK 17 generates: neither verified nor access-checked
	keepsHeaders bool
	verified     bool // linking runs the verifier

	registry   *Registry
	carriers   *carrierSource
	layout     container.Holder
	flat       *layout.Flat
	leaves     []container.Leaf
	valueTypes []*Class // of its fields
	enumTypes  []string // the descriptors of the fields that containers hold as indexes
	notFlat    []refusal
	parent     *Class // the next entry up in the supertype display
	signatures []uint32
	vtableLen  int
	arrayClass atomic.Pointer[Class]
	nestHost   atomic.Pointer[Class]
	bootstraps atomic.Pointer[[]classfile.Bootstrap]
	failures   map[classfile.Index]*Error // guarded by the registry's lock, as the rest are
	styled     map[ArrayStyle]*Class
	sightings  map[instruction]*Sightings
	synthetic  []*Method
	blocks     []block
}

// IsInterface reports whether c is an interface.
func (c *Class) IsInterface() bool { return c.Flags.Has(classfile.Interface) }

// IsArray reports whether c is an array class.
func (c *Class) IsArray() bool { return c.Component != nil }

// IsPrimitive reports whether c is a primitive type or void.
func (c *Class) IsPrimitive() bool { return c.Kind != classfile.Reference }

// Module returns the module that c belongs to.
func (c *Class) Module() *Module { return c.Package.Module }

// Group returns the roots that live and die with c. It is 0 if c is never unloaded.
func (c *Class) Group() heap.Group { return c.Record.Group }

// Element returns the innermost component of an array class, and c itself otherwise.
func (c *Class) Element() *Class {
	for c.Component != nil {
		c = c.Component
	}
	return c
}

// Descriptor returns the field descriptor of c.
func (c *Class) Descriptor() string {
	switch {
	case c.IsPrimitive():
		return string(rune(c.Kind))
	case c.IsArray():
		return c.Name
	}
	return "L" + c.Name + ";"
}

// String returns the name that Class.getName gives.
func (c *Class) String() string {
	name := Dotted(c.Name)
	if c.Element().Hidden {
		at := strings.LastIndexByte(name, hiddenMark)
		return name[:at] + "/" + name[at+1:]
	}
	return name
}

// Dotted turns an internal name into a binary name.
func Dotted(name string) string { return strings.ReplaceAll(name, "/", ".") }

// Slashed turns a binary name into an internal name.
func Slashed(name string) string { return strings.ReplaceAll(name, ".", "/") }

// Modifiers returns what Class.getModifiers gives: a nested class has those of its source.
func (c *Class) Modifiers() classfile.Flags {
	const visibility = classfile.Public | classfile.Protected | classfile.Private
	if c.IsArray() {
		return c.Component.Modifiers()&visibility | classfile.Abstract | classfile.Final
	}
	flags := c.Flags
	entry, nested := c.InnerClassEntry()
	if nested {
		flags = entry.Flags
	}
	flags &^= classfile.Super | classfile.Module
	// From this release Class.accessFlags throws if a nested class has the bit.
	const firstWithAccessFlags = 20
	if c.File != nil && c.File.HasValueFeatures() && !c.IsValue && (!nested || c.registry.Release < firstWithAccessFlags) {
		flags |= c.Flags & classfile.Identity
	}
	return flags
}

// InnerClassEntry returns what the InnerClasses attribute of c says of c itself.
func (c *Class) InnerClassEntry() (classfile.InnerClass, bool) {
	if c.File != nil {
		for _, entry := range c.File.InnerClasses() {
			if c.File.ClassName(entry.Inner) == c.File.Name() {
				return entry, true
			}
		}
	}
	return classfile.InnerClass{}, false
}

// IsRecord reports whether c has a Record attribute that counts.
func (c *Class) IsRecord() bool {
	return c.File != nil && c.Super != nil && c.Super.Name == "java/lang/Record" &&
		c.File.Attribute(c.File.Attributes, "Record") != nil
}

// State says how far a class has come.
type State uint32

// The states of a class, in order.
const (
	Loaded State = iota
	Linked
	Initializing
	Erroneous
	Initialized
)

// State returns how far c has come.
func (c *Class) State() State { return State(c.Record.State.Load()) }

// SetState records progress.
func (c *Class) SetState(s State) { c.Record.State.Store(uint32(s)) }

// ReadyFor reports whether a thread may use c without first initializing it.
func (c *Class) ReadyFor(thread uintptr) bool {
	return c.State() == Initialized || c.Initializer.Load() == thread
}

// SourceFile returns the name of the file that c was compiled from, or "".
func (c *Class) SourceFile() string {
	return c.File.UTF8(c.File.IndexAttribute(c.File.Attributes, "SourceFile"))
}
