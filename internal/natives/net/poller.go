package net

import (
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/thread"
)

// poller puts threads to sleep until a descriptor is ready. Go's own poller wants to own what it
// watches, and the class library closes and replaces descriptors at will. So the descriptors go into
// an epoll instance of the VM's, armed for one event at a time, and Go watches only that.
type poller struct {
	mu       sync.Mutex
	file     *os.File // the instance; nil until the first sleep
	epoll    int
	sleepers map[int][]*sleeper
}

type sleeper struct {
	thread *thread.Thread
	wanted uint32
	ready  atomic.Uint32
}

// await sleeps until fd seems ready for some of the events, and returns those. It returns none if the
// timeout passes, and EINTR if the thread is cancelled. Poll and epoll number their events alike.
func (p *poller) await(t *thread.Thread, fd int, events int16, timeout time.Duration) (ready int16, err error) {
	if timeout == 0 {
		return pollOne(fd, events, 0)
	}
	s := &sleeper{thread: t, wanted: uint32(events) | unix.EPOLLERR | unix.EPOLLHUP}
	if p.add(fd, s) != nil { // out of descriptors, say, or fd is of a kind that epoll refuses
		err = t.Cancellable(func() (err error) {
			ready, err = pollOne(fd, events, timeout)
			return err
		})
		return ready, err
	}
	t.Await(timeout, func() bool {
		if t.TakeCancel() {
			err = unix.EINTR
		}
		return err != nil || s.ready.Load() != 0
	})
	if s.ready.Load() == 0 {
		p.mu.Lock()
		p.remove(fd, func(other *sleeper) bool { return other == s })
		p.mu.Unlock()
	}
	if err != nil {
		t.CutShort()
	}
	return int16(s.ready.Load()), err
}

func pollOne(fd int, events int16, timeout time.Duration) (int16, error) {
	var limit *unix.Timespec
	if timeout != thread.Forever {
		limit = new(unix.NsecToTimespec(int64(timeout)))
	}
	request := [1]unix.PollFd{{Fd: int32(fd), Events: events}}
	_, err := unix.Ppoll(request[:], limit, nil)
	return request[0].Revents, err
}

func (p *poller) add(fd int, s *sleeper) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.file == nil {
		if err := p.start(); err != nil {
			return err
		}
	}
	sleepers := append(p.sleepers[fd], s)
	err := p.arm(fd, sleepers)
	if err == nil {
		p.sleepers[fd] = sleepers
	}
	return err
}

// arm asks for the next event that any of the sleepers wants. The kernel forgets a descriptor when it
// is closed, so only the kernel knows whether this one is new.
func (p *poller) arm(fd int, sleepers []*sleeper) error {
	event := unix.EpollEvent{Events: unix.EPOLLONESHOT, Fd: int32(fd)}
	for _, s := range sleepers {
		event.Events |= s.wanted
	}
	err := unix.EpollCtl(p.epoll, unix.EPOLL_CTL_MOD, fd, &event)
	if err == unix.ENOENT {
		err = unix.EpollCtl(p.epoll, unix.EPOLL_CTL_ADD, fd, &event)
	}
	return err
}

// remove drops some of the sleepers on fd, and returns the rest.
func (p *poller) remove(fd int, leaves func(*sleeper) bool) []*sleeper {
	rest := slices.DeleteFunc(p.sleepers[fd], leaves)
	if len(rest) == 0 {
		delete(p.sleepers, fd)
	} else {
		p.sleepers[fd] = rest
	}
	return rest
}

func (p *poller) start() (err error) {
	if p.epoll, err = unix.EpollCreate1(unix.EPOLL_CLOEXEC); err != nil {
		return err
	}
	_ = unix.SetNonblock(p.epoll, true) // Go watches only such files; the deadline tells whether it does
	file := os.NewFile(uintptr(p.epoll), "epoll")
	if err := file.SetDeadline(time.Time{}); err != nil {
		_ = file.Close() // never used
		return err
	}
	watched, _ := file.SyscallConn() // fails only for a nil file
	p.file, p.sleepers = file, map[int][]*sleeper{}
	go func() {
		events := make([]unix.EpollEvent, 128)
		_ = watched.Read(func(epoll uintptr) (done bool) { // until the file is closed
			for count := len(events); count == len(events); {
				count, _ = readyEvents(int(epoll), events)
				p.deliver(events[:count])
			}
			return false
		})
	}()
	return nil
}

// close ends the instance and its goroutine. No thread is left to sleep on it.
func (p *poller) close() {
	p.mu.Lock()
	file := p.file
	p.mu.Unlock()
	if file != nil {
		_ = file.Close() // only read
	}
}

func (p *poller) deliver(events []unix.EpollEvent) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, event := range events {
		fd := int(event.Fd)
		if rest := p.wake(fd, event.Events); len(rest) > 0 && p.arm(fd, rest) != nil {
			p.wake(fd, unix.EPOLLERR)
		}
	}
}

// wake wakes the sleepers on fd that want any of the events, and returns the rest.
func (p *poller) wake(fd int, events uint32) []*sleeper {
	return p.remove(fd, func(s *sleeper) bool {
		if s.wanted&events == 0 {
			return false
		}
		s.ready.Store(s.wanted & events)
		s.thread.Wake()
		return true
	})
}

// timeoutOf converts a timeout in milliseconds, where a negative one never passes.
func timeoutOf(milliseconds int64) time.Duration {
	const longest = 1<<31 - 1
	if milliseconds < 0 {
		return thread.Forever
	}
	return time.Duration(min(milliseconds, longest)) * time.Millisecond
}

// awaitConnect sleeps until a connection has been made or has failed, or as await does.
func (p *poller) awaitConnect(t *thread.Thread, fd int, timeout time.Duration) (connected bool, err error) {
	if timeout != 0 {
		_, _ = p.await(t, fd, unix.POLLOUT, timeout) // the next call tells for certain
	}
	ready, _ := pollOne(fd, unix.POLLOUT, 0)
	if ready == 0 {
		return false, nil
	}
	if err = pendingError(fd); err == nil && ready&unix.POLLHUP != 0 {
		err = unix.ENOTCONN
	}
	return err == nil, err
}
