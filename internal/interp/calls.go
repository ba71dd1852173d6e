package interp

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/elementary"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// pushFrame builds an interpreted frame under the arguments, and returns its empty operand stack.
func pushFrame(e *java.Env, m *class.Method, extent mem.Offset) mem.Addr {
	fp := e.SP - thread.ArgumentsAbove
	*mem.At[[2]mem.Addr](fp) = [2]mem.Addr{e.FP, e.PC}
	thread.SetMethodAt(fp, m)
	*thread.StateAt(fp) = thread.State{Top: thread.FixedBelow + extent}
	*lockSlot(fp) = ref.Null
	e.FP, e.PC, e.SP = fp, e.World.InterpreterPC, fp-thread.FixedBelow-mem.Addr(extent)
	return e.SP
}

// PopFrame takes the top frame off the stack, but for its arguments.
func PopFrame(e *java.Env) {
	e.SP = e.FP + thread.ArgumentsAbove
	e.FP, e.PC = thread.Caller(e.FP)
}

func lockSlot(fp mem.Addr) *ref.Ref { return mem.At[ref.Ref](fp - thread.LockBelow) }

// call takes a Call step.
func (x *Interpreter) call(e *java.Env, m *class.Method) Step {
	switch m.Kind {
	case class.MethodBoxing:
		if immediate, ok := e.Heap.Immediate(m.Class.Box, *operands(e.SP).word(operands(m.ArgSlots - 1))); ok {
			return Step{Action: Return, Method: m, Value: uint64(immediate)}
		}
		return x.enter(e, m)
	case class.MethodElementary:
		arguments := [2]uint64{*operands(e.SP).word(operands(m.ArgSlots - 1)), *operands(e.SP).word(1)}
		if result, ok := elementary.Named(m.Name)().Run(arguments); ok {
			return Step{Action: Return, Method: m, Value: result}
		}
		return x.enter(e, m)
	case class.MethodBytecode:
		return x.enter(e, m)
	case class.MethodNative:
		return callNative(e, m)
	case class.MethodAbstract:
		e.Check(class.NotImplemented(e.Classes.ClassOf(receiver(e, m)), m))
	}
	return Step{Action: Call, Method: forward(e, m)}
}

func receiver(e *java.Env, m *class.Method) ref.Ref {
	object := operands(e.SP).ref(operands(m.ArgSlots - 1))
	if object == ref.Null {
		e.Throw(java.NullPointerException, "")
	}
	return object
}

// forward returns the method in which invokeBasic or a linkTo method continues.
func forward(e *java.Env, m *class.Method) *class.Method {
	field := func(object ref.Ref, offset mem.Offset) mem.Addr { return e.Heap.Decode(object).Plus(offset) }
	var member ref.Ref
	if m.Kind == class.MethodInvokeBasic {
		form := e.Heap.Load(field(receiver(e, m), e.Known.HandleForm))
		member = e.Heap.Load(field(form, e.Known.FormEntry))
	} else {
		member = operands(e.SP).ref(0)
		e.SP += thread.SlotSize
	}
	target := e.Classes.MethodAt(*mem.At[class.MethodIndex](field(member, e.Known.MemberTarget)))
	if target.IsStatic() {
		return target
	}
	object := receiver(e, target)
	if m.Kind == class.MethodLinkToDirect {
		return target
	}
	return java.Must(e.Classes.ClassOf(object).Select(target))
}

func (x *Interpreter) enter(e *java.Env, m *class.Method) Step {
	record := m.Record
	if record.Entry == e.Classes.InterpreterEntry {
		if record.Countdown--; record.Countdown <= 0 {
			x.hot(e, m)
		}
	}
	if record.Entry != e.Classes.InterpreterEntry {
		return x.Compiler.Run(e, Step{Action: Call, Method: m})
	}
	return Interpret(e, m)
}

// Interpret takes a Call step of a bytecode method in the interpreter, whatever its Entry.
func Interpret(e *java.Env, m *class.Method) Step {
	body := m.Body()
	checkStack(e, body.Height)
	pushFrame(e, m, body.Extent)
	if e.Limit.Load() == thread.Tripped && e.PollOrAbort() {
		return Step{Action: Throw}
	}
	if m.IsSynchronized() {
		return Synchronize(e)
	}
	return Step{Action: Resume}
}

