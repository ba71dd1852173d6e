package hprof_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/hprof/hproftest"
	"github.com/tare-vm/tare/internal/proptest"
)

// graph writes down the IDs that it is shown. Its instances have a reference, an int and a reference.
type graph struct {
	*hprof.Dump
	ids []hprof.ID
}

func (g *graph) Root(kind hprof.RootKind, object hprof.ID) {
	g.ids = append(g.ids, hprof.ID(kind), object)
}

func (g *graph) Instance(object hprof.ID, c *hprof.Class, body []byte) {
	g.ids = append(g.ids, object, c.ID, g.IDAt(body), g.IDAt(body[g.IDSize+4:]))
}

func (g *graph) ObjectArray(object hprof.ID, c *hprof.Class, length uint32) bool {
	g.ids = append(g.ids, object, c.ID, hprof.ID(length))
	return true
}

func (g *graph) Elements(ids []byte) {
	for id := range slices.Chunk(ids, g.IDSize) {
		g.ids = append(g.ids, g.IDAt(id))
	}
}

func (g *graph) PrimitiveArray(object hprof.ID, kind classfile.Kind, length uint32) {
	g.ids = append(g.ids, object, hprof.ID(kind), hprof.ID(length))
}

func (g *graph) batch(b *hprof.Batch) {
	ids := b.IDs
	for _, item := range b.Items {
		object, number, size := ids[0], hprof.ID(item.Number()), hprof.ID(item.Size)
		switch ids = ids[1:]; item.Type() {
		case hprof.RootItem:
			g.ids = append(g.ids, number, object)
		case hprof.InstanceItem:
			g.ids, ids = append(append(g.ids, object, g.Classes[number].ID), ids[:size]...), ids[size:]
		case hprof.ObjectArrayItem:
			g.ids = append(g.ids, object, g.Classes[number].ID, size)
		case hprof.ElementsItem:
			g.ids, ids = append(g.ids, ids[:size]...), ids[size:]
		case hprof.PrimitiveArrayItem:
			g.ids = append(g.ids, object, number, size)
		}
	}
}

// scanAndTrace returns what each has seen. It calls between with the path of the dump.
func scanAndTrace(t *testing.T, data []byte, between func(path string)) (first, second []hprof.ID) {
	t.Helper()
	path := hproftest.Save(t, data)
	dump, err := hprof.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer dump.Close()
	scanned, traced := &graph{Dump: dump}, &graph{Dump: dump}
	if err := dump.Scan(scanned, nil); err != nil {
		t.Fatal(err)
	}
	between(path)
	if err := dump.Trace(traced.batch, nil); err != nil {
		t.Fatal(err)
	}
	return scanned.ids, traced.ids
}

func TestDigestStandsInForTheDump(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	anyID := rapid.Map(rapid.OneOf(rapid.Just[uint64](0), rapid.Uint64(), rapid.Uint64Range(1<<20, 1<<20+2048),
		rapid.Uint64Range(1<<34+1<<20-64, 1<<34+1<<20+2048)), func(n uint64) hprof.ID { return hprof.ID(n) })
	proptest.Check(t, func(r *rapid.T) {
		d := hproftest.New(rapid.SampledFrom([]int{4, 8}).Draw(r, "size"))
		class := d.Class("B", d.Class("A", 0, "Ix", "La"), "Lb")
		for range rapid.IntRange(1, 20).Draw(r, "objects") {
			one, other := anyID.Draw(r, "one"), anyID.Draw(r, "other")
			d.Instance(class, d.ID(one), hproftest.U32(1), d.ID(other))
			d.Array(class, slices.Repeat([]hprof.ID{one, other}, rapid.SampledFrom([]int{0, 1, 1, 2, 2, 3, 4, 5000}).Draw(r, "length"))...)
			d.Ints(rapid.IntRange(0, 130).Draw(r, "ints"))
			d.Entry(byte(hprof.UnknownRoot), d.ID(one))
		}
		first, second := scanAndTrace(t, inMembers(d.Bytes(), 1<<20), func(path string) {
			if left, _ := filepath.Glob(filepath.Join(folder, "taretool*")); len(left) > 0 || os.Truncate(path, 0) != nil {
				r.Fatalf("the digest has a name, %v, or the dump stays", left)
			}
		})
		if !slices.Equal(first, second) {
			r.Fatal("the digest differs")
		}
		if _, second = scanAndTrace(t, d.Bytes(), func(string) {}); !slices.Equal(first, second) {
			r.Fatal("the batches of the plain dump differ")
		}
	})
}

func TestNoPlaceForADigest(t *testing.T) {
	d := hproftest.New(8)
	d.Instance(d.Class("A", 0, "La", "Ix", "Lb"), d.ID(8), hproftest.U32(1), d.ID(16))
	missing := filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", missing)
	if first, second := scanAndTrace(t, inMembers(d.Bytes(), 100), func(string) {}); len(first) != 4 || !slices.Equal(first, second) {
		t.Errorf("got %v, then %v", first, second)
	}
}

// Such a dump can have no digest, and its names are needed after they have been dropped.
func TestClassesAfterInstances(t *testing.T) {
	d := hproftest.New(8)
	early := d.Instance(d.Ints(0)+32, d.ID(8), hproftest.U32(1), d.ID(16))
	class := d.Class("A", 0, "La", "Ix", "Lb")
	want := []hprof.ID{early, class, 8, 16}
	if first, second := scanAndTrace(t, inMembers(d.Bytes(), 100), func(string) {}); !slices.Equal(first[3:], want) || !slices.Equal(first, second) {
		t.Errorf("got %v, then %v, want %v", first, second, want)
	}
	dump, _ := hprof.Open(hproftest.Save(t, d.Bytes()))
	defer dump.Close()
	if err := dump.Scan(silent{}, nil); err != nil || dump.Classes[0].Name != "A" || dump.Classes[0].Fields[2].Name != "b" {
		t.Errorf("got %+v, %v", dump.Classes[0], err)
	}
}
