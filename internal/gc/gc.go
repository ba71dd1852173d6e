// Package gc allocates objects and collects them.
package gc

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Config connects a collector to its VM.
type Config struct {
	Initial        uint64
	Stress, Verify bool
	Log            func(string)
	Roots          func(visit func(*ref.Ref))
	ActiveGroups   func(visit func(heap.Group))
	RootSpace      mem.Range
}

// Request asks for a collection.
type Request struct {
	Full   bool
	Size   uint64
	Buffer *Buffer
	Cause  string
}

// Result is the outcome of a collection.
type Result struct {
	Object            mem.Addr
	PendingReferences bool
	DeadGroups        []heap.Group
}

// Stats sums up the collections so far.
type Stats struct {
	YoungCount, FullCount             uint64
	YoungTime, FullTime, LongestPause time.Duration
}

type stress struct{}

func (stress) nextRegion() int { return 0 }

// Collector manages one heap.
type Collector struct {
	regions
	heap                   *heap.Heap
	config                 Config
	mu                     sync.Mutex
	eden                   eden
	roots                  rootSpace
	policy                 struct{ spare int }
	stress                 stress
	growing                atomic.Int64
	youngBytes, largeBytes mem.Addr
	pending                mem.Addr
}

// New returns a collector for h.
func New(h *heap.Heap, config Config) *Collector {
	c := &Collector{heap: h, config: config}
	n := int(h.Max() / RegionSize)
	c.regions = regions{start: h.Objects.Start, kinds: make([]regionKind, n), region: make([]region, n), seeds: make([]uint64, n), freeCount: n}
	c.eden.budget = int64(h.Max())
	c.roots.init(config.RootSpace)
	c.pending = c.NewRoots(0, 1)
	return c
}

// Close releases the collector's tables.
func (c *Collector) Close() {}

// Collect does not reclaim anything yet.
func (c *Collector) Collect(r Request) Result {
	if r.Size == 0 {
		return Result{}
	}
	return Result{Object: c.Allocate(r.Buffer, r.Size)}
}

// Collections returns the number of collections so far.
func (c *Collector) Collections() uint64 { return 0 }

// SetReferenceFields gives the offsets of the fields of java.lang.ref.Reference.
func (c *Collector) SetReferenceFields(referent, discovered, next mem.Offset) {}

// PendingList returns the root slot that heads the cleared references.
func (c *Collector) PendingList() mem.Addr { return c.pending }

// Used returns the bytes that objects occupy.
func (c *Collector) Used() uint64 { return uint64(c.youngBytes + c.largeBytes) }

// Committed returns the heap's present size.
func (c *Collector) Committed() uint64 { return uint64(c.high) * RegionSize }

// Stats returns the totals so far.
func (c *Collector) Stats() Stats { return Stats{} }
