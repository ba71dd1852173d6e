package nio

import (
	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// capabilities reports each optional call that the release asks about, as Linux has them all.
func capabilities(e *java.Env, _ java.Args) java.Value {
	dispatcher, all := e.BootClass("sun/nio/fs/UnixNativeDispatcher"), int32(0)
	for _, name := range [...]string{"OPENAT", "FUTIMES", "FUTIMENS", "LUTIMES", "XATTR", "BIRTHTIME"} {
		if f := dispatcher.DeclaredField("SUPPORTS_" + name); f != nil {
			all |= e.GetField(java.Null, f).Int()
		}
	}
	return java.Int(all)
}

func pathMethods() java.Methods {
	access := func(a java.Args) error { return unix.Access(pathAt(a, 0), modeAt(a, 1)) }
	return java.Methods{
		"init": capabilities,
		"strerror": func(e *java.Env, a java.Args) java.Value {
			return posix.NewBytes(e, posix.Strerror(unix.Errno(a.Int(0)))).Value()
		},
		"getcwd":    text(func(java.Args) (string, error) { return unix.Getwd() }),
		"readlink0": text(func(a java.Args) (string, error) { return posix.Readlink(pathAt(a, 0)) }),
		"realpath0": text(func(a java.Args) (string, error) { return posix.Realpath(pathAt(a, 0)) }),
		"open0": opener(func(a java.Args) (int, error) {
			return unix.Open(pathAt(a, 0), intAt(a, 1)|unix.O_CLOEXEC, modeAt(a, 2))
		}),
		"openat0": opener(func(a java.Args) (int, error) {
			return unix.Openat(intAt(a, 0), pathAt(a, 1), intAt(a, 2)|unix.O_CLOEXEC, modeAt(a, 3))
		}),
		"link0":     action(func(a java.Args) error { return unix.Link(pathAt(a, 0), pathAt(a, 1)) }),
		"symlink0":  action(func(a java.Args) error { return unix.Symlink(pathAt(a, 0), pathAt(a, 1)) }),
		"unlink0":   action(func(a java.Args) error { return unix.Unlink(pathAt(a, 0)) }),
		"unlinkat0": action(func(a java.Args) error { return unix.Unlinkat(intAt(a, 0), pathAt(a, 1), intAt(a, 2)) }),
		"mknod0":    action(func(a java.Args) error { return unix.Mknod(pathAt(a, 0), modeAt(a, 1), int(a.Long(2))) }),
		"mkdir0":    action(func(a java.Args) error { return unix.Mkdir(pathAt(a, 0), modeAt(a, 1)) }),
		"rmdir0":    action(func(a java.Args) error { return unix.Rmdir(pathAt(a, 0)) }),
		"rename0":   action(func(a java.Args) error { return unix.Rename(pathAt(a, 0), pathAt(a, 1)) }),
		"renameat0": action(func(a java.Args) error {
			return unix.Renameat(intAt(a, 0), pathAt(a, 1), intAt(a, 2), pathAt(a, 3))
		}),
		"access0(JI)V": action(access),
		"access0(JI)I": func(e *java.Env, a java.Args) java.Value {
			return java.Int(int(posix.Errno(posix.Do(e, func() error { return access(a) }))))
		},
		"exists0": func(e *java.Env, a java.Args) java.Value {
			return java.Bool(posix.Do(e, func() error { return unix.Access(pathAt(a, 0), unix.F_OK) }) == nil)
		},
	}
}

// bytesAt views the memory that an address and the length after it describe.
func bytesAt(a java.Args, i int) []byte { return mem.Slice[byte](a.Addr(i), intAt(a, i+1)) }

func descriptorMethods() java.Methods {
	return withZeros(java.Methods{
		"dup": opener(func(a java.Args) (int, error) { return unix.FcntlInt(uintptr(a.Int(0)), unix.F_DUPFD_CLOEXEC, 0) }),
		"close": func(e *java.Env, a java.Args) java.Value {
			if err := posix.Close(e, intAt(a, 0)); e.JDK.Release > 17 { // 17 is not prepared for an exception
				check(e, err)
			}
			return java.Void
		},
		"read":         number(func(a java.Args) (int, error) { return unix.Read(intAt(a, 0), bytesAt(a, 1)) }),
		"write":        number(func(a java.Args) (int, error) { return unix.Write(intAt(a, 0), bytesAt(a, 1)) }),
		"fgetxattr":    number(func(a java.Args) (int, error) { return unix.Fgetxattr(intAt(a, 0), pathAt(a, 1), bytesAt(a, 2)) }),
		"flistxattr":   number(func(a java.Args) (int, error) { return unix.Flistxattr(intAt(a, 0), bytesAt(a, 1)) }),
		"fsetxattr":    action(func(a java.Args) error { return unix.Fsetxattr(intAt(a, 0), pathAt(a, 1), bytesAt(a, 2), 0) }),
		"fremovexattr": action(func(a java.Args) error { return unix.Fremovexattr(intAt(a, 0), pathAt(a, 1)) }),
	})
}

func accountMethods() java.Methods {
	nameIn := func(accounts posix.Accounts) java.Native {
		return text(func(a java.Args) (string, error) {
			if account, ok := accounts.ByID(uint32(a.Int(0))); ok {
				return account.Name, nil
			}
			return "", unix.ENOENT
		})
	}
	idIn := func(accounts posix.Accounts) java.Native {
		return number(func(a java.Args) (int, error) {
			if account, ok := accounts.ByName(pathAt(a, 0)); ok {
				return int(account.ID), nil
			}
			return -1, nil
		})
	}
	return java.Methods{
		"getpwuid": nameIn(posix.Users), "getpwnam0": idIn(posix.Users),
		"getgrgid": nameIn(posix.Groups), "getgrnam0": idIn(posix.Groups),
	}
}

func directoryMethods() java.Methods {
	open := new(posix.Table[posix.Directory])
	return withZeros(java.Methods{
		"opendir": func(e *java.Env, a java.Args) java.Value {
			fd := must(e, func() (int, error) {
				return e.Host.Opened(unix.Open(pathAt(a, 0), unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0))
			})
			return java.Long(open.Add(&posix.Directory{FD: fd}))
		},
		"fdopendir": func(e *java.Env, a java.Args) java.Value {
			var status unix.Stat_t
			check(e, posix.Do(e, func() error { return unix.Fstat(intAt(a, 0), &status) }))
			if posix.Kind(&status) != unix.S_IFDIR {
				check(e, unix.ENOTDIR)
			}
			return java.Long(open.Add(&posix.Directory{FD: intAt(a, 0)}))
		},
		"readdir": func(e *java.Env, a java.Args) java.Value {
			if name := must(e, open.Get(e, a.Long(0)).Next); name != "" {
				return posix.NewBytes(e, name).Value()
			}
			return java.Null.Value()
		},
		"closedir": func(e *java.Env, a java.Args) java.Value {
			check(e, posix.Close(e, open.Take(e, a.Long(0)).FD))
			return java.Void
		},
	})
}
