package assembly

import (
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// This file holds what Q and U types (docs/q-and-u.md) add.

// namesCarrierType reports whether a field or method descriptor has a Q or U type in it.
func namesCarrierType(descriptor string) bool {
	types, result := splitMethod(descriptor)
	return slices.ContainsFunc(append(types, result, descriptor), func(t string) bool {
		element := strings.TrimLeft(t, "[")
		return isFieldDescriptor(t) && (element[0] == 'Q' || element[0] == 'U')
	})
}

func (p *pool) hasCarrierConstant() bool {
	return slices.ContainsFunc(p.constants, func(c constant) bool {
		return c.tag() == classfile.TagNameAndType && namesCarrierType(p.text(c.operand(1))) ||
			c.tag() == classfile.TagClass && namesCarrierType(p.text(c.operand(0)))
	})
}

// stepCarrier applies an instruction of the extension, other than those that name a member.
func (f *inference) stepCarrier(in *instruction) {
	switch op := in.op; op {
	case bytecode.A2u:
		f.push(f.pop(1).as('U'))
	case bytecode.U2box, bytecode.U2a:
		f.push(f.pop(1).as('L'))
	case bytecode.U2v, bytecode.Unbox2v, bytecode.Box2v:
		f.push(f.pop(1).as('Q'))
	case bytecode.Ucheckcast:
		kind := byte('U')
		if f.pop(1).kind() == 'Q' {
			kind = 'Q'
		}
		f.push(f.classOperand(in).as(kind))
	case bytecode.Vdefault:
		f.push(f.classOperand(in).as('Q'))
	case bytecode.Ukind, bytecode.Uinstanceof:
		f.replace(1, integer)
	case bytecode.Vcmp, bytecode.Ucmp:
		f.replace(2, integer)
	case bytecode.Uclass:
		f.replace(1, reference("java/lang/Class"))
	case bytecode.Unewarray:
		f.replace(1, reference(classfile.UniversalArray))
	case bytecode.Uaload:
		f.replace(2, "U"+objectClass)
	case bytecode.Uastore:
		f.pop(3)
	default:
		if primitive, box := op.CarriedPrimitive(); op >= bytecode.U2i {
			f.replace(1, typeOf(primitive))
		} else {
			f.replace(vtype(primitive).slots(), reference(box).as('Q'))
		}
	}
}
