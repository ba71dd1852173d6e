package gc

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// word is a reference as an object holds it. The hot loops are compiled once for each width.
type word interface{ uint32 | uint64 }

// task is an entry of a work stack. Usually it is a plain address: of a slot in a young collection,
// of an object in a full one. A count in its top bits makes it a run of that many array elements.
type task = mem.Addr

const (
	countShift  = 48
	addressMask = 1<<countShift - 1
	chunkLength = 512    // the longest run of elements
	cardsCount  = 0xffff // in place of a count: the dirty cards of the region at the address
)

// A worker looks up from its stack after each round of tasks.
const (
	roundLength = 256
	// soloRounds is how much work, a few hundred microseconds' worth, makes it pay to wake a helper.
	soloRounds  = 64
	maxPatience = 1024
	deepStack   = 16 << 10
)

// worker is the state of one goroutine of a collection.
type worker struct {
	c       *Collector
	stack   []task
	deepest int // the stack in this collection
	// shared says that another worker may be running, so objects must be claimed atomically.
	shared bool

	// A reference r is to the object at start + r*scale + bias, if that is in the heap at all.
	start, scale, bias mem.Addr
	shift              uint8
	classes, cards     mem.Addr
	alignment          mem.Addr
	kinds              []regionKind

	cellSpan mem.Addr // the size of the range of the cells
	// cells holds the rest of the page that is being filled, by CellSlot less one.
	cells []Buffer

	copier
	marker
	found discovered

	_ [64]byte // keeps workers off each other's cache lines
}

// offsetOf returns how far into the heap r points. For null and immediates that is beyond its end.
func offsetOf[W word](w *worker, r W) mem.Addr { return mem.Addr(r)*w.scale + w.bias }

func encode[W word](w *worker, object mem.Addr) W {
	return W((object - w.start - w.bias) >> (w.shift & 63))
}

func (w *worker) shape(header heap.Header) *heap.Shape {
	return mem.At[heap.Shape](w.classes + mem.Addr(header.Class()))
}

// extent returns the bytes that an object occupies, given its first eight.
func (w *worker) extent(shape *heap.Shape, first uint64) mem.Addr {
	size, hashOffset := mem.Addr(shape.Size), mem.Addr(shape.HashOffset)
	if size == 0 {
		hashOffset = (shape.ArrayEnd(uint32(first>>32)) + 3) &^ 3
		size = (hashOffset + w.alignment - 1) &^ (w.alignment - 1)
	}
	if heap.Header(first)&heap.HashStored != 0 && hashOffset == size {
		size += w.alignment
	}
	return size
}

// pushChunks adds tasks for the elements of an array.
func (w *worker) pushChunks(array mem.Addr) {
	size := mem.Addr(w.c.heap.Size())
	slot := array.Plus(heap.ElementsOffset)
	for left := mem.Addr(heap.LengthAt(array)); left > 0; {
		n := min(left, chunkLength)
		w.stack = append(w.stack, slot|n<<countShift)
		slot, left = slot+n*size, left-n
	}
}

// team shares the tracing of a collection among workers. The caller's goroutine starts alone, and
// each helper starts only when there is work to hand to it, so small collections pay nothing.
type team struct {
	workers []*worker // made on demand
	limit   int       // how many may work in this collection
	solo    int       // rounds before the first helper
	// patience is the rounds between offers of work. It grows while offers turn out too small, as
	// they do along a linked list.
	patience atomic.Int32
	busy     atomic.Int32 // workers that have tasks, and packets that wait for one

	mu      sync.Mutex
	changed sync.Cond
	packets [][]task
	started int
	filled  mem.Addr // the regions and pages that the current young collection has taken, in bytes
	helpers sync.WaitGroup
}

func (t *team) init(c *Collector) {
	t.changed.L, t.solo = &t.mu, soloRounds
	t.workers = []*worker{newWorker(c)}
}

