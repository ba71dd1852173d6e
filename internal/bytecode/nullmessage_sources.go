package bytecode

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// sources says, for each position, which instructions pushed the operands there. It is nil where unknown.
type sources []*operandSources

type operandSources struct {
	stack   []int32 // -1 where paths disagree
	written uint64  // the locals that have been stored to
}

func (s *operandSources) mayBeWritten(local int) bool { return local >= 64 || s.written>>local&1 != 0 }

// of returns the position of the instruction that pushed an operand of the one at pc, or -1.
func (s sources) of(pc, operand int) int {
	if s[pc] == nil || operand >= len(s[pc].stack) {
		return -1
	}
	return int(s[pc].stack[len(s[pc].stack)-1-operand])
}

// maxTraceSteps bounds the work for one message, which then names no cause.
const maxTraceSteps = 1 << 22

// traceSources sweeps the code in order until it arrives at goal. It seeks no fixed point: HotSpot's
// messages do not take account of later instructions either.
func traceSources(code *classfile.Code, goal int) sources {
	s := make(sources, len(code.Bytes)+1)
	s[0] = &operandSources{}
	for _, h := range code.Handlers {
		s[h.Target] = &operandSources{stack: []int32{-1}}
	}
	for steps, grew := 0, true; grew; {
		grew = false
		for pc := 0; pc < len(code.Bytes); pc += Length(code.Bytes, pc) {
			if steps++; pc == goal && s[pc] != nil {
				return s
			}
			if steps > maxTraceSteps {
				return make(sources, len(s))
			}
			after, ok := s[pc].after(code, pc)
			if !ok {
				continue
			}
			flow := func(to int) {
				steps += len(after.stack)
				grew = steps <= maxTraceSteps && s.merge(to, after) || grew
			}
			if EachTarget(code.Bytes, pc, flow); Op(code.Bytes[pc]).Continues() {
				flow(pc + Length(code.Bytes, pc))
			}
		}
	}
	return s
}

// after applies the instruction at pc. It fails where nothing is known, or in dead code that makes no sense.
func (s *operandSources) after(code *classfile.Code, pc int) (after operandSources, ok bool) {
	if s == nil {
		return after, false
	}
	pops, pushes := stackEffect(code, pc)
	base := len(s.stack) - pops
	op, local := LocalOperand(code.Bytes, pc)
	if base < 0 || op == Checkcast {
		return *s, base >= 0
	}
	after = operandSources{s.stack[:base:base], s.written}
	_, order := op.Shuffle()
	for i := range pushes {
		source := int32(pc)
		if order != "" {
			source = s.stack[base+int(order[i])]
		}
		after.stack = append(after.stack, source)
	}
	if op.storesLocal() {
		after.written |= (1<<pops - 1) << local
	}
	return after, true
}

// merge reports whether pc is reached for the first time.
func (s sources) merge(pc int, from operandSources) bool {
	into := s[pc]
	if into == nil {
		s[pc] = &operandSources{slices.Clone(from.stack), from.written}
		return true
	}
	into.written |= from.written
	for i := range min(len(into.stack), len(from.stack)) {
		if into.stack[i] != from.stack[i] {
			into.stack[i] = -1
		}
	}
	return false
}
