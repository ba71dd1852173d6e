//go:build apps

// Package apps runs Debian's Java applications on Tare and on HotSpot. scripts/test-apps installs
// the packages that the "apt:" comments here, in testdata and in bench/workloads name.
package apps

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
)

const timeout = 10 * time.Minute

// TestWorkloads has a subtest <release>/<group>/<Name> for each program in bench/workloads.
func TestWorkloads(t *testing.T) {
	dir := workloads(t)
	sources, err := filepath.Glob(filepath.Join(dir, "*.java"))
	check(t, err)
	for _, j := range javatest.JDKs(t) {
		compiler := javatest.NewCompiler(j)
		for _, source := range sources {
			group, class := option(t, source, "group"), strings.TrimSuffix(filepath.Base(source), ".java")
			if len(group) == 0 {
				continue
			}
			t.Run(fmt.Sprintf("%d/%s/%s", j.Release, group[0], class), func(t *testing.T) {
				jars := ""
				for _, jar := range option(t, source, "jars") {
					jars += ":/usr/share/java/" + jar
				}
				unit := javatest.Unit{Flags: []string{"-cp", jars}, Sources: []string{source, filepath.Join(dir, "Live.java")}}
				compiler.Announce(unit)
				t.Parallel()
				args := []string{"-cp", compiler.Classes(t, unit) + jars, class}
				compare(t, j, func(vm javatest.Command) javatest.Result {
					vm.Args = args
					return vm.Run(t)
				})
			})
		}
	}
}

// TestCommandLines has a subtest <release>/<name> for each testdata/<name>/run.sh. The script runs
// in a copy of its folder, and prints whatever must not depend on the VM.
func TestCommandLines(t *testing.T) {
	scripts, err := filepath.Glob("testdata/*/run.sh")
	check(t, err)
	for _, j := range javatest.JDKs(t) {
		for _, script := range scripts {
			fixture := filepath.Dir(script)
			t.Run(fmt.Sprintf("%d/%s", j.Release, filepath.Base(fixture)), func(t *testing.T) {
				t.Parallel()
				compare(t, j, func(vm javatest.Command) javatest.Result {
					command := standIn(t, vm, fixture, "bash", "-euo", "pipefail", "run.sh")
					command.Env = append(command.Env, "WORKLOADS="+workloads(t), "API_JAR="+javatest.APIJar(t))
					result := command.Run(t)
					result.Stdout = strings.ReplaceAll(result.Stdout, command.Dir, ".")
					return result
				})
			})
		}
	}
}

// compare fails the test unless run succeeds on HotSpot and gives the same result on Tare.
func compare(t *testing.T, j *jdk.JDK, run func(vm javatest.Command) javatest.Result) {
	t.Helper()
	hotSpot, tare := javatest.HotSpot(j), javatest.Tare(t, j)
	hotSpot.Timeout, tare.Timeout = timeout, timeout
	want := run(hotSpot)
	if want.Exit != 0 || want.Stdout == "" {
		t.Fatalf("on HotSpot itself (has scripts/test-apps installed the packages?): exit status %d\n%s%s", want.Exit, want.Stdout, want.Stderr)
	}
	if diff := javatest.Diff(want, run(tare)); diff != "" {
		t.Error(diff)
	}
}

// standIn returns a command that runs in a copy of the fixture, where start scripts take vm for
// java. The test fails if none does, since the comparison would then be of HotSpot with itself.
func standIn(t *testing.T, vm javatest.Command, fixture, path string, args ...string) javatest.Command {
	t.Helper()
	dir, bin := t.TempDir(), t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(fixture)))
	// Some start scripts set JAVA_HOME to suit themselves.
	const script = "#!/bin/sh\n: >\"$0.used\"\nJAVA_HOME=$APPS_JDK exec \"$APPS_VM\" \"$@\"\n"
	java := filepath.Join(bin, "java")
	// A shell writes it: a file that this process held open during another test's fork could not be run.
	javatest.Command{Path: "sh", Args: []string{"-c", `cat >"$0" && chmod +x "$0"`, java}, Stdin: script, JDK: vm.JDK}.Output(t)
	t.Cleanup(func() {
		if _, err := os.Stat(java + ".used"); err != nil {
			t.Errorf("%s never started %s", fixture, vm.Path)
		}
	})
	return javatest.Command{Path: path, Args: args, JDK: vm.JDK, Dir: dir, Timeout: vm.Timeout, Env: []string{
		"APPS_VM=" + vm.Path, "APPS_JDK=" + vm.JDK.Home, "HOME=" + dir,
		"PATH=" + bin + ":" + os.Getenv("PATH"), "JAVACMD=" + java, "JAVA_CMD=" + java, "_RUNJAVA=" + java,
	}}
}

func workloads(t *testing.T) string { return filepath.Join(javatest.Root(t), "bench", "workloads") }

// option returns the words of the file's comment line "name: ...".
func option(t *testing.T, path, name string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	if match := regexp.MustCompile(`(?m)^// ` + name + `:(.*)$`).FindSubmatch(text); match != nil {
		return strings.Fields(string(match[1]))
	}
	return nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
