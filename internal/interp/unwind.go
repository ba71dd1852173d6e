package interp

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// unwind takes a Throw step. It turns each frame that it searches into an interpreted one, because
// the search may load a class, and the collector must then pass over the frame's operands.
func (x *Interpreter) unwind(e *java.Env) Step {
	for {
		frame := e.World.FrameAt(e.FP, e.PC)
		m := frame.Method
		if m == nil {
			return Step{Action: finished}
		}
		if frame.IsOptimized() {
			return x.Compiler.Unwind(e)
		}
		if m.Kind != class.MethodNative && len(m.Body().Handlers) > 0 && hasBegun(e, m) {
			top := thread.FixedBelow + m.Body().Extent + thread.SlotSize
			state := thread.StateAt(e.FP)
			thread.SetMethodAt(e.FP, m)
			*state = thread.State{BCI: uint16(frame.BCI), Unwinding: true}
			e.PC, e.SP = e.World.InterpreterPC, e.FP-mem.Addr(top)
			if target, found := findHandler(e, m, uint16(frame.BCI)); found {
				*state = thread.State{BCI: target, Top: top}
				*mem.At[ref.Ref](e.SP), e.Exception = e.Exception, ref.Null
				if e.LimitsHandlers() { // compiled code would rethrow to any handler
					return Step{Action: Resume}
				}
				return x.continueAt(e, m)
			}
		}
		unlockFrame(e, m)
		PopFrame(e)
	}
}

// hasBegun reports false of a top frame that was aborted before it got the lock of its method.
func hasBegun(e *java.Env, m *class.Method) bool {
	return !m.IsSynchronized() || *lockSlot(e.FP) != ref.Null
}

func findHandler(e *java.Env, m *class.Method, bci uint16) (target uint16, found bool) {
	for _, h := range m.Body().Handlers {
		if h.Start <= bci && bci < h.End && e.MayHandle(m, h.Catch == 0) && (h.Catch == 0 || catches(e, m.Class, h.Catch)) {
			return h.Target, true
		}
	}
	return 0, false
}

// catches reports whether the exception is of a class that c names. If that class cannot be
// resolved, the error takes the exception's place.
func catches(e *java.Env, c *class.Class, i classfile.Index) bool {
	caught := c.ResolvedClass(i)
	if caught == nil {
		exception := e.NewHandle(e.Exception)
		e.Exception = ref.Null
		if failure := e.Try(func() { caught = java.Must(c.ResolveClass(e, i)) }); failure != java.Null {
			exception = failure
		}
		e.Exception = exception.Ref()
	}
	return caught != nil && e.Classes.ClassOf(e.Exception).IsSubtypeOf(caught)
}
