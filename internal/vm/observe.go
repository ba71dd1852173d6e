package vm

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/cpuprofile"
	"github.com/tare-vm/tare/internal/diagnose"
	"github.com/tare-vm/tare/internal/heapdump"
	"github.com/tare-vm/tare/internal/java"
)

// observers is the state of what the flags ask to see of a run.
type observers struct {
	// newTimer is the compiler's, if there is one.
	newTimer cpuprofile.NewTimer
	profiler *cpuprofile.Profiler
	dumped   atomic.Bool
	finished sync.Once
}

// startObserving runs before any thread does.
func (v *VM) startObserving() (err error) {
	r := &v.runtime
	if r.OnOutOfMemory = v.dumpOnOutOfMemory; r.Options.CPUProfile != "" {
		v.observers.profiler, err = cpuprofile.Start(r, r.Options.CPUProfile, v.observers.newTimer)
	}
	return err
}

// dumpOnOutOfMemory dumps the heap at most once. A thread that runs out meanwhile waits for the dump.
func (v *VM) dumpOnOutOfMemory(e *java.Env, message string) {
	if dumped := &v.observers.dumped; e.Options.HeapDumpOnOutOfMemoryError && !dumped.Load() {
		e.StopTheWorld(func() {
			if !dumped.Swap(true) {
				heapdump.OnOutOfMemory(e, message, v.log.outputs[""])
			}
		})
	}
}

// finishObserving writes what is due at the end of a run. The caller is safe, or is no Java thread.
func (v *VM) finishObserving() {
	v.observers.finished.Do(func() {
		if profiler := v.observers.profiler; profiler != nil {
			if err := profiler.Save(); err != nil {
				_, _ = fmt.Fprintln(os.Stderr, "Tare warning:", err)
			}
		}
		if r := &v.runtime; r.Options.PrintClassHistogram && r.Known.Class != nil {
			diagnose.Visit(r, os.Stdout, func(e *java.Env) { diagnose.PrintHistogram(e, os.Stdout) })
		}
	})
}
