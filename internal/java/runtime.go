// Package java is how Go code works with Java: it makes and reads objects, calls methods, throws
// exceptions, initializes classes and starts threads. Natives, the interpreter and the launcher all
// go through an Env, which belongs to one thread.
//
// Objects move, so Go code holds them as Handles. A handle lasts until the native method that made
// it returns; a long loop ends its own early with Mark and Release. A ref.Ref, an address, or a slice
// from Elements is good only until the next safepoint: any allocation, call or blocking.
//
// A Java exception crosses Go code as a panic of type Thrown, which Try and the interpreter recover.
// So a function here that has no error result throws. Class names are internal ones: java/lang/String.
package java

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/cmem"
	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/host"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/jimage"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
	"github.com/tare-vm/tare/internal/thread"
)

// Runtime is what the threads of one VM share.
type Runtime struct {
	Options   *options.Options
	JDK       *jdk.JDK
	Image     *jimage.Image
	Heap      *heap.Heap
	Collector *gc.Collector
	Classes   *class.Registry
	World     *thread.World
	Engine    Engine
	Natives   Natives
	Known     Known
	CMem      cmem.Heap
	// Host is nil unless a Go program embeds the VM.
	Host *host.Host
	// Continuations is used only while there are virtual threads.
	Continuations Continuations
	Started       time.Time
	History       History
	// VerboseGC and VerboseClass turn the logs of collections and of loaded classes on and off.
	VerboseGC, VerboseClass atomic.Bool

	// LogValueBased takes the reports of -XX:DiagnoseSyncOnValueBasedClasses=2.
	LogValueBased func(string)
	// OnOutOfMemory, unless nil, hears of each OutOfMemoryError of the heap or the class space before it is thrown.
	OnOutOfMemory func(e *Env, message string)
	// OnDefine, unless nil, hears of each class that Java code has defined. It may run Java code.
	OnDefine func(e *Env, c *class.Class)
	// NewSampler, unless nil, starts the CPU profile of a thread.
	NewSampler func(e *Env) thread.Sampler
	// BeforeEnd writes what the flags ask for at the end of a run, once. The caller is safe, or is no Java thread.
	BeforeEnd func()
	// Halt ends the VM with an exit status. It does not return.
	Halt func(status int)
	// Crash reports a fault in the VM itself, which a thread has recovered, and halts.
	Crash func(e *Env, fault any)

	diagnosed    sync.Map // each Point that has been reported for locking a value-based object
	victims      victimTable
	stripes      [64]sync.Mutex // see access.exclusively
	interned     internTable
	names        atomic.Int32 // how many have been given
	threads      threadTable
	initializing initTable
	loaderMu     sync.Mutex
	outOfMemory  Global
	// referenceHandler is the thread that waits for cleared references.
	referenceHandler atomic.Pointer[Env]
	namedFields      namedFields
}

// Engine runs bytecode.
type Engine interface {
	// Call runs exactly m on the thread of e. If it throws, the throwable is left in e.Exception.
	Call(e *Env, m *class.Method, args []Value) (result uint64, thrown bool)
	// Forget drops all that names classes which are being unloaded. The world is stopped.
	Forget(dead []*class.Class)
	// Sweep may free code that no frame is in. The world is stopped.
	Sweep()
}

// Known holds the classes and field offsets that the VM uses all the time.
type Known struct {
	String, Class, Throwable *class.Class

	Backtrace, TraceDepth *class.Field // of Throwable

	StringValue, StringCoder mem.Offset
	MirrorClass              mem.Offset
	// A method handle's code is the MemberTarget of its HandleForm's FormEntry.
	HandleForm, FormEntry, MemberTarget mem.Offset
}

// Env is one thread's access to the VM. Only that thread calls its methods, unless one says otherwise.
type Env struct {
	*thread.Thread
	*Runtime
	World *thread.World // both of the above have it
	// Depth counts the calls from Go into Java that are in progress.
	Depth int
	// Number counts the threads of a VM from 1, in the order that they got their Thread objects.
	Number int64
	// Detour, if a native method sets it, replaces the return from the top frame.
	Detour Detour
	// Rebuilding says that the thread makes objects which the program has had all along, so they may use the reserve.
	Rebuilding bool
	// Daemon says that the VM does not wait for this thread.
	Daemon bool
	// Contentions and Waits count how often the thread has blocked on a monitor, and has waited.
	Contentions, Waits atomic.Int64

	scratch    [scratchSize / 8]uint64 // a buffer for a value on its way between containers
	defining   []*class.Class
	points     []Point // a buffer for stack traces
	traces     uint64  // how many the thread has made of itself
	traceCache *traceCache
	permit     atomic.Bool
	abort      *Abort
	stop       atomic.Pointer[Global] // what Thread.stop wants thrown
	creating   int                    // exceptions under construction
	exhausted  bool                   // an OutOfMemoryError is under construction
}

// Bootstrap loads the classes that the VM cannot work without. It runs no Java code.
func (e *Env) Bootstrap() error {
	if err := e.Classes.Bootstrap(e); err != nil {
		return err
	}
	var failed error
	load := func(name string) *class.Class {
		c, err := e.Classes.Boot.Load(e, name)
		if failed == nil {
			failed = err
		}
		return c
	}
	offset := func(name, field string) mem.Offset {
		if c := load(name); c != nil {
			return c.DeclaredField(field).Offset
		}
		return 0
	}
	e.Known = Known{
		String: load("java/lang/String"), Class: load("java/lang/Class"), Throwable: load("java/lang/Throwable"),
		StringValue: offset("java/lang/String", "value"), StringCoder: offset("java/lang/String", "coder"),
		MirrorClass:  offset("java/lang/Class", class.MirrorClassField),
		HandleForm:   offset("java/lang/invoke/MethodHandle", "form"),
		FormEntry:    offset("java/lang/invoke/LambdaForm", "vmentry"),
		MemberTarget: offset("java/lang/invoke/MemberName", class.TargetField),
	}
	if failed == nil {
		e.Known.Backtrace, e.Known.TraceDepth = mustField(e.Known.Throwable, "backtrace"), mustField(e.Known.Throwable, "depth")
	}
	return failed
}
