package hprof

import (
	"bufio"
	"bytes"
	"io"
	"runtime"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
)

// HotSpot compresses each megabyte by itself, so the members can be inflated side by side. The file does not say where
// they start: that is guessed from their first bytes, and after a wrong guess the rest is read in order.
const (
	memberStart = "\x1f\x8b\x08\x00\x00\x00\x00\x00"
	maxMember   = 2 << 20
	// There is one worker more for so many bytes of the file, so that their buffers stay a small part of it.
	bytesPerWorker = 32 << 20
	chunksAhead    = 4
)

// inflater decompresses on other goroutines, ahead of its reader.
type inflater struct {
	file     *io.SectionReader
	consumed atomic.Int64 // of the file
	full     chan chunk
	closed   chan struct{}
	err      error // set before full is closed
	current  chunk
	at       int
}

// chunk is inflated data, and what to do once it has been read.
type chunk struct {
	data    []byte
	release func()
}

func newInflater(file *io.SectionReader) *inflater {
	f := &inflater{file: file, full: make(chan chunk, chunksAhead), closed: make(chan struct{})}
	go func() {
		defer close(f.full)
		if offset := f.inflateMembers(); offset < file.Size() {
			f.err = f.inflateInOrder(offset)
		} else {
			f.err = io.EOF
		}
	}()
	return f
}

// member is a piece of the file that seems to be one member, with the buffers to inflate it.
type member struct {
	start, end int64
	packed     []byte
	data       bytes.Buffer
	reader     gzip.Reader
	done       chan bool // whether it was one
}

// cut reads up to where the next member seems to start, and reports whether that is near.
func (m *member) cut(file *io.SectionReader, start int64) bool {
	const step = bufferSize / 2
	for m.start, m.packed = start, m.packed[:0]; len(m.packed) < maxMember; {
		searched := max(1, len(m.packed)-len(memberStart))
		m.packed = append(m.packed, make([]byte, step)...)
		n, err := file.ReadAt(m.packed[len(m.packed)-step:], start+int64(len(m.packed)-step))
		m.packed = m.packed[:len(m.packed)-step+n]
		at := bytes.Index(m.packed[min(searched, len(m.packed)):], []byte(memberStart))
		if at >= 0 {
			m.packed = m.packed[:searched+at]
		}
		if m.end = start + int64(len(m.packed)); at >= 0 || err != nil {
			return at >= 0 || err == io.EOF && len(m.packed) > 0
		}
	}
	return false
}

func (m *member) inflate() {
	m.data.Reset()
	err := m.reader.Reset(bytes.NewReader(m.packed))
	if err == nil {
		_, err = m.data.ReadFrom(io.LimitReader(&m.reader, maxMember))
	}
	m.done <- err == nil && m.data.Len() < maxMember
}

// inflateMembers sends members for as long as the guesses are right, and returns the offset that it has reached.
func (f *inflater) inflateMembers() (reached int64) {
	// One member more than there are workers is being read.
	count := 1 + min(runtime.GOMAXPROCS(0), 2+int(f.file.Size()/bytesPerWorker))
	free := make(chan *member, count)
	for range count {
		free <- &member{done: make(chan bool, 1)}
	}
	var started []*member
	next, idle := int64(0), free
	for len(started) > 0 || idle != nil {
		var oldest chan bool
		if len(started) > 0 {
			oldest = started[0].done
		}
		select {
		case m := <-idle:
			if !m.cut(f.file, next) {
				idle = nil
				continue
			}
			started, next = append(started, m), m.end
			go m.inflate()
		case whole := <-oldest:
			m := started[0]
			if !whole {
				return reached
			}
			started, reached = started[1:], m.end
			f.consumed.Store(reached)
			f.full <- chunk{m.data.Bytes(), func() { free <- m }}
		case <-f.closed:
			return f.file.Size()
		}
	}
	return reached
}

// Read counts the compressed bytes.
func (f *inflater) Read(p []byte) (int, error) {
	n, err := f.file.ReadAt(p, f.consumed.Load())
	f.consumed.Add(int64(n))
	return n, err
}

func (f *inflater) inflateInOrder(offset int64) error {
	f.consumed.Store(offset)
	data, err := gzip.NewReader(bufio.NewReaderSize(f, bufferSize/2))
	free := make(chan []byte, chunksAhead)
	for range chunksAhead {
		free <- make([]byte, bufferSize)
	}
	for err == nil {
		select {
		case buffer := <-free:
			n := 0
			for got := 0; n < len(buffer) && err == nil; n += got {
				got, err = data.Read(buffer[n:])
			}
			f.full <- chunk{buffer[:n], func() { free <- buffer }}
		case <-f.closed:
			return nil
		}
	}
	return err
}

func (f *inflater) read(p []byte) (int, error) {
	if f.at == len(f.current.data) {
		if f.current.release != nil {
			f.current.release()
		}
		if f.current, f.at = <-f.full, 0; f.current.release == nil {
			return 0, f.err
		}
	}
	n := copy(p, f.current.data[f.at:])
	f.at += n
	return n, nil
}

func (f *inflater) close() {
	close(f.closed)
	for range f.full {
	}
}
