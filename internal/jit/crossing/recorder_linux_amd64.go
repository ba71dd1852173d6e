package crossing

import (
	"fmt"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/mem"
)

// The sizes of a Recorder's parts, in words.
const (
	// TopWords is how much of the top of the stack a Capture has.
	TopWords      = 16
	frameWords    = 3
	captureWords  = 2048
	recorderWords = 2 * captureWords
)

// recorderMark, in the top 16 bits of a timer's value, tells the handler that the rest is the address of a Recorder.
const recorderMark = 0x7a4e

// Recorder takes the ticks of a timer that runs on the CPU time of one system thread. They come as
// SIGURG, which leaves SIGPROF to Go's own profiler. Where one lands in generated code, the handler
// copies what it takes to name the frames.
type Recorder struct {
	// At each tick the 32 bits at Due become 1, and the word at Limit all ones.
	Due, Limit mem.Addr
	// StackStart and StackEnd bound the thread's Java stack.
	StackStart, StackEnd mem.Addr

	timer   int32
	outside uint64 // the ticks that have landed in Go
	used    uint64 // of words
	last    uint64 //nolint:unused // where the newest capture starts; only the handler uses it
	// words holds captures: the number of frames, the ticks, the pc, the top of the stack, the frames.
	words [recorderWords]uint64
}

// Capture is a thread's stack at a tick in generated code.
type Capture struct {
	Ticks int
	PC    mem.Addr
	Top   []mem.Addr
	// Frames follows the chain from the frame pointer, for as long as there was room.
	Frames []CapturedFrame
}

// CapturedFrame is the words around a frame pointer.
type CapturedFrame struct{ State, Method, Return mem.Addr }

// Start starts the timer for the calling goroutine, which is tied to its system thread until Stop.
func (r *Recorder) Start(first, period time.Duration) error {
	const toThread = 4
	event := struct {
		value               uint64
		signal, notify, tid int32
		_                   [11]int32
	}{value: recorderMark<<48 | uint64(mem.AddrOf(r)), signal: int32(unix.SIGURG), notify: toThread, tid: int32(unix.Gettid())}
	if _, _, errno := unix.RawSyscall(unix.SYS_TIMER_CREATE, unix.CLOCK_THREAD_CPUTIME_ID, uintptr(unsafe.Pointer(&event)), uintptr(unsafe.Pointer(&r.timer))); errno != 0 {
		return fmt.Errorf("make a timer: %w", errno)
	}
	times := unix.ItimerSpec{Interval: unix.NsecToTimespec(int64(period)), Value: unix.NsecToTimespec(int64(first))}
	if _, _, errno := unix.RawSyscall6(unix.SYS_TIMER_SETTIME, uintptr(r.timer), 0, uintptr(unsafe.Pointer(&times)), 0, 0, 0); errno != 0 {
		r.Stop()
		return fmt.Errorf("start a timer: %w", errno)
	}
	return nil
}

// Stop ends the timer. Its thread calls it, so a tick that is pending arrives before it returns, or never.
func (r *Recorder) Stop() {
	_, _, _ = unix.RawSyscall(unix.SYS_TIMER_DELETE, uintptr(r.timer), 0, 0) // fails only for an unknown timer
}

// Drain shows each capture to visit and forgets it, and returns the ticks that have landed in Go. The
// thread calls it, so no capture is added meanwhile.
func (r *Recorder) Drain(visit func(Capture)) (outside int) {
	for at := uint64(0); at < r.used; {
		frames, top := r.words[at], mem.AddrOf(&r.words[at+3])
		visit(Capture{int(r.words[at+1]), mem.Addr(r.words[at+2]), mem.Slice[mem.Addr](top, TopWords), mem.Slice[CapturedFrame](top+8*TopWords, int(frames))})
		at += 3 + TopWords + frameWords*frames
	}
	r.used = 0
	return int(atomic.SwapUint64(&r.outside, 0))
}
