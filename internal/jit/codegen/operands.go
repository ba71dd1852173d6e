package codegen

import (
	"slices"

	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/regalloc"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
)

func mask(registers ...Reg) (m regalloc.Mask) {
	for _, r := range registers {
		m |= 1 << r
	}
	return m
}

func (c *Generator) describeMachine() {
	// Those that instructions and stubs change come late, and those that have to be restored last.
	order := []Reg{RSI, RDI, RAX, R8, R9, R10, masm.Temp, RDX, RCX}
	if c.Heap.Base == 0 {
		order = append(order, masm.HeapReg)
	}
	if FitsInt32(int64(c.Heap.CardBase)) {
		order = append(order, masm.CardsReg)
	}
	c.machine = regalloc.Machine{Result: regalloc.Register(RAX), Rule: c.rule}
	for _, r := range order {
		c.machine.Order = append(c.machine.Order, regalloc.Register(r))
	}
	for x := range regalloc.Register(pairScratch) {
		c.machine.Order = append(c.machine.Order, regalloc.FirstFloat+x)
	}
}

const all = 0xff

func stubChanges() regalloc.Mask { return mask(RCX, RDX, masm.Temp, masm.HeapReg, masm.CardsReg) }

// testRule says what a condition needs.
func (c *Generator) testRule(op ssa.Op, n *ssa.Node) regalloc.Rule {
	switch op {
	case ssa.IsInstance:
		if isSecondary(c.g.ClassAt(ssa.ClassID(n.Aux))) {
			return regalloc.Rule{Changes: mask(RCX), Anywhere: all << 1 & all}
		}
		return regalloc.Rule{Anywhere: all << 1 & all}
	case ssa.IsExact, ssa.IsObject, ssa.HasBits:
		return regalloc.Rule{Anywhere: all << 1 & all}
	case ssa.IsSubtype:
		return regalloc.Rule{Changes: mask(RCX), Anywhere: all << 2 & all}
	case ssa.Same:
		return regalloc.Rule{Changes: stubChanges(), Anywhere: all << 2 & all}
	}
	return regalloc.Rule{Anywhere: all}
}

func (c *Generator) rule(v ssa.Value) regalloc.Rule {
	n := c.g.At(v)
	if n.ComparesField() {
		var rule regalloc.Rule
		for i, arg := range c.g.Args(v) {
			if bits, constant := c.g.Constant(arg); constant && FitsInt32(bits) && c.g.At(arg).Type != ssa.Ref {
				rule.Immediate |= 1 << i
			}
		}
		return rule
	} else if n.Test != ssa.Gone {
		return c.testRule(n.Test, n)
	} else if n.Op.Is(ssa.Condition) {
		return c.testRule(n.Op, n)
	}
	switch n.Op {
	case ssa.Div, ssa.Rem, ssa.MulHigh, ssa.MulHighUnsigned:
		if n.Op != ssa.Div || !n.Type.IsFloat() {
			return regalloc.Rule{Changes: mask(RAX, RDX), Anywhere: 1}
		}
	case ssa.Shl, ssa.Shr, ssa.Sar, ssa.Rol:
		if c.g.At(c.g.Arg(v, 1)).Op != ssa.Const {
			if c.shiftsFreely(n) {
				return regalloc.Rule{Anywhere: 1}
			}
			return regalloc.Rule{Changes: mask(RCX), Anywhere: all, Reuses: true}
		}
	case ssa.AndNot:
		return regalloc.Rule{Anywhere: 1}
	case ssa.AddScaled, ssa.Convert, ssa.Compare, ssa.ClassOf, ssa.Mirror, ssa.Address, ssa.Load, ssa.LoadPair, ssa.MarkCard:
		return regalloc.Rule{}
	case ssa.Store:
		return regalloc.Rule{Immediate: 1 << 2}
	case ssa.Cas:
		return regalloc.Rule{Changes: mask(RAX), Anywhere: 1 << 2}
	case ssa.Swap, ssa.FetchAdd:
		return regalloc.Rule{Anywhere: 1 << 2, Early: true}
	case ssa.StorePair, ssa.ChangeBit:
		return regalloc.Rule{Changes: mask(RCX)}
	case ssa.FindMethod, ssa.Switch:
		return regalloc.Rule{Changes: mask(RCX)}
	case ssa.Lock, ssa.Unlock, ssa.ReadElement, ssa.WriteElement:
		return regalloc.Rule{Changes: stubChanges(), Anywhere: all << 1 & all}
	case ssa.UnboxedKind:
		return regalloc.Rule{Changes: mask(RCX), Anywhere: all, Early: true}
	case ssa.Incoming:
		return regalloc.Rule{Arrives: true, In: passing(n.Type, n.Aux)}
	case ssa.Copy:
		return copyRule()
	case ssa.Vector:
		return c.vectorRule(n)
	case ssa.Unbox:
		if !c.Heap.Narrow {
			return regalloc.Rule{Changes: mask(RCX), Anywhere: all}
		}
		return regalloc.Rule{Reuses: true}
	case ssa.MultiArray:
		return regalloc.Rule{Changes: mask(RCX, RDX, RSI, RDI, masm.Temp), Anywhere: all, Early: true}
	case ssa.NewArray:
		if c.g.ClassAt(n.Class).Record.Flat() != nil {
			return regalloc.Rule{Changes: mask(RCX), Early: true}
		}
		return regalloc.Rule{Immediate: 1, Early: true}
	case ssa.Make:
		if shape := c.g.ShapeOf(v); shape.Box && (!c.Heap.Narrow || !c.AlwaysImmediate(shape.Class.Box)) {
			return regalloc.Rule{Changes: mask(RCX, RDX), Anywhere: all, Early: true}
		} else if shape.Class.Packing != nil {
			return regalloc.Rule{Changes: mask(RCX), Anywhere: all, Early: true}
		}
		return regalloc.Rule{Anywhere: all, Early: true}
	}
	return regalloc.Rule{Anywhere: all, Reuses: true}
}

