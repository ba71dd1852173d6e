package baseline

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/routines"
)

// A method is inlined if it has no loop, calls only methods that are inlined too, and changes nothing that
// is older than the call before its last exit. It then needs no frame: its locals stay on the operand stack,
// and its exits hand the call itself to the interpreter. Each path through it is compiled on its own, and
// one that ends in a throw is just an exit. Counting code inlines only methods without branches or locals.
type inlining struct {
	// frameDepth is the depth of the operand stack at the outermost call.
	frameDepth int
	hasEffect  bool
	failed     bool
	finished   bool // the present path of the innermost method has ended
	// unlinked says that a path had a call of unknown cost, which another thread may have linked since.
	unlinked bool
	saved    []value
	forks    []fork
}

// inlined is the part of a scope that only an inlined method has.
type inlined struct {
	// locals holds where each local is on the operand stack. Its own operands start at base.
	locals [maxInlinedLocals]int
	base   int
	// join is where its paths meet, if it has forked.
	join *join
}

// fork is a path that waits for its turn.
type fork struct {
	inlined
	start     Label
	pc        int
	model     operands
	hasEffect bool
}

type join struct {
	label     Label
	model     operands // at the first fork
	hasEffect bool
}

// The limits of inlining. A budget is the bytes of bytecode on all paths of one call and all that it calls.
const (
	countingBudget   = 40
	hotBudget        = 200
	maxInlineDepth   = 5
	maxInlinedLocals = 16
)

// throwsAt reports whether the code from pc on goes straight to an athrow.
func throwsAt(code []byte, pc int) bool {
	for ; ; pc += bytecode.Length(code, pc) {
		if op := bytecode.Op(code[pc]); !op.Continues() || isConditional(op) {
			return op == bytecode.Athrow
		}
	}
}

func isConditional(op bytecode.Op) bool {
	return op >= bytecode.Ifeq && op <= bytecode.IfAcmpne || op == bytecode.Ifnull || op == bytecode.Ifnonnull
}

// cost returns what is left of budget after inlining m, or less than 0 if m is not fit for it.
func (c *Compiler) cost(m *class.Method, budget, depth int) int {
	body := m.Prepared()
	if m.Kind != class.MethodBytecode || body == nil || len(body.Handlers) > 0 || body.MaxLocals > maxInlinedLocals ||
		m.IsSynchronized() || depth == maxInlineDepth || len(body.Bytes) > budget || routines.Has(c.Features(), m) {
		return -1
	}
	return c.pathCost(m, 0, budget, depth, false)
}

func (c *Compiler) pathCost(m *class.Method, pc, budget, depth int, forked bool) int {
	code := m.Prepared().Bytes
	for next := 0; budget >= 0; pc = next {
		op := bytecode.Op(code[pc])
		next = pc + bytecode.Length(code, pc)
		switch budget -= next - pc; {
		case op >= bytecode.Ireturn && op <= bytecode.Return:
			return budget
		case isConditional(op) || op == bytecode.Goto:
			switch target := pc + bytecode.S16(code, pc+1); {
			case c.Counting || target <= pc:
				return -1
			case op == bytecode.Goto || throwsAt(code, next):
				next = target
			case !throwsAt(code, target):
				budget, forked = c.pathCost(m, target, budget, depth, true), true
			}
		case op.UsesCarrier() && c.Method.Class.HasCarriers(): // only such code moves references whole
		case c.Counting && op >= bytecode.Istore && op <= bytecode.Astore3, op == bytecode.Iinc, op >= bytecode.Jsr && op <= bytecode.Lookupswitch,
			op == bytecode.Invokeinterface, op == bytecode.Invokedynamic, op == bytecode.Athrow, op >= bytecode.Monitorenter:
			return -1
		case op >= bytecode.Invokevirtual && op <= bytecode.Invokestatic:
			switch site := compiled.LinkCall(m.Class, op, classfile.Index(bytecode.U16(code, pc+1))); {
			case site.Method == nil && forked:
				c.unlinked = true
				return budget
			case !site.Bound:
				return -1
			case site.Method.Kind != class.MethodBoxing && c.intrinsic(site.Method) == nil:
				budget = c.cost(site.Method, budget, depth+1)
			}
		}
	}
	return -1
}

