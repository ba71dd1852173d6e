package zlib

import (
	"encoding/binary"
	"math/bits"
)

// Fault says how a stream is damaged.
type Fault string

func (f Fault) Error() string { return string(f) }

// stage is what an Inflater reads or writes next.
type stage uint8

const (
	atHeader stage = iota
	atDictionaryID
	atDictionary
	atBlock
	atStoredSize
	atStoredBytes
	atCodeSizes
	atLengthCode
	atCodeLengths
	atSymbol
	atLiteral
	atDistance
	atCopy
	atTrailer
	atEnd
	atFault
)

// Inflater decompresses one stream at a time.
type Inflater struct {
	raw, lastBlock, fixedLoaded bool
	stage                       stage
	fault                       error
	sum                         uint32

	bits      uint64 // zero above count
	count     uint
	in, out   []byte // for the length of a call
	read      int
	written   int
	summed    int // how much of out is in sum
	remaining int // of a stored block or a match
	distance  int
	literal   byte

	literalCount, distanceCount, lengthCount, lengthsRead int

	history             history
	lengths             [literalSymbols + distanceSymbols]uint8
	literals, distances decoder // while a header is read, distances holds its code
}

// Renew prepares f, which is zero or has been used, for raw blocks or else for streams with a header
// and a checksum.
func (f *Inflater) Renew(raw bool) {
	f.raw = raw
	f.Reset()
}

// Reset prepares f for another stream.
func (f *Inflater) Reset() {
	f.stage, f.sum = atHeader, 1
	if f.raw {
		f.stage, f.sum = atBlock, 0
	}
	f.fault, f.lastBlock, f.bits, f.count, f.history = nil, false, 0, 0, history{bytes: f.history.bytes[:0]}
}

// Finished reports whether the stream has ended.
func (f *Inflater) Finished() bool { return f.stage == atEnd }

// NeedsDictionary reports whether f waits for the dictionary whose checksum is Adler.
func (f *Inflater) NeedsDictionary() bool { return f.stage == atDictionary }

// Adler returns the checksum of the output so far. A raw stream has none.
func (f *Inflater) Adler() uint32 { return f.sum }

// SetDictionary supplies what the stream may refer back to.
func (f *Inflater) SetDictionary(dictionary []byte) error {
	if !f.raw {
		if !f.NeedsDictionary() || Adler32(1, dictionary) != f.sum {
			return ErrDictionary
		}
		f.stage, f.sum = atBlock, 1
	}
	f.history.add(dictionary)
	return nil
}

// Inflate goes on until it needs more input, more room or a dictionary, or the stream ends. An
// error is a Fault, and lasts until Reset.
func (f *Inflater) Inflate(out, in []byte) (written, read int, err error) {
	f.in, f.out, f.read, f.written, f.summed = in, out, 0, 0, 0
	for f.step() {
	}
	f.addToSum()
	if f.stage < atTrailer {
		f.history.add(out[:f.written])
	}
	f.in, f.out = nil, nil
	return f.written, f.read, f.fault
}

func (f *Inflater) addToSum() {
	if !f.raw {
		f.sum, f.summed = Adler32(f.sum, f.out[f.summed:f.written]), f.written
	}
}

// The steps below report whether another can follow.

func (f *Inflater) step() bool {
	switch f.stage {
	case atHeader:
		return f.need(16) && f.header()
	case atDictionaryID:
		if f.need(32) {
			f.sum, f.stage = bits.ReverseBytes32(uint32(f.take(32))), atDictionary
		}
	case atBlock:
		return f.block()
	case atStoredSize:
		return f.need(32) && f.storedSize()
	case atStoredBytes:
		n := copy(f.out[f.written:], f.in[f.read:min(len(f.in), f.read+f.remaining)])
		f.read, f.written, f.remaining = f.read+n, f.written+n, f.remaining-n
		return f.remaining == 0 && f.enter(atBlock)
	case atCodeSizes:
		return f.need(14) && f.codeSizes()
	case atLengthCode:
		return f.lengthCode()
	case atCodeLengths:
		return f.codeLengths()
	case atSymbol:
		f.manySymbols()
		return f.stage != atSymbol || f.symbol()
	case atLiteral:
		if f.written < len(f.out) {
			f.out[f.written] = f.literal
			f.written++
			return f.enter(atSymbol)
		}
	case atDistance:
		return f.matchDistance()
	case atCopy:
		return f.copyMatch()
	case atTrailer:
		return f.trailer()
	}
	return false
}

func (f *Inflater) enter(s stage) bool {
	f.stage = s
	return true
}

