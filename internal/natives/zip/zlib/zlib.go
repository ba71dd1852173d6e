// Package zlib compresses and decompresses the formats of RFC 1950 and 1951 as resumable state
// machines, which is what java.util.zip needs and Go's readers and writers do not offer.
//
// Invariants: a call may stop after any byte of input or output, and keeps neither slice. Inflater
// takes no byte that it does not need, and names faults as the C library zlib does. From level 1 up
// Deflater makes the same choices as that library, so that archives come out byte for byte the
// same, unless a stream changes between the greedy levels 1 to 3 and the lazy ones above.
package zlib

import (
	"errors"
	"math/bits"
)

const (
	windowSize = 1 << 15
	minMatch   = 3
	maxMatch   = 258
	maxBits    = 15

	endOfBlock      = 256
	literalSymbols  = 286 // bytes, the end of a block, and lengths
	distanceSymbols = 30
	lengthSymbols   = 19 // of the code that a block's header is written in

	repeatPrevious, repeatZero, repeatManyZeros = 16, 17, 18

	storedBlock, fixedBlock, dynamicBlock = 0, 1, 2

	methodDeflate = 8
	hasDictionary = 0x20
)

// ErrDictionary means that a dictionary is the wrong one, or comes at the wrong time.
var ErrDictionary = errors.New("the stream cannot take this dictionary now")

// span is the least value that a symbol stands for, and the number of bits that add to it.
type span struct{ base, extra uint16 }

var (
	lengthSpans = [32]span{
		{3, 0}, {4, 0}, {5, 0}, {6, 0}, {7, 0}, {8, 0}, {9, 0}, {10, 0}, {11, 1}, {13, 1}, {15, 1}, {17, 1}, {19, 2}, {23, 2}, {27, 2},
		{31, 2}, {35, 3}, {43, 3}, {51, 3}, {59, 3}, {67, 4}, {83, 4}, {99, 4}, {115, 4}, {131, 5}, {163, 5}, {195, 5}, {227, 5}, {258, 0},
	}
	distanceSpans = [32]span{
		{1, 0}, {2, 0}, {3, 0}, {4, 0}, {5, 1}, {7, 1}, {9, 2}, {13, 2}, {17, 3}, {25, 3}, {33, 4}, {49, 4}, {65, 5}, {97, 5}, {129, 6},
		{193, 6}, {257, 7}, {385, 7}, {513, 8}, {769, 8}, {1025, 9}, {1537, 9}, {2049, 10}, {3073, 10}, {4097, 11}, {6145, 11},
		{8193, 12}, {12289, 12}, {16385, 13}, {24577, 13},
	}
	repeatSpans = [3]span{{3, 2}, {3, 3}, {11, 7}}
	lengthOrder = [lengthSymbols]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
)

// fixedLengths returns the lengths of the codes that need no header. Each has two unused symbols.
func fixedLengths() (literals [288]uint8, distances [32]uint8) {
	for symbol := range literals {
		switch {
		case symbol < 144 || symbol >= 280:
			literals[symbol] = 8
		case symbol < 256:
			literals[symbol] = 9
		default:
			literals[symbol] = 7
		}
	}
	for symbol := range distances {
		distances[symbol] = 5
	}
	return literals, distances
}

// lengthCounts says how many symbols have a code of each length.
type lengthCounts [maxBits + 1]uint16

func countLengths(lengths []uint8) (counts lengthCounts) {
	for _, length := range lengths {
		counts[length&maxBits]++
	}
	counts[0] = 0
	return counts
}

// firstCodes returns the least canonical code of each length.
func (c *lengthCounts) firstCodes() (first [maxBits + 1]uint16) {
	for length := 1; length <= maxBits; length++ {
		first[length] = (first[length-1] + c[length-1]) << 1
	}
	return first
}

// reversed returns a code in the order that its bits have in a stream.
func reversed(code uint16, length uint8) uint16 { return bits.Reverse16(code) >> (16 - length) }

// Adler32 returns a checksum, which starts as 1, after more data.
func Adler32(sum uint32, data []byte) uint32 {
	const modulus, longestRun = 65521, 5552 // the longest over which the sums cannot overflow
	a, b := sum&0xffff, sum>>16
	for len(data) > 0 {
		run := data[:min(len(data), longestRun)]
		data = data[len(run):]
		for ; len(run) >= 4; run = run[4:] {
			w, x, y, z := uint32(run[0]), uint32(run[1]), uint32(run[2]), uint32(run[3])
			b += 4*(a+w) + 3*x + 2*y + z
			a += w + x + y + z
		}
		for _, x := range run {
			a += uint32(x)
			b += a
		}
		a, b = a%modulus, b%modulus
	}
	return b<<16 | a
}
