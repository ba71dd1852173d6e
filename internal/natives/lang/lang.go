// Package lang implements the native methods at the heart of java.lang: objects, classes, loaders,
// modules, threads, throwables and references.
package lang

import (
	"math"
	"os"
	"time"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/clock"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// Register adds the package's native methods.
func Register(r *java.Runtime) {
	for name, methods := range map[string]func() java.Methods{
		"java/lang/Object": objectMethods, "java/lang/System": systemMethods, "java/lang/Runtime": runtimeMethods,
		"java/lang/Class": classMethods, "jdk/internal/reflect/Reflection": reflectionMethods,
		"java/lang/ClassLoader": loaderMethods, "jdk/internal/loader/BootLoader": bootLoaderMethods,
		"jdk/internal/loader/NativeLibraries": libraryMethods, "java/lang/Module": moduleMethods,
		"java/lang/Thread": threadMethods, "jdk/internal/misc/ScopedMemoryAccess": scopeMethods,
		"java/lang/Throwable": throwableMethods, "java/lang/StackTraceElement": elementMethods,
		"java/lang/NullPointerException": nullPointerMethods,
		"java/lang/ref/Reference":        referenceMethods, "java/lang/ref/PhantomReference": referenceMethods,
		"jdk/internal/misc/VM": vmMethods, "jdk/internal/misc/CDS": sharingMethods,
	} {
		r.Natives.Add(name, methods)
	}
	add := func(class string, methods java.Methods) { r.Natives.Add(class, func() java.Methods { return methods }) }
	sameBits := func(_ *java.Env, a java.Args) java.Value { return java.Bits(a.Bits(0)) }
	add("java/lang/Float", java.Methods{"floatToRawIntBits": sameBits, "intBitsToFloat": sameBits})
	add("java/lang/Double", java.Methods{"doubleToRawLongBits": sameBits, "longBitsToDouble": sameBits})
	add("java/lang/Long", java.Methods{"valueOf": boxAsLibrary})
	add("java/lang/String", java.Methods{"intern": func(e *java.Env, a java.Args) java.Value { return e.InternString(a.Object(0)).Value() }})
	add("java/lang/StringUTF16", java.Methods{"isBigEndian": java.Returns(java.Bool(false))})
	add("java/util/concurrent/atomic/AtomicLong", java.Methods{"VMSupportsCS8": java.Returns(java.Bool(true))})
	add("jdk/internal/misc/PreviewFeatures", java.Methods{"isPreviewEnabled": java.Returns(java.Bool(r.Options.EnablePreview))})
	add("java/lang/ref/Finalizer", java.Methods{
		"isFinalizationEnabled": java.Returns(java.Bool(!r.Options.DisableFinalization)), "reportComplete": java.Nothing,
	})
	add("java/lang/Shutdown", java.Methods{"beforeHalt": java.Nothing, "halt0": action(func(e *java.Env, a java.Args) {
		status := int(a.Int(0))
		e.EnterSafe()
		e.Halt(status)
	})})
}

// boxAsLibrary is Long.valueOf for a class that probes the cache: a box outside it is a new object.
func boxAsLibrary(e *java.Env, a java.Args) java.Value {
	n := a.Long(0)
	box := e.Box(classfile.Long, java.Long(n))
	if n != int64(int8(n)) {
		box = e.Materialize(box)
	}
	return box.Value()
}

// action makes a native method that has no result.
func action(f func(e *java.Env, a java.Args)) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		f(e, a)
		return java.Void
	}
}

// millis converts a timeout that is not negative, saturating.
func millis(n int64) time.Duration {
	return time.Duration(min(n, int64(math.MaxInt64/time.Millisecond))) * time.Millisecond
}

func checkTimeout(e *java.Env, n int64) int64 {
	if n < 0 {
		e.Throw(java.IllegalArgument, "timeout value is negative")
	}
	return n
}

func identityHash(e *java.Env, a java.Args) java.Value {
	return java.Int(e.IdentityHash(a.Object(0).Ref()))
}

func objectMethods() java.Methods {
	wait := action(func(e *java.Env, a java.Args) {
		timeout := thread.Forever
		if checkTimeout(e, a.Long(1)) > 0 {
			timeout = millis(a.Long(1))
		}
		e.WaitOn(a.Object(0), timeout)
	})
	return java.Methods{
		"getClass":  func(e *java.Env, a java.Args) java.Value { return e.Mirror(e.ClassOf(a.Object(0))).Value() },
		"hashCode":  identityHash,
		"notify":    action(func(e *java.Env, a java.Args) { e.NotifyOn(a.Object(0), false) }),
		"notifyAll": action(func(e *java.Env, a java.Args) { e.NotifyOn(a.Object(0), true) }),
		"wait":      wait,
		"wait0":     wait,
		"clone": func(e *java.Env, a java.Args) java.Value {
			if c := e.ClassOf(a.Object(0)); !c.Cloneable {
				e.Throw("java/lang/CloneNotSupportedException", c.String())
			}
			return e.Clone(e.Materialize(a.Object(0))).Value()
		},
	}
}

