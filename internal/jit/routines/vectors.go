package routines

import . "github.com/tare-vm/tare/internal/jit/amd64"

// width is how many bytes a vector instruction works on.
type width int32

const (
	half width = 8
	xmm  width = 16
	ymm  width = 32
)

// The vector registers: two for the data, and two for patterns that a routine sets up.
const (
	data, moreData        XMM = 0, 1
	pattern, otherPattern XMM = 2, 3
)

// Orders for shuffling four parts.
const swapHalves, swapNeighbours, swapMiddle, reverseFour = 0b01_00_11_10, 0b10_11_00_01, 0b11_01_10_00, 0b00_01_10_11

// pickZero in an order for VectorPickBytes gives a zero.
const pickZero = 0x80

// reversing returns the order for VectorPickBytes that reverses each run of size bytes, a power of two.
func reversing(size byte) []byte {
	order := make([]byte, xmm)
	for i := range order {
		order[i] = byte(i) ^ (size - 1)
	}
	return order
}

// These three need AVX.

func (r *routine) load128(dst XMM, src Operand)   { r.Vex(VectorLoad, false, dst, 0, src) }
func (r *routine) store128(dst Operand, src XMM)  { r.Vex(VectorLoad+1, false, src, 0, dst) }
func (r *routine) op128(op Packed, dst, x, y XMM) { r.Vex(op, false, dst, x, X(y)) }

func (r *routine) load(w width, dst XMM, src Operand) {
	switch w {
	case half:
		r.Vector(VectorLoadHalf, dst, src)
	case xmm:
		r.Vector(VectorLoad, dst, src)
	default:
		r.YMMUnary(VectorLoad, dst, src)
	}
}

func (r *routine) store(w width, dst Operand, src XMM) {
	switch w {
	case half:
		r.VectorStoreHalf(dst, src)
	case xmm:
		r.VectorStore(dst, src)
	default:
		r.YMMStore(dst, src)
	}
}

func (r *routine) apply(w width, op Packed, dst, src XMM) {
	if w == ymm {
		r.YMM(op, dst, dst, X(src))
	} else {
		r.Vector(op, dst, X(src))
	}
}

// spread fills 128 bits of dst with the element in RAX, and leaves 64 bits of that in RAX. It changes RCX.
func (r *routine) spread(dst XMM, e element) {
	if e.size() != S64 {
		r.Mov(e.size(), RAX, R(RAX))
		r.MovImm(RCX, int64(^uint64(0)/(1<<e.size().Bits()-1)))
		r.Imul(S64, RAX, R(RCX))
	}
	r.BitsToFloat(S64, dst, RAX)
	r.Vector(VectorZipLowLongs, dst, X(dst))
}

func equal(e element) Packed {
	if e.shift == 0 {
		return VectorEqualBytes
	}
	return VectorEqualWords
}

// search describes what find looks for.
type search struct {
	// probe looks at the block at position, and sets the top bit of each byte of data that is a hit.
	probe func(width)
	// inverted makes the other bytes the hits.
	inverted bool
	// patterns are the registers that probe reads, which spread has filled.
	patterns []XMM
}

// find looks for the first hit in count bytes, and goes on with position at it, or else goes to none.
// It reads up to 8 bytes before a shorter input, which in an array are its header at worst, and
// nothing beyond its end. It changes RAX and final.
func (r *routine) find(s search, none Label) {
	vectors, tiny, wideHit, hit := r.NewLabel(), r.NewLabel(), r.NewLabel(), r.NewLabel()
	hits := func(w width) {
		s.probe(w)
		all := int32(uint64(1)<<w - 1)
		if w == ymm {
			r.YMMUnary(VectorByteSigns, XMM(RAX), X(data))
		} else {
			r.Vector(VectorByteSigns, XMM(RAX), X(data))
		}
		if s.inverted {
			r.OpImm(Xor, S32, R(RAX), all)
		}
		r.OpImm(And, S32, R(RAX), all)
	}
	block := func(w width, to Label) func() {
		return func() {
			hits(w)
			r.Jump(NotEqual, to)
		}
	}
	r.OpImm(Cmp, S32, R(count), int32(xmm))
	r.Jump(AboveEqual, vectors)
	r.OpImm(Cmp, S32, R(count), int32(half))
	r.Jump(Below, tiny)
	r.Zero(position)
	block(half, hit)()
	r.Lea(S64, position, At(count, -int32(half)))
	block(half, hit)()
	r.Jump(Always, none)

	r.Bind(vectors)
	if r.avx2 {
		r.ifAtLeast(2*int32(ymm), func() {
			for _, p := range s.patterns {
				r.YMMUnary(VectorRepeatLong, p, X(p))
			}
			r.cover(int32(ymm), block(ymm, wideHit))
			r.ZeroUpperHalves()
			r.Jump(Always, none)
			r.Bind(wideHit)
			r.ZeroUpperHalves()
			r.Jump(Always, hit)
		})
	}
	r.cover(int32(xmm), block(xmm, hit))
	r.Jump(Always, none)

	r.Bind(tiny)
	r.Lea(S64, position, At(count, -int32(half)))
	hits(half)
	r.Unary(Neg, S32, R(position))
	r.ShiftCL(Shr, S32, RAX)
	r.MovImm(position, 0)
	r.Jump(Equal, none)

	r.Bind(hit)
	r.Count(Bsf, S32, RAX, R(RAX))
	r.Op(Add, S32, position, R(RAX))
}

// inBlocks covers count bytes with the widest blocks that suit, and returns. It goes on to the next
// instruction only if count is less than 8.
func (r *routine) inBlocks(block func(width), patterns ...XMM) {
	if r.avx2 {
		r.ifAtLeast(2*int32(ymm), func() {
			for _, p := range patterns {
				r.YMMUnary(VectorRepeatLong, p, X(p))
			}
			r.cover(int32(ymm), func() { block(ymm) })
			r.ZeroUpperHalves()
			r.done()
		})
	}
	for w := xmm; w >= half; w /= 2 {
		r.ifAtLeast(int32(w), func() {
			r.cover(int32(w), func() { block(w) })
			r.done()
		})
	}
}
