package ssa

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// foldReference folds the operations that ask about references and their classes.
func (e *Editor) foldReference(v Value, n *Node, args []Value) Value {
	a := args[0]
	switch n.Op {
	case Eq:
		return e.foldIdentity(v, a, args[1])
	case Same:
		return e.foldSame(v, a, args[1])
	case IsExact, IsInstance:
		return e.foldTypeTest(v, n, a)
	case IsObject:
		if e.Facts(a).Has(NotImmediate) {
			return e.Flag(e.IsZero(a).Not())
		} else if e.At(a).Op == Const {
			return e.Bool(false)
		}
	case HasBits:
		if facts := e.Facts(a); e.At(a).Op == Const {
			return e.Bool(facts.Has(Exact) && int64(e.ClassAt(facts.Class).Index)&n.Aux != 0)
		} else if facts.Has(Exact) && int64(e.ClassAt(facts.Class).Index)&n.Aux == 0 || n.Aux == int64(heap.ValueBit) && !e.MayBeValue(a) {
			return e.Bool(false)
		}
	case IsSubtype:
		if super := e.classConstant(args[1]); super != nil && e.At(a).Op == ClassOf {
			return e.Flag(e.IsOfType(e.Arg(a, 0), super, e.At(a).Flags&OrNull))
		} else if sub := e.classConstant(a); super != nil && sub != nil {
			return e.Bool(sub.IsSubtypeOf(super))
		}
	case ClassOf:
		facts := e.Facts(a)
		if facts.Has(NonNull) {
			n.Flags &^= OrNull
		}
		if facts.Has(Exact) && !n.Has(OrNull) {
			return e.Int(int(e.ClassAt(facts.Class).Index))
		}
		e.noteArg(n, a)
	case Unbox:
		return e.foldUnbox(v, n, a)
	}
	return v
}

// classConstant returns the class that a constant index names, if the graph names it too.
func (g *Graph) classConstant(v Value) *class.Class {
	for _, c := range g.classes[1:] {
		if g.IsConst(v, int64(c.Index)) {
			return c.Class
		}
	}
	return nil
}

// IsOfType asks whether v is an instance of t. The flags may be OrNull.
func (e *Editor) IsOfType(v Value, t *class.Class, flags Flags) Test {
	if IsFinal(t) {
		return e.AskAbout(IsExact, v, int64(e.ClassID(t)), flags)
	}
	return e.AskAbout(IsInstance, v, int64(e.ClassID(t)), flags)
}

func (e *Editor) foldTypeTest(v Value, n *Node, a Value) Value {
	facts, wanted := e.Facts(a), e.ClassAt(ClassID(n.Aux))
	if e.IsConst(a, 0) {
		return e.Bool(n.Has(OrNull))
	}
	known := e.ClassAt(facts.Class)
	var passes, fails bool
	switch {
	case n.Op == IsInstance && wanted == e.Registry.Object:
		passes = true
	case known == nil:
	case n.Op == IsExact:
		passes = facts.Has(Exact) && known == wanted
		fails = !passes && (facts.Has(Exact) || !wanted.IsSubtypeOf(known))
	default:
		passes = known.IsSubtypeOf(wanted)
		fails = !passes && (facts.Has(Exact) || !known.Element().IsInterface() && !wanted.Element().IsInterface() && !wanted.IsSubtypeOf(known))
	}
	switch {
	case passes && n.Has(OrNull):
		return e.Bool(true)
	case passes:
		return e.Flag(e.IsZero(a).Not())
	case fails && n.Has(OrNull):
		return e.Flag(e.IsZero(a))
	case fails:
		return e.Bool(false)
	}
	return v
}

func (e *Editor) foldIdentity(v, a, b Value) Value {
	x, y := e.At(a), e.At(b)
	older := func(n *Node) bool { return n.Op == Param || n.IsConstant() || n.Op == New || n.Op == NewArray }
	switch {
	case a == b:
		return e.Bool(true)
	case x.IsConstant() && y.IsConstant(), e.isNew(a) && older(y), e.isNew(b) && older(x):
		return e.Bool(false)
	case e.IsConst(b, 0) && e.Facts(a).Has(NonNull):
		return e.Bool(false)
	case e.IsConst(b, 0) && x.Op == Make:
		return e.Flag(e.IsZero(e.Arg(a, MakePresent)))
	case e.IsConst(b, 0) && x.Op == Pin:
		return e.Flag(e.IsZero(e.Arg(a, 0)))
	case x.Op == Make && y.Op == Const && x.Class == y.Class && x.Has(NonNull) && e.IsConst(e.Arg(a, MakeExisting), 0) && e.ShapeOf(a).Box:
		if field := e.Arg(a, MakeFields); !e.At(field).Type.IsFloat() {
			return e.Flag(e.Ask(Eq, field, e.FieldOf(b, e.ShapeOf(a), 0)))
		}
	case x.Has(NonNull) && y.Has(NonNull) && x.Has(Exact) && y.Has(Exact) && x.Class != y.Class:
		return e.Bool(false)
	}
	return v
}

