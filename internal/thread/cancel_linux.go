package thread

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// cancelSignal is SIGRTMAX-2, which the JDK's own native code keeps for the same purpose.
const cancelSignal = unix.Signal(62)

// cancellation lets one thread end another's wait for input or output.
type cancellation struct {
	pending atomic.Bool
	mu      sync.Mutex
	tid     int // of the system thread that is inside Cancellable, or 0
}

// Cancel ends the present or the next wait of t for input or output. Any goroutine may call it.
//
// A signal can arrive just before a system call begins. The class library allows for that: it first
// makes the descriptor one that cannot block, or else cancels until the thread has left.
func (t *Thread) Cancel() {
	c := &t.cancel
	c.pending.Store(true)
	t.Wake()
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.tid != 0 && stopRestarts() {
		_ = unix.Tgkill(unix.Getpid(), c.tid, cancelSignal) // the lock keeps the thread there
	}
}

// TakeCancel reports whether Cancel has been called since it last reported so.
func (t *Thread) TakeCancel() bool { return t.cancel.pending.Load() && t.cancel.pending.Swap(false) }

// Cancellable is Blocking for a system call that Cancel must be able to end. The result is then
// EINTR, which the caller hands to the class library instead of retrying. The goroutine is tied to
// its system thread for the call only.
func (t *Thread) Cancellable(call func() error) error {
	return t.Signalled(func() error {
		if t.TakeCancel() {
			return unix.EINTR
		}
		return call()
	})
}

// Signalled is Cancellable for a caller that retries: it leaves a pending Cancel to the next wait.
func (t *Thread) Signalled(call func() error) error {
	err := t.onOwnThread(call)
	if err == unix.EINTR {
		t.CutShort()
	}
	return err
}

func (t *Thread) onOwnThread(call func() error) error {
	t.EnterSafe()
	runtime.LockOSThread()
	t.cancel.setThread(unix.Gettid())
	defer func() {
		t.cancel.setThread(0)
		runtime.UnlockOSThread()
		t.LeaveSafe()
	}()
	return call()
}

func (c *cancellation) setThread(tid int) {
	c.mu.Lock()
	c.tid = tid
	c.mu.Unlock()
}

// stopRestarts makes cancelSignal fail the call that it lands in. Go's handler, which drops a signal
// that nobody has asked for, stays in place. The result is false if there is no handler, as in a Go
// library inside a C program: the signal would then end the process.
func stopRestarts() bool {
	const saRestart, maskSize, sigIgnore = 0x10000000, 8, 1
	var action struct{ handler, flags, restorer, mask uintptr }
	_, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(cancelSignal), 0, uintptr(unsafe.Pointer(&action)), maskSize, 0, 0)
	if errno != 0 || action.handler <= sigIgnore {
		return false
	}
	if action.flags&saRestart != 0 {
		action.flags &^= saRestart
		_, _, errno = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(cancelSignal), uintptr(unsafe.Pointer(&action)), 0, maskSize, 0, 0)
	}
	return errno == 0
}
