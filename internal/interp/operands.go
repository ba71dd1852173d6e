package interp

import (
	"encoding/binary"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// operands is the address of the top slot of an operand stack. Its methods view the slot n under
// the top; the value of a long or a double on top is at 1.
type operands mem.Addr

const (
	one operands = thread.SlotSize
	two          = 2 * one
)

func (s operands) word(n operands) *uint64    { return mem.At[uint64](mem.Addr(s + n*one)) }
func (s operands) int(n operands) *int32      { return mem.At[int32](mem.Addr(s + n*one)) }
func (s operands) long(n operands) *int64     { return mem.At[int64](mem.Addr(s + n*one)) }
func (s operands) float(n operands) *float32  { return mem.At[float32](mem.Addr(s + n*one)) }
func (s operands) double(n operands) *float64 { return mem.At[float64](mem.Addr(s + n*one)) }
func (s operands) ref(n operands) ref.Ref     { return *mem.At[ref.Ref](mem.Addr(s + n*one)) }

func (s operands) push(kind classfile.Kind, bits uint64) operands {
	*(s - one).word(0) = bits
	return s - one*operands(kind.Slots())
}

// local returns the slot of local i. Those after the arguments lie below the frame's fixed words.
func local(fp mem.Addr, first operands, i uint16) *uint64 {
	slot := mem.Addr(first) - thread.SlotSize*mem.Addr(i)
	return mem.At[uint64](slot - thread.LocalsGap&mem.Addr(int(slot-fp-thread.ArgumentsAbove)>>63))
}

// cursor is the address of an instruction. Its methods read the operand n bytes into it.
type cursor mem.Addr

func (c cursor) u8(n cursor) uint8 { return *mem.At[uint8](mem.Addr(c + n)) }

func (c cursor) u16(n cursor) uint16 {
	return binary.BigEndian.Uint16(mem.At[[2]byte](mem.Addr(c + n))[:])
}

func (c cursor) s32(n cursor) int32 {
	return int32(binary.BigEndian.Uint32(mem.At[[4]byte](mem.Addr(c + n))[:]))
}
