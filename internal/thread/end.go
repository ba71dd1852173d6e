package thread

import (
	"errors"
	"slices"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// ErrEnded is the panic that takes each thread out of a world that has ended. The functions that the
// thread has deferred may still touch the VM's memory, so that stays mapped until all have left.
var ErrEnded = errors.New("the VM has ended")

// End stops the world for good: a thread that would run again panics with ErrEnded. The caller is
// safe, or is no Java thread.
func (w *World) End() { w.Stop(func() { w.ended.Store(true) }) }

// HasEnded reports whether End has stopped the world.
func (w *World) HasEnded() bool { return w.ended.Load() }

// isAttached runs under the world's lock.
func (t *Thread) isAttached() bool {
	return t.place < len(t.World.threads) && t.World.threads[t.place] == t
}

// unlist runs under the world's lock.
func (t *Thread) unlist() {
	w := t.World
	last := len(w.threads) - 1
	w.threads[t.place], w.threads[last].place = w.threads[last], t.place
	w.threads = slices.Delete(w.threads, last, last+1)
}

// Abandon is Detach for a world that is ending. It touches no memory of the VM, and may be repeated.
func (t *Thread) Abandon() {
	w := t.World
	w.mu.Lock()
	if t.isAttached() {
		t.unlist()
		w.abandoned = append(w.abandoned, t.memory)
	}
	w.mu.Unlock()
	t.turnSafe()
}

// Release frees the stacks of a world that has ended and has no threads left.
func (w *World) Release() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, stack := range w.abandoned {
		stack.Unmap()
	}
	w.abandoned = nil
}

// Prod brings t to a poll, or out of a wait, where it looks whether it should go on. A prod can be
// lost, so the caller repeats it. Any goroutine may call it, even after t has gone.
func (t *Thread) Prod() {
	t.Trip()
	t.Cancel()
}

// Trip is a Prod that leaves a wait alone. It reports whether t is still there.
func (t *Thread) Trip() bool {
	t.World.mu.Lock()
	defer t.World.mu.Unlock()
	if !t.isAttached() {
		return false
	}
	t.Limit.Store(Tripped)
	return true
}

// Aborter ends the waits that Java's own interrupts do not. It runs on the thread that waits.
type Aborter interface {
	// QuitsLock reports whether to stop waiting for a monitor, which Object.wait may be retaking.
	QuitsLock(retaking bool) bool
	// ThrowForLock throws, after the thread has quit.
	ThrowForLock(retaking bool)
	// CheckIO may throw, after a wait for input or output has been cut short.
	CheckIO()
}

// CutShort follows a wait for input or output that has ended early. It may throw.
func (t *Thread) CutShort() {
	if t.Aborter != nil {
		t.Aborter.CheckIO()
	}
}

// quitLock gives up on the monitor of BlockedOn, and throws.
func (t *Thread) quitLock(retaking bool) {
	if retaking {
		kept := slices.DeleteFunc(t.Locks(), func(l Lock) bool { return l.Object == t.BlockedOn })
		t.LockTop = t.LockBase.Plus(LockSize * mem.Offset(len(kept)))
	}
	t.BlockedOn = ref.Null
	t.Aborter.ThrowForLock(retaking)
}

// Receive waits for a value from a goroutine that does input or output for t. It may throw.
func Receive[T any](t *Thread, from <-chan T) T {
	for {
		t.EnterSafe()
		select {
		case value := <-from:
			t.LeaveSafe()
			return value
		case <-t.wake:
			t.LeaveSafe()
			t.CutShort()
		}
	}
}

// LockCount returns the height of the lock stack.
func (t *Thread) LockCount() int { return int(t.LockTop-t.LockBase) / int(LockSize) }
