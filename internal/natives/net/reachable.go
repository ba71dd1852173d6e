package net

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/rand/v2"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// trial is one call of InetAddress.isReachable.
type trial struct {
	target, source host // the source need not be valid
	hops           int  // 0 leaves the system's limit
	deadline       time.Time
}

// reachable pings if the process may, and otherwise knocks at the echo port.
func reachable(e *java.Env, t trial, milliseconds int32) java.Value {
	const echoPort = 7
	t.deadline = time.Now().Add(timeoutOf(int64(milliseconds)))
	var answered bool
	var err error
	posix.Aside(e, func(context.Context) {
		if answered, err = t.ping(); err == unix.EPERM || err == unix.EACCES {
			answered, err = t.knock(echoPort)
		}
	})
	switch err {
	case unix.ENETUNREACH, unix.EHOSTUNREACH, unix.EAFNOSUPPORT, unix.EADDRNOTAVAIL, unix.EINVAL:
	default:
		checkSocket(e, err)
	}
	return java.Bool(answered)
}

// withSocket runs f on a non-blocking socket that has the trial's source and limit of hops.
func (t trial) withSocket(kind, protocol int, f func(fd int) (bool, error)) (bool, error) {
	fd, err := unix.Socket(t.target.family(), kind|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, protocol)
	if err != nil {
		return false, err
	}
	defer func() { _ = unix.Close(fd) }() // nothing is left to send
	hops := option{unix.IPPROTO_IPV6, unix.IPV6_UNICAST_HOPS}
	if t.target.ip.Is4() {
		hops = option{unix.IPPROTO_IP, unix.IP_TTL}
	}
	if t.hops > 0 {
		err = hops.set(fd, t.hops)
	}
	if err == nil && t.source.ip.IsValid() {
		err = t.source.at(0).give(unix.SYS_BIND, fd)
	}
	if err != nil {
		return false, err
	}
	return f(fd)
}

// ready waits for an event on fd until a deadline.
func ready(fd int, event int16, deadline time.Time) bool {
	for {
		if events, err := pollOne(fd, event, max(time.Until(deadline), 0)); err != unix.EINTR {
			return events != 0
		}
	}
}

// knock connects to a port. A refusal is an answer too.
func (t trial) knock(port int) (bool, error) {
	return t.withSocket(unix.SOCK_STREAM, 0, func(fd int) (bool, error) {
		err := t.target.at(port).give(unix.SYS_CONNECT, fd)
		if err == unix.EINPROGRESS {
			if !ready(fd, unix.POLLOUT, t.deadline) {
				return false, nil
			}
			err = pendingError(fd)
		}
		if err == unix.ECONNREFUSED {
			err = nil
		}
		return err == nil, err
	})
}

// ping sends an ICMP echo request every second.
func (t trial) ping() (bool, error) {
	const headerSize = 4 // type, code and checksum; the rest comes back unchanged
	protocol, request, reply := unix.IPPROTO_ICMPV6, byte(128), byte(129)
	if t.target.ip.Is4() {
		protocol, request, reply = unix.IPPROTO_ICMP, 8, 0
	}
	packet := binary.BigEndian.AppendUint64([]byte{request, 0, 0, 0}, rand.Uint64())
	binary.BigEndian.PutUint16(packet[2:], checksum(packet)) // for IPv6 the kernel replaces it
	return t.withSocket(unix.SOCK_RAW, protocol, func(fd int) (bool, error) {
		err := t.target.at(0).give(unix.SYS_CONNECT, fd)
		for answer := make([]byte, 128); err == nil; {
			_, err = unix.Write(fd, packet)
			next := time.Now().Add(min(time.Second, time.Until(t.deadline)))
			for more := err == nil; more && ready(fd, unix.POLLIN, next); more = time.Now().Before(next) {
				count, _ := unix.Read(fd, answer)
				if start := count - len(packet); start >= 0 && answer[start] == reply && bytes.HasSuffix(answer[:count], packet[headerSize:]) {
					return true, nil
				}
			}
			if !time.Now().Before(t.deadline) {
				break
			}
		}
		return false, err
	})
}

// checksum is the Internet checksum of an even number of bytes.
func checksum(data []byte) uint16 {
	sum := 0
	for ; len(data) > 0; data = data[2:] {
		if sum += int(binary.BigEndian.Uint16(data)); sum > 0xffff {
			sum -= 0xffff
		}
	}
	return ^uint16(sum)
}
