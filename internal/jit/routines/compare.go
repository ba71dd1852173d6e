package routines

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// difference finds the first byte in which first and second differ.
func (r *routine) difference(none Label) {
	r.find(search{inverted: true, probe: func(w width) {
		r.load(w, data, here(first))
		r.load(w, moreData, here(second))
		r.apply(w, VectorEqualBytes, data, moreData)
	}}, none)
}

// equals is equals(T[], T[]) of Arrays and of the string classes.
func (r *routine) equals(e element) {
	same, different := r.NewLabel(), r.NewLabel()
	r.array(first, count, 0, e)
	r.array(second, RCX, 1, e)
	r.Op(Cmp, S32, count, R(RCX))
	r.Jump(NotEqual, different)
	r.countBytes(e)
	r.difference(same)
	r.Bind(different)
	r.answer(0)
	r.Bind(same)
	r.answer(1)
}

// compareTo is compareTo(byte[], byte[]) for strings of one coder.
func (r *routine) compareTo(e element) {
	const surplus = R9
	prefix := r.NewLabel()
	r.array(first, count, 0, e)
	r.array(second, RCX, 1, e)
	r.Mov(S32, surplus, R(count))
	r.Op(Sub, S32, surplus, R(RCX))
	r.Cmov(Greater, S32, count, R(RCX))
	r.countBytes(e)
	r.difference(prefix)
	r.OpImm(And, S32, R(position), -int32(e.size()))
	r.loadElement(e, RAX, here(first))
	r.loadElement(e, RDX, here(second))
	r.Op(Sub, S32, RAX, R(RDX))
	r.done()
	r.Bind(prefix)
	r.Mov(S32, RAX, R(surplus))
	r.done()
}

// mismatch is that of ArraysSupport: (a, b, length), or (a, aFrom, b, bFrom, length).
func (r *routine) mismatch(e element) {
	none, slots := r.NewLabel(), int(r.method.ArgSlots)
	r.Mov(S32, count, r.argument(slots-1))
	if slots == 3 {
		r.span(first, 0, fromStart, e)
		r.span(second, 1, fromStart, e)
	} else {
		r.span(first, 0, 1, e)
		r.span(second, 2, 3, e)
	}
	r.countBytes(e)
	r.difference(none)
	r.Mov(S32, RAX, R(position))
	r.Shift(Shr, S32, RAX, e.shift)
	r.done()
	r.Bind(none)
	r.answer(-1)
}

// vectorizedMismatch takes (a, aOffset, b, bOffset, length, log2Scale), with places as Unsafe names
// them. It leaves no elements for its caller to compare.
func (r *routine) vectorizedMismatch() {
	const lengthSlot, scaleSlot, slotsOfPlace = 6, 7, 3
	none := r.NewLabel()
	for i, start := range [...]Reg{first, second} {
		r.place(start, slotsOfPlace*i)
	}
	r.Mov(S32, count, r.argument(lengthSlot))
	r.Mov(S32, RCX, r.argument(scaleSlot))
	r.ShiftCL(Shl, S64, count)
	r.atMost(count, maxBytes)
	r.OpImm(Cmp, S32, R(count), int32(half)) // outside the heap nothing need lie before the input
	r.Jump(Below, r.decline)
	r.difference(none)
	r.Mov(S32, RAX, R(position))
	r.Mov(S32, RCX, r.argument(scaleSlot))
	r.ShiftCL(Shr, S32, RAX)
	r.done()
	r.Bind(none)
	r.answer(^0)
}
