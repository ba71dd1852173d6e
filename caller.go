package tare

import (
	"context"
	"runtime/debug"
	"time"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// caller is a Java thread while Go makes calls on it. It is safe between them, and in callbacks.
type caller struct {
	*java.Env
	vm    *VM
	abort *java.Abort
	// ctx is that of the innermost call, or nil.
	ctx context.Context
	// level counts the calls in progress, and whatever else owns the thread: Java, or WithThread.
	level int
	// watches holds, for each level, the last context there that could be cancelled.
	watches []*watch
	// slots is a stack of the arguments that have been converted.
	slots     []java.Value
	usedSlots int
	// panicsOnFault is what the goroutine had set with debug.SetPanicOnFault.
	panicsOnFault bool
	// rethrown is what a callback has last thrown on, so that it need not be described at each level.
	rethrown *Exception
	// lost says that the thread has left the VM.
	lost bool
	// lent says that a goroutine has taken the thread from the pool. Only that one touches place.
	lent  mem.Flag
	place *place
}

func newCaller(vm *VM, e *java.Env) *caller {
	t := &caller{Env: e, vm: vm}
	t.lent.Set()
	t.abort = e.AllowAborts(func() bool { return t.cancellation() != nil })
	return t
}

// visit is what one call must put back.
type visit struct {
	ctx           context.Context
	watch         *watch
	mark          thread.Mark
	locks         int
	abortDepth    int
	usedSlots     int
	panicsOnFault bool
	returned      bool
}

func (t *caller) run(ctx context.Context, f func(*caller) error) (err error) {
	var v visit
	if done := ctx.Done(); done != nil {
		v.watch = t.watch(ctx, done)
	}
	v.ctx, v.abortDepth, v.usedSlots, v.panicsOnFault = t.ctx, t.abort.Depth, t.usedSlots, t.panicsOnFault
	t.ctx, t.abort.Depth, t.panicsOnFault = ctx, t.Depth, debug.SetPanicOnFault(true)
	if t.level++; t.level > 1 {
		t.InHost.Store(false)
	}
	defer func() {
		if !v.returned || t.abort.IsUnderway() {
			err = t.recover(&v, recover(), err)
		}
		t.Untie()
		debug.SetPanicOnFault(t.panicsOnFault)
		t.ctx, t.abort.Depth, t.usedSlots, t.panicsOnFault = v.ctx, v.abortDepth, v.usedSlots, v.panicsOnFault
		if v.watch != nil {
			v.watch.active.Publish(false)
		}
		if t.level--; t.level > 0 {
			t.InHost.Store(true)
		} else if t.lost {
			t.abandon()
		}
	}()
	t.LeaveSafe()
	v.mark, v.locks = t.Mark(), t.LockCount()
	if v.watch != nil { // LeaveSafe is the fence: either this sees the end, or the watch sees the call
		err = ctx.Err()
	}
	if err == nil {
		err = f(t)
	}
	if v.returned = true; !t.abort.IsUnderway() {
		t.leave(&v)
	}
	return err
}

// leave makes the thread safe at the end of a call.
func (t *caller) leave(v *visit) {
	if t.level == 1 {
		t.ForgetInterrupt()
	}
	t.Release(v.mark)
	t.EnterSafe()
}

// recover ends a call that has thrown, was cancelled, or whose VM has ended, and returns its error.
func (t *caller) recover(v *visit, thrown any, err error) (outcome error) {
	defer func() {
		fault := recover()
		if fault != nil && !t.World.HasEnded() {
			t.vm.crash(t.Env, fault)
		}
		if fault != nil || t.lost {
			t.lost, outcome = true, t.vm.reason()
		}
	}()
	if t.lost = t.lost || t.World.HasEnded(); t.lost {
		return nil
	}
	if t.Depth = t.abort.Depth; thrown != nil {
		if throwable := t.NewHandle(t.Recovered(thrown)); !t.abort.HasDisturbed() {
			err = t.exception(throwable)
		}
	}
	if t.abort.HasDisturbed() {
		err = t.cancellation()
		for t.LockCount() > v.locks { // their handlers were passed over
			t.Exit(t.Locks()[t.LockCount()-1].Object)
		}
	}
	if v.watch != nil {
		v.watch.active.Publish(false)
	}
	t.abort.Reset()
	t.leave(v)
	return err
}

// abandon takes a thread of the pool out of a VM that has ended.
func (t *caller) abandon() {
	t.forget()
	t.Abandon()
}

// retire ends a thread of the pool.
func (t *caller) retire(finish func()) {
	if !t.lost {
		t.forget()
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(false))
		t.Run(finish)
	}
}

func (t *caller) forget() {
	t.lost = true
	t.moveTo(nil)
	t.stopWatching()
	t.vm.pool.callers.Delete(t.Env)
}

// watch prods a thread once a context has ended, for as long as a call with that context runs. It
// outlasts the call, so that a loop of calls with one context registers with it once.
type watch struct {
	ctx    context.Context
	done   <-chan struct{}
	stop   func() bool
	active mem.Flag
}

// watch returns the active watch for a call that is about to begin.
func (t *caller) watch(ctx context.Context, done <-chan struct{}) *watch {
	for len(t.watches) <= t.level {
		t.watches = append(t.watches, nil)
	}
	w := t.watches[t.level]
	if w == nil || w.done != done {
		if w != nil {
			w.stop()
		}
		w = newWatch(ctx, t.Thread)
		t.watches[t.level] = w
	}
	w.active.Publish(true)
	return w
}

func newWatch(ctx context.Context, target *thread.Thread) *watch {
	const interval = 2 * time.Millisecond
	w := &watch{ctx: ctx, done: ctx.Done()}
	w.stop = context.AfterFunc(ctx, func() {
		for ; w.active.IsSet(); time.Sleep(interval) {
			target.Prod()
		}
	})
	return w
}

func (t *caller) stopWatching() {
	for _, w := range t.watches {
		if w != nil {
			w.stop()
		}
	}
	t.watches = nil
}

// cancellation returns the error of the outermost call in progress whose context has ended, or nil.
func (t *caller) cancellation() error {
	for _, w := range t.watches {
		if w != nil && w.active.IsSet() && w.ctx.Err() != nil {
			return w.ctx.Err()
		}
	}
	return nil
}
