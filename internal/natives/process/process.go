// Package process has the natives that start, await, list and end operating-system processes.
//
// Invariant: a child inherits the three standard descriptors, and no other.
package process

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// Register adds the package's natives to a VM.
func Register(r *java.Runtime) {
	r.Natives.Add("java/lang/ProcessImpl", func() java.Methods {
		return java.Methods{"init": java.Nothing, "forkAndExec": forkAndExec}
	})
	r.Natives.Add("java/lang/ProcessHandleImpl", handleMethods)
	r.Natives.Add("java/lang/ProcessHandleImpl$Info", func() java.Methods {
		return java.Methods{"initIDs": java.Nothing, "info0": fillInfo}
	})
}

// command describes a child to start.
type command struct {
	arguments   []string // the first names the program
	environment []string
	folder      string
	streams     [3]int32 // what the child gets as each standard stream, or newPipe
	mergeErrors bool
}

const newPipe = -1

// block returns count zero-terminated strings from a byte array.
func block(e *java.Env, array java.Handle, count int32) (texts []string) {
	for rest := java.Elements[byte](e, array); count > 0; count-- {
		var text []byte
		text, rest, _ = bytes.Cut(rest, []byte{0})
		texts = append(texts, string(text))
	}
	return texts
}

func forkAndExec(e *java.Env, a java.Args) java.Value {
	const program, arguments, environment, folder, streams, mergeErrors = 3, 4, 6, 8, 9, 10
	c := command{arguments: block(e, a.Object(program), 1), environment: os.Environ(), mergeErrors: a.Bool(mergeErrors)}
	c.arguments = append(c.arguments, block(e, a.Object(arguments), a.Int(arguments+1))...)
	if !a.Object(environment).IsNull() {
		c.environment = block(e, a.Object(environment), a.Int(environment+1))
	}
	if !a.Object(folder).IsNull() {
		c.folder = block(e, a.Object(folder), 1)[0]
	}
	copy(c.streams[:], java.Elements[int32](e, a.Object(streams)))
	for i, fd := range c.streams {
		c.streams[i] = int32(e.Host.Inherited(int(fd)))
	}
	var pipes [3]int32
	pid, err := posix.Call(e, func() (pid int, err error) {
		if pid, pipes, err = c.start(); err == nil {
			e.Host.Own(int(pipes[0]), int(pipes[1]), int(pipes[2]))
		}
		return pid, err
	})
	if err != nil {
		format := "Exec failed, error: %d (%s) "
		if e.JDK.Release == 17 {
			format = "error=%d, %s"
		}
		e.Throw(java.IOException, fmt.Sprintf(format, int(posix.Errno(err)), posix.Strerror(err)))
	}
	copy(java.Elements[int32](e, a.Object(streams)), pipes[:])
	return java.Int(pid)
}

// start returns the child and the parent's end of each new pipe, or -1 where there is none.
func (c *command) start() (pid int, pipes [3]int32, err error) {
	var childEnds, parentEnds []int
	defer func() {
		if err != nil {
			childEnds = append(childEnds, parentEnds...)
		}
		for _, fd := range childEnds {
			_ = unix.Close(fd) // nothing was written
		}
	}()
	files := make([]uintptr, len(c.streams))
	for i, given := range c.streams {
		if files[i], pipes[i] = uintptr(given), -1; given != newPipe {
			continue
		}
		var ends [2]int
		if err = unix.Pipe2(ends[:], unix.O_CLOEXEC); err != nil {
			return 0, pipes, err
		}
		parent, child := ends[0], ends[1]
		if i == unix.Stdin {
			parent, child = child, parent
		}
		childEnds, parentEnds = append(childEnds, child), append(parentEnds, parent)
		files[i], pipes[i] = uintptr(child), int32(parent)
	}
	if c.mergeErrors {
		files[unix.Stderr] = files[unix.Stdout]
	}
	withholdInherited()
	pid, err = c.search(&syscall.ProcAttr{Dir: c.folder, Env: c.environment, Files: files})
	return pid, pipes, err
}

// withholdInherited keeps from children the descriptors that this process was itself started with.
func withholdInherited() {
	if unix.CloseRange(uint(unix.Stderr+1), math.MaxUint32, unix.CLOSE_RANGE_CLOEXEC) == nil {
		return
	}
	open, _ := os.ReadDir("/proc/self/fd") // for kernels before 5.11; there is no third way
	for _, entry := range open {
		if fd, err := strconv.Atoi(entry.Name()); err == nil && fd > unix.Stderr {
			unix.CloseOnExec(fd)
		}
	}
}

// search does what execvp does, with this process's PATH rather than the child's.
func (c *command) search(attributes *syscall.ProcAttr) (int, error) {
	name := c.arguments[0]
	if name == "" || strings.Contains(name, "/") {
		return c.execute(name, attributes)
	}
	searchPath, ok := os.LookupEnv("PATH")
	if !ok {
		searchPath = ":/bin:/usr/bin"
	}
	failure := unix.ENOENT
	for folder := range strings.SplitSeq(searchPath, ":") {
		if folder == "" {
			folder = "."
		}
		file := folder + "/" + name
		if folder[0] == '/' && unix.Access(file, unix.F_OK) == unix.ENOENT { // saves a fork
			continue
		}
		switch pid, err := c.execute(file, attributes); err {
		case unix.EACCES:
			failure = unix.EACCES
		case unix.ENOENT, unix.ENOTDIR, unix.ELOOP, unix.ESTALE, unix.ENODEV, unix.ETIMEDOUT:
		default:
			return pid, err
		}
	}
	return 0, failure
}

// execute takes a file in no executable format for a shell script.
func (c *command) execute(file string, attributes *syscall.ProcAttr) (int, error) {
	const shell = "/bin/sh"
	pid, err := syscall.ForkExec(file, c.arguments, attributes)
	if err == unix.ENOEXEC {
		return syscall.ForkExec(shell, append([]string{shell, file}, c.arguments[1:]...), attributes)
	}
	return pid, err
}
