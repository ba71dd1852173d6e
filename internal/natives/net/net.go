// Package net supplies the natives of sockets, selectors, names and network interfaces, and those
// that every kind of channel shares.
//
// Invariant: a thread that waits for a socket sleeps as a goroutine and holds no system thread.
// Transfers never block in the kernel, whatever mode the socket is in. They answer "unavailable",
// and the class library then calls Net.poll, which sleeps on the poller.
package net

import (
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// network is one VM's state.
type network struct {
	poller poller
	// ended is a socket whose peer has gone, or the reason why there is none.
	ended func() (int, error)
	ipv4  func() bool
	stack atomic.Int32 // the family of sockets by default, or 0 if that is not settled
}

// Register adds the package's natives.
func Register(r *java.Runtime) {
	n := &network{
		ended: sync.OnceValues(func() (int, error) { return r.Host.Opened(newEndedSocket()) }),
		ipv4:  sync.OnceValue(func() bool { return hasFamily(unix.AF_INET) }),
	}
	r.Host.OnRelease(n.poller.close)
	add := r.Natives.Add
	add("sun/nio/ch/IOUtil", ioUtil)
	add("sun/nio/ch/NativeThread", nativeThread)
	add("sun/nio/ch/UnixDispatcher", n.unixDispatcher)
	add("sun/nio/ch/Net", n.sockets)
	add("sun/nio/ch/Net", socketOptions)
	add("sun/nio/ch/Net", multicast)
	add("sun/nio/ch/SocketDispatcher", n.socketDispatcher)
	add("sun/nio/ch/DatagramDispatcher", datagramDispatcher)
	add("sun/nio/ch/DatagramChannelImpl", datagramChannel)
	add("sun/nio/ch/NativeSocketAddress", nativeSocketAddress)
	add("sun/nio/ch/EPoll", n.epoll)
	add("sun/nio/ch/EventFD", eventFD)
	add("sun/nio/ch/PollSelectorImpl", pollSelector)
	add("sun/nio/ch/UnixAsynchronousSocketChannelImpl", asynchronousSocket)
	add("sun/nio/ch/UnixDomainSockets", unixDomainSockets)
	add("sun/nio/ch/InheritedChannel", inheritedChannel)
	add("jdk/net/LinuxSocketOptions", linuxSocketOptions)
	add("java/net/InetAddress", n.inetAddress)
	add("java/net/InetAddressImplFactory", n.inetAddress)
	add("java/net/Inet4Address", onlyInit)
	add("java/net/Inet6Address", onlyInit)
	add("java/net/DatagramPacket", onlyInit)
	add("java/net/Inet4AddressImpl", inet4AddressImpl)
	add("java/net/Inet6AddressImpl", inet6AddressImpl)
	add("java/net/NetworkInterface", n.networkInterface)
	add("sun/net/PortConfig", portConfig)
	add("sun/net/dns/ResolverConfigurationImpl", resolverConfiguration)
	add("sun/net/spi/DefaultProxySelector", proxySelector)
}

func onlyInit() java.Methods { return java.Methods{"init": java.Nothing} }

const socketException = "java/net/SocketException"

// checkSocket throws the kind of SocketException that stands for err, unless err is nil.
func checkSocket(e *java.Env, err error) {
	switch err {
	case nil:
	case unix.EPROTO:
		posix.Throw(e, "java/net/ProtocolException", err)
	case unix.ECONNREFUSED, unix.ETIMEDOUT, unix.ENOTCONN:
		posix.Throw(e, "java/net/ConnectException", err)
	case unix.EHOSTUNREACH:
		posix.Throw(e, "java/net/NoRouteToHostException", err)
	case unix.EADDRINUSE, unix.EADDRNOTAVAIL, unix.EACCES:
		posix.Throw(e, "java/net/BindException", err)
	default:
		posix.Throw(e, socketException, err)
	}
}

// retryStatus returns the status for an error that only means "not now", and whether err is one.
func retryStatus(err error) (java.Value, bool) {
	switch err {
	case unix.EAGAIN, unix.EINPROGRESS:
		return java.Long(posix.StatusUnavailable), true
	case unix.EINTR:
		return java.Long(posix.StatusInterrupted), true
	}
	return java.Void, false
}

// result returns a count or a status as an int or a long, or has check throw.
func result(e *java.Env, count int, err error, check func(*java.Env, error)) java.Value {
	if status, ok := retryStatus(err); ok {
		return status
	}
	check(e, err)
	return java.Long(count)
}

// fdOf returns the number in the FileDescriptor that is argument i.
func fdOf(e *java.Env, a java.Args, i int) int { return posix.FD(e, a.Object(i)) }
