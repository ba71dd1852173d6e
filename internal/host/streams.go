package host

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// Nothing can interrupt a Read or a Write, so each runs on a goroutine of its own, which the Java
// thread can stop waiting for. A channel with room for one holds the stream's state, and is its lock.

const chunkSize = 8 * mem.KiB

// guarded turns the panic of a reader or a writer into an error. It takes the message of an error too,
// since that is the program's code as well, and must not run on a Java thread.
func guarded(transfer func([]byte) (int, error), data []byte) (n int, err error) {
	defer func() {
		if p := recover(); p != nil {
			n, err = 0, fmt.Errorf("panic: %v", p)
		}
	}()
	if n, err = transfer(data); err != nil && err != io.EOF {
		err = errors.New(err.Error())
	}
	return n, err
}

// Input lets Java threads read from an io.Reader. What arrives for a thread that has given up is kept.
type Input struct {
	from   io.Reader
	buffer []byte
	state  chan arrival
}

type arrival struct {
	data []byte
	err  error
}

func newInput(from io.Reader) *Input {
	in := &Input{from, make([]byte, chunkSize), make(chan arrival, 1)}
	in.state <- arrival{}
	return in
}

func (in *Input) fill() {
	n, err := guarded(in.from.Read, in.buffer)
	in.state <- arrival{in.buffer[:min(max(n, 0), chunkSize)], err}
}

// Read waits for some bytes, and returns 0 at the end. It may throw.
func (in *Input) Read(t *thread.Thread, into []byte) (int, error) {
	for {
		switch next := thread.Receive(t, in.state); {
		case len(next.data) > 0:
			n := copy(into, next.data)
			in.state <- arrival{next.data[n:], next.err}
			return n, nil
		case next.err != nil:
			if in.state <- (arrival{}); next.err == io.EOF {
				return 0, nil
			}
			return 0, next.err
		}
		go in.fill()
	}
}

// Available returns how many bytes have arrived. If none have, it asks for some.
func (in *Input) Available() int {
	select {
	case next := <-in.state:
		if len(next.data) == 0 && next.err == nil {
			go in.fill()
		} else {
			in.state <- next
		}
		return len(next.data)
	default:
		return 0
	}
}

// Output lets Java threads and goroutines write to an io.Writer, one at a time.
type Output struct {
	to       io.Writer
	isShared bool // Java writes to its descriptor instead
	state    chan []byte
	// ended is closed after the last write. A thread that the VM's end has caught may have the lock.
	ended chan struct{}
}

func newOutput(to io.Writer) *Output {
	out := &Output{to: to, state: make(chan []byte, 1), ended: make(chan struct{})}
	out.state <- nil
	return out
}

// Write is for goroutines, and for the VM's own messages.
func (out *Output) Write(data []byte) (int, error) {
	select {
	case buffer := <-out.state:
		defer func() { out.state <- buffer }()
		return guarded(out.to.Write, data)
	case <-out.ended:
		return 0, io.ErrClosedPipe
	}
}

// close waits a little for the write in progress, and keeps the lock so that there is no other.
func (out *Output) close() {
	select {
	case <-out.state:
	case <-time.After(flushTime):
	}
	close(out.ended)
}

// Send is Write for a Java thread. It may throw.
func (out *Output) Send(t *thread.Thread, data []byte) (err error) {
	const longestPiece = 8 * chunkSize
	switch out.to.(type) {
	case *bytes.Buffer, *strings.Builder: // they never block
		buffer := thread.Receive(t, out.state)
		_, err = guarded(out.to.Write, data)
		out.state <- buffer
		return err
	}
	written := make(chan error, 1)
	for len(data) > 0 && err == nil {
		size := min(len(data), longestPiece)
		piece := append(thread.Receive(t, out.state)[:0], data[:size]...)
		go func() {
			_, err := guarded(out.to.Write, piece)
			out.state <- piece
			written <- err
		}()
		data, err = data[size:], thread.Receive(t, written)
	}
	return err
}
