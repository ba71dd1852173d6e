package javatest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/assembly"
	"github.com/tare-vm/tare/internal/jdk"
)

func isAssembly(source string) bool { return strings.HasSuffix(source, assembly.Extension) }

// javaPart returns the unit without its assembly sources.
func (u Unit) javaPart() Unit {
	u.Sources = slices.DeleteFunc(slices.Clone(u.Sources), isAssembly)
	return u
}

// AssembleText returns the cached directory of the classes of an assembly text, which are not
// verified. Callers must not change it.
func AssembleText(t testing.TB, j *jdk.JDK, text string) string {
	t.Helper()
	return assembleOver(t, j, "", assembly.Source{Name: "text", Text: []byte(text)})
}

// withAssembly is Classes for a unit that has assembly sources.
func (c *Compiler) withAssembly(t testing.TB, unit Unit) string {
	t.Helper()
	var sources []assembly.Source
	for _, path := range unit.Sources {
		if isAssembly(path) {
			text, err := os.ReadFile(path)
			check(t, err)
			sources = append(sources, assembly.Source{Name: path, Text: text})
		}
	}
	compiled := ""
	if java := unit.javaPart(); len(java.Sources) > 0 {
		compiled = c.Classes(t, java)
	}
	return assembleOver(t, c.jdk, compiled, sources...)
}

// assembleOver returns a cached directory with the assembled classes, and with those of the directory
// compiled, if there is one, that they do not replace.
func assembleOver(t testing.TB, j *jdk.JDK, compiled string, sources ...assembly.Source) string {
	t.Helper()
	library := assembly.NewLibrary(compiled, func() (*jdk.JDK, error) { return j, nil })
	defer library.Close()
	classes, err := assembly.Assemble(library.Find, sources...)
	check(t, err)
	parts := []string{compiled}
	for _, class := range classes {
		parts = append(parts, string(class.Data))
	}
	entry := cacheEntry(t, "assembled", j, parts...)
	if exists(entry) {
		return entry
	}
	dir, err := os.MkdirTemp(filepath.Dir(entry), "new")
	check(t, err)
	defer func() { check(t, os.RemoveAll(dir)) }()
	if compiled != "" {
		check(t, os.CopyFS(dir, os.DirFS(compiled)))
	}
	for _, class := range classes {
		path := filepath.Join(dir, class.Name+".class")
		check(t, os.MkdirAll(filepath.Dir(path), 0o755))
		check(t, os.WriteFile(path, class.Data, 0o644))
	}
	if err := os.Rename(dir, entry); !exists(entry) { // another test may have made the same
		t.Fatal(err)
	}
	return entry
}
