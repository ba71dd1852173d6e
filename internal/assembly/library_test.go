package assembly_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/assembly"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
)

func library(t testing.TB, j *jdk.JDK) *assembly.Library { return libraryOver(t, j, "") }

func libraryOver(t testing.TB, j *jdk.JDK, classPath string) *assembly.Library {
	l := assembly.NewLibrary(classPath, func() (*jdk.JDK, error) { return j, nil })
	t.Cleanup(l.Close)
	return l
}

// javaBase returns module-info and a seeded sample of the module's classes, or all of them in the full test.
func javaBase(t *testing.T, l *assembly.Library, sample int) []assembly.Class {
	classes, err := l.Module("java.base")
	if err != nil {
		t.Fatal(err)
	}
	if os.Getenv("TARE_MATRIX") == "full" {
		return classes
	}
	random := rand.New(rand.NewPCG(1, 0))
	total := len(classes)
	return slices.DeleteFunc(classes, func(c assembly.Class) bool { return c.Name != "module-info" && random.IntN(total) >= sample })
}

// reassemble returns the text of a class file, and the class that the text gives.
func reassemble(find assembly.Finder, data []byte, style assembly.Style) (string, assembly.Class, error) {
	text, err := assembly.Disassemble(data, style)
	if err != nil {
		return "", assembly.Class{}, err
	}
	classes, err := assembly.AssembleText(find, string(text))
	if err != nil {
		return "", assembly.Class{}, err
	}
	return string(text), classes[0], nil
}

func checkExact(data []byte) error {
	_, class, err := reassemble(nil, data, assembly.Exact)
	if err == nil && !bytes.Equal(class.Data, data) {
		err = fmt.Errorf("the exact text gives other bytes")
	}
	return err
}

// checkReadable returns the class with its stack maps computed.
func checkReadable(find assembly.Finder, data []byte) (assembly.Class, error) {
	text, class, err := reassemble(find, data, assembly.Readable)
	if err != nil {
		return class, err
	}
	if strings.Contains(text, "\n      limit stack ") || strings.Contains(text, "\n  pool {") {
		return class, fmt.Errorf("the text does not leave the stack maps to be computed")
	}
	again, err := assembly.Disassemble(class.Data, assembly.Readable)
	if diff := javatest.DiffText(text, string(again)); err == nil && diff != "" {
		err = fmt.Errorf("the text changes:\n%s", diff)
	}
	return class, err
}

func TestJavaBaseRoundTrip(t *testing.T) {
	for _, j := range javatest.JDKs(t) {
		t.Run(fmt.Sprint(j.Release), func(t *testing.T) {
			l := library(t, j)
			find := l.Find
			var made []assembly.Class
			for _, original := range javaBase(t, l, 300) {
				class, err := checkReadable(find, original.Data)
				if err == nil {
					made, err = append(made, class), checkExact(original.Data)
				}
				if err != nil {
					t.Errorf("%s: %v", original.Name, err)
				}
			}
			if unchecked, err := assembly.Verify(find, made); err != nil || len(unchecked) > 0 {
				t.Errorf("refused: %v\nnot verified: %v", err, unchecked)
			}
			t.Logf("%d classes", len(made))
			linkOnHotSpot(t, j, made)
		})
	}
}

// linkOnHotSpot boots HotSpot with the classes in the place of java.base's own, and has it verify each.
func linkOnHotSpot(t *testing.T, j *jdk.JDK, classes []assembly.Class) {
	dir := t.TempDir()
	var names []string
	for _, c := range classes {
		if c.Name == "module-info" {
			continue
		}
		path := filepath.Join(dir, c.Name+".class")
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, c.Data, 0o644); err != nil {
			t.Fatal(err)
		}
		names = append(names, strings.ReplaceAll(c.Name, "/", "."))
	}
	command := javatest.HotSpot(j, "-Xverify:all", "-XX:TieredStopAtLevel=1", "--patch-module", "java.base="+dir,
		"-cp", javatest.Compile(t, j, "testdata/Link.java"), "Link")
	command.Stdin, command.Timeout = strings.Join(names, "\n"), 10*time.Minute
	if got, want := command.Output(t), fmt.Sprintf("linked %d\n", len(names)); got != want {
		t.Errorf("HotSpot says %s, want %s", got, want)
	}
}
