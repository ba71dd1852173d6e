package masm

import (
	"github.com/tare-vm/tare/internal/class"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/ref"
)

// AlwaysImmediate reports whether every value of a box has an immediate.
func (a *Emitter) AlwaysImmediate(box ref.Box) bool {
	return box < ref.Integer || !a.Heap.Narrow && (box == ref.Integer || box == ref.Float)
}

// Box turns the value in r into what valueOf returns, as ref.Encoding.Immediate does. A value
// without an immediate goes into the field of a new object; if there is no room for one, the code
// goes to full with r unchanged.
func (a *Emitter) Box(r Reg, field *class.Field, full Label) {
	box := field.Box
	if a.AlwaysImmediate(box) {
		a.boxSmall(r, box)
		return
	}
	done := a.NewLabel()
	a.ColdIf(a.testRange(r, box), func() {
		if box == ref.Double && !a.Heap.Narrow {
			allocate := a.NewLabel()
			a.Test(S32, r, R(r))
			a.Jump(NotEqual, allocate)
			a.Shift(Shr, S64, r, 32)
			a.tag(r, uint64(a.Heap.SmallTag(box)))
			a.Jump(Always, done)
			a.Bind(allocate)
		}
		if a.Carries {
			a.AllocateCarried(RDX, field.Class, full)
		} else {
			a.Allocate(RDX, field.Class.Index, field.Class.Record.Size, full)
		}
		a.Store(a.SizeOf(field.Kind), At(RDX, int32(field.Offset)), r)
		a.Mov(S64, r, R(RDX))
		a.Encode(r)
		a.Jump(Always, done)
	})
	switch {
	case box == ref.Integer:
		a.tag(r, ref.NarrowIntegerTag)
	case box == ref.Float:
		a.Shift(Shr, S32, r, 32-ref.NarrowPayloadBits)
		a.tag(r, ref.NarrowFloatTag)
	case box == ref.Long && a.Heap.Narrow:
		a.OpImm(And, S32, R(r), 1<<ref.NarrowPayloadBits-1)
		a.tag(r, ref.NarrowLongTag)
	case box == ref.Long:
		a.Shift(Shl, S64, r, 64-ref.WideLongBits)
		a.OpImm(Or, S64, R(r), ref.WideLongTag>>ref.WideLongBits)
		a.Shift(Ror, S64, r, 64-ref.WideLongBits)
	case a.Heap.Narrow:
		a.Shift(Shr, S64, r, 64-ref.NarrowPayloadBits)
		a.tag(r, ref.NarrowDoubleTag)
	default:
		a.Mov(S64, r, R(RDX))
		a.tag(r, ref.WideDoubleTag)
	}
	a.Bind(done)
}

func (a *Emitter) tag(r Reg, tag uint64) {
	if a.Heap.Narrow {
		a.OpImm(Or, S32, R(r), int32(tag))
	} else {
		a.MovImm(RCX, int64(tag))
		a.Op(Or, S64, r, R(RCX))
	}
}

func (a *Emitter) boxSmall(r Reg, box ref.Box) {
	switch box {
	case ref.Boolean:
		a.Test(S32, r, R(r))
		a.Set(NotEqual, r)
		a.Mov(S8, r, R(r))
	case ref.Byte:
		a.Mov(S8, r, R(r))
	case ref.Character, ref.Short:
		a.Mov(S16, r, R(r))
	default:
		a.Mov(S32, r, R(r))
	}
	a.tag(r, uint64(a.Heap.SmallTag(box)))
}

// testRange returns the condition that holds if the value in r lacks the usual immediate of its box.
// For a wide Double it leaves the payload in RDX.
func (a *Emitter) testRange(r Reg, box ref.Box) Cond {
	fitsSigned := func(size Size, bits uint8) {
		a.Mov(size, RCX, R(r))
		a.Shift(Shl, size, RCX, size.Bits()-bits)
		a.Shift(Sar, size, RCX, size.Bits()-bits)
		a.Op(Cmp, size, RCX, R(r))
	}
	switch {
	case box == ref.Integer:
		a.Lea(S32, RCX, At(r, 1<<(ref.NarrowIntegerBits-1)))
		a.Shift(Shr, S32, RCX, ref.NarrowIntegerBits)
	case box == ref.Float:
		a.TestImm(S8, R(r), 1<<(32-ref.NarrowPayloadBits)-1)
	case box == ref.Long && a.Heap.Narrow:
		fitsSigned(S64, ref.NarrowPayloadBits)
	case box == ref.Long:
		fitsSigned(S64, ref.WideLongBits)
	case a.Heap.Narrow:
		a.Mov(S64, RCX, R(r))
		a.Shift(Shl, S64, RCX, ref.NarrowPayloadBits)
	default:
		a.Mov(S64, RDX, R(r))
		a.Shift(Rol, S64, RDX, 1)
		a.MovImm(RCX, ref.WideDoubleBias)
		a.Op(Sub, S64, RDX, R(RCX))
		a.Mov(S64, RCX, R(RDX))
		a.Shift(Shr, S64, RCX, 62)
	}
	return NotEqual
}

// Unbox turns r, whose class has immediates, into one of its fields. For null the code goes to null, with r unchanged.
func (a *Emitter) Unbox(r Reg, field *class.Field, null Label) {
	if p := field.Class.Packing; p != nil {
		a.LoadPacked(r, p, field.Offset, null, func(src Operand) { a.LoadValue(field.Kind, r, src) })
		return
	}
	done := a.NewLabel()
	a.TestRef(r)
	a.ColdIf(NoSign, func() {
		if null != 0 {
			a.Jump(Equal, null)
		}
		a.LoadValue(field.Kind, r, a.Field(r, field.Offset))
		a.Jump(Always, done)
	})
	signExtend := func(size Size, bits uint8) {
		a.Shift(Shl, size, r, size.Bits()-bits)
		a.Shift(Sar, size, r, size.Bits()-bits)
	}
	switch box := field.Box; {
	case a.AlwaysImmediate(box):
		a.LoadValue(field.Kind, r, R(r))
	case box == ref.Integer:
		signExtend(S32, ref.NarrowIntegerBits)
	case box == ref.Float:
		a.Shift(Shl, S32, r, 32-ref.NarrowPayloadBits)
	case box == ref.Long && a.Heap.Narrow:
		signExtend(S64, ref.NarrowPayloadBits)
	case box == ref.Long:
		signExtend(S64, ref.WideLongBits)
	case a.Heap.Narrow:
		a.Shift(Shl, S64, r, 64-ref.NarrowPayloadBits)
	default:
		a.ClearBit(S64, R(r), 62)
		a.ColdIf(AboveEqual, func() {
			a.Shift(Shl, S64, r, 32)
			a.Jump(Always, done)
		})
		a.ClearBit(S64, R(r), 63)
		a.MovImm(RCX, ref.WideDoubleBias)
		a.Op(Add, S64, r, R(RCX))
		a.Shift(Ror, S64, r, 1)
	}
	a.Bind(done)
}
