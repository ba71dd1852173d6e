package lower

import (
	"encoding/binary"
	"math"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// spareStack is how many operand slots an expansion may use above those of its instruction.
const spareStack = 3

// emitter writes the code of one method.
type emitter struct {
	*lowering
	out []byte
	// firstSpare is the first local that the source does not use, and locals how many are in use.
	firstSpare, locals int
}

func (e *emitter) ops(ops ...bytecode.Op) {
	for _, op := range ops {
		e.out = append(e.out, byte(op))
	}
}

func (e *emitter) use(op bytecode.Op, constant classfile.Index) {
	e.out = appendU16(append(e.out, byte(op)), constant)
}

// typed returns the member of the family of an int instruction that takes a type.
func typed(intOp bytecode.Op, descriptor string) bytecode.Op {
	switch classfile.KindOf(descriptor) {
	case classfile.Long:
		return intOp + 1
	case classfile.Float:
		return intOp + 2
	case classfile.Double:
		return intOp + 3
	case classfile.Reference:
		return intOp + 4
	case classfile.Void:
		return bytecode.Return
	}
	return intOp
}

// local emits the load or the store of a type, and returns the next local.
func (e *emitter) local(intOp bytecode.Op, descriptor string, slot int) int {
	if op := typed(intOp, descriptor); slot <= math.MaxUint8 {
		e.out = append(e.out, byte(op), byte(slot))
	} else {
		e.out = appendU16(append(e.out, byte(bytecode.Wide), byte(op)), slot)
	}
	slot += classfile.KindOf(descriptor).Slots()
	e.locals = max(e.locals, slot)
	return slot
}

// branch emits a jump forwards, and returns it for land.
func (e *emitter) branch(op bytecode.Op) (at int) {
	e.use(op, 0)
	return len(e.out) - 3
}

func (e *emitter) land(branches ...int) {
	for _, at := range branches {
		binary.BigEndian.PutUint16(e.out[at+1:], uint16(len(e.out)-at))
	}
}

// finish returns the Code attribute.
func (e *emitter) finish(name string, maxStack int, handlers []classfile.Handler, attributes []attribute) attribute {
	if e.spend(len(e.out)); max(len(e.out), maxStack, e.locals) > math.MaxUint16 {
		tooLarge(name)
	}
	body := binary.BigEndian.AppendUint32(appendU16(nil, maxStack, e.locals), uint32(len(e.out)))
	body = appendU16(append(body, e.out...), len(handlers))
	for _, h := range handlers {
		body = appendU16(body, h.Start, h.End, h.Target, uint16(h.Catch))
	}
	return attribute{"Code", e.appendAttributes(body, attributes)}
}

func tooLarge(method string) {
	refuse("Method %s is too large once its instructions for Q and U types are expanded", method)
}

// jump is an offset in the lowered code that is still that of the source.
type jump struct {
	from, at int // the instruction and its operand
	target   int // in the source
	wide     bool
}

// lowerCode returns the Code attribute of a method, whose tables of lines and variables go through origin.
func (l *lowering) lowerCode(name string, code *classfile.Code) (_ attribute, origin []uint16) {
	e := &emitter{lowering: l, firstSpare: int(code.MaxLocals), locals: int(code.MaxLocals)}
	if !isDecodable(code) {
		e.ops(bytecode.AconstNull, bytecode.Athrow) // the verifier will refuse the class
		return e.finish(name, 1, nil, nil), nil
	}
	var jumps []jump
	places := make([]int, len(code.Bytes)+1)
	for pc := 0; pc < len(code.Bytes); pc += bytecode.Length(code.Bytes, pc) {
		places[pc] = len(e.out)
		if op := bytecode.Op(code.Bytes[pc]); op.UsesCarrier() || op >= bytecode.Getstatic && op <= bytecode.Putfield {
			e.expand(op, constantOperand(code.Bytes, pc))
		} else {
			jumps = e.copy(code.Bytes, pc, jumps)
		}
		if len(e.out) > math.MaxUint16 {
			tooLarge(name)
		}
		for len(origin) < len(e.out) {
			origin = append(origin, uint16(pc))
		}
	}
	places[len(code.Bytes)] = len(e.out)
	for _, j := range jumps {
		switch offset := places[j.target] - j.from; {
		case j.wide:
			binary.BigEndian.PutUint32(e.out[j.at:], uint32(offset))
		case offset == int(int16(offset)):
			binary.BigEndian.PutUint16(e.out[j.at:], uint16(offset))
		default:
			tooLarge(name)
		}
	}
	handlers := make([]classfile.Handler, len(code.Handlers))
	for i, h := range code.Handlers {
		handlers[i] = classfile.Handler{Start: uint16(places[h.Start]), End: uint16(places[h.End]), Target: uint16(places[h.Target]), Catch: h.Catch}
	}
	return e.finish(name, int(code.MaxStack)+spareStack, handlers, without(l.attributesOf(code.Attributes), "StackMapTable")), origin
}

// copy emits an instruction as it is, but for the padding of a switch, and adds its jumps to a list.
func (e *emitter) copy(code []byte, pc int, jumps []jump) []jump {
	op, from, end := bytecode.Op(code[pc]), len(e.out), pc+bytecode.Length(code, pc)
	if op != bytecode.Tableswitch && op != bytecode.Lookupswitch {
		e.out = append(e.out, code[pc:end]...)
		bytecode.EachTarget(code, pc, func(target int) { jumps = append(jumps, jump{from, from + 1, target, op == bytecode.GotoW}) })
		return jumps
	}
	e.ops(op)
	e.out = append(append(e.out, make([]byte, bytecode.SwitchOperands(from)-from-1)...), code[bytecode.SwitchOperands(pc):end]...)
	const firstCase = 12
	at, step := bytecode.SwitchOperands(from), firstCase
	bytecode.EachTarget(code, pc, func(target int) {
		jumps, at = append(jumps, jump{from, at, target, true}), at+step
		if step = 4; op == bytecode.Lookupswitch {
			step = 8
		}
	})
	return jumps
}

// constantOperand returns the operand of an instruction that has just a constant, or 0.
func constantOperand(code []byte, pc int) classfile.Index {
	if bytecode.Length(code, pc) != 3 {
		return 0
	}
	return classfile.Index(bytecode.U16(code, pc+1))
}

// isDecodable reports whether code is sound enough to be rewritten. All code that can be verified is.
func isDecodable(code *classfile.Code) bool {
	sound := true
	for pc := 0; sound && pc < len(code.Bytes); pc += bytecode.Length(code.Bytes, pc) {
		if bytecode.Length(code.Bytes, pc) == 0 {
			return false
		}
		switch tag := code.Pool.Tag(constantOperand(code.Bytes, pc)); bytecode.Op(code.Bytes[pc]) {
		case bytecode.Getstatic, bytecode.Putstatic, bytecode.Getfield, bytecode.Putfield, bytecode.Vgetfield, bytecode.Vwithfield:
			sound = tag == classfile.TagFieldref
		case bytecode.Vinvoke, bytecode.Uinvoke:
			sound = tag == classfile.TagMethodref || tag == classfile.TagInterfaceMethodref
		case bytecode.Vdefault:
			sound = tag == classfile.TagClass
		}
		bytecode.EachTarget(code.Bytes, pc, func(target int) { sound = sound && target >= 0 && target < len(code.Bytes) })
	}
	return sound
}
