package amd64

// ALU is an integer operation with two operands.
type ALU uint8

// The operations.
const (
	Add ALU = iota
	Or
	Adc
	Sbb
	And
	Sub
	Xor
	Cmp
)

// Shift is a shift or a rotation.
type Shift uint8

// The shifts.
const (
	Rol Shift = 0
	Ror Shift = 1
	Shl Shift = 4
	Shr Shift = 5
	Sar Shift = 7
)

// Unary is an integer operation with one explicit operand. The last four also use RDX and RAX.
type Unary uint16

// The operations.
const (
	Inc     Unary = 0xff << 8
	Dec     Unary = 0xff<<8 | 1
	Not     Unary = 0xf7<<8 | 2
	Neg     Unary = 0xf7<<8 | 3
	MulWide Unary = 0xf7<<8 | 4
	// ImulWide is signed, as Idiv is.
	ImulWide Unary = 0xf7<<8 | 5
	Div      Unary = 0xf7<<8 | 6
	Idiv     Unary = 0xf7<<8 | 7
)

// Count is an operation that counts or finds bits. Only Bsf and Bsr exist on every processor.
type Count opcode

// The operations.
const (
	Bsf    Count = 0x0fbc
	Bsr    Count = 0x0fbd
	Tzcnt  Count = Count(prefixF3) | Bsf
	Lzcnt  Count = Count(prefixF3) | Bsr
	Popcnt Count = Count(prefixF3 | 0x0fb8)
)

// Mov copies src to dst. Narrow values are zero-extended.
func (a *Assembler) Mov(size Size, dst Reg, src Operand) {
	switch size {
	case S8:
		a.encode(0x0fb6, byteRex(src), dst, src, 0)
	case S16:
		a.encode(0x0fb7, 0, dst, src, 0)
	default:
		a.encode(0x8b, wide(size), dst, src, 0)
	}
}

// MovSigned copies src to dst, extending 8 or 16 bits to 32, and 32 to 64.
func (a *Assembler) MovSigned(from Size, dst Reg, src Operand) {
	switch from {
	case S8:
		a.encode(0x0fbe, byteRex(src), dst, src, 0)
	case S16:
		a.encode(0x0fbf, 0, dst, src, 0)
	default:
		a.encode(0x63, rexW, dst, src, 0)
	}
}

// MovImm sets all of dst to v, and leaves the flags alone.
func (a *Assembler) MovImm(dst Reg, v int64) {
	switch {
	case v == int64(uint32(v)):
		a.inOpcode(0, dst, 0xb8)
		a.int32(int32(v))
	case FitsInt32(v):
		a.StoreImm(S64, R(dst), int32(v))
	default:
		a.inOpcode(rexW, dst, 0xb8)
		a.int32(int32(v))
		a.int32(int32(v >> 32))
	}
}

// Zero clears dst, and changes the flags.
func (a *Assembler) Zero(dst Reg) { a.Op(Xor, S32, dst, R(dst)) }

// Store copies src to dst.
func (a *Assembler) Store(size Size, dst Operand, src Reg) { a.sized(0x89, size, src, dst, 0) }

// StoreImm sets dst to v, sign-extended.
func (a *Assembler) StoreImm(size Size, dst Operand, v int32) { a.withImmediate(0xc7, size, 0, dst, v) }

func (a *Assembler) withImmediate(op opcode, size Size, reg Reg, rm Operand, v int32) {
	a.sized(op, size, reg, rm, min(size, S32))
	a.immediate(min(size, S32), v)
}

// Lea sets dst to the address of src.
func (a *Assembler) Lea(size Size, dst Reg, src Operand) { a.encode(0x8d, wide(size), dst, src, 0) }

// Op sets dst to dst op src.
func (a *Assembler) Op(op ALU, size Size, dst Reg, src Operand) {
	a.sized(opcode(op<<3|3), size, dst, src, 0)
}

// OpTo is Op with the destination in memory.
func (a *Assembler) OpTo(op ALU, size Size, dst Operand, src Reg) {
	a.sized(opcode(op<<3|1), size, src, dst, 0)
}

// OpImm sets dst to dst op v.
func (a *Assembler) OpImm(op ALU, size Size, dst Operand, v int32) {
	if size != S8 && fitsInt8(v) {
		a.sized(0x83, size, Reg(op), dst, S8)
		a.Bytes(byte(v))
	} else {
		a.withImmediate(0x81, size, Reg(op), dst, v)
	}
}

// Test sets the flags from x & y.
func (a *Assembler) Test(size Size, x Reg, y Operand) { a.sized(0x85, size, x, y, 0) }

// TestImm sets the flags from x & v.
func (a *Assembler) TestImm(size Size, x Operand, v int32) { a.withImmediate(0xf7, size, 0, x, v) }

// Unary applies op to x.
func (a *Assembler) Unary(op Unary, size Size, x Operand) {
	a.sized(opcode(op>>8), size, Reg(op&7), x, 0)
}

// Imul multiplies dst by src.
func (a *Assembler) Imul(size Size, dst Reg, src Operand) { a.encode(0x0faf, wide(size), dst, src, 0) }

// ImulImm sets dst to src * v.
func (a *Assembler) ImulImm(size Size, dst Reg, src Operand, v int32) {
	if fitsInt8(v) {
		a.sized(0x6b, size, dst, src, S8)
		a.Bytes(byte(v))
	} else {
		a.withImmediate(0x69, size, dst, src, v)
	}
}

// ExtendRAX fills RDX with the sign of RAX, as a division needs.
func (a *Assembler) ExtendRAX(size Size) {
	if size == S64 {
		a.Bytes(rexW)
	}
	a.Bytes(0x99)
}

