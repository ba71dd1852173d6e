package stubs

import (
	"fmt"
	"math/bits"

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

// The registers of a container's program. The stub saves all but the index.
const (
	holderReg   = R10
	indexReg    = RDX
	bufferReg   = RSI // or the bits of a box, or of a value with a Packing that is being written
	valueReg    = RAX
	sequenceReg = R9
)

// wordReg returns the half of the register W that has a byte.
func wordReg(offset uint32) Reg { return [...]Reg{RDI, R8}[offset/8] }

// accessor translates the programs of a flat container.
type accessor struct {
	*masm.Emitter
	c                *class.Container
	box              *class.Field // the value field, if the class is a box that has immediates
	saved            []Reg
	null, fail, done Label
	// stride and skip are those of the element offset that is in AddressTemp, if any.
	stride, skip uint32
}

// Container makes the Reader and the Writer of a flat container; masm.CallAccessor says how they are
// called. It returns nil if the cache is full.
func Container(a *masm.Emitter, cache *codecache.Cache, c *class.Container) *compiled.Code {
	a.Reset()
	x := &accessor{Emitter: a, c: c, saved: []Reg{valueReg, bufferReg, holderReg}}
	if c.Class.Box != ref.NoBox && a.Heap.HasImmediates() {
		x.box = c.Class.DeclaredField("value")
	}
	for offset := uint32(0); offset < uint32(c.WordSize()); offset += 8 {
		x.saved = append(x.saved, wordReg(offset))
	}
	if c.Consistency() == container.Sequenced {
		x.saved = append(x.saved, sequenceReg)
	}
	reader, writer := x.routine(x.read), x.routine(x.write)
	code := Install(a, cache)
	if code != nil {
		c.Reader, c.Writer = int32(a.Near(code.Entry()))+a.Offset(reader), int32(a.Near(code.Entry()))+a.Offset(writer)
	}
	return code
}

func (x *accessor) routine(body func()) Label {
	const clearCarry, setCarry = 0xf8, 0xf9
	start := x.Here()
	x.null, x.fail, x.done = x.NewLabel(), x.NewLabel(), x.NewLabel()
	for _, r := range x.saved {
		x.Push(R(r))
	}
	x.Lea(S64, holderReg, x.Field(masm.Temp, 0))
	body()
	leave := func(carry byte) {
		for i := range x.saved {
			x.Pop(R(x.saved[len(x.saved)-1-i]))
		}
		x.Bytes(carry)
		x.Ret(0)
	}
	x.Bind(x.done)
	leave(clearCarry)
	x.Bind(x.fail)
	leave(setCarry)
	x.Bind(x.null)
	x.Zero(RCX)
	x.Jump(Always, x.done)
	x.EmitCold()
	return start
}

func (x *accessor) read() {
	x.program(x.c.Read)
	if x.box != nil {
		x.LoadValue(x.box.Kind, bufferReg, R(bufferReg))
		x.Box(bufferReg, x.box, x.fail)
	} else {
		if x.Encode(bufferReg); x.c.Class.Packing != nil {
			x.PackNew(bufferReg, x.c.Class)
		}
	}
	x.Mov(S64, RCX, R(bufferReg))
}

// write trusts that the value is null or of the container's class.
func (x *accessor) write() {
	isNull := x.NewLabel()
	x.TestRef(RCX)
	x.Jump(Equal, isNull)
	if x.box != nil {
		x.Mov(S64, bufferReg, R(RCX))
		x.Unbox(bufferReg, x.box, 0)
	} else if p := x.c.Class.Packing; p != nil {
		x.Mov(S64, bufferReg, R(RCX))
		x.LoadPacked(bufferReg, p, p.Start, 0, func(src Operand) { x.Mov(Size(p.Size), bufferReg, src) })
	} else {
		x.Lea(S64, bufferReg, x.Field(RCX, 0))
	}
	if excluded := x.c.Value.Excludes; excluded != nil {
		x.MovImm(RCX, int64(*excluded))
		x.getLeaf(x.c.Value.Leaves[0].Offset, S64)
		x.Op(Cmp, S64, RCX, R(valueReg))
		x.Jump(Equal, x.fail)
	}
	x.program(x.c.Write)
	x.Jump(Always, x.done)
	x.Bind(isNull)
	if x.c.Has(container.NullRestricted) {
		x.Jump(Always, x.fail)
	} else {
		x.program(x.c.WriteNull)
	}
}

func (x *accessor) getLeaf(offset mem.Offset, size Size) {
	switch p := x.c.Class.Packing; {
	case p != nil:
		x.Mov(S64, valueReg, R(bufferReg))
		x.Shift(Shr, S64, valueReg, uint8(8*(offset-p.Start)))
		x.Mov(size, valueReg, R(valueReg))
	case x.box != nil:
		x.Mov(size, valueReg, R(bufferReg))
	default:
		x.Mov(size, valueReg, At(bufferReg, int32(offset)))
	}
}

// place returns the memory of a cell. It may change RCX and AddressTemp.
func (x *accessor) place(p layout.Place) Operand {
	stride, skip := uint32(p.Stride), uint32(p.Skip)
	switch {
	case stride|skip == 0:
		return At(holderReg, int32(p.Offset))
	case skip == 0 && stride <= 8 && stride&(stride-1) == 0:
		return Indexed(holderReg, indexReg, uint8(bits.TrailingZeros32(stride)), int32(p.Offset))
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

func (x *accessor) program(ops []container.Op) {
	x.stride, x.skip = 0, 0
	for offset := uint32(0); offset < uint32(x.c.WordSize()); offset += 8 {
		x.Zero(wordReg(offset))
	}
	for _, op := range ops {
		x.op(op)
	}
}

func (x *accessor) op(op container.Op) {
	size, word, shift := Size(op.Size), wordReg(0), uint8(8*(op.Offset%8))
	switch op.Code {
	case container.Allocate:
		if x.box == nil {
			x.Allocate(bufferReg, x.c.Class.Index, x.c.Class.Record.Size, x.fail)
		}
	case container.GetLeaf:
		x.getLeaf(op.Offset, size)
	case container.PutLeaf:
		if x.box != nil {
			x.Mov(S64, bufferReg, R(valueReg))
		} else {
			x.Store(size, At(bufferReg, int32(op.Offset)), valueReg)
		}
	case container.LoadCell:
		x.Mov(size, valueReg, x.place(op.Place))
	case container.StoreCell:
		if x.Store(size, x.place(op.Place), valueReg); op.Ref {
			x.MarkCard(x.place(op.Place))
		}
	case container.MarkCard:
		x.MarkCard(x.place(op.Place))
	case container.LoadBit, container.SetBit, container.ClearBit:
		x.bit(op.Code, x.place(op.Place))
	case container.LoadWord, container.StoreWord:
		x.word(op.Code, size, x.place(op.Place))
	case container.Extract:
		x.Mov(S64, valueReg, R(wordReg(uint32(op.Offset))))
		x.Shift(Shr, S64, valueReg, shift)
		x.Mov(size, valueReg, R(valueReg))
	case container.Insert:
		x.Shift(Shl, S64, valueReg, shift)
		x.Op(Or, S64, wordReg(uint32(op.Offset)), R(valueReg))
	case container.Constant:
		x.MovImm(valueReg, int64(op.N))
	case container.Raise:
		x.OpImm(Cmp, S64, R(valueReg), int32(op.N))
		x.OpImm(Adc, S64, R(valueReg), 0)
	case container.Lower:
		x.OpImm(Cmp, S64, R(valueReg), int32(op.N+1))
		x.OpImm(Sbb, S64, R(valueReg), 0)
	case container.NullIfZero:
		x.Test(S64, valueReg, R(valueReg))
		x.Jump(Equal, x.null)
	case container.NullIfWordZero:
		x.Test(S64, word, R(word))
		x.Jump(Equal, x.null)
	case container.XorWord:
		x.MovImm(RCX, int64(op.N))
		x.Op(Xor, S64, word, R(RCX))
	case container.Common:
		x.MovImm(RCX, int64(op.N))
		x.Op(Cmp, S64, word, R(RCX))
		x.Jump(Below, x.fail)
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

func (x *accessor) bit(code container.Code, mask Operand) {
	unchanged := x.NewLabel()
	x.Mov(S32, RCX, R(indexReg))
	x.MovImm(masm.Temp, 1)
	x.ShiftCL(Shl, S32, masm.Temp)
	switch code {
	case container.LoadBit:
		x.Mov(S32, valueReg, mask)
		x.Op(And, S32, valueReg, R(masm.Temp))
	case container.SetBit:
		x.Test(S32, masm.Temp, mask)
		x.Jump(NotEqual, unchanged)
		x.Lock()
		x.OpTo(Or, S32, mask, masm.Temp)
	default:
		x.Test(S32, masm.Temp, mask)
		x.Jump(Equal, unchanged)
		x.OpImm(Xor, S32, R(masm.Temp), -1)
		x.Lock()
		x.OpTo(And, S32, mask, masm.Temp)
	}
	x.Bind(unchanged)
}

func (x *accessor) word(code container.Code, size Size, at Operand) {
	switch {
	case size <= S64 && code == container.LoadWord:
		x.Mov(size, wordReg(0), at)
	case size <= S64:
		x.Store(size, at, wordReg(0))
	case code == container.LoadWord:
		x.Load128(wordReg(0), wordReg(8), at)
	default:
		x.Store128(at, wordReg(0), wordReg(8))
	}
}

// lock returns the memory of the sequence lock, as heap.SequenceLock does. It may change RCX and AddressTemp.
func (x *accessor) lock(p layout.Place) Operand {
	if x.c.Has(container.Array) || !x.MayBeHeaderless(nil) {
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

func (x *accessor) sequence(code container.Code, lock Operand) {
	switch code {
	case container.Validate:
		x.Op(Cmp, S32, sequenceReg, lock)
		x.Jump(NotEqual, x.fail)
	case container.Unlock:
		x.OpImm(Add, S32, lock, 1)
	case container.Lock:
		x.Lock()
		x.SetBit(S32, lock, 0)
		x.Jump(Below, x.fail)
	default:
		x.Mov(S32, sequenceReg, lock)
		x.TestImm(S8, R(sequenceReg), 1)
		x.Jump(NotEqual, x.fail)
	}
}

// same asks whether the references in RCX and RDX, which differ, are substitutable values. The flags
// say Greater for yes, Equal for no, and Less if only Go knows.
func (g *generator) same() {
	const a, b, index, offset = RCX, RDX, masm.Temp, masm.AddressTemp
	no, unknown, differ := g.NewLabel(), g.NewLabel(), g.NewLabel()
	for _, pair := range [...][2]Reg{{a, b}, {b, a}} {
		g.TestRef(pair[0])
		g.Jump(Equal, no)
		if g.Heap.HasImmediates() {
			g.ColdIf(Sign, func() { // a box in the heap may have the value of an immediate
				g.TestRef(pair[1])
				g.Jump(LessEqual, no)
				g.LoadObjectClass(index, pair[1], g.Field(pair[1], 0), nil)
				g.TestImm(S32, R(index), int32(heap.ValueBit))
				g.Jump(Equal, no)
				g.Op(Cmp, S32, index, g.ImmediateClass(pair[0], pair[0]))
				g.Jump(Equal, unknown)
				g.Jump(Always, no)
			})
		}
	}
	g.LoadObjectClass(index, a, g.Field(a, 0), nil)
	g.TestImm(S32, R(index), int32(heap.ValueBit))
	g.Jump(Equal, no)
	g.Push(R(RAX))
	g.LoadObjectClass(RAX, b, g.Field(b, 0), nil)
	g.Op(Cmp, S32, index, R(RAX))
	g.ColdIf(NotEqual, func() {
		g.Pop(R(RAX))
		g.Jump(Always, no)
	})
	g.Lea(S64, a, g.Field(a, 0))
	g.Lea(S64, b, g.Field(b, 0))
	g.Mov(S32, offset, masm.Record(index, masm.RecordFieldsEnd))
	// The gaps of a buffer are zero. The one where a hash would go may belong to another cell.
	next, equal := g.Here(), g.NewLabel()
	g.OpImm(Sub, S32, R(offset), 4)
	g.Jump(Equal, equal)
	g.Op(Cmp, S32, offset, masm.Record(index, masm.RecordHashOffset))
	g.Jump(Equal, next)
	g.Mov(S32, RAX, Indexed(a, offset, 0, 0))
	g.Op(Cmp, S32, RAX, Indexed(b, offset, 0, 0))
	g.Jump(Equal, next)
	g.Jump(Always, differ)
	g.Bind(equal)
	g.Pop(R(RAX))
	g.answer(class.CacheYes)
	g.Bind(differ)
	g.Pop(R(RAX))
	g.TestImm(S8, masm.Record(index, masm.RecordTraits), int32(class.BitwiseComparable))
	g.Jump(Equal, unknown)
	g.Bind(no)
	g.answer(class.CacheNo)
	g.Bind(unknown)
	g.answer(-1)
}
