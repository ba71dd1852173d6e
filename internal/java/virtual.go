package java

import (
	"iter"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// Continuations unmounts virtual threads that wait for monitors.
//
// Where Block or Wait reports true, the virtual thread's frames have gone. The top frame is what is
// left of its oldest one, and the caller must pop that, with no result, before any safepoint.
// False means that the thread is pinned to its carrier.
type Continuations interface {
	// Block unmounts the current thread until it has entered a monitor. It goes on with Detour.Locked.
	Block(e *Env, object Handle) bool
	// Wait unmounts the current thread for Object.wait, whose frame is on top.
	Wait(e *Env, object Handle, timeout time.Duration) bool
	// Notified tells an unmounted thread that it has left the wait set. It is no safepoint.
	Notified(virtual ref.Ref)
	// Examine describes a virtual Thread. It is no safepoint, and the world is stopped.
	Examine(e *Env, virtual Handle) Unmounted
}

// Unmounted is the state of a virtual thread, apart from what is on a carrier.
type Unmounted struct {
	Status Status
	Frames iter.Seq[thread.Frame] // good until the next safepoint
	// Locks is its lock stack, and Monitor the object that it wants to lock or waits on.
	Locks   []Handle
	Monitor Handle
}

// Detour is how a thread goes on after a native method that has switched continuations.
type Detour struct {
	// TailCall takes the place of the native method, and as many of its first arguments as it needs.
	TailCall *class.Method
	// Locked says that the top frame is interpreted, and has got the monitor that it blocked on.
	Locked bool
}

// CarrierOf returns the thread that runs a virtual Thread's frames, or nil. The world is stopped.
func (r *Runtime) CarrierOf(virtual Handle) *Env {
	for _, t := range r.LiveThreads() {
		if t.Current == virtual.Ref() && r.virtualBase(t.Thread) != 0 {
			return t
		}
	}
	return nil
}

// IsVirtual reports whether a virtual thread is mounted on the thread of e.
func (e *Env) IsVirtual() bool { return e.Current != e.Carrier }

// ContinuationAt returns the slot that holds the Continuation whose oldest frame is f, or Null.
func ContinuationAt(f thread.Frame) Handle {
	if m := f.Method; m.Name == "enter" && m.Class.Name == "jdk/internal/vm/Continuation" && m.Class.Loader.IsBoot() {
		return Handle(f.Slot(0))
	}
	return Null
}

// virtualBase returns the fp of the oldest frame of the virtual thread on t, or 0 if it has none.
func (r *Runtime) virtualBase(t *thread.Thread) mem.Addr {
	if t.Current != t.Carrier {
		for f := range t.Frames() {
			if r.startsVirtual(f) {
				return f.FP
			}
		}
	}
	return 0
}

func (r *Runtime) startsVirtual(f thread.Frame) bool {
	continuation := ContinuationAt(f)
	return continuation != Null && r.Classes.ClassOf(continuation.Ref()).Name == "java/lang/VirtualThread$VThreadContinuation"
}

// FramesOfCurrent yields the frames of the current Thread of t: under a virtual one, it leaves out
// those of the carrier.
func (r *Runtime) FramesOfCurrent(t *thread.Thread) iter.Seq[thread.Frame] {
	return func(yield func(thread.Frame) bool) {
		virtual := t.Current != t.Carrier
		for f := range t.Frames() {
			if !yield(f) || virtual && r.startsVirtual(f) {
				return
			}
		}
	}
}
