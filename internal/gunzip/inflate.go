package gunzip

import "encoding/binary"

// block is the state of a block of DEFLATE, as RFC 1951 defines it.
type block struct {
	isFinal, isCoded    bool
	hasFixedCodes       bool // in the tables
	stored              uint // bytes that are left
	literals, distances table
}

// inflate adds to c, and reports whether the member has more.
func (d *decoder) inflate(c *chunk) (more bool) {
	for c.end < chunkLimit {
		switch {
		case d.isCoded:
			d.decodeSome(c)
		case d.stored > 0:
			n := d.takeBytes(c.data[c.end:min(c.end+d.stored, chunkLimit)])
			c.end, d.stored = c.end+n, d.stored-n
		case d.isFinal:
			return false
		default:
			d.startBlock()
		}
	}
	return true
}

func (d *decoder) startBlock() {
	d.isFinal = d.take(1) != 0
	switch d.take(2) {
	case 0:
		d.alignToByte()
		if d.stored = d.take(16); d.stored^d.take(16) != 0xffff {
			d.corrupt("a stored block with two lengths")
		}
	case 1:
		d.useFixedCodes()
	case 2:
		d.readCodes()
	default:
		d.corrupt("a block of no known type")
	}
}

func (d *decoder) useFixedCodes() {
	if d.isCoded = true; d.hasFixedCodes {
		return
	}
	var sizes []uint8
	for _, run := range [...]struct{ count, size uint8 }{{144, 8}, {112, 9}, {24, 7}, {8, 8}, {32, 5}} {
		for range run.count {
			sizes = append(sizes, run.size)
		}
	}
	d.useCodes(sizes[:288], sizes[288:])
	d.hasFixedCodes = true
}

const badCode = "a block whose Huffman code is not valid"

func (d *decoder) useCodes(literals, distances []uint8) {
	if !d.literals.build(literals, literalBits, literalOrLength) || !d.distances.build(distances, distanceBits, distance) {
		d.corrupt(badCode)
	}
	d.isCoded = true
}

// readCodes reads the sizes of a block's codes, which have a code of their own.
func (d *decoder) readCodes() {
	d.hasFixedCodes = false
	literals, distances := 257+d.take(5), 1+d.take(5)
	var ofSizes [19]uint8
	for _, symbol := range []uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}[:4+d.take(4)] {
		ofSizes[symbol] = uint8(d.take(3))
	}
	code := &d.distances // which is free until the sizes are known
	if literals > maxLiterals || distances > maxDistance || !code.build(ofSizes[:], sizeBits, literalOrLength) {
		d.corrupt(badCode)
	}
	sizes := make([]uint8, 0, maxLiterals+maxDistance)
	for uint(len(sizes)) < literals+distances {
		e := code[d.peek()%(1<<sizeBits)]
		d.take(e.size())
		size, times := uint8(0), uint(1)
		switch symbol := e.value(); {
		case e == invalid || symbol == 16 && len(sizes) == 0:
			d.corrupt(badCode)
		case symbol < 16:
			size = uint8(symbol)
		case symbol == 16:
			size, times = sizes[len(sizes)-1], 3+d.take(2)
		case symbol == 17:
			times = 3 + d.take(3)
		default:
			times = 11 + d.take(7)
		}
		if uint(len(sizes))+times > literals+distances {
			d.corrupt(badCode)
		}
		for range times {
			sizes = append(sizes, size)
		}
	}
	d.useCodes(sizes[:literals], sizes[literals:])
}

// decodeSome decodes as far as the input goes. At the end of the file it takes one step, which counts only if its bits were there.
func (d *decoder) decodeSome(c *chunk) {
	d.load()
	var end uint
	var last entry
	if d.at+inputMargin < d.end {
		end, last = d.decodeBulk(c, d.end-inputMargin)
	} else {
		end, last = d.decode(c, d.at+1, c.end+1)
	}
	d.checkEnd()
	if c.end, d.isCoded = end, last&endOfBlock == 0; last&invalid != 0 {
		d.corrupt("a symbol that its block does not define, or a match before its start")
	}
}

const vectorSize = 16

type vector [vectorSize]byte

func (c *chunk) vectorAt(i uint) *vector {
	i %= chunkSize
	return (*vector)(c.data[i : i+vectorSize])
}

// decode is the loop that takes the time. It goes on until the input or the output is at its limit, or the last
// entry ends the block or is invalid, and returns where the data ends. The masks only spare it the checks of bounds.
func (d *decoder) decode(c *chunk, inputLimit, outputLimit uint) (end uint, last entry) {
	bits, count, in, out := d.bits, d.count, d.at, c.end
	for in < inputLimit && out < outputLimit {
		// A match takes up to 48 bits, and three short literals 33.
		i := in % inputSize
		bits |= binary.LittleEndian.Uint64(d.input[i:i+8]) << (count & 63)
		in, count = in+(63^count)/8, count|56

		e := d.literals[bits%(1<<literalBits)]
		if e&literal != 0 {
			c.data[out%chunkSize] = byte(e.value())
			bits, count, out = bits>>e.size(), count-e.size(), out+1
			if e = d.literals[bits%(1<<literalBits)]; e&literal == 0 {
				continue
			}
			c.data[out%chunkSize] = byte(e.value())
			bits, count, out = bits>>e.size(), count-e.size(), out+1
			if e = d.literals[bits%(1<<literalBits)]; e&literal == 0 {
				continue
			}
			c.data[out%chunkSize] = byte(e.value())
			bits, count, out = bits>>e.size(), count-e.size(), out+1
			continue
		}
		if e&(subtable|endOfBlock|invalid) != 0 {
			if e&subtable != 0 {
				e = d.literals.second(e, bits, literalBits)
			}
			if e&(literal|endOfBlock|invalid) != 0 {
				if bits, count = bits>>e.size(), count-e.size(); e&literal == 0 {
					last = e
					break
				}
				c.data[out%chunkSize] = byte(e.value())
				out++
				continue
			}
		}
		length := e.number(bits)
		bits, count = bits>>e.size(), count-e.size()

		if e = d.distances[bits%(1<<distanceBits)]; e&subtable != 0 {
			e = d.distances.second(e, bits, distanceBits)
		}
		back := e.number(bits)
		if bits, count = bits>>e.size(), count-e.size(); e&invalid != 0 || back > out {
			last = invalid
			break
		}

		from, to := out-back, out
		out += length
		for ; back < vectorSize && to < out; back *= 2 { // a short pattern doubles until a vector does not overlap its copy
			*c.vectorAt(to) = *c.vectorAt(from)
			to += back
		}
		for {
			*c.vectorAt(to) = *c.vectorAt(from)
			*c.vectorAt(to + vectorSize) = *c.vectorAt(from + vectorSize)
			if from, to = from+2*vectorSize, to+2*vectorSize; to >= out {
				break
			}
		}
	}
	d.bits, d.count, d.at = bits, count, in
	return out, last
}
