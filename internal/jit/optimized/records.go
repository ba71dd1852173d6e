package optimized

import (
	"encoding/binary"
	"iter"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Records are rows of variable-length numbers. Equal records of frames are shared.
//
//	site    its top frame | references | origin | objects
//	frame   distance to its caller | method | bci | mode and result slots | lock, locals and operands
//	object  class | length | is it a box | present | existing | offset, kind and place of each field

// LocationKind is the kind of place that holds a value.
type LocationKind uint8

// The kinds of location, and what their Number is.
const (
	Dead          LocationKind = iota
	InSlot                     // words from fp
	RefInSlot                  // words from fp
	InRegister                 // its number
	RefInRegister              // its number
	Constant                   // the bits
	InRoot                     // the distance of the root slot from the class space
	Virtual                    // the place of the Object in the site's list
)

func (k LocationKind) isSigned() bool { return k == InSlot || k == RefInSlot || k == Constant }

// Location says where a value is.
type Location struct {
	Kind   LocationKind
	Number int64
}

// Mode says how far a frame has come with its instruction.
type Mode uint8

// The modes.
const (
	Before   Mode = iota
	Calling       // the arguments have left the operand stack
	Throwing      // its only operand is an exception that needs a handler
	Locking       // a synchronized method has yet to take its lock
)

// Point is an instruction of a method.
type Point struct {
	Method class.MethodIndex
	BCI    int
}

// Frame is an interpreted frame that optimized code stands for.
type Frame struct {
	Point
	Mode        Mode
	ResultSlots uint8
	// Values holds the locked object of a synchronized method, the locals, and the operands.
	Values []Location
}

// Object is an object that optimized code has not made. It refers only to those before it.
type Object struct {
	Class  heap.ClassIndex
	Length int32
	// Box says that the object is what valueOf gives for its field.
	Box bool
	// Unless Present is nonzero it is null, and if Existing is not null it is that.
	Present, Existing Location
	Fields            []Field
}

// Field is a part of an Object. At LockCount it is how often the object is locked.
type Field struct {
	Offset mem.Offset
	Kind   classfile.Kind
	Location
}

// LockCount is the offset of no field.
const LockCount = 0

// Scope is the record of a frame. The zero Scope is none.
type Scope mem.Addr

type reader mem.Addr

func (r *reader) number() (n uint64) {
	for shift := 0; ; shift += 7 {
		b := *mem.At[byte](mem.Addr(*r))
		*r++
		if n |= uint64(b&0x7f) << shift; b < 0x80 {
			return n
		}
	}
}

const kindBits = 3

func (r *reader) location() Location {
	n := r.number()
	l := Location{Kind: LocationKind(n & (1<<kindBits - 1))}
	if n >>= kindBits; l.Kind == Constant && n == 0 {
		n = r.number()
	} else if l.Kind == Constant {
		n--
	}
	if l.Number = int64(n); l.Kind.isSigned() {
		l.Number = int64(n>>1) ^ -int64(n&1)
	}
	return l
}

func appendLocation(b []byte, l Location) []byte {
	n := uint64(l.Number)
	if l.Kind.isSigned() {
		n = uint64(l.Number<<1 ^ l.Number>>63)
	}
	if l.Kind == Constant {
		if n >= 1<<32 {
			return binary.AppendUvarint(append(b, byte(Constant)), n)
		}
		n++
	}
	return binary.AppendUvarint(b, n<<kindBits|uint64(l.Kind))
}

const methodUnit = class.MethodIndex(mem.WordAlignment)

func (r *reader) point() Point {
	return Point{class.MethodIndex(r.number()) * methodUnit, int(r.number())}
}

func appendNumbers(b []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return b
}

func appendPoint(b []byte, p Point) []byte {
	return appendNumbers(b, uint64(p.Method/methodUnit), uint64(p.BCI))
}

// Decode returns where the frame of s stands, and the scope of its caller.
func (s Scope) Decode() (Point, Scope) {
	r := reader(s)
	return s.head(&r)
}

func (s Scope) head(r *reader) (Point, Scope) {
	var caller Scope
	if distance := r.number(); distance != 0 {
		caller = s - Scope(distance)
	}
	return r.point(), caller
}

func (p Place) open() (r reader, top Scope) {
	r = reader(p.records() + mem.Addr(p.record))
	if at := r.number(); at != 0 {
		top = Scope(p.records() + mem.Addr(at-1))
	}
	return r, top
}

// Scope returns the innermost frame at p.
func (p Place) Scope() Scope {
	_, top := p.open()
	return top
}

// Refs yields the places that hold references.
func (p Place) Refs() iter.Seq[Location] {
	return func(yield func(Location) bool) {
		r, _ := p.open()
		for n := r.number(); n > 0 && yield(r.location()); n-- {
		}
	}
}

// Snapshot is all that a site says of its frames. Its memory is reused.
type Snapshot struct {
	// Origin is the instruction that answers for a failure here.
	Origin  Point
	Frames  []Frame // the innermost first
	Objects []Object

	values []Location
	fields []Field
}

// Read fills s from a site.
func (s *Snapshot) Read(p Place) {
	r, scope := p.open()
	for n := r.number(); n > 0; n-- {
		r.location()
	}
	s.Origin, s.Frames, s.Objects, s.values, s.fields = r.point(), s.Frames[:0], s.Objects[:0], s.values[:0], s.fields[:0]
	for n := r.number(); n > 0; n-- {
		o := Object{Class: heap.ClassIndex(r.number()), Length: int32(r.number()), Box: r.number() != 0, Present: r.location(), Existing: r.location()}
		start := len(s.fields)
		for n := r.number(); n > 0; n-- {
			s.fields = append(s.fields, Field{mem.Offset(r.number()), classfile.Kind(r.number()), r.location()})
		}
		o.Fields = s.fields[start:]
		s.Objects = append(s.Objects, o)
	}
	for scope != 0 {
		var f Frame
		r = reader(scope)
		f.Point, scope = scope.head(&r)
		mode, start := r.number(), len(s.values)
		for n := r.number(); n > 0; n-- {
			s.values = append(s.values, r.location())
		}
		f.Mode, f.ResultSlots, f.Values = Mode(mode>>2), uint8(mode&3), s.values[start:]
		s.Frames = append(s.Frames, f)
	}
}
