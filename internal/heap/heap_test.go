package heap

import (
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

func reserve(t *testing.T, config Config) *Heap {
	h, err := Reserve(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(h.Release)
	return h
}

func traps(a mem.Addr) (trapped bool) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { trapped = recover() != nil }()
	*mem.At[byte](a) = 0
	return false
}

// checkReach checks that every object can be referred to, and that null and immediates trap.
func checkReach(t *testing.T, h *Heap) {
	for _, a := range []mem.Addr{h.Objects.Start, h.Objects.End - mem.Addr(h.Alignment)} {
		h.StoreRef(a, h.Encode(a))
		if r := h.Load(a); !h.IsObject(r) || h.Decode(r) != a || *mem.At[byte](h.CardBase + a>>CardShift) != CardDirty {
			t.Errorf("%#x reads back as %#x, or its card is clean", a, r)
		}
	}
	guarded := []ref.Ref{ref.Null}
	if h.Narrow && h.HasImmediates() {
		guarded = append(guarded, 1<<31, 1<<32-1)
	}
	for _, r := range guarded {
		if !traps(h.Decode(r)) || !traps(h.Decode(r)+GuardSize-1) {
			t.Errorf("an access through %#x does not trap", r)
		}
	}
}

func TestModes(t *testing.T) {
	const zeroBased = `Compressed Oops mode: Zero based, Oop shift amount: `
	for _, c := range []struct {
		gib, minBase, alignment int
		immediates              bool
		want                    string
	}{
		{1, 0, 8, true, `Heap address: 0x0000000040000000, size: 1024 MB, Compressed Oops mode: 32-bit`},
		{3, 0, 8, true, zeroBased + `3`},
		{1, 100, 8, true, `Non-zero based: 0x0000001900000000, Oop shift amount: 3`},
		{31, 0, 8, false, zeroBased + `3\nFixnums are off: .* -XX:ObjectAlignmentInBytes=16 keeps them`},
		{20, 100, 8, false, `Non-zero based: .*\nFixnums are off: .*`},
		{31, 0, 16, true, zeroBased + `4`},
		{100, 0, 256, true, `Oop shift amount: 8`},
		{32, 0, 8, true, `64-bit references\nCompressed Oops are off: .* -XX:ObjectAlignmentInBytes=16 keeps them`},
	} {
		t.Run("", func(t *testing.T) {
			h := reserve(t, Config{Max: uint64(c.gib) * mem.GiB, MinBase: mem.Addr(c.minBase) * mem.GiB, Alignment: c.alignment, Compressed: true, Fixnums: true})
			if got := strings.Join(h.Describe(), "\n"); !regexp.MustCompile(c.want+"$").MatchString(got) || h.HasImmediates() != c.immediates {
				t.Errorf("%+v: got %q, immediates %v", c, got, h.HasImmediates())
			}
			checkReach(t, h)
		})
	}
}

func TestHeapsShareAProcess(t *testing.T) {
	var heaps []*Heap
	for i := range 24 {
		heaps = append(heaps, reserve(t, Config{Max: 100 * mem.MiB, Compressed: i%4 != 3, Fixnums: i%3 != 2}))
	}
	for i, h := range heaps {
		if checkReach(t, h); h.Narrow != (i%4 != 3) || h.HasImmediates() != (i%3 != 2) {
			t.Errorf("heap %d: %v", i, h.Describe())
		}
	}
}

func TestBadConfigsAreNamed(t *testing.T) {
	for want, config := range map[string]Config{
		"alignment 24":  {Max: mem.MiB, Alignment: 24},
		"alignment 512": {Max: mem.MiB, Alignment: 512},
		"heap size 0":   {},
		"not between":   {Max: 1<<64 - 1},
		"heap base":     {Max: mem.MiB, MinBase: 1 << 60},
	} {
		if _, err := Reserve(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", config, err, want)
		}
	}
}

func TestDirtyRangeCoversJustItsCards(t *testing.T) {
	h := reserve(t, Config{Max: mem.MiB})
	h.DirtyRange(h.Objects.Start+2*CardSize-8, CardSize+8)
	h.DirtyRange(h.Objects.Start+8, 0)
	if got := mem.Slice[byte](h.Card(h.Objects.Start), 4); !slices.Equal(got, []byte{0, CardDirty, CardDirty, 0}) {
		t.Errorf("the cards are %v", got)
	}
}

func TestShapes(t *testing.T) {
	if size := mem.SizeOf[Shape](); size > 64 { // the collector reads one for each object, from one cache line
		t.Errorf("a shape takes %d bytes", size)
	}
	h := reserve(t, Config{Max: mem.MiB, Compressed: true, Alignment: 16})
	space, _ := h.Tables.Cut(mem.KiB)
	arena := mem.NewArena(space)
	var s Shape
	for _, c := range []struct{ longs, refs int }{{0, 0}, {0, 8}, {0, 9}, {126, 6}, {300, 200}} {
		l, _ := layout.Extend(layout.Root(), slices.Concat(slices.Repeat([]layout.Field{{Size: 8}}, c.longs), slices.Repeat([]layout.Field{{Size: 4, Ref: true}}, c.refs)))
		ok := h.InitInstanceShape(&s, l, Instance, arena)
		if got := slices.Sorted(s.Refs); !ok || !slices.Equal(got, l.Refs) || s.Size != mem.AlignUp(l.End, 16) {
			t.Errorf("%v: size %d, references %v", c, s.Size, got)
		}
		if h.FreeShape(&s, arena); arena.Used() != 0 {
			t.Errorf("%v: %d bytes leaked", c, arena.Used())
		}
	}
	if l, _ := layout.Extend(layout.Root(), slices.Repeat([]layout.Field{{Size: 4, Ref: true}}, 1000)); h.InitInstanceShape(&s, l, Instance, arena) {
		t.Error("a list of 1000 references fit in a KiB")
	}
	if h.InitArrayShape(&s, 8, false); h.ArraySize(&s, 0) != 16 || h.ArraySize(&s, 2) != 32 || h.ArraySize(&s, 1<<31-1) != 16*mem.GiB {
		t.Error("an array's size is wrong")
	}
}
