package ssa

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
)

// Editor adds nodes to the end of a block. It folds each, and drops it if a dominating node has the
// same result or if memory is known to hold it. Blocks are edited after their dominators.
type Editor struct {
	*Graph
	Block *Block
	// Memory is what loads are known to give at this point.
	Memory []Known

	numbered [1 << 10]Value
	facts    []fact
}

// fact is something that holds of a value in the blocks that one dominates.
type fact struct {
	block *Block
	class ClassID
	flags Flags
	next  int32
}

// Start makes e forget all that it has learned of its graph.
func (e *Editor) Start(g *Graph) {
	e.Graph, e.Block, e.Memory, e.facts = g, nil, e.Memory[:0], append(e.facts[:0], fact{})
	clear(e.numbered[:])
	for i := range g.nodes {
		g.nodes[i].facts = 0
	}
}

// Emit adds a node like n, and returns it or a value that does as well.
func (e *Editor) Emit(n Node, args ...Value) Value {
	v := e.NewNode(n, args...)
	w := e.Visit(v)
	if w != v && int(v) == len(e.nodes)-1 {
		e.args, e.nodes = e.args[:e.nodes[v].args], e.nodes[:v]
	}
	return w
}

// Visit is Emit for a node that exists. For a check that is not needed it returns None.
func (e *Editor) Visit(v Value) Value {
	n, args := e.At(v), e.Args(v)
	for i := range args {
		args[i] = e.Find(args[i])
	}
	if n.Op.Is(Commutative) && (e.At(args[0]).IsConstant() || !e.At(args[1]).IsConstant() && args[0] > args[1] && !n.Type.IsFloat()) {
		args[0], args[1] = args[1], args[0]
	}
	if w := e.fold(v, n, args); w != v {
		return w
	}
	if n.Op.Is(Numbered) {
		hash := uint32(n.Op) + uint32(n.Aux)*31
		for _, a := range args {
			hash = hash*0x9e3779b1 + uint32(a)
		}
		head := &e.numbered[hash*0x9e3779b1>>22]
		for w := *head; w != None; w = e.At(w).next {
			if o := e.At(w); o.Op == n.Op && o.Aux == n.Aux && o.Type == n.Type && o.Kind == n.Kind && (o.Flags^n.Flags)&OrNull == 0 &&
				slices.Equal(e.Args(w), args) && e.BlockOf(w).Dominates(e.Block) {
				return w
			}
		}
		n.next, *head = *head, v
	}
	e.remember(v, n, args)
	return e.Append(e.Block, v)
}

// Binary emits an operation whose result has the type of a.
func (e *Editor) Binary(op Op, a, b Value) Value {
	return e.Emit(Node{Op: op, Type: e.At(a).Type}, a, b)
}

// With is Binary with a constant. For a shift that is the count.
func (e *Editor) With(op Op, a Value, constant int64) Value {
	if op >= Shl && op <= Rol {
		return e.Binary(op, a, e.Const(Int, constant))
	}
	return e.Binary(op, a, e.Const(e.At(a).Type, constant))
}

// Unary emits an operation of one argument.
func (e *Editor) Unary(op Op, t Type, a Value) Value { return e.Emit(Node{Op: op, Type: t}, a) }

// Narrowed cuts v down to the range of a kind, if that is smaller than an int's.
func (e *Editor) Narrowed(kind classfile.Kind, v Value) Value {
	switch kind {
	case classfile.Boolean:
		return e.With(And, v, 1)
	case classfile.Byte, classfile.Char, classfile.Short:
		return e.Emit(Node{Op: Narrow, Type: Int, Kind: kind}, v)
	}
	return v
}

// Test is a condition or a constant, or its opposite.
type Test struct {
	Value
	Negated bool
}

// Not returns the opposite of t.
func (t Test) Not() Test { return Test{t.Value, !t.Negated} }

// Ask emits a condition on two values.
func (e *Editor) Ask(op Op, a, b Value) Test { return e.Truth(e.Emit(Node{Op: op, Type: Int}, a, b)) }

// AskAbout emits a condition on a reference.
func (e *Editor) AskAbout(op Op, v Value, aux int64, flags Flags) Test {
	return e.Truth(e.Emit(Node{Op: op, Type: Int, Aux: aux, Flags: flags}, v))
}

