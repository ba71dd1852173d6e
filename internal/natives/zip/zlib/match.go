package zlib

import (
	"encoding/binary"
	"math/bits"
)

const (
	// enoughAhead is the input that must be at hand to look for a match, unless the caller flushes.
	enoughAhead = maxMatch + minMatch + 1
	farthest    = windowSize - enoughAhead
	hashSize    = 1 << 15
)

// effort says how hard a level looks for matches.
type effort struct {
	good   int // after a match this long, look a quarter as far for a better one
	lazy   int // take a match this long at once; at the greedy levels, index no match that is longer
	enough int // stop looking at this length
	tries  int
}

var efforts = [...]effort{
	1: {4, 4, 8, 4}, {4, 5, 16, 8}, {4, 6, 32, 32},
	{4, 4, 16, 16}, {8, 16, 32, 32}, {8, 16, 128, 128}, {8, 32, 128, 256}, {32, 128, 258, 1024}, {32, 258, 258, 4096},
}

// window holds recent and coming input, with chains of the places that begin with like bytes.
// Place 0 ends a chain.
type window struct {
	position, end int // of the next byte to code, and of the input
	blockStart    int // negative once it has slid out
	unindexed     int // how many places before position still wait for their three bytes

	bytes    [2*windowSize + maxMatch + 8]byte // with room to compare past the end
	newest   [hashSize]uint16
	previous [windowSize]uint16
}

func (w *window) ahead() int { return w.end - w.position }

// forget makes sure that no match refers to what came before. All input must have been coded.
func (w *window) forget() {
	clear(w.newest[:])
	w.position, w.end, w.blockStart, w.unindexed = 0, 0, 0, 0
}

// index adds a place to its chain, and returns the one before it there.
func (w *window) index(at int) int {
	three := w.bytes[at:][:minMatch]
	hash := (uint(three[0])<<10 ^ uint(three[1])<<5 ^ uint(three[2])) % hashSize
	before := w.newest[hash]
	w.previous[uint(at)%windowSize], w.newest[hash] = before, uint16(at)
	return int(before)
}

// indexAll indexes the places from one up to another, as far as they have three bytes.
func (w *window) indexAll(from, to int) {
	for at := from; at < min(to, w.end-minMatch+1); at++ {
		w.index(at)
	}
}

// fill takes as much of in as fits, and returns how much that is.
func (w *window) fill(in []byte) int {
	if w.position >= windowSize+farthest {
		w.slide()
	}
	n := copy(w.bytes[w.end:2*windowSize], in)
	w.end += n
	for ; w.unindexed > 0 && w.position-w.unindexed+minMatch <= w.end; w.unindexed-- {
		w.index(w.position - w.unindexed)
	}
	return n
}

func (w *window) slide() {
	copy(w.bytes[:], w.bytes[windowSize:w.end])
	w.position, w.end, w.blockStart = w.position-windowSize, w.end-windowSize, w.blockStart-windowSize
	for _, places := range [...][]uint16{w.newest[:], w.previous[:]} {
		for i, at := range places {
			places[i] = max(at, windowSize) - windowSize
		}
	}
}

// match is a repetition of earlier input. One shorter than minMatch is none.
type match struct{ length, distance int }

// search indexes the present place and, unless toBeat is long enough already, returns the longest
// match there that beats it.
func (w *window) search(e *effort, toBeat int) (best match) {
	if w.ahead() < minMatch {
		return best
	}
	candidate := w.index(w.position)
	if candidate == 0 || w.position-candidate > farthest || toBeat >= e.lazy {
		return best
	}
	tries, enough, oldest := e.tries, min(e.enough, w.ahead()), max(0, w.position-farthest)
	if toBeat >= e.good {
		tries /= 4
	}
	toBeat = max(toBeat, minMatch-1)
	here := w.bytes[w.position:]
	for tail := binary.LittleEndian.Uint16(here[toBeat-1:]); ; {
		if binary.LittleEndian.Uint16(w.bytes[candidate+toBeat-1:]) == tail {
			if length := commonLength(here, w.bytes[candidate:]); length > toBeat {
				if best, toBeat = (match{min(length, w.ahead()), w.position - candidate}), length; length >= enough {
					return best
				}
				tail = binary.LittleEndian.Uint16(here[toBeat-1:])
			}
		}
		candidate = int(w.previous[uint(candidate)%windowSize])
		if tries--; candidate <= oldest || tries == 0 {
			return best
		}
	}
}

func commonLength(a, b []byte) int {
	for n := 0; n < maxMatch; n += 8 {
		if differing := binary.LittleEndian.Uint64(a[n:]) ^ binary.LittleEndian.Uint64(b[n:]); differing != 0 {
			return min(maxMatch, n+bits.TrailingZeros64(differing)/8)
		}
	}
	return maxMatch
}
