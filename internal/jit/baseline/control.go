package baseline

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// condition returns what ifeq to ifle, and if_icmpeq to if_acmpne, test.
func condition(op bytecode.Op) Cond {
	return [...]Cond{Equal, NotEqual, Less, GreaterEqual, Greater, LessEqual}[(op-bytecode.Ifeq)%6]
}

func holds(cond Cond, x int32) bool {
	switch cond {
	case Equal:
		return x == 0
	case Less:
		return x < 0
	case LessEqual:
		return x <= 0
	}
	return !holds(cond.Not(), x)
}

// label returns the label of the block at bci, which will then be compiled.
func (c *Compiler) label(bci int) Label {
	c.outliveBuffers(false)
	b := &c.blocks[c.flow.BlockAt(bci)]
	b.reached = true
	return b.label
}

// flushForBranch readies the stack for another block. The paths of an inlined method take theirs along.
func (c *Compiler) flushForBranch() {
	if c.depth == 0 {
		c.flush()
	}
}

func (c *Compiler) jump(bci int) {
	if c.depth > 0 {
		c.next, c.failed = bci, c.failed || throwsAt(c.code, bci)
		return
	}
	c.flush()
	if target := c.label(bci); bci != c.blockEnd() {
		c.Jump(Always, target)
	}
	c.live = false
}

func (c *Compiler) branchTarget(pc int) int { return pc + bytecode.S16(c.code, pc+1) }

// branch completes the conditional branch at pc, once the stack is flushed and the flags are set.
func (c *Compiler) branch(pc int, cond Cond) {
	if c.depth > 0 {
		c.branchInlined(pc, cond)
		return
	}
	c.Jump(cond, c.taken(pc))
	c.notTaken(pc)
}

func (c *Compiler) notTaken(pc int) {
	if c.Counting {
		_, counter := c.Profile.Branch(&c.profiled, pc)
		c.count(counter)
	}
}

// taken returns where the conditional branch at pc goes, by way of its counter.
func (c *Compiler) taken(pc int) Label {
	target := c.label(c.branchTarget(pc))
	if !c.Counting {
		return target
	}
	counter, _ := c.Profile.Branch(&c.profiled, pc)
	return c.Cold(func() {
		c.count(counter)
		c.Jump(Always, target)
	})
}

// noteClass adds the class in r to the type record of the instruction at pc.
func (c *Compiler) noteClass(pc int, r Reg) {
	record := c.Profile.Type(&c.profiled, pc)
	c.Store(S32, c.Global(mem.AddrOf(&record.Last)), r)
	c.OpTo(Or, S32, c.Global(mem.AddrOf(&record.All)), r)
}

// profiles reports whether the present instruction has a place in the profile, and keeps it.
func (c *Compiler) profiles() bool { return c.Counting && c.depth == 0 }

// absorbBranch makes the next instruction part of this one if it is ifeq or one of its kin.
func (c *Compiler) absorbBranch() (pc int, cond Cond, ok bool) {
	op := bytecode.Op(c.code[c.next])
	if c.depth == 0 && c.next == c.blockEnd() || op < bytecode.Ifeq || op > bytecode.Ifle {
		return 0, 0, false
	}
	pc, c.next = c.next, c.next+bytecode.Length(c.code, c.next)
	return pc, condition(op), true
}

func (c *Compiler) conditional(op bytecode.Op) {
	switch {
	case op >= bytecode.Ifnull:
		cond := condition(op - bytecode.Ifnull + bytecode.Ifeq)
		tested := c.stack[c.top(1)]
		c.takes = withHeader
		c.testTop(classfile.Reference)
		c.branch(c.pc, cond)
		if cond == Equal && tested.Place == compiled.InSlot && c.depth == 0 {
			c.nonNull |= 1 << tested.Bits
		}
	case op >= bytecode.IfAcmpeq:
		c.takes = withHeader
		c.compareReferences()
		c.branch(c.pc, condition(op))
	case op >= bytecode.IfIcmpeq:
		c.compareTop(classfile.Int, true)
		c.branch(c.pc, condition(op))
	default:
		x, isConstant := c.constantAt(c.top(1))
		if !isConstant {
			c.testTop(classfile.Int)
			c.branch(c.pc, condition(op))
		} else if c.drop(1); holds(condition(op), x) {
			if c.Counting {
				counter, _ := c.Profile.Branch(&c.profiled, c.pc)
				c.count(counter)
			}
			c.jump(c.branchTarget(c.pc))
		} else {
			c.failed = c.failed || c.depth > 0 && throwsAt(c.code, c.next)
			c.notTaken(c.pc)
		}
	}
}

func (c *Compiler) testTop(kind classfile.Kind) {
	r := c.load(c.top(1), kind)
	c.drop(1)
	c.flushForBranch()
	c.Test(c.sizeOf(kind), r, R(r))
}

// compareTop pops two integers or references and sets the flags.
func (c *Compiler) compareTop(kind classfile.Kind, flush bool) {
	n, size := kind.Slots(), c.sizeOf(kind)
	constant, isConstant := c.constantAt(c.top(n))
	var right Operand
	if !isConstant {
		right = c.operand(c.top(n), kind)
	}
	left := c.load(c.top(2*n), kind)
	if c.drop(2 * n); flush {
		c.flushForBranch()
	}
	if isConstant {
		c.OpImm(Cmp, size, R(left), constant)
	} else {
		c.Op(Cmp, size, left, right)
	}
}

func (c *Compiler) compare(op bytecode.Op) {
	if op != bytecode.Lcmp {
		c.compareFloats(typeAt(2+(op-bytecode.Fcmpl)/2), (op-bytecode.Fcmpl)%2 == 1)
	} else if pc, cond, ok := c.absorbBranch(); ok {
		c.compareTop(classfile.Long, true)
		c.branch(pc, cond)
	} else {
		c.threeWay(classfile.Long)
	}
}

