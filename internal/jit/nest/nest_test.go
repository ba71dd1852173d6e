package nest

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/proptest"
)

func find(n int, edges [][2]int) (*Finder, bool) {
	var f Finder
	f.Reset(n)
	for _, e := range edges {
		f.Edge(e[0], e[1])
	}
	return &f, f.Find()
}

func TestNestedLoopsAreRuns(t *testing.T) {
	f, ok := find(7, [][2]int{{0, 1}, {1, 5}, {1, 2}, {2, 4}, {2, 3}, {3, 2}, {4, 1}, {6, 2}})
	if want := []int32{0, 1, 2, 3, 4, 5}; !ok || !slices.Equal(f.Order, want) {
		t.Fatalf("order %v, want %v", f.Order, want)
	}
	if f.Nodes[1].End != 5 || f.Nodes[2].End != 4 || f.Nodes[2].Outer != 1 || f.Nodes[6].Position != None {
		t.Errorf("nodes %+v", f.Nodes)
	}
}

func TestALoopWithTwoEntriesIsRefused(t *testing.T) {
	if _, ok := find(3, [][2]int{{0, 1}, {0, 2}, {1, 2}, {2, 1}}); ok {
		t.Error("it was accepted")
	}
}

func TestEdgesLeadForwardOrBackToAHead(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		const n = 9
		var edges [][2]int
		for range rapid.IntRange(0, 2*n).Draw(t, "edges") {
			edges = append(edges, [2]int{rapid.IntRange(0, n-1).Draw(t, "from"), rapid.IntRange(0, n-1).Draw(t, "to")})
		}
		f, ok := find(n, edges)
		for _, e := range edges {
			from, to := f.Nodes[e[0]], f.Nodes[e[1]]
			if !ok || from.Position == None {
				continue
			}
			if to.Position <= from.Position && from.Position >= to.End {
				t.Fatalf("%v leads back out of a loop in %v", e, f.Order)
			}
			if to.Outer != None && (from.Position < f.Nodes[to.Outer].Position || from.Position >= f.Nodes[to.Outer].End) {
				t.Fatalf("%v enters a loop in the middle in %v", e, f.Order)
			}
		}
	})
}
