package nio

import (
	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

func watchMethods() java.Methods {
	return java.Methods{
		"eventSize": java.Returns(java.Int(unix.SizeofInotifyEvent)),
		"eventOffsets": func(e *java.Env, _ java.Args) java.Value { // of wd, mask, cookie, len and name
			return java.NewPrimitives(e, classfile.Int, []int32{0, 4, 8, 12, unix.SizeofInotifyEvent}).Value()
		},
		"inotifyInit": opener(func(java.Args) (int, error) { return unix.InotifyInit1(unix.IN_CLOEXEC) }),
		"inotifyAddWatch": number(func(a java.Args) (int, error) {
			return unix.InotifyAddWatch(intAt(a, 0), pathAt(a, 1), uint32(a.Int(2)))
		}),
		"inotifyRmWatch": action(func(a java.Args) error {
			_, err := unix.InotifyRmWatch(intAt(a, 0), uint32(a.Int(1)))
			return err
		}),
		"configureBlocking": action(func(a java.Args) error { return unix.SetNonblock(intAt(a, 0), !a.Bool(1)) }),
		"socketpair": func(e *java.Env, a java.Args) java.Value {
			ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
			check(e, err)
			e.Host.Own(ends[:]...)
			copy(java.Elements[int32](e, a.Object(0)), []int32{int32(ends[0]), int32(ends[1])})
			return java.Void
		},
		"poll": number(func(a java.Args) (int, error) {
			return unix.Poll([]unix.PollFd{{Fd: a.Int(0), Events: unix.POLLIN}, {Fd: a.Int(1), Events: unix.POLLIN}}, -1)
		}),
	}
}
