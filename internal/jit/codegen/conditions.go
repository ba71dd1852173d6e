package codegen

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// test asks a condition of the first arguments. It goes to yes or to no, or else falls through and
// returns what holds if the answer is yes; that may be Always.
func (c *Generator) test(in instruction, op ssa.Op, yes, no Label) Cond {
	switch {
	case op <= ssa.Below && c.typeOf(in, 0).IsFloat():
		return c.compareFloats(in, op, no)
	case op <= ssa.Below:
		return c.compare(in, op)
	case op == ssa.IsObject:
		c.TestRef(in.reg(0))
		return c.NotObject().Not()
	case op == ssa.HasBits:
		immediate := no
		if in.Aux == int64(heap.ValueBit) && c.Heap.HasImmediates() {
			immediate = lookUp
		}
		c.loadHeader(in, no, immediate)
		c.TestImm(S32, R(scratch), int32(in.Aux))
		return NotEqual
	case op == ssa.IsSubtype:
		return c.testSubtype(in, yes, no)
	case op == ssa.Same:
		return c.testSame(in, yes, no)
	}
	return c.testType(in, op, yes, no)
}

// isPlain reports whether test needs no labels.
func (c *Generator) isPlain(in instruction, op ssa.Op) bool {
	return op == ssa.IsObject || op <= ssa.Below && (op != ssa.Eq || !c.typeOf(in, 0).IsFloat())
}

// holding returns the condition for a comparison of the first argument with the second, or the other way round.
func holding(op ssa.Op, swapped bool) Cond {
	if swapped {
		return [...]Cond{Equal, Greater, GreaterEqual, Above}[op-ssa.Eq]
	}
	return [...]Cond{Equal, Less, LessEqual, Below}[op-ssa.Eq]
}

// compareField compares the field that one argument stands for with the other.
func (c *Generator) compareField(in instruction, op ssa.Op) Cond {
	x, size := 0, c.SizeOf(in.Kind)
	if c.typeOf(in, 0) != ssa.Ref {
		x = 1
	}
	field := c.Field(in.reg(x), mem.Offset(in.Aux))
	if in.Has(ssa.Traps) {
		c.mayFault(in)
	}
	if constant, isConstant := c.immediate(in, 1-x, size); isConstant {
		c.OpImm(Cmp, size, field, constant)
	} else {
		c.OpTo(Cmp, size, field, in.reg(1-x))
	}
	return holding(op, x == 1)
}

func (c *Generator) compare(in instruction, op ssa.Op) Cond {
	if in.ComparesField() {
		return c.compareField(in, op)
	}
	x, y, size := 0, 1, c.sizeOf(c.typeOf(in, 0))
	if _, constant := c.immediate(in, 0, size); constant || !in.inRegister(0) && in.inRegister(1) {
		x, y = 1, 0
	}
	switch constant, isConstant := c.immediate(in, y, size); {
	case isConstant && constant == 0 && op == ssa.Eq && in.args[x] == c.flagged && !c.EmittedSince(c.flaggedAt):
	case isConstant && constant == 0 && in.inRegister(x):
		c.Test(size, in.reg(x), R(in.reg(x)))
	case isConstant:
		c.OpImm(Cmp, size, c.operand(in, x), constant)
	case in.inRegister(x):
		c.Op(Cmp, size, in.reg(x), c.operand(in, y))
	default:
		c.bitsTo(scratch, in, x)
		c.Op(Cmp, size, scratch, c.operand(in, y))
	}
	return holding(op, x == 1)
}

// compareFloats asks whether the second argument is above the first, because to the processor NaN is below.
func (c *Generator) compareFloats(in instruction, op ssa.Op, no Label) Cond {
	x, y := 1, 0
	if op == ssa.Eq {
		x, y = 0, 1
	}
	left := XMM(in.reg(x))
	if !in.inRegister(x) {
		left = floatScratch
		c.floatTo(left, in, x)
	}
	if c.FloatCompare(c.sizeOf(c.typeOf(in, 0)), left, c.operand(in, y)); op == ssa.Eq {
		c.Jump(Parity, no)
	}
	return [...]Cond{Equal, Above, AboveEqual}[op-ssa.Eq]
}

