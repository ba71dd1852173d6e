package baseline

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/routines"
)

// A method is inlined if it runs straight through, calls only methods that are inlined too, and
// changes nothing before its last exit. It then needs no frame: its arguments stay on the operand
// stack as its locals, and its exits hand the call itself to the interpreter.
type inlining struct {
	// frameDepth is the depth of the operand stack at the outermost call.
	frameDepth int
	hasEffect  bool
	failed     bool
	finished   bool // the innermost method has returned
	saved      []value
}

// The limits of inlining, in bytes of bytecode for one call and all that it calls.
const (
	countingBudget = 40
	hotBudget      = 120
	maxInlineDepth = 5
)

// straightCost returns what is left of budget after inlining m, or less than 0 if m is not fit for it.
func (c *Compiler) straightCost(m *class.Method, budget, depth int) int {
	body := m.Prepared()
	if m.Kind != class.MethodBytecode || body == nil || len(body.Bytes) > budget || len(body.Handlers) > 0 ||
		m.IsSynchronized() || depth == maxInlineDepth || routines.Has(c.Features(), m) {
		return -1
	}
	code := body.Bytes
	budget -= len(code)
	for pc := 0; budget >= 0; pc += bytecode.Length(code, pc) {
		switch op := bytecode.Op(code[pc]); {
		case op >= bytecode.Ireturn && op <= bytecode.Return:
			return budget
		case op >= bytecode.Istore && op <= bytecode.Astore3, op == bytecode.Iinc, op >= bytecode.Ifeq && op <= bytecode.Lookupswitch,
			op == bytecode.Invokeinterface, op == bytecode.Invokedynamic, op == bytecode.Athrow, op >= bytecode.Monitorenter:
			return -1
		case op >= bytecode.Invokevirtual && op <= bytecode.Invokestatic:
			site := compiled.LinkCall(m.Class, op, classfile.Index(bytecode.U16(code, pc+1)))
			if !site.Bound {
				return -1
			}
			if site.Method.Kind != class.MethodBoxing && c.intrinsic(site.Method) == nil {
				budget = c.straightCost(site.Method, budget, depth+1)
			}
		}
	}
	return -1
}

// inline tries to compile a call of m in line. If it fails, it has emitted nothing.
func (c *Compiler) inline(m *class.Method) bool {
	if c.depth > 0 {
		c.expand(m)
		return true
	}
	budget := hotBudget
	if c.Counting {
		budget = countingBudget
	}
	if c.straightCost(m, budget, 0) < 0 {
		return false
	}
	point, model, exits, coldExits, calls, states := c.Mark(), c.operands, len(c.exits), len(c.coldExits), len(c.calls), len(c.states)
	c.inlining = inlining{frameDepth: len(c.stack), saved: append(c.saved[:0], c.stack...)}
	if c.expand(m); !c.failed {
		return true
	}
	c.Rewind(point)
	c.operands, c.exits, c.coldExits, c.calls, c.states = model, c.exits[:exits], c.coldExits[:coldExits], c.calls[:calls], c.states[:states]
	copy(c.stack, c.saved)
	return false
}

func (c *Compiler) expand(m *class.Method) {
	caller, next := c.scope, c.next
	c.scope = scope{method: m, code: m.Prepared().Bytes, depth: c.depth + 1, args: c.receiver(m)}
	for ; !c.failed && !c.finished; c.pc = c.next {
		c.instruction()
	}
	c.scope, c.next, c.finished = caller, next, false
}

// leaveInlined replaces the arguments of the inlined method by its result.
func (c *Compiler) leaveInlined(kind classfile.Kind) {
	c.finished = true
	if kind == classfile.Void {
		c.drop(len(c.stack) - c.args)
		return
	}
	i := c.top(kind.Slots())
	result := c.stack[i]
	if result.Place == compiled.OnStack || result.Place == compiled.InSlot && result.Bits >= int64(c.body.MaxLocals) {
		result.Location = compiled.Location{Place: compiled.InRegister, Bits: int64(c.load(i, kind))}
	}
	c.drop(len(c.stack) - c.args)
	c.pushValue(kind, result)
}
