// Package gunzip inflates a gzip file ahead of its reader, on other goroutines.
//
// It has a decoder of its own, because inflating sets the pace at which a gzipped heap dump is read, and the libraries'
// decoders take their input a byte at a time. A file of many members, as HotSpot writes, can be inflated in several places at once.
//
// Invariants: the data comes in order, and all that precedes a fault comes before the error. Every member's checksum
// and size are checked. Memory does not grow with the file.
package gunzip

import (
	"bytes"
	"fmt"
	"io"
	"math"
)

// Error is a fault in the compressed data. Data that only stops short gives io.ErrUnexpectedEOF.
type Error struct {
	// Offset is how far the file had been read.
	Offset int64
	Reason string
}

func (e *Error) Error() string {
	return fmt.Sprintf("the gzip data has %s, before offset %d of the file", e.Reason, e.Offset)
}

const (
	// The file does not say where its members start. That is guessed from their first bytes, with no flags and no time.
	memberStart = "\x1f\x8b\x08\x00\x00\x00\x00\x00"
	// maxMember is how far the search for the next one goes.
	maxMember = 2 << 20
	nowhere   = math.MaxInt64

	// A lane that is alone needs only to stay ahead. One of several needs room for a member, which HotSpot makes of 1 MiB.
	chunksAlone, chunksOfSeveral = 3, 5

	// LaneSize is about the memory that each of several lanes takes.
	LaneSize = chunksOfSeveral*chunkSize + 2*inputSize
)

// Reader gives the data of a gzip file.
type Reader struct {
	file *io.SectionReader
	// busy is in the order of the file. Only the first is known to start at a member.
	busy, idle []*lane
	next       int64 // where the next lane should start
	search     []byte

	current *chunk
	unread  []byte
	reached int64
	err     error
}

// A lane inflates from one offset until a member ends at or after another.
type lane struct {
	start      int64
	decoder    *decoder
	full, free chan *chunk
	cancelled  chan struct{}
	// These are set before full is closed.
	end int64
	err error
}

// NewReader returns a reader that inflates in up to so many places at once, and in one at least. It must be closed.
func NewReader(file *io.SectionReader, lanes int) *Reader {
	r, chunks := &Reader{file: file}, chunksAlone
	if lanes > 1 {
		r.search = make([]byte, inputSize)
	}
	if r.memberAfter(0) == nowhere {
		lanes, r.search = 1, nil
	} else {
		chunks = chunksOfSeveral
	}
	for range lanes {
		l := &lane{decoder: &decoder{source: source{file: file}}, free: make(chan *chunk, chunks)}
		for range chunks {
			l.free <- new(chunk)
		}
		r.idle = append(r.idle, l)
	}
	r.startLanes()
	return r
}

// memberAfter guesses where the next member starts.
func (r *Reader) memberAfter(start int64) int64 {
	for at := start + 1; r.search != nil && at < start+maxMember; at += int64(len(r.search) - len(memberStart)) {
		n, err := r.file.ReadAt(r.search, at)
		if i := bytes.Index(r.search[:n], []byte(memberStart)); i >= 0 {
			return at + int64(i)
		}
		if err != nil { // the lane that gets there reports it
			break
		}
	}
	return nowhere
}

func (r *Reader) startLanes() {
	for len(r.idle) > 0 && r.next != nowhere {
		l := r.idle[len(r.idle)-1]
		r.idle, r.busy = r.idle[:len(r.idle)-1], append(r.busy, l)
		l.start, r.next = r.next, r.memberAfter(r.next)
		l.full, l.cancelled = make(chan *chunk, cap(l.free)), make(chan struct{})
		go l.run(r.next)
	}
}

func (l *lane) run(until int64) {
	defer close(l.full)
	d := l.decoder
	d.reset(l.start)
	for l.err = nil; l.err == nil && (d.inMember || d.offset() < until); {
		select {
		case c := <-l.free:
			l.err = d.fill(c)
			l.full <- c
		case <-l.cancelled:
			return
		}
	}
	l.end = d.offset()
}

// stopLanes waits until no lane is busy.
func (r *Reader) stopLanes() {
	for _, l := range r.busy {
		close(l.cancelled)
		var unread []*chunk
		for c := range l.full {
			unread = append(unread, c)
		}
		for _, c := range unread {
			l.free <- c
		}
	}
	r.busy, r.idle = nil, append(r.idle, r.busy...)
}

// advance takes the next chunk, or goes on to the next lane.
func (r *Reader) advance() {
	l := r.busy[0]
	if r.current != nil {
		l.free <- r.current
	}
	if r.current = <-l.full; r.current != nil {
		r.unread, r.reached = r.current.data[r.current.start:r.current.end], r.current.reached
		return
	}
	if r.err = l.err; r.err != nil {
		return
	}
	r.busy, r.idle = r.busy[1:], append(r.idle, l)
	if len(r.busy) == 0 || r.busy[0].start != l.end { // what looked like a member was data
		r.stopLanes()
		r.next = l.end
	}
	r.startLanes()
}

// Read is as in io.Reader.
func (r *Reader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.advance()
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// Offset returns about how much of the file has been read.
func (r *Reader) Offset() int64 { return r.reached }

// Close stops the goroutines.
func (r *Reader) Close() { r.stopLanes() }
