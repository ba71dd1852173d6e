package net

import (
	"encoding/binary"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/posix"
)

func (n *network) epoll() java.Methods {
	const dataSize = 8 // the data is last, whatever padding the processor wants before it
	size := int(mem.SizeOf[unix.EpollEvent]())
	return java.Methods{
		"eventSize":    java.Returns(java.Int(size)),
		"eventsOffset": java.Returns(java.Int(0)),
		"dataOffset":   java.Returns(java.Int(size - dataSize)),
		"create": func(e *java.Env, _ java.Args) java.Value {
			fd, err := e.Host.Opened(unix.EpollCreate1(unix.EPOLL_CLOEXEC))
			return result(e, fd, err, posix.Check)
		},
		"ctl": func(_ *java.Env, a java.Args) java.Value {
			event := unix.EpollEvent{Events: uint32(a.Int(3)), Fd: a.Int(2)}
			return java.Int(int(posix.Errno(unix.EpollCtl(int(a.Int(0)), int(a.Int(1)), int(a.Int(2)), &event))))
		},
		"wait": func(e *java.Env, a java.Args) java.Value {
			epoll, events, timeout := int(a.Int(0)), mem.Slice[unix.EpollEvent](a.Addr(1), int(a.Int(2))), timeoutOf(int64(a.Int(3)))
			count, err := readyEvents(epoll, events)
			for count == 0 && err == nil && timeout != 0 {
				start := time.Now()
				if _, err = n.poller.await(e.Thread, epoll, unix.POLLIN, timeout); err == nil {
					count, err = readyEvents(epoll, events)
				}
				if timeout > 0 {
					timeout = max(timeout-time.Since(start), 0)
				}
			}
			return result(e, count, err, posix.Check)
		},
	}
}

func eventFD() java.Methods {
	return java.Methods{
		"eventfd0": func(e *java.Env, _ java.Args) java.Value {
			fd, err := e.Host.Opened(unix.Eventfd(0, unix.EFD_CLOEXEC))
			return result(e, fd, err, posix.Check)
		},
		"set0": func(e *java.Env, a java.Args) java.Value {
			count, err := unix.Write(int(a.Int(0)), binary.NativeEndian.AppendUint64(nil, 1))
			return result(e, count, err, posix.Check)
		},
	}
}

func pollSelector() java.Methods {
	return java.Methods{"poll": func(e *java.Env, a java.Args) java.Value {
		var count int
		err := e.Signalled(func() (err error) {
			count, err = unix.Poll(mem.Slice[unix.PollFd](a.Addr(0), int(a.Int(1))), int(a.Int(2)))
			return err
		})
		return result(e, count, err, posix.Check)
	}}
}
