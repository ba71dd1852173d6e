package estimate

import (
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hprof"
)

// tracer is the second pass over a dump, which looks at every reference.
type tracer struct {
	*catalog
	index   *index
	archive *archive
	fillers []filler
	// These stand for the roots, for those that are locked, and for the elements of the archive's roots.
	roots, monitors, ofHotSpot slot

	marker *marker

	// Of the array whose elements are coming.
	elements *slot
	captured bool
}

func newTracer(first *census) *tracer {
	t := &tracer{catalog: first.catalog, index: first.index, fillers: first.fillers, monitors: slot{weak: true}, ofHotSpot: slot{ignored: true}}
	t.archive, t.marker = newArchive(t.dump.Classes, first.archiveRoots()), newMarker(t.index, t.indexed)
	for _, c := range t.dump.Classes {
		for _, f := range c.Statics {
			if f.Target != 0 && !t.archive.holds(f.Target) {
				t.follow(&t.roots, f.Target, false)
			}
		}
	}
	return t
}

// follow takes note of a reference. The archive has its own record of those from the objects that it has captured.
func (t *tracer) follow(s *slot, target hprof.ID, captured bool) {
	if t.archive.contains(target) {
		t.archive.link(target, captured)
	}
	t.marker.add(s, target)
}

func (t *tracer) Root(kind hprof.RootKind, object hprof.ID) {
	switch {
	case object == 0 || kind == hprof.ClassRoot || t.archive.holds(object):
	case kind == hprof.MonitorRoot:
		t.follow(&t.monitors, object, false)
	default:
		t.follow(&t.roots, object, false)
	}
}

func (t *tracer) Instance(object hprof.ID, dumped *hprof.Class, body []byte) {
	c := *place(&t.instances, dumped)
	if c == nil { // the file has changed
		return
	}
	captured := t.archive.contains(object) && t.archive.capture(object, c, 0)
	for _, r := range c.references {
		if target := t.dump.IDAt(body[r.offset:]); target != 0 {
			t.follow(r.slot, target, captured)
		}
	}
}

func (t *tracer) ObjectArray(object hprof.ID, dumped *hprof.Class, length uint32) bool {
	c := *place(&t.arrays, dumped)
	if c == nil {
		return false
	}
	t.elements, t.captured = c.slots[0], t.meetArray(object, c, length)
	if t.captured {
		if ofClass, held := t.archive.held[object]; held && !ofClass {
			t.elements = &t.ofHotSpot
		}
	}
	return true
}

func (t *tracer) Elements(ids []byte) {
	for ; len(ids) > 0; ids = ids[t.dump.IDSize:] {
		if target := t.dump.IDAt(ids); target != 0 {
			t.follow(t.elements, target, t.captured)
		}
	}
}

func (t *tracer) PrimitiveArray(object hprof.ID, kind classfile.Kind, length uint32) {
	if c := t.primitiveArrays[kind]; c != nil && (length == 0 || t.archive.contains(object)) {
		t.meetArray(object, c, length)
	}
}

func (t *tracer) meetArray(object hprof.ID, c *entry, length uint32) (captured bool) {
	if t.archive.contains(object) && t.archive.capture(object, c, length) {
		return true
	}
	if (length == 0 || c.name == objectArrayName) && t.archive.holds(object) {
		c.kept.remove(length)
	}
	return false
}

// finish sums up the marks and the slots by class.
func (t *tracer) finish() {
	t.archive.sweep()
	for _, f := range t.fillers {
		page := t.index.pageOf(f.id)
		if i, _ := page.find(f.id); page.at(i)&seen == 0 {
			ints := t.primitiveArrays[classfile.Int]
			ints.all.remove(f.length)
			ints.kept.remove(f.length)
		}
	}
	for r := range t.index.all {
		c := t.indexed[r.number()]
		if r&(seen|pinned) == seen {
			c.replaceable[r&fits]++
		}
		if r&shared != 0 {
			c.shared++
		}
		if c == t.mirrors && r&seen == 0 {
			c.kept.remove(0)
		}
	}
	for _, c := range t.populated {
		for _, r := range c.references {
			if r.holds != nil && r.users[0] == c {
				r.holds.heldBy = append(r.holds.heldBy, r.slot)
			}
		}
	}
}
