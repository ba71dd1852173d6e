// Package management supplies the natives behind the platform's management beans.
//
// Invariant: a figure is measured, or the bean says that it is unsupported.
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
	"github.com/tare-vm/tare/internal/options"
)

const (
	basic    = "sun/management/"
	extended = "com/sun/management/internal/"
)

// Register adds the package's natives.
func Register(r *java.Runtime) {
	m, times, add := new(memory), new(threadTimes), r.Natives.Add
	add(basic+"VMManagementImpl", vmManagement)
	add(basic+"ClassLoadingImpl", func() java.Methods { return java.Methods{"setVerboseClass": sets(&r.VerboseClass)} })
	add(basic+"VMManagementImpl", times.switchMethods)
	add(basic+"ThreadImpl", threadBean)
	add(basic+"ThreadImpl", times.methods)
	add(basic+"MemoryImpl", func() java.Methods { return m.memoryBean(r) })
	add(basic+"MemoryManagerImpl", m.managerBean)
	add(basic+"MemoryPoolImpl", m.poolBean)
	add(basic+"GarbageCollectorImpl", collectorBean)
	add(extended+"GarbageCollectorExtImpl", m.extendedCollectorBean)
	add(extended+"GcInfoBuilder", infoBuilder)
	add(extended+"OperatingSystemImpl", operatingSystemBean)
	add(extended+"Flag", flags)
	add(extended+"HotSpotDiagnostic", diagnosticBean)
	add(extended+"DiagnosticCommandImpl", commandBean)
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
			for _, feature := range [...]string{
				"objectMonitorUsage", "synchronizerUsage", "threadAllocatedMemory", "gcNotification",
				"currentThreadCpuTime", "otherThreadCpuTime", "remoteDiagnosticCommands",
			} {
				e.SetStatic(basic+"VMManagementImpl", feature+"Support", java.Bool(true))
			}
			return java.Void
		},
		"isThreadContentionMonitoringEnabled": no,
		"endAOTRecording":                     no, // none was begun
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

// writeable returns the place of each flag that may change while the VM runs. The library checks names and types first.
func writeable(o *options.Options) map[string]any {
	return map[string]any{
		"HeapDumpOnOutOfMemoryError": &o.HeapDumpOnOutOfMemoryError, "HeapDumpPath": &o.HeapDumpPath,
		"HeapDumpGzipLevel": &o.HeapDumpGzipLevel, "PrintClassHistogram": &o.PrintClassHistogram,
	}
}

func setFlag[T any](e *java.Env, written map[string]bool, name java.Handle, value T) java.Value {
	key := e.GoString(name)
	place, ok := writeable(e.Options)[key].(*T)
	if !ok {
		e.Throwf(java.IllegalArgument, "VM Option \"%s\" is not writeable", key)
	}
	e.StopTheWorld(func() { *place, written[key] = value, true })
	return java.Void
}

func flags() java.Methods {
	written := map[string]bool{} // it changes only while the world is stopped
	return java.Methods{
		"setBooleanValue": func(e *java.Env, a java.Args) java.Value { return setFlag(e, written, a.Object(0), a.Bool(1)) },
		"setStringValue": func(e *java.Env, a java.Args) java.Value {
			return setFlag(e, written, a.Object(0), posix.Encode(e, a.Object(1)))
		},
		"setLongValue": func(e *java.Env, a java.Args) java.Value {
			if level := a.Long(1); level < 0 || level > options.MaxGzipLevel { // the only number that is writeable
				e.Throwf(java.IllegalArgument, "%s error: value violates its flag's range.", e.GoString(a.Object(0)))
			}
			return setFlag(e, written, a.Object(0), int(a.Long(1)))
		},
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
					e.SetElement(a.Object(1), i, newFlag(e, all[place], written[all[place].Name]))
					found++
				}
			}
			return java.Int(found)
		},
	}
}

func newFlag(e *java.Env, f diagnose.Flag, written bool) (value java.Handle) {
	switch v := f.Value.(type) {
	case bool:
		value = e.Box(classfile.Boolean, java.Bool(v))
	case int64:
		value = e.Box(classfile.Long, java.Long(v))
	case string:
		value = posix.Decode(e, v)
	}
	origin := "DEFAULT"
	if written {
		origin = "MANAGEMENT"
	} else if slices.ContainsFunc(e.Options.InputArguments, func(argument string) bool { return flagSetBy(argument) == f.Name }) {
		origin = "VM_CREATION"
	}
	manageable := java.Bool(writeable(e.Options)[f.Name] != nil)
	return e.New(extended+"Flag", "(Ljava/lang/String;Ljava/lang/Object;ZZLcom/sun/management/VMOption$Origin;)V",
		e.NewString(f.Name).Value(), value.Value(), manageable, manageable, e.GetStatic("com/sun/management/VMOption$Origin", origin))
}

// flagSetBy returns the name of the flag that an argument sets, or "".
func flagSetBy(argument string) string {
	if setting, ok := strings.CutPrefix(argument, "-XX:"); ok {
		name, _, _ := strings.Cut(strings.TrimLeft(setting, "+-"), "=")
		return name
	}
	return map[string]string{"-Xmx": "MaxHeapSize", "-Xms": "InitialHeapSize", "-Xss": "ThreadStackSize"}[argument[:min(4, len(argument))]]
}
