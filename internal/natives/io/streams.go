package io

import (
	"math"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

func inputMethods() java.Methods {
	return java.Methods{
		"initIDs":   java.Nothing,
		"open0":     func(e *java.Env, a java.Args) java.Value { return open(e, a, unix.O_RDONLY) },
		"read0":     readOne,
		"readBytes": readMany,
		"length0":   length,
		"position0": position,
		"skip0": func(e *java.Env, a java.Args) java.Value {
			before := seek(e, a, 0, unix.SEEK_CUR)
			return java.Long(seek(e, a, a.Long(1), unix.SEEK_CUR) - before)
		},
		"available0": func(e *java.Env, a java.Args) java.Value {
			if input := e.Host.InputAt(openFD(e, a)); input != nil {
				return java.Int(input.Available())
			}
			return java.Int(int32(min(measure(e, a, posix.Available), math.MaxInt32)))
		},
		"isRegularFile0": func(e *java.Env, a java.Args) java.Value {
			var status unix.Stat_t
			fd := posix.FD(e, a.Object(1))
			err := posix.Do(e, func() error { return unix.Fstat(fd, &status) })
			return java.Bool(err == nil && posix.Kind(&status) == unix.S_IFREG)
		},
	}
}

func outputMethods() java.Methods {
	return java.Methods{
		"initIDs": java.Nothing,
		"open0": func(e *java.Env, a java.Args) java.Value {
			if a.Bool(2) {
				return open(e, a, unix.O_WRONLY|unix.O_CREAT|unix.O_APPEND)
			}
			return open(e, a, unix.O_WRONLY|unix.O_CREAT|unix.O_TRUNC)
		},
		"write":      writeOne,
		"writeBytes": writeMany,
	}
}

func randomAccessMethods() java.Methods {
	return java.Methods{
		"initIDs":        java.Nothing,
		"open0":          func(e *java.Env, a java.Args) java.Value { return open(e, a, randomAccessFlags(a.Int(2))) },
		"read0":          readOne,
		"readBytes":      readMany,
		"readBytes0":     readMany,
		"write0":         writeOne,
		"writeBytes":     writeMany,
		"writeBytes0":    writeMany,
		"length":         length,
		"length0":        length,
		"setLength":      setLength,
		"setLength0":     setLength,
		"getFilePointer": position,
		"seek0": func(e *java.Env, a java.Args) java.Value {
			seek(e, a, a.Long(1), unix.SEEK_SET)
			return java.Void
		},
	}
}

func randomAccessFlags(mode int32) int {
	const writable, synchronous, dataSynchronous = 2, 4, 8
	switch {
	case mode&writable == 0:
		return unix.O_RDONLY
	case mode&synchronous != 0:
		return unix.O_RDWR | unix.O_CREAT | unix.O_SYNC
	case mode&dataSynchronous != 0:
		return unix.O_RDWR | unix.O_CREAT | unix.O_DSYNC
	}
	return unix.O_RDWR | unix.O_CREAT
}

// openFile opens anything but a directory.
func openFile(path string, flags int) (int, error) {
	fd, err := unix.Open(path, flags|unix.O_CLOEXEC, 0o666)
	if err != nil {
		return -1, err
	}
	var status unix.Stat_t
	if err = unix.Fstat(fd, &status); err == nil && posix.Kind(&status) == unix.S_IFDIR {
		err = unix.EISDIR
	}
	if err != nil {
		_ = unix.Close(fd) // nothing was written
	}
	return fd, err
}

// In the functions below, argument 0 is a stream, which has its FileDescriptor in the field fd.

func open(e *java.Env, a java.Args, flags int) java.Value {
	path := posix.Encode(e, a.Object(1))
	for len(path) > 1 && strings.HasSuffix(path, "/") {
		path = path[:len(path)-1]
	}
	fd, err := posix.Call(e, func() (int, error) { return e.Host.Opened(openFile(path, flags)) })
	if err != nil {
		reason := e.NewString(posix.Strerror(err))
		e.ThrowObject(e.New("java/io/FileNotFoundException", "(Ljava/lang/String;Ljava/lang/String;)V", a.Object(1).Value(), reason.Value()))
	}
	descriptor := e.Get(a.Object(0), "fd").Object()
	posix.SetFD(e, descriptor, fd)
	e.Set(descriptor, "append", java.Bool(flags&unix.O_APPEND != 0))
	return java.Void
}

func openFD(e *java.Env, a java.Args) int {
	if descriptor := e.Get(a.Object(0), "fd").Object(); !descriptor.IsNull() {
		if fd := posix.FD(e, descriptor); fd != -1 {
			return fd
		}
	}
	e.Throw(java.IOException, "Stream Closed")
	return -1
}

// region views the part of an array that arguments 1 to 3 give, until the next safepoint.
func region(e *java.Env, a java.Args) []byte {
	all, offset, count := java.Elements[byte](e, a.Object(1)), int(a.Int(2)), int(a.Int(3))
	if offset < 0 || count < 0 || offset+count > len(all) {
		e.Throw(java.IndexOutOfBounds, "")
	}
	return all[offset:][:count]
}

func read(e *java.Env, a java.Args, into []byte) int {
	fd := openFD(e, a)
	if input := e.Host.InputAt(fd); input != nil {
		n, err := input.Read(e.Thread, into)
		checkHost(e, err)
		return n
	}
	n, err := posix.Call(e, func() (int, error) { return unix.Read(fd, into) })
	posix.Check(e, err)
	return n
}

// checkHost throws the error of a Go program's reader or writer.
func checkHost(e *java.Env, err error) {
	if err != nil {
		e.Throw(java.IOException, err.Error())
	}
}

func readOne(e *java.Env, a java.Args) java.Value {
	var one [1]byte
	if read(e, a, one[:]) == 0 {
		return java.Int(-1)
	}
	return java.Int(int(one[0]))
}

func readMany(e *java.Env, a java.Args) java.Value {
	size := len(region(e, a))
	if size == 0 {
		return java.Int(0)
	}
	buffer := posix.NewBuffer(e, size)
	defer buffer.Free()
	n := read(e, a, buffer.Bytes)
	if n == 0 {
		return java.Int(-1)
	}
	return java.Int(copy(region(e, a), buffer.Bytes[:n]))
}

func write(e *java.Env, a java.Args, data []byte) java.Value {
	for len(data) > 0 {
		fd := openFD(e, a)
		if output := e.Host.OutputAt(fd); output != nil {
			checkHost(e, output.Send(e.Thread, data))
			break
		}
		n, err := posix.Call(e, func() (int, error) { return unix.Write(fd, data) })
		posix.Check(e, err)
		data = data[n:]
	}
	return java.Void
}

func writeOne(e *java.Env, a java.Args) java.Value { return write(e, a, []byte{byte(a.Int(1))}) }

func writeMany(e *java.Env, a java.Args) java.Value {
	data := region(e, a)
	buffer := posix.NewBuffer(e, len(data))
	defer buffer.Free()
	copy(buffer.Bytes, data)
	return write(e, a, buffer.Bytes)
}

// measure runs a call on the stream's descriptor, and throws its error.
func measure(e *java.Env, a java.Args, call func(fd int) (int64, error)) int64 {
	fd := openFD(e, a)
	n, err := posix.Call(e, func() (int64, error) { return call(fd) })
	posix.Check(e, err)
	return n
}

func seek(e *java.Env, a java.Args, offset int64, whence int) int64 {
	return measure(e, a, func(fd int) (int64, error) { return unix.Seek(fd, offset, whence) })
}

func position(e *java.Env, a java.Args) java.Value { return java.Long(seek(e, a, 0, unix.SEEK_CUR)) }

func length(e *java.Env, a java.Args) java.Value { return java.Long(measure(e, a, posix.Size)) }

func setLength(e *java.Env, a java.Args) java.Value {
	size, before := a.Long(1), seek(e, a, 0, unix.SEEK_CUR)
	measure(e, a, func(fd int) (int64, error) { return 0, unix.Ftruncate(fd, size) })
	if before > size {
		seek(e, a, 0, unix.SEEK_END)
	}
	return java.Void
}
