package management

import (
	"math"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/diagnose"
	"github.com/tare-vm/tare/internal/java"
)

const (
	threadClass = "java/lang/Thread"
	infoClass   = "java/lang/management/ThreadInfo"
	unknown     = -1
)

func threadBean() java.Methods {
	return java.Methods{
		"getThreads": func(e *java.Env, _ java.Args) java.Value {
			return selectThreads(e, func(all []*diagnose.Thread) []*diagnose.Thread { return all })
		},
		"findMonitorDeadlockedThreads0": deadlocked(false),
		"findDeadlockedThreads0":        deadlocked(true),
		"resetPeakThreadCount0": func(e *java.Env, _ java.Args) java.Value {
			e.ThreadCounts(true)
			return java.Void
		},
		"getThreadInfo1": func(e *java.Env, a java.Args) java.Value {
			for i, info := range describe(e, a.Object(0), request{depth: int(a.Int(1))}) {
				e.SetElement(a.Object(2), i, info)
			}
			return java.Void
		},
		"dumpThreads0": func(e *java.Env, a java.Args) java.Value {
			infos := describe(e, a.Object(0), request{monitors: a.Bool(1), synchronizers: a.Bool(2), depth: int(a.Int(3))})
			return java.NewArrayOf(e, e.BootClass(infoClass), infos, func(h java.Handle) java.Handle { return h }).Value()
		},

		"setThreadAllocatedMemoryEnabled0": java.Nothing, // counting costs nothing, and the library hides the counts
		"getThreadAllocatedMemory0": func(e *java.Env, a java.Args) java.Value {
			if a.Long(0) == 0 {
				return java.Long(e.AllocatedBytes())
			}
			return java.Long(allocatedBy(e, []int64{a.Long(0)})[0])
		},
		"getThreadAllocatedMemory1": func(e *java.Env, a java.Args) java.Value {
			counts := allocatedBy(e, idsIn(e, a.Object(0)))
			copy(java.Elements[int64](e, a.Object(1)), counts)
			return java.Void
		},
		"getTotalThreadAllocatedMemory": figure(func(e *java.Env) (total int64) {
			e.StopTheWorld(func() { total = int64(e.World.AllocatedBytes()) })
			return total
		}),
	}
}

// selectThreads returns a Thread[] of those that choose returns, or null if there are none.
func selectThreads(e *java.Env, choose func(all []*diagnose.Thread) []*diagnose.Thread) java.Value {
	var all []*diagnose.Thread
	e.StopTheWorld(func() { all = diagnose.Threads(e) })
	chosen := choose(all)
	if len(chosen) == 0 {
		return java.Null.Value()
	}
	return java.NewArrayOf(e, e.BootClass(threadClass), chosen, func(t *diagnose.Thread) java.Handle { return t.Object }).Value()
}

func deadlocked(synchronizers bool) java.Native {
	return func(e *java.Env, _ java.Args) java.Value {
		return selectThreads(e, func(all []*diagnose.Thread) []*diagnose.Thread {
			return slices.Concat(diagnose.Deadlocks(all, synchronizers)...)
		})
	}
}

func idsIn(e *java.Env, array java.Handle) []int64 {
	return slices.Clone(java.Elements[int64](e, array))
}

// withIDs returns the live thread with each id, or nil. The world is stopped.
func withIDs(e *java.Env, ids []int64) []*diagnose.Thread {
	byID := map[int64]*diagnose.Thread{}
	for _, t := range diagnose.Threads(e) {
		byID[e.Get(t.Object, "tid").Long()] = t
	}
	threads := make([]*diagnose.Thread, len(ids))
	for i, id := range ids {
		threads[i] = byID[id]
	}
	return threads
}

func allocatedBy(e *java.Env, ids []int64) []int64 {
	counts := slices.Repeat([]int64{unknown}, len(ids))
	e.StopTheWorld(func() {
		for i, t := range withIDs(e, ids) {
			if t != nil {
				counts[i] = int64(t.Env.AllocatedBytes())
			}
		}
	})
	return counts
}

// request says what a ThreadInfo should hold. A negative depth asks for every frame.
type request struct {
	depth                   int
	monitors, synchronizers bool
}

// trace fills in the frames of the threads, and keeps their classes loaded until release is called.
// The world is stopped.
func trace(e *java.Env, threads []*diagnose.Thread, depth int) (release func()) {
	var points []java.Point
	for _, t := range threads {
		if t == nil {
			continue
		}
		if t.Env != nil && t.Frames == nil && t.Monitors == nil { // an id may be asked for twice
			t.Trace(e, depth)
		}
		points = append(points, t.Frames...)
	}
	e.BeginSnapshot(points)
	return func() { e.EndSnapshot(points) }
}

