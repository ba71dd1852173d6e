package amd64

// More operations on vectors, of SSE2 unless marked. A word has 16 bits, an int 32 and a long 64.
const (
	VectorLoadHalf        = Packed(prefixF3 | 0x0f7e) // the low 64 bits; it clears the rest
	VectorEqualWords      = Packed(prefix66 | 0x0f75)
	VectorAddInts         = Packed(prefix66 | 0x0ffe)
	VectorAddLongs        = Packed(prefix66 | 0x0fd4)
	VectorAddWordsToLimit = Packed(prefix66 | 0x0fdd) // unsigned, and saturating
	VectorSumBytes        = Packed(prefix66 | 0x0ff6) // the absolute differences, summed in each long
	VectorDotWords        = Packed(prefix66 | 0x0ff5) // the products, summed in each int
	VectorZipLowBytes     = Packed(prefix66 | 0x0f60)
	VectorZipHighBytes    = Packed(prefix66 | 0x0f68)
	VectorZipLowLongs     = Packed(prefix66 | 0x0f6c)
	VectorPackWords       = Packed(prefix66 | 0x0f67) // to unsigned bytes, within each 128 bits
	VectorPackSignedWords = Packed(prefix66 | 0x0f63)
	VectorPackSignedInts  = Packed(prefix66 | 0x0f6b)
	VectorGreaterInts     = Packed(prefix66 | 0x0f66)
	VectorSubInts         = Packed(prefix66 | 0x0ffa)
	VectorSubLongs        = Packed(prefix66 | 0x0ffb)
	VectorIntsToFloats    = Packed(0x0f5b)
	VectorIntsToDoubles   = Packed(prefixF3 | 0x0fe6)
	VectorFloatsToDoubles = Packed(0x0f5a)
	VectorDoublesToFloats = Packed(prefix66 | 0x0f5a)
	VectorStoreInt        = Packed(prefix66 | 0x0f7e) // from the register to the memory, as is the next
	VectorStoreLong       = Packed(prefix66 | 0x0fd6)

	// These need SSE4.1.
	VectorMinInts           = Packed(prefix66 | 0x0f3839)
	VectorMaxInts           = Packed(prefix66 | 0x0f383d)
	VectorPackInts          = Packed(prefix66 | 0x0f382b) // to unsigned words, within each 128 bits
	VectorIntsToLongs       = Packed(prefix66 | 0x0f3825)
	VectorMulInts           = Packed(prefix66 | 0x0f3840)
	VectorSignedBytesToInts = Packed(prefix66 | 0x0f3821)
	VectorSignedWordsToInts = Packed(prefix66 | 0x0f3823)
	VectorBytesToWords      = Packed(prefix66 | 0x0f3830)
	VectorBytesToInts       = Packed(prefix66 | 0x0f3831)
	VectorWordsToInts       = Packed(prefix66 | 0x0f3833)

	// These are used only with AVX2.
	VectorGreaterLongs   = Packed(prefix66 | 0x0f3837)
	VectorLoadChosenInts = Packed(prefix66 | 0x0f388c) // those that are negative in x; it touches no others
	VectorRepeatInt      = Packed(prefix66 | 0x0f3858)
	VectorRepeatLong     = Packed(prefix66 | 0x0f3859)
)

// VectorStoreHalf copies the low 64 bits of src to memory.
func (a *Assembler) VectorStoreHalf(dst Operand, src XMM) {
	a.encode(prefix66|0x0fd6, 0, Reg(src), dst, 0)
}

// ShuffleInts sets each int of dst to the one of src that its two bits of order name.
func (a *Assembler) ShuffleInts(dst, src XMM, order uint8) {
	a.encode(prefix66|0x0f70, 0, Reg(dst), X(src), S8)
	a.Bytes(order)
}

// CRC32C adds src, of any size but S16, to the Castagnoli checksum in sum. It needs SSE4.2.
func (a *Assembler) CRC32C(size Size, sum Reg, src Operand) {
	a.sized(prefixF2|0x0f38f1, size, sum, src, 0)
}

// YMM sets all 256 bits of dst to x op y. Memory need not be aligned. It needs AVX2, and
// ZeroUpperHalves must follow before any instruction of SSE does.
func (a *Assembler) YMM(op Packed, dst, x XMM, y Operand) { a.vex(opcode(op), vex256, dst, x, y) }

// Vex is YMM if wide, and otherwise works on 128 bits and clears the rest. Where op has one source, x is 0.
func (a *Assembler) Vex(op Packed, wide bool, dst, x XMM, y Operand) {
	var flags byte
	if wide {
		flags = vex256
	}
	a.vex(opcode(op), flags, dst, x, y)
}

