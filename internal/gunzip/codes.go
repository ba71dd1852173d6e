package gunzip

import "math/bits"

const (
	maxCodeSize = 15
	// So many bits find an entry in one step. A longer code takes a second, in a subtable that has all the bits that are left.
	literalBits, distanceBits, sizeBits = 11, 9, 7
	// tableSize has room for the subtables of any complete code, since each has two symbols or more.
	tableSize = 8 << 10

	endSymbol                = 256
	maxLiterals, maxDistance = 286, 30 // how many symbols a block may define
)

// An entry says what the next bits mean.
//
//	31     16 15   12 11          8 7                    0
//	[ value  ][ kind ][ code's size ][ with its extra bits ]
//
// One with no kind is a length or a distance, to whose value the extra bits are added.
type entry uint32

const (
	literal entry = 0x1000 << iota
	subtable
	endOfBlock
	invalid
)

func (e entry) size() uint  { return uint(e) & 63 }
func (e entry) value() uint { return uint(e >> 16) }

// number returns a length or a distance, from the bits that start with its code.
func (e entry) number(bits uint64) uint {
	return e.value() + uint(bits&^(^uint64(0)<<e.size())>>(e>>8&15))
}

// table decodes a Huffman code.
type table [tableSize]entry

// second returns the entry in the subtable that e stands for.
func (t *table) second(e entry, bits uint64, firstBits uint) entry {
	return t[(e.value()+uint(bits)%(1<<maxCodeSize)>>firstBits)%tableSize]
}

// literalOrLength returns the meaning of a symbol of the first code of a block.
func literalOrLength(symbol entry) entry {
	switch n := symbol - endSymbol - 1; {
	case symbol < endSymbol:
		return symbol<<16 | literal
	case symbol == endSymbol:
		return endOfBlock
	case symbol >= maxLiterals:
		return invalid
	case symbol == maxLiterals-1:
		return 258 << 16
	case n < 4:
		return (3 + n) << 16
	default:
		extra := n/4 - 1
		return (3+(4+n%4)<<extra)<<16 | extra
	}
}

// distance returns the meaning of a symbol of the second code.
func distance(symbol entry) entry {
	switch {
	case symbol >= maxDistance:
		return invalid
	case symbol < 2:
		return (1 + symbol) << 16
	}
	extra := symbol/2 - 1
	return (1+(2+symbol%2)<<extra)<<16 | extra
}

// build makes the table from the size of each symbol's code, and reports whether those are a code.
// As in zlib, an incomplete one may have one symbol of one bit, or none.
func (t *table) build(sizes []uint8, firstBits uint, meaning func(symbol entry) entry) bool {
	var counts, next [maxCodeSize + 1]uint
	for _, size := range sizes {
		counts[size]++
	}
	var used uint // of the codes of a size
	for size := 1; size <= maxCodeSize; size++ {
		next[size] = 2 * used
		used = next[size] + counts[size]
	}
	if symbols := uint(len(sizes)) - counts[0]; used != 1<<maxCodeSize && (symbols > 1 || symbols != counts[1]) {
		return false
	}
	first, free := t[:1<<firstBits], entry(1)<<firstBits
	for i := range first {
		first[i] = invalid
	}
	for symbol, size := range sizes {
		if size == 0 {
			continue
		}
		code, step, in := uint(bits.Reverse16(uint16(next[size]))>>(16-size)), uint(1)<<size, first
		if next[size]++; uint(size) > firstBits {
			link := &first[code%(1<<firstBits)]
			if *link == invalid {
				*link, free = free<<16|subtable, free+1<<(maxCodeSize-firstBits)
			}
			code, step, in = code>>firstBits, step>>firstBits, t[link.value():][:1<<(maxCodeSize-firstBits)]
		}
		for e := meaning(entry(symbol)) + entry(size)<<8 + entry(size); code < uint(len(in)); code += step {
			in[code] = e
		}
	}
	return true
}
