package gc

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Copying depth first gives the program the best layout, but meets its cache misses one at a time.
// Go has no prefetch instruction, so these functions make plain reads whose misses overlap.

const (
	cacheLine = 64
	warmSpan  = 4 * mem.KiB
	// Warming starts once this fraction of the young objects has turned out to be alive.
	warmDivisor = 16
)

// countFilled notes that w has taken more room to copy to. The caller holds the team's lock.
func (w *worker) countFilled(bytes mem.Addr) {
	c := w.c
	if c.team.filled += bytes; c.team.filled > RegionSize+c.youngBytes/warmDivisor {
		w.warmMark = 0x80 | byte(c.Collections())
	}
}

// warmBlock reads the block of a cell that is the first there to be marked. Promotion has put those that it leads to next to it.
func (w *worker) warmBlock(cell mem.Addr) {
	b := mem.At[[blockSize / cacheLine][cacheLine]byte](cell &^ (blockSize - 1))
	w.scouted = uint64(b[0][0] + b[1][0] + b[2][0] + b[3][0] + b[4][0] + b[5][0] + b[6][0] + b[7][0])
}

func (w *worker) needsWarming(object mem.Addr) bool {
	return w.warmMark != 0 && *w.spanMark(object) != w.warmMark
}

func (w *worker) spanMark(object mem.Addr) *byte {
	return mem.At[byte](w.cards + object&^(warmSpan-1)>>heap.CardShift)
}

// warm reads the span around an object. When much survives, its neighbours are about to be copied
// too, but in an order that the processor cannot foresee.
func (w *worker) warm(object mem.Addr) {
	*w.spanMark(object) = w.warmMark
	span := mem.At[[warmSpan]byte](object &^ (warmSpan - 1))
	var sum byte
	for i := 0; i < warmSpan; i += 4 * cacheLine {
		sum += span[i] + span[i+cacheLine] + span[i+2*cacheLine] + span[i+3*cacheLine]
	}
	w.scouted = uint64(sum)
}

// scoutLimit keeps what has been scouted within the second-level cache.
const scoutLimit = 2048

// scout reads the objects that slots point to, and then their children. The elements of a hash table
// lie all over eden: depth-first copying would wait for each in turn, while here the misses overlap.
func scout[W word](w *worker, slots []task) {
	var sum uint64
	for _, slot := range slots {
		sum += *mem.At[uint64](w.start + offsetOf(w, *mem.At[W](slot)))
	}
	for _, slot := range slots {
		object := w.start + offsetOf(w, *mem.At[W](slot))
		if first := atomic.LoadUint64(mem.At[uint64](object)); !isForwarded(first) {
			for near := w.shape(heap.Header(first)).NearRefs; near != 0; near >>= 8 {
				// Another worker may forward the object meanwhile, but any young address is safe to read.
				if child := *mem.At[W](object + mem.Addr(uint8(near))*heap.NearRefUnit); isYoung(w, child) {
					sum += uint64(*mem.At[byte](w.start + offsetOf(w, child)))
				}
			}
		}
	}
	w.scouted = sum
}
