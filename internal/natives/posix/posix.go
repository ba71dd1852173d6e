// Package posix holds what the natives of files, sockets and processes share: system calls that
// block, the C library's error texts, file descriptors, and strings in the platform's encoding.
//
// Invariant: nothing here hands the Java heap to a system call. Data passes through a Buffer.
package posix

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/thread"
)

// Errno returns the error number in err: 0 for nil, and EIO if it has none.
func Errno(err error) unix.Errno {
	if err == nil {
		return 0
	}
	if errno, ok := errors.AsType[unix.Errno](err); ok {
		return errno
	}
	return unix.EIO
}

// Strerror spells an error as glibc's strerror does in the C locale.
func Strerror(err error) string {
	errno := Errno(err)
	switch errno {
	case 0:
		return "Success"
	case unix.EHWPOISON:
		return "Memory page has hardware error"
	}
	text := errno.Error() // glibc's text, with its first letter lowered
	if strings.HasPrefix(text, "errno ") {
		return "Unknown error " + strconv.Itoa(int(int32(errno)))
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// Throw throws an exception of a boot class whose message is the text of err.
func Throw(e *java.Env, class string, err error) { e.Throw(class, Strerror(err)) }

// Check throws an IOException with the text of err, unless err is nil.
func Check(e *java.Env, err error) {
	if err != nil {
		Throw(e, java.IOException, err)
	}
}

// Do runs a system call that may block, again for as long as a signal interrupts it. The call must
// touch neither the heap nor handles; it may read primitive arguments.
func Do(e *java.Env, call func() error) (err error) {
	if e.Host != nil { // the program that embeds the VM can cancel the thread's call, or close the VM
		for err = unix.EINTR; err == unix.EINTR; {
			err = e.Signalled(call)
		}
		return err
	}
	e.Blocking(func() {
		for err = call(); err == unix.EINTR; {
			err = call()
		}
	})
	return err
}

// Call is Do for a system call with a result.
func Call[T any](e *java.Env, call func() (T, error)) (result T, err error) {
	err = Do(e, func() (err error) {
		result, err = call()
		return err
	})
	return result, err
}

// Aside is Do for a call that no signal ends. In an embedded VM it runs on a goroutine of its own, which
// the thread can leave behind, so it must not read arguments.
func Aside(e *java.Env, call func(context.Context)) {
	if e.Host == nil {
		e.Blocking(func() { call(context.Background()) })
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		defer cancel()
		call(ctx)
	}()
	thread.Receive(e.Thread, ctx.Done())
}

// FD returns the number in a FileDescriptor, which is -1 once that is closed.
func FD(e *java.Env, descriptor java.Handle) int { return int(e.Get(descriptor, "fd").Int()) }

// SetFD stores a number in a FileDescriptor.
func SetFD(e *java.Env, descriptor java.Handle, fd int) { e.Set(descriptor, "fd", java.Int(fd)) }

// IsTerminal reports whether fd is a terminal.
func IsTerminal(fd int) bool {
	_, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	return err == nil
}

// The results by which the natives of sun.nio.ch report what is not a count, as in IOStatus.
const (
	StatusEOF             = -1
	StatusUnavailable     = -2
	StatusInterrupted     = -3
	StatusUnsupported     = -4
	StatusUnsupportedCase = -6
)