func (c *Generator) guard(in instruction) {
	c.stress(in, optimized.Deoptimize)
	fails, passes := c.exit(in), c.NewLabel()
	if in.Has(ssa.Negated) {
		c.Jump(c.test(in, in.Test, fails, passes), fails)
	} else if cond := c.test(in, in.Test, passes, fails); cond != Always {
		c.Jump(cond.Not(), fails)
	}
	c.Bind(passes)
}

// branch emits two ways, of which a condition picks one.
func (c *Generator) branch(in instruction, op ssa.Op, then, otherwise func()) {
	yes, no, done := c.NewLabel(), c.NewLabel(), c.NewLabel()
	if cond := c.test(in, op, yes, no); cond != Always {
		c.Jump(cond.Not(), no)
	}
	c.Bind(yes)
	then()
	c.Jump(Always, done)
	c.Bind(no)
	otherwise()
	c.Bind(done)
}

func (c *Generator) flag(in instruction) {
	var negated Cond
	if in.Has(ssa.Negated) {
		negated = 1
	}
	if !c.isPlain(in, in.Op) {
		c.branch(in, in.Op, func() { c.MovImm(in.out, int64(1-negated)) }, func() { c.MovImm(in.out, int64(negated)) })
		return
	}
	c.Set(c.test(in, in.Op, 0, 0)^negated, in.out)
	c.Mov(S8, in.out, R(in.out))
}

func (c *Generator) choose(in instruction) {
	yes, no := len(in.args)-2, len(in.args)-1
	take := func(i int) {
		c.move(place{register: in.step.To}, c.locate(in.args[i], in.places[i]), in.args[i])
	}
	if !c.isPlain(in, in.Test) || in.Type.IsFloat() {
		c.branch(in, in.Test, func() { take(yes) }, func() { take(no) })
		return
	}
	cond := c.test(in, in.Test, 0, 0)
	if in.isOut(yes) || !in.isOut(no) && c.g.At(in.args[yes]).Op == ssa.Const {
		yes, no, cond = no, yes, cond.Not()
	}
	take(no)
	c.Cmov(cond, c.sizeOf(in.Type), in.out, c.operand(in, yes))
}

// The ways to deal with null and with an immediate, besides a label.
const (
	trap       Label = -1 // the access faults, which deoptimizes
	lookUp     Label = -2 // an immediate has its class in a table
	impossible Label = 0
)

// loadHeader sets scratch to the header of the first argument, or to a word with the same class.
// Every read of an object's class goes through here.
func (c *Generator) loadHeader(in instruction, null, immediate Label) {
	object, subject, done := in.reg(0), c.g.At(in.args[0]), c.NewLabel()
	if in.Has(ssa.ArgNonNull) || subject.Has(ssa.NonNull) {
		null = impossible
	}
	if in.Has(ssa.ArgNotImmediate) || subject.Has(ssa.NotImmediate) || !c.g.HoldsImmediates(subject.Class) {
		immediate = impossible
	}
	sort := func() {
		if null > 0 || immediate > 0 || immediate == lookUp {
			c.TestRef(object)
		}
		if null > 0 && immediate == null {
			c.Jump(LessEqual, null)
			return
		}
		if null > 0 {
			c.Jump(Equal, null)
		}
		if immediate > 0 {
			c.Jump(Sign, immediate)
		} else if immediate == lookUp {
			c.ClassIfImmediate(scratch, object, done)
		}
	}
	read := func(mayFault bool) {
		header := c.Field(object, 0)
		if mayFault {
			c.mayFault(in)
		}
		c.Mov(S32, scratch, header)
	}
	traps, t := null == trap || immediate == trap, c.g.ClassAt(subject.Class)
	if t != nil && t.IsArray() || !c.MayBeHeaderless(t) {
		sort()
		read(traps)
		c.Bind(done)
		return
	}
	// One comparison finds null, immediates and the objects that have no header.
	unusual := Less
	if c.Heap.Narrow {
		c.OpImm(Cmp, S32, R(object), int32(c.Heap.FirstHeadered))
	} else {
		c.Op(Cmp, S64, object, c.literal(int64(c.Heap.FirstHeadered)))
	}
	if !c.Heap.HasImmediates() {
		unusual = Below
	}
	c.ColdIf(unusual, func() {
		if traps { // reading a header that is not there would cost a cache miss
			exit := c.exit(in)
			for _, way := range [...]*Label{&null, &immediate} {
				if *way == trap {
					*way = exit
				}
			}
		}
		sort()
		c.Mov(S64, scratch, R(object))
		c.Shift(Shr, S64, scratch, heap.PageShift-c.Heap.Shift)
		c.Shift(Shl, S64, scratch, 2)
		c.Op(Add, S64, scratch, c.literal(int64(c.Heap.PageBase+c.Heap.Base>>heap.PageShift*4)))
		c.Mov(S32, scratch, At(scratch, 0))
		c.Jump(Always, done)
	})
	read(false)
	c.Bind(done)
}

