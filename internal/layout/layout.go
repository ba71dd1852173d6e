// Package layout decides where the fields of an instance lie. It is a pure function of their sizes.
//
// Invariants: a field is aligned to its size, a subclass keeps its superclass's offsets, and no
// field is put at the end while a gap could hold it.
package layout

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/tare-vm/tare/internal/mem"
)

const headerSize mem.Offset = 4

// Field is what layout needs to know about a field. Size is 1, 2, 4, 8 or 16.
type Field struct {
	Size mem.Offset
	Ref  bool
}

// Instance is the layout of a class's instances, inherited fields included.
type Instance struct {
	// End is the first byte after the last field.
	End mem.Offset
	// Gaps[i] is the offset of an unused, aligned block of 1<<i bytes before End, or 0. Taking the
	// smallest gap that fits never leaves two of one size.
	Gaps [4]mem.Offset
	// Refs holds the offsets of the references in ascending order. It may be shared: do not change it.
	Refs []mem.Offset
}

// Root returns the layout of a class with no fields.
func Root() Instance { return Instance{End: headerSize} }

// SpareWord returns the offset of four aligned bytes that no field uses: a gap, or else the end.
func (l *Instance) SpareWord() mem.Offset {
	return cmp.Or(l.Gaps[2], l.Gaps[3], mem.AlignUp(l.End, 4))
}

// Largest first packs tightest. References go last where the smaller fields fill the gaps as well.
var (
	tightest = []Field{{16, false}, {8, false}, {8, true}, {4, false}, {4, true}, {2, false}, {1, false}}
	refsLast = []Field{{16, false}, {8, false}, {4, false}, {2, false}, {1, false}, {8, true}, {4, true}}
)

// Extend lays out a subclass of super, and returns the offset of each of its own fields.
func Extend(super Instance, fields []Field) (Instance, []mem.Offset) {
	offsets := make([]mem.Offset, len(fields))
	l := super.with(fields, tightest, offsets)
	if !refsAdjoin(fields, offsets) {
		if other := super.with(fields, refsLast, offsets); other.End <= l.End {
			l = other
		} else {
			super.with(fields, tightest, offsets)
		}
	}
	refs := 0
	for _, f := range fields {
		if f.Ref {
			refs++
		}
	}
	if refs > 0 {
		l.Refs = append(make([]mem.Offset, 0, len(super.Refs)+refs), super.Refs...)
		for i, f := range fields {
			if f.Ref {
				l.Refs = append(l.Refs, offsets[i])
			}
		}
		slices.Sort(l.Refs)
	}
	return l, offsets
}

// with places the fields, one sort after another.
func (l Instance) with(fields, order []Field, offsets []mem.Offset) Instance {
	for _, sort := range order {
		for i, f := range fields {
			if f == sort {
				offsets[i] = l.place(f.Size)
			}
		}
	}
	return l
}

func (l *Instance) place(size mem.Offset) mem.Offset {
	log := bits.TrailingZeros32(uint32(size))
	for i := log; i < len(l.Gaps); i++ {
		if at := l.Gaps[i]; at != 0 {
			l.Gaps[i] = 0
			for rest := log; rest < i; rest++ {
				l.Gaps[rest] = at + 1<<rest
			}
			return at
		}
	}
	for i := range log {
		if l.End&(1<<i) != 0 {
			l.Gaps[i] = l.End
			l.End += 1 << i
		}
	}
	l.End += size
	return l.End - size
}

func refsAdjoin(fields []Field, offsets []mem.Offset) bool {
	var next mem.Offset
	for i, f := range fields {
		if !f.Ref {
			continue
		}
		if next != 0 && offsets[i] != next {
			return false
		}
		next = offsets[i] + f.Size
	}
	return true
}