func newWorker(c *Collector) *worker {
	h := c.heap
	return &worker{
		c: c, start: c.start, scale: 1 << h.Shift, bias: h.Base - c.start, shift: h.Shift,
		classes: h.Classes, cards: h.CardBase, alignment: mem.Addr(h.Alignment), kinds: c.kinds, cellSpan: mem.Addr(h.Cells.Size()),
	}
}

// leader returns the worker that runs on the collecting goroutine.
func (t *team) leader() *worker { return t.workers[0] }

// hire returns worker i, the next one at most.
func (t *team) hire(i int) *worker {
	if i == len(t.workers) {
		t.workers = append(t.workers, newWorker(t.leader().c))
	}
	return t.workers[i]
}

// drain runs rounds until the leader's stack, and all that it leads to, is done.
func (t *team) drain(round func(w *worker, tasks int)) {
	t.started = 1
	t.busy.Store(1)
	t.patience.Store(1)
	leader := t.leader()
	t.work(leader, round, t.solo)
	t.helpers.Wait()
	leader.shared = false
}

func (t *team) work(w *worker, round func(*worker, int), wait int) {
	for {
		rounds, deep := 0, deepStack
		for ; len(w.stack) > 0; rounds++ {
			// Only a busy worker can make another busy, so one that is alone stays so for the round.
			w.shared = t.busy.Load() > 1
			round(w, roundLength)
			if len(w.stack) > deep { // along a list, leaves pile up under the next node: do them first
				slices.Reverse(w.stack)
				deep = 2 * len(w.stack)
			}
			deep, w.deepest = max(deepStack, min(deep, 2*len(w.stack))), max(w.deepest, len(w.stack))
			if wait--; wait <= 0 && len(w.stack) > 1 && int(t.busy.Load()) < t.limit {
				t.offer(w, round)
				wait = int(t.patience.Load())
			}
		}
		if rounds < t.solo/4 {
			t.patience.Store(min(2*t.patience.Load(), maxPatience))
		} else {
			t.patience.Store(1)
		}
		if !t.await(w) {
			return
		}
		wait = int(t.patience.Load())
	}
}

// offer gives away every other task: those near the bottom of a stack tend to be the large ones.
func (t *team) offer(w *worker, round func(*worker, int)) {
	packet := make([]task, min(len(w.stack)/2, deepStack/8))
	for i := range packet {
		packet[i], w.stack[i] = w.stack[2*i], w.stack[2*i+1]
	}
	w.stack = append(w.stack[:len(packet)], w.stack[2*len(packet):]...)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.packets = append(t.packets, packet)
	if int(t.busy.Add(1)) > t.started && t.started < t.limit {
		helper := t.hire(t.started)
		t.started++
		helper.stack = append(helper.stack, pop(&t.packets)...)
		t.helpers.Go(func() { t.work(helper, round, 1) })
		return
	}
	t.changed.Signal()
}

// await gives an idle worker more tasks, or reports that all work is done.
func (t *team) await(w *worker) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.busy.Add(-1) == 0 {
		t.changed.Broadcast()
	}
	for len(t.packets) == 0 {
		if t.busy.Load() == 0 {
			return false
		}
		t.changed.Wait()
	}
	w.stack = append(w.stack, pop(&t.packets)...)
	return true
}

// each runs job on n workers at once.
func (t *team) each(n int, job func(*worker)) {
	for i := 1; i < n; i++ {
		helper := t.hire(i)
		t.helpers.Go(func() { job(helper) })
	}
	job(t.leader())
	t.helpers.Wait()
}

// rest lets go of large stacks that the last collection has had little use for.
func (t *team) rest() {
	for _, w := range t.workers {
		if cap(w.stack) > 4*min(max(w.deepest, deepStack), 4*deepStack) {
			w.stack = nil
		}
		w.deepest = 0
	}
}

// eachRoot visits the root slots in r that point into the heap.
func (c *Collector) eachRoot(r mem.Range, visit func(*ref.Ref)) {
	slots := slotsIn(r)
	for i, value := range slots {
		if c.heap.IsObject(value) {
			visit(&slots[i])
		}
	}
}
