package compiled

import (
	"encoding/binary"
	"iter"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// An exit site is a place where a compiled frame can turn into an interpreted one, just before an
// instruction. Its locals are in memory already, and so is the bottom of its operand stack; the site
// says where the top operands are. Sites are encoded in rising order, each as
//
//	uvarint  distance from the last site; 0 ends the list
//	varint   difference from the last site's bci
//	byte     reason << 5 | number of operands
//	         the operands, deepest first

// Reason says why code leaves at a site.
type Reason uint8

// The reasons.
const (
	// Rare is a case that the code leaves to the interpreter, such as a full buffer or a failed check.
	Rare Reason = iota
	// Unlinked is an instruction that could not be compiled yet.
	Unlinked
	// LoopHead is a poll, or a count that says the loop is hot.
	LoopHead
	// Trap is an access that faults on null.
	Trap
)

func (r Reason) String() string { return [...]string{"rare", "unlinked", "poll", "null check"}[r] }

// MaxOperands is the most operands that a site can describe.
const MaxOperands = 1<<reasonShift - 1

const reasonShift = 5

// Place is the kind of place that holds an operand.
type Place uint8

// The places.
const (
	OnStack    Place = iota // where the interpreter has it
	Filler                  // nowhere: it is the unused half of a long or a double
	Constant                // in Bits
	InSlot                  // in the frame slot that Bits numbers
	InRegister              // in the general register that Bits numbers
	InFloat                 // in the vector register that Bits numbers
	Split                   // in a frame buffer: Bits is a SplitValue
)

// Location says where an operand is.
type Location struct {
	Place Place
	Bits  int64
}

// SplitValue is a value whose fields are in a frame buffer that has no header.
type SplitValue struct {
	Class heap.ClassIndex
	// Name is the same for the operands that are one value.
	Name   uint16
	Buffer uint8
	// Blank says that it has not been constructed, so the buffer does not count.
	Blank bool
}

const blankBuffer = 0xff

// Location returns where an operand that is v is.
func (v SplitValue) Location() Location {
	if v.Blank {
		v.Buffer = blankBuffer
	}
	return Location{Split, int64(v.Class)<<24 | int64(v.Name)<<8 | int64(v.Buffer)}
}

// SplitValue is the inverse of SplitValue.Location.
func (l Location) SplitValue() SplitValue {
	return SplitValue{heap.ClassIndex(l.Bits >> 24), uint16(l.Bits >> 8), uint8(l.Bits), uint8(l.Bits) == blankBuffer}
}

// A location is one byte if its number is small, and otherwise a byte and a varint.
const placeShift, largeBits = 5, 1<<5 - 1

// AppendState starts the state of a site: exactly that many calls of AppendLocation follow.
func AppendState(b []byte, reason Reason, operands int) []byte {
	return append(b, byte(reason)<<reasonShift|byte(operands))
}

// AppendLocation adds an operand to a state.
func AppendLocation(b []byte, l Location) []byte {
	if uint64(l.Bits) < largeBits {
		return append(b, byte(l.Place)<<placeShift|byte(l.Bits))
	}
	return binary.AppendVarint(append(b, byte(l.Place)<<placeShift|largeBits), l.Bits)
}

// AppendExit adds a site that follows last, with a state. A zero byte must end the list.
func AppendExit(b []byte, last, site Site, state []byte) []byte {
	b = binary.AppendUvarint(b, uint64(site.At-last.At))
	return append(binary.AppendVarint(b, int64(site.BCI)-int64(last.BCI)), state...)
}

// Exit is a decoded exit site.
type Exit struct {
	BCI      int
	Reason   Reason
	Operands []Location
}

// nextExit decodes the site at the start of b, which follows last, and returns the bytes after it.
func nextExit(b []byte, last Site, room *[MaxOperands]Location) (Site, Exit, []byte) {
	distance, n := binary.Uvarint(b)
	difference, m := binary.Varint(b[n:])
	site, b := Site{last.At + uint16(distance), last.BCI + uint16(difference)}, b[n+m:]
	e, b := Exit{int(site.BCI), Reason(b[0] >> reasonShift), room[:b[0]&MaxOperands]}, b[1:]
	for i := range e.Operands {
		l := &e.Operands[i]
		l.Place, l.Bits, b = Place(b[0]>>placeShift), int64(b[0]&largeBits), b[1:]
		if l.Bits == largeBits {
			l.Bits, n = binary.Varint(b)
			b = b[n:]
		}
	}
	return site, e, b
}

// Exits yields each site with its place. The operands lie in room, until the next site.
func (c *Code) Exits(room *[MaxOperands]Location) iter.Seq2[uint16, Exit] {
	return func(yield func(uint16, Exit) bool) {
		for site, b := (Site{}), c.ExitBytes(); b[0] != 0; {
			var e Exit
			if site, e, b = nextExit(b, site, room); !yield(site.At, e) {
				return
			}
		}
	}
}

// ExitAt returns the site whose call, real or made by the fault handler, returns to pc. It does
// without Exits so that room can stay on the caller's stack.
func (c *Code) ExitAt(pc mem.Addr, room *[MaxOperands]Location) (Exit, bool) {
	for site, b := (Site{}), c.ExitBytes(); b[0] != 0; {
		var e Exit
		if site, e, b = nextExit(b, site, room); c.Address(site.At) == pc {
			return e, true
		}
	}
	return Exit{}, false
}
