package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/jit/ssa"
)

// A counted loop over an array does without its poll, so that it can be vectorized. If it has been
// seen to run long, it runs in strips, inside another loop that polls:
//
//	outer: end = min(limit, i + stripLength)
//	       while i < end: the body
//	       if i < limit: poll, and go to outer
const (
	stripLength = 1 << 16
	// longTrips is the number of turns for each entry from which the outer loop costs nothing that shows.
	longTrips = 2000
)

// spareThePoll takes the poll out of a loop, or marks it for CutIntoStrips.
func (p *Pipeline) spareThePoll(head *ssa.Block) {
	if i := p.pollIn(head); i >= 0 && head.Frequency >= longTrips*head.Preds[0].Frequency {
		p.At(head.Nodes[i]).Flags |= ssa.Proven
	} else if i >= 0 {
		head.Nodes = slices.Delete(head.Nodes, i, i+1)
	}
}

// DelayPolls moves the poll of a loop that seldom turns, such as one along a hash chain, to its way back.
func (p *Pipeline) DelayPolls() bool {
	const seldom = 4
	for _, head := range p.Blocks {
		i := p.pollIn(head)
		if !head.IsLoop() || i < 0 || head.Frequency >= seldom*head.Preds[0].Frequency {
			continue
		}
		poll, back := head.Nodes[i], head.Preds[1]
		if state := p.findState(back, len(back.Nodes)); state != 0 {
			head.Nodes, p.At(poll).State = slices.Delete(head.Nodes, i, i+1), state
			p.InsertAtEnd(back, poll)
		}
	}
	return false
}

func (p *Pipeline) pollIn(b *ssa.Block) int {
	return slices.IndexFunc(b.Nodes, func(v ssa.Value) bool { return p.At(v).Op == ssa.Poll })
}

// CutIntoStrips moves the polls that are marked into outer loops, or drops them where it cannot.
func (p *Pipeline) CutIntoStrips() bool {
	var loops []counter
	var polls []ssa.Value
	for _, head := range p.Blocks {
		for i := len(head.Nodes) - 1; i >= 0; i-- {
			poll := head.Nodes[i]
			if p.At(poll).Op != ssa.Poll || !p.At(poll).Has(ssa.Proven) {
				continue
			}
			if head.Nodes = slices.Delete(head.Nodes, i, i+1); !head.IsLoop() {
				continue
			}
			if c, found := p.findCounter(head); found && p.testsFirst(c) {
				loops, polls = append(loops, c), append(polls, poll)
			}
		}
	}
	for i, c := range loops {
		p.Start(p.Graph)
		p.cut(c, polls[i])
	}
	if len(loops) > 0 {
		p.Analyze()
	}
	return false
}

// testsFirst reports whether all that comes before the test of a loop can be done twice.
func (p *Pipeline) testsFirst(c counter) bool {
	i := slices.Index(c.head.Nodes, c.test)
	return i >= 0 && !slices.ContainsFunc(c.head.Nodes[:i], func(v ssa.Value) bool {
		n := p.At(v)
		return !n.Op.Is(ssa.Pure) && n.Op != ssa.Checkpoint && n.Op != ssa.Guard && n.Op != ssa.Load
	})
}

func (p *Pipeline) cut(c counter, poll ssa.Value) {
	head, before := c.head, c.head.Preds[0]
	outer := p.NewBlock(before, before.Frequency)
	before.Succs[0], outer.Preds = outer, append(outer.Preds, before)
	for _, phi := range head.Phis {
		twin := p.NewPhi(outer, p.At(phi).Type, p.Arg(phi, 0), phi)
		p.At(twin).Class, p.At(twin).Flags, p.Args(phi)[0] = p.At(phi).Class, p.At(phi).Flags, twin
	}
	p.Block = outer
	end := p.endOfStrip(c)
	p.End(ssa.Node{Op: ssa.Goto})
	outer.Succs, head.Preds[0] = append(outer.Succs, head), outer

	// The loop's own test moves to the end of a strip, and one against that end takes its place.
	operands := slices.Clone(p.Args(p.Arg(c.test, 0)))
	p.Args(c.test)[0] = p.NewNode(ssa.Node{Op: ssa.Less, Type: ssa.Int}, operands...)
	operands[slices.Index(operands, c.limit)] = end
	strip := p.NewBlock(head, before.Frequency)
	body, leave, stays := p.splitAt(c)
	head.Succs = head.Succs[:0]
	p.Append(head, p.NewNode(ssa.Node{Op: ssa.If}, p.Append(head, p.NewNode(ssa.Node{Op: ssa.Less, Type: ssa.Int}, operands...))))
	body.Preds = body.Preds[:0]
	for _, next := range inOrder(body, strip, stays) {
		head.Link(next)
	}
	p.Block = strip
	p.Append(strip, p.Arg(c.test, 0))
	if p.Append(strip, c.test); leave != nil {
		p.Block, leave.Preds = p.NewBlock(strip, before.Frequency/4), leave.Preds[:0]
		for _, next := range inOrder(p.Block, leave, stays) {
			strip.Link(next)
		}
	}
	p.Append(p.Block, poll)
	p.Goto(outer)
}

// inOrder returns the successors of a branch that goes on if its condition is as stays says.
func inOrder(on, off *ssa.Block, stays bool) [2]*ssa.Block {
	if stays {
		return [2]*ssa.Block{on, off}
	}
	return [2]*ssa.Block{off, on}
}

// splitAt ends the head of a loop before its test. It returns where the loop goes on, where it is left
// unless that deoptimizes, and the outcome of the condition with which it goes on.
func (p *Pipeline) splitAt(c counter) (body, leave *ssa.Block, stays bool) {
	head, i := c.head, slices.Index(c.head.Nodes, c.test)
	rest := head.Nodes[i+1:]
	if head.Nodes = head.Nodes[:i]; p.At(c.test).Op == ssa.If {
		return c.from, head.Succs[1-slices.Index(head.Succs, c.from)], c.from == head.Succs[0]
	}
	body = p.NewBlock(head, head.Frequency)
	for _, v := range rest {
		p.Append(body, v)
	}
	for _, next := range head.Succs {
		body.Succs, next.Preds[slices.Index(next.Preds, head)] = append(body.Succs, next), body
	}
	return body, nil, !p.At(c.test).Has(ssa.Negated)
}

// endOfStrip emits the limit for the next turns.
func (p *Pipeline) endOfStrip(c counter) ssa.Value {
	limit, start := p.widen(c.limit), p.widen(p.Arg(c.phi, 0))
	end := p.With(ssa.Add, start, c.step*stripLength)
	isNearer := p.Ask(ssa.Less, end, limit)
	if c.step < 0 {
		isNearer = p.Ask(ssa.Less, limit, end)
	}
	return p.Choose(isNearer, p.Unary(ssa.Convert, ssa.Int, end), c.limit)
}
