// Package ssa is the optimizing compiler's picture of a method: blocks of nodes in static single
// assignment form, with the states of the interpreter that they can go back to.
//
// Nodes, their arguments and states are rows of numbers outside Go's heap, which never move and are
// reused for each method. Checks are nodes within blocks, so a path that has never been taken costs no block.
//
// Invariants, which Check verifies: a definition dominates its uses; a block with several successors
// leads only to blocks with one predecessor; the head of a loop has two predecessors, the way in
// and then the way back. Until the graph is lowered, a Checkpoint follows every merge and every effect
// before anything that might have to allocate. A load relies only on tests that name its own base or index.
package ssa

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/nest"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// Bailout is why a method is not optimized. The compiler panics with one to give up.
type Bailout string

func (b Bailout) Error() string { return string(b) }

// ErrTooLarge is the Bailout of a method that is past the compiler's limits.
const ErrTooLarge = Bailout("too large")

// Value names a node, and what it computes.
type Value int32

// None is no value.
const None Value = 0

// Type is the kind of register that a value needs. An Int is zero-extended there.
type Type uint8

// The types.
const (
	Void Type = iota
	Int
	Long
	Float
	Double
	Ref
)

// TypeOf returns the type that holds a kind.
func TypeOf(kind classfile.Kind) Type {
	switch kind {
	case classfile.Void:
		return Void
	case classfile.Long:
		return Long
	case classfile.Float:
		return Float
	case classfile.Double:
		return Double
	case classfile.Reference:
		return Ref
	}
	return Int
}

// IsFloat reports whether t lives in vector registers.
func (t Type) IsFloat() bool { return t == Float || t == Double }

func (t Type) String() string { return [...]string{"void", "int", "long", "float", "double", "ref"}[t] }

// ClassID names a class within a graph. The zero ClassID is none.
type ClassID uint16

// Node is one operation.
type Node struct {
	Aux    int64
	State  State
	Flags  Flags
	Origin Origin
	// Class is a type that the result has, if it is a reference that is not null.
	Class ClassID
	Op    Op
	// Test is the condition that lowering has merged into a Guard, an If or a Select. It takes
	// the first arguments, and Aux. With a Kind, the reference among them stands for its field at Aux.
	Test   Op
	Type   Type
	Kind   classfile.Kind // of memory
	Alias  Alias
	Scale  uint8
	Reason optimized.Reason

	count uint16
	block uint16
	args  int32
	next  Value // the next with its hash, or what has replaced it
	facts int32
}

// Has reports whether n has any of the flags.
func (n *Node) Has(flags Flags) bool { return n.Flags&flags != 0 }

// IsConstant reports whether n is a Const or a Root, which belong to no block.
func (n *Node) IsConstant() bool { return n.Op == Const || n.Op == Root }

// IsVirtual reports whether n describes an object that is not made.
func (n *Node) IsVirtual() bool { return n.Op == Make && n.block == 0 }

// ComparesField reports whether n has taken in the load of one side of its Test.
func (n *Node) ComparesField() bool { return n.Test != Gone && n.Kind != 0 }

// IsEffect reports whether earlier states cannot be resumed from after n.
func (n *Node) IsEffect() bool { return n.Op.Is(Effect) && !n.Has(Private) }

// Origin is the instruction that answers for a failed check.
type Origin struct {
	Method MethodID
	BCI    uint16
}

// MethodID names a method within a graph. The zero MethodID is none.
type MethodID uint16

// State names a Frame, and with it its callers. The zero State is none.
type State int32

// Frame is an interpreted frame. Its values are the locked object, the locals and the operands.
type Frame struct {
	Caller State
	Origin
	Mode        optimized.Mode
	ResultSlots uint8
	count       uint16
	values      int32
}

// The limits of a graph.
const (
	MaxNodes  = 1 << 15
	maxArgs   = 1 << 19
	maxFrames = 1 << 15
	maxBlocks = 1 << 13
)

