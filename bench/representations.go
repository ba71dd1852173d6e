package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

// representation is something that Tare can do without, and the groups that show what it is worth.
type representation struct {
	name   string
	change []string // flags that turn it off, or on if it is off by default
	groups []string
}

var representations = []representation{
	{"compressed references", []string{"-XX:-UseCompressedOops"}, []string{"boxes", "plain"}},
	{"fixnums", []string{"-XX:-UseFixnums"}, []string{"boxes"}},
	{"headerless objects", []string{"-XX:-UseHeaderlessObjects"}, []string{"values", "boxes", "plain", "apps"}},
	{"flat fields and arrays", []string{"-XX:-UseFieldFlattening", "-XX:-UseArrayFlattening"}, []string{"values"}},
	{"enum indexes", []string{"-XX:-UseEnumIndexes"}, []string{"values"}},
	{"thread storage", []string{"-XX:-UseValueStorage"}, []string{"values"}},
	{"value immediates", []string{"-XX:+UseValueImmediates"}, []string{"values"}},
	{"enum immediates", []string{"-XX:+UseEnumImmediates"}, []string{"values", "apps"}},
	{"string immediates", []string{"-XX:+UseStringImmediates"}, []string{"apps"}},
}

// inBaseline lists what counts without the optimizing compiler.
var inBaseline = []representation{
	{"thread storage and frame buffers", []string{"-XX:-UseValueStorage"}, []string{"values", "boxes", "plain", "apps"}},
	{"frame buffers", []string{"-XX:FrameBuffers=off"}, []string{"values"}},
	{"split frame buffers", []string{"-XX:FrameBuffers=header"}, []string{"values"}},
}

// representationsFor returns what is worth comparing under some flags.
func representationsFor(flags []string) []representation {
	if slices.Contains(flags, "-XX:TieredStopAtLevel=1") {
		return inBaseline
	}
	return representations
}

// cost is the least processor time of some runs, and the live heap.
type cost [2]float64

func (r *runner) cost(ctx context.Context, w workload, flags []string) (cost, string, error) {
	tare := vm{"Tare " + strings.Join(flags, " "), slices.Concat([]string{r.tare}, w.tareFlags, r.flags, flags)}
	live, err := r.run(ctx, tare.with("-Dlive"), w)
	c := cost{math.Inf(1), live.figures[liveHeap]}
	for i := 0; i < r.runs && err == nil; i++ {
		var o outcome
		o, err = r.run(ctx, tare, w)
		c[0] = min(c[0], o.processorTime.Seconds())
	}
	return c, live.output, err
}

// compareRepresentations prints, for each representation, Tare's costs with it over those without it.
func (r *runner) compareRepresentations(ctx context.Context, workloads []workload) error {
	type row struct{ representation, group string }
	logs, representations := map[row][2][]float64{}, representationsFor(r.flags)
	for _, w := range workloads {
		usual, expected, err := r.cost(ctx, w, nil)
		if err != nil {
			return err
		}
		for _, rep := range representations {
			if !slices.Contains(rep.groups, w.group) {
				continue
			}
			without, output, err := r.cost(ctx, w, rep.change)
			if err != nil {
				return err
			} else if output != expected {
				return fmt.Errorf("%s prints different output with %s", w.name, rep.change)
			}
			with, sums := usual, logs[row{rep.name, w.group}]
			if strings.HasPrefix(rep.change[0], "-XX:+") {
				with, without = without, with
			}
			for i := range sums {
				if without[i] > 0 {
					sums[i] = append(sums[i], math.Log(with[i]/without[i]))
				}
			}
			logs[row{rep.name, w.group}] = sums
		}
	}
	r.progress.println("| representation | switch | group | live heap | processor time |\n|---|---|---|---|---|")
	for _, rep := range representations {
		for _, group := range rep.groups {
			if sums, found := logs[row{rep.name, group}]; found {
				r.progress.println(fmt.Sprintf("| %s | `%s` | %s | %s | %s |",
					rep.name, strings.Join(rep.change, " "), group, ratioText(meanOfLogs(sums[1])), ratioText(meanOfLogs(sums[0]))))
			}
		}
	}
	return nil
}

// runsOfRepresentations returns how many processes compareRepresentations starts.
func runsOfRepresentations(workloads []workload, flags []string, runs int) (total int) {
	for _, w := range workloads {
		total += runs + 1
		for _, rep := range representationsFor(flags) {
			if slices.Contains(rep.groups, w.group) {
				total += runs + 1
			}
		}
	}
	return total
}

// meanOfLogs returns the geometric mean of the numbers whose logarithms it gets, or 0 if there are none.
func meanOfLogs(logs []float64) float64 {
	if len(logs) == 0 {
		return 0
	}
	var sum float64
	for _, l := range logs {
		sum += l
	}
	return math.Exp(sum / float64(len(logs)))
}
