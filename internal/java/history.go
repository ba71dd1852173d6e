package java

import (
	"sync"
	"time"
)

// HeapUsage is the state of the heap at some moment, in bytes.
type HeapUsage struct{ Used, Committed uint64 }

// HeapUsage returns the present state of the heap.
func (r *Runtime) HeapUsage() HeapUsage {
	used := r.Collector.Used()
	return HeapUsage{used, max(used, r.Collector.Committed())}
}

// Collection describes a collection that has ended.
type Collection struct {
	Full          bool
	Number        uint64 // among those of its kind, from 1
	Cause         string
	Start, End    time.Duration // since the VM started
	Before, After HeapUsage
	// What the class space held.
	ClassBytesBefore, ClassBytesAfter uint64
}

// History is what a VM remembers of its collections, for the management beans.
type History struct {
	mu       sync.Mutex
	recent   RecentCollections
	listener func(Collection)
}

// RecentCollections holds the last collection of each kind and of either. One that has not happened is zero.
type RecentCollections struct {
	Young, Full, Last Collection
	// Peak is the most that any collection has found since ResetPeak.
	Peak HeapUsage
}

// Recent returns what is remembered.
func (h *History) Recent() RecentCollections {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.recent
}

// ResetPeak forgets the peak.
func (h *History) ResetPeak() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.recent.Peak = HeapUsage{}
}

// Listen has f hear of each later collection, while the world is still stopped. It must not use h.
func (h *History) Listen(f func(Collection)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.listener = f
}

func (h *History) add(c Collection, latest *Collection) {
	h.mu.Lock()
	defer h.mu.Unlock()
	*latest, h.recent.Last = c, c
	h.recent.Peak = HeapUsage{max(h.recent.Peak.Used, c.Before.Used), max(h.recent.Peak.Committed, c.Before.Committed)}
	if h.listener != nil {
		h.listener(c)
	}
}

// recording runs collect and adds to the history what it has done. The world is stopped.
func (r *Runtime) recording(cause string, collect func()) {
	c := Collection{Cause: cause, Start: time.Since(r.Started), Before: r.HeapUsage(), ClassBytesBefore: r.Classes.Arena.Used()}
	earlier := r.Collector.Stats()
	collect()
	c.End, c.After, c.ClassBytesAfter = time.Since(r.Started), r.HeapUsage(), r.Classes.Arena.Used()
	stats := r.Collector.Stats()
	if c.Number = stats.YoungCount; c.Number != earlier.YoungCount {
		r.History.add(c, &r.History.recent.Young)
	}
	if c.Full, c.Number = true, stats.FullCount; c.Number != earlier.FullCount {
		r.History.add(c, &r.History.recent.Full)
	}
}
