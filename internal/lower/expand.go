package lower

import (
	"slices"

	. "github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

const anObject = "L" + object + ";"

// expand emits what an instruction of the extension, or one for a field, stands for.
// Checks are branches in line, so each has its own profile.
func (e *emitter) expand(op Op, operand classfile.Index) {
	switch op {
	case Ukind, A2u, U2box:
		e.ops(op)
	case U2a:
		e.require(IfIcmple, classfile.CarriesObject, "an object")
		e.ops(U2box)
	case U2v:
		e.require(IfIcmpgt, classfile.CarriesObject, "a value")
		e.ops(U2box)
	case Unbox2v:
		e.ops(U2box)
		e.unbox()
	case Box2v:
		e.unbox()
	case Uclass:
		e.takeApart()
		e.help("classOf", "("+anObject+"I)Ljava/lang/Class;")
	case Ucheckcast:
		e.ops(Dup, U2box)
		e.use(Checkcast, operand)
		e.ops(Pop)
	case Uinstanceof:
		e.ops(U2box)
		e.use(Instanceof, operand)
	case Vcmp, Ucmp:
		e.compare(op)
	case Vdefault:
		e.use(Invokestatic, e.method(operand, defaultName, "()L"+e.source.ClassName(operand)+";"))
	case Getstatic, Putstatic, Getfield, Putfield, Vgetfield, Vwithfield:
		e.field(op, operand)
	case Vinvoke:
		e.use(Invokevirtual, operand)
	case Uinvoke:
		e.invoke(operand)
	case Unewarray:
		e.use(Anewarray, e.class(carrier))
	case Uaload:
		e.ops(Aaload)
		e.release(object)
	case Uastore:
		e.hold()
		e.ops(Aastore)
	default:
		e.convertPrimitive(op)
	}
}

func (e *emitter) help(name, descriptor string) {
	e.use(Invokestatic, e.method(e.class(Helpers), name, descriptor))
}

func (e *emitter) kind(k classfile.CarrierKind) { e.ops(Iconst0 + Op(k)) }

// takeApart replaces a carrier by its box and its kind.
func (e *emitter) takeApart() { e.ops(Dup, U2box, Swap, Ukind) }

// require throws unless the kind of the carrier on top compares to k as a branch asks.
func (e *emitter) require(comparison Op, k classfile.CarrierKind, wanted string) {
	e.ops(Dup, Ukind)
	e.kind(k)
	holds := e.branch(comparison)
	e.takeApart()
	e.use(LdcW, e.link(classfile.TagString, e.text(wanted)))
	e.help("refuse", "("+anObject+"ILjava/lang/String;)Ljava/lang/RuntimeException;")
	e.ops(Athrow)
	e.land(holds)
}

// unbox checks a reference. Being untagged it is its own value, unless ukind finds that its class has none.
func (e *emitter) unbox() { e.require(IfIcmpgt, classfile.CarriesObject, "a box or value-based") }

// hold turns a carrier into what a variable in the heap holds.
func (e *emitter) hold() {
	e.takeApart()
	e.help("hold", "("+anObject+"I)L"+carrier+";")
}

// release undoes hold. Ordinary code can write the variable too, so the class is checked.
func (e *emitter) release(class string) {
	e.ops(Dup)
	isNull := e.branch(Ifnull)
	e.ops(Dup)
	e.use(Invokevirtual, e.method(e.class(carrier), "box", "()"+anObject))
	if class != object {
		e.use(Checkcast, e.class(class))
	}
	e.ops(Swap)
	e.use(Invokevirtual, e.method(e.class(carrier), "isValue", "()Z"))
	isValue := e.branch(Ifne)
	e.ops(A2u)
	e.land(isNull, isValue)
}

func (e *emitter) compare(op Op) {
	var differ []int
	if op == Ucmp {
		e.ops(Dup2, Ukind, Swap, Ukind)
		differ = append(differ, e.branch(IfIcmpne))
		e.ops(Dup2, U2box, Swap, U2box)
	} else {
		e.ops(Dup2)
	}
	same := e.branch(IfAcmpeq)
	e.ops(Dup, Ukind)
	e.kind(classfile.CarriesUnbox)
	differ = append(differ, e.branch(IfIcmpne))
	e.ops(Swap, U2box, Swap, U2box)
	e.help("sameUnboxes", "("+anObject+anObject+")Z")
	answered := e.branch(Goto)
	e.land(same)
	e.ops(Pop2, Iconst1)
	agreed := e.branch(Goto)
	e.land(differ...)
	e.ops(Pop2, Iconst0)
	e.land(answered, agreed)
}

func (e *emitter) field(op Op, field classfile.Index) {
	owner, name, descriptor := e.source.MemberRef(field)
	if op == Putstatic || op == Putfield || op == Vwithfield {
		if descriptor[0] == 'U' {
			e.hold()
		}
		if op == Vwithfield {
			op, field = Invokestatic, e.method(owner, witherPrefix+name, witherDescriptor(e.source.ClassName(owner), Descriptor(descriptor)))
		}
		e.use(op, field)
		return
	}
	if op == Vgetfield {
		op = Getfield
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
		e.ops(U2box)
	case 1:
		e.ops(Swap, U2box, Swap)
	case 2:
		e.ops(Dup2X1, Pop2, U2box, DupX2, Pop)
	default:
		parameters, slot := slices.Collect(classfile.Parameters(descriptor)), e.firstSpare+slots
		for _, p := range slices.Backward(parameters) {
			slot -= classfile.KindOf(p).Slots()
			e.local(Istore, p, slot)
		}
		e.ops(U2box)
		for _, p := range parameters {
			slot = e.local(Iload, p, slot)
		}
	}
	e.dispatch(method, e.source.Tag(method), slots)
}

// dispatch emits a virtual or an interface call whose parameters take some slots.
func (e *emitter) dispatch(method classfile.Index, tag classfile.Tag, slots int) {
	if tag == classfile.TagMethodref {
		e.use(Invokevirtual, method)
	} else {
		e.use(Invokeinterface, method)
		e.out = append(e.out, byte(slots+1), 0)
	}
}

func (e *emitter) convertPrimitive(op Op) {
	descriptor, box := op.CarriedPrimitive()
	if op >= U2i {
		e.require(IfIcmpeq, classfile.CarriesPrimitive, "a primitive")
		e.ops(U2box)
		e.use(Checkcast, e.class(box))
		e.use(Invokevirtual, e.method(e.class(box), classfile.KindOf(descriptor).String()+"Value", "()"+descriptor))
		return
	}
	switch op {
	case Z2u:
		e.ops(Iconst1, Iand)
	case B2u:
		e.ops(I2b)
	case C2u:
		e.ops(I2c)
	case S2u:
		e.ops(I2s)
	}
	e.use(Invokestatic, e.method(e.class(box), "valueOf", "("+descriptor+")L"+box+";"))
}
