package passes

import (
	"math"
	"slices"

	"github.com/tare-vm/tare/internal/jit/ssa"
)

// RemoveRangeChecks checks before a counted loop that its first and its last index are within
// bounds. Such a loop needs no poll in each turn if it has no other inside.
func (p *Pipeline) RemoveRangeChecks() (changed bool) {
	p.Start(p.Graph)
	for _, head := range p.Blocks {
		if !head.IsLoop() {
			continue
		}
		c, found := p.findCounter(head)
		if !found {
			continue
		}
		bounded, innermost := false, true
		for _, b := range p.Body(head) {
			innermost = innermost && b.Loop == head
			tested := c.from.Dominates(b) && p.BlockOf(c.test) != b
			b.Nodes = slices.DeleteFunc(b.Nodes, func(v ssa.Value) bool {
				if tested = tested || v == c.test && b == c.from; !tested || !p.prove(&c, b, v) {
					return false
				}
				p.At(v).Flags |= ssa.Proven
				bounded, changed = bounded || b.Dominates(head.Preds[1]), true
				return p.At(v).Op == ssa.Guard
			})
		}
		if bounded && innermost {
			p.spareThePoll(head)
		}
	}
	return changed
}

// boundOf returns what v keeps below what, if it checks an index. That of a memory segment is a Long.
func (p *Pipeline) boundOf(v ssa.Value) (index, length ssa.Value, ok bool) {
	if n := p.At(v); n.Op == ssa.Guard && !n.Has(ssa.Negated|ssa.Ordered) && p.At(p.Arg(v, 0)).Op == ssa.Below {
		v = p.Arg(v, 0)
	} else if n.Op != ssa.CheckIndex {
		return ssa.None, ssa.None, false
	}
	return p.Arg(v, 0), p.Arg(v, 1), true
}

// prove emits the checks that make a node needless, unless there would be some and there may be none.
func (p *Pipeline) prove(c *counter, b *ssa.Block, check ssa.Value) (proven bool) {
	index, length, ok := p.boundOf(check)
	if !ok || !p.isInvariant(c.head, length) || !p.isLinear(c, index, true) {
		return false
	}
	parts, unscaled := p.offsetFrom(c, index)
	unscaled = unscaled && p.At(check).Op == ssa.CheckIndex
	start, isCounter := p.Arg(c.phi, 0), unscaled && len(parts) == 0 && c.step == 1 && c.slack < 0
	if low, _ := p.Range(start); !isCounter || c.limit != length || low < 0 {
		// A condition on a scaled index, as for the children in a heap, is often what keeps it in bounds.
		if !mayPredicate(c.head, b) || !unscaled && !b.Dominates(c.head.Preds[1]) {
			return false
		}
		p.extend(c.head.Preds[0], func() {
			var n ssa.Node
			if p.predicate(c.head, &n); !isCounter {
				p.checkEnds(c, index, length, n)
				return
			}
			// These seldom fail even if the loop makes no turn.
			p.Require(p.Ask(ssa.Less, start, p.Int(0)).Not(), n)
			p.Require(p.Ask(ssa.Less, length, c.limit).Not(), n)
		})
	}
	if isCounter {
		p.At(c.phi).Flags |= ssa.Proven
	}
	return true
}

// isLinear reports whether v is the counter with invariants added, and at most once scaled by what fits an int.
// Then its values in 64 bits lie between those of the first and the last turn.
func (p *Pipeline) isLinear(c *counter, v ssa.Value, mayScale bool) bool {
	if v == c.phi || p.isInvariant(c.head, v) {
		return v == c.phi
	}
	switch n, args := p.At(v), p.Args(v); n.Op {
	case ssa.Convert:
		return n.Type == ssa.Long && args[0] == c.phi
	case ssa.CheckIndex:
		return p.isLinear(c, args[0], mayScale)
	case ssa.Shl:
		count, constant := p.Constant(args[1])
		return mayScale && constant && uint64(count) < 31 && p.isLinear(c, args[0], false)
	case ssa.Add, ssa.Sub, ssa.Mul:
		varying, fixed := args[0], args[1]
		if p.isInvariant(c.head, varying) {
			varying, fixed = fixed, varying
		}
		if low, high := p.Range(fixed); n.Op == ssa.Mul && (!mayScale || low < math.MinInt32 || high > math.MaxInt32) {
			return false
		}
		return p.isInvariant(c.head, fixed) && p.isLinear(c, varying, mayScale && n.Op != ssa.Mul)
	}
	return false
}

func (p *Pipeline) widen(v ssa.Value) ssa.Value { return p.Unary(ssa.Convert, ssa.Long, v) }

// linearAt emits, as a Long, what isLinear v would be if the counter were at and no Int overflowed.
func (p *Pipeline) linearAt(c *counter, v, at ssa.Value) ssa.Value {
	switch op := p.At(v).Op; {
	case p.isInvariant(c.head, v):
		return p.widen(v)
	case v == c.phi:
		return at
	case op == ssa.Convert || op == ssa.CheckIndex:
		return p.linearAt(c, p.Arg(v, 0), at)
	case op == ssa.Shl:
		return p.Binary(op, p.linearAt(c, p.Arg(v, 0), at), p.Arg(v, 1))
	default:
		return p.Binary(op, p.linearAt(c, p.Arg(v, 0), at), p.linearAt(c, p.Arg(v, 1), at))
	}
}

// checkEnds emits guards like n that index is below length in the first and in the last turn, if there is any.
func (p *Pipeline) checkEnds(c *counter, index, length ssa.Value, n ssa.Node) {
	first, last := p.widen(p.Arg(c.phi, 0)), p.With(ssa.Add, p.widen(c.limit), c.slack)
	// The step after the last turn must not wrap around.
	wraps, span := p.Ask(ssa.Less, p.Const(ssa.Long, math.MaxInt32-c.step), last), p.Binary(ssa.Sub, last, first)
	back := ssa.Sub
	if c.step < 0 {
		wraps, span, back = p.Ask(ssa.Less, last, p.Const(ssa.Long, math.MinInt32-c.step)), p.Binary(ssa.Sub, first, last), ssa.Add
	}
	last = p.Binary(back, last, p.With(ssa.Rem, span, max(c.step, -c.step)))
	// A margin that is negative shows a check that fails.
	margins := p.widen(length)
	top := p.With(ssa.Sub, margins, 1)
	for _, end := range [...]ssa.Value{first, last} {
		end = p.linearAt(c, index, end)
		margins = p.Binary(ssa.Or, margins, p.Binary(ssa.Or, end, p.Binary(ssa.Sub, top, end)))
	}
	p.Require(wraps.Not(), n)
	p.Require(p.Ask(ssa.Less, p.Binary(ssa.And, margins, p.With(ssa.Xor, span, -1)), p.Const(ssa.Long, 0)).Not(), n)
}
