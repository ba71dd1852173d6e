package stubs

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/codecache"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// A program has the address of the holder in holderReg, and the index of an element in indexReg.
const holderReg, indexReg = masm.Temp, RDX

// Accessor translates the programs of a flat container, for a stub or in line. They change RCX and AddressTemp.
type Accessor struct {
	*masm.Emitter
	Container *class.Container
	// Value and Words stand for V and W, and Sequence has what was seen of a lock.
	Value, Sequence Reg
	Words           [2]Reg
	// Buffer is the value that is read or written, and Allocate readies it for a read.
	Buffer   Operand
	Allocate func()
	// Bits takes the place of Buffer if InBits is set: it has the field of a box, or the payload of a Packing.
	Bits   Reg
	InBits bool
	// NoCards says that the holder is young, or not in the heap.
	NoCards bool
	// Null is where a read of null goes. Fail is where an access that needs Go goes, with nothing stored.
	Null, Fail func() Label

	// stride and skip are those of the element offset that is in AddressTemp, if any.
	stride, skip uint32
}

// accessorStub is an Accessor that saves its registers.
type accessorStub struct {
	Accessor
	box   *class.Field // the value field, if the class is a box that has immediates
	saved []Reg
	done  Label
}

// Container makes the Reader and the Writer of a flat container; masm.CallAccessor says how they are
// called. An array gets a Mover too. It returns nil if the cache is full.
func Container(a *masm.Emitter, cache *codecache.Cache, c *class.Container) *compiled.Code {
	a.Reset()
	x := &accessorStub{Accessor: Accessor{Emitter: a, Container: c, Value: RAX, Bits: RSI, Buffer: At(RSI, 0), Words: [2]Reg{RDI, R8}, Sequence: R9}}
	if c.Class.Box != ref.NoBox && a.Heap.HasImmediates() {
		x.box = c.Class.DeclaredField("value")
	}
	x.saved = append([]Reg{x.Value, x.Bits}, x.Words[:(c.WordSize()+7)/8]...)
	if c.Consistency() == container.Sequenced {
		x.saved = append(x.saved, x.Sequence)
	}
	reader, writer := x.routine(x.read), x.routine(x.write)
	mover := emitMover(a, c.Container)
	code := Install(a, cache)
	if code == nil {
		return nil
	}
	start := int32(a.Near(code.Entry()))
	if c.Reader, c.Writer = start+a.Offset(reader), start+a.Offset(writer); mover != 0 {
		c.Mover = start + a.Offset(mover)
	}
	return code
}

func (x *accessorStub) routine(body func()) Label {
	start, null, fail := x.Here(), x.NewLabel(), x.NewLabel()
	x.Null, x.Fail, x.done = func() Label { return null }, func() Label { return fail }, x.NewLabel()
	for _, r := range x.saved {
		x.Push(R(r))
	}
	x.Lea(S64, holderReg, x.Field(masm.Temp, 0))
	body()
	leave := func(failed bool) {
		for i := range x.saved {
			x.Pop(R(x.saved[len(x.saved)-1-i]))
		}
		x.RetCarry(failed)
	}
	x.Bind(x.done)
	leave(false)
	x.Bind(fail)
	leave(true)
	x.Bind(null)
	x.Zero(RCX)
	x.Jump(Always, x.done)
	x.EmitCold()
	return start
}

func (x *accessorStub) read() {
	t := x.Container.Class
	x.InBits, x.Allocate = x.box != nil, func() { x.AllocateCarried(x.Bits, t, x.Fail()) }
	if x.Run(x.Container.Read); x.box != nil {
		x.LoadValue(x.box.Kind, x.Bits, R(x.Bits))
		x.Box(x.Bits, x.box, x.Fail())
	} else if x.Encode(x.Bits); t.Packing != nil {
		x.PackNew(x.Bits, t)
	}
	x.Mov(S64, RCX, R(x.Bits))
}

// write trusts that the value is null or of the container's class.
func (x *accessorStub) write() {
	isNull, p := x.NewLabel(), x.Container.Class.Packing
	x.TestRef(RCX)
	x.Jump(Equal, isNull)
	if x.InBits = x.box != nil || p != nil; x.box != nil {
		x.Mov(S64, x.Bits, R(RCX))
		x.Unbox(x.Bits, x.box, 0)
	} else if p != nil {
		x.Mov(S64, x.Bits, R(RCX))
		x.LoadPacked(x.Bits, p, p.Start, 0, func(src Operand) { x.Mov(Size(p.Size), x.Bits, src) })
	} else {
		x.Lea(S64, x.Bits, x.Field(RCX, 0))
	}
	x.Write()
	x.Jump(Always, x.done)
	x.Bind(isNull)
	x.WriteNull()
}

