package verify

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// mark is what is known of one position in the code.
type mark struct {
	frame       uint16 // one more than the index of its saved frame, or 0
	instruction bool   // one starts here
	guarded     bool   // a handler's range starts here
}

func (v *verifier) findInstructions() {
	code := v.code.Bytes
	v.marks = slices.Grow(v.marks[:0], len(code))[:len(code)]
	clear(v.marks)
	for pc := 0; pc < len(code); {
		n := bytecode.Length(code, pc)
		if n == 0 || bytecode.Op(code[pc]).UsesCarrier() && !v.carriers {
			v.pc = pc
			v.fail("Bad instruction: %02x", code[pc])
		}
		v.marks[pc].instruction = true
		pc += n
	}
}

func (v *verifier) isInstruction(pc int) bool {
	return pc >= 0 && pc < len(v.marks) && v.marks[pc].instruction
}

func (v *verifier) isBoundary(pc int) bool { return pc == len(v.marks) || v.isInstruction(pc) }

func (v *verifier) checkHandlers() {
	v.catches = v.catches[:0]
	for _, h := range v.code.Handlers {
		switch {
		case !v.isInstruction(int(h.Start)):
			v.malformed("Illegal exception table start_pc %d", h.Start)
		case !v.isBoundary(int(h.End)):
			v.malformed("Illegal exception table end_pc %d", h.End)
		case !v.isInstruction(int(h.Target)):
			v.malformed("Illegal exception table handler_pc %d", h.Target)
		}
		caught := v.throwable()
		if h.Catch != 0 {
			caught = v.classAt(h.Catch)
		}
		if !v.assignable(caught, v.throwable()) {
			v.fail("Catch type is not a subclass of Throwable in exception handler %d", h.Target)
		}
		v.catches = append(v.catches, caught)
		v.marks[h.Start].guarded = true
	}
}

func (v *verifier) throwable() vtype { return v.intern("java/lang/Throwable") }

func (v *verifier) checkVariableRanges() {
	for variable := range v.file.EachVariable(v.code) {
		switch {
		case !v.isInstruction(int(variable.Start)):
			v.malformed("Illegal local variable table start_pc %d", variable.Start)
		case !v.isBoundary(int(variable.Start) + int(variable.Length)):
			v.malformed("Illegal local variable table length %d", variable.Length)
		}
	}
}

func (v *verifier) poolOperand() classfile.Index {
	if bytecode.Op(v.code.Bytes[v.pc]) == bytecode.Ldc {
		return classfile.Index(v.code.Bytes[v.pc+1])
	}
	return classfile.Index(bytecode.U16(v.code.Bytes, v.pc+1))
}

// checkOperands applies the static constraints (JVMS 4.9.1) to the current instruction.
func (v *verifier) checkOperands(op bytecode.Op, form form) {
	code, pc := v.code.Bytes, v.pc
	switch form {
	case formLocal:
		plain, local := bytecode.LocalOperand(code, pc)
		switch {
		case local < 0:
			v.fail("Bad wide instruction")
		case local+plain.LocalSlots() > int(v.code.MaxLocals):
			v.fail("Illegal local variable number")
		}
	case formConstant:
		if t := v.constantType(); t == top || t.isWide() != (op == bytecode.Ldc2W) {
			v.badConstant()
		}
	case formBranch:
		if op == bytecode.Tableswitch || op == bytecode.Lookupswitch {
			v.checkSwitch(op)
		}
		bytecode.EachTarget(code, pc, v.checkTarget)
	case formCall:
		v.checkTarget(bytecode.SubroutineAt(code, pc))
	case formField:
		v.checkFieldOperand(op)
	case formInvoke:
		v.checkInvokeOperands(op)
	case formClass:
		v.checkClassOperands(op)
	case formCarrier:
		v.checkCarrierOperands(op)
	case formNewArray:
		if primitiveArray(code[pc+1]) == "" {
			v.fail("Illegal newarray instruction")
		}
	}
}

func (v *verifier) checkTarget(target int) {
	if !v.isInstruction(target) {
		v.fail("Illegal target of jump or branch")
	}
}

func (v *verifier) badConstant() {
	v.fail("Illegal type at constant pool entry %d in class %s", v.poolOperand(), v.file.Name())
}

