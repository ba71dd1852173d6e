package verify

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// memberRef is the parts of a field, method or dynamic constant. A dynamic one has no owner.
type memberRef struct{ owner, name, descriptor classfile.Index }

func (v *verifier) memberOperand() memberRef {
	owner, nameAndType := v.file.Operands(v.poolOperand())
	name, descriptor := v.file.Operands(nameAndType)
	return memberRef{owner, name, descriptor}
}

func (v *verifier) accessField(op bytecode.Op, ref memberRef) {
	t := v.fieldType(ref.descriptor)
	switch op {
	case bytecode.Getstatic:
		v.push(t)
	case bytecode.Putstatic:
		v.pop(t)
	case bytecode.Getfield:
		v.checkProtected(op, ref, v.pop(v.classAt(ref.owner)))
		v.push(t)
	case bytecode.Putfield:
		v.pop(t)
		owner, receiver := v.classAt(ref.owner), v.popSlot()
		if receiver == uninitializedThis && owner == v.this && v.declaresField(ref) {
			v.assignEarly(ref) // a constructor may set its own fields early
			return
		}
		v.checkLateAssignment(ref, owner)
		if !v.assignable(receiver, owner) {
			v.mismatch(badOperand+" in putfield", receiver, v.describe(owner))
		}
		v.checkProtected(op, ref, receiver)
	}
}

func (v *verifier) declaresField(ref memberRef) bool {
	f := v.file
	name, descriptor := f.UTF8(ref.name), f.UTF8(ref.descriptor)
	v.spend(len(f.Fields) * (2 + (len(name)+len(descriptor))/32))
	return slices.ContainsFunc(f.Fields, func(m classfile.Member) bool {
		return f.UTF8(m.Name) == name && f.UTF8(m.Descriptor) == descriptor
	})
}

func (v *verifier) invoke(op bytecode.Op, ref memberRef) {
	parameters, result := v.signature(ref.descriptor)
	for _, t := range slices.Backward(parameters) {
		v.pop(t)
	}
	switch op {
	case bytecode.Invokevirtual:
		v.checkProtected(op, ref, v.pop(v.classAt(ref.owner)))
	case bytecode.Invokeinterface:
		v.pop(v.classAt(ref.owner))
	case bytecode.Invokespecial:
		if v.file.UTF8(ref.name) == "<init>" {
			v.construct(ref)
		} else {
			v.pop(v.this)
		}
	}
	if result != top {
		v.push(result)
	}
}

func (v *verifier) construct(ref memberRef) {
	owner := v.classAt(ref.owner)
	switch receiver := v.popReference(); receiver.kind() {
	case uninitializedThis:
		if owner != v.this && !v.isDirectSuperclass(owner) {
			v.fail("Bad <init> method call")
		}
		if owner != v.this {
			v.checkAllAssigned()
		}
		v.replace(receiver, v.this)
		// A handler must suit the frames before and after the call, and so can use the object in
		// neither state. It still counts as constructing, so it cannot return.
		v.flowToHandlers()
		v.constructing, v.unset, v.localsChanged = false, "", true
	case uninitialized:
		created := classfile.Index(bytecode.U16(v.code.Bytes, receiver.payload()+1))
		if v.file.Tag(created) != classfile.TagClass || v.classAt(created) != owner {
			v.fail("Call to wrong <init> method")
		}
		v.checkProtected(bytecode.Invokespecial, ref, owner)
		if v.replace(receiver, owner); v.localsChanged {
			v.flowToHandlers()
		}
	default:
		v.mismatch("Bad operand type when invoking <init>", receiver, "uninitialized type")
	}
}

// checkProtected allows a protected member of a superclass in another package to be used only on
// instances of this class (JVMS 4.10.1.8).
func (v *verifier) checkProtected(op bytecode.Op, ref memberRef, receiver vtype) {
	owner := v.classAt(ref.owner)
	if receiver == v.this || owner == v.this || !v.isSuperclass(owner) {
		return
	}
	name, isMethod := v.file.UTF8(ref.name), op >= bytecode.Invokevirtual
	switch {
	case !v.load(owner).ProtectedElsewhere(name, v.file.UTF8(ref.descriptor), isMethod):
	case owner == object && name == "clone" && v.isArray(receiver): // public in arrays
	case receiver != object && v.assignable(receiver, v.this):
	case op == bytecode.Invokespecial:
		v.fail("Bad access to protected <init> method")
	default:
		v.mismatch("Bad access to protected data in "+op.String(), receiver, v.describe(v.this))
	}
}
