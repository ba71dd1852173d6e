package java

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// Point is a place in a method: its class.MethodIndex in the high half, and the bci in the low.
// A backtrace is a long[] of points; or, where that would not keep their classes loaded, an
// Object[] of the long[] and those classes.
type Point int64

// belowHidden marks a first point that was not the top frame, because that one was hidden.
const belowHidden Point = 1 << 31

// PointOf returns where a frame stands.
func PointOf(f thread.Frame) Point { return Point(f.Method.Index())<<32 | Point(f.BCI) }

// Locate returns the method and instruction of p.
func (r *Runtime) Locate(p Point) (*class.Method, int) {
	return r.Classes.MethodAt(class.MethodIndex(p >> 32)), int(uint16(p))
}

// IsTop reports whether the first point of a backtrace is where the exception arose.
func (p Point) IsTop() bool { return p&belowHidden == 0 }

// Trace returns the frames of the current Thread of t that a stack trace shows, less the leading ones
// that skip accepts. The thread is the caller, or the world is stopped.
func (r *Runtime) Trace(t *thread.Thread, skip func(*class.Method) bool) []Point {
	return r.traceAbove(nil, t, 0, skip)
}

// traceAbove is Trace for the frames that are older than the one at base, or for the current Thread's if that is 0.
// It reuses the memory of room.
func (r *Runtime) traceAbove(room []Point, t *thread.Thread, base mem.Addr, skip func(*class.Method) bool) []Point {
	trace := r.newTrace(room, skip)
	for f := range t.Frames() {
		if base == 0 && t.Current != t.Carrier && r.startsVirtual(f) || f.FP > base && !trace.add(f.Method, PointOf(f)) {
			break
		}
	}
	return trace.points
}

// trace gathers the points that a stack trace shows.
type trace struct {
	points []Point
	limit  int
	skip   func(*class.Method) bool // nil once it has refused a frame
	mark   Point                    // for the first point
}

func (r *Runtime) newTrace(room []Point, skip func(*class.Method) bool) trace {
	return trace{points: room[:0], limit: r.Options.MaxStackTraceDepth, skip: skip}
}

// add takes the next older frame, and reports whether there is room for more.
func (t *trace) add(m *class.Method, p Point) bool {
	if t.skip != nil && t.skip(m) {
		return true
	}
	if t.skip = nil; m.Has(class.HintHidden) {
		t.mark = belowHidden
		return true
	}
	if len(t.points) == 0 {
		p |= t.mark
	}
	t.points = append(t.points, p)
	return len(t.points) != t.limit
}

// NewBacktrace returns points as a Java object. Their classes must stay loaded until it returns.
func (e *Env) NewBacktrace(points []Point) Handle {
	array := e.NewArray(e.Classes.Primitive(classfile.Long), len(points))
	words, mortal, last := Elements[int64](e, array), make([]*class.Class, 0, 8), heap.Group(0)
	for i, p := range points {
		words[i] = int64(p)
		m, _ := e.Locate(p)
		if group := m.Class.Group(); group != 0 && group != last {
			if last = group; !slices.ContainsFunc(mortal, func(c *class.Class) bool { return c.Group() == group }) {
				mortal = append(mortal, m.Class)
			}
		}
	}
	if len(mortal) == 0 {
		return array
	}
	return e.NewObjects(array, e.NewMirrors(mortal))
}

// Points returns the points of a backtrace, which may be null.
func (e *Env) Points(backtrace Handle) []Point {
	if backtrace.IsNull() {
		return nil
	}
	if !e.ClassOf(backtrace).Component.IsPrimitive() {
		backtrace = e.Element(backtrace, 0)
	}
	points := make([]Point, e.Length(backtrace))
	for i, word := range Elements[int64](e, backtrace) {
		points[i] = Point(word)
	}
	return points
}

// FillInStackTrace records this thread's stack in a throwable, less the frames that are making it.
func (e *Env) FillInStackTrace(throwable Handle) {
	c := e.ClassOf(throwable)
	points := e.ownTrace(e.points, func(m *class.Method) bool {
		return (m.Name == "fillInStackTrace" || m.Name == "<init>") && c.IsSubtypeOf(m.Class)
	})
	e.points = nil // an OutOfMemoryError may need a trace of its own meanwhile
	e.SetField(throwable, e.Known.Backtrace, e.NewBacktrace(points).Value())
	e.SetField(throwable, e.Known.TraceDepth, Int(len(points)))
	e.points = points
}

// DescribePoint spells p as a line of a stack trace does. It runs no Java code.
func (r *Runtime) DescribePoint(p Point) string {
	m, bci := r.Locate(p)
	where := m.Class.SourceFile()
	switch line := m.Line(bci); {
	case m.Kind == class.MethodNative:
		where = "Native Method"
	case where == "":
		where = "Unknown Source"
	case line >= 0:
		where = fmt.Sprintf("%s:%d", where, line)
	}
	if module := m.Class.Module(); module.Version != "" {
		where = module.Name + "@" + module.Version + "/" + where
	}
	return fmt.Sprintf("%s.%s(%s)", m.Class, m.Name, where)
}

// DescribeWithTrace returns a throwable with its stack trace and causes. It runs no Java code.
func (e *Env) DescribeWithTrace(throwable Handle) string {
	const maxCauses = 16
	var text strings.Builder
	for range maxCauses {
		fmt.Fprintln(&text, e.Describe(throwable))
		for _, p := range e.Points(e.Get(throwable, "backtrace").Object()) {
			fmt.Fprintln(&text, "\tat", e.DescribePoint(p))
		}
		cause := e.Get(throwable, "cause").Object()
		if cause.IsNull() || cause.Is(throwable) {
			break
		}
		text.WriteString("Caused by: ")
		throwable = cause
	}
	return text.String()
}