// Write stores a value that is not null.
func (x *Accessor) Write() {
	if v := x.Container.Value; v.Excludes != nil {
		x.MovImm(RCX, int64(*v.Excludes))
		x.getLeaf(v.Leaves[0].Offset, S64)
		x.Op(Cmp, S64, RCX, R(x.Value))
		x.Jump(Equal, x.Fail())
	}
	x.Run(x.Container.Write)
}

// WriteNull stores null.
func (x *Accessor) WriteNull() {
	if x.Container.Has(container.NullRestricted) {
		x.Jump(Always, x.Fail())
	} else {
		x.Run(x.Container.WriteNull)
	}
}

func (x *Accessor) getLeaf(offset mem.Offset, size Size) {
	switch p := x.Container.Class.Packing; {
	case !x.InBits:
		x.Mov(size, x.Value, x.Buffer.Plus(int32(offset)))
	case p != nil:
		x.Mov(S64, x.Value, R(x.Bits))
		x.Shift(Shr, S64, x.Value, uint8(8*(offset-p.Start)))
		x.Mov(size, x.Value, R(x.Value))
	default:
		x.Mov(size, x.Value, R(x.Bits))
	}
}

func (x *Accessor) markCard(slot Operand) {
	if !x.NoCards {
		x.Lea(S64, RCX, slot)
		x.Shift(Shr, S64, RCX, heap.CardShift)
		x.StoreImm(S8, Indexed(masm.CardsReg, RCX, 0, 0), heap.CardDirty)
	}
}

// place returns the memory of a cell. It may change RCX and AddressTemp.
func (x *Accessor) place(p layout.Place) Operand {
	stride, skip := uint32(p.Stride), uint32(p.Skip)
	switch {
	case stride|skip == 0:
		return At(holderReg, int32(p.Offset))
	case skip == 0 && stride <= 8 && stride&(stride-1) == 0:
		return Indexed(holderReg, indexReg, uint8(bits.TrailingZeros32(stride)), int32(p.Offset))
	case stride == 0 && (x.stride != 0 || skip != x.skip):
		x.stride, x.skip = 0, skip
		x.Mov(S32, masm.AddressTemp, R(indexReg))
		x.Shift(Shr, S32, masm.AddressTemp, p.Shift)
		x.ImulImm(S64, masm.AddressTemp, R(masm.AddressTemp), int32(skip))
	case stride != x.stride || skip != x.skip:
		x.stride, x.skip = stride, skip
		x.ImulImm(S64, masm.AddressTemp, R(indexReg), int32(stride))
		if skip != 0 {
			x.Mov(S32, RCX, R(indexReg))
			x.Shift(Shr, S32, RCX, p.Shift)
			x.ImulImm(S64, RCX, R(RCX), int32(skip))
			x.Op(Add, S64, masm.AddressTemp, R(RCX))
		}
	}
	return Indexed(holderReg, masm.AddressTemp, 0, int32(p.Offset))
}

// Run translates a program, or the part of a read before or from its Allocate.
func (x *Accessor) Run(ops []container.Op) {
	x.stride, x.skip = 0, 0
	if !slices.ContainsFunc(ops, func(op container.Op) bool { return op.Code == container.LoadWord }) {
		for _, word := range x.Words[:(x.Container.WordSize()+7)/8] {
			x.Zero(word)
		}
	}
	for _, op := range ops {
		x.op(op)
	}
}

