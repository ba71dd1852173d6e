package bytecode

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// Creations returns, in order, the places of the constructor calls that end a plain new expression:
// new, dup, the arguments, invokespecial. After such a call, the top operand is the frame's only
// reference to the object. The classes that count are those that wanted accepts.
func (f *Flow) Creations(wanted func(class classfile.Index) bool) (calls []int) {
	code := f.code.Bytes
	for pc := 0; pc < len(code); pc += Length(code, pc) {
		if Op(code[pc]) == New && Op(code[pc+3]) == Dup && f.isReached(pc) && wanted(classfile.Index(U16(code, pc+1))) {
			if call, ok := f.constructorCall(pc+4, f.Depth(pc)+2); ok {
				calls = append(calls, call)
			}
		}
	}
	slices.Sort(calls)
	return calls
}

func (f *Flow) isReached(pc int) bool { return f.blocks[f.BlockAt(pc)].Depth >= 0 }

// constructorCall finds the first instruction from start on that touches an operand below depth. It
// must take just the top one, as a constructor's receiver, and no branch may leave or enter the way there.
func (f *Flow) constructorCall(start, depth int) (call int, ok bool) {
	code := f.code.Bytes
	for call = start; call < len(code) && f.isReached(call); call += Length(code, call) {
		if pops, _ := stackEffect(f.code, call); f.Depth(call)-pops < depth {
			ok = Op(code[call]) == Invokespecial && f.Depth(call)-pops == depth-1
			break
		}
	}
	inside := func(pc int) bool { return pc >= start-1 && pc <= call }
	for pc := 0; ok && pc < len(code); pc += Length(code, pc) {
		EachTarget(code, pc, func(target int) { ok = ok && inside(pc) == inside(target) })
	}
	return call, ok
}
