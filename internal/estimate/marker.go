package estimate

import (
	"slices"

	"github.com/tare-vm/tare/internal/hprof"
)

// marker looks references up in the index on a goroutine of its own, while the dump is read.
// Until it is closed, the index and the counts of the slots are its alone.
type marker struct {
	batch      *batch
	full, free chan *batch
	done       chan struct{}
}

type batch struct {
	size    uint
	lookups [batchSize]lookup
}

type lookup struct {
	slot   *slot
	target hprof.ID
}

const (
	// With its size, a batch fills 64 KiB.
	batchSize, batches = 4095, 4
	// overlap is how many lookups have their cache misses at once.
	overlap = 64
)

func newMarker(index *index, numbered []*entry) *marker {
	m := &marker{full: make(chan *batch, batches), free: make(chan *batch, batches), done: make(chan struct{})}
	for range batches {
		m.free <- new(batch)
	}
	m.batch = <-m.free
	go func() {
		defer close(m.done)
		w := marking{index: index, numbered: numbered}
		for batch := range m.full {
			for some := range slices.Chunk(batch.lookups[:batch.size], overlap) {
				w.markAll(some)
			}
			batch.size = 0
			m.free <- batch
		}
	}()
	return m
}

// add takes a reference, and forgets it again if it is null. A branch on that would often be mispredicted.
func (m *marker) add(s *slot, target hprof.ID) {
	b := m.batch
	b.lookups[b.size] = lookup{s, target}
	if b.size += uint((target | -target) >> 63); b.size == batchSize {
		m.handOver()
	}
}

func (m *marker) handOver() {
	m.full <- m.batch
	m.batch = <-m.free
}

// close waits until all references are marked.
func (m *marker) close() {
	m.full <- m.batch
	close(m.full)
	<-m.done
}

// marking is the state of a marker's goroutine.
type marking struct {
	index    *index
	numbered []*entry
	// searched remembers searches, since many references go to a few objects, and those lie among others of many classes.
	searched [1 << 9]struct {
		target hprof.ID
		place  int32
		found  bool
	}
	touched record // only so that the reads are kept
}

// markAll goes in steps, so that the cache misses of references that go everywhere overlap.
func (w *marking) markAll(batch []lookup) {
	var pages [overlap]*page
	for i, l := range batch {
		pages[i] = w.index.pageOf(l.target)
	}
	for i, l := range batch {
		if pages[i] != nil {
			w.touched |= pages[i].touch(l.target)
		}
	}
	for i, l := range batch {
		if pages[i] != nil {
			w.mark(l.slot, pages[i], l.target)
		} else {
			l.slot.wrong = l.slot.guess
		}
	}
}

func (w *marking) mark(s *slot, page *page, target hprof.ID) {
	var i int
	var found bool
	if page.marks != nil {
		i, found = page.findPacked(target)
	} else {
		last := &w.searched[target/granule%hprof.ID(len(w.searched))]
		if last.target != target {
			i, last.found = page.find(target)
			last.target, last.place = target, int32(i)
		}
		i, found = int(last.place), last.found
	}
	if !found {
		s.wrong = s.guess
		return
	}
	r := page.at(i)
	c := w.numbered[r.number()]
	if s.guess && s.holds == nil && !s.wrong && c.mayBeValue {
		s.holds = c
	}
	marks := seen | r&seen*(shared/seen)
	if c == s.holds && !s.wrong {
		s.copies++
	} else {
		marks, s.wrong = marks|pinned, s.guess
		if s.weak {
			c.hasIdentity = true
		}
	}
	page.mark(i, marks)
}
