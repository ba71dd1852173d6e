package ref

import "math/bits"

// Box names one of the eight box classes.
type Box uint8

// The boxes. NoBox is the zero value.
const (
	NoBox Box = iota
	Boolean
	Byte
	Character
	Short
	Integer
	Long
	Float
	Double
	BoxCount
)

// Tags and payload widths, for the compilers. The package comment draws them.
const (
	NarrowIntegerTag  = 0b11 << 30
	NarrowIntegerBits = 30
	NarrowLongTag     = 0b1011 << 28
	NarrowDoubleTag   = 0b1010 << 28
	NarrowFloatTag    = 0b1001 << 28
	NarrowPayloadBits = 28

	WideDoubleTag = 0b11 << 62
	// WideDoubleBias is taken from a double whose sign has been rotated to the lowest bit.
	WideDoubleBias = 767 << 53
	WideLongTag    = 0b1011 << 60
	WideLongBits   = 60

	smallTopByte = 0x80
)

// SmallTag returns the tag of a box whose payload is the low bits of the reference, zero-extended.
func (e *Encoding) SmallTag(box Box) Ref { return Ref(smallTopByte|box) << e.TopByteShift() }

// TopByteShift is the shift that leaves the byte which decides an immediate's class.
func (e *Encoding) TopByteShift() uint { return uint(8*e.Size() - 8) }

// BoxOf returns the class of the immediate r.
func (e *Encoding) BoxOf(r Ref) Box { return e.BoxOfTopByte(uint8(r >> e.TopByteShift())) }

// BoxOfTopByte returns the class of the immediates that start with top, or NoBox if there are none.
func (e *Encoding) BoxOfTopByte(top uint8) Box {
	switch {
	case top >= 0xc0 && e.Narrow:
		return Integer
	case top >= 0xc0:
		return Double
	case top >= 0xb0:
		return Long
	case top >= 0xa0 && e.Narrow:
		return Double
	case top >= 0x90 && e.Narrow:
		return Float
	case top > smallTopByte && (top < smallTopByte+uint8(Integer) || !e.Narrow && top < smallTopByte+uint8(BoxCount)):
		return Box(top - smallTopByte)
	}
	return NoBox
}

// Immediate returns the immediate for a value, if it has one. The value is as a frame slot holds
// it: raw bits for floating point, and only the low half counts unless it is a long or a double.
func (e *Encoding) Immediate(box Box, value uint64) (Ref, bool) {
	if !e.HasImmediates() {
		return Null, false
	}
	switch box {
	case Boolean:
		return e.SmallTag(box) | Ref(min(uint32(value), 1)), true
	case Byte:
		return e.SmallTag(box) | Ref(uint8(value)), true
	case Character, Short:
		return e.SmallTag(box) | Ref(uint16(value)), true
	}
	if e.Narrow {
		return narrowImmediate(box, value)
	}
	switch box {
	case Long:
		return packSigned(WideLongTag, int64(value), WideLongBits)
	case Double:
		if biased := bits.RotateLeft64(value, 1) - WideDoubleBias; biased&WideDoubleTag == 0 {
			return Ref(WideDoubleTag | biased), true
		}
		return e.SmallTag(box) | Ref(value>>32), uint32(value) == 0
	}
	return e.SmallTag(box) | Ref(uint32(value)), true
}

func narrowImmediate(box Box, value uint64) (Ref, bool) {
	switch box {
	case Integer:
		return packSigned(NarrowIntegerTag, int64(int32(value)), NarrowIntegerBits)
	case Long:
		return packSigned(NarrowLongTag, int64(value), NarrowPayloadBits)
	case Float:
		return NarrowFloatTag | Ref(uint32(value)>>(32-NarrowPayloadBits)), uint32(value)<<NarrowPayloadBits == 0
	}
	return NarrowDoubleTag | Ref(value>>(64-NarrowPayloadBits)), value<<NarrowPayloadBits == 0
}

func packSigned(tag Ref, value int64, width uint) (Ref, bool) {
	return tag | Ref(value)&(1<<width-1), signExtend(Ref(value), width) == uint64(value)
}

func signExtend(r Ref, width uint) uint64 { return uint64(int64(r) << (64 - width) >> (64 - width)) }

// Value returns the value of the immediate r, whose class is box, as a frame slot holds it.
func (e *Encoding) Value(box Box, r Ref) uint64 {
	switch box {
	case Boolean, Character:
		return uint64(uint16(r))
	case Byte:
		return signExtend(r, 8)
	case Short:
		return signExtend(r, 16)
	}
	if e.Narrow {
		return narrowValue(box, r)
	}
	switch {
	case box == Integer:
		return signExtend(r, 32)
	case box == Long:
		return signExtend(r, WideLongBits)
	case box == Float:
		return uint64(uint32(r))
	case r >= WideDoubleTag:
		return bits.RotateLeft64(uint64(r)-WideDoubleTag+WideDoubleBias, -1)
	}
	return uint64(r) << 32
}

func narrowValue(box Box, r Ref) uint64 {
	switch box {
	case Integer:
		return signExtend(r, NarrowIntegerBits)
	case Long:
		return signExtend(r, NarrowPayloadBits)
	case Float:
		return uint64(uint32(r) << (32 - NarrowPayloadBits))
	}
	return uint64(r) << (64 - NarrowPayloadBits)
}
