package stubs

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// The slots of the arguments of arraycopy.
const argFrom, argFromIndex, argTo, argToIndex, argCount = 0, 1, 2, 3, 4

// containerCopy copies between arrays of references of which at least one has a container. Wherever
// it stops, the arguments say what is left to do, so Go can take over.
func (n *native) containerCopy() {
	const mostElements = 1 << 16
	const mostBuffered = 12 // between arrays of one class, Go copies more than this faster, with no buffers
	// The next elements are at these indexes plus offset, which is 0 for a copy upwards.
	const fromIndex, toIndex, offset, downward = RSI, RDI, R10, RAX
	words := n.NewLabel()
	for _, index := range [...]Reg{RDX, copyClass} {
		n.Mov(S32, RAX, masm.Record(index, masm.RecordComponent))
		n.Test(S32, RAX, R(RAX))
		n.Jump(Equal, n.slow)
		n.TestImm(S32, R(index), int32(heap.ContainerBit))
		plain := n.NewLabel()
		n.Jump(NotEqual, plain)
		n.OpImm(Cmp, S8, masm.Record(index, masm.RecordKind), int32(heap.ObjectArray))
		n.Jump(NotEqual, n.slow)
		n.Bind(plain)
	}
	n.Mov(S32, copyCount, n.argument(argCount))
	n.OpImm(Cmp, S32, R(copyCount), mostElements)
	n.Jump(Above, n.slow)
	for slot, array := range [...]Reg{copyFrom, copyTo} {
		n.Mov(S32, RAX, n.argument(2*slot+1))
		n.Op(Add, S64, RAX, R(copyCount))
		n.Mov(S32, RCX, length(array))
		n.Op(Cmp, S64, RAX, R(RCX))
		n.Jump(Above, n.slow)
	}
	other := n.NewLabel()
	n.Op(Cmp, S32, RDX, R(copyClass))
	n.Jump(NotEqual, other)
	n.TestImm(S8, masm.Record(RDX, masm.RecordTraits), int32(class.WordElements))
	n.Jump(NotEqual, words)
	n.Mov(S32, RAX, masm.Record(RDX, masm.RecordMover))
	n.Test(S32, RAX, R(RAX))
	n.ColdIf(NotEqual, func() {
		n.Op(Add, S64, RAX, R(masm.ClassesReg))
		n.Call(R(RAX))
		n.Jump(Below, n.slow)
		n.done()
	})
	n.OpImm(Cmp, S32, R(copyCount), mostBuffered)
	n.Jump(Above, n.slow)
	n.Bind(other)

	n.Zero(downward)
	n.Op(Cmp, S64, copyFrom, R(copyTo))
	n.Mov(S32, fromIndex, n.argument(argFromIndex))
	n.Mov(S32, toIndex, n.argument(argToIndex))
	next, finished, stop := n.NewLabel(), n.NewLabel(), n.NewLabel()
	n.Jump(NotEqual, next)
	n.Op(Cmp, S32, fromIndex, R(toIndex))
	n.Op(Sbb, S32, downward, R(downward))
	n.Bind(next)
	n.Test(S32, copyCount, R(copyCount))
	n.Jump(Equal, finished)
	n.Lea(S32, offset, At(copyCount, -1))
	n.Op(And, S32, offset, R(downward))
	n.copyElement(Indexed(fromIndex, offset, 0, 0), Indexed(toIndex, offset, 0, 0), stop)
	n.Lea(S32, fromIndex, Indexed(fromIndex, downward, 0, 1))
	n.Lea(S32, toIndex, Indexed(toIndex, downward, 0, 1))
	n.Unary(Dec, S32, R(copyCount))
	n.Jump(Always, next)
	n.Bind(stop)
	n.Store(S32, n.argument(argFromIndex), fromIndex)
	n.Store(S32, n.argument(argToIndex), toIndex)
	n.Store(S32, n.argument(argCount), copyCount)
	n.Jump(Always, n.slow)
	n.Bind(finished)
	n.done()

	n.Bind(words)
	n.wordCopy()
}

