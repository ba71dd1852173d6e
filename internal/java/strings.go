package java

import (
	"encoding/binary"
	"slices"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// text is the content of a String: Latin-1 bytes, or else little-endian UTF-16.
type text struct {
	bytes []byte
	wide  bool
}

func isASCII(b []byte) bool {
	return !slices.ContainsFunc(b, func(c byte) bool { return c >= utf8.RuneSelf })
}

// decode reads UTF-8, standard or modified. A malformed byte becomes U+FFFD.
func decode(s string) text {
	if isASCII(mem.Bytes(s)) {
		return text{bytes: mem.Bytes(s)}
	}
	units := make([]uint16, 0, len(s))
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case len(s) > 1 && s[0] == 0xc0 && s[1] == 0x80:
			units, size = append(units, 0), 2
		case len(s) > 2 && s[0] == 0xed && s[1]&0xe0 == 0xa0 && s[2]&0xc0 == 0x80:
			units, size = append(units, 0xd000|uint16(s[1]&0x3f)<<6|uint16(s[2]&0x3f)), 3
		default:
			units = utf16.AppendRune(units, r)
		}
		s = s[size:]
	}
	return textOf(units)
}

func textOf(units []uint16) text {
	t := text{wide: slices.ContainsFunc(units, func(u uint16) bool { return u > 0xff })}
	for _, unit := range units {
		if t.wide {
			t.bytes = binary.LittleEndian.AppendUint16(t.bytes, unit)
		} else {
			t.bytes = append(t.bytes, byte(unit))
		}
	}
	return t
}

func (t text) units() []uint16 {
	units := make([]uint16, 0, len(t.bytes))
	for i := 0; i < len(t.bytes); i++ {
		unit := uint16(t.bytes[i])
		if t.wide {
			i++
			unit |= uint16(t.bytes[i]) << 8
		}
		units = append(units, unit)
	}
	return units
}

// textIn views a String until the next safepoint.
func (r *Runtime) textIn(s ref.Ref) text {
	object := r.Heap.Decode(r.Heap.Body(s))
	value := r.Heap.Decode(r.Heap.Load(object.Plus(r.Known.StringValue)))
	return text{mem.Slice[byte](value.Plus(heap.ElementsOffset), int(heap.LengthAt(value))), *mem.At[bool](object.Plus(r.Known.StringCoder))}
}

func (e *Env) newString(t text) Handle {
	value := NewPrimitives(e, classfile.Byte, t.bytes)
	s := e.Allocate(e.Known.String)
	e.Heap.StoreRef(e.Address(s).Plus(e.Known.StringValue), value.Ref())
	*mem.At[bool](e.Address(s).Plus(e.Known.StringCoder)) = t.wide
	return s
}

// NewString returns a String from UTF-8, standard or modified.
func (e *Env) NewString(s string) Handle { return e.newString(decode(s)) }

// NewStringOrNull is NewString, but gives Null for "".
func (e *Env) NewStringOrNull(s string) Handle {
	if s == "" {
		return Null
	}
	return e.NewString(s)
}

// NewStringOfChars returns a String from UTF-16.
func (e *Env) NewStringOfChars(units []uint16) Handle { return e.newString(textOf(units)) }

// Chars returns a copy of a String in UTF-16.
func (e *Env) Chars(s Handle) []uint16 { return e.textIn(e.NotNull(s).Ref()).units() }

// GoString returns a String in standard UTF-8, and "" for null.
func (e *Env) GoString(s Handle) string {
	if s.IsNull() {
		return ""
	}
	t := e.textIn(s.Ref())
	if !t.wide && isASCII(t.bytes) {
		return string(t.bytes)
	}
	return string(utf16.Decode(t.units()))
}

// Symbol returns a String in the modified UTF-8 of class files, and "" for null.
func (e *Env) Symbol(s Handle) string {
	if s.IsNull() {
		return ""
	}
	t := e.textIn(s.Ref())
	if !t.wide && isASCII(t.bytes) && !slices.Contains(t.bytes, 0) {
		return string(t.bytes)
	}
	var out []byte
	for _, u := range t.units() {
		switch {
		case u != 0 && u < 0x80:
			out = append(out, byte(u))
		case u < 0x800:
			out = append(out, 0xc0|byte(u>>6), 0x80|byte(u&0x3f))
		default:
			out = append(out, 0xe0|byte(u>>12), 0x80|byte(u>>6&0x3f), 0x80|byte(u&0x3f))
		}
	}
	return mem.String(out)
}