func (x *Accessor) op(op container.Op) {
	size, word, shift := Size(op.Size), x.Words[0], uint8(8*(op.Offset%8))
	switch op.Code {
	case container.Allocate:
		if !x.InBits {
			x.Allocate()
		}
	case container.GetLeaf:
		x.getLeaf(op.Offset, size)
	case container.PutLeaf:
		if x.InBits {
			x.Mov(S64, x.Bits, R(x.Value))
		} else {
			x.Store(size, x.Buffer.Plus(int32(op.Offset)), x.Value)
		}
	case container.LoadCell:
		x.Mov(size, x.Value, x.place(op.Place))
	case container.StoreCell:
		if x.Store(size, x.place(op.Place), x.Value); op.Ref {
			x.markCard(x.place(op.Place))
		}
	case container.MarkCard:
		x.markCard(x.place(op.Place))
	case container.LoadBit, container.SetBit, container.ClearBit:
		x.bit(op.Code, x.place(op.Place))
	case container.LoadWord, container.StoreWord:
		x.word(op.Code, size, x.place(op.Place))
	case container.Extract:
		x.Mov(S64, x.Value, R(x.Words[op.Offset/8]))
		x.Shift(Shr, S64, x.Value, shift)
		x.Mov(size, x.Value, R(x.Value))
	case container.Insert:
		x.Shift(Shl, S64, x.Value, shift)
		x.Op(Or, S64, x.Words[op.Offset/8], R(x.Value))
	case container.Constant:
		x.MovImm(x.Value, int64(op.N))
	case container.Raise:
		x.OpImm(Cmp, S64, R(x.Value), int32(op.N))
		x.OpImm(Adc, S64, R(x.Value), 0)
	case container.Lower:
		x.OpImm(Cmp, S64, R(x.Value), int32(op.N+1))
		x.OpImm(Sbb, S64, R(x.Value), 0)
	case container.NullIfZero:
		x.Test(S64, x.Value, R(x.Value))
		x.Jump(Equal, x.Null())
	case container.NullIfWordZero:
		x.Test(S64, word, R(word))
		x.Jump(Equal, x.Null())
	case container.XorWord:
		x.MovImm(RCX, int64(op.N))
		x.Op(Xor, S64, word, R(RCX))
	case container.Common:
		x.MovImm(RCX, int64(op.N))
		x.Op(Cmp, S64, word, R(RCX))
		x.Jump(Below, x.Fail())
	case container.Observe, container.Validate, container.Lock, container.Unlock:
		x.sequence(op.Code, x.lock(op.Place))
	case container.HasIndex, container.ToIndex, container.FromIndex:
		x.enumIndex(op)
	case container.Fence:
		x.Fence()
	default:
		panic(fmt.Sprint("no code for container op ", op.Code))
	}
}

// bit leaves V zero after a change.
func (x *Accessor) bit(code container.Code, mask Operand) {
	if x.Mov(S32, RCX, R(indexReg)); code == container.LoadBit {
		x.Mov(S32, x.Value, mask)
		x.ShiftCL(Shr, S32, x.Value)
		x.OpImm(And, S32, R(x.Value), 1)
		return
	}
	bit, unchanged := x.Value, x.NewLabel()
	x.MovImm(bit, 1)
	x.ShiftCL(Shl, S32, bit)
	if x.Test(S32, bit, mask); code == container.SetBit {
		x.Jump(NotEqual, unchanged)
		x.Lock()
		x.OpTo(Or, S32, mask, bit)
	} else {
		x.Jump(Equal, unchanged)
		x.Unary(Not, S32, R(bit))
		x.Lock()
		x.OpTo(And, S32, mask, bit)
	}
	x.Bind(unchanged)
	x.Zero(bit)
}

func (x *Accessor) word(code container.Code, size Size, at Operand) {
	switch {
	case size <= S64 && code == container.LoadWord:
		x.Mov(size, x.Words[0], at)
	case size <= S64:
		x.Store(size, at, x.Words[0])
	case code == container.LoadWord:
		x.Load128(x.Words[0], x.Words[1], at)
	default:
		x.Store128(at, x.Words[0], x.Words[1])
	}
}

// lock returns the memory of the sequence lock, as heap.SequenceLock does. It may change RCX and AddressTemp.
func (x *Accessor) lock(p layout.Place) Operand {
	if x.Container.Has(container.Array) || !x.MayBeHeaderless(nil) {
		return x.place(p)
	}
	done := x.NewLabel()
	x.MovImm(RCX, int64(x.Heap.Objects.Start))
	x.Op(Cmp, S64, holderReg, R(RCX))
	x.Lea(S64, RCX, x.place(p))
	x.Jump(AboveEqual, done)
	x.Mov(S64, masm.AddressTemp, R(holderReg))
	x.Shift(Shr, S64, masm.AddressTemp, heap.StripeShift)
	x.MovImm(RCX, int64(x.Heap.StripeBase))
	x.Lea(S64, RCX, Indexed(RCX, masm.AddressTemp, 2, 0))
	x.Bind(done)
	return At(RCX, 0)
}

func (x *Accessor) sequence(code container.Code, lock Operand) {
	switch code {
	case container.Validate:
		x.Op(Cmp, S32, x.Sequence, lock)
		x.Jump(NotEqual, x.Fail())
	case container.Unlock:
		x.OpImm(Add, S32, lock, 1)
	case container.Lock:
		x.Lock()
		x.SetBit(S32, lock, 0)
		x.Jump(Below, x.Fail())
	default:
		x.Mov(S32, x.Sequence, lock)
		x.TestImm(S8, R(x.Sequence), 1)
		x.Jump(NotEqual, x.Fail())
	}
}
