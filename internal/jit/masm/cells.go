package masm

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// MayBeHeaderless reports whether an object of type t, or of any type if t is nil, can be a cell.
func (a *Emitter) MayBeHeaderless(t *class.Class) bool {
	return a.Heap.Cells.Size() > 0 && (t == nil || t.MayBeHeaderless())
}

// TestHeaderless sets the flags to Below if the object in r is a cell. It may change AddressTemp.
func (a *Emitter) TestHeaderless(r Reg) {
	if first := int64(a.Heap.FirstHeadered); a.Heap.Narrow {
		a.OpImm(Cmp, S32, R(r), int32(first))
	} else {
		a.MovImm(AddressTemp, first)
		a.Op(Cmp, S64, r, R(AddressTemp))
	}
}

// Page returns the entry of the page of the cell in r. It changes temp, which may be r, and AddressTemp.
func (a *Emitter) Page(temp, r Reg) Operand {
	a.Mov(S64, temp, R(r))
	a.Shift(Shr, S64, temp, heap.PageShift-a.Heap.Shift)
	a.MovImm(AddressTemp, int64(a.Heap.PageBase+a.Heap.Base>>heap.PageShift*4))
	return Indexed(AddressTemp, temp, 2, 0)
}

// LoadObjectClass sets dst, which is neither r nor AddressTemp, to the class of the object in r, which
// is of type t. It first reads header, where the header is or would be, and that may be a null check.
func (a *Emitter) LoadObjectClass(dst, r Reg, header Operand, t *class.Class) {
	a.Mov(S32, dst, header)
	if a.MayBeHeaderless(t) {
		done := a.NewLabel()
		a.TestHeaderless(r)
		a.ColdIf(Below, func() {
			a.Mov(S32, dst, a.Page(dst, r))
			a.Jump(Always, done)
		})
		a.Bind(done)
	}
	a.OpImm(And, S32, R(dst), classMask)
}

// TestClassBits tests bits of the class index of the object in r. It leaves the index in Temp.
func (a *Emitter) TestClassBits(r Reg, bits heap.Header) {
	a.LoadObjectClass(Temp, r, a.Field(r, 0), nil)
	a.TestImm(S32, R(Temp), int32(bits))
}

// StateWord returns the word that has the lock of the object in r, as heap.Heap.StateWord does.
// Of the scratch registers it changes RCX and AddressTemp, and the word does not depend on r.
func (a *Emitter) StateWord(r Reg) Operand {
	done := a.NewLabel()
	if a.MayBeHeaderless(nil) {
		a.TestHeaderless(r)
		a.ColdIf(Below, func() {
			a.OpImm(Or, S8, a.Page(RCX, r), int32(heap.Shadowed))
			a.Lea(S64, RCX, a.Field(r, 0))
			a.Shift(Shr, S64, RCX, 1)
			a.MovImm(AddressTemp, int64(a.Heap.ShadowBase))
			a.Op(Add, S64, AddressTemp, R(RCX))
			a.Jump(Always, done)
		})
	}
	a.Lea(S64, AddressTemp, a.Field(r, 0))
	a.Bind(done)
	return At(AddressTemp, 0)
}
