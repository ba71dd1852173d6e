package vm

import (
	"fmt"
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
	misnamed *misnamed
	dumped   atomic.Bool
	finished sync.Once
}

// startObserving runs before any thread does.
func (v *VM) startObserving() (err error) {
	r := &v.runtime
	r.OnOutOfMemory, r.BeforeEnd = v.dumpOnOutOfMemory, v.finishObserving
	v.observers.misnamed = watchValueNames(r)
	if r.Options.CPUProfile != "" {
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

func (v *VM) finishObserving() {
	v.observers.finished.Do(func() {
		if profiler := v.observers.profiler; profiler != nil {
			if err := profiler.Save(); err != nil {
				v.warn(err.Error())
			}
		}
		if misnamed := v.observers.misnamed; misnamed != nil {
			misnamed.report(v.warn)
		}
		if r, out := &v.runtime, v.log.outputs[""]; r.Options.PrintClassHistogram && r.Known.Class != nil && !r.World.HasEnded() {
			diagnose.Visit(r, out, func(e *java.Env) { diagnose.PrintHistogram(e, out) })
		}
	})
}

func (v *VM) warn(text string) { _, _ = fmt.Fprintln(v.log.outputs["stderr"], "Tare warning:", text) }
