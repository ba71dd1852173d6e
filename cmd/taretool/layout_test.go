package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/bytemap"
	"github.com/tare-vm/tare/internal/hotspot"
	"github.com/tare-vm/tare/internal/hprof/hproftest"
	"github.com/tare-vm/tare/internal/javatest"
)

const shapesSource = `
public class Shapes {
    record Pair(int a, int b) {}
    record Triple(long a, int b) {}
    record Nested(Triple inner, Object tag) {}
    record Empty() {}
    static class Holder { Pair pair; Triple triple; final Nested nested = null; Empty empty; byte last; }
}`

const shapesFlag = "-XX:ValueClasses=Shapes$Pair,Shapes$Triple,Shapes$Nested,Shapes$Empty"

func layoutOf(t *testing.T, args ...string) (maps []bytemap.Map) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := run(append([]string{"layout", "--json", "-Xmx256m"}, args...), &stdout, &stderr); status != 0 {
		t.Fatalf("%v: status %d: %s", args, status, &stderr)
	}
	if err := json.Unmarshal(stdout.Bytes(), &maps); err != nil {
		t.Fatal(err)
	}
	return maps
}

func useShapes(t *testing.T) {
	j := javatest.JDKs(t)[0]
	t.Setenv("JAVA_HOME", j.Home)
	t.Setenv("CLASSPATH", javatest.CompileText(t, j, "Shapes", shapesSource))
}

func TestLayoutValues(t *testing.T) {
	useShapes(t)
	for args, want := range map[string]string{
		"Shapes.Pair":                                      "16: (header)@0 a@4 b@8 (gap)@12",
		"--model hotspot Shapes$Pair":                      "24: (mark word)@0 (compressed class)@8 a@12 b@16 (gap)@20",
		"Shapes/Pair --model=hotspot-compact":              "16: (mark word and class)@0 a@8 b@12",
		"--model hotspot -XX:-UseCompressedOops Object[1]": "24: (mark word)@0 (compressed class)@8 (length)@12 [0]@16",
		"--model hotspot-32 long[1]":                       "24: (mark word)@0 (class)@4 (length)@8 (gap)@12 [0]@16",
		"-XX:ObjectAlignmentInBytes=32 java.lang.Integer":  "32: (header)@0 value@4 (gap)@8",
		"-XX:ValueClasses=Shapes.Pair Shapes.Pair[1]":      "16: (header)@0 (length)@4 [0].a@8 [0].b@12",
		"-XX:ValueClasses=Shapes.Pair? Shapes.Pair[1]":     "16: (header)@0 (length)@4 [0].a@8 [0].b@12",
		"byte[6]":                            "16: (header)@0 (length)@4 [0]@8 [1]@9 [2]@10 [3]@11 [4..5]@12 (gap)@14",
		"int[1][]":                           "16: (header)@0 (length)@4 [0]@8 (gap)@12",
		"--enable-preview java.lang.Long[1]": "16: (header)@0 (length)@4 [0].value@8",
		shapesFlag + " Shapes.Pair[1]":       "16: (header)@0 (length)@4 [0].a@8 [0].b@12",
	} {
		m := layoutOf(t, strings.Fields(args)...)[0]
		got := fmt.Sprint(m.Size, ":")
		for _, span := range m.Spans {
			got += fmt.Sprintf(" %s@%d", span.Name, span.Offset)
		}
		if got != want {
			t.Errorf("%s:\n got %s\nwant %s", args, got, want)
		}
	}
}

