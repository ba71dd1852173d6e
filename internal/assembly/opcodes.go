package assembly

import (
	"sync"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// A form says what follows an opcode.
type form uint8

const (
	formBare form = iota
	formByte
	formShort
	formConstant
	formLocal
	formIncrement
	formBranch
	formSwitch
	formField
	formMethod
	formInterfaceMethod
	formCallSite
	formClass
	formPrimitiveArray
	formMultiArray
	formRaw // bytes that the text gives in hexadecimal
)

func formOf(op bytecode.Op) form {
	switch op {
	case bytecode.Bipush:
		return formByte
	case bytecode.Sipush:
		return formShort
	case bytecode.Ldc, bytecode.LdcW, bytecode.Ldc2W:
		return formConstant
	case bytecode.Iload, bytecode.Lload, bytecode.Fload, bytecode.Dload, bytecode.Aload,
		bytecode.Istore, bytecode.Lstore, bytecode.Fstore, bytecode.Dstore, bytecode.Astore, bytecode.Ret:
		return formLocal
	case bytecode.Iinc:
		return formIncrement
	case bytecode.Tableswitch, bytecode.Lookupswitch:
		return formSwitch
	case bytecode.Getstatic, bytecode.Putstatic, bytecode.Getfield, bytecode.Putfield, bytecode.Vgetfield, bytecode.Vwithfield:
		return formField
	case bytecode.Invokevirtual, bytecode.Invokespecial, bytecode.Invokestatic, bytecode.Vinvoke, bytecode.Uinvoke:
		return formMethod
	case bytecode.Invokeinterface:
		return formInterfaceMethod
	case bytecode.Invokedynamic:
		return formCallSite
	case bytecode.New, bytecode.Anewarray, bytecode.Checkcast, bytecode.Instanceof, bytecode.Ucheckcast, bytecode.Uinstanceof, bytecode.Vdefault:
		return formClass
	case bytecode.Newarray:
		return formPrimitiveArray
	case bytecode.Multianewarray:
		return formMultiArray
	}
	if op >= bytecode.Ifeq && op <= bytecode.Jsr || op >= bytecode.Ifnull && op <= bytecode.JsrW {
		return formBranch
	}
	return formBare
}

// isOpcode reports whether a class file may hold op.
func isOpcode(op bytecode.Op) bool { return op <= bytecode.JsrW || op.UsesCarrier() }

var opcodesByName = sync.OnceValue(func() map[string]bytecode.Op {
	byName := map[string]bytecode.Op{}
	for n := range 256 {
		if op := bytecode.Op(n); isOpcode(op) {
			byName[op.String()] = op
		}
	}
	return byName
})

func isLongBranch(op bytecode.Op) bool { return op == bytecode.GotoW || op == bytecode.JsrW }

func isSubroutineCall(op bytecode.Op) bool { return op == bytecode.Jsr || op == bytecode.JsrW }

// continues reports whether the next instruction can follow, at once or when a subroutine returns.
func continues(op bytecode.Op) bool { return op.Continues() || isSubroutineCall(op) }

// The operand of newarray, as a keyword and as a descriptor.
var (
	arrayKeywords = []string{4: "boolean", "char", "float", "double", "byte", "short", "int", "long"}
	arrayElements = "....ZCFDBSIJ"
)

// usualMethodTag returns the kind of constant that a call takes if the text does not say interface.
func usualMethodTag(op bytecode.Op, owner string) classfile.Tag {
	if op == bytecode.Invokeinterface || op == bytecode.Uinvoke && owner != objectClass {
		return classfile.TagInterfaceMethodref
	}
	return classfile.TagMethodref
}

// argumentSlots returns the count that an invokeinterface holds.
func (p *pool) argumentSlots(method classfile.Index) int {
	_, descriptor := p.member(method)
	parameters, _ := splitMethod(descriptor)
	return 1 + slotsOf(parameters)
}

func slotsOf(descriptors []string) (slots int) {
	for _, d := range descriptors {
		slots += vtype(d).slots()
	}
	return slots
}

// loadsTwoSlots reports whether a constant takes ldc2_w.
func (p *pool) loadsTwoSlots(i classfile.Index) bool {
	if p.at(i).tag() == classfile.TagDynamic {
		_, descriptor := p.member(i)
		return vtype(descriptor).slots() == 2
	}
	return p.at(i).isWide()
}
