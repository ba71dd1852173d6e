package java

import (
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

const threadClass = "java/lang/Thread"

// Status is the value of a Thread's threadStatus field, in the bits of the JVM tool interface.
type Status int32

// The statuses.
const (
	Unstarted    Status = 0
	Terminated   Status = 0x002
	Runnable     Status = 0x005
	Blocked      Status = 0x401
	Sleeping     Status = 0x0e1
	Waiting      Status = 0x191
	Parked       Status = 0x291
	indefinitely Status = 0x010
	withTimeout  Status = 0x020
)

func timed(s Status, timeout time.Duration) Status {
	if timeout == thread.Forever {
		return s
	}
	return s.Timed()
}

// Timed returns the form of a way to wait that has a timeout.
func (s Status) Timed() Status { return s&^indefinitely | withTimeout }

// threadTable lists the threads that have a Thread object, by the number in its eetop field.
type threadTable struct {
	mu     sync.RWMutex
	live   map[int64]*Env
	counts ThreadCounts
	waiter *Env // waits for the last thread that is no daemon

	holder, status, interrupted, id *class.Field
}

// ThreadCounts sums up a VM's threads.
type ThreadCounts struct{ Live, Daemons, Peak, Started int64 }

// stackScale makes up for frames that are larger than the optimized ones that -Xss is chosen for.
const stackScale = 2

// Attach returns a new thread of the VM with no Thread object yet. A stack size of 0 is the default.
func (r *Runtime) Attach(stackSize uint64) (*Env, error) {
	const least, most = 128 * mem.KiB, mem.GiB
	if stackSize == 0 {
		stackSize = r.Options.StackSize
	}
	t, err := r.World.Attach(stackScale * min(max(stackSize, least), most))
	if err != nil {
		return nil, err
	}
	e := &Env{Thread: t, Runtime: r, World: r.World}
	if r.NewSampler != nil {
		t.SampleWith(func() thread.Sampler { return r.NewSampler(e) })
	}
	return e, nil
}

// Run makes the calling goroutine the thread of e, runs body, and ends the thread.
func (e *Env) Run(body func()) {
	debug.SetPanicOnFault(true)
	defer func() {
		if fault := recover(); e.World.HasEnded() {
			e.Abandon()
		} else if fault != nil {
			e.Crash(e, fault)
		}
	}()
	defer e.Untie()
	e.LeaveSafe()
	body()
	e.Detach()
}

// Self returns the platform Thread that e runs.
func (e *Env) Self() Handle { return Handle(mem.AddrOf(&e.Carrier)) }

// Name returns the name of the thread, or "" if it has none yet.
func (e *Env) Name() string {
	if e.Self().IsNull() {
		return ""
	}
	return e.GoString(e.Get(e.Self(), "name").Object())
}

// ThreadFields returns the object that has a Thread's group, priority, daemon, stackSize and
// threadStatus fields: a holder in JDK 25, the Thread itself before.
func (e *Env) ThreadFields(object Handle) Handle {
	if holder := e.threads.holder; holder != nil {
		return e.GetField(object, holder).Object()
	}
	return object
}

// statusOf returns the status field of t, or nil while its Thread is under construction.
func (r *Runtime) statusOf(t *thread.Thread) *atomic.Int32 {
	fields := t.Carrier
	if holder := r.threads.holder; holder != nil && fields != ref.Null {
		fields = r.Heap.Load(r.Heap.Decode(fields).Plus(holder.Offset))
	}
	if fields == ref.Null {
		return nil
	}
	return mem.At[atomic.Int32](r.Heap.Decode(fields).Plus(r.threads.status.Offset))
}

func (r *Runtime) setStatus(t *thread.Thread, s Status) {
	if field := r.statusOf(t); field != nil {
		field.Store(int32(s))
	}
}

// InStatus runs f while the thread shows a status, and is Runnable afterwards.
func (e *Env) InStatus(s Status, f func()) {
	e.setStatus(e.Thread, s)
	f()
	e.setStatus(e.Thread, Runnable)
}

// IsInterrupted reports whether the platform thread's interrupt flag is set.
func (e *Env) IsInterrupted() bool { return e.GetField(e.Self(), e.threads.interrupted).Bool() }

func (e *Env) throwIfInterrupted(message string) {
	if e.IsInterrupted() {
		e.SetField(e.Self(), e.threads.interrupted, Bool(false))
		e.throwIfStopped()
		e.Throw(InterruptedException, message)
	}
}

// EnvOf returns the thread of a Thread object, or nil if it is not alive or is virtual.
func (e *Env) EnvOf(object Handle) *Env { return e.Numbered(e.GetField(object, e.threads.id).Long()) }

// Numbered returns the live thread with a Number, or nil.
func (r *Runtime) Numbered(number int64) *Env {
	r.threads.mu.RLock()
	defer r.threads.mu.RUnlock()
	return r.threads.live[number]
}

// LiveThreads returns the threads that are alive, oldest first. Their Context may be read only
// while the world is stopped, and only if the list was taken in the same stop.
func (r *Runtime) LiveThreads() []*Env {
	r.threads.mu.RLock()
	defer r.threads.mu.RUnlock()
	var all []*Env
	for _, id := range slices.Sorted(maps.Keys(r.threads.live)) {
		all = append(all, r.threads.live[id])
	}
	return all
}

// EachLiveThread visits the threads that are alive, none of which can end meanwhile. Visit must reach no safepoint.
func (r *Runtime) EachLiveThread(visit func(*Env)) {
	r.threads.mu.RLock()
	defer r.threads.mu.RUnlock()
	for _, t := range r.threads.live {
		visit(t)
	}
}

// ThreadCounts returns the counts so far; resetPeak first lowers the peak to the present.
func (r *Runtime) ThreadCounts(resetPeak bool) ThreadCounts {
	r.threads.mu.Lock()
	defer r.threads.mu.Unlock()
	if resetPeak {
		r.threads.counts.Peak = r.threads.counts.Live
	}
	return r.threads.counts
}

// enrol makes object the Thread of the new thread, and alive.
func (e *Env) enrol(started *Env, object Handle, daemon bool) {
	table := &e.threads
	started.Carrier, started.Current, started.Daemon = object.Ref(), object.Ref(), daemon
	e.setStatus(started.Thread, Runnable)
	table.mu.Lock()
	defer table.mu.Unlock()
	table.counts.Started++
	started.Number = table.counts.Started
	table.live[started.Number] = started
	e.SetField(object, table.id, Long(table.counts.Started))
	table.count(daemon, 1)
}

func (table *threadTable) count(daemon bool, change int64) {
	table.counts.Live += change
	table.counts.Peak = max(table.counts.Peak, table.counts.Live)
	if daemon {
		table.counts.Daemons += change
	}
}

// Adopt gives a thread that Go started its Thread object, in a group.
func (e *Env) Adopt(group Handle, name string, daemon bool) {
	table := &e.threads
	c := e.BootClass(threadClass)
	if table.live == nil {
		table.live, table.holder, table.status = map[int64]*Env{}, c.DeclaredField("holder"), c.DeclaredField("threadStatus")
		table.interrupted, table.id = c.DeclaredField("interrupted"), c.DeclaredField("eetop")
		if table.holder != nil {
			table.status = e.Field(threadClass+"$FieldHolder", "threadStatus")
		}
	}
	const normalPriority = 5
	object := e.Instantiate(c)
	e.Carrier, e.Current = object.Ref(), object.Ref() // the constructor asks for the current thread
	if table.holder == nil {
		e.Set(object, "priority", Int(normalPriority))
	}
	e.Call(e.Method(threadClass, "<init>(Ljava/lang/ThreadGroup;Ljava/lang/String;)V"), object.Value(), group.Value(), e.NewString(name).Value())
	e.Set(e.ThreadFields(object), "daemon", Bool(daemon))
	if table.holder == nil {
		e.Invoke("java/lang/ThreadGroup", "add(Ljava/lang/Thread;)V", group.Value(), object.Value())
	}
	e.enrol(e, object, daemon)
}

// Start runs a Thread on a goroutine of its own.
func (e *Env) Start(object Handle) {
	fields := e.ThreadFields(object)
	started, err := e.Attach(uint64(max(0, e.Get(fields, "stackSize").Long())))
	if err != nil {
		e.Throw(class.OutOfMemoryError, "unable to create native thread: "+err.Error())
	}
	e.enrol(started, object, e.Get(fields, "daemon").Bool())
	go started.Run(func() {
		started.Finish(started.Try(func() {
			if !started.isStillborn() {
				started.Invoke(threadClass, "run()V", started.Self().Value())
			}
		}))
	})
}

// Finish does what ends a Thread: it reports the uncaught throwable, if any, and wakes the joiners.
func (e *Env) Finish(uncaught Handle) {
	self := e.Self()
	e.forgetStop()
	if !uncaught.IsNull() {
		if second := e.Try(func() { e.Invoke(threadClass, "dispatchUncaughtException", self.Value(), uncaught.Value()) }); second != Null {
			_, _ = fmt.Fprintf(e.Host.Writer(syscall.Stderr), "\nException: %s thrown from the UncaughtExceptionHandler in thread \"%s\"\n", e.ClassOf(second), e.Name())
		}
	}
	e.Try(func() { e.Invoke(threadClass, "exit()V", self.Value()) })
	for len(e.Locks()) > 0 { // only bytecode that javac would not write leaves any
		e.Exit(e.Locks()[0].Object)
	}
	e.Lock(self)
	table := &e.threads
	table.mu.Lock()
	delete(table.live, e.GetField(self, table.id).Long())
	table.count(e.Daemon, -1)
	e.setStatus(e.Thread, Terminated)
	e.SetField(self, table.id, Long(0))
	if table.waiter != nil {
		table.waiter.Wake()
	}
	table.mu.Unlock()
	e.forgetStop() // one may have come since, and no more can
	e.NotifyOn(self, true)
	e.Unlock(self)
}

// AwaitOthers sleeps until this is the only thread that is no daemon.
func (e *Env) AwaitOthers() {
	table := &e.threads
	e.Await(thread.Forever, func() bool {
		table.mu.Lock()
		defer table.mu.Unlock()
		table.waiter = e
		return table.counts.Live-table.counts.Daemons <= 1
	})
}