// MayBeValue reports whether v could be an instance of a value class, if there were any.
func (e *Editor) MayBeValue(v Value) bool {
	facts := e.Facts(v)
	c := e.ClassAt(facts.Class)
	if c == nil {
		return !e.IsConst(v, 0)
	}
	return c.Value != nil || !facts.Has(Exact) && AdmitsValues(c)
}

// AdmitsValues reports whether a value can be of type t. A class that is named a value class may
// extend any abstract one without fields.
func AdmitsValues(t *class.Class) bool {
	return t.IsValue || !t.IsArray() && (t.Super == nil || t.Flags.Has(classfile.Interface|classfile.Abstract))
}

func (e *Editor) foldSame(v, a, b Value) Value {
	if a == b || !e.MayBeValue(a) || !e.MayBeValue(b) {
		return e.Flag(e.Ask(Eq, a, b))
	}
	x, y := e.Facts(a), e.Facts(b)
	if !x.Has(Exact) || !y.Has(Exact) || e.At(a).Op != Make && e.At(b).Op != Make {
		return v
	}
	nullA, nullB := e.IsZero(a), e.IsZero(b)
	if x.Class != y.Class {
		return e.Flag(e.Both(nullA, nullB))
	}
	_, shape := e.Scalar(e.ClassAt(x.Class))
	if len(shape.Fields) != len(shape.Class.Value.Leaves) || len(shape.Class.Containers) > 0 && shape.hasRefs() { // one may be a quasinull
		return v
	}
	equal := e.Both(nullA.Not(), nullB.Not())
	for i := range shape.Fields {
		p, q, op := e.FieldOf(a, shape, i), e.FieldOf(b, shape, i), Eq
		switch t := e.At(p).Type; t {
		case Ref:
			op = Same
		case Float, Double:
			p, q = e.Unary(Bits, t-Float+Int, p), e.Unary(Bits, t-Float+Int, q)
		}
		equal = e.Both(equal, e.Ask(op, p, q))
	}
	return e.Flag(e.Either(equal, e.Both(nullA, nullB)))
}

func (e *Editor) foldUnbox(v Value, n *Node, a Value) Value {
	if field := e.foldField(n, a); field != None {
		return field
	}
	if source := e.At(a); source.Op == Const && source.Class == n.Class {
		bits := int64(e.ClassAt(n.Class).ImmediateBits(ref.Ref(source.Aux), mem.Offset(n.Aux)))
		switch n.Type {
		case Int:
			return e.Narrowed(n.Kind, e.Int(int(int32(bits))))
		case Float:
			bits = int64(uint32(bits))
		}
		return e.Const(n.Type, bits)
	}
	return v
}

func (e *Editor) foldMake(v Value, n *Node, args []Value) Value {
	present, known := e.Constant(args[MakePresent])
	if !known {
		return v
	}
	if present == 0 {
		return e.Null()
	}
	args[MakePresent], n.Flags = e.Int(1), n.Flags|NonNull
	if shape := e.ShapeOf(v); shape.Box && e.At(args[MakeFields]).Op == Const && e.IsConst(args[MakeExisting], 0) {
		if immediate, ok := e.Heap.Immediate(shape.Class.Box, uint64(e.At(args[MakeFields]).Aux)); ok {
			return e.Const(Ref, int64(immediate))
		}
	}
	return v
}

// MakeScalar emits a value or a box of class c that is null unless present, from its fields.
func (e *Editor) MakeScalar(c *class.Class, present, existing Value, fields ...Value) Value {
	var room [16]Value
	n, _ := e.Scalar(c)
	return e.Emit(n, append(append(room[:0], present, existing), fields...)...)
}
