package thread

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// World is all the threads of one VM.
type World struct {
	// InterpreterPC is the return address of every call that an interpreted frame makes. With a
	// compiler it is a stub that leaves generated code. It and Code are set before any thread starts.
	InterpreterPC mem.Addr
	Code          CodeMap

	heap      *heap.Heap
	collector *gc.Collector
	monitors  monitorTable
	clocks    clocks

	mu       sync.Mutex // guards threads and departed, briefly
	threads  []*Thread
	departed uint64 // what the threads that have ended allocated
	// abandoned holds the memory of the threads that have left a world that has ended.
	abandoned []mem.Range

	gate     sync.RWMutex // write-locked while the world is stopped
	stopping atomic.Bool
	ended    atomic.Bool
	arrived  chan struct{}
}

// NewWorld returns a world with no threads.
func NewWorld(h *heap.Heap, collector *gc.Collector) *World {
	return &World{InterpreterPC: 1, heap: h, collector: collector, arrived: make(chan struct{}, 1), monitors: monitorTable{byObject: map[ref.Ref]*monitor{}}}
}

// Attach adds a thread, which is safe until its goroutine calls LeaveSafe.
func (w *World) Attach(stackSize uint64) (*Thread, error) {
	t, err := newThread(w, stackSize)
	if err != nil {
		return nil, err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.HasEnded() {
		t.memory.Unmap()
		return nil, ErrEnded
	}
	if w.clocks.started.Load() {
		t.watch.due.Store(1)
	}
	t.place = len(w.threads)
	w.threads = append(w.threads, t)
	return t, nil
}

// Detach ends a running thread and frees its memory.
func (t *Thread) Detach() {
	w := t.World
	t.Untie()
	t.RetireBuffer()
	w.mu.Lock()
	w.departed += t.AllocatedBytes()
	t.unlist()
	w.mu.Unlock()
	t.memory.Unmap()
	t.turnSafe()
}

// Threads returns the threads there are now.
func (w *World) Threads() []*Thread {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.threads)
}

// AllocatedBytes returns how much all threads have ever allocated. The world is stopped.
func (w *World) AllocatedBytes() uint64 {
	w.mu.Lock()
	defer w.mu.Unlock()
	total := w.departed
	for _, t := range w.threads {
		total += t.AllocatedBytes()
	}
	return total
}

// EnterSafe lets the world stop without t. Until LeaveSafe, t touches neither heap nor handles.
func (t *Thread) EnterSafe() {
	t.Attend()
	t.turnSafe()
}

func (t *Thread) turnSafe() {
	t.running.Publish(false)
	if t.World.stopping.Load() {
		signal(t.World.arrived)
	}
}

// LeaveSafe waits until the world is not stopped, and makes t running.
func (t *Thread) LeaveSafe() {
	if t.running.Set(); t.World.stopping.Load() {
		t.awaitRestart()
	}
	t.Attend()
}

func (t *Thread) awaitRestart() {
	w := t.World
	t.turnSafe()
	w.gate.RLock()
	defer w.gate.RUnlock()
	if w.HasEnded() {
		panic(ErrEnded)
	}
	t.running.Set()
}

// Blocking runs f while t is safe. Whatever may wait, or take long, belongs in it.
func (t *Thread) Blocking(f func()) {
	t.EnterSafe()
	defer t.LeaveSafe()
	f()
}

// Poll resets a tripped Limit, and waits if the world is being stopped.
func (t *Thread) Poll() {
	t.Limit.Store(uintptr(t.StackLimit))
	if t.Attend(); t.World.stopping.Load() {
		t.EnterSafe()
		t.LeaveSafe()
	}
}

// StopTheWorld runs f while no other thread runs.
func (t *Thread) StopTheWorld(f func()) {
	t.Blocking(func() {
		t.World.Stop(func() {
			f()
			t.attend(true)
		})
	})
}

// Stop runs f while no thread runs. The caller is safe, or is no Java thread. Once the
// world has ended it does nothing.
func (w *World) Stop(f func()) {
	w.gate.Lock()
	defer w.gate.Unlock()
	if w.HasEnded() {
		return
	}
	w.stopping.Store(true)
	defer func() { w.stopping.Store(w.HasEnded()) }()
	for {
		waiting := false
		w.mu.Lock()
		for _, t := range w.threads {
			if t.running.IsSet() {
				t.Limit.Store(Tripped)
				waiting = true
			}
		}
		w.mu.Unlock()
		if !waiting {
			break
		}
		w.awaitArrival()
	}
	f()
}

// awaitArrival gives up after a while. turnSafe has no fence, so a thread that turns safe in the
// instant of the request may be seen running and yet send no signal.
func (w *World) awaitArrival() {
	const patience = time.Millisecond
	timer := time.NewTimer(patience)
	defer timer.Stop()
	select {
	case <-w.arrived:
	case <-timer.C:
	}
}

// WhileRunning runs f, which is brief, while the world is not stopped. The caller is no Java thread.
func (w *World) WhileRunning(f func()) {
	w.gate.RLock()
	defer w.gate.RUnlock()
	f()
}

// EachRoot visits every reference that threads and monitors hold. The world is stopped.
func (w *World) EachRoot(visit func(*ref.Ref)) {
	for _, t := range w.Threads() {
		t.eachRoot(visit)
	}
	w.monitors.eachRoot(visit)
}

// EachActiveGroup visits the group of each class whose code is running. The world is stopped.
func (w *World) EachActiveGroup(visit func(heap.Group)) {
	for _, t := range w.Threads() {
		for f := range t.Frames() {
			if group := f.Method.Class.Group(); group != 0 {
				visit(group)
			}
			for _, c := range f.Mortal() {
				visit(c.Group())
			}
		}
	}
}

// Collect runs a collection for t. The world is stopped.
func (t *Thread) Collect(request gc.Request) (result gc.Result) {
	w := t.World
	for _, other := range w.Threads() {
		other.RetireBuffer()
		if other.Values.Span != 0 {
			request.Private = append(request.Private, other.Values.slice)
		}
		other.dropSlice()
	}
	request.Buffer = &t.Buffer
	t.Counting(request.Size, func() mem.Addr {
		result = w.collector.Collect(request)
		return result.Object
	})
	w.monitors.rehash()
	if len(result.DeadGroups) > 0 {
		for _, other := range w.Threads() {
			other.outlines = outlines{}
		}
	}
	return result
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Wake ends the present or the next sleep of t, which then checks its condition. Any goroutine may call it.
func (t *Thread) Wake() { signal(t.wake) }

// Forever is the timeout that never passes.
const Forever time.Duration = -1

// Await sleeps until done reports true or the timeout has passed. It calls done, as a running
// thread, first and after each Wake.
func (t *Thread) Await(timeout time.Duration, done func() bool) {
	var timer *time.Timer
	for expired := timeout == 0; !done() && !expired; {
		t.EnterSafe()
		if timeout == Forever {
			<-t.wake
		} else {
			if timer == nil {
				timer = time.NewTimer(timeout)
				defer timer.Stop()
			}
			select {
			case <-t.wake:
			case <-timer.C:
				expired = true
			}
		}
		t.LeaveSafe()
	}
}
