// Package cmem is malloc for Java: the memory behind Unsafe.allocateMemory and direct buffers.
// A VM's heap of it is Runtime.CMem.
//
// Invariant: the word that lies headerSize before a block holds the size of header and block together.
package cmem

import (
	"math/bits"
	"sync"

	"github.com/tare-vm/tare/internal/mem"
)

const (
	headerSize = 16 // also the alignment
	// mappedSize is the least size that gets a mapping of its own, which Free returns to the system.
	mappedSize = 128 * mem.KiB
	chunkSize  = mem.MiB
	maxSize    = 1 << 46
)

// Heap is a set of blocks. The zero value is empty, and it is safe for concurrent use.
type Heap struct {
	mu       sync.Mutex
	free     map[uint64]mem.Addr // by size: a list threaded through the blocks
	chunk    mem.Range           // not handed out yet
	mappings map[mem.Addr]mem.Range
}

// sizeClass rounds up to one of four sizes between each two powers of two.
func sizeClass(size uint64) uint64 {
	return mem.AlignUp(size, max(headerSize, uint64(1)<<bits.Len64(size)>>3))
}

// Alloc returns size bytes with any content, or 0 if there is no memory.
func (h *Heap) Alloc(size uint64) mem.Addr {
	if size > maxSize {
		return 0
	}
	size = max(size, 1) + headerSize
	h.mu.Lock()
	defer h.mu.Unlock()
	var start mem.Addr
	if size >= mappedSize {
		start = h.reserve(size).Start
	} else {
		size = sizeClass(size)
		start = h.takeSmall(size)
	}
	if start == 0 {
		return 0
	}
	*mem.At[uint64](start) = size
	return start + headerSize
}

func (h *Heap) takeSmall(size uint64) mem.Addr {
	if start := h.free[size]; start != 0 {
		h.free[size] = *mem.At[mem.Addr](start + 8)
		return start
	}
	if h.chunk.Size() < size {
		if h.chunk = h.reserve(chunkSize); h.chunk.Size() == 0 {
			return 0
		}
	}
	var block mem.Range
	block, h.chunk = h.chunk.Cut(size)
	return block.Start
}

func (h *Heap) reserve(size uint64) mem.Range {
	r, err := mem.Reserve(size, mem.ReadWrite)
	if err != nil {
		return mem.Range{}
	}
	if h.mappings == nil {
		h.mappings, h.free = map[mem.Addr]mem.Range{}, map[uint64]mem.Addr{}
	}
	h.mappings[r.Start] = r
	return r
}

// Free takes back a block. It ignores 0.
func (h *Heap) Free(block mem.Addr) {
	if block == 0 {
		return
	}
	start := block - headerSize
	size := *mem.At[uint64](start)
	h.mu.Lock()
	defer h.mu.Unlock()
	if r := h.mappings[start]; r.Size() == size {
		delete(h.mappings, start)
		r.Unmap()
		return
	}
	*mem.At[mem.Addr](start + 8), h.free[size] = h.free[size], start
}

// Realloc returns a block of a new size with the content of an old one, which may be 0. If there is
// no memory it returns 0 and leaves the old block alone.
func (h *Heap) Realloc(block mem.Addr, size uint64) mem.Addr {
	moved := h.Alloc(size)
	if moved != 0 && block != 0 {
		mem.Move(moved, block, int(min(size, *mem.At[uint64](block - headerSize)-headerSize)))
		h.Free(block)
	}
	return moved
}

// Close frees every block.
func (h *Heap) Close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, r := range h.mappings {
		r.Unmap()
	}
	h.mappings, h.free, h.chunk = nil, nil, mem.Range{}
}
