package stubs

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/tare-vm/tare/internal/container"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// mover emits what container.Copier does, for the arrays of one class. The stub of arraycopy calls it once the bounds are
// checked. It sets the carry if a lock is held, and the arguments then say what is left to do.
//
// A run passes through the slack below the stack pointer, so that the source needs no lock.
type mover struct {
	*masm.Emitter
	c          *container.Container
	cells      []container.Cell
	block      int32
	skipsNulls bool
	fail       Label
}

// The registers of a mover. The block and the place in it are first the source's, and then the target's.
const blockReg, placeReg, runReg, presentReg, heldReg, targetReg, sequenceReg = RSI, RDX, R8, R9, R10, RDI, masm.Temp

// The places below the stack pointer: how far a run moves the indexes on, its bits in the mask, and its cells.
const advanceAt, maskAt, heldAt = -8, -16, -16 - 32*(container.MaxPayload+8)

// emitMover returns 0 if the container can have no mover.
func emitMover(a *masm.Emitter, c *container.Container) Label {
	if c.Copier == nil || c.Uncommon > 1 {
		return 0
	}
	cells, block, skipsNulls := c.Copier.Plan()
	m, done := mover{a, c, cells, int32(block), skipsNulls, a.NewLabel()}, a.NewLabel()
	start := m.Here()
	m.Mov(S32, runReg, m.argument(argCount))
	m.Test(S32, runReg, R(runReg))
	m.Jump(Equal, done)
	m.chooseRun()
	m.read()
	m.write()
	m.OpTo(Sub, S32, m.argument(argCount), runReg)
	m.Mov(S32, RAX, At(RSP, advanceAt))
	m.OpTo(Add, S32, m.argument(argFromIndex), RAX)
	m.OpTo(Add, S32, m.argument(argToIndex), RAX)
	m.Jump(Always, start)
	m.Bind(done)
	m.RetCarry(false)
	m.Bind(m.fail)
	m.RetCarry(true)
	return start
}

func (m *mover) argument(slot int32) Operand { return At(RSP, thread.SlotSize*(argCount+2-slot)) }

// chooseRun cuts runReg down to what lies within one block of each array, and sets placeReg and targetReg to its first indexes.
func (m *mover) chooseRun() {
	forwards, chosen := m.NewLabel(), m.NewLabel()
	limit := func(room func(index Reg)) {
		for _, index := range [...]Reg{placeReg, targetReg} {
			room(index)
			m.OpImm(And, S32, R(RAX), m.block-1)
			m.Unary(Inc, S32, R(RAX))
			m.Op(Cmp, S32, RAX, R(runReg))
			m.Cmov(Below, S32, runReg, R(RAX))
		}
	}
	m.Mov(S32, placeReg, m.argument(argFromIndex))
	m.Mov(S32, targetReg, m.argument(argToIndex))
	m.Mov(m.RefSize(), RAX, m.argument(argFrom))
	m.Op(Cmp, m.RefSize(), RAX, m.argument(argTo))
	m.Jump(NotEqual, forwards)
	m.Op(Cmp, S32, placeReg, R(targetReg))
	m.Jump(AboveEqual, forwards)
	m.Op(Add, S32, placeReg, R(runReg))
	m.Op(Add, S32, targetReg, R(runReg))
	limit(func(end Reg) { m.Lea(S32, RAX, At(end, -1)) })
	m.Op(Sub, S32, placeReg, R(runReg))
	m.Op(Sub, S32, targetReg, R(runReg))
	m.StoreImm(S32, At(RSP, advanceAt), 0)
	m.Jump(Always, chosen)
	m.Bind(forwards)
	limit(func(first Reg) {
		m.Mov(S32, RAX, R(first))
		m.Unary(Not, S32, R(RAX))
	})
	m.Store(S32, At(RSP, advanceAt), runReg)
	m.Bind(chosen)
}

