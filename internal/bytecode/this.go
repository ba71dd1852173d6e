package bytecode

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// ThisUse is an instruction that consumes the receiver of a method, other than to copy it within the frame.
type ThisUse struct {
	Op Op
	// Constant is the instruction's field or method, if it has one.
	Constant classfile.Index
	// AsReceiver says that this is only the holder of the field, or the receiver of the call.
	AsReceiver bool
}

// maxThisWork bounds the slots that FollowThis copies.
const maxThisWork = 1 << 22

// FollowThis runs through the code of an instance method, which need not be verified. It calls use
// for each use of the receiver, and for each return, with the facts that hold on every path to it; use
// returns the facts that hold afterwards. It reports false if the code is malformed, too large, or has a
// slot that is the receiver on some paths only.
func FollowThis(pool *classfile.Pool, code *classfile.Code, use func(u ThisUse, facts uint64) uint64) bool {
	t := thisFollower{pool: pool, code: code, use: use, states: map[int]*thisState{}}
	start := thisState{slots: make([]bool, max(1, code.MaxLocals))}
	start.slots[0] = true
	for t.reach(0, start); len(t.pending) > 0 && !t.failed; {
		pc := t.pending[len(t.pending)-1]
		t.pending = t.pending[:len(t.pending)-1]
		t.step(pc)
	}
	return !t.failed
}

type thisState struct {
	slots []bool // the locals, then the operands: which hold the receiver
	facts uint64
}

type thisFollower struct {
	pool    *classfile.Pool
	code    *classfile.Code
	use     func(ThisUse, uint64) uint64
	states  map[int]*thisState
	pending []int
	work    int
	failed  bool
}

func (t *thisFollower) reach(pc int, s thisState) {
	t.work += len(s.slots) + 1
	switch known := t.states[pc]; {
	case pc < 0 || pc >= len(t.code.Bytes) || t.work > maxThisWork || known != nil && !slices.Equal(known.slots, s.slots):
		t.failed = true
	case known == nil:
		t.states[pc] = &thisState{slices.Clone(s.slots), s.facts}
		t.pending = append(t.pending, pc)
	case known.facts&^s.facts != 0:
		known.facts &= s.facts
		t.pending = append(t.pending, pc)
	}
}

func (t *thisFollower) step(pc int) {
	code, locals := t.code.Bytes, max(1, int(t.code.MaxLocals))
	s := thisState{slices.Clone(t.states[pc].slots), t.states[pc].facts}
	op, length := Op(code[pc]), Length(code, pc)
	if length == 0 || !isSound(t.pool, code, pc) {
		t.failed = true
		return
	}
	for _, h := range t.code.Handlers {
		if pc >= int(h.Start) && pc < int(h.End) {
			t.reach(int(h.Target), thisState{append(s.slots[:locals:locals], false), s.facts})
		}
	}
	pops, pushes := stackEffect(t.code, pc)
	plain, local := LocalOperand(code, pc)
	if t.failed = t.failed || pops > len(s.slots)-locals || local >= locals; t.failed {
		return
	}
	taken := slices.Clone(s.slots[len(s.slots)-pops:])
	s.slots = s.slots[:len(s.slots)-pops]
	result := make([]bool, pushes)
	switch _, order := op.Shuffle(); {
	case order != "":
		for i := range result {
			result[i] = taken[order[i]]
		}
	case plain == Aload:
		result[0] = s.slots[local]
	case plain.storesLocal():
		s.slots[local] = taken[0]
	case op == Checkcast:
		result = taken
	case op >= Ireturn && op <= Return || op != Pop && op != Pop2 && slices.Contains(taken, true):
		u := ThisUse{Op: op, AsReceiver: len(taken) > 0 && taken[0] && !slices.Contains(taken[1:], true)}
		if op >= Getstatic && op <= Invokedynamic {
			u.Constant = classfile.Index(U16(code, pc+1))
		}
		s.facts = t.use(u, s.facts)
	}
	s.slots = append(s.slots, result...)
	EachTarget(code, pc, func(target int) { t.reach(target, s) })
	if op.Continues() {
		t.reach(pc+length, s)
	}
}

// isSound reports whether a complete instruction has operands that stackEffect can take.
func isSound(pool *classfile.Pool, code []byte, pc int) bool {
	switch op := Op(code[pc]); {
	case op == Wide:
		plain, local := LocalOperand(code, pc)
		return local >= 0 && plain != Ret
	case op >= Getstatic && op <= Putfield:
		return pool.Tag(classfile.Index(U16(code, pc+1))) == classfile.TagFieldref
	case op >= Invokevirtual && op <= Invokedynamic:
		tag := pool.Tag(classfile.Index(U16(code, pc+1)))
		return tag == classfile.TagMethodref || tag == classfile.TagInterfaceMethodref || tag == classfile.TagInvokeDynamic
	default:
		return op != Jsr && op != JsrW && op != Ret && op <= U2box
	}
}
