package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/jit/ssa"
)

// only returns the one value that a phi can have, or None.
func (p *Pipeline) only(phi ssa.Value) (v ssa.Value) {
	for _, arg := range p.Args(phi) {
		if arg = p.Find(arg); arg != phi && arg != v {
			if v != ssa.None {
				return ssa.None
			}
			v = arg
		}
	}
	return v
}

func (p *Pipeline) prunePhis(b *ssa.Block) bool {
	before := len(b.Phis)
	b.Phis = slices.DeleteFunc(b.Phis, func(phi ssa.Value) bool {
		v := p.only(phi)
		if v != ssa.None {
			p.Replace(phi, v)
		}
		return v != ssa.None
	})
	return len(b.Phis) < before
}

// RemovePhis removes the phis that have only one value.
func (p *Pipeline) RemovePhis() (changed bool) {
	for again := true; again; changed = changed || again {
		again = false
		for _, b := range p.Blocks {
			again = p.prunePhis(b) || again
		}
	}
	p.Resolve()
	// The builder knew nothing of what loops leave alone.
	return changed || slices.ContainsFunc(p.Blocks, (*ssa.Block).IsLoop)
}

// writesOf returns the memory that a loop may change.
func (p *Pipeline) writesOf(head *ssa.Block) (written ssa.Aliases) {
	for _, b := range p.Body(head) {
		for _, v := range b.Nodes {
			written |= p.At(v).Writes()
		}
	}
	return written
}

// Simplify folds and numbers every node again, removes the loads whose results are known, and drops
// the branches that cannot be taken.
func (p *Pipeline) Simplify() bool {
	p.Start(p.Graph)
	p.memories, p.known = ssa.Sized(p.memories, len(p.Blocks)), p.known[:0]
	for _, b := range p.Blocks {
		if b.Index > 0 && !slices.ContainsFunc(b.Preds, func(pred *ssa.Block) bool { return pred.Index < b.Index }) {
			p.Unlink(b, nil)
			continue
		}
		p.enter(b)
		p.simplifyBlock(b)
		start := len(p.known)
		p.known = append(p.known, p.Memory...)
		p.memories[b.Index] = p.known[start:]
	}
	p.Analyze()
	p.RemovePhis()
	return false
}

func (p *Pipeline) enter(b *ssa.Block) {
	p.Block, p.Memory = b, p.Memory[:0]
	for i, pred := range b.Preds {
		if i == 0 {
			p.Memory = append(p.Memory, p.memories[pred.Index]...)
		} else if pred.Index < b.Index {
			p.Intersect(p.memories[pred.Index])
		} else {
			p.Forget(p.writesOf(b))
		}
	}
	p.prunePhis(b)
	for _, phi := range b.Phis {
		if p.At(phi).Type == ssa.Ref {
			p.TypePhi(phi)
		}
	}
}

func (p *Pipeline) simplifyBlock(b *ssa.Block) {
	for _, v := range p.reopen(b) {
		switch n := p.At(v); n.Op {
		case ssa.If:
			p.simplifyBranch(b, v)
		case ssa.Switch:
			index, table := p.At(p.Find(p.Arg(v, 0))), p.Tables[n.Aux]
			if p.Append(b, v); index.Op == ssa.Const && uint64(index.Aux) < uint64(len(table)) {
				p.decide(b, v, b.Succs[table[index.Aux]])
			}
		default:
			if p.readsClass(v) && n.Op == ssa.IsExact {
				p.compareClass(v)
			}
			if w := p.Visit(v); w != v {
				p.Replace(v, w)
			} else if n.Op == ssa.Guard && p.At(p.Arg(v, 0)).Op == ssa.Const {
				n.Op = ssa.Deoptimize
				p.SetArgs(v)
				p.Unlink(b, nil)
				return
			}
		}
	}
}

// decide turns the end of a block into a jump to one of its successors.
func (p *Pipeline) decide(b *ssa.Block, end ssa.Value, to *ssa.Block) {
	p.At(end).Op = ssa.Goto
	p.SetArgs(end)
	p.Unlink(b, to)
}

func (p *Pipeline) simplifyBranch(b *ssa.Block, v ssa.Value) {
	t := p.Truth(p.Find(p.Arg(v, 0)))
	if t.Negated {
		b.Succs[0], b.Succs[1], t = b.Succs[1], b.Succs[0], t.Not()
	}
	p.Args(v)[0] = t.Value
	p.Append(b, v)
	switch holds, known := p.Outcome(t); {
	case !known:
		p.NoteSubject(p.At(v), t.Value)
		p.Assume(b.Succs[0], t)
		p.Assume(b.Succs[1], t.Not())
	case holds:
		p.decide(b, v, b.Succs[0])
	default:
		p.decide(b, v, b.Succs[1])
	}
}

