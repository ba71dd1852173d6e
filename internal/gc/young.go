package gc

import (
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// A copied object leaves its new address in its first eight bytes, above a pattern of hash bits
// that no header has.
const (
	forwarded       = uint64(heap.HashStored)
	forwardingShift = 4
)

func isForwarded(first uint64) bool { return first&uint64(hashBits) == forwarded }

const (
	maxAge = int(heap.AgeMask >> heap.AgeShift)
	// A large object stays young for this many collections. That is free unless it has references.
	largePrimitiveAge = 15
	largeScannedAge   = 1
)

// The places that an object can be copied to.
const (
	toSurvivor = iota
	toOld
)

// copier is a worker's part in a young collection.
type copier struct {
	// to holds the rest of the region that is being filled, for each place. The old one is kept
	// from one collection to the next.
	to [2]Buffer
	// copied counts bytes by place, and by age before the copy. It includes those that cells have shed,
	// or a cohort that only lost its headers would seem to be dying.
	copied [2][maxAge + 1]mem.Addr
	shed   mem.Addr
	// full says that this worker has found no more room for survivors.
	full    bool
	noCells bool // the same for cells
	root    ref.Ref
	// scouted keeps the compiler from dropping reads that are made only to fill the cache.
	scouted uint64
	// warmMark, unless 0, turns warming on. It marks the spans that are done, in their unused cards.
	warmMark byte
}

// youngCollection is the tracer of a young collection.
type youngCollection struct {
	*Collector
	round func(*worker, int)
}

// youngWorkers returns how many workers a young collection is sure to have room for, or 0. A region
// is given up only for an object that does not fit, so any two in a row are more than half full.
func (c *Collector) youngWorkers() int {
	return max(0, min(c.config.Workers, c.youngSlack()/len(copier{}.to)))
}

// youngSlack returns the free regions beyond those that copying everything could fill.
func (c *Collector) youngSlack() int {
	worst := c.youngBytes + mem.Addr(c.growing.Load())*mem.Addr(c.heap.Alignment)
	return c.freeCount - regionsFor(2*worst)
}

func (c *Collector) collectYoung(workers int) {
	start, before := time.Now(), c.occupied()
	survival := c.copyYoung(workers, c.policy.tenureAge)
	elapsed := time.Since(start)
	c.stats.YoungCount++
	c.stats.YoungTime += elapsed
	c.policy.afterYoung(survival, c.occupied(), elapsed)
	// Memory that was needed a moment ago is likely to be needed again.
	c.trim(regionsFor(max(before-min(before, c.occupied()), c.policy.eden) + c.policy.eden + c.policy.headroom()))
}

// copyYoung moves every young object that is alive, and promotes those of an age or more.
func (c *Collector) copyYoung(workers, tenureAge int) survival {
	c.team.limit, c.team.filled = workers, 0
	c.policy.tenureAge, c.cells.room = tenureAge, c.youngSlack()-workers*len(copier{}.to)
	c.policy.survivorRoom = regionsFor(c.policy.survivorLimit())
	y := youngCollection{c, copyRound[uint64]}
	if c.heap.Narrow {
		y.round = copyRound[uint32]
	}
	c.pushDirtyCards()
	y.copyRoots()
	y.drain()
	c.processReferences(y)
	return c.finishYoung()
}

func (y youngCollection) copyRoots() {
	w := y.team.leader()
	copyRoot := func(slot *ref.Ref) {
		if y.heap.HasHeader(*slot) && y.kindAt(y.heap.Decode(*slot)) >= young {
			w.root = *slot // the low half of a little-endian word serves as a narrow slot
			w.stack = append(w.stack, mem.AddrOf(&w.root))
			y.round(w, 1)
			*slot = w.root
		}
	}
	y.config.Roots(copyRoot)
	for _, r := range [...]mem.Range{y.roots.strong, y.roots.weak} {
		slots := slotsIn(r)
		for i, value := range slots {
			if isYoung(w, uint64(value)) {
				copyRoot(&slots[i])
			}
		}
	}
}

func (y youngCollection) drain() { y.team.drain(y.round) }

func (y youngCollection) keep(slot mem.Addr) {
	w := y.team.leader()
	w.stack = append(w.stack, slot)
}

func (y youngCollection) reached(object mem.Addr) bool {
	if i := y.indexOf(object); y.kinds[i] == largeHead {
		return y.region[i].reached != 0
	}
	return isForwarded(*mem.At[uint64](object))
}

func (y youngCollection) changed(mem.Addr) {}

func isYoung[W word](w *worker, r W) bool {
	i := (mem.Addr(r)*w.scale + w.bias) >> RegionShift
	return i < mem.Addr(len(w.kinds)) && w.kinds[i] >= young
}

// copyRound does some tasks. Each is a slot that points to a young object: the object is copied if
// it has not been, and the slot updated. A stack makes the order depth first, so that an object
// lands next to what its first field points to.
func copyRound[W word](w *worker, tasks int) {
	for ; tasks > 0 && len(w.stack) > 0; tasks-- {
		slot := w.stack[len(w.stack)-1]
		w.stack = w.stack[:len(w.stack)-1]
		if slot > addressMask {
			expand[W](w, slot)
			tasks -= roundLength / 8
			continue
		}
		from := w.start + offsetOf(w, *mem.At[W](slot))
		first := atomic.LoadUint64(mem.At[uint64](from))
		if isForwarded(first) {
			to := mem.Addr(first >> forwardingShift)
			*mem.At[W](slot) = encode[W](w, to)
			if i := (to - w.start) >> RegionShift; i < mem.Addr(len(w.kinds)) && w.kinds[i] == survivor {
				w.remember(slot)
			}
			continue
		}
		shape := w.shape(heap.Header(first))
		size := w.extent(shape, first)
		if size >= largeSize && w.kinds[(from-w.start)>>RegionShift] == largeHead {
			reachLarge[W](w, slot, from, shape)
			continue
		}
		if w.needsWarming(from) {
			w.warm(from)
		}
		grown := size
		if heap.Header(first)&hashBits == heap.HashAsked {
			grown += w.alignment
		}
		age, place := int(first>>heap.AgeShift)&maxAge, toOld
		if age < w.c.policy.tenureAge && !w.full {
			place = toSurvivor
		} else if shape.CellSize != 0 && heap.Header(first)&(hashBits|heap.Locked|heap.Parked) == 0 && !w.noCells && shape.CountPromotion() {
			if done := promoteToCells[W](w, slot, from, first, shape); done > 0 {
				tasks -= done - 1
				continue
			}
		}
		buffer := &w.to[place]
		to := buffer.Top
		if to+grown > buffer.End {
			w.refill(place)
			w.stack, tasks = append(w.stack, slot), tasks+1
			continue
		}
		// The copy is made after the claim: until the end, others need only its address.
		if !w.claim(from, first, to) {
			w.stack = append(w.stack, slot)
			continue
		}
		buffer.Top = to + grown
		w.copied[place][age] += grown
		*mem.At[W](slot) = encode[W](w, to)
		if place == toSurvivor {
			first += 1 << heap.AgeShift
			w.remember(slot)
		}
		switch {
		case size <= 16:
			*mem.At[uint64](to + size - 8) = *mem.At[uint64](from + size - 8)
		case size <= 128:
			for i := size - 16; int(i) > 8; i -= 16 {
				*mem.At[[16]byte](to + i) = *mem.At[[16]byte](from + i)
			}
			*mem.At[[16]byte](to + 8) = *mem.At[[16]byte](from + 8)
		default:
			mem.Move(to, from, int(size))
		}
		*mem.At[uint64](to) = first
		if grown != size {
			w.c.storeHash(to, from, size)
		}
		if shape.Kind != heap.Instance || shape.FarRefCount != 0 {
			if shape.Kind != heap.PrimitiveArray {
				pushYoungFields[W](w, to, shape)
			}
			continue
		}
		pushYoungNear[W](w, to, shape)
	}
}

// claim forwards an object, and reports false if another worker has done so first.
func (w *worker) claim(from mem.Addr, first uint64, to mem.Addr) bool {
	forwarding := uint64(to)<<forwardingShift | forwarded
	if w.shared {
		return atomic.CompareAndSwapUint64(mem.At[uint64](from), first, forwarding)
	}
	*mem.At[uint64](from) = forwarding
	return true
}

// pushYoungNear scans an object that has no references but those of NearRefs.
func pushYoungNear[W word](w *worker, object mem.Addr, shape *heap.Shape) {
	for near := shape.NearRefs; near != 0; near >>= 8 {
		if field := object + mem.Addr(uint8(near))*heap.NearRefUnit; isYoung(w, *mem.At[W](field)) {
			w.stack = append(w.stack, field)
		}
	}
}

// remember dirties the card of a slot that still points to a young object.
func (w *worker) remember(slot mem.Addr) {
	if i := (slot - w.start) >> RegionShift; i < mem.Addr(len(w.kinds)) && w.kinds[i] != survivor || w.start-slot-1 < w.cellSpan {
		*mem.At[byte](w.cards + slot>>heap.CardShift) = heap.CardDirty
	}
}

// expand replaces a task that stands for many slots by those of them that point to young objects.
func expand[W word](w *worker, t task) {
	depth := len(w.stack)
	if at, count := t&addressMask, t>>countShift; count == cardsCount {
		scanCards[W](w, w.c.indexOf(at))
	} else if count == cellCount {
		scanPage[W](w, at)
	} else {
		pushYoungElements[W](w, at, at+count*mem.Addr(mem.SizeOf[W]()))
	}
	scout[W](w, w.stack[max(depth, len(w.stack)-scoutLimit):])
}

func pushYoungElements[W word](w *worker, from, to mem.Addr) {
	step := mem.Addr(mem.SizeOf[W]())
	for slot := to - step; slot >= from; slot -= step {
		if isYoung(w, *mem.At[W](slot)) {
			w.stack = append(w.stack, slot)
		}
	}
}

// pushYoungFields scans an object of any shape that has just been found.
func pushYoungFields[W word](w *worker, object mem.Addr, shape *heap.Shape) {
	if shape.Kind == heap.ObjectArray {
		if length := mem.Addr(heap.LengthAt(object)); length > chunkLength {
			w.pushChunks(object)
		} else {
			elements := object.Plus(heap.ElementsOffset)
			pushYoungElements[W](w, elements, elements+length*mem.Addr(mem.SizeOf[W]()))
		}
		return
	}
	if shape.Kind.IsFlat() {
		pushYoungFlat[W](w, object, shape, heap.Everywhere)
	}
	weak := w.c.weakField(object, shape, false)
	for offset := range shape.Refs {
		switch slot := object.Plus(offset); {
		case !isYoung(w, *mem.At[W](slot)):
		case offset == weak:
			w.found.add(object, shape.Kind)
		default:
			w.stack = append(w.stack, slot)
		}
	}
}

// pushYoungFlat asks whether a slot is in use only if it looks young. A full collection clears the others that are not.
func pushYoungFlat[W word](w *worker, object mem.Addr, shape *heap.Shape, within mem.Range) {
	slots := shape.Flat().Slots
	for i, end := shape.FlatElements(object, within); i < end; i++ {
		for j := range slots {
			if slot := object + slots[j].At(i); within.Contains(slot) && isYoung(w, *mem.At[W](slot)) && w.c.heap.HoldsReference(object, &slots[j], i) {
				w.stack = append(w.stack, slot)
			}
		}
	}
}

// reachLarge keeps a large object where it is.
func reachLarge[W word](w *worker, slot, object mem.Addr, shape *heap.Shape) {
	head := &w.c.region[w.c.indexOf(object)]
	promoted := promotesLarge(head, shape)
	if !promoted {
		w.remember(slot)
	}
	if atomic.LoadUint32(&head.reached) != 0 || atomic.SwapUint32(&head.reached, 1) != 0 {
		return
	}
	if promoted {
		w.c.cleanCards(w.c.indexOf(object), regionsFor(mem.Addr(w.c.heap.SizeOf(object))))
	}
	if shape.Kind != heap.PrimitiveArray {
		pushYoungFields[W](w, object, shape)
	}
}

func promotesLarge(head *region, shape *heap.Shape) bool {
	if shape.Kind == heap.PrimitiveArray {
		return head.age >= largePrimitiveAge
	}
	return head.age >= largeScannedAge
}

// refill gives w a new region to copy to, unless survivors have had their share.
func (w *worker) refill(place int) {
	c := w.c
	c.team.mu.Lock()
	defer c.team.mu.Unlock()
	kind := old
	if place == toSurvivor {
		if w.full = c.policy.survivorRoom == 0; w.full {
			return
		}
		c.policy.survivorRoom--
		kind = survivor
	}
	w.countFilled(RegionSize)
	c.recordTop(w.to[place])
	i := c.pick(1)
	c.claim(i, kind)
	if kind == old {
		c.cleanCards(i, 1)
	}
	w.to[place] = Buffer{c.startOf(i), c.startOf(i + 1)}
}

func (c *Collector) recordTop(b Buffer) {
	if b.End != 0 {
		c.region[c.indexOf(b.End-1)].top = b.Top
	}
}

// survival is what a young collection found alive.
type survival struct {
	byAge    [2][maxAge + 1]mem.Addr // as copier.copied
	promoted mem.Addr
}

// finishYoung frees what was left behind.
func (c *Collector) finishYoung() (s survival) {
	c.youngBytes, c.largeBytes = 0, 0
	c.growing.Store(0)
	var shed mem.Addr
	for _, w := range c.team.workers {
		for place, buffer := range w.to {
			c.recordTop(buffer)
			for age, bytes := range w.copied[place] {
				s.byAge[place][age] += bytes
			}
		}
		for _, buffer := range w.cells {
			c.cells.close(buffer)
		}
		shed += w.shed
		w.copier = copier{to: [2]Buffer{toOld: w.to[toOld]}}
	}
	for age := range maxAge + 1 {
		c.youngBytes += s.byAge[toSurvivor][age]
		s.promoted += s.byAge[toOld][age]
	}
	s.promoted -= shed
	c.oldBytes += s.promoted
	for i, kind := range c.kinds[:c.high] {
		switch kind {
		case young:
			c.vacate(i)
		case survivor:
			c.kinds[i] = young
		case largeHead:
			c.finishLarge(i)
		}
	}
	return s
}

func (c *Collector) finishLarge(first int) {
	head, object := &c.region[first], c.startOf(first)
	end := first + 1
	for end < c.high && c.kinds[end] == largeTail {
		end++
	}
	size := c.region[end-1].top - object
	switch {
	case head.reached == 0:
		for i := first; i < end; i++ {
			c.vacate(i)
		}
	case promotesLarge(head, c.heap.ShapeOf(object)):
		c.oldBytes += size
		for i := first; i < end; i++ {
			c.kinds[i] = old
		}
	default:
		c.largeBytes += size
		head.reached = 0
		head.age++
	}
}

func (c *Collector) vacate(i int) {
	if c.config.Stress {
		fillWithPoison(c.startOf(i), c.region[i].top)
	}
	c.release(i)
}
