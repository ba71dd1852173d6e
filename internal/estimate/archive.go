package estimate

import (
	"slices"

	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/ref"
)

const (
	objectArrayName = "[Ljava/lang/Object;"
	// The arrays at the root of the archive are global roots with a length in this range.
	minArchiveRoots, maxArchiveRoots = 1 << 10, 1 << 16

	// The IDs are captured in chunks. The default archives take up to archiveChunks.
	chunkBits, archiveChunks, maxChunks = 16, 24, 48
	chunkTableSize                      = 1 << 10
	granule                             = 8
	granulesPerChunk                    = 1 << chunkBits / granule
	maxLinks                            = maxChunks * granulesPerChunk
)

// archive finds the objects that are HotSpot's own: each class's lock and array of constants, and what its
// class-data archive has brought and the program has not used. That is half a megabyte, mostly of strings,
// which is a large part of a small heap.
//
// Only a trace tells which are used. The archived objects lie in a run or two, so it captures the IDs
// around its roots as a graph, and takes every reference from outside as a root of the program.
type archive struct {
	// chunks is a hash table. A chunk that would collide is left out, and so is that of null.
	chunks [chunkTableSize]struct {
		key   hprof.ID // its number plus one
		first uint32   // granule
	}
	// held has the arrays that HotSpot itself holds, and is true of those that belong to a loaded class.
	held  map[hprof.ID]bool
	marks []uint8 // by granule
	graph
}

// The marks of a granule.
const (
	fromInside = 1 << iota
	fromOutside
	heldForClass
	reached
)

// longArray is an array that could be a root of the archive, with the chunks that it refers to.
type longArray struct {
	id     hprof.ID
	chunks []hprof.ID
}

// add notes an element, unless the chunks are too many already.
func (l *longArray) add(element hprof.ID) {
	if element != 0 && l.isCompact() && !slices.Contains(l.chunks, element>>chunkBits) {
		l.chunks = append(l.chunks, element>>chunkBits)
	}
}

func (l *longArray) isCompact() bool { return len(l.chunks) <= archiveChunks }

// newArchive chooses what to capture. A dump without HotSpot's arrays for each class has no archive either.
func newArchive(classes []*hprof.Class, roots []longArray) *archive {
	a := &archive{held: map[hprof.ID]bool{}}
	for _, c := range classes {
		for _, f := range c.Statics {
			if f.Target != 0 && (f.Name == "<resolved_references>" || f.Name == "<init_lock>") {
				a.held[f.Target] = true
			}
		}
	}
	if len(a.held) == 0 || len(roots) == 0 {
		return a
	}
	a.marks = make([]uint8, 0, maxChunks*granulesPerChunk)
	a.starts = make([]uint64, cap(a.marks)/64)
	for _, root := range roots {
		a.held[root.id] = false
		for _, number := range append(root.chunks, root.id>>chunkBits) {
			a.addChunk(number)
			a.addChunk(number + 1) // an object's parts follow it
		}
	}
	for i := range hprof.ID(archiveChunks) { // and so does the rest of the archive, unless a collection has split it
		a.addChunk(roots[0].id>>chunkBits + i)
	}
	return a
}

func (a *archive) addChunk(number hprof.ID) {
	if chunk := &a.chunks[number%chunkTableSize]; chunk.key == 0 && number != 0 && len(a.marks) < cap(a.marks) {
		chunk.key, chunk.first = number+1, uint32(len(a.marks))
		a.marks = a.marks[:len(a.marks)+granulesPerChunk]
	}
}

func (a *archive) contains(id hprof.ID) bool {
	return a.chunks[id>>chunkBits%chunkTableSize].key == id>>chunkBits+1
}

func (a *archive) granuleOf(id hprof.ID) uint32 {
	return a.chunks[id>>chunkBits%chunkTableSize].first + uint32(id%(1<<chunkBits)/granule)
}

func (a *archive) holds(id hprof.ID) bool {
	_, held := a.held[id]
	return held
}

// capture adds an object that the archive contains, and reports whether there was room.
func (a *archive) capture(id hprof.ID, c *entry, length uint32) bool {
	links := a.links + len(c.references)*int(max(length, 1))
	if a.nodes == len(a.marks) || links > maxLinks {
		return false
	}
	a.addNode(c, a.granuleOf(id), length)
	return true
}

// link adds a reference to an object that the archive contains, from the last that was captured or else from outside.
func (a *archive) link(target hprof.ID, fromCaptured bool) {
	to := a.granuleOf(target)
	if !fromCaptured {
		a.marks[to] |= fromOutside
		return
	}
	a.marks[to] |= fromInside
	a.addLink(to)
}

// isUsedConstant guesses whether Tare would have made a constant of a class. The archive has every literal, and Tare only
// those that are run. Most are messages, which are not; a long one is a table, which the class decodes as it starts.
func (a *archive) isUsedConstant(n node) bool {
	const longLiteral = 256
	if n.class == nil || n.class.name != "java/lang/String" {
		return n.class != nil
	}
	for i := n.firstLink; a.isLink(i); i++ {
		if a.nodeAt(a.word(i)).length >= longLiteral {
			return true
		}
	}
	return false
}

// sweep takes what only HotSpot reaches out of the objects that are kept.
func (a *archive) sweep() {
	a.seal()
	for id, ofClass := range a.held {
		if a.contains(id) && ofClass {
			a.marks[a.granuleOf(id)] |= heldForClass
		} else if a.contains(id) {
			a.marks[a.granuleOf(id)] |= fromInside
		}
	}
	var stack []uint32
	push := func(granule uint32) {
		if a.marks[granule]&reached == 0 {
			a.marks[granule] |= reached
			stack = append(stack, granule)
		}
	}
	for _, n := range a.all {
		// A dump leaves out the fields of Class objects, so what nothing refers to is in use.
		marks := a.marks[n.granule]
		if marks&fromOutside != 0 || marks == 0 && !n.isLock() {
			push(n.granule)
		}
		for i := n.firstLink; marks&heldForClass != 0 && a.isLink(i); i++ {
			if a.isUsedConstant(a.nodeAt(a.word(i))) {
				push(a.word(i))
			}
		}
		for len(stack) > 0 {
			next := a.nodeAt(stack[len(stack)-1])
			stack = stack[:len(stack)-1]
			for i := next.firstLink; next.class != nil && a.isLink(i); i++ {
				push(a.word(i))
			}
		}
	}
	for _, n := range a.all {
		if a.marks[n.granule]&reached == 0 && n.class.box == ref.NoBox { // boxes are priced by their values
			n.class.kept.remove(n.length)
		}
	}
}
