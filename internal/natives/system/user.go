package system

import (
	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// describeUser fills in a UnixSystem.
func describeUser(e *java.Env, a java.Args) java.Value {
	system := a.Object(0)
	numbers, err := unix.Getgroups()
	posix.Check(e, err)
	groups := make([]int64, len(numbers))
	for i, number := range numbers {
		groups[i] = int64(number)
	}
	e.Set(system, "groups", java.NewPrimitives(e, classfile.Long, groups).Value())
	e.Set(system, "uid", java.Long(unix.Getuid()))
	e.Set(system, "gid", java.Long(unix.Getgid()))
	if user, ok := posix.Users.ByID(uint32(unix.Getuid())); ok {
		e.Set(system, "gid", java.Long(user.Group))
		e.Set(system, "username", posix.Decode(e, user.Name).Value())
	}
	return java.Void
}

// These methods report failure by an error number.
func preferenceMethods() java.Methods {
	return java.Methods{
		"chmod": func(e *java.Env, a java.Args) java.Value {
			path := posix.Encode(e, a.Object(0))
			return java.Int(int(posix.Errno(posix.Do(e, func() error { return unix.Chmod(path, uint32(a.Int(1))) }))))
		},
		"lockFile0": func(e *java.Env, a java.Args) java.Value {
			path := posix.Encode(e, a.Object(0))
			fd, err := posix.Call(e, func() (int, error) { return e.Host.Opened(lockFile(path, uint32(a.Int(1)), a.Bool(2))) })
			return java.NewPrimitives(e, classfile.Int, []int32{int32(fd), int32(posix.Errno(err))}).Value()
		},
		"unlockFile0": func(e *java.Env, a java.Args) java.Value { // closing drops the lock
			return java.Int(int(posix.Errno(posix.Close(e, int(a.Int(0))))))
		},
	}
}

// lockFile returns a descriptor that holds the lock of a file, or 0. A file that it has to create
// gets exactly mode, whatever the umask.
func lockFile(path string, mode uint32, shared bool) (int, error) {
	flags, lock := unix.O_RDONLY, unix.Flock_t{Type: unix.F_RDLCK}
	if !shared {
		flags, lock.Type = unix.O_WRONLY, unix.F_WRLCK
	}
	fd, err := unix.Open(path, flags|unix.O_CLOEXEC, 0)
	if err == unix.ENOENT && !shared {
		if fd, err = unix.Open(path, flags|unix.O_CLOEXEC|unix.O_CREAT, mode); err == nil {
			_ = unix.Fchmod(fd, mode) // fails if another user has just made it, with the same mode
		}
	}
	if err != nil {
		return 0, err
	}
	if err := unix.FcntlFlock(uintptr(fd), unix.F_SETLK, &lock); err != nil {
		_ = unix.Close(fd) // nothing was written
		return 0, err
	}
	return fd, nil
}
