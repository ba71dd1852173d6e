package gc

import (
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// EachReachable visits once every object that the roots lead to, through references of any strength.
// Nothing moves. The caller has stopped every thread that uses the heap.
func (c *Collector) EachReachable(visit func(object mem.Addr)) {
	const granule, wordBits = 8, 64
	h := c.heap
	seen := map[mem.Addr]*[RegionSize / granule / wordBits]uint64{}
	// An array is scanned in parts, so that its elements are never all on the stack.
	const arrayPart = 4 * mem.KiB
	type unscanned struct{ object, from mem.Addr }
	var stack []unscanned
	reach := func(r ref.Ref) {
		if r <= ref.MaxQuasinull || !h.IsObject(r) {
			return
		}
		object := h.Decode(r)
		region, bit := seen[object/RegionSize], object%RegionSize/granule
		if region == nil {
			region = new([RegionSize / granule / wordBits]uint64)
			seen[object/RegionSize] = region
		}
		if word, mask := &region[bit/wordBits], uint64(1)<<(bit%wordBits); *word&mask == 0 {
			*word |= mask
			stack = append(stack, unscanned{object: object})
		}
	}
	reachFrom := func(slot mem.Addr) { reach(h.Load(slot)) }
	c.config.Roots(func(r *ref.Ref) { reach(*r) })
	for _, r := range slotsIn(c.roots.strong) {
		reach(r)
	}
	for len(stack) > 0 {
		next := pop(&stack)
		object, shape := next.object, h.ShapeOf(next.object)
		if next.from == 0 {
			visit(object)
			for offset := range shape.Refs {
				reach(h.Load(object.Plus(offset)))
			}
		}
		if shape.Kind == heap.FlatInstance {
			h.EachFlatSlot(object, shape, heap.Everywhere, reachFrom)
		}
		if shape.Kind != heap.ObjectArray && shape.Kind != heap.FlatArray {
			continue
		}
		end := object + shape.ArrayEnd(uint32(heap.LengthAt(object)))
		part := mem.Range{Start: max(next.from, object.Plus(heap.ElementsOffset))}
		if part.End = min(part.Start+arrayPart, end); part.End < end {
			stack = append(stack, unscanned{object, part.End})
		}
		if shape.Kind == heap.FlatArray {
			h.EachFlatSlot(object, shape, part, reachFrom)
			continue
		}
		for slot := part.Start; slot < part.End; slot += mem.Addr(h.Size()) {
			reachFrom(slot)
		}
	}
}