// Sweep removes the nodes that nothing needs.
func (p *Pipeline) Sweep() bool {
	p.marks, p.seen, p.work = ssa.Sized(p.marks, p.Len()), ssa.Sized(p.seen, p.StateCount()), p.work[:0]
	mark := func(values []ssa.Value) {
		for _, v := range values {
			if !p.marks[v] {
				p.marks[v], p.work = true, append(p.work, v)
			}
		}
	}
	for _, b := range p.Blocks {
		for i, v := range b.Nodes {
			if n := p.At(v); !n.Op.Is(ssa.Removable) || n.Has(ssa.Acquire|ssa.Traps) {
				mark(b.Nodes[i : i+1])
			}
		}
	}
	for len(p.work) > 0 {
		v := p.work[len(p.work)-1]
		p.work = p.work[:len(p.work)-1]
		mark(p.Args(v))
		for s := p.At(v).State; s != 0 && !p.seen[s]; s = p.Frame(s).Caller {
			p.seen[s] = true
			mark(p.Values(s))
		}
	}
	unused := func(v ssa.Value) bool { return !p.marks[v] }
	for _, b := range p.Blocks {
		b.Phis, b.Nodes = slices.DeleteFunc(b.Phis, unused), slices.DeleteFunc(b.Nodes, unused)
	}
	return false
}

// ConvertBranches replaces a branch that is hard to predict, and that only picks a value, by Select.
func (p *Pipeline) ConvertBranches() (changed bool) {
	const mostPhis, lopsided = 2, 0.12
	p.Start(p.Graph)
	for _, b := range p.Blocks {
		if len(b.Preds) != 2 || b.IsLoop() || len(b.Phis) > mostPhis {
			continue
		}
		top := b.Dom
		if p.At(top.Last()).Op != ssa.If || !p.isCheapArm(top, b.Preds[0]) || !p.isCheapArm(top, b.Preds[1]) ||
			min(b.Preds[0].Frequency, b.Preds[1].Frequency) < lopsided*top.Frequency || slices.ContainsFunc(b.Phis, p.resistsSelect) {
			continue
		}
		t := ssa.Test{Value: p.Arg(top.Last(), 0), Negated: b.Preds[0] != top.Succs[0]}
		p.extend(top, func() {
			for _, arm := range b.Preds {
				for _, v := range arm.Nodes[:len(arm.Nodes)-1] {
					p.Append(top, v)
				}
				arm.Nodes = append(arm.Nodes[:0], arm.Last())
			}
			for _, phi := range b.Phis {
				p.Replace(phi, p.Choose(t, p.Arg(phi, 0), p.Arg(phi, 1)))
			}
		})
		b.Phis, changed = b.Phis[:0], true
		top.Succs[0].Frequency = top.Frequency
		p.decide(top, top.Last(), top.Succs[0])
	}
	if changed {
		p.Analyze()
	}
	return changed
}

func (p *Pipeline) isCheapArm(top, arm *ssa.Block) bool {
	const mostNodes = 3
	return len(arm.Preds) == 1 && arm.Preds[0] == top && len(arm.Nodes) <= mostNodes+1 &&
		!slices.ContainsFunc(arm.Nodes[:len(arm.Nodes)-1], func(v ssa.Value) bool { return !p.At(v).Op.Is(ssa.Pure) || p.At(v).Type.IsFloat() })
}

// resistsSelect keeps the branches that choose objects, whose types they tell, and floating point.
func (p *Pipeline) resistsSelect(phi ssa.Value) bool {
	t := p.At(phi).Type
	return t != ssa.Int && t != ssa.Long
}

// readsClass reports whether v needs no more than the class index of its argument.
func (p *Pipeline) readsClass(v ssa.Value) bool {
	n := p.At(v)
	return n.Op == ssa.ClassOf || n.Op == ssa.IsExact && !n.Has(ssa.OrNull) && !p.HoldsImmediates(ssa.ClassID(n.Aux))
}

// ShareClasses has Simplify read the class of an object once where it is tested for several.
func (p *Pipeline) ShareClasses() (changed bool) {
	p.tests = ssa.Sized(p.tests, p.Len())
	for _, b := range p.Blocks {
		for _, v := range b.Nodes {
			if p.readsClass(v) {
				count := &p.tests[p.Arg(v, 0)]
				*count = min(*count+1, 2)
				changed = changed || *count > 1
			}
		}
	}
	return changed
}

func (p *Pipeline) compareClass(v ssa.Value) {
	if n, subject := p.At(v), p.Arg(v, 0); int(subject) < len(p.tests) && p.tests[subject] > 1 {
		index := p.Emit(ssa.Node{Op: ssa.ClassOf, Type: ssa.Int, Flags: ssa.OrNull}, subject)
		p.SetArgs(v, index, p.Int(int(p.ClassAt(ssa.ClassID(n.Aux)).Index)))
		n.Op, n.Aux = ssa.Eq, 0
	}
}
