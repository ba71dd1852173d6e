package baseline

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/thread"
)

// value is one slot of the operand stack. Several may name the same register.
type value struct {
	compiled.Location
	nonNull bool
	// young says that the object was allocated since the last safepoint, so stores into it need no card.
	young bool
	// inHeap says that it does not lead into the thread's storage.
	inHeap bool
	// inner says that the object was allocated by the call that is being inlined, so a store into it is no effect.
	inner bool
	carrier
}

func (v *value) in(r Reg) bool { return v.Place == compiled.InRegister && Reg(v.Bits) == r }

// operands models the operand stack. A frame slot is always written whole, so that a later push of
// it is forwarded from the store.
type operands struct {
	stack []value
	// spilled counts the slots, from the bottom, that are in memory. The rest are deferred.
	spilled int
	// sp is the depth that RSP stands at. It lags above spilled when values in memory are dropped.
	sp int
	// held marks the registers that the present instruction uses; vector registers follow the others.
	held uint32
	// nonNull marks those of the first 64 locals that are known not to be null.
	nonNull uint64
	// takes is the leanest form of value that the present instruction can use up.
	takes   form
	demoted []demotion
}

const (
	maxDeferred = 16
	firstFloat  = 16
)

func (o *operands) reset(depth int, keepsThis bool) {
	o.stack = append(o.stack[:0], make([]value, depth)...)
	o.spilled, o.sp, o.held, o.nonNull = depth, depth, 0, 0
	if keepsThis {
		o.nonNull = 1
	}
}

// top returns the index of the slot that lies n from the top.
func (o *operands) top(n int) int { return len(o.stack) - n }

func (o *operands) drop(slots int) {
	for i := o.top(slots); i < len(o.stack); i++ {
		o.need(i, o.takes)
	}
	o.stack = o.stack[:o.top(slots)]
	o.spilled = min(o.spilled, len(o.stack))
}

func (o *operands) push(kind classfile.Kind, place compiled.Place, bits int64) {
	o.pushValue(kind, value{Location: compiled.Location{Place: place, Bits: bits}})
}

func (o *operands) pushValue(kind classfile.Kind, v value) {
	o.stack = append(o.stack, v)
	if kind.Slots() == 2 {
		o.stack = append(o.stack, value{Location: compiled.Location{Place: compiled.Filler}})
	}
}

func (o *operands) pushConstant(kind classfile.Kind, bits int64) {
	o.push(kind, compiled.Constant, bits)
}

// replace drops some slots and pushes a result that is in a register.
func (o *operands) replace(slots int, kind classfile.Kind, r Reg) {
	o.drop(slots)
	o.push(kind, compiled.InRegister, int64(r))
}

func (o *operands) replaceByFloat(slots int, kind classfile.Kind, x XMM) {
	o.drop(slots)
	o.push(kind, compiled.InFloat, int64(x))
}

// constantAt returns slot i if it is a constant that fits an instruction.
func (o *operands) constantAt(i int) (int32, bool) {
	v := &o.stack[i]
	return int32(v.Bits), v.Place == compiled.Constant && FitsInt32(v.Bits)
}

func (o *operands) isNonNull(i int) bool {
	v := &o.stack[i]
	return v.nonNull || v.Place == compiled.InSlot && o.nonNull>>v.Bits&1 != 0
}

func (c *Compiler) setNonNull(i int) {
	v := &c.stack[i]
	v.nonNull = true
	switch operand := int(v.Bits) - int(c.body.MaxLocals); {
	case v.Place != compiled.InSlot:
	case operand < 0:
		c.nonNull |= 1 << v.Bits
	default:
		c.stack[operand].nonNull = true
	}
}

// used returns the registers that the slots below limit are in.
func (o *operands) used(limit int) (mask uint32) {
	for i := o.spilled; i < limit; i++ {
		switch v := &o.stack[i]; v.Place {
		case compiled.InRegister:
			mask |= 1 << v.Bits
		case compiled.InFloat:
			mask |= 1 << (firstFloat + v.Bits)
		}
	}
	return mask
}

