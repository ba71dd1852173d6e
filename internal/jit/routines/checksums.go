package routines

import (
	"hash/crc32"

	"github.com/tare-vm/tare/internal/class"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/mem"
)

// takesEnd reports whether a checksum's method takes the end of its input rather than the length.
func takesEnd(m *class.Method) bool { return m.Class.Name == "java/util/zip/CRC32C" }

// The inputs set first and count from the arguments that follow the sum so far.

func (r *routine) inputByte() {
	r.Lea(S64, first, r.argument(1))
	r.MovImm(count, 1)
}

func (r *routine) inputArray() {
	r.inputCount()
	r.span(first, 1, 2, bytes)
}

func (r *routine) inputBuffer() {
	r.inputCount()
	r.MovSigned(S32, first, r.argument(3))
	r.Op(Add, S64, first, r.argument(1))
}

func (r *routine) inputCount() {
	last := int(r.method.ArgSlots) - 1
	if takesEnd(r.method) {
		r.countBetween(last-1, last)
	} else {
		r.Mov(S32, count, r.argument(last))
	}
}

func (r *routine) crc32C() {
	r.atMost(count, maxBytes)
	r.Mov(S32, RAX, r.argument(0))
	r.Zero(position)
	for _, size := range [...]Size{S64, S8} {
		r.repeat(int32(size), func() { r.CRC32C(size, RAX, here(first)) })
	}
	r.done()
}

// crc32 takes eight bytes at a time, with a table for each.
func (r *routine) crc32() {
	const (
		// maxTableInput is where Go's carry-less multiplication wins, in spite of the crossing.
		maxTableInput       = 256
		word, index, tables = R9, R10, second
		entries, slices     = 256, 8
	)
	// Each table is the one before it, followed by a zero byte.
	values := append(make([]uint32, 0, slices*entries), crc32.IEEETable[:]...)
	for i := range (slices - 1) * entries {
		values = append(values, values[i]>>8^values[byte(values[i])])
	}
	entry := func(slice int32) Operand { return Indexed(tables, index, 2, slice*entries*int32(S32)) }
	r.atMost(count, maxTableInput)
	r.Lea(S64, tables, r.constant(littleEndian(values...)))
	r.Mov(S32, RAX, r.argument(0))
	r.Unary(Not, S32, R(RAX))
	r.Zero(position)
	r.repeat(slices, func() {
		r.Mov(S64, word, here(first))
		r.Op(Xor, S64, word, R(RAX))
		r.Zero(RAX)
		for slice := int32(slices - 1); slice >= 0; slice-- {
			r.Mov(S8, index, R(word))
			r.Shift(Shr, S64, word, 8)
			r.Op(Xor, S32, RAX, entry(slice))
		}
	})
	r.repeat(1, func() {
		r.Op(Xor, S8, RAX, here(first))
		r.Mov(S8, index, R(RAX))
		r.Shift(Shr, S32, RAX, 8)
		r.Op(Xor, S32, RAX, entry(0))
	})
	r.Unary(Not, S32, R(RAX))
	r.done()
}

// adler32 keeps both sums wide enough to reduce them only at the end.
func (r *routine) adler32() {
	const (
		maxInput, modulus = 1 * mem.MiB, 65521 // a longer input would overflow the weighted sum
		low, high, term   = R9, R10, second

		zero, sum, earlier, weighted, lowWeights, highWeights XMM = 2, 3, 4, 5, 6, 7
	)
	few := r.NewLabel()
	r.atMost(count, maxInput)
	r.Mov(S16, low, r.argument(0))
	r.Mov(S16, high, r.argument(0).Plus(int32(S16)))
	r.Zero(position)
	r.OpImm(Cmp, S32, R(count), int32(xmm))
	r.Jump(Below, few)

	var weights []byte // of 16 bits each
	for weight := byte(xmm); weight > 0; weight-- {
		weights = append(weights, weight, 0)
	}
	r.Lea(S64, RAX, r.constant(weights))
	r.load(xmm, lowWeights, At(RAX, 0))
	r.load(xmm, highWeights, At(RAX, int32(xmm)))
	for _, x := range [...]XMM{zero, sum, earlier, weighted} {
		r.apply(xmm, VectorXor, x, x)
	}
	r.repeat(int32(xmm), func() {
		r.load(xmm, data, here(first))
		r.apply(xmm, VectorAddLongs, earlier, sum)
		for i, zip := range [...]Packed{VectorZipLowBytes, VectorZipHighBytes} {
			r.apply(xmm, VectorLoad, moreData, data)
			r.apply(xmm, zip, moreData, zero)
			r.apply(xmm, VectorDotWords, moreData, lowWeights+XMM(i))
			r.apply(xmm, VectorAddInts, weighted, moreData)
		}
		r.apply(xmm, VectorSumBytes, data, zero)
		r.apply(xmm, VectorAddLongs, sum, data)
	})
	r.Mov(S64, term, R(low))
	r.Imul(S64, term, R(position))
	r.Op(Add, S64, high, R(term))
	r.sumInts(term, weighted, data)
	r.Op(Add, S64, high, R(term))
	for range 2 {
		r.FloatToBits(S64, term, earlier)
		r.ImulImm(S64, term, R(term), int32(xmm))
		r.Op(Add, S64, high, R(term))
		r.ShuffleInts(earlier, earlier, swapHalves)
	}
	r.sumInts(term, sum, data)
	r.Op(Add, S64, low, R(term))

	r.Bind(few)
	r.repeat(1, func() {
		r.Mov(S8, term, here(first))
		r.Op(Add, S64, low, R(term))
		r.Op(Add, S64, high, R(low))
	})
	r.MovImm(RCX, modulus)
	for _, total := range [...]Reg{low, high} {
		r.Mov(S64, RAX, R(total))
		r.Zero(RDX)
		r.Unary(Div, S64, R(RCX))
		r.Mov(S32, total, R(RDX))
	}
	r.Shift(Shl, S32, high, 16)
	r.Lea(S32, RAX, Indexed(high, low, 0, 0))
	r.done()
}
