package bytecode

import "github.com/tare-vm/tare/internal/classfile"

// LocalOperand decodes an instruction that uses a local: aload_1 and wide aload 1 both give Aload and 1.
// For any other instruction the local is -1.
func LocalOperand(code []byte, pc int) (plain Op, local int) {
	switch op := Op(code[pc]); {
	case op >= Iload0 && op <= Aload3:
		return Iload + (op-Iload0)/4, int(op-Iload0) % 4
	case op >= Istore0 && op <= Astore3:
		return Istore + (op-Istore0)/4, int(op-Istore0) % 4
	case op.namesLocal():
		return op, int(code[pc+1])
	case op == Wide && Op(code[pc+1]).namesLocal():
		return Op(code[pc+1]), int(U16(code, pc+2))
	default:
		return op, -1
	}
}

func (op Op) namesLocal() bool {
	return op >= Iload && op <= Aload || op.storesLocal() || op == Iinc || op == Ret
}

func (op Op) storesLocal() bool { return op >= Istore && op <= Astore }

// LocalSlots returns how many locals an opcode from LocalOperand uses.
func (op Op) LocalSlots() int {
	if op == Lload || op == Dload || op == Lstore || op == Dstore {
		return 2
	}
	return 1
}

// stackEffect returns how many operand slots the instruction at pc pops and pushes.
func stackEffect(code *classfile.Code, pc int) (pops, pushes int) {
	switch op, _ := LocalOperand(code.Bytes, pc); {
	case op >= Dup && op <= Swap:
		pops, order := op.Shuffle()
		return pops, len(order)
	case op.storesLocal():
		return op.LocalSlots(), 0
	case op >= Getstatic && op <= Invokedynamic:
		_, _, descriptor := memberOperand(code, pc)
		return memberEffect(op, descriptor)
	case op == Multianewarray:
		return int(code.Bytes[pc+3]), 1
	case op == Ldc, op == LdcW, op == Jsr, op == JsrW, pushed[op] == 'R':
		return int(popped[op] - '0'), 1
	default:
		return int(popped[op] - '0'), int(pushed[op] - '0')
	}
}

func memberOperand(code *classfile.Code, pc int) (owner classfile.Index, name, descriptor string) {
	return code.Pool.MemberRef(classfile.Index(U16(code.Bytes, pc+1)))
}

func memberEffect(op Op, descriptor string) (pops, pushes int) {
	switch op {
	case Getstatic, Getfield:
		pushes = classfile.KindOf(descriptor).Slots()
	case Putstatic, Putfield:
		pops = classfile.KindOf(descriptor).Slots()
	default:
		slots, result := classfile.Signature(descriptor)
		pops, pushes = slots, classfile.KindOf(result).Slots()
	}
	if op >= Getfield && op != Invokestatic && op != Invokedynamic {
		pops++
	}
	return pops, pushes
}
