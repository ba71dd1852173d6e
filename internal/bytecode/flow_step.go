package bytecode

import "github.com/tare-vm/tare/internal/classfile"

// state is the set of slots that hold a reference. No slot from top on is in it.
type state struct {
	refs []uint64
	top  int
}

func (s *state) has(slot int) bool { return s.refs[slot>>6]>>(slot&63)&1 != 0 }

func (s *state) set(slot int, isRef bool) {
	if isRef {
		s.refs[slot>>6] |= 1 << (slot & 63)
	} else {
		s.refs[slot>>6] &^= 1 << (slot & 63)
	}
}

func (s *state) pop(slots int) {
	for range slots {
		s.top--
		s.set(s.top, false)
	}
}

func (s *state) push(slots int, isRef bool) {
	s.set(s.top, isRef)
	s.top += slots
}

func (s *state) pushKind(kind classfile.Kind) { s.push(kind.Slots(), kind == classfile.Reference) }

// store pops into a local. The types are numbered as the opcodes are: int, long, float, double, reference.
func (s *state) store(valueType Op, local int) {
	slots := 1 + int(valueType&1)
	s.pop(slots)
	s.set(local+slots-1, false)
	s.set(local, valueType == Astore-Istore)
}

// Shuffle describes dup, swap and their kin: they pop some slots, and push those with the listed
// indexes, where 0 is the deepest one popped.
func (op Op) Shuffle() (pops int, pushes string) {
	switch op {
	case Dup:
		return 1, "\x00\x00"
	case DupX1:
		return 2, "\x01\x00\x01"
	case DupX2:
		return 3, "\x02\x00\x01\x02"
	case Dup2:
		return 2, "\x00\x01\x00\x01"
	case Dup2X1:
		return 3, "\x01\x02\x00\x01\x02"
	case Dup2X2:
		return 4, "\x02\x03\x00\x01\x02\x03"
	case Swap:
		return 2, "\x01\x00"
	}
	return 0, ""
}

// The slots that each opcode with a fixed effect pops and pushes; R pushes one reference.
const (
	popped = "000000000000000000000" + // nop to ldc2_w
		"0000000000000000000000000" + "22222222" + // loads
		"0000000000000000000000000" + "34343333" + // stores
		"120000000" + // pop to swap
		"24242424242424242424" + "1212" + "232323" + "242424" + "0" + // arithmetic
		"111222111222111" + "42244" + // conversions and comparisons
		"111111" + "22222222" + "000" + "11" + "121210" + // branches and returns
		"000000000" + "0111111110011" + "00" + "0111" // the last three are ukind, a2u and u2box
	pushed = "0R1111111221112211002" +
		"1212R1111222211112222RRRR" + "1212R111" +
		"0000000000000000000000000" + "00000000" +
		"000000000" +
		"12121212121212121212" + "1212" + "121212" + "121212" + "0" +
		"212112122121111" + "11111" +
		"000000" + "00000000" + "000" + "00" + "000000" +
		"000000000" + "RRR10R1000000" + "00" + "01RR"
)

// step applies the instruction at pc.
func (s *state) step(pool *classfile.Pool, code []byte, pc int) {
	op := Op(code[pc])
	switch {
	case op >= Istore && op <= Astore:
		s.store(op-Istore, int(code[pc+1]))
	case op >= Istore0 && op <= Astore3:
		s.store((op-Istore0)/4, int(op-Istore0)%4)
	case op >= Dup && op <= Swap:
		pops, pushes := op.Shuffle()
		var was [4]bool
		for i := range pops {
			was[i] = s.has(s.top - pops + i)
		}
		s.pop(pops)
		for i := range len(pushes) {
			s.push(1, was[pushes[i]])
		}
	case op >= Getstatic && op <= Invokedynamic:
		_, _, descriptor := pool.MemberRef(classfile.Index(U16(code, pc+1)))
		s.member(op, descriptor)
	case op == Ldc:
		s.push(1, isObject(pool, classfile.Index(code[pc+1])))
	case op == LdcW:
		s.push(1, isObject(pool, classfile.Index(U16(code, pc+1))))
	case op == Multianewarray:
		s.pop(int(code[pc+3]))
		s.push(1, true)
	case op == Wide:
		if op = Op(code[pc+1]); op >= Istore && op <= Astore {
			s.store(op-Istore, int(U16(code, pc+2)))
		} else {
			s.fixed(op)
		}
	default:
		s.fixed(op)
	}
}

func (s *state) fixed(op Op) {
	s.pop(int(popped[op] - '0'))
	if pushed[op] == 'R' {
		s.push(1, true)
	} else {
		s.top += int(pushed[op] - '0')
	}
}

func (s *state) member(op Op, descriptor string) {
	switch op {
	case Getstatic:
		s.pushKind(classfile.KindOf(descriptor))
	case Putstatic:
		s.pop(classfile.KindOf(descriptor).Slots())
	case Getfield:
		s.pop(1)
		s.pushKind(classfile.KindOf(descriptor))
	case Putfield:
		s.pop(1 + classfile.KindOf(descriptor).Slots())
	default:
		slots, result := classfile.Signature(descriptor)
		if op != Invokestatic && op != Invokedynamic {
			slots++
		}
		s.pop(slots)
		s.pushKind(classfile.KindOf(result))
	}
}

func isObject(pool *classfile.Pool, i classfile.Index) bool {
	switch pool.Tag(i) {
	case classfile.TagInteger, classfile.TagFloat:
		return false
	case classfile.TagDynamic:
		_, _, descriptor := pool.MemberRef(i)
		return classfile.KindOf(descriptor) == classfile.Reference
	}
	return true
}
