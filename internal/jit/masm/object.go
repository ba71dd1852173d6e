package masm

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

const (
	maxScale  = 3
	classMask = -int32(heap.ClassAlignment)
)

// RefSize returns the width of a reference in objects and in operations.
func (a *Emitter) RefSize() Size { return Size(a.Heap.Size()) }

// SizeOf returns the width of a value in an object.
func (a *Emitter) SizeOf(kind classfile.Kind) Size {
	if kind == classfile.Reference {
		return a.RefSize()
	}
	return Size(kind.Size())
}

func (a *Emitter) refsAreAddresses() bool { return a.Heap.Base == 0 && a.Heap.Shift == 0 }

// FieldNeedsTemp reports whether references are shifted further than an operand can scale them.
func (a *Emitter) FieldNeedsTemp() bool { return a.Heap.Shift > maxScale }

// Field returns the memory at an offset in object. It uses AddressTemp if FieldNeedsTemp, and leaves the flags alone.
func (a *Emitter) Field(object Reg, offset mem.Offset) Operand {
	shift := a.Heap.Shift
	if a.refsAreAddresses() {
		return At(object, int32(offset))
	}
	for ; shift > maxScale; object = AddressTemp {
		step := min(shift-maxScale, maxScale)
		if step == 1 {
			a.Lea(S64, AddressTemp, Indexed(object, object, 0, 0))
		} else {
			a.Lea(S64, AddressTemp, Indexed(NoReg, object, step, 0))
		}
		shift -= step
	}
	if a.HeapRegIsTaken {
		return Indexed(NoReg, object, shift, int32(offset))
	}
	return Indexed(HeapReg, object, shift, int32(offset))
}

// Length returns the length of an array.
func (a *Emitter) Length(array Reg) Operand { return a.Field(array, heap.LengthOffset) }

// Within returns the memory at object + index<<shift + offset. It may use AddressTemp.
func (a *Emitter) Within(object, index Reg, shift uint8, offset mem.Offset) Operand {
	if !a.refsAreAddresses() {
		a.Lea(S64, AddressTemp, a.Field(object, 0))
		object = AddressTemp
	}
	return Indexed(object, index, shift, int32(offset))
}

// Encode turns the address of an object into a reference.
func (a *Emitter) Encode(r Reg) {
	if a.Heap.Base != 0 {
		a.Op(Sub, S64, r, R(HeapReg))
	}
	a.Shift(Shr, S64, r, a.Heap.Shift)
}

// LoadValue reads a field or an element, and widens it as the operand stack holds it.
func (a *Emitter) LoadValue(kind classfile.Kind, dst Reg, src Operand) {
	if kind == classfile.Byte || kind == classfile.Short {
		a.MovSigned(a.SizeOf(kind), dst, src)
	} else {
		a.Mov(a.SizeOf(kind), dst, src)
	}
}

// MarkCard records a store of a reference to slot. It changes only Temp.
func (a *Emitter) MarkCard(slot Operand) {
	a.Lea(S64, Temp, slot)
	a.Shift(Shr, S64, Temp, heap.CardShift)
	a.StoreImm(S8, Indexed(CardsReg, Temp, 0, 0), heap.CardDirty)
}

// TestRef sets the flags: Equal for null, Sign for an immediate, and Greater for an object.
// In a heap without immediates only Equal counts; see NotObject.
func (a *Emitter) TestRef(r Reg) { a.Test(a.RefSize(), r, R(r)) }

// NotObject returns the condition that TestRef sets for null and for immediates.
func (a *Emitter) NotObject() Cond {
	if a.Heap.HasImmediates() {
		return LessEqual
	}
	return Equal
}

// LoadClass sets dst to the class index in the header of an array, or of another object that is sure to have one.
func (a *Emitter) LoadClass(dst Reg, header Operand) {
	a.Mov(S32, dst, header)
	a.OpImm(And, S32, R(dst), classMask)
}

// ImmediateClass returns the memory that holds the class index of r, or 0 unless r is an immediate.
func (a *Emitter) ImmediateClass(temp, r Reg) Operand {
	a.Mov(a.RefSize(), temp, R(r))
	a.Shift(Shr, a.RefSize(), temp, uint8(a.Heap.TopByteShift()))
	return Indexed(ClassesReg, temp, 2, a.Immediates)
}

// ClassIfImmediate follows TestRef: for an immediate it sets dst to the class index and goes to done.
func (a *Emitter) ClassIfImmediate(dst, r Reg, done Label) {
	if a.Heap.HasImmediates() {
		a.ColdIf(Sign, func() {
			a.Mov(S32, dst, a.ImmediateClass(dst, r))
			a.Jump(Always, done)
		})
	}
}

// LoadAnyClass follows TestRef on an object or an immediate, and sets dst to its class index.
func (a *Emitter) LoadAnyClass(dst, r Reg) {
	done := a.NewLabel()
	a.ClassIfImmediate(dst, r, done)
	a.LoadObjectClass(dst, r, a.Field(r, 0), nil)
	a.Bind(done)
}

