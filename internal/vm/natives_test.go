package vm

import (
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/options"
)

const missingList = "testdata/missing-natives.txt"

// TestMissingNatives keeps the list of native methods with no implementation true.
func TestMissingNatives(t *testing.T) {
	for _, j := range javatest.JDKs(t) {
		t.Run(fmt.Sprint(j.Release), func(t *testing.T) {
			v, err := New(options.Default(), j)
			if err != nil {
				t.Fatal(err)
			}
			all := missingNatives(t, v)
			unlisted := slices.Clone(all)
			for _, pattern := range listedAsMissing(t, j.Release) {
				matches := func(method string) bool {
					ok, _ := path.Match(pattern, method) // a faulty pattern matches nothing, and is reported
					return ok
				}
				if !slices.ContainsFunc(all, matches) {
					t.Errorf("%s lists %s, which is not missing", missingList, pattern)
				}
				unlisted = slices.DeleteFunc(unlisted, matches)
			}
			if len(unlisted) > 0 {
				t.Errorf("implement these, or give a reason in %s:\n%s", missingList, strings.Join(unlisted, "\n"))
			}
		})
	}
}

// missingNatives searches java.base, and the other modules whose native libraries are built in.
func missingNatives(t *testing.T, v *VM) []string {
	modules := []string{"java.base", "java.management", "java.prefs", "java.rmi", "jdk.management", "jdk.net", "jdk.security.auth"}
	r, missing := &v.runtime, map[string]bool{}
	for entry, err := range r.Image.All() {
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Contains(modules, entry.Module) || !strings.HasSuffix(entry.Name, ".class") {
			continue
		}
		data, err := r.Image.Resource(entry.Module, entry.Name)
		if err != nil {
			t.Fatal(err)
		}
		file, err := classfile.Parse(data)
		if err != nil {
			t.Fatalf("%s: %v", entry.Name, err)
		}
		for _, m := range file.Methods {
			name := file.UTF8(m.Name)
			if m.Flags.Has(classfile.Native) && r.Natives.Find(file.Name(), name, file.UTF8(m.Descriptor)) == nil {
				missing[strings.ReplaceAll(file.Name(), "/", ".")+"."+name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(missing))
}

// listedAsMissing returns the patterns that apply to a release.
func listedAsMissing(t *testing.T, release int) (patterns []string) {
	text, err := os.ReadFile(missingList)
	if err != nil {
		t.Fatal(err)
	}
	for group := range strings.SplitSeq(string(text), "\n\n") {
		if !strings.HasPrefix(group, "# ") {
			t.Errorf("%s: this group does not open with its reason:\n%s", missingList, group)
		}
		for line := range strings.Lines(group) {
			pattern, only, _ := strings.Cut(strings.TrimSpace(line), " ")
			if pattern != "#" && (only == "" || only == fmt.Sprintf("[%d]", release)) {
				patterns = append(patterns, pattern)
			}
		}
	}
	return patterns
}
