package ssa

import "github.com/tare-vm/tare/internal/thread"

// noteSource keeps where the node that is about to be added comes from.
func (g *Graph) noteSource() {
	g.sources = append(g.sources[:min(len(g.sources), len(g.nodes))], make([]*thread.Source, max(0, len(g.nodes)-len(g.sources)))...)
	g.sources = append(g.sources, g.FindSource())
}

// SourceOf returns the bytecode that v comes from, or nil if it was added while there was no FindSource.
func (g *Graph) SourceOf(v Value) *thread.Source {
	if int(v) < len(g.sources) {
		return g.sources[v]
	}
	return nil
}
