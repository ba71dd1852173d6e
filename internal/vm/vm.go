// Package vm wires the parts of a virtual machine together, boots the JDK on them and shuts down.
package vm

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classpath"
	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/host"
	"github.com/tare-vm/tare/internal/interp"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/jimage"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// The parts of the one reservation outside the heap. Together they stay under 2 GiB, so that
// generated code reaches all of them relative to itself.
const (
	classSpaceSize = heap.ClassSpaceSize
	rootSpaceSize  = 512 * mem.MiB
	maxCodeSpace   = 504 * mem.MiB
)

// VM is one Java virtual machine.
type VM struct {
	runtime     java.Runtime
	interpreter interp.Interpreter
	log         *logger
	exited      chan int
	crashed     sync.Once
	observers   observers
}

// New reserves the memory of a VM. Nothing runs until Run.
func New(o *options.Options, j *jdk.JDK) (*VM, error) { return assemble(o, j, nil) }

func assemble(o *options.Options, j *jdk.JDK, h *host.Host) (*VM, error) {
	v := &VM{log: newLogger(h), exited: make(chan int, 1)}
	r := &v.runtime
	r.Options, r.JDK, r.Engine, r.Halt, r.Crash = o, j, &v.interpreter, v.halt, v.crash
	r.Started, r.Host = v.log.start, h
	codeSpace, err := v.makeRegistry()
	if err != nil {
		return nil, err
	}
	r.VerboseClass.Store(o.VerboseClass)
	line := v.log.to(o.LogOutputs.Class, "class,load")
	r.Classes.OnDefine = func(c *class.Class, source string) {
		if r.VerboseClass.Load() {
			line(c.String() + " source: " + source)
		}
	}
	if o.Execution != options.InterpretOnly && o.StopAtLevel > 0 {
		if err := v.addCompiler(codeSpace); err != nil {
			return nil, err
		}
	}
	r.LogValueBased = v.log.to("", "valuebasedclasses")
	registerNatives(r)
	if err := v.startObserving(); err != nil {
		return nil, err
	}
	return v, v.log.err
}

// makeRegistry sets up all that loading a class needs, and returns the room that it has left for code.
func (v *VM) makeRegistry() (codeSpace mem.Range, err error) {
	r := &v.runtime
	o, j, h := r.Options, r.JDK, r.Host
	if r.Image, err = jimage.Open(filepath.Join(j.Home, "lib", "modules")); err != nil {
		return codeSpace, err
	}
	h.OnRelease(r.Image.Close)
	codeSpaceSize := mem.AlignUp(min(o.CodeCacheSize, maxCodeSpace), 64*mem.KiB)
	spaces, err := mem.Reserve(classSpaceSize+rootSpaceSize+codeSpaceSize, mem.ReadWrite)
	if err != nil {
		return codeSpace, fmt.Errorf("no room for class metadata: %w", err)
	}
	classSpace, rest := spaces.Cut(classSpaceSize)
	rootSpace, codeSpace := rest.Cut(rootSpaceSize)
	if err := v.makeHeap(classSpace, rootSpace); err != nil {
		spaces.Unmap()
		return codeSpace, err
	}
	r.World = thread.NewWorld(r.Heap, r.Collector)
	bootPath := classpath.NewBoot(r.Image, o.BootAppend, o.Patches)
	h.OnRelease(func() {
		bootPath.Close()
		r.CMem.Close()
		r.World.Release()
		r.Collector.Close()
		r.Heap.Release()
		spaces.Unmap()
	})
	r.Classes = class.NewRegistry(class.Config{
		Heap: r.Heap, Collector: r.Collector, Values: v.valueConfig(), Names: v.nameConfig(),
		FindBoot: withBuiltIns(bootPath),
		Release:  j.Release, Preview: o.EnablePreview, WatchValueBased: o.LockedAtBirth || o.DiagnoseValueBasedSync != 0,
		VerifyJDK: o.Verify == options.VerifyAll, VerifyOthers: o.Verify != options.VerifyNone,
		Countdown: math.MaxInt32, FastMath: o.LibmIntrinsic,
	})
	return codeSpace, nil
}

func (v *VM) makeHeap(classSpace, rootSpace mem.Range) (err error) {
	r, o := &v.runtime, v.runtime.Options
	r.Heap, err = heap.Reserve(heap.Config{
		Max: o.MaxHeap, Compressed: o.CompressedOops, Fixnums: o.Fixnums, Headerless: o.Headerless, Alignment: o.Alignment,
		MinBase: mem.Addr(o.HeapBaseMinAddress), Classes: classSpace.Start,
	})
	if err != nil {
		return err
	}
	if o.LogCoops {
		line := v.log.to(o.LogOutputs.Coops, "gc,heap,coops")
		for _, text := range r.Heap.Describe() {
			line(text)
		}
	}
	config := gc.Config{
		Initial: o.InitialHeap, Workers: cmp.Or(o.CollectorThreads, o.Processors), Stress: o.StressGC, Verify: o.VerifyHeap, RootSpace: rootSpace,
		Reserve:      o.DeoptimizationReserve,
		Roots:        func(visit func(*ref.Ref)) { r.World.EachRoot(visit); r.Classes.EachIndexed(visit) },
		ActiveGroups: func(visit func(heap.Group)) { r.World.EachActiveGroup(visit) },
		ClassName:    func(index heap.ClassIndex) string { return r.Classes.ClassAt(index).Name },
	}
	r.VerboseGC.Store(o.LogGC)
	line := v.log.to(o.LogOutputs.GC, "gc")
	config.Log = func(text string) {
		if r.VerboseGC.Load() {
			line(text)
		}
	}
	r.Collector = gc.New(r.Heap, config)
	return nil
}