// Graph is a method under compilation.
type Graph struct {
	Heap     *heap.Heap
	Registry *class.Registry
	// Method is the outermost method, and Loop the instruction that it is entered at, if any.
	Method *class.Method
	Loop   int
	// Carries says that a reference may lead into the thread's storage.
	Carries bool
	// Blocks holds the blocks that can be reached, in order, as of the last Analyze.
	Blocks []*Block
	// Tables holds, for each Switch, the number of the successor for each index.
	Tables [][]int32
	// Kernels holds the body of each Vector.
	Kernels []Kernel
	// FindSource, unless nil, tells which bytecode a new node stands for.
	FindSource func() *thread.Source

	memory    mem.Range
	nodes     []Node
	args      []Value
	frames    []Frame
	all       []*Block // by their IDs, from 1
	classes   []classInfo
	methods   []*class.Method
	shapes    []*Shape
	constants map[constantKey]Value
	finder    nest.Finder
	replaced  bool
	sources   []*thread.Source
}

// The Loop of a graph that starts where its method does.
const (
	NoLoop = -1
	// Scalarized is the version of a method that takes and returns values in registers.
	Scalarized = -2
)

type constantKey struct {
	bits int64
	t    Type
	op   Op
}

// NewGraph reserves the memory of a graph for the methods of one VM.
func NewGraph(h *heap.Heap, registry *class.Registry) (*Graph, error) {
	nodeBytes, frameBytes := uint64(MaxNodes*mem.SizeOf[Node]()), uint64(maxFrames*mem.SizeOf[Frame]())
	memory, err := mem.Reserve(nodeBytes+frameBytes+4*maxArgs, mem.ReadWrite)
	if err != nil {
		return nil, err
	}
	g := &Graph{Heap: h, Registry: registry, memory: memory, constants: map[constantKey]Value{}, all: []*Block{nil}}
	g.nodes = mem.Slice[Node](memory.Start, MaxNodes)
	g.frames = mem.Slice[Frame](memory.Start+mem.Addr(nodeBytes), maxFrames)
	g.args = mem.Slice[Value](memory.Start+mem.Addr(nodeBytes+frameBytes), maxArgs)
	g.Reset(nil, NoLoop)
	return g, nil
}

// Close gives the memory of g back.
func (g *Graph) Close() { g.memory.Unmap() }

// Reset empties g for another method.
func (g *Graph) Reset(m *class.Method, loop int) {
	clear(g.classes)
	clear(g.methods)
	clear(g.shapes)
	clear(g.constants)
	g.Method, g.Loop, g.Blocks, g.Tables, g.replaced = m, loop, g.Blocks[:0], g.Tables[:0], false
	g.nodes, g.args, g.frames, g.all = g.nodes[:1], g.args[:0], g.frames[:1], g.all[:1]
	g.classes, g.methods, g.shapes = append(g.classes[:0], classInfo{}), append(g.methods[:0], nil), g.shapes[:0]
	g.nodes[0], g.Kernels, g.FindSource, g.sources = Node{}, nil, nil, nil
}

// Len returns a number above every Value.
func (g *Graph) Len() int { return len(g.nodes) }

// StateCount returns a number above every State.
func (g *Graph) StateCount() int { return len(g.frames) }

// At returns the node of v.
func (g *Graph) At(v Value) *Node { return &g.nodes[v] }

// Args returns the arguments of v, which the caller may change.
func (g *Graph) Args(v Value) []Value {
	n := &g.nodes[v]
	return g.args[n.args:][:n.count:n.count]
}

// Arg returns one argument of v.
func (g *Graph) Arg(v Value, i int) Value { return g.args[int(g.nodes[v].args)+i] }

func (g *Graph) store(values []Value) int32 {
	if len(g.args)+len(values) > maxArgs {
		panic(ErrTooLarge)
	}
	g.args = append(g.args, values...)
	return int32(len(g.args) - len(values))
}

// SetArgs gives v other arguments.
func (g *Graph) SetArgs(v Value, args ...Value) {
	g.nodes[v].args, g.nodes[v].count = g.store(args), uint16(len(args))
}

// NewNode returns a node like n that is in no block.
func (g *Graph) NewNode(n Node, args ...Value) Value {
	if len(g.nodes) == MaxNodes {
		panic(ErrTooLarge)
	}
	if g.FindSource != nil {
		g.noteSource()
	}
	n.args, n.count, n.block, n.next, n.facts = g.store(args), uint16(len(args)), 0, None, 0
	g.nodes = append(g.nodes, n)
	return Value(len(g.nodes) - 1)
}