func (f *Inflater) fail(fault Fault) bool {
	f.stage, f.fault = atFault, fault
	return false
}

// need reads bytes until there are n bits, and reports whether there are.
func (f *Inflater) need(n uint) bool {
	for ; f.count < n; f.count += 8 {
		if f.read == len(f.in) {
			return false
		}
		f.bits |= uint64(f.in[f.read]) << f.count
		f.read++
	}
	return true
}

func (f *Inflater) take(n uint) int {
	value := f.bits & (1<<n - 1)
	f.bits, f.count = f.bits>>n, f.count-n
	return int(value)
}

// peek reads bytes until there is a whole code, and leaves it to be taken.
func (f *Inflater) peek(d *decoder) (symbol, length uint, ok bool) {
	for {
		if symbol, length = d.find(f.bits); length <= f.count {
			return symbol, length, true
		}
		if !f.need(f.count + 1) {
			return 0, 0, false
		}
	}
}

// takeSpan takes a code together with its extra bits, or neither.
func (f *Inflater) takeSpan(length uint, s span) (value int, ok bool) {
	if !f.need(length + uint(s.extra)) {
		return 0, false
	}
	f.take(length)
	return int(s.base) + f.take(uint(s.extra)), true
}

func (f *Inflater) header() bool {
	const largestWindow = 7
	switch method, flags := f.take(8), f.take(8); {
	case (method<<8|flags)%31 != 0:
		return f.fail("incorrect header check")
	case method%16 != methodDeflate:
		return f.fail("unknown compression method")
	case method/16 > largestWindow:
		return f.fail("invalid window size")
	case flags&hasDictionary != 0:
		return f.enter(atDictionaryID)
	}
	return f.enter(atBlock)
}

func (f *Inflater) block() bool {
	if f.lastBlock {
		f.take(f.count % 8)
		return f.enter(atTrailer)
	}
	if !f.need(3) {
		return false
	}
	f.lastBlock = f.take(1) != 0
	switch f.take(2) {
	case storedBlock:
		f.take(f.count % 8)
		return f.enter(atStoredSize)
	case fixedBlock:
		if !f.fixedLoaded {
			literals, distances := fixedLengths()
			f.fixedLoaded = f.literals.load(literals[:], false) && f.distances.load(distances[:], false)
		}
		return f.enter(atSymbol)
	case dynamicBlock:
		return f.enter(atCodeSizes)
	}
	return f.fail("invalid block type")
}

func (f *Inflater) storedSize() bool {
	if f.remaining = f.take(16); f.remaining != f.take(16)^0xffff {
		return f.fail("invalid stored block lengths")
	}
	return f.enter(atStoredBytes)
}

func (f *Inflater) codeSizes() bool {
	f.literalCount, f.distanceCount, f.lengthCount = f.take(5)+endOfBlock+1, f.take(5)+1, f.take(4)+4
	if f.literalCount > literalSymbols || f.distanceCount > distanceSymbols {
		return f.fail("too many length or distance symbols")
	}
	f.lengthsRead, f.fixedLoaded = 0, false
	clear(f.lengths[:lengthSymbols])
	return f.enter(atLengthCode)
}

func (f *Inflater) lengthCode() bool {
	for ; f.lengthsRead < f.lengthCount; f.lengthsRead++ {
		if !f.need(3) {
			return false
		}
		f.lengths[lengthOrder[f.lengthsRead]] = uint8(f.take(3))
	}
	if !f.distances.load(f.lengths[:lengthSymbols], false) {
		return f.fail("invalid code lengths set")
	}
	f.lengthsRead = 0
	return f.enter(atCodeLengths)
}

func (f *Inflater) codeLengths() bool {
	lengths := f.lengths[:f.literalCount+f.distanceCount]
	for f.lengthsRead < len(lengths) {
		symbol, length, ok := f.peek(&f.distances)
		if !ok {
			return false
		}
		if symbol == noSymbol { // an empty code gives lengths of zero
			symbol = 0
		}
		value, times := uint8(symbol), 1
		if symbol < repeatPrevious {
			f.take(length)
		} else if times, ok = f.takeSpan(length, repeatSpans[symbol-repeatPrevious]); !ok {
			return false
		} else if f.lengthsRead+times > len(lengths) || symbol == repeatPrevious && f.lengthsRead == 0 {
			return f.fail("invalid bit length repeat")
		} else if value = 0; symbol == repeatPrevious {
			value = lengths[f.lengthsRead-1]
		}
		for range times {
			lengths[f.lengthsRead] = value
			f.lengthsRead++
		}
	}
	switch {
	case lengths[endOfBlock] == 0:
		return f.fail("invalid code -- missing end-of-block")
	case !f.literals.load(lengths[:f.literalCount], true):
		return f.fail("invalid literal/lengths set")
	case !f.distances.load(lengths[f.literalCount:], true):
		return f.fail("invalid distances set")
	}
	return f.enter(atSymbol)
}

