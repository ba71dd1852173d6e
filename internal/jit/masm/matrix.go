package masm

import (
	"math"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// IsMatrix reports whether NewMatrix can do what multianewarray asks for.
func IsMatrix(outer *class.Class, dimensions int) bool {
	return dimensions == 2 && outer.Component.Elements == nil
}

// NewMatrix sets result to the address of an array with as many rows as Temp says, all of which come
// from the buffer in one piece, or goes to full. It changes the scratch registers and the two sizes.
func (a *Emitter) NewMatrix(result, columns, rowSize, outerSize Reg, outer *class.Class, full Label) {
	const rows, row = Temp, RCX
	a.Mov(S32, RCX, R(columns))
	a.Op(Or, S32, RCX, R(rows))
	a.OpImm(Cmp, S32, R(RCX), math.MaxUint16) // so that the sizes cannot overflow
	a.Jump(Above, full)
	size := func(dst, length Reg, k *class.Class) {
		a.Mov(S32, RCX, R(length))
		a.ArraySize(k.Record.ElementShift)
		a.Mov(S64, dst, R(RCX))
	}
	size(outerSize, rows, outer)
	size(rowSize, columns, outer.Component)
	a.Imul(S64, RCX, R(rows))
	a.Op(Add, S64, RCX, R(outerSize))
	a.Bump(result, full)
	a.StoreImm(S32, At(result, 0), int32(outer.Index))
	a.Store(S32, At(result, int32(heap.LengthOffset)), rows)
	again, done := a.Here(), a.NewLabel()
	a.OpImm(Sub, S32, R(rows), 1)
	a.Jump(Below, done)
	a.Op(Sub, S64, row, R(rowSize))
	a.StoreImm(S32, At(row, 0), int32(outer.Component.Index))
	a.Store(S32, At(row, int32(heap.LengthOffset)), columns)
	a.Mov(S64, RDX, R(row))
	a.Encode(RDX)
	a.Store(a.RefSize(), Indexed(result, rows, outer.Record.ElementShift, int32(heap.ElementsOffset)), RDX)
	a.Jump(Always, again)
	a.Bind(done)
}
