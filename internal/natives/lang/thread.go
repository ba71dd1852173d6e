package lang

import (
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

func threadMethods() java.Methods {
	yield := action(func(e *java.Env, _ java.Args) { e.Blocking(runtime.Gosched) })
	return java.Methods{
		"registerNatives": java.Nothing,
		// Priorities and names are hints for a system thread, which a goroutine does not have.
		"setPriority0": java.Nothing, "setNativeName": java.Nothing,
		"clearInterruptEvent": java.Nothing, "ensureMaterializedForStackWalk": java.Nothing,

		"currentThread":        func(e *java.Env, _ java.Args) java.Value { return java.Bits(uint64(e.Current)) },
		"currentCarrierThread": func(e *java.Env, _ java.Args) java.Value { return e.Self().Value() },
		"setCurrentThread":     action(func(e *java.Env, a java.Args) { e.Current = a.Object(1).Ref() }),
		"scopedValueCache":     func(e *java.Env, _ java.Args) java.Value { return java.Bits(uint64(e.ScopedValues)) },
		"setScopedValueCache":  action(func(e *java.Env, a java.Args) { e.ScopedValues = a.Object(0).Ref() }),

		"findScopedValueBindings": scopedValueBindings,
		"getNextThreadIdOffset":   nextThreadID,

		"start0": action(func(e *java.Env, a java.Args) { e.Start(a.Object(0)) }),
		"yield":  yield, "yield0": yield,
		"sleep":       action(func(e *java.Env, a java.Args) { e.Sleep(millis(checkTimeout(e, a.Long(0)))) }),
		"sleepNanos0": action(func(e *java.Env, a java.Args) { e.Sleep(time.Duration(checkTimeout(e, a.Long(0)))) }),
		"holdsLock":   func(e *java.Env, a java.Args) java.Value { return java.Bool(e.Holds(e.NotNull(a.Object(0)).Ref())) },
		"interrupt0": action(func(e *java.Env, a java.Args) {
			if target := e.EnvOf(a.Object(0)); target != nil {
				target.Unpark()
				target.Wake()
			}
		}),
		"stop0":      action(func(e *java.Env, a java.Args) { e.StopThread(a.Object(0), a.Object(1)) }),
		"resume0":    java.Nothing, // stop calls it, and no thread is ever suspended
		"getThreads": allThreads,
		"getStackTrace0": func(e *java.Env, a java.Args) java.Value {
			return stackTraces(e, []java.Handle{a.Object(0)})[0].Value()
		},
		"dumpThreads": func(e *java.Env, a java.Args) java.Value {
			threads := make([]java.Handle, e.Length(a.Object(0)))
			for i := range threads {
				threads[i] = e.Element(a.Object(0), i)
			}
			traces := stackTraces(e, threads)
			return java.NewArrayOf(e, e.BootClass("[Ljava/lang/StackTraceElement;"), traces, func(h java.Handle) java.Handle { return h }).Value()
		},
	}
}

// nextThreadID makes the counter from which the library numbers threads. It is called once.
func nextThreadID(e *java.Env, _ java.Args) java.Value {
	const firstAfterMain = 4
	counter := e.CMem.Alloc(8)
	if counter == 0 {
		e.Throw(class.OutOfMemoryError, "")
	}
	*mem.At[int64](counter) = firstAfterMain
	return java.Long(counter)
}

func scopedValueBindings(e *java.Env, _ java.Args) java.Value {
	for f := range e.FramesOfCurrent(e.Thread) {
		if m := f.Method; m.Name == "runWith" && m.Class.Loader.IsBoot() {
			bindings := java.Handle(f.Slot(1))
			if !bindings.IsNull() && e.ClassOf(bindings).Name == "java/lang/ScopedValue$Snapshot" {
				return bindings.Value()
			}
		}
	}
	return java.Null.Value()
}

func allThreads(e *java.Env, _ java.Args) java.Value {
	var threads []java.Handle
	e.StopTheWorld(func() {
		for _, t := range e.LiveThreads() {
			threads = append(threads, e.NewHandle(t.Carrier))
		}
	})
	return java.NewArrayOf(e, e.BootClass("java/lang/Thread"), threads, func(h java.Handle) java.Handle { return h }).Value()
}

// stackTraces returns a StackTraceElement[] for each Thread that is alive, and Null for the others.
func stackTraces(e *java.Env, threads []java.Handle) []java.Handle {
	snapshots := make([][]java.Point, len(threads))
	e.StopTheWorld(func() {
		for i, object := range threads {
			if t := e.EnvOf(object); t != nil {
				snapshots[i] = e.Snapshot(t.Thread)
			} else {
				snapshots[i] = e.SnapshotVirtual(object)
			}
		}
	})
	defer e.EndSnapshot(slices.Concat(snapshots...))
	traces := make([]java.Handle, len(threads))
	for i, points := range snapshots {
		if points != nil {
			traces[i] = e.NewElements(points)
		}
	}
	return traces
}

// scopeMethods closes shared memory sessions. The session is already marked as closed, so it is
// enough to wait until no thread is in the middle of an access that has passed its check.
func scopeMethods() java.Methods {
	return java.Methods{"registerNatives": java.Nothing, "closeScope0": func(e *java.Env, a java.Args) java.Value {
		for busy := true; busy; runtime.Gosched() {
			e.StopTheWorld(func() {
				busy = slices.ContainsFunc(e.LiveThreads(), func(t *java.Env) bool { return t != e && isAccessing(t, a.Object(1).Ref()) })
			})
		}
		return java.Bool(true)
	}}
}

func isAccessing(t *java.Env, session ref.Ref) (found bool) {
	for f := range t.Frames() {
		if f.Method.Class.Name == "jdk/internal/misc/ScopedMemoryAccess" && !strings.HasPrefix(f.Method.Name, "closeScope") {
			found = found || f.IsOptimized() // it is not known for which session
			f.EachRef(func(slot *ref.Ref) { found = found || *slot == session })
		}
	}
	return found
}
