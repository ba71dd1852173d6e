package java

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/thread"
)

// FillElement sets the fields of a StackTraceElement.
func (e *Env) FillElement(element Handle, p Point) { (&elementFiller{Env: e}).fill(element, p) }

// FillElements does so for each of an array.
func (e *Env) FillElements(array Handle, points []Point) {
	f := elementFiller{Env: e}
	for i, p := range points {
		f.fill(e.Element(array, i), p)
	}
}

// elementFiller looks a name up only if it differs from that of the element before.
type elementFiller struct {
	*Env
	class *class.Class
	names [len(elementNames)]struct {
		text   string
		object Handle
	}
}

var elementNames = [...]string{"methodName", "declaringClass", "fileName", "moduleName", "moduleVersion"}

func (f *elementFiller) name(i int, text string) {
	if n := &f.names[i]; n.text != text {
		if n.text = text; text != "" {
			n.object = f.Intern(text)
		}
	}
}

func (f *elementFiller) fill(element Handle, p Point) {
	m, bci := f.Locate(p)
	c := m.Class
	if f.name(0, m.Name); c != f.class {
		f.class = c
		for i, text := range [...]string{c.String(), c.SourceFile(), c.Module().Name, c.Module().Version} {
			f.name(i+1, text)
		}
	}
	for i, n := range f.names {
		if n.text != "" {
			f.Set(element, elementNames[i], n.object.Value())
		}
	}
	f.Set(element, "declaringClassObject", f.Mirror(c).Value())
	f.Set(element, "lineNumber", Int(m.Line(bci)))
	if !c.Loader.IsBoot() {
		f.Set(element, "classLoaderName", f.Get(Handle(c.Loader.Object), "name"))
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
