package vm

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"
)

// logger writes the lines that -Xlog selects, in HotSpot's layout.
type logger struct {
	start   time.Time
	outputs map[string]io.Writer
	err     error // the first file that could not be made
}

func newLogger() *logger {
	return &logger{start: time.Now(), outputs: map[string]io.Writer{"": os.Stdout, "stderr": os.Stderr}}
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
	}
	out := l.outputs[output]
	return func(line string) {
		_, _ = fmt.Fprintf(out, "[%.3fs][info][%s] %s\n", time.Since(l.start).Seconds(), tags, line)
	}
}
