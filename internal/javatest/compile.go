package javatest

import (
	_ "embed"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/jdk"
)

//go:embed Batch.java
var batchSource []byte

const compileTimeout = 20 * time.Minute

// Unit is one run of javac. The classes of its assembly sources are added afterwards, and replace any with the same names.
type Unit struct {
	Flags   []string // with absolute paths, if any
	Sources []string
}

// Compile compiles source files together, and returns the cached directory of their classes.
// Callers must not change it.
func Compile(t testing.TB, j *jdk.JDK, sources ...string) string {
	t.Helper()
	return NewCompiler(j).Classes(t, Unit{Sources: sources})
}

// CompileText is [Compile] for the source text of the class with the simple name class.
func CompileText(t testing.TB, j *jdk.JDK, class, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), class+".java")
	check(t, os.WriteFile(path, []byte(text), 0o644))
	return Compile(t, j, path)
}

// Compiler compiles units with one JDK. Starting javac costs more than compiling a small program,
// so all the units that have been announced share one start.
type Compiler struct {
	jdk       *jdk.JDK
	mu        sync.Mutex
	announced []Unit
	errors    map[string]string // by cache entry
}

// NewCompiler returns a compiler that uses j.
func NewCompiler(j *jdk.JDK) *Compiler { return &Compiler{jdk: j, errors: map[string]string{}} }

// Announce says that the classes of unit will be asked for.
func (c *Compiler) Announce(unit Unit) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if java := unit.javaPart(); len(java.Sources) > 0 {
		c.announced = append(c.announced, java)
	}
}

// Classes returns the cached directory of the unit's classes. Callers must not change it.
func (c *Compiler) Classes(t testing.TB, unit Unit) string {
	t.Helper()
	if slices.ContainsFunc(unit.Sources, isAssembly) {
		return c.withAssembly(t, unit)
	}
	entry := c.entry(t, unit)
	if exists(entry) {
		return entry
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	units := append(c.announced, unit)
	c.announced = nil
	c.compile(t, units)
	if !exists(entry) {
		t.Fatalf("javac %d failed:\n%s", c.jdk.Release, excerpt(c.errors[entry]))
	}
	return entry
}

func (c *Compiler) entry(t testing.TB, unit Unit) string {
	t.Helper()
	parts := slices.Clone(unit.Flags)
	for _, source := range unit.Sources {
		text, err := os.ReadFile(source)
		check(t, err)
		parts = append(parts, filepath.Base(source), string(text))
	}
	return cacheEntry(t, "classes", c.jdk, parts...)
}

// compile gives each unit either its cache entry or its errors.
func (c *Compiler) compile(t testing.TB, units []Unit) {
	t.Helper()
	jobs := map[string]string{}
	batch := HotSpot(c.jdk, "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "Batch.java")
	for _, unit := range units {
		if entry := c.entry(t, unit); !exists(entry) && c.errors[entry] == "" && jobs[entry] == "" {
			jobs[entry] = prepareJob(t, unit, filepath.Dir(entry))
			batch.Args = append(batch.Args, jobs[entry])
		}
	}
	if len(jobs) == 0 {
		return
	}
	batch.Dir, batch.Timeout = t.TempDir(), compileTimeout
	check(t, os.WriteFile(filepath.Join(batch.Dir, "Batch.java"), batchSource, 0o644))
	batch.Output(t)
	for entry, job := range jobs {
		if errors, err := os.ReadFile(filepath.Join(job, "errors")); err == nil {
			c.errors[entry] = string(errors)
		} else if err := os.Rename(filepath.Join(job, "classes"), entry); !exists(entry) {
			// The rename may lose to another test run, whose classes are as good.
			t.Fatal(err)
		}
	}
}

// prepareJob makes a directory for Batch.java under parent, from where classes can be renamed into the cache.
func prepareJob(t testing.TB, unit Unit, parent string) string {
	t.Helper()
	job, err := os.MkdirTemp(parent, "new")
	check(t, err)
	t.Cleanup(func() { check(t, os.RemoveAll(job)) })
	args := append([]string{"-encoding", "UTF-8", "-proc:none", "-nowarn", "-d", filepath.Join(job, "classes")}, unit.Flags...)
	for _, source := range unit.Sources {
		path, err := filepath.Abs(source)
		check(t, err)
		args = append(args, path)
	}
	check(t, os.WriteFile(filepath.Join(job, "arguments"), []byte(strings.Join(args, "\n")), 0o644))
	return job
}
