package verify

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// frame is the types of a method's slots. Locals past the end of the slice are top, and the two slots
// of a long or a double are always together.
type frame struct {
	locals, stack []vtype
	// constructing says that a constructor has yet to call super() or this(). It stays set even if
	// no slot holds uninitializedThis any more.
	constructing bool
	// unset holds the strict fields that a constructor may not have assigned yet.
	unset fieldSet
}

// savedFrame is the frame that the instruction at pc starts with.
type savedFrame struct {
	frame
	pc               int
	reached, pending bool // for inference
}

// enter sets up the frame that the method starts with.
func (v *verifier) enter() {
	v.saved, v.slots = v.saved[:0], v.slots[:0]
	v.restore(&frame{})
	if !v.member.Flags.Has(classfile.Static) {
		receiver := v.this
		if v.isConstructor() && v.this != object {
			receiver, v.constructing, v.unset = uninitializedThis, true, v.strict.all
		}
		v.locals = append(v.locals, receiver)
	}
	var parameters []vtype
	parameters, v.result = v.signature(v.member.Descriptor)
	for _, t := range parameters {
		v.locals = appendValue(v.locals, t)
	}
}

func appendValue(slots []vtype, t vtype) []vtype {
	if t.isWide() {
		return append(slots, t, t+1)
	}
	return append(slots, t)
}

func (v *verifier) restore(from *frame) {
	v.spend(len(from.locals) + len(from.stack))
	v.locals, v.stack = append(v.locals[:0], from.locals...), append(v.stack[:0], from.stack...)
	v.constructing, v.unset, v.localsChanged = from.constructing, from.unset, true
}

// keep copies types to storage that lasts until the next method.
func (v *verifier) keep(types []vtype) []vtype {
	if v.spend(len(types)); len(v.slots)+len(types) > MaxFrameSlots {
		v.tooComplex()
	}
	if len(v.slots)+len(types) > cap(v.slots) {
		// Saved frames keep each outgrown array alive; doubling bounds that waste.
		v.slots = slices.Grow(v.slots, len(types)+len(v.slots)+64)
	}
	start := len(v.slots)
	v.slots = append(v.slots, types...)
	return v.slots[start:len(v.slots):len(v.slots)]
}

// save registers the frame of an instruction.
func (v *verifier) save(f savedFrame) {
	v.saved = append(v.saved, f)
	v.marks[f.pc].frame = uint16(len(v.saved))
}

// savedAt returns the frame of the instruction at pc, or nil.
func (v *verifier) savedAt(pc int) *savedFrame {
	if n := v.marks[pc].frame; n != 0 {
		return &v.saved[n-1]
	}
	return nil
}

const badOperand = "Bad type on operand stack"

func (v *verifier) push(t vtype) {
	if v.stack = appendValue(v.stack, t); len(v.stack) > int(v.code.MaxStack) {
		v.fail("Operand stack overflow")
	}
}

func (v *verifier) popSlot() vtype {
	n := len(v.stack) - 1
	if n < 0 {
		v.fail("Operand stack underflow")
	}
	t := v.stack[n]
	v.stack = v.stack[:n]
	return t
}

// pop takes a value that must be assignable to want, and returns its own type.
func (v *verifier) pop(want vtype) vtype {
	t := v.popSlot()
	if t.isHigh() {
		t = v.popSlot()
	}
	if !v.assignable(t, want) {
		v.mismatch(badOperand, t, v.describe(want))
	}
	return t
}

// popReference takes any reference, initialized or not.
func (v *verifier) popReference() vtype {
	t := v.popSlot()
	if !t.isReference() {
		v.mismatch(badOperand, t, "reference type")
	}
	return t
}

func (f *frame) local(i int) vtype {
	if i < len(f.locals) {
		return f.locals[i]
	}
	return top
}

func (v *verifier) setLocal(i int, t vtype) {
	last := i
	if t.isWide() {
		last++
	}
	if missing := last + 1 - len(v.locals); missing > 0 {
		v.spend(missing)
		v.locals = append(v.locals, make([]vtype, missing)...)
	}
	if v.locals[i] == t {
		return
	}
	if v.locals[i].isHigh() {
		v.locals[i-1] = top
	}
	if v.locals[last].isWide() {
		v.locals[last+1] = top
	}
	v.locals[last] = t + 1 // the second half, or overwritten next
	v.locals[i], v.localsChanged = t, true
}

// replace changes the type of every copy of a value.
func (v *verifier) replace(old, t vtype) {
	v.spend(len(v.locals) + len(v.stack))
	for i, held := range v.locals {
		if held == old {
			v.locals[i], v.localsChanged = t, true
		}
	}
	for i, held := range v.stack {
		if held == old {
			v.stack[i] = t
		}
	}
}