// IsZero asks whether v is zero or null.
func (e *Editor) IsZero(v Value) Test { return e.Ask(Eq, v, e.Const(e.At(v).Type, 0)) }

// Truth asks whether the Int v is not zero.
func (e *Editor) Truth(v Value) Test {
	switch n := e.At(v); {
	case n.Op == Const:
		return Test{Value: e.Bool(n.Aux != 0)}
	case n.Op == Xor && e.IsConst(e.Arg(v, 1), 1) && e.At(e.Arg(v, 0)).Op.Is(Condition):
		return e.Truth(e.Arg(v, 0)).Not()
	case !n.Op.Is(Condition):
		return e.IsZero(v).Not()
	}
	if flags := e.Facts(v).Flags; flags&(isTrue|isFalse) != 0 {
		return Test{Value: e.Bool(flags&isTrue != 0)}
	}
	return Test{Value: v}
}

// Outcome returns what t is, if that is known.
func (g *Graph) Outcome(t Test) (holds, known bool) {
	bits, known := g.Constant(t.Value)
	return (bits != 0) != t.Negated, known
}

// Flag returns t as 0 or 1.
func (e *Editor) Flag(t Test) Value {
	if !t.Negated {
		return t.Value
	}
	if n := e.At(t.Value); n.Op == Eq && e.At(e.Arg(t.Value, 0)).Type == Int && e.IsConst(e.Arg(t.Value, 1), 0) {
		if low, high := e.Range(e.Arg(t.Value, 0)); low >= 0 && high <= 1 {
			return e.Arg(t.Value, 0)
		}
	}
	return e.With(Xor, t.Value, 1)
}

// Both asks whether two tests hold.
func (e *Editor) Both(a, b Test) Test { return e.Truth(e.Binary(And, e.Flag(a), e.Flag(b))) }

// Either asks whether one of two tests holds.
func (e *Editor) Either(a, b Test) Test { return e.Truth(e.Binary(Or, e.Flag(a), e.Flag(b))) }

// Choose returns yes if t holds, and otherwise no.
func (e *Editor) Choose(t Test, yes, no Value) Value {
	if t.Negated {
		yes, no = no, yes
	}
	return e.Emit(Node{Op: Select, Type: e.At(yes).Type}, t.Value, yes, no)
}

// Require emits a Guard like n that t holds.
func (e *Editor) Require(t Test, n Node) {
	if n.Op = Guard; t.Negated {
		n.Flags |= Negated
	}
	e.Emit(n, t.Value)
}

// Assume records that t holds in the blocks that b dominates.
func (e *Editor) Assume(b *Block, t Test) {
	n, flag := e.At(t.Value), isTrue
	if !n.Op.Is(Condition) {
		return
	}
	if t.Negated {
		flag = isFalse
	}
	e.learn(b, t.Value, 0, flag)
	subject := e.Arg(t.Value, 0)
	switch n.Op {
	case Eq:
		if other := e.At(e.Arg(t.Value, 1)); other.Type == Ref && t.Negated && other.Op == Const && other.Aux == 0 {
			e.learn(b, subject, 0, NonNull)
		} else if other.Type == Ref && !t.Negated && other.IsConstant() && other.Has(NonNull) {
			e.learn(b, subject, other.Class, other.Flags&typeFlags)
		}
	case IsObject, HasBits:
		if !t.Negated && (n.Op == IsObject || n.Aux != int64(heap.ValueBit)) {
			e.learn(b, subject, 0, NonNull|NotImmediate)
		}
	case IsExact, IsInstance:
		var flags Flags
		if n.Has(OrNull) == t.Negated {
			flags = NonNull
		}
		if t.Negated {
			e.learn(b, subject, 0, flags)
		} else if n.Op == IsExact {
			e.learn(b, subject, ClassID(n.Aux), flags|Exact)
		} else {
			e.learn(b, subject, ClassID(n.Aux), flags)
		}
	}
}

func (e *Editor) learn(b *Block, v Value, c ClassID, flags Flags) {
	if n := e.At(v); !n.IsConstant() && (c != 0 || flags != 0) {
		e.facts = append(e.facts, fact{b, c, flags, n.facts})
		n.facts = int32(len(e.facts) - 1)
	}
}

