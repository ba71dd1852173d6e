// Package management supplies the natives behind the platform's management beans.
//
// Invariant: a figure is measured, or the bean says that it is unsupported. A goroutine moves between
// system threads, so there is no CPU time for a thread.
package management

import (
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/diagnose"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

const (
	basic    = "sun/management/"
	extended = "com/sun/management/internal/"
)

// Register adds the package's natives.
func Register(r *java.Runtime) {
	m, add := new(memory), r.Natives.Add
	add(basic+"VMManagementImpl", vmManagement)
	add(basic+"ClassLoadingImpl", func() java.Methods { return java.Methods{"setVerboseClass": sets(&r.VerboseClass)} })
	add(basic+"ThreadImpl", threadBean)
	add(basic+"MemoryImpl", func() java.Methods { return m.memoryBean(r) })
	add(basic+"MemoryManagerImpl", m.managerBean)
	add(basic+"MemoryPoolImpl", m.poolBean)
	add(basic+"GarbageCollectorImpl", collectorBean)
	add(extended+"GarbageCollectorExtImpl", m.extendedCollectorBean)
	add(extended+"GcInfoBuilder", infoBuilder)
	add(extended+"OperatingSystemImpl", operatingSystemBean)
	add(extended+"Flag", flags)
	add("jdk/internal/vm/ThreadSnapshot", threadSnapshot)
	add("sun/rmi/transport/GC", remoteCollector)
}

// sets returns a native that stores its last argument.
func sets(flag *atomic.Bool) java.Native {
	return func(_ *java.Env, a java.Args) java.Value {
		flag.Store(a.Bool(a.Len() - 1))
		return java.Void
	}
}

// figure returns a native whose result is an int or a long.
func figure(get func(e *java.Env) int64) java.Native {
	return func(e *java.Env, _ java.Args) java.Value { return java.Long(get(e)) }
}

func vmManagement() java.Methods {
	no := java.Returns(java.Bool(false))
	return java.Methods{
		"getVersion0": func(e *java.Env, _ java.Args) java.Value { return e.NewString("4.0").Value() },
		"initOptionalSupportFields": func(e *java.Env, _ java.Args) java.Value {
			for _, feature := range [...]string{"objectMonitorUsage", "synchronizerUsage", "threadAllocatedMemory", "gcNotification"} {
				e.SetStatic(basic+"VMManagementImpl", feature+"Support", java.Bool(true))
			}
			return java.Void
		},
		"isThreadContentionMonitoringEnabled": no,
		"endAOTRecording":                     no, // none was begun
		"isThreadCpuTimeEnabled":              no,
		"isThreadAllocatedMemoryEnabled":      java.Returns(java.Bool(true)),

		"getVerboseClass": func(e *java.Env, _ java.Args) java.Value { return java.Bool(e.VerboseClass.Load()) },
		"getVerboseGC":    func(e *java.Env, _ java.Args) java.Value { return java.Bool(e.VerboseGC.Load()) },
		"getVmArguments0": func(e *java.Env, _ java.Args) java.Value { return posix.DecodeAll(e, e.Options.InputArguments).Value() },

		"getProcessId":           figure(func(*java.Env) int64 { return int64(os.Getpid()) }),
		"getAvailableProcessors": figure(func(e *java.Env) int64 { return int64(e.Options.Processors) }),
		"getStartupTime":         figure(func(e *java.Env) int64 { return e.Started.UnixMilli() }),
		"getUptime0":             figure(func(e *java.Env) int64 { return time.Since(e.Started).Milliseconds() }),
		"getTotalThreadCount":    figure(func(e *java.Env) int64 { return e.ThreadCounts(false).Started }),
		"getLiveThreadCount":     figure(func(e *java.Env) int64 { return e.ThreadCounts(false).Live }),
		"getPeakThreadCount":     figure(func(e *java.Env) int64 { return e.ThreadCounts(false).Peak }),
		"getDaemonThreadCount":   figure(func(e *java.Env) int64 { return e.ThreadCounts(false).Daemons }),
		"getTotalClassCount": figure(func(e *java.Env) int64 {
			defined, _ := e.Classes.Counts()
			return int64(defined)
		}),
		"getUnloadedClassCount": figure(func(e *java.Env) int64 {
			_, unloaded := e.Classes.Counts()
			return int64(unloaded)
		}),
	}
}

// flags has no setters: no flag is writeable, and the library checks that first.
func flags() java.Methods {
	return java.Methods{
		"initialize":           java.Nothing,
		"getInternalFlagCount": figure(func(e *java.Env) int64 { return int64(len(diagnose.Flags(e.Runtime))) }),
		"getAllFlagNames": func(e *java.Env, _ java.Args) java.Value {
			return java.NewArrayOf(e, e.Known.String, diagnose.Flags(e.Runtime), func(f diagnose.Flag) java.Handle { return e.NewString(f.Name) }).Value()
		},
		"getFlags": func(e *java.Env, a java.Args) java.Value {
			all, names, found := diagnose.Flags(e.Runtime), a.Object(0), 0
			for i := range int(a.Int(2)) {
				place := i
				if !names.IsNull() {
					name := e.GoString(e.Element(names, i))
					place = slices.IndexFunc(all, func(f diagnose.Flag) bool { return f.Name == name })
				}
				if place >= 0 {
					e.SetElement(a.Object(1), i, newFlag(e, all[place]))
					found++
				}
			}
			return java.Int(found)
		},
	}
}

func newFlag(e *java.Env, f diagnose.Flag) (value java.Handle) {
	switch v := f.Value.(type) {
	case bool:
		value = e.Box(classfile.Boolean, java.Bool(v))
	case int64:
		value = e.Box(classfile.Long, java.Long(v))
	case string:
		value = posix.Decode(e, v)
	}
	origin := "DEFAULT"
	if slices.ContainsFunc(e.Options.InputArguments, func(argument string) bool { return flagSetBy(argument) == f.Name }) {
		origin = "VM_CREATION"
	}
	return e.New(extended+"Flag", "(Ljava/lang/String;Ljava/lang/Object;ZZLcom/sun/management/VMOption$Origin;)V",
		e.NewString(f.Name).Value(), value.Value(), java.Bool(false), java.Bool(false), e.GetStatic("com/sun/management/VMOption$Origin", origin))
}

// flagSetBy returns the name of the flag that an argument sets, or "".
func flagSetBy(argument string) string {
	if setting, ok := strings.CutPrefix(argument, "-XX:"); ok {
		name, _, _ := strings.Cut(strings.TrimLeft(setting, "+-"), "=")
		return name
	}
	return map[string]string{"-Xmx": "MaxHeapSize", "-Xms": "InitialHeapSize", "-Xss": "ThreadStackSize"}[argument[:min(4, len(argument))]]
}
