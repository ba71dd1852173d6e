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
	marker   *marker

	// These have the slots of each class's references, by the index of the dump's class.
	ofInstances [][]slotNumber
	ofArrays    []slotNumber

	// Of the array whose elements are coming.
	elements slotNumber
	captured bool
}

// The slots that stand for the roots, and for those that are locked.
const (
	rootSlot = unmarked + 1 + iota
	monitorSlot
)

func newTracer(first *census) *tracer {
	t := &tracer{catalog: first.catalog, index: first.index, numbered: first.numbered, fillers: first.fillers}
	t.archive, t.marker = newArchive(t.dump.Classes, first.archiveRoots()), newMarker(t.index, t.numbered, t.numberSlots())
	for _, c := range t.dump.Classes {
		for _, f := range c.Statics {
			if !t.archive.holds(f.Target) {
				t.marker.makeRoom(1)
				t.marker.batch = t.follow(t.marker.batch, rootSlot, f.Target, false)
			}
		}
	}
	return t
}

func (t *tracer) numberSlots() []*slot {
	slots, numbers := []*slot{rootSlot: {}, monitorSlot: {weak: true}}, map[*slot]slotNumber{}
	number := func(s *slot) slotNumber {
		if !s.ignored && numbers[s] == unmarked {
			numbers[s], slots = slotNumber(len(slots)), append(slots, s)
		}
		return numbers[s]
	}
	t.ofInstances, t.ofArrays = make([][]slotNumber, len(t.instances)), make([]slotNumber, len(t.arrays))
	for i, c := range t.instances {
		for j := 0; c != nil && j < len(c.references); j++ {
			t.ofInstances[i] = append(t.ofInstances[i], number(c.references[j]))
		}
	}
	for i, c := range t.arrays {
		if c != nil {
			t.ofArrays[i] = number(c.slots[0])
		}
	}
	return slots
}

// follow takes note of a reference. The archive has its own record of those from the objects that it has captured.
func (t *tracer) follow(lookups []lookup, s slotNumber, target hprof.ID, captured bool) []lookup {
	if target != 0 && t.archive.contains(target) {
		t.archive.link(target, captured)
	}
	if target == 0 || s == unmarked {
		return lookups
	}
	return append(lookups, lookup{s, target})
}

func (t *tracer) trace(b *hprof.Batch) {
	t.marker.makeRoom(len(b.IDs))
	items, ids, lookups := b.Items, b.IDs, t.marker.batch
	for len(items) > 0 {
		if items, ids, lookups = t.traceUsual(items, ids, lookups); len(items) > 0 {
			ids, lookups = t.traceItem(items[0], ids, lookups)
			items = items[1:]
		}
	}
	t.marker.batch = lookups
}

// traceUsual does what traceItem would, for as long as that needs no call, and returns what is left. Most objects pass here.
func (t *tracer) traceUsual(items []hprof.Item, ids []hprof.ID, lookups []lookup) ([]hprof.Item, []hprof.ID, []lookup) {
	a, i, at, n := t.archive, 0, 0, len(lookups)
	lookups = lookups[:cap(lookups)]
	for ; i < len(items) && !a.contains(ids[at]); i++ {
		item := items[i]
		if item.Type() == hprof.PrimitiveArrayItem && item.Size > 0 {
			at++
			continue
		}
		if item.Type() != hprof.InstanceItem || item.Number() >= len(t.ofInstances) || len(t.ofInstances[item.Number()]) != int(item.Size) {
			break
		}
		for _, s := range t.ofInstances[item.Number()] {
			at++
			n += a.followFromOutside(&lookups[n], s, ids[at])
		}
		at++
	}
	return items[i:], ids[at:], lookups[:n]
}

// followFromOutside is follow for an object that is not captured. It returns 1 if the lookup is needed, with no branch
// on null, which would often be mispredicted.
func (a *archive) followFromOutside(l *lookup, s slotNumber, target hprof.ID) int {
	if chunk := &a.chunks[target>>chunkBits%chunkTableSize]; chunk.key == target>>chunkBits+1 {
		a.marks[chunk.first+uint32(target%(1<<chunkBits)/granule)] |= fromOutside
	}
	*l = lookup{s, target}
	return int((target | -target) & -hprof.ID(s) >> 63)
}

// entryAt returns nil for a class that had no such objects in the first pass, which means that the file has changed.
func entryAt(list []*entry, index int) *entry {
	if index >= len(list) {
		return nil
	}
	return list[index]
}

// traceItem returns the IDs of the items that follow.
func (t *tracer) traceItem(item hprof.Item, ids []hprof.ID, lookups []lookup) ([]hprof.ID, []lookup) {
	object, number := ids[0], item.Number()
	switch ids = ids[1:]; item.Type() {
	case hprof.RootItem:
		if kind := hprof.RootKind(number); kind == hprof.MonitorRoot && !t.archive.holds(object) {
			lookups = t.follow(lookups, monitorSlot, object, false)
		} else if kind != hprof.ClassRoot && !t.archive.holds(object) {
			lookups = t.follow(lookups, rootSlot, object, false)
		}
	case hprof.InstanceItem:
		if c := entryAt(t.instances, number); c != nil && len(c.references) == int(item.Size) {
			captured := t.archive.contains(object) && t.archive.capture(object, c, 0)
			for i, s := range t.ofInstances[number] {
				lookups = t.follow(lookups, s, ids[i], captured)
			}
		}
		ids = ids[item.Size:]
	case hprof.PrimitiveArrayItem:
		if c := t.primitiveArrays[number]; c != nil {
			t.meetArray(object, c, item.Size)
		}
	case hprof.ObjectArrayItem:
		t.startArray(object, number, item.Size)
	case hprof.ElementsItem:
		ids, lookups = ids[item.Size:], t.traceElements(ids[:item.Size], lookups)
	}
	return ids, lookups
}

func (t *tracer) startArray(object hprof.ID, number int, length uint32) {
	t.elements, t.captured = unmarked, false
	if c := entryAt(t.arrays, number); c != nil {
		t.elements, t.captured = t.ofArrays[number], t.meetArray(object, c, length)
	}
	if t.captured {
		if ofClass, held := t.archive.held[object]; held && !ofClass { // a root of the archive
			t.elements = unmarked
		}
	}
}

func (t *tracer) traceElements(targets []hprof.ID, lookups []lookup) []lookup {
	if t.captured {
		for _, target := range targets {
			lookups = t.follow(lookups, t.elements, target, true)
		}
		return lookups
	}
	a, s, n := t.archive, t.elements, len(lookups)
	lookups = lookups[:cap(lookups)]
	for _, target := range targets {
		n += a.followFromOutside(&lookups[n], s, target)
	}
	return lookups[:n]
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
				r.holds.heldBy = append(r.holds.heldBy, r)
			}
		}
	}
}
