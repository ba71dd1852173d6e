// Package container decides how a field or an array holds values, and how they are read and written.
//
// A value class is a list of leaves: the cells of its heap buffer, where values nested in it are
// flat already. A container copies those leaves into its holder. Its Format says how it keeps them
// consistent and how it says null; its places say where they melted to. From the two it derives
// programs of a few kinds of Op, which are all that the interpreter and the compilers know of it.
//
// Invariants: all-zero memory means null. Choice and layout are pure functions of their arguments.
// No safepoint falls inside a program after its Allocate.
package container

import (
	"fmt"
	"strings"

	"github.com/tare-vm/tare/internal/mem"
)

// Format is the descriptor of a container.
//
//	63    32 31        16 15     8 7        4 3            0
//	[ size ] [ null leaf ] [ flags ] [ Channel ] [ Consistency ]
//
// The size is the bytes of an atomic word. The null leaf is the one whose slack is the channel.
type Format uint64

// Consistency is how a container keeps racing reads and writes from tearing a value.
type Consistency uint8

// The kinds of consistency.
const (
	Buffered  Consistency = iota // a reference to a buffer
	Struct                       // leaf by leaf: the value may tear, or is written only once
	Atomic                       // one word of up to 16 bytes
	Sequenced                    // under a sequence lock
)

// Channel is how a flat container says null.
type Channel uint8

// The null channels.
const (
	NoChannel    Channel = iota // it is never null
	InternalByte                // a byte in padding
	ExternalByte                // a byte apart from the payload
	MaskBit                     // a bit in a word that a block of elements shares
	Slack                       // a boolean, a nested null byte or an index, stored plus one
	Quasinull                   // a reference, whose own null is stored as 1
	Victim                      // the word, less two random values that need a side table
	Partial                     // the word, less a range that is stored as pointers to buffers
	Excluded                    // the word, less a value that the class has declared illegal
)

// The flags of a Format.
const (
	Volatile Format = 1 << (8 + iota)
	Final
	NullRestricted
	// IdentityOnly is the restriction of a Reference's referent.
	IdentityOnly
	Array
	// Melted arrays have one run for each leaf in each block.
	Melted
	// Indexed containers hold enum constants as indexes.
	Indexed
)

// Consistency returns how the container avoids tearing.
func (f Format) Consistency() Consistency { return Consistency(f & 15) }

// Channel returns how the container says null.
func (f Format) Channel() Channel { return Channel(f >> 4 & 15) }

// Has reports whether any of the flags is set.
func (f Format) Has(flags Format) bool { return f&flags != 0 }

// IsFlat reports whether the container holds leaves rather than a reference.
func (f Format) IsFlat() bool { return f.Consistency() != Buffered }

// WordSize returns the bytes of an Atomic container's word.
func (f Format) WordSize() mem.Offset { return mem.Offset(f >> 32) }

// inWord reports whether the channel is a choice of bit patterns of the whole word.
func (c Channel) inWord() bool { return c >= Victim }

// Encoding is a name that -XX:ContainerEncoding takes.
type Encoding string

// The encodings.
const (
	Default         Encoding = ""
	EncodeBuffered  Encoding = "buffered"
	EncodeStruct    Encoding = "struct"
	EncodeAtomic    Encoding = "atomic"
	EncodeAtomic128 Encoding = "atomic128"
	EncodeSeqlock   Encoding = "seqlock"
	EncodeExternal  Encoding = "external"
	EncodeBlocked   Encoding = "blocked"
	EncodeMelted    Encoding = "melted"
	EncodeVictim    Encoding = "victim"
	EncodePartial   Encoding = "partial"
)

// Encodings lists the names.
func Encodings() []Encoding {
	return []Encoding{
		EncodeBuffered, EncodeStruct, EncodeAtomic, EncodeAtomic128, EncodeSeqlock,
		EncodeExternal, EncodeBlocked, EncodeMelted, EncodeVictim, EncodePartial,
	}
}

var channelNames = [...]string{
	NoChannel: "never null", InternalByte: "internal null byte", ExternalByte: "external null byte", MaskBit: "null bit mask",
	Slack: "null in boolean slack", Quasinull: "quasinull", Victim: "victim null", Partial: "partial pointer", Excluded: "null as the excluded value",
}

// String describes the format in a few words: "seqlock, quasinull, melted".
func (f Format) String() string {
	words := []string{"buffered"}
	switch c := f.Consistency(); {
	case c == Struct && f.Has(Final):
		words[0] = "final struct"
	case c == Struct:
		words[0] = "struct"
	case c == Atomic:
		words[0] = fmt.Sprint("atomic", 8*f.WordSize())
	case c == Sequenced:
		words[0] = "seqlock"
	}
	if f.Has(Indexed) && f.Channel() == Slack {
		words = append(words, "null in slack")
	} else if f.IsFlat() {
		words = append(words, channelNames[f.Channel()])
	}
	if f.Has(Indexed) {
		words = append(words, "enum indexes")
	}
	switch {
	case f.Has(Melted):
		words = append(words, "melted")
	case f.isBlocked():
		words = append(words, "blocked")
	}
	if f.Has(Volatile) {
		words = append(words, "volatile")
	}
	if f.Has(NullRestricted) {
		words = append(words, "null-restricted")
	}
	return strings.Join(words, ", ")
}

func (f Format) isBlocked() bool {
	return f.Has(Array) && (f.Has(Melted) || f.Consistency() == Sequenced || f.Channel() == ExternalByte || f.Channel() == MaskBit)
}

// NullLeaf returns the leaf whose slack is the channel. Where the whole word is, that is the first.
func (f Format) NullLeaf() int { return int(uint16(f >> 16)) }
