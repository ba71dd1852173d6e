package bytecode

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// emitter writes out the copies. It makes passes until every branch has its final offset and width.
type emitter struct {
	*inliner
	order      []int // copies
	start, end []int // by copy: its range in the new code, from the last pass
	far        []bool
	settled    bool
	out        []byte
	origin     []uint16
}

func (in *inliner) emit() *classfile.Code {
	n := len(in.copies)
	e := emitter{inliner: in, start: make([]int, n), end: make([]int, n), far: make([]bool, n)}
	e.arrange()
	e.pass(false)
	for e.settled = false; !e.settled && e.spend(len(e.out)); {
		e.settled = true
		e.pass(true)
	}
	if in.err != nil {
		return nil
	}
	code := *in.code
	code.Bytes, code.Origin, code.Handlers = e.out, e.origin, e.handlers()
	return &code
}

// arrange orders the copies so that each is followed by its next one where it can be.
func (e *emitter) arrange() {
	heads := make([]int, len(e.copies))
	for i := range heads {
		heads[i] = i
	}
	slices.SortStableFunc(heads, func(a, b int) int { return cmp.Compare(e.copies[a].pc, e.copies[b].pc) })
	placed := make([]bool, len(e.copies))
	for _, i := range heads {
		for ; i >= 0 && !placed[i]; i = e.copies[i].next {
			placed[i], e.order = true, append(e.order, i)
		}
	}
}

// pass writes the code once. Only the first pass has no positions to measure branches by.
func (e *emitter) pass(measured bool) {
	e.out, e.origin = e.out[:0], e.origin[:0]
	previous := slices.Clone(e.start)
	for n, i := range e.order {
		c := &e.copies[i]
		e.settled = e.settled && e.start[i] == len(e.out)
		e.start[i] = len(e.out)
		jumpsOn := c.next >= 0 && (n+1 == len(e.order) || e.order[n+1] != c.next)
		if measured && !e.far[i] && !e.isNear(i, jumpsOn, previous) {
			e.far[i], e.settled = true, false
		}
		e.instruction(c, e.far[i])
		if jumpsOn {
			e.jump(c.next, e.far[i])
		}
		if e.end[i] = len(e.out); len(e.out) > classfile.MaxCodeSize {
			e.fail(c.pc, tooLarge)
			return
		}
		for len(e.origin) < len(e.out) {
			e.origin = append(e.origin, uint16(c.pc))
		}
	}
}

// isNear reports whether 16-bit offsets serve for the branches of copy i, wherever in it they are.
func (e *emitter) isNear(i int, jumpsOn bool, positions []int) bool {
	const reach = math.MaxInt16 - 16
	isFar := func(target int) bool {
		return max(positions[target]-positions[i], positions[i]-positions[target]) > reach
	}
	c := &e.copies[i]
	return !slices.ContainsFunc(c.targets, isFar) && (!jumpsOn || !isFar(c.next))
}

func (e *emitter) instruction(c *instructionCopy, far bool) {
	code := e.code.Bytes
	switch op, _ := LocalOperand(code, c.pc); {
	case op == Jsr || op == JsrW:
		e.out = append(e.out, byte(AconstNull))
	case op == Ret || op == Goto || op == GotoW:
		e.jump(c.targets[0], far)
	case op == Tableswitch || op == Lookupswitch:
		e.switchInstruction(c, op)
	case len(c.targets) == 0:
		e.out = append(e.out, code[c.pc:e.after(c.pc)]...)
	case far:
		const pastJump = 3 + 5
		e.out = append(e.out, byte(opposite(op)), 0, pastJump)
		e.jump(c.targets[0], true)
	default:
		e.branch(op, c.targets[0])
	}
}

// opposite returns the conditional branch that is taken when op is not. They come in pairs.
func opposite(op Op) Op {
	if op >= Ifnull {
		return op ^ 1
	}
	return Ifeq + ((op - Ifeq) ^ 1)
}

func (e *emitter) branch(op Op, target int) {
	e.out = binary.BigEndian.AppendUint16(append(e.out, byte(op)), uint16(e.start[target]-len(e.out)))
}

func (e *emitter) jump(target int, far bool) {
	if far {
		e.out = binary.BigEndian.AppendUint32(append(e.out, byte(GotoW)), uint32(e.start[target]-len(e.out)))
	} else {
		e.branch(Goto, target)
	}
}

func (e *emitter) switchInstruction(c *instructionCopy, op Op) {
	pc := len(e.out)
	e.out = append(append(e.out, byte(op)), make([]byte, SwitchOperands(pc)-pc-1)...)
	e.out = append(e.out, e.code.Bytes[SwitchOperands(c.pc):e.after(c.pc)]...)
	patch := func(at, target int) {
		binary.BigEndian.PutUint32(e.out[SwitchOperands(pc)+at:], uint32(e.start[target]-pc))
	}
	stride := 4
	if op == Lookupswitch {
		stride = 8
	}
	patch(0, c.targets[0])
	for n, target := range c.targets[1:] {
		patch(12+n*stride, target)
	}
}

// handlers splits each entry of the exception table into the runs of copies that share a handler.
func (e *emitter) handlers() []classfile.Handler {
	runs := make([][]classfile.Handler, len(e.code.Handlers))
	for _, i := range e.order {
		for _, c := range e.copies[i].catches {
			h := classfile.Handler{
				Start: uint16(e.start[i]), End: uint16(e.end[i]),
				Target: uint16(e.start[c.handler]), Catch: e.code.Handlers[c.entry].Catch,
			}
			list := runs[c.entry]
			if last := len(list) - 1; last >= 0 && list[last].End == h.Start && list[last].Target == h.Target {
				list[last].End = h.End
			} else {
				runs[c.entry] = append(list, h)
			}
		}
	}
	table := slices.Concat(runs...)
	if len(table) > math.MaxUint16 {
		e.fail(0, tooLarge)
	}
	return table
}
