// Package io has the natives of java.io: streams over files, and the operations of File.
//
// Invariant: every descriptor is opened close-on-exec, so that no child process inherits it.
package io

import (
	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// Register adds the package's natives to a VM.
func Register(r *java.Runtime) {
	r.Natives.Add("java/io/FileDescriptor", descriptorMethods)
	r.Natives.Add("java/io/FileCleanable", func() java.Methods { return java.Methods{"cleanupClose0": closeUnreachable} })
	r.Natives.Add("java/io/FileInputStream", inputMethods)
	r.Natives.Add("java/io/FileOutputStream", outputMethods)
	r.Natives.Add("java/io/RandomAccessFile", randomAccessMethods)
	r.Natives.Add("java/io/UnixFileSystem", fileSystemMethods)
}

func descriptorMethods() java.Methods {
	return java.Methods{
		"initIDs":   java.Nothing,
		"getHandle": java.Returns(java.Long(-1)), // only Windows has handles
		"getAppend": func(_ *java.Env, a java.Args) java.Value {
			flags, err := unix.FcntlInt(uintptr(a.Int(0)), unix.F_GETFL, 0)
			return java.Bool(err == nil && flags&unix.O_APPEND != 0)
		},
		"close0": closeDescriptor,
		"sync":   syncDescriptor,
		"sync0":  syncDescriptor,
	}
}

func closeDescriptor(e *java.Env, a java.Args) java.Value {
	fd := posix.FD(e, a.Object(0))
	if fd == -1 {
		return java.Void
	}
	posix.SetFD(e, a.Object(0), -1)
	if fd > unix.Stderr {
		posix.Check(e, posix.Close(e, fd))
		return java.Void
	}
	// A standard stream keeps its number, or the next file opened would receive what is printed.
	null, err := unix.Open("/dev/null", unix.O_WRONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		posix.SetFD(e, a.Object(0), fd)
		posix.Check(e, err)
	}
	err = posix.Do(e, func() error { return unix.Dup3(null, fd, 0) })
	_ = unix.Close(null) // nothing was written
	posix.Check(e, err)
	return java.Void
}

func closeUnreachable(e *java.Env, a java.Args) java.Value {
	if fd := int(a.Int(0)); fd != -1 {
		posix.Check(e, posix.Close(e, fd))
	}
	return java.Void
}

func syncDescriptor(e *java.Env, a java.Args) java.Value {
	fd := posix.FD(e, a.Object(0))
	if posix.Do(e, func() error { return unix.Fsync(fd) }) != nil {
		e.Throw("java/io/SyncFailedException", "sync failed")
	}
	return java.Void
}
