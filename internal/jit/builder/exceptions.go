package builder

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// The exceptions of instructions, besides those that package java names.
const (
	arithmeticException = "java/lang/ArithmeticException"
	classCastException  = "java/lang/ClassCastException"
)

// require throws an exception of a boot class unless t holds. Usually the interpreter does that.
func (b *Builder) require(t ssa.Test, exception string) {
	if !b.throwQuickly(t, exception) {
		b.guard(t, optimized.Check)
	}
}

func (b *Builder) nonNull(v ssa.Value) { b.require(b.IsZero(v).Not(), java.NullPointerException) }

// throwQuickly is require for an instruction that throws all the time. As in HotSpot, its exceptions
// have no message and no stack trace.
func (b *Builder) throwQuickly(t ssa.Test, exception string) bool {
	if !b.failed(optimized.Frequent) || !b.vm.Options.OmitStackTraceInFastThrow || isInvoke(b.f.op(b.f.bci)) && exception != java.NullPointerException {
		return false
	}
	c := b.Registry.Boot.Loaded(exception)
	if c == nil || c.State() != class.Initialized {
		return false
	}
	const thrown = 0.1
	b.arm(t.Not(), thrown, func() { b.throw(b.Emit(b.allocation(ssa.New, c))) })
	return true
}

// throw takes an exception to its handler, through the frames that are inlined.
func (b *Builder) throw(exception ssa.Value) {
	f := b.f
	if b.isDead() {
		return
	}
	saved, top, start := f.slots[f.locals], f.top, f.start
	defer func() { b.f, f.slots[f.locals], f.top, f.start = f, saved, top, start }()
	f.slots[f.locals], f.top, f.start = exception, f.locals+1, f.locals+1
	b.markCheckpoint(optimized.Throwing)
	for _, h := range f.body.Handlers {
		if covers(h, f.bci) && b.tryHandler(h, exception) {
			return
		}
	}
	if f.caller == nil {
		exception = b.pin(exception)
	}
	if f.lock != ssa.None {
		b.exactState(optimized.Throwing)
		b.effect(b.check(ssa.Unlock, optimized.Check), f.lock)
	}
	if b.f = f.caller; b.f != nil {
		b.throw(exception)
		return
	}
	b.End(ssa.Node{Op: ssa.Throw}, exception)
	b.Block = b.limbo
}

// tryHandler reports whether the handler takes every exception that is left.
func (b *Builder) tryHandler(h classfile.Handler, exception ssa.Value) (all bool) {
	f := b.f
	matches, caught := ssa.Test{Value: b.Bool(true)}, f.method.Class.ResolvedClass(h.Catch)
	if caught != nil {
		matches = b.isOfType(exception, caught, 0)
	}
	holds, known := b.Outcome(matches)
	if known && !holds {
		return false
	}
	var other path
	if !known {
		other = b.split(matches, 0.5)
	}
	switch leave := (ssa.Node{Op: ssa.Deoptimize, Origin: ssa.Origin{Method: f.id, BCI: h.Target}}); {
	case h.Catch != 0 && caught == nil || !f.isUsed(h):
		if leave.State = b.exactState(optimized.Throwing); !f.failedAt(int(h.Target), optimized.Handler) {
			leave.Reason = optimized.Handler
		}
		b.End(leave)
		b.Block = b.limbo
	default:
		list := &f.pending[f.blockAt[h.Target]]
		*list = b.suspend(int(h.Target), *list)
	}
	if !known {
		b.follow(other)
	}
	return known
}

// handling reports whether an exception from a call here concerns the frames that are being built,
// and whether there has been one.
func (b *Builder) handling() (concerns, expected bool) {
	for f := b.f; f != nil; f = f.caller {
		concerns = concerns || f.lock != ssa.None
		for _, h := range f.body.Handlers {
			if covers(h, f.bci) {
				concerns, expected = true, expected || f.isUsed(h)
			}
		}
	}
	return concerns, concerns && (expected || b.failed(optimized.Handler))
}
