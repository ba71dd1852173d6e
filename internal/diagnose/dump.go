package diagnose

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
)

// DumpOnQuit prints a thread dump, and the histogram if the flags ask for it, to out at each SIGQUIT, until stop is called.
func DumpOnQuit(r *java.Runtime, out io.Writer) (stop func()) {
	quit := make(chan os.Signal, 1)
	signal.Notify(quit, syscall.SIGQUIT)
	go func() {
		for range quit {
			Visit(r, out, func(e *java.Env) {
				var dump string
				e.StopTheWorld(func() { dump = ThreadDump(e, Detail{Heap: true}) })
				_, _ = io.WriteString(out, dump) // there is nowhere else to complain
				if e.Options.PrintClassHistogram {
					PrintHistogram(e, out)
				}
			})
		}
	}()
	return func() {
		signal.Stop(quit)
		close(quit)
	}
}

// Visit runs f on a new thread that has no Thread object, or says on out why it cannot.
func Visit(r *java.Runtime, out io.Writer, f func(e *java.Env)) {
	e, err := r.Attach(0)
	if err != nil {
		_, _ = fmt.Fprintln(out, "No report:", err)
		return
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(false)) // the goroutine may be a Go program's own
	e.Run(func() { f(e) })
}

// report is a text under construction.
type report struct {
	strings.Builder
	e *java.Env
}

func (r *report) line(format string, args ...any) { fmt.Fprintf(&r.Builder, format+"\n", args...) }

// Detail says what a thread dump has besides stacks, monitors and deadlocks.
type Detail struct{ Heap, Synchronizers, Allocated bool }

// ThreadDump describes all threads and their deadlocks, in the layout that tools expect of HotSpot.
// The world is stopped.
func ThreadDump(e *java.Env, detail Detail) string {
	r := &report{e: e}
	r.line("%s\nFull thread dump %s:\n", time.Now().Format(time.DateTime), describeVM(e.Runtime))
	threads := Threads(e)
	var held map[*Thread][]java.Handle
	if detail.Synchronizers {
		held = Synchronizers(e, threads)
	}
	for _, t := range threads {
		t.Trace(e, cmp.Or(e.Options.MaxStackTraceDepth, math.MaxInt))
		r.heading(t, detail)
		r.stack(t)
		r.line("")
		if detail.Synchronizers {
			r.synchronizers(held[t])
		}
	}
	cycles := Deadlocks(threads, true)
	for _, cycle := range cycles {
		r.deadlock(cycle)
	}
	if len(cycles) == 1 {
		r.line("Found 1 deadlock.\n")
	} else if len(cycles) > 1 {
		r.line("Found %d deadlocks.\n", len(cycles))
	}
	if detail.Heap {
		r.line("Heap")
		r.heap()
		r.line("")
	}
	return r.String()
}

func (r *report) synchronizers(held []java.Handle) {
	r.line("   Locked ownable synchronizers:")
	for _, object := range held {
		r.line("\t- <%s> (a %s)", r.address(object), r.kind(object))
	}
	if len(held) == 0 {
		r.line("\t- None")
	}
	r.line("")
}

func describeVM(r *java.Runtime) string {
	mode := map[options.Execution]string{options.Mixed: "mixed", options.InterpretOnly: "interpreted", options.CompileFirst: "compiled"}
	return fmt.Sprintf("Tare 64-Bit VM (%s-tare %s mode)", r.JDK.Version, mode[r.Options.Execution])
}

func (r *report) name(t *Thread) string { return r.e.GoString(r.e.Get(t.Object, "name").Object()) }

