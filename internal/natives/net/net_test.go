package net

import (
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/proptest"
	"github.com/tare-vm/tare/internal/thread"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestPollerWakesOnlyThoseWhoseEventCame(t *testing.T) {
	pair := must(unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0))
	defer func() { _, _ = unix.Close(pair[0]), unix.Close(pair[1]) }()
	world, p := thread.NewWorld(nil, nil), new(poller)
	reader, writer := must(world.Attach(1<<16)), must(world.Attach(1<<16))

	if ready, err := p.await(reader, pair[0], unix.POLLIN, time.Millisecond); ready != 0 || err != nil {
		t.Errorf("a timeout gave %#x, %v", ready, err)
	}
	reader.Cancel()
	if _, err := p.await(reader, pair[0], unix.POLLIN, thread.Forever); err != unix.EINTR {
		t.Errorf("a cancelled thread got %v", err)
	}
	read := make(chan int16)
	go func() { read <- must(p.await(reader, pair[0], unix.POLLIN, thread.Forever)) }()
	for range 100 {
		if ready := must(p.await(writer, pair[0], unix.POLLOUT, thread.Forever)); ready != unix.POLLOUT {
			t.Fatalf("the writer got %#x", ready)
		}
	}
	must(unix.Write(pair[1], []byte{1}))
	if ready := <-read; ready != unix.POLLIN {
		t.Errorf("the reader got %#x", ready)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.sleepers) != 0 {
		t.Errorf("left behind: %v", p.sleepers)
	}
}

func TestPollerFallsBackWhereEpollRefuses(t *testing.T) {
	file := must(unix.Open("net.go", unix.O_RDONLY, 0))
	defer func() { _ = unix.Close(file) }()
	reader := must(thread.NewWorld(nil, nil).Attach(1 << 16))
	if ready := must(new(poller).await(reader, file, unix.POLLIN, thread.Forever)); ready != unix.POLLIN {
		t.Errorf("got %#x", ready)
	}
}

func TestSkipDropsExactlySoManyBytes(t *testing.T) {
	addresses := func(spans []span) (all []mem.Addr) {
		for _, s := range spans {
			for i := range s.size {
				all = append(all, s.start+mem.Addr(i))
			}
		}
		return all
	}
	proptest.Check(t, func(t *rapid.T) {
		var spans []span
		for i, size := range rapid.SliceOf(rapid.IntRange(0, 5)).Draw(t, "sizes") {
			spans = append(spans, span{mem.Addr(100 * i), size})
		}
		all := addresses(spans)
		count := rapid.IntRange(0, len(all)).Draw(t, "count")
		if rest := skip(spans, count); !slices.Equal(addresses(rest), all[count:]) || (len(rest) == 0) != (count == len(all)) {
			t.Errorf("left %v", rest)
		}
	})
}

func TestLookupPolicy(t *testing.T) {
	four, six := netip.MustParseAddr("127.0.0.1"), netip.IPv6Loopback()
	found := []netip.Addr{six, netip.AddrFrom16(four.As16()), four}
	for p, want := range map[policy][]netip.Addr{
		wantIPv4: {four}, wantIPv6: {six}, wantIPv4 | wantIPv6: {six, four},
		wantIPv4 | wantIPv6 | ipv4First: {four, six}, wantIPv4 | wantIPv6 | ipv6First: {six, four},
	} {
		if got := p.apply(found); !slices.Equal(got, want) {
			t.Errorf("policy %04b: got %v, want %v", p, got, want)
		}
	}
}

func TestLoopbackIsReachable(t *testing.T) {
	listener := must(net.Listen("tcp4", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	address := netip.MustParseAddrPort(listener.Addr().String())
	loopback := trial{target: host{ip: address.Addr()}, source: host{ip: address.Addr()}, hops: 1, deadline: time.Now().Add(time.Minute)}
	if answered, err := loopback.knock(int(address.Port())); !answered {
		t.Errorf("no answer to a knock: %v", err)
	}
	if answered, err := loopback.ping(); !answered && err != unix.EPERM && err != unix.EACCES {
		t.Errorf("no answer to a ping: %v", err)
	}
}
