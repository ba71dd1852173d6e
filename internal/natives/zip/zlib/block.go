package zlib

import (
	"encoding/binary"
	"math/bits"
)

const (
	tokensPerBlock = 1<<14 - 1
	longestStored  = 1<<16 - 1
)

// token is a byte, or with a distance the length of a match.
type token struct{ value, distance uint16 }

// blockWriter gathers tokens, and writes them as blocks.
type blockWriter struct {
	pending []byte // output that the caller has not taken yet
	taken   int
	bits    uint64
	count   uint

	tokens              []token
	literalFrequencies  [literalSymbols]uint16
	distanceFrequencies [distanceSymbols]uint16
	literals, distances encoder
}

func lengthIndex(length uint16) int {
	n := uint(length - minMatch)
	if n < 8 {
		return int(n)
	}
	if length == maxMatch {
		return literalSymbols - endOfBlock - 2
	}
	extra := bits.Len(n) - 3
	return 4*extra + int(n>>extra)
}

func distanceSymbol(distance uint16) int {
	n := uint(distance - 1)
	if n < 4 {
		return int(n)
	}
	extra := bits.Len(n) - 2
	return 2*extra + int(n>>extra)
}

func (w *blockWriter) addLiteral(b byte) {
	w.tokens = append(w.tokens, token{value: uint16(b)})
	w.literalFrequencies[b]++
}

func (w *blockWriter) addMatch(length, distance int) {
	t := token{uint16(length), uint16(distance)}
	w.tokens = append(w.tokens, t)
	w.literalFrequencies[endOfBlock+1+lengthIndex(t.value)]++
	w.distanceFrequencies[distanceSymbol(t.distance)]++
}

func (w *blockWriter) full() bool { return len(w.tokens) >= tokensPerBlock }

func (w *blockWriter) put(value int, length uint) {
	w.bits |= uint64(value) << (w.count & 63)
	if w.count += length; w.count >= 32 {
		w.pending = binary.LittleEndian.AppendUint32(w.pending, uint32(w.bits))
		w.bits, w.count = w.bits>>32, w.count-32
	}
}

func (w *blockWriter) putSymbol(c *encoder, symbol int) {
	w.put(int(c.codes[symbol]), uint(c.lengths[symbol]))
}

func (w *blockWriter) putSpan(value uint16, s span) { w.put(int(value-s.base), uint(s.extra)) }

func (w *blockWriter) emitWholeBytes() {
	for ; w.count >= 8; w.bits, w.count = w.bits>>8, w.count-8 {
		w.pending = append(w.pending, byte(w.bits))
	}
}

func (w *blockWriter) align() {
	w.count += -w.count % 8
	w.emitWholeBytes()
}

// drain moves pending output to out, and returns the room that is left.
func (w *blockWriter) drain(out []byte) []byte {
	w.emitWholeBytes()
	n := copy(out, w.pending[w.taken:])
	if w.taken += n; w.taken == len(w.pending) {
		w.pending, w.taken = w.pending[:0], 0
	}
	return out[n:]
}

func (w *blockWriter) begin(kind int, last bool) {
	if kind <<= 1; last {
		kind |= 1
	}
	w.put(kind, 3)
}

func (w *blockWriter) writeStored(data []byte, last bool) {
	w.begin(storedBlock, last)
	w.align()
	w.put(len(data), 16)
	w.put(len(data)^0xffff, 16)
	w.pending = append(w.pending, data...)
}

// writeBlock writes the tokens in the shortest of the three forms. The bytes that they stand for
// are original, or nil if those are no longer at hand.
func (w *blockWriter) writeBlock(original []byte, last bool) {
	w.literalFrequencies[endOfBlock] = 1
	w.literals.fit(w.literalFrequencies[:], maxBits)
	w.distances.fit(w.distanceFrequencies[:], maxBits)
	var header blockHeader
	header.describe(&w.literals, &w.distances)
	fixedLiterals, fixedDistances := fixedLengths()
	dynamic, fixed := w.size(header.bits, w.literals.lengths[:], w.distances.lengths[:]), w.size(0, fixedLiterals[:], fixedDistances[:])
	switch {
	case original != nil && len(original)+4 <= min(dynamic, fixed):
		w.writeStored(original, last)
	case fixed <= dynamic:
		w.literals.lengths, w.literals.used = fixedLiterals, len(fixedLiterals)
		w.distances.used = copy(w.distances.lengths[:], fixedDistances[:])
		w.literals.assignCodes()
		w.distances.assignCodes()
		w.begin(fixedBlock, last)
		w.writeTokens()
	default:
		w.begin(dynamicBlock, last)
		w.writeHeader(&header)
		w.writeTokens()
	}
	w.tokens, w.literalFrequencies, w.distanceFrequencies = w.tokens[:0], [literalSymbols]uint16{}, [distanceSymbols]uint16{}
}

