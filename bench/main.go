// Command bench runs the workloads on Tare and on HotSpot, and prints the ratios of their time, peak
// resident memory, live heap and longest pause. scripts/bench builds Tare and runs it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/tare-vm/tare/internal/jdk"
)

// settings is what the command line says.
type settings struct {
	tare, docs, keep        string
	flags                   []string
	runs                    int
	timeout                 time.Duration
	representations, growth bool
}

func main() {
	var s settings
	var write bool
	flag.StringVar(&s.tare, "tare", "./tare", "the launcher to measure")
	flag.Func("flags", "extra flags for Tare, with spaces between them", func(v string) error {
		s.flags = append(s.flags, strings.Fields(v)...)
		return nil
	})
	flag.IntVar(&s.runs, "runs", 3, "paired runs of each case")
	flag.DurationVar(&s.timeout, "timeout", 5*time.Minute, "the limit for one run")
	flag.BoolVar(&write, "write", false, "put the results into docs/performance.md and docs/performance.svg")
	flag.BoolVar(&s.representations, "representations", false, "compare Tare with itself, with and without each representation")
	flag.BoolVar(&s.growth, "growth", false, "show how processor time and peak memory grow with ten times the data")
	flag.StringVar(&s.keep, "keep", "", "with --growth, a folder that keeps HotSpot's figures for later runs")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: scripts/bench [options] [case or group ...]")
		flag.PrintDefaults()
	}
	var selection []string
	for flag.Parse(); flag.NArg() > 0; { // options may follow names
		selection = append(selection, flag.Arg(0))
		_ = flag.CommandLine.Parse(flag.Args()[1:]) // it exits on an error
	}
	if write {
		s.docs = "docs"
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := benchmark(ctx, s, selection)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func benchmark(ctx context.Context, s settings, selection []string) error {
	switch {
	case s.runs < 1:
		return errors.New("--runs must be at least 1")
	case s.docs != "" && (s.representations || s.growth) || s.representations && s.growth:
		return errors.New("--write, --representations and --growth do not go together")
	case s.keep != "" && !s.growth:
		return errors.New("--keep needs --growth")
	case s.docs != "" && len(selection) > 0:
		return errors.New("--write needs all the cases, so that the page shows the losses too")
	}
	workloads, err := findWorkloads(filepath.Join("bench", "workloads"), selection)
	if err == nil && s.growth {
		workloads, err = scalable(workloads, selection)
	}
	if err != nil {
		return err
	}
	steps := len(workloads) * (runsOfAPair*s.runs + runsForLiveHeap)
	if s.representations {
		steps = runsOfRepresentations(workloads, s.flags, s.runs)
	} else if s.growth {
		steps = len(workloads) * 2 * runsOfAPair * s.runs
	}
	r := &runner{settings: s, progress: newProgress(os.Stderr, steps)}
	if r.jdk, err = jdk.Find(); err != nil {
		return err
	}
	r.jdk = r.jdk.Original() // whose java is HotSpot
	if r.tare, err = filepath.Abs(s.tare); err != nil {
		return err
	}
	if r.scratch, err = os.MkdirTemp("", "tare-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(r.scratch)
	defer r.progress.clear()
	if err := r.compile(ctx, workloads); err != nil {
		return err
	}
	if s.representations {
		return r.compareRepresentations(ctx, workloads)
	} else if s.growth {
		return r.compareGrowth(ctx, workloads)
	}

	var results []result
	r.progress.println(textHeader())
	for _, w := range workloads {
		figures, err := r.measure(ctx, w)
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		results = append(results, result{w, figures, err})
		r.progress.println(textRow(results[len(results)-1]))
	}
	r.progress.println("\n" + textSummary(results))
	if failed := len(results) - len(agreeing(results)); failed > 0 {
		return fmt.Errorf("%d of %d cases failed", failed, len(results))
	}
	if s.docs == "" {
		return nil
	}
	return writeDocs(s.docs, r.conditions(), results)
}