// enter splits the index in placeReg into a block of an array and a place in that.
func (m *mover) enter(slot int32) {
	m.Mov(m.RefSize(), blockReg, m.argument(slot))
	m.Lea(S64, blockReg, m.Field(blockReg, 0))
	m.Mov(S32, RAX, R(placeReg))
	m.Shift(Shr, S32, RAX, uint8(bits.TrailingZeros32(uint32(m.block))))
	some := m.c.Lock
	if len(m.cells) > 0 {
		some = *m.cells[0].Place
	} else if m.c.Channel() == container.MaskBit {
		some = m.c.Null
	}
	m.ImulImm(S64, RAX, R(RAX), int32(some.At(uint32(m.block))-some.At(0)))
	m.Op(Add, S64, blockReg, R(RAX))
	m.OpImm(And, S32, R(placeReg), m.block-1)
}

func inBlock(p layout.Place) Operand { return At(blockReg, int32(p.Offset)) }

// eachElement emits a loop over the run. The body gets the places of the cells in the array, and where they are held.
func (m *mover) eachElement(body func(inArray func(i int) Operand, held []Operand)) {
	var held []Operand
	var size, multiplied mem.Offset
	for _, cell := range m.cells {
		held, size = append(held, At(heldReg, int32(size))), size+cell.Size
	}
	inArray := func(i int) Operand {
		p := m.cells[i].Place
		if p.Stride <= 8 && bits.OnesCount32(uint32(p.Stride)) == 1 {
			return Indexed(blockReg, placeReg, uint8(bits.TrailingZeros32(uint32(p.Stride))), int32(p.Offset))
		}
		return Indexed(blockReg, masm.AddressTemp, 0, int32(p.Offset))
	}
	for _, cell := range m.cells { // only the payload of an array that is not melted has another stride
		if stride := cell.Place.Stride; stride > 8 || bits.OnesCount32(uint32(stride)) != 1 {
			multiplied = stride
		}
	}
	m.Lea(S64, heldReg, At(RSP, heldAt))
	m.Mov(S32, RCX, R(runReg))
	next := m.Here()
	if multiplied != 0 {
		m.ImulImm(S32, masm.AddressTemp, R(placeReg), int32(multiplied))
	}
	body(inArray, held)
	m.OpImm(Add, S64, R(heldReg), int32(mem.AlignUp(size, 8)))
	m.Unary(Inc, S32, R(placeReg))
	m.Unary(Dec, S32, R(RCX))
	m.Jump(NotEqual, next)
}

// isOneStretch reports whether a run can be moved as bytes, in vectors: the lock shows any tearing, and no card is due.
func (m *mover) isOneStretch() bool {
	return m.c.Consistency() == container.Sequenced && len(m.cells) > 0 && !slices.ContainsFunc(m.cells, func(cell container.Cell) bool {
		return cell.Ref || cell.Place.Stride != m.cells[0].Place.Stride || cell.Place.Stride < vectorSize
	})
}

const vectorSize = 16

// moveStretch moves a run between the array and where it is held. The last vector may overlap the one before.
func (m *mover) moveStretch(reading bool) {
	const start, end = RAX, RCX
	first := slices.MinFunc(m.cells, func(a, b container.Cell) int { return cmp.Compare(a.Place.Offset, b.Place.Offset) }).Place
	m.ImulImm(S32, start, R(placeReg), int32(first.Stride))
	m.Lea(S64, start, Indexed(blockReg, start, 0, int32(first.Offset)))
	m.ImulImm(S32, end, R(runReg), int32(first.Stride))
	move := func(back int32) {
		from, to := Indexed(start, end, 0, -back), Indexed(RSP, end, 0, heldAt-back)
		if !reading {
			from, to = to, from
		}
		m.Vector(VectorLoad, 0, from)
		m.VectorStore(to, 0)
	}
	pairs, rest, last := m.NewLabel(), m.NewLabel(), m.NewLabel()
	m.Jump(Always, rest)
	m.Bind(pairs)
	move(vectorSize)
	move(2 * vectorSize)
	m.OpImm(Sub, S32, R(end), 2*vectorSize)
	m.Bind(rest)
	m.OpImm(Cmp, S32, R(end), 2*vectorSize)
	m.Jump(Above, pairs)
	m.OpImm(Cmp, S32, R(end), vectorSize)
	m.Jump(BelowEqual, last)
	move(vectorSize)
	m.Bind(last)
	m.MovImm(end, vectorSize)
	move(vectorSize)
}

func (m *mover) moveCell(i int, to, from Operand) {
	m.Mov(Size(m.cells[i].Size), RAX, from)
	m.Store(Size(m.cells[i].Size), to, RAX)
}

