package ssa

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
)

// Known says that a place in memory holds a value.
type Known struct {
	offset             int64
	base, index, value Value
	flags              Flags
	alias              Alias
	kind               classfile.Kind
	scale              uint8
}

// maxKnown limits what an Editor remembers of memory.
const maxKnown = 40

// Aliases is a set of aliases. With AnyMemory in it, only what is Immutable or private stays the same.
type Aliases uint64

// Has reports whether s holds a.
func (s Aliases) Has(a Alias) bool { return s>>a&1 != 0 }

// Writes returns the memory that may be different after n.
func (n *Node) Writes() Aliases {
	switch {
	case n.Has(WritesNothing):
		return 0
	case n.Has(WritesElements):
		return 1<<FirstField - 1<<FirstElement | 1<<FlatElements
	case n.Op == Store || n.Op == StorePair || n.Op == ChangeBit || n.Op == Copy || n.Op == Cas && n.Alias != AnyMemory:
		return 1 << n.Alias
	case n.Op.Is(Clobbers) || n.Op == Load && n.Has(Acquire):
		return 1 << AnyMemory
	}
	return 0
}

// Length emits the length of an array that is not null.
func (e *Editor) Length(array Value) Value {
	return e.Emit(Node{Op: Load, Type: Int, Kind: classfile.Int, Alias: Metadata, Aux: int64(heap.LengthOffset), Flags: Immutable}, array, None)
}

// IsLength reports whether v loads the length of an array.
func (g *Graph) IsLength(v Value) bool {
	n := g.At(v)
	return n.Op == Load && n.Alias == Metadata && n.Aux == int64(heap.LengthOffset) && g.At(g.Arg(v, 0)).Type == Ref
}

func (g *Graph) isNew(v Value) bool { return g.At(v).Op == New || g.At(v).Op == NewArray }

// isPrivate reports whether only the name v leads to its object.
func (g *Graph) isPrivate(v Value) bool { return g.isNew(v) && !g.At(v).Has(Escaped) }

// Forget drops what is known of some memory.
func (e *Editor) Forget(written Aliases) {
	e.Memory = slices.DeleteFunc(e.Memory, func(k Known) bool {
		return written.Has(k.alias) || written.Has(AnyMemory) && k.flags&Immutable == 0 && !e.isPrivate(k.base)
	})
}

// ForgetForLoop drops what a loop that has yet to be seen might change.
func (e *Editor) ForgetForLoop(inConstructor bool) {
	e.Memory = slices.DeleteFunc(e.Memory, func(k Known) bool {
		return k.flags&Immutable == 0 && (k.flags&Final == 0 || !e.isNew(k.base)) || inConstructor && k.alias != Metadata
	})
}

// Intersect keeps what is also known on another path.
func (e *Editor) Intersect(other []Known) {
	e.Memory = slices.DeleteFunc(e.Memory, func(k Known) bool { return !slices.Contains(other, k) })
}

func (e *Editor) know(n *Node, args []Value, value Value) {
	if n.Has(Ordered|Acquire|OrNull) || n.Alias == AnyMemory {
		return
	}
	if len(e.Memory) == maxKnown {
		e.Memory = slices.Delete(e.Memory, 0, maxKnown/4)
	}
	e.Memory = append(e.Memory, Known{n.Aux, args[0], args[1], value, n.Flags & (Immutable | Final), n.Alias, n.Kind, n.Scale})
}

// remember follows what a node that stays does to memory and to the privacy of new objects.
func (e *Editor) remember(v Value, n *Node, args []Value) {
	if !n.Op.Is(Condition) && n.Op != Lock && n.Op != Unlock {
		for i, a := range args {
			if e.isNew(a) && (i > 0 || n.Op != Load && n.Op != Store || n.Alias == AnyMemory) {
				e.At(a).Flags |= Escaped
			}
		}
	}
	switch {
	case n.Op == Load && !n.Has(Acquire):
		e.know(n, args, v)
	case n.Op == Store && n.Alias != AnyMemory:
		e.Memory = slices.DeleteFunc(e.Memory, func(k Known) bool { return k.alias == n.Alias && e.mayOverlap(&k, n, args) })
		e.know(n, args, args[2])
	case n.Op == Lock && e.isPrivate(args[0]):
	case n.Writes() != 0:
		e.Forget(n.Writes())
	}
}

