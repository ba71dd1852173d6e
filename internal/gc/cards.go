package gc

import (
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// The cards of young and free regions mean nothing. They are cleaned when a region becomes old.

const cardsPerWord = 8

func (c *Collector) cardWords(i int) *[cardsPerRegion / cardsPerWord]uint64 {
	return mem.At[[cardsPerRegion / cardsPerWord]uint64](c.heap.Card(c.startOf(i)))
}

func (c *Collector) hasDirtyCards(i int) bool {
	words := c.cardWords(i)
	var dirty uint64
	for j := 0; j < len(words); j += 4 {
		dirty |= words[j] | words[j+1] | words[j+2] | words[j+3]
	}
	return dirty != 0
}

// cleanCards cleans n regions' cards. It reads first, so that untouched pages stay so.
func (c *Collector) cleanCards(first, n int) {
	for i := first; i < first+n; i++ {
		if c.hasDirtyCards(i) {
			clear(c.cardWords(i)[:])
		}
	}
}

// pushDirtyCards gives the leader a task for each old region that has been written to. Regions that
// this collection will add to are scanned at once, before anything new can dirty them.
func (c *Collector) pushDirtyCards() {
	w := c.team.leader()
	var open []int
	for _, owner := range c.team.workers {
		if end := owner.to[toOld].End; end != 0 {
			open = append(open, c.indexOf(end-1))
		}
	}
	for _, i := range open {
		if c.heap.Narrow {
			scanCards[uint32](w, i)
		} else {
			scanCards[uint64](w, i)
		}
	}
	if c.heap.Narrow {
		pushDirtyPages[uint32](w)
	} else {
		pushDirtyPages[uint64](w)
	}
	for i := c.high - 1; i >= 0; i-- {
		if c.kinds[i] == old && c.hasDirtyCards(i) {
			w.stack = append(w.stack, c.startOf(i)|cardsCount<<countShift)
		}
	}
}

// scanCards cleans the cards of old region i, and pushes the slots under them that point to young objects.
func scanCards[W word](w *worker, i int) {
	c := w.c
	start, top, words := c.startOf(i), c.region[i].top, c.cardWords(i)
	cards := mem.At[[cardsPerRegion]byte](c.heap.Card(start))
	for card := 0; card < cardsPerRegion; card++ {
		if words[card/cardsPerWord] == 0 {
			card |= cardsPerWord - 1
			continue
		}
		from := start + mem.Addr(card)<<heap.CardShift
		for ; card < cardsPerRegion && cards[card] != 0; card++ {
			cards[card] = 0
		}
		if to := min(top, start+mem.Addr(card)<<heap.CardShift); from < to {
			scanOld[W](w, w.objectCovering(i, from), from, to)
		}
	}
}

// scanOld looks at the slots between two addresses, starting with the object that covers the first.
// An old reference object holds its referent strongly: it is not known to be alive itself.
func scanOld[W word](w *worker, object, from, to mem.Addr) {
	for object < to {
		first := *mem.At[uint64](object)
		if isFiller(first) {
			object += fillerSize(first)
			continue
		}
		shape := w.shape(heap.Header(first))
		if end := object + mem.Addr(shape.Size); shape.Kind == heap.Instance && shape.FarRefCount == 0 &&
			heap.Header(first)&heap.HashStored == 0 && object >= from && end <= to {
			pushYoungNear[W](w, object, shape)
			object = end
			continue
		}
		if shape.Kind == heap.ObjectArray {
			elements := object.Plus(heap.ElementsOffset)
			end := elements + mem.Addr(first>>32)*mem.Addr(mem.SizeOf[W]())
			pushYoungElements[W](w, max(from, elements), min(to, end))
		} else if shape.Kind.IsFlat() {
			pushYoungFlat[W](w, object, shape, mem.Range{Start: from, End: to})
		}
		for _, offset := range shape.FarRefs() {
			if slot := object.Plus(offset); slot-from < to-from && isYoung(w, *mem.At[W](slot)) {
				w.stack = append(w.stack, slot)
			}
		}
		for near := shape.NearRefs; near != 0; near >>= 8 {
			if slot := object + mem.Addr(uint8(near))*heap.NearRefUnit; slot-from < to-from && isYoung(w, *mem.At[W](slot)) {
				w.stack = append(w.stack, slot)
			}
		}
		object += w.extent(shape, first)
	}
}

// A filler is dead space in an old region: a header of zero, then its size in bytes.
func isFiller(first uint64) bool       { return uint32(first) == 0 }
func fillerSize(first uint64) mem.Addr { return mem.Addr(first >> 32) }
func writeFiller(from, to mem.Addr)    { *mem.At[uint64](from) = uint64(to-from) << 32 }

// after returns the end of an object or a filler.
func (w *worker) after(object mem.Addr) mem.Addr {
	first := *mem.At[uint64](object)
	if isFiller(first) {
		return object + fillerSize(first)
	}
	return object + w.extent(w.shape(heap.Header(first)), first)
}

// objectCovering returns the object or filler over the first byte of a card of old region i.
//
// The card index holds the answer, in granules from the region's start. It is filled in on demand,
// so copying and compacting pay nothing for it, and neither does a region that is never written to.
func (w *worker) objectCovering(i int, card mem.Addr) mem.Addr {
	r, start := &w.c.region[i], w.c.startOf(i)
	second := w.after(r.first)
	if card < second {
		return r.first
	}
	index := w.c.cardIndex[i*cardsPerRegion:][:cardsPerRegion]
	object := max(r.indexed, second)
	for object <= card {
		end := w.after(object)
		for a := mem.AlignUp(object-start, heap.CardSize); a < min(end-start, RegionSize); a += heap.CardSize {
			index[a>>heap.CardShift] = uint16((object - start) / granule)
		}
		object = end
	}
	r.indexed = object
	return start + mem.Addr(index[(card-start)>>heap.CardShift])*granule
}
