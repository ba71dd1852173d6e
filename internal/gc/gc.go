// Package gc allocates objects and collects them. It is precise, generational and moving, and
// knows objects only by their heap.Shape. docs/collector.md explains the design.
//
// Invariants between collections:
//   - a slot of an old object that points to a young one has a dirty card;
//   - an old region is a gapless run of objects and fillers, and every object in it has a shape;
//   - the tables of a full collection are zero.
//
// A young collection starts only if the free regions could hold every young object, and a full
// collection needs no free region, so neither can fail.
package gc

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/pager"
	"github.com/tare-vm/tare/internal/ref"
)

// Config connects a collector to its VM. Only Log may call the collector back.
type Config struct {
	// Reserve keeps one region from the program, for AllocateReserved.
	Reserve bool
	// Initial is a size that the heap may reach without economizing.
	Initial uint64
	// Stress collects very often, and overwrites what objects leave behind.
	Stress bool
	// Verify checks the heap before and after each collection, and panics if it is damaged.
	Verify bool
	// Workers is the most goroutines that a collection may use. 0 means one for each processor.
	Workers int
	// Log, unless nil, gets a line for each collection.
	Log func(string)
	// Roots visits each reference outside the heap and the root slots once. It may be called
	// several times in a collection. A reference is up to date as soon as visit returns.
	Roots func(visit func(*ref.Ref))
	// ActiveGroups, unless nil, visits the groups whose code is running.
	ActiveGroups func(visit func(heap.Group))
	// ClassName, unless nil, names classes in the messages of Verify.
	ClassName func(heap.ClassIndex) string
	// RootSpace is zeroed, writable memory for root slots.
	RootSpace mem.Range
}

// Request asks for a collection.
type Request struct {
	Full   bool
	Size   uint64  // the allocation that failed, or 0
	Buffer *Buffer // the allocating thread's, or nil
	Cause  string  // for the log
	// Private holds memory that only threads may refer to, for Config.Verify.
	Private []mem.Range
}

// Result is the outcome of a collection.
type Result struct {
	Object            mem.Addr // zeroed memory of the requested size, or 0 if the heap is full
	PendingReferences bool     // references were added to the pending list
	DeadGroups        []heap.Group
}

// Stats sums up the collections so far.
type Stats struct {
	YoungCount, FullCount             uint64
	YoungTime, FullTime, LongestPause time.Duration
}

// Collector manages one heap.
type Collector struct {
	regions
	heap   *heap.Heap
	config Config
	roots  rootSpace
	fields referenceFields

	cardIndex []uint16 // see objectCovering
	marks     marks
	cells     cellSpace

	collections atomic.Uint64
	growing     *atomic.Int64 // at least the number of young objects that will grow to keep their hash

	mu     sync.Mutex // held by a refill and throughout a collection
	eden   eden
	policy policy
	stress stress
	// reserve is what is left of the region that AllocateReserved has taken.
	reserve Buffer
	// private is that of the Request, until the objects start to move.
	private []mem.Range
	team    team
	stats   Stats
	// The bytes of old objects, of young small objects and of young large ones.
	oldBytes, youngBytes, largeBytes mem.Addr

	result Result // of the collection under way
	log    []string
}

// New returns the collector of an empty heap.
func New(h *heap.Heap, config Config) *Collector {
	if config.Workers <= 0 {
		config.Workers = runtime.GOMAXPROCS(0)
	}
	if config.Roots == nil {
		config.Roots = func(func(*ref.Ref)) {}
	}
	c := &Collector{heap: h, config: config}
	n, room := int(h.Max()/RegionSize), h.Tables
	c.regions = regions{
		start:     h.Objects.Start,
		kinds:     table[regionKind](&room, n),
		region:    table[region](&room, n),
		seeds:     table[uint64](&room, n),
		freeCount: n,
		frontier:  pager.Frontier{Space: h.Objects},
	}
	if config.Workers > 1 {
		c.pager = pager.New()
	}
	c.growing = &table[atomic.Int64](&room, 1)[0]
	c.cardIndex = table[uint16](&room, n*cardsPerRegion)
	c.marks = marks{
		blocks:  table[block](&room, n*blocksPerRegion),
		grows:   table[uint64](&room, n*blocksPerRegion),
		regions: table[regionMarks](&room, n),
	}
	c.cells.init(h.Cells, &room)
	c.roots.init(config.RootSpace)
	c.fields.pending = c.NewRoots(0, 1)
	c.team.init(c)
	c.policy.init(mem.Addr(min(config.Initial, h.Max())), mem.Addr(h.Max()))
	c.openEden()
	return c
}

