package codegen

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/regalloc"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
)

func copyRule() regalloc.Rule {
	return regalloc.Rule{Changes: mask(RCX, RDX), Immediate: 1<<(ssa.CopyFrom+1) | 1<<(ssa.CopyTo+1)}
}

// copyElements covers a run with two accesses of one width, which may overlap. Both loads come first, and neither splits an element.
func (c *Generator) copyElements(in instruction) {
	const from, to, widest = RCX, scratch, ssa.MostCopied / 2
	c.Lea(S64, from, c.firstCopied(in, ssa.CopyFrom))
	c.Lea(S64, to, c.firstCopied(in, ssa.CopyTo))
	count, done := in.reg(ssa.CopyCount), c.NewLabel()
	least, most := c.g.Range(in.args[ssa.CopyCount])
	for width := int32(widest); width>>in.Scale > 0; width /= 2 {
		elements, shorter := width>>in.Scale, c.NewLabel()
		if most < int64(elements) {
			continue
		}
		if least < int64(elements) {
			c.OpImm(Cmp, S32, R(count), elements)
			c.Jump(Below, shorter)
		}
		last := func(start Reg) Operand { return Indexed(start, count, in.Scale, -width) }
		if size := Size(width); width == widest {
			c.Vector(VectorLoad, floatScratch, At(from, 0))
			c.Vector(VectorLoad, pairScratch, last(from))
			c.VectorStore(At(to, 0), floatScratch)
			c.VectorStore(last(to), pairScratch)
		} else {
			c.Mov(size, RDX, At(from, 0))
			c.Mov(size, from, last(from))
			c.Store(size, At(to, 0), RDX)
			c.Store(size, last(to), from)
		}
		if least >= int64(elements) {
			break
		} else if elements > 1 {
			c.Jump(Always, done)
		}
		c.Bind(shorter)
	}
	c.Bind(done)
}

// firstCopied may use scratch.
func (c *Generator) firstCopied(in instruction, side int) Operand {
	const largestOffset = 1 << 24
	array, index, offset := in.reg(side), in.reg(side+1), mem.Offset(in.Aux)
	if constant, known := c.g.Constant(in.args[side+1]); known && constant >= 0 && constant < largestOffset {
		return c.Field(array, offset+mem.Offset(constant)<<in.Scale)
	} else if known {
		index = RDX
		c.bitsTo(index, in, side+1)
	}
	return c.Within(array, index, in.Scale, offset)
}