func TestLayoutCoversEveryByte(t *testing.T) {
	useShapes(t)
	classes := strings.Fields("Shapes.Holder Shapes.Nested Thread Class java.util.concurrent.ForkJoinPool [[J int[0]")
	for _, value := range []string{"Pair", "Triple", "Nested", "Empty"} {
		for _, length := range []int{0, 1, 9, 32, 100} {
			classes = append(classes, fmt.Sprintf("Shapes.%s[%d]", value, length))
		}
	}
	settings := []string{"-XX:-UseCompressedOops", "-XX:-UseFieldFlattening", "--enable-preview"}
	for _, encoding := range strings.Fields("buffered struct atomic atomic128 seqlock external blocked melted victim partial") {
		settings = append(settings, "-XX:ContainerEncoding="+encoding)
	}
	for _, model := range hotspot.Names() {
		settings = append(settings, "--model="+model)
	}
	for _, setting := range settings {
		for _, m := range layoutOf(t, append([]string{shapesFlag, setting}, classes...)...) {
			var end uint64
			for _, span := range m.Spans {
				if span.Offset != end {
					t.Errorf("%s with %s: %s is at %d, after a span that ends at %d", m.Class, setting, span.Name, span.Offset, end)
				}
				end = span.Offset + span.Size
			}
			if end != m.Size {
				t.Errorf("%s with %s: the spans end at %d of %d", m.Class, setting, end, m.Size)
			}
		}
	}
}

func TestLayoutAndEstimateRefuse(t *testing.T) {
	useShapes(t)
	dump := hproftest.Save(t, hproftest.New(8).Bytes()[:35])
	for args, want := range map[string]string{
		"layout":                             "2 name at least one class",
		"layout --model j9 Object":           "2 there is no model",
		"layout -XX:+UseFixnum Object":       "2 Did you mean",
		"layout -classpath none Shapes.Pair": "1 there is no class Shapes.Pair",
		"layout int":                         "1 try int[]",
		"layout int[-1]":                     "1 is not an array",
		"layout java.util.List":              "1 is an interface",
		"layout -XX:ValueClasses=Shapes$Holder Shapes.Holder": "1 cannot be a value class: it is not final",
		"layout -XX:ValueClasses=Shapes.Holder Shapes.Holder": "1 cannot be a value class: it is not final",
		"layout out/Shapes.class":                             "1 give the name of a class",
		"layout java.util.ArrayList<Long>":                    "1 leave out the type arguments",
		"estimate -":                                          "2 cannot come from standard input",
		"estimate":                                            "2 name one heap dump",
		"estimate " + dump:                                    "1 truncated at offset 35",
		"estimate " + os.DevNull:                              "1 not a regular file",
		"estimate --html " + dump + " " + dump:                "2 would replace",
	} {
		var stdout, stderr bytes.Buffer
		status := run(strings.Fields(args), &stdout, &stderr)
		if fmt.Sprint(status) != want[:1] || !strings.Contains(stderr.String(), want[2:]) || stdout.Len() > 0 {
			t.Errorf("%s: status %d, %q; want %s", args, status, &stderr, want)
		}
	}
}

func TestLayoutWarnsOfMisspellings(t *testing.T) {
	useShapes(t)
	for flag, want := range map[string]string{
		"-cp=none.jar":                                       "taretool layout: warning: none.jar on the class path: no such file or directory\n",
		"-XX:LooseValueClasses=Shapes.Pear":                  "taretool layout: warning: the flags name Shapes.Pear as a value class, but there is no such class\n",
		"-XX:ValueClasses=Shapes.Pair,Shapes$Triple?,none.*": "",
	} {
		var stdout, stderr bytes.Buffer
		if status := run([]string{"layout", flag, "Object"}, &stdout, &stderr); status != 0 || stderr.String() != want {
			t.Errorf("%s: status %d, %q; want %q", flag, status, &stderr, want)
		}
	}
}

func TestEstimateWritesItsPageThoughOutputFails(t *testing.T) {
	t.Setenv("JAVA_HOME", javatest.JDKs(t)[0].Home)
	d := hproftest.New(8)
	d.Instance(d.Class("Point", d.Class("java/lang/Object", 0), "Ix"), hproftest.U32(1))
	page := filepath.Join(t.TempDir(), "report.html")
	reader, closed := io.Pipe()
	_ = reader.Close()
	status := run([]string{"estimate", hproftest.Save(t, d.Bytes()), "--html", page, "-XX:ValueClasses=Point,Pint"}, closed, io.Discard)
	html, err := os.ReadFile(page)
	if status != 1 || err != nil {
		t.Fatalf("status %d, and the page: %v", status, err)
	}
	if !bytes.Contains(html, []byte("The flags name Pint")) || bytes.Contains(html, []byte("The flags name Point")) {
		t.Error("the page must note the misspelled class, and no other")
	}
}
