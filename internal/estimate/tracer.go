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
	// These stand for whatever is neither a field nor an element, and for the elements of the archive's roots.
	roots, ofHotSpot slot

	// Of the array whose elements are coming.
	elements *slot
	captured bool
}

func newTracer(first *census) *tracer {
	t := &tracer{catalog: first.catalog, index: first.index, fillers: first.fillers, ofHotSpot: slot{ignored: true}}
	t.archive = newArchive(t.dump.Classes, first.archiveRoots())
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
	if s.ignored {
		return
	}
	page, i := t.index.find(target)
	if page == nil {
		s.wrong = s.guess
		return
	}
	r := page.at(i)
	c := t.indexed[r.number()]
	if s.guess && s.holds == nil && !s.wrong && c.mayBeValue {
		s.holds = c
	}
	marks := seen | r&seen*(shared/seen)
	if c == s.holds && !s.wrong {
		s.copies++
	} else {
		marks, s.wrong = marks|pinned, s.guess
		c.hasIdentity = c.hasIdentity || s.weak
	}
	page.mark(i, marks)
}

func (t *tracer) Root(kind hprof.RootKind, object hprof.ID) {
	if t.roots.weak = kind == hprof.MonitorRoot; object != 0 && kind != hprof.ClassRoot && !t.archive.holds(object) {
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
		if page, i := t.index.find(f.id); page.at(i)&seen == 0 {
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
