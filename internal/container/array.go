package container

import (
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
)

// A block of a blocked array holds its control words, then its elements:
//
//	[ lock, mask: 8 bytes ] [ null bytes ] [ element, element, ... ]
//	                                       [ leaf 0 of each ] [ leaf 1 of each ] ...    when melted
//
// Each part is there only if the format needs it.
const (
	maskShift   = 5 // 32 elements share a mask
	byteShift   = 3 // 8 elements share a word of null bytes
	controlSize = 8
)

// NewArray returns the container of an array class. If it is flat, the collector's view comes with it.
func (m Model) NewArray(v *Value, use Use, why string) (*Container, *layout.Flat) {
	format := use.Flags | Array
	if use.Flags = format; why == "" {
		format, why = m.Choose(v, use)
	}
	c := m.newContainer(v, format, why)
	if !c.IsFlat() {
		return c, nil
	}
	var shift uint8
	cells := c.Cells()
	var runs [][]Cell // the cells of a run lie together in each element
	switch {
	case c.Channel() == ExternalByte:
		shift, runs, cells = byteShift, [][]Cell{cells[len(cells)-1:]}, cells[:len(cells)-1]
	case c.isBlocked():
		shift = maskShift
	}
	if c.Has(Melted) {
		for i := range cells {
			runs = append(runs, cells[i:i+1])
		}
	} else if len(cells) > 0 {
		runs = append(runs, cells)
	}

	alignment := max(c.WordSize(), layout.ArrayHeaderSize)
	start := mem.AlignUp(layout.ArrayHeaderSize, alignment)
	flat := &layout.Flat{Last: layout.Place{Offset: start}}
	if c.Consistency() == Sequenced || c.Channel() == MaskBit {
		flat.BlockSize = controlSize
	}
	for _, run := range runs {
		flat.BlockSize += stride(run) << shift
	}
	if c.isBlocked() {
		flat.BlockSize = mem.AlignUp(flat.BlockSize, alignment)
	}
	at := start
	if c.Consistency() == Sequenced || c.Channel() == MaskBit {
		c.Lock = layout.Place{Offset: at, Skip: flat.BlockSize, Shift: shift}
		if c.Channel() == MaskBit {
			c.Null = layout.Place{Offset: at + lockSize, Skip: flat.BlockSize, Shift: shift}
		}
		if c.Consistency() == Sequenced {
			flat.FirstLock = at
		}
		flat.Last, flat.LastSize, at = c.Lock, controlSize, at+controlSize
	}
	for _, run := range runs {
		size := stride(run)
		place := layout.Place{Offset: at, Stride: size, Skip: flat.BlockSize - size<<shift, Shift: shift}
		flat.Last, flat.LastSize, at = place, size, at+size<<shift
		for _, cell := range run {
			*cell.Place = place
			place.Offset += cell.Size
		}
	}
	flat.Slots, c.Copier = c.finish(), NewCopier(c)
	return c, flat
}

// stride returns the size of a run's cells with the padding that keeps the next element aligned.
func stride(run []Cell) (size mem.Offset) {
	for _, cell := range run {
		size += cell.Size
	}
	return mem.AlignUp(size, run[0].Size)
}
