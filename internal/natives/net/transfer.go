package net

import (
	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/posix"
	"github.com/tare-vm/tare/internal/thread"
)

// mover is send or receive, with what follows from its outcome.
type mover func(e *java.Env, fd int, spans []span) java.Value

// dispatcher returns the natives that take a FileDescriptor, and then either a buffer or an array of spans.
func dispatcher(read, write mover) java.Methods {
	one := func(move mover) java.Native {
		return func(e *java.Env, a java.Args) java.Value { return move(e, fdOf(e, a, 0), []span{spanOf(a, 1)}) }
	}
	many := func(move mover) java.Native {
		return func(e *java.Env, a java.Args) java.Value {
			return move(e, fdOf(e, a, 0), mem.Slice[span](a.Addr(1), int(a.Int(2))))
		}
	}
	return java.Methods{"read0": one(read), "readv0": many(read), "write0": one(write), "writev0": many(write)}
}

// spanOf returns the address and the size in argument i and the next.
func spanOf(a java.Args, i int) span { return span{a.Addr(i), int(a.Int(i + 1))} }

// safely runs a transfer outside the collector's way: a mapped buffer may have to come from disk.
func safely(e *java.Env, call func(int, []span) (int, error), fd int, spans []span) (count int, err error) {
	e.Blocking(func() { count, err = call(fd, spans) })
	return count, err
}

// throughPipe serves Pipe, whose channels share the natives of sockets in JDK 25. A pipe has no way
// to refuse to block for one call, so a write of more than fits holds a system thread.
func throughPipe(e *java.Env, call uintptr, event int16, fd int, spans []span) (count int, err error) {
	if ready, _ := pollOne(fd, event, 0); ready == 0 {
		return 0, unix.EAGAIN
	}
	err = e.Cancellable(func() (err error) {
		count, err = transferBlocking(call, fd, spans)
		return err
	})
	return count, err
}

func read(e *java.Env, fd int, spans []span, check func(*java.Env, error)) java.Value {
	count, err := safely(e, receive, fd, spans)
	if err == unix.ENOTSOCK {
		count, err = throughPipe(e, unix.SYS_READV, unix.POLLIN, fd, spans)
	}
	if count == 0 && err == nil {
		count = posix.StatusEOF
	}
	return result(e, count, err, check)
}

func checkReset(e *java.Env, err error) {
	if err == unix.ECONNRESET {
		e.Throw("sun/net/ConnectionResetException", "Connection reset")
	}
	posix.Check(e, err)
}

func (n *network) socketDispatcher() java.Methods {
	return dispatcher(func(e *java.Env, fd int, spans []span) java.Value { return read(e, fd, spans, checkReset) }, n.write)
}

// write sends everything if the socket is in blocking mode, as the kernel would.
func (n *network) write(e *java.Env, fd int, spans []span) java.Value {
	for total := 0; ; {
		count, err := safely(e, send, fd, spans)
		if err == unix.ENOTSOCK {
			count, err = throughPipe(e, unix.SYS_WRITEV, unix.POLLOUT, fd, spans)
		}
		total, spans = total+count, skip(spans, count)
		if (err == nil || err == unix.EAGAIN) && len(spans) > 0 && isBlocking(fd) {
			if _, err = n.poller.await(e.Thread, fd, unix.POLLOUT, thread.Forever); err == nil {
				continue
			}
		}
		if total > 0 {
			err = nil
		}
		return result(e, total, err, posix.Check)
	}
}

// skip returns what is left of spans after some bytes. It may change them.
func skip(spans []span, count int) []span {
	for ; len(spans) > 0 && spans[0].size <= count; spans = spans[1:] {
		count -= spans[0].size
	}
	if len(spans) > 0 {
		spans[0] = span{spans[0].start + mem.Addr(count), spans[0].size - count}
	}
	return spans
}

// unlessRefused returns a check that knows how a datagram socket learns of a port that nobody has.
func unlessRefused(check func(*java.Env, error)) func(*java.Env, error) {
	return func(e *java.Env, err error) {
		if err == unix.ECONNREFUSED {
			e.Throw("java/net/PortUnreachableException", "")
		}
		check(e, err)
	}
}

func datagramDispatcher() java.Methods {
	check := unlessRefused(posix.Check)
	methods := dispatcher(
		func(e *java.Env, fd int, spans []span) java.Value { return read(e, fd, spans, check) },
		func(e *java.Env, fd int, spans []span) java.Value {
			count, err := safely(e, send, fd, spans)
			return result(e, count, err, check)
		})
	methods["dup0"] = func(e *java.Env, a java.Args) java.Value {
		replace(e, fdOf(e, a, 0), fdOf(e, a, 1), unix.O_CLOEXEC)
		return java.Void
	}
	return methods
}

func datagramChannel() java.Methods {
	check := unlessRefused(checkSocket)
	return java.Methods{
		"disconnect0": func(e *java.Env, a java.Args) java.Value {
			checkSocket(e, newSocketAddress(unix.AF_UNSPEC, unix.SizeofSockaddrInet6).give(unix.SYS_CONNECT, fdOf(e, a, 0)))
			return java.Void
		},
		"receive0": func(e *java.Env, a java.Args) java.Value {
			fd, connected := fdOf(e, a, 0), a.Bool(4)
			for {
				count, err := posix.Call(e, func() (int, error) { return receiveFrom(fd, spanOf(a, 1), a.Addr(3)) })
				if connected || err != unix.ECONNREFUSED {
					return result(e, count, err, check)
				}
			}
		},
		"send0": func(e *java.Env, a java.Args) java.Value {
			fd := fdOf(e, a, 0)
			count, err := posix.Call(e, func() (int, error) { return sendTo(fd, spanOf(a, 1), spanOf(a, 3)) })
			return result(e, count, err, check)
		},
	}
}