func (v *verifier) checkSwitch(op bytecode.Op) {
	code, operands := v.code.Bytes, bytecode.SwitchOperands(v.pc)
	for _, padding := range code[v.pc+1 : operands] {
		if padding != 0 && v.file.Major < classfile.Java7 {
			v.fail("Nonzero padding byte in lookupswitch or tableswitch")
		}
	}
	if op == bytecode.Lookupswitch {
		for at, end := operands+16, v.pc+bytecode.Length(code, v.pc); at < end; at += 8 {
			if bytecode.S32(code, at-8) >= bytecode.S32(code, at) {
				v.fail("Bad lookupswitch instruction")
			}
		}
	}
}

func (v *verifier) checkClassOperands(op bytecode.Op) {
	if v.file.Tag(v.poolOperand()) != classfile.TagClass {
		v.badConstant()
	}
	switch dimensions := v.dimensions(v.classAt(v.poolOperand())); op {
	case bytecode.New:
		if dimensions > 0 {
			v.fail("Illegal new instruction")
		}
	case bytecode.Anewarray:
		if dimensions == classfile.MaxDimensions {
			v.fail("Illegal anewarray instruction, array has more than 255 dimensions")
		}
	case bytecode.Multianewarray:
		if n := int(v.code.Bytes[v.pc+3]); n == 0 || n > dimensions {
			v.fail("Illegal dimension in multianewarray instruction: %d", n)
		}
	}
}

func (v *verifier) checkFieldOperand(op bytecode.Op) {
	if v.file.Tag(v.poolOperand()) != classfile.TagFieldref {
		v.badConstant()
	}
	if owner, _ := v.file.Operands(v.poolOperand()); op >= bytecode.Getfield && v.isArray(v.classAt(owner)) {
		v.fail("Expecting reference to class in class %s at constant pool index %d", v.file.Name(), v.poolOperand())
	}
}

func (v *verifier) checkInvokeOperands(op bytecode.Op) {
	want, tag := classfile.TagMethodref, v.file.Tag(v.poolOperand())
	switch {
	case op == bytecode.Invokedynamic:
		want = classfile.TagInvokeDynamic
	case op == bytecode.Invokeinterface,
		op != bytecode.Invokevirtual && v.file.Major >= classfile.Java8 && tag == classfile.TagInterfaceMethodref:
		want = classfile.TagInterfaceMethodref
	}
	if tag != want {
		v.badConstant()
	}
	ref := v.memberOperand()
	name := v.file.UTF8(ref.name)
	switch extra := v.code.Bytes[v.pc+3:]; {
	case name[0] == '<' && (name != "<init>" || op != bytecode.Invokespecial || tag != classfile.TagMethodref):
		v.fail("Illegal call to internal method")
	case op == bytecode.Invokedynamic && extra[0]|extra[1] != 0:
		v.fail("Third and fourth operand bytes of invokedynamic must be zero")
	case op == bytecode.Invokeinterface && int(extra[0]) != 1+v.parameterSlots(ref):
		v.fail("Inconsistent args count operand in invokeinterface")
	case op == bytecode.Invokeinterface && extra[1] != 0:
		v.fail("Fourth operand byte of invokeinterface must be zero")
	case op == bytecode.Invokespecial && name != "<init>":
		v.checkSpecialOwner(v.classAt(ref.owner), tag)
	}
}

func (v *verifier) parameterSlots(ref memberRef) int {
	parameters, _ := v.signature(ref.descriptor)
	slots := len(parameters)
	for _, t := range parameters {
		if t.isWide() {
			slots++
		}
	}
	return slots
}

// checkSpecialOwner allows invokespecial only on this class, its superclasses and its direct interfaces.
func (v *verifier) checkSpecialOwner(owner vtype, tag classfile.Tag) {
	switch {
	case owner == v.this || v.isDirectSuperclass(owner):
	case v.inferring:
		// This class's loader may give a superclass's name to another class.
		if !v.isSuperclass(owner) || !v.assignable(v.this, owner) {
			v.fail("Illegal use of nonvirtual function call")
		}
	case v.isDirectInterface(owner):
	case !v.assignable(v.this, owner):
		v.fail("Bad invokespecial instruction: current class isn't assignable to reference class.")
	case tag == classfile.TagInterfaceMethodref:
		v.fail("Bad invokespecial instruction: interface method reference is in an indirect superinterface.")
	}
}

func (v *verifier) isDirectSuperclass(t vtype) bool {
	return v.file.Super != 0 && t == v.classAt(v.file.Super)
}

func (v *verifier) isDirectInterface(t vtype) bool {
	v.spend(len(v.file.Interfaces))
	return slices.ContainsFunc(v.file.Interfaces, func(i classfile.Index) bool { return v.classAt(i) == t })
}
