package routines

import . "github.com/tare-vm/tare/internal/jit/amd64"

const maxASCII, maxLatin1 = 0x7f, 0xff

// spans sets up (src, srcFrom, dst, dstFrom, length) for two different arrays.
func (r *routine) spans(from, to element) {
	r.Mov(r.RefSize(), RAX, r.argument(0))
	r.Op(Cmp, r.RefSize(), RAX, r.argument(2))
	r.Jump(Equal, r.decline)
	r.Mov(S32, count, r.argument(4))
	r.atMost(count, maxBytes/2)
	r.span(first, 0, 1, from)
	r.span(second, 2, 3, to)
}

func charAt(start Reg) Operand { return Indexed(start, position, 1, 0) }

// copySingly copies count elements from first to second, and changes their width.
func (r *routine) copySingly(from, to element) {
	r.Zero(position)
	r.repeat(1, func() {
		r.loadElement(from, RAX, Indexed(first, position, from.shift, 0))
		r.Store(to.size(), Indexed(second, position, to.shift, 0), RAX)
	})
}

func (r *routine) inflate(to element) {
	r.spans(latin1, to)
	if r.avx2 {
		r.ifAtLeast(int32(ymm), func() {
			r.cover(int32(xmm), func() {
				r.YMMUnary(VectorBytesToWords, data, here(first))
				r.store(ymm, charAt(second), data)
			})
			r.ZeroUpperHalves()
			r.done()
		})
	}
	r.ifAtLeast(int32(half), func() {
		r.apply(xmm, VectorXor, pattern, pattern)
		r.cover(int32(half), func() {
			r.load(half, data, here(first))
			r.apply(xmm, VectorZipLowBytes, data, pattern)
			r.store(xmm, charAt(second), data)
		})
		r.done()
	})
	r.copySingly(latin1, to)
	r.done()
}

// encode copies chars to bytes up to the first that is above a limit, and returns how many.
func (r *routine) encode(from element, limit int64) {
	r.narrow(from, limit, func() { r.Mov(S32, RAX, R(count)) })
}

// compress is encode for Latin-1, but in JDK 17 it returns 0 unless it copies all.
func (r *routine) compress(from element) {
	const jdk17 = 61
	r.narrow(from, maxLatin1, func() {
		r.Mov(S32, RAX, R(count))
		if r.method.Class.File.Major <= jdk17 {
			r.Zero(RCX)
			r.Op(Cmp, S32, RAX, r.argument(4))
			r.Cmov(NotEqual, S32, RAX, R(RCX))
		}
	})
}

// narrow does the work of encode. It calls result with count at the number of chars that it has copied.
func (r *routine) narrow(from element, limit int64, result func()) {
	all, copied := r.NewLabel(), r.NewLabel()
	r.spans(from, latin1)
	r.countBytes(from)
	r.MovImm(RAX, 0x7fff-limit) // added to a char above the limit, it sets the top bit
	r.spread(pattern, from)
	r.MovImm(RAX, 0x8000)
	r.spread(otherPattern, from)
	r.find(search{patterns: []XMM{pattern, otherPattern}, probe: func(w width) {
		r.load(w, data, here(first))
		r.apply(w, VectorAddWordsToLimit, data, pattern)
		r.apply(w, VectorAnd, data, otherPattern)
	}}, all)
	r.Mov(S32, count, R(position))
	r.Bind(all)
	r.Shift(Shr, S32, count, 1)
	if r.avx2 {
		r.ifAtLeast(int32(ymm), func() {
			r.cover(int32(ymm), func() {
				r.load(ymm, data, charAt(first))
				r.YMM(VectorPackWords, data, data, charAt(first).Plus(int32(ymm)))
				r.YMMShuffleLongs(data, data, swapMiddle)
				r.store(ymm, here(second), data)
			})
			r.ZeroUpperHalves()
			r.Jump(Always, copied)
		})
	}
	r.ifAtLeast(int32(half), func() {
		r.cover(int32(half), func() {
			r.load(xmm, data, charAt(first))
			r.apply(xmm, VectorPackWords, data, data)
			r.store(half, here(second), data)
		})
		r.Jump(Always, copied)
	})
	r.copySingly(from, latin1)
	r.Bind(copied)
	result()
	r.done()
}

// getChars takes (value, from, to, dst, dstFrom).
func (r *routine) getChars() {
	r.countBetween(1, 2)
	r.span(first, 0, 1, utf16)
	r.span(second, 3, 4, chars)
	r.countBytes(chars)
	r.inBlocks(func(w width) {
		r.load(w, data, here(first))
		r.store(w, here(second), data)
	})
	r.Shift(Shr, S32, count, 1)
	r.copySingly(chars, chars)
	r.done()
}