func (c *Compiler) slotOperand(slot int) Operand {
	args := int(c.Method.ArgSlots)
	offset := thread.ArgumentsAbove + thread.SlotSize*(args-1-slot)
	if slot >= args {
		offset -= thread.LocalsGap
	}
	return At(RBP, int32(offset))
}

func (c *Compiler) stackOperand(i int) Operand { return c.slotOperand(int(c.body.MaxLocals) + i) }

// settle moves RSP to the top of the slots in memory. Like spilling, it leaves the flags alone.
func (c *Compiler) settle() {
	if c.sp == c.spilled+1 {
		c.Pop(R(RCX))
	} else if c.sp != c.spilled {
		c.Lea(S64, RSP, At(RSP, int32(thread.SlotSize*(c.sp-c.spilled))))
	}
	c.sp = c.spilled
}

// spill moves the deepest deferred slot to memory. It may change RCX.
func (c *Compiler) spill() {
	c.settle()
	v := &c.stack[c.spilled]
	switch {
	case v.form == split:
		c.PushImm(0)
	case v.Place == compiled.Filler:
		c.Push(R(RAX))
	case v.Place == compiled.InRegister:
		c.Push(R(Reg(v.Bits)))
	case v.Place == compiled.InSlot:
		c.Push(c.slotOperand(int(v.Bits)))
	case v.Place == compiled.Constant && FitsInt32(v.Bits):
		c.PushImm(int32(v.Bits))
	default:
		c.move(RCX, c.spilled, S64)
		c.Push(R(RCX))
	}
	v.nonNull, v.Location = c.isNonNull(c.spilled), compiled.Location{}
	c.spilled++
	c.sp++
}

// flush puts the whole stack in memory.
func (c *Compiler) flush() {
	for c.spilled < len(c.stack) {
		c.spill()
	}
	c.settle()
}

// alloc returns a register that holds nothing. It may spill, so an instruction allocates all its
// registers before it branches, names an exit, or uses a scratch register.
func (c *Compiler) alloc() Reg {
	for ; ; c.spill() {
		taken := c.held | c.used(len(c.stack))
		for _, r := range []byte(masm.ValueRegs) {
			if taken>>r&1 == 0 {
				return c.hold(Reg(r))
			}
		}
	}
}

func (c *Compiler) allocFloat() XMM {
	for ; ; c.spill() {
		taken := (c.held | c.used(len(c.stack))) >> firstFloat
		for x := range XMM(masm.ValueFloats) {
			if taken>>x&1 == 0 {
				c.held |= 1 << (firstFloat + x)
				return x
			}
		}
	}
}

func (c *Compiler) hold(r Reg) Reg {
	c.held |= 1 << r
	return r
}

// claimRAX empties and holds RAX. It comes before any load of the instruction.
func (c *Compiler) claimRAX() {
	c.hold(RAX)
	if c.used(len(c.stack))&(1<<RAX) == 0 {
		return
	}
	r := c.alloc()
	c.Mov(S64, r, R(RAX))
	for i := c.spilled; i < len(c.stack); i++ {
		if c.stack[i].in(RAX) {
			c.stack[i].Bits = int64(r)
		}
	}
	c.held &^= 1 << r
}

// sizeOf returns the width of the operations on a kind. A carrier fills its slot.
func (c *Compiler) sizeOf(kind classfile.Kind) Size {
	if kind == classfile.Reference && c.Method.Class.HasCarriers() {
		return S64
	}
	return max(S32, c.SizeOf(kind))
}

// memory returns where slot i is, if that is in the frame.
func (c *Compiler) memory(i int) (Operand, bool) {
	switch v := &c.stack[i]; v.Place {
	case compiled.OnStack:
		return c.stackOperand(i), true
	case compiled.InSlot:
		return c.slotOperand(int(v.Bits)), true
	}
	return Operand{}, false
}

