package net

import (
	"encoding/binary"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// option names a socket option.
type option struct{ level, name int }

func optionOf(a java.Args, i int) option { return option{int(a.Int(i)), int(a.Int(i + 1))} }

func (o option) get(fd int) (int, error) {
	if o != (option{unix.SOL_SOCKET, unix.SO_LINGER}) {
		return unix.GetsockoptInt(fd, o.level, o.name)
	}
	linger, err := unix.GetsockoptLinger(fd, o.level, o.name)
	if err != nil || linger.Onoff == 0 {
		return -1, err
	}
	return int(linger.Linger), nil
}

func (o option) set(fd, value int) error {
	if o != (option{unix.SOL_SOCKET, unix.SO_LINGER}) {
		return unix.SetsockoptInt(fd, o.level, o.name, value)
	}
	var linger unix.Linger
	if value >= 0 {
		linger = unix.Linger{Onoff: 1, Linger: int32(value)}
	}
	return unix.SetsockoptLinger(fd, o.level, o.name, &linger)
}

func checkOption(e *java.Env, err error) {
	if err != nil {
		posix.Throw(e, socketException, err)
	}
}

// hasOption returns a native that tells whether the kernel knows an option of stream sockets.
func hasOption(level, name int) java.Native {
	test := func(fd int) error {
		_, err := option{level, name}.get(fd)
		return err
	}
	return func(*java.Env, java.Args) java.Value {
		return java.Bool(probe(unix.AF_INET, test) || probe(unix.AF_INET6, test))
	}
}

// socketOptions has the natives that take: a FileDescriptor, whether to convert, a level and a name.
func socketOptions() java.Methods {
	receiveBuffer, sendBuffer := option{unix.SOL_SOCKET, unix.SO_RCVBUF}, option{unix.SOL_SOCKET, unix.SO_SNDBUF}
	return java.Methods{
		"getIntOption0": func(e *java.Env, a java.Args) java.Value {
			o := optionOf(a, 2)
			value, err := o.get(fdOf(e, a, 0))
			checkOption(e, err)
			if a.Bool(1) && (o == receiveBuffer || o == sendBuffer) {
				value /= 2 // Linux doubles what it is given
			}
			return java.Int(value)
		},
		"setIntOption0": func(e *java.Env, a java.Args) java.Value {
			const leastBuffer, reservedBit = 1024, 1
			o, value := optionOf(a, 2), int(a.Int(4))
			switch {
			case a.Bool(1) && o == receiveBuffer:
				value = max(value, leastBuffer)
			case a.Bool(1) && o == option{unix.IPPROTO_IP, unix.IP_TOS}:
				value &^= reservedBit
			}
			checkOption(e, o.set(fdOf(e, a, 0), value))
			return java.Void
		},
	}
}

func linuxSocketOptions() java.Methods {
	check := func(e *java.Env, err error) {
		if err == unix.ENOPROTOOPT {
			e.Throw(java.UnsupportedOperation, "unsupported socket option")
		}
		checkOption(e, err)
	}
	get := func(e *java.Env, a java.Args, o option) int {
		value, err := o.get(int(a.Int(0)))
		check(e, err)
		return value
	}
	set := func(e *java.Env, a java.Args, o option, value int) java.Value {
		check(e, o.set(int(a.Int(0)), value))
		return java.Void
	}
	discovery := func(a java.Args) option { // of the path's MTU, whose values are the same for both
		if a.Bool(a.Len() - 1) {
			return option{unix.IPPROTO_IPV6, unix.IPV6_MTU_DISCOVER}
		}
		return option{unix.IPPROTO_IP, unix.IP_MTU_DISCOVER}
	}
	methods := java.Methods{
		"quickAckSupported0":         hasOption(unix.IPPROTO_TCP, unix.TCP_QUICKACK),
		"keepAliveOptionsSupported0": hasOption(unix.IPPROTO_TCP, unix.TCP_KEEPIDLE),
		"incomingNapiIdSupported0":   hasOption(unix.SOL_SOCKET, unix.SO_INCOMING_NAPI_ID),
		"getIncomingNapiId0": func(e *java.Env, a java.Args) java.Value {
			return java.Int(get(e, a, option{unix.SOL_SOCKET, unix.SO_INCOMING_NAPI_ID}))
		},
		"getIpDontFragment0": func(e *java.Env, a java.Args) java.Value {
			return java.Bool(get(e, a, discovery(a)) == unix.IP_PMTUDISC_DO)
		},
		"setIpDontFragment0": func(e *java.Env, a java.Args) java.Value {
			value := unix.IP_PMTUDISC_DONT
			if a.Bool(1) {
				value = unix.IP_PMTUDISC_DO
			}
			set(e, a, option{unix.IPPROTO_IP, unix.IP_MTU_DISCOVER}, value) // IPv6 sockets carry IPv4 too
			return set(e, a, discovery(a), value)
		},
		"getSoPeerCred0": func(e *java.Env, a java.Args) java.Value {
			peer, err := unix.GetsockoptUcred(int(a.Int(0)), unix.SOL_SOCKET, unix.SO_PEERCRED)
			if err == nil && int32(peer.Uid) == -1 {
				err = unix.ENOTCONN
			}
			check(e, err)
			return java.Long(uint64(peer.Uid)<<32 | uint64(peer.Gid))
		},
	}
	for method, name := range map[string]int{
		"QuickAck0": unix.TCP_QUICKACK, "TcpKeepAliveTime0": unix.TCP_KEEPIDLE,
		"TcpKeepAliveIntvl0": unix.TCP_KEEPINTVL, "TcpKeepAliveProbes0": unix.TCP_KEEPCNT,
	} {
		o := option{unix.IPPROTO_TCP, name}
		methods["get"+method] = func(e *java.Env, a java.Args) java.Value { return java.Int(get(e, a, o)) }
		methods["set"+method] = func(e *java.Env, a java.Args) java.Value { return set(e, a, o, int(a.Int(1))) }
	}
	return methods
}

// multicast has the natives that take: on or off, a FileDescriptor, a group, an interface and a source.
func multicast() java.Methods {
	request := func(e *java.Env, a java.Args, level, on, off int, parts ...[]byte) java.Value {
		name := off
		if a.Bool(0) {
			name = on
		}
		err := unix.SetsockoptString(fdOf(e, a, 1), level, name, string(slices.Concat(parts...)))
		if a.Bool(0) && (err == unix.ENOPROTOOPT || err == unix.EOPNOTSUPP) {
			return java.Int(posix.StatusUnavailable)
		}
		return result(e, 0, err, checkSocket)
	}
	ipv4 := func(a java.Args, i int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(a.Int(i))) }
	index := func(a java.Args) []byte { return binary.NativeEndian.AppendUint32(nil, uint32(a.Int(3))) }
	filter4 := func(e *java.Env, a java.Args, on, off int) java.Value {
		return request(e, a, unix.IPPROTO_IP, on, off, ipv4(a, 2), ipv4(a, 3), ipv4(a, 4))
	}
	filter6 := func(e *java.Env, a java.Args, on, off int) java.Value {
		group, source := host{ip: ipIn(e, a.Object(2))}.at(0), host{ip: ipIn(e, a.Object(4))}.at(0)
		return request(e, a, unix.IPPROTO_IPV6, on, off, index(a), make([]byte, 4), group.raw[:], source.raw[:])
	}
	return java.Methods{
		"joinOrDrop4": func(e *java.Env, a java.Args) java.Value {
			if a.Int(4) != 0 {
				return filter4(e, a, unix.IP_ADD_SOURCE_MEMBERSHIP, unix.IP_DROP_SOURCE_MEMBERSHIP)
			}
			return request(e, a, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, unix.IP_DROP_MEMBERSHIP, ipv4(a, 2), ipv4(a, 3))
		},
		"joinOrDrop6": func(e *java.Env, a java.Args) java.Value {
			if !a.Object(4).IsNull() {
				return filter6(e, a, unix.MCAST_JOIN_SOURCE_GROUP, unix.MCAST_LEAVE_SOURCE_GROUP)
			}
			return request(e, a, unix.IPPROTO_IPV6, unix.IPV6_ADD_MEMBERSHIP, unix.IPV6_DROP_MEMBERSHIP, ipIn(e, a.Object(2)).AsSlice(), index(a))
		},
		"blockOrUnblock4": func(e *java.Env, a java.Args) java.Value {
			return filter4(e, a, unix.IP_BLOCK_SOURCE, unix.IP_UNBLOCK_SOURCE)
		},
		"blockOrUnblock6": func(e *java.Env, a java.Args) java.Value {
			return filter6(e, a, unix.MCAST_BLOCK_SOURCE, unix.MCAST_UNBLOCK_SOURCE)
		},
		"setInterface4": func(e *java.Env, a java.Args) java.Value {
			checkSocket(e, unix.SetsockoptInet4Addr(fdOf(e, a, 0), unix.IPPROTO_IP, unix.IP_MULTICAST_IF, bytesOf(a.Int(1))))
			return java.Void
		},
		"getInterface4": func(e *java.Env, a java.Args) java.Value {
			address, err := unix.GetsockoptInet4Addr(fdOf(e, a, 0), unix.IPPROTO_IP, unix.IP_MULTICAST_IF)
			checkSocket(e, err)
			return java.Int(binary.BigEndian.Uint32(address[:]))
		},
		"setInterface6": func(e *java.Env, a java.Args) java.Value {
			checkSocket(e, unix.SetsockoptInt(fdOf(e, a, 0), unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_IF, int(a.Int(1))))
			return java.Void
		},
		"getInterface6": func(e *java.Env, a java.Args) java.Value {
			index, err := unix.GetsockoptInt(fdOf(e, a, 0), unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_IF)
			return result(e, index, err, checkSocket)
		},
	}
}
