package lower

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

const anObject = "L" + object + ";"

// expand emits what an instruction of the extension, or one for a field, stands for.
// Checks are branches in line, so each has its own profile.
func (e *emitter) expand(op bytecode.Op, operand classfile.Index) {
	switch op {
	case bytecode.Ukind, bytecode.A2u, bytecode.U2box:
		e.ops(op)
	case bytecode.U2a:
		e.require(bytecode.IfIcmple, classfile.CarriesObject, "an object")
		e.ops(bytecode.U2box)
	case bytecode.U2v:
		e.require(bytecode.IfIcmpgt, classfile.CarriesObject, "a value")
		e.ops(bytecode.U2box)
	case bytecode.Unbox2v:
		e.ops(bytecode.U2box)
		e.unbox()
	case bytecode.Box2v:
		e.unbox()
	case bytecode.Uclass:
		e.takeApart()
		e.help("classOf", "("+anObject+"I)Ljava/lang/Class;")
	case bytecode.Ucheckcast:
		e.ops(bytecode.Dup, bytecode.U2box)
		e.use(bytecode.Checkcast, operand)
		e.ops(bytecode.Pop)
	case bytecode.Uinstanceof:
		e.ops(bytecode.U2box)
		e.use(bytecode.Instanceof, operand)
	case bytecode.Vcmp, bytecode.Ucmp:
		e.compare(op)
	case bytecode.Vdefault:
		e.use(bytecode.Invokestatic, e.method(operand, defaultName, "()L"+e.source.ClassName(operand)+";"))
	case bytecode.Getstatic, bytecode.Putstatic, bytecode.Getfield, bytecode.Putfield, bytecode.Vgetfield, bytecode.Vwithfield:
		e.field(op, operand)
	case bytecode.Vinvoke:
		e.use(bytecode.Invokevirtual, operand)
	case bytecode.Uinvoke:
		e.invoke(operand)
	case bytecode.Unewarray:
		e.use(bytecode.Anewarray, e.class(carrier))
	case bytecode.Uaload:
		e.ops(bytecode.Aaload)
		e.release(object)
	case bytecode.Uastore:
		e.hold()
		e.ops(bytecode.Aastore)
	default:
		e.convertPrimitive(op)
	}
}

func (e *emitter) help(name, descriptor string) {
	e.use(bytecode.Invokestatic, e.method(e.class(Helpers), name, descriptor))
}

func (e *emitter) kind(k classfile.CarrierKind) { e.ops(bytecode.Iconst0 + bytecode.Op(k)) }

// takeApart replaces a carrier by its box and its kind.
func (e *emitter) takeApart() { e.ops(bytecode.Dup, bytecode.U2box, bytecode.Swap, bytecode.Ukind) }

// require throws unless the kind of the carrier on top compares to k as a branch asks.
func (e *emitter) require(comparison bytecode.Op, k classfile.CarrierKind, wanted string) {
	e.ops(bytecode.Dup, bytecode.Ukind)
	e.kind(k)
	holds := e.branch(comparison)
	e.takeApart()
	e.use(bytecode.LdcW, e.link(classfile.TagString, e.text(wanted)))
	e.help("refuse", "("+anObject+"ILjava/lang/String;)Ljava/lang/RuntimeException;")
	e.ops(bytecode.Athrow)
	e.land(holds)
}

// unbox checks a reference. Being untagged it is its own value, unless ukind finds that its class has none.
func (e *emitter) unbox() {
	e.require(bytecode.IfIcmpgt, classfile.CarriesObject, "a box or value-based")
}

// hold turns a carrier into what a variable in the heap holds.
func (e *emitter) hold() {
	e.takeApart()
	e.help("hold", "("+anObject+"I)L"+carrier+";")
}

// release undoes hold. Ordinary code can write the variable too, so the class is checked.
func (e *emitter) release(class string) {
	e.ops(bytecode.Dup)
	isNull := e.branch(bytecode.Ifnull)
	e.ops(bytecode.Dup)
	e.use(bytecode.Invokevirtual, e.method(e.class(carrier), "box", "()"+anObject))
	if class != object {
		e.use(bytecode.Checkcast, e.class(class))
	}
	e.ops(bytecode.Swap)
	e.use(bytecode.Invokevirtual, e.method(e.class(carrier), "isValue", "()Z"))
	isValue := e.branch(bytecode.Ifne)
	e.ops(bytecode.A2u)
	e.land(isNull, isValue)
}

