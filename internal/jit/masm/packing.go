package masm

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/gc"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/mem"
)

// Payload sets dst to the payload of the immediate value in r.
func (a *Emitter) Payload(dst, r Reg) {
	unused := 64 - uint8(a.Heap.TopByteShift())
	a.Mov(S64, dst, R(r))
	a.Shift(Shl, S64, dst, unused)
	a.Shift(Sar, S64, dst, unused)
}

// Pack turns the sign-extended payload in r into an immediate, or goes to tooLarge with r unchanged.
// Of the scratch registers it changes only RCX.
func (a *Emitter) Pack(r Reg, p *class.Packing, tooLarge Label) {
	size := a.RefSize()
	if p.Checked {
		a.Payload(RCX, r)
		a.Op(Cmp, S64, RCX, R(r))
		a.Jump(NotEqual, tooLarge)
	}
	a.Shift(Shl, size, r, 8)
	a.OpImm(Or, size, R(r), int32(p.TopByte))
	a.Shift(Ror, size, r, 8)
}

// PackNew replaces a reference to a buffer of class c, which nothing else refers to, by its immediate
// if it has one. If the buffer is the last object that the thread has allocated, it is taken back.
// Of the scratch registers it changes RCX, Temp and AddressTemp.
func (a *Emitter) PackNew(r Reg, c *class.Class) {
	const buffer, payload = AddressTemp, Temp
	p, done := c.Packing, a.NewLabel()
	a.Lea(S64, buffer, a.Field(r, 0))
	if place := At(buffer, int32(p.Start)); p.Size == 4 && p.Checked {
		a.MovSigned(S32, payload, place)
	} else if p.Size == 4 {
		a.Mov(S32, payload, place)
	} else {
		a.Mov(S64, payload, place)
	}
	a.Pack(payload, p, done)
	a.Mov(S64, r, R(payload))
	a.Lea(S64, RCX, At(buffer, int32(c.Record.Size)))
	a.Op(Cmp, S64, RCX, BufferTop.Operand())
	a.Jump(NotEqual, done)
	a.TestImm(S32, R(RCX), gc.RegionSize-1) // or it ends the region before
	a.Jump(Equal, done)
	a.Store(S64, BufferTop.Operand(), buffer)
	for offset := mem.Offset(0); offset < c.InstanceEnd(); offset += 8 {
		a.StoreImm(S64, At(buffer, int32(offset)), 0)
	}
	a.Bind(done)
}

// LoadPacked turns the value in r, whose class has a Packing, into the bits of its buffer at an offset,
// which load then reads. For null the code goes to null, unless that is 0, with r unchanged.
func (a *Emitter) LoadPacked(r Reg, p *class.Packing, offset mem.Offset, null Label, load func(Operand)) {
	done := a.NewLabel()
	a.TestRef(r)
	a.ColdIf(NoSign, func() {
		if null != 0 {
			a.Jump(Equal, null)
		}
		load(a.Field(r, offset))
		a.Jump(Always, done)
	})
	a.Payload(r, r)
	a.Shift(Sar, S64, r, uint8(8*(offset-p.Start)))
	load(R(r))
	a.Bind(done)
}

// Body turns r, if it is a name, into the object that holds its fields.
func (a *Emitter) Body(r Reg) {
	done := a.NewLabel()
	a.TestRef(r)
	a.ColdIf(Sign, func() {
		a.Mov(S16, r, R(r))
		a.Mov(S64, r, Indexed(ClassesReg, r, 3, int32(a.Near(a.Heap.Bodies))))
		a.Jump(Always, done)
	})
	a.Bind(done)
}
