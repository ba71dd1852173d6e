package gc

import (
	"fmt"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// verifier checks what is reachable, sharing as little as it can with the code it checks. It
// borrows the tables of a full collection: live bits for the granules of the objects it has seen,
// and marks.grows for their starts.
type verifier struct {
	*Collector
	when  string
	stack []mem.Addr
	// Where the reference being checked was found. The holder is 0 for a root.
	holder, slot mem.Addr
	root         string
	oldObjects   int
}

// verify panics if the heap is damaged. With parse it also walks the old regions.
func (c *Collector) verify(when string, parse bool) {
	v := verifier{Collector: c, when: when, root: "a root of the VM"}
	c.config.Roots(func(r *ref.Ref) { v.check(*r) })
	v.root = "root slot"
	for _, r := range [...]mem.Range{c.roots.strong, c.roots.weak} {
		for i, value := range slotsIn(r) {
			v.slot = r.Start + mem.Addr(i)*rootSize
			v.checkShared(value)
		}
	}
	for len(v.stack) > 0 {
		v.scan(pop(&v.stack))
	}
	if parse {
		v.parseOld()
	}
	c.clearMarks()
	clear(c.cells.blocks[:c.cells.used*blocksPerPage])
}

func (v *verifier) fail(format string, args ...any) {
	panic(fmt.Sprintf("heap verification failed %s: %s", v.when, fmt.Sprintf(format, args...)))
}

func (v *verifier) reject(r ref.Ref, problem string) {
	place := v.root
	if v.holder != 0 {
		class := v.heap.ClassAt(v.holder)
		name := fmt.Sprintf("class %#x", class)
		if v.config.ClassName != nil {
			name = v.config.ClassName(class)
		}
		place = fmt.Sprintf("offset %d of the object of %s at %#x", v.slot-v.holder, name, v.holder)
	} else if v.slot != 0 {
		place = fmt.Sprintf("%s %#x", v.root, v.slot)
	}
	v.fail("%s holds %#x, which %s", place, uint64(r), problem)
}

func (v *verifier) scan(object mem.Addr) {
	v.holder = object
	shape, isOld := v.heap.ShapeOf(object), v.isOld(object)
	if isOld && object >= v.start {
		v.oldObjects++
	}
	for offset := range shape.Refs {
		v.checkField(object.Plus(offset), isOld)
	}
	if shape.Kind.IsFlat() {
		v.heap.EachFlatSlot(object, shape, heap.Everywhere, func(slot mem.Addr) { v.checkField(slot, isOld) })
	}
	if shape.Kind == heap.ObjectArray {
		for i := range mem.Addr(heap.LengthAt(object)) {
			v.checkField(object.Plus(heap.ElementsOffset)+i*mem.Addr(v.heap.Size()), isOld)
		}
	}
}

func (v *verifier) checkField(slot mem.Addr, isOld bool) {
	v.slot = slot
	r := v.heap.Load(slot)
	if r <= ref.MaxQuasinull {
		return
	}
	v.checkShared(r)
	if isOld && v.heap.IsObject(r) && !v.isOld(v.heap.Decode(r)) && *mem.At[byte](v.heap.Card(slot)) == 0 {
		v.reject(r, "is young, but the slot's card is clean: a store skipped the barrier")
	}
}

// checkShared is check for a slot that any thread can read.
func (v *verifier) checkShared(r ref.Ref) {
	for _, private := range v.private {
		if v.heap.IsObject(r) && private.Contains(v.heap.Decode(r)) {
			v.reject(r, "is in a thread's storage: a store skipped Escape")
		}
	}
	v.check(r)
}

func (v *verifier) check(r ref.Ref) {
	h := v.heap
	switch {
	case r == ref.Null:
	case h.Narrow && r>>32 != 0:
		v.reject(r, "is not a zero-extended narrow reference")
	case h.IsImmediate(r):
		if h.BoxOf(r) == ref.NoBox && !h.PacksValues && h.Bodies == 0 {
			v.reject(r, "is an immediate of no class")
		}
	default:
		if problem := v.admit(h.Decode(r)); problem != "" {
			v.reject(r, problem)
		}
	}
}

func (v *verifier) isOld(object mem.Addr) bool { return object < v.start || v.kindAt(object) == old }

func (v *verifier) admitCell(cell mem.Addr) string {
	offset := cell - v.cells.Start
	switch page, within := int(offset>>heap.PageShift), offset%heap.PageSize; {
	case page >= v.cells.used || within >= mem.Addr(v.cells.pages[page].top):
		return "points to a free cell: a stale reference"
	case within%mem.Addr(v.heap.ShapeOf(cell).CellSize) != 0:
		return "points into the middle of a cell"
	case !v.cells.isLive(offset):
		v.cells.blocks[offset>>blockShift].live |= granuleBit(offset)
		v.stack = append(v.stack, cell)
	}
	return ""
}

// admit queues an object that has not been seen, or says what is wrong with it.
func (v *verifier) admit(object mem.Addr) string {
	if v.cells.Contains(object) {
		return v.admitCell(object)
	}
	if !v.heap.Objects.Contains(object) {
		return "points outside the heap"
	}
	i, offset := v.indexOf(object), object-v.start
	starts := &v.marks.grows[offset>>blockShift]
	switch kind := v.kinds[i]; {
	case object&mem.Addr(v.heap.Alignment-1) != 0:
		return "is misaligned"
	case *starts&granuleBit(offset) != 0:
		return ""
	case kind == free || object >= v.region[i].top:
		return "points to free memory: a stale reference"
	case kind == largeTail || kind == largeHead && object != v.startOf(i):
		return "points into the middle of a large object"
	}
	if problem := v.checkHeader(object); problem != "" {
		return fmt.Sprintf("points to the header %#x: %s", *mem.At[uint64](object), problem)
	}
	end := object + mem.Addr(v.heap.SizeOf(object))
	if last := v.indexOf(end - 1); last >= v.high || end > v.region[last].top || v.kinds[last] == free {
		return "points to an object that ends in free memory"
	}
	if v.marks.setLive(offset, min(end, v.startOf(i+1))-v.start) {
		return "points to an object that overlaps another"
	}
	*starts |= granuleBit(offset)
	v.marks.regions[i].reach = reachesAnywhere
	v.stack = append(v.stack, object)
	return ""
}

func (v *verifier) checkHeader(object mem.Addr) string {
	switch first := *mem.At[uint64](object); {
	case uint32(first) == poison>>32 || isForwarded(first):
		return "the object has moved or died"
	case heap.Header(first).Class() == 0:
		return "it names no class"
	}
	shape := v.heap.ShapeOf(object)
	isArray := shape.Kind == heap.PrimitiveArray || shape.Kind == heap.ObjectArray || shape.Kind == heap.FlatArray
	switch {
	case shape.Kind > heap.PhantomReference || isArray != (shape.Size == 0) || shape.Size&(v.heap.Alignment-1) != 0:
		return "its class has no valid shape"
	case isArray && heap.LengthAt(object) < 0:
		return "its length is negative"
	case shape.Group != 0 && v.roots.groups[shape.Group] == nil:
		return "its class belongs to no live group"
	case shape.GroupField != 0 && v.roots.groups[*mem.At[heap.Group](object.Plus(shape.GroupField))] == nil:
		return "its group field names no live group"
	}
	return ""
}

// parseOld checks that a walk of the old regions, as card scanning does it, meets every reachable object.
func (v *verifier) parseOld() {
	met := 0
	var previous mem.Range
	for i, kind := range v.kinds[:v.high] {
		if kind != old {
			continue
		}
		r, object := &v.region[i], v.startOf(i)
		first := object
		if previous.Contains(object) {
			first, object = previous.Start, previous.End
		}
		if r.first != first {
			v.fail("old region %d is said to start with %#x, but starts with %#x", i, r.first, first)
		}
		for object < r.top {
			previous = mem.Range{Start: object, End: object + v.sizeInOld(object)}
			if offset := object - v.start; v.marks.grows[offset>>blockShift]&granuleBit(offset) != 0 {
				met++
			}
			object = previous.End
		}
	}
	if met != v.oldObjects {
		v.fail("a walk of the old regions meets %d of their %d reachable objects", met, v.oldObjects)
	}
}

func (v *verifier) sizeInOld(object mem.Addr) mem.Addr {
	first := *mem.At[uint64](object)
	if isFiller(first) && fillerSize(first) != 0 {
		return fillerSize(first)
	}
	if problem := v.checkHeader(object); problem != "" {
		v.fail("the old object at %#x has the header %#x: %s", object, first, problem)
	}
	return mem.Addr(v.heap.SizeOf(object))
}
