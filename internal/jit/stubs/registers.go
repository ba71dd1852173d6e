package stubs

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimized"
)

// eachSaved visits the registers of optimized code, and their places while RSP is at a return address.
func eachSaved(general func(Reg, Operand), vector func(XMM, Operand)) {
	for i := range int32(optimized.Registers) {
		switch place, r := At(RSP, 8*(i+1)-optimized.SavedBytes), Reg(i); {
		case i >= optimized.FirstFloat:
			vector(XMM(i-optimized.FirstFloat), place)
		case r != RSP && r != RBP && r != masm.ClassesReg && r != masm.ContextReg:
			general(r, place)
		}
	}
}

// saveAll puts all registers under the return address.
func (g *generator) saveAll() {
	eachSaved(func(r Reg, place Operand) { g.Store(S64, place, r) }, func(x XMM, place Operand) { g.FloatStore(S64, place, x) })
}

// resume is the inverse of saveAll, and returns.
func (g *generator) resume() {
	eachSaved(func(r Reg, place Operand) { g.Mov(S64, r, place) }, func(x XMM, place Operand) { g.Float(FloatLoad, S64, x, place) })
	g.Ret(0)
}
