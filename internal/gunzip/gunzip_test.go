package gunzip_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	other "github.com/klauspost/compress/gzip"
	"golang.org/x/sys/cpu"
	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/gunzip"
	"github.com/tare-vm/tare/internal/proptest"
)

func open(packed []byte, lanes int) *gunzip.Reader {
	return gunzip.NewReader(io.NewSectionReader(bytes.NewReader(packed), 0, int64(len(packed))), lanes)
}

func inflate(packed []byte, lanes int) ([]byte, error) {
	r := open(packed, lanes)
	defer r.Close()
	return io.ReadAll(r)
}

func inflateWithLibrary(packed []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

// sample has literals both common and rare, matches of every length and distance, and what looks like the start of a member.
func sample(seed uint64, size int) []byte {
	random, data := rand.New(rand.NewPCG(seed, 0)), []byte{0}
	for len(data) < size {
		switch random.IntN(200) / 50 {
		case 0:
			back := 1 + random.IntN(min(len(data), 1<<random.IntN(16)))
			for range random.IntN(1 << random.IntN(10)) {
				data = append(data, data[len(data)-back])
			}
		default:
			data = append(data, byte(random.ExpFloat64()*float64(1+seed%40)))
		}
		if random.IntN(2000) == 0 {
			data = append(data, "\x1f\x8b\x08\x00\x00\x00\x00\x00"...)
		}
	}
	return data[:size]
}

func pack(data []byte, level int, header gzip.Header) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, level)
	w.Header = header
	_, _ = w.Write(data[:len(data)/3]) // to memory
	_ = w.Flush()
	_, _ = w.Write(data[len(data)/3:])
	_ = w.Close()
	return out.Bytes()
}

func TestGivesBackWhatWasPacked(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		var want, packed []byte
		for range rapid.IntRange(1, 6).Draw(t, "members") {
			data := sample(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(0, 30_000).Draw(t, "size"))
			header := rapid.SampledFrom([]gzip.Header{{}, {}, {Name: "heap.hprof"}, {Comment: "c", Extra: make([]byte, 300)}}).Draw(t, "header")
			want, packed = append(want, data...), append(packed, pack(data, rapid.IntRange(-2, 6).Draw(t, "level"), header)...)
		}
		if got, err := inflate(packed, rapid.IntRange(1, 4).Draw(t, "lanes")); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("got %d bytes and %v, want %d", len(got), err, len(want))
		}
	})
}

func TestLongMembers(t *testing.T) {
	data := sample(7, 3<<20)
	var ofOther bytes.Buffer
	w := other.NewWriter(&ofOther)
	_, _ = w.Write(data) // to memory
	_ = w.Close()
	packed := slices.Concat(pack(data, 1, gzip.Header{}), ofOther.Bytes(), pack(data, gzip.NoCompression, gzip.Header{}), pack(data, gzip.HuffmanOnly, gzip.Header{}))
	for _, lanes := range []int{1, 3} {
		if got, err := inflate(packed, lanes); err != nil || !bytes.Equal(got, bytes.Repeat(data, 4)) {
			t.Errorf("in %d lanes: got %d bytes and %v", lanes, len(got), err)
		}
		open(packed, lanes).Close() // while the lanes are busy
	}
}

func TestWithoutAssembly(t *testing.T) {
	defer func(had bool) { cpu.X86.HasBMI2 = had }(cpu.X86.HasBMI2)
	cpu.X86.HasBMI2 = false
	t.Run("long", TestLongMembers)
	t.Run("damaged", TestDamageIsFoundAsByTheLibrary)
}

func TestEveryTruncation(t *testing.T) {
	for level, size := range map[int]int{gzip.NoCompression: 100, 1: 1500, 9: 60} {
		data := sample(3, size)
		packed := pack(data, level, gzip.Header{Name: "n"})
		for n := 1; n < len(packed); n++ {
			got, err := inflate(packed[:n], 1)
			known, _ := inflateWithLibrary(packed[:n])
			if err != io.ErrUnexpectedEOF || !bytes.HasPrefix(data, got) || len(got) < len(known)-2 { // a step has up to three literals
				t.Fatalf("level %d, cut to %d bytes: got %d bytes and %v, and the library %d", level, n, len(got), err, len(known))
			}
		}
	}
}

func TestDamageIsFoundAsByTheLibrary(t *testing.T) {
	packed := slices.Concat(pack(sample(5, 1500), 6, gzip.Header{}), pack(sample(6, 60), 6, gzip.Header{}))
	for i := range 2 * len(packed) {
		damaged := slices.Clone(packed)
		damaged[i/2] ^= 1 << (i % 7)
		got, err := inflate(damaged, 1+i%16/15)
		want, wantErr := inflateWithLibrary(damaged)
		_, isFault := errors.AsType[*gunzip.Error](err)
		if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got, want) || err != nil && !isFault && err != io.ErrUnexpectedEOF {
			t.Fatalf("with byte %d changed: got %v, want %v", i/2, err, wantErr)
		}
	}
}

func FuzzAgreesWithTheLibrary(f *testing.F) {
	for level := range 3 {
		f.Add(pack(sample(1, 400*level+20), level, gzip.Header{}))
	}
	f.Fuzz(func(t *testing.T, packed []byte) {
		got, err := inflate(packed, 1)
		want, wantErr := inflateWithLibrary(packed)
		if n := min(len(got), len(want)); !bytes.Equal(got[:n], want[:n]) || wantErr == nil && (err != nil || len(got) != len(want)) {
			t.Fatalf("got %d bytes and %v, want %d and %v", len(got), err, len(want), wantErr)
		}
	})
}

// BenchmarkFile compares the decoder with klauspost/compress, on the file that GZIP_FILE names.
func BenchmarkFile(b *testing.B) {
	packed, err := os.ReadFile(os.Getenv("GZIP_FILE"))
	if err != nil {
		b.Skip("GZIP_FILE names no file")
	}
	drain := func(b *testing.B, r io.Reader) {
		n, err := io.Copy(io.Discard, r)
		if b.SetBytes(n); err != nil {
			b.Fatal(err)
		}
	}
	b.Run("gunzip", func(b *testing.B) {
		for b.Loop() {
			r := open(packed, 1)
			drain(b, r)
			r.Close()
		}
	})
	b.Run("klauspost", func(b *testing.B) {
		for b.Loop() {
			r, err := other.NewReader(bytes.NewReader(packed))
			if err != nil {
				b.Fatal(err)
			}
			drain(b, r)
		}
	})
}
