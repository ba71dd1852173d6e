package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// progress keeps a bar on a terminal's last line, below the results. Elsewhere the rows of results,
// which are printed as they come, are all the progress there is.
type progress struct {
	terminal       *os.File // nil if there is none
	started, total int      // in runs
	start          time.Time
}

func newProgress(out *os.File, total int) *progress {
	p := &progress{total: total}
	if _, err := unix.IoctlGetWinsize(int(out.Fd()), unix.TIOCGWINSZ); err == nil {
		p.terminal = out
	}
	return p
}

// step says that the next run is starting.
func (p *progress) step(what string) {
	if p.started == 0 {
		p.start = time.Now()
	} else {
		left := time.Since(p.start) * time.Duration(p.total-p.started) / time.Duration(p.started)
		what += fmt.Sprintf(", about %v left", left.Round(time.Second))
	}
	p.show(what)
	p.started++
}

func (p *progress) skipTo(started int) { p.started = started }

func (p *progress) show(what string) {
	const width = 16
	if p.clear(); p.terminal != nil {
		fmt.Fprintf(p.terminal, "[%-*s] %d/%d %s", width, strings.Repeat("#", width*p.started/p.total), p.started, p.total, what)
	}
}

func (p *progress) clear() {
	if p.terminal != nil {
		fmt.Fprint(p.terminal, "\r\x1b[K")
	}
}

func (p *progress) println(text string) {
	p.clear()
	fmt.Println(text)
}
