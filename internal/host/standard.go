package host

import (
	"fmt"
	"io"
	"os"
	"reflect"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/mem"
)

// standard is one of the three standard streams. Java has a descriptor of its own for each, so that
// closing System.out leaves the process's alone.
//
// For a plain file that descriptor is a duplicate, and there is no more to it. For any other reader
// or writer, Java's streams call the input or the output. Only child processes and channels then use
// the descriptor, which is empty, or a pipe to the output.
type standard struct {
	inherited int // what a child process gets
	java      atomic.Int32
	input     *Input
	output    *Output
}

const closed = -1

// flushTime is how long Release waits for a writer, and for a child process that shares it.
const flushTime = 100 * time.Millisecond

// New returns a Host with standard streams, of which stdin may be nil.
func New(stdin io.Reader, stdout, stderr io.Writer) (*Host, error) {
	h := &Host{descriptors: map[int]struct{}{}, mappings: map[mem.Range]struct{}{}}
	in, out, errs := &h.standard[unix.Stdin], &h.standard[unix.Stdout], &h.standard[unix.Stderr]
	out.output, errs.output = newOutput(stdout), newOutput(stderr)
	if reflect.ValueOf(stdout).Comparable() && stdout == stderr {
		errs.output = out.output
	} else {
		h.OnRelease(errs.output.close)
	}
	h.OnRelease(out.output.close)
	err := h.connectInput(in, stdin)
	for _, s := range [...]*standard{out, errs} {
		if err == nil {
			err = h.connectOutput(s)
		}
	}
	for i := 0; i < len(h.standard) && err == nil; i++ {
		var fd int
		fd, err = h.Opened(duplicate(h.standard[i].inherited))
		h.standard[i].java.Store(int32(fd))
	}
	if err != nil {
		h.Release()
		return nil, fmt.Errorf("cannot set up the standard streams: %w", err)
	}
	return h, nil
}

func duplicate(fd int) (int, error) {
	return unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, unix.Stderr+1)
}

// share gives s a duplicate of a stream, if that is a file whose calls block as Java expects.
func (h *Host) share(s *standard, stream any) (shared bool) {
	file, _ := stream.(*os.File)
	if raw, err := file.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { // a closed file is not shared, and reports so at each use
			if flags, err := unix.FcntlInt(fd, unix.F_GETFL, 0); err == nil && flags&unix.O_NONBLOCK == 0 {
				s.inherited, err = h.Opened(duplicate(int(fd)))
				shared = err == nil
			}
		})
	}
	return shared
}

func (h *Host) connectInput(s *standard, from io.Reader) (err error) {
	if h.share(s, from) {
		return nil
	}
	if from != nil {
		s.input = newInput(from)
	}
	s.inherited, err = h.Opened(unix.Open(os.DevNull, unix.O_RDONLY|unix.O_CLOEXEC, 0))
	return err
}

func (h *Host) connectOutput(s *standard) error {
	output := s.output
	if output.isShared = h.share(s, output.to); output.isShared {
		return nil
	}
	var ends [2]int
	if err := unix.Pipe2(ends[:], unix.O_CLOEXEC); err != nil {
		return err
	}
	_ = unix.SetNonblock(ends[0], true) // for the deadline; it cannot fail on a new pipe
	pipe, drained := os.NewFile(uintptr(ends[0]), "pipe"), make(chan struct{})
	s.inherited = ends[1]
	h.Own(s.inherited)
	go func() {
		defer close(drained)
		_, _ = io.CopyBuffer(output, struct{ io.Reader }{pipe}, make([]byte, chunkSize))
		_ = pipe.Close() // whoever writes learns of a failure by that
	}()
	h.OnRelease(func() {
		_ = pipe.SetReadDeadline(time.Now().Add(flushTime)) // it may be closed
		select {
		case <-drained:
		case <-time.After(2 * flushTime):
		}
	})
	return nil
}

// Inherited returns what stands for a descriptor of the process, such as 1, in this VM.
func (h *Host) Inherited(fd int) int {
	if h == nil || fd < 0 || fd >= len(h.standard) {
		return fd
	}
	return h.standard[fd].inherited
}

// Descriptor returns the number that Java's FileDescriptor has for a standard stream.
func (h *Host) Descriptor(stream int) int { return int(h.standard[stream].java.Load()) }

// Writer returns where the VM's own messages for a standard stream go.
func (h *Host) Writer(stream int) io.Writer {
	switch {
	case h != nil:
		return h.standard[stream].output
	case stream == unix.Stderr:
		return os.Stderr
	}
	return os.Stdout
}

// InputAt returns the reader that takes the place of a descriptor, or nil.
func (h *Host) InputAt(fd int) *Input {
	if h != nil && h.Descriptor(unix.Stdin) == fd {
		return h.standard[unix.Stdin].input
	}
	return nil
}

// OutputAt returns the writer that takes the place of a descriptor, or nil.
func (h *Host) OutputAt(fd int) *Output {
	for stream := unix.Stdout; h != nil && stream <= unix.Stderr; stream++ {
		if output := h.standard[stream].output; h.Descriptor(stream) == fd && !output.isShared {
			return output
		}
	}
	return nil
}