// Close gives the collector's memory back. The heap must still be reserved.
func (c *Collector) Close() {
	c.pager.Close()
	c.heap.Tables.Discard()
	c.heap.Objects.Discard()
	c.heap.Cells.Discard()
}

// Collect collects as much as it takes to make the requested allocation. The caller has stopped
// every thread that uses the heap, and retired every buffer.
func (c *Collector) Collect(request Request) Result {
	result, log := c.collectLocked(request)
	for _, line := range log {
		c.config.Log(line)
	}
	return result
}

func (c *Collector) collectLocked(request Request) (Result, []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.private = request.Private
	c.roots.mu.Lock()
	defer c.roots.mu.Unlock()
	c.result, c.log = Result{}, nil
	if request.Buffer != nil {
		c.retire(request.Buffer)
	}
	if request.Cause == "" {
		request.Cause = "Allocation Failure"
	}
	if !c.escalate(request) {
		c.policy.outOfMemory()
		c.openEden()
	}
	return c.result, c.log
}

// escalate tries ever more thorough collections, and reports whether one made room.
func (c *Collector) escalate(request Request) bool {
	size := mem.Addr(min(request.Size, c.heap.Max()+1))
	if workers := c.youngWorkers(); !request.Full && workers > 0 && !c.wantsFull(size) {
		c.pause("Young", request.Cause, func() { c.collectYoung(workers) })
		if c.satisfy(request.Buffer, size) {
			return true
		}
	}
	var outcome fullOutcome
	c.pause("Full", request.Cause, func() {
		// Only promotion drops headers.
		if workers := c.youngWorkers(); workers > 0 && c.cells.Size() > 0 {
			c.copyYoung(workers, 0)
		}
		outcome = c.collectFull(fullMode{room: size, explicit: size == 0})
	})
	if (size == 0 || !c.policy.thrashing()) && c.satisfy(request.Buffer, size) {
		return true
	}
	if outcome.couldFreeMore {
		c.pause("Full", request.Cause, func() { c.collectFull(fullMode{room: size, lastResort: true}) })
	}
	return !c.policy.thrashing() && c.satisfy(request.Buffer, size)
}

// satisfy makes the allocation that a collection was for. It is not charged to eden, so that an
// array larger than eden does not bring on the next collection at once.
func (c *Collector) satisfy(b *Buffer, size mem.Addr) bool {
	if size == 0 {
		return true
	}
	c.result.Object = c.grant(b, size).prepare()
	if size >= largeSize {
		c.eden.budget = c.edenBudget()
	}
	return c.result.Object != 0
}

// pause runs one collection, and does what both kinds need before and after.
func (c *Collector) pause(kind, cause string, collect func()) {
	number, before, start := c.collections.Load(), c.used(), time.Now()
	if c.config.Verify {
		c.verify(fmt.Sprintf("before GC(%d) Pause %s", number, kind), false)
	}
	c.private = nil
	collect()
	c.team.rest()
	c.openEden()
	if c.config.Verify {
		c.verify(fmt.Sprintf("after GC(%d) Pause %s", number, kind), true)
	}
	c.collections.Add(1)
	elapsed := time.Since(start)
	c.stats.LongestPause = max(c.stats.LongestPause, elapsed)
	if c.config.Log != nil {
		c.log = append(c.log, fmt.Sprintf("GC(%d) Pause %s (%s) %dM->%dM(%dM) %.3fms",
			number, kind, cause, before/mem.MiB, c.used()/mem.MiB, c.committed()/mem.MiB, elapsed.Seconds()*1000))
	}
}

// Collections returns the number of collections so far. It never waits.
func (c *Collector) Collections() uint64 { return c.collections.Load() }

// Used returns the bytes that objects and buffers occupy. Right after a full collection these are
// exactly the live bytes.
func (c *Collector) Used() uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return uint64(c.used())
}

func (c *Collector) used() mem.Addr { return c.oldBytes + c.youngBytes + c.largeBytes }

// Committed returns the heap's present size: what it holds, and may hold before the next collection.
func (c *Collector) Committed() uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return uint64(c.committed())
}

func (c *Collector) committed() mem.Addr {
	return min(max(c.policy.committed, c.occupied()), c.policy.max)
}

// Stats returns the totals so far.
func (c *Collector) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stats
}
