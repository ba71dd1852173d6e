package gc

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// A full collection keeps one bit for each granule of a live object, 64 to a block.
const (
	granule         = heap.MinAlignment
	blockShift      = 9
	blockSize       = 1 << blockShift
	blocksPerRegion = RegionSize / blockSize
)

// block describes blockSize bytes of the heap. An object's new address is to, plus the live
// granules before it, so a look-up reads one cache line and nothing of the object.
type block struct {
	live uint64
	to   mem.Addr // where the first live granule goes, plus growsFlag
}

// growsFlag says that the block's word of marks.grows is not zero.
const growsFlag = 1

// regionMarks is what marking learns about a region. An object belongs to the region it starts in,
// and has live bits only there.
type regionMarks struct {
	// spill is the live object, if any, that reaches in from an earlier region.
	spill mem.Range
	// reach is 0 if no object is live. Otherwise they all point below the region of this index.
	reach     uint32
	grows     uint32 // not 0 if some block has growsFlag
	updated   bool   // the objects are ready to move
	keepsHash bool   // an object stays put, so its hash still depends on the region's seed
}

const reachesAnywhere = math.MaxUint32

// marks holds the side tables of a full collection.
type marks struct {
	blocks  []block
	grows   []uint64 // a bit at the start of each object that needs room for its hash if it moves
	regions []regionMarks

	groups    []uint32 // a bit for each live group
	clearSoft bool
}

func granuleBit(offset mem.Addr) uint64 { return 1 << (offset / granule % 64) }

func (m *marks) isLive(offset mem.Addr) bool {
	return m.blocks[offset>>blockShift].live&granuleBit(offset) != 0
}

// next returns the first offset from from on that is live, or with invert dead; at most end.
func (m *marks) next(from, end mem.Addr, invert uint64) mem.Addr {
	for ; from < end; from = from&^(blockSize-1) + blockSize {
		if found := (m.blocks[from>>blockShift].live ^ invert) >> (from / granule % 64); found != 0 {
			return from + mem.Addr(bits.TrailingZeros64(found))*granule
		}
	}
	return end
}

// nextRun returns the first run of live granules from from on. It is empty, at end, if there is none.
func (m *marks) nextRun(from, end mem.Addr) (start, stop mem.Addr) {
	start = m.next(from, end, 0)
	return start, m.next(start, end, math.MaxUint64)
}

// setLive sets the bits of a range, and reports whether any of them was set.
func (m *marks) setLive(from, to mem.Addr) (overlaps bool) {
	for ; from < to; from = from&^(blockSize-1) + blockSize {
		mask := spanMask(from, to-from)
		overlaps = atomic.OrUint64(&m.blocks[from>>blockShift].live, mask)&mask != 0 || overlaps
	}
	return overlaps
}

// spanMask returns the bits of size bytes at an offset, as far as its block goes.
func spanMask(offset, size mem.Addr) uint64 {
	return math.MaxUint64 >> ((64 - min(size/granule, 64)) % 64) << (offset / granule % 64)
}

func (r *regionMarks) raiseReach(reach uint32) {
	for {
		if known := atomic.LoadUint32(&r.reach); known >= reach || atomic.CompareAndSwapUint32(&r.reach, known, reach) {
			return
		}
	}
}

// marker is a worker's part in marking.
type marker struct {
	live     mem.Addr
	groups   []heap.Group // newly found to be live
	keptSoft bool         // a soft reference holds an object
}

// marking is the tracer of a full collection.
type marking struct {
	*Collector
	round func(*worker, int)
}

// mark finds what is live, clears references and weak roots to the rest, and frees dead groups.
// It counts the bytes of the objects that have headers.
func (c *Collector) mark(clearSoft bool) (live mem.Addr, keptSoft bool) {
	m := marking{c, markRound[uint64]}
	if c.heap.Narrow {
		m.round = markRound[uint32]
	}
	c.marks.clearSoft, c.marks.groups = clearSoft, make([]uint32, c.roots.lastGroup/32+1)
	leader := c.team.leader()
	c.config.Roots(m.markRoot)
	if c.config.ActiveGroups != nil {
		c.config.ActiveGroups(leader.markGroup)
	}
	for id, g := range c.roots.groups {
		if g.pins > 0 {
			leader.markGroup(id)
		}
	}
	m.drain()
	c.processReferences(m)
	c.eachRoot(c.roots.weak, func(slot *ref.Ref) {
		if !m.reached(c.heap.Decode(*slot)) {
			*slot = ref.Null
		}
	})
	dead := c.roots.sweep(func(g heap.Group) bool { return c.marks.groups[g/32]&(1<<(g%32)) != 0 })
	c.result.DeadGroups = append(c.result.DeadGroups, dead...)
	for _, w := range c.team.workers {
		live, keptSoft = live+w.live, keptSoft || w.keptSoft
		w.marker = marker{}
	}
	return live, keptSoft
}

