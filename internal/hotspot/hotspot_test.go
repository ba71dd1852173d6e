package hotspot_test

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/hotspot"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/offline"
	"github.com/tare-vm/tare/internal/options"
)

func parse(t *testing.T, flags ...string) *options.Options {
	t.Helper()
	o, err := options.Parse(append([]string{"-Xmx256m"}, flags...), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func open(t *testing.T, j *jdk.JDK, flags ...string) (*offline.World, *offline.Loader) {
	t.Helper()
	world, err := offline.Open(offline.Config{Options: *parse(t, flags...), JDK: j}, func(text string) { t.Error(text) })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(world.Close)
	return world, world.NewLoader()
}

func model(t *testing.T, name string, j *jdk.JDK, flags ...string) *hotspot.Model {
	t.Helper()
	m, err := hotspot.NewModel(name, j.Release, parse(t, flags...))
	if err != nil {
		t.Fatal(err)
	}
	return &m
}

// describe gives the words that Offsets.java prints after the name of a class.
func describe(m *hotspot.Model, c *class.Class) (words []string) {
	if c.IsArray() {
		return []string{fmt.Sprint(m.ElementsOffset(c.Component.Kind))}
	}
	for _, f := range m.Layout(c).Fields {
		if f.Declared != nil && f.Declared.Class == c {
			words = append(words, fmt.Sprintf("%s=%d", f.Name, f.Offset))
		}
	}
	return words
}

// The flight recorder's fields are injected, but reflection shows them.
func isOfRecorder(c *class.Class) func(word string) bool {
	return func(word string) bool {
		name, _, _ := strings.Cut(word, "=")
		return (name == "startTime" || name == "duration") && c.DeclaredField(name) == nil
	}
}

func TestOffsetsOfJavaBase(t *testing.T) {
	source, err := filepath.Abs("testdata/Offsets.java")
	if err != nil {
		t.Fatal(err)
	}
	const exports = "--add-exports=java.base/jdk.internal.misc=ALL-UNNAMED"
	for _, j := range javatest.JDKs(t) {
		classes := javatest.NewCompiler(j).Classes(t, javatest.Unit{Flags: []string{exports}, Sources: []string{source}})
		_, loader := open(t, j)
		for _, test := range []struct {
			name     string
			implied  []string // by the name
			flags    []string
			earliest int
		}{
			{name: hotspot.Default},
			{name: hotspot.Compact, implied: []string{"-XX:+UseCompactObjectHeaders"}, earliest: 25},
			{name: hotspot.Uncompressed, implied: []string{"-XX:-UseCompressedOops", "-XX:-UseCompressedClassPointers"}},
			{name: hotspot.Default, flags: []string{"-XX:-UseCompressedOops", "-XX:ObjectAlignmentInBytes=32", "-XX:ContendedPaddingWidth=64"}, earliest: 25},
		} {
			if j.Release < test.earliest {
				continue
			}
			t.Run(fmt.Sprint(j.Release, "/", test.name, strings.Join(test.flags, "")), func(t *testing.T) {
				m := model(t, test.name, j, test.flags...)
				output := javatest.HotSpot(j, slices.Concat(test.implied, test.flags, []string{
					"-Xshare:off", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-PrintWarnings", "-Xmx256m",
					exports, "--add-opens=java.base/java.lang=ALL-UNNAMED", "-cp", classes, "Offsets",
				})...).Output(t)
				if count := strings.Count(output, "\n"); count < 5000 {
					t.Fatalf("HotSpot lists only %d classes", count)
				}
				for line := range strings.Lines(output) {
					words := strings.Fields(line)
					c, err := loader.Find(words[0])
					if c == nil {
						t.Fatalf("%s: %v", words[0], err)
					}
					want, got := slices.DeleteFunc(words[1:], isOfRecorder(c)), describe(m, c)
					slices.Sort(want)
					if slices.Sort(got); !slices.Equal(got, want) {
						t.Errorf("%s:\n got %v\nwant %v", c, got, want)
					}
				}
			})
		}
	}
}

// The table is that of John Rose's "fixnums in the VM" (2008): the bits of an Integer with six references to it.
func TestSizesOfFixnumsPaper(t *testing.T) {
	j := javatest.JDKs(t)[0]
	const references = 6
	type row struct{ heap, references, total, percent int }
	newRow := func(heapBytes, referenceBytes int) row {
		r := row{heap: 8 * heapBytes, references: 8 * references * referenceBytes}
		r.total = r.heap + r.references
		r.percent = (100*r.total + 96) / 192
		return r
	}
	fixnum := func(flags ...string) row {
		world, loader := open(t, j, flags...)
		integer, _, _ := loader.Resolve("Integer")
		size := integer.Record.Size
		if _, fits := world.Classes.Heap.Immediate(integer.Box, 13); fits {
			size = 0
		}
		return newRow(int(size), int(world.Classes.Heap.Size()))
	}
	_, loader := open(t, j)
	integer, _, _ := loader.Resolve("Integer")
	object := func(m *hotspot.Model) row { return newRow(int(m.Layout(integer).Size), int(m.RefSize)) }
	for name, test := range map[string]struct{ got, want row }{
		"primitive int":      {newRow(0, integer.DeclaredField("value").Kind.Size()), row{0, 192, 192, 100}},
		"fixnum, 32-bit JVM": {fixnum(), row{0, 192, 192, 100}},
		"object, 32-bit JVM": {object(model(t, hotspot.Bits32, j)), row{128, 192, 320, 167}},
		"fixnum, 64-bit JVM": {fixnum("-XX:-UseCompressedOops"), row{0, 384, 384, 200}},
		// The paper doubles everything, the alignment too. At 8 bytes the object has 192 bits.
		"object, 64-bit JVM": {object(model(t, hotspot.Uncompressed, j, "-XX:ObjectAlignmentInBytes=16")), row{256, 384, 640, 333}},
		"aligned to 8":       {object(model(t, hotspot.Uncompressed, j)), row{192, 384, 576, 300}},
	} {
		if test.got != test.want {
			t.Errorf("%s: got %+v, want %+v", name, test.got, test.want)
		}
	}
}
