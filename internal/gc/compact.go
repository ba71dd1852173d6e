package gc

import (
	"math/bits"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

const (
	// Leaving dead space of up to this share of the live bytes saves moving what lies after it.
	deadSpaceDivisor = 32
	// roundBytes is about what is compacted in the time of one round of tracing.
	roundBytes = 32 * mem.KiB
)

type fullMode struct {
	room       mem.Addr // the allocation that is waiting
	explicit   bool     // the program asked, so memory that it does not need goes back at once
	lastResort bool     // clear soft references, and leave no dead space
}

type fullOutcome struct {
	couldFreeMore bool // as a last resort
}

// compaction slides the live objects down, in order. It works with offsets from the heap's start.
type compaction struct {
	*Collector
	fixed mem.Addr // objects that start below this, a region boundary, stay where they are
	top   mem.Addr // the end of the objects afterwards

	// movableCells is how far below the heap's start the cells that may move begin.
	movableCells mem.Addr

	pagesUpdated atomic.Int64
	pagesClaimed atomic.Int64 // pages of cells handed out for updating
	claimed      atomic.Int64 // regions handed out for updating
	moveMu       sync.Mutex
	moving       bool
	moved        int // the regions below this have been moved
}

func (c *Collector) collectFull(mode fullMode) fullOutcome {
	start := time.Now()
	c.team.limit = c.config.Workers
	live, keptSoft := c.mark(mode.lastResort)
	liveCells := c.countLiveCells()

	k := &compaction{Collector: c}
	var allowed, allowedInCells mem.Addr
	if spare := c.policy.max - min(c.policy.max, live+liveCells+mode.room); !mode.lastResort && !c.config.Stress {
		allowed = min(live, spare) / deadSpaceDivisor
		allowedInCells = min(live+liveCells, spare)/deadSpaceDivisor - allowed
	}
	dead, deadCells := k.chooseFixed(allowed), c.fixCells(allowedInCells)
	k.movableCells = c.cells.End - c.cells.pageStart(c.cells.fixed)
	k.plan()
	pages := c.planCells()
	k.updateRoots()
	c.team.each(min(c.team.limit, 1+int((live+liveCells)/roundBytes)/(c.team.solo+1)), k.work)
	k.finish()
	c.finishCells(pages)

	c.oldBytes, c.youngBytes, c.largeBytes = k.top-dead+liveCells, 0, 0
	c.growing.Store(0)
	elapsed := time.Since(start)
	c.stats.FullCount++
	c.stats.FullTime += elapsed
	c.policy.afterFull(c.occupied(), elapsed, mode)
	keep := c.policy.eden
	if !mode.explicit {
		keep += c.policy.headroom() + mode.room
	}
	c.trim(regionsFor(keep))
	return fullOutcome{couldFreeMore: keptSoft || dead+deadCells > 0}
}

// bounds returns the part of region i in which its own objects can start.
func (k *compaction) bounds(i int) (from, end mem.Addr) {
	end = mem.Addr(i+1) << RegionShift
	return min(max(end-RegionSize, k.marks.regions[i].spill.End), end), end
}

func (k *compaction) blocksOf(i int) []block {
	return k.marks.blocks[i*blocksPerRegion:][:blocksPerRegion]
}

// chooseFixed finds the dense start of the heap, and returns the dead bytes in it.
func (k *compaction) chooseFixed(allowed mem.Addr) (dead mem.Addr) {
	var sum mem.Addr
	for i := range k.high {
		from, end := k.bounds(i)
		unused := end - from
		if k.marks.regions[i].reach != 0 {
			for _, b := range k.blocksOf(i) {
				unused -= mem.Addr(bits.OnesCount64(b.live)) * granule
			}
		}
		if sum += unused; sum > allowed {
			break
		}
		if unused < RegionSize/8 {
			k.fixed, dead = end, sum
		}
	}
	return dead
}

// plan gives each block its destination.
func (k *compaction) plan() {
	to := k.fixed
	for i := int(k.fixed >> RegionShift); i < k.high; i++ {
		from, end := k.bounds(i)
		to += from - (end - RegionSize)
		if k.marks.regions[i].reach == 0 {
			continue
		}
		blocks := k.blocksOf(i)
		for j := range blocks {
			b := &blocks[j]
			if b.to |= to; b.to&growsFlag != 0 {
				to += k.planGrowth(i*blocksPerRegion + j)
			}
			to += mem.Addr(bits.OnesCount64(b.live)) * granule
		}
	}
	k.top = to
}

// planGrowth returns the bytes that the objects of a block grow by. One that stays where it is does
// not grow, and one that moves gains at least what it grows by, so nothing ever has to move up.
func (k *compaction) planGrowth(index int) mem.Addr {
	grows := &k.marks.grows[index]
	for rest := *grows; rest != 0; rest &= rest - 1 {
		offset := mem.Addr(index)<<blockShift + mem.Addr(bits.TrailingZeros64(rest))*granule
		if k.forward(offset) == offset {
			k.marks.regions[offset>>RegionShift].keepsHash = true
			*grows &^= granuleBit(offset)
		}
	}
	return mem.Addr(bits.OnesCount64(*grows)) * mem.Addr(k.heap.Alignment)
}

// forward returns where a live object beyond the fixed part goes.
func (k *compaction) forward(offset mem.Addr) mem.Addr {
	b, before := &k.marks.blocks[offset>>blockShift], granuleBit(offset)-1
	to := b.to + mem.Addr(bits.OnesCount64(b.live&before))*granule
	if to&growsFlag != 0 {
		to += mem.Addr(bits.OnesCount64(k.marks.grows[offset>>blockShift]&before))*mem.Addr(k.heap.Alignment) - growsFlag
	}
	return to
}

func (k *compaction) updateRoots() {
	update := func(slot *ref.Ref) {
		updateSlot(k, k.team.leader(), (*uint64)(slot))
	}
	k.config.Roots(update)
	k.eachRoot(k.roots.strong, update)
	k.eachRoot(k.roots.weak, update)
}

// work updates regions where they are, in any order. They must move in order, so whoever completes
// the next one moves all that are ready, while the others go on updating.
func (k *compaction) work(w *worker) {
	if k.heap.Narrow {
		workOnCells[uint32](k, w)
	} else {
		workOnCells[uint64](k, w)
	}
	for {
		i := int(k.claimed.Add(1) - 1)
		if i >= k.high {
			return
		}
		if k.heap.Narrow {
			updateRegion[uint32](k, w, i)
		} else {
			updateRegion[uint64](k, w, i)
		}
		k.moveMu.Lock()
		k.marks.regions[i].updated = true
		if !k.moving {
			k.moving = true
			for ; k.moved < k.high && k.marks.regions[k.moved].updated; k.moved++ {
				k.moveMu.Unlock()
				k.move(w, k.moved)
				k.moveMu.Lock()
			}
			k.moving = false
		}
		k.moveMu.Unlock()
	}
}

// workOnCells has all workers update the pages, and the one that ends that slide the cells.
func workOnCells[W word](k *compaction, w *worker) {
	pages := int64(k.cells.used)
	for i := k.pagesClaimed.Add(1) - 1; i < pages; i = k.pagesClaimed.Add(1) - 1 {
		if updatePage[W](k, w, int(i)); k.pagesUpdated.Add(1) == pages {
			k.moveCells()
		}
	}
}

// updateRegion points the references of region i's objects at the new addresses. In the fixed part
// it covers the dead objects, whose references and classes are about to mean nothing.
func updateRegion[W word](k *compaction, w *worker, i int) {
	from, end := k.bounds(i)
	reach, fixed := mem.Addr(k.marks.regions[i].reach)<<RegionShift, end <= k.fixed
	if reach == 0 && !fixed {
		return
	}
	for from < end {
		start, stop := k.marks.nextRun(from, end)
		if fixed && from < start {
			writeFiller(k.start+from, k.start+start)
		}
		if start < stop && (!fixed || reach > k.fixed) {
			updateObjects[W](k, w, k.start+start, k.start+stop)
		}
		from = stop
	}
}

// updateObjects updates a run of objects. It also tells each region whose first byte one of them
// will cover.
func updateObjects[W word](k *compaction, w *worker, object, stop mem.Addr) {
	blocks, fixed, movable := k.marks.blocks, k.fixed, k.policy.max-k.fixed
	to, boundary := object-w.start, k.policy.max
	if to >= fixed {
		to = k.forward(to)
		boundary = mem.AlignUp(to, RegionSize)
	}
	for object < stop {
		first := *mem.At[uint64](object)
		shape := w.shape(heap.Header(first))
		for near := shape.NearRefs; near != 0; near >>= 8 {
			slot := mem.At[W](object + mem.Addr(uint8(near))*heap.NearRefUnit)
			if offset := offsetOf(w, *slot); offset-fixed < movable {
				b := &blocks[offset>>blockShift]
				target := b.to + mem.Addr(bits.OnesCount64(b.live&(granuleBit(offset)-1)))*granule
				if target&growsFlag != 0 {
					target = k.forward(offset)
				}
				*slot = encode[W](w, w.start+target)
			} else if offset+k.movableCells < k.movableCells {
				*slot = encode[W](w, k.cells.forward(offset+w.cellSpan))
			}
		}
		if shape.Kind == heap.ObjectArray {
			updateSlots(k, w, mem.Slice[W](object.Plus(heap.ElementsOffset), int(first>>32)))
		} else if shape.FarRefCount != 0 {
			for _, offset := range shape.FarRefs() {
				updateSlots(k, w, mem.Slice[W](object.Plus(offset), 1))
			}
		}
		if shape.Kind.IsFlat() {
			k.heap.EachFlatSlot(object, shape, heap.Everywhere, func(slot mem.Addr) { updateSlots(k, w, mem.Slice[W](slot, 1)) })
		}
		size := w.extent(shape, first)
		end := to + size
		if heap.Header(first)&hashBits == heap.HashAsked && to != object-w.start {
			end += w.alignment
		}
		for ; boundary < end; boundary += RegionSize {
			k.region[boundary>>RegionShift].first = w.start + to
		}
		object, to = object+size, end
	}
}

func updateSlots[W word](k *compaction, w *worker, slots []W) {
	fixed, movable := k.fixed, k.policy.max-k.fixed
	for i, r := range slots {
		if offset := offsetOf(w, r); offset-fixed < movable {
			slots[i] = encode[W](w, w.start+k.forward(offset))
		} else if offset+k.movableCells < k.movableCells {
			slots[i] = encode[W](w, k.cells.forward(offset+w.cellSpan))
		}
	}
}

func updateSlot[W word](k *compaction, w *worker, slot *W) {
	updateSlots(k, w, mem.Slice[W](mem.AddrOf(slot), 1))
}

// move slides the objects of region i down, a run of them at a time.
func (k *compaction) move(w *worker, i int) {
	from, end := k.bounds(i)
	if k.marks.regions[i].reach == 0 || end <= k.fixed {
		return
	}
	for {
		start, stop := k.marks.nextRun(from, end)
		if start == end {
			return
		}
		if stop == end && i+1 < k.high {
			stop = max(stop, k.marks.regions[i+1].spill.End)
		}
		if k.marks.regions[i].grows != 0 {
			start = k.moveGrowing(w, start, min(stop, end))
		}
		if start < stop {
			k.slide(start, stop-start)
		}
		from = stop
	}
}

// moveGrowing moves a run up to the end of its last object that grows, and returns that end.
func (k *compaction) moveGrowing(w *worker, start, stop mem.Addr) mem.Addr {
	for index := start >> blockShift; index<<blockShift < stop; index++ {
		if k.marks.blocks[index].to&growsFlag == 0 {
			continue
		}
		for grows := k.marks.grows[index]; grows != 0; grows &= grows - 1 {
			if offset := index<<blockShift + mem.Addr(bits.TrailingZeros64(grows))*granule; offset >= start && offset < stop {
				size, to := w.after(k.start+offset)-k.start-offset, k.forward(offset)
				k.slide(start, offset+size-start)
				k.storeHash(k.start+to, k.start+offset, size)
				start = offset + size
			}
		}
	}
	return start
}

func (k *compaction) slide(from, size mem.Addr) {
	if to := k.forward(from); to != from {
		mem.Move(k.start+to, k.start+from, int(size))
	}
}

// finish makes every region below the new top old and the rest free, and zeroes the tables.
func (k *compaction) finish() {
	c, used := k.Collector, regionsFor(k.top)
	for i := range c.high {
		r, m, start := &c.region[i], &c.marks.regions[i], c.startOf(i)
		if c.config.Stress && c.kinds[i] != free {
			fillWithPoison(max(start, c.start+k.top), r.top)
		}
		if i >= used {
			c.kinds[i] = free
			continue
		}
		switch {
		case m.spill.End != 0 && m.spill.Start < k.fixed:
			r.first = c.start + m.spill.Start
		case start-c.start < k.fixed:
			r.first = start
		}
		c.kinds[i] = old
		*r = region{top: min(start+RegionSize, c.start+k.top), first: r.first, resident: true}
		c.cleanCards(i, 1)
		if !m.keepsHash && (m.grows == 0 || start-c.start >= k.fixed) {
			c.reseed(i)
		}
	}
	c.freeCount, c.lowestFree = len(c.kinds)-used, used
	for _, w := range c.team.workers {
		w.copier = copier{}
	}
	if k.top%RegionSize != 0 {
		c.team.leader().to[toOld] = Buffer{c.start + k.top, c.startOf(used)}
	}
	c.clearMarks()
}

func (c *Collector) clearMarks() {
	m := &c.marks
	if c.config.Verify || c.config.Stress { // the tables are needed again in a moment
		for i, r := range m.regions[:c.high] {
			if r.reach != 0 {
				clear(m.blocks[i*blocksPerRegion:][:blocksPerRegion])
				clear(m.grows[i*blocksPerRegion:][:blocksPerRegion])
			}
		}
	} else {
		discard(m.blocks, c.high*blocksPerRegion)
		discard(m.grows, c.high*blocksPerRegion)
	}
	clear(m.regions[:c.high])
}
