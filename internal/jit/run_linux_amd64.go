package jit

import (
	"fmt"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/interp"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/routines"
	"github.com/tare-vm/tare/internal/jit/stubs"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// Run takes a step into machine code, and returns the step that is due when the code leaves.
func (x *Engine) Run(e *java.Env, step interp.Step) interp.Step {
	shared := stubs.CrossingOf(e.Context)
	switch step.Action {
	case interp.Left:
		return x.left(e, shared)
	case interp.Call:
		if e.PC == e.World.InterpreterPC {
			x.Call(e, step.Method)
			return x.left(e, shared)
		}
		e.SP -= thread.SlotSize
		*mem.At[mem.Addr](e.SP), e.PC = e.PC, step.Method.Record.Entry
	case interp.Return:
		e.SP += thread.SlotSize * mem.Addr(step.Method.ArgSlots)
		shared.Registers[0] = step.Value
	default:
		if e.PC == e.World.InterpreterPC { // else an optimized frame goes on, and SP is set
			e.SP = e.FP - mem.Addr(thread.StateAt(e.FP).Top)
		}
		e.PC = mem.Addr(step.Value)
	}
	x.enter(mem.AddrOf(e.Context))
	return x.left(e, shared)
}

// Call runs the code of m for an interpreted frame, until it returns a result or leaves.
func (x *Engine) Call(e *java.Env, m *class.Method) (result uint64, returned bool) {
	context := e.Context
	context.PC = m.Record.Entry
	x.callFromGo(mem.AddrOf(context))
	shared := stubs.CrossingOf(context)
	return shared.Registers[0], shared.Outcome == stubs.Returned
}

// left returns the step that is due when machine code has left.
func (x *Engine) left(e *java.Env, shared *stubs.Crossing) interp.Step {
	switch shared.Outcome {
	case stubs.Returned:
		e.PC = e.World.InterpreterPC
		return interp.Step{Action: interp.Return, Value: shared.Registers[0]}
	case stubs.Called, stubs.Declined:
		// If the call fails, the collector sees the caller's operands as they were before it. For a
		// linker they include the slot that the return address has taken.
		*mem.At[ref.Ref](e.SP - thread.SlotSize) = ref.Null
		return x.call(e, x.vm.Classes.MethodAt(shared.Method), shared.Outcome)
	case stubs.Threw:
		e.Exception = ref.Ref(shared.Registers[0])
		if e.PC != e.World.InterpreterPC {
			code := x.codeAt(e.PC)
			x.leftUnlinked(x.vm.Classes.MethodAt(code.Method), code)
		}
		return interp.Step{Action: interp.Throw}
	}
	return x.takeOver(e, shared)
}

func (x *Engine) call(e *java.Env, m *class.Method, outcome stubs.Outcome) interp.Step {
	if outcome == stubs.Declined {
		if x.isOptimized(m) {
			return interp.PollAndRetry(e, m)
		}
		if code := x.codeOf(m); code.Profile().Calls >= 0 {
			x.calledOften(m, code)
		}
		return interp.Interpret(e, m)
	}
	// The interpreter counts only the calls that run bytecode.
	if record := m.Record; (m.Kind == class.MethodNative || m.Kind == class.MethodBoxing || m.Kind == class.MethodElementary) && record.Countdown < noMoreCounting {
		if record.Countdown--; record.Countdown <= 0 {
			x.Hot(e, m)
			record.Countdown = noMoreCounting
		}
	}
	return interp.Step{Action: interp.Call, Method: m}
}

// takeOver turns the top frame, which stands at an exit site, into an interpreted one.
func (x *Engine) takeOver(e *java.Env, shared *stubs.Crossing) interp.Step {
	var room [compiled.MaxOperands]compiled.Location
	code := x.codeAt(e.PC)
	if code.Flags&compiled.Optimized != 0 {
		return x.serve(e, code)
	}
	exit, found := code.ExitAt(e.PC, &room)
	if !found && code.Method != 0 {
		if m := x.vm.Classes.MethodAt(code.Method); routines.Has(x.emitter.Features(), m) {
			return declineAfterFault(e, m)
		}
	}
	if !found {
		panic(fmt.Sprintf("compiled code faulted at %#x (%s), which is no null check", e.PC-1, x.describe(code)))
	}
	m := x.vm.Classes.MethodAt(code.Method)
	frame := thread.Frame{FP: e.FP, Method: m}
	depth := m.Flow().Depth(exit.BCI)
	first := int(m.Body().MaxLocals) + depth - len(exit.Operands)
	for i, operand := range exit.Operands {
		bits := uint64(operand.Bits)
		switch operand.Place {
		case compiled.OnStack:
			continue
		case compiled.Split:
			bits = uint64(ref.Null)
		case compiled.InSlot:
			bits = *mem.At[uint64](frame.Slot(int(bits)))
		case compiled.InRegister:
			bits = shared.Registers[strings.IndexByte(masm.ValueRegs, byte(bits))]
		case compiled.InFloat:
			bits = shared.Floats[bits]
		}
		*mem.At[uint64](frame.Slot(first + i)) = bits
	}
	top := mem.Offset(code.FrameSize) + thread.SlotSize*mem.Offset(depth)
	thread.SetMethodAt(e.FP, m)
	*thread.StateAt(e.FP) = thread.State{BCI: uint16(exit.BCI), Top: top}
	e.PC, e.SP = e.World.InterpreterPC, e.FP-mem.Addr(top)

	switch exit.Reason {
	case compiled.Unlinked:
		x.leftUnlinked(m, code)
	case compiled.Trap:
		x.faulted(m, code)
	case compiled.LoopHead:
		if *code.Profile().Block(m.Flow().BlockAt(exit.BCI)) >= 0 {
			x.loopedOften(e, m, code, exit.BCI)
		}
		if e.PollOrAbort() {
			return interp.Step{Action: interp.Throw}
		}
		// With the stack at its limit the poll would fail for ever, so let the interpreter take a turn.
		if uintptr(e.FP) >= e.Limit.Load() {
			if entry := x.loopEntry(e, m, exit.BCI); entry != 0 {
				return interp.Step{Action: interp.Jump, Value: uint64(entry)}
			}
			return interp.Step{Action: interp.Jump, Value: uint64(x.Entry(m, exit.BCI))}
		}
	}
	emptyBuffers(e, depth, exit.Operands)
	return interp.Step{Action: interp.Resume}
}

// declineAfterFault runs the own code of a method whose routine has read unmapped memory. That code
// meets the fault again, and throws.
func declineAfterFault(e *java.Env, m *class.Method) interp.Step {
	e.PC, *mem.At[ref.Ref](e.SP) = *mem.At[mem.Addr](e.SP), ref.Null
	e.SP += thread.SlotSize
	if m.Kind == class.MethodNative {
		return interp.Step{Action: interp.Call, Method: m}
	}
	return interp.Interpret(e, m)
}
