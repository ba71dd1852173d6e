package verify

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// The rules for Q and U types: see docs/q-and-u.md. Such a type has the entry of its L type, and another kind.

func (t vtype) isCarried() bool { return t.kind() > named }

// isQ reports whether t is a Q type.
func (t vtype) isQ() bool { return t.kind() == valueNamed || t == noValue }

// box returns the L type of an L, Q or U type.
func (t vtype) box() vtype {
	if t == null || t == noValue || t == universalNull {
		return null
	}
	return t - t.kind() + named
}

func (t vtype) asQ() vtype {
	if t.box() == null {
		return noValue
	}
	return t - t.kind() + valueNamed
}

func (t vtype) asU() vtype {
	if t.box() == null {
		return universalNull
	}
	return t - t.kind() + universalNamed
}

// widens is isSubtype where either type is a Q or a U type.
func (v *verifier) widens(from, to vtype) bool {
	return from.isCarried() && to.isCarried() && (from.isQ() || !to.isQ()) && v.assignable(from.box(), to.box())
}

// popMovable takes what aload, astore and areturn can move.
func (v *verifier) popMovable() vtype {
	if n := len(v.stack); n > 0 && v.stack[n-1].isCarried() {
		return v.popSlot()
	}
	return v.popReference()
}

func (v *verifier) checkCarrierOperands(op bytecode.Op) {
	switch op {
	case bytecode.Ucheckcast, bytecode.Uinstanceof:
		v.checkClassOperands(op)
	case bytecode.Vdefault:
		v.checkClassOperands(op)
		v.checkMaker(op, v.classAt(v.poolOperand()))
	case bytecode.Vgetfield:
		v.checkFieldOperand(op)
	case bytecode.Vwithfield:
		v.checkFieldOperand(op)
		v.checkMaker(op, v.classAt(v.memberOperand().owner))
	case bytecode.Vinvoke, bytecode.Uinvoke:
		v.checkCarriedCall(op)
	}
}

// checkMaker refuses to make values of a class that the file shows to be outside its nest.
// Whether a claim to be in a nest is true is for resolution to find out.
func (v *verifier) checkMaker(op bytecode.Op, class vtype) {
	f := v.file
	members := f.IndexesAttribute(f.Attributes, "NestMembers")
	v.spend(len(members))
	switch {
	case v.isArray(class), class == v.this && (!f.DeclaresValue() || f.Flags.Has(classfile.Abstract)):
		v.fail("%v needs a concrete value class, and %s is not one", op, v.describe(class))
	case class == v.this, f.IndexAttribute(f.Attributes, "NestHost") != 0:
	case !slices.ContainsFunc(members, func(i classfile.Index) bool { return v.classAt(i) == class }):
		v.fail("%v is only for the nest of %s", op, v.describe(class))
	}
}

func (v *verifier) checkCarriedCall(op bytecode.Op) {
	tag := v.file.Tag(v.poolOperand())
	if tag != classfile.TagMethodref && (op != bytecode.Uinvoke || tag != classfile.TagInterfaceMethodref) {
		v.badConstant()
	}
	ref := v.memberOperand()
	switch name, descriptor := v.file.UTF8(ref.name), v.file.UTF8(ref.descriptor); {
	case name[0] == '<':
		v.fail("Illegal call to internal method")
	case op == bytecode.Uinvoke && tag == classfile.TagMethodref && v.classAt(ref.owner) != object:
		v.fail("uinvoke is only for the methods of interfaces and of java.lang.Object")
	case (name == "notify" || name == "notifyAll" || name == "wait") && descriptor == "()V",
		name == "wait" && (descriptor == "(J)V" || descriptor == "(JI)V"):
		v.fail("%v cannot call %s: Q and U types have no identity", op, name)
	}
}

func (v *verifier) carry(op bytecode.Op) {
	anyU, anyQ := object.asU(), object.asQ()
	switch op {
	case bytecode.A2u:
		v.push(v.pop(object).asU())
	case bytecode.Box2v:
		v.push(v.pop(object).asQ())
	case bytecode.U2a, bytecode.U2box:
		v.push(v.pop(anyU).box())
	case bytecode.U2v, bytecode.Unbox2v:
		v.push(v.pop(anyU).asQ())
	case bytecode.Ukind, bytecode.Uinstanceof:
		v.pop(anyU)
		v.push(integer)
	case bytecode.Uclass:
		v.pop(anyU)
		v.push(v.intern("java/lang/Class"))
	case bytecode.Ucheckcast:
		if class := v.classAt(v.poolOperand()); v.pop(anyU).isQ() {
			v.push(class.asQ())
		} else {
			v.push(class.asU())
		}
	case bytecode.Vcmp:
		v.pop(anyQ)
		v.pop(anyQ)
		v.push(integer)
	case bytecode.Ucmp:
		v.pop(anyU)
		v.pop(anyU)
		v.push(integer)
	case bytecode.Vdefault:
		v.push(v.classAt(v.poolOperand()).asQ())
	case bytecode.Vgetfield, bytecode.Vwithfield, bytecode.Vinvoke, bytecode.Uinvoke:
		v.useCarriedMember(op, v.memberOperand())
	case bytecode.Unewarray:
		v.pop(integer)
		v.push(v.intern(classfile.UniversalArray))
	case bytecode.Uaload:
		v.pop(integer)
		v.pop(v.intern(classfile.UniversalArray))
		v.push(anyU)
	case bytecode.Uastore:
		v.pop(anyU)
		v.pop(integer)
		v.pop(v.intern(classfile.UniversalArray))
	default:
		if descriptor, box := op.CarriedPrimitive(); op < bytecode.U2i {
			v.pop(primitive(descriptor[0]))
			v.push(v.intern(box).asQ())
		} else {
			v.pop(anyU)
			v.push(primitive(descriptor[0]))
		}
	}
}

func (v *verifier) useCarriedMember(op bytecode.Op, ref memberRef) {
	receiver := v.classAt(ref.owner).asQ()
	switch op {
	case bytecode.Vgetfield:
		v.checkProtected(bytecode.Getfield, ref, v.pop(receiver).box())
		v.push(v.fieldType(ref.descriptor))
		return
	case bytecode.Vwithfield:
		v.pop(v.fieldType(ref.descriptor))
		v.pop(receiver)
		v.push(receiver)
		return
	case bytecode.Uinvoke:
		receiver = receiver.asU()
	}
	parameters, result := v.signature(ref.descriptor)
	for _, t := range slices.Backward(parameters) {
		v.pop(t)
	}
	if found := v.pop(receiver); v.file.Tag(v.poolOperand()) == classfile.TagMethodref {
		v.checkProtected(bytecode.Invokevirtual, ref, found.box())
	}
	if result != top {
		v.push(result)
	}
}
