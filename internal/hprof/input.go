package hprof

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"

	"github.com/tare-vm/tare/internal/gunzip"
)

const (
	bufferSize = 128 << 10
	// elementsSize is how much of an array a visitor gets at once.
	elementsSize = 8 << 10
	// There is a lane for every so many bytes of a gzipped file, so that their memory stays a small part of it.
	bytesPerLane = 6 * gunzip.LaneSize
)

// stop is the panic that ends a scan. It keeps error checks out of the loop over the objects.
type stop struct{ error }

// input is a window on the data of a dump.
type input struct {
	buffer   []byte
	at       int   // the next byte of buffer
	start    int64 // the offset of buffer in the data
	plain    *io.SectionReader
	inflater *gunzip.Reader // in place of plain
	fileSize int64
	progress func(int64)

	// What is being read, for messages.
	inside     string
	insideFrom int64
}

func (in *input) open(d *Dump, progress func(int64)) {
	in.fileSize, in.progress = d.FileSize, progress
	if file := io.NewSectionReader(d.file, 0, d.FileSize); d.Gzipped {
		in.inflater = gunzip.NewReader(file, int(min(d.FileSize/bytesPerLane, int64(runtime.GOMAXPROCS(0)))))
	} else {
		in.plain = file
	}
}

func (in *input) close() {
	if in.inflater != nil {
		in.inflater.Close()
	}
}

func (in *input) offset() int64 { return in.start + int64(in.at) }

func (in *input) corrupt(offset int64, format string, args ...any) {
	panic(stop{&Error{Offset: offset, Gzipped: in.inflater != nil, Reason: fmt.Sprintf(format, args...)}})
}

func (in *input) truncated(offset int64, reason string) {
	panic(stop{&Error{Offset: offset, Truncated: true, Gzipped: in.inflater != nil, Reason: reason}})
}

func (in *input) endsEarly(offset int64) {
	in.truncated(offset, fmt.Sprintf("it ends inside %s that starts at offset %d", in.inside, in.insideFrom))
}

// fill makes n bytes ready, and reports false if the data ends first.
func (in *input) fill(n int) bool {
	rest := in.buffer[in.at:]
	if size := max(n, bufferSize); size != cap(in.buffer) {
		in.buffer = make([]byte, 0, size)
	}
	in.buffer, in.start, in.at = append(in.buffer[:0], rest...), in.offset(), 0
	for len(in.buffer) < n {
		got, err := in.read(in.buffer[len(in.buffer):cap(in.buffer)])
		in.buffer = in.buffer[:len(in.buffer)+got]
		end := in.start + int64(len(in.buffer))
		switch _, ofSystem := errors.AsType[*fs.PathError](err); {
		case err == nil || got > 0:
		case err == io.EOF:
			return false
		case err == io.ErrUnexpectedEOF:
			in.truncated(end, fmt.Sprintf("the gzip data stops short, at offset %d of the file", in.fileSize))
		case ofSystem:
			panic(stop{err})
		default:
			in.corrupt(end, "%v", err)
		}
	}
	return true
}

func (in *input) read(p []byte) (n int, err error) {
	var done int64
	if in.inflater != nil {
		n, err = in.inflater.Read(p)
		done = in.inflater.Offset()
	} else {
		n, err = in.plain.Read(p)
		done = in.start + int64(len(in.buffer)+n)
	}
	if in.progress != nil {
		in.progress(done)
	}
	return n, err
}

func (in *input) need(n int) {
	if !in.fill(n) {
		in.endsEarly(in.start + int64(len(in.buffer)))
	}
}

// take returns the next n bytes, which last until the next call.
func (in *input) take(n int) []byte {
	if len(in.buffer)-in.at < n {
		in.need(n)
	}
	in.at += n
	return in.buffer[in.at-n : in.at]
}

func (in *input) u8() uint8   { return in.take(1)[0] }
func (in *input) u16() int    { return int(binary.BigEndian.Uint16(in.take(2))) }
func (in *input) u32() uint32 { return binary.BigEndian.Uint32(in.take(4)) }

func (in *input) skip(n int64) {
	if n <= int64(len(in.buffer)-in.at) {
		in.at += int(n)
		return
	}
	to := in.offset() + n
	if in.plain == nil {
		for in.offset() < to {
			in.take(int(min(to-in.offset(), bufferSize)))
		}
		return
	}
	if to > in.plain.Size() {
		in.endsEarly(in.plain.Size())
	}
	_, _ = in.plain.Seek(to, io.SeekStart) // it is in range
	in.buffer, in.at, in.start = in.buffer[:0], 0, to
}
