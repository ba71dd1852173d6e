package mem

import "sync"

// Arena hands out zeroed blocks of a Range, and reuses freed ones of the same size and alignment.
// It is safe for concurrent use.
type Arena struct {
	Range
	mu        sync.Mutex
	low, high Addr // coarsely aligned blocks grow from the start and the rest from the end, so neither pads the other
	used      uint64
	free      map[blockClass][]Addr
}

type blockClass struct{ size, alignment Offset }

// WordAlignment is the least alignment of a block.
const WordAlignment Offset = 8

// NewArena manages r, which must be writable and zeroed.
func NewArena(r Range) *Arena {
	return &Arena{Range: r, low: r.Start, high: r.End, free: map[blockClass][]Addr{}}
}

// Alloc returns a block, or 0 if the arena is full.
func (a *Arena) Alloc(size, alignment Offset) Addr {
	class := blockClass{AlignUp(size, alignment), alignment}
	a.mu.Lock()
	defer a.mu.Unlock()
	var block Addr
	switch list := a.free[class]; {
	case len(list) > 0:
		block, a.free[class] = list[len(list)-1], list[:len(list)-1]
		Clear(block, int(class.size))
	case a.high-a.low < Addr(class.size+alignment):
		return 0
	case alignment > WordAlignment:
		block = AlignUp(a.low, Addr(alignment))
		a.low = block.Plus(class.size)
	default:
		a.high -= Addr(class.size)
		block = a.high
	}
	a.used += uint64(class.size)
	return block
}

// Free takes back a block that Alloc returned for the same size and alignment.
func (a *Arena) Free(block Addr, size, alignment Offset) {
	class := blockClass{AlignUp(size, alignment), alignment}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.used -= uint64(class.size)
	a.free[class] = append(a.free[class], block)
}

// Used returns the bytes in blocks that have not been freed.
func (a *Arena) Used() uint64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.used
}