// size returns the bytes that the block takes with some codes.
func (w *blockWriter) size(headerBits int, literals, distances []uint8) int {
	total := 3 + headerBits + cost(w.literalFrequencies[:], literals) + cost(w.distanceFrequencies[:], distances)
	for i, frequency := range w.literalFrequencies[endOfBlock+1:] {
		total += int(frequency) * int(lengthSpans[i].extra)
	}
	for i, frequency := range w.distanceFrequencies {
		total += int(frequency) * int(distanceSpans[i].extra)
	}
	return (total + 7) / 8
}

func (w *blockWriter) writeTokens() {
	for _, t := range w.tokens {
		if t.distance == 0 {
			w.putSymbol(&w.literals, int(t.value))
			continue
		}
		length, distance := lengthIndex(t.value), distanceSymbol(t.distance)
		w.putSymbol(&w.literals, endOfBlock+1+length)
		w.putSpan(t.value, lengthSpans[length])
		w.putSymbol(&w.distances, distance)
		w.putSpan(t.distance, distanceSpans[distance])
	}
	w.putSymbol(&w.literals, endOfBlock)
}

// blockHeader is the lengths of a block's two codes, run-length coded.
type blockHeader struct {
	runs        [literalSymbols + distanceSymbols]struct{ symbol, times uint8 }
	runCount    int
	frequencies [lengthSymbols]uint16
	code        encoder
	listed      int // how many of the code's lengths are written
	bits        int
}

func (h *blockHeader) describe(literals, distances *encoder) {
	h.addLengths(literals.lengths[:literals.used])
	h.addLengths(distances.lengths[:distances.used])
	h.code.fit(h.frequencies[:], 7)
	for h.listed = lengthSymbols; h.listed > 4 && h.code.lengths[lengthOrder[h.listed-1]] == 0; {
		h.listed--
	}
	h.bits += 5 + 5 + 4 + 3*h.listed + cost(h.frequencies[:], h.code.lengths[:])
}

func (h *blockHeader) add(symbol uint8, times int) {
	h.runs[h.runCount].symbol, h.runs[h.runCount].times = symbol, uint8(times)
	h.runCount++
	h.frequencies[symbol]++
	if symbol >= repeatPrevious {
		h.bits += int(repeatSpans[symbol-repeatPrevious].extra)
	}
}

func (h *blockHeader) addLengths(lengths []uint8) {
	for i := 0; i < len(lengths); {
		length, times, most := lengths[i], 1, 6
		if length == 0 {
			most = 138
		}
		for times < most && i+times < len(lengths) && lengths[i+times] == length {
			times++
		}
		switch {
		case times < 3 || length != 0 && (i == 0 || lengths[i-1] != length):
			h.add(length, 1)
			times = 1
		case length != 0:
			h.add(repeatPrevious, times)
		case times <= 10:
			h.add(repeatZero, times)
		default:
			h.add(repeatManyZeros, times)
		}
		i += times
	}
}

func (w *blockWriter) writeHeader(h *blockHeader) {
	w.put(w.literals.used-endOfBlock-1, 5)
	w.put(w.distances.used-1, 5)
	w.put(h.listed-4, 4)
	for _, symbol := range lengthOrder[:h.listed] {
		w.put(int(h.code.lengths[symbol]), 3)
	}
	for _, run := range h.runs[:h.runCount] {
		w.putSymbol(&h.code, int(run.symbol))
		if run.symbol >= repeatPrevious {
			w.putSpan(uint16(run.times), repeatSpans[run.symbol-repeatPrevious])
		}
	}
}
