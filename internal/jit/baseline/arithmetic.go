package baseline

import (
	"math/bits"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
)

func isFloat(kind classfile.Kind) bool { return kind == classfile.Float || kind == classfile.Double }

func (c *Compiler) arithmetic(op bytecode.Op) {
	if op >= bytecode.Ishl {
		kind := typeAt((op - bytecode.Ishl) % 2)
		if n := (op - bytecode.Ishl) / 2; n < 3 {
			c.shift([...]Shift{Shl, Sar, Shr}[n], kind)
		} else {
			c.binary([...]ALU{And, Or, Xor}[n-3], kind)
		}
		return
	}
	kind := typeAt((op - bytecode.Iadd) % 4)
	switch family := op - (op-bytecode.Iadd)%4; {
	case family == bytecode.Ineg:
		c.negate(kind)
	case isFloat(kind) && family == bytecode.Irem:
		c.floatRemainder(kind)
	case isFloat(kind):
		c.floatBinary([...]Scalar{FloatAdd, FloatSub, FloatMul, FloatDiv}[(op-bytecode.Iadd)/4], kind)
	case family == bytecode.Iadd:
		c.binary(Add, kind)
	case family == bytecode.Isub:
		c.binary(Sub, kind)
	case family == bytecode.Imul:
		c.multiply(kind)
	default:
		c.divide(kind, family == bytecode.Irem)
	}
}

func (c *Compiler) binary(op ALU, kind classfile.Kind) {
	n, size := kind.Slots(), c.sizeOf(kind)
	var dst Reg
	if constant, ok := c.constantAt(c.top(n)); ok {
		dst = c.own(c.top(2*n), kind)
		c.OpImm(op, size, R(dst), constant)
	} else {
		right := c.operand(c.top(n), kind)
		dst = c.own(c.top(2*n), kind)
		c.Op(op, size, dst, right)
	}
	c.replace(2*n, kind, dst)
}

func (c *Compiler) multiply(kind classfile.Kind) {
	n, size := kind.Slots(), c.sizeOf(kind)
	var dst Reg
	if constant, ok := c.constantAt(c.top(n)); ok {
		dst = c.own(c.top(2*n), kind)
		if constant > 0 && constant&(constant-1) == 0 {
			c.Shift(Shl, size, dst, uint8(bits.TrailingZeros32(uint32(constant))))
		} else {
			c.ImulImm(size, dst, R(dst), constant)
		}
	} else {
		right := c.operand(c.top(n), kind)
		dst = c.own(c.top(2*n), kind)
		c.Imul(size, dst, right)
	}
	c.replace(2*n, kind, dst)
}

func (c *Compiler) shift(op Shift, kind classfile.Kind) {
	slots, size := kind.Slots()+1, c.sizeOf(kind)
	dst := c.own(c.top(slots), kind)
	if count, ok := c.constantAt(c.top(1)); ok {
		c.Shift(op, size, dst, uint8(count)&(size.Bits()-1))
	} else {
		c.move(RCX, c.top(1), S32)
		c.ShiftCL(op, size, dst)
	}
	c.replace(slots, kind, dst)
}

func (c *Compiler) negate(kind classfile.Kind) {
	n, size := kind.Slots(), c.sizeOf(kind)
	dst := c.own(c.top(n), kind)
	if isFloat(kind) {
		c.FlipBit(size, R(dst), size.Bits()-1)
	} else {
		c.Unary(Neg, size, R(dst))
	}
	c.replace(n, kind, dst)
}

func (c *Compiler) divide(kind classfile.Kind, remainder bool) {
	n, size := kind.Slots(), c.sizeOf(kind)
	divisor, isConstant := c.constantAt(c.top(n))
	if isConstant && divisor > 1 {
		c.divideByConstant(kind, divisor, remainder)
		return
	}
	c.claimRAX()
	c.move(RCX, c.top(n), size)
	c.move(RAX, c.top(2*n), size)
	byZero, done := c.exit(), c.NewLabel()
	c.Lea(size, RDX, At(RCX, 1))
	c.OpImm(Cmp, size, R(RDX), 1)
	c.ColdIf(BelowEqual, func() { // the processor would trap on the least integer over -1
		c.Jump(Equal, byZero)
		c.Unary(Neg, size, R(RAX))
		c.Jump(Always, done)
	})
	c.ExtendRAX(size)
	c.Unary(Idiv, size, R(RCX))
	c.Bind(done)
	if remainder {
		c.Mov(size, RAX, R(RDX))
	}
	c.replace(2*n, kind, RAX)
}

