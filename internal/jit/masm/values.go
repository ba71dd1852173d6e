package masm

import (
	"unsafe"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/layout"
)

// The places of an array's accessors in its class record.
const (
	RecordReader = int32(unsafe.Offsetof(class.Record{}.Reader))
	RecordWriter = int32(unsafe.Offsetof(class.Record{}.Writer))
	RecordMover  = int32(unsafe.Offsetof(class.Record{}.Mover))
)

// TestHeader tests bits in the top byte of a header.
func (a *Emitter) TestHeader(header Operand, bits heap.Header) {
	a.TestImm(S8, header.Plus(3), int32(bits>>24))
}

// JumpIfValue goes to target if r is a value. It changes Temp and AddressTemp.
func (a *Emitter) JumpIfValue(r Reg, boxesAreValues bool, target Label) {
	no := a.NewLabel()
	a.TestRef(r)
	if boxesAreValues && a.Heap.HasImmediates() {
		a.Jump(Sign, target)
	} else if a.Heap.PacksValues {
		a.ColdIf(Sign, func() {
			a.TestImm(S32, a.ImmediateClass(Temp, r), int32(heap.ValueBit))
			a.Jump(NotEqual, target)
			a.Jump(Always, no)
		})
	}
	a.Jump(a.NotObject(), no)
	a.TestClassBits(r, heap.ValueBit)
	a.Jump(NotEqual, target)
	a.Bind(no)
}

// CallAccessor calls a container's Reader or Writer, and goes to slow, with the container unchanged,
// if that needs Go. An element's index is in RDX, and the value comes or goes in RCX.
func (a *Emitter) CallAccessor(holder Reg, accessor int32, slow Label) {
	a.Mov(S64, Temp, R(holder))
	a.CallNear(Near(accessor))
	a.Jump(Below, slow)
}

// CallElementAccessor is CallAccessor for an array with heap.ContainerBit, whose class record has
// the accessor at a place.
func (a *Emitter) CallElementAccessor(array Reg, place int32, slow Label) {
	a.Mov(S64, Temp, R(array))
	a.LoadClass(AddressTemp, a.Field(array, 0))
	a.Mov(S32, AddressTemp, Record(AddressTemp, place))
	a.Test(S32, AddressTemp, R(AddressTemp))
	a.Jump(Equal, slow)
	a.Op(Add, S64, AddressTemp, R(ClassesReg))
	a.Call(R(AddressTemp))
	a.Jump(Below, slow)
}

// Load128 reads 16 aligned bytes atomically. It changes FloatTemp.
func (a *Emitter) Load128(low, high Reg, src Operand) {
	a.Vector(VectorLoadAligned, FloatTemp, src)
	a.FloatToBits(S64, low, FloatTemp)
	a.Vector(VectorHighHalves, FloatTemp, X(FloatTemp))
	a.FloatToBits(S64, high, FloatTemp)
}

// Store128 writes 16 aligned bytes atomically. It changes FloatTemp.
func (a *Emitter) Store128(dst Operand, low, high Reg) {
	a.BitsToFloat(S64, FloatTemp, low)
	a.InsertHighHalf(FloatTemp, high)
	a.Vector(VectorLoadAligned+1, FloatTemp, dst)
}

// FlatArraySize turns RCX, a count of elements, into the size of a flat array. It goes to slow if
// the count is not positive.
func (a *Emitter) FlatArraySize(f *layout.Flat, slow Label) {
	alignment := int32(a.Heap.Alignment)
	a.OpImm(Sub, S32, R(RCX), 1)
	a.Jump(Less, slow)
	a.ImulImm(S64, AddressTemp, R(RCX), int32(f.Last.Stride))
	a.Shift(Shr, S32, RCX, f.Last.Shift)
	a.ImulImm(S64, RCX, R(RCX), int32(f.Last.Skip))
	a.Lea(S64, RCX, Indexed(RCX, AddressTemp, 0, int32(f.Last.Offset+f.LastSize)+alignment-1))
	a.OpImm(And, S64, R(RCX), -alignment)
}
