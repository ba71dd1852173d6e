package net

import (
	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// pathAddress returns the address of the Unix domain socket whose path is in a byte array.
func pathAddress(e *java.Env, array java.Handle) *socketAddress {
	path := java.Elements[byte](e, array)
	if pathAt+len(path)+1 >= unix.SizeofSockaddrUnix {
		e.Throw(socketException, "Unix domain path too long")
	}
	s := newSocketAddress(unix.AF_UNIX, unix.SizeofSockaddrUnix)
	copy(s.raw[pathAt:], path)
	return s
}

// inodeOf tells one socket from another. It returns 0 for none.
func inodeOf(fd int) uint64 {
	var status unix.Stat_t
	_ = unix.Fstat(fd, &status)
	return status.Ino
}

func unixDomainSockets() java.Methods {
	return java.Methods{
		"init": java.Returns(java.Bool(true)),
		"socket0": func(e *java.Env, _ java.Args) java.Value {
			fd, err := e.Host.Opened(unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0))
			return result(e, fd, err, checkSocket)
		},
		"bind0": func(e *java.Env, a java.Args) java.Value {
			fd, address := fdOf(e, a, 0), pathAddress(e, a.Object(1))
			checkSocket(e, posix.Do(e, func() error { return address.give(unix.SYS_BIND, fd) }))
			return java.Void
		},
		// Such a connection is never in progress: while the backlog is full it blocks, or fails.
		"connect0": func(e *java.Env, a java.Args) java.Value {
			fd, address := fdOf(e, a, 0), pathAddress(e, a.Object(1))
			var err error = unix.EINTR
			for socket := inodeOf(fd); err == unix.EINTR && inodeOf(fd) == socket; { // a close replaces it
				err = e.Cancellable(func() error { return address.give(unix.SYS_CONNECT, fd) })
			}
			checkSocket(e, err)
			return java.Int(1)
		},
		"accept0": func(e *java.Env, a java.Args) java.Value {
			return accept(e, a, func(peer *socketAddress) java.Handle { return posix.NewBytes(e, peer.path()) })
		},
		"localAddress0": func(e *java.Env, a java.Args) java.Value {
			return posix.NewBytes(e, addressOf(e, unix.SYS_GETSOCKNAME, fdOf(e, a, 0)).path()).Value()
		},
	}
}

// inheritedChannel examines a socket that the process was started with as its standard input.
func inheritedChannel() java.Methods {
	const unknown = -1
	// ofPeer answers with what describe makes of the peer's address, or with none.
	ofPeer := func(none java.Value, describe func(*java.Env, *socketAddress) java.Value) java.Native {
		return func(e *java.Env, a java.Args) java.Value {
			var peer socketAddress
			if _, err := peer.take(unix.SYS_GETPEERNAME, int(a.Int(0))); err != nil {
				return none
			}
			return describe(e, &peer)
		}
	}
	return java.Methods{
		"initIDs":     java.Nothing,
		"isConnected": ofPeer(java.Bool(false), func(*java.Env, *socketAddress) java.Value { return java.Bool(true) }),
		"peerPort0":   ofPeer(java.Int(unknown), func(_ *java.Env, s *socketAddress) java.Value { return java.Int(s.port()) }),
		"inetPeerAddress0": ofPeer(java.Null.Value(), func(e *java.Env, s *socketAddress) java.Value {
			return newInetAddress(e, java.Null, s.host()).Value()
		}),
		"unixPeerAddress0": ofPeer(java.Null.Value(), func(e *java.Env, s *socketAddress) java.Value {
			return posix.NewBytes(e, s.path()).Value()
		}),
		"soType0": func(_ *java.Env, a java.Args) java.Value { // the class numbers the types as Linux does
			kind, err := unix.GetsockoptInt(int(a.Int(0)), unix.SOL_SOCKET, unix.SO_TYPE)
			if err != nil || kind != unix.SOCK_STREAM && kind != unix.SOCK_DGRAM {
				kind = unknown
			}
			return java.Int(kind)
		},
		"addressFamily": func(_ *java.Env, a java.Args) java.Value {
			family, _ := unix.GetsockoptInt(int(a.Int(0)), unix.SOL_SOCKET, unix.SO_DOMAIN)
			if number, ok := map[int]int{unix.AF_INET: 1, unix.AF_INET6: 2, unix.AF_UNIX: 3}[family]; ok {
				return java.Int(number)
			}
			return java.Int(unknown)
		},
		"dup": func(e *java.Env, a java.Args) java.Value {
			fd, err := e.Host.Opened(unix.FcntlInt(uintptr(e.Host.Inherited(int(a.Int(0)))), unix.F_DUPFD_CLOEXEC, 0))
			return result(e, fd, err, posix.Check)
		},
		"dup2": func(e *java.Env, a java.Args) java.Value {
			replace(e, int(a.Int(0)), e.Host.Inherited(int(a.Int(1))), 0)
			return java.Void
		},
		"open0": func(e *java.Env, a java.Args) java.Value { // and the modes too
			fd, err := e.Host.Opened(unix.Open(posix.Encode(e, a.Object(0)), int(a.Int(1))|unix.O_CLOEXEC, 0))
			return result(e, fd, err, posix.Check)
		},
		"close0": func(e *java.Env, a java.Args) java.Value {
			closeFD(e, int(a.Int(0)))
			return java.Void
		},
	}
}
