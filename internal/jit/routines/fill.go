package routines

import (
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// fillRange sets first and count, in bytes, from (array, value) or (array, from, to, value), and
// returns the value.
func (r *routine) fillRange(e element) Operand {
	valueSlot := 1
	if r.method.ArgSlots <= 3 {
		r.array(first, count, 0, e)
	} else {
		r.countBetween(1, 2)
		r.span(first, 0, 1, e)
		valueSlot = 3
	}
	r.countBytes(e)
	return r.argument(valueSlot)
}

func (r *routine) fill(e element) { r.storeAll(e, r.fillRange(e)) }

// storeAll fills count bytes at first. No store splits an element, so none is torn.
func (r *routine) storeAll(e element, value Operand) {
	r.Mov(S64, RAX, value)
	r.spread(pattern, e)
	r.inBlocks(func(w width) { r.store(w, here(first), pattern) }, pattern)
	for size := S32; size >= e.size(); size /= 2 {
		r.ifAtLeast(int32(size), func() {
			r.Store(size, At(first, 0), RAX)
			r.Store(size, Indexed(first, count, 0, -int32(size)), RAX)
			r.done()
		})
	}
	r.done()
}

func (r *routine) fillReferences() {
	e, cardsDone := ints, r.NewLabel()
	if r.RefSize() == S64 {
		e = longs
	}
	r.array(first, count, 0, e)
	r.LoadClass(RDX, headerAt(first))
	r.TestImm(S32, R(RDX), int32(heap.ContainerBit))
	r.Jump(NotEqual, r.decline)
	r.Mov(r.RefSize(), RCX, r.argument(int(r.method.ArgSlots)-1))
	r.CallNear(r.Stubs.StoreCheck)
	r.Jump(LessEqual, r.decline)
	value := r.fillRange(e)
	r.Mov(r.RefSize(), RAX, value)
	r.Escape(RAX)
	r.Store(S64, value, RAX)
	r.Test(S32, count, R(count))
	r.Jump(Equal, cardsDone)
	r.TestRef(RAX)
	r.Jump(r.NotObject(), cardsDone)
	r.Lea(S64, final, Indexed(first, count, 0, -1))
	r.Shift(Shr, S64, final, heap.CardShift)
	r.Mov(S64, position, R(first))
	r.Shift(Shr, S64, position, heap.CardShift)
	card := r.Here()
	r.StoreImm(S8, here(masm.CardsReg), heap.CardDirty)
	r.Unary(Inc, S64, R(position))
	r.Op(Cmp, S64, position, R(final))
	r.Jump(BelowEqual, card)
	r.Bind(cardsDone)
	r.storeAll(e, value)
}
