package gc

import (
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/pager"
)

// The heap is divided into regions of RegionSize bytes.
const (
	RegionShift = 17
	RegionSize  = 1 << RegionShift

	regionsPerMiB  = mem.MiB / RegionSize
	cardsPerRegion = RegionSize / heap.CardSize
	// largeSize is the least size of an object that gets regions of its own.
	largeSize = RegionSize / 2
	// hugePageThreshold is how many regions a heap uses before it asks for huge pages.
	hugePageThreshold = 8 * regionsPerMiB
)

type regionKind uint8

// A young collection has work to do for references into the kinds from young up.
const (
	free      regionKind = iota
	old                  // parsable from region.first to region.top
	survivor             // being filled by the current young collection; young afterwards
	largeTail            // the rest of a young large object
	young                // small objects, not parsable
	largeHead            // starts with a young large object, which young collections leave in place
)

type region struct {
	top      mem.Addr // the end of what has been allocated
	first    mem.Addr // old: the object that covers the region's first byte
	indexed  mem.Addr // old: the first object that the card index does not know yet, or 0
	reached  uint32   // largeHead: set once the current young collection has found the object
	age      uint8    // largeHead: the young collections that the object has survived
	resident bool     // the region's pages may have been written since the system zeroed them
}

// regions keeps track of what each region holds. Its tables cost nothing above the highest region used.
type regions struct {
	start  mem.Addr
	kinds  []regionKind
	region []region
	seeds  []uint64 // what identity hashes mix with an address; renewed whenever addresses are reused

	freeCount  int
	lowestFree int // no region below this is free
	high       int // no region from this up is in use or resident
	huge       bool
	lastSeed   uint64

	pager    *pager.Pager
	frontier pager.Frontier
}

func (s *regions) indexOf(a mem.Addr) int       { return int((a - s.start) >> RegionShift) }
func (s *regions) startOf(i int) mem.Addr       { return s.start + mem.Addr(i)<<RegionShift }
func (s *regions) kindAt(a mem.Addr) regionKind { return s.kinds[s.indexOf(a)] }
func (s *regions) span(from, to int) mem.Range {
	return mem.Range{Start: s.startOf(from), End: s.startOf(to)}
}

// occupied returns the size of the regions in use.
func (s *regions) occupied() mem.Addr { return mem.Addr(len(s.kinds)-s.freeCount) << RegionShift }

// idle returns how many regions are free and may be resident.
func (s *regions) idle() int { return s.high - (len(s.kinds) - s.freeCount) }

func regionsFor(size mem.Addr) int { return int((size + RegionSize - 1) >> RegionShift) }

// findFree returns the first of n adjacent free regions at or after from, or -1.
func (s *regions) findFree(from, n int) int {
	for s.lowestFree < len(s.kinds) && s.kinds[s.lowestFree] != free {
		s.lowestFree++
	}
	first := max(from, s.lowestFree)
	for i := first; i < min(first+n, s.high); i++ {
		if s.kinds[i] != free {
			first = i + 1
		}
	}
	if first+n > len(s.kinds) {
		return -1
	}
	return first
}

// claim puts free region i to use, and reports whether it is all zero.
func (s *regions) claim(i int, kind regionKind) (zeroed bool) {
	zeroed = !s.region[i].resident
	s.kinds[i] = kind
	s.region[i] = region{top: s.startOf(i), first: s.startOf(i), resident: true}
	s.reseed(i)
	s.freeCount--
	if s.huge && i >= s.high && s.startOf(i)%pager.Step == 0 && kind != largeTail {
		s.pager.Advance(&s.frontier, s.startOf(i))
	}
	s.high = max(s.high, i+1)
	if !s.huge && s.high > hugePageThreshold {
		s.huge = true
		s.span(0, len(s.kinds)).PreferHugePages()
	}
	return zeroed
}

func (s *regions) reseed(i int) {
	s.lastSeed = s.lastSeed*6364136223846793005 + 1442695040888963407
	s.seeds[i] = s.lastSeed
}

func (s *regions) release(i int) {
	s.kinds[i] = free
	s.freeCount++
	s.lowestFree = min(s.lowestFree, i)
}

// trim returns free regions to the system, but for the lowest keep of them. It works in whole
// huge pages, so that it splits none.
func (s *regions) trim(keep int) {
	const step = heap.Granule / RegionSize
	high := 0
	for from := 0; from < s.high; from += step {
		unused, resident := 0, false
		for i := from; i < from+step; i++ {
			if s.kinds[i] == free {
				unused++
			}
			resident = resident || s.region[i].resident
		}
		if resident && unused == step && keep <= 0 {
			s.pager.Forget(s.span(from, from+step))
			s.span(from, from+step).Discard()
			clear(s.region[from : from+step])
		} else if resident {
			high = min(from+step, s.high)
		}
		keep -= unused
	}
	if s.high = high; keep <= 0 {
		s.pager.Retreat(&s.frontier, mem.AlignUp(s.startOf(high), heap.Granule))
	}
}

// poison is what a stale reference finds under Config.Stress: no class, and no plausible length.
const poison = 0x7bad7bad_7bad7bad

func fillWithPoison(from, to mem.Addr) {
	if from < to {
		words := mem.Slice[uint64](from, int(to-from)/8)
		for i := range words {
			words[i] = poison
		}
	}
}

// table cuts n values from the start of room. It pads them so that they can be discarded alone.
func table[T any](room *mem.Range, n int) []T {
	var r mem.Range
	r, *room = room.Cut(pages[T](n))
	return mem.Slice[T](r.Start, n)
}

// discard zeroes the first n values of a table by giving their pages back.
func discard[T any](t []T, n int) {
	start := mem.AddrOf(&t[0])
	mem.Range{Start: start, End: start + mem.Addr(pages[T](n))}.Discard()
}

func pages[T any](n int) uint64 {
	const largestPage = 64 * mem.KiB
	return mem.AlignUp(uint64(n)*uint64(mem.SizeOf[T]()), largestPage)
}
