package java

import (
	"slices"
	"strings"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/thread"
)

// Abort takes a thread out of a call that Go has cancelled, as gently as will do.
//
// An exception out of nowhere can leave shared state half changed. So a thread that waits is first
// interrupted, and one that computes is stepped from poll to poll until it is in the application's
// own code. There it throws ThreadDeath. Each attempt is followed by time to clean up, and later
// ones pass over the application's catch blocks, and then over every handler.
type Abort struct {
	env       *Env
	requested func() bool
	// Depth is that of the thread when the cancellable call began.
	Depth int
	attempts
}

type attempts struct {
	// disturbed says that the call has been interrupted or has thrown.
	disturbed bool
	// prodded says that a wait has been interrupted with no time to clean up, and stubborn that another has followed.
	prodded, stubborn bool
	throws, steps     int
	since, last       time.Time
}

const abortClass = "java/lang/ThreadDeath"

// How long a cancelled thread is left alone.
const (
	cleanUpTime = 100 * time.Millisecond
	// libraryPatience is for the JDK's code, sharedPatience for that of it which other threads depend
	// on and for the application's class initializers, and linkingPatience for the JDK's initializers.
	libraryPatience = 100 * time.Millisecond
	sharedPatience  = time.Second
	linkingPatience = 10 * time.Second
	// leastSteps is how many polls in a row look for the application's code, however busy the machine is.
	leastSteps = 5000
)

// After so many throws, the next passes over catch blocks, and over all handlers.
const catchableThrows, handledThrows = 2, 4

// PrepareAborts loads what a cancelled call throws.
func (e *Env) PrepareAborts() { e.Initialize(e.BootClass(abortClass)) }

// AllowAborts lets the thread be aborted while requested reports true, until ForbidAborts. Whoever
// makes it true then prods the thread.
func (e *Env) AllowAborts(requested func() bool) *Abort {
	e.abort = &Abort{env: e, requested: requested}
	e.Aborter = e.abort
	return e.abort
}

// ForbidAborts undoes AllowAborts.
func (e *Env) ForbidAborts() { e.abort, e.Aborter = nil, nil }

// IsUnderway reports whether the thread has noticed a request since the last Reset.
func (a *Abort) IsUnderway() bool { return !a.since.IsZero() }

// HasDisturbed reports whether Java code has seen anything of the request.
func (a *Abort) HasDisturbed() bool { return a.disturbed }

// Reset follows a call that was to be aborted, unless one around it is to be aborted too.
func (a *Abort) Reset() {
	if a.requested() {
		return
	}
	if a.disturbed {
		a.env.SetField(a.env.Self(), a.env.threads.interrupted, Bool(false))
	}
	a.attempts = attempts{}
	a.env.TakeCancel()
}

// ForgetInterrupt clears what Thread.interrupt has left for a thread that goes on to other work.
func (e *Env) ForgetInterrupt() {
	if e.permit.Load() { // an interrupt also unparks
		e.forgetInterrupt()
	}
}

func (e *Env) forgetInterrupt() {
	e.permit.Store(false)
	e.SetField(e.Self(), e.threads.interrupted, Bool(false))
}

// waited returns for how long an abort has been wanted, and false if no attempt is due.
func (a *Abort) waited() (time.Duration, bool) {
	if a == nil || !a.requested() {
		return 0, false
	}
	now := time.Now()
	if a.since.IsZero() {
		a.since = now
	}
	return now.Sub(a.since), !a.disturbed || now.Sub(a.last) >= cleanUpTime
}

func isApplication(m *class.Method) bool { return !m.Class.Loader.Privileged }

// linking returns the patience for a class that the call is loading, linking or initializing, or 0.
// To fail there would fail every later use of the class.
func (a *Abort) linking() time.Duration {
	e, patience, entries := a.env, linkingPatience, a.env.Depth-a.Depth
	for f := range e.Frames() {
		if entries <= 0 {
			break
		}
		m := f.Method
		if isApplication(m) {
			patience = sharedPatience
		}
		if e.World.IsCalledFromGo(f) {
			if m.Name == "<clinit>" || m.Name == "loadClass" || m.Class.Name == "java/lang/invoke/MethodHandleNatives" {
				return patience
			}
			entries--
		}
	}
	return 0
}

// sharedPrefixes start the names of the JDK's classes that guard state of the whole VM.
var sharedPrefixes = [...]string{
	"java/util/concurrent/", "java/io/", "java/nio/", "java/lang/Class", "java/lang/Thread", "java/lang/VirtualThread",
	"java/lang/ref/", "java/lang/invoke/", "jdk/internal/loader/", "jdk/internal/misc/", "sun/nio/",
}

