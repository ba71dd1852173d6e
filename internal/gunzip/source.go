package gunzip

import (
	"encoding/binary"
	"io"
)

const (
	inputSize = 32 << 10
	// inputMargin is how far a step of decoding may read. After the end of the file it reads zeros.
	inputMargin = 32
)

// stop is the panic that ends the work of a decoder.
type stop struct{ error }

// source reads the bits of a file, the lowest of each byte first.
type source struct {
	file *io.SectionReader
	// bits has the next count bits. Any above those are right too, or zero.
	bits    uint64
	count   uint
	at, end uint  // in input
	start   int64 // the offset of input in the file
	isLast  bool  // the file ends where input does
	input   [inputSize + inputMargin]byte
}

func (s *source) seek(offset int64) {
	s.bits, s.count, s.at, s.end, s.start, s.isLast = 0, 0, 0, 0, offset, false
}

// offset returns that of the first byte of which no bit has been taken.
func (s *source) offset() int64 { return s.start + int64(s.at) - int64(s.count/8) }

func (s *source) corrupt(reason string) {
	s.checkEnd()
	panic(stop{&Error{s.offset(), reason}})
}

// isPastEnd reports whether bits have been taken that the file does not have.
func (s *source) isPastEnd() bool { return s.at > s.end+s.count/8 }

func (s *source) checkEnd() {
	if s.isPastEnd() {
		panic(stop{io.ErrUnexpectedEOF})
	}
}

// load reads on if input is nearly used up.
func (s *source) load() {
	if s.at+inputMargin < s.end || s.isLast {
		return
	}
	s.start, s.end, s.at = s.start+int64(s.at), uint(copy(s.input[:], s.input[s.at:s.end])), 0
	n, err := s.file.ReadAt(s.input[s.end:inputSize-inputMargin], s.start+int64(s.end))
	if s.end, s.isLast = s.end+uint(n), err == io.EOF; s.isLast {
		clear(s.input[s.end:][:inputMargin])
	} else if err != nil {
		panic(stop{err})
	}
}

// peek returns at least 56 bits.
func (s *source) peek() uint64 {
	s.load()
	s.bits |= binary.LittleEndian.Uint64(s.input[s.at:]) << s.count
	s.at, s.count = s.at+(63-s.count)/8, s.count|56
	return s.bits
}

// take returns a number of up to 32 bits.
func (s *source) take(n uint) uint {
	value := s.peek() & (1<<n - 1)
	s.bits, s.count = s.bits>>n, s.count-n
	s.checkEnd()
	return uint(value)
}

func (s *source) alignToByte() { s.take(s.count % 8) }

// takeBytes fills to as far as the file goes, from a boundary of bytes.
func (s *source) takeBytes(to []byte) uint {
	offset := s.offset()
	n, err := s.file.ReadAt(to, offset)
	if err == io.EOF && n == 0 {
		panic(stop{io.ErrUnexpectedEOF})
	} else if err != nil && err != io.EOF {
		panic(stop{err})
	}
	if offset += int64(n); offset >= s.start && offset <= s.start+int64(s.end) {
		s.bits, s.count, s.at = 0, 0, uint(offset-s.start)
	} else {
		s.seek(offset)
	}
	return uint(n)
}
