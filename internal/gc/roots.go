package gc

import (
	"cmp"
	"slices"
	"sync"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

const (
	rootSize = 8
	// weakRootCharge stands for a weak root with the entry of the table that holds it.
	weakRootCharge = 128
)

// group is a set of root slots that a full collection traces only once something keeps it alive.
type group struct {
	slots []mem.Range
	needs map[heap.Group]struct{}
	pins  int
	// charged is the memory outside the heap that goes with the group.
	charged mem.Addr
}

// rootSpace hands out root slots. Unused slots are null, so a young collection reads them all in
// two straight runs.
type rootSpace struct {
	mu           sync.Mutex
	strong, weak mem.Range   // they grow towards each other from the ends of the space
	holes        []mem.Range // what dead groups left in strong, in address order
	freeStrong   []mem.Addr  // single slots of group 0
	freeWeak     []mem.Addr
	groups       map[heap.Group]*group
	lastGroup    heap.Group // numbers are not reused, so a stale one names no other group

	// Memory outside the heap that only a full collection can free: what the last one kept, and what has come since.
	chargesKept, chargesAdded mem.Addr
}

func (s *rootSpace) init(space mem.Range) {
	s.strong = mem.Range{Start: space.Start, End: space.Start}
	s.weak = mem.Range{Start: space.End, End: space.End}
	s.groups = map[heap.Group]*group{0: {pins: 1}}
}

func slotsIn(r mem.Range) []ref.Ref { return mem.Slice[ref.Ref](r.Start, int(r.Size()/rootSize)) }

func pop[T any](list *[]T) T {
	last := len(*list) - 1
	v := (*list)[last]
	*list = (*list)[:last]
	return v
}

// NewRoots returns n adjacent null root slots that live as long as g, or 0 if there is no room.
// A slot is 8 bytes, holds a ref.Ref and is written with no barrier.
func (c *Collector) NewRoots(g heap.Group, n int) mem.Addr {
	s := &c.roots
	s.mu.Lock()
	defer s.mu.Unlock()
	if g == 0 && n == 1 && len(s.freeStrong) > 0 {
		return pop(&s.freeStrong)
	}
	size := mem.Addr(n) * rootSize
	start := s.take(size)
	if start == 0 || n == 0 {
		return start
	}
	owner := s.groups[g]
	if last := len(owner.slots) - 1; last >= 0 && owner.slots[last].End == start {
		owner.slots[last].End += size
	} else {
		owner.slots = append(owner.slots, mem.Range{Start: start, End: start + size})
	}
	return start
}

func (s *rootSpace) take(size mem.Addr) mem.Addr {
	for i := len(s.holes) - 1; i >= 0; i-- {
		if hole := &s.holes[i]; hole.End-hole.Start >= size {
			start := hole.Start
			if hole.Start += size; hole.Start == hole.End {
				s.holes = slices.Delete(s.holes, i, i+1)
			}
			return start
		}
	}
	if s.weak.Start-s.strong.End < size {
		return 0
	}
	s.strong.End += size
	return s.strong.End - size
}

// EachRootSlot visits the strong root slots, with their group and whether that is pinned. Visit must not call the collector.
func (c *Collector) EachRootSlot(visit func(g heap.Group, pinned bool, slot mem.Addr)) {
	s := &c.roots
	s.mu.Lock()
	defer s.mu.Unlock()
	for id, g := range s.groups {
		for _, r := range g.slots {
			for slot := r.Start; slot < r.End; slot += rootSize {
				visit(id, g.pins > 0, slot)
			}
		}
	}
}

// NewWeakRoot returns a null root slot, or 0 if there is no room. A full collection clears it once
// nothing else, not even a finalizer, can reach its object.
func (c *Collector) NewWeakRoot() mem.Addr {
	s := &c.roots
	s.mu.Lock()
	defer s.mu.Unlock()
	s.chargesAdded += weakRootCharge
	if len(s.freeWeak) > 0 {
		return pop(&s.freeWeak)
	}
	if s.weak.Start-s.strong.End < rootSize {
		return 0
	}
	s.weak.Start -= rootSize
	return s.weak.Start
}

// FreeRoot takes back a weak slot or a single slot of group 0.
func (c *Collector) FreeRoot(slot mem.Addr) {
	s := &c.roots
	s.mu.Lock()
	defer s.mu.Unlock()
	*mem.At[ref.Ref](slot) = ref.Null
	if s.weak.Contains(slot) {
		s.freeWeak = append(s.freeWeak, slot)
	} else {
		s.freeStrong = append(s.freeStrong, slot)
	}
}

// NewGroup returns a group that is pinned once.
func (c *Collector) NewGroup() heap.Group {
	s := &c.roots
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastGroup++
	s.groups[s.lastGroup] = &group{pins: 1}
	return s.lastGroup
}

// Charge notes that memory outside the heap is held until the live group g dies. It reports whether
// so much has been charged that a full collection is due, however little is being allocated.
func (c *Collector) Charge(g heap.Group, bytes uint64) (due bool) {
	if g == 0 {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &c.roots
	s.mu.Lock()
	defer s.mu.Unlock()
	s.groups[g].charged += mem.Addr(bytes)
	s.chargesAdded += mem.Addr(bytes)
	return c.overcharged()
}

// Pin keeps the live group g alive until the matching Unpin.
func (c *Collector) Pin(g heap.Group) { c.roots.pin(g, 1) }

// Unpin undoes one Pin, or the one of NewGroup.
func (c *Collector) Unpin(g heap.Group) { c.roots.pin(g, -1) }

func (s *rootSpace) pin(g heap.Group, change int) {
	if g == 0 {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.groups[g].pins += change
}

// Depend keeps the group on alive for as long as the group from is.
func (c *Collector) Depend(from, on heap.Group) {
	if on == 0 || on == from {
		return
	}
	s := &c.roots
	s.mu.Lock()
	defer s.mu.Unlock()
	g := s.groups[from]
	if g.needs == nil {
		g.needs = map[heap.Group]struct{}{}
	}
	g.needs[on] = struct{}{}
}

// sweep frees the groups that are not live, and returns them in ascending order.
func (s *rootSpace) sweep(live func(heap.Group) bool) (dead []heap.Group) {
	s.chargesKept, s.chargesAdded = 0, 0
	for id, g := range s.groups {
		if live(id) {
			s.chargesKept += g.charged
			continue
		}
		for _, r := range g.slots {
			clear(slotsIn(r))
		}
		s.holes = append(s.holes, g.slots...)
		delete(s.groups, id)
		dead = append(dead, id)
	}
	slices.Sort(dead)
	slices.SortFunc(s.holes, func(a, b mem.Range) int { return cmp.Compare(a.Start, b.Start) })
	merged := s.holes[:0]
	for _, hole := range s.holes {
		if last := len(merged) - 1; last >= 0 && merged[last].End == hole.Start {
			merged[last].End = hole.End
		} else {
			merged = append(merged, hole)
		}
	}
	if s.holes = merged; len(merged) > 0 && merged[len(merged)-1].End == s.strong.End {
		s.strong.End = pop(&s.holes).Start
	}
	return dead
}