// Declare records that v is of a type from here on, as the verifier has seen to.
func (e *Editor) Declare(v Value, t *class.Class) {
	n := e.Typed(Node{}, t)
	e.learn(e.Block, v, n.Class, n.Flags)
}

// Facts is what is known of a reference.
type Facts struct {
	Class ClassID
	Flags Flags
}

// Has reports whether f has any of the flags.
func (f Facts) Has(flags Flags) bool { return f.Flags&flags != 0 }

// Facts returns what is known of v in the present block.
func (e *Editor) Facts(v Value) Facts { return e.FactsIn(e.Block, v) }

// FactsIn returns what is known of v at the end of a block.
func (e *Editor) FactsIn(b *Block, v Value) Facts {
	n := e.At(v)
	known := Facts{n.Class, n.Flags & typeFlags}
	for i := n.facts; i != 0; i = e.facts[i].next {
		f := &e.facts[i]
		if !f.block.Dominates(b) {
			continue
		}
		if f.class != 0 && !known.Has(Exact) && (known.Class == 0 || f.flags&Exact != 0 || e.isNarrower(f.class, known.Class)) {
			known.Class = f.class
		}
		known.Flags |= f.flags
	}
	if n.Type == Ref && !e.HoldsImmediates(known.Class) {
		known.Flags |= NotImmediate
	}
	return known
}

func (g *Graph) isNarrower(a, b ClassID) bool {
	x, y := g.ClassAt(a), g.ClassAt(b)
	return x.IsSubtypeOf(y) || y.IsInterface() && !x.IsInterface()
}

// Meet returns what holds of a reference that may be either of two. Those of null have no class.
func (g *Graph) Meet(a, b Facts) Facts {
	both := Facts{a.Class, a.Flags & b.Flags & typeFlags}
	if a.Class != b.Class {
		both.Class, both.Flags = 0, both.Flags&^Exact
		if x, y := g.ClassAt(a.Class), g.ClassAt(b.Class); x != nil && y != nil {
			for x = x.Canonical(); x != nil && !y.IsSubtypeOf(x); {
				x = x.Super
			}
			if x != nil && x.Super != nil {
				both.Class = g.ClassID(x)
			}
		}
	}
	return both
}

// TypePhi gives a phi of references the type that its arguments have at the ends of its predecessors.
func (e *Editor) TypePhi(phi Value) {
	var all Facts
	seen, nullable := false, false
	for i, arg := range e.Args(phi) {
		switch arg = e.Find(arg); {
		case arg == phi:
		case e.IsConst(arg, 0):
			nullable = true
		case seen:
			all = e.Meet(all, e.FactsIn(e.BlockOf(phi).Preds[i], arg))
		default:
			all, seen = e.FactsIn(e.BlockOf(phi).Preds[i], arg), true
		}
		e.At(arg).Flags |= Escaped
	}
	if nullable {
		all.Flags &^= NonNull
	}
	n := e.At(phi)
	if all.Class != 0 && !n.Has(Exact) {
		n.Class = all.Class
	}
	n.Flags |= all.Flags & typeFlags
}

// End ends the present block with a node.
func (e *Editor) End(n Node, args ...Value) { e.Append(e.Block, e.NewNode(n, args...)) }

// Goto ends the present block with a jump.
func (e *Editor) Goto(to *Block) {
	e.End(Node{Op: Goto})
	e.Block.Link(to)
}

// Successor returns a new block that the present one leads to with some probability.
func (e *Editor) Successor(probability float32) *Block {
	b := e.NewBlock(e.Block, e.Block.Frequency*probability)
	e.Block.Link(b)
	return b
}

// Branch ends the present block with a test that holds with some probability.
func (e *Editor) Branch(t Test, probability float32) (yes, no *Block) {
	if t.Negated {
		no, yes = e.Branch(t.Not(), 1-probability)
		return yes, no
	}
	n := Node{Op: If}
	e.NoteSubject(&n, t.Value)
	e.End(n, t.Value)
	yes, no = e.Successor(probability), e.Successor(1-probability)
	e.Assume(yes, t)
	e.Assume(no, t.Not())
	return yes, no
}
