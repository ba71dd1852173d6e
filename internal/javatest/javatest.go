// Package javatest builds Tare, compiles Java sources and runs them on Tare and on HotSpot, for tests.
//
// HotSpot is the oracle: a [Program] passes when Tare gives the same standard output and exit
// status. Classes and HotSpot's answers are cached by content under the user's cache directory.
//
// Invariants: a cache entry appears whole or not at all, so test runs may share the cache, and no
// process outlives the test that started it.
package javatest

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tare-vm/tare/internal/jdk"
)

// JDKs returns one installed JDK for each supported release, newest first.
func JDKs(t testing.TB) []*jdk.JDK {
	t.Helper()
	// A runtime with no compiler cannot build the test programs.
	found := slices.DeleteFunc(jdk.Installed(), func(j *jdk.JDK) bool {
		_, err := os.Stat(filepath.Join(j.Home, "bin", "javac"))
		return err != nil
	})
	if len(found) == 0 {
		t.Fatal("no supported JDK is installed: scripts/test installs one")
	}
	slices.SortStableFunc(found, func(a, b *jdk.JDK) int { return b.Release - a.Release })
	return slices.CompactFunc(found, func(a, b *jdk.JDK) bool { return a.Release == b.Release })
}

// Root returns the directory that holds the project's go.mod.
func Root(t testing.TB) string {
	t.Helper()
	root, err := moduleRoot()
	check(t, err)
	return root
}

// Launcher returns the path of the VM under test: $TARE, or else cmd/tare, built once in a test run.
func Launcher(t testing.TB) string {
	t.Helper()
	path, err := launcher()
	check(t, err)
	return path
}

var moduleRoot = sync.OnceValues(func() (string, error) {
	out, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return "", fmt.Errorf("go env GOMOD: %w", err)
	}
	return filepath.Dir(strings.TrimSpace(string(out))), nil
})

var launcher = sync.OnceValues(func() (string, error) {
	root, err := moduleRoot()
	if err != nil {
		return "", err
	}
	if path := os.Getenv("TARE"); path != "" {
		// Tests run in their package's directory, which the user did not have in mind.
		if strings.Contains(path, "/") && !filepath.IsAbs(path) {
			path = filepath.Join(root, path)
		}
		return exec.LookPath(path)
	}
	return build(root)
})

func build(root string) (string, error) {
	if err := touchSources(root); err != nil {
		return "", err
	}
	dir := filepath.Join(root, ".cache")
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	unlock, err := lockDirectory(dir)
	if err != nil {
		return "", err
	}
	defer unlock()
	path := filepath.Join(dir, "tare")
	cmd := exec.Command("go", "build", "-o", path, "./cmd/tare")
	cmd.Dir, cmd.Env = root, append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build ./cmd/tare: %w\n%s", err, out)
	}
	return path, nil
}

// touchSources lists the launcher's source directories. The go command notes what a test opens, so
// it will not replay a cached pass after the VM has changed.
func touchSources(root string) error {
	for _, dir := range []string{"cmd", "internal"} {
		err := filepath.WalkDir(filepath.Join(root, dir), func(_ string, _ fs.DirEntry, err error) error { return err })
		if err != nil {
			return err
		}
	}
	return nil
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
