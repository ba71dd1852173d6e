package assembly

import (
	"math"
	"math/big"
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// The bounds on the inference for one method. A step copies or compares about one type.
const (
	maxSteps      = 1 << 28
	maxFrameSlots = 1 << 23
)

// A frame is the types before an instruction.
type frame struct {
	before        int
	locals, stack []vtype
	unset         []bool // for each strict field; shared, and never changed
}

// inference finds the depth of the stack everywhere and, if a stack map is wanted, the types where paths meet.
type inference struct {
	*assembler
	frame
	typed    bool
	steps    int
	deepest  int
	targets  []*target // by instruction; nil where no branch or handler leads
	covering [][]handler
	pending  []int
	reached  []bool
}

type target struct {
	*frame  // nil until reached
	live    big.Int
	pending bool
}

// infer sets the limits that the text leaves out, and returns the frames of the stack map if that has to be computed.
func (a *assembler) infer() []frame {
	b := a.body
	b.usedLocals = max(b.usedLocals, len(a.entryFrame().locals))
	f := &inference{assembler: a, steps: maxSteps}
	if b.noFrames && len(b.frames) > 0 {
		b.frames[0].last().fail("this method also says \"frames none\"")
	}
	f.typed = !b.noFrames && len(b.frames) == 0 && a.version.major >= classfile.Java6 && f.needsFrames()
	if !f.typed && b.maxStack >= 0 {
		return nil
	}
	if len(b.instructions) == 0 {
		b.start.fail("this code has no instructions")
	} else if !isMethodDescriptor(a.text(a.current.Descriptor)) {
		b.start.fail("the method's descriptor is malformed, so %s", byHand)
	}
	f.findTargets()
	if f.typed {
		f.findLiveLocals()
	}
	f.run()
	if b.maxStack < 0 {
		b.maxStack = f.deepest
	}
	if !f.typed {
		return nil
	}
	if dead := slices.Index(f.reached, false); dead >= 0 {
		b.instructions[dead].at.fail("nothing reaches this instruction: remove it, or write the method's frames")
	}
	var frames []frame
	for _, t := range f.targets {
		if t != nil {
			frames = append(frames, *t.frame)
		}
	}
	return frames
}

const byHand = `the method needs "limit stack", and either its frames or "frames none"`

func (f *inference) needsFrames() bool {
	code := f.body.instructions
	needed := len(f.body.handlers) > 0
	for i := range code {
		in := &code[i]
		if isSubroutineCall(in.op) || in.op == bytecode.Ret {
			if f.version.major > classfile.Java6 {
				in.at.fail("%v needs version %d or older, since no stack map can describe it", in.op, classfile.Java6)
			}
			return false
		}
		needed = needed || len(in.targets) > 0 || i+1 < len(code) && !continues(in.op)
	}
	return needed
}

func (f *inference) spend(steps int) {
	if f.steps -= steps; f.steps < 0 {
		f.body.start.fail("this code is too complex to analyze, so %s", byHand)
	}
}

func (a *assembler) entryFrame() (f frame) {
	switch name := a.text(a.current.Name); {
	case a.current.Flags.Has(classfile.Static), name == "<clinit>":
	case name == "<init>" && a.name != objectClass:
		f.locals, f.unset = []vtype{uninitializedThis}, slices.Repeat([]bool{true}, len(a.strictFields)/2)
	default:
		f.locals = []vtype{reference(a.name)}
	}
	parameters, _ := splitMethod(a.text(a.current.Descriptor))
	for _, p := range parameters {
		f.locals = appendValue(f.locals, typeOf(p))
	}
	return f
}

func appendValue(slots []vtype, t vtype) []vtype {
	if t.slots() == 2 {
		return append(slots, t, top)
	}
	return append(slots, t)
}

func (f *inference) findTargets() {
	b := f.body
	n := len(b.instructions)
	f.targets, f.covering, f.reached = make([]*target, n), make([][]handler, n), make([]bool, n)
	count := 0
	add := func(at token, i int) {
		if i == n {
			at.fail("no instruction follows the label that this leads to")
		} else if f.targets[i] == nil {
			f.targets[i] = &target{}
			count++
		}
	}
	for i := range b.instructions {
		for j, t := range b.instructions[i].targets {
			add(b.instructions[i].labels[j], t)
		}
	}
	edges := map[int]bool{}
	for i, h := range b.handlers {
		if add(b.catches[i].last(), h.target); h.start >= h.end {
			b.catches[i].tokens[0].fail("this range covers no instruction")
		}
		edges[h.start], edges[h.end] = true, true
	}
	if count*b.usedLocals > maxFrameSlots || len(edges)*len(b.handlers) > 4*maxFrameSlots {
		f.spend(maxSteps + 1)
	}
	var active []handler
	for i := range f.covering {
		if edges[i] {
			active = slices.Clone(slices.DeleteFunc(slices.Clone(b.handlers), func(h handler) bool { return i < h.start || i >= h.end }))
		}
		f.covering[i] = active
	}
}

// findLiveLocals finds the locals that may be read after each target. A frame leaves the others out,
// so that neither the assembler nor the verifier has to find their classes.
func (f *inference) findLiveLocals() {
	cost := 1 + f.body.usedLocals/64
	for changed := true; changed; {
		changed = false
		var live big.Int
		for i := len(f.targets) - 1; i >= 0; i-- {
			in := &f.body.instructions[i]
			f.spend(cost * (1 + len(in.targets) + len(f.covering[i])))
			if !continues(in.op) {
				live.SetInt64(0)
			}
			for _, t := range in.targets {
				live.Or(&live, &f.targets[t].live)
			}
			if op, n := in.local(); n >= 0 && op >= bytecode.Istore && op <= bytecode.Astore {
				live.SetBit(&live, n, 0)
			} else if n >= 0 {
				live.SetBit(&live, n, 1)
			}
			for _, h := range f.covering[i] {
				live.Or(&live, &f.targets[h.target].live)
			}
			if t := f.targets[i]; t != nil && t.live.Cmp(&live) != 0 {
				t.live.Set(&live)
				changed = true
			}
		}
	}
}

func (f *inference) run() {
	f.frame = f.entryFrame()
	f.locals = append(f.locals, make([]vtype, f.body.usedLocals-len(f.locals))...)
	if f.targets[0] == nil {
		f.follow(0)
	} else {
		f.flow(0, nil)
	}
	for len(f.pending) > 0 {
		i := f.pending[0]
		t := f.targets[i]
		f.pending, t.pending = f.pending[1:], false
		f.locals, f.stack, f.unset = append(f.locals[:0], t.locals...), append(f.stack[:0], t.stack...), t.unset
		f.follow(i)
	}
}

// follow applies instructions from one on, until control leaves them or meets another path.
func (f *inference) follow(i int) {
	for {
		in := &f.body.instructions[i]
		f.before, f.reached[i] = i, true
		f.flowToHandlers()
		f.step(in)
		if in.op == bytecode.Invokespecial {
			f.flowToHandlers() // they must suit a constructor's object both before and after
		}
		if f.deepest = max(f.deepest, len(f.stack)); f.deepest > math.MaxUint16 {
			in.at.fail("the stack passes %d slots here", math.MaxUint16)
		}
		for _, t := range in.targets {
			f.flow(t, f.stack)
		}
		if isSubroutineCall(in.op) {
			f.pop(1) // the subroutine has taken its return address
		}
		switch i++; {
		case !continues(in.op):
			return
		case i == len(f.targets):
			in.at.fail("control runs off the end of the code after this instruction")
		case f.targets[i] != nil:
			f.flow(i, f.stack)
			return
		}
	}
}

func (f *inference) flowToHandlers() {
	for _, h := range f.covering[f.before] {
		caught := "java/lang/Throwable"
		if h.class != 0 {
			caught = f.named(h.class)
		}
		f.flow(h.target, []vtype{reference(caught)})
	}
}

// flow joins the current locals, and a stack, into the frame of instruction i.
func (f *inference) flow(i int, stack []vtype) {
	f.spend(1 + len(f.locals) + len(stack) + len(f.unset))
	t, changed := f.targets[i], false
	switch {
	case t.frame == nil:
		f.spend(16 * len(stack)) // which bounds the memory for stacks
		t.frame, changed = &frame{i, slices.Clone(f.locals), slices.Clone(stack), f.unset}, true
		f.deepest = max(f.deepest, len(stack))
		for n, local := range t.locals {
			if t.live.Bit(n) == 0 && local != uninitializedThis {
				t.locals[n] = top
			}
		}
	case len(t.stack) != len(stack):
		f.here().fail("the stack has %d slots on the way from here to line %d, and %d on another way there",
			len(stack), f.body.instructions[i].at.line, len(t.stack))
	case f.typed:
		changed = f.joinSlots(i, t.locals, f.locals)
		changed = f.joinSlots(i, t.stack, stack) || changed
		for n, isUnset := range f.unset {
			if isUnset && !t.unset[n] {
				t.unset = slices.Clone(t.unset)
				t.unset[n], changed = true, true
			}
		}
	}
	if changed && !t.pending {
		f.pending, t.pending = append(f.pending, i), true
	}
}

func (f *inference) joinSlots(i int, into, from []vtype) (changed bool) {
	for n, t := range from {
		if into[n] == t || into[n] == top {
			continue
		}
		f.spend(16)
		joined, err := f.known.join(into[n], t)
		if err != nil {
			f.body.instructions[i].at.fail("%s and %s meet here, and their common superclass is unknown: %v",
				plainText(into[n].class()), plainText(t.class()), err)
		}
		changed, into[n] = changed || joined != into[n], joined
	}
	return changed
}

func (f *inference) here() token { return f.body.instructions[f.before].at }
