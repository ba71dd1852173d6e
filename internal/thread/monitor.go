package thread

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Lock is an entry of a lock stack. A thread owns an object's monitor just when the object is on its
// lock stack, so the header needs no owner and no count.
//
// To enter: set heap.Locked atomically and push; if it was set and the object is on the stack, push
// a nested entry. To exit: pop; unless the entry is nested, clear heap.Locked atomically, or call Exit
// instead if heap.Parked is set. A woken thread competes for the lock with newcomers.
type Lock struct {
	Object ref.Ref
	Nested uint64 // 1 if an entry below holds the same object
}

// LockSize is the size of a Lock.
const LockSize mem.Offset = 16

// spinTries is how often a thread retries a held lock before it sleeps.
const spinTries = 400

// monitor is the side table's entry for an object that threads sleep on, or for a locked immediate.
type monitor struct {
	object            ref.Ref
	word              atomic.Uint32 // stands in for the header of an immediate
	entering, waiting queue
	// unmounted holds the virtual threads that are entering. One that is woken may find no carrier
	// while pinned ones sleep here, so a release wakes one thread of each kind.
	unmounted queue
}

type monitorTable struct {
	mu       sync.Mutex
	byObject map[ref.Ref]*monitor
	virtual  virtualTable
}

func (table *monitorTable) eachRoot(visit func(*ref.Ref)) {
	for _, m := range table.byObject {
		visit(&m.object)
	}
	table.virtual.eachRoot(visit)
}

func (table *monitorTable) rehash() {
	moved := make(map[ref.Ref]*monitor, len(table.byObject))
	for _, m := range table.byObject {
		moved[m.object] = m
	}
	table.byObject = moved
}

func (table *monitorTable) has(object ref.Ref) bool {
	table.mu.Lock()
	defer table.mu.Unlock()
	return table.byObject[object] != nil
}

// withMonitor runs f, under the table's lock, on the entry and the lock word of an object.
func (w *World) withMonitor(object ref.Ref, f func(m *monitor, word *atomic.Uint32)) {
	table := &w.monitors
	table.mu.Lock()
	defer table.mu.Unlock()
	m := table.byObject[object]
	if m == nil {
		m = &monitor{object: object}
		table.byObject[object] = m
	}
	word := w.wordOf(m)
	f(m, word)
	if m.entering.isEmpty() && m.unmounted.isEmpty() {
		word.And(^uint32(heap.Parked))
		if m.waiting.isEmpty() && m.word.Load() == 0 {
			delete(table.byObject, object)
		}
	}
}

func (w *World) wordOf(m *monitor) *atomic.Uint32 {
	if w.heap.IsImmediate(m.object) {
		return &m.word
	}
	return w.lockWord(m.object)
}

func (w *World) lockWord(object ref.Ref) *atomic.Uint32 {
	return w.heap.StateWord(w.heap.Decode(object))
}

func tryLock(word *atomic.Uint32) bool {
	header := word.Load()
	return header&uint32(heap.Locked) == 0 && word.CompareAndSwap(header, header|uint32(heap.Locked))
}

// lockOrMark takes a lock, or else sets Parked: the owner then cannot let go without the table's lock.
func lockOrMark(word *atomic.Uint32) (locked bool) {
	for word.Or(uint32(heap.Parked)); !locked && word.Load()&uint32(heap.Locked) == 0; {
		locked = tryLock(word)
	}
	return locked
}

// Locks returns the lock stack, oldest first. The thread is the caller, or the world is stopped.
func (t *Thread) Locks() []Lock {
	return mem.Slice[Lock](t.LockBase, int(t.LockTop-t.LockBase)/int(LockSize))
}

// newestLock returns the place of the newest entry for an object, or -1.
func (t *Thread) newestLock(object ref.Ref) int {
	locks := t.Locks()
	i := len(locks) - 1
	for i >= 0 && locks[i].Object != object {
		i--
	}
	return i
}

// Holds reports whether t owns the monitor of an object.
func (t *Thread) Holds(object ref.Ref) bool { return t.newestLock(object) >= 0 }

// CanLock reports whether the lock stack has room for another entry.
func (t *Thread) CanLock() bool { return t.LockTop < t.LockEnd }

// PushLock adds an entry for a monitor that t has acquired.
func (t *Thread) PushLock(l Lock) {
	*mem.At[Lock](t.LockTop) = l
	t.LockTop = t.LockTop.Plus(LockSize)
}