// LoadMirror sets dst to the Class object of the class in index. Equal says that there is none yet.
func (a *Emitter) LoadMirror(dst, index Reg) {
	a.Mov(S64, dst, Record(index, RecordMirror))
	a.Mov(S64, dst, At(dst, 0))
	a.TestRef(dst)
}

// LoadVirtual sets MethodReg to the method in a vtable slot of the class in RDX.
func (a *Emitter) LoadVirtual(slot int32) {
	a.Mov(S32, MethodReg, Record(RDX, int32(class.VTableOffset(slot))))
}

// Allocate sets dst to the address of zeroed memory with a header, or goes to full. Of the scratch
// registers it changes only RCX.
func (a *Emitter) Allocate(dst Reg, index heap.ClassIndex, size mem.Offset, full Label) {
	a.Mov(S64, dst, BufferTop.Operand())
	a.Lea(S64, RCX, At(dst, int32(size)))
	a.claim(full)
	a.StoreImm(S32, At(dst, 0), int32(index))
}

// Bump sets dst to the address of as many zeroed bytes as RCX says, or goes to full.
func (a *Emitter) Bump(dst Reg, full Label) {
	a.Mov(S64, dst, BufferTop.Operand())
	a.Op(Add, S64, RCX, R(dst))
	a.claim(full)
}

func (a *Emitter) claim(full Label) {
	a.Op(Cmp, S64, RCX, BufferEnd.Operand())
	a.Jump(Above, full)
	a.Store(S64, BufferTop.Operand(), RCX)
}

// ArraySize turns RCX, a count of elements that are 1<<shift bytes each, into an array's size.
func (a *Emitter) ArraySize(shift uint8) {
	alignment := int32(a.Heap.Alignment)
	if rounding := int32(heap.ElementsOffset) + alignment - 1; shift == 0 {
		a.OpImm(Add, S64, R(RCX), rounding)
	} else {
		a.Lea(S64, RCX, Indexed(NoReg, RCX, shift, rounding))
	}
	a.OpImm(And, S64, R(RCX), -alignment)
}

// Places in an entry of the lock stack.
const (
	LockObject = 0
	LockNested = 8
	LockSize   = int32(thread.LockSize)
)

// MonitorEnter locks object, or goes to slow, with nothing changed, if that needs Go.
func (a *Emitter) MonitorEnter(object Reg, slow Label) {
	a.TestRef(object)
	a.Jump(a.NotObject(), slow)
	a.TestClassBits(object, heap.ValueBit)
	a.Jump(NotEqual, slow)
	if a.WatchValueBased {
		a.TestImm(S8, Record(Temp, RecordTraits), int32(class.ValueBased))
		a.Jump(NotEqual, slow)
	}
	a.Mov(S64, RDX, LockTop.Operand())
	a.Op(Cmp, S64, RDX, LockEnd.Operand())
	a.Jump(AboveEqual, slow)
	a.Store(S64, At(RDX, LockObject), object)
	a.StoreImm(S64, At(RDX, LockNested), 0)
	header, locked := a.StateWord(object), a.NewLabel()
	held := a.Cold(func() {
		a.CallNear(a.Stubs.LockIsHeld)
		a.Jump(Below, slow)
		a.Jump(Always, locked)
	})
	a.TestImm(S8, header, int32(heap.Locked)) // a nested lock then costs no atomic
	a.Jump(NotEqual, held)
	a.Lock()
	a.SetBit(S32, header, 0)
	a.Jump(Below, held)
	a.Bind(locked)
	a.OpImm(Add, S64, R(RDX), LockSize)
	a.Store(S64, LockTop.Operand(), RDX)
}

// MonitorExit unlocks object, which is not null, or goes to slow, with nothing changed.
func (a *Emitter) MonitorExit(object Reg, slow Label) {
	a.Mov(S64, RDX, LockTop.Operand())
	a.OpImm(Sub, S64, R(RDX), LockSize)
	a.Op(Cmp, S64, object, At(RDX, LockObject))
	a.Jump(NotEqual, slow)
	released := a.NewLabel()
	a.OpImm(Cmp, S8, At(RDX, LockNested), 0)
	a.Jump(NotEqual, released)
	a.TestRef(object)
	a.Jump(a.NotObject(), slow)
	header := a.StateWord(object)
	a.Mov(S64, Temp, R(RAX))
	a.Mov(S32, RAX, header)
	a.OpImm(And, S32, R(RAX), ^int32(heap.Parked))
	a.Lea(S32, RCX, At(RAX, -int32(heap.Locked)))
	a.Lock()
	a.Cmpxchg(S32, header, RCX)
	a.Mov(S64, RAX, R(Temp))
	a.Jump(NotEqual, slow)
	a.Bind(released)
	a.Store(S64, LockTop.Operand(), RDX)
}
