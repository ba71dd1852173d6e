package io

import (
	"path"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// Argument 0 of these methods is the FileSystem, and argument 1 a File or a path.
func fileSystemMethods() java.Methods {
	methods := java.Methods{}
	for name, native := range (java.Methods{
		"initIDs":               java.Nothing,
		"canonicalize":          canonicalPath,
		"createFileExclusively": createExclusively,
		"getNameMax":            nameMax,
		"getSpace":              space,
		"list":                  list,
		"getBooleanAttributes":  fromStatus(booleanAttributes),
		"getLength":             fromStatus(func(s *unix.Stat_t) java.Value { return java.Long(s.Size) }),
		"getLastModifiedTime":   fromStatus(func(s *unix.Stat_t) java.Value { return java.Long(s.Mtim.Sec*1e3 + s.Mtim.Nsec/1e6) }),
		"checkAccess":           attempt(func(path string, a java.Args) error { return unix.Access(path, uint32(a.Int(2))) }),
		"createDirectory":       attempt(func(path string, _ java.Args) error { return unix.Mkdir(path, 0o777) }),
		"delete":                attempt(remove),
		"setPermission":         attempt(setPermission),
		"setReadOnly":           attempt(func(path string, _ java.Args) error { return changeMode(path, 0o222, false) }),
		"setLastModifiedTime":   attempt(setModified),
		"rename": func(e *java.Env, a java.Args) java.Value {
			to := pathOf(e, a.Object(2))
			return attempt(func(from string, _ java.Args) error { return unix.Rename(from, to) })(e, a)
		},
	}) {
		methods[name], methods[name+"0"] = native, native // the releases differ in which names end in 0
	}
	return methods
}

func pathOf(e *java.Env, file java.Handle) string {
	return posix.Encode(e, e.Get(file, "path").Object())
}

// attempt makes a native that reports whether an operation on a File succeeded.
func attempt(operation func(path string, a java.Args) error) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		path := pathOf(e, a.Object(1))
		return java.Bool(posix.Do(e, func() error { return operation(path, a) }) == nil)
	}
}

// fromStatus makes a native that answers from the status of a File, or with 0 if it has none.
func fromStatus(answer func(*unix.Stat_t) java.Value) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		var status unix.Stat_t
		path := pathOf(e, a.Object(1))
		if posix.Do(e, func() error { return unix.Stat(path, &status) }) != nil {
			return java.Bits(0)
		}
		return answer(&status)
	}
}

func booleanAttributes(status *unix.Stat_t) java.Value {
	const exists, regular, directory = 1, 2, 4
	switch posix.Kind(status) {
	case unix.S_IFREG:
		return java.Int(exists | regular)
	case unix.S_IFDIR:
		return java.Int(exists | directory)
	}
	return java.Int(exists)
}

func remove(path string, _ java.Args) error {
	if err := unix.Unlink(path); err != unix.EISDIR {
		return err
	}
	return unix.Rmdir(path)
}

func changeMode(path string, bits uint32, on bool) error {
	var status unix.Stat_t
	if err := unix.Stat(path, &status); err != nil {
		return err
	}
	if on {
		return unix.Chmod(path, status.Mode|bits)
	}
	return unix.Chmod(path, status.Mode&^bits)
}

// setPermission relies on FileSystem's constants for access being the bits of one octal digit.
func setPermission(path string, a java.Args) error {
	access, enable, ownerOnly := uint32(a.Int(2)), a.Bool(3), a.Bool(4)
	if ownerOnly {
		return changeMode(path, access*0o100, enable)
	}
	return changeMode(path, access*0o111, enable)
}

func setModified(path string, a java.Args) error {
	millis := a.Long(2)
	return unix.UtimesNanoAt(unix.AT_FDCWD, path, []unix.Timespec{{Nsec: unix.UTIME_OMIT}, {Sec: millis / 1e3, Nsec: millis % 1e3 * 1e6}}, 0)
}

func createExclusively(e *java.Env, a java.Args) java.Value {
	path := posix.Encode(e, a.Object(1))
	fd, err := posix.Call(e, func() (int, error) { return e.Host.Opened(openFile(path, unix.O_RDWR|unix.O_CREAT|unix.O_EXCL)) })
	if err == unix.EEXIST || path == "/" {
		return java.Bool(false)
	}
	posix.Check(e, err)
	posix.Check(e, posix.Close(e, fd))
	return java.Bool(true)
}

func list(e *java.Env, a java.Args) java.Value {
	path := pathOf(e, a.Object(1))
	names, err := posix.Call(e, func() (names []string, err error) {
		var directory posix.Directory
		if directory.FD, err = unix.Open(path, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0); err != nil {
			return nil, err
		}
		defer func() { _ = unix.Close(directory.FD) }() // only read
		for {
			name, err := directory.Next()
			if name == "" {
				return names, err
			}
			names = append(names, name)
		}
	})
	if err != nil {
		return java.Null.Value()
	}
	return posix.DecodeAll(e, names).Value()
}

func space(e *java.Env, a java.Args) java.Value {
	const total, usable = 0, 2
	var system unix.Statfs_t
	path := pathOf(e, a.Object(1))
	if posix.Do(e, func() error { return unix.Statfs(path, &system) }) != nil {
		return java.Long(0)
	}
	blocks := system.Bfree
	switch a.Int(2) {
	case total:
		blocks = system.Blocks
	case usable:
		blocks = system.Bavail
	}
	return java.Long(blocks * uint64(system.Frsize))
}

func nameMax(e *java.Env, a java.Args) java.Value {
	if !a.Object(1).IsNull() {
		path := posix.Encode(e, a.Object(1))
		if longest, err := posix.Call(e, func() (int64, error) { return posix.NameMax(path) }); err == nil {
			return java.Long(longest)
		}
	}
	return java.Long(unix.NAME_MAX)
}

func canonicalPath(e *java.Env, a java.Args) java.Value {
	name := posix.Encode(e, a.Object(1))
	canonical, err := posix.Call(e, func() (string, error) { return canonicalize(name) })
	posix.Check(e, err)
	return posix.Decode(e, canonical).Value()
}

// canonicalize resolves the longest head of name that exists, and only tidies the rest.
func canonicalize(name string) (string, error) {
	if len(name) > unix.PathMax {
		return "", unix.ENAMETOOLONG
	}
	for end := len(name); end > 0; end = strings.LastIndexByte(name[:end], '/') {
		head, err := posix.Realpath(name[:end])
		if err == nil {
			return path.Clean(head + name[end:]), nil
		}
		if end < len(name) && err != unix.ENOENT && err != unix.ENOTDIR && err != unix.EACCES {
			return "", err
		}
	}
	return path.Clean(name), nil
}
