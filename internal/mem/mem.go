// Package mem is the doorway to memory that Go does not manage: the Java heap, Java stacks,
// class records and generated code.
//
// Invariant: an Addr never keeps a Go object alive. Whoever stores the address of a Go object in
// raw memory also holds an ordinary pointer to it.
package mem

import (
	"runtime"
	"unsafe"
)

// Addr is a machine address.
type Addr uintptr

// Offset is a distance in bytes from the start of an object or a record.
type Offset uint32

// Sizes in bytes.
const (
	KiB = 1 << 10
	MiB = 1 << 20
	GiB = 1 << 30
)

// Plus returns the address that lies offset bytes after a.
func (a Addr) Plus(offset Offset) Addr { return a + Addr(offset) }

// At views the memory at a as a T.
func At[T any](a Addr) *T {
	if RaceDetector {
		notePublished(a, unsafe.Sizeof(*new(T)))
	}
	return *(**T)(unsafe.Pointer(&a))
}

// Slice views the memory at a as n values of T.
func Slice[T any](a Addr, n int) []T { return unsafe.Slice(At[T](a), n) }

// AddrOf returns the address of p, which must not point into a goroutine's stack.
func AddrOf[T any](p *T) Addr { return Addr(unsafe.Pointer(p)) }

// SizeOf returns the size of a T in bytes.
func SizeOf[T any]() Offset {
	var v T
	return Offset(unsafe.Sizeof(v))
}

// FromBits returns the low bytes of a word as a T, which has no pointers and is no larger.
func FromBits[T any](bits uint64) T { return *(*T)(unsafe.Pointer(&bits)) }

// TypeOf returns an address that tells the dynamic type of v from every other, or 0 for nil. It is
// quicker to compare than a reflect.Type.
func TypeOf(v any) Addr { return *(*Addr)(unsafe.Pointer(&v)) }

// String views b as a string without copying. The bytes must never change afterwards.
func String(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Bytes views s as bytes without copying. They must not be written.
func Bytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }

// Move copies n bytes; the ranges may overlap.
func Move(to, from Addr, n int) { copy(Slice[byte](to, n), Slice[byte](from, n)) }

// Clear zeroes n bytes.
func Clear(a Addr, n int) { clear(Slice[byte](a, n)) }

// Integer is any type that sizes and addresses are counted in.
type Integer interface {
	~int | ~int32 | ~int64 | ~uint32 | ~uint64 | ~uintptr
}

// AlignUp rounds n up to a multiple of a power of two.
func AlignUp[T Integer](n, alignment T) T { return (n + alignment - 1) &^ (alignment - 1) }

// WeaklyOrdered says that other threads can see plain loads and stores out of order, in more ways than
// a load that passes a store. They still see a load before one whose address comes from it.
const WeaklyOrdered = runtime.GOARCH != "amd64"

// MoveWords is Move for references: n is a multiple of four, and a racing reader sees no aligned word
// half written, even of eight bytes. Go promises that of its own copy only for whole, aligned pointers.
func MoveWords(to, from Addr, n int) {
	if WeaklyOrdered {
		Fence() // the objects must be seen before the references to them
	}
	if (to|from|Addr(n))&7 == 0 || runtime.GOARCH == "amd64" { // which moves nothing in less than the alignment
		Move(to, from, n)
		return
	}
	target, source := Slice[uint32](to, n/4), Slice[uint32](from, n/4)
	for i := range target {
		if to > from {
			i = len(target) - 1 - i
		}
		target[i] = source[i]
	}
}

// MoveFields is Move between the same offsets of two objects, and tears no field that another thread writes.
func MoveFields(to, from Addr, n int) {
	if runtime.GOARCH == "amd64" {
		Move(to, from, n)
		return
	}
	for end := to + Addr(n); to < end; {
		size := min(8, to&-to)
		for size > end-to {
			size /= 2
		}
		Store(to, Offset(size), Load(from, Offset(size)))
		to, from = to+size, from+size
	}
}

// Load reads 1, 2, 4 or 8 bytes in one access, and zero-extends them.
func Load(a Addr, size Offset) uint64 {
	switch size {
	case 8:
		return *At[uint64](a)
	case 4:
		return uint64(*At[uint32](a))
	case 2:
		return uint64(*At[uint16](a))
	}
	return uint64(*At[uint8](a))
}

// Store writes 1, 2, 4 or 8 bytes in one access.
func Store(a Addr, size Offset, v uint64) {
	switch size {
	case 8:
		*At[uint64](a) = v
	case 4:
		*At[uint32](a) = uint32(v)
	case 2:
		*At[uint16](a) = uint16(v)
	default:
		*At[uint8](a) = uint8(v)
	}
}
