package java

import (
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/thread"
)

// FillElement sets the fields of a StackTraceElement.
func (e *Env) FillElement(element Handle, p Point) {
	m, bci := e.Locate(p)
	c := m.Class
	name := func(field, text string) {
		if text != "" {
			e.Set(element, field, e.Intern(text).Value())
		}
	}
	e.Set(element, "declaringClassObject", e.Mirror(c).Value())
	name("declaringClass", c.String())
	name("methodName", m.Name)
	name("fileName", c.SourceFile())
	name("moduleName", c.Module().Name)
	name("moduleVersion", c.Module().Version)
	e.Set(element, "lineNumber", Int(m.Line(bci)))
	if !c.Loader.IsBoot() {
		e.Set(element, "classLoaderName", e.Get(Handle(c.Loader.Object), "name"))
	}
}

// NewElements returns a StackTraceElement[].
func (e *Env) NewElements(points []Point) Handle {
	c := e.BootClass("java/lang/StackTraceElement")
	return NewArrayOf(e, c, points, func(p Point) Handle {
		element := e.Instantiate(c)
		e.FillElement(element, p)
		return element
	})
}

// Snapshot is Trace for the platform Thread of another thread, while the world is stopped. The classes
// of the points stay loaded until the caller passes them to EndSnapshot.
func (r *Runtime) Snapshot(t *thread.Thread) []Point {
	return r.pinned(r.traceAbove(nil, t, r.virtualBase(t), nil))
}

// SnapshotVirtual is Snapshot for a virtual Thread. It gives nil if that is not running on a carrier.
func (r *Runtime) SnapshotVirtual(virtual Handle) []Point {
	if t := r.CarrierOf(virtual); t != nil {
		return r.pinned(r.Trace(t.Thread, nil))
	}
	return nil
}

func (r *Runtime) pinned(points []Point) []Point {
	r.BeginSnapshot(points)
	return points
}

// BeginSnapshot keeps the classes of points loaded until EndSnapshot. They are still on a stack.
func (r *Runtime) BeginSnapshot(points []Point) { r.eachGroup(points, r.Collector.Pin) }

// EndSnapshot lets the classes of a Snapshot be unloaded again.
func (r *Runtime) EndSnapshot(points []Point) { r.eachGroup(points, r.Collector.Unpin) }

func (r *Runtime) eachGroup(points []Point, visit func(heap.Group)) {
	for _, p := range points {
		if m, _ := r.Locate(p); m.Class.Group() != 0 {
			visit(m.Class.Group())
		}
	}
}
