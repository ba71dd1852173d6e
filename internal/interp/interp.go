// Package interp interprets bytecode, and drives each thread between the interpreter, native
// methods and compiled code. It is the reference semantics for the compilers.
//
// All Java frames lie on the thread's own stack, so a Java call takes no Go stack. The driver is a
// loop over Steps; between steps the thread's Context describes its top frame.
//
// Invariant: there is no safepoint between a call and the building of its frame, or between the end
// of a frame and the delivery of its result, except on the way to throwing.
package interp

import (
	"math"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// Action is what a thread does next.
type Action uint8

// The actions. In each, Context.FP and PC name the top frame.
const (
	// Resume interprets the top frame from its State, in which BCI and Top count.
	Resume Action = iota
	// Call enters Step.Method. The top frame is the caller, PC is the return address, which has not
	// been pushed, and SP is the address of the last argument.
	Call
	// Return delivers Step.Value to the top frame, whose callee has gone. If the frame is compiled,
	// Step.Method is that callee, and SP is still the address of its last argument.
	Return
	// Throw seeks a handler for Context.Exception, from the top frame down.
	Throw
	// Jump continues the top frame in compiled code, at the address Step.Value.
	Jump
	// Left takes up what machine code has left for, after Compiler.Call.
	Left
	// finished ends the driver: the top frame is its entry frame.
	finished
)

// Step is an Action with its operands.
type Step struct {
	Method *class.Method
	Value  uint64
	Action Action
}

// Compiler is the next tier.
type Compiler interface {
	// Hot is told that the Countdown of m has run out, and sets it anew. It may compile m and change
	// its Entry. It is no safepoint.
	Hot(e *java.Env, m *class.Method)
	// Entry returns where compiled code continues an interpreted frame of m that stands at the head
	// of a loop or a handler, or 0. It is no safepoint.
	Entry(m *class.Method, bci int) mem.Addr
	// Run takes a Call of a method with an Entry of its own, a Return to compiled code, or a Jump, and
	// runs machine code until that needs the driver. It may throw as a native method does.
	Run(e *java.Env, step Step) Step
	// Call is the part of Run for a Call from an entry frame that cannot throw. Unless it reports a
	// result, and the caller takes that, a Left step must follow.
	Call(e *java.Env, m *class.Method) (result uint64, returned bool)
	// Unwind takes a Throw step at a frame of optimized code.
	Unwind(e *java.Env) Step
	// Forget and Sweep are as in java.Engine.
	Forget(dead []*class.Class)
	Sweep()
}

// Interpreter is a java.Engine.
type Interpreter struct {
	// Compiler is nil if there is none. It is set before any thread runs.
	Compiler Compiler
}

// Forget passes the classes that are being unloaded on to the compiler.
func (x *Interpreter) Forget(dead []*class.Class) {
	if x.Compiler != nil {
		x.Compiler.Forget(dead)
	}
}

// Sweep lets the compiler free code.
func (x *Interpreter) Sweep() {
	if x.Compiler != nil {
		x.Compiler.Sweep()
	}
}

// entryFrameSize leaves room for the fixed words, and for the slot that the frame above may push.
const entryFrameSize = thread.SlotSize + thread.ArgumentsAbove + thread.FixedBelow

// Call pushes an entry frame, and drives the thread until m has ended.
func (x *Interpreter) Call(e *java.Env, m *class.Method, args []java.Value) (result uint64, thrown bool) {
	savedFP, savedPC, savedSP := e.FP, e.PC, e.SP
	if savedSP-entryFrameSize-thread.SlotSize*mem.Addr(m.ArgSlots) < e.StackLimit {
		e.Throw(class.StackOverflowError, "")
	}
	e.SP -= thread.SlotSize
	sp := operands(pushFrame(e, nil, 0))
	if len(args) == int(m.ArgSlots) {
		for _, arg := range args {
			sp = sp.push(classfile.Int, arg.Bits())
		}
	} else {
		sp = sp.pushWide(m, args)
	}
	e.SP = mem.Addr(sp)
	step := Step{Action: Call, Method: m}
	if m.Record.Entry != e.Classes.InterpreterEntry && (m.Kind == class.MethodBytecode || m.Kind == class.MethodNative) {
		result, returned := x.Compiler.Call(e, m)
		if step.Action = Left; returned && m.Result != classfile.Reference {
			step = Step{Action: finished, Value: result}
		}
	}
	for step.Action != finished {
		step = x.drive(e, step)
	}
	e.FP, e.PC, e.SP = savedFP, savedPC, savedSP
	return step.Value, e.Exception != ref.Null
}

// pushWide pushes the arguments of m, of which some take two slots.
func (s operands) pushWide(m *class.Method, args []java.Value) operands {
	if !m.IsStatic() {
		s, args = s.push(classfile.Reference, args[0].Bits()), args[1:]
	}
	for parameter := range classfile.Parameters(m.Descriptor) {
		s, args = s.push(classfile.KindOf(parameter), args[0].Bits()), args[1:]
	}
	return s
}

// drive takes steps until the entry frame is on top, or Go code throws.
func (x *Interpreter) drive(e *java.Env, step Step) (next Step) {
	mark := e.Mark()
	defer func() {
		if p := recover(); p != nil {
			e.Exception, next = e.Recovered(p), Step{Action: Throw}
			e.Release(mark)
		}
	}()
	for step.Action != finished {
		switch step.Action {
		case Resume:
			step = x.interpret(e)
		case Call:
			step = x.call(e, step.Method)
		case Return:
			if e.PC == e.World.InterpreterPC {
				step = deliver(e, step)
			} else { // from here, because every return on the way back is mispredicted
				step = x.Compiler.Run(e, step)
			}
		case Throw:
			step = x.unwind(e)
		case Jump, Left:
			step = x.Compiler.Run(e, step)
		}
		e.Release(mark)
	}
	return step
}

// interpret runs the top frame, and those it calls, until something out of the ordinary is due.
func (x *Interpreter) interpret(e *java.Env) Step {
	switch why, callee := run(e); why {
	case stopCall:
		e.Attend() // the time so far is not the callee's
		return Step{Action: Call, Method: callee}
	case stopLoop:
		if e.PollOrAbort() {
			return Step{Action: Throw}
		}
		m := thread.MethodAt(e.FP)
		if m.Record.Countdown <= 0 {
			x.hot(e, m)
		}
		return x.continueAt(e, m)
	}
	return execute(e)
}

func (x *Interpreter) hot(e *java.Env, m *class.Method) {
	if x.Compiler == nil {
		m.Record.Countdown = math.MaxInt32
	} else {
		x.Compiler.Hot(e, m)
	}
}

// continueAt goes on in the top frame, at the head of a loop or a handler: compiled, if it can.
func (x *Interpreter) continueAt(e *java.Env, m *class.Method) Step {
	if x.Compiler != nil {
		if entry := x.Compiler.Entry(m, int(thread.StateAt(e.FP).BCI)); entry != 0 {
			return Step{Action: Jump, Value: uint64(entry)}
		}
	}
	return Step{Action: Resume}
}

// deliver gives a result to an interpreted frame.
func deliver(e *java.Env, step Step) Step {
	m, state := thread.MethodAt(e.FP), thread.StateAt(e.FP)
	if m == nil {
		return Step{Action: finished, Value: step.Value}
	}
	*mem.At[uint64](e.FP - mem.Addr(state.Top) - thread.SlotSize) = step.Value
	state.Top += thread.SlotSize * mem.Offset(state.ResultSlots)
	pack(e, m, state)
	state.BCI += uint16(invokeLength(bytecode.Op(m.Prepared().Bytes[state.BCI])))
	return Step{Action: Resume}
}

func invokeLength(op bytecode.Op) mem.Addr {
	if op >= bytecode.Invokeinterface {
		return 5
	}
	return 3
}
