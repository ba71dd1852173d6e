package net

import (
	"cmp"
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// link is a network interface that has an address. An alias, such as eth0:1, is a link of its own,
// and its addresses are its parent's too.
type link struct {
	name     string
	index    int
	bindings []binding
	aliases  []*link
	parent   *link
}

type binding struct {
	ip, broadcast netip.Addr
	prefix        int
}

// bind adds an address to the link with a name, and that to links if it is new. The JDK lists the
// last that it finds first.
func bind(links *[]*link, name string, index int, b binding) *link {
	i := slices.IndexFunc(*links, func(l *link) bool { return l.name == name })
	if i < 0 {
		*links, i = slices.Insert(*links, 0, &link{name: name, index: index}), 0
	}
	l := (*links)[i]
	l.bindings = slices.Insert(l.bindings, 0, b)
	return l
}

// listLinks asks the kernel for the addresses of a family, or of all.
func listLinks(family int) ([]*link, error) {
	devices, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	table, err := syscall.NetlinkRIB(unix.RTM_GETADDR, family)
	if err != nil {
		return nil, err
	}
	messages, err := syscall.ParseNetlinkMessage(table)
	var links []*link
	for _, m := range messages {
		if m.Header.Type != unix.RTM_NEWADDR {
			continue
		}
		b, label := parseBinding(&m)
		index := int(binary.NativeEndian.Uint32(m.Data[4:]))
		device := slices.IndexFunc(devices, func(d net.Interface) bool { return d.Index == index })
		if device < 0 || !b.ip.IsValid() {
			continue
		}
		if b.ip.Is4() && devices[device].Flags&net.FlagBroadcast != 0 {
			b.broadcast = cmp.Or(b.broadcast, netip.IPv4Unspecified())
		}
		if l := bind(&links, devices[device].Name, index, b); strings.Contains(label, ":") {
			bind(&l.aliases, label, index, b).parent = l
		}
	}
	return links, err
}

func parseBinding(m *syscall.NetlinkMessage) (b binding, label string) {
	attributes, _ := syscall.ParseNetlinkRouteAttr(m) // none leave the binding invalid
	b.prefix = int(m.Data[1])
	for _, attribute := range attributes {
		ip, _ := netip.AddrFromSlice(attribute.Value)
		switch attribute.Attr.Type {
		case unix.IFA_LOCAL:
			b.ip = ip
		case unix.IFA_ADDRESS: // the peer's, if there is a local one
			b.ip = cmp.Or(b.ip, ip)
		case unix.IFA_BROADCAST:
			b.broadcast = ip
		case unix.IFA_LABEL:
			label = posix.UpToZero(attribute.Value)
		}
	}
	return b, label
}

func (n *network) links(e *java.Env) []*link {
	family := unix.AF_INET
	if n.ipv6(e) {
		family = unix.AF_UNSPEC
	}
	links, err := posix.Call(e, func() ([]*link, error) { return listLinks(family) })
	checkOption(e, err)
	return links
}

// find returns the first link, or else alias, that passes a test, or nil.
func find(links []*link, wanted func(*link) bool) *link {
	for _, l := range links {
		if wanted(l) {
			return l
		}
		if alias := find(l.aliases, wanted); alias != nil {
			return alias
		}
	}
	return nil
}

const networkInterface = "java/net/NetworkInterface"

// newInterface returns l as a NetworkInterface, with a parent that may be null.
func newInterface(e *java.Env, l *link, parent java.Handle) java.Handle {
	object := e.New(networkInterface, "()V")
	name := posix.Decode(e, l.name).Value()
	e.Set(object, "name", name)
	e.Set(object, "displayName", name)
	e.Set(object, "index", java.Int(l.index))
	e.Set(object, "virtual", java.Bool(l.parent != nil))
	e.Set(object, "parent", parent.Value())
	addresses := e.NewArray(e.BootClass(inetAddress), len(l.bindings))
	bindings := e.NewArray(e.BootClass("java/net/InterfaceAddress"), len(l.bindings))
	for i, b := range l.bindings {
		address := newInetAddress(e, java.Null, host{b.ip, uint32(l.index)})
		if b.ip.Is6() {
			holder := e.Get(address, "holder6").Object()
			e.Set(holder, "scope_ifname", object.Value())
			e.Set(holder, "scope_ifname_set", java.Bool(true))
		}
		bound := e.New("java/net/InterfaceAddress", "()V")
		e.Set(bound, "address", address.Value())
		e.Set(bound, "maskLength", java.Int(b.prefix))
		if b.broadcast.IsValid() {
			e.Set(bound, "broadcast", newInetAddress(e, java.Null, host{ip: b.broadcast}).Value())
		}
		e.SetElement(addresses, i, address)
		e.SetElement(bindings, i, bound)
	}
	e.Set(object, "addrs", addresses.Value())
	e.Set(object, "bindings", bindings.Value())
	e.Set(object, "childs", newInterfaces(e, l.aliases, object).Value())
	return object
}

func newInterfaces(e *java.Env, links []*link, parent java.Handle) java.Handle {
	return java.NewArrayOf(e, e.BootClass(networkInterface), links, func(l *link) java.Handle { return newInterface(e, l, parent) })
}

// deviceOf returns the device of the interface or alias that argument i names.
func deviceOf(e *java.Env, a java.Args, i int) *net.Interface {
	name, _, _ := strings.Cut(posix.Encode(e, a.Object(i)), ":")
	device, err := posix.Call(e, func() (*net.Interface, error) { return net.InterfaceByName(name) })
	if err != nil {
		posix.Throw(e, socketException, unix.ENODEV)
	}
	return device
}

func (n *network) networkInterface() java.Methods {
	first := func(e *java.Env, wanted func(*link) bool) java.Value {
		if l := find(n.links(e), wanted); l != nil {
			return newInterface(e, l, java.Null).Value()
		}
		return java.Null.Value()
	}
	hasAddress := func(e *java.Env, a java.Args) func(*link) bool {
		ip := hostOf(e, a.Object(0)).ip
		return func(l *link) bool { return slices.ContainsFunc(l.bindings, func(b binding) bool { return b.ip == ip }) }
	}
	hasFlags := func(flags net.Flags) java.Native {
		return func(e *java.Env, a java.Args) java.Value { return java.Bool(deviceOf(e, a, 0).Flags&flags == flags) }
	}
	return java.Methods{
		"init": java.Nothing,
		"getAll": func(e *java.Env, _ java.Args) java.Value {
			if links := n.links(e); len(links) > 0 {
				return newInterfaces(e, links, java.Null).Value()
			}
			return java.Null.Value()
		},
		"getByName0": func(e *java.Env, a java.Args) java.Value {
			name := posix.Encode(e, a.Object(0))
			return first(e, func(l *link) bool { return l.name == name })
		},
		"getByIndex0": func(e *java.Env, a java.Args) java.Value {
			return first(e, func(l *link) bool { return l.index == int(a.Int(0)) })
		},
		"getByInetAddress0": func(e *java.Env, a java.Args) java.Value { return first(e, hasAddress(e, a)) },
		"boundInetAddress0": func(e *java.Env, a java.Args) java.Value { return java.Bool(find(n.links(e), hasAddress(e, a)) != nil) },

		"isUp0":              hasFlags(net.FlagUp | net.FlagRunning),
		"isLoopback0":        hasFlags(net.FlagLoopback),
		"isP2P0":             hasFlags(net.FlagPointToPoint),
		"supportsMulticast0": hasFlags(net.FlagMulticast),
		"getMTU0":            func(e *java.Env, a java.Args) java.Value { return java.Int(deviceOf(e, a, 0).MTU) },
		"getMacAddr0":        func(e *java.Env, a java.Args) java.Value { return e.NewBytes(deviceOf(e, a, 1).HardwareAddr).Value() },
	}
}