// describe returns a ThreadInfo, or null, for each id in an array; or one for each thread if the array is null.
func describe(e *java.Env, ids java.Handle, r request) []java.Handle {
	var threads []*diagnose.Thread
	var release func()
	held := map[*diagnose.Thread][]java.Handle{}
	e.StopTheWorld(func() {
		if ids.IsNull() {
			threads = diagnose.Threads(e)
		} else {
			threads = withIDs(e, idsIn(e, ids))
		}
		release = trace(e, threads, r.depth)
		if r.synchronizers {
			held = diagnose.Synchronizers(e, threads)
		}
	})
	defer release()
	infos := make([]java.Handle, len(threads))
	for i, t := range threads {
		if t != nil {
			infos[i] = newInfo(e, t, r, held[t])
		}
	}
	return infos
}

func newInfo(e *java.Env, t *diagnose.Thread, r request, synchronizers []java.Handle) java.Handle {
	const inNative = 0x400000
	status, owner := t.Status, java.Null
	if t.InNative {
		status |= inNative
	}
	if t.Owner != nil {
		owner = t.Owner.Object
	}
	var monitors []java.Handle
	var depths []int32
	for _, m := range t.Owned() {
		if r.monitors {
			monitors, depths = append(monitors, m.Object), append(depths, int32(m.Depth))
		}
	}
	return e.New(infoClass, "(Ljava/lang/Thread;ILjava/lang/Object;Ljava/lang/Thread;JJJJ[Ljava/lang/StackTraceElement;[Ljava/lang/Object;[I[Ljava/lang/Object;)V",
		t.Object.Value(), java.Int(status), t.Awaited.Value(), owner.Value(),
		java.Long(t.Env.Contentions.Load()), java.Long(unknown), java.Long(t.Env.Waits.Load()), java.Long(unknown),
		e.NewElements(t.Frames).Value(), e.NewObjects(monitors...).Value(),
		java.NewPrimitives(e, classfile.Int, depths).Value(), e.NewObjects(synchronizers...).Value())
}

// threadSnapshot serves HotSpotDiagnosticMXBean.dumpThreads.
func threadSnapshot() java.Methods {
	const snapshotClass, lockClass = "jdk/internal/vm/ThreadSnapshot", "jdk/internal/vm/ThreadSnapshot$ThreadLock"
	blockerTypes := [...]int{diagnose.Parked: 0, diagnose.Entering: 1, diagnose.Reentering: 1, diagnose.InWaitSet: 2}
	return java.Methods{"create": func(e *java.Env, a java.Args) java.Value {
		var found []*diagnose.Thread
		var release func()
		virtual := e.ClassOf(a.Object(0)).Name == "java/lang/VirtualThread"
		e.StopTheWorld(func() {
			if virtual {
				found = []*diagnose.Thread{diagnose.Virtual(e, a.Object(0))}
			} else {
				found = withIDs(e, []int64{e.Get(a.Object(0), "tid").Long()})
			}
			release = trace(e, found, math.MaxInt)
		})
		defer release()
		t := found[0]
		if t == nil {
			return java.Null.Value()
		}
		snapshot := e.New(snapshotClass, "()V")
		e.Set(snapshot, "name", e.Get(t.Object, "name"))
		if virtual && t.Env != nil {
			e.Set(snapshot, "carrierThread", e.Get(t.Object, "carrierThread"))
		}
		e.Set(snapshot, "threadStatus", java.Int(t.Status))
		const format = "of([Ljava/lang/StackTraceElement;)[Ljava/lang/StackTraceElement;" // it drops the JDK's loader names
		e.Set(snapshot, "stackTrace", e.Invoke("java/lang/StackTraceElement", format, e.NewElements(t.Frames).Value()))
		e.Set(snapshot, "blockerTypeOrdinal", java.Int(blockerTypes[t.Wait]))
		e.Set(snapshot, "blockerObject", t.Awaited.Value())
		// The first updates of JDK 25 do not show who owns what a thread is parked for.
		if owner := e.ClassOf(snapshot).DeclaredField("parkBlockerOwner"); owner != nil && t.Wait == diagnose.Parked && !t.Awaited.IsNull() {
			e.SetField(snapshot, owner, e.NewHandle(diagnose.SynchronizerOwner(e, t.Awaited.Ref())).Value())
		}
		e.Set(snapshot, "locks", java.NewArrayOf(e, e.BootClass(lockClass), t.Monitors, func(m diagnose.Monitor) java.Handle {
			lock := e.New(lockClass, "()V")
			e.Set(lock, "depth", java.Int(m.Depth))
			e.Set(lock, "obj", m.Object.Value())
			return lock
		}).Value())
		return snapshot.Value()
	}}
}