func (m *mover) read() {
	sequenced := m.c.Consistency() == container.Sequenced
	if m.enter(argFrom); sequenced {
		m.Mov(S32, sequenceReg, inBlock(m.c.Lock))
		m.OpImm(And, S32, R(sequenceReg), -2) // an odd lock fails the comparison below
	}
	if m.c.Channel() == container.MaskBit {
		m.Mov(S32, presentReg, inBlock(m.c.Null))
		m.Mov(S32, RCX, R(placeReg))
		m.ShiftCL(Shr, S32, presentReg)
	}
	if m.isOneStretch() {
		m.moveStretch(true)
	} else {
		m.eachElement(m.readElement)
	}
	if sequenced {
		m.Op(Cmp, S32, sequenceReg, inBlock(m.c.Lock))
		m.Jump(NotEqual, m.fail)
	}
}

func (m *mover) readElement(inArray func(int) Operand, held []Operand) {
	for i := len(held) - 1; i >= 0; i-- {
		m.moveCell(i, held[i], inArray(i))
	}
}

func (m *mover) write() {
	sequenced, masked := m.c.Consistency() == container.Sequenced, m.c.Channel() == container.MaskBit
	m.Mov(S32, placeReg, R(targetReg))
	if m.enter(argTo); sequenced {
		m.Mov(S32, RAX, inBlock(m.c.Lock))
		m.OpImm(And, S32, R(RAX), -2)
		m.Lea(S32, RCX, At(RAX, 1))
		m.Lock()
		m.Cmpxchg(S32, inBlock(m.c.Lock), RCX)
		m.Jump(NotEqual, m.fail)
	}
	if masked {
		m.MovImm(RAX, 1)
		m.Mov(S32, RCX, R(runReg))
		m.ShiftCL(Shl, S64, RAX)
		m.Unary(Dec, S32, R(RAX))
		m.Op(And, S32, presentReg, R(RAX))
		m.Mov(S32, RCX, R(placeReg))
		m.ShiftCL(Shl, S32, RAX)
		m.ShiftCL(Shl, S32, presentReg)
		m.Store(S32, At(RSP, maskAt), RAX)
	}
	if m.isOneStretch() {
		m.moveStretch(false)
	} else {
		m.eachElement(m.writeElement)
	}
	if masked {
		m.writeMask(sequenced)
	}
	if sequenced {
		m.Unary(Inc, S32, inBlock(m.c.Lock))
	}
}

func (m *mover) writeElement(inArray func(int) Operand, held []Operand) {
	isNull, payload := m.NewLabel(), len(held)
	if m.skipsNulls && m.c.Channel() == container.MaskBit {
		m.TestBit(S32, presentReg, placeReg)
		m.Jump(AboveEqual, isNull)
	} else if m.skipsNulls {
		payload--
		m.OpImm(Cmp, Size(m.cells[payload].Size), held[payload], 0)
		m.Jump(Equal, isNull)
	}
	for i := range held {
		if i == payload {
			m.Bind(isNull)
		}
		m.moveCell(i, inArray(i), held[i])
		for j, leaf := range m.c.Value.Leaves { // a word may have several
			if within := m.c.Places[j].Offset - m.cells[i].Place.Offset; leaf.Ref && m.c.Places[j].Offset >= m.cells[i].Place.Offset && within < m.cells[i].Size {
				m.MarkCard(inArray(i).Plus(int32(within)))
			}
		}
	}
	if payload == len(held) {
		m.Bind(isNull)
	}
}

// writeMask changes the bits of the run. Unless it has the lock, other threads may be changing the rest.
func (m *mover) writeMask(hasLock bool) {
	mask, again := inBlock(m.c.Null), m.Here()
	m.Mov(S32, RAX, mask)
	m.Mov(S32, RCX, R(RAX))
	m.Op(Xor, S32, RCX, R(presentReg))
	m.Op(And, S32, RCX, At(RSP, maskAt))
	same := m.NewLabel()
	m.Jump(Equal, same)
	if m.Op(Xor, S32, RCX, R(RAX)); hasLock {
		m.Store(S32, mask, RCX)
	} else {
		m.Lock()
		m.Cmpxchg(S32, mask, RCX)
		m.Jump(NotEqual, again)
	}
	m.Bind(same)
}
