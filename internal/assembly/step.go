package assembly

import (
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// This file applies one instruction to a frame. It does not look at the types that are popped unless the result depends on them.

func (f *inference) push(t vtype) { f.stack = appendValue(f.stack, t) }

// pop removes some slots, and returns the deepest of them.
func (f *inference) pop(slots int) vtype {
	if slots == 0 {
		return top
	}
	return f.popAll(slots)[0]
}

func (f *inference) popAll(slots int) []vtype {
	rest := len(f.stack) - slots
	if rest < 0 {
		f.here().fail("%v needs %d of the stack's slots, and there are %d", f.body.instructions[f.before].op, slots, len(f.stack))
	}
	popped := f.stack[rest:]
	f.stack = f.stack[:rest]
	return popped
}

func (f *inference) replace(slots int, result vtype) {
	f.pop(slots)
	f.push(result)
}

func (f *inference) step(in *instruction) {
	f.spend(1)
	switch op, local := in.local(); {
	case in.form == formRaw:
		in.at.fail("raw bytes cannot be analyzed, so %s", byHand)
	case local >= 0:
		f.stepLocal(op, local)
	case in.form == formField:
		f.stepField(in)
	case in.form == formMethod, in.form == formInterfaceMethod, in.form == formCallSite:
		f.stepCall(in)
	case in.form == formConstant:
		f.push(f.constantType(in))
	case op.UsesCarrier():
		f.stepCarrier(in)
	case op >= bytecode.Dup && op <= bytecode.Swap:
		pops, order := op.Shuffle()
		popped := slices.Clone(f.popAll(pops))
		for _, slot := range order {
			f.stack = append(f.stack, popped[slot])
		}
	default:
		f.stepOther(in)
	}
}

func (f *inference) stepLocal(op bytecode.Op, n int) {
	switch {
	case op == bytecode.Aload && f.locals[n].slots() == 1:
		f.push(f.locals[n])
	case op == bytecode.Aload:
		f.push(top)
	case op <= bytecode.Dload:
		f.push([]vtype{integer, long, float, double}[op-bytecode.Iload])
	case op <= bytecode.Astore:
		t := f.pop(op.LocalSlots())
		if t.slots() != op.LocalSlots() {
			t = top
		}
		if n > 0 && f.locals[n-1].slots() == 2 {
			f.locals[n-1] = top
		}
		f.locals[n+op.LocalSlots()-1] = top
		f.locals[n] = t
	}
}

func (f *inference) stepOther(in *instruction) {
	switch op := in.op; op {
	case bytecode.AconstNull:
		f.push(null)
	case bytecode.Jsr, bytecode.JsrW:
		f.push(top)
	case bytecode.New:
		f.push(uninitialized(f.before))
	case bytecode.Aaload:
		if array := f.pop(2); array.kind() == 'L' {
			f.push(reference(componentOf(array.class())))
		} else {
			f.push(null)
		}
	case bytecode.Checkcast:
		f.replace(1, f.classOperand(in))
	case bytecode.Newarray:
		f.replace(1, reference("["+arrayElements[in.operand:][:1]))
	case bytecode.Anewarray:
		f.replace(1, reference(arrayOf(f.classOperand(in).class())))
	case bytecode.Multianewarray:
		f.replace(in.second, f.classOperand(in))
	default:
		pops, pushes := op.FixedEffect()
		if f.pop(pops); pushes > 0 {
			f.push(primitiveResult(op))
		}
	}
}

// primitiveResult reads the type that an opcode pushes from its name.
func primitiveResult(op bytecode.Op) vtype {
	name := op.String()
	if op >= bytecode.Lcmp {
		return integer
	} else if op >= bytecode.I2l {
		name = name[len("i2"):]
	}
	return []vtype{integer, long, float, double}[1+strings.IndexByte("lfd", name[0])]
}

func (f *inference) classOperand(in *instruction) vtype { return reference(f.named(in.index())) }

func (f *inference) badOperand() {
	f.here().fail("this operand has no valid type, so %s", byHand)
}

func (f *inference) fieldType(in *instruction) vtype {
	_, descriptor := f.member(in.index())
	if !isFieldDescriptor(descriptor) {
		f.badOperand()
	}
	return typeOf(descriptor)
}

func (f *inference) constantType(in *instruction) vtype {
	switch tag := f.at(in.index()).tag(); tag {
	case classfile.TagInteger, classfile.TagFloat, classfile.TagLong, classfile.TagDouble:
		return []vtype{integer, float, long, double}[tag-classfile.TagInteger]
	case classfile.TagClass, classfile.TagString:
		return reference("java/lang/" + constantKinds[tag].name)
	case classfile.TagMethodHandle, classfile.TagMethodType:
		return reference("java/lang/invoke/" + constantKinds[tag].name)
	}
	return f.fieldType(in)
}

func (f *inference) stepField(in *instruction) {
	switch t := f.fieldType(in); in.op {
	case bytecode.Getstatic:
		f.push(t)
	case bytecode.Putstatic:
		f.pop(t.slots())
	case bytecode.Putfield:
		if f.pop(1+t.slots()) == uninitializedThis {
			f.assignEarly(in.index())
		}
	case bytecode.Vwithfield:
		f.replace(1+t.slots(), reference(f.named(f.at(in.index()).operand(0))).as('Q'))
	default:
		f.replace(1, t)
	}
}

// assignEarly records that a constructor has set a field before it calls super.
func (f *inference) assignEarly(field classfile.Index) {
	name, descriptor := f.member(field)
	f.spend(len(f.unset))
	for n := range f.unset {
		if f.text(f.strictFields[2*n]) == name && f.text(f.strictFields[2*n+1]) == descriptor {
			f.unset = slices.Clone(f.unset)
			f.unset[n] = false
		}
	}
}

func (f *inference) stepCall(in *instruction) {
	name, descriptor := f.member(in.index())
	parameters, result := splitMethod(descriptor)
	if result == "" {
		f.badOperand()
	}
	if in.op == bytecode.Invokestatic || in.op == bytecode.Invokedynamic {
		f.pop(slotsOf(parameters))
	} else if receiver := f.pop(1 + slotsOf(parameters)); name == "<init>" {
		f.initialize(receiver)
	}
	if result != "V" {
		f.push(typeOf(result))
	}
}

func (f *inference) initialize(object vtype) {
	var made vtype
	if n := object.creator(); n >= 0 {
		made = f.classOperand(&f.body.instructions[n])
	} else if object == uninitializedThis {
		made, f.unset = reference(f.name), make([]bool, len(f.unset))
	} else {
		return
	}
	for _, slots := range [][]vtype{f.locals, f.stack} {
		f.spend(len(slots))
		for i := range slots {
			if slots[i] == object {
				slots[i] = made
			}
		}
	}
}