func (c *Generator) sizeOf(t ssa.Type) Size {
	switch t {
	case ssa.Int, ssa.Float:
		return S32
	case ssa.Ref:
		if !c.g.Registry.HasCarriers.Load() { // a carrier fills its register
			return c.RefSize()
		}
	}
	return S64
}

func (c *Generator) typeOf(in instruction, i int) ssa.Type { return c.g.At(in.args[i]).Type }

// reg returns the register of an argument that is in one.
func (in instruction) reg(i int) Reg { return Reg(in.places[i]) % Reg(regalloc.FirstFloat) }

func (in instruction) inRegister(i int) bool { return in.places[i] != regalloc.Memory }

// isOut reports whether an argument is in the register of the result.
func (in instruction) isOut(i int) bool { return in.places[i] == in.step.To }

func (c *Generator) literal(bits int64) Operand {
	i := slices.IndexFunc(c.literals, func(l literal) bool { return l.bits == bits })
	if i < 0 {
		i, c.literals = len(c.literals), append(c.literals, literal{bits, c.NewLabel()})
	}
	return c.literals[i].label.Operand()
}

// memoryOf returns the slot of a value, or memory that holds a constant.
func (c *Generator) memoryOf(v ssa.Value) Operand {
	switch n := c.g.At(v); n.Op {
	case ssa.Const:
		return c.literal(n.Aux)
	case ssa.Root:
		return c.Global(mem.Addr(n.Aux))
	}
	return At(RBP, c.allocator.Slot(v))
}

func (c *Generator) operand(in instruction, i int) Operand {
	if in.inRegister(i) {
		return R(in.reg(i))
	}
	return c.memoryOf(in.args[i])
}

// immediate returns an argument if it is a constant that an operation of some size can hold.
func (c *Generator) immediate(in instruction, i int, size Size) (int32, bool) {
	bits, constant := c.g.Constant(in.args[i])
	return int32(bits), constant && (size < S64 || FitsInt32(bits))
}

// bitsTo copies an argument of any type to a general register, and leaves the flags alone.
func (c *Generator) bitsTo(dst Reg, in instruction, i int) {
	n := c.g.At(in.args[i])
	switch size := c.sizeOf(n.Type); {
	case in.places[i] >= regalloc.FirstFloat:
		c.FloatToBits(size, dst, XMM(in.reg(i)))
	case in.inRegister(i):
		if in.reg(i) != dst {
			c.Mov(size, dst, R(in.reg(i)))
		}
	case n.Op == ssa.Const && size == S32:
		c.MovImm(dst, int64(uint32(n.Aux)))
	case n.Op == ssa.Const:
		c.MovImm(dst, n.Aux)
	default:
		c.Mov(size, dst, c.memoryOf(in.args[i]))
	}
}

