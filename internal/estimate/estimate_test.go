package estimate_test

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/estimate"
	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/hprof/hproftest"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/offline"
	"github.com/tare-vm/tare/internal/options"
)

func try(t *testing.T, j *jdk.JDK, dump, classPath string, flags ...string) (*estimate.Report, error) {
	t.Helper()
	o, err := options.Parse(append(flags, "-Xmx256m"), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	return estimate.Run(estimate.Request{Config: offline.Config{Options: *o, JDK: j, ClassPath: classPath}, Path: dump, Top: 20})
}

func run(t *testing.T, j *jdk.JDK, dump, classPath string, flags ...string) *estimate.Report {
	t.Helper()
	report, err := try(t, j, dump, classPath, flags...)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func statuses(r *estimate.Report) map[string]estimate.Status {
	found := map[string]estimate.Status{}
	for _, c := range r.Candidates {
		found[c.Name] = c.Status
	}
	return found
}

func TestDumpOfHotSpot(t *testing.T) {
	for _, j := range javatest.JDKs(t) {
		t.Run(fmt.Sprint(j.Release), func(t *testing.T) {
			classes, dump := javatest.Compile(t, j, "testdata/Shop.java"), filepath.Join(t.TempDir(), "heap.hprof.gz")
			javatest.HotSpot(j, "-XX:+HeapDumpAfterFullGC", "-XX:HeapDumpGzipLevel=1", "-XX:HeapDumpPath="+dump, "-cp", classes, "Shop").Output(t)
			check := func(estimated uint64, flags ...string) {
				t.Helper()
				live, err := strconv.ParseFloat(javatest.Tare(t, j, append(flags, "-cp", classes, "Shop")...).Output(t), 64)
				if err != nil || math.Abs(float64(estimated)/live-1) > 0.05 {
					t.Errorf("with %v the estimate is %d, and the live heap %.0f (%v)", flags, estimated, live, err)
				}
			}

			checked := run(t, j, dump, classes)
			want := map[string]estimate.Status{"Shop$Point": estimate.Confirmed, "Shop$Rate": estimate.Costly, "java.lang.Long": estimate.Preview}
			if got := statuses(checked); !maps.Equal(got, want) || checked.Flag != "-XX:ValueClasses=Shop$Point" {
				t.Errorf("with the class path: %v, %s", got, checked.Flag)
			}
			if i := slices.IndexFunc(checked.Candidates, func(c estimate.Candidate) bool { return c.Name == "Shop$Rate" }); i >= 0 {
				if c := checked.Candidates[i]; c.Instances != 2 || c.Shared != 2 || c.Copies != 20_002 || c.Saves >= 0 {
					t.Errorf("the shared class: %+v", c)
				}
			}
			check(checked.Heap["tare"])
			check(checked.HeapWithFlag, checked.Flag)
			check(checked.HeapWithPreview, checked.Flag, "--enable-preview")
			for _, flags := range [][]string{{"-XX:ValueClasses=Shop$Rate", "-XX:-UseCompressedOops"}, {"-XX:-UseFixnums", "-XX:ObjectAlignmentInBytes=16"}} {
				check(run(t, j, dump, classes, flags...).Heap["tare"], flags...)
			}

			// Three of the guesses are wrong, and the program must run all the same.
			guessed := run(t, j, dump, "")
			names := slices.Sorted(strings.SplitSeq(strings.TrimPrefix(guessed.Flag, "-XX:ValueClasses="), ","))
			if !slices.Equal(names, []string{"Shop$Locked?", "Shop$Mutable?", "Shop$Order?", "Shop$Point?"}) || statuses(guessed)["Shop$Point"] != estimate.Unconfirmed {
				t.Errorf("without the class path: %v, %s", statuses(guessed), guessed.Flag)
			}
			check(checked.HeapWithFlag, guessed.Flag)

			if _, err := try(t, j, dump, classes, "-XX:ValueClasses=Shop$Mutable"); err == nil || !strings.Contains(err.Error(), "its field x is not final") {
				t.Errorf("a flag that the VM would refuse: %v", err)
			}
		})
	}
}

// points is a dump of 1,000 objects of a class with two ints, and an array of them.
func points(name string) []byte {
	d := hproftest.New(8)
	object := d.Class("java/lang/Object", 0)
	point := d.Class(name, object, "Ix", "I<i>y")
	var elements []hprof.ID
	for range 1000 {
		elements = append(elements, d.Instance(point, make([]byte, 8)))
	}
	d.Array(d.Class("[L"+name+";", object), elements...)
	d.Ints(5000) // a filler
	return d.Bytes()
}

func TestExactSizes(t *testing.T) {
	report := run(t, javatest.JDKs(t)[0], hproftest.Save(t, points("Point")), "")
	want := map[string]uint64{
		"hotspot": 1000*24 + 4016, "hotspot-compact": 1000*16 + 4016, "hotspot-uncompressed": 1000*24 + 8024, "hotspot-32": 1000*16 + 4016,
		"tare": 256*16 + 744*8 + 4008, // the first 256 keep their headers
	}
	if !maps.Equal(report.Heap, want) || report.HeapWithFlag != 8008 || report.ShellFlag() != "'-XX:ValueClasses=Point?'" {
		t.Errorf("got %v and %d with %s, want %v and 8008", report.Heap, report.HeapWithFlag, report.ShellFlag(), want)
	}
}

func TestClassesWithFewInstancesInALargeDump(t *testing.T) {
	d := hproftest.New(8)
	object := d.Class("java/lang/Object", 0)
	shared := d.Instance(d.Class("Flag", object, "Bbits"), []byte{1})
	d.Instance(d.Class("Settings", object, "Lflag"), d.ID(shared))
	elements := make([]hprof.ID, 1<<12)
	for i := range elements {
		elements[i] = shared
	}
	d.Array(d.Class("[LFlag;", object), elements...)
	for row, i := d.Class("Row", object, "Ix"), 0; i < 200_000; i++ {
		d.Instance(row, hproftest.U32(0))
	}
	report := run(t, javatest.JDKs(t)[0], hproftest.Save(t, d.Bytes()), "", "-XX:-UseFixnums")
	if c := report.Candidates; len(c) != 1 || c[0].Name != "Flag" || c[0].Copies != 1<<12 || c[0].Shared != 1 {
		t.Errorf("the candidates are %+v, want Flag with the copies in the array", c)
	}
}

func TestNamesStayText(t *testing.T) {
	report := run(t, javatest.JDKs(t)[0], hproftest.Save(t, points("<script>alert(\"1\")\x1b[2J'")), "")
	var page, text bytes.Buffer
	if err := report.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	if err := report.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	for _, markup := range []string{"<script", "<i>y", "src=", "href=", "url(", "ZgotmplZ"} {
		if strings.Contains(page.String(), markup) {
			t.Errorf("the page has %s", markup)
		}
	}
	if !strings.Contains(page.String(), "&lt;script&gt;alert") || !strings.Contains(page.String(), "&lt;i&gt;y") {
		t.Error("the page lacks the names")
	}
	if strings.Contains(text.String(), "\x1b") || report.Flag != "" {
		t.Errorf("the name reaches the terminal or the flag %q", report.Flag)
	}
}

// Whichever byte is wrong, there is a report or an error.
func TestDamagedDumps(t *testing.T) {
	d := hproftest.New(4)
	object := d.Class("java/lang/Object", 0)
	integer := d.Instance(d.Class("java/lang/Integer", d.Class("java/lang/Number", object), "Ivalue"), hproftest.U32(1))
	node := d.Instance(d.Class("a/N", object, "Lv"), d.ID(integer))
	d.Array(d.Class("[La/N;", object), node)
	whole, j, path, reports := d.Bytes(), javatest.JDKs(t)[0], filepath.Join(t.TempDir(), "heap.hprof"), 0
	for i := range whole {
		damaged := slices.Clone(whole)
		damaged[i] ^= [...]byte{0x10, 0x01, 0xff}[i%3]
		if err := os.WriteFile(path, damaged, 0o600); err != nil {
			t.Fatal(err)
		}
		if report, err := try(t, j, path, ""); err == nil && report.WriteHTML(io.Discard) == nil {
			reports++
		}
	}
	if reports == 0 || reports == len(whole) {
		t.Errorf("%d of %d damaged dumps gave a report", reports, len(whole))
	}
}
