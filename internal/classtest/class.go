// Package classtest assembles class files for tests, the malformed ones that no compiler writes included.
//
// Nothing is checked or computed on the test's behalf. A mistake in the assembly text itself panics.
package classtest

import (
	"encoding/binary"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// Class is a class file under construction.
type Class struct {
	Major, Minor    int
	Flags           classfile.Flags
	This, Super     int
	Interfaces      []int
	Fields, Methods [][]byte
	Attributes      [][]byte

	pool    []byte
	indexes map[string]int
	count   int
}

// New starts a public class.
func New(major int, name, super string) *Class {
	c := &Class{Major: major, Flags: classfile.Public | classfile.Super, indexes: map[string]int{}, count: 1}
	c.This, c.Super = c.Class(name), c.Class(super)
	return c
}

// U16 encodes each value in two bytes.
func U16(values ...int) []byte {
	var out []byte
	for _, v := range values {
		out = binary.BigEndian.AppendUint16(out, uint16(v))
	}
	return out
}

func u32(v int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(v)) }

// List encodes a counted table.
func List(items ...[]byte) []byte { return append(U16(len(items)), slices.Concat(items...)...) }

// Constant returns the index of the constant with a tag and a body, which it adds if need be.
func (c *Class) Constant(tag classfile.Tag, body []byte) int {
	encoded := append([]byte{byte(tag)}, body...)
	if c.indexes[string(encoded)] == 0 {
		c.indexes[string(encoded)], c.pool = c.count, append(c.pool, encoded...)
		if c.count++; tag == classfile.TagLong || tag == classfile.TagDouble {
			c.count++
		}
	}
	return c.indexes[string(encoded)]
}

// UTF8 returns the index of a Utf8 constant with exactly the bytes of text.
func (c *Class) UTF8(text string) int {
	return c.Constant(classfile.TagUTF8, append(U16(len(text)), text...))
}

// Class returns the index of a Class constant.
func (c *Class) Class(name string) int { return c.Constant(classfile.TagClass, U16(c.UTF8(name))) }

// NameAndType returns the index of a NameAndType constant.
func (c *Class) NameAndType(name, descriptor string) int {
	return c.Constant(classfile.TagNameAndType, U16(c.UTF8(name), c.UTF8(descriptor)))
}

// Ref returns the index of a field or method reference.
func (c *Class) Ref(tag classfile.Tag, owner, name, descriptor string) int {
	return c.Constant(tag, U16(c.Class(owner), c.NameAndType(name, descriptor)))
}

// Attribute encodes an attribute whose body is the parts in a row.
func (c *Class) Attribute(name string, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return slices.Concat(U16(c.UTF8(name)), u32(len(body)), body)
}

// Add adds an attribute to the class itself.
func (c *Class) Add(name string, parts ...[]byte) {
	c.Attributes = append(c.Attributes, c.Attribute(name, parts...))
}

// Field adds a field.
func (c *Class) Field(flags classfile.Flags, name, descriptor string, attributes ...[]byte) {
	c.Fields = append(c.Fields, c.member(flags, name, descriptor, attributes))
}

// Method adds a method.
func (c *Class) Method(flags classfile.Flags, name, descriptor string, attributes ...[]byte) {
	c.Methods = append(c.Methods, c.member(flags, name, descriptor, attributes))
}

func (c *Class) member(flags classfile.Flags, name, descriptor string, attributes [][]byte) []byte {
	return append(U16(int(flags), c.UTF8(name), c.UTF8(descriptor)), List(attributes...)...)
}

// Bytes returns the class file.
func (c *Class) Bytes() []byte {
	return slices.Concat(U16(0xCAFE, 0xBABE, c.Minor, c.Major, c.count), c.pool,
		U16(int(c.Flags), c.This, c.Super, len(c.Interfaces)), U16(c.Interfaces...),
		List(c.Fields...), List(c.Methods...), List(c.Attributes...))
}
