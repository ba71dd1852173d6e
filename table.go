package tare

import (
	"maps"
	"sync"
	"sync/atomic"
)

// table is a map that is read far more often than it grows.
type table[K comparable, V any] struct {
	mu      sync.Mutex
	entries atomic.Pointer[map[K]V]
}

func (t *table[K, V]) get(key K) (value V, found bool) {
	if entries := t.entries.Load(); entries != nil {
		value, found = (*entries)[key]
	}
	return value, found
}

// add returns the value that counts for a key. A table that is full starts afresh.
func (t *table[K, V]) add(key K, value V) V {
	const mostEntries = 1024
	t.mu.Lock()
	defer t.mu.Unlock()
	if known, found := t.get(key); found {
		return known
	}
	grown := map[K]V{key: value}
	if entries := t.entries.Load(); entries != nil && len(*entries) < mostEntries {
		maps.Copy(grown, *entries)
	}
	t.entries.Store(&grown)
	return value
}

func (t *table[K, V]) clear() map[K]V {
	if entries := t.entries.Swap(nil); entries != nil {
		return *entries
	}
	return nil
}
