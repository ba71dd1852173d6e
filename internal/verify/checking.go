package verify

import (
	"fmt"

	"github.com/tare-vm/tare/internal/bytecode"
)

const fallsOff = "Control flow falls through code end"

// checkTypes verifies the method in one pass, against its stack map (JVMS 4.10.1).
func (v *verifier) checkTypes() {
	v.checkHandlers()
	v.checkVariableRanges()
	v.readStackMap()
	code, continues := v.code.Bytes, true
	for pc := 0; pc < len(code); pc += bytecode.Length(code, pc) {
		v.pc = pc
		if declared := v.savedAt(pc); declared != nil {
			if continues {
				v.flowTo(pc, &v.frame, badNext)
			}
			v.restore(&declared.frame)
		} else if !continues {
			v.fail("Expecting a stack map frame")
		}
		op := bytecode.Op(code[pc])
		form := formOf(op)
		v.checkOperands(op, form)
		v.execute(op, form)
		continues = op.Continues()
	}
	if continues {
		v.fail(fallsOff)
	}
}

// match fails unless f is assignable to the frame that the stack map declares for target.
func (v *verifier) match(f *frame, target int, problem string) {
	declared := v.savedAt(target)
	switch {
	case declared == nil:
		v.fail("Expecting a stackmap frame at branch target %d", target)
	case len(f.stack) != len(declared.stack):
		v.failBecause(fmt.Sprintf(problem, target), "Current frame's stack size doesn't match stackmap.")
	}
	v.spend(len(declared.locals))
	for i, want := range declared.locals {
		if !v.assignable(f.local(i), want) {
			v.mismatch(fmt.Sprintf(problem, target), f.local(i), fmt.Sprintf("%s (stack map, locals[%d])", v.describe(want), i))
		}
	}
	for i, want := range declared.stack {
		if !v.assignable(f.stack[i], want) {
			v.mismatch(fmt.Sprintf(problem, target), f.stack[i], fmt.Sprintf("%s (stack map, stack[%d])", v.describe(want), i))
		}
	}
	if f.constructing && !declared.constructing {
		v.failBecause(fmt.Sprintf(problem, target), "Current frame's flags are not assignable to stack map frame's.")
	}
	if name, found := v.firstMissing(f.unset, declared.unset); found {
		v.failBecause(fmt.Sprintf(problem, target), "Strict field "+name+" may be unset, and the stack map says that it is set.")
	}
}
