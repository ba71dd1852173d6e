package routines

import (
	"math"
	"slices"

	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// A quicksort with no branch on the data. Floating point is sorted as integer keys, which the library
// allows because it has set NaN and -0.0 aside. A race may spoil the order, and never leads out of the range.
const (
	maxSorted = 1 << 18
	// A range that starts with a run of this length is left to the library, which may find more and merge them.
	leastRun = 16
	// rankedVectors hold a range that is short enough to be sorted by counting.
	rankedVectors = 4
	rankedBytes   = rankedVectors * int32(ymm)

	rangeStart, rangeEnd = first, second
	pivot                = R8
	// pending points at the latest of the ranges that wait, which lie under RSP. Each is the longer of two, so they are few.
	pending = R11
	random  = R13
)

// rankedCopy is where the elements of a short range stand while they are put in their places.
var rankedCopy = At(RSP, -rankedBytes)

// sort does DualPivotQuicksort.sort(sorter, array, bits, low, high).
func (r *routine) sort(e element, floating bool) {
	wholeRange := func() {
		r.countBetween(3, 4)
		r.span(rangeStart, 1, 3, e)
		r.Lea(S64, rangeEnd, Indexed(rangeStart, count, e.shift, 0))
	}
	wholeRange()
	r.atMost(count, maxSorted)
	r.ifAtLeast(rankedBytes>>e.shift+1, func() {
		r.declineRun(e)
		r.ReadClock() // no input can be made to suit the pivots
		r.Lea(S64, random, Indexed(RAX, RAX, 0, 1))
	})
	if floating {
		r.flipKeys(e)
	}
	r.quicksort(e)
	r.ZeroUpperHalves()
	if floating {
		wholeRange()
		r.flipKeys(e)
	}
	r.done()
}

func (r *routine) declineRun(e element) {
	const rises, falls = R9, R10
	r.Zero(rises)
	r.Zero(falls)
	r.MovImm(position, leastRun)
	pair, later := r.Here(), Indexed(rangeStart, position, e.shift, 0)
	r.Mov(e.size(), RAX, later.Plus(-int32(e.size())))
	r.Op(Cmp, e.size(), RAX, later)
	r.Cmov(Less, S32, rises, R(position))
	r.Cmov(Greater, S32, falls, R(position))
	r.Unary(Dec, S32, R(position))
	r.Jump(NotEqual, pair)
	r.Imul(S32, rises, R(falls))
	r.Test(S32, rises, R(rises))
	r.Jump(Equal, r.decline)
}

// eachOfRange emits a loop that runs body with cursor at each element of the range.
func (r *routine) eachOfRange(e element, cursor Reg, body func()) {
	test := r.NewLabel()
	r.Mov(S64, cursor, R(rangeStart))
	r.Jump(Always, test)
	loop := r.Here()
	body()
	r.OpImm(Add, S64, R(cursor), int32(e.size()))
	r.Bind(test)
	r.Op(Cmp, S64, cursor, R(rangeEnd))
	r.Jump(Below, loop)
}

// flipKeys turns floating point into integers of the same order, or back.
func (r *routine) flipKeys(e element) {
	r.eachOfRange(e, position, func() {
		r.Mov(e.size(), RAX, At(position, 0))
		r.Shift(Sar, e.size(), RAX, e.size().Bits()-1)
		r.Shift(Shr, e.size(), RAX, 1)
		r.OpTo(Xor, e.size(), At(position, 0), RAX)
	})
}

func (r *routine) quicksort(e element) {
	const boundary = R9
	long, ties, sorted := r.NewLabel(), r.NewLabel(), r.NewLabel()
	r.Lea(S64, pending, rankedCopy.Plus(-int32(S64)))
	r.StoreImm(S64, At(pending, 0), 0)
	next := r.Here()
	r.Mov(S64, count, R(rangeEnd))
	r.Op(Sub, S64, count, R(rangeStart))
	r.OpImm(Cmp, S64, R(count), rankedBytes)
	r.Jump(Above, long)
	r.sortByRank(e)
	r.Mov(S64, rangeStart, At(pending, 0))
	r.Test(S64, rangeStart, R(rangeStart))
	r.Jump(Equal, sorted)
	r.Mov(S64, rangeEnd, At(pending, 8))
	r.OpImm(Add, S64, R(pending), 16)
	r.Jump(Always, next)

	r.Bind(long)
	r.choosePivot(e)
	r.partition(e, boundary, Less)
	r.Op(Cmp, S64, boundary, R(rangeStart))
	r.Jump(Equal, ties)
	r.OpImm(Sub, S64, R(pending), 16)
	r.Lea(S64, RAX, Indexed(rangeStart, rangeEnd, 0, 0))
	r.Shift(Shr, S64, RAX, 1)
	r.Op(Cmp, S64, boundary, R(RAX))
	for i, end := range [...]Reg{rangeStart, rangeEnd} {
		waits := [...]Cond{Above, BelowEqual}[i]
		r.Mov(S64, RAX, R(boundary))
		r.Cmov(waits, S64, RAX, R(end))
		r.Store(S64, At(pending, int32(8*i)), RAX)
		r.Cmov(waits, S64, end, R(boundary))
	}
	r.Jump(Always, next)

	r.Bind(ties) // the pivot is the least, so its equals are in place once they come first
	r.partition(e, boundary, LessEqual)
	r.Mov(S64, rangeStart, R(boundary))
	r.Jump(Always, next)
	r.Bind(sorted)
}

// choosePivot takes the median of three elements at random from a range of count bytes.
func (r *routine) choosePivot(e element) {
	const multiplier = 0x5851f42d
	low, middle, high := R9, pivot, R10
	for _, sample := range [...]Reg{low, middle, high} {
		r.ImulImm(S32, random, R(random), multiplier)
		r.Mov(S32, RAX, R(random))
		r.Imul(S64, RAX, R(count))
		r.Shift(Shr, S64, RAX, 32+e.shift)
		r.Mov(e.size(), sample, Indexed(rangeStart, RAX, e.shift, 0))
	}
	r.Mov(S64, RAX, R(low))
	r.Op(Cmp, e.size(), low, R(high))
	r.Cmov(Greater, S64, low, R(high))
	r.Cmov(Greater, S64, high, R(RAX))
	r.Op(Cmp, e.size(), middle, R(low))
	r.Cmov(Less, S64, middle, R(low))
	r.Op(Cmp, e.size(), middle, R(high))
	r.Cmov(Greater, S64, middle, R(high))
}

// partition moves the elements that compare with the pivot as cond says to the front, and sets boundary after them.
func (r *routine) partition(e element, boundary Reg, cond Cond) {
	const cursor, step = R10, RDX
	r.Mov(S64, boundary, R(rangeStart))
	r.eachOfRange(e, cursor, func() {
		r.Mov(e.size(), RAX, At(cursor, 0))
		r.Mov(e.size(), RCX, At(boundary, 0))
		r.Zero(step)
		r.Op(Cmp, e.size(), RAX, R(pivot))
		r.Set(cond, step)
		r.Store(e.size(), At(cursor, 0), RCX)
		r.Store(e.size(), At(boundary, 0), RAX)
		r.Lea(S64, boundary, Indexed(boundary, step, e.shift, 0))
	})
}

// sortByRank sorts a range of count bytes. An element goes to the first free place after those of all that are less.
func (r *routine) sortByRank(e element) {
	const (
		elements, masks, key XMM = 0, rankedVectors, 2 * rankedVectors
		valid, free, cursor      = R8, R9, R10
	)
	repeat, greater := VectorRepeatInt, VectorGreaterInts
	if e == longs {
		repeat, greater = VectorRepeatLong, VectorGreaterLongs
	}
	bitForEachInt := func(dst Reg) {
		r.YMM(VectorPackSignedInts, masks, masks, X(masks+1))
		r.YMM(VectorPackSignedInts, masks+2, masks+2, X(masks+3))
		r.YMM(VectorPackSignedWords, masks, masks, X(masks+2))
		r.YMMUnary(VectorByteSigns, XMM(dst), X(masks))
	}
	window := append(slices.Repeat([]byte{math.MaxUint8}, int(rankedBytes)), make([]byte, rankedBytes)...)
	r.Lea(S64, RAX, r.constant(window))
	r.Op(Sub, S64, RAX, R(count))
	for i := range XMM(rankedVectors) {
		offset := int32(i) * int32(ymm)
		r.YMMUnary(VectorLoad, masks+i, At(RAX, rankedBytes+offset))
		r.YMM(VectorLoadChosenInts, elements+i, masks+i, At(rangeStart, offset))
		r.YMMStore(rankedCopy.Plus(offset), elements+i)
	}
	bitForEachInt(valid)
	r.MovImm(free, -1)
	r.Lea(S64, count, rankedCopy)
	r.Op(Sub, S64, count, R(rangeStart))
	r.eachOfRange(e, cursor, func() {
		original := Indexed(cursor, count, 0, 0)
		r.YMMUnary(repeat, key, original)
		for i := range XMM(rankedVectors) {
			r.YMM(greater, masks+i, key, X(elements+i))
		}
		bitForEachInt(RAX)
		r.Op(And, S32, RAX, R(valid))
		r.Count(Popcnt, S32, RAX, R(RAX))
		r.Shift(Shr, S32, RAX, e.shift-ints.shift)
		r.ShiftBy(Shr, S64, RCX, R(free), RAX)
		r.Count(Tzcnt, S64, RCX, R(RCX))
		r.Op(Add, S32, RAX, R(RCX))
		r.ClearBitAt(S64, free, RAX)
		r.Mov(e.size(), RCX, original)
		r.Store(e.size(), Indexed(rangeStart, RAX, e.shift, 0), RCX)
	})
}
