package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// Combine merges a node of a lowered graph into its only user, where the processor does both in one instruction.
func (p *Pipeline) Combine() bool {
	p.countUses()
	for _, b := range p.Blocks {
		for _, v := range p.reopen(b) {
			switch p.At(v).Op {
			case ssa.And:
				p.combineAnd(b, v)
			case ssa.Add:
				p.combineShift(b, v)
			case ssa.Guard, ssa.If:
				p.combineLoad(b, v)
			}
			p.Append(b, v)
		}
	}
	return false
}

// countUses counts up to two. A state counts as many, since several nodes may have it.
func (p *Pipeline) countUses() {
	p.uses, p.seen = ssa.Sized(p.uses, p.Len()), ssa.Sized(p.seen, p.StateCount())
	shared := func(v ssa.Value) { p.uses[v] = 2 }
	for _, b := range p.Blocks {
		for _, list := range [...][]ssa.Value{b.Phis, b.Nodes} {
			for _, v := range list {
				for _, arg := range p.Args(v) {
					p.uses[arg] = min(2, p.uses[arg]+1)
				}
				if s := p.At(v).State; !p.seen[s] {
					p.seen[s] = true
					p.EachStateValue(s, shared)
				}
			}
		}
	}
}

// isPart reports whether v is an operation in b that has only one use.
func (p *Pipeline) isPart(b *ssa.Block, v ssa.Value, op ssa.Op) bool {
	return p.At(v).Op == op && p.uses[v] == 1 && p.BlockOf(v) == b
}

// absorb takes a part out of b, and gives its user other arguments.
func (p *Pipeline) absorb(b *ssa.Block, part, user ssa.Value, args ...ssa.Value) {
	i := len(b.Nodes) - 1
	for b.Nodes[i] != part {
		i--
	}
	b.Nodes = slices.Delete(b.Nodes, i, i+1)
	p.SetArgs(user, args...)
}

func (p *Pipeline) combineAnd(b *ssa.Block, v ssa.Value) {
	n := p.At(v)
	for side, x := range p.Args(v) {
		switch y := p.Arg(v, 1-side); {
		case p.isPart(b, x, ssa.Load) && p.At(x).Kind == classfile.Byte && p.IsConst(y, 0xff) && b.Nodes[len(b.Nodes)-1] == x:
			load := p.At(x)
			n.Op, n.Kind, n.Aux, n.Scale, n.Alias, n.Flags = ssa.Load, load.Kind, load.Aux, load.Scale, load.Alias, load.Flags|ssa.ZeroExtended
			n.State, n.Origin, n.Reason = load.State, load.Origin, load.Reason
			p.absorb(b, x, v, p.Args(x)...)
		case !p.HasBMI || p.At(y).IsConstant():
			continue
		case p.isPart(b, x, ssa.Xor) && p.IsConst(p.Arg(x, 1), -1):
			n.Op = ssa.AndNot
			p.absorb(b, x, v, y, p.Arg(x, 0))
		case p.isPart(b, x, ssa.Add) && p.IsConst(p.Arg(x, 1), -1) && p.Arg(x, 0) == y:
			n.Op = ssa.ClearLowest
			p.absorb(b, x, v, y)
		default:
			continue
		}
		return
	}
}

// combineShift makes one address computation of a sum and a short shift.
func (p *Pipeline) combineShift(b *ssa.Block, v ssa.Value) {
	const mostScale = 3
	for side, x := range p.Args(v) {
		y := p.Arg(v, 1-side)
		if !p.isPart(b, x, ssa.Shl) || p.At(y).IsConstant() {
			continue
		}
		if count, ok := p.Constant(p.Arg(x, 1)); ok && uint64(count) <= mostScale {
			p.At(v).Op, p.At(v).Scale = ssa.AddScaled, uint8(count)
			p.absorb(b, x, v, y, p.Arg(x, 0))
			return
		}
	}
}

// combineLoad compares with a field or a length where it lies, if that has been loaded just before.
func (p *Pipeline) combineLoad(b *ssa.Block, v ssa.Value) {
	n := p.At(v)
	if n.Test > ssa.Below || len(b.Nodes) == 0 {
		return
	}
	last := b.Nodes[len(b.Nodes)-1]
	side, load := slices.Index(p.Args(v), last), p.At(last)
	if side < 0 || !p.isPart(b, last, ssa.Load) || load.Has(ssa.OrNull) || p.Arg(last, 1) != ssa.None || p.At(p.Arg(last, 0)).Type != ssa.Ref ||
		load.Kind != classfile.Int && load.Kind != classfile.Long || load.Aux >= int64(heap.GuardSize) ||
		load.Has(ssa.Traps) && (load.State != n.State || load.Origin != n.Origin || load.Reason != n.Reason) {
		return
	}
	args := [2]ssa.Value(p.Args(v))
	args[side] = p.Arg(last, 0)
	n.Kind, n.Aux, n.Flags = load.Kind, load.Aux, n.Flags|load.Flags&ssa.Traps
	p.absorb(b, last, v, args[:]...)
}
