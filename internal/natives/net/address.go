package net

import (
	"encoding/binary"
	"net/netip"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// socketAddress is a sockaddr of any family.
type socketAddress struct {
	raw  [128]byte // as large as sockaddr_storage
	size uint32
}

// The places of a sockaddr's fields.
const (
	familyAt, familySize         = 0, 2
	portAt                       = 2
	address4At                   = 4
	flowAt, address6At, scope6At = 4, 8, 24
	pathAt                       = 2
)

func nativeSocketAddress() java.Methods {
	is := func(n int) java.Native { return java.Returns(java.Int(n)) }
	return java.Methods{
		"AFINET": is(unix.AF_INET), "AFINET6": is(unix.AF_INET6),
		"sizeofSockAddr4": is(unix.SizeofSockaddrInet4), "sizeofSockAddr6": is(unix.SizeofSockaddrInet6),
		"sizeofFamily": is(familySize), "offsetFamily": is(familyAt),
		"offsetSin4Port": is(portAt), "offsetSin4Addr": is(address4At),
		"offsetSin6Port": is(portAt), "offsetSin6Addr": is(address6At),
		"offsetSin6ScopeId": is(scope6At), "offsetSin6FlowInfo": is(flowAt),
	}
}

func newSocketAddress(family uint16, size int) *socketAddress {
	s := &socketAddress{size: uint32(size)}
	binary.NativeEndian.PutUint16(s.raw[familyAt:], family)
	return s
}

func (s *socketAddress) family() int { return int(binary.NativeEndian.Uint16(s.raw[familyAt:])) }
func (s *socketAddress) port() int   { return int(binary.BigEndian.Uint16(s.raw[portAt:])) }
func (s *socketAddress) path() string {
	return posix.UpToZero(s.raw[pathAt:max(s.size, pathAt)])
}

// host is an IP address with the interface that it belongs to, if that matters.
type host struct {
	ip    netip.Addr
	scope uint32
}

func (h host) family() int {
	if h.ip.Is4() {
		return unix.AF_INET
	}
	return unix.AF_INET6
}

// at returns the address of a port of h.
func (h host) at(port int) (s *socketAddress) {
	if h.ip.Is4() {
		s = newSocketAddress(unix.AF_INET, unix.SizeofSockaddrInet4)
		copy(s.raw[address4At:], h.ip.AsSlice())
	} else {
		s = newSocketAddress(unix.AF_INET6, unix.SizeofSockaddrInet6)
		copy(s.raw[address6At:], h.ip.AsSlice())
		binary.NativeEndian.PutUint32(s.raw[scope6At:], h.scope)
	}
	binary.BigEndian.PutUint16(s.raw[portAt:], uint16(port))
	return s
}

// host returns the IP address in s. One that is mapped into IPv6 comes out as IPv4.
func (s *socketAddress) host() host {
	if s.family() == unix.AF_INET6 {
		return host{netip.AddrFrom16([16]byte(s.raw[address6At:])).Unmap(), binary.NativeEndian.Uint32(s.raw[scope6At:])}
	}
	return host{ip: netip.AddrFrom4([4]byte(s.raw[address4At:]))}
}

const (
	inetAddress  = "java/net/InetAddress"
	inet6Address = "java/net/Inet6Address"
)

// ipIn returns the address in a byte array. It is not valid for null.
func ipIn(e *java.Env, array java.Handle) (ip netip.Addr) {
	if !array.IsNull() {
		ip, _ = netip.AddrFromSlice(java.Elements[byte](e, array))
	}
	return ip
}

// hostOf reads an InetAddress.
func hostOf(e *java.Env, address java.Handle) host {
	if e.ClassOf(address).Name == inet6Address {
		holder := e.Get(address, "holder6").Object()
		return host{ipIn(e, e.Get(holder, "ipaddress").Object()), uint32(e.Get(holder, "scope_id").Int())}
	}
	return host{ip: netip.AddrFrom4(bytesOf(e.Get(e.Get(address, "holder").Object(), "address").Int()))}
}

// bytesOf returns the IPv4 address that the class library holds in an int.
func bytesOf(address int32) (b [4]byte) {
	binary.BigEndian.PutUint32(b[:], uint32(address))
	return b
}

// newInetAddress returns h as an InetAddress with a name, which may be null.
func newInetAddress(e *java.Env, name java.Handle, h host) java.Handle {
	bytes := e.NewBytes(h.ip.AsSlice()).Value()
	switch {
	case h.ip.Is4():
		return e.New("java/net/Inet4Address", "(Ljava/lang/String;[B)V", name.Value(), bytes)
	case h.scope == 0:
		return e.New(inet6Address, "(Ljava/lang/String;[B)V", name.Value(), bytes)
	}
	return e.New(inet6Address, "(Ljava/lang/String;[BI)V", name.Value(), bytes, java.Int(h.scope))
}

// endpoint returns the address of a port for a socket of IPv6, or else of IPv4.
func endpoint(e *java.Env, ipv6 bool, address java.Handle, port int32) *socketAddress {
	h := hostOf(e, address)
	switch {
	case !ipv6 && h.ip.Is6():
		e.Throw(socketException, "Protocol family unavailable")
	case ipv6 && h.ip.IsUnspecified():
		h.ip = netip.IPv6Unspecified()
	case ipv6:
		h.ip = netip.AddrFrom16(h.ip.As16())
	}
	return h.at(int(port))
}

// addressOf returns what getsockname or getpeername says, or throws.
func addressOf(e *java.Env, call uintptr, fd int) *socketAddress {
	s := new(socketAddress)
	_, err := s.take(call, fd)
	checkSocket(e, err)
	return s
}
