// Package nest finds the loops of a control-flow graph, and an order of its nodes in which every
// loop is one run that starts with its head, and every edge but those back to a head leads forward.
package nest

import "slices"

// Finder works on one graph at a time, and reuses its memory. Node 0 is the entry.
type Finder struct {
	// Order lists the nodes that the entry reaches.
	Order []int32
	// Nodes describes each node.
	Nodes []Node

	edges   []edge
	reverse []int32 // the nodes in postorder
	stack   []int32
}

// None stands for no node.
const None = -1

// Node is what is known of a node once Find has run.
type Node struct {
	// Position is its place in Order, or None.
	Position int32
	// End is the position after the loop that it heads, or 0.
	End int32
	// Outer is the head of the innermost loop around it, other than its own, or None.
	Outer int32

	out, in      int32 // the first of its edges
	post         int32
	first, next  int32 // the members of its loop, and its own next sibling
	seen, isHead bool
}

type edge struct{ from, to, nextOut, nextIn int32 }

// Reset starts a graph of n nodes.
func (f *Finder) Reset(n int) {
	f.Nodes, f.edges = slices.Grow(f.Nodes[:0], n)[:n], f.edges[:0]
	for i := range f.Nodes {
		f.Nodes[i] = Node{Position: None, Outer: None, out: None, in: None, post: None, first: None, next: None}
	}
}

// Edge adds an edge. Of the successors of a node, the one added first tends to follow it directly.
func (f *Finder) Edge(from, to int) {
	f.edges = append(f.edges, edge{int32(from), int32(to), f.Nodes[from].out, f.Nodes[to].in})
	f.Nodes[from].out, f.Nodes[to].in = int32(len(f.edges)-1), int32(len(f.edges)-1)
}

// Find fills Order and Nodes. It reports false if a loop has more than one entry.
func (f *Finder) Find() bool {
	f.reverse, f.Order = f.reverse[:0], f.Order[:0]
	f.search(0)
	for _, n := range f.reverse { // inner loops come first
		if f.Nodes[n].isHead && !f.collect(n) {
			return false
		}
	}
	top := int32(None)
	for _, n := range f.reverse {
		list := &top
		if outer := f.Nodes[n].Outer; outer != None {
			list = &f.Nodes[outer].first
		}
		f.Nodes[n].next, *list = *list, n
	}
	f.place(top)
	return true
}

func (f *Finder) search(n int32) {
	f.Nodes[n].seen = true
	for e := f.Nodes[n].out; e != None; e = f.edges[e].nextOut {
		if to := &f.Nodes[f.edges[e].to]; !to.seen {
			f.search(f.edges[e].to)
		} else if to.post == None {
			to.isHead = true
		}
	}
	f.Nodes[n].post, f.reverse = int32(len(f.reverse)), append(f.reverse, n)
}

// collect walks back from the ends of a loop to its head.
func (f *Finder) collect(head int32) bool {
	limit := f.Nodes[head].post
	f.stack = f.stack[:0]
	for e := f.Nodes[head].in; e != None; e = f.edges[e].nextIn {
		if from := f.edges[e].from; f.Nodes[from].post <= limit {
			f.stack = append(f.stack, from)
		}
	}
	for len(f.stack) > 0 {
		n := f.stack[len(f.stack)-1]
		f.stack = f.stack[:len(f.stack)-1]
		for f.Nodes[n].Outer != None {
			n = f.Nodes[n].Outer
		}
		if n == head || !f.Nodes[n].seen {
			continue
		}
		if f.Nodes[n].post > limit {
			return false
		}
		f.Nodes[n].Outer = head
		for e := f.Nodes[n].in; e != None; e = f.edges[e].nextIn {
			f.stack = append(f.stack, f.edges[e].from)
		}
	}
	return true
}

func (f *Finder) place(n int32) {
	for ; n != None; n = f.Nodes[n].next {
		node := &f.Nodes[n]
		node.Position, f.Order = int32(len(f.Order)), append(f.Order, n)
		if node.isHead {
			f.place(node.first)
			node.End = int32(len(f.Order))
		}
	}
}