// inline tries to compile a call of m in line. If it fails, it has emitted nothing.
func (c *Compiler) inline(m *class.Method) bool {
	if c.depth > 0 {
		if c.failed = c.failed || c.unlinked && c.cost(m, hotBudget, c.depth) < 0; !c.failed {
			c.expand(m)
		}
		return true
	}
	budget := hotBudget
	if c.Counting {
		budget = countingBudget
	}
	if c.unlinked = false; c.cost(m, budget, 0) < 0 {
		return false
	}
	for i := range c.stack {
		c.stack[i].inner = false
	}
	point, model, exits, coldExits, calls, states := c.Mark(), c.operands, len(c.exits), len(c.coldExits), len(c.calls), len(c.states)
	c.inlining = inlining{frameDepth: len(c.stack), saved: append(c.saved[:0], c.stack...), forks: c.forks[:0], unlinked: c.unlinked}
	if c.expand(m); !c.failed {
		return true
	}
	c.Rewind(point)
	c.operands, c.exits, c.coldExits, c.calls, c.states = model, c.exits[:exits], c.coldExits[:coldExits], c.calls[:calls], c.states[:states]
	copy(c.stack, c.saved)
	c.failed = false
	return false
}

func (c *Compiler) expand(m *class.Method) {
	caller, next, older := c.scope, c.next, len(c.forks)
	c.scope = scope{method: m, code: m.Prepared().Bytes, depth: c.depth + 1, args: c.receiver(m), inlined: inlined{base: len(c.stack)}}
	for i := range int(m.ArgSlots) {
		c.locals[i] = c.args + i
	}
	for {
		for c.finished = false; !c.failed && !c.finished; c.pc = c.next {
			c.instruction()
		}
		if c.failed || len(c.forks) == older {
			break
		}
		f := c.forks[len(c.forks)-1]
		c.forks, c.inlined, c.pc, c.hasEffect = c.forks[:len(c.forks)-1], f.inlined, f.pc, f.hasEffect
		c.restore(f.model)
		c.Bind(f.start)
	}
	if c.join != nil && !c.failed {
		c.Bind(c.join.label)
		c.restore(c.join.model)
		c.stack, c.spilled, c.sp, c.hasEffect = c.stack[:c.args], c.args, c.args, c.join.hasEffect
		if m.Result != classfile.Void {
			c.replace(0, m.Result, RAX)
		}
	}
	c.scope, c.next, c.finished, c.takes = caller, next, false, inBlock
}

// copyModel returns the operands as they are now.
func (c *Compiler) copyModel() operands {
	model := c.operands
	model.stack = slices.Clone(c.stack)
	return model
}

func (c *Compiler) restore(model operands) {
	model.stack, model.demoted = append(c.stack[:0], model.stack...), c.demoted
	c.operands = model
}

// branchInlined completes a conditional branch of an inlined method, whose flags are set.
func (c *Compiler) branchInlined(pc int, cond Cond) {
	switch target := c.branchTarget(pc); {
	case throwsAt(c.code, c.next):
		c.Jump(cond.Not(), c.exit())
		c.next = target
	case throwsAt(c.code, target):
		c.Jump(cond, c.exit())
	default:
		if c.join == nil { // what outlasts the call is then the same on every path
			for c.spilled < c.args {
				c.spill()
			}
			c.join = &join{label: c.NewLabel(), model: c.copyModel()}
		}
		f := fork{c.inlined, c.NewLabel(), target, c.copyModel(), c.hasEffect}
		c.forks = append(c.forks, f)
		c.Jump(cond, f.start)
	}
}

// storeInlined makes the value on top a local of the inlined method, where it is.
func (c *Compiler) storeInlined(kind classfile.Kind, local int) {
	c.failed = c.failed || c.top(kind.Slots()) != c.base
	c.locals[local], c.base = c.base, len(c.stack)
}

// leaveInlined replaces the arguments of the inlined method by its result.
func (c *Compiler) leaveInlined(kind classfile.Kind) {
	c.finished, c.takes = true, split
	i := c.top(kind.Slots())
	switch {
	case c.join != nil:
		if kind != classfile.Void {
			c.need(i, inBlock)
			c.move(RAX, i, c.sizeOf(kind))
		}
		c.drop(len(c.stack) - c.args)
		c.settle()
		c.join.hasEffect = c.join.hasEffect || c.hasEffect
		if n := len(c.forks); n > 0 && c.forks[n-1].join == c.join {
			c.Jump(Always, c.join.label)
		}
	case kind == classfile.Void:
		c.drop(len(c.stack) - c.args)
	default:
		result := c.stack[i]
		if result.form == split {
			result.Location = compiled.Location{Place: compiled.Filler}
		} else if result.Place == compiled.OnStack || result.Place == compiled.InSlot && result.Bits >= int64(c.body.MaxLocals) {
			result.Location = compiled.Location{Place: compiled.InRegister, Bits: int64(c.load(i, kind))}
		}
		c.drop(len(c.stack) - c.args)
		c.pushValue(kind, result)
	}
}
