package thread

import (
	"iter"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// A frame is the same in the interpreter and in baseline code. The stack grows down, in 64-bit slots.
//
//	fp+16+8(n-1)  argument slot 0      in place on the caller's operand stack
//	fp+16         argument slot n-1
//	fp+8          return address       World.InterpreterPC if the caller is interpreted
//	fp            the caller's fp      0 in the thread's first frame
//	fp-8          *class.Method        interpreted frames only; nil in an entry frame
//	fp-16         State                interpreted frames only
//	fp-24         the locked object    synchronized methods only; null until it is locked
//	fp-32         local n, the other locals, then the operand stack
//
// A long or a double takes two slots, with its value in the higher. Only the low half of an int or a
// float counts; a reference fills its slot. A native method has an interpreted frame with no locals.
// An entry frame has no arguments or locals, and marks a call from Go.
const (
	SlotSize = 8

	ArgumentsAbove = 16
	ReturnAbove    = 8
	MethodBelow    = 8
	StateBelow     = 16
	LockBelow      = 24
	// FixedBelow is the size of the words below fp that are not locals.
	FixedBelow = 24
	// LocalsGap is the size of the fixed words between the last argument and the next local.
	LocalsGap = ArgumentsAbove + FixedBelow
)

// State is where an interpreted frame stands.
type State struct {
	BCI uint16
	// Unwinding is set while a handler is sought: the operand stack no longer counts.
	Unwinding bool
	// ResultSlots is the size of the result of the call in progress.
	ResultSlots uint8
	// Top is fp less the address of the top operand; during a call, of the one under the arguments.
	Top mem.Offset
}

// StateAt returns the state of the interpreted frame at fp.
func StateAt(fp mem.Addr) *State { return mem.At[State](fp - StateBelow) }

// MethodAt returns the method of the interpreted frame at fp.
func MethodAt(fp mem.Addr) *class.Method {
	return mem.At[class.Method](*mem.At[mem.Addr](fp - MethodBelow))
}

// SetMethodAt records the method of the interpreted frame at fp.
func SetMethodAt(fp mem.Addr, m *class.Method) { *mem.At[mem.Addr](fp - MethodBelow) = mem.AddrOf(m) }

// CodeMap decodes the frames of generated code.
type CodeMap interface {
	// Locate returns the method and the instruction that a pc at a safepoint belongs to,
	// or in optimized code only its innermost scope.
	Locate(pc mem.Addr) (m *class.Method, bci int, scope Scope)
	// Scope returns where the frame of a scope stands, and the scope that it is inlined in, or 0.
	Scope(scope Scope) (m *class.Method, bci int, outer Scope)
	// EachRef visits the references in an optimized frame.
	EachRef(fp, pc mem.Addr, visit func(*ref.Ref))
	// EachSlot is EachRef with the slots that hold null or the like just now.
	EachSlot(fp, pc mem.Addr, visit func(*ref.Ref))
	// Mortal returns classes that must stay loaded while there is a frame in the optimized code at pc.
	Mortal(pc mem.Addr) []*class.Class
	// Retain keeps the code at pc for as long as its class, because a frame in it leaves the stacks.
	Retain(pc mem.Addr)
}

// Scope names one of the activations that an optimized frame stands for.
type Scope mem.Addr

// Frame is one activation of a method. Those that optimized code has inlined share FP and PC with
// their caller, and no optimized one has slots.
type Frame struct {
	FP, PC mem.Addr
	Method *class.Method // nil in an entry frame
	BCI    int
	// floor is the highest address that belongs to the callee.
	floor     mem.Addr
	unwinding bool
	// optimized is set for a frame of optimized code, and outer if it is inlined.
	optimized CodeMap
	outer     Scope
}

// IsOptimized reports whether f runs optimized code.
func (f Frame) IsOptimized() bool { return f.optimized != nil }

// Mortal returns classes, besides its own, that must stay loaded while f exists.
func (f Frame) Mortal() []*class.Class {
	if f.optimized == nil || f.outer != 0 {
		return nil
	}
	return f.optimized.Mortal(f.PC)
}

// leaveScope turns an inlined frame into its caller, and reports false of any other.
func (f *Frame) leaveScope() bool {
	if f.outer == 0 {
		return false
	}
	f.Method, f.BCI, f.outer = f.optimized.Scope(f.outer)
	return true
}

// FrameAt decodes the innermost frame at fp, which will continue at pc.
func (w *World) FrameAt(fp, pc mem.Addr) Frame {
	f := Frame{FP: fp, PC: pc}
	if pc == w.InterpreterPC {
		state := StateAt(fp)
		f.Method, f.BCI, f.unwinding = MethodAt(fp), int(state.BCI), state.Unwinding
	} else if f.Method, f.BCI, f.outer = w.Code.Locate(pc); f.outer != 0 {
		f.optimized = w.Code
		f.leaveScope()
	}
	return f
}

// Activations yields the activations that the frame at fp stands for, the innermost first.
func (w *World) Activations(fp, pc mem.Addr) iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		f := w.FrameAt(fp, pc)
		for f.Method != nil && yield(f) && f.leaveScope() {
		}
	}
}

