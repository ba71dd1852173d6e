package hprof_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/hprof/hproftest"
)

// listing writes down what it is shown.
type listing struct {
	lines    []string
	elements int
}

func (l *listing) add(words ...any) {
	l.lines = append(l.lines, strings.TrimSpace(fmt.Sprintln(words...)))
}

func (l *listing) Root(kind hprof.RootKind, _ hprof.ID) { l.add("root", kind) }
func (l *listing) Instance(_ hprof.ID, c *hprof.Class, body []byte) {
	l.add(c.Name, c.Fields[0].Name, body[:min(4, len(body))])
}
func (l *listing) ObjectArray(_ hprof.ID, c *hprof.Class, length uint32) bool {
	l.add(c.Name, length)
	return true
}
func (l *listing) Elements(ids []byte) { l.elements += len(ids) }
func (l *listing) PrimitiveArray(_ hprof.ID, kind classfile.Kind, length uint32) {
	l.add(kind, length)
}

func sample(idSize, length int) []byte {
	d := hproftest.New(idSize)
	object := d.Class("java/lang/Object", 0)
	point := d.Instance(d.Class("a.Point", object, "Ix", "Lnext"), hproftest.U32(7), d.ID(0))
	d.Array(d.Class("a.Point[]", object), slices.Repeat([]hprof.ID{point}, length)...)
	d.Ints(length)
	d.Entry(byte(hprof.GlobalRoot), d.ID(point, 0))
	return d.Bytes()
}

func scan(t *testing.T, data []byte) (*listing, error) {
	t.Helper()
	dump, err := hprof.Open(hproftest.Save(t, data))
	if err != nil {
		t.Fatal(err)
	}
	defer dump.Close()
	var first, second listing
	if err := dump.Scan(&first, nil); err != nil {
		return nil, err
	}
	var done int64
	if err := dump.Scan(&second, func(n int64) { done = n }); err != nil || !slices.Equal(first.lines, second.lines) || done != int64(len(data)) {
		t.Errorf("the second scan gave %v, %v, and read %d of %d bytes", second.lines, err, done, len(data))
	}
	return &first, nil
}

// inMembers compresses as HotSpot does, each piece by itself.
func inMembers(data []byte, size int) []byte {
	var out bytes.Buffer
	for piece := range slices.Chunk(data, size) {
		w := gzip.NewWriter(&out)
		if out.Len() == 0 {
			w.Comment = "HPROF BLOCKSIZE=1048576"
		}
		_, _ = w.Write(piece) // to memory
		_ = w.Close()
	}
	return out.Bytes()
}

func TestForms(t *testing.T) {
	const length = 100_000 // beyond the buffer
	want := []string{"a/Point x [0 0 0 7]", "[La/Point; 100000", "int 100000", "root 1"}
	for _, idSize := range []int{4, 8} {
		plain := sample(idSize, length)
		for name, data := range map[string][]byte{"plain": plain, "gzip": inMembers(plain, len(plain)), "members": inMembers(plain, 50_001)} {
			if got, err := scan(t, data); err != nil || !slices.Equal(got.lines, want) || got.elements != length*idSize {
				t.Errorf("%s with IDs of %d bytes: got %v, %v", name, idSize, got, err)
			}
		}
	}
}

func TestDataThatLooksLikeAMember(t *testing.T) {
	d := hproftest.New(8)
	d.Ints(1000)
	d.Instance(d.Class("A", 0, "Jx"), []byte("\x1f\x8b\x08\x00\x00\x00\x00\x00"))
	plain := d.Bytes()
	data := bytes.NewBuffer(inMembers(plain[:2000], 500))
	w, _ := gzip.NewWriterLevel(data, gzip.NoCompression)
	_, _ = w.Write(plain[2000:]) // to memory
	_ = w.Close()
	if got, err := scan(t, data.Bytes()); err != nil || !slices.Equal(got.lines, []string{"int 1000", "A x [31 139 8 0]"}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestEveryTruncationGivesItsOffset(t *testing.T) {
	whole := sample(8, 3)
	for size := range whole {
		_, err := scan(t, whole[:size])
		if fault, ok := errors.AsType[*hprof.Error](err); !ok || !fault.Truncated || fault.Offset != int64(size) {
			t.Fatalf("cut to %d bytes: %v", size, err)
		}
	}
	large := sample(8, 100_000)
	for name, data := range map[string][]byte{"in a skipped array": large[:len(large)-1000], "before compression": inMembers(large[:len(large)-1000], 50_000)} {
		if _, err := scan(t, data); err == nil || !strings.Contains(err.Error(), fmt.Sprint("truncated at offset ", len(large)-1000)) {
			t.Errorf("%s: %v", name, err)
		}
	}
	packed := inMembers(large, 50_000)
	if _, err := scan(t, packed[:len(packed)-3]); err == nil || !strings.Contains(err.Error(), fmt.Sprintf("offset %d of the file", len(packed)-3)) {
		t.Errorf("after compression: %v", err)
	}
}

func TestCorruption(t *testing.T) {
	for want, spoil := range map[string]func(d *hproftest.Dump, object hprof.ID){
		"0x77 is not the tag of a heap entry": func(d *hproftest.Dump, _ hprof.ID) { d.Entry(0x77) },
		"is not described":                    func(d *hproftest.Dump, _ hprof.ID) { d.Instance(99) },
		"has 4 bytes, and its fields take 8":  func(d *hproftest.Dump, o hprof.ID) { d.Instance(d.Class("A", o, "Jx"), hproftest.U32(0)) },
		"form a cycle":                        func(d *hproftest.Dump, _ hprof.ID) { d.Class("A", d.Ints(0)+16) },
		"runs past the end of its record": func(d *hproftest.Dump, o hprof.ID) {
			d.Entry(0x22, d.ID(5), hproftest.U32(0), hproftest.U32(1<<31), d.ID(o))
		},
	} {
		d := hproftest.New(8)
		spoil(d, d.Class("java/lang/Object", 0))
		dump, _ := hprof.Open(hproftest.Save(t, d.Bytes()))
		if err := dump.Scan(silent{}, nil); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "corrupt at offset") {
			t.Errorf("got %v, want %q", err, want)
		}
		dump.Close()
	}
	if _, err := scan(t, []byte("PK\x03\x04 a jar, perhaps")); err == nil || !strings.Contains(err.Error(), "not an HPROF heap dump") {
		t.Errorf("another kind of file: %v", err)
	}
	packed := inMembers(sample(8, 3), 1<<20)
	packed[len(packed)-6] ^= 1
	if _, err := scan(t, packed); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("a wrong checksum: %v", err)
	}
}

type silent struct{ hprof.Visitor }

func (silent) Instance(hprof.ID, *hprof.Class, []byte)         {}
func (silent) PrimitiveArray(hprof.ID, classfile.Kind, uint32) {}
