package heap

import (
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Flat returns the description of a flat array or of an instance's guarded references, or nil.
func (s *Shape) Flat() *layout.Flat { return mem.At[layout.Flat](s.FlatAt) }

// SetFlat completes the shape of a flat array, or of an instance with guarded references. The
// caller keeps f alive.
func (s *Shape) SetFlat(f *layout.Flat) {
	s.FlatAt = mem.AddrOf(f)
	switch {
	case s.Size != 0:
		s.Kind = FlatInstance
	case len(f.Slots) > 0:
		s.Kind = FlatArray
	default:
		s.Kind = PrimitiveArray
	}
}

// ArrayEnd returns the first byte after the elements of an array.
func (s *Shape) ArrayEnd(length uint32) mem.Addr {
	if s.FlatAt != 0 {
		return s.Flat().End(length)
	}
	return mem.Addr(ElementsOffset) + mem.Addr(length)<<(s.ElementShift&63)
}

// FlatElements returns the elements of a flat object that may have slots within a range. An instance has the one element 0.
func (s *Shape) FlatElements(object mem.Addr, within mem.Range) (first, end uint32) {
	if s.Kind != FlatArray {
		return 0, 1
	}
	// The first block may start after some padding, so take one more at the low end.
	f := s.Flat()
	blockAt := func(a mem.Addr) uint64 { return uint64(max(a, object)-object) / uint64(f.BlockSize) }
	slack := uint64(ElementsOffset*2/f.BlockSize) + 1
	first = uint32((max(blockAt(within.Start), slack) - slack) << f.Last.Shift)
	return first, uint32(min(uint64(LengthAt(object)), (min(blockAt(within.End), 1<<32)+1)<<f.Last.Shift))
}

// EachFlatSlot visits the slots within a range that hold a reference in an object whose kind is
// flat, and clears those that lie under a null. The world is stopped.
func (h *Heap) EachFlatSlot(object mem.Addr, s *Shape, within mem.Range, visit func(slot mem.Addr)) {
	f := s.Flat()
	for i, end := s.FlatElements(object, within); i < end; i++ {
		for j := range f.Slots {
			if slot := object + f.Slots[j].At(i); within.Contains(slot) && h.HoldsReference(object, &f.Slots[j], i) {
				visit(slot)
			}
		}
	}
}

// Everywhere is the range that takes in all of an object.
var Everywhere = mem.Range{End: 1 << 62}

// HoldsReference reports whether a slot of element i is in use, and clears it if it lies under a null.
func (h *Heap) HoldsReference(object mem.Addr, s *layout.Slot, i uint32) bool {
	present := true
	switch s.Guard {
	case layout.WhenLow:
		return *mem.At[uint64](object + s.At(i)) < s.Limit
	case layout.UnlessNull:
		present = mem.Load(object+s.Where.At(i), s.Size) != 0
	case layout.UnlessClear:
		present = *mem.At[uint32](object + s.Where.At(i))>>(i&31)&1 != 0
	}
	if !present {
		h.Store(object+s.At(i), ref.Null)
	}
	return present
}
