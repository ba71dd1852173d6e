package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

type metric int

const (
	wallTime metric = iota
	peakMemory
	liveHeap
	longestPause
	metricCount
)

var metrics = [metricCount]struct{ title, unit, format string }{
	{"time", "s", "%.2f"}, {"peak memory", "MiB", "%.0f"}, {"live heap", "MiB", "%.1f"}, {"longest pause", "ms", "%.1f"},
}

// pair is one figure of each VM. It is 0 for a pause that never came, and a live heap that a case does not report.
type pair struct{ tare, hotSpot float64 }

// ratio returns Tare's figure over HotSpot's, or 0 unless both have one.
func (p pair) ratio() float64 {
	if p.hotSpot == 0 {
		return 0
	}
	return p.tare / p.hotSpot
}

type figures [metricCount]pair

type result struct {
	workload
	figures
	err error
}

func agreeing(results []result) []result {
	return slices.DeleteFunc(slices.Clone(results), func(r result) bool { return r.err != nil })
}

// group is the results of one group, and the geometric mean of each of their ratios.
type group struct {
	name    string
	results []result
	means   [metricCount]float64
}

// groups splits results, which are sorted by group.
func groups(results []result) []group {
	var all []group
	for _, r := range results {
		if len(all) == 0 || all[len(all)-1].name != r.group {
			all = append(all, group{name: r.group})
		}
		all[len(all)-1].results = append(all[len(all)-1].results, r)
	}
	for i, g := range all {
		for m := range metricCount {
			var logs []float64
			for _, r := range g.results {
				if ratio := r.figures[m].ratio(); ratio > 0 {
					logs = append(logs, math.Log(ratio))
				}
			}
			all[i].means[m] = meanOfLogs(logs)
		}
	}
	return all
}

func number(format string, v float64) string {
	if v == 0 {
		return "-"
	}
	return fmt.Sprintf(format, v)
}

func ratioText(ratio float64) string { return number("%.2f", ratio) }

// both spells the two figures behind a ratio.
func (f figures) both(m metric) string {
	if f[m] == (pair{}) {
		return ""
	}
	return fmt.Sprintf("%s / %s %s", number(metrics[m].format, f[m].tare), number(metrics[m].format, f[m].hotSpot), metrics[m].unit)
}

func textLine(group, name string, cell func(metric) string) string {
	line := fmt.Sprintf("%-8s %-17s", group, name)
	for m := range metricCount {
		line += fmt.Sprintf(" %-24s", cell(m))
	}
	return strings.TrimRight(line, " ")
}

func textHeader() string {
	return "Tare / HotSpot: below 1, Tare is ahead.\n\n" + textLine("group", "case", func(m metric) string { return metrics[m].title })
}

func textRow(r result) string {
	if r.err != nil {
		return fmt.Sprintf("%-8s %-17s FAILED: %v", r.group, r.name, r.err)
	}
	return textLine(r.group, r.name, func(m metric) string { return fmt.Sprintf("%-5s %s", ratioText(r.figures[m].ratio()), r.both(m)) })
}

func textSummary(results []result) string {
	var lines []string
	for _, g := range groups(agreeing(results)) {
		lines = append(lines, textLine(g.name, "geometric mean", func(m metric) string { return ratioText(g.means[m]) }))
	}
	return strings.Join(append(lines, fmt.Sprintf("The output agrees in %d of %d cases.", len(agreeing(results)), len(results))), "\n")
}
