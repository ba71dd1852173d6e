// Package classfile reads class files lazily: a File is an index into the bytes, and its strings are
// views of them, in the file's modified UTF-8.
//
// Invariants: the bytes never change after Parse. No accessor panics: one that is given a bad index,
// or meets a malformed attribute, returns a zero value. Parse checks structure only.
package classfile

import "fmt"

// Flags are the access flags of a class or a member.
type Flags uint16

// The access flags. Some bits mean different things for classes, fields and methods.
const (
	Public       Flags = 0x0001
	Private      Flags = 0x0002
	Protected    Flags = 0x0004
	Static       Flags = 0x0008
	Final        Flags = 0x0010
	Super        Flags = 0x0020
	Synchronized Flags = 0x0020
	Volatile     Flags = 0x0040
	Bridge       Flags = 0x0040
	Transient    Flags = 0x0080
	Varargs      Flags = 0x0080
	Native       Flags = 0x0100
	Interface    Flags = 0x0200
	Abstract     Flags = 0x0400
	Strict       Flags = 0x0800
	Synthetic    Flags = 0x1000
	Annotation   Flags = 0x2000
	Enum         Flags = 0x4000
	Module       Flags = 0x8000
)

// Has reports whether any bit of mask is set.
func (f Flags) Has(mask Flags) bool { return f&mask != 0 }

// File is a parsed class file.
type File struct {
	Pool
	Minor, Major uint16
	Flags        Flags
	This, Super  Index // Super is 0 for Object
	Interfaces   []Index
	Fields       []Member
	Methods      []Member
	Attributes   Attributes
}

// Member is a field or a method.
type Member struct {
	Flags            Flags
	Name, Descriptor Index
	Attributes       Attributes
}

// FormatError says why bytes are not a class file. Java sees it as a ClassFormatError.
type FormatError struct{ Reason string }

func (e *FormatError) Error() string { return e.Reason }

func formatError(format string, args ...any) error {
	return &FormatError{fmt.Sprintf(format, args...)}
}

const (
	magic       = 0xCAFEBABE
	majorOffset = 6
)

// Parse indexes data, which the File keeps.
func Parse(data []byte) (*File, error) {
	r := &Reader{data: data}
	if found := r.U32(); found != magic && !r.Failed() {
		return nil, formatError("Incompatible magic value %d", found)
	}
	f := &File{Minor: r.U16(), Major: r.U16()}
	if err := f.read(r); err != nil {
		return nil, err
	}
	f.Flags, f.This, f.Super = Flags(r.U16()), r.Index(), r.Index()
	f.Interfaces = r.Indexes()
	f.Fields, f.Methods = readMembers(r), readMembers(r)
	f.Attributes = r.Attributes()
	switch {
	case r.Failed():
		return nil, formatError("Truncated class file")
	case r.Left() > 0:
		return nil, formatError("Extra bytes at the end")
	case f.Tag(f.This) != TagClass:
		return nil, formatError("Invalid this class index %d in constant pool", f.This)
	case f.Super != 0 && f.Tag(f.Super) != TagClass:
		return nil, formatError("Invalid superclass index %d", f.Super)
	}
	f.normalizeFlags()
	return f, nil
}

// normalizeFlags sets the flags that old compilers left out, and drops those that JVMS 4.6 ignores.
func (f *File) normalizeFlags() {
	if f.Major < Java6 && f.Flags.Has(Interface) {
		f.Flags |= Abstract
	}
	for i := range f.Methods {
		if m := &f.Methods[i]; f.UTF8(m.Name) == "<clinit>" {
			if m.Flags &= Static; f.Major < Java7 {
				m.Flags = Static
			}
		}
	}
}

func readMembers(r *Reader) []Member {
	members := make([]Member, r.Count(8))
	for i := range members {
		members[i] = Member{Flags(r.U16()), r.Index(), r.Index(), r.Attributes()}
	}
	return members
}

// Name returns the internal name of the class, such as java/lang/String.
func (f *File) Name() string { return f.ClassName(f.This) }
