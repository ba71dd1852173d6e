package management

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// tick is the unit of /proc/stat on every system that Go runs on.
const tick = 10 * time.Millisecond

// processorTime is how long a processor, or all together, has been busy, and how long there at all.
type processorTime struct{ busy, total time.Duration }

// processorTimes parses /proc/stat. The key is "cpu" for all processors, and "cpu0" for the first.
func processorTimes(stat string) map[string]processorTime {
	const idle, waiting, guest = 3, 4, 8 // a guest's time is part of the user's already
	times := map[string]processorTime{}
	for line := range strings.Lines(stat) {
		if !strings.HasPrefix(line, "cpu") {
			continue
		}
		fields := strings.Fields(line)
		var t processorTime
		for i, field := range fields[1:min(1+guest, len(fields))] {
			ticks, _ := strconv.ParseInt(field, 10, 64)
			if t.total += time.Duration(ticks) * tick; i != idle && i != waiting {
				t.busy += time.Duration(ticks) * tick
			}
		}
		times[fields[0]] = t
	}
	return times
}

// readFile returns the text of a file in /proc, or "" if it has none.
func readFile(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

func hostTimes() map[string]processorTime { return processorTimes(readFile("/proc/stat")) }

func processTime() time.Duration {
	var spent unix.Timespec
	if unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &spent) != nil {
		return unknown
	}
	return time.Duration(spent.Nano())
}

// loadMeter turns readings into loads.
type loadMeter struct {
	mu   sync.Mutex
	last map[string]processorTime
}

// load returns the busy share of the time since the last reading of the same name, or -1.
func (m *loadMeter) load(name string, now processorTime) float64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	last := m.last[name]
	switch {
	case now.total == 0:
		return unknown
	case now.total <= last.total:
		return 0
	}
	m.last[name] = now
	return min(max(float64(now.busy-last.busy)/float64(now.total-last.total), 0), 1)
}

func operatingSystemBean() java.Methods {
	meter := &loadMeter{last: hostTimes()}
	meter.last["process"] = processorTime{processTime(), meter.last["cpu"].total}
	load := func(name string) java.Value { return java.Double(meter.load(name, hostTimes()[name])) }
	memory := func(pick func(*unix.Sysinfo_t) uint64) java.Native {
		return figure(func(e *java.Env) int64 {
			var info unix.Sysinfo_t
			posix.Check(e, unix.Sysinfo(&info))
			return int64(pick(&info)) * int64(info.Unit)
		})
	}
	return java.Methods{
		"initialize0":            java.Nothing,
		"getTotalMemorySize0":    memory(func(i *unix.Sysinfo_t) uint64 { return i.Totalram }),
		"getFreeMemorySize0":     memory(func(i *unix.Sysinfo_t) uint64 { return i.Freeram }),
		"getTotalSwapSpaceSize0": memory(func(i *unix.Sysinfo_t) uint64 { return i.Totalswap }),
		"getFreeSwapSpaceSize0":  memory(func(i *unix.Sysinfo_t) uint64 { return i.Freeswap }),
		"getCommittedVirtualMemorySize0": figure(func(*java.Env) (pages int64) {
			if _, err := fmt.Sscan(readFile("/proc/self/statm"), &pages); err != nil {
				return unknown
			}
			return pages * int64(os.Getpagesize())
		}),
		"getOpenFileDescriptorCount0": figure(func(*java.Env) int64 {
			open, _ := os.ReadDir("/proc/self/fd")
			return int64(len(open) - 1) // less the folder's own; unknown if it cannot be read
		}),
		"getMaxFileDescriptorCount0": figure(func(e *java.Env) int64 {
			var limit unix.Rlimit
			posix.Check(e, unix.Getrlimit(unix.RLIMIT_NOFILE, &limit))
			return int64(limit.Cur)
		}),
		"getProcessCpuTime0":     figure(func(*java.Env) int64 { return int64(processTime()) }),
		"getHostTotalCpuTicks0":  figure(func(*java.Env) int64 { return int64(hostTimes()["cpu"].total) }),
		"getHostOnlineCpuCount0": figure(func(*java.Env) int64 { return int64(len(hostTimes()) - 1) }),
		"getHostConfiguredCpuCount0": figure(func(*java.Env) int64 {
			possible := strings.TrimSpace(readFile("/sys/devices/system/cpu/possible")) // such as 0-7
			highest, err := strconv.ParseInt(possible[strings.LastIndexAny(possible, "-,")+1:], 10, 32)
			if err != nil {
				return unknown
			}
			return highest + 1
		}),
		"getCpuLoad0":       func(*java.Env, java.Args) java.Value { return load("cpu") },
		"getSingleCpuLoad0": func(_ *java.Env, a java.Args) java.Value { return load(fmt.Sprint("cpu", a.Int(1))) },
		"getProcessCpuLoad0": func(*java.Env, java.Args) java.Value {
			return java.Double(meter.load("process", processorTime{processTime(), hostTimes()["cpu"].total}))
		},
	}
}
