package verify_test

import (
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/verify"
)

// library returns the classes of one module of the world's JDK, or of all if module is "".
func (w *world) library(t testing.TB, module string) (classes []sample) {
	for entry, err := range w.image.All() {
		if err != nil {
			t.Fatal(err)
		}
		name, isClass := strings.CutSuffix(entry.Name, ".class")
		if isClass && name != "module-info" && (module == "" || entry.Module == module) {
			data, err := w.image.Resource(entry.Module, entry.Name)
			if err != nil {
				t.Fatal(err)
			}
			classes = append(classes, sample{name, data})
		}
	}
	return classes
}

func (w *world) systemJars(t testing.TB) (classes []sample) {
	jars, _ := filepath.Glob("/usr/share/java/*.jar")
	for _, jar := range jars {
		if info, err := os.Lstat(jar); err == nil && info.Mode().IsRegular() {
			classes = append(classes, w.addJar(t, jar)...)
		}
	}
	if len(classes) == 0 {
		t.Skip("no jars in /usr/share/java")
	}
	return classes
}

// refused verifies each class as it is, and again by type inference where its features allow that.
// It returns those that fail, other than for want of a class.
func refused(t *testing.T, w *world, classes []sample) (failed []sample, incomplete int) {
	inferred := 0
	for _, class := range classes {
		l, err := w.link(class.data)
		if err == nil && !callsInterfaceCode(l.subject) {
			inferred++
			err = verify.ByInference(l.subject, l)
		}
		if errors.Is(err, errMissing) {
			incomplete++
		} else if err != nil {
			t.Logf("%s: %v", class.name, err)
			failed = append(failed, class)
		}
	}
	t.Logf("%d classes, %d also by inference, %d with a missing dependency", len(classes), inferred, incomplete)
	if inferred < len(classes)/2 {
		t.Errorf("only %d of %d classes were verified both ways", inferred, len(classes))
	}
	return failed, incomplete
}

// callsInterfaceCode reports whether f may use invokespecial on a superinterface, as old files cannot.
func callsInterfaceCode(f *classfile.File) bool {
	for i := range classfile.Index(f.Len()) {
		owner, _ := f.Operands(i)
		for _, in := range f.Interfaces {
			if f.Tag(i) == classfile.TagInterfaceMethodref && owner == in {
				return true
			}
		}
	}
	return false
}

var wholeLibrary = flag.Bool("whole-library", false, "verify every module of each JDK, and the system's jars")

func TestAcceptsClassLibrary(t *testing.T) {
	module := "java.base"
	if *wholeLibrary {
		module = ""
	}
	for _, j := range javatest.JDKs(t) {
		t.Run(j.Version, func(t *testing.T) {
			w := newWorld(t, j)
			if failed, incomplete := refused(t, w, w.library(t, module)); len(failed)+incomplete > 0 {
				t.Errorf("%d classes were refused, and %d need a missing one", len(failed), incomplete)
			}
		})
	}
}

func TestAcceptsSystemJars(t *testing.T) {
	if !*wholeLibrary {
		t.Skip("needs -whole-library")
	}
	j := javatest.JDKs(t)[0]
	w := newWorld(t, j)
	classes := w.systemJars(t)
	// Two versions of one library clash on this class path, so HotSpot says which refusals are right.
	failed, _ := refused(t, w, classes)
	for i, hotSpot := range askHotSpot(t, j, w, failed) {
		if hotSpot.verdict == "ok" {
			t.Errorf("%s is refused, and HotSpot accepts it", failed[i].name)
		}
	}
	rand.New(rand.NewPCG(1, 0)).Shuffle(len(classes), func(a, b int) { classes[a], classes[b] = classes[b], classes[a] })
	for _, difference := range compare(t, j, w, classes[:min(len(classes), 5000)]) {
		t.Error(difference)
	}
}

func BenchmarkJavaBase(b *testing.B) {
	w := newWorld(b, javatest.JDKs(b)[0])
	var files []*classfile.File
	size := 0
	for _, class := range w.library(b, "java.base") {
		files, size = append(files, w.find(class.name)), size+len(class.data)
	}
	for name, step := range map[string]func(*classfile.File) error{
		"Check":  (*classfile.File).Check,
		"Verify": func(f *classfile.File) error { return verify.Class(f, &loader{world: w, subject: f}) },
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(size))
			b.ReportAllocs()
			for b.Loop() {
				for _, f := range files {
					if err := step(f); err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(files)), "µs/class")
		})
	}
}
