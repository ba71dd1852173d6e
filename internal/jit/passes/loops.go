package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// usualShare is how often, for each turn of a loop, a check must run to be made before the loop.
const usualShare = 0.3

// fewTrips is the number of turns below which a loop is not worth checks of its own.
const fewTrips = 1.5

func (p *Pipeline) isInvariant(head *ssa.Block, v ssa.Value) bool {
	return !head.Contains(p.BlockOf(v))
}

func mayPredicate(head, b *ssa.Block) bool {
	return !head.Cautious && b.Frequency >= usualShare*head.Frequency && head.Frequency >= fewTrips*head.Preds[0].Frequency
}

// predicate makes n a check before a loop, whose failure stops all such checks for that loop.
func (p *Pipeline) predicate(head *ssa.Block, n *ssa.Node) {
	n.State, n.Origin, n.Reason = p.stateAtEnd(head.Preds[0]), head.Origin, optimized.Predicate
	n.Flags &^= ssa.ArgNonNull | ssa.ArgNotImmediate
}

// Hoist moves what is the same in every turn out of loops, the checks that usually run included.
func (p *Pipeline) Hoist() (changed bool) {
	for _, head := range slices.Backward(p.Blocks) {
		if !head.IsLoop() {
			continue
		}
		written := p.writesOf(head)
		p.marks = ssa.Sized(p.marks, p.Len()) // the values that a test in the loop is about
		for _, b := range p.Body(head) {
			b.Nodes = slices.DeleteFunc(b.Nodes, func(v ssa.Value) bool {
				n := p.At(v)
				if !p.canHoist(head, b, v, written) {
					if n.Op == ssa.Guard || n.Op == ssa.If || n.Op == ssa.Switch {
						p.markTested(p.Arg(v, 0))
					}
					return false
				}
				if n.Op == ssa.Guard || n.Op == ssa.CheckIndex {
					p.predicate(head, n)
				}
				n.Flags &^= ssa.ArgNonNull | ssa.ArgNotImmediate
				p.InsertAtEnd(head.Preds[0], v)
				changed = true
				return true
			})
		}
	}
	return changed
}

// markTested marks a condition and the references that it may tell something of.
func (p *Pipeline) markTested(v ssa.Value) {
	n := p.At(v)
	if p.marks[v] || v == ssa.None {
		return
	}
	if p.marks[v] = true; n.Type != ssa.Ref && (n.Op.Is(ssa.Pure) || n.Op.Is(ssa.Condition) || n.Op == ssa.ClassOf) || n.Op == ssa.Mirror || n.Op == ssa.Untag {
		for _, arg := range p.Args(v) {
			p.markTested(arg)
		}
	}
}

func (p *Pipeline) canHoist(head, b *ssa.Block, v ssa.Value, written ssa.Aliases) bool {
	n, args := p.At(v), p.Args(v)
	for _, arg := range args {
		if !p.isInvariant(head, arg) {
			return false
		}
	}
	worthIt := b.Frequency >= head.Preds[0].Frequency
	switch n.Op {
	case ssa.Guard, ssa.CheckIndex:
		return mayPredicate(head, b)
	case ssa.Load:
		if n.Has(ssa.Ordered|ssa.Acquire|ssa.Traps) || n.Alias == ssa.AnyMemory || written.Has(n.Alias) || written.Has(ssa.AnyMemory) && !n.Has(ssa.Immutable) {
			return false
		}
		return worthIt && p.isSafeBase(args[0])
	case ssa.ClassOf, ssa.Unbox:
		return worthIt && p.isSafeBase(args[0])
	case ssa.Make:
		return p.ShapeOf(v).Anonymous
	}
	return worthIt && (n.Op.Is(ssa.Pure) || n.Op == ssa.Div && n.Type.IsFloat())
}

// isSafeBase reports whether no test that is left in the loop so far can be what makes an access to v safe.
func (p *Pipeline) isSafeBase(v ssa.Value) bool {
	return v == ssa.None || p.At(v).Op == ssa.Root || !p.marks[v] && !p.marks[p.Carried(v)] && p.At(v).Op != ssa.Const
}

// counter is a variable that goes up or down by a constant in each turn of a loop, towards a limit.
type counter struct {
	head *ssa.Block
	phi  ssa.Value
	step int64
	// It is within the limit in the blocks that from dominates, and after the node test if that is in from.
	from *ssa.Block
	test ssa.Value
	// The last value that passes is limit + slack.
	limit ssa.Value
	slack int64
}

// findCounter looks for a test that every turn of a loop passes.
func (p *Pipeline) findCounter(head *ssa.Block) (counter, bool) {
	for _, b := range p.Body(head) {
		if b.Loop != head || !b.Dominates(head.Preds[1]) {
			continue
		}
		for _, v := range b.Nodes {
			c, n := counter{head: head, from: b, test: v}, p.At(v)
			t := ssa.Test{Negated: n.Has(ssa.Negated)}
			if n.Op == ssa.If && head.Contains(b.Succs[0]) != head.Contains(b.Succs[1]) {
				if c.from, t.Negated = b.Succs[0], head.Contains(b.Succs[1]); t.Negated {
					c.from = b.Succs[1]
				}
			} else if n.Op != ssa.Guard {
				continue
			}
			if t.Value = p.Arg(v, 0); p.matchCounter(&c, t) {
				return c, true
			}
		}
	}
	return counter{}, false
}

func (p *Pipeline) matchCounter(c *counter, t ssa.Test) bool {
	if p.At(t.Value).Op != ssa.Less {
		return false
	}
	for side, phi := range p.Args(t.Value) {
		if p.At(phi).Op != ssa.Phi || p.At(phi).Type != ssa.Int || p.BlockOf(phi) != c.head {
			continue
		}
		next := p.Arg(phi, 1)
		if p.At(next).Op != ssa.Add || p.Arg(next, 0) != phi || p.At(p.Arg(next, 1)).Op != ssa.Const {
			continue
		}
		c.phi, c.step, c.limit, c.slack = phi, p.At(p.Arg(next, 1)).Aux, p.Arg(t.Value, 1-side), 0
		if !t.Negated {
			c.slack = int64(2*side - 1)
		}
		if isUpper := (side == 0) != t.Negated; isUpper == (c.step > 0) && p.isInvariant(c.head, c.limit) {
			return true
		}
	}
	return false
}

// offsetFrom reports whether index is the counter plus or minus what does not change, and returns those parts.
func (p *Pipeline) offsetFrom(c *counter, index ssa.Value) (parts []ssa.Value, ok bool) {
	n := p.At(index)
	switch {
	case index == c.phi:
		return nil, true
	case n.Op == ssa.CheckIndex:
		return p.offsetFrom(c, p.Arg(index, 0))
	case n.Op != ssa.Add && n.Op != ssa.Sub || p.isInvariant(c.head, index):
		return nil, false
	}
	varying, fixed := p.Arg(index, 0), p.Arg(index, 1)
	if n.Op == ssa.Add && p.isInvariant(c.head, varying) {
		varying, fixed = fixed, varying
	}
	if parts, ok = p.offsetFrom(c, varying); !ok || !p.isInvariant(c.head, fixed) {
		return nil, false
	}
	if n.Op == ssa.Sub {
		fixed = -fixed
	}
	return append(parts, fixed), true
}
