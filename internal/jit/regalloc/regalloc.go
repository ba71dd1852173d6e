// Package regalloc gives the values of a lowered graph registers and slots.
//
// It is a linear scan over the blocks in order. A value's lifetime is split wherever registers run
// short: the one whose next use is farthest, counting the way around a loop, goes to its slot, and
// comes back in whichever register is free. Moves on the edges reconcile the blocks. What a loop
// has no room for leaves before the loop, and a value that would be stored more often than it is
// defined is stored once, where it is defined.
//
// Invariants: a value is in at most one register. No register survives a call. Constants have no
// lifetime: they are loaded for each use. A state takes its values wherever they are.
package regalloc

import "github.com/tare-vm/tare/internal/jit/ssa"

// Register numbers the general registers from 0, and the vector registers from FirstFloat.
type Register int8

// The numbering.
const (
	// Memory stands for the slot of a value, or for a constant.
	Memory     Register = -1
	FirstFloat Register = 16
	Registers           = 32
)

// Mask is a set of registers.
type Mask uint32

// Has reports whether m holds r.
func (m Mask) Has(r Register) bool { return m>>uint(r)&1 != 0 }

// Rule says what the code of a node needs.
type Rule struct {
	// Changes lists the registers that it changes. Neither an argument nor the result is in one.
	Changes Mask
	// Anywhere has a bit for each argument that need not be in a register, and Immediate for each that
	// need not be if it is a constant. The last bit stands for all further arguments.
	Anywhere, Immediate uint8
	// Early says that the result is written while arguments or the state are still needed.
	Early bool
	// Reuses says that the result is best in the register of the first argument.
	Reuses bool
	// Arrives says that the result is in the register In already, which holds nothing else.
	Arrives bool
	In      Register
}

// Machine describes the processor.
type Machine struct {
	// Order lists the registers, the preferred ones first.
	Order []Register
	// Result is where a call leaves a result or an exception, unless it is floating point.
	Result Register
	Rule   func(ssa.Value) Rule
}

// StepKind says what a Step does.
type StepKind uint8

// The kinds of step.
const (
	// Do runs the node of Value, with its result in To.
	Do StepKind = iota
	// Move copies Value. Either place may be Memory.
	Move
)

// Step is one thing that the code of a block does.
type Step struct {
	Value    ssa.Value
	Kind     StepKind
	From, To Register
	args     int32
	point    int32 // one more than its place in points
}

// Transfer is one of the moves at the end of a block, which all happen at once.
type Transfer struct {
	Source, Target ssa.Value
	From, To       Register
}

// Point is the state of the frame just before a node that has a State.
type Point struct {
	Registers [Registers]ssa.Value
	// refs is the range of Allocator.refs that lists the live references.
	start, end int32
}

// Code is the code of a block. Its Transfers come before its last step.
type Code struct {
	Steps     []Step
	Transfers []Transfer
}

// Allocator allocates for one graph at a time, and reuses its memory.
type Allocator struct {
	// Slots is the number of words below fp that the frame needs, and Used the registers that it uses.
	Slots int
	Used  Mask

	g       *ssa.Graph
	machine *Machine
	number  []int32 // by value: its place in values
	values  []value
	blocks  []block
	words   int
	sets    []uint64
	uses    []int32
	points  []Point
	refs    []ssa.Value // negated if they are only in their slots when those are written at their definitions
	args    []Register
	steps   []Step
	moves   []Transfer
	scan
}

// value is what is known of one value.
type value struct {
	ssa.Value
	// start and end enclose the positions where it is live.
	start, end int32
	// uses is the range of Allocator.uses that has the positions where it is wanted in a register.
	firstUse, endUse int32
	// death is the position of its last use in the block that has been looked at last.
	death, stated int32
	// phi is one that it flows into.
	phi int32
	// stores is how often it would be stored if that were done when it leaves its register.
	stores         float32
	slot           int32 // in words from fp, or 0
	at, preference Register
	float, ref     bool
	// early says that it is stored where it is defined.
	early, needsSlot bool
}

type block struct {
	start, end int32
	// live is what is live at its start, other than its phis; saved, what is in its slot at its start and at its end.
	live, savedIn, savedOut set
	in, out                 [Registers]int32
	// pressure is the most values that are live at once, general and vector.
	pressure [2]int32
	// crowded says, for the head of a loop, that the registers of a kind are too few for it.
	crowded [2]bool
	// firstCall is the position of its first call, or 0.
	firstCall    int32
	changes      Mask
	steps, moves [2]int32
	cold         bool
}

// Allocate works out the code of g. The slots start under some words that the frame has already.
func (a *Allocator) Allocate(g *ssa.Graph, m *Machine, reserved int) {
	a.g, a.machine, a.Used, a.held = g, m, 0, [Registers]int32{}
	a.points, a.refs, a.args, a.steps, a.moves = a.points[:0], a.refs[:0], a.args[:0], a.steps[:0], a.moves[:0]
	a.numberValues()
	a.findLiveness()
	a.findUses()
	for _, b := range g.Blocks {
		a.allocateBlock(b)
	}
	for _, b := range g.Blocks {
		if len(b.Succs) == 1 {
			a.reconcile(b)
		}
	}
	a.assignSlots(reserved)
}

// CodeOf returns the code of a block.
func (a *Allocator) CodeOf(b *ssa.Block) Code {
	info := &a.blocks[b.Index]
	return Code{a.steps[info.steps[0]:info.steps[1]], a.moves[info.moves[0]:info.moves[1]]}
}

// Args returns where the arguments of a step's node are.
func (a *Allocator) Args(s *Step) []Register { return a.args[s.args:][:len(a.g.Args(s.Value))] }

// PointOf returns the state of the frame before a step whose node has a State.
func (a *Allocator) PointOf(s *Step) *Point { return &a.points[s.point-1] }

// PhiRegister returns where a phi is at the start of its block.
func (a *Allocator) PhiRegister(b *ssa.Block, phi ssa.Value) Register {
	return find(&a.blocks[b.Index].in, a.number[phi])
}

// Slot returns the distance in bytes from fp to the slot of v.
func (a *Allocator) Slot(v ssa.Value) int32 { return 8 * a.values[a.number[v]].slot }

// StoresEarly reports whether the code must store v right after defining it. Other stores of it are then left out.
func (a *Allocator) StoresEarly(v ssa.Value) bool { return a.values[a.number[v]].early }

// EachRefInSlot visits the references whose slots count at a point.
func (a *Allocator) EachRefInSlot(p *Point, visit func(ssa.Value)) {
	for _, v := range a.refs[p.start:p.end] {
		if v > 0 || a.StoresEarly(-v) {
			visit(max(v, -v))
		}
	}
}

// Find returns where a value is at p.
func (p *Point) Find(v ssa.Value) Register { return find(&p.Registers, v) }

func find[T comparable](registers *[Registers]T, v T) Register {
	for r := range registers {
		if registers[r] == v {
			return Register(r)
		}
	}
	return Memory
}