func (m marking) markRoot(slot *ref.Ref) {
	if w := m.team.leader(); m.heap.IsObject(*slot) && !w.reachCell(m.heap.Decode(*slot)-m.start) {
		w.stack = append(w.stack, m.heap.Decode(*slot)-m.start)
	}
}

// drain marks until no object and no group is left to trace.
func (m marking) drain() {
	leader := m.team.leader()
	for {
		for _, w := range m.team.workers[1:] {
			leader.groups, w.groups = append(leader.groups, w.groups...), nil
		}
		for len(leader.groups) > 0 {
			if g := m.roots.groups[pop(&leader.groups)]; g != nil {
				for _, slots := range g.slots {
					m.eachRoot(slots, m.markRoot)
				}
				for needed := range g.needs {
					leader.markGroup(needed)
				}
			}
		}
		if len(leader.stack) == 0 {
			return
		}
		m.team.drain(m.round)
	}
}

func (m marking) reached(object mem.Addr) bool {
	if object < m.start {
		return m.cells.isLive(object - m.cells.Start)
	}
	return m.marks.isLive(object - m.start)
}

func (m marking) keep(slot mem.Addr) {
	r := m.heap.Load(slot)
	m.markRoot(&r)
}

func (m marking) changed(object mem.Addr) { m.marks.regions[m.indexOf(object)].reach = reachesAnywhere }

func (w *worker) markGroup(g heap.Group) {
	live, bit := &w.c.marks.groups[g/32], uint32(1)<<(g%32)
	if atomic.LoadUint32(live)&bit == 0 && atomic.OrUint32(live, bit)&bit == 0 {
		w.groups = append(w.groups, g)
	}
}

// markBatch is how many objects are read before any is looked at, so that their cache misses overlap.
const markBatch = 32

// markRound does some tasks. Each is the offset in the heap of an object that may not be marked yet.
func markRound[W word](w *worker, tasks int) {
	m := &w.c.marks
	blocks := m.blocks
	var batch [markBatch]struct {
		offset mem.Addr
		first  uint64
	}
	for next, count := 0, 0; ; next++ {
		if next == count {
			stack := w.stack
			if tasks <= 0 || len(stack) == 0 {
				return
			}
			for next, count = 0, 0; count < markBatch && len(stack) > 0 && stack[len(stack)-1] <= addressMask; count++ {
				offset := stack[len(stack)-1]
				stack = stack[:len(stack)-1]
				batch[count].offset, batch[count].first = offset, *mem.At[uint64](w.start + offset)
			}
			w.stack, tasks = w.stack[:len(stack)], tasks-count
			if count == 0 && stack[len(stack)-1]>>countShift == cellCount {
				next, tasks = -1, tasks-markCells[W](w)
				continue
			}
			if count == 0 {
				chunk := pop(&w.stack)
				pushUnmarkedElements[W](w, chunk&addressMask, chunk>>countShift)
				next, tasks = -1, tasks-roundLength/8
				continue
			}
		}
		offset, first := batch[next%markBatch].offset, batch[next%markBatch].first
		object := w.start + offset
		shape := w.shape(heap.Header(first))
		size := w.extent(shape, first)
		live, mask := &blocks[offset>>blockShift].live, spanMask(offset, size)
		if *live&mask != 0 {
			continue
		}
		if !w.shared {
			*live |= mask
		} else if atomic.OrUint64(live, mask)&mask != 0 {
			continue
		}
		w.live += size
		if offset%blockSize+size > blockSize {
			w.markRest(offset, size)
		}
		if heap.Header(first)&hashBits == heap.HashAsked {
			m.markGrowing(offset)
		}
		if uint32(shape.Group)|uint32(shape.GroupField) != 0 {
			w.markGroupsOf(object, shape)
		}
		var highest mem.Addr // the last block that the object points to
		if shape.Kind == heap.Instance && shape.FarRefCount == 0 {
			for near := shape.NearRefs; near != 0; near >>= 8 {
				target := offsetOf(w, *mem.At[W](object + mem.Addr(uint8(near))*heap.NearRefUnit))
				if i := target >> blockShift; i < mem.Addr(len(blocks)) {
					highest = max(highest, i)
					if blocks[i].live&granuleBit(target) == 0 {
						w.stack = append(w.stack, target)
					}
				} else if w.reachCell(target) {
					highest = mem.Addr(len(blocks))
				}
			}
		} else if shape.Kind != heap.PrimitiveArray {
			highest = pushUnmarkedFields[W](w, object, shape)
		}
		if r, reach := &m.regions[offset>>RegionShift], uint32(highest/blocksPerRegion)+1; r.reach < reach {
			r.raiseReach(reach)
		}
	}
}

