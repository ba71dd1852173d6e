package stubs

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/thread"
)

// escape turns AddressTemp, a reference into the thread's storage less its First, into one that may be stored
// anywhere: see thread.Thread.Escape. It keeps all other registers, and relies on none but the context's.
func (g *generator) escape() {
	const result, block, size, object, word = masm.AddressTemp, RAX, RCX, RDX, RSI
	saved, done := [...]Reg{block, size, object, word}, g.NewLabel()
	for _, r := range saved {
		g.Push(R(r))
	}
	g.Mov(S64, block, R(result))
	g.Shift(Shl, S64, block, g.Heap.Shift)
	g.Op(Add, S64, block, masm.StorageBuffers.Operand())
	g.Op(Add, S64, result, masm.StorageFirst.Operand())
	g.Mov(S64, word, masm.StorageTwins.Operand())
	g.Mov(S64, word, Indexed(word, block, 0, 0))
	g.Test(S64, word, R(word))
	g.Cmov(NotEqual, S64, result, R(word))
	g.Jump(NotEqual, done)

	g.LoadClass(size, At(block, 0))
	g.MovImm(word, int64(g.Heap.Classes))
	g.Mov(S32, size, Indexed(word, size, 0, masm.RecordSize))
	g.Mov(S64, object, masm.BufferTop.Operand())
	g.Lea(S64, word, Indexed(object, size, 0, 0))
	g.Op(Cmp, S64, word, masm.BufferEnd.Operand())
	g.ColdIf(Above, func() { // the slice spills
		g.StoreImm(S64, masm.StorageSpan.Operand(), 0)
		g.StoreImm(S64, masm.StorageBuffers.Operand(), 0)
		g.Jump(Always, done)
	})
	g.Store(S64, masm.BufferTop.Operand(), word)
	next := g.Here()
	g.Mov(S64, word, Indexed(block, size, 0, -8))
	g.Store(S64, Indexed(object, size, 0, -8), word)
	g.OpImm(Sub, S32, R(size), 8)
	g.Jump(NotEqual, next)
	g.MovImm(result, -int64(g.Heap.Base))
	g.Op(Add, S64, result, R(object))
	g.Shift(Shr, S64, result, g.Heap.Shift)

	g.Lea(S64, word, At(block, -thread.BlocksOffset))
	g.Op(Cmp, S64, word, masm.StorageBuffers.Operand())
	g.Jump(Below, done) // a frame buffer will soon hold another value
	g.Op(Add, S64, block, masm.StorageTwins.Operand())
	g.Store(S64, At(block, 0), result)
	g.StoreImm(S8, masm.StorageHasTwins.Operand(), 1)
	g.Bind(done)
	for i := range saved {
		g.Pop(R(saved[len(saved)-1-i]))
	}
	g.Ret(0)
}
