package gc

import (
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Buffer is a thread's allocation buffer: zeroed memory from Top to End. Its owner allocates by
// advancing Top, and leaves End alone. The zero value is an empty buffer.
type Buffer struct{ Top, End mem.Addr }

// A thread's first buffer after a collection is small, and each refill doubles it, so a thread that
// hardly allocates holds next to nothing. The size is kept in a trailer, just past End.
const (
	minBufferSize = 1 * mem.KiB
	maxBufferSize = largeSize // zeroed, it is still in the cache when it is used
	// A buffer with more room than this is kept, and the object that does not fit goes elsewhere.
	maxBufferWaste = 2 * mem.KiB
)

// eden is where new objects go between two collections.
type eden struct {
	top, end mem.Addr // what is left of the current region
	zeroed   bool
	budget   int64 // the bytes that may still be handed out
}

// Allocate returns size bytes of zeroed memory, or 0 if a collection is needed first. It may refill
// b, which can be nil. Size is a multiple of the alignment. Any running thread may call it.
func (c *Collector) Allocate(b *Buffer, size uint64) mem.Addr {
	if b != nil && size <= uint64(b.End-b.Top) {
		b.Top += mem.Addr(size)
		return b.Top - mem.Addr(size)
	}
	if size > c.heap.Max() {
		return 0
	}
	c.mu.Lock()
	var g grant
	if c.eden.budget >= int64(size) {
		g = c.grant(b, mem.Addr(size))
	}
	c.mu.Unlock()
	return g.prepare()
}

// maxOverdraft is how far the slices that grow may take eden past its budget.
const maxOverdraft = 1 * mem.MiB

// AllocateSlice returns zeroed young memory that a thread may use over and over until the next collection,
// or 0. One that grows does not wait for that collection, which may never come.
func (c *Collector) AllocateSlice(size uint64, grows bool) mem.Addr {
	c.mu.Lock()
	var g grant
	if c.eden.budget > 0 || grows && c.eden.budget > -maxOverdraft {
		g = c.grantSmall(mem.Addr(size), mem.Addr(size))
	}
	c.mu.Unlock()
	return g.prepare()
}

// grant is memory that has been set aside under the lock, to be zeroed outside it.
type grant struct {
	object mem.Addr
	dirty  mem.Addr // how many bytes from object need zeroing
}

func (g grant) prepare() mem.Addr {
	if g.dirty != 0 {
		mem.Clear(g.object, int(g.dirty))
	}
	return g.object
}

func (c *Collector) grant(b *Buffer, size mem.Addr) grant {
	if size >= largeSize {
		return c.grantLarge(size)
	}
	if b == nil {
		return c.grantSmall(size, size)
	}
	trailer := mem.Addr(c.heap.Alignment)
	want := mem.Addr(minBufferSize)
	if b.End != 0 {
		last := *mem.At[mem.Addr](b.End)
		if b.End-b.Top > maxBufferWaste {
			return c.grantSmall(size, size)
		}
		want = min(2*last, maxBufferSize)
	}
	c.retire(b)
	allowed := mem.Addr(max(c.eden.budget, 0)) &^ (trailer - 1)
	g := c.grantSmall(size+trailer, max(size+trailer, min(want, allowed)))
	if g.object != 0 {
		*b = Buffer{g.object + size, c.eden.top - trailer}
		*mem.At[mem.Addr](b.End) = want
		g.dirty = min(g.dirty, b.End-g.object)
	}
	return g
}

// grantSmall takes between least and most bytes from eden.
func (c *Collector) grantSmall(least, most mem.Addr) grant {
	e := &c.eden
	if e.end-e.top < least {
		i := c.findRoom(1)
		if i < 0 {
			return grant{}
		}
		e.budget -= int64(e.end - e.top)
		e.zeroed = c.claim(i, young)
		e.top, e.end = c.startOf(i), c.startOf(i+1)
	}
	size := min(most, e.end-e.top)
	g := grant{object: e.top}
	if !e.zeroed {
		g.dirty = size
	}
	e.top += size
	e.budget -= int64(size)
	c.region[c.indexOf(g.object)].top = e.top
	c.youngBytes += size
	return g
}

func (c *Collector) grantLarge(size mem.Addr) grant {
	n := regionsFor(size)
	head := c.findRoom(n)
	if head < 0 {
		return grant{}
	}
	g := grant{object: c.startOf(head)}
	for i := head; i < head+n; i++ {
		top := min(c.startOf(i+1), g.object+size)
		if !c.claim(i, largeTail) {
			g.dirty = top - g.object
		}
		c.region[i].top, c.region[i].first = top, g.object
	}
	c.kinds[head] = largeHead
	c.eden.budget -= int64(n) * RegionSize
	c.largeBytes += size
	// Free regions that lie too scattered for the object make up for the memory that it takes from the system.
	if fresh := size - g.dirty; fresh >= heap.Granule {
		c.trim(max(c.idle()-regionsFor(fresh), int(c.eden.budget/RegionSize)))
		c.pager.Follow(mem.Range{Start: g.object + g.dirty, End: g.object + size})
	}
	return g
}

// findRoom returns the first of n adjacent regions that the program may have, or -1.
func (c *Collector) findRoom(n int) int {
	if c.freeRegions() < n {
		return -1
	}
	return c.pick(n)
}

// freeRegions returns how many of the free regions the program may have.
func (c *Collector) freeRegions() int {
	if c.config.Reserve {
		return c.freeCount - c.policy.spare - 1
	}
	return c.freeCount - c.policy.spare
}

// AllocateReserved returns zeroed memory for a small object from the region that Config.Reserve keeps, or 0.
// There is one such region between two collections.
func (c *Collector) AllocateReserved(size uint64) mem.Addr {
	c.mu.Lock()
	defer c.mu.Unlock()
	r := &c.reserve
	if size > uint64(r.End-r.Top) {
		if !c.config.Reserve || r.End != 0 || c.freeCount == 0 || size >= largeSize {
			return 0
		}
		i := c.pick(1)
		c.claim(i, young)
		*r = Buffer{c.startOf(i), c.startOf(i + 1)}
	}
	g := grant{r.Top, mem.Addr(size)}
	r.Top += g.dirty
	c.region[c.indexOf(g.object)].top = r.Top
	c.youngBytes += g.dirty
	return g.prepare()
}

// pick chooses n adjacent free regions. The lowest keep the resident part of the heap dense.
func (c *Collector) pick(n int) int {
	if c.config.Stress {
		return c.pickForStress(n)
	}
	return c.findFree(0, n)
}

// Retire empties b. Every buffer must be retired before a collection.
func (c *Collector) Retire(b *Buffer) {
	if b.End == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.retire(b)
}

func (c *Collector) retire(b *Buffer) {
	if b.End == 0 {
		return
	}
	end := b.End + mem.Addr(c.heap.Alignment)
	c.youngBytes -= end - b.Top
	if e := &c.eden; e.top == end {
		*mem.At[mem.Addr](b.End) = 0
		e.top = b.Top
		e.budget += int64(end - b.Top)
	}
	*b = Buffer{}
}
