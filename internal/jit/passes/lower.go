package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// Lower drops what only served the passes, merges each condition into the nodes that act on it, and
// decides which stores mark a card.
func (p *Pipeline) Lower() bool {
	if p.Carries {
		p.chooseCarried()
	}
	for _, b := range p.Blocks {
		for _, v := range p.reopen(b) {
			n, args := p.At(v), p.Args(v)
			for i := range args {
				args[i] = p.Find(args[i])
			}
			if p.Carries {
				p.guardEscapes(b, v)
			}
			switch n.Op {
			case ssa.Checkpoint:
				continue
			case ssa.Pin, ssa.Buffer:
				p.Replace(v, args[0])
				continue
			case ssa.CheckIndex:
				index := args[0]
				if !n.Has(ssa.Proven) {
					guard := ssa.Node{Op: ssa.Guard, Test: ssa.Below, State: n.State, Origin: n.Origin, Reason: n.Reason}
					p.Append(b, p.NewNode(guard, args...))
				}
				p.Replace(v, index)
				continue
			case ssa.Xor:
				if condition := p.At(args[0]); condition.Op >= ssa.Eq && condition.Op <= ssa.Below && p.IsConst(args[1], 1) {
					n.Op, n.Flags = condition.Op, ssa.Negated
					p.SetArgs(v, p.Args(args[0])...)
				}
			case ssa.Guard, ssa.If, ssa.Select:
				if p.mergeCondition(b, v); p.widenGuard(b, v) {
					continue
				}
			case ssa.Store, ssa.Cas, ssa.Swap:
				if n.Kind == classfile.Reference && p.needsCard(b, args[0], args[len(args)-1]) {
					n.Flags |= ssa.Card
				}
			case ssa.MarkCard:
				if p.isYoung(b, args[0]) {
					continue
				}
			}
			if n.Op == ssa.Load || n.Op == ssa.Store {
				p.foldIndex(n, args)
			}
			p.Append(b, v)
		}
	}
	p.Resolve()
	return false
}

// foldIndex moves an index that is a constant, or a constant term of one, into the offset.
func (p *Pipeline) foldIndex(n *ssa.Node, args []ssa.Value) {
	const limit = 1 << 20
	if index := p.At(args[1]); index.Op == ssa.Const && uint64(index.Aux) < limit && n.Aux < limit {
		n.Aux, args[1] = n.Aux+index.Aux<<n.Scale, ssa.None
	} else if index.Op == ssa.Add && index.Type == ssa.Long {
		if term, ok := p.Constant(p.Arg(args[1], 1)); ok && term >= 0 && term < limit && n.Aux < limit {
			n.Aux, args[1] = n.Aux+term<<n.Scale, p.Arg(args[1], 0)
		}
	} else if index.Op == ssa.Add && n.Alias.IsElement() {
		// The sum is within an array, so the other term is right as an unsigned number unless it is negative.
		low, _ := p.Range(p.Arg(args[1], 0))
		if term, ok := p.Constant(p.Arg(args[1], 1)); ok && term > -limit && term < limit && (term < 0 || low >= 0) {
			n.Aux, args[1] = n.Aux+term<<n.Scale, p.Arg(args[1], 0)
		}
	}
}

func (p *Pipeline) mergeCondition(b *ssa.Block, v ssa.Value) {
	n, args := p.At(v), p.Args(v)
	condition := p.At(args[0])
	// What is costly is not done again in a loop that it has been moved out of.
	if !condition.Op.Is(ssa.Condition) || condition.Has(ssa.Negated) || condition.Op > ssa.Below && p.BlockOf(args[0]).Loop != b.Loop {
		n.Test = ssa.Less
		p.SetArgs(v, append(append(p.work[:0], p.Int(0)), args...)...)
		return
	}
	n.Test, n.Aux, n.Flags = condition.Op, condition.Aux, n.Flags|condition.Flags&ssa.OrNull
	p.work = append(append(p.work[:0], p.Args(args[0])...), args[1:]...)
	p.SetArgs(v, p.work...)
}