// Shift shifts dst by count bits. A count of zero emits nothing.
func (a *Assembler) Shift(op Shift, size Size, dst Reg, count uint8) {
	if count == 1 {
		a.sized(0xd1, size, Reg(op), R(dst), 0)
	} else if count != 0 {
		a.sized(0xc1, size, Reg(op), R(dst), S8)
		a.Bytes(count)
	}
}

// ShiftCL shifts dst by the count in RCX.
func (a *Assembler) ShiftCL(op Shift, size Size, dst Reg) { a.sized(0xd3, size, Reg(op), R(dst), 0) }

// Count sets dst to op of src.
func (a *Assembler) Count(op Count, size Size, dst Reg, src Operand) {
	a.encode(opcode(op), wide(size), dst, src, 0)
}

// Bswap reverses the bytes of r.
func (a *Assembler) Bswap(size Size, r Reg) { a.inOpcode(wide(size), r, 0x0f, 0xc8) }

// FlipBit inverts one bit of x, and leaves its old value in the carry flag.
func (a *Assembler) FlipBit(size Size, x Operand, bit uint8) { a.bitOp(7, size, x, bit) }

// ClearBit clears one bit of x, and leaves its old value in the carry flag.
func (a *Assembler) ClearBit(size Size, x Operand, bit uint8) { a.bitOp(6, size, x, bit) }

// SetBit sets one bit of x, and leaves its old value in the carry flag.
func (a *Assembler) SetBit(size Size, x Operand, bit uint8) { a.bitOp(5, size, x, bit) }

// TestBit sets the carry flag to the bit of x that a register numbers, modulo the size.
func (a *Assembler) TestBit(size Size, x, bit Reg) { a.encode(0x0fa3, wide(size), bit, R(x), 0) }

// ClearBitAt clears the bit of x that a register numbers, modulo the size.
func (a *Assembler) ClearBitAt(size Size, x, bit Reg) { a.encode(0x0fb3, wide(size), bit, R(x), 0) }

func (a *Assembler) bitOp(op Reg, size Size, x Operand, bit uint8) {
	a.encode(0x0fba, wide(size), op, x, S8)
	a.Bytes(bit)
}

// Set sets the low byte of dst to whether cond holds.
func (a *Assembler) Set(cond Cond, dst Reg) {
	a.encode(0x0f90|opcode(cond), byteRex(R(dst)), 0, R(dst), 0)
}

// Cmov copies src to dst if cond holds.
func (a *Assembler) Cmov(cond Cond, size Size, dst Reg, src Operand) {
	a.encode(0x0f40|opcode(cond), wide(size), dst, src, 0)
}

// Lock makes the next instruction atomic.
func (a *Assembler) Lock() { a.Bytes(0xf0) }

// Xchg swaps x and y, atomically if x is in memory.
func (a *Assembler) Xchg(size Size, x Operand, y Reg) { a.sized(0x87, size, y, x, 0) }

// Xadd adds src to dst, and leaves the old dst in src.
func (a *Assembler) Xadd(size Size, dst Operand, src Reg) { a.sized(0x0fc1, size, src, dst, 0) }

// Cmpxchg stores src in dst if that equals RAX, and otherwise loads dst into RAX.
func (a *Assembler) Cmpxchg(size Size, dst Operand, src Reg) { a.sized(0x0fb1, size, src, dst, 0) }

// Fence orders earlier stores before later loads.
func (a *Assembler) Fence() {
	a.Lock()
	a.OpImm(Or, S32, At(RSP, -64), 0)
}

// Push pushes 64 bits.
func (a *Assembler) Push(src Operand) {
	if src.form == inRegister {
		a.inOpcode(0, src.base, 0x50)
	} else {
		a.encode(0xff, 0, 6, src, 0)
	}
}

// PushImm pushes v, sign-extended.
func (a *Assembler) PushImm(v int32) {
	if fitsInt8(v) {
		a.Bytes(0x6a, byte(v))
	} else {
		a.Bytes(0x68)
		a.int32(v)
	}
}

// Pop pops 64 bits.
func (a *Assembler) Pop(dst Operand) {
	if dst.form == inRegister {
		a.inOpcode(0, dst.base, 0x58)
	} else {
		a.encode(0x8f, 0, 0, dst, 0)
	}
}

// Call calls the address in target.
func (a *Assembler) Call(target Operand) { a.encode(0xff, 0, 2, target, 0) }

// JumpTo goes to the address in target.
func (a *Assembler) JumpTo(target Operand) { a.encode(0xff, 0, 4, target, 0) }

// Ret returns, and then drops bytes from the stack.
func (a *Assembler) Ret(bytes int) {
	if bytes == 0 {
		a.Bytes(0xc3)
	} else {
		a.Bytes(0xc2, byte(bytes), byte(bytes>>8))
	}
}

// Leave undoes push rbp; mov rbp, rsp.
func (a *Assembler) Leave() { a.Bytes(0xc9) }

// Pause tells the processor that this is a spinning loop.
func (a *Assembler) Pause() { a.Bytes(0xf3, 0x90) }

// ReadClock sets RAX and RDX to the low and the high half of the processor's count of cycles.
func (a *Assembler) ReadClock() { a.Bytes(0x0f, 0x31) }

// RetCarry returns with the carry flag set or clear.
func (a *Assembler) RetCarry(set bool) {
	const clc, stc = 0xf8, 0xf9
	if set {
		a.Bytes(stc)
	} else {
		a.Bytes(clc)
	}
	a.Ret(0)
}

// RepMovsb copies RCX bytes from RSI to RDI, upward.
func (a *Assembler) RepMovsb() { a.Bytes(0xf3, 0xa4) }

// RepStosb fills RCX bytes at RDI with the low byte of RAX.
func (a *Assembler) RepStosb() { a.Bytes(0xf3, 0xaa) }
