package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// leastArrayTrips is the number of turns for each entry from which work on a loop's arrays pays before it.
const leastArrayTrips = 4

// busyLoops yields the heads of the loops that have none inside them, and that turn often.
func (p *Pipeline) busyLoops(yield func(*ssa.Block) bool) {
	for _, head := range p.Blocks {
		if head.IsLoop() && head.Frequency >= leastArrayTrips*head.Preds[0].Frequency &&
			!slices.ContainsFunc(p.Body(head)[1:], (*ssa.Block).IsLoop) && !yield(head) {
			return
		}
	}
}

// nodesOf returns the nodes of a loop, each after those that can come before it in a turn.
func (p *Pipeline) nodesOf(head *ssa.Block) (nodes []ssa.Value) {
	for _, b := range p.Body(head) {
		nodes = append(nodes, b.Nodes...)
	}
	return nodes
}

// ForwardRecurrences keeps in a phi the element that one turn of a loop stores and the next one loads.
func (p *Pipeline) ForwardRecurrences() (changed bool) {
	p.Start(p.Graph)
	for head := range p.busyLoops {
		c, found := p.findCounter(head)
		if !found {
			continue
		}
		nodes := p.nodesOf(head)
		for i, store := range nodes {
			if !p.isOnlyStore(head, nodes, store) {
				continue
			}
			for _, load := range nodes[:i] {
				if p.followsStore(&c, load, store) {
					p.forward(&c, load, store)
					changed = true
				}
			}
		}
		p.Resolve()
	}
	return changed
}

// isOnlyStore reports whether v stores a number in an array in every turn, and nothing else can change such an array.
func (p *Pipeline) isOnlyStore(head *ssa.Block, nodes []ssa.Value, v ssa.Value) bool {
	n := p.At(v)
	return n.Op == ssa.Store && n.Alias.IsElement() && n.Kind != classfile.Reference && p.BlockOf(v).Dominates(head.Preds[1]) &&
		!slices.ContainsFunc(nodes, func(other ssa.Value) bool {
			written := p.At(other).Writes()
			return other != v && (written.Has(n.Alias) || written.Has(ssa.AnyMemory))
		})
}

// distanceFrom returns what constant the index of an access adds to the counter, if its length is known before the loop.
func (p *Pipeline) distanceFrom(c *counter, access ssa.Value) (distance int32, ok bool) {
	check := p.Arg(access, 1)
	if p.At(check).Op != ssa.CheckIndex || !p.isInvariant(c.head, p.Arg(check, 1)) || !p.IsLength(p.Arg(check, 1)) ||
		p.Arg(p.Arg(check, 1), 0) != p.Arg(access, 0) {
		return 0, false
	}
	parts, ok := p.offsetFrom(c, check)
	for _, part := range parts {
		if part < 0 || p.At(part).Op != ssa.Const {
			return 0, false
		}
		distance += int32(p.At(part).Aux)
	}
	return distance, ok
}

// followsStore reports whether load reads what store has written in the turn before.
func (p *Pipeline) followsStore(c *counter, load, store ssa.Value) bool {
	x, y := p.At(load), p.At(store)
	if x.Op != ssa.Load || x.Alias != y.Alias || x.Kind != y.Kind || x.Aux != y.Aux || p.Arg(load, 0) != p.Arg(store, 0) {
		return false
	}
	read, isRead := p.distanceFrom(c, load)
	written, isWritten := p.distanceFrom(c, store)
	return isRead && isWritten && written-read == int32(c.step)
}

func (p *Pipeline) forward(c *counter, load, store ssa.Value) {
	n, first := *p.At(load), ssa.None
	p.extend(c.head.Preds[0], func() {
		// If the first turn has no such element, this reads the word before the elements, to no effect.
		distance, _ := p.distanceFrom(c, load)
		index := p.With(ssa.Add, p.Arg(c.phi, 0), int64(distance))
		index = p.Choose(p.Ask(ssa.Below, index, p.Arg(p.Arg(load, 1), 1)), p.With(ssa.Add, index, 1), p.Int(0))
		n.Aux -= 1 << n.Scale
		first = p.Emit(n, p.Arg(load, 0), index)
	})
	b := p.BlockOf(load)
	b.Nodes = slices.DeleteFunc(b.Nodes, func(v ssa.Value) bool { return v == load })
	p.Replace(load, p.NewPhi(c.head, n.Type, first, p.Find(p.Arg(store, 2))))
}

// DecodeArrays works out the addresses of arrays before a loop in which nothing moves.
func (p *Pipeline) DecodeArrays() bool {
	const mostArrays = 5
	if p.Heap.Base == 0 && p.Heap.Shift == 0 {
		return false
	}
	for head := range p.busyLoops {
		nodes := p.nodesOf(head)
		if slices.ContainsFunc(nodes, func(v ssa.Value) bool { return p.At(v).Op.Is(ssa.Safepoint) }) {
			continue
		}
		var addresses []ssa.Value
		for _, v := range nodes {
			if !p.isDecodedInEachTurn(head, v) {
				continue
			}
			array := p.Arg(v, 0)
			i := slices.IndexFunc(addresses, func(address ssa.Value) bool { return p.Arg(address, 0) == array })
			if i < 0 && len(addresses) < mostArrays && p.BlockOf(v).Frequency >= usualShare*head.Frequency {
				// An access that is made has an array, and the address of null is not used.
				address := p.NewNode(ssa.Node{Op: ssa.Address, Type: ssa.Long, Flags: ssa.ArgNonNull}, array)
				i, addresses = len(addresses), append(addresses, p.InsertAtEnd(head.Preds[0], address))
			}
			if i >= 0 {
				p.Args(v)[0] = addresses[i]
			}
		}
	}
	return false
}

func (p *Pipeline) isDecodedInEachTurn(head *ssa.Block, v ssa.Value) bool {
	n := p.At(v)
	return (n.Op == ssa.Load || n.Op == ssa.Store) && !n.Has(ssa.OrNull) && p.Arg(v, 1) != ssa.None &&
		p.At(p.Arg(v, 0)).Type == ssa.Ref && p.isInvariant(head, p.Arg(v, 0))
}