// copyElement copies one element through a buffer, or goes to stop.
func (n *native) copyElement(from, to Operand, stop Label) {
	const array, size = copyClass, S64
	access := func(slot int, index Operand, accessor int32, plain func(Operand)) {
		flat, done := n.NewLabel(), n.NewLabel()
		n.Mov(size, array, n.argument(slot))
		n.Lea(S32, RDX, index)
		n.TestHeader(n.Field(array, 0), heap.ContainerBit)
		n.Jump(NotEqual, flat)
		plain(n.Within(array, RDX, uint8(n.RefSize()/4+1), heap.ElementsOffset))
		n.Jump(Always, done)
		n.Bind(flat)
		n.CallElementAccessor(array, accessor, stop)
		n.Bind(done)
	}
	access(argFrom, from, masm.RecordReader, func(element Operand) { n.Mov(n.RefSize(), RCX, element) })
	n.Mov(size, array, n.argument(argTo))
	n.LoadClass(RDX, n.Field(array, 0))
	n.Mov(size, array, R(RCX))
	n.CallNear(n.Stubs.StoreCheck)
	n.Jump(LessEqual, stop)
	n.Mov(size, RCX, R(array))
	access(argTo, to, masm.RecordWriter, func(element Operand) {
		n.Lea(S64, RDX, element)
		n.Escape(RCX)
		n.Store(n.RefSize(), At(RDX, 0), RCX)
		n.MarkCard(At(RDX, 0))
	})
}

// wordCopy copies elements that are words, up to one that stands for an entry of a side table.
func (n *native) wordCopy() {
	const uncommon = 1
	downward, finished, stopUp, stopDown := n.NewLabel(), n.NewLabel(), n.NewLabel(), n.NewLabel()
	for slot, array := range [...]Reg{copyFrom, copyTo} {
		n.Mov(S32, RAX, n.argument(2*slot+1))
		n.Lea(S64, array, Indexed(array, RAX, 3, int32(heap.ElementsOffset)))
	}
	move := func(index Reg, stop Label) {
		n.Mov(S64, RAX, Indexed(copyFrom, index, 3, 0))
		n.OpImm(Cmp, S64, R(RAX), uncommon)
		n.Jump(Equal, stop)
		n.Store(S64, Indexed(copyTo, index, 3, 0), RAX)
	}
	n.Test(S32, copyCount, R(copyCount))
	n.Jump(Equal, finished)
	n.Op(Cmp, S64, copyFrom, R(copyTo))
	n.Jump(Below, downward)
	n.Zero(RCX)
	up := n.Here()
	move(RCX, stopUp)
	n.Unary(Inc, S32, R(RCX))
	n.Op(Cmp, S32, RCX, R(copyCount))
	n.Jump(Below, up)
	n.Bind(finished)
	n.done()
	n.Bind(stopUp)
	n.OpTo(Add, S32, n.argument(argFromIndex), RCX)
	n.OpTo(Add, S32, n.argument(argToIndex), RCX)
	n.OpTo(Sub, S32, n.argument(argCount), RCX)
	n.Jump(Always, n.slow)

	n.Bind(downward)
	n.Lea(S32, RCX, At(copyCount, -1))
	down := n.Here()
	move(RCX, stopDown)
	n.OpImm(Sub, S32, R(RCX), 1)
	n.Jump(AboveEqual, down)
	n.done()
	n.Bind(stopDown)
	n.Unary(Inc, S32, R(RCX))
	n.Store(S32, n.argument(argCount), RCX)
	n.Jump(Always, n.slow)
}

// flatLayout is where flatArrayBytes leaves the address of the layout.Flat.
const flatLayout = R10

