// Package ref owns the encoding of references. Nothing else knows which bits mean what.
//
// A reference is null, the scaled address of an object, or an immediate: a box whose value rides in
// the reference. Immediates have the top bit set, and decode to addresses that are never mapped, so
// an unchecked load through one traps as a load through null does.
//
//	narrow (32 bits)                          wide (64 bits)
//	0    address - base >> shift              0    address
//	11   Integer, 30 bits                     11   Double, 9 exponent bits (1e-77 to 1e77)
//	1011 Long, 28 bits                        1011 Long, 60 bits
//	1010 Double, its top 28 bits
//	1001 Float, its top 28 bits
//	1000 kkkk, then 24 bits                   1000 kkkk, 24 zero bits, then 32 bits
//	     Boolean, Byte, Character, Short           the same, Integer, Float, and the top half of
//	                                               any other Double whose low half is zero
//
// kkkk is the Box. In both widths the top byte alone decides the class, and the spare ones go to
// small value classes.
//
// Invariant: a box has at most one immediate form, so comparing references compares values.
package ref

import (
	"math"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/mem"
)

// Ref is an encoded reference as frames, handles and root slots hold it: a narrow one is zero-extended.
type Ref uint64

// Null is the null reference in every mode.
const Null Ref = 0

// MaxQuasinull is the greatest of the small numbers that stand for nulls inside flat containers.
// None of them decodes to an address in the heap.
const MaxQuasinull Ref = 255

// Encoding says how one VM's references map to addresses.
type Encoding struct {
	Base   mem.Addr
	Shift  uint8
	Narrow bool
	floor  Ref // the least immediate
}

// NewEncoding returns an encoding. A wide one has no base and no shift.
func NewEncoding(narrow bool, base mem.Addr, shift uint8, immediates bool) Encoding {
	e := Encoding{Base: base, Shift: shift, Narrow: narrow, floor: math.MaxUint64}
	if immediates {
		e.floor = 1 << (8*e.Size() - 1)
	}
	return e
}

// Size returns the bytes that a reference takes in an object.
func (e *Encoding) Size() mem.Offset {
	if e.Narrow {
		return 4
	}
	return 8
}

// HasImmediates reports whether the top half of the references holds immediates.
func (e *Encoding) HasImmediates() bool { return e.floor != math.MaxUint64 }

// IsImmediate reports whether r carries its value.
func (e *Encoding) IsImmediate(r Ref) bool { return r >= e.floor }

// IsObject reports whether r points into the heap: it is neither null nor an immediate.
func (e *Encoding) IsObject(r Ref) bool { return r-1 < e.floor-1 }

// Decode returns the address of the object r.
func (e *Encoding) Decode(r Ref) mem.Addr { return e.Base + mem.Addr(r)<<(e.Shift&63) }

// Encode returns the reference to the object at a.
func (e *Encoding) Encode(a mem.Addr) Ref { return Ref((a - e.Base) >> (e.Shift & 63)) }

// Load reads the reference in a field or an array element.
func (e *Encoding) Load(slot mem.Addr) Ref {
	if e.Narrow {
		return Ref(*mem.At[uint32](slot))
	}
	return *mem.At[Ref](slot)
}

// Store writes a reference with no barrier for the collector. Whoever reads it, even in a race, sees
// the header and the final fields of the object: earlier stores come first on every processor.
func (e *Encoding) Store(slot mem.Addr, r Ref) {
	if mem.WeaklyOrdered {
		if e.Narrow {
			atomic.StoreUint32(mem.At[uint32](slot), uint32(r))
		} else {
			atomic.StoreUint64(mem.At[uint64](slot), uint64(r))
		}
	} else if e.Narrow {
		*mem.At[uint32](slot) = uint32(r)
	} else {
		*mem.At[Ref](slot) = r
	}
}

// CompareAndSwap atomically replaces a reference, with no barrier.
func (e *Encoding) CompareAndSwap(slot mem.Addr, expected, r Ref) bool {
	if e.Narrow {
		return atomic.CompareAndSwapUint32(mem.At[uint32](slot), uint32(expected), uint32(r))
	}
	return atomic.CompareAndSwapUint64(mem.At[uint64](slot), uint64(expected), uint64(r))
}
