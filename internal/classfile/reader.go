package classfile

import "encoding/binary"

// Reader reads big-endian values. Past the end it yields zeros and remembers that it failed.
type Reader struct {
	data   []byte
	at     int
	failed bool
}

// NewReader reads data from its start.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Failed reports whether any read went past the end.
func (r *Reader) Failed() bool { return r.failed }

// Left returns the number of unread bytes.
func (r *Reader) Left() int { return len(r.data) - r.at }

// Bytes returns the next n bytes, or nil if there are not that many.
func (r *Reader) Bytes(n int) []byte {
	if n > r.Left() {
		r.at, r.failed = len(r.data), true
		return nil
	}
	r.at += n
	return r.data[r.at-n : r.at : r.at]
}

// U8 reads one byte.
func (r *Reader) U8() uint8 {
	if b := r.Bytes(1); b != nil {
		return b[0]
	}
	return 0
}

// U16 reads two bytes.
func (r *Reader) U16() uint16 {
	if b := r.Bytes(2); b != nil {
		return binary.BigEndian.Uint16(b)
	}
	return 0
}

// U32 reads four bytes.
func (r *Reader) U32() uint32 {
	if b := r.Bytes(4); b != nil {
		return binary.BigEndian.Uint32(b)
	}
	return 0
}

// Count reads the length of a table whose entries take at least entrySize bytes each. It fails if
// they cannot all be there, so a damaged count allocates nothing.
func (r *Reader) Count(entrySize int) int {
	n := int(r.U16())
	if n*entrySize > r.Left() {
		r.at, r.failed = len(r.data), true
		return 0
	}
	return n
}

// Index reads a constant pool index.
func (r *Reader) Index() Index { return Index(r.U16()) }

// Indexes reads a counted list of constant pool indexes.
func (r *Reader) Indexes() []Index {
	list := make([]Index, r.Count(2))
	for i := range list {
		list[i] = r.Index()
	}
	return list
}

// Attributes skips a table of attributes and returns its place.
func (r *Reader) Attributes() Attributes {
	start := Attributes(r.at)
	for range r.Count(6) {
		r.U16()
		r.Bytes(int(r.U32()))
	}
	return start
}
