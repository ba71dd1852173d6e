package stubs

import (
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
)

// maxCopy returns where Go's own copying wins, in spite of the crossing.
func (n *native) maxCopy() int32 {
	if n.Features().Has(AVX2) {
		return 32 * mem.KiB
	}
	return 2 * mem.KiB
}

// The registers of a copy.
const copyFrom, copyTo, copyCount, copyClass = RSI, RDI, R9, R8

// copyRange moves copyFrom and copyTo on to the first elements, and sets copyCount, and RDX to the bytes.
func (n *native) copyRange() {
	// Taken as unsigned and added in 64 bits, a negative position or count is out of bounds.
	n.Mov(S32, copyCount, n.argument(4))
	n.Mov(S8, RCX, masm.Record(copyClass, masm.RecordElementShift))
	for slot, array := range [...]Reg{copyFrom, copyTo} {
		n.Mov(S32, RAX, n.argument(2*slot+1))
		n.Mov(S32, RDX, length(array))
		n.Op(Sub, S64, RDX, R(RAX))
		n.Op(Cmp, S64, RDX, R(copyCount))
		n.Jump(Less, n.slow)
		n.ShiftCL(Shl, S64, RAX)
		n.Lea(S64, array, Indexed(array, RAX, 0, int32(heap.ElementsOffset)))
	}
	n.Mov(S64, RDX, R(copyCount))
	n.ShiftCL(Shl, S64, RDX)
	n.OpImm(Cmp, S64, R(RDX), n.maxCopy())
	n.Jump(Above, n.slow)
}

// checkedCopy copies references that may not all fit. It checks each one as it stores it, because
// another thread may write to the source. The arrays differ, so Go can start again from the first.
func (n *native) checkedCopy() {
	size, store, finished := n.RefSize(), n.NewLabel(), n.NewLabel()
	for _, index := range [...]Reg{RDX, copyClass} {
		n.OpImm(Cmp, S8, masm.Record(index, masm.RecordKind), int32(heap.ObjectArray))
		n.Jump(NotEqual, n.slow)
	}
	n.copyRange()
	next := n.Here()
	n.OpImm(Sub, S32, R(copyCount), 1)
	n.Jump(Below, finished)
	n.Mov(size, RAX, At(copyFrom, 0))
	n.TestRef(RAX)
	n.Jump(Equal, store)
	n.LoadAnyClass(RDX, RAX)
	n.Mov(S32, RCX, masm.Record(copyClass, masm.RecordComponent))
	n.CallNear(n.Stubs.Subtype)
	n.Jump(LessEqual, n.slow)
	n.Bind(store)
	n.Store(size, At(copyTo, 0), RAX)
	n.MarkCard(At(copyTo, 0))
	n.OpImm(Add, S64, R(copyFrom), int32(size))
	n.OpImm(Add, S64, R(copyTo), int32(size))
	n.Jump(Always, next)
	n.Bind(finished)
	n.done()
}

func (n *native) arrayCopy() {
	compatible, checked, cardsDone := n.NewLabel(), n.NewLabel(), n.NewLabel()
	n.object(copyFrom, RDX, 0)
	n.object(copyTo, copyClass, 2)
	n.needArray(copyClass)
	n.Mov(S32, RAX, R(RDX))
	n.Op(Or, S32, RAX, R(copyClass))
	n.TestImm(S32, R(RAX), int32(heap.ContainerBit))
	n.ColdIf(NotEqual, n.containerCopy)
	n.Op(Cmp, S32, RDX, R(copyClass))
	n.ColdIf(NotEqual, func() {
		n.Mov(S32, RCX, R(copyClass))
		n.CallNear(n.Stubs.Subtype)
		n.Jump(LessEqual, checked)
		n.Jump(Always, compatible)
	})
	n.Bind(compatible)
	n.copyRange()
	n.OpImm(Cmp, S8, masm.Record(copyClass, masm.RecordKind), int32(heap.ObjectArray))
	n.Jump(NotEqual, cardsDone)
	n.Test(S32, RDX, R(RDX))
	n.Jump(Equal, cardsDone)
	n.Lea(S64, RCX, Indexed(copyTo, RDX, 0, -1))
	n.Shift(Shr, S64, RCX, heap.CardShift)
	n.Mov(S64, RAX, R(copyTo))
	n.Shift(Shr, S64, RAX, heap.CardShift)
	card := n.Here()
	n.StoreImm(S8, Indexed(masm.CardsReg, RAX, 0, 0), heap.CardDirty)
	n.Unary(Inc, S64, R(RAX))
	n.Op(Cmp, S64, RAX, R(RCX))
	n.Jump(BelowEqual, card)
	n.Bind(cardsDone)
	n.move(n.done)
	n.Bind(checked)
	n.checkedCopy()
}

// move copies RDX bytes from RSI to RDI, which may overlap, and then does what finish emits. No
// access splits an element, so none is torn. It changes only RCX, RDX, Temp and vector registers.
func (n *native) move(finish func()) {
	const size, vector, stride = RDX, 16, 32
	end := func(base Reg, back int32) Operand { return Indexed(base, size, 0, -back) }
	load := func(x XMM, src Operand) {
		n.Vector(VectorLoad, x, src)
		n.Vector(VectorLoad, x+1, src.Plus(vector))
	}
	store := func(dst Operand, x XMM) {
		n.VectorStore(dst, x)
		n.VectorStore(dst.Plus(vector), x+1)
	}
	large, downward := n.NewLabel(), n.NewLabel()
	n.OpImm(Cmp, S64, R(size), stride)
	n.Jump(Above, large)
	for width := int32(vector); width > 0; width /= 2 { // the two ends of a short run cover it
		shorter := n.NewLabel()
		n.OpImm(Cmp, S32, R(size), width)
		n.Jump(Below, shorter)
		if width == vector {
			n.Vector(VectorLoad, 0, At(copyFrom, 0))
			n.Vector(VectorLoad, 1, end(copyFrom, width))
			n.VectorStore(At(copyTo, 0), 0)
			n.VectorStore(end(copyTo, width), 1)
		} else {
			n.Mov(Size(width), RCX, At(copyFrom, 0))
			n.Mov(Size(width), masm.Temp, end(copyFrom, width))
			n.Store(Size(width), At(copyTo, 0), RCX)
			n.Store(Size(width), end(copyTo, width), masm.Temp)
		}
		finish()
		n.Bind(shorter)
	}
	finish()

	n.Bind(large)
	if n.Features().Has(AVX2) {
		n.moveWide(finish)
	}
	n.Mov(S64, RCX, R(copyTo))
	n.Op(Sub, S64, RCX, R(copyFrom))
	n.Op(Cmp, S64, RCX, R(size))
	n.Jump(Below, downward)
	n.OpImm(Sub, S64, R(size), stride)
	load(2, end(copyFrom, 0))
	n.Zero(RCX)
	up := n.Here()
	load(0, Indexed(copyFrom, RCX, 0, 0))
	store(Indexed(copyTo, RCX, 0, 0), 0)
	n.OpImm(Add, S64, R(RCX), stride)
	n.Op(Cmp, S64, RCX, R(size))
	n.Jump(Below, up)
	store(end(copyTo, 0), 2)
	finish()

	n.Bind(downward)
	load(2, At(copyFrom, 0))
	n.OpImm(Sub, S64, R(size), stride)
	down := n.Here()
	load(0, end(copyFrom, 0))
	store(end(copyTo, 0), 0)
	n.OpImm(Sub, S64, R(size), stride)
	n.Jump(Above, down)
	store(At(copyTo, 0), 2)
	finish()
}
