package heap

import (
	"github.com/tare-vm/tare/internal/mem"
)

// Header is the first four bytes of an object.
//
//	31                      7 6   4 3    2    1       0
//	[ class index           ][ age ][ hash ][ parked ][ locked ]
//
// Class records are 128-byte aligned, so masking the low bits leaves the record's offset in the
// class space. Running threads change a header only with atomic operations.
type Header uint32

// The parts of a Header.
const (
	Locked Header = 1 << 0 // some thread has the object on its lock stack
	Parked Header = 1 << 1 // a thread sleeps until the lock is free

	HashAsked  Header = 1 << 2 // the identity hash has been handed out
	HashStored Header = 1 << 3 // the object has moved since, and carries its hash

	AgeShift        = 4
	AgeMask  Header = 7 << AgeShift

	ClassMask = ^Header(ClassAlignment - 1)
)

// The class space has four quarters, so that two bits of a class index, and so of a header, tell
// generated code which objects need more than the ordinary.
const (
	// ValueBit marks an instance of a value class.
	ValueBit Header = 1 << 29
	// ContainerBit marks an array or an instance that has flat or null-restricted containers.
	ContainerBit Header = 1 << 28

	ClassSpaceSize = 1 << 30
)

// ClassIndex is the offset of a class record in the class space. Zero names no class.
type ClassIndex uint32

// Fixed places in class records and objects.
const (
	ClassAlignment mem.Offset = 128
	HeaderSize     mem.Offset = 4
	LengthOffset   mem.Offset = 4
	ElementsOffset mem.Offset = 8
)

// Class returns the class that h names.
func (h Header) Class() ClassIndex { return ClassIndex(h & ClassMask) }

// HeaderAt returns the header of the object at a.
func HeaderAt(a mem.Addr) Header { return *mem.At[Header](a) }

// LengthAt returns the length of the array at a.
func LengthAt(a mem.Addr) int32 { return *mem.At[int32](a.Plus(LengthOffset)) }
