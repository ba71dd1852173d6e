package amd64

// Scalar is an operation on one float (S32) or double (S64).
type Scalar uint8

// The operations. FloatLoad from memory clears the rest of the register, and FloatResize converts
// from the given size to the other.
const (
	FloatLoad   Scalar = 0x10
	FloatSqrt   Scalar = 0x51
	FloatAdd    Scalar = 0x58
	FloatMul    Scalar = 0x59
	FloatResize Scalar = 0x5a
	FloatSub    Scalar = 0x5c
	FloatDiv    Scalar = 0x5e
)

// Packed is an operation on all 128 bits. Only VectorLoad accepts memory that is not aligned.
type Packed opcode

// The operations.
const (
	VectorLoad        Packed = 0x0f10
	VectorLoadAligned Packed = 0x0f28
	VectorHighHalves  Packed = 0x0f12 // between registers: the high half of src to the low half of dst
	VectorAnd         Packed = 0x0f54
	VectorOr          Packed = 0x0f56
	VectorXor         Packed = 0x0f57
	VectorEqualBytes  Packed = Packed(prefix66 | 0x0f74)
	// VectorByteSigns sets the general register numbered dst to the top bit of each byte.
	VectorByteSigns Packed = Packed(prefix66 | 0x0fd7)
)

// Rounding is a direction for Round.
type Rounding uint8

// The directions.
const (
	ToNearest Rounding = iota
	Down
	Up
)

func scalar(size Size, op Scalar) opcode {
	if size == S64 {
		return prefixF2 | 0x0f00 | opcode(op)
	}
	return prefixF3 | 0x0f00 | opcode(op)
}

// Float sets dst to dst op src, or to op of src.
func (a *Assembler) Float(op Scalar, size Size, dst XMM, src Operand) {
	a.encode(scalar(size, op), 0, Reg(dst), src, 0)
}

// FloatStore copies src to memory.
func (a *Assembler) FloatStore(size Size, dst Operand, src XMM) { a.Float(FloatLoad+1, size, src, dst) }

// FloatCompare sets the flags as an unsigned comparison does; NaN sets Parity, Below and Equal.
func (a *Assembler) FloatCompare(size Size, x XMM, y Operand) {
	op := opcode(0x0f2e)
	if size == S64 {
		op |= prefix66
	}
	a.encode(op, 0, Reg(x), y, 0)
}

// IntToFloat converts an integer.
func (a *Assembler) IntToFloat(to, from Size, dst XMM, src Operand) {
	a.encode(scalar(to, 0x2a), wide(from), Reg(dst), src, 0)
}

// FloatToInt truncates. What does not fit becomes the least integer.
func (a *Assembler) FloatToInt(to, from Size, dst Reg, src Operand) {
	a.encode(scalar(from, 0x2c), wide(to), dst, src, 0)
}

// BitsToFloat copies the bits of src to dst.
func (a *Assembler) BitsToFloat(size Size, dst XMM, src Reg) {
	a.encode(prefix66|0x0f6e, wide(size), Reg(dst), R(src), 0)
}

// FloatToBits copies the bits of src to dst.
func (a *Assembler) FloatToBits(size Size, dst Reg, src XMM) {
	a.encode(prefix66|0x0f7e, wide(size), Reg(src), R(dst), 0)
}

// Round rounds the double in x to an integer. It needs SSE4.1.
func (a *Assembler) Round(direction Rounding, x XMM) {
	const quiet = 8
	a.encode(prefix66|0x0f3a0b, 0, Reg(x), X(x), S8)
	a.Bytes(byte(direction) | quiet)
}

// Vector sets dst to dst op src, or to op of src.
func (a *Assembler) Vector(op Packed, dst XMM, src Operand) {
	a.encode(opcode(op), 0, Reg(dst), src, 0)
}

// VectorStore copies all of src to memory.
func (a *Assembler) VectorStore(dst Operand, src XMM) { a.Vector(VectorLoad+1, src, dst) }

// FloatRemainder sets the memory at x to the remainder of x / y, with the sign of x. It changes RAX.
func (a *Assembler) FloatRemainder(size Size, x, y Operand) {
	const load, storeAndPop, incomplete = 0, 3, 0x400
	op := opcode(0xd9)
	if size == S64 {
		op = 0xdd
	}
	a.encode(op, 0, load, y, 0)
	a.encode(op, 0, load, x, 0)
	again := a.Here()
	a.Bytes(0xd9, 0xf8, 0xdf, 0xe0) // fprem; fnstsw ax
	a.TestImm(S32, R(RAX), incomplete)
	a.Jump(NotEqual, again)
	a.encode(op, 0, storeAndPop, x, 0)
	a.Bytes(0xdd, 0xd8) // fstp st0
}

// InsertHighHalf sets the upper 64 bits of dst. It needs SSE4.1.
func (a *Assembler) InsertHighHalf(dst XMM, src Reg) {
	const rexW, pinsrq = 0x48, 0x22
	a.Bytes(0x66, rexW|byte(dst>>3)<<2|byte(src>>3), 0x0f, 0x3a, pinsrq, 0xc0|byte(dst&7)<<3|byte(src&7), 1)
}
