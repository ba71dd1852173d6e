package thread

import (
	"time"

	"golang.org/x/sys/unix"
)

func systemThread() int { return unix.Gettid() }

// timeOf returns all that a live system thread of this process has used.
func timeOf(tid int) CPUTime {
	const user, total, ofThread = 1, 2, 4 // the low bits of a clock's number; the rest names the thread
	read := func(kind int32) time.Duration {
		var spent unix.Timespec
		_ = unix.ClockGettime(^int32(tid)<<3|ofThread|kind, &spent) // fails only once the thread has gone
		return time.Duration(spent.Nano())
	}
	return CPUTime{User: read(user), Total: read(total)}
}
