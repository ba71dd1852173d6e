package codegen

import (
	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

func (c *Generator) carry(in instruction) {
	c.bitsTo(in.out, in, 0)
	switch in.Op {
	case ssa.Tag:
		c.Tag(in.out)
	case ssa.Untag:
		c.Untag(in.out)
	case ssa.IsTagged:
		c.IsTagged(scratch, in.out)
		c.Mov(S32, in.out, R(scratch))
	default:
		done := c.NewLabel()
		c.TestRef(in.out)
		c.Jump(Equal, done)
		c.LoadAnyClass(RCX, in.out)
		c.Mov(S8, in.out, masm.Record(RCX, masm.RecordUnboxed))
		c.OpImm(Add, S32, R(in.out), int32(classfile.CarriesObject))
		c.Bind(done)
	}
}
