package compiled

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/mem"
)

func TestExitsDecodeAsEncoded(t *testing.T) {
	space, err := mem.Reserve(64*mem.KiB, mem.ReadWrite)
	if err != nil {
		t.Fatal(err)
	}
	defer space.Unmap()
	code := mem.At[Code](space.Start)
	*code = Code{Size: uint32(space.Size()), TablesStart: 100, HandlerCount: 1, CallCount: 2, LoopCount: 3}
	location := rapid.Custom(func(t *rapid.T) Location {
		return Location{Place(rapid.IntRange(int(Filler), int(InFloat)).Draw(t, "place")), rapid.Int64().Draw(t, "bits")}
	})
	rapid.Check(t, func(t *rapid.T) {
		var encoded []byte
		var last Site
		want := map[uint16]Exit{}
		for range rapid.IntRange(0, 20).Draw(t, "count") {
			site := Site{last.At + rapid.Uint16Range(2, 3000).Draw(t, "distance"), rapid.Uint16().Draw(t, "bci")}
			e := Exit{int(site.BCI), Reason(rapid.IntRange(0, int(Trap)).Draw(t, "reason")), rapid.SliceOfN(location, 0, MaxOperands).Draw(t, "operands")}
			state := AppendState(nil, e.Reason, len(e.Operands))
			for _, l := range e.Operands {
				state = AppendLocation(state, l)
			}
			encoded, last, want[site.At] = AppendExit(encoded, last, site, state), site, e
		}
		copy(code.ExitBytes(), append(encoded, 0))
		var room [MaxOperands]Location
		for at, e := range want {
			if got, _ := code.ExitAt(code.Address(at), &room); got.BCI != e.BCI || got.Reason != e.Reason || !slices.Equal(got.Operands, e.Operands) {
				t.Fatalf("the site at %d is %+v, want %+v", at, got, e)
			}
			if _, found := code.ExitAt(code.Address(at+1), &room); found {
				t.Fatalf("there is a site at %d", at+1)
			}
		}
	})
}