func isSecondary(t *class.Class) bool { return t.Record.Depth >= class.DisplayDepth }

// testImmediate returns what holds if r is an immediate of a class that has some.
func (c *Generator) testImmediate(r Reg, box *class.Class) Cond {
	tag, shift := uint32(c.Heap.SmallTag(box.Box)), uint8(c.Heap.TopByteShift())
	switch {
	case !c.Heap.Narrow:
		c.OpImm(Cmp, S32, c.ImmediateClass(scratch, r), int32(box.Index))
		return Equal
	case box.Packing != nil:
		tag = uint32(box.Packing.TopByte) << shift
	case box.Box == ref.Integer:
		tag = ref.NarrowIntegerTag
		c.OpImm(Cmp, S32, R(r), int32(tag))
		return AboveEqual
	case box.Box > ref.Integer:
		tag, shift = [...]uint32{ref.NarrowLongTag, ref.NarrowFloatTag, ref.NarrowDoubleTag}[box.Box-ref.Long], ref.NarrowPayloadBits
	}
	c.Mov(S32, scratch, R(r))
	c.Shift(Shr, S32, scratch, shift)
	c.OpImm(Cmp, S32, R(scratch), int32(tag>>shift))
	return Equal
}

func (c *Generator) testType(in instruction, op ssa.Op, yes, no Label) Cond {
	id := ssa.ClassID(in.Aux)
	wanted, null, immediate := c.g.ClassAt(id), no, no
	isBox := wanted.HasImmediates()
	if in.Op == ssa.Guard && !in.Has(ssa.Negated|ssa.Explicit) && !isBox {
		null, immediate = trap, trap
	}
	if in.Has(ssa.OrNull) {
		null = yes
	}
	if !isBox && (op == ssa.IsInstance || wanted.HasNames) && c.g.HoldsImmediates(id) {
		immediate = lookUp
	}
	inHeap := func() Cond {
		c.loadHeader(in, null, immediate)
		c.OpImm(And, S32, R(scratch), -int32(heap.ClassAlignment))
		switch {
		case op == ssa.IsExact:
			c.OpImm(Cmp, S32, R(scratch), int32(wanted.Index))
		case !isSecondary(wanted):
			c.OpImm(Cmp, S32, masm.Record(scratch, masm.RecordSupers+4*int32(wanted.Record.Depth)), int32(wanted.Index))
		default:
			c.probe(in, uint32(wanted.Index), optimized.Subtype)
			c.Test(S32, scratch, R(scratch))
			return NotEqual
		}
		return Equal
	}
	if !isBox {
		return inHeap()
	}
	cond := c.testImmediate(in.reg(0), wanted)
	if c.isMostlyInHeap(wanted) {
		c.Jump(cond, yes)
		return inHeap()
	}
	c.ColdIf(cond.Not(), func() {
		c.Jump(inHeap(), yes)
		c.Jump(Always, no)
	})
	return Always
}

