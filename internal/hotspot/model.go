// Package hotspot works out where HotSpot would put the fields of a class, and how large its objects would be.
//
// Invariant: a layout is a pure function of the class files and the Model. Tests hold the 64-bit
// models to the offsets that the installed JVMs report.
package hotspot

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
)

// The names of the models.
const (
	Default      = "hotspot"
	Compact      = "hotspot-compact"
	Uncompressed = "hotspot-uncompressed"
	Bits32       = "hotspot-32"
)

// Names lists the models, from the largest objects to the smallest.
func Names() []string { return []string{Uncompressed, Default, Compact, Bits32} }

// The releases that changed a rule.
const (
	// firstWithLooseArrays aligns the elements of an array to their own size, not to a word.
	firstWithLooseArrays = 23
	// firstWithJoinedReferences puts references first where those of the superclass come last.
	firstWithJoinedReferences = 25
)

// Model is one configuration of HotSpot.
type Model struct {
	Name    string
	Release int
	// The sizes of a machine word, of the class pointer after the mark word, and of a reference.
	// ClassSize is 0 where the class is part of the mark word.
	WordSize, ClassSize, RefSize mem.Offset
	Alignment                    mem.Offset
	// Padding is what sets @Contended fields apart.
	Padding mem.Offset
	// Contended says that the annotation counts, and ContendedAnywhere that it does outside the JDK too.
	Contended, ContendedAnywhere bool
}

// NewModel returns the model with a name, as those of the flags that HotSpot knows would change it.
func NewModel(name string, release int, o *options.Options) (Model, error) {
	m := Model{Name: name, Release: release, WordSize: 8, ClassSize: 4, RefSize: 4, Alignment: mem.Offset(o.Alignment), Padding: 128}
	if !o.CompressedOops || o.MaxHeap >= uint64(o.Alignment)<<32 {
		m.RefSize = 8
	}
	switch name {
	case Default:
		if isOn(o, "UseCompactObjectHeaders", false) {
			m.ClassSize = 0
		}
		if !isOn(o, "UseCompressedClassPointers", true) {
			m.ClassSize = 8
		}
	case Compact:
		m.ClassSize = 0
	case Uncompressed:
		m.ClassSize, m.RefSize = 8, 8
	case Bits32:
		m.WordSize, m.RefSize = 4, 4
	default:
		return m, fmt.Errorf("there is no model %q; the models are tare, %s", name, strings.Join(Names(), ", "))
	}
	m.Contended, m.ContendedAnywhere = isOn(o, "EnableContended", true), !isOn(o, "RestrictContended", true)
	for _, flag := range o.InputArguments {
		if width, ok := strings.CutPrefix(flag, "-XX:ContendedPaddingWidth="); ok {
			n, err := strconv.ParseUint(width, 0, 16)
			if m.Padding = mem.Offset(n); err != nil || n%8 != 0 || n > 8192 {
				return m, fmt.Errorf("%s must be a multiple of 8, up to 8192", flag)
			}
		}
	}
	return m, nil
}

// isOn reads a flag that Tare accepts and ignores.
func isOn(o *options.Options, name string, on bool) bool {
	for _, flag := range o.InputArguments {
		if flag == "-XX:+"+name || flag == "-XX:-"+name {
			on = flag[len("-XX:")] == '+'
		}
	}
	return on
}

// HeaderSize returns the bytes before the first field, or before the length of an array.
func (m *Model) HeaderSize() mem.Offset { return m.WordSize + m.ClassSize }

// SizeOf returns the bytes that a value takes in an object.
func (m *Model) SizeOf(kind classfile.Kind) mem.Offset {
	if kind == classfile.Reference {
		return m.RefSize
	}
	return mem.Offset(kind.Size())
}

// ElementsOffset returns where the elements of an array start.
func (m *Model) ElementsOffset(kind classfile.Kind) mem.Offset {
	alignment := m.SizeOf(kind)
	if m.Release < firstWithLooseArrays && m.ClassSize != 0 {
		alignment = max(alignment, m.WordSize)
	}
	return mem.AlignUp(m.HeaderSize()+4, alignment)
}

// ArraySize returns the bytes of an array.
func (m *Model) ArraySize(kind classfile.Kind, length uint32) uint64 {
	return mem.AlignUp(uint64(m.ElementsOffset(kind))+uint64(length)*uint64(m.SizeOf(kind)), uint64(m.Alignment))
}
