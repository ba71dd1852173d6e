package net

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/mem"
)

// The calls in this file take memory that the class library owns, or addresses in a form that
// package unix would reinterpret. Those made with RawSyscall cannot block.

func outcome(r, _ uintptr, errno unix.Errno) (int, error) {
	if errno != 0 {
		return 0, errno
	}
	return int(r), nil
}

const noWait = unix.MSG_DONTWAIT | unix.MSG_NOSIGNAL

// span is the kernel's iovec.
type span struct {
	start mem.Addr
	size  int
}

// transfer is sendmsg or recvmsg.
func transfer(call uintptr, fd int, spans []span) (int, error) {
	message := unix.Msghdr{Iov: (*unix.Iovec)(unsafe.Pointer(unsafe.SliceData(spans)))}
	message.SetIovlen(len(spans))
	return outcome(unix.RawSyscall(call, uintptr(fd), uintptr(unsafe.Pointer(&message)), noWait))
}

func send(fd int, spans []span) (int, error) {
	if len(spans) == 1 {
		return sendTo(fd, spans[0], span{})
	}
	return transfer(unix.SYS_SENDMSG, fd, spans)
}

func receive(fd int, spans []span) (int, error) {
	if len(spans) == 1 {
		return receiveFrom(fd, spans[0], 0)
	}
	return transfer(unix.SYS_RECVMSG, fd, spans)
}

// transferBlocking is writev or readv.
func transferBlocking(call uintptr, fd int, spans []span) (int, error) {
	return outcome(unix.Syscall(call, uintptr(fd), uintptr(unsafe.Pointer(unsafe.SliceData(spans))), uintptr(len(spans))))
}

func sendTo(fd int, data, address span) (int, error) {
	return outcome(unix.RawSyscall6(unix.SYS_SENDTO, uintptr(fd), uintptr(data.start), uintptr(data.size), noWait, uintptr(address.start), uintptr(address.size)))
}

// receiveFrom stores the sender's address at sender, unless that is 0.
func receiveFrom(fd int, data span, sender mem.Addr) (int, error) {
	size := uint32(unix.SizeofSockaddrInet6)
	return outcome(unix.RawSyscall6(unix.SYS_RECVFROM, uintptr(fd), uintptr(data.start), uintptr(data.size), noWait, uintptr(sender), uintptr(unsafe.Pointer(&size))))
}

// readyEvents takes from an epoll instance the events that are there now.
func readyEvents(epoll int, events []unix.EpollEvent) (int, error) {
	return outcome(unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(epoll), uintptr(unsafe.Pointer(unsafe.SliceData(events))), uintptr(len(events)), 0, 0, 0))
}

// give is bind or connect.
func (s *socketAddress) give(call uintptr, fd int) error {
	_, err := outcome(unix.Syscall(call, uintptr(fd), uintptr(unsafe.Pointer(&s.raw)), uintptr(s.size)))
	return err
}

// take is getsockname, getpeername or accept4.
func (s *socketAddress) take(call uintptr, fd int) (int, error) {
	s.size = uint32(len(s.raw))
	return outcome(unix.Syscall6(call, uintptr(fd), uintptr(unsafe.Pointer(&s.raw)), uintptr(unsafe.Pointer(&s.size)), unix.SOCK_CLOEXEC, 0, 0))
}