// threeWay replaces two integers by -1, 0 or 1.
func (c *Compiler) threeWay(kind classfile.Kind) {
	dst := c.alloc()
	c.compareTop(kind, false)
	c.Set(Greater, dst)
	c.Set(Less, RCX)
	c.Op(Sub, S8, dst, R(RCX))
	c.MovSigned(S8, dst, R(dst))
	c.replace(0, classfile.Int, dst)
}

// compareFloats swaps the operands where NaN counts as greater, because to the processor it is below.
func (c *Compiler) compareFloats(kind classfile.Kind, nanIsGreater bool) {
	n, size := kind.Slots(), c.sizeOf(kind)
	first, second := c.top(2*n), c.top(n)
	if nanIsGreater {
		first, second = second, first
	}
	right := c.floatOperand(second, kind)
	left := c.loadFloat(first, kind)
	c.drop(2 * n)
	pc, cond, ok := c.absorbBranch()
	if !ok {
		dst := c.alloc()
		c.Zero(dst)
		c.FloatCompare(size, left, right)
		c.Set(Above, dst)
		c.OpImm(Sbb, S32, R(dst), 0)
		if nanIsGreater {
			c.Unary(Neg, S32, R(dst))
		}
		c.replace(0, classfile.Int, dst)
		return
	}
	c.flushForBranch()
	c.FloatCompare(size, left, right)
	switch {
	case cond <= NotEqual && c.depth > 0: // it would take two jumps
		c.failed = true
	case cond == Equal:
		unordered := c.NewLabel()
		c.Jump(Parity, unordered)
		c.Jump(Equal, c.taken(pc))
		c.Bind(unordered)
		c.notTaken(pc)
	case cond == NotEqual:
		c.Jump(Parity, c.taken(pc))
		c.branch(pc, NotEqual)
	case nanIsGreater:
		c.branch(pc, [...]Cond{Above, BelowEqual, AboveEqual, Below}[cond-Less])
	default:
		c.branch(pc, [...]Cond{Below, AboveEqual, BelowEqual, Above}[cond-Less])
	}
}

// jumpTable is the data of a tableswitch, which follows the instructions.
type jumpTable struct {
	start Label
	pc    int
}

func (c *Compiler) switchOn(op bytecode.Op) {
	key := c.load(c.top(1), classfile.Int)
	c.drop(1)
	c.flush()
	c.live = false
	at := bytecode.SwitchOperands(c.pc)
	otherwise := c.label(c.pc + bytecode.S32(c.code, at))
	if op == bytecode.Lookupswitch {
		c.search(key, at+8, bytecode.S32(c.code, at+4), otherwise)
		return
	}
	low, high := bytecode.S32(c.code, at+4), bytecode.S32(c.code, at+8)
	table := jumpTable{c.NewLabel(), c.pc}
	c.tables = append(c.tables, table)
	bytecode.EachTarget(c.code, c.pc, func(bci int) { c.label(bci) })
	c.Lea(S32, RCX, At(key, int32(-low)))
	c.OpImm(Cmp, S32, R(RCX), int32(high-low))
	c.Jump(Above, otherwise)
	c.Lea(S64, RDX, table.start.Operand())
	c.Lea(S64, RDX, Indexed(RDX, RCX, 2, 4))
	c.MovSigned(S32, RCX, At(RDX, -4))
	c.Op(Add, S64, RDX, R(RCX))
	c.JumpTo(R(RDX))
}

// search finds key among the sorted pairs of a lookupswitch.
func (c *Compiler) search(key Reg, pairs, count int, otherwise Label) {
	const linear, pairSize = 4, 8
	try := func(i int) {
		c.OpImm(Cmp, S32, R(key), int32(bytecode.S32(c.code, pairs+pairSize*i)))
		c.Jump(Equal, c.label(c.pc+bytecode.S32(c.code, pairs+pairSize*i+4)))
	}
	if count <= linear {
		for i := range count {
			try(i)
		}
		c.Jump(Always, otherwise)
		return
	}
	middle, upper := count/2, c.NewLabel()
	try(middle)
	c.Jump(Greater, upper)
	c.search(key, pairs, middle, otherwise)
	c.Bind(upper)
	c.search(key, pairs+pairSize*(middle+1), count-middle-1, otherwise)
}

func (c *Compiler) emitJumpTables() {
	for _, table := range c.tables {
		c.Bind(table.start)
		end := table.pc + bytecode.Length(c.code, table.pc)
		for at := bytecode.SwitchOperands(table.pc) + 12; at < end; at += 4 {
			c.Distance(c.label(table.pc + bytecode.S32(c.code, at)))
		}
	}
}

func (c *Compiler) leaveMethod() {
	kind := c.method.Result
	c.narrow(kind)
	if c.depth > 0 {
		c.leaveInlined(kind)
		return
	}
	if kind == classfile.Reference {
		c.joinResult()
	}
	if c.Method.IsSynchronized() {
		monitor := c.alloc()
		c.Mov(S64, monitor, At(RBP, -thread.LockBelow))
		c.MonitorExit(monitor, c.exit())
	}
	if kind != classfile.Void {
		c.move(RAX, c.top(kind.Slots()), c.sizeOf(kind))
	}
	c.Leave()
	c.Ret(thread.SlotSize * int(c.Method.ArgSlots))
	c.live = false
}

func (c *Compiler) throw() {
	c.checkNull(c.top(1), c.load(c.top(1), classfile.Reference))
	c.move(RAX, c.top(1), c.RefSize())
	c.CallNear(c.Stubs.Throw)
	c.called()
	c.live = false
}
