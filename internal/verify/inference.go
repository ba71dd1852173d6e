package verify

import (
	"errors"

	"github.com/tare-vm/tare/internal/bytecode"
)

// infer verifies the method by working out its frames (JVMS 4.10.2). Code that nothing reaches has to
// meet the static constraints only.
func (v *verifier) infer() {
	for pc := 0; pc < len(v.code.Bytes); pc += bytecode.Length(v.code.Bytes, pc) {
		op := bytecode.Op(v.code.Bytes[pc])
		v.pc = pc
		v.checkOperands(op, formOf(op))
	}
	v.checkHandlers()
	v.inlineSubroutines()
	v.findJoins()
	v.merge(&v.frame, v.savedAt(0))
	for again := true; again; {
		again = false
		v.spend(len(v.saved))
		for i := range v.saved {
			if start := &v.saved[i]; start.pending {
				start.pending, again = false, true
				v.runFrom(start)
			}
		}
	}
}

func (v *verifier) inlineSubroutines() {
	v.pc = 0
	inlined, steps, err := bytecode.InlineSubroutinesCounted(v.code)
	if problem, ok := errors.AsType[*bytecode.SubroutineError](err); ok {
		v.pc = problem.PC
		v.fail("%s", problem.Reason)
	}
	if v.spend(steps); inlined != v.code {
		v.code = inlined
		v.findInstructions()
		v.checkHandlers()
	}
}

// findJoins gives an empty saved frame to each instruction where paths may meet, in the code's order.
func (v *verifier) findJoins() {
	code := v.code.Bytes
	note := func(pc int) { v.marks[pc].frame = 1 }
	note(0)
	for _, h := range v.code.Handlers {
		note(int(h.Target))
	}
	for pc := 0; pc < len(code); pc += bytecode.Length(code, pc) {
		bytecode.EachTarget(code, pc, note)
	}
	for pc, m := range v.marks {
		if m.frame != 0 {
			v.save(savedFrame{pc: pc})
		}
	}
}

// runFrom executes instructions up to the next join.
func (v *verifier) runFrom(start *savedFrame) {
	v.restore(&start.frame)
	for code, pc := v.code.Bytes, start.pc; ; {
		op := bytecode.Op(code[pc])
		v.pc = pc
		v.spend(16)
		v.execute(op, formOf(op))
		switch pc += bytecode.Length(code, pc); {
		case !op.Continues():
			return
		case pc == len(code):
			v.fail(fallsOff)
		case v.savedAt(pc) != nil:
			v.flowTo(pc, &v.frame, badNext)
			return
		}
	}
}

// merge widens a saved frame to cover f.
func (v *verifier) merge(f *frame, into *savedFrame) {
	if !into.reached {
		into.frame = frame{locals: v.keep(f.locals), stack: v.keep(f.stack), constructing: f.constructing}
		into.reached, into.pending = true, true
		return
	}
	if len(f.stack) != len(into.stack) {
		v.fail("Inconsistent stack height %d != %d", len(f.stack), len(into.stack))
	}
	for i, old := range into.stack {
		if v.widen(into, &into.stack[i], f.stack[i]); into.stack[i] == top {
			v.mismatch("Mismatched stack types", f.stack[i], v.describe(old))
		}
	}
	if len(f.locals) < len(into.locals) {
		into.locals, into.pending = into.locals[:len(f.locals)], true
	}
	for i, old := range into.locals {
		if old != f.locals[i] {
			v.widen(into, &into.locals[i], f.locals[i])
		}
	}
	if f.constructing && !into.constructing {
		into.constructing, into.pending = true, true
	}
}

func (v *verifier) widen(of *savedFrame, slot *vtype, t vtype) {
	if joined := v.join(*slot, t); joined != *slot {
		*slot, of.pending = joined, true
	}
}
