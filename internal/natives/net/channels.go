package net

import (
	"math"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

func ioUtil() java.Methods {
	const mostVectors = 1024 // the kernel's UIO_MAXIOV
	return java.Methods{
		"initIDs":   java.Nothing,
		"iovMax":    java.Returns(java.Int(mostVectors)),
		"writevMax": java.Returns(java.Long(math.MaxInt32)),
		"fdVal":     func(e *java.Env, a java.Args) java.Value { return java.Int(fdOf(e, a, 0)) },
		"setfdVal": func(e *java.Env, a java.Args) java.Value {
			posix.SetFD(e, a.Object(0), int(a.Int(1)))
			return java.Void
		},
		"configureBlocking": func(e *java.Env, a java.Args) java.Value {
			posix.Check(e, unix.SetNonblock(fdOf(e, a, 0), !a.Bool(1)))
			return java.Void
		},
		"fdLimit": func(e *java.Env, _ java.Args) java.Value {
			var limit unix.Rlimit
			posix.Check(e, unix.Getrlimit(unix.RLIMIT_NOFILE, &limit))
			return java.Int(int32(min(limit.Max, math.MaxInt32)))
		},
		"makePipe": func(e *java.Env, a java.Args) java.Value {
			var ends [2]int
			flags := unix.O_CLOEXEC
			if !a.Bool(0) {
				flags |= unix.O_NONBLOCK
			}
			posix.Check(e, unix.Pipe2(ends[:], flags))
			e.Host.Own(ends[:]...)
			return java.Long(ends[0]<<32 | ends[1])
		},
		"write1": func(e *java.Env, a java.Args) java.Value {
			count, err := unix.Write(int(a.Int(0)), []byte{byte(a.Int(1))})
			return result(e, count, err, posix.Check)
		},
		"drain": func(e *java.Env, a java.Args) java.Value {
			var waste [128]byte
			count := drain(e, a, waste[:])
			found := count > 0
			for count == len(waste) {
				count = drain(e, a, waste[:])
			}
			return java.Bool(found)
		},
		"drain1": func(e *java.Env, a java.Args) java.Value { return java.Int(drain(e, a, make([]byte, 1))) },
	}
}

// drain reads what is there from the non-blocking descriptor in the first argument.
func drain(e *java.Env, a java.Args, into []byte) int {
	count, err := unix.Read(int(a.Int(0)), into)
	if err != unix.EAGAIN {
		posix.Check(e, err)
	}
	return max(count, 0)
}

func nativeThread() java.Methods {
	current := func(e *java.Env, _ java.Args) java.Value { return java.Long(e.Number) }
	signal := func(e *java.Env, a java.Args) java.Value {
		if target := e.Numbered(a.Long(0)); target != nil {
			target.Cancel()
		}
		return java.Void
	}
	return java.Methods{
		"init":    java.Nothing,
		"current": current, "current0": current,
		"signal": signal, "signal0": signal,
		// With false the library replaces the descriptor before it signals, as Cancel needs.
		"supportPendingSignals0": java.Returns(java.Bool(false)),
	}
}

func newEndedSocket() (int, error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, err
	}
	return pair[0], unix.Close(pair[1])
}

// unixDispatcher closes in two steps. While threads still use a descriptor, preClose0 keeps its number
// taken by a socket at which every call returns at once.
func (n *network) unixDispatcher() java.Methods {
	return java.Methods{
		"init": func(e *java.Env, _ java.Args) java.Value {
			_, err := n.ended()
			posix.Check(e, err)
			return java.Void
		},
		"preClose0": func(e *java.Env, a java.Args) java.Value {
			ended, err := n.ended()
			posix.Check(e, err)
			replace(e, ended, fdOf(e, a, 0), unix.O_CLOEXEC)
			return java.Void
		},
		"close0": func(e *java.Env, a java.Args) java.Value {
			closeFD(e, fdOf(e, a, 0))
			return java.Void
		},
	}
}

// replace closes old, and makes its number stand for the same as fd.
func replace(e *java.Env, fd, old, flags int) {
	if fd != old {
		posix.Check(e, posix.Do(e, func() error { return unix.Dup3(fd, old, flags) }))
	}
}

// closeFD may block, for a socket that lingers. Linux frees the number even if it is interrupted.
func closeFD(e *java.Env, fd int) {
	var err error
	if fd != -1 {
		e.Blocking(func() { err = e.Host.Close(fd) })
	}
	if err != unix.EINTR {
		posix.Check(e, err)
	}
}
