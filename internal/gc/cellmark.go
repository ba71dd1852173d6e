package gc

import (
	"math/bits"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// reachCell queues the cell at an offset in the heap, if that is where one is and it is not marked. The
// offset is negative, because the cells lie below the other objects.
func (w *worker) reachCell(offset mem.Addr) (isCell bool) {
	if offset += w.cellSpan; offset >= w.cellSpan {
		return false
	}
	if !w.c.cells.isLive(offset) {
		w.stack = append(w.stack, offset|cellCount<<countShift)
	}
	return true
}

func (s *cellSpace) isLive(offset mem.Addr) bool {
	return s.blocks[offset>>blockShift].live&granuleBit(offset) != 0
}

func (s *cellSpace) blocksOf(page int) []block { return s.blocks[page*blocksPerPage:][:blocksPerPage] }

// markCells does a batch of the tasks for cells on top of the stack, and returns how many cells it has
// scanned. It reads a cell of each block first, so that their cache misses overlap. Cells without
// references are never read.
func markCells[W word](w *worker) (scanned int) {
	var batch [markBatch]struct {
		block mem.Addr
		cells uint64
		shape *heap.Shape
	}
	start, stack, count := w.c.cells.Start, w.stack, 0
	for ; len(stack) > 0 && stack[len(stack)-1]>>countShift == cellCount; stack = stack[:len(stack)-1] {
		offset := stack[len(stack)-1] & addressMask
		if block := offset &^ (blockSize - 1); count == 0 || batch[count-1].block != block {
			if count == markBatch {
				break
			}
			shape := w.shape(*w.c.heap.PageOf(start + offset))
			if shape.NearRefs != 0 {
				w.scouted = *mem.At[uint64](start + offset + granule)
			}
			batch[count].block, batch[count].shape = block, shape
			count++
		}
		batch[count-1].cells |= granuleBit(offset)
	}
	w.stack = stack
	for i := range batch[:count] {
		scanned += markBlock[W](w, batch[i].block, batch[i].cells, batch[i].shape)
	}
	return scanned
}

// markBlock marks some cells of a block and all there that they lead to, which promotion has made most
// of what they point to. Their bits are the list of what is left to do, and one write sets them all.
// Two workers may therefore scan the same cell, which does no harm.
func markBlock[W word](w *worker, block mem.Addr, cells uint64, shape *heap.Shape) (scanned int) {
	s := &w.c.cells
	live := &s.blocks[block>>blockShift].live
	before := *live
	if cells &^= before; cells == 0 {
		return 1
	}
	if shape.Group != 0 {
		w.markGroup(shape.Group)
	}
	marked, start := before|cells, s.Start+block
	if shape.NearRefs == 0 {
		cells = 0
	} else if before == 0 {
		w.warmBlock(start)
	}
	for ; cells != 0; scanned++ {
		cell := start + mem.Addr(bits.TrailingZeros64(cells))*granule
		cells &= cells - 1
		for near := shape.NearRefs; near != 0; near >>= 8 {
			target := offsetOf(w, *mem.At[W](cell + mem.Addr(uint8(near))*heap.NearRefUnit))
			if w.start+target-start < blockSize {
				cells |= granuleBit(target) &^ marked
				marked |= cells
			} else if !w.reachCell(target) && target < w.c.policy.max && !w.c.marks.isLive(target) {
				w.stack = append(w.stack, target)
			}
		}
	}
	if w.shared {
		atomic.OrUint64(live, marked)
	} else {
		*live = marked
	}
	return 1 + scanned
}

// countLiveCells tells each page what has been marked in it, and returns the sum.
func (c *Collector) countLiveCells() (bytes mem.Addr) {
	s := &c.cells
	for i := range s.used {
		count := 0
		for _, b := range s.blocksOf(i) {
			count += bits.OnesCount64(b.live)
		}
		if s.pages[i].live = 0; count > 0 { // the class of a page with no live cell may be gone
			s.pages[i].live = uint32(count) * uint32(c.heap.ShapeOf(s.pageStart(i)).CellSize)
		}
		bytes += mem.Addr(s.pages[i].live)
	}
	return bytes
}
