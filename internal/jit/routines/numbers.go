package routines

import (
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/thread"
)

func (r *routine) fusedMultiplyAdd() {
	size, slots := S32, 1
	if r.method.Result == classfile.Double {
		size, slots = S64, 2
	}
	r.Float(FloatLoad, size, data, r.argument(2*slots))
	r.Float(FloatLoad, size, moreData, r.argument(0))
	r.FusedMultiplyAdd(size, data, moreData, r.argument(slots))
	r.FloatToBits(size, RAX, data)
	r.done()
}

// BigInteger keeps ints with the most significant first. The multiplications copy them to the stack
// as 64-bit words in the other order, work there, and copy the result back.

// maxInts limits the product to what takes about a millisecond. Two large factors never get here:
// BigInteger splits them.
const maxInts = 4096

// The registers of a row of a multiplication.
const (
	rowTarget, rowSource, rowWords, rowFactor, rowCarry = RDI, RSI, R8, R9, R10
	rows                                                = masm.Temp
)

// workspace is room on the stack. RBP points at its variables, and the arguments lie above them.
type workspace struct{ *routine }

// The variables of a workspace: the addresses of the ends of up to three numbers, and counts.
const (
	endOfX int32 = -8 * (iota + 1)
	endOfY
	endOfModulus
	wordsOfX
	wordsOfY
	overflow
	variableBytes = -overflow
)

func variable(v int32) Operand { return At(RBP, v) }

func (w workspace) argument(slot int) Operand {
	return At(RBP, int32(thread.SlotSize*(1+int(w.method.ArgSlots)-slot)))
}

// needStack declines unless there is room for a workspace with so many bytes for each int in count.
func (r *routine) needStack(bytesPerInt int32) {
	const slack = 2 * variableBytes
	r.atMost(count, maxInts)
	r.ImulImm(S64, RAX, R(count), -bytesPerInt)
	r.Lea(S64, RAX, Indexed(RSP, RAX, 0, -slack))
	r.Op(Cmp, S64, RAX, masm.Limit.Operand())
	r.Jump(Below, r.decline)
}

func (r *routine) openWorkspace() workspace {
	r.Push(R(RBP))
	r.Mov(S64, RBP, R(RSP))
	r.NoteFramed(true)
	r.OpImm(Sub, S64, R(RSP), variableBytes)
	return workspace{r}
}

func (w workspace) close(resultSlot int) {
	w.Mov(w.RefSize(), RAX, w.argument(resultSlot))
	w.Leave()
	w.NoteFramed(false)
	w.done()
}

func (w workspace) elements(start Reg, slot int) {
	w.Mov(w.RefSize(), start, w.argument(slot))
	w.Lea(S64, start, w.Field(start, heap.ElementsOffset))
}

// pushNumber copies a number to the stack, notes its end, and leaves its count of words in rowWords.
func (w workspace) pushNumber(end int32, arraySlot, lengthSlot int) {
	even := w.NewLabel()
	w.Store(S64, variable(end), RSP)
	w.elements(first, arraySlot)
	w.Mov(S32, count, w.argument(lengthSlot))
	w.Zero(position)
	w.TestImm(S8, R(count), 1)
	w.Jump(Equal, even)
	w.Mov(S32, RAX, At(first, 0))
	w.Push(R(RAX))
	w.MovImm(position, 1)
	w.Bind(even)
	w.repeat(2, func() {
		w.Mov(S64, RAX, Indexed(first, position, 2, 0))
		w.Shift(Rol, S64, RAX, 32)
		w.Push(R(RAX))
	})
	w.Lea(S32, rowWords, At(count, 1))
	w.Shift(Shr, S32, rowWords, 1)
}

// storeNumber copies count ints of the number that starts at first to an array.
func (w workspace) storeNumber(arraySlot int) {
	w.elements(second, arraySlot)
	w.Lea(S64, second, Indexed(second, count, 2, 0))
	w.Zero(position)
	w.repeat(1, func() {
		w.OpImm(Sub, S64, R(second), int32(S32))
		w.Mov(S32, RAX, Indexed(first, position, 2, 0))
		w.Store(S32, At(second, 0), RAX)
	})
}

