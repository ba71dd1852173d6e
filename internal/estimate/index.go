package estimate

import (
	"math/bits"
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

	allMarks    = 1<<numberShift - 1
	numberShift = 4
	pageBits    = 14
	offsetShift = 32 - pageBits
	// maxIndexed is how many classes can have a number. Those that come later are not candidates.
	maxIndexed = 1 << (offsetShift - numberShift)
)

func (r record) number() int { return int(r>>numberShift) & (maxIndexed - 1) }

func (r record) offset() record { return r >> offsetShift }

// index finds the record of an object by its ID. IDs are addresses, so they come in dense runs, though any will do.
type index struct {
	pages map[hprof.ID]*page
	// A run of records gathers here, so that its page is allocated at its exact size.
	run     []record
	runPage hprof.ID
	cache   []cachedPage
}

// page holds the records of a range of IDs. Where objects of a few classes follow each other at even steps, it keeps
// a byte for each: the marks, and above them the place of the class in numbers.
type page struct {
	records     []record
	marks       []uint8
	first, step record // offsets
	numbers     [4]uint16
}

type cachedPage struct {
	key hprof.ID // the page's number plus one
	*page
}

func (p *page) len() int { return len(p.records) + len(p.marks) }

func (p *page) at(i int) record {
	if p.marks == nil {
		return p.records[i]
	}
	return (p.first+record(i)*p.step)<<offsetShift | record(p.numbers[p.marks[i]>>numberShift])<<numberShift | record(p.marks[i])&allMarks
}

func (p *page) mark(i int, marks record) {
	if p.marks == nil {
		p.records[i] |= marks
	} else {
		p.marks[i] |= uint8(marks)
	}
}

func newIndex() *index { return &index{pages: map[hprof.ID]*page{}} }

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
	p := x.pages[x.runPage]
	if p == nil {
		p = evenPage(x.run)
		x.pages[x.runPage] = p
	} else {
		for i := range p.marks {
			x.run = append(x.run, p.at(i))
		}
		p.marks = nil
	}
	if size := len(p.records) + len(x.run); p.marks == nil {
		if size > cap(p.records) { // a dump in the order of the graph adds one at a time
			p.records = append(slices.Grow([]record(nil), size+len(p.records)/4), p.records...)
		}
		p.records = append(p.records, x.run...)
	}
	x.run = x.run[:0]
}

// evenPage returns a page of marks if the run allows that, and else an empty one.
func evenPage(run []record) *page {
	if len(run) < 2 || run[1].offset() <= run[0].offset() {
		return &page{}
	}
	p := &page{first: run[0].offset(), step: run[1].offset() - run[0].offset()}
	numbers := p.numbers[:0]
	for i, r := range run {
		known := slices.Contains(numbers, uint16(r.number()))
		if r.offset() != p.first+record(i)*p.step || !known && len(numbers) == cap(numbers) {
			return p
		}
		if !known {
			numbers = append(numbers, uint16(r.number()))
		}
	}
	p.marks = make([]uint8, len(run))
	for i, r := range run {
		p.marks[i] = uint8(slices.Index(numbers, uint16(r.number())))<<numberShift | uint8(r&allMarks)
	}
	return p
}

// finish makes the index ready for find.
func (x *index) finish() {
	x.flush()
	for _, p := range x.pages {
		if !slices.IsSorted(p.records) {
			slices.Sort(p.records)
		}
	}
	x.cache = make([]cachedPage, 2<<bits.Len(uint(max(len(x.pages), 1<<10))))
}

// all yields every record.
func (x *index) all(yield func(record) bool) {
	for _, p := range x.pages {
		for i := range p.len() {
			if !yield(p.at(i)) {
				return
			}
		}
	}
}

// pageOf returns the page that would have the record of an object, or nil.
func (x *index) pageOf(id hprof.ID) *page {
	cached := &x.cache[id>>pageBits&hprof.ID(len(x.cache)-1)]
	if cached.key != id>>pageBits+1 {
		*cached = cachedPage{id>>pageBits + 1, x.pages[id>>pageBits]}
	}
	return cached.page
}

// touch reads about where the record of an object would be, which brings that into the processor's cache.
func (p *page) touch(id hprof.ID) record {
	return p.at(int(id%(1<<pageBits)) * p.len() >> pageBits)
}

// find returns the place of the record of an object, if p is not nil and has one.
func (p *page) find(id hprof.ID) (i int, found bool) {
	if p == nil {
		return 0, false
	}
	offset := record(id) % (1 << pageBits)
	if p.marks == nil {
		i = search(p.records, offset)
	} else {
		i = int(min((offset-p.first)/p.step, record(len(p.marks)-1)))
	}
	return i, p.at(i).offset() == offset
}

// search returns the place of the record with an offset, if there is one, and else any place.
func search(page []record, offset record) int {
	// Objects are spread evenly more often than not, so the search widens from where that would put this one.
	low := int(offset) * len(page) >> pageBits
	high := low
	for step := 1; low > 0 && page[low].offset() > offset; step *= 2 {
		low, high = max(0, low-step), low
	}
	for step := 1; high < len(page)-1 && page[high].offset() < offset; step *= 2 {
		low, high = high+1, min(len(page)-1, high+step)
	}
	for low < high {
		if middle := (low + high) / 2; page[middle].offset() < offset {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}
