package estimate

import (
	"slices"

	"github.com/tare-vm/tare/internal/hprof"
)

// A record is what the index knows of one object.
//
//	31               18 17          4 3      0
//	[ ID, within a page ][ class number ][ marks ]
type record uint32

// The marks of a record.
const (
	fits   record = 1 << iota // its value would be an immediate
	seen                      // something refers to it
	shared                    // and something else
	pinned                    // a reference to it could not be a copy

	numberShift = 4
	pageBits    = 14
	offsetShift = 32 - pageBits
	// maxIndexed is how many classes can have a number. Those that come later are not candidates.
	maxIndexed  = 1 << (offsetShift - numberShift)
	cachedPages = 1 << 12
)

func (r record) number() int { return int(r>>numberShift) & (maxIndexed - 1) }

// index finds the record of an object by its ID. IDs are addresses, so they come in dense runs, though any will do.
type index struct {
	pages map[hprof.ID][]record
	// A run of records gathers here, so that its page is allocated at its exact size.
	run     []record
	runPage hprof.ID
	cache   []cachedPage
}

type cachedPage struct {
	key     hprof.ID // the page's number plus one
	records []record
}

func newIndex() *index { return &index{pages: map[hprof.ID][]record{}} }

func (x *index) add(id hprof.ID, number int, marks record) {
	if page := id >> pageBits; page != x.runPage {
		x.flush()
		x.runPage = page
	}
	x.run = append(x.run, record(id)<<offsetShift|record(number)<<numberShift|marks)
}

func (x *index) flush() {
	if len(x.run) == 0 {
		return
	}
	page := x.pages[x.runPage]
	if size := len(page) + len(x.run); size > cap(page) { // a dump in the order of the graph adds one at a time
		page = append(slices.Grow([]record(nil), size+len(page)/4), page...)
	}
	x.pages[x.runPage], x.run = append(page, x.run...), x.run[:0]
}

// finish makes the index ready for find.
func (x *index) finish() {
	x.flush()
	for _, page := range x.pages {
		if !slices.IsSorted(page) {
			slices.Sort(page)
		}
	}
	x.cache = make([]cachedPage, cachedPages)
}

// find returns the record of an object, or nil.
func (x *index) find(id hprof.ID) *record {
	cached := &x.cache[id>>pageBits%cachedPages]
	if cached.key != id>>pageBits+1 {
		*cached = cachedPage{id>>pageBits + 1, x.pages[id>>pageBits]}
	}
	page, offset := cached.records, record(id)%(1<<pageBits)
	if len(page) == 0 {
		return nil
	}
	// Objects are spread evenly more often than not, so the search widens from where that would put this one.
	low := int(offset) * len(page) >> pageBits
	high := low
	for step := 1; low > 0 && page[low]>>offsetShift > offset; step *= 2 {
		low, high = max(0, low-step), low
	}
	for step := 1; high < len(page)-1 && page[high]>>offsetShift < offset; step *= 2 {
		low, high = high+1, min(len(page)-1, high+step)
	}
	for low < high {
		if middle := (low + high) / 2; page[middle]>>offsetShift < offset {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if page[low]>>offsetShift != offset {
		return nil
	}
	return &page[low]
}