func (e *emitter) compare(op bytecode.Op) {
	var differ []int
	if op == bytecode.Ucmp {
		e.ops(bytecode.Dup2, bytecode.Ukind, bytecode.Swap, bytecode.Ukind)
		differ = append(differ, e.branch(bytecode.IfIcmpne))
		e.ops(bytecode.Dup2, bytecode.U2box, bytecode.Swap, bytecode.U2box)
	} else {
		e.ops(bytecode.Dup2)
	}
	same := e.branch(bytecode.IfAcmpeq)
	e.ops(bytecode.Dup, bytecode.Ukind)
	e.kind(classfile.CarriesUnbox)
	differ = append(differ, e.branch(bytecode.IfIcmpne))
	e.ops(bytecode.Swap, bytecode.U2box, bytecode.Swap, bytecode.U2box)
	e.help("sameUnboxes", "("+anObject+anObject+")Z")
	answered := e.branch(bytecode.Goto)
	e.land(same)
	e.ops(bytecode.Pop2, bytecode.Iconst1)
	agreed := e.branch(bytecode.Goto)
	e.land(differ...)
	e.ops(bytecode.Pop2, bytecode.Iconst0)
	e.land(answered, agreed)
}

func (e *emitter) field(op bytecode.Op, field classfile.Index) {
	owner, name, descriptor := e.source.MemberRef(field)
	if op == bytecode.Putstatic || op == bytecode.Putfield || op == bytecode.Vwithfield {
		if descriptor[0] == 'U' {
			e.hold()
		}
		if op == bytecode.Vwithfield {
			op, field = bytecode.Invokestatic, e.method(owner, witherPrefix+name, witherDescriptor(e.source.ClassName(owner), Descriptor(descriptor)))
		}
		e.use(op, field)
		return
	}
	if op == bytecode.Vgetfield {
		op = bytecode.Getfield
	}
	switch e.use(op, field); descriptor[0] {
	case 'Q':
		e.unbox()
	case 'U':
		e.release(descriptor[1 : len(descriptor)-1])
	}
}

// invoke boxes the receiver under the arguments, and calls it.
func (e *emitter) invoke(method classfile.Index) {
	_, _, descriptor := e.source.MemberRef(method)
	e.spend(len(descriptor))
	slots, _ := classfile.Signature(descriptor)
	switch slots {
	case 0:
		e.ops(bytecode.U2box)
	case 1:
		e.ops(bytecode.Swap, bytecode.U2box, bytecode.Swap)
	case 2:
		e.ops(bytecode.Dup2X1, bytecode.Pop2, bytecode.U2box, bytecode.DupX2, bytecode.Pop)
	default:
		parameters, slot := slices.Collect(classfile.Parameters(descriptor)), e.firstSpare+slots
		for _, p := range slices.Backward(parameters) {
			slot -= classfile.KindOf(p).Slots()
			e.local(bytecode.Istore, p, slot)
		}
		e.ops(bytecode.U2box)
		for _, p := range parameters {
			slot = e.local(bytecode.Iload, p, slot)
		}
	}
	e.dispatch(method, e.source.Tag(method), slots)
}

// dispatch emits a virtual or an interface call whose parameters take some slots.
func (e *emitter) dispatch(method classfile.Index, tag classfile.Tag, slots int) {
	if tag == classfile.TagMethodref {
		e.use(bytecode.Invokevirtual, method)
	} else {
		e.use(bytecode.Invokeinterface, method)
		e.out = append(e.out, byte(slots+1), 0)
	}
}

func (e *emitter) convertPrimitive(op bytecode.Op) {
	descriptor, box := op.CarriedPrimitive()
	if op >= bytecode.U2i {
		e.require(bytecode.IfIcmpeq, classfile.CarriesPrimitive, "a primitive")
		e.ops(bytecode.U2box)
		e.use(bytecode.Checkcast, e.class(box))
		e.use(bytecode.Invokevirtual, e.method(e.class(box), classfile.KindOf(descriptor).String()+"Value", "()"+descriptor))
		return
	}
	switch op {
	case bytecode.Z2u:
		e.ops(bytecode.Iconst1, bytecode.Iand)
	case bytecode.B2u:
		e.ops(bytecode.I2b)
	case bytecode.C2u:
		e.ops(bytecode.I2c)
	case bytecode.S2u:
		e.ops(bytecode.I2s)
	}
	e.use(bytecode.Invokestatic, e.method(e.class(box), "valueOf", "("+descriptor+")L"+box+";"))
}
