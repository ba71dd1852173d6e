package ssa

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

type classInfo struct {
	*class.Class
	immediate bool  // an immediate can be of this type
	shape     int32 // one more than its place in shapes
}

// ClassID returns the name of c, which may be nil, in g.
func (g *Graph) ClassID(c *class.Class) ClassID {
	for i := range g.classes {
		if g.classes[i].Class == c {
			return ClassID(i)
		}
	}
	info := classInfo{Class: c, immediate: g.Heap.HasImmediates() && c.AdmitsPacked()}
	if g.Heap.HasImmediates() && !c.IsArray() && !info.immediate {
		info.immediate = slices.ContainsFunc(g.Registry.Boxes[ref.NoBox+1:], func(box *class.Class) bool { return box.IsSubtypeOf(c) })
	}
	g.classes = append(g.classes, info)
	return ClassID(len(g.classes) - 1)
}

// ClassAt returns the class that id names.
func (g *Graph) ClassAt(id ClassID) *class.Class { return g.classes[id].Class }

// EachClass visits the classes that g names, and those of its methods.
func (g *Graph) EachClass(visit func(*class.Class)) {
	for _, c := range g.classes[1:] {
		visit(c.Class)
	}
	for _, m := range g.methods[1:] {
		visit(m.Class)
	}
}

// HoldsImmediates reports whether an immediate can be of a type.
func (g *Graph) HoldsImmediates(id ClassID) bool {
	return g.classes[id].immediate || id == 0 && g.Heap.HasImmediates()
}

// IsFinal reports whether t has no subtypes. An array of references has them in its other styles.
func IsFinal(t *class.Class) bool {
	return t.Flags.Has(classfile.Final) && !t.HasSpecies() && (!t.IsArray() || t.Component.IsPrimitive())
}

// Typed returns n as giving a reference of type t, which may be nil.
func (g *Graph) Typed(n Node, t *class.Class) Node {
	n.Type, n.Class = Ref, g.ClassID(t)
	if t != nil && IsFinal(t) {
		n.Flags |= Exact
	}
	return n
}

func (g *Graph) typeOfImmediate(bits int64) (ClassID, Flags) {
	if !g.Heap.IsImmediate(ref.Ref(bits)) {
		return 0, NotImmediate
	}
	return g.ClassID(g.Registry.ClassOf(ref.Ref(bits))), NonNull | Exact
}

// Shape lists the fields that a Make fills. The rest of the object is zero.
type Shape struct {
	Class  *class.Class
	Length int32 // of an array
	Fields []Field
	// Fixed says that the fields never change, Box that the object is what valueOf gives, and
	// Anonymous that it has no identity, so it can be made any number of times.
	Fixed, Box, Anonymous bool
}

// Field is a part of a Shape.
type Field struct {
	Offset mem.Offset
	Kind   classfile.Kind
}

// Find returns the number of the field at an offset, or -1.
func (s *Shape) Find(offset int64) int {
	return slices.IndexFunc(s.Fields, func(f Field) bool { return int64(f.Offset) == offset })
}

func (s *Shape) hasRefs() bool {
	return slices.ContainsFunc(s.Fields, func(f Field) bool { return f.Kind == classfile.Reference })
}

// AddShape returns the Aux of a Make of s.
func (g *Graph) AddShape(s *Shape) int64 {
	g.shapes = append(g.shapes, s)
	return int64(len(g.shapes) - 1)
}

// ShapeOf returns the shape of a Make.
func (g *Graph) ShapeOf(v Value) *Shape { return g.shapes[g.nodes[v].Aux] }

// IsScalar reports whether c is a value class, or a box whose valueOf the VM knows.
func (g *Graph) IsScalar(c *class.Class) bool {
	return c != nil && (c.Value != nil || c.Box != ref.NoBox && !c.IsPrimitive() && g.Heap.HasImmediates())
}

// AlwaysImmediate reports whether every value of a box has an immediate.
func (g *Graph) AlwaysImmediate(box ref.Box) bool {
	return box < ref.Integer || !g.Heap.Narrow && (box == ref.Integer || box == ref.Float)
}

// Scalar returns a Make for a class that IsScalar, and its shape. A value's fields are its leaves.
func (g *Graph) Scalar(c *class.Class) (Node, *Shape) {
	id := g.ClassID(c)
	if g.classes[id].shape == 0 {
		s := &Shape{Class: c, Fixed: true, Anonymous: c.Value != nil}
		if s.Box = c.Box != ref.NoBox && g.Heap.HasImmediates(); s.Box {
			f := c.DeclaredField("value")
			s.Fields, s.Anonymous = []Field{{f.Offset, f.Kind}}, s.Anonymous || g.AlwaysImmediate(c.Box)
		} else {
			for _, leaf := range c.Value.Leaves {
				s.Fields = append(s.Fields, Field{leaf.Offset, leafKind(c, leaf.Offset)})
			}
		}
		g.classes[id].shape = int32(g.AddShape(s)) + 1
	}
	number := g.classes[id].shape - 1
	return Node{Op: Make, Type: Ref, Class: id, Flags: Exact, Aux: int64(number)}, g.shapes[number]
}

// leafKind returns what a value holds at an offset. A boolean counts as a byte, since it may carry null too.
func leafKind(c *class.Class, offset mem.Offset) classfile.Kind {
	for k := c; k != nil; k = k.Super {
		for i := range k.Fields {
			switch f := k.Fields[i].In(c); {
			case f.IsFlat():
				for j, place := range f.Container.Places {
					if place.Offset == offset {
						return leafKind(f.Container.Class, f.Container.Value.Leaves[j].Offset)
					}
				}
			case !f.IsStatic() && f.Offset == offset && f.Kind != classfile.Boolean:
				return f.Kind
			}
		}
	}
	return classfile.Byte
}
