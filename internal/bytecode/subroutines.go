package bytecode

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// Subroutines have no marked extent: one may be left by a goto or an exception, or return for an outer
// one. So the inliner does not look for their bodies. It follows the flow of control, keeping track of
// the slots that hold return addresses, and makes one copy of an instruction for each set of addresses
// that it is reached with. An address that no ret can use any more is forgotten, and that is where
// the copies join up again.

// SubroutineError says why code cannot be rid of its subroutines. Java sees it as a VerifyError.
type SubroutineError struct {
	PC     int
	Reason string
}

func (e *SubroutineError) Error() string { return fmt.Sprintf("%s at %d", e.Reason, e.PC) }

// maxInlineSteps bounds the time and the memory that one method takes.
const maxInlineSteps = 1 << 24

// InlineSubroutines returns code that does the same without jsr and ret, or code itself if it has none.
// A jsr becomes an aconst_null, which stands in for the return address, and a ret becomes a goto.
// The code must meet the static constraints of JVMS 4.9.1. The error is a *SubroutineError.
func InlineSubroutines(code *classfile.Code) (*classfile.Code, error) {
	inlined, _, err := InlineSubroutinesCounted(code)
	return inlined, err
}

// InlineSubroutinesCounted is InlineSubroutines for a caller that limits its work over many methods.
func InlineSubroutinesCounted(code *classfile.Code) (inlined *classfile.Code, steps int, err error) {
	if !hasSubroutines(code.Bytes) {
		return code, 0, nil
	}
	in := inliner{code: code, known: map[string]int{}, returns: map[int]int{}}
	in.buildGraph()
	in.reach(0, 0, nil)
	for i := 0; i < len(in.copies) && in.err == nil; i++ {
		in.follow(i)
	}
	in.refuseRecursion()
	if in.err == nil {
		inlined = in.emit()
	}
	if in.err != nil {
		return nil, in.steps, in.err
	}
	return inlined, in.steps, nil
}

// SubroutineAt returns the target of the instruction at pc if that is a jsr or a jsr_w, or else -1.
func SubroutineAt(code []byte, pc int) int {
	switch Op(code[pc]) {
	case Jsr:
		return pc + S16(code, pc+1)
	case JsrW:
		return pc + S32(code, pc+1)
	}
	return -1
}

func hasSubroutines(code []byte) bool {
	for pc := 0; pc < len(code); pc += Length(code, pc) {
		if op, _ := LocalOperand(code, pc); op == Jsr || op == JsrW || op == Ret {
			return true
		}
	}
	return false
}

type inliner struct {
	code *classfile.Code
	subroutineGraph
	copies  []instructionCopy
	known   map[string]int // copies, by position and addresses
	returns map[int]int    // for each jsr, the ret that returns to it
	steps   int
	err     *SubroutineError
}

// address says that a slot, numbered as in Flow, holds what the jsr at a position pushed.
type address struct{ slot, jsr int32 }

type instructionCopy struct {
	pc, depth int
	addresses []address // the oldest first
	next      int       // the copy that follows without a branch, or -1
	targets   []int     // copies, in the order of EachTarget
	catches   []catch
}

// catch leads from a copy, by an entry of the exception table, to the copy of its handler.
type catch struct{ entry, handler int32 }

const tooLarge = "Method is too large once its subroutines are inlined"

func (in *inliner) fail(pc int, reason string) {
	if in.err == nil {
		in.err = &SubroutineError{pc, reason}
	}
}

// spend reports whether the work may go on.
func (in *inliner) spend(steps int) bool {
	if in.steps += steps; in.steps > maxInlineSteps {
		in.fail(0, "Subroutines are too complex to inline")
	}
	return in.err == nil
}

// reach returns the copy of the instruction at pc for some addresses. If stack depths differ between
// paths, the first one counts, and the verifier then refuses the result.
func (in *inliner) reach(pc, depth int, addresses []address) int {
	if !in.spend(8 + len(addresses)*(4+len(addresses))) {
		return 0
	}
	addresses = in.usable(pc, addresses)
	var room [64]byte
	key := binary.BigEndian.AppendUint16(room[:0], uint16(pc))
	for _, a := range addresses {
		key = binary.BigEndian.AppendUint64(key, uint64(a.slot)<<32|uint64(a.jsr))
	}
	i, known := in.known[string(key)]
	if !known {
		if i = len(in.copies); i == classfile.MaxCodeSize {
			in.fail(pc, tooLarge)
		}
		in.known[string(key)] = i
		in.copies = append(in.copies, instructionCopy{pc: pc, depth: depth, addresses: addresses})
	}
	return i
}

