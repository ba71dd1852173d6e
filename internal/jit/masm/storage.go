package masm

import (
	"unsafe"

	"github.com/tare-vm/tare/internal/class"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/thread"
)

const storage = ContextField(unsafe.Offsetof(thread.Context{}.Values))

// The places of a thread.Storage.
const (
	StorageTop      = storage + ContextField(unsafe.Offsetof(thread.Storage{}.Top))
	StorageEnd      = storage + ContextField(unsafe.Offsetof(thread.Storage{}.End))
	StorageFirst    = storage + ContextField(unsafe.Offsetof(thread.Storage{}.First))
	StorageSpan     = storage + ContextField(unsafe.Offsetof(thread.Storage{}.Span))
	StorageBuffers  = storage + ContextField(unsafe.Offsetof(thread.Storage{}.Buffers))
	StorageTwins    = storage + ContextField(unsafe.Offsetof(thread.Storage{}.Twins))
	StorageHasTwins = storage + ContextField(unsafe.Offsetof(thread.Storage{}.HasTwins))
	StorageSplit    = storage + ContextField(unsafe.Offsetof(thread.Storage{}.Split))
)

// AllocateCarried is Allocate for a frame: a value goes to the thread's storage if it can.
func (a *Emitter) AllocateCarried(dst Reg, c *class.Class, full Label) {
	if !c.Carried {
		a.Allocate(dst, c.Index, c.Record.Size, full)
		return
	}
	a.NewBlock(dst, RCX, c, full)
	a.StoreImm(S32, At(dst, 0), int32(c.Index))
}

// NewBlock sets dst to the address of zeroed room for a value in the thread's storage, or goes to full.
func (a *Emitter) NewBlock(dst, temp Reg, c *class.Class, full Label) {
	a.Mov(S64, dst, StorageTop.Operand())
	a.Lea(S64, temp, At(dst, int32(c.Record.Size)))
	a.Op(Cmp, S64, temp, StorageEnd.Operand())
	a.Jump(Above, full)
	a.Store(S64, StorageTop.Operand(), temp)
}

// Escape does to r what thread.Thread.Escape does. Of the scratch registers it changes only AddressTemp.
func (a *Emitter) Escape(r Reg) {
	done := a.NewLabel()
	a.Mov(a.RefSize(), AddressTemp, R(r))
	a.Op(Sub, a.RefSize(), AddressTemp, StorageFirst.Operand())
	a.Op(Cmp, a.RefSize(), AddressTemp, StorageSpan.Operand())
	a.ColdIf(Below, func() {
		a.CallNear(a.Stubs.Escape)
		a.Mov(a.RefSize(), r, R(AddressTemp))
		a.Jump(Always, done)
	})
	a.Bind(done)
}
