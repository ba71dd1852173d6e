package codegen

import (
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/regalloc"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
)

// address returns the memory that the first two arguments name. It may use scratch, and leaves the flags alone.
func (c *Generator) address(in instruction) Operand {
	base, offset := in.reg(0), int32(in.Aux)
	switch t, indexed := c.typeOf(in, 0), in.args[1] != ssa.None; {
	case in.args[0] == ssa.None && in.Alias == ssa.ThreadContext:
		return At(masm.ContextReg, offset)
	case in.args[0] == ssa.None:
		return c.Global(mem.Addr(in.Aux))
	case t == ssa.Int:
		return masm.Record(base, offset)
	case t == ssa.Long && indexed:
		return Indexed(base, in.reg(1), in.Scale, offset)
	case t == ssa.Long:
		return At(base, offset)
	case !indexed:
		return c.Field(base, mem.Offset(offset))
	case in.Scale == 0 && c.Heap.Base == 0 && c.Heap.Shift <= 3: // the index can stand where the base of the heap would
		return Indexed(in.reg(1), base, c.Heap.Shift, offset)
	}
	return c.Within(base, in.reg(1), in.Scale, mem.Offset(offset))
}

// reach is address for the instruction that comes next, which may fault.
func (c *Generator) reach(in instruction) Operand {
	place := c.address(in)
	if in.Has(ssa.Traps) {
		c.mayFault(in)
	}
	return place
}

func (c *Generator) markCard(slot Operand) {
	c.Lea(S64, scratch, slot)
	c.Shift(Shr, S64, scratch, heap.CardShift)
	if c.uses(masm.CardsReg) {
		c.StoreImm(S8, At(scratch, int32(c.Heap.CardBase)), heap.CardDirty)
	} else {
		c.StoreImm(S8, Indexed(masm.CardsReg, scratch, 0, 0), heap.CardDirty)
	}
}

func (c *Generator) access(in instruction) {
	switch in.Op {
	case ssa.Load:
		c.load(in)
	case ssa.Store:
		c.store(in)
	case ssa.Cas, ssa.Swap, ssa.FetchAdd:
		c.atomic(in)
	case ssa.LoadPair:
		c.Vector(VectorLoadAligned, pairScratch, c.address(in))
		c.FloatToBits(S64, in.out, pairScratch)
	case ssa.HighHalf:
		c.Vector(VectorHighHalves, pairScratch, X(pairScratch))
		c.FloatToBits(S64, in.out, pairScratch)
	case ssa.StorePair:
		c.BitsToFloat(S64, pairScratch, in.reg(2))
		c.InsertHighHalf(pairScratch, in.reg(3))
		c.Vector(VectorLoadAligned+1, pairScratch, c.address(in))
	case ssa.ChangeBit:
		c.changeBit(in)
	case ssa.MarkCard:
		c.markCard(c.address(in))
	case ssa.Fence:
		if in.Aux != 0 {
			c.Fence()
		}
	}
}

func (c *Generator) load(in instruction) {
	if in.Has(ssa.OrNull) {
		done := c.NewLabel()
		defer c.Bind(done)
		c.TestRef(in.reg(0))
		c.ColdIf(Equal, func() {
			if in.Type.IsFloat() {
				c.Vector(VectorXor, XMM(in.out), R(in.out))
			} else {
				c.Zero(in.out)
			}
			c.Jump(Always, done)
		})
	}
	switch {
	case in.Type.IsFloat():
		c.Float(FloatLoad, c.sizeOf(in.Type), XMM(in.out), c.reach(in))
	case in.Has(ssa.ZeroExtended):
		c.Mov(S8, in.out, c.reach(in))
	default:
		c.LoadValue(in.Kind, in.out, c.reach(in))
	}
}

func (c *Generator) store(in instruction) {
	size := c.SizeOf(in.Kind)
	if constant, small := c.immediate(in, 2, size); small {
		c.StoreImm(size, c.reach(in), constant)
		return
	}
	if !in.inRegister(2) { // a constant, which scratch has no room for
		c.Float(FloatLoad, size, floatScratch, c.operand(in, 2))
	}
	place := c.reach(in)
	switch {
	case !in.inRegister(2):
		c.FloatStore(size, place, floatScratch)
	case in.places[2] >= regalloc.FirstFloat:
		c.FloatStore(size, place, XMM(in.reg(2)))
	default:
		c.Store(size, place, in.reg(2))
	}
	if in.Has(ssa.Card) {
		c.markCard(place)
	}
}

func (c *Generator) atomic(in instruction) {
	size, value := c.SizeOf(in.Kind), in.out
	if in.Op == ssa.Cas {
		value = RAX
	}
	c.bitsTo(value, in, 2)
	place := c.reach(in)
	switch in.Op {
	case ssa.Cas:
		c.Lock()
		c.Cmpxchg(size, place, in.reg(3))
	case ssa.Swap:
		c.Xchg(size, place, value)
	default:
		c.Lock()
		c.Xadd(size, place, value)
	}
	if in.Has(ssa.Card) {
		c.markCard(place)
	}
	if value != in.out {
		c.Mov(size, in.out, R(value))
	}
}

func (c *Generator) changeBit(in instruction) {
	place, unchanged := c.address(in), c.NewLabel()
	c.Mov(S32, RCX, R(in.reg(2)))
	if c.Test(S32, RCX, place); c.g.IsConst(in.args[3], 1) {
		c.Jump(NotEqual, unchanged)
		c.Lock()
		c.OpTo(Or, S32, place, RCX)
	} else {
		c.Jump(Equal, unchanged)
		c.Unary(Not, S32, R(RCX))
		c.Lock()
		c.OpTo(And, S32, place, RCX)
	}
	c.Bind(unchanged)
}

// initialize writes an argument to a field of a new object, which is zero.
func (c *Generator) initialize(field Operand, kind classfile.Kind, in instruction, i int) {
	size := c.SizeOf(kind)
	switch constant, small := c.immediate(in, i, size); {
	case c.g.IsConst(in.args[i], 0):
	case small:
		c.StoreImm(size, field, constant)
	case in.places[i] >= regalloc.FirstFloat:
		c.FloatStore(size, field, XMM(in.reg(i)))
	case in.inRegister(i):
		c.Store(size, field, in.reg(i))
	default:
		c.bitsTo(scratch, in, i)
		c.Store(size, field, scratch)
	}
}
