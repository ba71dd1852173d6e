package container

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
)

// maxRun is the most elements that are copied together: as many as share a mask.
const maxRun = 1 << maskShift

// wholeRun returns a bit for each of n elements.
func wholeRun(n uint32) uint32 { return ^uint32(0) >> (maxRun - n) }

// Element names an element of a flat array.
type Element struct {
	Array mem.Addr
	Index uint32
}

func (e Element) at(p layout.Place) mem.Addr { return e.Array + p.At(e.Index) }

// Copier copies runs of elements between arrays of one container, cell by cell and with no decoding.
type Copier struct {
	container *Container
	cells     []Cell // a channel comes last
	// block is how many elements lie at even strides.
	block uint32
	// guarded says that the payload under a null is stale, and the last cell or the mask tells.
	guarded bool
	// stretches, unless nil, cover the cells of a run with no other bytes between them, for moving those at once.
	stretches []Cell
}

// NewCopier returns nil if the cells of c cannot be moved with plain loads and stores.
func NewCopier(c *Container) *Copier {
	if c.WordSize() > 8 {
		return nil
	}
	k := &Copier{container: c, cells: c.Cells(), block: maxRun, guarded: c.leavesPayload()}
	switch channel := c.Channel(); {
	case channel == ExternalByte:
		k.block = 1 << byteShift
	case k.guarded && (channel == Slack || channel == Quasinull):
		i, last := c.NullLeaf(), len(k.cells)-1
		k.cells[i], k.cells[last] = k.cells[last], k.cells[i]
	}
	// A move of bytes may tear anything but a word, which matters only where no lock shows it.
	untorn := c.Consistency() == Sequenced || !slices.ContainsFunc(k.cells, func(cell Cell) bool { return cell.Size != 8 })
	if untorn && c.Uncommon <= 1 && (!k.guarded || c.Channel() == MaskBit) {
		k.stretches = stretchesOf(k.cells)
	}
	return k
}

// Plan returns the cells in the order for writing, how many elements a run has at most, and whether
// the payload under a null must be left as it is. Then the mask, or else the last cell, tells which are null.
func (k *Copier) Plan() (cells []Cell, block uint32, skipsNulls bool) {
	return k.cells, k.block, k.guarded && k.container.Consistency() != Sequenced
}

// stretchesOf returns the cells if each has a run of its own, or else one cell for a whole element if they lie together.
func stretchesOf(cells []Cell) []Cell {
	if !slices.ContainsFunc(cells, func(c Cell) bool { return c.Place.Stride != c.Size }) {
		return cells
	}
	whole := slices.MinFunc(cells, func(a, b Cell) int { return cmp.Compare(a.Place.Offset, b.Place.Offset) })
	for _, c := range cells {
		whole.Size = max(whole.Size, c.Place.Offset+c.Size-whole.Place.Offset)
		if c.Place.Stride != whole.Place.Stride || whole.Size > whole.Place.Stride {
			return nil
		}
	}
	return []Cell{whole}
}

// extent returns the bytes from a cell of one element to the end of that of the nth.
func (c Cell) extent(n uint32) int { return int(n-1)*int(c.Place.Stride) + int(c.Size) }

// inStretches reports whether a run can be moved as bytes, given which of its elements are not null.
func (k *Copier) inStretches(n, present uint32) bool {
	return k.stretches != nil && (!k.guarded || present == wholeRun(n))
}

// Length returns how many of n elements the next run has. It starts at the two indexes, or else ends just before them.
func (k *Copier) Length(to, from, n uint32, backwards bool) uint32 {
	if backwards {
		return min(n, (to-1)%k.block+1, (from-1)%k.block+1)
	}
	return min(n, k.block-to%k.block, k.block-from%k.block)
}

// Columns holds a run between its reading and its writing. It must not be on a stack, which can move.
type Columns [MaxPayload + 1][maxRun]uint64

