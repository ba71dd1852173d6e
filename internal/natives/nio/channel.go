package nio

import (
	"math"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// registerChannels offers each method to every class that has it in some release.
func registerChannels(r *java.Runtime) {
	for _, class := range [...]string{"sun/nio/ch/FileDispatcherImpl", "sun/nio/ch/UnixFileDispatcherImpl", "sun/nio/ch/FileChannelImpl"} {
		r.Natives.Add(class, channelMethods)
		r.Natives.Add(class, mappingMethods)
	}
	r.Natives.Add("java/nio/MappedMemoryUtils", mappedMemoryMethods)
	r.Natives.Add("sun/nio/ch/FileKey", keyMethods)
}

// Argument 0 of these methods is a FileDescriptor.
func channelMethods() java.Methods {
	return java.Methods{
		"init":  java.Nothing,
		"init0": java.Nothing,

		"read0":   reading(func(fd int, a java.Args) (int, error) { return unix.Read(fd, bytesAt(a, 1)) }),
		"pread0":  reading(func(fd int, a java.Args) (int, error) { return unix.Pread(fd, bytesAt(a, 1), a.Long(3)) }),
		"readv0":  reading(func(fd int, a java.Args) (int, error) { return vectored(unix.SYS_READV, fd, a) }),
		"write0":  writing(func(fd int, a java.Args) (int, error) { return unix.Write(fd, bytesAt(a, 1)) }),
		"pwrite0": writing(func(fd int, a java.Args) (int, error) { return unix.Pwrite(fd, bytesAt(a, 1), a.Long(3)) }),
		"writev0": writing(func(fd int, a java.Args) (int, error) { return vectored(unix.SYS_WRITEV, fd, a) }),

		"size0":     onFile(func(fd int, _ java.Args) (int64, error) { return posix.Size(fd) }),
		"truncate0": onFile(func(fd int, a java.Args) (int64, error) { return 0, unix.Ftruncate(fd, a.Long(1)) }),
		"force0": onFile(func(fd int, a java.Args) (int64, error) {
			if a.Bool(1) {
				return 0, unix.Fsync(fd)
			}
			return 0, unix.Fdatasync(fd)
		}),
		"seek0": onFile(func(fd int, a java.Args) (int64, error) {
			if a.Long(1) < 0 {
				return unix.Seek(fd, 0, unix.SEEK_CUR)
			}
			return unix.Seek(fd, a.Long(1), unix.SEEK_SET)
		}),
		"available0": onFile(func(fd int, _ java.Args) (int64, error) {
			available, _ := posix.Available(fd) // what cannot tell has none
			return min(available, math.MaxInt32), nil
		}),
		"isOther0":   onFile(isOther),
		"setDirect0": onFile(bypassCache),
		"lock0":      lock,
		"release0": onFile(func(fd int, a java.Args) (int64, error) {
			return 0, unix.FcntlFlock(uintptr(fd), unix.F_SETLK, lockOf(unix.F_UNLCK, a.Long(1), a.Long(2)))
		}),

		"maxDirectTransferSize0":          java.Returns(java.Int(mostTransferred)),
		"canTransferToFromOverlappedMap0": java.Returns(java.Bool(true)),

		"transferTo0": transferTo(0),
		"transferTo0(Ljava/io/FileDescriptor;JJLjava/io/FileDescriptor;)J": transferTo(1),
		"transferFrom0": transferFrom,

		"closeIntFD": func(e *java.Env, a java.Args) java.Value { return closeUnlessClosed(e, intAt(a, 0)) },
		"close0":     func(e *java.Env, a java.Args) java.Value { return closeUnlessClosed(e, fdAt(e, a, 0)) },
		"dup0":       sharedWithSockets("sun/nio/ch/DatagramDispatcher", "dup0"),
		"preClose0":  sharedWithSockets("sun/nio/ch/UnixDispatcher", "preClose0"),
	}
}

// sharedWithSockets gives JDK 17 a method that later releases have moved to a class of package net.
func sharedWithSockets(class, name string) java.Native {
	return func(e *java.Env, a java.Args) java.Value { return e.Natives.Find(class, name, "")(e, a) }
}

func fdAt(e *java.Env, a java.Args, i int) int { return posix.FD(e, a.Object(i)) }

func closeUnlessClosed(e *java.Env, fd int) java.Value {
	if fd != -1 {
		posix.Check(e, posix.Close(e, fd))
	}
	return java.Void
}

// onFile makes an int, long or boolean native of a call that ends by itself.
func onFile(call func(fd int, a java.Args) (int64, error)) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		fd := fdAt(e, a, 0)
		result, err := posix.Call(e, func() (int64, error) { return call(fd, a) })
		posix.Check(e, err)
		return java.Long(result)
	}
}

// move runs a call that closing the channel must be able to end. It returns a count or a status.
func move(e *java.Env, call func() (int, error)) (count int) {
	switch err := e.Cancellable(func() (err error) {
		count, err = call()
		return err
	}); err {
	case unix.EAGAIN:
		return posix.StatusUnavailable
	case unix.EINTR:
		return posix.StatusInterrupted
	default:
		posix.Check(e, err)
		return count
	}
}

