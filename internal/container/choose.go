package container

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Model is what a choice of format depends on besides the value and the container.
type Model struct {
	RefSize mem.Offset
	// Atomic128 says that aligned 16-byte accesses are atomic, and that objects are aligned for them.
	Atomic128 bool
	Prefer    Encoding
	// Key is the random pattern that victim and partial words are XORed with.
	Key uint64
}

// Leaf is one cell of a value's buffer.
type Leaf struct {
	Name         string // the path to it, for reports
	Offset, Size mem.Offset
	Ref          bool
	// Taken is how many small numbers mean something, where the next one is free; else it is 0.
	// It is 2 for a boolean and 1, for null, for a reference.
	Taken uint8
	// Table is set if the buffer has null or an enum constant here, for which containers hold an index.
	Table *Table
}

// Value is a value class as containers see it.
type Value struct {
	Leaves []Leaf // largest first
	Loose  bool
	// Excludes, if set, is a bit pattern that the only leaf never has.
	Excludes *uint64
}

// MaxPayload is the size of the largest value that is flattened. Copying more, and not sharing
// it, costs more than a pointer saves.
const MaxPayload = 72

// Payload returns the bytes of the leaves.
func (v *Value) Payload() (size mem.Offset) {
	for _, leaf := range v.Leaves {
		size += leaf.Size
	}
	return size
}

// Use describes a container of a value class.
type Use struct {
	// Flags holds Volatile, Final, NullRestricted and Array.
	Flags Format
	// NeverNull says that a null-restricted container cannot be read before it is written either.
	NeverNull bool
	// Consistent forbids tearing even if the class allows it.
	Consistent bool
	// InValue says that the container is a field of a value, whose leaves must compare bit by bit.
	InValue bool
	// Unguarded says that the collector can give the holder's references no special treatment.
	Unguarded bool
}

// Choose returns the format for a container. If that is not flat, why says what would change it.
func (m Model) Choose(v *Value, use Use) (f Format, why string) {
	switch size := v.Payload(); {
	case m.Prefer == EncodeBuffered:
		return use.Flags, "-XX:ContainerEncoding=buffered is set"
	case size > MaxPayload:
		return use.Flags, fmt.Sprintf("its fields take %d bytes, and at most %d are flattened; move some into an object of their own", size, MaxPayload)
	}
	c := chooser{m, v, use}
	if !use.InValue && v.hasIndexes() { // the fields of a buffer stay references
		c.value, use.Flags = v.indexed(), use.Flags|Indexed
	}
	for _, try := range c.order() {
		if f, ok := c.as(try); ok && (!use.Unguarded || !c.needsGuard(f)) {
			return f | use.Flags, ""
		}
	}
	return c.Flags, "the holder is a java.lang.ref.Reference; keep the value in another class"
}

type chooser struct {
	Model
	value *Value
	Use
}

// The candidates that no flag names.
const (
	excludedWord Encoding = "excluded" // a class asks for it
	exactWord    Encoding = "exact"    // a null byte inside would double the word, so the channel lies apart
)

// order lists the encodings to try. The defaults come from the table in docs/value-classes.md.
func (c chooser) order() []Encoding {
	if c.InValue {
		return []Encoding{EncodeStruct}
	}
	return []Encoding{c.Prefer, excludedWord, EncodeVictim, EncodeStruct, exactWord, EncodeAtomic, EncodeSeqlock}
}

func (c chooser) mayTear() bool {
	return !c.Flags.Has(Volatile) && (c.Flags.Has(Final) || c.value.Loose && !c.Consistent)
}

func (c chooser) hasRefs() bool {
	return slices.ContainsFunc(c.value.Leaves, func(l Leaf) bool { return l.Ref })
}

