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
	recent  [256]*pattern // by a hash
	// places has where the number of a class was put in the last pattern that had it.
	places [maxIndexed]uint8
}

// page holds the records of a range of IDs. If they are many, of a few classes and at whole granules, it keeps a pattern and
// a byte for each: the marks, and above them the place of the class in the pattern's numbers.
type page struct {
	pattern *pattern
	marks   []uint8
	records []record // instead, or until the index is finished also besides
}

// pattern says where the objects of a page are. Pages of one regular structure share a few.
type pattern struct {
	starts  [patternWords]uint64 // a bit for each granule
	before  [patternWords]uint16 // how many bits the earlier words have
	numbers [1 << (8 - numberShift)]uint16
}

const (
	patternWords = 1 << pageBits / granule / 64
	// minPatterned is how many records take as much memory as a pattern and their marks.
	minPatterned = 118
)

type cachedPage struct {
	key hprof.ID // the page's number plus one
	*page
}

func (p *page) len() int { return len(p.records) + len(p.marks) }

// at returns the class and the marks of a record. Its offset may be missing.
func (p *page) at(i int) record {
	if p.marks == nil {
		return p.records[i]
	}
	return record(p.pattern.numbers[p.marks[i]>>numberShift])<<numberShift | record(p.marks[i])&allMarks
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
		p = &page{}
		x.pages[x.runPage] = p
	}
	if p.len() > 0 || !x.pack(p, x.run) {
		if size := len(p.records) + len(x.run); size > cap(p.records) { // a dump in the order of the graph adds one at a time
			p.records = append(slices.Grow([]record(nil), size+len(p.records)/4), p.records...)
		}
		p.records = append(p.records, x.run...)
	}
	x.run = x.run[:0]
}

// pack makes a pattern and marks the whole content of p, if the records allow that.
func (x *index) pack(p *page, records []record) bool {
	if len(records) < minPatterned || len(records) > 64*patternWords {
		return false
	}
	var made pattern
	var marks [64 * patternWords]uint8
	classes, free := 0, record(0)
	for i, r := range records {
		if r.offset() < free || r.offset()%granule != 0 {
			return false
		}
		place := &x.places[r.number()]
		if int(*place) >= classes || made.numbers[*place] != uint16(r.number()) {
			if classes == len(made.numbers) {
				return false
			}
			made.numbers[classes], *place, classes = uint16(r.number()), uint8(classes), classes+1
		}
		made.starts[r.offset()/granule/64] |= 1 << (r.offset() / granule % 64)
		marks[i], free = *place<<numberShift|uint8(r&allMarks), r.offset()+1
	}
	hash, count := uint64(made.numbers[0]), 0
	for i, word := range made.starts {
		made.before[i], count, hash = uint16(count), count+bits.OnesCount64(word), (hash^word^hash>>32)*0x9e3779b97f4a7c15
	}
	recent := &x.recent[hash>>56]
	if *recent == nil || **recent != made {
		*recent = new(made)
	}
	*p = page{pattern: *recent, marks: slices.Clone(marks[:len(records)])}
	return true
}

// unpack appends the records that p has packed.
func (p *page) unpack(to []record) []record {
	for w, i := 0, 0; i < len(p.marks); w++ {
		for word := p.pattern.starts[w]; word != 0; word, i = word&(word-1), i+1 {
			to = append(to, record(64*w+bits.TrailingZeros64(word))*granule<<offsetShift|p.at(i))
		}
	}
	return to
}

// finish makes the index ready for find.
func (x *index) finish() {
	x.flush()
	for _, p := range x.pages {
		if len(p.records) == 0 {
			continue
		}
		x.run = append(p.unpack(x.run[:0]), p.records...)
		if slices.Sort(x.run); !x.pack(p, x.run) {
			*p = page{records: append(p.records[:0], x.run...)}
		}
	}
	x.cache = make([]cachedPage, 1<<bits.Len(uint(max(len(x.pages), 1<<10))))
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

// touch reads about where the record of an object would be in a page that is not packed, which brings that into the processor's cache.
func (p *page) touch(id hprof.ID) record {
	return p.records[int(id%(1<<pageBits))*len(p.records)>>pageBits]
}

// find returns the place of the record of an object, if p is not nil and has one.
func (p *page) find(id hprof.ID) (i int, found bool) {
	if p == nil {
		return 0, false
	}
	if p.marks != nil {
		return p.findPacked(id)
	}
	offset := record(id) % (1 << pageBits)
	i = search(p.records, offset)
	return i, p.records[i].offset() == offset
}

func (p *page) findPacked(id hprof.ID) (i int, found bool) {
	w := id / granule / 64 % patternWords
	upToIt := p.pattern.starts[w] << (^id / granule % 64)
	return int(p.pattern.before[w]) + bits.OnesCount64(upToIt) - 1, int64(upToIt) < 0 && id%granule == 0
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