func writing(call func(fd int, a java.Args) (int, error)) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		fd := fdAt(e, a, 0)
		return java.Long(move(e, func() (int, error) { return call(fd, a) }))
	}
}

func reading(call func(fd int, a java.Args) (int, error)) java.Native {
	return writing(func(fd int, a java.Args) (int, error) {
		count, err := call(fd, a)
		if count == 0 {
			count = posix.StatusEOF
		}
		return count, err
	})
}

// vectored passes on the array of iovec that the library has laid out.
func vectored(call uintptr, fd int, a java.Args) (int, error) {
	count, _, errno := unix.Syscall(call, uintptr(fd), uintptr(a.Addr(1)), uintptr(a.Int(2)))
	if errno != 0 {
		return 0, errno
	}
	return int(count), nil
}

func isOther(fd int, _ java.Args) (int64, error) {
	var status unix.Stat_t
	err := unix.Fstat(fd, &status)
	if kind := posix.Kind(&status); kind == unix.S_IFREG || kind == unix.S_IFDIR || kind == unix.S_IFLNK {
		return 0, err
	}
	return 1, err
}

// bypassCache returns the alignment that transfers need from then on.
func bypassCache(fd int, _ java.Args) (int64, error) {
	flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0)
	if err == nil {
		_, err = unix.FcntlInt(uintptr(fd), unix.F_SETFL, flags|unix.O_DIRECT)
	}
	var system unix.Statfs_t
	if err == nil {
		err = unix.Fstatfs(fd, &system)
	}
	return system.Frsize, err
}

func lockOf(kind int16, position, size int64) *unix.Flock_t {
	if size == math.MaxInt64 {
		size = 0 // up to any end
	}
	return &unix.Flock_t{Type: kind, Start: position, Len: size}
}

func lock(e *java.Env, a java.Args) java.Value {
	const heldElsewhere, locked, interrupted = -1, 0, 2
	fd, command, region := fdAt(e, a, 0), unix.F_SETLK, lockOf(unix.F_WRLCK, a.Long(2), a.Long(3))
	if a.Bool(4) {
		region.Type = unix.F_RDLCK
	}
	run := func(call func() error) error { return posix.Do(e, call) }
	if a.Bool(1) {
		command, run = unix.F_SETLKW, e.Cancellable
	}
	switch err := run(func() error { return unix.FcntlFlock(uintptr(fd), command, region) }); {
	case err == unix.EINTR:
		return java.Int(interrupted)
	case command == unix.F_SETLK && (err == unix.EAGAIN || err == unix.EACCES):
		return java.Int(heldElsewhere)
	default:
		posix.Check(e, err)
		return java.Int(locked)
	}
}

// transferTo takes the number of its first argument, as it has a receiver in JDK 17.
func transferTo(first int) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		from, position, size, to := fdAt(e, a, first), a.Long(first+1), int(a.Long(first+2)), fdAt(e, a, first+3)
		return java.Long(move(e, func() (int, error) {
			if count, _ := unix.CopyFileRange(from, &position, to, nil, size, 0); count > 0 {
				return count, nil
			}
			count, err := unix.Sendfile(to, from, &position, size) // also reports what was wrong above
			if isUnsuited(err) {
				return posix.StatusUnsupportedCase, nil
			}
			return count, err
		}))
	}
}

func transferFrom(e *java.Env, a java.Args) java.Value {
	from, to, position, size, appending := fdAt(e, a, 0), fdAt(e, a, 1), a.Long(2), int(a.Long(3)), a.Bool(4)
	if appending {
		return java.Long(posix.StatusUnsupportedCase)
	}
	return java.Long(move(e, func() (int, error) {
		count, err := unix.CopyFileRange(from, nil, to, &position, size, 0)
		if isUnsuited(err) || err == unix.EBADF {
			return posix.StatusUnsupportedCase, nil
		}
		return count, err
	}))
}

func keyMethods() java.Methods {
	identify := func(e *java.Env, fd int) (device, inode int64) {
		var status unix.Stat_t
		posix.Check(e, posix.Do(e, func() error { return unix.Fstat(fd, &status) }))
		return int64(status.Dev), int64(status.Ino)
	}
	return java.Methods{
		"initIDs": java.Nothing,
		"init(Ljava/io/FileDescriptor;[J)V": func(e *java.Env, a java.Args) java.Value {
			device, inode := identify(e, fdAt(e, a, 0))
			copy(java.Elements[int64](e, a.Object(1)), []int64{device, inode})
			return java.Void
		},
		"init(Ljava/io/FileDescriptor;)V": func(e *java.Env, a java.Args) java.Value {
			device, inode := identify(e, fdAt(e, a, 1))
			e.Set(a.Object(0), "st_dev", java.Long(device))
			e.Set(a.Object(0), "st_ino", java.Long(inode))
			return java.Void
		},
	}
}
