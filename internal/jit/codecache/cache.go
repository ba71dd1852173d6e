// Package codecache holds generated code, and finds the piece that a pc belongs to.
//
// The cache is a row of blobs, each of which starts with its size. An index has, for every segment
// of the row, the blob in which the segment starts; a look-up walks on from there. Generated code
// does the same walk when it dispatches an exception.
//
// Invariant: Find takes no lock, and is right for any pc in a blob that has not been freed.
package codecache

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/mem"
)

// The layout, for generated code.
const (
	SegmentShift = 9
	Alignment    = 16
	// SizeBytes is the room that the size takes at the start of a blob.
	SizeBytes = 4
)

const (
	segmentSize = 1 << SegmentShift
	// Free blobs are listed by size: exactly up to exactSizes units, then by powers of two.
	exactSizes   = 64
	leastRemnant = 4 * Alignment
)

// Cache allocates blobs. It is safe for concurrent use.
type Cache struct {
	mem.Range          // the blobs
	Index     mem.Addr // for each segment, a uint32: the distance of its first blob from Start

	mu   sync.Mutex
	top  mem.Addr
	used uint64
	free [exactSizes + 32][]mem.Addr
}

// New manages r, which must be zeroed, writable and executable.
func New(r mem.Range) *Cache {
	index, blobs := r.Cut(mem.AlignUp(r.Size()>>SegmentShift*4, 4*mem.KiB))
	return &Cache{Range: blobs, Index: index.Start, top: blobs.Start}
}

func sizeOf(blob mem.Addr) mem.Addr { return mem.Addr(atomic.LoadUint32(mem.At[uint32](blob))) }

func (c *Cache) segment(a mem.Addr) *uint32 {
	return mem.At[uint32](c.Index + (a-c.Start)>>SegmentShift*4)
}

func listFor(size mem.Addr) int {
	if units := int(size / Alignment); units < exactSizes {
		return units
	}
	return exactSizes + bits.Len(uint(size/Alignment/exactSizes)) - 1
}

// Alloc returns a blob of at least n bytes, its size included, or 0 if the cache is full.
func (c *Cache) Alloc(n int) mem.Addr {
	size := mem.AlignUp(mem.Addr(n), Alignment)
	c.mu.Lock()
	defer c.mu.Unlock()
	blob := c.reuse(size)
	if blob == 0 {
		if c.End-c.top < size {
			return 0
		}
		blob, c.top = c.top, c.top+size
		c.describe(blob, size)
	}
	c.used += uint64(sizeOf(blob))
	return blob
}

func (c *Cache) describe(blob, size mem.Addr) {
	atomic.StoreUint32(mem.At[uint32](blob), uint32(size))
	for a := c.Start + mem.AlignUp(blob-c.Start, segmentSize); a < blob+size; a += segmentSize {
		atomic.StoreUint32(c.segment(a), uint32(blob-c.Start))
	}
}

// reuse takes the end of a free blob. A concurrent Find that has already reached the blob steps
// over it correctly with either its old size or its new one.
func (c *Cache) reuse(size mem.Addr) mem.Addr {
	for i := listFor(size); i < len(c.free); i++ {
		last := len(c.free[i]) - 1
		if last < 0 || sizeOf(c.free[i][last]) < size {
			continue
		}
		blob := c.free[i][last]
		c.free[i] = c.free[i][:last]
		rest := sizeOf(blob) - size
		if rest < leastRemnant {
			return blob
		}
		c.describe(blob+rest, size)
		atomic.StoreUint32(mem.At[uint32](blob), uint32(rest))
		c.free[listFor(rest)] = append(c.free[listFor(rest)], blob)
		return blob + rest
	}
	return 0
}

// Free takes back a blob that no thread is in, or can get into.
func (c *Cache) Free(blob mem.Addr) {
	c.mu.Lock()
	defer c.mu.Unlock()
	size := sizeOf(blob)
	c.used -= uint64(size)
	c.free[listFor(size)] = append(c.free[listFor(size)], blob)
}

// Find returns the blob that holds pc.
func (c *Cache) Find(pc mem.Addr) mem.Addr {
	blob := c.Start + mem.Addr(atomic.LoadUint32(c.segment(pc)))
	for {
		next := blob + sizeOf(blob)
		if pc < next {
			return blob
		}
		blob = next
	}
}

// Used returns the bytes in blobs that have not been freed.
func (c *Cache) Used() uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.used
}