func (f *Inflater) symbol() bool {
	symbol, length, ok := f.peek(&f.literals)
	switch {
	case !ok:
		return false
	case symbol < endOfBlock:
		f.take(length)
		f.literal = byte(symbol)
		return f.enter(atLiteral)
	case symbol == endOfBlock:
		f.take(length)
		return f.enter(atBlock)
	case symbol >= literalSymbols:
		return f.fail("invalid literal/length code")
	}
	f.remaining, ok = f.takeSpan(length, lengthSpans[symbol-endOfBlock-1])
	return ok && f.enter(atDistance)
}

func (f *Inflater) matchDistance() bool {
	symbol, length, ok := f.peek(&f.distances)
	if !ok {
		return false
	}
	if symbol >= distanceSymbols {
		return f.fail("invalid distance code")
	}
	f.distance, ok = f.takeSpan(length, distanceSpans[symbol])
	return ok && f.enter(atCopy)
}

func (f *Inflater) copyMatch() bool {
	for f.remaining > 0 {
		target := f.out[f.written:min(len(f.out), f.written+f.remaining)]
		switch back := f.distance - f.written; {
		case len(target) == 0:
			return false
		case back > len(f.history.bytes):
			return f.fail("invalid distance too far back")
		case back > 0:
			target = target[:copy(target, f.history.from(back))]
		default:
			repeat(f.out[-back:f.written+len(target)], f.distance)
		}
		f.written, f.remaining = f.written+len(target), f.remaining-len(target)
	}
	return f.enter(atSymbol)
}

// repeat fills run with copies of its first bytes.
func repeat(run []byte, period int) {
	for period < len(run) {
		period += copy(run[period:], run[:period])
	}
}

// manySymbols is the fast way through a block, for as long as there is room and a word of input.
// It leaves whatever is out of the ordinary to the steps.
func (f *Inflater) manySymbols() {
	const word, longestMatchBits = 8, 48
	in, out, read, written, bits, count := f.in, f.out, f.read, f.written, f.bits, f.count
	for written < len(out) {
		if count < longestMatchBits {
			if read+word > len(in) {
				break
			}
			// The bits above count are those of the next bytes, so adding them again does no harm.
			bits |= binary.LittleEndian.Uint64(in[read:]) << (count & 63)
			read, count = read+int(63-count)>>3, count|56
		}
		entry := uint(f.literals.quick[bits%(1<<quickBits)])
		if entry == 0 {
			entry = f.literals.findLong(bits)
		}
		symbol, length := entry>>4, entry&maxBits
		if symbol < endOfBlock {
			out[written] = byte(symbol)
			written, bits, count = written+1, bits>>length, count-length
			continue
		}
		if symbol == endOfBlock || symbol >= literalSymbols {
			break
		}
		s := lengthSpans[(symbol-endOfBlock-1)%32]
		extra := uint(s.extra) & maxBits
		size := int(s.base) + int(bits>>length&(1<<extra-1))
		bits, count = bits>>(length+extra), count-length-extra

		if entry = uint(f.distances.quick[bits%(1<<quickBits)]); entry == 0 {
			entry = f.distances.findLong(bits)
		}
		if symbol, length = entry>>4, entry&maxBits; symbol >= distanceSymbols {
			f.remaining, f.stage = size, atDistance
			break
		}
		s = distanceSpans[symbol]
		extra = uint(s.extra) & maxBits
		distance := int(s.base) + int(bits>>length&(1<<extra-1))
		bits, count = bits>>(length+extra), count-length-extra

		if distance > written || size > len(out)-written {
			f.remaining, f.distance, f.stage = size, distance, atCopy
			break
		}
		repeat(out[written-distance:written+size], distance)
		written += size
	}
	unused := min(int(count/8), read-f.read)
	f.read, f.written, f.count = read-unused, written, count-8*uint(unused)
	f.bits = bits & (1<<f.count - 1)
}

func (f *Inflater) trailer() bool {
	if !f.raw {
		if !f.need(32) {
			return false
		}
		if f.addToSum(); bits.ReverseBytes32(uint32(f.take(32))) != f.sum {
			return f.fail("incorrect data check")
		}
	}
	return f.enter(atEnd)
}
