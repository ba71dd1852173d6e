package codecache

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/mem"
)

func TestFindsEveryLiveBlob(t *testing.T) {
	space, err := mem.Reserve(64*mem.KiB, mem.ReadWrite)
	if err != nil {
		t.Fatal(err)
	}
	defer space.Unmap()
	rapid.Check(t, func(t *rapid.T) {
		space.Discard()
		cache := New(space)
		var live []mem.Range
		for range 200 {
			if i := rapid.IntRange(0, 2*len(live)).Draw(t, "victim"); i < len(live) {
				cache.Free(live[i].Start)
				live = slices.Delete(live, i, i+1)
			} else {
				size := rapid.IntRange(8, 5000).Draw(t, "size")
				if blob := cache.Alloc(size); blob != 0 {
					live = append(live, mem.Range{Start: blob, End: blob + mem.Addr(size)})
					mem.Clear(blob+SizeBytes, size-SizeBytes)
				}
			}
			for _, blob := range live {
				if cache.Find(blob.Start) != blob.Start || cache.Find(blob.End-1) != blob.Start || blob.End > space.End {
					t.Fatalf("blob %x is lost", blob)
				}
			}
		}
		for _, blob := range live {
			cache.Free(blob.Start)
		}
		if cache.Used() != 0 {
			t.Fatalf("%d bytes stay in use", cache.Used())
		}
	})
}
