package thread

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// outline is what a Segment needs to know of every frame that stands at one place. To decode a frame
// takes far longer than to copy it, and a thread is suspended at the same few places again and again.
type outline struct {
	stand
	outermost *class.Method
	// slots may hold references, and calleeTop is as in Frame. All are offsets from fp.
	slots     []mem.Addr
	calleeTop mem.Addr
	// mortal lists classes that must stay loaded for the frame.
	mortal []*class.Class
	// caller is the outline that came next the last time.
	caller *outline
}

// stand is all that the outline of a frame depends on.
type stand struct {
	// code is the pc of a compiled frame, and the method of an interpreted one.
	code mem.Addr
	// state has the offset of the frame's floor, and below that the bci and Unwinding if it is interpreted.
	state uint64
}

// outlines belongs to one thread. Its code is retained, so it holds until classes are unloaded.
type outlines struct {
	known map[stand]*outline
	top   *outline
}

const mostOutlines = 4096

// outlineAt returns the outline of a frame, or nil for an entry frame. It tries guess first, and corrects it.
func (t *Thread) outlineAt(fp, pc, floor mem.Addr, guess **outline) *outline {
	at := stand{code: pc}
	if floor != 0 {
		at.state = uint64(floor-fp) << 32
	}
	if pc == t.World.InterpreterPC {
		if at.code = mem.AddrOf(MethodAt(fp)); at.code == 0 {
			return nil
		}
		state := StateAt(fp)
		if at.state |= uint64(state.BCI) << 1; state.Unwinding {
			at.state |= 1
		}
	}
	if o := *guess; o != nil && o.stand == at {
		return o
	}
	o := t.outlines.known[at]
	if o == nil {
		if t.outlines.known == nil || len(t.outlines.known) >= mostOutlines {
			t.outlines = outlines{known: map[stand]*outline{}}
		}
		o = t.World.newOutline(fp, pc, floor)
		o.stand, t.outlines.known[at] = at, o
	}
	*guess = o
	return o
}

func (w *World) newOutline(fp, pc, floor mem.Addr) *outline {
	o := new(outline)
	var f Frame
	for f = range w.Activations(fp, pc) {
		o.mortal = addMortal(o.mortal, f.Method.Class)
	}
	o.mortal = addMortal(o.mortal, f.Mortal()...)
	f.floor, o.outermost, o.calleeTop = floor, f.Method, f.calleeTop()-fp
	if pc != w.InterpreterPC {
		w.Code.Retain(pc)
	}
	add := func(slot *ref.Ref) { o.slots = append(o.slots, mem.AddrOf(slot)-fp) }
	if f.IsOptimized() {
		w.Code.EachSlot(fp, pc, add)
	} else {
		f.EachRef(add)
	}
	return o
}

// addMortal adds the classes that can be unloaded, one for each group.
func addMortal(list []*class.Class, classes ...*class.Class) []*class.Class {
	for _, c := range classes {
		if c.Group() != 0 && !slices.ContainsFunc(list, func(known *class.Class) bool { return known.Group() == c.Group() }) {
			list = append(list, c)
		}
	}
	return list
}
