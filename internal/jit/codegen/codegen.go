// Package codegen turns a lowered graph into x86-64 code and its tables.
//
// Optimized code keeps the calling convention of package masm. Within a method it may also use the
// registers of the heap's base and of the cards, where those are small constants, and it sets them
// again before anything else runs.
//
// Invariants: RSP is at the bottom of the frame except while arguments are pushed. The scratch
// registers hold nothing from one node to the next, but for the word that LoadPair leaves.
package codegen

import (
	"errors"
	"slices"

	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/regalloc"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// The scratch registers.
const (
	scratch          = masm.AddressTemp
	floatScratch XMM = 15
	pairScratch  XMM = 14
)

// ErrNoRoom says that the code cache is full.
var ErrNoRoom = errors.New("the code cache is full")

// Generator generates one method at a time, and reuses its memory.
type Generator struct {
	masm.Emitter
	// Countdown, unless 0, is a word that checks and polls count down. At zero they fail on purpose.
	Countdown mem.Addr
	// Height is how much stack the last method needs below fp, optimized or interpreted.
	Height int32

	g         *ssa.Graph
	allocator regalloc.Allocator
	machine   regalloc.Machine
	layout    []*ssa.Block
	cold      []bool
	labels    []Label
	next      Label // of the block that follows
	frameSize int32
	literals  []literal
	sites     []site
	moves     []move
	tables    tables
	// The flags tell whether flagged is zero, for as long as the emission is at flaggedAt.
	flagged   ssa.Value
	flaggedAt Mark
}

type literal struct {
	bits  int64
	label Label
}

// instruction is a node with the places of its arguments and its result.
type instruction struct {
	*ssa.Node
	step   *regalloc.Step
	args   []ssa.Value
	places []regalloc.Register
	out    Reg
}

// Allocate gives the values of g their places.
func (c *Generator) Allocate(g *ssa.Graph) {
	if c.g = g; c.machine.Rule == nil {
		c.describeMachine()
	}
	reserved := 0
	if g.Loop >= 0 {
		reserved = (thread.FixedBelow + int(g.Method.Body().Extent)) / thread.SlotSize
	}
	c.allocator.Allocate(g, &c.machine, reserved)
	c.frameSize = int32(thread.SlotSize * c.allocator.Slots)
}

// Emit generates the instructions of the graph that has been allocated.
func (c *Generator) Emit() {
	c.Reset()
	c.literals, c.sites, c.HeapRegIsTaken = c.literals[:0], c.sites[:0], c.uses(masm.HeapReg)
	c.arrange()
	c.prologue()
	for i, b := range c.layout {
		if c.next = 0; i+1 < len(c.layout) {
			c.next = c.labels[c.layout[i+1].Index]
		}
		c.Bind(c.label(b))
		if i+1 < len(c.layout) && c.isTightLoop(c.layout[i+1], b) {
			c.unroll(c.layout[i+1], b)
		}
		c.block(b)
	}
	c.EmitCold()
	for _, l := range c.literals {
		c.Bind(l.label)
		for i := range 8 {
			c.Bytes(byte(l.bits >> (8 * i)))
		}
	}
	const breakpoint = 0xcc
	c.Bytes(breakpoint) // so that the last return address is within the instructions
}

func (c *Generator) uses(r Reg) bool { return c.allocator.Used.Has(regalloc.Register(r)) }

// restorePinned gives the registers that other code relies on their values back.
func (c *Generator) restorePinned() {
	if c.uses(masm.HeapReg) {
		c.Zero(masm.HeapReg)
	}
	if c.uses(masm.CardsReg) {
		c.MovImm(masm.CardsReg, int64(c.Heap.CardBase))
	}
}

// survey sets Height, and reports whether the method makes calls.
func (c *Generator) survey() (calls bool) {
	c.Height = c.frameSize + optimized.SavedBytes
	var last ssa.State
	for _, b := range c.g.Blocks {
		for _, v := range b.Nodes {
			n, height := c.g.At(v), int32(0)
			for s := n.State; s != 0 && n.State != last; s = c.g.Frame(s).Caller {
				height += thread.LocalsGap + int32(c.g.MethodAt(c.g.Frame(s).Method).Body().Height)
			}
			calls, c.Height, last = calls || n.Op == ssa.Call, max(c.Height, height), n.State
		}
	}
	return calls
}

func (c *Generator) prologue() {
	// uncheckedBytes is how far a frame may reach into the slack below the stack limit.
	const uncheckedBytes = 2048
	calls := c.survey()
	if c.g.Loop >= 0 {
		c.NoteFramed(true)
		c.Lea(S64, RSP, At(RBP, -c.frameSize))
		return
	}
	c.Push(R(RBP))
	c.Mov(S64, RBP, R(RSP))
	c.NoteFramed(true)
	if c.frameSize > 0 {
		c.OpImm(Sub, S64, R(RSP), c.frameSize)
	}
	if c.g.Loop == ssa.Scalarized { // its first poll checks fp
		if c.Height > uncheckedBytes {
			panic(ssa.ErrTooLarge)
		}
		return
	}
	lowest := RSP
	if c.Height > uncheckedBytes {
		lowest = scratch
		c.Lea(S64, lowest, At(RBP, -c.Height))
	} else if !calls {
		return
	}
	c.Op(Cmp, S64, lowest, masm.Limit.Operand())
	c.ColdIf(Below, func() {
		c.MovImm(masm.MethodReg, int64(c.g.Method.Index()))
		c.JumpNear(Always, c.Stubs.Decline)
	})
}

// isEmpty reports whether a block does nothing but jump.
func (c *Generator) isEmpty(b *ssa.Block) bool {
	code := c.allocator.CodeOf(b)
	return b.Index > 0 && !b.IsLoop() && len(code.Steps) == 1 && c.g.At(b.Last()).Op == ssa.Goto &&
		!slices.ContainsFunc(code.Transfers, c.isNeeded) && !slices.ContainsFunc(b.Phis, c.allocator.StoresEarly)
}

func (c *Generator) isCold(b *ssa.Block) bool {
	const coldShare = 0.2
	if len(b.Preds) != 1 {
		return b.Index > 0 && !slices.ContainsFunc(b.Preds, func(p *ssa.Block) bool { return p.Index < b.Index && !c.cold[p.Index] })
	}
	from := b.Preds[0]
	for loop := from.Loop; loop != nil && !loop.Contains(b); loop = loop.Outer {
		from = loop.Preds[0]
	}
	return c.cold[b.Preds[0].Index] && c.cold[from.Index] || b.Frequency < coldShare*from.Frequency && len(from.Succs) <= 2
}

// arrange puts the blocks that seldom run last, and the test at the head of a loop at its end.
func (c *Generator) arrange() {
	const leastRotatedTrips = 2.5 // a shorter loop would lose more by the jump to its test
	blocks := c.g.Blocks
	c.cold, c.labels, c.layout = ssa.Sized(c.cold, len(blocks)), ssa.Sized(c.labels, len(blocks)), c.layout[:0]
	for _, b := range blocks {
		if c.cold[b.Index] = c.isCold(b); !c.isEmpty(b) {
			c.labels[b.Index] = c.NewLabel()
		}
	}
	for _, cold := range [...]bool{false, true} {
		for _, b := range blocks {
			if c.cold[b.Index] == cold && c.labels[b.Index] != 0 {
				c.layout = append(c.layout, b)
			}
		}
	}
	for _, b := range slices.Backward(blocks) {
		if c.labels[b.Index] == 0 {
			c.labels[b.Index] = c.labels[b.Succs[0].Index]
		}
	}
	for _, head := range blocks {
		if head.IsLoop() && head.Frequency >= leastRotatedTrips*head.Preds[0].Frequency && len(head.Succs) == 2 && c.g.At(head.Last()).Op == ssa.If && head.Contains(head.Succs[0]) != head.Contains(head.Succs[1]) {
			first := slices.Index(c.layout, head)
			last := first
			for last+1 < len(c.layout) && head.Contains(c.layout[last+1]) {
				last++
			}
			copy(c.layout[first:], c.layout[first+1:last+1])
			c.layout[last] = head
		}
	}
}

func (c *Generator) label(b *ssa.Block) Label { return c.labels[b.Index] }

func (c *Generator) goTo(l Label) {
	if l != c.next {
		c.Jump(Always, l)
	}
}

// isTightLoop reports whether a loop is a test and a body that are so short that its jump back matters.
func (c *Generator) isTightLoop(head, body *ssa.Block) bool {
	const mostSteps, leastTrips = 16, 8
	return head.IsLoop() && head.End == head.Index+2 && head.Preds[1] == body && c.g.At(head.Last()).Op == ssa.If &&
		head.Frequency >= leastTrips*head.Preds[0].Frequency && len(c.allocator.CodeOf(head).Steps)+len(c.allocator.CodeOf(body).Steps) <= mostSteps &&
		!slices.ContainsFunc(body.Nodes, func(v ssa.Value) bool { return c.g.At(v).Op.Is(ssa.Safepoint) })
}

// unroll emits one more turn of a tight loop in front of it. Each copy keeps its test, so both have the same registers.
func (c *Generator) unroll(head, body *ssa.Block) {
	headLabel, bodyLabel := c.label(head), c.label(body)
	for _, step := range [...][2]*ssa.Block{{body, head}, {head, body}} {
		c.next = c.NewLabel()
		c.labels[step[1].Index] = c.next
		c.block(step[0])
		c.Bind(c.next)
	}
	c.labels[head.Index], c.labels[body.Index], c.next = headLabel, bodyLabel, headLabel
}

func (c *Generator) block(b *ssa.Block) {
	c.flagged = ssa.None
	for _, phi := range b.Phis {
		c.storeEarly(phi, c.allocator.PhiRegister(b, phi))
	}
	code := c.allocator.CodeOf(b)
	for i := range code.Steps {
		s := &code.Steps[i]
		if s.Kind == regalloc.Move {
			if s.To != regalloc.Memory || !c.allocator.StoresEarly(s.Value) {
				c.move(c.locate(s.Value, s.To), c.locate(s.Value, s.From), s.Value)
			}
			continue
		}
		c.NoteSource(c.g.SourceOf(s.Value))
		in := instruction{c.g.At(s.Value), s, c.g.Args(s.Value), c.allocator.Args(s), Reg(s.To) % Reg(regalloc.FirstFloat)}
		if in.Op == ssa.Goto {
			c.transfer(code.Transfers)
		}
		if in.Op >= ssa.Call {
			c.control(in, b)
		} else {
			c.node(in)
			c.storeEarly(s.Value, s.To)
		}
	}
}

func (c *Generator) storeEarly(v ssa.Value, r regalloc.Register) {
	if r != regalloc.Memory && c.allocator.StoresEarly(v) {
		c.move(c.locate(v, regalloc.Memory), c.locate(v, r), v)
	}
}

func (c *Generator) control(in instruction, b *ssa.Block) {
	switch in.Op {
	case ssa.Call:
		if in.step.Value != b.Last() {
			c.call(in, 0)
		} else {
			c.call(in, c.label(b.Succs[1]))
			c.goTo(c.label(b.Succs[0]))
		}
	case ssa.Goto:
		c.goTo(c.label(b.Succs[0]))
	case ssa.If:
		yes, no := c.label(b.Succs[0]), c.label(b.Succs[1])
		switch cond := c.test(in, in.Test, yes, no); {
		case cond == Always:
			c.goTo(yes)
		case yes == c.next || no != c.next && b.Succs[1].Frequency > b.Succs[0].Frequency:
			c.Jump(cond.Not(), no)
			c.goTo(yes)
		default:
			c.Jump(cond, yes)
			c.goTo(no)
		}
	case ssa.Switch:
		table := c.Cold(func() {
			for _, i := range c.g.Tables[in.Aux] {
				c.Distance(c.label(b.Succs[i]))
			}
		})
		c.Lea(S64, scratch, table.Operand())
		c.Lea(S64, scratch, Indexed(scratch, in.reg(0), 2, 4))
		c.MovSigned(S32, RCX, At(scratch, -4))
		c.Op(Add, S64, scratch, R(RCX))
		c.JumpTo(R(scratch))
	case ssa.Return:
		c.leave(in)
	case ssa.Throw:
		c.bitsTo(RAX, in, 0)
		c.restorePinned()
		c.CallNear(c.Stubs.Throw)
	default:
		c.suspend(in, optimized.Deoptimize)
	}
}

// suspend leaves for the runtime, with every register saved.
func (c *Generator) suspend(in instruction, action optimized.Action) {
	c.CallNear(c.Stubs.Suspend)
	c.sites = append(c.sites, site{at: c.Here(), step: in.step, action: action, reason: in.Reason})
}

// exit returns a label that deoptimizes.
func (c *Generator) exit(in instruction) Label {
	return c.Cold(func() { c.suspend(in, optimized.Deoptimize) })
}

// mayFault makes a fault of the next instruction deoptimize.
func (c *Generator) mayFault(in instruction) {
	c.sites = append(c.sites, site{at: c.Here(), step: in.step, action: optimized.Trap, reason: in.Reason})
}

// stress now and then has the runtime do something that is not needed.
func (c *Generator) stress(in instruction, action optimized.Action) {
	if c.Countdown == 0 || in.Has(ssa.Ordered) {
		return
	}
	c.Unary(Dec, S32, c.Global(c.Countdown))
	c.serveIf(Sign, func() {
		c.suspend(in, action)
		c.sites[len(c.sites)-1].reason = optimized.Stress
	})
}

// serveIf goes out of line if cond holds, and comes back.
func (c *Generator) serveIf(cond Cond, emit func()) {
	back := c.NewLabel()
	c.ColdIf(cond, func() {
		emit()
		c.Jump(Always, back)
	})
	c.Bind(back)
}

func (c *Generator) node(in instruction) {
	switch op := in.Op; {
	case op == ssa.Result:
		c.result(in)
	case op == ssa.Incoming:
	case op == ssa.Catch:
		c.Pop(R(in.out))
	case op == ssa.Thread:
		c.Mov(S64, in.out, R(masm.ContextReg))
	case op <= ssa.MulHighUnsigned && in.Type.IsFloat():
		c.floatBinary(in)
	case op <= ssa.AddScaled:
		c.integerBinary(in)
	case op <= ssa.Lower:
		c.unary(in)
	case op == ssa.Compare:
		c.threeWay(in)
	case op == ssa.Select:
		c.choose(in)
	case op.Is(ssa.Condition):
		c.flag(in)
	case op >= ssa.Load && op <= ssa.Fence:
		c.access(in)
	case op >= ssa.Tag && op <= ssa.UnboxedKind:
		c.carry(in)
	case op == ssa.Guard:
		c.guard(in)
	case op == ssa.Poll:
		c.stress(in, optimized.Poll)
		c.Op(Cmp, S64, RBP, masm.Limit.Operand())
		c.serveIf(Below, func() { c.suspend(in, optimized.Poll) })
	case op == ssa.Copy:
		c.copyElements(in)
	case op == ssa.Vector:
		c.vector(in)
	case op == ssa.Pause:
		c.Pause()
	case op != ssa.KeepAlive:
		c.object(in)
	}
}

func (c *Generator) result(in instruction) {
	if size := c.sizeOf(in.Type); in.Type.IsFloat() {
		c.BitsToFloat(size, XMM(in.out), RAX)
	} else if in.Type == ssa.Int || in.out != RAX {
		c.Mov(size, in.out, R(RAX))
	}
}
