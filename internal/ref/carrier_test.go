package ref

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/proptest"
)

func TestTagTellsObjectsFromValues(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		bits := rapid.Uint64().Draw(t, "bits")
		references := []Ref{Ref(uint32(bits)) | 1, Ref(bits>>17) | 8}
		for _, e := range []Encoding{narrow, wide} {
			for box := Boolean; box < BoxCount; box++ {
				if r, ok := e.Immediate(box, asSlot(box, bits)); ok {
					references = append(references, r)
				}
			}
			for _, top := range e.SpareTopBytes() {
				r, _ := e.Pack(top, int64(bits))
				references = append(references, r)
			}
		}
		for _, r := range references {
			if r.Tag() != 0 || r.Untagged() != r || r.Tagged().Tag() != ObjectTag || r.Tagged().Untagged() != r {
				t.Fatalf("%#x is tagged as %#x", r, r.Tagged())
			}
		}
	})
	if Null.Tagged() != Null || Null.Tag() != 0 {
		t.Error("null has a tag")
	}
}
