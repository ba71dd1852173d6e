package layout

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/proptest"
)

var (
	byteField, shortField, intField, longField = Field{Size: 1}, Field{Size: 2}, Field{Size: 4}, Field{Size: 8}
	narrowField, wideField                     = Field{4, true}, Field{8, true}
)

func TestKnownLayouts(t *testing.T) {
	for name, c := range map[string]struct {
		super, fields []Field
		want          []mem.Offset
	}{
		"Integer":                {nil, []Field{intField}, []mem.Offset{4}},
		"String":                 {nil, []Field{narrowField, byteField, intField, byteField}, []mem.Offset{8, 12, 4, 13}},
		"a wide node":            {nil, []Field{intField, wideField, wideField}, []mem.Offset{4, 8, 16}},
		"the superclass's gap":   {[]Field{longField}, []Field{byteField, shortField, byteField}, []mem.Offset{6, 4, 7}},
		"references together":    {nil, []Field{longField, narrowField, narrowField, shortField, shortField}, []mem.Offset{8, 16, 20, 4, 6}},
		"apart if it saves room": {nil, []Field{longField, narrowField, narrowField}, []mem.Offset{8, 4, 16}},
	} {
		super, _ := Extend(Root(), c.super)
		if _, got := Extend(super, c.fields); !slices.Equal(got, c.want) {
			t.Errorf("%s: the offsets are %v, want %v", name, got, c.want)
		}
	}
}

func TestHierarchiesPackTightly(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		sorts := []Field{byteField, shortField, intField, longField, rapid.SampledFrom([]Field{narrowField, wideField}).Draw(t, "reference")}
		l, used := Root(), map[mem.Offset]bool{0: true, 1: true, 2: true, 3: true}
		var refs []mem.Offset
		for _, fields := range rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(sorts), 0, 9), 1, 6).Draw(t, "classes") {
			super, superRefs := l, slices.Clone(l.Refs)
			var offsets []mem.Offset
			l, offsets = Extend(super, fields)
			for i, f := range fields {
				for at := offsets[i]; at < offsets[i]+f.Size; at++ {
					if used[at] || at >= l.End || offsets[i]%f.Size != 0 {
						t.Fatalf("%v at %d is misaligned, overlaps or passes the end", f, offsets[i])
					}
					used[at] = true
				}
				if f.Ref {
					refs = append(refs, offsets[i])
				}
			}
			if slices.Sort(refs); !slices.Equal(l.Refs, refs) || !slices.Equal(super.Refs, superRefs) {
				t.Fatalf("the references are %v, want %v; the superclass's went from %v to %v", l.Refs, refs, superRefs, super.Refs)
			}
			if least := mem.AlignUp(len(used), 8); int(mem.AlignUp(l.End, 8)) != least {
				t.Fatalf("the fields end at %d, but fit in %d bytes", l.End, least)
			}
			if at := l.SpareWord(); at%4 != 0 || used[at] || used[at+1] || used[at+2] || used[at+3] {
				t.Fatalf("the word at %d is not spare", at)
			}
		}
	})
}
