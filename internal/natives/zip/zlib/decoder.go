package zlib

const (
	quickBits = 10
	// noSymbol is what a code that stands for nothing decodes to.
	noSymbol = 0xfff
)

// decoder finds the symbols of one Huffman code. Short codes take one look-up; the rare long ones
// are found by counting, which keeps the table small and quick to build.
type decoder struct {
	quick   [1 << quickBits]uint16 // symbol<<4 | length, or 0
	counts  lengthCounts
	first   [maxBits + 1]uint16 // the least code of each length
	start   [maxBits + 1]uint16 // where its symbol is in sorted
	sorted  [288]uint16
	longest uint
}

// load sets the code from the length of each symbol's, and reports whether they make a code. One
// with no symbols is allowed, and if lone is set one with a single symbol of one bit.
func (d *decoder) load(lengths []uint8, lone bool) bool {
	d.counts, d.longest = countLengths(lengths), 0
	unused := 1
	for length := uint(1); length <= maxBits; length++ {
		if unused = 2*unused - int(d.counts[length]); unused < 0 {
			return false
		}
		d.start[length] = d.start[length-1] + d.counts[length-1]
		if d.counts[length] != 0 {
			d.longest = length
		}
	}
	if unused > 0 && (d.longest > 1 || d.longest == 1 && !lone) {
		return false
	}
	d.first = d.counts.firstCodes()
	next := d.start
	for symbol, length := range lengths {
		if length != 0 {
			d.sorted[next[length]] = uint16(symbol)
			next[length]++
		}
	}
	// The table for each length is two copies of the one before, with the new codes in the gaps.
	d.quick[0] = 0
	for length := uint8(1); length <= quickBits; length++ {
		half := 1 << (length - 1)
		copy(d.quick[half:], d.quick[:half])
		for i, symbol := range d.sorted[d.start[length]:next[length]] {
			d.quick[reversed(d.first[length]+uint16(i), length)] = symbol<<4 | uint16(length)
		}
	}
	return true
}

// find returns the symbol that bits begin with, and the length of its code. The answer counts only
// if that many of the bits are real.
func (d *decoder) find(bits uint64) (symbol, length uint) {
	entry := uint(d.quick[bits%(1<<quickBits)])
	if entry == 0 {
		entry = d.findLong(bits)
	}
	return entry >> 4, entry & maxBits
}

func (d *decoder) findLong(bits uint64) (entry uint) {
	for length := uint(quickBits + 1); length <= d.longest; length++ {
		if i := reversed(uint16(bits), uint8(length)) - d.first[length]; i < d.counts[length] {
			return uint(d.sorted[d.start[length]+i])<<4 | length
		}
	}
	return noSymbol<<4 | 1
}

// history holds the end of what earlier calls wrote. It grows to a ring of the window's size.
type history struct {
	bytes  []byte
	oldest int
}

func (h *history) add(data []byte) {
	data = data[max(0, len(data)-windowSize):]
	n := min(len(data), windowSize-len(h.bytes))
	h.bytes = append(h.bytes, data[:n]...)
	for data = data[n:]; len(data) > 0; data = data[n:] {
		n = copy(h.bytes[h.oldest:], data)
		h.oldest = (h.oldest + n) % windowSize
	}
}

// from returns a run of bytes that starts some way back from the end.
func (h *history) from(back int) []byte {
	if back <= h.oldest {
		return h.bytes[h.oldest-back : h.oldest]
	}
	return h.bytes[len(h.bytes)+h.oldest-back:]
}
