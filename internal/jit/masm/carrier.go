package masm

import (
	"unsafe"

	"github.com/tare-vm/tare/internal/class"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/ref"
)

// RecordUnboxed is the place of class.Record.Unboxed.
const RecordUnboxed = int32(unsafe.Offsetof(class.Record{}.Unboxed))

const tagBit = 63

// Tag does ref.Ref.Tagged. It changes AddressTemp.
func (a *Emitter) Tag(r Reg) {
	a.Mov(S64, AddressTemp, R(r))
	a.FlipBit(S64, R(AddressTemp), tagBit)
	a.Test(S64, r, R(r))
	a.Cmov(NotEqual, S64, r, R(AddressTemp))
}

// IsTagged sets dst, which is not r, to 1 if the carrier in r is tagged, and else to 0. The zero flag says the same.
func (a *Emitter) IsTagged(dst, r Reg) {
	a.MovImm(dst, int64(ref.TagBias))
	a.Op(Add, S64, dst, R(r))
	a.Shift(Shr, S64, dst, tagBit)
}

// Untag does ref.Ref.Untagged. It changes AddressTemp.
func (a *Emitter) Untag(r Reg) {
	if a.Heap.Narrow {
		a.Mov(S32, r, R(r))
		return
	}
	a.IsTagged(AddressTemp, r)
	a.Shift(Shl, S64, AddressTemp, tagBit)
	a.Op(Xor, S64, r, R(AddressTemp))
}
