package ssa

import (
	"slices"

	"github.com/tare-vm/tare/internal/jit/nest"
)

// Block is a run of nodes, of which the last ends it.
type Block struct {
	Phis, Nodes  []Value
	Preds, Succs []*Block
	// Dom is its immediate dominator.
	Dom *Block
	// Loop is the head of the innermost loop that it is in, which may be itself, and Outer, for a
	// head, that of the loop around.
	Loop, Outer *Block
	// Frequency is how often it runs for each entry to the graph.
	Frequency float32
	// Index is its place in Blocks, and End, for the head of a loop, the place after the loop.
	Index, End int32
	// Origin is where a loop starts in the bytecode. Cautious says that no check may leave it.
	Origin   Origin
	Cautious bool

	id    uint16
	depth int32
	jump  *Block // a dominator further up, which makes the search for one logarithmic
}

// NewBlock returns an empty block that dom dominates; dom is nil for the entry.
func (g *Graph) NewBlock(dom *Block, frequency float32) *Block {
	id := len(g.all)
	if id == maxBlocks {
		panic(ErrTooLarge)
	}
	g.all = slices.Grow(g.all, 1)[:id+1]
	if g.all[id] == nil {
		g.all[id] = new(Block)
	}
	b := g.all[id]
	*b = Block{Phis: b.Phis[:0], Nodes: b.Nodes[:0], Preds: b.Preds[:0], Succs: b.Succs[:0], Frequency: frequency, id: uint16(id)}
	b.setDom(dom)
	return b
}

func (b *Block) setDom(d *Block) {
	b.Dom, b.depth, b.jump = d, 0, b
	if d != nil {
		b.depth, b.jump = d.depth+1, d
		if d.depth-d.jump.depth == d.jump.depth-d.jump.jump.depth {
			b.jump = d.jump.jump
		}
	}
}

// Dominates reports whether every path to other passes through b.
func (b *Block) Dominates(other *Block) bool {
	for other.depth > b.depth {
		if other.jump.depth >= b.depth {
			other = other.jump
		} else {
			other = other.Dom
		}
	}
	return other == b
}

// CommonDominator returns the nearest block that dominates both; a may be nil.
func CommonDominator(a, b *Block) *Block {
	for a != nil && a != b {
		if a.depth > b.depth {
			a = a.Dom
		} else {
			b = b.Dom
		}
	}
	return b
}

// IsLoop reports whether b heads a loop.
func (b *Block) IsLoop() bool { return b.End != 0 }

// Contains reports whether the loop that b heads has another block in it.
func (b *Block) Contains(other *Block) bool {
	return other != nil && other.Index >= b.Index && other.Index < b.End
}

// Last returns the node that ends b.
func (b *Block) Last() Value { return b.Nodes[len(b.Nodes)-1] }

// Link adds an edge.
func (b *Block) Link(to *Block) { b.Succs, to.Preds = append(b.Succs, to), append(to.Preds, b) }

// Body returns the blocks of a loop.
func (g *Graph) Body(head *Block) []*Block { return g.Blocks[head.Index:head.End] }

// BlockOf returns the block of v, or nil for a constant or a virtual object.
func (g *Graph) BlockOf(v Value) *Block { return g.all[g.nodes[v].block] }

// Append puts v at the end of b.
func (g *Graph) Append(b *Block, v Value) Value {
	g.nodes[v].block, b.Nodes = b.id, append(b.Nodes, v)
	return v
}

// InsertAtEnd puts v just before the node that ends b.
func (g *Graph) InsertAtEnd(b *Block, v Value) Value {
	g.nodes[v].block, b.Nodes = b.id, slices.Insert(b.Nodes, len(b.Nodes)-1, v)
	return v
}

// Float says that v is in no block any more.
func (g *Graph) Float(v Value) { g.nodes[v].block = 0 }

// NewPhi adds a phi to b.
func (g *Graph) NewPhi(b *Block, t Type, args ...Value) Value {
	v := g.NewNode(Node{Op: Phi, Type: t}, args...)
	g.nodes[v].block, b.Phis = b.id, append(b.Phis, v)
	return v
}

// Unlink removes the edges from b to all its successors but one, which may be nil.
func (g *Graph) Unlink(b, keep *Block) {
	for _, to := range b.Succs {
		if to == keep {
			continue
		}
		i := slices.Index(to.Preds, b)
		to.Preds = slices.Delete(to.Preds, i, i+1)
		for _, phi := range to.Phis {
			args := g.Args(phi)
			copy(args[i:], args[i+1:])
			g.nodes[phi].count--
		}
	}
	if b.Succs = b.Succs[:0]; keep != nil {
		b.Succs = append(b.Succs, keep)
	}
}

// Analyze drops the blocks that cannot be reached, joins those that follow each other, and finds
// the order, the dominators and the loops.
func (g *Graph) Analyze() {
	f := &g.finder
	f.Reset(len(g.all) - 1)
	for i, b := range g.all[1:] {
		g.absorb(b)
		likely := 0
		if len(b.Succs) == 2 && b.Succs[1].Frequency > b.Succs[0].Frequency {
			likely = 1
		}
		for j := range b.Succs {
			f.Edge(i, int(b.Succs[j^likely].id)-1)
		}
	}
	if !f.Find() {
		panic(Bailout("a loop has several entries"))
	}
	g.Blocks = g.Blocks[:0]
	for i, b := range g.all[1:] {
		if f.Nodes[i].Position == nest.None {
			g.Unlink(b, nil)
		}
	}
	for _, i := range f.Order {
		b, info := g.all[i+1], &f.Nodes[i]
		b.Index, b.End, b.Outer = info.Position, info.End, g.all[info.Outer+1]
		if b.Loop = b.Outer; b.IsLoop() {
			b.Loop = b
		}
		var dom *Block
		for _, p := range b.Preds {
			if f.Nodes[p.id-1].Position < b.Index {
				dom = CommonDominator(dom, p)
			}
		}
		b.setDom(dom)
		g.Blocks = append(g.Blocks, b)
	}
	g.Resolve()
}

// absorb joins to b the blocks that only it leads to.
func (g *Graph) absorb(b *Block) {
	for len(b.Succs) == 1 && len(b.Succs[0].Preds) == 1 && b.Succs[0] != b {
		next := b.Succs[0]
		for _, phi := range next.Phis {
			if arg := g.Find(g.Arg(phi, 0)); arg != phi { // else it is a loop that nothing enters
				g.Replace(phi, arg)
			}
		}
		b.Nodes = b.Nodes[:len(b.Nodes)-1]
		for _, v := range next.Nodes {
			g.Append(b, v)
		}
		b.Succs = append(b.Succs[:0], next.Succs...)
		for _, s := range b.Succs {
			s.Preds[slices.Index(s.Preds, next)] = b
		}
		next.Phis, next.Nodes, next.Preds, next.Succs = next.Phis[:0], next.Nodes[:0], next.Preds[:0], next.Succs[:0]
	}
}
