package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tare-vm/tare/internal/jdk"
)

const (
	runsOfAPair     = 3 // Tare, and two set-ups of HotSpot
	runsForLiveHeap = 2
	// gnuTime measures peak memory. A child of this process would count that of its parent, too.
	gnuTime = "/usr/bin/time"
)

type runner struct {
	settings
	jdk      *jdk.JDK
	scratch  string
	progress *progress
}

// vm is one way of running Java.
type vm struct {
	name    string
	command []string
}

func (v vm) with(flags ...string) vm { return vm{v.name, slices.Concat(v.command, flags)} }

func (r *runner) hotSpot() vm {
	return vm{"HotSpot", []string{filepath.Join(r.jdk.Home, "bin", "java")}}
}

func (r *runner) leanFlags() []string {
	const firstWithCompactHeaders = 25
	if r.jdk.Release >= firstWithCompactHeaders {
		return []string{"-XX:+UseSerialGC", "-XX:+UseCompactObjectHeaders"}
	}
	return []string{"-XX:+UseSerialGC"}
}

func (r *runner) classPath(jars []string) string {
	return strings.Join(append([]string{filepath.Join(r.scratch, "classes")}, jars...), string(os.PathListSeparator))
}

func (r *runner) compile(ctx context.Context, workloads []workload) error {
	r.progress.show("compiling")
	sources, jars := []string{filepath.Join(filepath.Dir(workloads[0].source), "Live.java")}, []string{}
	for _, w := range workloads {
		sources, jars = append(sources, w.source), append(jars, w.jars...)
	}
	for _, jar := range jars {
		if _, err := os.Stat(jar); err != nil {
			return fmt.Errorf("%w (scripts/bench installs it)", err)
		}
	}
	javac := exec.CommandContext(ctx, filepath.Join(r.jdk.Home, "bin", "javac"), "-nowarn", "-proc:none", "-cp", r.classPath(jars), "-d", r.classPath(nil))
	javac.Args = append(javac.Args, sources...)
	if out, err := javac.CombinedOutput(); err != nil {
		return fmt.Errorf("javac: %w\n%s", err, out)
	}
	return nil
}

// outcome is what one run has shown. A figure that it has not shown is 0.
type outcome struct {
	output        string
	processorTime time.Duration
	figures       [metricCount]float64
}

var (
	peakLine  = regexp.MustCompile(`(?m)peak-kib (\d+)$`)
	liveLine  = regexp.MustCompile(`(?m)live-bytes (\d+)$`)
	pauseLine = regexp.MustCompile(`(?m)GC\(\d+\) Pause .* ([\d.]+)ms$`)
)

// largest returns the largest number that a pattern finds, or 0.
func largest(pattern *regexp.Regexp, text []byte) (most float64) {
	for _, match := range pattern.FindAllSubmatch(text, -1) {
		if n, err := strconv.ParseFloat(string(match[1]), 64); err == nil {
			most = max(most, n)
		}
	}
	return most
}

func (r *runner) run(ctx context.Context, v vm, w workload) (outcome, error) {
	r.progress.step(w.name + " on " + v.name)
	dir, err := os.MkdirTemp(r.scratch, "run")
	if err != nil {
		return outcome{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, gnuTime, slices.Concat([]string{"-f", "peak-kib %M"}, v.command, []string{"-Xlog:gc:file=gc.log", "-cp", r.classPath(w.jars), w.name})...)
	var stdout, stderr bytes.Buffer
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	cmd.Env = slices.DeleteFunc(append(os.Environ(), "JAVA_HOME="+r.jdk.Home), func(v string) bool {
		name, _, _ := strings.Cut(v, "=")
		return name == "JAVA_TOOL_OPTIONS" || name == "JDK_JAVA_OPTIONS" || name == "_JAVA_OPTIONS"
	})
	cancelWithChildren(cmd)
	start := time.Now()
	err = cmd.Run()
	elapsed := time.Since(start)
	if ctx.Err() != nil {
		return outcome{}, fmt.Errorf("%s did not finish in %v", v.name, r.timeout)
	} else if err != nil {
		said, _, _ := strings.Cut(strings.TrimLeft(stderr.String(), "# \n"), "\n")
		return outcome{}, fmt.Errorf("%s: %w: %s", v.name, err, said)
	}
	log, err := os.ReadFile(filepath.Join(dir, "gc.log"))
	return outcome{stdout.String(), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), [...]float64{
		wallTime: elapsed.Seconds(), peakMemory: largest(peakLine, stderr.Bytes()) / (1 << 10),
		liveHeap: largest(liveLine, stderr.Bytes()) / (1 << 20), longestPause: largest(pauseLine, log),
	}}, err
}

// round runs a workload on each rival and then on Tare, and pairs Tare's figures with the best of theirs.
func (r *runner) round(ctx context.Context, w workload, tare vm, rivals ...vm) (figures, error) {
	var outcomes []outcome
	for _, v := range append(rivals, tare) {
		o, err := r.run(ctx, v, w)
		if err != nil {
			return figures{}, err
		}
		if outcomes = append(outcomes, o); o.output != outcomes[0].output {
			return figures{}, fmt.Errorf("%s and %s print different output", v.name, rivals[0].name)
		}
	}
	var f figures
	for m := range f {
		f[m] = pair{outcomes[len(rivals)].figures[m], math.Inf(1)}
		for _, o := range outcomes[:len(rivals)] {
			f[m].hotSpot = min(f[m].hotSpot, o.figures[m])
		}
	}
	return f, nil
}

func (r *runner) measure(ctx context.Context, w workload) (figures, error) {
	defer r.progress.skipTo(r.progress.started + runsOfAPair*r.runs + runsForLiveHeap)
	tare := vm{"Tare", slices.Concat([]string{r.tare}, w.tareFlags, r.flags)}
	lean := vm{"lean HotSpot", r.hotSpot().with(r.leanFlags()...).command}
	rounds := make([]figures, r.runs)
	for i := range rounds {
		var err error
		if rounds[i], err = r.round(ctx, w, tare, r.hotSpot(), lean); err != nil {
			return figures{}, err
		}
	}
	f := median(rounds)
	// Without these flags HotSpot counts dead gaps and an empty allocation buffer as in use.
	live, err := r.round(ctx, w, tare.with("-Dlive"), lean.with("-Dlive", "-XX:MarkSweepDeadRatio=0", "-XX:-UseTLAB"))
	f[liveHeap] = live[liveHeap]
	return f, err
}

// median returns, for each metric, the pair whose ratio is in the middle: the worse, if two are.
func median(rounds []figures) (middle figures) {
	for m := range middle {
		slices.SortFunc(rounds, func(a, b figures) int { return cmp.Compare(a[m].tare/a[m].hotSpot, b[m].tare/b[m].hotSpot) })
		middle[m] = rounds[len(rounds)/2][m]
	}
	return middle
}