// TryEnter enters a monitor if that needs no sleep. It is no safepoint.
func (t *Thread) TryEnter(object ref.Ref) bool {
	w := t.World
	locked := !w.heap.IsImmediate(object) && tryLock(w.lockWord(object))
	if !locked && t.Holds(object) {
		t.PushLock(Lock{object, 1})
		return true
	}
	if w.heap.IsImmediate(object) {
		w.withMonitor(object, func(_ *monitor, word *atomic.Uint32) { locked = tryLock(word) })
	} else {
		for try := 0; !locked && try < spinTries; try++ {
			locked = tryLock(w.lockWord(object))
		}
	}
	if locked {
		t.PushLock(Lock{object, 0})
	}
	return locked
}

// Enter enters a monitor that t does not hold, sleeping for as long as it takes.
func (t *Thread) Enter(object ref.Ref) { t.PushLock(Lock{t.acquire(object, false), 0}) }

// acquire takes the lock of an object, and returns where the object is now.
func (t *Thread) acquire(object ref.Ref, retaking bool) ref.Ref {
	t.BlockedOn = object
	locked := false
	t.Await(Forever, func() bool {
		quits := t.Aborter != nil && t.Aborter.QuitsLock(retaking)
		t.World.withMonitor(t.BlockedOn, func(m *monitor, word *atomic.Uint32) {
			if locked = lockOrMark(word); locked || quits {
				t.waiter.leaveQueue()
			} else if t.waiter.queue == nil {
				m.entering.add(&t.waiter)
			}
		})
		return locked || quits
	})
	if !locked {
		t.quitLock(retaking)
	}
	object, t.BlockedOn = t.BlockedOn, ref.Null
	return object
}

// Exit leaves a monitor, and reports whether t held it. It is no safepoint.
func (t *Thread) Exit(object ref.Ref) bool {
	i := t.newestLock(object)
	if i < 0 {
		return false
	}
	locks := t.Locks()
	nested := locks[i].Nested != 0
	copy(locks[i:], locks[i+1:])
	t.LockTop -= mem.Addr(LockSize)
	if nested {
		return true
	}
	w := t.World
	if !w.heap.IsImmediate(object) {
		word := w.lockWord(object)
		if header := word.Load(); header&uint32(heap.Parked) == 0 && word.CompareAndSwap(header, header&^uint32(heap.Locked)) {
			return true
		}
	}
	w.withMonitor(object, w.release)
	return true
}

func (w *World) release(m *monitor, word *atomic.Uint32) {
	word.And(^uint32(heap.Locked))
	if !m.entering.isEmpty() {
		m.entering.take().thread.Wake()
	}
	if !m.unmounted.isEmpty() {
		w.monitors.virtual.wakeFirst(m)
	}
}

// Wait lets go of a monitor that t holds until it is notified, the timeout passes or interrupted
// reports true; calls woken; and takes the monitor back. It reports whether t was notified.
// The entries stay on the lock stack meanwhile: WaitingOn and BlockedOn say that they do not count.
func (t *Thread) Wait(object ref.Ref, timeout time.Duration, interrupted func() bool, woken func()) (notified bool) {
	w := t.World
	var waitSet *queue
	t.WaitingOn = object
	w.withMonitor(object, func(m *monitor, word *atomic.Uint32) {
		waitSet = &m.waiting
		waitSet.add(&t.waiter)
		w.release(m, word)
	})
	t.Await(timeout, func() bool {
		w.monitors.mu.Lock()
		notified = t.waiter.queue != waitSet
		w.monitors.mu.Unlock()
		return notified || interrupted()
	})
	object, t.WaitingOn = t.WaitingOn, ref.Null
	w.withMonitor(object, func(*monitor, *atomic.Uint32) {
		if notified = t.waiter.queue != waitSet; !notified {
			t.waiter.leaveQueue()
		}
	})
	woken()
	t.acquire(object, true)
	return notified
}

// Notify moves one or all of the threads that wait on an object, whose monitor t holds, to the queue
// for its lock, and shows each to moved: a Thread, or else the object of an unmounted virtual thread.
func (t *Thread) Notify(object ref.Ref, all bool, moved func(t *Thread, virtual ref.Ref)) {
	if !t.World.monitors.has(object) { // and none can start to wait while t holds the monitor
		return
	}
	t.World.withMonitor(object, func(m *monitor, word *atomic.Uint32) {
		for more := true; more && !m.waiting.isEmpty(); more = all {
			waiter := m.waiting.take()
			if waiter.thread != nil {
				m.entering.add(waiter)
			} else {
				m.unmounted.add(waiter)
			}
			word.Or(uint32(heap.Parked))
			moved(waiter.thread, waiter.virtual)
		}
	})
}
