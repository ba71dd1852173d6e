package ref

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/proptest"
)

var narrow, wide = NewEncoding(true, 0, 3, true), NewEncoding(false, 0, 0, true)

func signed(n int64) uint64 { return uint64(n) }

// asSlot reduces bits to a value of a box, as a frame slot holds it.
func asSlot(box Box, bits uint64) uint64 {
	switch box {
	case Boolean:
		return bits & 1
	case Byte:
		return uint64(int8(bits))
	case Character:
		return uint64(uint16(bits))
	case Short:
		return uint64(int16(bits))
	case Integer:
		return uint64(int32(bits))
	case Float:
		return uint64(uint32(bits))
	}
	return bits
}

func TestImmediatesKeepClassAndValue(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		bits := signed(rapid.Int64().Draw(t, "bits"))
		for _, e := range []Encoding{narrow, wide} {
			for box := Boolean; box < BoxCount; box++ {
				for shift := range 64 {
					value := asSlot(box, bits<<shift)
					r, ok := e.Immediate(box, value)
					if !ok && box <= Short {
						t.Fatalf("box %d has no immediate for %#x", box, value)
					}
					if ok && (!e.IsImmediate(r) || e.IsObject(r) || e.Narrow && r > math.MaxUint32 || e.BoxOf(r) != box || e.Value(box, r) != value) {
						t.Fatalf("box %d of %#x is %#x, which reads as box %d of %#x", box, value, r, e.BoxOf(r), e.Value(box, r))
					}
				}
			}
		}
	})
}

func TestRangesOfImmediates(t *testing.T) {
	for _, c := range []struct {
		box          Box
		value        uint64
		narrow, wide bool
	}{
		{Integer, 1<<29 - 1, true, true},
		{Integer, 1 << 29, false, true},
		{Integer, signed(-1 << 29), true, true},
		{Integer, signed(-1<<29 - 1), false, true},
		{Long, 1<<27 - 1, true, true},
		{Long, signed(-1<<27 - 1), false, true},
		{Long, signed(-1 << 59), false, true},
		{Long, 1 << 59, false, false},
		{Float, uint64(math.Float32bits(-2.5)), true, true},
		{Float, uint64(math.Float32bits(0.1)), false, true},
		{Double, 0, true, true},
		{Double, math.Float64bits(math.Inf(-1)), true, true},
		{Double, math.Float64bits(1000.5), true, true},
		{Double, math.Float64bits(0.1), false, true},
		{Double, math.Float64bits(1e100), false, false},
	} {
		_, inNarrow := narrow.Immediate(c.box, c.value)
		if _, inWide := wide.Immediate(c.box, c.value); inNarrow != c.narrow || inWide != c.wide {
			t.Errorf("box %d of %#x: narrow %v, wide %v", c.box, c.value, inNarrow, inWide)
		}
	}
}

func TestAddressesRoundTrip(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		immediates := rapid.Bool().Draw(t, "immediates")
		e, highest := NewEncoding(false, 0, 0, immediates), uint64(1<<47-1)
		if rapid.Bool().Draw(t, "narrow") {
			base := mem.Addr(rapid.Uint32Range(0, 1<<20).Draw(t, "base")) * mem.MiB
			e, highest = NewEncoding(true, base, rapid.Uint8Range(0, 8).Draw(t, "shift"), immediates), math.MaxUint32
			if immediates {
				highest = math.MaxInt32
			}
		}
		want := Ref(rapid.Uint64Range(1, highest).Draw(t, "reference"))
		address := e.Base + mem.Addr(want)*(1<<e.Shift)
		if r := e.Encode(address); r != want || e.Decode(r) != address || !e.IsObject(r) || e.IsImmediate(r) {
			t.Fatalf("%#x encodes as %#x, want the object %#x", address, r, want)
		}
		if _, ok := e.Immediate(Byte, 1); e.IsObject(Null) || e.IsImmediate(Null) || ok != immediates {
			t.Fatalf("null is not null, or immediates are not %v", immediates)
		}
	})
}

func TestAccessesTouchOneSlot(t *testing.T) {
	space, err := mem.Reserve(mem.KiB, mem.ReadWrite)
	if err != nil {
		t.Fatal(err)
	}
	defer space.Unmap()
	for _, e := range []Encoding{narrow, wide} {
		first, second := space.Start, space.Start.Plus(e.Size())
		r, _ := e.Immediate(Integer, signed(-1))
		e.Store(second, 5)
		e.Store(first, r)
		if e.Load(first) != r || e.CompareAndSwap(first, 5, 6) || !e.CompareAndSwap(first, r, 7) || e.Load(first) != 7 || e.Load(second) != 5 {
			t.Errorf("%d-byte slots hold %#x and %#x", e.Size(), e.Load(first), e.Load(second))
		}
	}
}