// PollAndRetry takes a Call step that compiled code has declined. If that was for a poll, the call
// is made again afterwards; if the stack is nearly full, it is interpreted.
func PollAndRetry(e *java.Env, m *class.Method) Step {
	if e.Limit.Load() != thread.Tripped {
		return Interpret(e, m)
	}
	checkStack(e, m.Body().Height)
	pushFrame(e, m, m.Body().Extent)
	if e.PollOrAbort() {
		return Step{Action: Throw}
	}
	if PopFrame(e); e.Limit.Load() == thread.Tripped {
		return Interpret(e, m)
	}
	return Step{Action: Call, Method: m}
}

// Synchronize takes the lock of the top frame, which is at the start of a synchronized method.
func Synchronize(e *java.Env) Step { return lock(e, monitorOf(e, thread.MethodAt(e.FP))) }

func checkStack(e *java.Env, height mem.Offset) {
	if e.SP-thread.LocalsGap-mem.Addr(height) < e.StackLimit {
		e.Throw(class.StackOverflowError, "")
	}
}

func callNative(e *java.Env, m *class.Method) Step {
	checkStack(e, 0)
	pushFrame(e, m, 0)
	binding := e.Bind(m)
	if m.IsSynchronized() {
		object := monitorOf(e, m)
		e.Lock(object)
		*lockSlot(e.FP) = object.Ref()
	}
	result := binding.Run(e)
	if e.Detour != (java.Detour{}) {
		return detour(e, m)
	}
	if thread.MethodAt(e.FP) == m {
		e.Attend()
	}
	return leave(e, thread.MethodAt(e.FP), result) // after a switch of continuations it is not m
}

// detour goes on after a native method that has switched continuations.
func detour(e *java.Env, native *class.Method) Step {
	target := e.Detour.TailCall
	e.Detour = java.Detour{}
	if target == nil {
		return afterLock(e)
	}
	PopFrame(e)
	e.SP += thread.SlotSize * mem.Addr(native.ArgSlots-target.ArgSlots)
	return Step{Action: Call, Method: target}
}

// monitorOf returns what the synchronized method of the top frame locks.
func monitorOf(e *java.Env, m *class.Method) java.Handle {
	if m.IsStatic() {
		return e.Mirror(m.Class)
	}
	return java.Handle(thread.Frame{FP: e.FP, Method: m}.Slot(0))
}

// lock enters a monitor for the top frame, which stands at monitorenter or at the start of a
// synchronized method. A virtual thread may leave its carrier instead, and come back in afterLock.
func lock(e *java.Env, object java.Handle) Step {
	if e.LockOrUnmount(object) {
		return leave(e, thread.MethodAt(e.FP), 0)
	}
	return afterLock(e)
}

func afterLock(e *java.Env) Step {
	if state := thread.StateAt(e.FP); state.BCI == 0 { // no monitorenter: it would lack its operand
		locks := e.Locks()
		*lockSlot(e.FP) = locks[len(locks)-1].Object
	} else {
		state.BCI, state.Top = state.BCI+1, state.Top-thread.SlotSize
	}
	return Step{Action: Resume}
}

// unlockFrame leaves the monitor of a synchronized method, and reports false if the thread has let go of the monitor already.
func unlockFrame(e *java.Env, m *class.Method) bool {
	if !m.IsSynchronized() || *lockSlot(e.FP) == ref.Null {
		return true
	}
	object := *lockSlot(e.FP)
	*lockSlot(e.FP) = ref.Null
	return e.Exit(object)
}

// leave ends the top frame with a result.
func leave(e *java.Env, m *class.Method, result uint64) Step {
	if !unlockFrame(e, m) {
		e.Throw(java.IllegalMonitorState, "")
	}
	PopFrame(e)
	return Step{Action: Return, Method: m, Value: narrow(m.Result, result)}
}

// narrow cuts an int to a method's result type.
func narrow(kind classfile.Kind, v uint64) uint64 {
	switch kind {
	case classfile.Boolean:
		return v & 1
	case classfile.Byte:
		return uint64(int8(v))
	case classfile.Char:
		return uint64(uint16(v))
	case classfile.Short:
		return uint64(int16(v))
	}
	return v
}

// pack turns the value that the top frame has just constructed into an immediate, if it can.
func pack(e *java.Env, m *class.Method, state *thread.State) {
	pc := cursor(m.Prepared().Start) + cursor(state.BCI)
	if !e.Heap.PacksValues || bytecode.Op(pc.u8(0)) != bytecode.Invokespecial {
		return
	}
	if c := m.Class.ResolvedMethod(classfile.Index(pc.u16(1))).Class; c.Packing != nil && m.Packs(int(state.BCI)) {
		top := mem.At[ref.Ref](e.FP - mem.Addr(state.Top))
		*top = e.PackNew(c, *top)
	}
}