func systemMethods() java.Methods {
	setStream := func(name string) java.Native {
		return action(func(e *java.Env, a java.Args) { e.SetStatic("java/lang/System", name, a.Object(0).Value()) })
	}
	return java.Methods{
		"registerNatives":   java.Nothing,
		"setIn0":            setStream("in"),
		"setOut0":           setStream("out"),
		"setErr0":           setStream("err"),
		"identityHashCode":  identityHash,
		"arraycopy":         arraycopy,
		"currentTimeMillis": func(*java.Env, java.Args) java.Value { return java.Long(time.Now().UnixMilli()) },
		"nanoTime":          func(*java.Env, java.Args) java.Value { return java.Long(clock.Nanos()) },
		"mapLibraryName": func(e *java.Env, a java.Args) java.Value {
			return e.NewString("lib" + e.Symbol(e.NotNull(a.Object(0))) + ".so").Value()
		},
	}
}

func runtimeMethods() java.Methods {
	return java.Methods{
		"availableProcessors": func(e *java.Env, _ java.Args) java.Value { return java.Int(e.Options.Processors) },
		"maxMemory":           func(e *java.Env, _ java.Args) java.Value { return java.Long(e.Heap.Max()) },
		"totalMemory":         func(e *java.Env, _ java.Args) java.Value { return java.Long(e.Collector.Committed()) },
		"freeMemory": func(e *java.Env, _ java.Args) java.Value {
			e.RetireBuffer() // so that the answer counts this thread's objects exactly
			return java.Long(max(0, int64(e.Collector.Committed())-int64(e.Collector.Used())))
		},
		"gc": action(func(e *java.Env, _ java.Args) {
			if !e.Options.DisableExplicitGC {
				e.CollectFully("System.gc()")
			}
		}),
	}
}

func vmMethods() java.Methods {
	id := func(get func() int) java.Native {
		return func(*java.Env, java.Args) java.Value { return java.Long(get()) }
	}
	return java.Methods{
		"initialize": java.Nothing,
		"getuid":     id(os.Getuid), "geteuid": id(os.Geteuid), "getgid": id(os.Getgid), "getegid": id(os.Getegid),
		"getRuntimeArguments": func(e *java.Env, _ java.Args) java.Value { return e.NewStrings(e.Options.InputArguments).Value() },
		"getNanoTimeAdjustment": func(_ *java.Env, a java.Args) java.Value {
			now := time.Now()
			if seconds := now.Unix() - a.Long(0); seconds > -1<<32 && seconds < 1<<32 {
				return java.Long(seconds*int64(time.Second) + int64(now.Nanosecond()))
			}
			return java.Long(-1)
		},
		"latestUserDefinedLoader0": func(e *java.Env, _ java.Args) java.Value {
			for f := range e.Frames() {
				if c := f.Method.Class; !c.Loader.Privileged && !c.IsAccessor() {
					return java.Handle(c.Loader.Object).Value()
				}
			}
			return java.Null.Value()
		},
	}
}

// sharingMethods answers for a VM that has no class data sharing archive and is not writing one.
func sharingMethods() java.Methods {
	no := java.Returns(java.Int(0))
	return java.Methods{
		"getCDSConfigStatus": no, "isDumpingArchive0": no, "isDumpingClassList0": no, "isSharingEnabled0": no,
		"needsClassInitBarrier0": no, "getRandomSeedForDumping": no,
		"initializeFromArchive": java.Nothing, "logLambdaFormInvoker": java.Nothing,
	}
}

func referenceMethods() java.Methods {
	return java.Methods{
		// The first updates of JDK 25 read the field in Java.
		"get0": func(e *java.Env, a java.Args) java.Value { return e.Get(a.Object(0), "referent") },
		"refersTo0": func(e *java.Env, a java.Args) java.Value {
			return java.Bool(e.Get(a.Object(0), "referent").Object().Is(a.Object(1)))
		},
		"clear0":                      action(func(e *java.Env, a java.Args) { e.Set(a.Object(0), "referent", java.Null.Value()) }),
		"waitForReferencePendingList": action(func(e *java.Env, _ java.Args) { e.AwaitPendingReferences() }),
		"hasReferencePendingList":     func(e *java.Env, _ java.Args) java.Value { return java.Bool(!e.PendingReferences().IsNull()) },
		"getAndClearReferencePendingList": func(e *java.Env, _ java.Args) java.Value {
			list := e.NewHandle(e.PendingReferences().Ref())
			e.Heap.Store(e.Collector.PendingList(), ref.Null)
			return list.Value()
		},
	}
}
