package mem

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/proptest"
)

func reserve(t *testing.T, size uint64) Range {
	r, err := Reserve(size, ReadWrite)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Unmap)
	return r
}

func isZero(b []byte) bool { return bytes.Count(b, []byte{0}) == len(b) }

func TestRanges(t *testing.T) {
	r := reserve(t, MiB)
	if _, err := ReserveAt(r.Start, MiB, NoAccess); err == nil {
		t.Error("a taken range was reserved again")
	}
	head, rest := r.Cut(64 * KiB)
	if !head.Contains(r.Start) || head.Contains(r.Start-1) || head.Contains(rest.Start) || rest.Size() != MiB-64*KiB {
		t.Errorf("%x was cut into %x and %x", r, head, rest)
	}
	*At[uint64](head.End - 8), *At[uint64](rest.Start) = 1, 2
	if head.Discard(); !isZero(head.Bytes()) || *At[uint64](rest.Start) != 2 {
		t.Error("Discard must zero its range and nothing else")
	}
}

func TestMoveAllowsOverlap(t *testing.T) {
	r := reserve(t, KiB)
	copy(r.Bytes(), "abcdef")
	Move(r.Start+2, r.Start, 4)
	if Clear(r.Start, 1); String(r.Bytes()[:6]) != "\x00babcd" {
		t.Errorf("got %q", r.Bytes()[:6])
	}
}

func TestArenaBlocksAreDisjointAlignedAndZeroed(t *testing.T) {
	space := reserve(t, 4*KiB)
	proptest.Check(t, func(t *rapid.T) {
		type block struct {
			at              Addr
			size, alignment Offset
		}
		clear(space.Bytes())
		arena := NewArena(space)
		var blocks []block
		var used uint64
		t.Repeat(map[string]func(*rapid.T){
			"alloc": func(t *rapid.T) {
				b := block{0, Offset(rapid.IntRange(1, 600).Draw(t, "size")), rapid.SampledFrom([]Offset{8, 16, 128}).Draw(t, "alignment")}
				if b.at = arena.Alloc(b.size, b.alignment); b.at == 0 {
					t.Skip("full")
				}
				if !space.Contains(b.at) || b.at.Plus(b.size) > space.End || b.at%Addr(b.alignment) != 0 || !isZero(Slice[byte](b.at, int(b.size))) {
					t.Fatalf("%x is out of range, misaligned or in use", b)
				}
				copy(Slice[byte](b.at, int(b.size)), bytes.Repeat([]byte{1}, int(b.size)))
				blocks, used = append(blocks, b), used+uint64(AlignUp(b.size, b.alignment))
			},
			"free": func(t *rapid.T) {
				if len(blocks) == 0 {
					return
				}
				i := rapid.IntRange(0, len(blocks)-1).Draw(t, "block")
				b := blocks[i]
				if bytes.IndexByte(Slice[byte](b.at, int(b.size)), 0) >= 0 {
					t.Fatalf("%x was overwritten", b)
				}
				arena.Free(b.at, b.size, b.alignment)
				blocks, used = slices.Delete(blocks, i, i+1), used-uint64(AlignUp(b.size, b.alignment))
			},
			"": func(t *rapid.T) {
				if arena.Used() != used {
					t.Fatalf("%d bytes are used, want %d", arena.Used(), used)
				}
			},
		})
	})
}
