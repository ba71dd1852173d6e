// Package passes improves a graph, and lowers it to what the register allocator takes.
//
// Invariant: before and after each pass the graph is analyzed, has no replacement pending, and passes ssa.Graph.Check.
package passes

import "github.com/tare-vm/tare/internal/jit/ssa"

// Pass is one step of the pipeline. It reports whether it has left anything for Simplify to do.
type Pass struct {
	Name string
	Run  func(*Pipeline) bool
	// IfChanged skips the pass unless one has reported a change since the last simplification.
	IfChanged bool
}

// Table returns the passes in their order.
func Table() []Pass {
	simplify := Pass{"simplify", (*Pipeline).Simplify, true}
	sweep := Pass{Name: "sweep", Run: (*Pipeline).Sweep}
	split := Pass{Name: "split", Run: (*Pipeline).SplitValues}
	escape := Pass{Name: "escape", Run: (*Pipeline).ReplaceObjects}
	return []Pass{
		{Name: "phis", Run: (*Pipeline).RemovePhis},
		split, simplify, sweep,
		escape, simplify,
		{"split", (*Pipeline).SplitAgain, false}, simplify,
		{Name: "select", Run: (*Pipeline).ConvertBranches},
		{Name: "hoist", Run: (*Pipeline).Hoist}, simplify,
		{Name: "ranges", Run: (*Pipeline).RemoveRangeChecks},
		{Name: "recurrences", Run: (*Pipeline).ForwardRecurrences},
		{Name: "polls", Run: (*Pipeline).DelayPolls},
		{Name: "classes", Run: (*Pipeline).ShareClasses}, simplify, sweep,
		{Name: "buffer", Run: (*Pipeline).BufferValues},
		{Name: "strips", Run: (*Pipeline).CutIntoStrips},
		{Name: "vectorize", Run: (*Pipeline).Vectorize},
		{Name: "lower", Run: (*Pipeline).Lower}, sweep,
		{Name: "traps", Run: (*Pipeline).UseTraps},
		{Name: "decode", Run: (*Pipeline).DecodeArrays},
		{Name: "combine", Run: (*Pipeline).Combine},
	}
}

// Pipeline runs passes on one graph at a time, and reuses its memory.
type Pipeline struct {
	ssa.Editor
	// HasVectors says that the processor has AVX2, and HasBMI the instructions for bits.
	HasVectors, HasBMI bool

	table []Pass
	nodes []ssa.Value // those of the block that is being rewritten
	marks []bool
	seen  []bool // by state
	// tests counts, by value, the nodes that read its class. It is empty until ShareClasses.
	tests    []uint8
	uses     []uint8
	work     []ssa.Value
	memories [][]ssa.Known
	known    []ssa.Known
	escapes  escapes
	// scalarized says that objects have been replaced, so that there may be new phis of values.
	scalarized bool
}

// Run takes g through the Table, and shows after the name of each pass that has run.
func (p *Pipeline) Run(g *ssa.Graph, after func(pass string)) {
	if p.table == nil {
		p.table = Table()
	}
	p.Start(g)
	p.scalarized, p.tests = false, p.tests[:0]
	changed := false
	for _, pass := range p.table {
		if pass.IfChanged && !changed {
			continue
		}
		changed = pass.Run(p) || changed && !pass.IfChanged
		after(pass.Name)
	}
}

// reopen empties a block for the editor to fill again, and returns what it held.
func (p *Pipeline) reopen(b *ssa.Block) []ssa.Value {
	p.nodes, b.Nodes, p.Block = append(p.nodes[:0], b.Nodes...), b.Nodes[:0], b
	return p.nodes
}

// extend lets emit add nodes to a block before the one that ends it.
func (p *Pipeline) extend(b *ssa.Block, emit func()) {
	end := b.Last()
	b.Nodes, p.Block, p.Memory = b.Nodes[:len(b.Nodes)-1], b, p.Memory[:0]
	emit()
	b.Nodes = append(b.Nodes, end)
}

// stateAtEnd returns a state that can be resumed from at the end of a block that has one successor.
func (p *Pipeline) stateAtEnd(b *ssa.Block) ssa.State { return p.stateBefore(b, len(b.Nodes)) }

// stateBefore returns a state that can be resumed from before node i of b.
func (p *Pipeline) stateBefore(b *ssa.Block, i int) ssa.State {
	state := p.findState(b, i)
	if state == 0 {
		panic(ssa.Bailout("no state to resume from"))
	}
	return state
}

// findState is stateBefore for a caller that can do without one.
func (p *Pipeline) findState(b *ssa.Block, i int) ssa.State {
	for {
		for i--; i >= 0; i-- {
			if n := p.At(b.Nodes[i]); n.Op == ssa.Checkpoint {
				return n.State
			} else if n.IsEffect() {
				return 0
			}
		}
		if len(b.Preds) != 1 {
			return 0
		}
		b = b.Preds[0]
		i = len(b.Nodes)
	}
}
