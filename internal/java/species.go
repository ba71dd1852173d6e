package java

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/ref"
)

// placed returns a field as an object holds it. This is the search of the layout table.
func (e *Env) placed(object Handle, f *class.Field) *class.Field {
	if f.Varies {
		return f.In(e.ClassOf(object))
	}
	return f
}

// GetContained reads, for a frame, element i of an array, or entry i of the layout table of an instance.
func (e *Env) GetContained(holder Handle, i int) Value {
	if c := e.ClassOf(holder); !c.IsArray() {
		return e.CarryField(holder, c.Containers[i], Lasting)
	}
	return e.CarryElement(holder, i, Lasting)
}

// admitArgument throws if a field of a species refuses a reference for its type.
func (e *Env) admitArgument(c *class.Container, value Handle) {
	switch {
	case value.IsNull() && c.Argument.IsPrimitive():
		e.Throwf(NullPointerException, "Cannot store null in a field whose type argument is %s", c.Argument)
	case !value.IsNull() && !e.InstanceOf(value, c.Class):
		e.Throwf("java/lang/ClassCastException", "Cannot store a %s in a field whose type argument is %s", e.ClassOf(value).Instantiation(), c.Argument.Instantiation())
	}
}

// sameIn is Same for a reference that was read from a flat container. A box has no identity there.
func (e *Env) sameIn(c *class.Container, found, expected ref.Ref) bool {
	if c.Class.Value != nil || found == ref.Null || expected == ref.Null {
		return e.Same(found, expected)
	}
	bits := &c.Value.Leaves[0]
	return e.Classes.ClassOf(expected) == c.Class && e.leaf(c.Class, found, bits) == e.leaf(c.Class, expected, bits)
}

// witness returns what a compare-and-exchange has found, such that == tells whether it has swapped.
func (e *Env) witness(c *class.Container, found ref.Ref, expected Handle, swapped bool) Handle {
	if c.Class.Value == nil && e.Heap.IsObject(found) {
		if swapped {
			return expected
		}
		if immediate, ok := c.Class.ImmediateOf(e.Heap.Decode(found)); ok {
			found = immediate
		}
	}
	return e.NewHandle(found)
}

// SpeciesMirror returns a new Class object that stands for a species rather than for its class.
// Package tare.lang keeps it to itself, to allocate and test instances with.
func (e *Env) SpeciesMirror(species *class.Class) Handle { return e.newMirror(species) }

// ZeroPrimitives completes a new instance whose class may be a species with primitives that are not flat.
func (e *Env) ZeroPrimitives(object Handle) Handle {
	e.ClassOf(object).EachVarying(func(f *class.Field) {
		if f.StartsAsBox() {
			e.SetField(object, f, e.Box(f.Container.Argument.Kind, Bits(0)).Value())
		}
	})
	return object
}
