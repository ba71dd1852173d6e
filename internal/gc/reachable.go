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
	var stack []mem.Addr
	reach := func(r ref.Ref) {
		if !h.IsObject(r) {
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
			stack = append(stack, object)
		}
	}
	c.config.Roots(func(r *ref.Ref) { reach(*r) })
	for _, r := range slotsIn(c.roots.strong) {
		reach(r)
	}
	for len(stack) > 0 {
		object := pop(&stack)
		visit(object)
		shape := h.ShapeOf(object)
		for offset := range shape.Refs {
			reach(h.Load(object.Plus(offset)))
		}
		if shape.Kind.IsFlat() {
			h.EachFlatSlot(object, shape, heap.Everywhere, func(slot mem.Addr) { reach(h.Load(slot)) })
		}
		if shape.Kind == heap.ObjectArray {
			for i := range mem.Addr(heap.LengthAt(object)) {
				reach(h.Load(object.Plus(heap.ElementsOffset) + i*mem.Addr(h.Size())))
			}
		}
	}
}