// flatArrayBytes sets RDX to the size of an array whose class has a container, if it is flat and not empty. It changes RAX and RCX.
func (n *native) flatArrayBytes(count Operand, index Reg) {
	n.Mov(S64, flatLayout, masm.Record(index, masm.RecordFlat))
	n.Test(S64, flatLayout, R(flatLayout))
	n.Jump(Equal, n.slow)
	n.Mov(S32, RAX, count)
	n.OpImm(Sub, S32, R(RAX), 1)
	n.Jump(Less, n.slow)
	n.Mov(S32, RDX, At(flatLayout, masm.FlatLastStride))
	n.Imul(S64, RDX, R(RAX))
	n.Mov(S8, RCX, At(flatLayout, masm.FlatLastShift))
	n.ShiftCL(Shr, S32, RAX)
	n.Mov(S32, RCX, At(flatLayout, masm.FlatLastSkip))
	n.Imul(S64, RAX, R(RCX))
	n.Op(Add, S64, RDX, R(RAX))
	n.Mov(S32, RAX, At(flatLayout, masm.FlatLastOffset))
	n.Op(Add, S32, RAX, At(flatLayout, masm.FlatLastSize))
	n.Lea(S64, RDX, Indexed(RDX, RAX, 0, int32(n.Heap.Alignment)-1))
	n.OpImm(And, S64, R(RDX), -int32(n.Heap.Alignment))
}

// cloneFlat copies an array word by word. A block's lock comes before its elements, so they are whole if the lock
// was free then and is the same afterwards. A copy that is given up is a sound array, which nothing refers to.
func (n *native) cloneFlat(source, index Reg) {
	const size, twin, offset, uncommon = RDX, RAX, RCX, R9
	const victim = 1
	n.TestImm(S8, masm.Record(index, masm.RecordTraits), int32(class.CopiedByWords|class.WordElements))
	n.Jump(Equal, n.slow)
	n.flatArrayBytes(length(source), index)
	n.Mov(S64, RCX, R(size))
	n.Bump(twin, n.slow)
	n.Store(S32, At(twin, 0), index)
	n.Mov(S32, RCX, length(source))
	n.Store(S32, length(twin), RCX)

	n.Zero(uncommon)
	n.MovImm(offset, int64(heap.ElementsOffset))
	next := n.Here()
	n.Mov(S64, RDI, Indexed(source, offset, 0, 0))
	n.Store(S64, Indexed(twin, offset, 0, 0), RDI)
	n.OpImm(Xor, S64, R(RDI), victim)
	n.OpImm(Cmp, S64, R(RDI), 1)
	n.OpImm(Adc, S32, R(uncommon), 0)
	n.OpImm(Add, S64, R(offset), int32(S64))
	n.Op(Cmp, S64, offset, R(size))
	n.Jump(Below, next)
	locks, whole := n.NewLabel(), n.NewLabel()
	n.TestImm(S8, masm.Record(index, masm.RecordTraits), int32(class.CopiedByWords))
	n.Jump(NotEqual, locks)
	n.Test(S32, uncommon, R(uncommon))
	n.Jump(NotEqual, n.slow)

	n.Bind(locks)
	n.Mov(S32, offset, At(flatLayout, masm.FlatFirstLock))
	n.Test(S32, offset, R(offset))
	n.Jump(Equal, whole)
	block := n.Here()
	n.Mov(S32, RDI, Indexed(source, offset, 0, 0))
	n.Op(Cmp, S32, RDI, Indexed(twin, offset, 0, 0))
	n.Jump(NotEqual, n.slow)
	n.TestImm(S32, R(RDI), 1)
	n.Jump(NotEqual, n.slow)
	n.Op(Add, S32, offset, At(flatLayout, masm.FlatBlockSize))
	n.Op(Cmp, S64, offset, R(size))
	n.Jump(Below, block)
	n.Bind(whole)
	n.Encode(twin)
	n.done()
}
