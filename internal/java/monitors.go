package java

import (
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

const notOwner = "current thread is not owner"

// Lock does what monitorenter does.
func (e *Env) Lock(object Handle) {
	if !e.tryLock(object) {
		e.block(object)
	}
}

// LockOrUnmount is Lock for the top frame, which is interpreted, but it unmounts a virtual thread
// that would block. The caller then returns from the new top frame: see Continuations.
func (e *Env) LockOrUnmount(object Handle) (unmounted bool) {
	if e.tryLock(object) {
		return false
	}
	if unmounted = e.IsVirtual() && e.Continuations.Block(e, object); !unmounted {
		e.block(object)
	}
	return unmounted
}

func (e *Env) tryLock(object Handle) bool {
	if c := e.ValueClassOf(object.Ref()); c != nil {
		e.Throwf(class.IdentityException, "Cannot synchronize on an instance of value class %s", c)
	}
	if isValueBased(e.ClassOf(object)) {
		e.lockValueBased(object)
	}
	e.ClassOf(object).Record.KeepHeaders() // every place that locks is interpreted at first
	if !e.CanLock() {
		e.Throw(class.StackOverflowError, "")
	}
	return e.TryEnter(e.NotNull(object).Ref())
}

func (e *Env) block(object Handle) {
	e.Contentions.Add(1)
	e.InStatus(Blocked, func() { e.Enter(object.Ref()) })
}

// Unlock does what monitorexit does. It is no safepoint unless it throws.
func (e *Env) Unlock(object Handle) {
	if !e.Exit(e.NotNull(object).Ref()) {
		e.Throw(IllegalMonitorState, notOwner)
	}
}

func (e *Env) checkOwner(object Handle) {
	if !e.Holds(object.Ref()) {
		e.Throw(IllegalMonitorState, notOwner)
	}
}

// WaitOn does what Object.wait does; the timeout may be thread.Forever. It may unmount a virtual
// thread, so the native method that calls it returns straight afterwards.
func (e *Env) WaitOn(object Handle, timeout time.Duration) {
	e.checkOwner(object)
	notified := false
	if !e.IsInterrupted() {
		if e.IsVirtual() && e.Continuations.Wait(e, object, timeout) {
			return
		}
		e.Waits.Add(1)
		e.InStatus(timed(Waiting, timeout), func() {
			notified = e.Wait(object.Ref(), timeout, e.endsWait, func() { e.setStatus(e.Thread, Blocked) })
		})
		e.throwIfStubborn()
	}
	if !notified {
		e.throwIfInterrupted("")
	}
}

// NotifyOn does what Object.notify or notifyAll does.
func (e *Env) NotifyOn(object Handle, all bool) {
	e.checkOwner(object)
	e.Notify(object.Ref(), all, func(waiter *thread.Thread, virtual ref.Ref) {
		if waiter != nil {
			e.setStatus(waiter, Blocked)
		} else {
			e.Continuations.Notified(virtual)
		}
	})
}

// Sleep does what Thread.sleep does.
func (e *Env) Sleep(duration time.Duration) {
	e.Waits.Add(1)
	e.InStatus(Sleeping, func() { e.Await(duration, e.endsWait) })
	e.throwIfStubborn()
	e.throwIfInterrupted("sleep interrupted")
}

// Park sleeps until the permit is there, the thread is interrupted, or the timeout passes.
func (e *Env) Park(timeout time.Duration) {
	if e.permit.Swap(false) {
		return
	}
	e.Waits.Add(1)
	e.InStatus(timed(Parked, timeout), func() {
		e.Await(timeout, func() bool { return e.permit.Swap(false) || e.endsWait() })
	})
	e.throwIfStubborn()
	e.throwIfStopped()
}

// Unpark gives the thread of e its permit and wakes it. Any thread may call it.
func (e *Env) Unpark() {
	if !e.permit.Swap(true) {
		e.Wake()
	}
}
