// Package nio has the natives of java.nio that serve files: the file system provider, file
// channels and mapped buffers. Those of sockets and selectors are in package net.
//
// Invariants: every descriptor is opened close-on-exec. The library passes paths and data as
// addresses outside the heap, so a call may use its arguments while it blocks.
package nio

import (
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// Register adds the package's natives to a VM.
func Register(r *java.Runtime) {
	const dispatcher = "sun/nio/fs/UnixNativeDispatcher"
	mounts := new(mountTables)
	r.Natives.Add(dispatcher, pathMethods)
	r.Natives.Add(dispatcher, descriptorMethods)
	r.Natives.Add(dispatcher, attributeMethods)
	r.Natives.Add(dispatcher, accountMethods)
	r.Natives.Add(dispatcher, directoryMethods)
	r.Natives.Add(dispatcher, mounts.methods)
	r.Natives.Add("sun/nio/fs/LinuxNativeDispatcher", mounts.methods)
	for _, class := range [...]string{"sun/nio/fs/LinuxNativeDispatcher", "sun/nio/fs/UnixFileSystem", "sun/nio/fs/UnixCopyFile"} {
		r.Natives.Add(class, copyMethods)
	}
	r.Natives.Add("sun/nio/fs/LinuxWatchService", watchMethods)
	registerChannels(r)
}

// check throws a UnixException unless err is nil.
func check(e *java.Env, err error) {
	if err != nil {
		e.ThrowObject(e.New("sun/nio/fs/UnixException", "(I)V", java.Int(int(posix.Errno(err)))))
	}
}

// must returns the result of a call that may block, or throws a UnixException.
func must[T any](e *java.Env, call func() (T, error)) T {
	result, err := posix.Call(e, call)
	check(e, err)
	return result
}

// action makes a void native of a call that may block.
func action(call func(a java.Args) error) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		check(e, posix.Do(e, func() error { return call(a) }))
		return java.Void
	}
}

// number makes an int native of a call that may block.
func number(call func(a java.Args) (int, error)) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		return java.Int(must(e, func() (int, error) { return call(a) }))
	}
}

// opener is number for a call that returns a new descriptor.
func opener(call func(a java.Args) (int, error)) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		return java.Int(must(e, func() (int, error) { return e.Host.Opened(call(a)) }))
	}
}

// text makes a byte[] native of a call that may block.
func text(call func(a java.Args) (string, error)) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		return posix.NewBytes(e, must(e, func() (string, error) { return call(a) })).Value()
	}
}

// withZeros also lists each method under its name with a 0 behind, as the releases differ in that.
func withZeros(methods java.Methods) java.Methods {
	both := make(java.Methods, 2*len(methods))
	for name, native := range methods {
		both[name], both[name+"0"] = native, native
	}
	return both
}

func pathAt(a java.Args, i int) string { return posix.CString(a.Addr(i)) }

func intAt(a java.Args, i int) int { return int(a.Int(i)) }

func modeAt(a java.Args, i int) uint32 { return uint32(a.Int(i)) }
