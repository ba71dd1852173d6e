package continuation

import (
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// The values of VirtualThread.state that the VM reads or writes. After an unmount the library turns
// blocking and the two kinds of waiting into the state that follows each.
const (
	stateNew          = 0
	stateRunning      = 2
	stateParked       = 4
	stateTimedParked  = 7
	stateBlocking     = 12
	stateBlocked      = 13
	stateWaiting      = 15
	stateWait         = 16
	stateTimedWaiting = 17
	stateTimedWait    = 18
	stateTerminated   = 99
	stateSuspendedBit = 1 << 8
)

func (l *library) stateOf(r *java.Runtime, virtual ref.Ref) *atomic.Int32 {
	return mem.At[atomic.Int32](r.Heap.Decode(virtual).Plus(l.state.Offset))
}

func (l *library) currentID(e *java.Env) thread.VirtualID {
	return thread.VirtualID(e.GetField(currentThread(e), l.id).Long())
}

// preempt suspends the current virtual thread for a monitor, and reports whether it could. The
// monitor is then good only as the handle that it returns, because the frames have gone.
func (l *library) preempt(e *java.Env, why reason, monitor java.Handle) (kept java.Handle, done bool) {
	continuation := l.current(e)
	if l.stateOf(e.Runtime, e.Current).Load() != stateRunning || !l.isThread(e, continuation) {
		return java.Null, false
	}
	kept = e.NewHandle(monitor.Ref())
	e.Try(func() { done = l.suspend(e, continuation, why, kept) == unpinned }) // with no heap, it stays mounted
	return kept, done
}

// acquire takes a monitor for the current virtual thread, or has it stay unmounted until it is woken.
func (l *library) acquire(e *java.Env, monitor java.Handle) bool {
	locked := e.World.AcquireOrQueue(monitor.Ref(), l.currentID(e), e.Current)
	if !locked {
		l.stateOf(e.Runtime, e.Current).Store(stateBlocking)
	}
	return locked
}

// Block implements java.Continuations.
func (s *switcher) Block(e *java.Env, object java.Handle) bool {
	l := s.lib(e)
	monitor, done := l.preempt(e, blocked, object)
	if done {
		l.stateOf(e.Runtime, e.Current).Store(stateBlocking)
		e.World.Queue(monitor.Ref(), l.currentID(e), e.Current)
	}
	return done
}

// Wait implements java.Continuations.
func (s *switcher) Wait(e *java.Env, object java.Handle, timeout time.Duration) bool {
	l := s.lib(e)
	monitor, done := l.preempt(e, waiting, object)
	if !done {
		return false
	}
	self, state := currentThread(e), int32(stateWaiting)
	if timeout != thread.Forever {
		state = stateTimedWaiting
		e.SetField(self, l.timeout, java.Long(max(1, timeout.Milliseconds())))
	}
	e.SetField(self, l.notified, java.Bool(false))
	l.stateOf(e.Runtime, e.Current).Store(state)
	e.World.ReleaseAndWait(monitor.Ref(), l.currentID(e), e.Current)
	return true
}

// Notified implements java.Continuations. A thread that is still unmounting sees the flag itself.
func (s *switcher) Notified(virtual ref.Ref) {
	l := s.library.Load()
	*mem.At[bool](s.runtime.Heap.Decode(virtual).Plus(l.notified.Offset)) = true
	// The first exchange also orders the flag before the reading of the state.
	if state := l.stateOf(s.runtime, virtual); !state.CompareAndSwap(stateWait, stateBlocked) {
		state.CompareAndSwap(stateTimedWait, stateBlocked)
	}
}

// takeWoken gives the library's unblocker a list of the threads whose monitor has been released.
func (s *switcher) takeWoken(e *java.Env, _ java.Args) java.Value {
	l, head := s.lib(e), java.Null
	e.AwaitWoken(func(woken ref.Ref) {
		if virtual := e.NewHandle(woken); !e.GetField(virtual, l.onWaitingList).Bool() {
			e.SetField(virtual, l.onWaitingList, java.Bool(true))
			e.SetField(virtual, l.next, head.Value())
			head = virtual
		}
	})
	return head.Value()
}
