package routines

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// hashWhole is hashCode(T[]) of Arrays and of the string classes.
func (r *routine) hashWhole(e element, initial int64) {
	r.array(first, count, 0, e)
	r.MovImm(RAX, initial)
	r.hash(e)
}

// vectorizedHashCode takes (array, from, length, initial, type).
func (r *routine) vectorizedHashCode() {
	const tBoolean, tChar, tByte, tShort, tInt = 4, 5, 8, 9, 10 // as in newarray
	const arrayShift = R9
	r.array(first, count, 0, bytes)
	r.LoadClass(arrayShift, headerAt(first))
	r.Mov(S8, arrayShift, masm.Record(arrayShift, masm.RecordElementShift))
	for _, c := range [...]struct {
		basicType int32
		element
	}{{tBoolean, latin1}, {tChar, utf16}, {tChar, chars}, {tByte, bytes}, {tShort, shorts}, {tInt, ints}} {
		other, shift := r.NewLabel(), int32(c.shift)
		if c.inBytes {
			shift = 0
		}
		r.OpImm(Cmp, S32, r.argument(4), c.basicType)
		r.Jump(NotEqual, other)
		r.OpImm(Cmp, S32, R(arrayShift), shift)
		r.Jump(NotEqual, other)
		r.Mov(S32, count, r.argument(2))
		r.span(first, 0, 1, c.element)
		r.Mov(S32, RAX, r.argument(3))
		r.hash(c.element)
		r.Bind(other)
	}
}

func powerOf31(n int) int32 {
	power := int32(1)
	for range n {
		power *= 31
	}
	return power
}

// hash returns the polynomial hash of count elements at first, starting from RAX.
func (r *routine) hash(e element) {
	const term, unrolled = R9, 4
	at := func(i int) Operand { return Indexed(first, position, e.shift, int32(i)<<e.shift) }
	r.atMost(count, maxBytes/4)
	r.Zero(position)
	few := r.NewLabel()
	if r.avx2 {
		r.OpImm(Cmp, S32, R(count), hashBlock)
		r.Jump(Below, few)
		var powers [hashBlock + 1]uint32
		for i := range powers {
			powers[i] = uint32(powerOf31(hashBlock - i))
		}
		r.hashBlocks(e, at, r.constant(littleEndian(powers[:]...)))
	}
	r.Bind(few)
	for _, step := range [...]int{unrolled, 1} {
		r.repeat(int32(step), func() {
			r.ImulImm(S32, RAX, R(RAX), powerOf31(step))
			for i := range step {
				r.loadElement(e, term, at(i))
				if weight := powerOf31(step - 1 - i); weight != 1 {
					r.ImulImm(S32, term, R(term), weight)
				}
				r.Op(Add, S32, RAX, R(term))
			}
		})
	}
	r.done()
}

const hashLanes, hashSums, hashBlock = 8, 4, hashLanes * hashSums

// hashBlocks keeps a hash for each place in a block, and adds them up with their weights at the end.
// The table has the powers of 31 from hashBlock down.
func (r *routine) hashBlocks(e element, at func(int) Operand, weights Operand) {
	const factor, term, powers = XMM(hashSums), XMM(hashSums + 1), R10
	widen := map[element]Packed{
		latin1: VectorBytesToInts, bytes: VectorSignedBytesToInts, utf16: VectorWordsToInts, chars: VectorWordsToInts,
		shorts: VectorSignedWordsToInts, ints: VectorLoad,
	}[e]
	r.Lea(S64, powers, weights)
	r.YMMUnary(VectorRepeatInt, factor, At(powers, 0))
	for sum := range XMM(hashSums) {
		r.apply(ymm, VectorXor, sum, sum)
	}
	r.repeat(hashBlock, func() {
		r.ImulImm(S32, RAX, R(RAX), powerOf31(hashBlock))
		for sum := range XMM(hashSums) {
			r.apply(ymm, VectorMulInts, sum, factor)
			r.YMMUnary(widen, term, at(hashLanes*int(sum)))
			r.apply(ymm, VectorAddInts, sum, term)
		}
	})
	for sum := range XMM(hashSums) {
		r.YMM(VectorMulInts, sum, sum, At(powers, int32(S32)+int32(ymm)*int32(sum)))
		if sum != 0 {
			r.apply(ymm, VectorAddInts, 0, sum)
		}
	}
	r.YMMShuffleLongs(term, 0, swapHalves)
	r.apply(ymm, VectorAddInts, 0, term)
	r.ZeroUpperHalves()
	r.sumInts(R9, 0, term)
	r.Op(Add, S32, RAX, R(R9))
}

// sumInts sets dst to the sum of the four ints in x. It changes x and temp.
func (r *routine) sumInts(dst Reg, x, temp XMM) {
	for _, order := range [...]uint8{swapHalves, swapNeighbours} {
		r.ShuffleInts(temp, x, order)
		r.apply(xmm, VectorAddInts, x, temp)
	}
	r.FloatToBits(S32, dst, x)
}
