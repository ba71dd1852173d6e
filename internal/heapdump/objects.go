package heapdump

import (
	"io"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// The id of an object in the heap is its address. What has no address gets one from madeUpIDs on,
// which lies above every address and keeps their alignment.
const (
	madeUpIDs id = 1 << 48
	idStep    id = 8
)

// Equal immediates are one object. The table of those that have been written has an entry for each
// run of neighbouring values, and is bounded: past that, a new value is an object for each place that holds it.
const (
	runLength = 64
	mostRuns  = 1 << 17
)

type immediateRun struct {
	first   id
	written uint64
}

// dump is one heap dump under way. The world is stopped.
type dump struct {
	stream
	e *java.Env
	// failed is the thread that has run out of memory, or nil.
	failed *java.Env
	// cut counts the arrays that were too long for the format.
	cut int

	inspector  *java.Inspector
	lastID     id
	texts      map[string]id
	classes    map[*class.Class]*classEntry
	groups     map[heap.Group]id
	immediates map[ref.Ref]immediateRun
	scratch    []record // for each depth of nesting
	// postponed holds, unless it is nil, the immediates that must wait until all classes are written.
	postponed map[id]ref.Ref
}

func newDump(e *java.Env) *dump {
	return &dump{
		e: e, inspector: e.NewInspector(), lastID: madeUpIDs, texts: map[string]id{}, classes: map[*class.Class]*classEntry{},
		groups: map[heap.Group]id{}, immediates: map[ref.Ref]immediateRun{},
	}
}

// writeTo keeps HotSpot's order of records, on which some readers rely.
func (d *dump) writeTo(out io.Writer) error {
	d.stream = newStream(out)
	classes, threads := d.listClasses(), d.e.LiveThreads()
	for _, c := range classes {
		d.nameClass(c)
	}
	for _, t := range threads {
		d.nameFrames(t)
	}
	for _, c := range classes {
		d.record(tagLoadClass, record{}.u4(d.classes[c].serial).id(d.classes[c].id).u4(noTrace).id(d.texts[c.Name]))
	}
	d.traces(threads)
	slots := d.rootSlots(classes)
	d.describeClasses(classes)
	d.e.Collector.EachReachable(d.object)
	d.threadRoots(threads)
	d.globalRoots(classes, slots)
	d.record(tagEnd, nil)
	d.flush()
	return d.err
}

// reserve returns the first of count new ids.
func (d *dump) reserve(count int) id {
	first := d.lastID + idStep
	d.lastID += id(count) * idStep
	return first
}

// text returns the id of a text, which it writes if it is new.
func (d *dump) text(text string) id {
	if d.texts[text] == 0 {
		d.texts[text] = d.reserve(1)
		d.record(tagText, append(record{}.id(d.texts[text]), text...))
	}
	return d.texts[text]
}

// identify returns the id of what a variable holds, and whether that is a value which has yet to be
// written. A value that is an object for this place alone takes the spare id. Asking again gives the same id.
func (d *dump) identify(c java.Content, spare id) (_ id, unwritten bool) {
	switch h := d.e.Heap; {
	case c.Flat != nil:
		return spare, true
	case c.Ref <= ref.MaxQuasinull:
		return 0, false
	case !h.IsImmediate(c.Ref) || d.e.Classes.ClassOf(c.Ref).HasNames:
		return id(h.Decode(h.Body(c.Ref))), false
	}
	run, known := d.immediates[c.Ref/runLength]
	if !known && len(d.immediates) == mostRuns {
		return spare, true
	}
	if !known {
		run.first = d.reserve(runLength)
	}
	place := c.Ref % runLength
	if unwritten = run.written>>place&1 == 0; unwritten {
		d.immediates[c.Ref/runLength] = immediateRun{run.first, run.written | 1<<place}
	}
	return run.first + id(place)*idStep, unwritten
}

// link is identify, but writes a value that was read at a depth.
func (d *dump) link(c java.Content, spare id, depth int) id {
	self, unwritten := d.identify(c, spare)
	switch {
	case !unwritten:
	case c.Flat != nil:
		d.instance(self, c.Flat, c.Buffer, depth+1)
	case d.postponed != nil:
		d.postponed[self] = c.Ref
	default:
		d.immediate(self, c.Ref, depth)
	}
	return self
}

// linkRef is link for a reference outside the heap.
func (d *dump) linkRef(r ref.Ref) id { return d.link(java.Content{Ref: r}, d.reserve(1), 0) }

func (d *dump) immediate(self id, r ref.Ref, depth int) {
	d.instance(self, d.e.Classes.ClassOf(r), d.inspector.Unpack(r, depth), depth+1)
}

func (d *dump) object(at mem.Addr) {
	switch c := d.e.Classes.ClassAt(d.e.Heap.ClassAt(at)); {
	case d.err != nil:
	case c == d.e.Known.Class && d.standsForClass(at):
	case !c.IsArray():
		d.instance(id(at), c, at, 0)
	case c.Component.IsPrimitive():
		d.primitiveArray(at, c)
	default:
		d.objectArray(id(at), c, int(heap.LengthAt(at)), func(i int) java.Content { return d.inspector.Element(at, c, i, 0) })
	}
}

func (d *dump) scratchAt(depth int) record {
	for len(d.scratch) <= depth {
		d.scratch = append(d.scratch, make(record, 0, 256))
	}
	return d.scratch[depth][:0]
}

// instance writes an object or a buffer, after the values that it holds.
func (d *dump) instance(self id, c *class.Class, at mem.Addr, depth int) {
	entry := d.classes[c.Canonical()]
	r := d.scratchAt(depth).u1(itemInstance).id(self).u4(noTrace).id(entry.id).u4(entry.size)
	for _, f := range entry.fields {
		switch {
		case f.Kind == classfile.Reference:
			r = r.id(d.link(d.inspector.Field(at, c, f, depth), d.reserve(1), depth))
		case namesGroup(f):
			r = r.id(d.groups[*mem.At[heap.Group](at.Plus(f.Offset))])
		default:
			r = r.primitives(at.Plus(f.Offset), 1, f.Kind.Size())
		}
	}
	d.item(r)
	d.scratch[depth] = r
}

// fit returns how many elements of an array the format has room for.
func (d *dump) fit(length, width int) int {
	if length*width > mostArrayBytes {
		d.cut++
	}
	return min(length, mostArrayBytes/width)
}

func (d *dump) primitiveArray(at mem.Addr, c *class.Class) {
	width := c.Component.Kind.Size()
	length := d.fit(int(heap.LengthAt(at)), width)
	head := d.scratchAt(0).u1(itemPrimitiveArray).id(id(at)).u4(noTrace).u4(length).kind(c.Component.Kind)
	d.array(head, length, width, func(to record, first, count int) record {
		return to.primitives(at.Plus(heap.ElementsOffset)+mem.Addr(first*width), count, width)
	})
}

// objectArray reads the elements twice, as nothing may come between their ids: first to write the values among them.
func (d *dump) objectArray(self id, c *class.Class, length int, element func(int) java.Content) {
	length = d.fit(length, idSize)
	spare := d.reserve(length)
	for i := 0; i < length && d.err == nil; i++ {
		d.link(element(i), spare+id(i)*idStep, 0)
	}
	head := d.scratchAt(0).u1(itemObjectArray).id(self).u4(noTrace).u4(length).id(d.classes[c.Canonical()].id)
	d.array(head, length, idSize, func(to record, first, count int) record {
		for i := first; i < first+count; i++ {
			held, _ := d.identify(element(i), spare+id(i)*idStep)
			to = to.id(held)
		}
		return to
	})
}