// divideByConstant multiplies by the reciprocal, rounded up, and adds one to a negative quotient.
func (c *Compiler) divideByConstant(kind classfile.Kind, divisor int32, remainder bool) {
	n, size, log := kind.Slots(), c.sizeOf(kind), uint8(bits.Len32(uint32(divisor-1)))
	if kind == classfile.Long {
		c.claimRAX()
	}
	x := c.own(c.top(2*n), kind)
	if kind == classfile.Long {
		reciprocal, _ := bits.Div64(1<<(log-1), 0, uint64(divisor))
		c.MovImm(RAX, int64(reciprocal+1))
		c.Unary(ImulWide, S64, R(x))
		c.Op(Add, S64, RDX, R(x))
		c.Shift(Sar, S64, RDX, log-1)
	} else {
		c.MovSigned(S32, RDX, R(x))
		c.MovImm(RCX, 1<<(31+log)/int64(divisor)+1)
		c.Imul(S64, RDX, R(RCX))
		c.Shift(Sar, S64, RDX, 31+log)
	}
	sign := x
	if remainder {
		sign = RCX
		c.Mov(size, sign, R(x))
	}
	c.Shift(Shr, size, sign, size.Bits()-1)
	c.Op(Add, size, sign, R(RDX))
	if remainder {
		c.ImulImm(size, RCX, R(RCX), divisor)
		c.Op(Sub, size, x, R(RCX))
	}
	c.replace(2*n, kind, x)
}

func (c *Compiler) floatBinary(op Scalar, kind classfile.Kind) {
	n := kind.Slots()
	right := c.floatOperand(c.top(n), kind)
	dst := c.ownFloat(c.top(2*n), kind)
	c.Float(op, c.sizeOf(kind), dst, right)
	c.replaceByFloat(2*n, kind, dst)
}

func (c *Compiler) floatRemainder(kind classfile.Kind) {
	n, size := kind.Slots(), c.sizeOf(kind)
	c.flush()
	x := c.stackOperand(c.top(2 * n))
	c.FloatRemainder(size, x, c.stackOperand(c.top(n)))
	c.Mov(size, RAX, x)
	c.replace(2*n, kind, RAX)
}

func (c *Compiler) convert(op bytecode.Op) {
	const sources, results = "IIIJJJFFFDDDIII", "JFDIFDIJDIJFBCS"
	from, to := classfile.Kind(sources[op-bytecode.I2l]), classfile.Kind(results[op-bytecode.I2l])
	n := from.Slots()
	i := c.top(n)
	switch {
	case isFloat(from) && isFloat(to):
		x := c.ownFloat(i, from)
		c.Float(FloatResize, c.sizeOf(from), x, X(x))
		c.replaceByFloat(n, to, x)
	case isFloat(from):
		c.truncate(from, to)
	case isFloat(to):
		src, x := c.operand(i, from), c.allocFloat()
		c.Vector(VectorXor, x, X(x)) // the conversion would wait for the register's old value
		c.IntToFloat(c.sizeOf(to), c.sizeOf(from), x, src)
		c.replaceByFloat(n, to, x)
	case to == classfile.Int:
		c.drop(1)
		if v := &c.stack[i]; v.Place == compiled.Constant {
			v.Bits = int64(int32(v.Bits))
		}
	case to == classfile.Long:
		if constant, ok := c.constantAt(i); ok {
			c.drop(1)
			c.pushConstant(to, int64(constant))
			return
		}
		r := c.load(i, from)
		dst := c.target(i, r)
		c.MovSigned(S32, dst, R(r))
		c.replace(1, to, dst)
	default:
		c.narrow(to)
	}
}

// narrow cuts the top value down to the range of a kind, if that is smaller than an int's.
func (c *Compiler) narrow(kind classfile.Kind) {
	if size := kind.Size(); size == 0 || size >= 4 {
		return
	}
	if constant, ok := c.constantAt(c.top(1)); ok && (constant == 0 || constant == 1) {
		return
	}
	r := c.own(c.top(1), classfile.Int)
	if kind == classfile.Boolean {
		c.OpImm(And, S32, R(r), 1)
	} else {
		c.LoadValue(kind, r, R(r))
	}
	c.replace(1, kind, r)
}

// truncate mends the processor's answer for NaN and for large positive values.
func (c *Compiler) truncate(from, to classfile.Kind) {
	size, floatSize := c.sizeOf(to), c.sizeOf(from)
	x, dst, done := c.loadFloat(c.top(from.Slots()), from), c.alloc(), c.NewLabel()
	c.FloatToInt(size, floatSize, dst, X(x))
	c.OpImm(Cmp, size, R(dst), 1)
	c.ColdIf(Overflow, func() {
		c.Zero(RCX)
		c.Vector(VectorXor, masm.FloatTemp, X(masm.FloatTemp))
		c.FloatCompare(floatSize, x, X(masm.FloatTemp))
		c.Cmov(Parity, size, dst, R(RCX))
		c.Jump(Below, done)
		c.Unary(Not, size, R(dst))
		c.Jump(Always, done)
	})
	c.Bind(done)
	c.replace(from.Slots(), to, dst)
}
