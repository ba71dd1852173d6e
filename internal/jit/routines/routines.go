// Package routines has machine code for the library methods that work through arrays: comparing,
// searching, sorting, hashing, filling, coding of strings, Base64, checksums, digests, AES and the multiplications
// of BigInteger.
//
// A routine stands before the code of its method, so every tier reaches it by an ordinary call. It
// handles the usual case and declines all others, which then run the method's own code: errors, flat
// arrays, and inputs so large that a safepoint would have to wait.
//
// Invariants: a routine has no frame, reaches no safepoint, and declines only with its arguments and
// the heap untouched. One that reaches outside the heap changes nothing that its method would not change
// again, and leaves RSP alone, so a fault in it counts as declining.
package routines

import (
	"encoding/binary"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// maxBytes limits the input of a routine to what takes about a millisecond.
const maxBytes = 8 * mem.MiB

// Has reports whether m has a routine. A compiler should call such a method, and not inline it. Of the
// objects that exist, such a call changes only the elements of arrays, even if the routine declines, unless WritesFields.
func Has(features Features, m *class.Method) bool { return lookUp(features, m) != nil }

// WritesFields reports whether a method that has a routine may change the fields of objects too. A digest's
// bytecode does, and so may the cipher that a mode of operation calls, and a sort that forks.
func WritesFields(m *class.Method) bool {
	switch m.Name {
	case "implCompress0", "implCrypt", "implEncrypt", "implDecrypt", "sort":
		return true
	}
	return false
}

// OnlyReads reports whether a method that has a routine changes no array either.
func OnlyReads(m *class.Method) bool {
	switch m.Name {
	case "equals", "compareTo", "mismatch", "vectorizedMismatch", "hashCode", "vectorizedHashCode", "indexOf", "indexOfChar", "indexOfLatin1",
		"countPositives", "hasNegatives", "fma":
		return true
	}
	return m.Kind == class.MethodElementary || strings.HasPrefix(m.Class.Name, "java/util/zip/")
}

// Emit emits the routine of m, if it has one, and reports that. The calls that it declines go on at
// the next instruction, with every free register changed.
func Emit(a *masm.Emitter, m *class.Method) bool {
	emit := lookUp(a.Features(), m)
	if emit == nil {
		return false
	}
	r := &routine{Emitter: a, method: m, decline: a.NewLabel(), avx2: a.Features().Has(AVX2)}
	start := a.Mark()
	emit(r)
	for _, c := range r.constants {
		a.Bind(c.at)
		a.Bytes(c.data...)
	}
	if r.unfit {
		a.Rewind(start)
	}
	a.Bind(r.decline)
	return true
}

// routine emits one routine. All code that it emits ends in a return or a jump.
type routine struct {
	*masm.Emitter
	method  *class.Method
	decline Label
	avx2    bool
	// unfit says that the library's classes are not as the routine expects.
	unfit     bool
	constants []constant
}

// constant is data that follows the code of a routine.
type constant struct {
	at   Label
	data []byte
}

// constant returns memory, not aligned, that holds data.
func (r *routine) constant(data []byte) Operand {
	at := r.NewLabel()
	r.constants = append(r.constants, constant{at, data})
	return at.Operand()
}

func littleEndian(values ...uint32) (data []byte) {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint32(data, v)
	}
	return data
}

// The usual roles of the registers.
const (
	first, second = RSI, RDI // where the inputs, or the input and the output, start
	count         = RDX
	position      = RCX
	final         = R8 // the position of the last block
)

func (r *routine) argument(slot int) Operand {
	return At(RSP, int32(thread.SlotSize*(int(r.method.ArgSlots)-slot)))
}

func (r *routine) done() { r.Ret(thread.SlotSize * int(r.method.ArgSlots)) }

func (r *routine) answer(value int32) {
	r.MovImm(RAX, int64(uint32(value)))
	r.done()
}