// usable drops the addresses in locals that no ret can use, from pc on or after a newer address is returned to.
func (in *inliner) usable(pc int, addresses []address) []address {
	var kept []address
	for _, a := range slices.Backward(addresses) {
		local := int(a.slot)
		if local >= int(in.code.MaxLocals) || in.isLive(local, pc) ||
			slices.ContainsFunc(kept, func(newer address) bool { return in.isLive(local, in.after(int(newer.jsr))) }) {
			kept = append(kept, a)
		}
	}
	slices.Reverse(kept)
	return kept
}

func (in *inliner) after(pc int) int { return pc + Length(in.code.Bytes, pc) }

// follow finds the successors of copy i.
func (in *inliner) follow(i int) {
	c, code := in.copies[i], in.code.Bytes
	locals := slices.DeleteFunc(slices.Clone(c.addresses), func(a address) bool { return a.slot >= int32(in.code.MaxLocals) })
	for _, entry := range in.guards[c.pc] {
		c.catches = append(c.catches, catch{entry, int32(in.reach(int(in.code.Handlers[entry].Target), 1, locals))})
	}
	depth, addresses := in.execute(&c)
	goOn := func(pc int) int {
		if pc == len(code) {
			in.fail(c.pc, "Falling off the end of the code")
		}
		return in.reach(pc, depth, addresses)
	}
	c.next = -1
	switch op, local := LocalOperand(code, c.pc); op {
	case Jsr, JsrW:
		addresses = append(addresses, address{int32(int(in.code.MaxLocals) + depth - 1), int32(c.pc)})
		c.next = goOn(SubroutineAt(code, c.pc))
	case Ret:
		var jsr int
		jsr, addresses = in.unwind(c.pc, local, addresses)
		c.targets = []int{goOn(in.after(jsr))}
	default:
		EachTarget(code, c.pc, func(target int) { c.targets = append(c.targets, goOn(target)) })
		if op.Continues() {
			c.next = goOn(in.after(c.pc))
		}
	}
	in.copies[i] = c
}

// unwind returns the jsr that a ret goes back to, and the addresses that are older than its own.
func (in *inliner) unwind(ret, local int, addresses []address) (jsr int, older []address) {
	i := slices.IndexFunc(addresses, func(a address) bool { return int(a.slot) == local })
	if i < 0 {
		in.fail(ret, fmt.Sprintf("Register %d does not contain return address", local))
		return 0, nil
	}
	used := addresses[i].jsr
	if other, known := in.returns[int(used)]; known && other != ret {
		in.fail(ret, "Multiple returns to single jsr")
	}
	in.returns[int(used)] = ret
	return int(used), addresses[:slices.IndexFunc(addresses, func(a address) bool { return a.jsr == used })]
}

// execute returns the stack depth and the addresses after an instruction.
func (in *inliner) execute(c *instructionCopy) (depth int, addresses []address) {
	op, local := LocalOperand(in.code.Bytes, c.pc)
	if op >= Invokevirtual && op <= Invokedynamic {
		_, _, descriptor := memberOperand(in.code, c.pc)
		in.spend(len(descriptor) / 8)
	}
	pops, pushes := stackEffect(in.code, c.pc)
	if depth = c.depth - pops + pushes; c.depth < pops {
		in.fail(c.pc, "Operand stack underflow")
	} else if depth > int(in.code.MaxStack) {
		in.fail(c.pc, "Operand stack overflow")
	}
	base := int32(int(in.code.MaxLocals) + c.depth - pops)
	_, order := op.Shuffle()
	for _, a := range c.addresses {
		switch overwritten := op.storesLocal() && int(a.slot) >= local && int(a.slot) < local+pops; {
		case a.slot < base && !overwritten:
			addresses = append(addresses, a)
		case a.slot == base && op == Astore:
			addresses = append(addresses, address{int32(local), a.jsr})
		default:
			for to, from := range []byte(order) {
				if a.slot == base+int32(from) {
					addresses = append(addresses, address{base + int32(to), a.jsr})
				}
			}
		}
	}
	return depth, addresses
}
