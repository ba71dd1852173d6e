package zip

import (
	"sync"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
	"github.com/tare-vm/tare/internal/natives/zip/zlib"
)

// codec is what Inflater and Deflater have in common.
type codec[T any] interface {
	*T
	Reset()
	Adler() uint32
	SetDictionary([]byte) error
}

// transfer is one call of inflate or deflate.
type transfer struct {
	in, out       region
	read, written int
}

// run calls step on slices of the input and output, for as long as it only stops at their edges.
func (t *transfer) run(e *java.Env, step func(out, in []byte, allInput bool) (written, read int)) {
	for {
		in, out := t.in.view(e, sliceSize), t.out.view(e, sliceSize)
		written, read := step(out, in, len(in) == int(t.in.size))
		t.in.skip(read)
		t.out.skip(written)
		t.read, t.written = t.read+read, t.written+written
		if (read < len(in) || t.in.size == 0) && (written < len(out) || t.out.size == 0) {
			return
		}
		e.Poll()
	}
}

// result packs the counts and two flags as the library unpacks them.
func (t *transfer) result(finished, other bool) java.Value {
	return java.Bits(uint64(t.read) | uint64(t.written)<<31 | java.Bool(finished).Bits()<<62 | java.Bool(other).Bits()<<63)
}

// streamMethods returns the natives of a class of streams. The verb names the four forms of the
// call that does the work, whose further arguments start at rest.
func streamMethods[T any, C codec[T]](verb string, renew func(*java.Env, java.Args, C),
	work func(e *java.Env, a java.Args, rest int, c C, t transfer) java.Value,
) java.Methods {
	open := new(posix.Table[T])
	// A server may open a stream for each answer. As garbage they would keep Go's collector busy.
	ended := sync.Pool{New: func() any { return new(T) }}
	setDictionary := func(of form) java.Native {
		return func(e *java.Env, a java.Args) java.Value {
			dictionary, _ := of(a, 1)
			if C(open.Get(e, a.Long(0))).SetDictionary(dictionary.view(e, dictionary.size)) != nil {
				e.Throw(java.IllegalArgument, "")
			}
			return java.Void
		}
	}
	between := func(input, output form) java.Native {
		return func(e *java.Env, a java.Args) java.Value {
			in, next := input(a, 2)
			out, rest := output(a, next)
			return work(e, a, rest, open.Get(e, a.Long(1)), transfer{in: in, out: out})
		}
	}
	return java.Methods{
		"initIDs": java.Nothing,
		"init": func(e *java.Env, a java.Args) java.Value {
			stream := ended.Get().(*T)
			renew(e, a, stream)
			return java.Long(open.Add(stream))
		},
		"getAdler": func(e *java.Env, a java.Args) java.Value { return java.Int(C(open.Get(e, a.Long(0))).Adler()) },
		"reset": func(e *java.Env, a java.Args) java.Value {
			C(open.Get(e, a.Long(0))).Reset()
			return java.Void
		},
		"end": func(e *java.Env, a java.Args) java.Value {
			ended.Put(open.Take(e, a.Long(0)))
			return java.Void
		},
		"setDictionary":       setDictionary(inArray),
		"setDictionaryBuffer": setDictionary(inMemory),
		verb + "BytesBytes":   between(inArray, inArray),
		verb + "BytesBuffer":  between(inArray, inMemory),
		verb + "BufferBytes":  between(inMemory, inArray),
		verb + "BufferBuffer": between(inMemory, inMemory),
	}
}

func inflaterMethods() java.Methods {
	return streamMethods("inflate", func(_ *java.Env, a java.Args, f *zlib.Inflater) { f.Renew(a.Bool(0)) }, inflate)
}

func inflate(e *java.Env, a java.Args, _ int, f *zlib.Inflater, t transfer) java.Value {
	var fault error
	t.run(e, func(out, in []byte, _ bool) (written, read int) {
		written, read, fault = f.Inflate(out, in)
		return written, read
	})
	if fault != nil {
		e.Set(a.Object(0), "inputConsumed", java.Int(t.read))
		e.Set(a.Object(0), "outputConsumed", java.Int(t.written))
		e.Throw("java/util/zip/DataFormatException", fault.Error())
	}
	return t.result(f.Finished(), f.NeedsDictionary())
}

func deflaterMethods() java.Methods {
	return streamMethods("deflate", func(e *java.Env, a java.Args, d *zlib.Deflater) {
		if d.Renew(zlib.Settings{Level: int(a.Int(0)), Strategy: zlib.Strategy(a.Int(1))}, a.Bool(2)) != nil {
			e.Throw(java.IllegalArgument, "")
		}
	}, deflate)
}

func deflate(e *java.Env, a java.Args, rest int, d *zlib.Deflater, t transfer) java.Value {
	flush := zlib.Flush(a.Int(rest)) // the library's numbers are the same
	change := a.Int(rest + 1)        // level<<3 | strategy<<1 | 1, or 0
	changing, err := change != 0, error(nil)
	t.run(e, func(out, in []byte, allInput bool) (written, read int) {
		switch {
		case change != 0 && !changing:
			return 0, 0
		case changing && (allInput || !d.MustFlushFor(settingsIn(change))):
			var done bool
			written, read, done, err = d.Change(out, in, settingsIn(change))
			changing = !done
			return written, read
		case !allInput:
			return d.Deflate(out, in, zlib.NoFlush)
		}
		return d.Deflate(out, in, flush)
	})
	if err != nil {
		e.Throw(java.InternalError, err.Error())
	}
	return t.result(d.Finished(), changing)
}

func settingsIn(change int32) zlib.Settings {
	return zlib.Settings{Level: int(change >> 3), Strategy: zlib.Strategy(change >> 1 & 3)}
}
