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

// costs returns those of a workload as it is and with some flags. The runs alternate, because the machine's speed drifts.
func (r *runner) costs(ctx context.Context, w workload, flags []string) (costs [2]cost, err error) {
	usual := vm{"Tare", slices.Concat([]string{r.tare}, w.tareFlags, r.flags)}
	changed := vm{"Tare " + strings.Join(flags, " "), slices.Concat(usual.command, flags)}
	var outputs [2]string
	for i, tare := range [...]vm{usual, changed} {
		live, err := r.run(ctx, tare.with("-Dlive"), w)
		if err != nil {
			return costs, err
		}
		costs[i], outputs[i] = cost{math.Inf(1), live.figures[liveHeap]}, live.output
	}
	if outputs[0] != outputs[1] {
		return costs, fmt.Errorf("%s prints different output with %s", w.name, flags)
	}
	for i, tare := range slices.Repeat([]vm{usual, changed}, r.runs) {
		o, err := r.run(ctx, tare, w)
		if err != nil {
			return costs, err
		}
		costs[i%2][0] = min(costs[i%2][0], o.processorTime.Seconds())
	}
	return costs, nil
}

// compareRepresentations prints, for each representation, Tare's costs with it over those without it.
func (r *runner) compareRepresentations(ctx context.Context, workloads []workload) error {
	type row struct{ representation, group string }
	logs, representations := map[row][2][]float64{}, representationsFor(r.flags)
	for _, w := range workloads {
		for _, rep := range representations {
			if !slices.Contains(rep.groups, w.group) {
				continue
			}
			costs, err := r.costs(ctx, w, rep.change)
			if err != nil {
				return err
			}
			with, without, sums := costs[0], costs[1], logs[row{rep.name, w.group}]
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
		for _, rep := range representationsFor(flags) {
			if slices.Contains(rep.groups, w.group) {
				total += 2 * (runs + 1)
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
