package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/tare-vm/tare/internal/atomicfile"
	"github.com/tare-vm/tare/internal/estimate"
	"github.com/tare-vm/tare/internal/natives/posix"
)

const estimateSynopsis = `estimate [-cp PATH] [--json] [--html FILE] [--top N] [VM-FLAG...] DUMP.hprof

Works out from a heap dump, gzipped or not, what the same objects would take on Tare, and which classes
to name in -XX:ValueClasses. With the program's class path, it confirms those by the VM's own checks.
To get a dump from HotSpot: jcmd PID GC.heap_dump /path/to/heap.hprof`

// estimateGCPercent keeps the process close to its live data, most of which has no pointers and is cheap to collect.
// GOGC overrides it.
const estimateGCPercent = 40

func runEstimate(args []string, stdout, stderr io.Writer) error {
	var request estimate.Request
	flags := flag.NewFlagSet("estimate", flag.ContinueOnError)
	asJSON := flags.Bool("json", false, "print JSON")
	page := flags.String("html", "", "also write the report to this `file`, as one page with charts and byte maps")
	flags.IntVar(&request.Top, "top", 15, "the `number` of classes to list")
	config, operands, err := parseWithVMFlags(flags, estimateSynopsis, "", args, stdout, stderr)
	switch {
	case err != nil:
		return err
	case len(operands) != 1:
		return usageError{errors.New("name one heap dump")}
	case operands[0] == "-":
		return usageError{errors.New("a dump may be read twice, so it cannot come from standard input")}
	case request.Top < 1:
		return usageError{errors.New("--top must be at least 1")}
	}
	request.Config, request.Path = config, operands[0]
	if err := checkPage(*page); err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(estimateGCPercent))
	}
	bar := progressBar{percent: -1}
	if file, ok := stderr.(*os.File); ok && posix.IsTerminal(int(file.Fd())) {
		bar.terminal, request.Progress = file, bar.show
	}
	report, err := estimate.Run(request)
	if bar.clear(); err != nil {
		return err
	}
	// The page comes first, because a reader such as head ends the process by closing the pipe.
	err = writePage(*page, report)
	if *asJSON {
		return errors.Join(err, writeJSON(stdout, report))
	}
	return errors.Join(err, report.WriteText(stdout))
}

func writePage(path string, report *estimate.Report) error {
	if path == "" {
		return nil
	}
	var html bytes.Buffer
	if err := report.WriteHTML(&html); err != nil {
		return err
	}
	return atomicfile.Write(path, html.Bytes(), 0o666)
}

// checkPage refuses to replace what is not a page, such as the dump itself.
func checkPage(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return nil // writing it reports any trouble
	}
	if name := strings.ToLower(path); info.Mode().IsRegular() && (info.Size() == 0 || strings.HasSuffix(name, ".html") || strings.HasSuffix(name, ".htm")) {
		return nil
	}
	return usageError{fmt.Errorf("--html would replace %s, which is not an .html file", path)}
}

// progressBar redraws one line of a terminal.
type progressBar struct {
	terminal io.Writer
	percent  int
}

func (b *progressBar) show(fraction float64) {
	const width = 30
	if percent := int(100 * min(fraction, 1)); percent != b.percent {
		b.percent = percent
		_, _ = fmt.Fprintf(b.terminal, "\rreading [%-*s] %3d%%", width, strings.Repeat("#", width*percent/100), percent) // it is only a courtesy
	}
}

func (b *progressBar) clear() {
	if b.percent >= 0 {
		_, _ = io.WriteString(b.terminal, "\r\x1b[K")
	}
}
