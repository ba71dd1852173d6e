package posix

import (
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

const (
	leastPooled = 8 * mem.KiB
	mostPooled  = mem.MiB
)

var buffers sync.Pool

// Buffer is memory outside the heap for one transfer between an array and the system.
type Buffer struct {
	Bytes  []byte // with whatever its last user left
	mapped mem.Range
}

// NewBuffer returns a buffer of a size, or throws OutOfMemoryError. A large one is mapped, so that
// only the pages that a transfer fills are resident, and only until Free.
func NewBuffer(e *java.Env, size int) *Buffer {
	if size > mostPooled {
		mapped, err := mem.Reserve(uint64(size), mem.ReadWrite)
		if err != nil {
			e.Throwf(class.OutOfMemoryError, "cannot map a buffer of %d bytes", size)
		}
		return &Buffer{mapped.Bytes()[:size], mapped}
	}
	b, _ := buffers.Get().(*Buffer)
	if b == nil || cap(b.Bytes) < size {
		b = &Buffer{Bytes: make([]byte, max(size, leastPooled))}
	}
	b.Bytes = b.Bytes[:size]
	return b
}

// Free ends the use of b.
func (b *Buffer) Free() {
	if b.mapped.Size() != 0 {
		b.mapped.Unmap()
	} else {
		buffers.Put(b)
	}
}
