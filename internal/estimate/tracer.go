package estimate

import (
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hprof"
)

// tracer is the second pass over a dump, which looks at every reference.
type tracer struct {
	*catalog
	index    *index
	numbered []*entry
	archive  *archive
	fillers  []filler
	// These stand for the roots, and for those that are locked.
	roots, monitors slot

	marker *marker

	// Of the array whose elements are coming.
	elements reference
	captured bool
}

func newTracer(first *census) *tracer {
	t := &tracer{catalog: first.catalog, index: first.index, numbered: first.numbered, fillers: first.fillers, monitors: slot{weak: true}}
	t.archive, t.marker = newArchive(t.dump.Classes, first.archiveRoots()), newMarker(t.index, t.numbered)
	for _, c := range t.dump.Classes {
		for _, f := range c.Statics {
			if f.Target != 0 && !t.archive.holds(f.Target) {
				t.followRoot(&t.roots, f.Target)
			}
		}
	}
	return t
}

func (t *tracer) followRoot(s *slot, target hprof.ID) {
	if t.archive.contains(target) {
		t.archive.link(target, false)
	}
	t.marker.add(s, target)
}

func (t *tracer) Root(kind hprof.RootKind, object hprof.ID) {
	switch {
	case object == 0 || kind == hprof.ClassRoot || t.archive.holds(object):
	case kind == hprof.MonitorRoot:
		t.followRoot(&t.monitors, object)
	default:
		t.followRoot(&t.roots, object)
	}
}

func (t *tracer) Instance(object hprof.ID, dumped *hprof.Class, body []byte) {
	if dumped.Index >= len(t.instances) || t.instances[dumped.Index] == nil { // the file has changed
		return
	}
	c, dump, archive := t.instances[dumped.Index], t.dump, t.archive
	captured := archive.contains(object) && archive.capture(object, c, 0)
	for i := range c.references {
		r := &c.references[i]
		target := dump.IDAt(body[r.offset:])
		if archive.contains(target) && target != 0 {
			archive.link(target, captured)
		}
		if r.matters {
			t.marker.add(r.slot, target)
		}
	}
}

func (t *tracer) ObjectArray(object hprof.ID, dumped *hprof.Class, length uint32) bool {
	c := *place(&t.arrays, dumped)
	if c == nil {
		return false
	}
	t.elements, t.captured = c.references[0], t.meetArray(object, c, length)
	if t.captured {
		if ofClass, held := t.archive.held[object]; held && !ofClass {
			t.elements = reference{}
		}
	}
	return true
}

func (t *tracer) Elements(ids []byte) {
	for at := 0; at < len(ids); at += t.dump.IDSize {
		target := t.dump.IDAt(ids[at:])
		if t.archive.contains(target) && target != 0 {
			t.archive.link(target, t.captured)
		}
		if t.elements.matters {
			t.marker.add(t.elements.slot, target)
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
		if i, found := page.find(f.id); found && page.at(i)&seen == 0 {
			ints := t.primitiveArrays[classfile.Int]
			ints.all.remove(f.length)
			ints.kept.remove(f.length)
		}
	}
	counts := make([][allMarks + 1]uint64, len(t.numbered))
	for r := range t.index.all {
		counts[r.number()][r&allMarks]++
	}
	for number, c := range t.numbered {
		for marks := range record(allMarks + 1) {
			count := counts[number][marks]
			if marks&(seen|pinned) == seen {
				c.replaceable[marks&fits] += count
			}
			if marks&shared != 0 {
				c.shared += count
			}
			if c == t.mirrors && marks&seen == 0 {
				c.kept.count -= min(count, c.kept.count)
			}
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
