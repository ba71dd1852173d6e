package routines

import (
	"math/bits"

	"github.com/tare-vm/tare/internal/java"
	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// place sets start to the address that Unsafe means by an array or null in a slot, and the offset after it.
func (r *routine) place(start Reg, slot int) {
	absolute := r.NewLabel()
	r.Mov(S64, start, r.argument(slot+1))
	r.ClearBit(S64, R(start), uint8(bits.TrailingZeros64(java.StaticOffsetBit)))
	r.Jump(Below, r.decline)
	r.Mov(r.RefSize(), RAX, r.argument(slot))
	r.TestRef(RAX)
	r.Jump(Equal, absolute)
	r.Lea(S64, RAX, r.Field(RAX, 0))
	r.Op(Add, S64, start, R(RAX))
	r.Bind(absolute)
}

// copyMemory copies short blocks that do not overlap. For long ones the crossing to Go costs little.
func (r *routine) copyMemory() {
	const sourceSlot, targetSlot, lengthSlot, most = 1, 4, 7, 1024
	r.place(first, sourceSlot)
	r.place(second, targetSlot)
	r.Mov(S64, count, r.argument(lengthSlot))
	r.atMost(count, most)
	for _, pair := range [...][2]Reg{{first, second}, {second, first}} {
		r.Mov(S64, RAX, R(pair[0]))
		r.Op(Sub, S64, RAX, R(pair[1]))
		r.Op(Cmp, S64, RAX, R(count))
		r.Jump(Below, r.decline)
	}
	r.ifAtLeast(int32(xmm), func() {
		r.cover(int32(xmm), func() {
			r.load(xmm, data, here(first))
			r.store(xmm, here(second), data)
		})
		r.done()
	})
	for _, size := range [...]Size{S64, S32, S8} {
		r.ifAtLeast(int32(size), func() {
			r.cover(int32(size), func() {
				r.Mov(size, RAX, here(first))
				r.Store(size, here(second), RAX)
			})
			r.done()
		})
	}
	r.done()
}
