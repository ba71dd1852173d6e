package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

const startMarker, endMarker = "<!-- results: scripts/bench --write replaces what follows -->", "<!-- end of results -->"

// writeDocs replaces the results in the page, and the chart beside it.
func writeDocs(dir, conditions string, results []result) error {
	path := filepath.Join(dir, "performance.md")
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	before, rest, _ := strings.Cut(string(page), startMarker)
	_, after, found := strings.Cut(rest, endMarker)
	if !found {
		return fmt.Errorf("%s lacks the lines %s and %s", path, startMarker, endMarker)
	}
	if err := os.WriteFile(filepath.Join(dir, "performance.svg"), []byte(chart(groups(results))), 0o644); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(before+startMarker+"\n"+conditions+"\n\n"+markdown(results)+endMarker+after), 0o644)
}

// conditions describes the command, the software and the hardware.
func (r *runner) conditions() string {
	command := fmt.Sprint("scripts/bench --write --runs ", r.runs)
	if len(r.flags) > 0 {
		command += fmt.Sprintf(" --flags '%s'", strings.Join(r.flags, " "))
	}
	kib, _ := strconv.ParseFloat(systemFact("/proc/meminfo", `MemTotal:\s*(\d+)`), 64)
	return fmt.Sprintf("Measured by `%s` on %d processors (%s) with %.0f GiB of memory,\nLinux %s, JDK %s and %s. The lean HotSpot is `%s`.",
		command, runtime.NumCPU(), systemFact("/proc/cpuinfo", `model name\s*: (.*)`), kib/(1<<20),
		systemFact("/proc/sys/kernel/osrelease", `(\d+\.\d+)`), r.jdk.Version, runtime.Version(), strings.Join(r.leanFlags(), " "))
}

func systemFact(path, pattern string) string {
	text, _ := os.ReadFile(path) // a file that is missing matches nothing
	if match := regexp.MustCompile(pattern).FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return "unknown"
}

func markdown(results []result) string {
	var out strings.Builder
	row := func(first string, cell func(metric) string) {
		out.WriteString("| " + first)
		for m := range metricCount {
			out.WriteString(" | " + cell(m))
		}
		out.WriteString(" |\n")
	}
	header := func(first string) {
		row(first, func(m metric) string { return metrics[m].title })
		row("---", func(metric) string { return "---" })
	}
	out.WriteString("![The ratios of each case](performance.svg)\n\n")
	header("group")
	for _, g := range groups(results) {
		row(g.name, func(m metric) string { return boldIfLost(g.means[m]) })
	}
	for _, g := range groups(results) {
		out.WriteString("\n")
		header(g.name)
		for _, r := range g.results {
			row(r.name, func(m metric) string {
				if both := r.both(m); both != "" {
					return boldIfLost(r.figures[m].ratio()) + " (" + both + ")"
				}
				return "-"
			})
		}
	}
	out.WriteString("\nWhere Tare loses, worst first:\n\n")
	for m := range metricCount {
		fmt.Fprintf(&out, "- %s: %s\n", metrics[m].title, cmp.Or(losses(results, m), "nowhere"))
	}
	return out.String()
}

// isLoss reports whether a ratio is printed as more than 1.
func isLoss(ratio float64) bool { return ratio >= 1.005 }

func boldIfLost(ratio float64) string {
	if isLoss(ratio) {
		return "**" + ratioText(ratio) + "**"
	}
	return ratioText(ratio)
}

func losses(results []result, m metric) string {
	var lost []string
	worstFirst := func(a, b result) int { return cmp.Compare(b.figures[m].ratio(), a.figures[m].ratio()) }
	for _, r := range slices.SortedStableFunc(slices.Values(results), worstFirst) {
		if ratio := r.figures[m].ratio(); isLoss(ratio) {
			lost = append(lost, r.name+" "+ratioText(ratio))
		}
	}
	return strings.Join(lost, ", ")
}
