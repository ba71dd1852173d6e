package routines

import (
	"slices"

	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// Base64 (RFC 4648) turns a group of three bytes into four digits. Both routines take an input, its start and its end,
// an output and its start, and whether the alphabet is that for URLs. They work on eight groups at a time, then on one.

const (
	base64Letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
	base64Tables  = R9
	base64Groups  = 8
)

// chooseTables sets base64Tables to those of the wanted alphabet.
func (r *routine) chooseTables(of func(alphabet string) []byte) {
	r.Lea(S64, base64Tables, r.constant(of(base64Letters+"+/")))
	r.Lea(S64, RAX, r.constant(of(base64Letters+"-_")))
	r.OpImm(Cmp, S32, r.argument(6), 0)
	r.Cmov(NotEqual, S64, base64Tables, R(RAX))
}

func base64Row(n int32) Operand { return At(base64Tables, n*int32(ymm)) }

// everyInt returns a wide vector with v in each int.
func everyInt(v uint32) []byte { return slices.Repeat(littleEndian(v), int(ymm)/4) }

func everyByte(v byte) []byte { return everyInt(uint32(v) * 0x01010101) }

// divideByThree works on an unsigned int. It changes RAX.
func (r *routine) divideByThree(n Reg) {
	r.MovImm(RAX, (1<<33+1)/3)
	r.Imul(S64, n, R(RAX))
	r.Shift(Shr, S64, n, 33)
}

// eachGroups runs body for some groups at a time while count, which is in groups, is at least least.
func (r *routine) eachGroups(groups, least, in, out int32, body func()) {
	again := r.Here()
	r.ifAtLeast(least, func() {
		body()
		r.OpImm(Add, S64, R(first), groups*in)
		r.OpImm(Add, S64, R(second), groups*out)
		r.OpImm(Sub, S32, R(count), groups)
		r.Jump(Always, again)
	})
}

// encodingTables returns a row with the distance from a value to its digit in each of the alphabet's runs, and the alphabet.
func encodingTables(alphabet string) []byte {
	distances := make([]byte, xmm)
	for value, digit := range []byte(alphabet) {
		distances[min(value/26, 1)+max(value-51, 0)] = digit - byte(value)
	}
	return slices.Concat(distances, distances, []byte(alphabet))
}

func (r *routine) base64Encode() {
	const (
		groups              = R10
		values, part, digit = 2, 3, 4
		// margin is how much a wide load takes on each side of its groups, so that each half gets four.
		margin = 4
	)
	r.countBetween(2, 3)
	r.countBytes(bytes)
	r.Lea(S32, groups, At(count, 2))
	r.divideByThree(groups)
	r.Lea(S32, count, Indexed(groups, groups, 1, 0))
	r.span(first, 1, 2, bytes)
	r.Lea(S32, count, Indexed(NoReg, groups, 2, 0))
	r.span(second, 4, 5, bytes)
	r.notWithin(second, first)
	r.notWithin(first, second)
	r.Mov(S32, count, R(groups))
	r.chooseTables(encodingTables)

	var order []byte // it makes each group a number of 24 bits
	for group := range byte(base64Groups) {
		at := (margin + 3*group) % byte(xmm)
		order = append(order, at+2, at+1, at, pickZero)
	}
	r.eachGroups(base64Groups, base64Groups+2, 3, 4, func() {
		r.YMMUnary(VectorLoad, data, At(first, -margin))
		r.YMM(VectorPickBytes, data, data, r.constant(order))
		r.VexShift(Shr, S32, true, values, data, 18)
		for i, move := range [...]struct {
			op   Shift
			bits uint8
		}{{Shr, 4}, {Shl, 10}, {Shl, 24}} {
			r.VexShift(move.op, S32, true, part, data, move.bits)
			r.YMM(VectorAnd, part, part, r.constant(everyInt(0x3f00<<(8*i))))
			r.YMM(VectorOr, values, values, X(part))
		}
		r.YMM(VectorSubBytesToZero, part, values, r.constant(everyByte(51)))
		r.YMM(VectorGreaterBytes, digit, values, r.constant(everyByte(25)))
		r.YMM(VectorSubBytes, part, part, X(digit))
		r.YMMUnary(VectorLoad, digit, base64Row(0))
		r.YMM(VectorPickBytes, digit, digit, X(part))
		r.YMM(VectorAddBytes, digit, digit, X(values))
		r.YMMStore(At(second, 0), digit)
	})
	r.ZeroUpperHalves()
	r.eachGroups(1, 1, 3, 4, func() {
		r.Mov(S32, RAX, At(first, -1))
		r.Bswap(S32, RAX)
		for i := int32(3); i >= 0; i-- {
			r.Mov(S32, RCX, R(RAX))
			r.OpImm(And, S32, R(RCX), 63)
			r.Mov(S8, RCX, Indexed(base64Tables, RCX, 0, int32(ymm)))
			r.Store(S8, At(second, i), RCX)
			r.Shift(Shr, S32, RAX, 6)
		}
	})
	r.done()
}

// The rows of the tables for decoding.
const (
	rowOfDigits    = iota // by the low four bits of a character: a bit for each high four that make it a digit
	rowOfDistances        // by the high four bits: from a digit to its value, unless it is the last
	rowOfLastDigit
	rowOfValues // by the character: its value, or -1
)

func decodingTables(alphabet string) []byte {
	digits, distances, values := make([]byte, xmm), make([]byte, xmm), slices.Repeat([]byte{0xff}, 256)
	for value, digit := range slices.Backward([]byte(alphabet)) {
		digits[digit&15] |= 1 << (digit >> 4)
		distances[digit>>4] = byte(value) - digit
		values[digit] = byte(value)
	}
	return slices.Concat(digits, digits, distances, distances, everyByte(alphabet[63]), values)
}

// base64Decode returns how many bytes it has written. It stops at a group with a character that is no digit, and
// where the output or maxBytes ends: its caller goes on from there.
func (r *routine) base64Decode() {
	const (
		room, start            = R8, R10
		low, high, found, bits = 2, 3, 4, 5
		mostGroups             = maxBytes / 4
		thirdLong              = 2
	)
	r.Zero(count)
	r.span(second, 4, 5, bytes)
	r.Mov(S32, room, R(RCX))
	r.countBetween(2, 3)
	r.span(first, 1, 2, bytes)
	r.notWithin(second, first)
	r.divideByThree(room)
	r.Shift(Shr, S32, count, 2)
	r.MovImm(RAX, mostGroups)
	for _, limit := range [...]Reg{room, RAX} {
		r.Op(Cmp, S32, count, R(limit))
		r.Cmov(Above, S32, count, R(limit))
	}
	r.Mov(S64, start, R(second))
	r.chooseTables(decodingTables)

	order, bitOf := slices.Repeat([]byte{pickZero}, int(xmm)), make([]byte, xmm)
	for i := range byte(12) {
		order[i] = i/3*4 + 2 - i%3
	}
	for i := range 8 {
		bitOf[i] = 1 << i
	}
	lookUp := func(dst XMM, row Operand, index XMM) {
		r.YMMUnary(VectorLoad, dst, row)
		r.YMM(VectorPickBytes, dst, dst, X(index))
	}
	singly, end := r.NewLabel(), r.NewLabel()
	r.eachGroups(base64Groups, base64Groups, 4, 3, func() {
		fourBits := r.constant(everyByte(15))
		r.YMMUnary(VectorLoad, data, At(first, 0))
		r.YMM(VectorAnd, low, data, fourBits)
		r.VexShift(Shr, S32, true, high, data, 4)
		r.YMM(VectorAnd, high, high, fourBits)
		lookUp(found, base64Row(rowOfDigits), low)
		lookUp(bits, r.constant(slices.Repeat(bitOf, 2)), high)
		r.YMM(VectorAnd, found, found, X(bits))
		r.YMM(VectorEqualBytes, found, found, r.constant(everyByte(0)))
		r.YMMUnary(VectorByteSigns, XMM(RAX), X(found))
		r.Test(S32, RAX, R(RAX))
		r.Jump(NotEqual, singly)

		lookUp(bits, base64Row(rowOfDistances), high)
		r.YMM(VectorEqualBytes, found, data, base64Row(rowOfLastDigit))
		r.YMM(VectorAddBytes, data, data, X(bits))
		r.YMM(VectorOr, data, data, X(found))
		r.YMM(VectorAnd, data, data, r.constant(everyByte(63)))
		r.YMM(VectorDotBytes, data, data, r.constant(everyInt(0x01_40_01_40)))
		r.YMM(VectorDotWords, data, data, r.constant(everyInt(0x0001_1000)))
		r.YMM(VectorPickBytes, data, data, r.constant(slices.Repeat(order, 2)))
		r.YMMUnary(VectorLoad, bits, r.constant(littleEndian(0, 1, 2, 4, 5, 6, 3, 7)))
		r.YMM(VectorPickIntsOfOther, data, bits, X(data))
		r.store128(At(second, 0), data)
		r.YMMShuffleLongs(data, data, thirdLong)
		r.Vex(VectorStoreLong, false, data, 0, At(second, int32(xmm)))
	})
	r.Bind(singly)
	r.ZeroUpperHalves()
	r.eachGroups(1, 1, 4, 3, func() {
		r.Zero(RAX)
		for i := range int32(4) {
			r.Mov(S8, RCX, At(first, i))
			r.MovSigned(S8, RCX, Indexed(base64Tables, RCX, 0, rowOfValues*int32(ymm)))
			r.Shift(Shl, S32, RAX, 6)
			r.Op(Or, S32, RAX, R(RCX))
		}
		r.Jump(Sign, end)
		for i := int32(2); i >= 0; i-- {
			r.Store(S8, At(second, i), RAX)
			r.Shift(Shr, S32, RAX, 8)
		}
	})
	r.Bind(end)
	r.Mov(S64, RAX, R(second))
	r.Op(Sub, S64, RAX, R(start))
	r.done()
}
