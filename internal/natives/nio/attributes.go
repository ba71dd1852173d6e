package nio

import (
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

const here = unix.AT_FDCWD

func attributeMethods() java.Methods {
	s := new(statusWriter)
	return java.Methods{
		"stat0(JLsun/nio/fs/UnixFileAttributes;)I": func(e *java.Env, a java.Args) java.Value {
			return java.Int(int(posix.Errno(s.fill(e, a.Object(1), here, pathAt(a, 0), 0))))
		},
		"stat0": func(e *java.Env, a java.Args) java.Value { return s.mustFill(e, a.Object(1), here, pathAt(a, 0), 0) },
		"lstat0": func(e *java.Env, a java.Args) java.Value {
			return s.mustFill(e, a.Object(1), here, pathAt(a, 0), unix.AT_SYMLINK_NOFOLLOW)
		},
		"fstatat0": func(e *java.Env, a java.Args) java.Value {
			return s.mustFill(e, a.Object(3), intAt(a, 0), pathAt(a, 1), intAt(a, 2))
		},
		"fstat": s.fillOpen, "fstat0": s.fillOpen,
		"stat1": number(func(a java.Args) (int, error) {
			status, _ := statusOf(here, pathAt(a, 0), 0) // a failure is a mode of 0
			return int(status.Mode), nil
		}),
		"statvfs0": fillStore,

		"chown0":  action(func(a java.Args) error { return unix.Chown(pathAt(a, 0), intAt(a, 1), intAt(a, 2)) }),
		"lchown0": action(func(a java.Args) error { return unix.Lchown(pathAt(a, 0), intAt(a, 1), intAt(a, 2)) }),
		"fchown":  action(changeOwner), "fchown0": action(changeOwner),
		"chmod0": action(func(a java.Args) error { return unix.Chmod(pathAt(a, 0), modeAt(a, 1)) }),
		"fchmod": action(changeMode), "fchmod0": action(changeMode),
		"fchmodat0": action(func(a java.Args) error {
			return unix.Fchmodat(intAt(a, 0), pathAt(a, 1), modeAt(a, 2), intAt(a, 3))
		}),
		"fchmodatNoFollowSupported0": java.Returns(java.Bool(false)), // Linux has no modes on links

		"utimes0": action(func(a java.Args) error {
			return unix.UtimesNanoAt(here, pathAt(a, 0), timesAt(a, 1, time.Microsecond), 0)
		}),
		"lutimes0": action(func(a java.Args) error {
			return unix.UtimesNanoAt(here, pathAt(a, 0), timesAt(a, 1, time.Microsecond), unix.AT_SYMLINK_NOFOLLOW)
		}),
		"utimensat0": action(func(a java.Args) error {
			return unix.UtimesNanoAt(intAt(a, 0), pathAt(a, 1), timesAt(a, 2, time.Nanosecond), intAt(a, 4))
		}),
		"futimes":  setTimes(time.Microsecond),
		"futimens": setTimes(time.Nanosecond), "futimens0": setTimes(time.Nanosecond),
	}
}

func changeOwner(a java.Args) error { return unix.Fchown(intAt(a, 0), intAt(a, 1), intAt(a, 2)) }

func changeMode(a java.Args) error { return unix.Fchmod(intAt(a, 0), modeAt(a, 1)) }

// timesAt returns two arguments, the times of access and of change. One before 1970 with a fraction
// is left for the system to refuse, which is how the library learns to do without.
func timesAt(a java.Args, i int, unit time.Duration) []unix.Timespec {
	perSecond, times := int64(time.Second/unit), make([]unix.Timespec, 2)
	for j := range times {
		times[j] = unix.Timespec{Sec: a.Long(i+j) / perSecond, Nsec: a.Long(i+j) % perSecond * int64(unit)}
	}
	return times
}

func setTimes(unit time.Duration) java.Native {
	return action(func(a java.Args) error {
		times := timesAt(a, 1, unit)
		err := unix.UtimesNanoAt(intAt(a, 0), "", times, unix.AT_EMPTY_PATH)
		if err == unix.EINVAL { // also from kernels before 5.8, which lack the flag
			err = unix.UtimesNanoAt(here, "/proc/self/fd/"+strconv.Itoa(intAt(a, 0)), times, 0)
		}
		return err
	})
}

// statusOf is statx, or the older call where the kernel or a sandbox does not have that.
func statusOf(folder int, path string, flags int) (status unix.Statx_t, err error) {
	if err = unix.Statx(folder, path, flags, unix.STATX_BASIC_STATS|unix.STATX_BTIME, &status); err != unix.ENOSYS && err != unix.EPERM {
		return status, err
	}
	var old unix.Stat_t
	err = unix.Fstatat(folder, path, &old, flags)
	stamp := func(t unix.Timespec) unix.StatxTimestamp {
		return unix.StatxTimestamp{Sec: t.Sec, Nsec: uint32(t.Nsec)}
	}
	return unix.Statx_t{
		Mode: uint16(old.Mode), Ino: old.Ino, Nlink: uint32(old.Nlink), Uid: old.Uid, Gid: old.Gid, Size: uint64(old.Size),
		Dev_major: unix.Major(old.Dev), Dev_minor: unix.Minor(old.Dev), Rdev_major: unix.Major(old.Rdev), Rdev_minor: unix.Minor(old.Rdev),
		Atime: stamp(old.Atim), Mtime: stamp(old.Mtim), Ctime: stamp(old.Ctim),
	}, err
}

const statusFieldCount = 17

// statusWriter fills in UnixFileAttributes. It keeps their fields, as walking a tree does this often.
type statusWriter struct {
	fields atomic.Pointer[[statusFieldCount]*class.Field]
}

func (s *statusWriter) fieldsOf(c *class.Class) *[statusFieldCount]*class.Field {
	fields := s.fields.Load()
	if fields == nil {
		fields = new([statusFieldCount]*class.Field)
		for i, name := range [statusFieldCount]string{
			"st_mode", "st_ino", "st_dev", "st_rdev", "st_nlink", "st_uid", "st_gid", "st_size",
			"st_atime_sec", "st_atime_nsec", "st_mtime_sec", "st_mtime_nsec", "st_ctime_sec", "st_ctime_nsec",
			"st_birthtime_sec", "st_birthtime_nsec", "birthtime_available",
		} {
			fields[i] = java.LibraryField(c, name)
		}
		s.fields.Store(fields)
	}
	return fields
}

func (s *statusWriter) fill(e *java.Env, attributes java.Handle, folder int, path string, flags int) error {
	x, err := posix.Call(e, func() (unix.Statx_t, error) { return statusOf(folder, path, flags) })
	if err != nil {
		return err
	}
	born := x.Mask&unix.STATX_BTIME != 0
	if !born {
		x.Btime = x.Mtime
	}
	fields := s.fieldsOf(e.ClassOf(attributes))
	for i, value := range [statusFieldCount]java.Value{
		java.Int(x.Mode), java.Long(x.Ino), java.Long(unix.Mkdev(x.Dev_major, x.Dev_minor)), java.Long(unix.Mkdev(x.Rdev_major, x.Rdev_minor)),
		java.Int(x.Nlink), java.Int(x.Uid), java.Int(x.Gid), java.Long(x.Size),
		java.Long(x.Atime.Sec), java.Long(x.Atime.Nsec), java.Long(x.Mtime.Sec), java.Long(x.Mtime.Nsec), java.Long(x.Ctime.Sec), java.Long(x.Ctime.Nsec),
		java.Long(x.Btime.Sec), java.Long(x.Btime.Nsec), java.Bool(born),
	} {
		if fields[i] != nil {
			e.SetField(attributes, fields[i], value)
		}
	}
	return nil
}

func (s *statusWriter) mustFill(e *java.Env, attributes java.Handle, folder int, path string, flags int) java.Value {
	check(e, s.fill(e, attributes, folder, path, flags))
	return java.Void
}

func (s *statusWriter) fillOpen(e *java.Env, a java.Args) java.Value {
	return s.mustFill(e, a.Object(1), intAt(a, 0), "", unix.AT_EMPTY_PATH)
}

func fillStore(e *java.Env, a java.Args) java.Value {
	var system unix.Statfs_t
	check(e, posix.Do(e, func() error { return unix.Statfs(pathAt(a, 0), &system) }))
	e.Set(a.Object(1), "f_frsize", java.Long(system.Frsize))
	e.Set(a.Object(1), "f_blocks", java.Long(system.Blocks))
	e.Set(a.Object(1), "f_bfree", java.Long(system.Bfree))
	e.Set(a.Object(1), "f_bavail", java.Long(system.Bavail))
	return java.Void
}
