package java

import (
	"math"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Handle is the address of a slot that the collector keeps up to date. The zero Handle is null.
type Handle mem.Addr

// Null is the null reference.
const Null Handle = 0

// Ref returns what h refers to, until the next safepoint.
func (h Handle) Ref() ref.Ref {
	if h == Null {
		return ref.Null
	}
	return *mem.At[ref.Ref](mem.Addr(h))
}

// IsNull reports whether h refers to nothing.
func (h Handle) IsNull() bool { return h.Ref() == ref.Null }

// Is reports whether h and other are the same reference.
func (h Handle) Is(other Handle) bool { return h.Ref() == other.Ref() }

// Value returns h as an argument or a result.
func (h Handle) Value() Value { return Value{uint64(h), true} }

// NewHandle returns a handle for r.
func (e *Env) NewHandle(r ref.Ref) Handle {
	if r == ref.Null {
		return Null
	}
	return Handle(mem.AddrOf(e.NewSlot(r)))
}

// Scoped runs f and ends the handles that it makes.
func (e *Env) Scoped(f func()) {
	mark := e.Mark()
	f()
	e.Release(mark)
}

// Global is a handle that every thread may use, until it is freed.
type Global struct{ Handle }

// NewGlobal returns a lasting handle for what h refers to.
func (e *Env) NewGlobal(h Handle) Global { return Global{Handle(e.newRoot(0, h))} }

// FreeGlobal ends g.
func (e *Env) FreeGlobal(g Global) { e.Collector.FreeRoot(mem.Addr(g.Handle)) }

// RootFor returns a root slot that keeps what h refers to for as long as c is loaded.
func (e *Env) RootFor(c *class.Class, h Handle) mem.Addr { return e.newRoot(c.Group(), h) }

// Value is an argument or a result of any type.
type Value struct {
	bits     uint64
	isHandle bool
}

// Void is the result of a method that has none.
var Void Value

// Bits returns a primitive from the bits that a frame slot holds.
func Bits(bits uint64) Value { return Value{bits: bits} }

// Int returns an int, or a byte, char or short.
func Int[T ~int | ~int8 | ~int16 | ~uint16 | ~int32 | ~uint32](v T) Value {
	return Value{bits: uint64(int32(v))}
}

// Long returns a long.
func Long[T mem.Integer](v T) Value { return Value{bits: uint64(v)} }

// Float returns a float.
func Float(v float32) Value { return Value{bits: uint64(math.Float32bits(v))} }

// Double returns a double.
func Double(v float64) Value { return Value{bits: math.Float64bits(v)} }

// Bool returns a boolean.
func Bool(v bool) Value {
	if v {
		return Value{bits: 1}
	}
	return Value{}
}

// Bits returns v as a frame slot holds it; for a reference, until the next safepoint.
func (v Value) Bits() uint64 {
	if v.isHandle {
		return uint64(v.Object().Ref())
	}
	return v.bits
}

// Int returns the int, byte, char or short in v.
func (v Value) Int() int32 { return int32(v.bits) }

// Long returns the long in v.
func (v Value) Long() int64 { return int64(v.bits) }

// Float returns the float in v.
func (v Value) Float() float32 { return math.Float32frombits(uint32(v.bits)) }

// Double returns the double in v.
func (v Value) Double() float64 { return math.Float64frombits(v.bits) }

// Bool returns the boolean in v.
func (v Value) Bool() bool { return uint32(v.bits) != 0 }

// Object returns the reference in v.
func (v Value) Object() Handle { return Handle(v.bits) }

// ValueOf returns the bits of a frame slot as a Value of a kind.
func (e *Env) ValueOf(kind classfile.Kind, bits uint64) Value {
	if kind == classfile.Reference {
		return e.NewHandle(ref.Ref(bits)).Value()
	}
	return Bits(bits)
}

// LoadPrimitive reads a primitive from memory, as a frame slot holds it.
func LoadPrimitive(at mem.Addr, kind classfile.Kind) uint64 {
	switch kind {
	case classfile.Int, classfile.Float:
		return uint64(*mem.At[int32](at))
	case classfile.Boolean, classfile.Byte:
		return uint64(*mem.At[int8](at))
	case classfile.Char:
		return uint64(*mem.At[uint16](at))
	case classfile.Short:
		return uint64(*mem.At[int16](at))
	}
	return *mem.At[uint64](at)
}

// StorePrimitive writes a primitive to memory.
func StorePrimitive(at mem.Addr, kind classfile.Kind, bits uint64) {
	switch kind {
	case classfile.Int, classfile.Float:
		*mem.At[uint32](at) = uint32(bits)
	case classfile.Boolean:
		*mem.At[uint8](at) = uint8(bits & 1)
	case classfile.Byte:
		*mem.At[uint8](at) = uint8(bits)
	case classfile.Char, classfile.Short:
		*mem.At[uint16](at) = uint16(bits)
	default:
		*mem.At[uint64](at) = bits
	}
}
