// Package host is what a VM has of the process when a Go program embeds it: its standard streams,
// and a list of what it has taken from the system, which the end of a process would otherwise return.
//
// Invariants: a VM that has the process to itself has a nil *Host, on which every method does the
// plain thing. A descriptor is listed before the thread that opened it can be ended, and is taken off
// the list before it is closed, so Release never closes a number that is someone else's.
package host

import (
	"sync"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/mem"
)

// Host is safe for concurrent use.
type Host struct {
	// Caller is the root slot of the Class that a caller-sensitive method sees when Go calls it.
	Caller mem.Addr
	// Reclaim releases the objects that Go has dropped, and reports whether there were any. The
	// caller is safe.
	Reclaim func() bool

	standard [3]standard

	mu          sync.Mutex
	descriptors map[int]struct{}
	mappings    map[mem.Range]struct{}
	closers     []func()
}

// Opened lists the descriptor that a system call has returned, and passes its results on.
func (h *Host) Opened(fd int, err error) (int, error) {
	if err == nil {
		h.Own(fd)
	}
	return fd, err
}

// Own lists descriptors, but for negative ones.
func (h *Host) Own(fds ...int) {
	if h == nil {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, fd := range fds {
		if fd >= 0 {
			h.descriptors[fd] = struct{}{}
		}
	}
}

// Close closes a descriptor, listed or not.
func (h *Host) Close(fd int) error {
	if h != nil {
		h.mu.Lock()
		delete(h.descriptors, fd)
		h.mu.Unlock()
		for i := range h.standard {
			h.standard[i].java.CompareAndSwap(int32(fd), closed)
		}
	}
	return unix.Close(fd)
}

// Mapped lists a mapping of a file.
func (h *Host) Mapped(r mem.Range) {
	if h != nil {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.mappings[r] = struct{}{}
	}
}

// Unmap ends a mapping, listed or not.
func (h *Host) Unmap(r mem.Range) {
	if h != nil {
		h.mu.Lock()
		delete(h.mappings, r)
		h.mu.Unlock()
	}
	r.Unmap()
}

// OnRelease has Release call f, before the functions that were given earlier.
func (h *Host) OnRelease(f func()) {
	if h != nil {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.closers = append(h.closers, f)
	}
}

// Release returns everything to the system. No thread of the VM is left.
func (h *Host) Release() {
	h.mu.Lock()
	descriptors, mappings, closers := h.descriptors, h.mappings, h.closers
	h.descriptors, h.mappings, h.closers = nil, nil, nil
	h.mu.Unlock()
	for fd := range descriptors {
		_ = unix.Close(fd) // nobody is left to tell
	}
	for r := range mappings {
		r.Unmap()
	}
	for i := range closers {
		closers[len(closers)-1-i]()
	}
}
