package estimate

import (
	"slices"

	"github.com/tare-vm/tare/internal/hprof"
)

// marker looks references up in the index on a goroutine of its own, while the dump is read.
// Until it is closed, the index and the counts of the slots are its alone.
type marker struct {
	batch      []lookup
	full, free chan []lookup
	done       chan struct{}
}

// lookup has no pointer, so that storing it needs no write barrier.
type lookup struct {
	slot   slotNumber
	target hprof.ID
}

// slotNumber is a place in the marker's slots.
type slotNumber uint32

// unmarked stands for the slots whose references need no lookup.
const unmarked slotNumber = 0

const (
	// A batch is long, since waking the other goroutine takes as much time as a thousand lookups.
	batchSize, batches = 12 << 10, 3
	// overlap is how many lookups have their cache misses at once.
	overlap = 64
)

func newMarker(index *index, numbered []*entry, slots []*slot) *marker {
	m := &marker{full: make(chan []lookup, batches), free: make(chan []lookup, batches), done: make(chan struct{})}
	for range batches - 1 {
		m.free <- nil
	}
	go func() {
		defer close(m.done)
		w := marking{index: index, numbered: numbered, slots: slots}
		for batch := range m.full {
			for some := range slices.Chunk(batch, overlap) {
				w.markAll(some)
			}
			m.free <- batch[:0]
		}
	}()
	return m
}

// makeRoom leaves a batch that can take so many more lookups.
func (m *marker) makeRoom(size int) {
	if len(m.batch) > 0 && len(m.batch)+size > cap(m.batch) {
		m.full <- m.batch
		m.batch = <-m.free
	}
	if size > cap(m.batch) {
		m.batch = make([]lookup, 0, max(size, batchSize))
	}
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
	slots    []*slot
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
	var places [overlap]int
	for i, l := range batch {
		pages[i] = w.index.pageOf(l.target)
	}
	var touched record
	for i, l := range batch {
		if p := pages[i]; p == nil {
			continue
		} else if p.marks == nil {
			touched |= p.touch(l.target)
		} else if place, found := p.findPacked(l.target); found {
			places[i], touched = place, touched|record(p.marks[place])
		} else {
			pages[i] = nil
		}
	}
	w.touched = touched
	for i, l := range batch {
		s, p, place, found := w.slots[l.slot], pages[i], places[i], pages[i] != nil
		if found && p.marks == nil {
			place, found = w.search(p, l.target)
		}
		if !found {
			s.wrong = s.guess
			continue
		}
		r := p.at(place)
		marks := seen | r&seen*(shared/seen)
		if c := w.numbered[r.number()]; c == s.holds && !s.wrong {
			s.copies++
		} else {
			marks |= s.meet(c)
		}
		p.mark(place, marks)
	}
}

func (w *marking) search(p *page, target hprof.ID) (place int, found bool) {
	last := &w.searched[target/granule%hprof.ID(len(w.searched))]
	if last.target != target {
		place, last.found = p.find(target)
		last.target, last.place = target, int32(place)
	}
	return int(last.place), last.found
}

// meet takes note of an instance of a class that s is not known to hold, and returns the marks that this gives it.
func (s *slot) meet(c *entry) record {
	if s.guess && s.holds == nil && !s.wrong && c.mayBeValue {
		s.holds, s.copies = c, 1
		return 0
	}
	if s.wrong = s.guess; s.weak {
		c.hasIdentity = true
	}
	return pinned
}