// move copies slot i to a register, and changes neither the model nor the flags.
func (c *Compiler) move(dst Reg, i int, size Size) {
	c.need(i, max(c.takes, withHeader))
	switch v := &c.stack[i]; v.Place {
	case compiled.Constant:
		if size == S32 {
			c.MovImm(dst, int64(uint32(v.Bits)))
		} else {
			c.MovImm(dst, v.Bits)
		}
	case compiled.InRegister:
		if !v.in(dst) {
			c.Mov(size, dst, R(Reg(v.Bits)))
		}
	case compiled.InFloat:
		c.FloatToBits(size, dst, XMM(v.Bits))
	case compiled.OnStack, compiled.InSlot:
		place, _ := c.memory(i)
		c.Mov(size, dst, place)
	}
}

// load returns a register with the value at slot i, which stays on the stack. The register must not
// be changed. Loading operands from the top down lets those in memory be popped.
func (c *Compiler) load(i int, kind classfile.Kind) Reg {
	c.need(i, max(c.takes, withHeader))
	v := &c.stack[i]
	if v.Place == compiled.InRegister {
		return c.hold(Reg(v.Bits))
	}
	r := c.alloc()
	if i == c.spilled-1 && c.sp == c.spilled {
		c.Pop(R(r))
		v.Location = compiled.Location{Place: compiled.InRegister, Bits: int64(r)}
		c.spilled, c.sp = i, i
	} else {
		c.move(r, i, c.sizeOf(kind))
	}
	return r
}

// operand is load, but leaves a local in memory.
func (c *Compiler) operand(i int, kind classfile.Kind) Operand {
	if v := &c.stack[i]; v.Place == compiled.InSlot && v.Bits < int64(c.body.MaxLocals) {
		return c.slotOperand(int(v.Bits))
	}
	return R(c.load(i, kind))
}

// target returns a register for the result of an instruction whose operands start at slot i: r itself
// if no slot below needs it.
func (c *Compiler) target(i int, r Reg) Reg {
	if c.used(i)>>r&1 == 0 {
		return r
	}
	return c.alloc()
}

// own is load for the deepest operand of an instruction. After its last exit the instruction may
// change the register.
func (c *Compiler) own(i int, kind classfile.Kind) Reg {
	r := c.load(i, kind)
	dst := c.target(i, r)
	if dst != r {
		c.Mov(S64, dst, R(r))
	}
	return dst
}

func (c *Compiler) loadFloat(i int, kind classfile.Kind) XMM {
	if v := &c.stack[i]; v.Place == compiled.InFloat {
		c.held |= 1 << (firstFloat + v.Bits)
		return XMM(v.Bits)
	}
	x, size := c.allocFloat(), c.sizeOf(kind)
	if place, ok := c.memory(i); ok {
		c.Float(FloatLoad, size, x, place)
	} else if v := &c.stack[i]; v.Place == compiled.InRegister {
		c.BitsToFloat(size, x, Reg(v.Bits))
	} else if v.Bits == 0 {
		c.Vector(VectorXor, x, X(x))
	} else {
		c.move(RCX, i, size)
		c.BitsToFloat(size, x, RCX)
	}
	return x
}

func (c *Compiler) floatOperand(i int, kind classfile.Kind) Operand {
	if v := &c.stack[i]; v.Place == compiled.InSlot && v.Bits < int64(c.body.MaxLocals) {
		return c.slotOperand(int(v.Bits))
	}
	return X(c.loadFloat(i, kind))
}

func (c *Compiler) ownFloat(i int, kind classfile.Kind) XMM {
	x := c.loadFloat(i, kind)
	if c.used(i)>>(firstFloat+x)&1 == 0 {
		return x
	}
	dst := c.allocFloat()
	c.Vector(VectorLoad, dst, X(x))
	return dst
}

// source is a value that is ready to be stored: a small constant or a register of either kind.
type source = compiled.Location