// heading has the thread's own number where HotSpot has the system's: a goroutine has no lasting one.
func (r *report) heading(t *Thread, detail Detail) {
	e, daemon, allocated := r.e, "", ""
	if detail.Allocated {
		allocated = fmt.Sprintf(" allocated=%dK", t.Env.AllocatedBytes()/mem.KiB)
	}
	if t.Env.Daemon {
		daemon = " daemon"
	}
	condition, state := describeStatus(t.Status)
	r.line(`"%s" #%d%s prio=%d os_prio=0%s tid=0x%016x nid=%#x %s  [0x%016x]`, r.name(t), e.Get(t.Object, "tid").Long(), daemon,
		e.Get(e.ThreadFields(t.Object), "priority").Int(), allocated, t.Env.ID(), t.Env.Number, condition, t.Env.FP)
	r.line("   java.lang.Thread.State: %s", state)
}

func describeStatus(s java.Status) (condition, state string) {
	state = "WAITING"
	if s&timedBit != 0 {
		state = "TIMED_WAITING"
	}
	switch {
	case s == java.Blocked:
		return "waiting for monitor entry", "BLOCKED (on object monitor)"
	case s&inWaitBit != 0:
		return "in Object.wait()", state + " (on object monitor)"
	case s&parkedBit != 0:
		return "waiting on condition", state + " (parking)"
	case s&sleepingBit != 0:
		return "waiting on condition", state + " (sleeping)"
	}
	return "runnable", "RUNNABLE"
}

func (r *report) stack(t *Thread) {
	verbs := [...]string{Entering: "waiting to lock", Reentering: "waiting to re-lock in wait()", InWaitSet: "waiting on", Parked: "parking to wait for "}
	lock := func(verb string, object java.Handle) {
		r.line("\t- %s <%s> (a %s)", verb, r.address(object), r.kind(object))
	}
	for depth, p := range t.Frames {
		r.line("\tat %s", r.e.DescribePoint(p))
		if depth == 0 && t.Wait != NotWaiting {
			lock(verbs[t.Wait], t.Awaited)
		}
		for _, m := range t.Monitors {
			if m.Depth == depth {
				lock("locked", m.Object)
			}
		}
	}
}

// address returns where an object is, or the bits of an immediate.
func (r *report) address(object java.Handle) string {
	at := mem.Addr(object.Ref())
	if !r.e.Heap.IsImmediate(object.Ref()) {
		at = r.e.Address(object)
	}
	return fmt.Sprintf("0x%016x", at)
}

func (r *report) kind(object java.Handle) string {
	c := r.e.ClassOf(object)
	if c == r.e.Known.Class {
		return fmt.Sprintf("%s for %s", c, r.e.Reflected(object))
	}
	return c.String()
}

func (r *report) deadlock(cycle []*Thread) {
	r.line("Found one Java-level deadlock:\n=============================")
	for _, t := range cycle {
		r.line(`"%s":`, r.name(t))
		if at, c := r.address(t.Awaited), r.e.ClassOf(t.Awaited); t.Wait == Parked {
			r.line("  waiting for ownable synchronizer %s, (a %s),", at, c)
		} else {
			r.line("  waiting to lock monitor %s (object %s, a %s),", at, at, c)
		}
		r.line("  which is held by \"%s\"\n", r.name(t.Owner))
	}
	r.line("Java stack information for the threads listed above:\n===================================================")
	for _, t := range cycle {
		r.line(`"%s":`, r.name(t))
		r.stack(t)
	}
	r.line("")
}

func (r *report) heap() {
	e := r.e
	usage, stats := e.HeapUsage(), e.Collector.Stats()
	defined, unloaded := e.Classes.Counts()
	r.line(" heap  max %dK, total %dK, used %dK [0x%016x, 0x%016x)",
		e.Heap.Max()/mem.KiB, usage.Committed/mem.KiB, usage.Used/mem.KiB, e.Heap.Objects.Start, e.Heap.Objects.End)
	r.line("  %d young collections in %v, %d full collections in %v", stats.YoungCount, stats.YoungTime, stats.FullCount, stats.FullTime)
	r.line(" class space  used %dK, %d classes", e.Classes.Arena.Used()/mem.KiB, defined-unloaded)
}
