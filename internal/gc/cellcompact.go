package gc

import (
	"math/bits"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// fixCells finds the dense start of the cells, which stays where it is, and returns the dead bytes in it.
func (c *Collector) fixCells(allowed mem.Addr) (dead mem.Addr) {
	s := &c.cells
	var sum mem.Addr
	s.fixed = 0
	for i := range s.used {
		page, start := &s.pages[i], s.pageStart(i)
		// A page with no live cell keeps no class, since that may be gone.
		unused := mem.Addr(pageLimit)
		page.nextTop, page.nextClass = 0, heap.ClassIndex(*c.heap.PageOf(start)&heap.Shadowed)
		if page.live > 0 {
			page.nextTop, page.nextClass = page.top, heap.ClassIndex(*c.heap.PageOf(start))
			if pageLimit-page.top <= blockSize { // compaction would leave as much at the end
				unused = mem.Addr(page.top)
			}
			unused -= mem.Addr(page.live)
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
		blocks := s.blocksOf(i)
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

// updatePage points the references of a page's live cells at the new addresses.
func updatePage[W word](k *compaction, w *worker, i int) {
	s := &k.cells
	page, start := s.pages[i], s.pageStart(i)
	if page.live == 0 {
		return
	}
	shape := w.shape(*k.heap.PageOf(start))
	size := mem.Addr(shape.CellSize)
	for near := shape.NearRefs; near != 0; near >>= 8 {
		field := start + mem.Addr(uint8(near))*heap.NearRefUnit
		if i < s.fixed && page.live < page.top { // a dirty card would have the dead ones scanned
			for at := mem.Addr(0); at < mem.Addr(page.top); at += size {
				if !s.isLive(start - s.Start + at) {
					*mem.At[W](field + at) = 0
				}
			}
		}
		updateField[W](k, w, field, s.blocksOf(i))
	}
}

// updateField updates one field of the live cells of some blocks. It is given that of a cell at their start.
func updateField[W word](k *compaction, w *worker, field mem.Addr, blocks []block) {
	fixed, movable, movableCells := k.fixed, k.policy.max-k.fixed, k.movableCells
	for _, b := range blocks {
		for live := b.live; live != 0; live &= live - 1 {
			slot := mem.At[W](field + mem.Addr(bits.TrailingZeros64(live))*granule)
			if offset := offsetOf(w, *slot); offset+movableCells < movableCells {
				*slot = encode[W](w, k.cells.forward(offset+w.cellSpan))
			} else if offset-fixed < movable {
				*slot = encode[W](w, w.start+k.forward(offset))
			}
		}
		field += blockSize
	}
}

// moveCells moves every live cell beyond the fixed pages, with its shadow.
func (c *Collector) moveCells() {
	s, h := &c.cells, c.heap
	var shadows [heap.PageSize / granule]uint32
	for i := s.fixed; i < s.used; i++ {
		start := s.pageStart(i)
		shadowed := *h.PageOf(start)&heap.Shadowed != 0
		if shadowed {
			old := mem.At[[len(shadows)]uint32](mem.AddrOf(h.ShadowAt(start)))
			shadows, *old = *old, [len(shadows)]uint32{}
		}
		if s.pages[i].live == 0 {
			continue
		}
		lead := mem.Addr(h.ShapeOf(start).CellLead)
		for j, b := range s.blocksOf(i) {
			size, to := b.to&(1<<sizeBits-1), s.Start+b.to>>sizeBits
			for live := b.live; live != 0; live, to = live&(live-1), to+size {
				cell := start + mem.Addr(j)<<blockShift + mem.Addr(bits.TrailingZeros64(live))*granule
				for at := lead; at < lead+size && to != cell; at += 8 {
					*mem.At[uint64](to + at) = *mem.At[uint64](cell + at)
				}
				if shadowed && shadows[(cell-start)/granule] != 0 {
					h.ShadowAt(to).Store(shadows[(cell-start)/granule])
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
		c.pager.Retreat(&s.frontier, s.pageStart(keep))
		s.high = keep
	}
}