func (c *Compiler) source(i int, kind classfile.Kind) source {
	v := c.stack[i].Location
	if _, small := c.constantAt(i); small {
		return v
	}
	if v.Place == compiled.InFloat {
		c.loadFloat(i, kind)
		return v
	}
	return source{Place: compiled.InRegister, Bits: int64(c.load(i, kind))}
}

func (c *Compiler) store(size Size, dst Operand, s source) {
	switch s.Place {
	case compiled.Constant:
		c.StoreImm(size, dst, int32(s.Bits))
	case compiled.InFloat:
		c.FloatStore(size, dst, XMM(s.Bits))
	default:
		c.Store(size, dst, Reg(s.Bits))
	}
}

// fetch reads src as the result of an instruction, into the register that destination has chosen.
func (c *Compiler) fetch(slots int, kind classfile.Kind, dst source, src Operand) {
	if dst.Place == compiled.InFloat {
		c.Float(FloatLoad, c.sizeOf(kind), XMM(dst.Bits), src)
	} else {
		c.LoadValue(kind, Reg(dst.Bits), src)
	}
	c.drop(slots)
	c.pushValue(kind, value{Location: dst, inHeap: true})
}

// destination is target for a value of any kind; r may be NoReg.
func (c *Compiler) destination(i int, kind classfile.Kind, r Reg) source {
	switch {
	case kind == classfile.Float || kind == classfile.Double:
		return source{Place: compiled.InFloat, Bits: int64(c.allocFloat())}
	case r == NoReg:
		return source{Place: compiled.InRegister, Bits: int64(c.alloc())}
	}
	return source{Place: compiled.InRegister, Bits: int64(c.target(i, r))}
}

func (c *Compiler) loadLocal(kind classfile.Kind, local int) {
	if c.depth == 0 {
		c.push(kind, compiled.InSlot, int64(local))
		return
	}
	v := c.stack[c.locals[local]]
	if v.Place == compiled.OnStack {
		v.Location = compiled.Location{Place: compiled.InSlot, Bits: int64(int(c.body.MaxLocals) + c.locals[local])}
	}
	c.pushValue(kind, v)
}

// detach makes the slots below limit independent of a local that is about to change.
func (c *Compiler) detach(local, limit int) {
	for i := c.spilled; i < limit; i++ {
		if v := &c.stack[i]; v.Place == compiled.InSlot && int(v.Bits) == local {
			r := c.alloc()
			if c.held &^= 1 << r; i >= c.spilled {
				c.move(r, i, S64)
				v.nonNull, v.Location = c.isNonNull(i), compiled.Location{Place: compiled.InRegister, Bits: int64(r)}
			}
		}
	}
}

func (c *Compiler) storeLocal(kind classfile.Kind, local int) {
	if c.depth > 0 {
		c.storeInlined(kind, local)
		return
	}
	i := c.top(kind.Slots())
	for slot := range kind.Slots() {
		c.detach(local+slot, i)
	}
	c.store(S64, c.slotOperand(local), c.source(i, kind))
	if c.isNonNull(i) {
		c.nonNull |= 1 << local
	} else {
		c.nonNull &^= 1 << local
	}
	c.drop(kind.Slots())
}

func (c *Compiler) increment(local int, amount int32) {
	c.detach(local, len(c.stack))
	c.OpImm(Add, S64, c.slotOperand(local), amount)
}

func (c *Compiler) shuffle(op bytecode.Op) {
	pops, pushes := op.Shuffle()
	first := c.top(pops)
	c.takes = split
	for c.spilled > first {
		for i := c.spilled; i < len(c.stack); i++ { // with these held, alloc need not spill
			if c.stack[i].Place == compiled.InRegister {
				c.hold(Reg(c.stack[i].Bits))
			}
		}
		c.settle()
		c.load(c.spilled-1, classfile.Long)
	}
	var popped [4]value
	copy(popped[:], c.stack[first:])
	c.drop(pops)
	for i := range len(pushes) {
		c.stack = append(c.stack, popped[pushes[i]])
	}
}
