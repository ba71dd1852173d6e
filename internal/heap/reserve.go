package heap

import (
	"fmt"
	"math/bits"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Limits of a Config.
const (
	MinAlignment = 8
	MaxAlignment = 256
	MaxSize      = 16 << 40
	// Granule divides the heap's address and size. It is the size of a huge page.
	Granule = 2 * mem.MiB
	// GuardSize is how far past null or an immediate a load is sure to trap.
	GuardSize = mem.MiB
)

const (
	// lowestAddress leaves room for the executable.
	lowestAddress mem.Addr = 64 * mem.MiB
	// highestAddress is the end of the address space that every 64-bit Linux gives a process.
	highestAddress mem.Addr = 1 << 47
	placesToTry             = 16
	tableDivisor            = 16
)

// Config says what heap is wanted.
type Config struct {
	Max        uint64   // rounded up to a Granule
	Compressed bool     // use 32-bit references if the heap is small enough
	Fixnums    bool     // use immediates if the heap is small enough
	Headerless bool     // leave room for headerless objects, as far as references reach
	Alignment  int      // a power of two from 8 to 256; 0 means 8
	MinBase    mem.Addr // the lowest address the heap should have
	Classes    mem.Addr // the start of the class space
}

// Reserve maps a heap in the cheapest reference mode that can reach all of it.
func Reserve(config Config) (*Heap, error) {
	if config.Alignment == 0 {
		config.Alignment = MinAlignment
	}
	switch a := config.Alignment; {
	case a < MinAlignment || a > MaxAlignment || a&(a-1) != 0:
		return nil, fmt.Errorf("object alignment %d is not a power of two from %d to %d", a, MinAlignment, MaxAlignment)
	case config.Max == 0 || config.Max > MaxSize:
		return nil, fmt.Errorf("heap size %d is not between 1 byte and %d GiB", config.Max, MaxSize/mem.GiB)
	case config.MinBase >= highestAddress:
		return nil, fmt.Errorf("heap base %#x is outside the address space", config.MinBase)
	}
	h := &Heap{Classes: config.Classes, Alignment: mem.Offset(config.Alignment)}
	size := mem.Addr(mem.AlignUp(config.Max, Granule))
	err := h.reserveObjects(size, mem.AlignUp(max(config.MinBase, lowestAddress), Granule), config)
	if err == nil {
		err = h.Objects.Protect(mem.ReadWrite)
	}
	if err == nil {
		err = h.openCells()
	}
	if err == nil {
		err = h.reserveCards()
	}
	if err == nil {
		h.Tables, err = h.reserveTable((size+mem.Addr(h.Cells.Size()))/tableDivisor + mem.MiB)
	}
	if err != nil {
		h.Release()
		return nil, fmt.Errorf("could not reserve enough space for %d KiB object heap: %w", size/mem.KiB, err)
	}
	h.Objects.AvoidHugePages()
	return h, nil
}

// reach returns how many bytes above the base narrow references can address.
func reach(shift uint8, immediates bool) mem.Addr {
	if immediates {
		return 1 << (31 + shift)
	}
	return 1 << (32 + shift)
}

func (h *Heap) reserveObjects(size, lowest mem.Addr, config Config) error {
	shift, immediates := uint8(bits.TrailingZeros(uint(config.Alignment))), config.Fixnums
	var cells mem.Addr
	if config.Headerless {
		cells = size
	}
	fits := func(immediates bool) bool { return Granule+size <= reach(shift, immediates) }
	if config.Compressed && !fits(false) {
		h.note("Compressed Oops are off", size, false)
	}
	if !config.Compressed || !fits(false) {
		h.Encoding = ref.NewEncoding(false, 0, 0, immediates)
		start, err := h.reserveAbove(lowest, cells+size)
		h.Cells.Start, h.Objects = start, mem.Range{Start: start + cells, End: start + cells + size}
		return err
	}
	if immediates && !fits(true) {
		immediates = false
		h.note("Fixnums are off", size, true)
	}
	if h.reserveZeroBased(size, lowest, 0, immediates) || h.reserveZeroBased(size, lowest, shift, immediates) {
		if config.Headerless {
			h.reserveCells(lowest)
		}
		return nil
	}
	cells = min(cells, reach(shift, immediates)-Granule-size)
	span := Granule + cells + size
	if immediates {
		span = reach(shift, false) + GuardSize
	}
	base, err := h.reserveAbove(lowest, span)
	h.Encoding = ref.NewEncoding(true, base, shift, immediates)
	h.Cells.Start, h.Objects = base+Granule, mem.Range{Start: base + Granule + cells, End: base + Granule + cells + size}
	return err
}

// note records that the heap is too large for something, and the alignment that would keep it.
func (h *Heap) note(loss string, size mem.Addr, immediates bool) {
	line := fmt.Sprintf("%s: a heap of %d MB is too large for them at an object alignment of %d bytes", loss, size/mem.MiB, h.Alignment)
	for shift := uint8(0); 1<<shift <= MaxAlignment; shift++ {
		if Granule+size <= reach(shift, immediates) {
			line += fmt.Sprintf("; -XX:ObjectAlignmentInBytes=%d keeps them", 1<<shift)
			break
		}
	}
	h.notes = append(h.notes, line)
}

// reserveZeroBased puts the heap as high as references reach. The system never maps the first
// MiB of its own accord, so null traps.
func (h *Heap) reserveZeroBased(size, lowest mem.Addr, shift uint8, immediates bool) bool {
	limit := reach(shift, immediates)
	if lowest+size > limit || immediates && !h.reserveAt(limit, limit+GuardSize, mem.NoAccess) {
		return false
	}
	step := mem.AlignUp((limit-size-lowest)/placesToTry+1, Granule)
	for below := mem.Addr(0); lowest+size+below <= limit; below += step {
		if start := limit - size - below; h.reserveAt(start, size, mem.NoAccess) {
			h.Encoding = ref.NewEncoding(true, 0, shift, immediates)
			h.Objects = mem.Range{Start: start, End: start + size}
			return true
		}
	}
	h.Release()
	return false
}

// reserveAbove reserves size bytes at or soon after lowest, or failing that anywhere.
func (h *Heap) reserveAbove(lowest, size mem.Addr) (mem.Addr, error) {
	lowest = max(lowest, 4*mem.GiB) // the card table wants the addresses below
	for i := range mem.Addr(placesToTry) {
		if start := lowest + i*mem.AlignUp(size, 4*mem.GiB); h.reserveAt(start, size, mem.NoAccess) {
			return start, nil
		}
	}
	r, err := mem.Reserve(uint64(size+Granule), mem.NoAccess)
	if err != nil {
		return 0, err
	}
	h.mappings = append(h.mappings, r)
	return mem.AlignUp(r.Start, Granule), nil
}

func (h *Heap) reserveAt(start, size mem.Addr, access mem.Access) bool {
	r, err := mem.ReserveAt(start, uint64(size), access)
	if err == nil {
		h.mappings = append(h.mappings, r)
	}
	return err == nil
}

// reserveCards prefers a low address, where the barrier needs no register for the table.
func (h *Heap) reserveCards() error {
	size := (h.Objects.End - h.Cells.Start) >> CardShift
	for i := mem.Addr(1); i <= placesToTry; i++ {
		if start := i * lowestAddress; h.reserveAt(start, size, mem.ReadWrite) {
			mem.Range{Start: start, End: start + size}.AvoidHugePages()
			h.CardBase = start - h.Cells.Start>>CardShift
			return nil
		}
	}
	cards, err := h.reserveTable(size)
	h.CardBase = cards.Start - h.Cells.Start>>CardShift
	return err
}

// reserveTable maps memory that will be touched sparsely.
func (h *Heap) reserveTable(size mem.Addr) (mem.Range, error) {
	r, err := mem.Reserve(uint64(size), mem.ReadWrite)
	if err == nil {
		h.mappings = append(h.mappings, r)
		r.AvoidHugePages()
	}
	return r, err
}

// Describe returns the lines of -Xlog:gc+heap+coops.
func (h *Heap) Describe() []string {
	line := fmt.Sprintf("Heap address: 0x%016x, size: %d MB", h.Objects.Start, h.Max()/mem.MiB)
	switch {
	case !h.Narrow:
		line += ", 64-bit references"
	case h.Base != 0:
		line += fmt.Sprintf(", Compressed Oops mode: Non-zero based: 0x%016x, Oop shift amount: %d", h.Base, h.Shift)
	case h.Shift != 0:
		line += fmt.Sprintf(", Compressed Oops mode: Zero based, Oop shift amount: %d", h.Shift)
	default:
		line += ", Compressed Oops mode: 32-bit"
	}
	return append([]string{line}, h.notes...)
}
