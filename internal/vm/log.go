package vm

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/tare-vm/tare/internal/host"
)

// logger writes the lines that -Xlog selects, in HotSpot's layout.
type logger struct {
	start   time.Time
	host    *host.Host
	outputs map[string]io.Writer
	err     error // the first file that could not be made
}

func newLogger(h *host.Host) *logger {
	return &logger{start: time.Now(), host: h, outputs: map[string]io.Writer{"": h.Writer(syscall.Stdout), "stderr": h.Writer(syscall.Stderr)}}
}

// to returns a function that logs a line with some tags to an output.
func (l *logger) to(output, tags string) func(string) {
	if l.outputs[output] == nil {
		names := strings.NewReplacer("%p", strconv.Itoa(os.Getpid()), "%t", l.start.Format("2006-01-02_15-04-05"))
		file, err := os.Create(names.Replace(output))
		if err != nil {
			l.err = fmt.Errorf("cannot open the log file: %w", err)
			return func(string) {}
		}
		l.outputs[output] = file
		l.host.OnRelease(func() { _ = file.Close() }) // it has no buffer
	}
	out := l.outputs[output]
	return func(line string) {
		_, _ = fmt.Fprintf(out, "[%.3fs][info][%s] %s\n", time.Since(l.start).Seconds(), tags, line)
	}
}
