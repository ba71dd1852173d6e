package diagnose

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
)

func TestHistogramAtQuitAndAtExit(t *testing.T) {
	j := javatest.JDKs(t)[0]
	classes := javatest.Compile(t, j, "testdata/Crowd.java")
	p := javatest.Tare(t, j, "-XX:+PrintClassHistogram", "-XX:ValueClasses=Crowd$Point,Crowd$Line,Crowd$Paint,Crowd$Wall", "-cp", classes, "Crowd").Start(t)
	p.Await(t, "ready")
	p.Signal(syscall.SIGQUIT)
	p.Await(t, "\nTotal ")
	p.Signal(syscall.SIGTERM)
	tables := strings.Split(p.Wait(t).Stdout, " num ")
	if len(tables) != 3 || !strings.Contains(tables[0], "Full thread dump") {
		t.Fatalf("want a thread dump and two histograms: %q", tables)
	}
	for _, table := range tables[1:] {
		rows, sum, total := map[string]tally{}, tally{}, tally{}
		for line := range strings.Lines(table) {
			var row tally
			if n, _ := fmt.Sscanf(line, "%d: %d %d", new(int), &row.instances, &row.bytes); n == 3 {
				rows[strings.Join(strings.Fields(line)[3:], " ")] = row
				sum.add(row.instances, row.bytes)
			}
			_, _ = fmt.Sscanf(line, "Total %d %d", &total.instances, &total.bytes)
		}
		plain, bare := rows["with header Crowd$Pair"], rows["headerless Crowd$Pair"]
		if plain.instances+bare.instances != 5000 || bare.instances < 4000 || plain.bytes != 16*plain.instances || bare.bytes != 8*bare.instances {
			t.Errorf("pairs: %v with headers and %v without", plain, bare)
		}
		if got := rows["flat Crowd$Point"]; got != (tally{1001, 8008}) || rows["with header Crowd$Point"] != (tally{1, 16}) || rows["flat Crowd$Line"].instances != 1 {
			t.Errorf("values:\n%s", table)
		}
		if paint, wall := rows["flat Crowd$Paint"], rows["flat Crowd$Wall"]; paint.bytes+wall.bytes != 6 || wall.bytes < 0 {
			t.Errorf("a nested value with an index of an enum: %v in %v", paint, wall)
		}
		if array := rows["with header [LCrowd$Point;"]; array.instances != 1 || array.bytes >= 8000 {
			t.Errorf("the array of points has the bytes of its values too: %v", array)
		}
		var shorts tally
		for name, row := range rows {
			if strings.HasPrefix(name, "immediate java.lang.Short (java.base@") {
				shorts = row
			}
		}
		if shorts.instances < 5000 || shorts.bytes != 0 || sum != total {
			t.Errorf("%v immediate shorts, and the rows add up to %v of %v", shorts, sum, total)
		}
	}
}