// element says how a routine sees the contents of an array.
type element struct {
	shift  uint8
	signed bool
	// inBytes says that the array is a byte[] all the same.
	inBytes bool
}

var (
	latin1 = element{}
	utf16  = element{shift: 1, inBytes: true}
	bytes  = element{signed: true}
	chars  = element{shift: 1}
	shorts = element{shift: 1, signed: true}
	ints   = element{shift: 2}
	longs  = element{shift: 3}
)

func (e element) size() Size { return 1 << e.shift }

func (r *routine) loadElement(e element, dst Reg, src Operand) {
	if e.signed {
		r.MovSigned(e.size(), dst, src)
	} else {
		r.Mov(e.size(), dst, src)
	}
}

// array sets start to the address of the elements of an argument, and length to their number.
func (r *routine) array(start, length Reg, slot int, e element) {
	r.elementsOf(start, r.argument(slot))
	r.Mov(S32, length, lengthAt(start))
	if e.inBytes {
		r.Shift(Shr, S32, length, e.shift)
	}
}

func lengthAt(start Reg) Operand {
	return At(start, int32(heap.LengthOffset)-int32(heap.ElementsOffset))
}

func headerAt(start Reg) Operand { return At(start, -int32(heap.ElementsOffset)) }

// fromStart stands in for the slot of an index that is always 0.
const fromStart = -1

// span sets start to the address of count elements of an array, from an index on. Taken as unsigned
// and added in 64 bits, a negative index or count is out of bounds. It changes RAX and RCX.
func (r *routine) span(start Reg, arraySlot, indexSlot int, e element) {
	r.array(start, RCX, arraySlot, e)
	if indexSlot != fromStart {
		r.Mov(S32, RAX, r.argument(indexSlot))
		r.Op(Sub, S64, RCX, R(RAX))
		r.Lea(S64, start, Indexed(start, RAX, e.shift, 0))
	}
	r.Op(Cmp, S64, RCX, R(count))
	r.Jump(Less, r.decline)
}

// countBetween sets count to the distance between two indexes.
func (r *routine) countBetween(fromSlot, toSlot int) {
	r.Mov(S32, count, r.argument(toSlot))
	r.Op(Sub, S32, count, r.argument(fromSlot))
}

func (r *routine) atMost(n Reg, limit int32) {
	r.OpImm(Cmp, S64, R(n), limit)
	r.Jump(Above, r.decline)
}

// countBytes turns count from elements into bytes, if they are not too many.
func (r *routine) countBytes(e element) {
	r.Shift(Shl, S64, count, e.shift)
	r.atMost(count, maxBytes)
}

// repeat emits a loop that runs body with position at 0, step, 2*step and so on while a whole step
// of count is left, and leaves position after the last.
func (r *routine) repeat(step int32, body func()) {
	test := r.NewLabel()
	r.Lea(S64, final, At(count, -step))
	r.Jump(Always, test)
	loop := r.Here()
	body()
	r.OpImm(Add, S64, R(position), step)
	r.Bind(test)
	r.Op(Cmp, S64, position, R(final))
	r.Jump(LessEqual, loop)
}

// cover emits a loop that runs body for blocks of step that cover count, which is at least step. The
// last block overlaps the one before it.
func (r *routine) cover(step int32, body func()) {
	r.Lea(S64, final, At(count, -step))
	r.Zero(position)
	loop := r.Here()
	body()
	r.OpImm(Add, S64, R(position), step)
	r.Op(Cmp, S64, position, R(final))
	r.Jump(Below, loop)
	r.Mov(S64, position, R(final))
	body()
}

// ifAtLeast runs body if count is at least n.
func (r *routine) ifAtLeast(n int32, body func()) {
	fewer := r.NewLabel()
	r.OpImm(Cmp, S64, R(count), n)
	r.Jump(Below, fewer)
	body()
	r.Bind(fewer)
}

func here(start Reg) Operand { return Indexed(start, position, 0, 0) }
