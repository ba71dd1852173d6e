package codegen

import (
	"math"

	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// operands returns the first two arguments in the order in which they are best taken.
func (in instruction) operands() (first, second int) {
	if in.Op.Is(ssa.Commutative) && in.isOut(1) {
		return 1, 0
	}
	return 0, 1
}

func (c *Generator) integerBinary(in instruction) {
	size := c.sizeOf(in.Type)
	x, y := in.operands()
	constant, isConstant := c.immediate(in, y, size)
	switch in.Op {
	case ssa.AndNot:
		c.AndNot(size, in.out, c.operand(in, 0), in.reg(1))
		c.noteFlags(in)
	case ssa.AddScaled:
		c.Lea(size, in.out, Indexed(in.reg(0), in.reg(1), in.Scale, 0))
	case ssa.Div, ssa.Rem:
		c.divide(in, size)
	case ssa.MulHigh, ssa.MulHighUnsigned:
		c.bitsTo(RAX, in, 0)
		c.Unary([...]Unary{ImulWide, MulWide}[in.Op-ssa.MulHigh], size, c.operand(in, 1))
		c.Mov(size, in.out, R(RDX))
	case ssa.Shl, ssa.Shr, ssa.Sar, ssa.Rol:
		op := [...]Shift{Shl, Shr, Sar, Rol}[in.Op-ssa.Shl]
		if !isConstant && c.shiftsFreely(in.Node) {
			c.ShiftBy(op, size, in.out, c.operand(in, 0), in.reg(1))
			return
		}
		if op == Rol && isConstant && in.inRegister(0) && c.Features().Has(BMI) {
			c.RotateRight(size, in.out, in.reg(0), uint8(-constant)&(size.Bits()-1))
			return
		}
		if !isConstant {
			c.bitsTo(RCX, in, 1)
		}
		if c.bitsTo(in.out, in, 0); isConstant {
			c.Shift(op, size, in.out, uint8(constant)&(size.Bits()-1))
		} else {
			c.ShiftCL(op, size, in.out)
		}
	case ssa.Mul:
		switch {
		case isConstant && in.inRegister(x) && (constant == 3 || constant == 5 || constant == 9):
			c.Lea(size, in.out, Indexed(in.reg(x), in.reg(x), uint8(constant/4+1), 0))
		case isConstant:
			c.ImulImm(size, in.out, c.operand(in, x), constant)
		default:
			c.bitsTo(in.out, in, x)
			c.Imul(size, in.out, c.operand(in, y))
		}
	default:
		c.simple(in, size, x, y)
	}
}

// shiftsFreely reports whether the count of a shift may be in any register.
func (c *Generator) shiftsFreely(n *ssa.Node) bool { return n.Op != ssa.Rol && c.Features().Has(BMI) }

func (c *Generator) simple(in instruction, size Size, x, y int) {
	op := [...]ALU{ssa.Add: Add, ssa.Sub: Sub, ssa.And: And, ssa.Or: Or, ssa.Xor: Xor}[in.Op]
	constant, isConstant := c.immediate(in, y, size)
	switch apart := in.inRegister(x) && !in.isOut(x); {
	case op == Add && apart && isConstant:
		c.Lea(size, in.out, At(in.reg(x), constant))
	case op == Add && apart && in.inRegister(y):
		c.Lea(size, in.out, Indexed(in.reg(x), in.reg(y), 0, 0))
	case op == And && c.g.IsConst(in.args[y], 1<<32-1):
		c.Mov(S32, in.out, c.operand(in, x))
	case op == And && isConstant && (constant == 0xff || constant == 0xffff):
		c.Mov(S8+Size(constant>>15), in.out, c.operand(in, x))
	case isConstant:
		c.bitsTo(in.out, in, x)
		c.OpImm(op, size, R(in.out), constant)
		c.noteFlags(in)
	case in.isOut(y) && !in.isOut(x):
		c.Unary(Neg, size, R(in.out))
		c.Op(Add, size, in.out, c.operand(in, x))
	default:
		c.bitsTo(in.out, in, x)
		c.Op(op, size, in.out, c.operand(in, y))
		c.noteFlags(in)
	}
}

// noteFlags records that the last instruction has told whether its result is zero.
func (c *Generator) noteFlags(in instruction) {
	c.flagged, c.flaggedAt = in.step.Value, c.Assembler.Mark()
}

func (c *Generator) divide(in instruction, size Size) {
	done := c.NewLabel()
	c.bitsTo(RAX, in, 0)
	c.OpImm(Cmp, size, R(in.reg(1)), -1)
	c.ColdIf(Equal, func() { // the processor would trap on the least integer
		c.Unary(Neg, size, R(RAX))
		c.Zero(RDX)
		c.Jump(Always, done)
	})
	c.ExtendRAX(size)
	c.Unary(Idiv, size, R(in.reg(1)))
	c.Bind(done)
	c.Mov(size, in.out, R([...]Reg{RAX, RDX}[in.Op-ssa.Div]))
}

func (c *Generator) floatBinary(in instruction) {
	size, out := c.sizeOf(in.Type), XMM(in.out)
	if in.Op == ssa.Rem {
		x, y := At(RSP, -8), At(RSP, -16)
		c.floatTo(floatScratch, in, 0)
		c.FloatStore(size, x, floatScratch)
		c.FloatStore(size, y, XMM(in.reg(1)))
		c.FloatRemainder(size, x, y)
		c.Float(FloatLoad, size, out, x)
		return
	}
	x, y := in.operands()
	right := c.operand(in, y)
	if in.isOut(y) && !in.isOut(x) {
		c.floatTo(floatScratch, in, y)
		right = X(floatScratch)
	}
	c.floatTo(out, in, x)
	c.Float([...]Scalar{FloatAdd, FloatSub, FloatMul, FloatDiv}[in.Op-ssa.Add], size, out, right)
}

func (c *Generator) floatUnary(in instruction) {
	size, out := c.sizeOf(in.Type), XMM(in.out)
	c.floatTo(out, in, 0)
	switch sign := int64(1) << (size.Bits() - 1); in.Op {
	case ssa.Neg:
		c.Float(FloatLoad, size, floatScratch, c.literal(sign))
		c.Vector(VectorXor, out, X(floatScratch))
	case ssa.Abs:
		c.Float(FloatLoad, size, floatScratch, c.literal(sign-1))
		c.Vector(VectorAnd, out, X(floatScratch))
	case ssa.Sqrt:
		c.Float(FloatSqrt, size, out, X(out))
	default:
		c.Round(Rounding(in.Aux), out)
	}
}

func (c *Generator) unary(in instruction) {
	size := c.sizeOf(c.typeOf(in, 0))
	switch op := in.Op; {
	case op == ssa.Convert:
		c.convert(in, size, c.sizeOf(in.Type))
	case op == ssa.Bits && in.Type.IsFloat():
		if in.inRegister(0) {
			c.BitsToFloat(size, XMM(in.out), in.reg(0))
		} else {
			c.Float(FloatLoad, size, XMM(in.out), c.operand(in, 0))
		}
	case in.Type.IsFloat():
		c.floatUnary(in)
	case op == ssa.ClearLowest:
		c.ClearLowest(size, in.out, c.operand(in, 0))
		c.noteFlags(in)
	case op == ssa.Narrow:
		c.LoadValue(in.Kind, in.out, c.operand(in, 0))
	case op == ssa.BitCount, (op == ssa.LeadingZeros || op == ssa.TrailingZeros) && c.Features().Has(BMI):
		c.Count([...]Count{Lzcnt, Tzcnt, Popcnt}[op-ssa.LeadingZeros], size, in.out, c.operand(in, 0))
	case op == ssa.TrailingZeros:
		c.MovImm(scratch, int64(size.Bits()))
		c.Count(Bsf, size, in.out, c.operand(in, 0))
		c.Cmov(Equal, S32, in.out, R(scratch))
	case op == ssa.LeadingZeros:
		c.MovImm(scratch, 2*int64(size.Bits())-1)
		c.Count(Bsr, size, in.out, c.operand(in, 0))
		c.Cmov(Equal, S32, in.out, R(scratch))
		c.OpImm(Xor, S32, R(in.out), int32(size.Bits())-1)
	default:
		c.bitsTo(in.out, in, 0)
		c.adjust(in, size)
	}
}

// adjust finishes the operations that start from a copy of their argument.
func (c *Generator) adjust(in instruction, size Size) {
	switch out := R(in.out); in.Op {
	case ssa.Neg:
		c.Unary(Neg, size, out)
	case ssa.SwapBytes:
		c.Bswap(size, in.out)
	case ssa.Raise:
		c.OpImm(Cmp, size, out, int32(in.Aux))
		c.OpImm(Adc, size, out, 0)
	case ssa.Lower: // zero, which is null, stays
		c.Lea(size, scratch, At(in.out, -1))
		c.OpImm(Cmp, size, R(scratch), int32(in.Aux))
		c.OpImm(Sbb, size, out, 0)
	}
}

func (c *Generator) convert(in instruction, from, to Size) {
	source, out := R(in.reg(0)), XMM(in.out)
	switch isFloat := c.typeOf(in, 0).IsFloat(); {
	case isFloat && in.Type.IsFloat():
		c.floatTo(out, in, 0)
		c.Float(FloatResize, from, out, X(out))
	case in.Type.IsFloat():
		c.Vector(VectorXor, out, X(out)) // the conversion would wait for the register's old value
		c.IntToFloat(to, from, out, source)
	case isFloat:
		c.FloatToInt(to, from, in.out, source)
		c.OpImm(Cmp, to, R(in.out), 1)
		c.serveIf(Overflow, func() { // the least integer is also the answer for NaN and for large positive values
			negative := c.NewLabel()
			c.Zero(scratch)
			c.FloatCompare(from, XMM(in.reg(0)), c.literal(0))
			c.Cmov(Parity, to, in.out, R(scratch))
			c.Jump(Below, negative)
			c.Unary(Not, to, R(in.out))
			c.Bind(negative)
		})
	case in.isOut(0) && c.isNatural(in.args[0]):
	case to == S64:
		c.MovSigned(S32, in.out, source)
	default:
		c.Mov(S32, in.out, source)
	}
}

// isNatural reports whether a register that holds an integer holds it both as an Int and as a Long.
func (c *Generator) isNatural(v ssa.Value) bool {
	low, high := c.g.Range(v)
	return low >= 0 && high <= math.MaxUint32
}

func (c *Generator) threeWay(in instruction) {
	t := c.typeOf(in, 0)
	x, y, size := in.reg(0), in.reg(1), c.sizeOf(t)
	if !t.IsFloat() {
		c.Op(Cmp, size, x, R(y))
		c.Set(Greater, in.out)
		c.Set(Less, scratch)
		c.Op(Sub, S8, in.out, R(scratch))
		c.LoadValue(classfile.Byte, in.out, R(in.out))
		return
	}
	if in.Aux > 0 { // to the processor NaN is below
		x, y = y, x
	}
	c.Zero(in.out)
	c.FloatCompare(size, XMM(x), R(y))
	c.Set(Above, in.out)
	if c.OpImm(Sbb, S32, R(in.out), 0); in.Aux > 0 {
		c.Unary(Neg, S32, R(in.out))
	}
}
