package net

import (
	"os"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// probe reports whether a socket of a family can be made, and passes a test.
func probe(family int, test func(fd int) error) bool {
	fd, err := unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return false
	}
	err = test(fd)
	_ = unix.Close(fd) // never used
	return err == nil
}

func hasFamily(family int) bool { return probe(family, func(int) error { return nil }) }

// ipv6 reports whether sockets are of IPv6 by default. They are not if the user says so, if no
// interface has such an address, or if the process has been handed a socket of IPv4. Programs set the
// property in main, so it is read at the first use of the network.
func (n *network) ipv6(e *java.Env) bool {
	if n.stack.Load() == 0 {
		var inherited socketAddress
		_, _ = inherited.take(unix.SYS_GETSOCKNAME, 0) // no socket, no family
		addresses, _ := os.ReadFile("/proc/net/if_inet6")
		preferIPv4 := e.Invoke("java/lang/Boolean", "getBoolean", e.NewString("java.net.preferIPv4Stack").Value()).Bool()
		if !preferIPv4 && inherited.family() != unix.AF_INET && len(addresses) > 0 && hasFamily(unix.AF_INET6) {
			n.stack.CompareAndSwap(0, unix.AF_INET6)
		}
		n.stack.CompareAndSwap(0, unix.AF_INET)
	}
	return n.stack.Load() == unix.AF_INET6
}

func (n *network) sockets() java.Methods {
	yes, no := java.Returns(java.Bool(true)), java.Returns(java.Bool(false))
	event := func(bit int) java.Native { return java.Returns(java.Int(bit)) }
	port := func(call uintptr) java.Native {
		return func(e *java.Env, a java.Args) java.Value { return java.Int(addressOf(e, call, fdOf(e, a, 0)).port()) }
	}
	address := func(call uintptr) java.Native {
		return func(e *java.Env, a java.Args) java.Value {
			return newInetAddress(e, java.Null, addressOf(e, call, fdOf(e, a, 0)).host()).Value()
		}
	}
	return java.Methods{
		"initIDs":                                java.Nothing,
		"isIPv6Available0":                       func(e *java.Env, _ java.Args) java.Value { return java.Bool(n.ipv6(e)) },
		"isReusePortAvailable0":                  hasOption(unix.SOL_SOCKET, unix.SO_REUSEPORT),
		"isExclusiveBindAvailable":               java.Returns(java.Int(-1)),
		"shouldSetBothIPv4AndIPv6Options0":       yes,
		"canIPv6SocketJoinIPv4Group0":            yes,
		"canUseIPv6OptionsWithIPv4LocalAddress0": yes,
		"canJoin6WithIPv4Group0":                 no,
		"shouldShutdownWriteBeforeClose0":        no,

		"pollinValue": event(unix.POLLIN), "polloutValue": event(unix.POLLOUT), "pollconnValue": event(unix.POLLOUT),
		"pollerrValue": event(unix.POLLERR), "pollhupValue": event(unix.POLLHUP), "pollnvalValue": event(unix.POLLNVAL),

		"localPort": port(unix.SYS_GETSOCKNAME), "localInetAddress": address(unix.SYS_GETSOCKNAME),
		"remotePort": port(unix.SYS_GETPEERNAME), "remoteInetAddress": address(unix.SYS_GETPEERNAME),

		"socket0": n.socket,
		"bind0": func(e *java.Env, a java.Args) java.Value {
			checkSocket(e, endpoint(e, a.Bool(1), a.Object(3), a.Int(4)).give(unix.SYS_BIND, fdOf(e, a, 0)))
			return java.Void
		},
		"listen": func(e *java.Env, a java.Args) java.Value {
			checkSocket(e, unix.Listen(fdOf(e, a, 0), int(a.Int(1))))
			return java.Void
		},
		"connect0": func(e *java.Env, a java.Args) java.Value {
			return result(e, 1, startConnect(fdOf(e, a, 1), endpoint(e, a.Bool(0), a.Object(2), a.Int(3))), checkSocket)
		},
		"accept": func(e *java.Env, a java.Args) java.Value {
			return accept(e, a, func(peer *socketAddress) java.Handle {
				return e.New("java/net/InetSocketAddress", "(Ljava/net/InetAddress;I)V", newInetAddress(e, java.Null, peer.host()).Value(), java.Int(peer.port()))
			})
		},
		"shutdown": func(e *java.Env, a java.Args) java.Value {
			if err := unix.Shutdown(fdOf(e, a, 0), int(a.Int(1))); err != unix.ENOTCONN {
				checkSocket(e, err)
			}
			return java.Void
		},
		"available": func(e *java.Env, a java.Args) java.Value {
			count, err := unix.IoctlGetUint32(fdOf(e, a, 0), unix.SIOCINQ)
			checkSocket(e, err)
			return java.Int(count)
		},
		"poll": func(e *java.Env, a java.Args) java.Value {
			ready, err := n.poller.await(e.Thread, fdOf(e, a, 0), int16(a.Int(1)), timeoutOf(a.Long(2)))
			if err != unix.EINTR {
				checkSocket(e, err)
			}
			return java.Int(ready)
		},
		"pollConnect": func(e *java.Env, a java.Args) java.Value {
			connected, err := n.poller.awaitConnect(e.Thread, fdOf(e, a, 0), timeoutOf(a.Long(1)))
			checkSocket(e, err)
			return java.Bool(connected)
		},
		"sendOOB": func(e *java.Env, a java.Args) java.Value {
			fd := fdOf(e, a, 0)
			err := e.Cancellable(func() error { return unix.Send(fd, []byte{byte(a.Int(1))}, unix.MSG_OOB|unix.MSG_NOSIGNAL) })
			return result(e, 1, err, posix.Check)
		},
		"discardOOB": func(e *java.Env, a java.Args) java.Value {
			count, _, err := unix.Recvfrom(fdOf(e, a, 0), make([]byte, 1), unix.MSG_OOB) // TCP keeps one urgent byte
			if err != unix.EAGAIN && err != unix.EINVAL {
				posix.Check(e, err)
			}
			return java.Bool(count > 0)
		},
	}
}