// markRest marks what lies beyond the first block of an object.
func (w *worker) markRest(offset, size mem.Addr) {
	m, end := &w.c.marks, offset+size
	nextRegion := offset&^(RegionSize-1) + RegionSize
	for at := offset&^(blockSize-1) + blockSize; at < min(end, nextRegion); at += blockSize {
		if live, mask := &m.blocks[at>>blockShift].live, spanMask(at, end-at); w.shared && mask != math.MaxUint64 {
			atomic.OrUint64(live, mask)
		} else {
			*live |= mask
		}
	}
	for at := nextRegion; at < end; at += RegionSize {
		m.regions[at>>RegionShift].spill = mem.Range{Start: offset, End: end}
	}
}

func (m *marks) markGrowing(offset mem.Addr) {
	atomic.OrUint64(&m.grows[offset>>blockShift], granuleBit(offset))
	m.blocks[offset>>blockShift].to = growsFlag
	m.regions[offset>>RegionShift].grows = 1
}

func (w *worker) markGroupsOf(object mem.Addr, shape *heap.Shape) {
	w.markGroup(shape.Group)
	if shape.GroupField != 0 {
		w.markGroup(*mem.At[heap.Group](object.Plus(shape.GroupField)))
	}
}

// pushUnmarkedElements scans count slots, and returns the last block that they point to.
func pushUnmarkedElements[W word](w *worker, from, count mem.Addr) (highest mem.Addr) {
	blocks, elements := w.c.marks.blocks, mem.Slice[W](from, int(count))
	for j := len(elements) - 1; j >= 0; j-- {
		target := offsetOf(w, elements[j])
		if i := target >> blockShift; i < mem.Addr(len(blocks)) {
			highest = max(highest, i)
			if blocks[i].live&granuleBit(target) == 0 {
				w.stack = append(w.stack, target)
			}
		} else if w.reachCell(target) {
			highest = mem.Addr(len(blocks))
		}
	}
	return highest
}

// pushUnmarkedFields scans an object of any shape, and returns the last block that it may point to.
func pushUnmarkedFields[W word](w *worker, object mem.Addr, shape *heap.Shape) (highest mem.Addr) {
	m := &w.c.marks
	if shape.Kind == heap.ObjectArray {
		if length := mem.Addr(heap.LengthAt(object)); length <= chunkLength {
			return pushUnmarkedElements[W](w, object.Plus(heap.ElementsOffset), length)
		}
		w.pushChunks(object)
		return mem.Addr(len(m.blocks))
	}
	if shape.Kind.IsFlat() {
		w.c.heap.EachFlatSlot(object, shape, heap.Everywhere, func(slot mem.Addr) {
			highest = max(highest, pushUnmarkedElements[W](w, slot, 1))
		})
	}
	weak := w.c.weakField(object, shape, m.clearSoft)
	for offset := range shape.Refs {
		target := offsetOf(w, *mem.At[W](object.Plus(offset)))
		if target>>blockShift >= mem.Addr(len(m.blocks)) && target+w.cellSpan >= w.cellSpan {
			continue
		}
		highest = max(highest, min(target>>blockShift, mem.Addr(len(m.blocks))))
		w.keptSoft = w.keptSoft || shape.Kind == heap.SoftReference && offset == w.c.fields.referent
		switch {
		case marking{Collector: w.c}.reached(w.start + target):
		case offset == weak:
			w.found.add(object, shape.Kind)
		case !w.reachCell(target):
			w.stack = append(w.stack, target)
		}
	}
	return highest
}
