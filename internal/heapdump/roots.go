package heapdump

import (
	"maps"
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// frames yields the method and the instruction of each frame of t, from the top. Readers tell the
// thread that has run out of memory by a constructor of the error on top of its stack.
func (d *dump) frames(t *java.Env) func(yield func(*class.Method, int) bool) {
	return func(yield func(*class.Method, int) bool) {
		if t == d.failed && !yield(d.e.Classes.Boot.Loaded(class.OutOfMemoryError).DeclaredMethod("<init>", "()V"), 0) {
			return
		}
		for f := range t.Frames() {
			if !yield(f.Method, f.BCI) {
				return
			}
		}
	}
}

func sourceOf(m *class.Method) string {
	if source := m.Class.SourceFile(); source != "" {
		return source
	}
	return "Unknown Source"
}

func (d *dump) nameFrames(t *java.Env) {
	for m := range d.frames(t) {
		d.text(m.Name)
		d.text(m.Descriptor)
		d.text(sourceOf(m))
	}
}

// serials returns the numbers of a thread and of its stack trace, from its place in the list.
func serials(place int) (thread, trace int) { return place + 1, noTrace + place + 1 }

func (d *dump) traces(threads []*java.Env) {
	const nativeLine = -3
	d.record(tagTrace, record{}.u4(noTrace).u4(0).u4(0))
	var last id // readers take the ids of frames for their places
	for place, t := range threads {
		var frames record
		for m, bci := range d.frames(t) {
			line := m.Line(bci)
			if m.Kind == class.MethodNative {
				line = nativeLine
			}
			last++
			d.record(tagFrame, record{}.id(last).id(d.texts[m.Name]).id(d.texts[m.Descriptor]).id(d.texts[sourceOf(m)]).u4(d.classes[m.Class].serial).u4(line))
			frames = frames.id(last)
		}
		thread, trace := serials(place)
		d.record(tagTrace, append(record{}.u4(trace).u4(thread).u4(len(frames)/idSize), frames...))
	}
}

// root writes a root unless it is null. The rest is what its kind has after the object.
func (d *dump) root(kind byte, r ref.Ref, rest record) {
	if object := d.linkRef(r); object != 0 {
		d.item(append(record{kind}.id(object), rest...))
	}
}

func (d *dump) threadRoots(threads []*java.Env) {
	explained := map[ref.Ref]bool{}
	root := func(kind byte, r ref.Ref, rest record) {
		d.root(kind, r, rest)
		explained[r] = true
	}
	for place, t := range threads {
		thread, trace := serials(place)
		root(rootThread, t.Carrier, record{}.u4(thread).u4(trace))
		depth := 0
		if t == d.failed {
			depth++
		}
		for f := range t.Frames() {
			f.EachRef(func(slot *ref.Ref) { root(rootFrame, *slot, record{}.u4(thread).u4(depth)) })
			depth++
		}
		for _, lock := range t.Locks() {
			root(rootMonitor, lock.Object, nil)
		}
	}
	d.e.World.EachRoot(func(slot *ref.Ref) {
		if !explained[*slot] {
			root(rootUnknown, *slot, nil)
		}
	})
}

// groupSlots is what the root slots of a group hold, apart from statics.
type groupSlots struct {
	refs   []ref.Ref
	pinned bool
}

// rootSlots sorts the root slots by group, and gives an id to each group that can be unloaded.
func (d *dump) rootSlots(classes []*class.Class) map[heap.Group]*groupSlots {
	explained := map[mem.Addr]bool{}
	for _, c := range classes {
		explained[c.Record.Mirror] = c.Group() == 0
		for i := range c.Fields {
			explained[c.Fields[i].Static] = true
		}
	}
	groups := map[heap.Group]*groupSlots{}
	d.e.Collector.EachRootSlot(func(g heap.Group, pinned bool, slot mem.Addr) {
		if groups[g] == nil {
			groups[g] = &groupSlots{pinned: pinned}
		}
		if r := java.Handle(slot).Ref(); r != ref.Null && !explained[slot] {
			groups[g].refs = append(groups[g].refs, r)
		}
	})
	for _, g := range slices.Sorted(maps.Keys(groups)) {
		if g != 0 {
			d.groups[g] = d.reserve(1)
		}
	}
	return groups
}

// globalRoots writes what lives for ever as roots, and each other group as an array: a leaked class
// loader must not seem to be held by the VM.
func (d *dump) globalRoots(classes []*class.Class, groups map[heap.Group]*groupSlots) {
	for _, c := range classes {
		if c.Group() == 0 {
			d.item(record{rootClass}.id(d.classes[c].id))
		}
	}
	for _, g := range slices.Sorted(maps.Keys(groups)) {
		refs := groups[g].refs
		if g == 0 {
			for i, r := range refs {
				d.root(rootGlobal, r, record{}.id(id(i+1)))
			}
			continue
		}
		d.objectArray(d.groups[g], d.e.Classes.Object.KnownArrayClass(), len(refs), func(i int) java.Content { return java.Content{Ref: refs[i]} })
		if groups[g].pinned {
			d.item(record{rootUnknown}.id(d.groups[g]))
		}
	}
}