// row adds rowFactor times the rowWords words that end at rowSource to those that end at rowTarget,
// and sets rowCarry to the word that comes after them.
func (w workspace) row() {
	w.Mov(S64, position, R(rowWords))
	w.Unary(Neg, S64, R(position))
	w.Zero(rowCarry)
	loop := w.Here()
	w.Mov(S64, RAX, Indexed(rowSource, position, 3, 0))
	w.Unary(MulWide, S64, R(rowFactor))
	for _, addend := range [...]Operand{Indexed(rowTarget, position, 3, 0), R(rowCarry)} {
		w.Op(Add, S64, RAX, addend)
		w.OpImm(Adc, S64, R(RDX), 0)
	}
	w.Store(S64, Indexed(rowTarget, position, 3, 0), RAX)
	w.Mov(S64, rowCarry, R(RDX))
	w.Unary(Inc, S64, R(position))
	w.Jump(NotEqual, loop)
}

// eachRow runs body for each word of x, with rows counting up to 0 and rowTarget moving up the product at RSP.
func (w workspace) eachRow(source int32, body func()) {
	w.Mov(S64, rowWords, variable(wordsOfY))
	w.Mov(S64, rowSource, variable(source))
	w.Lea(S64, rowTarget, Indexed(RSP, rowWords, 3, 0))
	w.Mov(S64, rows, variable(wordsOfX))
	w.Unary(Neg, S64, R(rows))
	loop := w.Here()
	body()
	w.OpImm(Add, S64, R(rowTarget), int32(S64))
	w.Unary(Inc, S64, R(rows))
	w.Jump(NotEqual, loop)
}

// pushProduct multiplies the numbers in two arguments, and leaves the product at RSP.
func (w workspace) pushProduct(xSlot, xLengthSlot, ySlot, yLengthSlot int) {
	w.pushNumber(endOfX, xSlot, xLengthSlot)
	w.Store(S64, variable(wordsOfX), rowWords)
	w.pushNumber(endOfY, ySlot, yLengthSlot)
	w.Store(S64, variable(wordsOfY), rowWords)
	w.Op(Add, S64, rowWords, variable(wordsOfX))
	zeroes := w.Here()
	w.PushImm(0)
	w.Unary(Dec, S32, R(rowWords))
	w.Jump(NotEqual, zeroes)
	w.eachRow(endOfY, func() {
		w.Mov(S64, rowFactor, variable(endOfX))
		w.Mov(S64, rowFactor, Indexed(rowFactor, rows, 3, 0))
		w.row()
		w.Store(S64, At(rowTarget, 0), rowCarry)
	})
}

// factor checks that an array has as many ints as another argument says, and that there are some.
func (r *routine) factor(arraySlot, lengthSlot int) {
	r.Mov(S32, count, r.argument(lengthSlot))
	r.Test(S32, count, R(count))
	r.Jump(Equal, r.decline)
	r.span(first, arraySlot, fromStart, ints)
}

// multiplyToLen is given the slots of x, y and the array for the product. A length follows each factor.
func (r *routine) multiplyToLen(x, y, product int) {
	allocate, ready := r.NewLabel(), r.NewLabel()
	r.factor(x, x+1)
	r.factor(y, y+1)
	r.Op(Add, S32, count, r.argument(x+1))
	r.needStack(2 * int32(S32))
	r.Mov(r.RefSize(), second, r.argument(product))
	r.TestRef(second)
	r.Jump(Equal, allocate)
	r.Op(Cmp, S32, count, r.Length(second))
	r.Jump(BelowEqual, ready)

	r.Bind(allocate) // JDK 17 leaves that to this method
	r.Mov(S32, RCX, R(count))
	r.ArraySize(ints.shift)
	r.Bump(second, r.decline)
	r.LoadClass(RAX, headerAt(first))
	r.Store(S32, At(second, 0), RAX)
	r.Store(S32, At(second, int32(heap.LengthOffset)), count)
	r.Encode(second)
	r.Store(S64, r.argument(product), second)

	r.Bind(ready)
	w := r.openWorkspace()
	w.pushProduct(x, x+1, y, y+1)
	w.Mov(S64, first, R(RSP))
	w.Mov(S32, count, w.argument(x+1))
	w.Op(Add, S32, count, w.argument(y+1))
	w.storeNumber(product)
	w.close(product)
}

