package net

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

const unknownHost = "java/net/UnknownHostException"

// policy says which addresses a lookup returns, in the bits of InetAddressResolver.LookupPolicy.
type policy int32

const (
	wantIPv4 policy = 1 << iota
	wantIPv6
	ipv4First
	ipv6First
)

// apply picks and orders addresses. Each appears once.
func (p policy) apply(found []netip.Addr) []netip.Addr {
	var first, rest []netip.Addr
	for _, ip := range found {
		ip = ip.Unmap()
		wanted, preferred := wantIPv6, ipv6First
		if ip.Is4() {
			wanted, preferred = wantIPv4, ipv4First
		}
		switch {
		case p&wanted == 0 || slices.Contains(first, ip) || slices.Contains(rest, ip):
		case p&preferred != 0:
			first = append(first, ip)
		default:
			rest = append(rest, ip)
		}
	}
	return append(first, rest...)
}

func (p policy) network() string {
	switch p & (wantIPv4 | wantIPv6) {
	case wantIPv4:
		return "ip4"
	case wantIPv6:
		return "ip6"
	}
	return "ip"
}

// resolver reads /etc/hosts and asks the servers of /etc/resolv.conf, without the C library.
func resolver() *net.Resolver { return &net.Resolver{PreferGo: true} }

func lookUp(e *java.Env, name java.Handle, p policy) java.Value {
	text := posix.Encode(e, name)
	var found []netip.Addr
	var err error
	posix.Aside(e, func(ctx context.Context) { found, err = resolver().LookupNetIP(ctx, p.network(), text) })
	if found = p.apply(found); len(found) == 0 {
		e.Throw(unknownHost, e.GoString(name)+": "+lookupFailure(err))
	}
	return java.NewArrayOf(e, e.BootClass(inetAddress), found, func(ip netip.Addr) java.Handle {
		return newInetAddress(e, name, host{ip.WithZone(""), scopeOf(ip.Zone())})
	}).Value()
}

// lookupFailure spells err as gai_strerror would.
func lookupFailure(err error) string {
	if failure, ok := errors.AsType[*net.DNSError](err); ok && !failure.IsNotFound {
		return "Temporary failure in name resolution"
	}
	return "Name or service not known"
}

func scopeOf(zone string) uint32 {
	index, err := strconv.Atoi(zone)
	if err != nil && zone != "" {
		if link, err := net.InterfaceByName(zone); err == nil {
			index = link.Index
		}
	}
	return uint32(index)
}

func hostByAddress(e *java.Env, a java.Args) java.Value {
	ip := ipIn(e, a.Object(1))
	var names []string
	posix.Aside(e, func(ctx context.Context) { names, _ = resolver().LookupAddr(ctx, ip.String()) })
	if len(names) == 0 {
		e.Throw(unknownHost, "")
	}
	return posix.Decode(e, strings.TrimSuffix(names[0], ".")).Value()
}

func localHostName(e *java.Env, _ java.Args) java.Value {
	name, err := os.Hostname()
	if err != nil {
		name = "localhost"
	}
	return posix.Decode(e, name).Value()
}

func (n *network) inetAddress() java.Methods {
	return java.Methods{
		"init":            java.Nothing,
		"isIPv4Available": func(*java.Env, java.Args) java.Value { return java.Bool(n.ipv4()) },
		"isIPv6Supported": func(e *java.Env, _ java.Args) java.Value { return java.Bool(n.ipv6(e)) },
	}
}

func inet4AddressImpl() java.Methods {
	return java.Methods{
		"getLocalHostName":  localHostName,
		"getHostByAddr":     hostByAddress,
		"lookupAllHostAddr": func(e *java.Env, a java.Args) java.Value { return lookUp(e, a.Object(1), wantIPv4) },
		"isReachable0": func(e *java.Env, a java.Args) java.Value {
			return reachable(e, trial{target: host{ip: ipIn(e, a.Object(1))}, source: host{ip: ipIn(e, a.Object(3))}, hops: int(a.Int(4))}, a.Int(2))
		},
	}
}

func inet6AddressImpl() java.Methods {
	return java.Methods{
		"getLocalHostName": localHostName,
		"getHostByAddr":    hostByAddress,
		"lookupAllHostAddr": func(e *java.Env, a java.Args) java.Value {
			if a.Len() == 3 {
				return lookUp(e, a.Object(1), policy(a.Int(2)))
			}
			order := [...]policy{ipv4First, ipv6First, 0}[e.GetStatic(inetAddress, "preferIPv6Address").Int()]
			return lookUp(e, a.Object(1), wantIPv4|wantIPv6|order)
		},
		"isReachable0": func(e *java.Env, a java.Args) java.Value {
			hostIn := func(address, scope int) host { return host{ipIn(e, a.Object(address)), uint32(max(a.Int(scope), 0))} }
			return reachable(e, trial{target: hostIn(1, 2), source: hostIn(4, 6), hops: int(a.Int(5))}, a.Int(3))
		},
	}
}

func portConfig() java.Methods {
	end := func(i int) java.Native {
		return func(*java.Env, java.Args) java.Value {
			ends := [2]int{-1, -1} // the class has defaults
			text, _ := os.ReadFile("/proc/sys/net/ipv4/ip_local_port_range")
			_, _ = fmt.Sscan(string(text), &ends[0], &ends[1])
			return java.Int(ends[i])
		}
	}
	return java.Methods{"getLower0": end(0), "getUpper0": end(1)}
}

func resolverConfiguration() java.Methods {
	return java.Methods{"fallbackDomain0": func(e *java.Env, _ java.Args) java.Value {
		name, _ := os.Hostname() // no name, no domain
		_, domain, _ := strings.Cut(name, ".")
		return e.NewStringOrNull(domain).Value()
	}}
}

// proxySelector says that the system has no proxy settings, as the JDK does where GNOME's libraries are missing.
func proxySelector() java.Methods {
	return java.Methods{"init": java.Returns(java.Bool(false)), "getSystemProxies": java.Returns(java.Null.Value())}
}
