package stackwalk

import (
	"iter"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/continuation"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// mode is the options of a walk.
type mode int32

const (
	classesOnly mode = 0x2
	findsCaller mode = 0x4 // JDK 17
	showsHidden mode = 0x20
	showsLive   mode = 0x100
)

func checkModes(e *java.Env, _ java.Args) java.Value {
	is := func(name string, m mode) bool {
		c := e.BootClass("java/lang/StackStreamFactory")
		f := c.DeclaredField(name)
		return f == nil || mode(e.GetField(java.Null, f).Int()) == m
	}
	return java.Bool(is("CLASS_INFO_ONLY", classesOnly) && is("FILL_CLASS_REFS_ONLY", classesOnly) &&
		is("GET_CALLER_CLASS", findsCaller) && is("SHOW_HIDDEN_FRAMES", showsHidden) && is("FILL_LIVE_STACK_FRAMES", showsLive))
}

// walk is one traversal. It reads the stack in runs that double, so a short walk of a deep stack is
// cheap and a whole one is linear.
type walk struct {
	mode   mode
	anchor mem.Addr
	// scope is where the walk ends. If suspended is not null, the frames are that continuation's.
	scope, suspended java.Handle

	points   []java.Point
	taken    int
	complete bool
}

func (w *walk) frames(e *java.Env) iter.Seq[thread.Frame] {
	if !w.suspended.IsNull() {
		return continuation.Frames(e, w.suspended)
	}
	return func(yield func(thread.Frame) bool) {
		started := false
		for f := range e.FramesOfCurrent(e.Thread) {
			if started = started || f.FP > w.anchor && !isWalker(f.Method.Class); !started {
				continue
			}
			if entered := java.ContinuationAt(f); !yield(f) || entered != java.Null && e.Get(entered, "scope").Object().Is(w.scope) {
				return
			}
		}
	}
}

func isWalker(c *class.Class) bool {
	return c.Loader.IsBoot() && (c.Name == "java/lang/StackWalker" || c.Name == walkerClass || c.Super != nil && c.Super.Name == walkerClass)
}

// next returns up to n more frames.
func (w *walk) next(e *java.Env, n int) []java.Point {
	if w.taken+n > len(w.points) && !w.complete {
		limit := 2 * (w.taken + n)
		w.points, w.complete = w.points[:0], true
		for f := range w.frames(e) {
			if len(w.points) == limit {
				w.complete = false
				break
			}
			if w.mode&showsHidden != 0 || !f.Method.Has(class.HintHidden) {
				w.points = append(w.points, java.PointOf(f))
			}
		}
	}
	batch := w.points[w.taken:min(w.taken+n, len(w.points))]
	w.taken += len(batch)
	return batch
}

// fill describes the next frames in the library's buffer, which the last three arguments of a native
// give, and returns the first index that it filled and how many.
func (w *walk) fill(e *java.Env, a java.Args) (start, count int) {
	size, start, buffer := int(a.Int(a.Len()-3)), int(a.Int(a.Len()-2)), a.Object(a.Len()-1)
	if e.JDK.Release > 17 {
		size -= start // it counts the reserved elements too
	}
	batch := w.next(e, size)
	for i, p := range batch {
		m, bci := e.Locate(p)
		if w.mode&findsCaller != 0 && w.taken == len(batch) && i == 0 && m.Has(class.HintCallerSensitive) {
			e.Throwf(java.UnsupportedOperation, "StackWalker::getCallerClass called from @CallerSensitive '%s' method", m.Signature())
		}
		e.Scoped(func() { describe(e, w.mode, buffer, start+i, m, bci) })
	}
	return start, len(batch)
}

func (all *walks) start(e *java.Env, a java.Args) java.Value {
	w := &walk{mode: mode(a.Int(1)), anchor: e.FP}
	if w.mode&showsLive != 0 {
		e.Throw(java.UnsupportedOperation, "the locals and operands of live stack frames are not available")
	}
	if e.JDK.Release > 17 {
		w.scope, w.suspended = a.Object(3), a.Object(4)
	}
	all.byAnchor.Store(w.anchor, w)
	defer all.byAnchor.Delete(w.anchor)
	skip := a.Int(2)
	w.next(e, int(skip))
	start, count := w.fill(e, a)
	return e.Invoke(walkerClass, "doStackWalk", a.Object(0).Value(), java.Long(w.anchor), java.Int(skip),
		java.Int(count), java.Int(start), java.Int(start+count))
}

func (all *walks) at(e *java.Env, anchor mem.Addr) *walk {
	w, found := all.byAnchor.Load(anchor)
	if !found {
		e.Throw(java.InternalError, "the stack walk has ended")
	}
	return w.(*walk)
}

func (all *walks) fetch(e *java.Env, a java.Args) java.Value {
	start, count := all.at(e, a.Addr(2)).fill(e, a)
	if e.JDK.Release <= 17 {
		return java.Int(start + count)
	}
	return java.Int(count)
}

// setContinuation goes on from a suspended continuation to its parent.
func (all *walks) setContinuation(e *java.Env, a java.Args) java.Value {
	w := all.at(e, a.Addr(1))
	*mem.At[ref.Ref](mem.Addr(w.suspended)) = a.Object(3).Ref() // the slot is an argument of callStackWalk
	w.points, w.taken, w.complete = nil, 0, false
	return java.Void
}