// PackedFloat returns the operation on each float or double that op is on one.
func PackedFloat(op Scalar, doubles bool) Packed {
	if doubles {
		return Packed(prefix66|0x0f00) | Packed(op)
	}
	return 0x0f00 | Packed(op)
}

// VexShift shifts each int or long of src by count bits. Sar exists only for ints.
func (a *Assembler) VexShift(op Shift, size Size, wide bool, dst, src XMM, count uint8) {
	a.Vex(Packed(prefix66|0x0f72)+Packed(size/S64), wide, [...]XMM{Shl: 6, Shr: 2, Sar: 4}[op], dst, X(src))
	a.Bytes(count)
}

// VexShuffleInts is ShuffleInts among instructions of AVX.
func (a *Assembler) VexShuffleInts(dst, src XMM, order uint8) {
	a.vex(prefix66|0x0f70, 0, dst, 0, X(src))
	a.Bytes(order)
}

// VexBitsToFloat is BitsToFloat of 64 bits among instructions of AVX.
func (a *Assembler) VexBitsToFloat(dst XMM, src Reg) { a.vex(prefix66|0x0f6e, vexW, dst, 0, R(src)) }

// YMMUnary is YMM for an operation with one source.
func (a *Assembler) YMMUnary(op Packed, dst XMM, src Operand) { a.YMM(op, dst, 0, src) }

// YMMStore copies all 256 bits of src to memory.
func (a *Assembler) YMMStore(dst Operand, src XMM) { a.YMMUnary(VectorLoad+1, src, dst) }

// YMMShuffleLongs sets each long of dst to the one of src that its two bits of order name.
func (a *Assembler) YMMShuffleLongs(dst, src XMM, order uint8) {
	a.vex(prefix66|0x0f3a00, vex256|vexW, dst, 0, X(src))
	a.Bytes(order)
}

// ZeroUpperHalves ends a stretch of code that uses 256-bit registers.
func (a *Assembler) ZeroUpperHalves() { a.Bytes(0xc5, 0xf8, 0x77) }

// FusedMultiplyAdd sets sum to x*y + sum, rounded once. It needs FMA.
func (a *Assembler) FusedMultiplyAdd(size Size, sum, x XMM, y Operand) {
	var flags byte
	if size == S64 {
		flags = vexW
	}
	a.vex(prefix66|0x0f38b9, flags, sum, x, y)
}

// ShiftBy sets dst to src shifted by the count in any register, and leaves the flags alone. It needs BMI.
func (a *Assembler) ShiftBy(op Shift, size Size, dst Reg, src Operand, count Reg) {
	a.vex([...]opcode{Shl: prefix66, Shr: prefixF2, Sar: prefixF3}[op]|0x0f38f7, vexW*byte(size/S64), XMM(dst), XMM(count), src)
}

// RotateRight sets dst to src rotated by a constant, and leaves the flags alone. It needs BMI.
func (a *Assembler) RotateRight(size Size, dst, src Reg, count uint8) {
	a.vex(prefixF2|0x0f3af0, vexW*byte(size/S64), XMM(dst), 0, R(src))
	a.Bytes(count)
}

// AndNot sets dst to x and the complement of y. It needs BMI.
func (a *Assembler) AndNot(size Size, dst Reg, x Operand, y Reg) {
	a.vex(0x0f38f2, vexW*byte(size/S64), XMM(dst), XMM(y), x)
}

// ClearLowest sets dst to src without its lowest bit that is set. It needs BMI.
func (a *Assembler) ClearLowest(size Size, dst Reg, src Operand) {
	a.vex(0x0f38f3, vexW*byte(size/S64), 1, XMM(dst), src)
}

const vexW, vex256 = 0x80, 0x04

// vex emits an instruction with the prefix that stands for its legacy prefix, its REX and its escape bytes.
func (a *Assembler) vex(op opcode, flags byte, reg, second XMM, rm Operand) {
	switch op &^ 0xffffff {
	case prefix66:
		flags |= 1
	case prefixF3:
		flags |= 2
	case prefixF2:
		flags |= 3
	}
	escape := byte(1)
	if op&0xff0000 != 0 {
		escape = 2 + byte(op>>9&1) // 0f38 or 0f3a
	}
	high := byte(reg&8<<4) | byte(rm.index&8<<3|rm.base&8<<2)
	a.Bytes(0xc4, ^high&0xe0|escape, flags|^byte(second)&15<<3)
	rm.base, rm.index = rm.base&^8, rm.index&^8
	a.encode(op&0xff, 0, Reg(reg&7), rm, 0)
}
