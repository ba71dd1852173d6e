// Package diagnose tells what a VM is doing: where its threads stand and which locks they hold and
// want, for the management beans and the thread dump; what fills the heap; and what went wrong, in the crash report.
//
// Invariant: it runs no Java code and allocates no Java object, so it works in a full heap and
// while the world is stopped.
package diagnose

import (
	"iter"
	"math"
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// Wait says in which way a thread waits for an object.
type Wait uint8

// The ways to wait.
const (
	NotWaiting Wait = iota
	Entering        // for its monitor
	Reentering      // for its monitor, at the end of Object.wait
	InWaitSet
	Parked // with the object as its blocker
)

// Thread is the state of a thread at one moment. Its handles belong to the Env that asked.
type Thread struct {
	Env    *java.Env
	Object java.Handle
	Status java.Status
	// InNative says that the thread is runnable, and inside a native method.
	InNative bool

	Wait    Wait
	Awaited java.Handle
	Owner   *Thread // of what it awaits, if known

	// Frames and Monitors are filled in by Trace.
	Frames   []java.Point
	Monitors []Monitor
}

// Monitor is one entry into a monitor.
type Monitor struct {
	Object java.Handle
	Depth  int // the place in Frames of the frame that entered, or -1
}

// SynchronizerClass is the class of the locks of java.util.concurrent that know their owner.
const SynchronizerClass = "java/util/concurrent/locks/AbstractOwnableSynchronizer"

// Threads returns the live threads, oldest first. The world is stopped.
func Threads(e *java.Env) []*Thread {
	var threads []*Thread
	monitorOwners, byObject := map[ref.Ref]*Thread{}, map[ref.Ref]*Thread{}
	for _, env := range e.LiveThreads() {
		t := examine(e, env)
		threads = append(threads, t)
		byObject[env.Carrier], byObject[env.Current] = t, t
		for _, lock := range env.Locks() {
			if lock.Object != env.WaitingOn && lock.Object != env.BlockedOn {
				monitorOwners[lock.Object] = t
			}
		}
	}
	for _, t := range threads {
		if t.Wait == Parked {
			t.Owner = byObject[SynchronizerOwner(e, t.Awaited.Ref())]
		} else if t.Wait != NotWaiting {
			t.Owner = monitorOwners[t.Awaited.Ref()]
		}
	}
	return threads
}

func examine(e, env *java.Env) *Thread {
	t := &Thread{Env: env, Object: e.NewHandle(env.Carrier)}
	t.Status = java.Status(e.Get(e.ThreadFields(t.Object), "threadStatus").Int())
	switch {
	case env.WaitingOn != ref.Null && t.Status != java.Blocked:
		t.Wait, t.Awaited = InWaitSet, e.NewHandle(env.WaitingOn)
	case env.WaitingOn != ref.Null:
		t.Wait, t.Awaited = Reentering, e.NewHandle(env.WaitingOn)
	case env.BlockedOn != ref.Null && env.Holds(env.BlockedOn):
		t.Wait, t.Awaited = Reentering, e.NewHandle(env.BlockedOn)
	case env.BlockedOn != ref.Null:
		t.Wait, t.Awaited = Entering, e.NewHandle(env.BlockedOn)
	case t.Status&parkedBit != 0:
		if t.Awaited = e.Get(e.NewHandle(env.Current), "parkBlocker").Object(); !t.Awaited.IsNull() {
			t.Wait = Parked
		}
	}
	for f := range env.Frames() {
		t.InNative = t.Status == java.Runnable && f.Method.Kind == class.MethodNative && env != e
		break
	}
	return t
}

// Bits of a java.Status.
const (
	timedBit    java.Status = 0x020
	sleepingBit java.Status = 0x040
	inWaitBit   java.Status = 0x100
	parkedBit   java.Status = 0x200
)

// SynchronizerOwner returns the Thread that holds an object, if that is a synchronizer, or else null.
func SynchronizerOwner(e *java.Env, object ref.Ref) ref.Ref {
	for c := e.Classes.ClassOf(object); c != nil; c = c.Super {
		if c.Name == SynchronizerClass {
			return e.Heap.Load(e.Heap.Decode(object).Plus(c.DeclaredField("exclusiveOwnerThread").Offset))
		}
	}
	return ref.Null
}

// Synchronizers returns the locks of java.util.concurrent that threads hold. It searches the heap, as
// nothing leads from a thread to them. The world is stopped.
func Synchronizers(e *java.Env, threads []*Thread) map[*Thread][]java.Handle {
	byObject, held := map[ref.Ref]*Thread{}, map[*Thread][]java.Handle{}
	for _, t := range threads {
		if t != nil {
			byObject[t.Object.Ref()] = t
		}
	}
	e.Collector.EachReachable(func(at mem.Addr) {
		object := e.Heap.Encode(at)
		if owner := SynchronizerOwner(e, object); owner != ref.Null && byObject[owner] != nil {
			held[byObject[owner]] = append(held[byObject[owner]], e.NewHandle(object))
		}
	})
	return held
}

// Trace fills in at most so many of the frames of t, and all of its monitors, newest first. The
// world is still stopped.
//
// The lock stack does not say which frame made an entry. But frames make theirs in order, and the
// bytecode tells how many each has made.
func (t *Thread) Trace(e *java.Env, mostFrames int) {
	t.trace(t.Env.Frames(), locksOf(e, t.Env), mostFrames)
}

func locksOf(e, env *java.Env) (locks []java.Handle) {
	for _, lock := range env.Locks() {
		locks = append(locks, e.NewHandle(lock.Object))
	}
	return locks
}

// Virtual returns a virtual thread with all its frames, or nil if it has ended. Its Env is its
// carrier, if it has one. The world is stopped.
func Virtual(e *java.Env, object java.Handle) *Thread {
	if carrier := e.CarrierOf(object); carrier != nil {
		t := examine(e, carrier)
		t.Object = object
		t.trace(e.FramesOfCurrent(carrier.Thread), locksOf(e, carrier), math.MaxInt)
		return t
	}
	u := e.Continuations.Examine(e, object)
	t := &Thread{Object: object, Status: u.Status}
	switch {
	case u.Status == java.Terminated:
		return nil
	case u.Status&parkedBit != 0:
		t.Wait, t.Awaited = Parked, e.Get(object, "parkBlocker").Object()
	case u.Status&inWaitBit != 0:
		t.Wait, t.Awaited = InWaitSet, u.Monitor
	case !u.Monitor.IsNull():
		t.Wait, t.Awaited = Entering, u.Monitor
	}
	t.trace(u.Frames, u.Locks, math.MaxInt)
	return t
}

func (t *Thread) trace(frames iter.Seq[thread.Frame], locks []java.Handle, mostFrames int) {
	take := func(count, depth int) {
		for ; count > 0 && len(locks) > 0; count, locks = count-1, locks[:len(locks)-1] {
			t.Monitors = append(t.Monitors, Monitor{locks[len(locks)-1], depth})
		}
	}
	for f := range frames {
		if len(t.Frames) == mostFrames {
			break
		}
		depth := -1
		if !f.Method.Has(class.HintHidden) {
			depth, t.Frames = len(t.Frames), append(t.Frames, java.PointOf(f))
		}
		if len(locks) > 0 {
			take(monitorsEntered(f), depth)
		}
	}
	take(len(locks), -1)
}

// Owned returns the monitors of t, less the one that it has let go of in Object.wait.
func (t *Thread) Owned() []Monitor {
	return slices.DeleteFunc(slices.Clone(t.Monitors), func(m Monitor) bool { return t.Wait != Parked && m.Object.Is(t.Awaited) })
}

// monitorsEntered returns how many entries of the lock stack a frame has made.
func monitorsEntered(f thread.Frame) (count int) {
	if f.Method.IsSynchronized() && (f.IsOptimized() && f.BCI > 0 || !f.IsOptimized() && !java.Handle(f.FP-thread.LockBelow).IsNull()) {
		count++
	}
	if f.Method.Kind != class.MethodNative {
		count += bytecode.MonitorsHeld(&f.Method.Body().Code, f.BCI)
	}
	return count
}

// Deadlocks returns each cycle of threads in which every one waits for a lock that the next holds.
// The locks are monitors and, if asked, synchronizers.
func Deadlocks(threads []*Thread, synchronizers bool) (cycles [][]*Thread) {
	next := func(t *Thread) *Thread {
		if t.Wait == InWaitSet || t.Wait == Parked && !synchronizers || t.Owner == t {
			return nil
		}
		return t.Owner
	}
	seen := map[*Thread]bool{}
	for _, t := range threads {
		var path []*Thread
		for ; t != nil && !seen[t]; t = next(t) {
			seen[t], path = true, append(path, t)
		}
		if start := slices.Index(path, t); start >= 0 {
			cycles = append(cycles, path[start:])
		}
	}
	return cycles
}
