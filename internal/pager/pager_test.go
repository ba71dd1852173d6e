package pager

import (
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/mem"
)

func newSpace(t *testing.T, steps uint64) (*Pager, mem.Range) {
	r, err := mem.Reserve((steps+1)*Step, mem.ReadWrite)
	if err != nil {
		t.Fatal(err)
	}
	p := New()
	t.Cleanup(func() { p.Close(); r.Unmap() })
	r.AvoidHugePages()
	if err := (mem.Range{Start: r.End - 64*mem.KiB, End: r.End}).Populate(); err != nil {
		t.Skip("the system cannot populate memory:", err)
	}
	start := mem.AlignUp(r.Start, Step)
	return p, mem.Range{Start: start, End: start + mem.Addr(steps*Step)}
}

// expect waits until the steps of a space are as in a picture, where # is a resident one.
func expect(t *testing.T, space mem.Range, picture string) {
	t.Helper()
	var got []byte
	for deadline := time.Now().Add(30 * time.Second); string(got) != picture; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("resident: %s, want %s", got, picture)
		}
		got = got[:0]
		for at := space.Start; at < space.End; at += Step {
			if got = append(got, '.'); mem.IsResident(at + Step/2) {
				got[len(got)-1] = '#'
			}
		}
	}
}

func TestFrontierStaysAheadAndRetreats(t *testing.T) {
	p, space := newSpace(t, 6)
	f := Frontier{Space: space}
	p.Advance(&f, space.Start+Step)
	expect(t, space, "..#...")
	p.Advance(&f, space.Start+2*Step)
	expect(t, space, "..##..")
	p.worker.Wait()
	p.Retreat(&f, space.Start+3*Step)
	expect(t, space, "..#...")
	p.Advance(&f, space.End-Step)
	p.worker.Wait()
	expect(t, space, "..#...")
}

func TestArrayIsFilledOnlyAsFarAsItIsUsed(t *testing.T) {
	p, space := newSpace(t, 16)
	kept := mem.At[int](space.Start + 2*Step)
	*kept = 42
	*mem.At[byte](space.Start + 3*Step) = 1
	p.Follow(space)
	expect(t, space, ".##.##..........")
	p.worker.Wait() // it gives up
	expect(t, space, ".##.##..........")
	if *kept != 42 {
		t.Errorf("a word has become %d", *kept)
	}
}
