// Package masm is the assembler with Java's object model on top: the calling convention, and the
// sequences that decode references, test types, allocate, lock and box. It specialises each to the
// reference mode of one VM.
//
// Calling convention: the caller pushes the arguments and calls the method record's entry, with the
// record's index in MethodReg unless the method is known to be compiled. The callee pops the
// arguments and returns raw bits in RAX. Only RBP and the four pinned registers survive a call.
//
// Invariant: unless it says otherwise, a sequence or a stub changes only the flags, the scratch
// registers (RCX, RDX, Temp, AddressTemp, FloatTemp) and its destination.
package masm

import (
	"unsafe"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// The roles of the registers.
const (
	HeapReg    = RBX // the base of narrow references; it needs no prefix byte
	CardsReg   = R12
	ClassesReg = R14
	ContextReg = R15

	MethodReg       = RCX
	Temp            = R13
	AddressTemp     = R11
	FloatTemp   XMM = 7
	// ValueFloats is how many vector registers, from 0 up, may hold Java values.
	ValueFloats = 7
)

// ValueRegs lists the general registers that may hold Java values, the cheapest to encode first.
const ValueRegs = string(rune(RAX)) + string(rune(RSI)) + string(rune(RDI)) + string(rune(R8)) + string(rune(R9)) + string(rune(R10))

// Places in class and method records.
const (
	RecordSize         = int32(unsafe.Offsetof(class.Record{}.Size))
	RecordHashOffset   = int32(unsafe.Offsetof(class.Record{}.HashOffset))
	RecordCellSize     = int32(unsafe.Offsetof(class.Record{}.CellSize))
	RecordCensus       = int32(unsafe.Offsetof(class.Record{}.Census))
	RecordElementShift = int32(unsafe.Offsetof(class.Record{}.ElementShift))
	RecordRefWords     = int32(unsafe.Offsetof(class.Record{}.RefWords))
	RecordFieldsEnd    = int32(unsafe.Offsetof(class.Record{}.FieldsEnd))
	RecordFlat         = int32(unsafe.Offsetof(class.Record{}.FlatAt))
	RecordKind         = int32(unsafe.Offsetof(class.Record{}.Kind))
	RecordMirror       = int32(unsafe.Offsetof(class.Record{}.Mirror))
	RecordCache        = int32(unsafe.Offsetof(class.Record{}.Cache))
	RecordSupers       = int32(unsafe.Offsetof(class.Record{}.Supers))
	RecordDepth        = int32(unsafe.Offsetof(class.Record{}.Depth))
	RecordComponent    = int32(unsafe.Offsetof(class.Record{}.Component))
	RecordArray        = int32(unsafe.Offsetof(class.Record{}.Array))
	RecordTraits       = int32(unsafe.Offsetof(class.Record{}.Traits))
	RecordState        = int32(unsafe.Offsetof(class.Record{}.State))

	MethodEntry = int32(unsafe.Offsetof(class.MethodRecord{}.Entry))
	MethodSlot  = int32(unsafe.Offsetof(class.MethodRecord{}.Slot))
)

// Places in the layout of a flat array.
const (
	FlatLastOffset = int32(unsafe.Offsetof(layout.Flat{}.Last) + unsafe.Offsetof(layout.Place{}.Offset))
	FlatLastStride = int32(unsafe.Offsetof(layout.Flat{}.Last) + unsafe.Offsetof(layout.Place{}.Stride))
	FlatLastSkip   = int32(unsafe.Offsetof(layout.Flat{}.Last) + unsafe.Offsetof(layout.Place{}.Skip))
	FlatLastShift  = int32(unsafe.Offsetof(layout.Flat{}.Last) + unsafe.Offsetof(layout.Place{}.Shift))
	FlatLastSize   = int32(unsafe.Offsetof(layout.Flat{}.LastSize))
	FlatBlockSize  = int32(unsafe.Offsetof(layout.Flat{}.BlockSize))
	FlatFirstLock  = int32(unsafe.Offsetof(layout.Flat{}.FirstLock))
)

// ContextField is a place in a thread's context.
type ContextField int32

// The places.
const (
	Limit        = ContextField(unsafe.Offsetof(thread.Context{}.Limit))
	BufferTop    = ContextField(unsafe.Offsetof(thread.Context{}.Buffer) + unsafe.Offsetof(thread.Context{}.Buffer.Top))
	BufferEnd    = ContextField(unsafe.Offsetof(thread.Context{}.Buffer) + unsafe.Offsetof(thread.Context{}.Buffer.End))
	SavedFP      = ContextField(unsafe.Offsetof(thread.Context{}.FP))
	SavedPC      = ContextField(unsafe.Offsetof(thread.Context{}.PC))
	SavedSP      = ContextField(unsafe.Offsetof(thread.Context{}.SP))
	LockBase     = ContextField(unsafe.Offsetof(thread.Context{}.LockBase))
	LockTop      = ContextField(unsafe.Offsetof(thread.Context{}.LockTop))
	LockEnd      = ContextField(unsafe.Offsetof(thread.Context{}.LockEnd))
	Current      = ContextField(unsafe.Offsetof(thread.Context{}.Current))
	Carrier      = ContextField(unsafe.Offsetof(thread.Context{}.Carrier))
	ScopedValues = ContextField(unsafe.Offsetof(thread.Context{}.ScopedValues))
	Scratch      = ContextField(unsafe.Offsetof(thread.Context{}.Scratch))
)

// Operand returns the field of the current thread.
func (f ContextField) Operand() Operand { return At(ContextReg, int32(f)) }

// Stubs are the routines that all generated code of a VM shares. Package stubs describes each.
type Stubs struct {
	Suspend, Resume, CallFromGo                         Near
	Enter, ReturnToGo, Interpret, Decline, Leave, Fault Near
	Throw                                               Near
	Lookup, Subtype, StoreCheck, CacheMiss, LockIsHeld  Near
	Same, Escape                                        Near
}

// Emitter emits code for one VM.
type Emitter struct {
	Assembler
	Heap *heap.Heap
	// Immediates is the table from an immediate's top byte to its class, in the class space.
	Immediates int32
	// HeapRegIsTaken says that the code uses HeapReg for something else, as it may if the base is zero.
	HeapRegIsTaken bool
	// WatchValueBased is as in class.Config.
	WatchValueBased bool
	// Carries says that the boxes it makes go to the thread's storage, if they are values.
	Carries bool
	// KeepsSources says that there is a CPU profiler, which needs Spans.
	KeepsSources bool
	Stubs        Stubs
	Features     func() Features
	cold         []coldPath
	provenances  provenances
}

type coldPath struct {
	start      Label
	emit       func()
	provenance Provenance
}

// Reset starts a new piece of code.
func (a *Emitter) Reset() {
	a.Assembler.Reset()
	a.cold, a.provenances = a.cold[:0], provenances{}
}

// Point is a point in the emission that Rewind can go back to.
type Point struct {
	base        Mark
	cold        int
	provenances provenances
}

// Mark returns the present point.
func (a *Emitter) Mark() Point { return Point{a.Assembler.Mark(), len(a.cold), a.provenances} }

// Rewind forgets everything since m.
func (a *Emitter) Rewind(m Point) {
	a.Assembler.Rewind(m.base)
	a.cold, a.provenances = a.cold[:m.cold], m.provenances
}

// ColdIf goes, if cond holds, to code that emit adds out of line. That code must end in a jump.
func (a *Emitter) ColdIf(cond Cond, emit func()) { a.Jump(cond, a.Cold(emit)) }

// Cold returns the label of code that emit adds out of line.
func (a *Emitter) Cold(emit func()) Label {
	start := a.NewLabel()
	a.cold = append(a.cold, coldPath{start, emit, a.provenances.now})
	return start
}

// EmitCold emits the paths that ColdIf has put off.
func (a *Emitter) EmitCold() {
	defer a.note(a.provenances.now)
	for i := 0; i < len(a.cold); i++ {
		a.Bind(a.cold[i].start)
		a.note(a.cold[i].provenance)
		a.cold[i].emit()
	}
	a.cold = a.cold[:0]
}

// Near returns an address in the reservation of the class space as code names it.
func (a *Emitter) Near(address mem.Addr) Near { return Near(address - a.Heap.Classes) }

// Address is the inverse of Near.
func (a *Emitter) Address(n Near) mem.Addr { return a.Heap.Classes + mem.Addr(n) }

// Global returns the memory at an address in the reservation of the class space.
func (a *Emitter) Global(address mem.Addr) Operand { return a.Near(address).Operand() }

// Record returns a field of the class or method record whose index is in r.
func Record(r Reg, field int32) Operand { return Indexed(ClassesReg, r, 0, field) }

// CallMethod calls the method whose index is in MethodReg.
func (a *Emitter) CallMethod() { a.Call(Record(MethodReg, MethodEntry)) }
