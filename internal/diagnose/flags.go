package diagnose

import (
	"strconv"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
)

// Flag is a setting of the VM under HotSpot's name for it.
type Flag struct {
	Name  string
	Value any // a bool, an int64 or a string
}

// Flags returns the settings in force, and the facts about Tare that libraries ask HotSpot's flags for.
func Flags(r *java.Runtime) []Flag {
	o := r.Options
	limit, _ := o.Property("sun.nio.MaxDirectMemorySize")
	direct, _ := strconv.ParseInt(limit, 10, 64) // 0 stands for the default
	return []Flag{
		{"MaxHeapSize", int64(r.Heap.Max())},
		{"InitialHeapSize", int64(o.InitialHeap)},
		{"MaxDirectMemorySize", direct},
		{"ThreadStackSize", int64(o.StackSize / mem.KiB)},
		{"ActiveProcessorCount", int64(o.Processors)},

		{"UseCompressedOops", r.Heap.Narrow},
		{"ObjectAlignmentInBytes", int64(r.Heap.Alignment)},
		{"HeapBaseMinAddress", int64(o.HeapBaseMinAddress)},
		{"UseFixnums", r.Heap.HasImmediates()},
		{"UseCompressedClassPointers", true},
		{"CompactStrings", true},

		{"UseCompiler", o.Execution != options.InterpretOnly},
		{"UseInterpreter", o.Execution != options.CompileFirst},
		{"TieredCompilation", o.Execution != options.InterpretOnly},
		{"TieredStopAtLevel", int64(o.StopAtLevel)},
		{"PrintCompilation", o.PrintCompilation},
		{"PrintAssembly", o.PrintAssembly},

		{"UseSerialGC", false}, {"UseParallelGC", false}, {"UseG1GC", false}, {"UseZGC", false}, {"UseShenandoahGC", false},
		{"StressGC", o.StressGC},
		{"VerifyHeap", o.VerifyHeap},
		{"DisableExplicitGC", o.DisableExplicitGC},
		{"ExplicitGCInvokesConcurrent", false},
		{"ExitOnOutOfMemoryError", o.ExitOnOutOfMemoryError},
		{"HeapDumpOnOutOfMemoryError", o.HeapDumpOnOutOfMemoryError},
		{"HeapDumpPath", o.HeapDumpPath},
		{"HeapDumpGzipLevel", int64(o.HeapDumpGzipLevel)},
		{"PrintClassHistogram", o.PrintClassHistogram},
		{"CPUProfile", o.CPUProfile},

		{"ShowCodeDetailsInExceptionMessages", o.ShowCodeDetailsInExceptionMessages},
		{"MaxJavaStackTraceDepth", int64(o.MaxStackTraceDepth)},
		{"ReduceSignalUsage", o.ReduceSignalUsage},
		{"ErrorFile", o.ErrorFile},
	}
}
