package codegen

import (
	"math/bits"

	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/regalloc"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// firstKernelRegister is the vector register that a kernel numbers 0.
const firstKernelRegister = pairScratch - ssa.KernelRegisters

func (c *Generator) vectorRule(n *ssa.Node) regalloc.Rule {
	k := &c.g.Kernels[n.Aux]
	rule := regalloc.Rule{Anywhere: all, Early: true}
	for _, step := range k.Steps {
		if rule.Changes |= 1 << (regalloc.FirstFloat + regalloc.Register(firstKernelRegister) + regalloc.Register(step.Out)); step.Op == ssa.Load || step.Op == ssa.Store {
			rule.Anywhere &^= 1 << step.Arg
		}
	}
	return rule
}

// kernel emits a Vector. It counts the elements in scratch.
type kernel struct {
	*Generator
	*ssa.Kernel
	in instruction
}

// isWide reports whether the lanes of a type fill 256 bits rather than 128.
func (k kernel) isWide(t ssa.Type) bool { return k.Lanes*int(k.sizeOf(t)) == 32 }

func vectorRegister(number uint8) XMM { return firstKernelRegister + XMM(number) }

// lanewise returns the instruction for an operation on a type.
func lanewise(op ssa.Op, t ssa.Type) Packed {
	if t.IsFloat() {
		return PackedFloat(map[ssa.Op]Scalar{ssa.Add: FloatAdd, ssa.Sub: FloatSub, ssa.Mul: FloatMul, ssa.Div: FloatDiv, ssa.Sqrt: FloatSqrt}[op], t == ssa.Double)
	}
	choices := map[ssa.Op][2]Packed{
		ssa.Add: {VectorAddInts, VectorAddLongs}, ssa.Sub: {VectorSubInts, VectorSubLongs}, ssa.Mul: {VectorMulInts},
		ssa.And: {VectorAnd, VectorAnd}, ssa.Or: {VectorOr, VectorOr}, ssa.Xor: {VectorXor, VectorXor},
		ssa.Min: {VectorMinInts}, ssa.Max: {VectorMaxInts},
	}
	return choices[op][t-ssa.Int]
}

// repeat fills the lanes of x with an argument.
func (k kernel) repeat(x XMM, arg int) {
	t := k.typeOf(k.in, arg)
	k.bitsTo(scratch, k.in, arg)
	k.VexBitsToFloat(x, scratch)
	k.Vex([...]Packed{S32: VectorRepeatInt, S64: VectorRepeatLong}[k.sizeOf(t)], k.isWide(t), x, 0, X(x))
}

func (c *Generator) vector(in instruction) {
	k := kernel{c, &c.g.Kernels[in.Aux], in}
	// Adding the start in every lane would count it many times; the other operations do not mind.
	sum, startsEmpty := vectorRegister(k.Sum), k.Reduce == ssa.Add || k.Reduce == ssa.Xor
	if startsEmpty {
		c.Vex(VectorXor, false, sum, sum, X(sum))
	} else if k.Reduce != ssa.Gone {
		k.repeat(sum, ssa.VectorStart)
	}
	for _, step := range k.Steps[:k.Invariants] {
		k.repeat(vectorRegister(step.Out), step.Arg)
	}
	test := c.NewLabel()
	c.Zero(scratch)
	c.Jump(Always, test)
	again := c.Here()
	for _, step := range k.Steps[k.Invariants:] {
		k.step(step)
	}
	c.OpImm(Add, S32, R(scratch), int32(k.Lanes))
	c.Bind(test)
	c.Op(Cmp, S32, scratch, c.operand(in, ssa.VectorCount))
	c.Jump(Below, again)
	if k.Reduce != ssa.Gone {
		k.gather(sum)
	}
	if c.ZeroUpperHalves(); k.Reduce == ssa.Gone {
		return
	}
	if c.FloatToBits(c.sizeOf(in.Type), in.out, sum); startsEmpty {
		c.Op([...]ALU{ssa.Add: Add, ssa.Xor: Xor}[k.Reduce], c.sizeOf(in.Type), in.out, c.operand(in, ssa.VectorStart))
	}
}

// gather reduces the lanes of sum to its first.
func (k kernel) gather(sum XMM) {
	const swapHalves, swapNeighbours = 0b01_00_11_10, 0b10_11_00_01
	op := lanewise(k.Reduce, k.in.Type)
	if k.isWide(k.in.Type) {
		k.YMMShuffleLongs(floatScratch, sum, swapHalves)
		k.Vex(op, false, sum, sum, X(floatScratch))
	}
	for _, order := range []uint8{swapHalves, swapNeighbours}[:S64/k.sizeOf(k.in.Type)] {
		k.VexShuffleInts(floatScratch, sum, order)
		k.Vex(op, false, sum, sum, X(floatScratch))
	}
}

func (k kernel) step(s ssa.KernelStep) {
	out, x, wide := vectorRegister(s.Out), vectorRegister(s.X), k.isWide(s.Type)
	switch s.Op {
	case ssa.Load:
		op := map[classfile.Kind]Packed{classfile.Byte: VectorSignedBytesToInts, classfile.Short: VectorSignedWordsToInts, classfile.Char: VectorWordsToInts}[s.Kind]
		if op == 0 {
			op = VectorLoad
		}
		k.Vex(op, wide, out, 0, k.elements(s))
	case ssa.Store:
		k.store(s, x, wide)
	case ssa.Shl, ssa.Shr, ssa.Sar:
		size := k.sizeOf(s.Type)
		k.VexShift([...]Shift{Shl, Shr, Sar}[s.Op-ssa.Shl], size, wide, out, x, uint8(s.Arg)&(size.Bits()-1))
	case ssa.Convert:
		op := map[[2]ssa.Type]Packed{
			{ssa.Int, ssa.Long}: VectorIntsToLongs, {ssa.Int, ssa.Float}: VectorIntsToFloats, {ssa.Int, ssa.Double}: VectorIntsToDoubles,
			{ssa.Float, ssa.Double}: VectorFloatsToDoubles, {ssa.Double, ssa.Float}: VectorDoublesToFloats,
		}[[2]ssa.Type{s.From, s.Type}]
		k.Vex(op, wide || k.isWide(s.From), out, 0, X(x))
	case ssa.Sqrt:
		k.Vex(lanewise(s.Op, s.Type), wide, out, 0, X(x))
	default:
		k.Vex(lanewise(s.Op, s.Type), wide, out, x, X(vectorRegister(s.Y)))
	}
}

func (k kernel) elements(s ssa.KernelStep) Operand {
	return Indexed(k.in.reg(s.Arg), scratch, uint8(bits.TrailingZeros(uint(s.Kind.Size()))), 0)
}

// store cuts lanes that are wider than the elements down first.
func (k kernel) store(s ssa.KernelStep, x XMM, wide bool) {
	const lowHalves, t = 0b10_00, floatScratch
	size := Size(s.Kind.Size())
	if size >= S32 {
		k.Vex(VectorLoad+1, wide, x, 0, k.elements(s))
		return
	}
	k.VexShift(Shl, S32, wide, t, x, 32-size.Bits())
	k.VexShift(Shr, S32, wide, t, t, 32-size.Bits())
	if k.Vex(VectorPackInts, wide, t, t, X(t)); wide {
		k.YMMShuffleLongs(t, t, lowHalves)
	}
	if size == S8 {
		k.Vex(VectorPackWords, false, t, t, X(t))
	}
	k.Vex(map[int]Packed{4: VectorStoreInt, 8: VectorStoreLong, 16: VectorLoad + 1}[k.Lanes*int(size)], false, t, 0, k.elements(s))
}
