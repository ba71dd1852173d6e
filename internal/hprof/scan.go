package hprof

import (
	"encoding/binary"
	"errors"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// The tags of records, and of the entries in a record of the heap.
const (
	tagString      = 0x01
	tagLoadClass   = 0x02
	tagLastPlain   = 0x0e
	tagHeap        = 0x0c
	tagHeapSegment = 0x1c
	tagHeapEnd     = 0x2c

	tagClass          = 0x20
	tagInstance       = 0x21
	tagObjectArray    = 0x22
	tagPrimitiveArray = 0x23
)

// kinds has each kind at the place that is the format's number for its type.
const kinds = "  L ZCFDBSIJ"

// TypeOf returns the format's number for a kind.
func TypeOf(kind classfile.Kind) byte { return byte(strings.IndexByte(kinds, byte(kind))) }

// kindOf returns the kind for the number of a type, or 0.
func kindOf(number byte) classfile.Kind {
	if int(number) >= len(kinds) || kinds[number] == ' ' {
		return 0
	}
	return classfile.Kind(kinds[number])
}

// scanner is one pass over a dump.
type scanner struct {
	*Dump
	input
	visitor Visitor
	names   names
	recent  [recentClasses]*Class
	end     int64 // of the current record
}

func (s *scanner) id() ID { return s.IDAt(s.take(s.IDSize)) }

func (s *scanner) kind() classfile.Kind {
	number := s.u8()
	if kindOf(number) == 0 {
		s.corrupt(s.offset()-1, "%d is not the number of a type", number)
	}
	return kindOf(number)
}

func (s *scanner) header() {
	const magic = "JAVA PROFILE 1.0."
	s.inside = "the header"
	s.fill(len(magic))
	if start := string(s.buffer[:min(len(s.buffer), len(magic))]); !strings.HasPrefix(magic, start) {
		panic(stop{errors.New(`this is not an HPROF heap dump: it does not start with "JAVA PROFILE" at offset 0`)})
	}
	switch version := string(s.take(len(magic) + 2)[len(magic):]); version {
	case "1\x00", "2\x00":
	case "3\x00":
		panic(stop{errors.New("this is a heap dump of Android; hprof-conv turns it into a standard one")})
	default:
		s.corrupt(int64(len(magic)), "the version is neither 1.0.1 nor 1.0.2")
	}
	size := s.u32()
	if size != 4 && size != 8 {
		s.corrupt(s.offset()-4, "an identifier has %d bytes, and must have 4 or 8", size)
	}
	s.IDSize = int(size)
	s.skip(8) // the time
}

func (s *scanner) records() {
	hasHeap, inSegments := false, false
	for s.at < len(s.buffer) || s.fill(1) {
		switch tag := s.startRecord(); {
		case tag == tagHeap || tag == tagHeapSegment:
			if hasHeap && !inSegments {
				panic(stop{errors.New("the file holds more than one heap dump")})
			}
			hasHeap, inSegments = true, tag == tagHeapSegment
			s.heap()
		case tag == tagHeapEnd:
			inSegments = false
		case s.scanned:
		case tag == tagString:
			s.string()
		case tag == tagLoadClass:
			s.loadClass()
		}
		s.within(0)
		s.skip(s.end - s.offset())
	}
	if !hasHeap {
		s.truncated(s.offset(), "it ends before the heap starts")
	} else if inSegments {
		s.truncated(s.offset(), "it ends before the record that closes the heap")
	}
}

func (s *scanner) startRecord() (tag uint8) {
	s.inside, s.insideFrom = "the record", s.offset()
	if tag = s.u8(); (tag == 0 || tag > tagLastPlain) && tag != tagHeapSegment && tag != tagHeapEnd {
		s.corrupt(s.insideFrom, "%#02x is not the tag of a record", tag)
	}
	length := binary.BigEndian.Uint32(s.take(8)[4:]) // after the time
	s.end = s.offset() + int64(length)
	return tag
}

// within checks that n more bytes are part of the current record.
func (s *scanner) within(n int64) {
	if s.offset()+n > s.end {
		s.overrun()
	}
}

func (s *scanner) overrun() {
	s.corrupt(s.insideFrom, "%s runs past the end of its record, at offset %d", s.inside, s.end)
}

func (s *scanner) heap() {
	s.inside = "the heap entry"
	for s.offset() < s.end {
		s.insideFrom = s.offset()
		switch tag := s.u8(); tag {
		case tagInstance:
			s.instance()
		case tagObjectArray:
			s.objectArray()
		case tagPrimitiveArray:
			head := s.take(s.IDSize + 8)
			object, length := s.IDAt(head), binary.BigEndian.Uint32(head[s.IDSize+4:])
			kind := s.kind()
			if kind == classfile.Reference {
				s.corrupt(s.offset()-1, "an array of primitives has references")
			}
			size := int64(length) * int64(kind.Size())
			s.within(size)
			s.skip(size)
			s.visitor.PrimitiveArray(object, kind, length)
		case tagClass:
			s.classDump()
		default:
			s.root(RootKind(tag))
		}
		if s.IDSize == 8 && s.offset() < s.end {
			s.usualObjects()
		}
	}
}

func (s *scanner) instance() {
	head := s.take(2*s.IDSize + 8)
	object, class := s.IDAt(head), s.class(s.IDAt(head[s.IDSize+4:]))
	size := int(binary.BigEndian.Uint32(head[2*s.IDSize+4:]))
	if size != class.bodySize {
		switch {
		case class.bodySize >= 0:
			s.corrupt(s.insideFrom, "an instance of %s has %d bytes, and the one before had %d", class.label(), size, class.bodySize)
		case size > MaxInstanceSize:
			s.corrupt(s.insideFrom, "an instance has %d bytes, and the limit is %d", size, MaxInstanceSize)
		}
		class.bodySize, class.firstUse = size, s.insideFrom
		s.dropNames()
	}
	s.within(int64(size))
	s.visitor.Instance(object, class, s.take(size))
}

// usualObjects goes on for as long as the buffer has whole objects that are sound and of known classes. Most of a dump is read here.
func (s *scanner) usualObjects() {
	const (
		objectAt, classAt, sizeAt, bodyAt  = 1, 13, 21, 25
		lengthAt, arrayClassAt             = 13, 17
		elementTypeAt, primitiveElementsAt = 17, 18
	)
	data, at := s.buffer[:min(int64(len(s.buffer)), s.end-s.start)], s.at
	for len(data)-at >= bodyAt {
		head := (*[bodyAt]byte)(data[at:])
		object, room := ID(binary.BigEndian.Uint64(head[objectAt:])), len(data)-at
		if head[0] == tagInstance {
			id, size := ID(binary.BigEndian.Uint64(head[classAt:])), int(binary.BigEndian.Uint32(head[sizeAt:]))
			class := *s.recentClass(id)
			if class == nil || class.ID != id || size != class.bodySize || bodyAt+size > room {
				break
			}
			s.visitor.Instance(object, class, data[at+bodyAt:at+bodyAt+size])
			at += bodyAt + size
		} else if length := binary.BigEndian.Uint32(head[lengthAt:]); head[0] == tagObjectArray {
			id, size := ID(binary.BigEndian.Uint64(head[arrayClassAt:])), 8*int(length)
			class := *s.recentClass(id)
			if class == nil || class.ID != id || size > elementsSize || bodyAt+size > room {
				break
			}
			if s.visitor.ObjectArray(object, class, length) && size > 0 {
				s.visitor.Elements(data[at+bodyAt : at+bodyAt+size])
			}
			at += bodyAt + size
		} else {
			kind := kindOf(head[elementTypeAt])
			size := primitiveElementsAt + int(length)*kind.Size()
			if head[0] != tagPrimitiveArray || kind.Size() == 0 || size > room {
				break
			}
			s.visitor.PrimitiveArray(object, kind, length)
			at += size
		}
	}
	s.at = at
}

func (s *scanner) objectArray() {
	head := s.take(2*s.IDSize + 8)
	object, length, class := s.IDAt(head), binary.BigEndian.Uint32(head[s.IDSize+4:]), s.class(s.IDAt(head[s.IDSize+8:]))
	left := int64(length) * int64(s.IDSize)
	s.within(left)
	if !s.visitor.ObjectArray(object, class, length) {
		s.skip(left)
		return
	}
	for left > 0 {
		size := min(left, elementsSize)
		s.visitor.Elements(s.take(int(size)))
		left -= size
	}
}

func (s *scanner) root(kind RootKind) {
	rest := 0
	switch kind {
	case UnknownRoot, ClassRoot, MonitorRoot:
	case GlobalRoot:
		rest = s.IDSize
	case NativeRoot, BlockRoot:
		rest = 4
	case LocalRoot, FrameRoot, ThreadRoot:
		rest = 8
	default:
		s.corrupt(s.insideFrom, "%#02x is not the tag of a heap entry", uint8(kind))
	}
	s.visitor.Root(kind, s.IDAt(s.take(s.IDSize+rest)))
}
