package javatest

import (
	"fmt"
	"strings"
)

const (
	contextLines = 3
	shownLines   = 8
	excerptLines = 60
	lineWidth    = 400
)

// Diff describes how got departs from want in exit status and standard output, or returns "".
func Diff(want, got Result) string {
	report := DiffText(want.Stdout, got.Stdout)
	if got.Exit != want.Exit {
		report = fmt.Sprintf("exit status %d, want %d\n%s", got.Exit, want.Exit, report)
	}
	if report != "" && got.Stderr != "" {
		report += "standard error:\n" + excerpt(got.Stderr)
	}
	return report
}

// DiffText shows the lines at which got first departs from want, or returns "" if they are equal.
func DiffText(want, got string) string {
	if want == got {
		return ""
	}
	wants, gots := lines(want), lines(got)
	first := 0
	for first < min(len(wants), len(gots)) && wants[first] == gots[first] {
		first++
	}
	var report strings.Builder
	fmt.Fprintf(&report, "output differs at line %d (- want, + got):\n", first+1)
	writeLines(&report, "  ", wants[max(0, first-contextLines):first])
	wants, gots = wants[first:], gots[first:]
	if len(wants) != len(gots) {
		for len(wants) > 0 && len(gots) > 0 && wants[len(wants)-1] == gots[len(gots)-1] {
			wants, gots = wants[:len(wants)-1], gots[:len(gots)-1]
		}
		writeLines(&report, "- ", wants)
		writeLines(&report, "+ ", gots)
		return report.String()
	}
	// With as many lines on both sides, the usual fault is a wrong value here and there.
	for i, shown := 0, 0; i < len(wants) && shown < shownLines; i++ {
		if wants[i] != gots[i] {
			writeLines(&report, "- ", wants[i:i+1])
			writeLines(&report, "+ ", gots[i:i+1])
			shown++
		}
	}
	return report.String()
}

// lines splits text and keeps each line's end.
func lines(text string) []string {
	var all []string
	for line := range strings.Lines(text) {
		all = append(all, line)
	}
	return all
}

func writeLines(report *strings.Builder, mark string, all []string) {
	for _, line := range all[:min(len(all), shownLines)] {
		text, ended := strings.CutSuffix(line, "\n")
		if len(text) > lineWidth {
			text = text[:lineWidth] + "..."
		} else if !ended {
			text += " (no newline)"
		}
		report.WriteString(mark + text + "\n")
	}
	if len(all) > shownLines {
		fmt.Fprintf(report, "%s(%d more lines)\n", mark, len(all)-shownLines)
	}
}

// excerpt keeps the two ends of a long text.
func excerpt(text string) string {
	all := lines(text)
	if len(all) <= 2*excerptLines {
		return text
	}
	return fmt.Sprintf("%s(%d more lines)\n%s", strings.Join(all[:excerptLines], ""),
		len(all)-2*excerptLines, strings.Join(all[len(all)-excerptLines:], ""))
}