// Copy copies a run. It reports false, having stored nothing, if a lock is held or a word is uncommon.
// The caller dirties the cards.
func (k *Copier) Copy(to, from Element, n uint32, columns *Columns) bool {
	present, ok := k.read(from, n, columns)
	if !ok {
		return false
	}
	c, all := k.container, wholeRun(n)
	if c.Consistency() == Sequenced {
		lock := mem.At[atomic.Uint32](to.at(c.Lock))
		sequence := lock.Load()
		if sequence&1 != 0 || !lock.CompareAndSwap(sequence, sequence+1) {
			return false
		}
		defer lock.Store(sequence + 2)
	}
	k.write(to, n, present, columns)
	if c.Channel() == MaskBit {
		mask, shift := mem.At[atomic.Uint32](to.at(c.Null)), to.Index%maxRun
		if set := present << shift; mask.Load()&set != set {
			mask.Or(set)
		}
		if cleared := (all &^ present) << shift; mask.Load()&cleared != 0 {
			mask.And(^cleared)
		}
	}
	return true
}

func (k *Copier) write(to Element, n, present uint32, columns *Columns) {
	if k.inStretches(n, present) {
		order()
		for i, cell := range k.stretches {
			mem.Move(to.at(*cell.Place), mem.AddrOf(&columns[i]), cell.extent(n))
		}
		return
	}
	for i, cell := range k.cells {
		which := present
		if !k.guarded || i == len(k.cells)-1 && k.container.Channel() != MaskBit {
			which = wholeRun(n)
		}
		order()
		scatter(to.at(*cell.Place), cell, columns[i][:n], which)
	}
}

// read fills columns, and returns a bit for each element that is not null, where the format needs that.
func (k *Copier) read(from Element, n uint32, columns *Columns) (present uint32, ok bool) {
	c, last := k.container, len(k.cells)-1
	var sequence uint32
	if c.Consistency() == Sequenced {
		sequence = mem.At[atomic.Uint32](from.at(c.Lock)).Load()
	}
	if c.Channel() == MaskBit {
		present = mem.At[atomic.Uint32](from.at(c.Null)).Load() >> (from.Index % maxRun) & wholeRun(n)
	}
	if k.inStretches(n, present) {
		for i, cell := range k.stretches {
			mem.Move(mem.AddrOf(&columns[i]), from.at(*cell.Place), cell.extent(n))
		}
		order()
	} else {
		for i := last; i >= 0; i-- {
			gather(from.at(*k.cells[i].Place), k.cells[i], columns[i][:n])
			order()
		}
	}
	if c.Uncommon > 1 || k.guarded && c.Channel() != MaskBit {
		for i, bits := range columns[last][:n] {
			if bits == 0 {
				continue
			} else if bits < c.Uncommon {
				return 0, false
			}
			present |= 1 << i
		}
	}
	return present, c.Consistency() != Sequenced || sequence&1 == 0 && mem.At[atomic.Uint32](from.at(c.Lock)).Load() == sequence
}

// Span returns the memory that the references of a run lie in.
func (k *Copier) Span(e Element, n uint32) (span mem.Range) {
	c := k.container
	for i, leaf := range c.Value.Leaves {
		if leaf.Ref {
			start := e.at(c.Places[i])
			end := start + mem.Addr(n-1)*mem.Addr(c.Places[i].Stride) + mem.Addr(leaf.Size)
			if span.End == 0 {
				span.Start = start
			}
			span.Start, span.End = min(span.Start, start), max(span.End, end)
		}
	}
	return span
}

type unsigned interface {
	uint8 | uint16 | uint32 | uint64
}

func gather(at mem.Addr, cell Cell, column []uint64) {
	switch stride := mem.Addr(cell.Place.Stride); cell.Size {
	case 8:
		gatherAs[uint64](at, stride, column)
	case 4:
		gatherAs[uint32](at, stride, column)
	case 2:
		gatherAs[uint16](at, stride, column)
	default:
		gatherAs[uint8](at, stride, column)
	}
}

func gatherAs[T unsigned](at, stride mem.Addr, column []uint64) {
	for i := range column {
		column[i], at = uint64(*mem.At[T](at)), at+stride
	}
}

func scatter(at mem.Addr, cell Cell, column []uint64, which uint32) {
	switch stride := mem.Addr(cell.Place.Stride); cell.Size {
	case 8:
		scatterAs[uint64](at, stride, column, which)
	case 4:
		scatterAs[uint32](at, stride, column, which)
	case 2:
		scatterAs[uint16](at, stride, column, which)
	default:
		scatterAs[uint8](at, stride, column, which)
	}
}

func scatterAs[T unsigned](at, stride mem.Addr, column []uint64, which uint32) {
	for _, bits := range column {
		if which&1 != 0 {
			*mem.At[T](at) = T(bits)
		}
		at, which = at+stride, which>>1
	}
}
