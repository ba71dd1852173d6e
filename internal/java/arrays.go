package java

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Length returns the length of an array.
func (e *Env) Length(array Handle) int { return int(heap.LengthAt(e.Address(array))) }

// Primitive is the Go type of a primitive array's elements; byte serves for boolean too.
type Primitive interface {
	byte | uint16 | int16 | int32 | int64 | float32 | float64
}

// Elements views a primitive array until the next safepoint. Copy what a blocking call needs.
func Elements[T Primitive](e *Env, array Handle) []T {
	return mem.Slice[T](e.Address(array).Plus(heap.ElementsOffset), e.Length(array))
}

// Bytes views part of a byte array until the next safepoint, or throws if it is out of bounds.
func (e *Env) Bytes(array Handle, offset, length int32) []byte {
	all := Elements[byte](e, array)
	if offset < 0 || length < 0 || int(offset)+int(length) > len(all) {
		e.Throwf(ArrayIndexOutOfBounds, "Array region %d..%d out of bounds for length %d", offset, int(offset)+int(length), len(all))
	}
	return all[offset:][:length]
}

// NewPrimitives returns an array of a kind with a copy of values, which must not lie in the heap.
func NewPrimitives[T Primitive](e *Env, kind classfile.Kind, values []T) Handle {
	array := e.NewArray(e.Classes.Primitive(kind), len(values))
	copy(Elements[T](e, array), values)
	return array
}

// NewBytes returns a byte array with a copy of data, or Null if data is nil.
func (e *Env) NewBytes(data []byte) Handle {
	if data == nil {
		return Null
	}
	return NewPrimitives(e, classfile.Byte, data)
}

// ThrowIndex throws the exception for an index that is out of bounds.
func (e *Env) ThrowIndex(index, length int) {
	e.Throwf(ArrayIndexOutOfBounds, "Index %d out of bounds for length %d", index, length)
}

// CheckIndex returns the class of an array, or throws if it has no such element.
func (e *Env) CheckIndex(array Handle, i int) *class.Class {
	if length := e.Length(array); uint(i) >= uint(length) {
		e.ThrowIndex(i, length)
	}
	return e.ClassOf(array)
}

// ElementAddress returns where an element of an array that is not flat is, until the next safepoint.
func (e *Env) ElementAddress(array Handle, i int) mem.Addr {
	return e.elementIn(array, e.CheckIndex(array, i), i)
}

// elementIn is ElementAddress after CheckIndex has given the class c.
func (e *Env) elementIn(array Handle, c *class.Class, i int) mem.Addr {
	return e.Address(array).Plus(heap.ElementsOffset) + mem.Addr(i)<<c.Record.ElementShift
}

// GetElement reads an element of any array.
func (e *Env) GetElement(array Handle, i int) Value { return e.CarryElement(array, i, Kept) }

// CarryElement is GetElement, for a value with any stay.
func (e *Env) CarryElement(array Handle, i int, stay Stay) Value {
	c := e.CheckIndex(array, i)
	if c.Elements != nil && c.Elements.IsFlat() {
		return e.carry(Variable{Holder: array, Container: c.Elements, Index: uint32(i)}, stay).Value()
	}
	return e.Load(e.elementIn(array, c, i), c.Component.Kind)
}

// PutElement writes an element of any array, with no check of type.
func (e *Env) PutElement(array Handle, i int, v Value) {
	c := e.CheckIndex(array, i)
	if c.Elements != nil && c.Elements.IsFlat() {
		e.Write(Variable{Holder: array, Container: c.Elements, Index: uint32(i)}, v.Object())
		return
	}
	if c.Elements != nil {
		e.Admit(c.Elements, v.Object())
	}
	e.Store(e.elementIn(array, c, i), c.Component.Kind, v)
}

// Element reads an element of an array of references.
func (e *Env) Element(array Handle, i int) Handle { return e.GetElement(array, i).Object() }

// SetElement writes an element of an array of references, with no check of type.
func (e *Env) SetElement(array Handle, i int, element Handle) {
	e.PutElement(array, i, element.Value())
}

// NewArrayOf returns an array of what convert makes of each item.
func NewArrayOf[T any](e *Env, component *class.Class, items []T, convert func(T) Handle) Handle {
	array := e.NewArray(component, len(items))
	for i, item := range items {
		e.Scoped(func() { e.SetElement(array, i, convert(item)) })
	}
	return array
}

// NewObjects returns an Object[].
func (e *Env) NewObjects(items ...Handle) Handle {
	return NewArrayOf(e, e.Classes.Object, items, func(h Handle) Handle { return h })
}

// NewStrings returns a String[].
func (e *Env) NewStrings(items []string) Handle {
	return NewArrayOf(e, e.Known.String, items, e.NewString)
}

// NewMirrors returns a Class[].
func (e *Env) NewMirrors(items []*class.Class) Handle {
	return NewArrayOf(e, e.Known.Class, items, e.Mirror)
}
