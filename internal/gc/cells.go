package gc

import (
	"math/bits"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Objects lose their headers as they are promoted, and are old from then on. A full collection
// slides the cells of each class together, in order, as it does the other objects.
const (
	pagesPerRegion = RegionSize / heap.PageSize
	blocksPerPage  = heap.PageSize / blockSize
	cardsPerPage   = heap.PageSize / heap.CardSize
	// cellCount, in place of a task's count, marks the address of a cell to scan in a full
	// collection, and of a page with dirty cards in a young one.
	cellCount = cardsCount - 1
	// sizeBits is the part of a cell block's destination that holds the size of the cells.
	sizeBits = 8
)

// cellSpace is the headerless part of the heap. Each RegionSize bytes of it count as a region in use.
type cellSpace struct {
	mem.Range
	pages []cellPage
	used  int // no page from this up is in use
	high  int // or resident
	fixed int // the pages below this stay where they are in the current compaction
	room  int // the regions that the current young collection may still add
	huge  bool
	// blocks has one live bit for each cell. A destination is an offset shifted by sizeBits.
	blocks []block
	shapes []*heap.Shape // by CellSlot less one
}

type cellPage struct {
	top uint32 // the offset of the first unused cell, once the page is closed
	// What the page will be after the current compaction.
	nextTop   uint32
	nextClass heap.ClassIndex
}

func (s *cellSpace) init(cells mem.Range, room *mem.Range) {
	n := int(cells.Size() / heap.PageSize)
	*s = cellSpace{Range: cells, pages: table[cellPage](room, n+1), blocks: table[block](room, n*blocksPerPage+1)}
}

func (s *cellSpace) pageStart(i int) mem.Addr { return s.Start + mem.Addr(i)<<heap.PageShift }
func (s *cellSpace) regions() int             { return (s.used + pagesPerRegion - 1) / pagesPerRegion }

// pageLimit is the offset that no cell's reference may end beyond: its fields start up to 8 bytes in.
const pageLimit = heap.PageSize - granule

// openPage gives a worker an empty page for a class, and reports whether there was room.
func (w *worker) openPage(shape *heap.Shape, class heap.ClassIndex) bool {
	c, s := w.c, &w.c.cells
	c.team.mu.Lock()
	defer c.team.mu.Unlock()
	if s.used%pagesPerRegion == 0 {
		if w.noCells = s.room <= 0 || s.pageStart(s.used) == s.End; w.noCells {
			return false
		}
		s.room--
		c.freeCount--
	}
	if shape.CellSlot == 0 {
		s.shapes = append(s.shapes, shape)
		atomic.StoreUint32(&shape.CellSlot, uint32(len(s.shapes)))
	}
	w.cells = append(w.cells, make([]Buffer, len(s.shapes)-len(w.cells))...)
	buffer, start := &w.cells[shape.CellSlot-1], s.pageStart(s.used)
	s.close(*buffer)
	w.countFilled(heap.PageSize)
	*buffer, *c.heap.PageOf(start) = Buffer{start, start + pageLimit}, heap.Header(class)
	s.used++
	if s.high = max(s.high, s.used); !s.huge && s.used > hugePageThreshold/2*pagesPerRegion {
		s.huge = true
		s.PreferHugePages()
	}
	return true
}

// close records how far a buffer has filled its page.
func (s *cellSpace) close(b Buffer) {
	if b.End != 0 {
		s.pages[(b.End-s.Start)>>heap.PageShift].top = uint32(b.Top - (b.End - pageLimit))
	}
}

// promoteToCell copies a young object, whose first word is given, without its header. It reports
// false if there is no room for a cell.
func promoteToCell[W word](w *worker, slot, from mem.Addr, first uint64, shape *heap.Shape) bool {
	size, index := mem.Addr(shape.CellSize), int(atomic.LoadUint32(&shape.CellSlot))-1
	if uint(index) >= uint(len(w.cells)) || w.cells[index].Top+size > w.cells[index].End {
		if !w.openPage(shape, heap.Header(first).Class()) {
			return false
		}
		index = int(shape.CellSlot) - 1
	}
	to := w.cells[index].Top
	if !w.claim(from, first, to) {
		w.stack = append(w.stack, slot)
		return true
	}
	w.cells[index].Top += size
	w.copied[toOld][int(first>>heap.AgeShift)&maxAge] += size
	*mem.At[W](slot) = encode[W](w, to)
	// In aligned words: a read that took in half of the forwarding word would wait for that store.
	end := mem.Addr(shape.CellLead) + size
	for i := mem.Addr(granule); i+8 <= end; i += 8 {
		*mem.At[uint64](to + i) = *mem.At[uint64](from + i)
	}
	if shape.CellLead < granule {
		*mem.At[uint32](to + 4) = uint32(first >> 32)
		*mem.At[uint32](to + size) = *mem.At[uint32](from + size)
	}
	pushYoungNear[W](w, to, shape)
	return true
}

func (c *Collector) pageCards(start mem.Addr) *[cardsPerPage]byte {
	return mem.At[[cardsPerPage]byte](c.heap.Card(start))
}

// pushDirtyPages is pushDirtyCards for the cells.
func pushDirtyPages[W word](w *worker) {
	c := w.c
	for _, owner := range c.team.workers {
		for _, buffer := range owner.cells {
			if buffer.End != 0 {
				scanPage[W](w, buffer.End-pageLimit)
			}
		}
	}
	for i := c.cells.used - 1; i >= 0; i-- {
		if start := c.cells.pageStart(i); *c.pageCards(start) != [cardsPerPage]byte{} {
			w.stack = append(w.stack, start|cellCount<<countShift)
		}
	}
}

// scanPage cleans the cards of a page, and pushes the slots under them that point to young objects.
func scanPage[W word](w *worker, start mem.Addr) {
	c := w.c
	cards, shape := *c.pageCards(start), w.shape(*c.heap.PageOf(start))
	clear(c.pageCards(start)[:])
	size, top := mem.Addr(shape.CellSize), mem.Addr(c.cells.pages[(start-c.cells.Start)>>heap.PageShift].top)
	next := mem.Addr(0) // the first cell that has not been scanned
	for card, dirty := range cards {
		if dirty == 0 {
			continue
		}
		from := mem.Addr(card) << heap.CardShift
		next = max(next, (max(from, granule)-granule)/size*size)
		for ; next < min(top, from+heap.CardSize); next += size {
			pushYoungNear[W](w, start+next, shape)
		}
	}
}

// reachCell marks and queues the cell at an offset in the heap, if that is where one is. The offset
// is negative, because the cells lie below the other objects.
func (w *worker) reachCell(offset mem.Addr) (isCell bool) {
	if offset += w.cellSpan; offset >= w.cellSpan {
		return false
	}
	w.markCell(offset)
	return true
}

func (s *cellSpace) isLive(offset mem.Addr) bool {
	return s.blocks[offset>>blockShift].live&granuleBit(offset) != 0
}

// markCell does not read the cell, and one without references is never read.
func (w *worker) markCell(offset mem.Addr) {
	s := &w.c.cells
	live, bit := &s.blocks[offset>>blockShift].live, granuleBit(offset)
	before := *live
	if before&bit != 0 {
		return
	}
	if !w.shared {
		*live |= bit
	} else if atomic.OrUint64(live, bit)&bit != 0 {
		return
	}
	shape := w.shape(*w.c.heap.PageOf(s.Start + offset))
	if w.liveCells += mem.Addr(shape.CellSize); shape.Group != 0 {
		w.markGroup(shape.Group)
	}
	if shape.NearRefs != 0 {
		if before == 0 {
			w.warmBlock(s.Start + offset)
		}
		w.stack = append(w.stack, s.Start+offset|cellCount<<countShift)
	}
}

// scanCells scans a batch of the marked cells on top of the stack, and returns how many. It reads
// them all first, so that their cache misses overlap.
func scanCells[W word](w *worker) (count int) {
	var targets [markBatch * 8]W
	n := 0
	for ; count < markBatch && len(w.stack) > 0 && w.stack[len(w.stack)-1]>>countShift == cellCount; count++ {
		cell := pop(&w.stack) & addressMask
		for near := w.shape(*w.c.heap.PageOf(cell)).NearRefs; near != 0; near, n = near>>8, n+1 {
			targets[n] = *mem.At[W](cell + mem.Addr(uint8(near))*heap.NearRefUnit)
		}
	}
	cells, span := &w.c.cells, w.cellSpan
	for _, r := range targets[:n] {
		if target := offsetOf(w, r); target+span < span {
			if !cells.isLive(target + span) {
				w.markCell(target + span)
			}
		} else if target < w.c.policy.max && !w.c.marks.isLive(target) {
			w.stack = append(w.stack, target)
		}
	}
	return count
}

// fixCells finds the dense start of the cells, which stays where it is, and returns the dead bytes in it.
func (c *Collector) fixCells(allowed mem.Addr) (dead mem.Addr) {
	s := &c.cells
	var sum mem.Addr
	s.fixed = 0
	for i := range s.used {
		page, start, live := &s.pages[i], s.pageStart(i), 0
		for _, b := range s.blocks[i*blocksPerPage:][:blocksPerPage] {
			live += bits.OnesCount64(b.live)
		}
		// A page with no live cell keeps no class, since that may be gone.
		unused := mem.Addr(pageLimit)
		page.nextTop, page.nextClass = 0, heap.ClassIndex(*c.heap.PageOf(start)&heap.Shadowed)
		if live > 0 {
			page.nextTop, page.nextClass = page.top, heap.ClassIndex(*c.heap.PageOf(start))
			if pageLimit-page.top <= blockSize { // compaction would leave as much at the end
				unused = mem.Addr(page.top)
			}
			unused -= mem.Addr(live) * mem.Addr(c.heap.ShapeOf(start).CellSize)
		}
		if sum += unused; sum > allowed {
			break
		}
		if unused < heap.PageSize/8 {
			s.fixed, dead = i+1, sum
		}
	}
	return dead
}

// planCells gives each block of cells its destination, and returns the pages that they will take.
// A block's cells stay together, and a page opens at most one new page, so nothing moves up.
func (c *Collector) planCells() (pages int) {
	s := &c.cells
	open := map[heap.ClassIndex]int{}
	pages = s.fixed
	for i := s.fixed; i < s.used; i++ {
		class := c.heap.PageOf(s.pageStart(i)).Class()
		to, isOpen := open[class]
		blocks := s.blocks[i*blocksPerPage:][:blocksPerPage]
		for j := range blocks {
			if blocks[j].live == 0 {
				continue // the class of a page with no live cell may be gone
			}
			size := uint32(c.heap.ShapeOf(s.pageStart(i)).CellSize)
			bytes := uint32(bits.OnesCount64(blocks[j].live)) * size
			if !isOpen || s.pages[to].nextTop+bytes > pageLimit {
				to, isOpen, open[class] = pages, true, pages
				s.pages[to].nextTop, s.pages[to].nextClass = 0, class
				pages++
			}
			blocks[j].to = (mem.Addr(to)<<heap.PageShift+mem.Addr(s.pages[to].nextTop))<<sizeBits | mem.Addr(size)
			s.pages[to].nextTop += bytes
		}
	}
	return pages
}

// forward returns the address that the live cell at an offset, beyond the fixed pages, goes to.
func (s *cellSpace) forward(offset mem.Addr) mem.Addr {
	b := &s.blocks[offset>>blockShift]
	return s.Start + b.to>>sizeBits + mem.Addr(bits.OnesCount64(b.live&(granuleBit(offset)-1)))*(b.to&(1<<sizeBits-1))
}

// updateCell points the references of a cell at the new addresses.
func updateCell[W word](k *compaction, w *worker, cell mem.Addr, near uint64) {
	for ; near != 0; near >>= 8 {
		slot := mem.At[W](cell + mem.Addr(uint8(near))*heap.NearRefUnit)
		if offset := offsetOf(w, *slot); offset+k.movableCells < k.movableCells {
			*slot = encode[W](w, k.cells.forward(offset+w.cellSpan))
		} else if offset-k.fixed < k.policy.max-k.fixed {
			*slot = encode[W](w, w.start+k.forward(offset))
		}
	}
}

// updateFixedPage updates the live cells of a page that stays. It clears the references of the dead
// ones, which a dirty card would have scanned.
func updateFixedPage[W word](k *compaction, w *worker, i int) {
	s := &k.cells
	start := s.pageStart(i)
	shape := w.shape(*k.heap.PageOf(start))
	if s.pages[i].nextTop == 0 || shape.NearRefs == 0 {
		return
	}
	for cell, end := start, start+mem.Addr(s.pages[i].top); cell < end; cell += mem.Addr(shape.CellSize) {
		if s.isLive(cell - s.Start) {
			updateCell[W](k, w, cell, shape.NearRefs)
			continue
		}
		for near := shape.NearRefs; near != 0; near >>= 8 {
			*mem.At[W](cell + mem.Addr(uint8(near))*heap.NearRefUnit) = 0
		}
	}
}

// compactCells updates the references of every live cell beyond the fixed pages, and moves it with its shadow.
func compactCells[W word](k *compaction, w *worker) {
	s, h := &k.cells, k.heap
	var shadows [heap.PageSize / granule]uint32
	for i := s.fixed; i < s.used; i++ {
		start := s.pageStart(i)
		entry := *h.PageOf(start)
		if entry&heap.Shadowed != 0 {
			old := mem.At[[len(shadows)]uint32](mem.AddrOf(h.ShadowAt(start)))
			shadows, *old = *old, [len(shadows)]uint32{}
		}
		shape := w.shape(entry)
		for j, b := range s.blocks[i*blocksPerPage:][:blocksPerPage] {
			lead, size, to := mem.Addr(shape.CellLead), b.to&(1<<sizeBits-1), s.Start+b.to>>sizeBits
			for live := b.live; live != 0; live, to = live&(live-1), to+size {
				cell := start + mem.Addr(j)<<blockShift + mem.Addr(bits.TrailingZeros64(live))*granule
				if shape.NearRefs != 0 {
					updateCell[W](k, w, cell, shape.NearRefs)
				}
				for at := lead; at < lead+size && to != cell; at += 8 {
					*mem.At[uint64](to + at) = *mem.At[uint64](cell + at)
				}
				if shadow := shadows[(cell-start)/granule]; entry&heap.Shadowed != 0 && shadow != 0 {
					h.ShadowAt(to).Store(shadow)
					s.pages[(to-s.Start)>>heap.PageShift].nextClass |= heap.ClassIndex(heap.Shadowed)
				}
			}
		}
	}
}

// finishCells makes the plan the truth. Each class's last page goes to the leader to fill.
func (c *Collector) finishCells(pages int) {
	s, leader := &c.cells, c.team.leader()
	for _, shape := range s.shapes {
		shape.CellSlot = 0
	}
	for _, w := range c.team.workers {
		w.cells = nil
	}
	s.shapes = nil
	for i := range s.used {
		start, page := s.pageStart(i), &s.pages[i]
		clear(c.pageCards(start)[:])
		if i >= pages {
			*c.heap.PageOf(start) = 0
			continue
		}
		*c.heap.PageOf(start), page.top = heap.Header(page.nextClass), page.nextTop
		if page.top == 0 {
			continue
		}
		shape := c.heap.ShapeOf(start)
		if shape.CellSlot == 0 {
			s.shapes, leader.cells = append(s.shapes, shape), append(leader.cells, Buffer{})
			shape.CellSlot = uint32(len(s.shapes))
		}
		leader.cells[shape.CellSlot-1] = Buffer{start + mem.Addr(page.top), start + pageLimit}
	}
	discard(s.blocks, s.used*blocksPerPage)
	s.used = pages
	c.freeCount -= s.regions()
	if keep := mem.AlignUp(pages, heap.Granule/heap.PageSize); keep < s.high {
		mem.Range{Start: s.pageStart(keep), End: s.pageStart(mem.AlignUp(s.high, heap.Granule/heap.PageSize))}.Discard()
		s.high = keep
	}
}

// cellHash returns the identity hash of a cell.
func (c *Collector) cellHash(cell mem.Addr) int32 {
	word := c.heap.StateWord(cell)
	for {
		state := word.Load()
		if hash := state >> heap.ShadowHashShift; hash != 0 {
			return int32(hash)
		}
		c.heap.ShapeOf(cell).CountHash()
		hash := max(1, uint32((uint64(cell)+c.Collections()<<40)*HashMultiplier>>(32+heap.ShadowHashShift)))
		word.CompareAndSwap(state, state|hash<<heap.ShadowHashShift)
	}
}
