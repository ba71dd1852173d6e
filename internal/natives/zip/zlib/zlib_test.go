package zlib

import (
	"bytes"
	"compress/flate"
	gozlib "compress/zlib"
	"encoding/hex"
	"hash/adler32"
	"io"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"
)

// sample mixes noise, skewed bytes and repetitions, so that every kind of block and code turns up.
func sample(r *rand.Rand, size int) []byte {
	var data []byte
	for len(data) < size {
		n, kind := 1+r.IntN(1<<r.IntN(14)), r.IntN(4)
		distance := 1 + r.IntN(min(len(data)+1, 1<<r.IntN(17)))
		for range n {
			switch {
			case kind == 0:
				data = append(data, byte(r.Uint32()))
			case kind == 1 || distance > len(data):
				data = append(data, byte(r.ExpFloat64()*3))
			default:
				data = append(data, data[len(data)-distance])
			}
		}
	}
	return data[:size]
}

func draw(t *rapid.T) (*rand.Rand, []byte) {
	r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	return r, sample(r, r.IntN(1<<r.IntN(19)))
}

// inflateInPieces returns the output up to the end or a fault, and the input that is left.
func inflateInPieces(r *rand.Rand, f *Inflater, in []byte) (all, rest []byte, err error) {
	most := 1 << r.IntN(17)
	out := make([]byte, most)
	for !f.Finished() && !f.NeedsDictionary() && err == nil {
		var written, read int
		written, read, err = f.Inflate(out[:1+r.IntN(most)], in[:min(len(in), 1+r.IntN(most))])
		if all, in = append(all, out[:written]...), in[read:]; written == 0 && len(in) == 0 {
			break
		}
	}
	return all, in, err
}

func TestInflaterReadsGosStreamsAndNoMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, data := draw(t)
		dictionary := sample(r, 1+r.IntN(40000))
		var stream bytes.Buffer
		w, _ := gozlib.NewWriterLevelDict(&stream, r.IntN(12)-2, dictionary)
		_, _ = w.Write(data)
		_ = w.Close()
		f := newInflater(false)
		_, rest, _ := inflateInPieces(r, f, append(stream.Bytes(), "what comes after"...))
		if f.SetDictionary(dictionary[1:]) == nil || f.SetDictionary(dictionary) != nil {
			t.Fatal("the dictionary is not checked")
		}
		got, rest, err := inflateInPieces(r, f, rest)
		if err != nil || !bytes.Equal(got, data) || string(rest) != "what comes after" || f.Adler() != adler32.Checksum(data) {
			t.Fatalf("%d of %d bytes, %q left, error %v", len(got), len(data), rest, err)
		}
	})
}

func TestDeflaterSurvivesSplitsFlushesAndChanges(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, data := draw(t)
		settings := func() Settings { return Settings{r.IntN(11) - 1, Strategy(r.IntN(3))} }
		d, _ := newDeflater(settings(), true)
		d.Deflate(make([]byte, 9), data, NoFlush)
		d.Reset()
		dictionary := data[:r.IntN(len(data)+1)]
		if err := d.SetDictionary(dictionary); err != nil {
			t.Fatal(err)
		}
		var stream []byte
		out := make([]byte, 7+r.IntN(1<<r.IntN(17)))
		for in := data; !d.Finished(); {
			piece := in[:min(len(in), r.IntN(1<<r.IntN(17)))]
			var written, read int
			switch kind := r.IntN(20); {
			case len(in) == 0:
				written, read = d.Deflate(out, nil, Finish)
			case kind == 0:
				written, read, _, _ = d.Change(out, piece, settings())
			case kind < 3:
				written, read = d.Deflate(out, piece, []Flush{SyncFlush, FullFlush}[kind-1])
			default:
				written, read = d.Deflate(out, piece, NoFlush)
			}
			stream, in = append(stream, out[:written]...), in[read:]
		}
		got, err := io.ReadAll(flate.NewReaderDict(bytes.NewReader(stream), dictionary))
		if err != nil || !bytes.Equal(got, data) {
			t.Fatalf("%d of %d bytes, error %v", len(got), len(data), err)
		}
	})
}

func TestFaultsHaveZlibsNames(t *testing.T) {
	for stream, want := range map[string]Fault{
		"7800":             "incorrect header check",
		"7709":             "unknown compression method",
		"881c":             "invalid window size",
		"789c07":           "invalid block type",
		"789c0000000000":   "invalid stored block lengths",
		"789cfc0000":       "too many length or distance symbols",
		"789c0400feff":     "invalid code lengths set",
		"789c0400244900":   "invalid bit length repeat",
		"789c030200":       "invalid distance too far back",
		"789c1b07":         "invalid literal/length code",
		"789c027effff":     "invalid distance code",
		"789c030000000002": "incorrect data check",
	} {
		in, _ := hex.DecodeString(stream)
		if _, _, err := newInflater(false).Inflate(make([]byte, 99), in); err != want {
			t.Errorf("%s: got %v, want %v", stream, err, want)
		}
	}
}

// FuzzInflate holds the Inflater to Go's reader on any input.
func FuzzInflate(f *testing.F) {
	for level := range 10 {
		d, _ := newDeflater(Settings{Level: level}, true)
		out := make([]byte, 4000)
		written, _ := d.Deflate(out, sample(rand.New(rand.NewPCG(uint64(level), 0)), 100*level), Finish)
		f.Add(out[:written])
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		inflater := newInflater(true)
		got, _, _ := inflateInPieces(rand.New(rand.NewPCG(uint64(len(in)), 0)), inflater, in)
		want, err := io.ReadAll(flate.NewReader(bytes.NewReader(in)))
		if inflater.Finished() && (err != nil || !bytes.Equal(got, want)) || !bytes.HasPrefix(got, want) && !bytes.HasPrefix(want, got) {
			t.Fatalf("%d bytes against Go's %d and error %v", len(got), len(want), err)
		}
	})
}

func BenchmarkInflate(b *testing.B) {
	data := sample(rand.New(rand.NewPCG(1, 0)), 1<<20)
	d, _ := newDeflater(Settings{Level: -1}, true)
	stream := make([]byte, 2*len(data))
	written, _ := d.Deflate(stream, data, Finish)
	f := newInflater(true)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		f.Reset()
		if _, _, err := f.Inflate(data, stream[:written]); err != nil {
			b.Fatal(err)
		}
	}
}

func newDeflater(settings Settings, raw bool) (*Deflater, error) {
	d := new(Deflater)
	return d, d.Renew(settings, raw)
}

func newInflater(raw bool) *Inflater {
	f := new(Inflater)
	f.Renew(raw)
	return f
}