// montgomery takes (x, y, modulus, length, inverse, result), and is given the slot of y: 0 if x
// stands for both. The length is even, and the factors are less than the modulus.
func (r *routine) montgomery(y int) {
	modulus, length, inverse, result := y+1, y+2, y+3, y+5
	for _, slot := range [...]int{0, y, modulus, result} {
		r.factor(slot, length)
	}
	r.TestImm(S8, R(count), 1)
	r.Jump(NotEqual, r.decline)
	r.needStack(5 * int32(S32))
	w := r.openWorkspace()
	w.pushNumber(endOfModulus, modulus, length)
	w.pushProduct(0, length, y, length)

	// Each row adds the multiple of the modulus that clears one more word of the product's lower half.
	w.StoreImm(S64, variable(overflow), 0)
	w.eachRow(endOfModulus, func() {
		w.Lea(S64, rowFactor, Indexed(RSP, rowWords, 3, 0))
		w.Mov(S64, rowFactor, Indexed(rowFactor, rows, 3, 0))
		w.Imul(S64, rowFactor, w.argument(inverse))
		w.row()
		w.Mov(S64, RAX, variable(overflow))
		w.Unary(Neg, S64, R(RAX))
		w.OpTo(Adc, S64, At(rowTarget, 0), rowCarry)
		w.Op(Sbb, S64, RAX, R(RAX))
		w.Store(S64, variable(overflow), RAX)
	})

	// The upper half less the modulus goes into the lower half, and is the result unless it is negative.
	const middle = rowFactor
	w.Lea(S64, middle, Indexed(RSP, rowWords, 3, 0))
	w.Mov(S64, position, R(rowWords))
	w.Unary(Neg, S64, R(position))
	w.Zero(RAX)
	subtract := w.Here()
	w.Mov(S64, RAX, Indexed(rowTarget, position, 3, 0))
	w.Op(Sbb, S64, RAX, Indexed(rowSource, position, 3, 0))
	w.Store(S64, Indexed(middle, position, 3, 0), RAX)
	w.Unary(Inc, S64, R(position))
	w.Jump(NotEqual, subtract)
	w.Op(Sbb, S64, RAX, R(RAX))
	w.Op(Cmp, S64, RAX, variable(overflow))
	w.Mov(S64, first, R(RSP))
	w.Cmov(NotEqual, S64, first, R(middle))
	w.Mov(S32, count, w.argument(length))
	w.storeNumber(result)
	w.close(result)
}

// mulAdd takes (out, in, offset, length, k). It adds k times in to the ints of out that end at offset
// from its end, and returns the carry.
func (r *routine) mulAdd() {
	const remaining, target, source = RCX, second, first
	even, finished := r.NewLabel(), r.NewLabel()
	r.Mov(S32, count, r.argument(3))
	r.atMost(count, maxBytes/int32(S32))
	r.span(source, 1, fromStart, ints)
	r.array(target, RCX, 0, ints)
	r.Mov(S32, RAX, r.argument(2))
	r.Op(Add, S64, RAX, R(count))
	r.Op(Sub, S64, RCX, R(RAX))
	r.Jump(Less, r.decline)
	r.Op(Cmp, S64, target, R(source))
	r.Jump(Equal, r.decline)
	r.Lea(S64, target, Indexed(target, RCX, 2, 0))
	r.Mov(S32, rowFactor, r.argument(4))
	r.Mov(S32, remaining, R(count))
	r.Zero(rowCarry)
	r.Jump(Always, even)

	pair := r.Here()
	r.Mov(S64, RAX, Indexed(source, remaining, 2, 0))
	r.Mov(S64, final, Indexed(target, remaining, 2, 0))
	r.Shift(Rol, S64, RAX, 32)
	r.Shift(Rol, S64, final, 32)
	r.Unary(MulWide, S64, R(rowFactor))
	for _, addend := range [...]Reg{final, rowCarry} {
		r.Op(Add, S64, RAX, R(addend))
		r.OpImm(Adc, S64, R(RDX), 0)
	}
	r.Shift(Rol, S64, RAX, 32)
	r.Store(S64, Indexed(target, remaining, 2, 0), RAX)
	r.Mov(S64, rowCarry, R(RDX))
	r.Bind(even)
	r.OpImm(Sub, S64, R(remaining), 2)
	r.Jump(AboveEqual, pair)

	r.TestImm(S8, R(remaining), 1)
	r.Jump(Equal, finished)
	r.Mov(S32, RAX, At(source, 0))
	r.Imul(S64, RAX, R(rowFactor))
	r.Op(Add, S64, rowCarry, R(RAX))
	r.Mov(S32, RAX, At(target, 0))
	r.Op(Add, S64, rowCarry, R(RAX))
	r.Store(S32, At(target, 0), rowCarry)
	r.Shift(Shr, S64, rowCarry, 32)
	r.Bind(finished)
	r.Mov(S32, RAX, R(rowCarry))
	r.done()
}
