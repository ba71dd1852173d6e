package gc

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/pager"
)

// Objects lose their headers as they are promoted, and are old from then on. A full collection
// slides the cells of each class together, in order, as it does the other objects.
const (
	pagesPerRegion = RegionSize / heap.PageSize
	blocksPerPage  = heap.PageSize / blockSize
	cardsPerPage   = heap.PageSize / heap.CardSize
	// cellCount, in place of a task's count, marks the offset of a cell in a full
	// collection, and the address of a page with dirty cards in a young one.
	cellCount = cardsCount - 1
	// sizeBits is the part of a cell block's destination that holds the size of the cells.
	sizeBits = 8
)

// cellSpace is the headerless part of the heap. Each RegionSize bytes of it count as a region in use.
type cellSpace struct {
	mem.Range
	pages    []cellPage
	used     int // no page from this up is in use
	high     int // or resident
	fixed    int // the pages below this stay where they are in the current compaction
	room     int // the regions that the current young collection may still add
	huge     bool
	frontier pager.Frontier
	// blocks has one live bit for each cell. A destination is an offset shifted by sizeBits.
	blocks []block
	shapes []*heap.Shape // by CellSlot less one
}

type cellPage struct {
	top  uint32 // the offset of the first unused cell, once the page is closed
	live uint32 // the bytes of the cells that the current full collection has marked
	// What the page will be after the current compaction.
	nextTop   uint32
	nextClass heap.ClassIndex
}

func (s *cellSpace) init(cells mem.Range, room *mem.Range) {
	n := int(cells.Size() / heap.PageSize)
	*s = cellSpace{Range: cells, frontier: pager.Frontier{Space: cells}, pages: table[cellPage](room, n+1), blocks: table[block](room, n*blocksPerPage+1)}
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
	if s.huge && s.used >= s.high && start%pager.Step == 0 {
		c.pager.Advance(&s.frontier, start)
	}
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

// promoteToCells copies a young object, whose first word is given, without its header. It goes on with
// the tasks that follow while their objects have the same header, as they do in a list or a tree, and
// returns how many it has done. That is none if there is no room for a cell.
func promoteToCells[W word](w *worker, slot, from mem.Addr, first uint64, shape *heap.Shape) int {
	size, index := mem.Addr(shape.CellSize), int(atomic.LoadUint32(&shape.CellSlot))-1
	if uint(index) >= uint(len(w.cells)) || w.cells[index].Top+size > w.cells[index].End {
		if !w.openPage(shape, heap.Header(first).Class()) {
			return 0
		}
		index = int(shape.CellSlot) - 1
	}
	buffer, header, done := &w.cells[index], uint32(first), 0
	to := buffer.Top
	for w.claim(from, first, to) {
		*mem.At[W](slot) = encode[W](w, to)
		// In aligned words: a read that took in half of the forwarding word would wait for that store.
		for i := mem.Addr(granule); i+8 <= mem.Addr(shape.CellLead)+size; i += 8 {
			*mem.At[uint64](to + i) = *mem.At[uint64](from + i)
		}
		if shape.CellLead < granule {
			*mem.At[uint32](to + 4) = uint32(first >> 32)
			*mem.At[uint32](to + size) = *mem.At[uint32](from + size)
		}
		slot = 0
		for near := shape.NearRefs; near != 0; near >>= 8 {
			if field := to + mem.Addr(uint8(near))*heap.NearRefUnit; isYoung(w, *mem.At[W](field)) {
				if slot != 0 {
					w.stack = append(w.stack, slot)
				}
				slot = field
			}
		}
		if to, done = to+size, done+1; slot == 0 {
			if len(w.stack) == 0 {
				break
			}
			slot = pop(&w.stack)
		}
		if slot > addressMask || to+size > buffer.End || done == roundLength {
			break
		}
		from = w.start + offsetOf(w, *mem.At[W](slot))
		if first = atomic.LoadUint64(mem.At[uint64](from)); uint32(first) != header || !shape.CountPromotion() {
			break
		}
		if w.needsWarming(from) {
			w.warm(from)
		}
	}
	if slot != 0 {
		w.stack = append(w.stack, slot)
	}
	before := mem.Addr(done) * mem.Addr(shape.Size)
	w.copied[toOld][int(header>>heap.AgeShift)&maxAge] += before
	w.shed += before - (to - buffer.Top)
	buffer.Top = to
	return max(done, 1)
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
