package java

import "time"

// This file is Thread.stop, which JDK 20 withdrew. As on HotSpot, the thread is interrupted, and
// throws at its next poll or out of a sleep, a wait or a park. It stays in a wait for a monitor or for input.

// StopThread makes a Thread throw.
func (e *Env) StopThread(object, throwable Handle) {
	if e.NotNull(throwable); object.Is(e.Self()) {
		e.ThrowObject(throwable)
	}
	pending := e.NewGlobal(throwable)
	var target *Env
	e.StopTheWorld(func() {
		if target = e.EnvOf(object); target == nil {
			e.Set(object, "stillborn", Bool(true))
			e.FreeGlobal(pending)
			return
		}
		target.forgetStop()
		target.stop.Store(&pending)
		target.Trip()
		e.SetField(object, e.threads.interrupted, Bool(true))
		target.Unpark()
		target.Wake()
	})
	if target != nil {
		go target.remindOfStop(&pending)
	}
}

// remindOfStop makes up for the polls in native methods, which reset the limit and cannot throw.
func (e *Env) remindOfStop(pending *Global) {
	const longestPause = 100 * time.Millisecond
	for pause := time.Millisecond; e.stop.Load() == pending && e.Trip(); pause = min(2*pause, longestPause) {
		time.Sleep(pause)
	}
}

// isStillborn reports whether the thread was stopped before it was started.
func (e *Env) isStillborn() bool {
	return e.JDK.Release == 17 && e.Get(e.Self(), "stillborn").Bool()
}

// takeStop leaves what the thread has been told to throw in Exception, and reports whether there is any.
func (e *Env) takeStop() bool {
	pending := e.stop.Load()
	if pending != nil {
		e.Exception = pending.Ref()
		e.forgetStop()
	}
	return pending != nil
}

func (e *Env) throwIfStopped() {
	if pending := e.stop.Load(); pending != nil {
		throwable := e.NewHandle(pending.Ref())
		e.forgetStop()
		e.ThrowObject(throwable)
	}
}

// forgetStop runs on the thread, or while the world is stopped.
func (e *Env) forgetStop() {
	if pending := e.stop.Swap(nil); pending != nil {
		e.FreeGlobal(*pending)
	}
}
