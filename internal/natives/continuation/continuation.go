// Package continuation implements jdk.internal.vm.Continuation, on which JDK 25 builds virtual threads.
//
// A continuation runs on its carrier's stack; its oldest frame is that of Continuation.enter. To
// suspend it is to copy its frames and the entries of its locks into two arrays in the heap, one of
// words and one of references, so the collector knows nothing of continuations. A call from Go among
// the frames pins them.
//
// Invariant: a suspended continuation owns the monitors on its part of the lock stack, except the
// one that it was suspended for. It takes that before its frames go back on a stack.
package continuation

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

const (
	continuationClass = "jdk/internal/vm/Continuation"
	chunkClass        = "jdk/internal/vm/StackChunk"
	virtualClass      = "java/lang/VirtualThread"
)

// switcher is the state of one VM.
type switcher struct {
	runtime *java.Runtime
	library atomic.Pointer[library]
}

// library is what the natives use of the class library.
type library struct {
	enter      *class.Method
	chunkClass *class.Class

	running, id, interrupted                           *class.Field // of Thread
	own, state, notified, timeout, next, onWaitingList *class.Field // of VirtualThread
	scope, parent, tail, lockHeight, pins              *class.Field // of Continuation
	occupied, image, refs, monitor, reason             *class.Field // of StackChunk
}

func (s *switcher) lib(e *java.Env) *library {
	if l := s.library.Load(); l != nil {
		return l
	}
	const threadClass = "java/lang/Thread"
	s.library.Store(&library{
		enter: e.Method(continuationClass, "enter"), chunkClass: e.BootClass(chunkClass),

		running: e.Field(threadClass, "cont"), id: e.Field(threadClass, "tid"), interrupted: e.Field(threadClass, "interrupted"),

		own: e.BootClass(virtualClass).DeclaredField("cont"), state: e.Field(virtualClass, "state"),
		notified: e.Field(virtualClass, "notified"), timeout: e.Field(virtualClass, "timeout"),
		next: e.Field(virtualClass, "next"), onWaitingList: e.Field(virtualClass, "onWaitingList"),

		scope: e.Field(continuationClass, "scope"), parent: e.Field(continuationClass, "parent"), tail: e.Field(continuationClass, "tail"),
		lockHeight: e.Field(continuationClass, "vm.lockHeight"), pins: e.Field(continuationClass, "vm.pins"),

		// The library takes a chunk for empty if its bottom equals its sp, which stays 0.
		occupied: e.Field(chunkClass, "bottom"), image: e.Field(chunkClass, "vm.image"), refs: e.Field(chunkClass, "vm.refs"),
		monitor: e.Field(chunkClass, "vm.monitor"), reason: e.Field(chunkClass, "vm.reason"),
	})
	return s.library.Load()
}

// Register adds the package's native methods, and gives r its Continuations.
func Register(r *java.Runtime) {
	s := &switcher{runtime: r}
	r.Continuations = s
	r.Natives.Add("jdk/internal/vm/ContinuationSupport", func() java.Methods {
		return java.Methods{"isSupported0": java.Returns(java.Bool(true))}
	})
	r.Natives.Add(continuationClass, func() java.Methods {
		return java.Methods{
			"registerNatives": java.Nothing,
			"enterSpecial":    s.enter,
			"doYield":         s.yield,
			"isPinned0":       s.isPinned,
			"pin":             func(e *java.Env, _ java.Args) java.Value { return s.lib(e).addPins(e, 1) },
			"unpin":           func(e *java.Env, _ java.Args) java.Value { return s.lib(e).addPins(e, -1) },
		}
	})
	r.Natives.Add(virtualClass, func() java.Methods {
		methods := java.Methods{"takeVirtualThreadListToUnblock": s.takeWoken, "registerNatives": java.Nothing, "postPinnedEvent": java.Nothing}
		// These tell tool agents, of which there are none.
		for _, event := range [...]string{"Start", "End", "Mount", "Unmount", "DisableSuspend"} {
			methods["notifyJvmti"+event] = java.Nothing
		}
		return methods
	})
}

// current returns the innermost continuation on the thread, or Null.
func (l *library) current(e *java.Env) java.Handle { return objectAt(e, e.Self(), l.running) }

func (l *library) addPins(e *java.Env, change int32) java.Value {
	if continuation := l.current(e); !continuation.IsNull() {
		pins := e.GetField(continuation, l.pins).Int() + change
		switch {
		case pins >= 0:
			e.SetField(continuation, l.pins, java.Int(pins))
		case change < 0:
			e.Throw(java.IllegalState, "Not pinned")
		default:
			e.Throw(java.IllegalState, "Pin overflow")
		}
	}
	return java.Void
}

func (s *switcher) enter(e *java.Env, a java.Args) java.Value {
	l, continuation := s.lib(e), a.Object(0)
	*intAt(e, continuation, l.lockHeight) = int32(len(e.Locks()))
	if resuming := a.Bool(1); resuming {
		l.resume(e, objectAt(e, continuation, l.tail), mem.Addr(continuation))
	} else {
		e.Detour.TailCall = l.enter
	}
	return java.Int(unpinned) // if there are new frames, this is the result of their doYield
}

func (s *switcher) yield(e *java.Env, _ java.Args) java.Value {
	l := s.lib(e)
	return java.Int(l.suspend(e, l.current(e), yielded, java.Null))
}

func (s *switcher) isPinned(e *java.Env, a java.Args) java.Value {
	l := s.lib(e)
	if l.current(e).IsNull() {
		return java.Int(unpinned)
	}
	for f := range e.Frames() {
		if continuation := java.ContinuationAt(f); continuation != java.Null {
			if why := l.pinnedBy(e, continuation); why != unpinned || e.GetField(continuation, l.scope).Object().Is(a.Object(0)) {
				return java.Int(why)
			}
		} else if e.World.IsCalledFromGo(f) {
			return java.Int(pinnedByNative)
		}
	}
	return java.Int(unpinned)
}
