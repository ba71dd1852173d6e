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
	// newSampler is nil unless there is a CPU profile.
	newSampler func() Sampler

	mu      sync.Mutex // guards the rest against other threads
	refused bool       // too many threads were tied
	tid     int        // of the system thread that it is tied to, or 0
	// start is the clock of that system thread at the tying, and earlier what was spent before.
	start, earlier CPUTime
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

// SampleWith sets what makes a Sampler each time that t is tied. It is called before t first runs.
func (t *Thread) SampleWith(newSampler func() Sampler) { t.watch.newSampler = newSampler }

// Untie stops the clock and the sampler of t until it next runs. The goroutine that has run t calls it
// before it turns to anything else.
func (t *Thread) Untie() {
	if t.watch.tid != 0 {
		t.untie()
	}
}

func (t *Thread) untie() {
	w := &t.watch
	if w.sampler != nil {
		w.sampler.Close()
		w.sampler = nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.earlier, w.tid = w.spent(), 0
	runtime.UnlockOSThread()
	t.World.clocks.tied.Add(-1)
	w.due.Store(1)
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
func (t *Thread) IsRunning() bool { return t.running.IsSet() }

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
	} else if w.tid == 0 && !w.refused && t.World.clocks.started.Load() {
		t.tie()
	}
}

func (t *Thread) tie() {
	w := &t.watch
	w.mu.Lock()
	if t.World.clocks.tied.Add(1) <= mostTied {
		runtime.LockOSThread()
		w.tid = systemThread()
		w.start = timeOf(w.tid)
	} else {
		t.World.clocks.tied.Add(-1)
		w.refused = true
	}
	w.mu.Unlock()
	if !w.refused && w.newSampler != nil {
		w.sampler = w.newSampler()
	}
}

// spent runs under the lock.
func (w *watch) spent() CPUTime {
	spent := w.earlier
	if w.tid != 0 {
		now := timeOf(w.tid)
		spent.Total += now.Total - w.start.Total
		spent.User = min(spent.User+now.User-w.start.User, spent.Total) // the kernel only samples this one
	}
	return spent
}

// CPUTime returns the time of t, and whether that is measured. Any goroutine may call it.
func (t *Thread) CPUTime() (spent CPUTime, measured bool) {
	t.watch.mu.Lock()
	defer t.watch.mu.Unlock()
	return t.watch.spent(), !t.watch.refused
}