// slack returns a channel that takes no room, or NoChannel.
func (c chooser) slack() Format {
	for _, channel := range []Channel{Quasinull, Slack} {
		if i := slices.IndexFunc(c.value.Leaves, func(l Leaf) bool {
			return l.Ref == (channel == Quasinull) && l.Taken != 0 && ref.Ref(l.Taken) < ref.MaxQuasinull
		}); i >= 0 {
			return withChannel(channel) | Format(i)<<16
		}
	}
	return 0
}

func withChannel(c Channel) Format { return Format(c) << 4 }

// word returns the format of an atomic word that holds some bytes.
func word(size mem.Offset) Format {
	return Format(Atomic) | Format(1)<<bits.Len32(uint32(max(size, 1)-1))<<32
}

// apart returns the channel for a payload that has no room for one.
func (c chooser) apart() Format {
	switch {
	case c.NeverNull:
		return 0
	case c.Flags.Has(Array) && c.Prefer != EncodeBlocked && c.Prefer != EncodeExternal:
		return withChannel(MaskBit)
	}
	return withChannel(ExternalByte)
}

// loose returns the format of leaves that are accessed one by one.
func (c chooser) loose(consistency Consistency) Format {
	f, size := Format(consistency), c.value.Payload()
	channel := c.slack()
	pads := size > 0 && size%c.value.Leaves[0].Size != 0
	switch {
	case c.NeverNull:
	case channel != 0:
		f |= channel
	case pads && c.Flags.Has(Array) && c.Prefer == EncodeStruct:
		return f | withChannel(InternalByte)
	default:
		f |= c.apart()
	}
	if pads && c.Flags.Has(Array) && c.Prefer != EncodeStruct {
		f |= Melted
	}
	return f
}

// as returns the format of an encoding, and whether it is legal here.
func (c chooser) as(e Encoding) (Format, bool) {
	size, volatile := c.value.Payload(), c.Flags.Has(Volatile)
	fullWord := size == 8 && !c.NeverNull && !c.hasRefs() && c.slack() == 0
	switch e {
	case excludedWord:
		return word(size) | withChannel(Excluded), c.value.Excludes != nil && !c.NeverNull
	case exactWord:
		return word(size) | c.apart(), word(size).WordSize() == size && size <= 8 && c.slack() == 0 && !volatile
	case EncodeVictim:
		return word(8) | withChannel(Victim), fullWord
	case EncodePartial:
		return word(8) | withChannel(Partial), fullWord
	case EncodeStruct:
		return c.loose(Struct), c.mayTear()
	case EncodeSeqlock:
		return c.loose(Sequenced), !c.Flags.Has(Final)
	case EncodeAtomic, EncodeAtomic128:
		channel := c.slack()
		if c.NeverNull {
			channel = 0
		} else if channel == 0 {
			channel, size = withChannel(InternalByte), size+1
		}
		if e == EncodeAtomic128 {
			return word(16) | channel, c.Atomic128 && size <= 16 && !c.Flags.Has(Final)
		}
		return word(size) | channel, size <= 8
	case EncodeExternal, EncodeBlocked, EncodeMelted:
		f := c.apart()
		switch {
		case volatile || e != EncodeExternal && !c.Flags.Has(Array):
			return 0, false
		case c.mayTear():
			f |= Format(Struct)
		case size <= 8:
			return f | word(size), true
		default:
			f |= Format(Sequenced)
		}
		if e == EncodeMelted {
			f |= Melted
		}
		return f, true
	}
	return 0, false
}

// needsGuard reports whether a write of null leaves references behind, or a word may be one or not.
// A racing reader could see a null that no constructor stored if the write cleared them.
func (c chooser) needsGuard(f Format) bool {
	return f.Channel() == Partial || c.hasRefs() && (f|c.Flags).leavesPayload()
}

// leavesPayload reports whether a write of null touches only the channel.
func (f Format) leavesPayload() bool {
	switch f.Consistency() {
	case Struct:
		return f.Channel() != NoChannel && !f.Has(Final)
	case Atomic:
		return f.Channel() == ExternalByte || f.Channel() == MaskBit
	}
	return false
}
