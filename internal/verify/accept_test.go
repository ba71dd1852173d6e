package verify_test

import (
	"errors"
	"flag"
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

// acceptAll verifies each class as it is, and again by type inference where its features allow that.
func acceptAll(t *testing.T, w *world, classes []sample, mayLackDependencies bool) {
	inferred, incomplete := 0, 0
	for _, class := range classes {
		l, err := w.link(class.data)
		if err == nil && !callsInterfaceCode(l.subject) {
			inferred++
			err = verify.ByInference(l.subject, l)
		}
		if errors.Is(err, errMissing) && mayLackDependencies {
			incomplete++
		} else if err != nil {
			t.Errorf("%s: %v", class.name, err)
		}
	}
	t.Logf("%d classes, %d also by inference, %d with a missing dependency", len(classes), inferred, incomplete)
	if inferred < len(classes)/2 {
		t.Errorf("only %d of %d classes were verified both ways", inferred, len(classes))
	}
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

var wholeLibrary = flag.Bool("whole-library", false, "verify every module of each JDK, not only java.base")

func TestAcceptsClassLibrary(t *testing.T) {
	module := "java.base"
	if *wholeLibrary {
		module = ""
	}
	for _, j := range javatest.JDKs(t) {
		t.Run(j.Version, func(t *testing.T) {
			w := newWorld(t, j)
			acceptAll(t, w, w.library(t, module), false)
		})
	}
}

func TestAcceptsSystemJars(t *testing.T) {
	if testing.Short() {
		t.Skip("reads every jar")
	}
	w := newWorld(t, javatest.JDKs(t)[0])
	acceptAll(t, w, w.systemJars(t), true)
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