// running returns the patience for the code that is on top of the stack.
func (a *Abort) running() (patience time.Duration) {
	for f := range a.env.Frames() {
		if isApplication(f.Method) {
			break
		}
		if slices.ContainsFunc(sharedPrefixes[:], func(prefix string) bool { return strings.HasPrefix(f.Method.Class.Name, prefix) }) {
			return sharedPatience
		}
		patience = libraryPatience
	}
	return patience
}

// isDue reports whether to make an attempt on a thread that waits.
func (a *Abort) isDue() bool {
	waited, due := a.waited()
	return due && waited >= a.linking()
}

func (a *Abort) throw() {
	a.attempts = attempts{disturbed: true, throws: a.throws + 1, since: a.since, last: time.Now()}
	a.env.setStatus(a.env.Thread, Runnable)
	a.env.ThrowObject(a.env.newUnconstructed(abortClass, "the call was cancelled"))
}

// PollOrAbort is Poll for a place in bytecode. If it reports true, that place throws e.Exception.
// If it leaves the limit tripped, the thread must make a step before it polls again.
func (e *Env) PollOrAbort() bool {
	e.Poll()
	return e.takeStop() || e.abort != nil && e.abort.atPoll()
}

func (a *Abort) atPoll() bool {
	waited, due := a.waited()
	if !due || a.steps == 0 && waited < a.linking() {
		return false
	}
	if patience := a.running(); patience > 0 && (a.steps < leastSteps || waited < libraryPatience) {
		a.steps++
		a.env.Limit.Store(thread.Tripped)
		return false
	} else if waited < patience || waited < a.linking() {
		return false
	}
	a.env.Exception = a.env.Try(a.throw).Ref()
	return true
}

// endsWait reports whether a sleep, a wait or a park is over because of an interrupt or an abort.
// The caller follows the wait with throwIfStubborn.
func (e *Env) endsWait() bool {
	a := e.abort
	switch {
	case a == nil || !a.isDue():
		return e.IsInterrupted()
	case a.prodded:
		a.stubborn = true
		return true
	case a.disturbed:
		a.prodded = true
		e.Limit.Store(thread.Tripped)
	default:
		a.disturbed, a.last = true, time.Now()
	}
	e.SetField(e.Self(), e.threads.interrupted, Bool(true))
	return true
}

// throwIfStubborn throws from a wait that interrupts do not end.
func (e *Env) throwIfStubborn() {
	if a := e.abort; a != nil && a.stubborn {
		a.last = time.Now() // the Java code that comes first must not be aborted
		e.leaveSynchronizer()
		a.throw()
	}
}

// QuitsLock is as in thread.Aborter.
func (a *Abort) QuitsLock(retaking bool) bool {
	patience := min(a.running(), libraryPatience)
	if retaking {
		patience = sharedPatience
	}
	waited, due := a.waited()
	return due && waited >= max(patience, a.linking())
}

// ThrowForLock is as in thread.Aborter. The handlers around Object.wait need the monitor.
func (a *Abort) ThrowForLock(retaking bool) {
	if retaking {
		a.throws = max(a.throws, handledThrows)
	}
	a.throw()
}

// CheckIO is as in thread.Aborter.
func (a *Abort) CheckIO() {
	if a.isDue() {
		a.throw()
	}
}

// LimitsHandlers reports whether an abort has come to passing over handlers.
func (e *Env) LimitsHandlers() bool { return e.abort != nil && e.abort.throws > catchableThrows }

// MayHandle reports whether a handler of m, which may be one for every exception, is allowed to run.
func (e *Env) MayHandle(m *class.Method, isFinally bool) bool {
	return !e.LimitsHandlers() || e.abort.throws <= handledThrows && (isFinally || !isApplication(m))
}

// leaveSynchronizer takes a parked thread out of the queue of a lock or a condition. The library
// expects no exception from park there, and would later hand the lock to a thread that has gone.
func (e *Env) leaveSynchronizer() {
	const synchronizer, conditionBit = "java/util/concurrent/locks/AbstractQueuedSynchronizer", 2
	blocker := e.Get(e.Self(), "parkBlocker").Object()
	e.Set(e.Self(), "parkBlocker", Null.Value())
	find := func(first, next string) Handle {
		node := e.Get(blocker, first).Object()
		for !node.IsNull() && !e.Get(node, "waiter").Object().Is(e.Self()) {
			node = e.Get(node, next).Object()
		}
		return node
	}
	if e.InstanceOf(blocker, e.BootClass(synchronizer+"$ConditionObject")) {
		if node := find("firstWaiter", "nextWaiter"); !node.IsNull() {
			e.Invoke(synchronizer+"$Node", "getAndUnsetStatus", node.Value(), Int(conditionBit))
		}
	} else if e.JDK.Release == 17 && e.InstanceOf(blocker, e.BootClass(synchronizer)) { // later ones catch it
		if node := find("tail", "prev"); !node.IsNull() {
			e.Invoke(synchronizer, "cancelAcquire", blocker.Value(), node.Value(), Bool(false), Bool(false))
		}
	}
}
