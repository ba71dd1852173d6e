package heapdump

import (
	"encoding/binary"
	"io"
	"math"
	"time"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/mem"
)

// id names an object, a text or a frame in a dump. Null is 0.
type id uint64

const idSize = 8

// The tags of the records of a file.
const (
	tagText      = 0x01
	tagLoadClass = 0x02
	tagFrame     = 0x04
	tagTrace     = 0x05
	tagSegment   = 0x1c
	tagEnd       = 0x2c
)

// The tags of the items in a segment.
const (
	rootGlobal         = 0x01
	rootFrame          = 0x03
	rootClass          = 0x05
	rootMonitor        = 0x07
	rootThread         = 0x08
	rootUnknown        = 0xff
	itemClass          = 0x20
	itemInstance       = 0x21
	itemObjectArray    = 0x22
	itemPrimitiveArray = 0x23
)

// noTrace is the serial number of the empty stack trace: where objects were allocated is not known.
const noTrace = 1

// sizeOf returns the bytes that a value takes in the dump.
func sizeOf(kind classfile.Kind) int {
	if kind == classfile.Reference {
		return idSize
	}
	return kind.Size()
}

// record is a record or an item under construction.
type record []byte

func (r record) kind(k classfile.Kind) record { return append(r, hprof.TypeOf(k)) }

func (r record) u1(n byte) record { return append(r, n) }
func (r record) u2(n int) record  { return binary.BigEndian.AppendUint16(r, uint16(n)) }
func (r record) u4(n int) record  { return binary.BigEndian.AppendUint32(r, uint32(n)) }
func (r record) id(n id) record   { return binary.BigEndian.AppendUint64(r, uint64(n)) }

// primitives appends count values of a size, which lie in memory in the processor's byte order.
func (r record) primitives(at mem.Addr, count, size int) record {
	switch size {
	case 1:
		return append(r, mem.Slice[byte](at, count)...)
	case 2:
		for _, n := range mem.Slice[uint16](at, count) {
			r = r.u2(int(n))
		}
	case 4:
		for _, n := range mem.Slice[uint32](at, count) {
			r = r.u4(int(n))
		}
	default:
		for _, n := range mem.Slice[id](at, count) {
			r = r.id(n)
		}
	}
	return r
}

const (
	bufferSize = mem.MiB
	// headSize is that of a record's tag, time and length.
	headSize = 9
	// mostArrayBytes is what a segment's length of 32 bits leaves for the elements of an array.
	mostArrayBytes = math.MaxUint32 - 32
)

// stream writes the records of a file: first those that stand alone, then the items. It keeps the first error.
type stream struct {
	out    io.Writer
	err    error
	buffer record
	// inSegment says that the buffer starts with the head of a segment whose length is not yet set.
	inSegment bool
}

func newStream(out io.Writer) stream {
	buffer := append(make(record, 0, bufferSize), "JAVA PROFILE 1.0.2\x00"...)
	return stream{out: out, buffer: buffer.u4(idSize).id(id(time.Now().UnixMilli()))}
}

func (s *stream) flush() {
	if s.inSegment {
		binary.BigEndian.PutUint32(s.buffer[headSize-4:], uint32(len(s.buffer)-headSize))
	}
	if s.err == nil {
		_, s.err = s.out.Write(s.buffer)
	}
	s.buffer, s.inSegment = s.buffer[:0], false
}

func (s *stream) record(tag byte, body record) {
	if s.inSegment || len(s.buffer)+headSize+len(body) > bufferSize {
		s.flush()
	}
	s.buffer = append(s.buffer.u1(tag).u4(0).u4(len(body)), body...)
}

// makeRoom leaves a segment open that can take an item of a size.
func (s *stream) makeRoom(size int) {
	if !s.inSegment || len(s.buffer)+size > bufferSize {
		s.flush()
		s.buffer, s.inSegment = s.buffer.u1(tagSegment).u4(0).u4(0), true
	}
}

func (s *stream) item(r record) {
	s.makeRoom(len(r))
	s.buffer = append(s.buffer, r...)
}

// array writes an item whose elements come in runs. One that outgrows the buffer is a segment of its own.
func (s *stream) array(head record, length, width int, appendRun func(to record, first, count int) record) {
	if size := len(head) + length*width; headSize+size <= bufferSize {
		s.makeRoom(size)
		s.buffer = appendRun(append(s.buffer, head...), 0, length)
		return
	}
	s.flush()
	s.buffer = append(s.buffer.u1(tagSegment).u4(0).u4(len(head)+length*width), head...)
	for first, count := 0, 0; first < length && s.err == nil; first += count {
		count = min(length-first, (bufferSize-len(s.buffer))/width)
		s.buffer = appendRun(s.buffer, first, count)
		s.flush()
	}
}
