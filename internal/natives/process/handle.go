package process

import (
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// tick is the unit of the times in /proc, which Linux fixes for programs whatever its own clock.
const tick = 10 * time.Millisecond

const unknown = -1

// status is what /proc says of a process. The start, in milliseconds since 1970, tells it from a
// later one with the same number.
type status struct {
	pid, parent, start int64
	used               time.Duration
}

// bootTime is read once, because the kernel's figure moves when the clock is set.
var bootTime = sync.OnceValue(func() time.Time {
	content, _ := os.ReadFile("/proc/stat") // without it no process has a status either
	_, rest, _ := strings.Cut(string(content), "\nbtime ")
	line, _, _ := strings.Cut(rest, "\n")
	seconds, _ := strconv.ParseInt(line, 10, 64)
	return time.Unix(seconds, 0)
})

func procFile(pid int64, name string) string {
	return "/proc/" + strconv.FormatInt(pid, 10) + "/" + name
}

func statusOf(pid int64) status {
	content, _ := os.ReadFile(procFile(pid, "stat")) // the process may be gone
	return parseStatus(pid, string(content), bootTime())
}

func parseStatus(pid int64, line string, boot time.Time) status {
	const parent, user, system, start = 1, 11, 12, 19 // counted from behind the name, which may hold anything
	fields := strings.Fields(line[strings.LastIndexByte(line, ')')+1:])
	if len(fields) <= start {
		return status{pid, unknown, unknown, unknown}
	}
	number := func(i int) int64 {
		n, _ := strconv.ParseInt(fields[i], 10, 64)
		return n
	}
	started := boot.Add(time.Duration(number(start)) * tick)
	return status{pid, number(parent), started.UnixMilli(), time.Duration(number(user)+number(system)) * tick}
}

func lookUp(e *java.Env, pid int64) (s status) {
	e.Blocking(func() { s = statusOf(pid) })
	return s
}

// startedAt reports whether s is the process that a handle means. A start of 0 means any.
func (s status) startedAt(start int64) bool { return start == 0 || s.start == start }

func handleMethods() java.Methods {
	return java.Methods{
		"initNative":          java.Nothing,
		"getCurrentPid0":      func(*java.Env, java.Args) java.Value { return java.Long(unix.Getpid()) },
		"isAlive0":            func(e *java.Env, a java.Args) java.Value { return java.Long(lookUp(e, a.Long(0)).start) },
		"getProcessPids0":     listProcesses,
		"waitForProcessExit0": awaitExit,
		"parent0": func(e *java.Env, a java.Args) java.Value {
			if s := lookUp(e, a.Long(0)); s.startedAt(a.Long(1)) {
				return java.Long(s.parent)
			}
			return java.Long(unknown)
		},
		"destroy0": func(e *java.Env, a java.Args) java.Value {
			signal := unix.SIGTERM
			if a.Bool(2) {
				signal = unix.SIGKILL
			}
			pid := a.Long(0)
			return java.Bool(pid > 0 && lookUp(e, pid).startedAt(a.Long(1)) && unix.Kill(int(pid), signal) == nil)
		},
	}
}

// awaitExit returns the exit status as a shell shows it, and leaves the child unreaped if asked to.
func awaitExit(e *java.Env, a java.Args) java.Value {
	const notAChild, exited, signalled = -2, 1, 128
	const statusOffset = 24 // of si_status, which unix.Siginfo hides
	options := unix.WEXITED
	if !a.Bool(1) {
		options |= unix.WNOWAIT
	}
	buffer := posix.NewBuffer(e, int(mem.SizeOf[unix.Siginfo]()))
	defer buffer.Free()
	at := mem.AddrOf(&buffer.Bytes[0])
	info := mem.At[unix.Siginfo](at)
	pid, waiting := int(a.Long(0)), true
	defer func() {
		if waiting && e.World.HasEnded() { // the child outlives the VM, and must not stay a zombie
			go func() { _ = unix.Waitid(unix.P_PID, pid, new(unix.Siginfo), options, nil) }()
		}
	}()
	err := posix.Do(e, func() error {
		err := unix.Waitid(unix.P_PID, pid, info, options, nil)
		waiting = err == unix.EINTR
		return err
	})
	switch code := *mem.At[int32](at.Plus(statusOffset)); {
	case err == unix.ECHILD:
		return java.Int(notAChild)
	case err != nil:
		return java.Int(unknown)
	case info.Code == exited:
		return java.Int(code)
	default:
		return java.Int(signalled + code)
	}
}

// listProcesses fills arrays with the children of a process, or with all for 0, as far as there is
// room, and returns how many there are.
func listProcesses(e *java.Env, a java.Args) java.Value {
	parent := a.Long(0)
	found, err := posix.Call(e, func() (found []status, err error) {
		entries, err := os.ReadDir("/proc")
		for _, entry := range entries {
			if pid, err := strconv.ParseInt(entry.Name(), 10, 64); err == nil {
				if s := statusOf(pid); s.parent != unknown && (parent == 0 || s.parent == parent) {
					found = append(found, s)
				}
			}
		}
		return found, err
	})
	if err != nil {
		posix.Throw(e, "java/lang/RuntimeException", err)
	}
	for i, s := range found {
		for column, value := range [...]int64{s.pid, s.parent, s.start} {
			if array := a.Object(1 + column); !array.IsNull() && i < e.Length(array) {
				java.Elements[int64](e, array)[i] = value
			}
		}
	}
	return java.Int(len(found))
}

func fillInfo(e *java.Env, a java.Args) java.Value {
	info, pid := a.Object(0), a.Long(1)
	if s := lookUp(e, pid); s.parent != unknown {
		e.Set(info, "totalTime", java.Long(s.used))
		e.Set(info, "startTime", java.Long(s.start))
	}
	var user posix.Account
	var program string
	var line []byte
	e.Blocking(func() { // whatever cannot be read is left out
		var folder unix.Stat_t
		if unix.Stat(procFile(pid, ""), &folder) == nil {
			user, _ = posix.Users.ByID(folder.Uid)
		}
		program, _ = posix.Readlink(procFile(pid, "exe"))
		line, _ = os.ReadFile(procFile(pid, "cmdline"))
	})
	arguments := strings.Split(strings.TrimSuffix(string(line), "\x00"), "\x00")
	if program != "" {
		arguments[0] = program
	}
	for field, text := range map[string]string{"user": user.Name, "command": arguments[0], "commandLine": strings.Join(arguments, " ")} {
		if text != "" {
			e.Set(info, field, posix.Decode(e, text).Value())
		}
	}
	if len(arguments) > 1 {
		e.Set(info, "arguments", posix.DecodeAll(e, arguments[1:]).Value())
	}
	return java.Void
}
