package layout

import "github.com/tare-vm/tare/internal/mem"

// Place says where one cell of each element of a flat array lies. The elements come in blocks of
// 1<<Shift, and Skip is what a block holds besides its run of this cell. For a field, only Offset counts.
type Place struct {
	Offset, Stride, Skip mem.Offset
	Shift                uint8
}

// At returns the distance from the start of the object to the cell of element i.
func (p Place) At(i uint32) mem.Addr {
	return mem.Addr(p.Offset) + mem.Addr(i)*mem.Addr(p.Stride) + mem.Addr(i>>(p.Shift&31))*mem.Addr(p.Skip)
}

// Guard says when the bits in a Slot are a reference.
type Guard uint8

// The guards. Where a null guard fails, the collector clears the slot.
const (
	Always      Guard = iota
	UnlessNull        // the Size bytes at Where are not zero
	UnlessClear       // the element's bit is set in the 32-bit mask at Where
	WhenLow           // the slot's 64-bit word is less than Limit; otherwise it is a number
)

// Slot is a place that may hold a reference.
type Slot struct {
	Place
	Guard Guard
	Where Place
	Size  mem.Offset
	Limit uint64
}

// Flat is what the collector and the stubs must know of a flat array, or of an instance with guarded references.
type Flat struct {
	Slots []Slot
	// Last is the cell that ends an element, and LastSize its size. An array is cut off after its
	// last element. BlockSize is the size of a whole block.
	Last                Place
	LastSize, BlockSize mem.Offset
	// FirstLock is the offset of the first block's sequence lock, or 0 if the blocks have none.
	FirstLock mem.Offset
}

// ArrayHeaderSize is the size of the header and the length of an array.
const ArrayHeaderSize = 8

// End returns the first byte after an array.
func (f *Flat) End(length uint32) mem.Addr {
	if length == 0 {
		return ArrayHeaderSize
	}
	return f.Last.At(length - 1).Plus(f.LastSize)
}
