package nio

import (
	"slices"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/posix"
)

func mappingMethods() java.Methods {
	pageSize := java.Returns(java.Long(unix.Getpagesize()))
	return java.Methods{
		"initIDs":                pageSize,
		"allocationGranularity0": pageSize,
		"map0":                   func(e *java.Env, a java.Args) java.Value { return mapFile(e, fdAt(e, a, 0), a) },
		"map0(IJJZ)J": func(e *java.Env, a java.Args) java.Value {
			return mapFile(e, posix.FD(e, e.Get(a.Object(0), "fd").Object()), a)
		},
		"unmap0": func(e *java.Env, a java.Args) java.Value {
			e.Blocking(func() { e.Host.Unmap(mem.Range{Start: a.Addr(0), End: a.Addr(0) + a.Addr(1)}) })
			return java.Int(0)
		},
	}
}

func mapFile(e *java.Env, fd int, a java.Args) java.Value {
	const readOnly, private = 0, 2
	mode, position, size, synchronous := a.Int(1), a.Long(2), a.Long(3), a.Bool(4)
	access, flags := unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED
	switch mode {
	case readOnly:
		access = unix.PROT_READ
	case private:
		flags = unix.MAP_PRIVATE
	}
	if synchronous {
		flags |= unix.MAP_SYNC | unix.MAP_SHARED_VALIDATE
	}
	var at uintptr
	var errno unix.Errno
	e.Blocking(func() {
		at, _, errno = unix.Syscall6(unix.SYS_MMAP, 0, uintptr(size), uintptr(access), uintptr(flags), uintptr(fd), uintptr(position))
		if errno == 0 {
			e.Host.Mapped(mem.Range{Start: mem.Addr(at), End: mem.Addr(at) + mem.Addr(size)})
		}
	})
	switch {
	case errno == unix.ENOMEM: // the library then collects unreachable mappings and tries again
		e.Throw(class.OutOfMemoryError, "Map failed")
	case errno == unix.ENOTSUP && synchronous:
		e.Throw(java.IOException, "map with mode MAP_SYNC unsupported")
	case errno != 0:
		posix.Check(e, errno)
	}
	return java.Long(at)
}

func mappedMemoryMethods() java.Methods {
	// onPages makes a native of a call on the range that argument i and the next give.
	onPages := func(i int, call func([]byte, int) error, how int, what string) java.Native {
		return func(e *java.Env, a java.Args) java.Value {
			pages := mem.Slice[byte](a.Addr(i), int(a.Long(i+1)))
			if err := posix.Do(e, func() error { return call(pages, how) }); err != nil {
				e.Throwf(java.IOException, "%s (%s failed)", posix.Strerror(err), what)
			}
			return java.Void
		}
	}
	return java.Methods{
		"registerNatives": java.Nothing,
		"load0":           onPages(0, unix.Madvise, unix.MADV_WILLNEED, "madvise with advise MADV_WILLNEED"),
		"unload0":         onPages(0, unix.Madvise, unix.MADV_DONTNEED, "madvise with advise MADV_DONTNEED"),
		"force0":          onPages(1, unix.Msync, unix.MS_SYNC, "msync with parameter MS_SYNC"),
		"isLoaded0":       isResident,
	}
}

func isResident(e *java.Env, a java.Args) java.Value {
	pages := posix.NewBuffer(e, int(a.Long(2))+1) // never empty
	defer pages.Free()
	var errno unix.Errno
	e.Blocking(func() {
		_, _, errno = unix.Syscall(unix.SYS_MINCORE, uintptr(a.Addr(0)), uintptr(a.Long(1)), uintptr(mem.AddrOf(&pages.Bytes[0])))
	})
	if errno != 0 {
		posix.Check(e, errno)
	}
	return java.Bool(!slices.ContainsFunc(pages.Bytes[:a.Long(2)], func(page byte) bool { return page&1 == 0 }))
}
