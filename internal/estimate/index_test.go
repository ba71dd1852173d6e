package estimate

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/proptest"
)

func TestIndexAgreesWithAMap(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		x, model := newIndex(), map[hprof.ID]record{}
		for range rapid.IntRange(1, 8).Draw(t, "runs") {
			id := hprof.ID(rapid.OneOf(rapid.Uint64Range(0, 3<<pageBits), rapid.Uint64()).Draw(t, "start"))
			step, number := hprof.ID(rapid.IntRange(-40, 3000).Draw(t, "step")), rapid.IntRange(0, maxIndexed-1).Draw(t, "number")
			if rapid.Bool().Draw(t, "dense") {
				id, step = id&^(granule-1), step%5*granule
			}
			classes := rapid.IntRange(1, 20).Draw(t, "classes")
			for i := range record(rapid.IntRange(1, 600).Draw(t, "count")) {
				if _, taken := model[id]; !taken {
					number := (number + int(i)%classes) % maxIndexed
					model[id] = record(number)<<numberShift | i&fits
					x.add(id, number, i&fits)
				}
				id += step
			}
		}
		x.finish()
		for known := range model {
			for _, id := range []hprof.ID{known - 1, known, known + 1, known + 16} {
				want, present := model[id]
				page := x.pageOf(id)
				if i, found := page.find(id); found != present || present && page.at(i)%(1<<offsetShift) != want {
					t.Fatalf("%#x: got %v at %d, want %#x, %v", id, page, i, want, present)
				}
			}
		}
	})
}

func TestTallyAddsUpArrays(t *testing.T) {
	size := func(length uint32) uint64 { return (12 + 3*uint64(length) + 63) &^ 63 }
	proptest.Check(t, func(t *rapid.T) {
		var arrays tally
		var want uint64
		for i, length := range rapid.SliceOf(rapid.Uint32()).Draw(t, "lengths") {
			if arrays.addArray(length); i%3 == 0 {
				arrays.remove(length)
			} else {
				want += size(length)
			}
		}
		if got := arrays.arrayBytes(size); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	})
}