// Caller returns the fp and pc of the frame that called the one at fp.
func Caller(fp mem.Addr) (callerFP, callerPC mem.Addr) {
	return *mem.At[mem.Addr](fp), *mem.At[mem.Addr](fp + ReturnAbove)
}

// IsCalledFromGo reports whether the caller of f is an entry frame.
func (w *World) IsCalledFromGo(f Frame) bool {
	fp, pc := Caller(f.FP)
	return f.outer == 0 && pc == w.InterpreterPC && MethodAt(fp) == nil
}

// Frames yields the frames of methods, from the top. The thread is the caller, or is safe.
func (t *Thread) Frames() iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		floor := mem.Addr(0)
		for fp, pc := t.FP, t.PC; fp != 0; fp, pc = Caller(fp) {
			f := t.World.FrameAt(fp, pc)
			f.floor, floor = floor, 0
			if f.Method == nil {
				continue
			}
			for ; f.outer != 0; f.leaveScope() {
				if !yield(f) {
					return
				}
			}
			if floor = f.calleeTop(); !yield(f) {
				return
			}
		}
	}
}

// calleeTop returns the floor of the caller of f.
func (f Frame) calleeTop() mem.Addr {
	if f.Method.ArgSlots == 0 {
		return f.FP + ReturnAbove
	}
	return f.Slot(0)
}

// Slot returns the address of local i, or of operand i less the number of locals.
func (f Frame) Slot(i int) mem.Addr {
	n := int(f.Method.ArgSlots)
	address := f.FP + ArgumentsAbove + mem.Addr(SlotSize*(n-1-i))
	if i >= n {
		address -= LocalsGap
	}
	return address
}

// EachRef visits the slots of f that hold references. Arguments belong to the callee, and all
// that is in an optimized frame to its outermost method.
func (f Frame) EachRef(visit func(*ref.Ref)) {
	if f.Method.MayHoldCarriers() {
		visit = ref.Untagging(visit)
	}
	if f.optimized != nil {
		if f.outer == 0 {
			f.optimized.EachRef(f.FP, f.PC, visit)
		}
		return
	}
	m := f.Method
	if m.IsSynchronized() {
		visit(mem.At[ref.Ref](f.FP - LockBelow))
	}
	if m.Kind == class.MethodNative {
		f.eachArgumentRef(visit)
		return
	}
	locals := int(m.Body().MaxLocals)
	m.Flow().EachRef(f.BCI, func(slot int) {
		if address := f.Slot(slot); slot < locals || address > f.floor && !f.unwinding {
			visit(mem.At[ref.Ref](address))
		}
	})
}

func (f Frame) eachArgumentRef(visit func(*ref.Ref)) {
	slot := 0
	if !f.Method.IsStatic() {
		visit(mem.At[ref.Ref](f.Slot(0)))
		slot++
	}
	for parameter := range classfile.Parameters(f.Method.Descriptor) {
		kind := classfile.KindOf(parameter)
		if kind == classfile.Reference {
			visit(mem.At[ref.Ref](f.Slot(slot)))
		}
		slot += kind.Slots()
	}
}