// excludes reports whether v is a lowered guard that a Long is not some constant.
func (p *Pipeline) excludes(v ssa.Value, constant int64) bool {
	n := p.At(v)
	return n.Op == ssa.Guard && n.Test == ssa.Eq && n.Has(ssa.Negated) && p.At(p.Arg(v, 0)).Type == ssa.Long && p.IsConst(p.Arg(v, 1), constant)
}

// widenGuard has a guard against 1, earlier in b, do the work of v if that is one against 0. Every
// read of a victim word that is not null has the two.
func (p *Pipeline) widenGuard(b *ssa.Block, v ssa.Value) (done bool) {
	const reach = 12
	if !p.excludes(v, 0) {
		return false
	}
	for _, earlier := range slices.Backward(b.Nodes[max(0, len(b.Nodes)-reach):]) {
		if n := p.At(earlier); p.excludes(earlier, 1) && !n.Has(ssa.Ordered) && p.Arg(earlier, 0) == p.Arg(v, 0) {
			n.Test, n.Origin, n.Reason = ssa.Below, p.At(v).Origin, p.At(v).Reason
			p.Args(earlier)[1] = p.Const(ssa.Long, 2)
			return true
		} else if n.IsEffect() {
			break
		}
	}
	return false
}

func (p *Pipeline) needsCard(b *ssa.Block, holder, value ssa.Value) bool {
	if n := p.At(value); holder == ssa.None || n.Op == ssa.Const || n.Op == ssa.Make && n.State == 0 && p.IsConst(p.Arg(value, ssa.MakeExisting), 0) {
		return false
	}
	return !p.isYoung(b, holder)
}

// isYoung reports whether there has been no safepoint since v was allocated, at the end of b.
func (p *Pipeline) isYoung(b *ssa.Block, v ssa.Value) bool {
	switch n := p.At(v); n.Op {
	case ssa.NewArray:
		if length, ok := p.Constant(p.Arg(v, 0)); !ok || length > optimized.SmallArray {
			return false
		}
	case ssa.New, ssa.Make:
	default:
		return false
	}
	for ; ; b = b.Preds[0] {
		for _, earlier := range slices.Backward(b.Nodes) {
			if earlier == v || p.At(earlier).Op.Is(ssa.Safepoint) {
				return earlier == v
			}
		}
		if len(b.Preds) != 1 {
			return false
		}
	}
}

// UseTraps leaves a null check to the access that follows it.
func (p *Pipeline) UseTraps() bool {
	for _, b := range p.Blocks {
		for i := 0; i < len(b.Nodes); i++ {
			guard := p.At(b.Nodes[i])
			if guard.Op != ssa.Guard || guard.Test != ssa.Eq || guard.Flags&(ssa.Negated|ssa.Explicit) != ssa.Negated {
				continue
			}
			object := p.Arg(b.Nodes[i], 0)
			if p.At(object).Type != ssa.Ref || !p.IsConst(p.Arg(b.Nodes[i], 1), 0) {
				continue
			}
			if access := p.firstAccess(b.Nodes[i+1:], object); access != nil {
				access.State, access.Origin, access.Reason, access.Flags = guard.State, guard.Origin, guard.Reason, access.Flags|ssa.Traps
				b.Nodes = slices.Delete(b.Nodes, i, i+1)
				i--
			}
		}
	}
	return false
}

// firstAccess returns a node that faults if object is null, provided that nothing before it matters.
func (p *Pipeline) firstAccess(nodes []ssa.Value, object ssa.Value) *ssa.Node {
	const reach = 6
	for _, v := range nodes[:min(len(nodes), reach)] {
		switch n := p.At(v); {
		case n.Op.Is(ssa.Pure) && (n.Op < ssa.IsExact && n.Test < ssa.IsExact):
		case (n.Op == ssa.Load || n.Op == ssa.Store) && p.Arg(v, 0) == object && p.Arg(v, 1) == ssa.None && n.State == 0 &&
			n.Aux < int64(heap.GuardSize) && !n.Has(ssa.OrNull):
			return n
		case n.Op == ssa.ClassOf && p.Arg(v, 0) == object && n.Has(ssa.ArgNotImmediate) && !n.Has(ssa.OrNull):
			return n
		default:
			return nil
		}
	}
	return nil
}
