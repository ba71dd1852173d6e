package heap

import (
	"math/bits"

	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
)

// Group names a set of classes that are unloaded together. Group 0 lives for ever.
type Group uint32

// ShapeKind says how the collector treats an object.
type ShapeKind uint8

// The kinds of shape.
const (
	Instance ShapeKind = iota
	PrimitiveArray
	ObjectArray
	FlatArray    // its references are the slots of its Flat
	FlatInstance // it has those besides its ordinary ones
	SoftReference
	WeakReference
	FinalReference
	PhantomReference
)

// IsReference reports whether k is one of the kinds of java.lang.ref.Reference.
func (k ShapeKind) IsReference() bool { return k >= SoftReference }

// IsFlat reports whether k has references that EachFlatSlot finds.
func (k ShapeKind) IsFlat() bool { return k == FlatArray || k == FlatInstance }

// Shape is the collector's view of a class, and the first field of its class record.
type Shape struct {
	// Size is the aligned size of an instance, and 0 for an array.
	Size mem.Offset
	// HashOffset is where an instance with HashStored keeps its hash: in a gap, or else at Size.
	// It is 0 for an array, whose hash follows its elements at the next multiple of 4.
	HashOffset mem.Offset
	// Group is kept alive by every object of this shape.
	Group Group
	// GroupField, unless 0, is the offset of a field that names another Group to keep alive.
	GroupField mem.Offset
	// NearRefs packs the offsets of up to eight references, highest first from the low byte up,
	// in units of NearRefUnit. Most classes have no others.
	NearRefs uint64
	farRefs  mem.Addr
	// FlatAt is the address of what Flat returns.
	FlatAt mem.Addr
	// FarRefCount is the number of references that NearRefs leaves out.
	FarRefCount  uint32
	ElementShift uint8
	Kind         ShapeKind
	// A headerless instance has CellSize bytes, from the offset CellLead on. Both are 0 if there can be none.
	CellLead, CellSize uint8
	// Census says whether instances lose their headers now; see CountPromotion.
	Census int32
	// CellSlot belongs to the collector.
	CellSlot uint32
}

// NearRefUnit scales the bytes of Shape.NearRefs.
const NearRefUnit = 4

// FarRefs returns the offsets of the references that NearRefs leaves out, in ascending order.
func (s *Shape) FarRefs() []mem.Offset { return mem.Slice[mem.Offset](s.farRefs, int(s.FarRefCount)) }

// Refs yields the offset of every reference in an instance, highest first.
func (s *Shape) Refs(yield func(mem.Offset) bool) {
	far := s.FarRefs()
	for i := len(far) - 1; i >= 0; i-- {
		if !yield(far[i]) {
			return
		}
	}
	for near := s.NearRefs; near != 0; near >>= 8 {
		if !yield(mem.Offset(uint8(near)) * NearRefUnit) {
			return
		}
	}
}

func (s *Shape) farRefBytes() mem.Offset { return mem.Offset(s.FarRefCount) * mem.SizeOf[mem.Offset]() }

// InitInstanceShape describes the instances of a class, leaving Group and GroupField as they are.
// It reports false if arena has no room for a long list of references.
func (h *Heap) InitInstanceShape(s *Shape, l layout.Instance, kind ShapeKind, arena *mem.Arena) bool {
	*s = Shape{Size: mem.AlignUp(l.End, h.Alignment), HashOffset: l.SpareWord(), Kind: kind, Group: s.Group, GroupField: s.GroupField}
	refs := l.Refs
	for len(refs) > 0 && s.NearRefs>>56 == 0 && refs[0]/NearRefUnit <= 0xff {
		s.NearRefs = s.NearRefs<<8 | uint64(refs[0]/NearRefUnit)
		refs = refs[1:]
	}
	if len(refs) == 0 {
		return true
	}
	s.FarRefCount = uint32(len(refs))
	if s.farRefs = arena.Alloc(s.farRefBytes(), mem.WordAlignment); s.farRefs == 0 {
		s.FarRefCount = 0
		return false
	}
	copy(s.FarRefs(), refs)
	return true
}

// InitArrayShape describes an array class, leaving Group as it is.
func (h *Heap) InitArrayShape(s *Shape, elementSize mem.Offset, refs bool) {
	*s = Shape{ElementShift: uint8(bits.TrailingZeros32(uint32(elementSize))), Kind: PrimitiveArray, Group: s.Group}
	if refs {
		s.Kind = ObjectArray
	}
}

// FreeShape gives back what InitInstanceShape took from arena.
func (h *Heap) FreeShape(s *Shape, arena *mem.Arena) {
	if s.farRefs != 0 {
		arena.Free(s.farRefs, s.farRefBytes(), mem.WordAlignment)
		s.farRefs, s.FarRefCount = 0, 0
	}
}

// ShapeOf returns the shape of an object.
func (h *Heap) ShapeOf(object mem.Addr) *Shape {
	return mem.At[Shape](h.Classes + mem.Addr(h.ClassAt(object)))
}

// ArraySize returns the bytes to allocate for an array. The length must not be negative.
func (h *Heap) ArraySize(s *Shape, length int32) uint64 {
	return mem.AlignUp(uint64(s.ArrayEnd(uint32(length))), uint64(h.Alignment))
}

// Extent returns the size that an object of shape s is allocated with, and where its hash goes.
// The hash needs extra room if the two are equal. The length counts only for an array.
func (h *Heap) Extent(s *Shape, length int32) (size, hashOffset mem.Addr) {
	if s.Size != 0 {
		return mem.Addr(s.Size), mem.Addr(s.HashOffset)
	}
	end := s.ArrayEnd(uint32(length))
	return mem.AlignUp(end, mem.Addr(h.Alignment)), mem.AlignUp(end, 4)
}

// SizeOf returns the bytes that an object occupies now, a stored hash included.
func (h *Heap) SizeOf(object mem.Addr) uint64 {
	if object < h.Objects.Start {
		return uint64(h.ShapeOf(object).CellSize)
	}
	size, hashOffset := h.Extent(h.ShapeOf(object), LengthAt(object))
	if HeaderAt(object)&HashStored != 0 && hashOffset == size {
		size += mem.Addr(h.Alignment)
	}
	return uint64(size)
}
