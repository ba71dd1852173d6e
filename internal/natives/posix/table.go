package posix

import (
	"sync"

	"github.com/tare-vm/tare/internal/java"
)

// Table holds Go objects that the library knows by a long, where C would give it a pointer.
// The zero Table is empty and safe for concurrent use.
type Table[T any] struct {
	mu    sync.RWMutex
	items map[int64]*T
	last  int64
}

// Add returns the number of a new entry, which is never 0.
func (t *Table[T]) Add(item *T) int64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.items == nil {
		t.items = map[int64]*T{}
	}
	t.last++
	t.items[t.last] = item
	return t.last
}

// Get returns an entry, or throws IllegalStateException.
func (t *Table[T]) Get(e *java.Env, id int64) *T {
	t.mu.RLock()
	item := t.items[id]
	t.mu.RUnlock()
	if item == nil {
		e.Throw(java.IllegalState, "the native resource has been closed")
	}
	return item
}

// Take is Get, and removes the entry.
func (t *Table[T]) Take(e *java.Env, id int64) *T {
	item := t.Get(e, id)
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.items, id)
	return item
}
