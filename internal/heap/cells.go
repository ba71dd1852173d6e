package heap

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// A headerless object is a cell in a page of Heap.Cells, where all are of one class. Its reference
// points at where its header would be, so its fields keep their offsets, and the bytes before the
// first field belong to the cell before it:
//
//	page:  [ lead ][ car cdr ][ car cdr ][ car cdr ] ...
//	       ^ cell 0   ^ cell 1    ^ cell 2
//
// Its lock and its identity hash are in a shadow word, in a table that takes memory only where it
// is used. The word has Locked and Parked where a header has them, and the hash above.
const (
	PageShift = 14
	PageSize  = 1 << PageShift
	// MaxCellSize is the size of the largest cell. A header is a small part of anything larger.
	MaxCellSize = 64
	// Shadowed is set, beside the class, in the entry of a page whose shadow words may be in use.
	Shadowed Header = 1
	// ShadowHashShift is where the hash starts in a shadow word.
	ShadowHashShift = 2
	// StripeShift gives the bytes of cells that share a sequence lock, as the elements of an array's block do.
	StripeShift = 8
)

// The census of a class falls by one for each instance that is promoted, and rises for each that is
// hashed. Instances lose their headers while it is below zero.
const (
	censusStart = 256
	censusFloor = -4096
	// HashPenalty is what a hashed instance adds.
	HashPenalty = 8
	// Barred is the census of a class that keeps its headers for good.
	Barred = 1 << 30
)

// AllowCells lets the collector drop the headers of a class, if that saves room. Its fields stop at end.
// A cell does without the sequence lock, whose offset is 0 if there is none.
func (h *Heap) AllowCells(s *Shape, end, lock mem.Offset) {
	lead := HeaderSize
	if s.HashOffset == HeaderSize || lock == HeaderSize { // no field is there either
		lead += 4
	}
	if lock != 0 && lock+4 == end {
		end = lock
	}
	size := mem.AlignUp(max(end, lead)-lead, h.Alignment)
	if h.Cells.Size() > 0 && s.Kind == Instance && s.FarRefCount == 0 && s.GroupField == 0 && size > 0 && size < s.Size && size <= MaxCellSize {
		s.CellLead, s.CellSize, s.Census = uint8(lead), uint8(size), censusStart
	}
}

// CountPromotion counts an instance, and reports whether the class is plentiful. Workers may race.
func (s *Shape) CountPromotion() bool {
	if s.Census > censusFloor && s.Census < Barred {
		s.Census--
	}
	return s.Census < 0
}

// CountHash counts an instance that has been asked for its identity hash.
func (s *Shape) CountHash() {
	if s.CellSize != 0 && s.Census < Barred {
		s.Census += HashPenalty
	}
}

// KeepHeaders stops the making of headerless instances.
func (s *Shape) KeepHeaders() {
	if s.CellSize != 0 && s.Census < Barred {
		s.Census = Barred
	}
}

// PageOf returns the entry of the page that has a cell: its class, and Shadowed.
func (h *Heap) PageOf(cell mem.Addr) *Header { return mem.At[Header](h.PageBase + cell>>PageShift*4) }

// ShadowAt returns the shadow word of a cell.
func (h *Heap) ShadowAt(cell mem.Addr) *atomic.Uint32 {
	return mem.At[atomic.Uint32](h.ShadowBase + cell/2)
}

// ClassAt returns the class of an object, with or without a header.
func (h *Heap) ClassAt(object mem.Addr) ClassIndex {
	if object < h.Objects.Start {
		return h.PageOf(object).Class()
	}
	return HeaderAt(object).Class()
}

// StateWord returns the word that has the lock of an object: its header, or its shadow.
func (h *Heap) StateWord(object mem.Addr) *atomic.Uint32 {
	if object >= h.Objects.Start {
		return mem.At[atomic.Uint32](object)
	}
	if page := h.PageOf(object); *page&Shadowed == 0 {
		*page |= Shadowed
	}
	return h.ShadowAt(object)
}

// SequenceLock returns the lock that an object has at an offset. That of a cell is in a table.
func (h *Heap) SequenceLock(object, offset mem.Addr) mem.Addr {
	if object < h.Objects.Start {
		return h.StripeBase + object>>StripeShift*4
	}
	return object + offset
}

// HasHeader reports whether r is an object, and not a headerless one.
func (h *Heap) HasHeader(r ref.Ref) bool { return r >= h.FirstHeadered && !h.IsImmediate(r) }

// reserveCells takes up to the heap's size of what lies between lowest and the other objects.
func (h *Heap) reserveCells(lowest mem.Addr) {
	end := h.Objects.Start
	for size := min(end-min(end, lowest), mem.Addr(h.Max())); size >= Granule; size = size / 2 &^ (Granule - 1) {
		if h.reserveAt(end-size, size, mem.NoAccess) {
			h.Cells.Start = end - size
			return
		}
	}
}

// openCells makes the cells and their tables usable.
func (h *Heap) openCells() error {
	h.Cells.End, h.FirstHeadered = h.Objects.Start, h.Encode(h.Objects.Start)
	if h.Cells.Start == 0 || h.Cells.Start == h.Cells.End {
		h.Cells.Start = h.Cells.End
		return nil
	}
	size := mem.Addr(h.Cells.Size())
	tables, err := h.reserveTable(size/2 + size>>PageShift*4 + size>>StripeShift*4)
	if err != nil {
		return err
	}
	h.ShadowBase, h.PageBase = tables.Start-h.Cells.Start/2, tables.Start+size/2-h.Cells.Start>>PageShift*4
	h.StripeBase = tables.Start + size/2 + size>>PageShift*4 - h.Cells.Start>>StripeShift*4
	h.Cells.AvoidHugePages()
	return h.Cells.Protect(mem.ReadWrite)
}