// probe replaces the class in scratch by what its cache holds for a key. It changes RCX.
func (c *Generator) probe(in instruction, key uint32, action optimized.Action) {
	const cache = masm.RecordCache
	done := c.NewLabel()
	// A table only grows, so a size that is read before the place is never too large.
	c.Mov(S32, RCX, masm.Record(scratch, cache))
	c.OpImm(And, S32, R(RCX), int32(class.CacheHash(key)))
	c.Shift(Shl, S32, RCX, 3)
	c.Op(Add, S32, RCX, masm.Record(scratch, cache+4))
	c.Mov(S64, RCX, masm.Record(RCX, 0))
	c.OpImm(Cmp, S32, R(RCX), int32(key))
	c.ColdIf(NotEqual, func() {
		c.MovImm(RCX, int64(key))
		c.search(in, action, done)
	})
	c.Shift(Shr, S64, RCX, 32)
	c.Mov(S32, scratch, R(RCX))
	c.Bind(done)
}

// search asks a stub, and then the runtime, about the class in scratch and the key in RCX. It goes to done with the answer in scratch.
func (c *Generator) search(in instruction, action optimized.Action, done Label) {
	stub, known := c.Stubs.Lookup, c.NewLabel()
	if action == optimized.Subtype {
		stub = c.Stubs.Subtype
	}
	c.Push(R(RDX))
	c.Push(R(masm.Temp))
	c.Mov(S32, RDX, R(scratch))
	c.CallNear(stub)
	c.Mov(S32, scratch, R(masm.Temp))
	c.Cmov(Less, S32, scratch, R(RDX))
	c.Pop(R(masm.Temp))
	c.Pop(R(RDX))
	c.Jump(GreaterEqual, known)
	c.Shift(Shl, S64, RCX, 32)
	c.Op(Or, S64, scratch, R(RCX))
	c.suspend(in, action)
	c.Bind(known)
	c.Jump(Always, done)
}

func (c *Generator) testSubtype(in instruction, yes, no Label) Cond {
	sub, super := in.reg(0), in.reg(1)
	c.Op(Cmp, S32, sub, R(super))
	c.Jump(Equal, yes)
	c.Test(S32, sub, R(sub))
	c.Jump(Equal, yes)
	c.Mov(S8, RCX, masm.Record(super, masm.RecordDepth))
	c.OpImm(Cmp, S32, R(RCX), class.DisplayDepth)
	c.ColdIf(AboveEqual, func() {
		done := c.NewLabel()
		c.Mov(S32, scratch, R(sub))
		c.Mov(S32, RCX, R(super))
		c.search(in, optimized.Subtype, done)
		c.Bind(done)
		c.Test(S32, scratch, R(scratch))
		c.Jump(NotEqual, yes)
		c.Jump(Always, no)
	})
	c.Lea(S64, RCX, Indexed(sub, RCX, 2, 0))
	c.Op(Cmp, S32, super, masm.Record(RCX, masm.RecordSupers))
	return Equal
}

func (c *Generator) testSame(in instruction, yes, no Label) Cond {
	pass := func() {
		c.bitsTo(RCX, in, 0)
		c.bitsTo(RDX, in, 1)
	}
	c.Op(Cmp, c.RefSize(), in.reg(0), R(in.reg(1)))
	c.Jump(Equal, yes)
	mayBeValue := c.NewLabel()
	c.loadHeader(in, no, mayBeValue)
	c.TestImm(S32, R(scratch), int32(heap.ValueBit))
	c.Jump(Equal, no)
	c.Bind(mayBeValue)
	pass()
	c.restorePinned()
	c.CallNear(c.Stubs.Same)
	c.ColdIf(Less, func() {
		pass()
		c.suspend(in, optimized.Same)
		c.Test(S32, scratch, R(scratch))
		c.Jump(NotEqual, yes)
		c.Jump(Always, no)
	})
	return Greater
}