// socket takes: IPv6, stream, reuse the address.
func (n *network) socket(e *java.Env, a java.Args) java.Value {
	ipv6, stream := a.Bool(0), a.Bool(1)
	family, kind := unix.AF_INET, unix.SOCK_DGRAM
	if ipv6 {
		family = unix.AF_INET6
	}
	if stream {
		kind = unix.SOCK_STREAM
	}
	fd, err := e.Host.Opened(unix.Socket(family, kind|unix.SOCK_CLOEXEC, 0))
	checkSocket(e, err)
	for _, option := range [...]struct {
		applies            bool
		level, name, value int
	}{
		{ipv6 && n.ipv4(), unix.IPPROTO_IPV6, unix.IPV6_V6ONLY, 0},
		{a.Bool(2), unix.SOL_SOCKET, unix.SO_REUSEADDR, 1},
		// Linux would deliver the groups that any socket has joined.
		{!stream, unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 0},
		{!stream && ipv6, unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_ALL, 0},
		{!stream && ipv6, unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_HOPS, 1},
	} {
		if !option.applies {
			continue
		}
		if err := unix.SetsockoptInt(fd, option.level, option.name, option.value); err != nil && err != unix.ENOPROTOOPT {
			_ = e.Host.Close(fd) // never used
			posix.Throw(e, socketException, err)
		}
	}
	return java.Int(fd)
}

func isBlocking(fd int) bool {
	flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0)
	return err == nil && flags&unix.O_NONBLOCK == 0
}

// startConnect connects without waiting. The class library lets no other call at the socket meanwhile.
func startConnect(fd int, to *socketAddress) error {
	if isBlocking(fd) && unix.SetNonblock(fd, true) == nil {
		defer func() { _ = unix.SetNonblock(fd, false) }() // it has just worked
	}
	return to.give(unix.SYS_CONNECT, fd)
}

// accept takes a listening FileDescriptor, one for the connection, and an array for what describe
// makes of the peer.
func accept(e *java.Env, a java.Args, describe func(peer *socketAddress) java.Handle) java.Value {
	listener := fdOf(e, a, 0)
	var peer socketAddress
	var fd int
	var err error = unix.ECONNABORTED
	for err == unix.ECONNABORTED {
		if ready, _ := pollOne(listener, unix.POLLIN, 0); ready == 0 {
			return java.Int(posix.StatusUnavailable)
		}
		// This blocks only if another process shares the socket and was quicker.
		err = e.Cancellable(func() (err error) {
			fd, err = e.Host.Opened(peer.take(unix.SYS_ACCEPT4, listener))
			return err
		})
	}
	if err == nil {
		if thrown := e.Try(func() { e.SetElement(a.Object(2), 0, describe(&peer)) }); thrown != java.Null {
			_ = e.Host.Close(fd) // nobody else has it
			e.ThrowObject(thrown)
		}
		posix.SetFD(e, a.Object(1), fd)
	}
	return result(e, 1, err, posix.Check)
}

// pendingError takes the error that a connection has met, if any.
func pendingError(fd int) error {
	errno, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ERROR)
	if err == nil && errno != 0 {
		return unix.Errno(errno)
	}
	return err
}

func asynchronousSocket() java.Methods {
	return java.Methods{"checkConnect": func(e *java.Env, a java.Args) java.Value {
		checkSocket(e, pendingError(int(a.Int(0))))
		return java.Void
	}}
}
