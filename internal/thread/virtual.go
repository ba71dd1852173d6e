package thread

import (
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/ref"
)

// VirtualID tells a virtual thread from every other.
type VirtualID int64

// virtualTable is the monitor table's view of virtual threads that are unmounted for a monitor.
type virtualTable struct {
	queued map[VirtualID]*waiter
	// woken lists those that should try for their lock again, which the unblocker passes on.
	woken     []ref.Ref
	unblocker *Thread
	// handedOver holds the monitors where others are queued behind a woken thread. That one may not
	// run for long: the library suspends a thread while another reads its stack, and the reader may be
	// next in the queue. So each of these that stays free wakes one more thread now and then.
	handedOver map[*monitor]struct{}
	checked    time.Time
}

// handOverPatience is how long a free monitor waits for the virtual thread that it has woken.
const handOverPatience = 10 * time.Millisecond

func (table *virtualTable) eachRoot(visit func(*ref.Ref)) {
	for _, w := range table.queued {
		visit(&w.virtual)
	}
	for i := range table.woken {
		visit(&table.woken[i])
	}
}

func (table *virtualTable) enqueue(q *queue, id VirtualID, virtual ref.Ref) {
	if table.queued == nil {
		table.queued, table.handedOver = map[VirtualID]*waiter{}, map[*monitor]struct{}{}
	}
	w := &waiter{virtual: virtual, id: id}
	table.queued[id] = w
	q.add(w)
}

func (table *virtualTable) dequeue(id VirtualID) {
	if w := table.queued[id]; w != nil {
		w.leaveQueue()
		delete(table.queued, id)
	}
}

// wakeFirst wakes the oldest of the virtual threads that are entering a monitor.
func (table *virtualTable) wakeFirst(m *monitor) {
	w := m.unmounted.first
	table.dequeue(w.id)
	if !m.unmounted.isEmpty() {
		table.handedOver[m] = struct{}{}
	}
	table.woken = append(table.woken, w.virtual)
	if table.unblocker != nil {
		table.unblocker.Wake()
	}
}

// AcquireOrQueue takes the lock of an object for an unmounted virtual thread, which leaves the wait
// set if it is there. If the lock is held, the thread is queued and will be among the woken.
// It pushes no entry, and is no safepoint.
func (w *World) AcquireOrQueue(object ref.Ref, id VirtualID, virtual ref.Ref) (locked bool) {
	w.withMonitor(object, func(m *monitor, word *atomic.Uint32) {
		w.monitors.virtual.dequeue(id)
		if locked = lockOrMark(word); !locked {
			w.monitors.virtual.enqueue(&m.unmounted, id, virtual)
		}
	})
	return locked
}

// Queue has a virtual thread that has just unmounted woken once the lock of an object is free, which
// may be at once. It is no safepoint.
func (w *World) Queue(object ref.Ref, id VirtualID, virtual ref.Ref) {
	w.withMonitor(object, func(m *monitor, word *atomic.Uint32) {
		w.monitors.virtual.enqueue(&m.unmounted, id, virtual)
		if lockOrMark(word) {
			w.release(m, word)
		}
	})
}

// ReleaseAndWait lets go of a monitor for a virtual thread that has just unmounted, and puts the
// thread in its wait set. It is no safepoint.
func (w *World) ReleaseAndWait(object ref.Ref, id VirtualID, virtual ref.Ref) {
	w.withMonitor(object, func(m *monitor, word *atomic.Uint32) {
		w.monitors.virtual.enqueue(&m.waiting, id, virtual)
		w.release(m, word)
	})
}

// AwaitWoken sleeps until there are unmounted virtual threads whose monitor has been released, and
// shows each to take, which must reach no safepoint. One thread calls it.
func (t *Thread) AwaitWoken(take func(virtual ref.Ref)) {
	table := &t.World.monitors
	found, timeout := false, time.Duration(0)
	for !found {
		t.Await(timeout, func() bool {
			table.mu.Lock()
			defer table.mu.Unlock()
			t.World.repeatHandOvers()
			woken := table.virtual.woken
			table.virtual.unblocker, table.virtual.woken = t, woken[:0]
			for _, virtual := range woken {
				take(virtual)
			}
			if found, timeout = len(woken) > 0, Forever; len(table.virtual.handedOver) > 0 {
				timeout = handOverPatience
			}
			return found
		})
	}
}

// repeatHandOvers runs under the table's lock.
func (w *World) repeatHandOvers() {
	table := &w.monitors.virtual
	if len(table.handedOver) == 0 || time.Since(table.checked) < handOverPatience {
		return
	}
	table.checked = time.Now()
	for m := range table.handedOver {
		if m.unmounted.isEmpty() || w.wordOf(m).Load()&uint32(heap.Locked) != 0 {
			delete(table.handedOver, m)
		} else {
			table.wakeFirst(m)
		}
	}
}