// floatTo copies a floating-point argument to a vector register.
func (c *Generator) floatTo(dst XMM, in instruction, i int) {
	c.move(place{register: regalloc.FirstFloat + regalloc.Register(dst)}, c.locate(in.args[i], in.places[i]), in.args[i])
}

// place is a register, or else a slot; or neither, for a constant.
type place struct {
	register regalloc.Register
	slot     int32
}

func (c *Generator) locate(v ssa.Value, r regalloc.Register) place {
	if r != regalloc.Memory || c.g.At(v).IsConstant() {
		return place{register: r}
	}
	return place{r, c.allocator.Slot(v)}
}

// move copies v. A slot is always written whole. It leaves the flags alone.
func (c *Generator) move(to, from place, v ssa.Value) {
	n := c.g.At(v)
	size, target, source := c.sizeOf(n.Type), Reg(to.register)%Reg(regalloc.FirstFloat), Reg(from.register)%Reg(regalloc.FirstFloat)
	memory := func() Operand {
		if n.IsConstant() {
			return c.memoryOf(v)
		}
		return At(RBP, from.slot)
	}
	switch inMemory := from.register == regalloc.Memory; {
	case to == from:
	case to.register == regalloc.Memory && n.Op == ssa.Const && FitsInt32(n.Aux):
		c.StoreImm(S64, At(RBP, to.slot), int32(n.Aux))
	case to.register == regalloc.Memory && inMemory:
		c.Float(FloatLoad, S64, pairScratch, memory())
		c.FloatStore(S64, At(RBP, to.slot), pairScratch)
	case to.register == regalloc.Memory && n.Type.IsFloat():
		c.FloatStore(S64, At(RBP, to.slot), XMM(source))
	case to.register == regalloc.Memory:
		c.Store(S64, At(RBP, to.slot), source)
	case n.Type.IsFloat() && !inMemory:
		c.Vector(VectorLoadAligned, XMM(target), R(source))
	case n.Type.IsFloat() && c.g.IsConst(v, 0):
		c.Vector(VectorXor, XMM(target), R(target))
	case n.Type.IsFloat():
		c.Float(FloatLoad, size, XMM(target), memory())
	case !inMemory:
		c.Mov(size, target, R(source))
	case n.Op == ssa.Const && size == S32:
		c.MovImm(target, int64(uint32(n.Aux)))
	case n.Op == ssa.Const:
		c.MovImm(target, n.Aux)
	default:
		c.Mov(size, target, memory())
	}
}

type move struct {
	to, from place
	value    ssa.Value
}

// isNeeded is false of a store that has been made where its value is defined.
func (c *Generator) isNeeded(t regalloc.Transfer) bool {
	if t.To == regalloc.Memory && t.Source == t.Target && c.allocator.StoresEarly(t.Target) {
		return false
	}
	return c.locate(t.Source, t.From) != c.locate(t.Target, t.To)
}

func (c *Generator) addMove(to, from place, v ssa.Value) {
	if to != from {
		c.moves = append(c.moves, move{to, from, v})
	}
}

func (c *Generator) transfer(transfers []regalloc.Transfer) {
	for _, t := range transfers {
		if c.isNeeded(t) {
			c.addMove(c.locate(t.Target, t.To), c.locate(t.Source, t.From), t.Source)
		}
	}
	c.makeMoves()
}

// makeMoves makes the moves that have been added as if all at once.
func (c *Generator) makeMoves() {
	moves := c.moves
	for c.moves = c.moves[:0]; len(moves) > 0; {
		i := slices.IndexFunc(moves, func(m move) bool {
			return !slices.ContainsFunc(moves, func(other move) bool { return other.from == m.to })
		})
		if i >= 0 {
			c.move(moves[i].to, moves[i].from, moves[i].value)
			moves = slices.Delete(moves, i, i+1)
			continue
		}
		// Only cycles are left.
		blocked, aside := moves[0], place{register: regalloc.Register(scratch)}
		if c.g.At(blocked.value).Type.IsFloat() {
			aside.register = regalloc.FirstFloat + regalloc.Register(floatScratch)
		}
		c.move(aside, blocked.from, blocked.value)
		moves[0].from = aside
	}
}
