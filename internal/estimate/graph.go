package estimate

import (
	"math/bits"

	"github.com/tare-vm/tare/internal/classfile"
)

// graph holds the objects that the archive has captured, as a stream of words with no pointers. Each has its granule with
// startsNode set, the place of its class in classes, its length if it is an array, and then the granules that it refers to.
type graph struct {
	blocks       []*[blockWords]uint32
	size         uint32
	nodes, links int
	classes      []*entry

	// starts has a bit for the granule of each node. Once the graph is sealed, before counts those in
	// the earlier words, and places has the nodes' places in the stream by granule.
	starts         []uint64
	before, places []uint32
}

const (
	blockWords = 8 << 10
	startsNode = 1 << 31
)

// node is an object of a graph. One that is not there has no class.
type node struct {
	class           *entry
	granule, length uint32
	firstLink       uint32
}

func (g *graph) word(i uint32) uint32 { return g.blocks[i/blockWords][i%blockWords] }

func (g *graph) put(word uint32) {
	if g.size%blockWords == 0 {
		g.blocks = append(g.blocks, new([blockWords]uint32))
	}
	g.blocks[g.size/blockWords][g.size%blockWords] = word
	g.size++
}

func (g *graph) addNode(c *entry, granule, length uint32) {
	if c.inGraph == 0 {
		g.classes = append(g.classes, c)
		c.inGraph = uint32(len(g.classes))
	}
	g.put(granule | startsNode)
	if g.put(c.inGraph - 1); c.isArray() {
		g.put(length)
	}
	g.starts[granule/64] |= 1 << (granule % 64)
	g.nodes++
}

// addLink adds a reference from the last node.
func (g *graph) addLink(to uint32) {
	g.put(to)
	g.links++
}

func (g *graph) nodeFrom(i uint32) node {
	n := node{class: g.classes[g.word(i+1)], granule: g.word(i) &^ startsNode, firstLink: i + 2}
	if n.class.isArray() {
		n.length, n.firstLink = g.word(i+2), i+3
	}
	return n
}

func (g *graph) isLink(i uint32) bool { return i < g.size && g.word(i)&startsNode == 0 }

// all yields each node, after its place in the stream.
func (g *graph) all(yield func(uint32, node) bool) {
	for i := uint32(0); i < g.size; {
		n := g.nodeFrom(i)
		if !yield(i, n) {
			return
		}
		for i = n.firstLink; g.isLink(i); {
			i++
		}
	}
}

func (g *graph) rank(granule uint32) uint32 {
	return g.before[granule/64] + uint32(bits.OnesCount64(g.starts[granule/64]&(1<<(granule%64)-1)))
}

// seal makes the graph ready for nodeAt.
func (g *graph) seal() {
	g.before, g.places = make([]uint32, len(g.starts)), make([]uint32, g.nodes)
	for i := 1; i < len(g.starts); i++ {
		g.before[i] = g.before[i-1] + uint32(bits.OnesCount64(g.starts[i-1]))
	}
	for place, n := range g.all {
		g.places[g.rank(n.granule)] = place
	}
}

func (g *graph) nodeAt(granule uint32) node {
	if g.starts[granule/64]>>(granule%64)&1 == 0 {
		return node{}
	}
	return g.nodeFrom(g.places[g.rank(granule)])
}

// isLock reports whether n could be what HotSpot locks while it initializes a class.
func (n node) isLock() bool { return n.class.element == classfile.Int && n.length == 0 }