// Replace makes every use of v one of w, from the next Resolve on. The caller takes v out of its block.
func (g *Graph) Replace(v, w Value) {
	g.nodes[v].Op, g.nodes[v].next, g.replaced = Gone, w, true
}

// Find returns what has replaced v, or v.
func (g *Graph) Find(v Value) Value {
	for v != None && g.nodes[v].Op == Gone {
		v = g.nodes[v].next
	}
	return v
}

// Resolve completes the replacements.
func (g *Graph) Resolve() {
	if g.replaced {
		for i, v := range g.args {
			g.args[i] = g.Find(v)
		}
	}
	g.replaced = false
}

// Const returns a constant. The bits of an Int or a Float are sign-extended from 32.
func (g *Graph) Const(t Type, bits int64) Value {
	if t == Int || t == Float {
		bits = int64(int32(bits))
	}
	key := constantKey{bits, t, Const}
	v := g.constants[key]
	if v == None {
		n := Node{Op: Const, Type: t, Aux: bits}
		if t == Ref {
			n.Class, n.Flags = g.typeOfImmediate(bits)
		}
		v = g.NewNode(n)
		g.constants[key] = v
	}
	return v
}

// Int returns an Int constant.
func (g *Graph) Int(n int) Value { return g.Const(Int, int64(n)) }

// Null returns the null reference.
func (g *Graph) Null() Value { return g.Const(Ref, 0) }

// Bool returns 0 or 1.
func (g *Graph) Bool(b bool) Value {
	if b {
		return g.Int(1)
	}
	return g.Int(0)
}

// Root returns the object of class c in a root slot. Different slots must hold different objects.
func (g *Graph) Root(slot mem.Addr, c *class.Class) Value {
	key := constantKey{int64(slot), Ref, Root}
	if g.constants[key] == None {
		g.constants[key] = g.NewNode(Node{Op: Root, Type: Ref, Aux: int64(slot), Class: g.ClassID(c), Flags: typeFlags})
	}
	return g.constants[key]
}

// Constant returns the bits of v if it is a Const.
func (g *Graph) Constant(v Value) (int64, bool) { return g.nodes[v].Aux, g.nodes[v].Op == Const }

// IsConst reports whether v is the Const with some bits.
func (g *Graph) IsConst(v Value, bits int64) bool {
	return g.nodes[v].Op == Const && g.nodes[v].Aux == bits
}

// MethodID returns the name of m in g.
func (g *Graph) MethodID(m *class.Method) MethodID {
	i := slices.Index(g.methods, m)
	if i < 0 {
		i, g.methods = len(g.methods), append(g.methods, m)
	}
	return MethodID(i)
}

// MethodAt returns the method that id names.
func (g *Graph) MethodAt(id MethodID) *class.Method { return g.methods[id] }

// NewState returns a state with a copy of some values.
func (g *Graph) NewState(f Frame, values []Value) State {
	if len(g.frames) == maxFrames {
		panic(ErrTooLarge)
	}
	f.values, f.count = g.store(values), uint16(len(values))
	g.frames = append(g.frames, f)
	return State(len(g.frames) - 1)
}

// Frame returns the innermost frame of s.
func (g *Graph) Frame(s State) *Frame { return &g.frames[s] }

// Values returns the values of the innermost frame of s. A dead one is None.
func (g *Graph) Values(s State) []Value {
	f := &g.frames[s]
	return g.args[f.values:][:f.count:f.count]
}

// EachStateValue visits what s needs at run time, some of it more than once. That leaves out
// constants, and virtual objects in favour of their parts.
func (g *Graph) EachStateValue(s State, visit func(Value)) {
	for ; s != 0; s = g.frames[s].Caller {
		g.eachPart(g.Values(s), visit)
	}
}

func (g *Graph) eachPart(values []Value, visit func(Value)) {
	for _, v := range values {
		if n := &g.nodes[v]; n.block != 0 {
			visit(v)
		} else if n.Op == Make {
			g.eachPart(g.Args(v), visit)
		}
	}
}

// Sized returns s with n zeroed elements, in its old memory if that is enough.
func Sized[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
