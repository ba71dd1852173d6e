package main

import (
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func sampleResults() []result {
	return []result{
		{workload: workload{name: "Quick", group: "plain"}, figures: figures{{1, 4}, {50, 100}, {}, {3, 0}}},
		{workload: workload{name: "Slow", group: "plain"}, figures: figures{{2, 1}, {50, 100}, {6, 8}, {9, 3}}},
	}
}

func TestSelection(t *testing.T) {
	found, err := findWorkloads("workloads", []string{"startup", "Ledger"})
	if err != nil {
		t.Fatal(err)
	}
	if len(found) != 3 || found[0].name != "Ledger" || found[0].tareFlags[0] != "-XX:ValueClasses=Ledger$Money" {
		t.Errorf("found %+v", found)
	}
	if _, err := findWorkloads("workloads", []string{"Ledger", "Live"}); err == nil || !strings.Contains(err.Error(), `"Live"`) {
		t.Errorf("a name that is no case gives %v", err)
	}
}

func TestMeansLeaveOutMissingFigures(t *testing.T) {
	for m, want := range [...]float64{math.Sqrt(0.5), 0.5, 0.75, 3} {
		if got := groups(sampleResults())[0].means[m]; math.Abs(got-want) > 1e-9 {
			t.Errorf("%s: got %v, want %v", metrics[m].title, got, want)
		}
	}
}

func TestMedianKeepsPairsTogether(t *testing.T) {
	got := median([]figures{{{9, 1}, {1, 1}}, {{8, 4}, {2, 1}}, {{1, 1}, {3, 1}}})
	if want := (figures{{8, 4}, {2, 1}}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLongestPause(t *testing.T) {
	const log = `[0.1s][info][gc] GC(0) Pause Young (Normal) (G1 Evacuation Pause) 12M->3M(20M) 11.250ms
[0.2s][info][gc] GC(1) Concurrent Mark Cycle 80.000ms
[0.3s][info][gc] GC(2) Pause Full (Allocation Failure) 12M->3M(20M) 2.500ms
`
	if got := largest(pauseLine, []byte(log)); got != 11.25 {
		t.Errorf("got %v", got)
	}
}

func TestWriteReplacesOnlyTheResults(t *testing.T) {
	dir := t.TempDir()
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	if err := os.WriteFile(filepath.Join(dir, "performance.md"), []byte("intro\n"+startMarker+"\nstale\n"+endMarker+"\nmethod\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := writeDocs(dir, "conditions", sampleResults()); err != nil {
		t.Fatal(err)
	}
	page := read("performance.md")
	for _, want := range []string{"intro\n" + startMarker + "\nconditions\n", "| Slow | **2.00** (2.00 / 1.00 s) |", "- (3.0 / - ms)", "- time: Slow 2.00\n", "- live heap: nowhere\n", endMarker + "\nmethod\n"} {
		if !strings.Contains(page, want) || strings.Contains(page, "stale") {
			t.Errorf("the page lacks %q or keeps the old results:\n%s", want, page)
		}
	}
	var svg struct {
		Bars []struct {
			Fill string `xml:"fill,attr"`
		} `xml:"rect"`
	}
	if err := xml.Unmarshal([]byte(read("performance.svg")), &svg); err != nil {
		t.Fatal(err)
	}
	colours := map[string]int{}
	for _, bar := range svg.Bars {
		colours[bar.Fill]++
	}
	if colours[aheadColour] != 7 || colours[behindColour] != 3 {
		t.Errorf("bars by colour: %v", colours)
	}
}