func (e *Editor) mayOverlap(k *Known, store *Node, args []Value) bool {
	const widest = 8
	switch base := args[0]; {
	case k.base != base && (e.isPrivate(base) || e.isPrivate(k.base) || e.isNew(base) && e.isNew(k.base)):
		return false
	case k.index != args[1] || k.scale != store.Scale:
		return true
	case store.Alias >= FirstField || store.Alias == ValueLeaves:
		return k.offset == store.Aux
	}
	return k.offset < store.Aux+int64(e.Registry.SizeOf(store.Kind)) && store.Aux < k.offset+min(widest, int64(e.Registry.SizeOf(k.kind)))
}

// foldAddress moves a constant index into the offset.
func (e *Editor) foldAddress(n *Node, args []Value) {
	const limit = 1 << 27
	if index, ok := e.Constant(args[1]); ok && index >= 0 && index < limit && n.Aux < limit {
		n.Aux, n.Scale, args[1] = n.Aux+index<<n.Scale, 0, None
	}
}

func (e *Editor) foldLoad(v Value, n *Node, args []Value) Value {
	e.foldAddress(n, args)
	base := e.At(args[0])
	if w := e.foldField(n, args[0]); w != None && args[1] == None {
		return w
	}
	if e.IsLength(v) {
		if base.Op == NewArray {
			return e.Arg(args[0], 0)
		} else if base.Op == Make && e.ShapeOf(args[0]).Class.IsArray() {
			return e.Int(int(e.ShapeOf(args[0]).Length))
		}
	}
	if n.Has(Ordered | Acquire) {
		return v
	}
	for i := len(e.Memory) - 1; i >= 0; i-- {
		k := &e.Memory[i]
		if k.base != args[0] || k.offset != n.Aux || k.index != args[1] || k.alias != n.Alias || k.scale != n.Scale || !e.sameWidth(k.kind, n.Kind) {
			continue
		}
		if k.kind == n.Kind {
			return e.Find(k.value)
		}
		return e.Narrowed(n.Kind, e.Find(k.value))
	}
	return v
}

func (g *Graph) sameWidth(a, b classfile.Kind) bool {
	return TypeOf(a) == TypeOf(b) && a.Size() == b.Size()
}

// foldField returns the field that a Load or an Unbox reads from a fixed Make, or None.
func (e *Editor) foldField(n *Node, object Value) Value {
	if n.Has(OrNull) {
		if e.IsConst(object, 0) {
			return e.Const(n.Type, 0)
		} else if e.Facts(object).Has(NonNull) {
			n.Flags &^= OrNull
		}
	}
	if e.At(object).Op != Make || n.Alias == AnyMemory {
		return None
	}
	shape := e.ShapeOf(object)
	i := shape.Find(n.Aux)
	if !shape.Fixed || i < 0 || !e.sameWidth(shape.Fields[i].Kind, n.Kind) {
		return None
	}
	field := e.Find(e.Arg(object, MakeFields+i))
	if shape.Fields[i].Kind != n.Kind {
		return e.Narrowed(n.Kind, field)
	}
	return field
}

// FieldOf emits a load of field i of a value or a box, which gives zero for null.
func (e *Editor) FieldOf(object Value, shape *Shape, i int) Value {
	f := shape.Fields[i]
	n := Node{Op: Load, Type: TypeOf(f.Kind), Kind: f.Kind, Aux: int64(f.Offset), Alias: ValueLeaves, Flags: Immutable | OrNull}
	if shape.Box || shape.Class.Packing != nil && !e.isNew(object) {
		n.Op, n.Class = Unbox, e.ClassID(shape.Class)
		return e.Emit(n, object)
	}
	return e.Emit(n, object, None)
}
