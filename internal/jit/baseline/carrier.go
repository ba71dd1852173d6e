package baseline

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// carry compiles the instructions that package lower leaves of Q and U types.
func (c *Compiler) carry(op bytecode.Op) {
	if op == bytecode.U2box && c.stack[c.top(1)].class != 0 {
		return // a value whose class is known has no tag, and may stay in its frame buffer
	}
	r := c.own(c.top(1), classfile.Reference)
	switch op {
	case bytecode.A2u:
		c.Tag(r)
		c.replace(1, classfile.Reference, r)
	case bytecode.U2box:
		c.Untag(r)
		c.replace(1, classfile.Reference, r)
	default:
		c.kindOf(r)
		c.replace(1, classfile.Int, r)
	}
}

// kindOf replaces the carrier in r by its kind. Null is 0 either way.
func (c *Compiler) kindOf(r Reg) {
	known, done := c.NewLabel(), c.NewLabel()
	c.Test(S64, r, R(r))
	c.Jump(Equal, done)
	c.IsTagged(RDX, r) // 1 is the kind of an object
	c.Jump(NotEqual, known)
	c.TestRef(r)
	c.LoadAnyClass(RDX, r)
	c.Mov(S8, RDX, masm.Record(RDX, masm.RecordUnboxed))
	c.OpImm(Add, S32, R(RDX), int32(classfile.CarriesObject))
	c.Bind(known)
	c.Mov(S32, r, R(RDX))
	c.Bind(done)
}
