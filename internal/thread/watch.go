package thread

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/mem"
)

// A goroutine moves between system threads, so no clock follows it. Once the clocks of a world are
// started, each of its threads ties itself to a system thread at its next call of Attend.

// mostTied stays below the number of system threads at which Go ends the process.
const mostTied = 8000

// Sampler records where one thread spends its time. Only that thread calls it.
type Sampler interface {
	// Take charges the time since the last call. The frames of the thread can be read, and it is no
	// safepoint. If paused is set, the time has gone into a stop of the world.
	Take(paused bool)
	// Close ends the sampling.
	Close()
}

// Source is an instruction, and the calls that it has been inlined in.
type Source struct {
	Method *class.Method
	BCI    int
	Caller *Source
}

// CPUTime is what a thread has used since the clocks were started.
type CPUTime struct{ Total, User time.Duration }

// watch is the state of a thread's clock and sampler.
type watch struct {
	due     atomic.Uint32
	sampler Sampler
	// newSampler runs once the thread is tied, and may return nil.
	newSampler func() Sampler

	mu    sync.Mutex // guards the rest against other threads
	owned bool
	tid   int // of the system thread that it is tied to, or 0
	start CPUTime
}

// clocks is a world's part of the watches.
type clocks struct {
	started atomic.Bool
	tied    atomic.Int32
}

// StartClocks has each thread measure its CPU time from now on.
func (w *World) StartClocks() {
	if w.clocks.started.Load() || w.clocks.started.Swap(true) {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, t := range w.threads {
		t.Nudge()
	}
}

// Own says that the calling goroutine runs t until Disown, so that its time can be measured.
func (t *Thread) Own(newSampler func() Sampler) {
	t.watch.mu.Lock()
	t.watch.owned, t.watch.newSampler = true, newSampler
	t.watch.mu.Unlock()
	t.attend(false)
}

// Disown ends the measuring of t, if there is any.
func (t *Thread) Disown() {
	w := &t.watch
	if w.sampler != nil {
		w.sampler.Close()
		w.sampler = nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.tid != 0 {
		runtime.UnlockOSThread()
		t.World.clocks.tied.Add(-1)
	}
	w.owned, w.tid = false, 0
}

// Nudge makes t do the work of Attend soon. Any goroutine may call it, while t is attached.
func (t *Thread) Nudge() {
	t.watch.due.Store(1)
	t.Limit.Store(Tripped)
}

// NudgeWords returns the two words that Nudge sets to other than zero, for a signal handler: one of 32 bits, and Limit.
func (t *Thread) NudgeWords() (due, limit mem.Addr) {
	return mem.AddrOf(&t.watch.due), mem.AddrOf(&t.Limit)
}

// IsRunning reports whether t is not safe. Any goroutine may call it.
func (t *Thread) IsRunning() bool { return t.running.Load() }

// Attend starts the thread's clock or takes a sample, if either is due. Context.FP and PC name the
// top frame. It is no safepoint.
func (t *Thread) Attend() {
	if t.watch.due.Load() != 0 {
		t.attend(false)
	}
}

func (t *Thread) attend(paused bool) {
	w := &t.watch
	if w.due.Store(0); w.sampler != nil {
		w.sampler.Take(paused)
	} else if w.owned && w.tid == 0 && t.World.clocks.started.Load() {
		t.tie()
	}
}

func (t *Thread) tie() {
	w := &t.watch
	w.mu.Lock()
	if w.owned = t.World.clocks.tied.Add(1) <= mostTied; w.owned {
		runtime.LockOSThread()
		w.tid = systemThread()
		w.start = timeOf(w.tid)
	} else {
		t.World.clocks.tied.Add(-1)
	}
	w.mu.Unlock()
	if w.owned {
		w.sampler = w.newSampler()
	}
}

// CPUTime returns the time of t, and whether that is measured. Any goroutine may call it.
func (t *Thread) CPUTime() (spent CPUTime, measured bool) {
	w := &t.watch
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.tid != 0 {
		now := timeOf(w.tid)
		spent.Total = now.Total - w.start.Total
		spent.User = min(now.User-w.start.User, spent.Total) // the kernel only samples this one
	}
	return spent, w.owned
}
