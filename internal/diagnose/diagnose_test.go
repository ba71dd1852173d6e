package diagnose

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
)

// dumpOf returns what a thread dump of Stuck says of its own threads, less what differs from run to run.
func dumpOf(t *testing.T, command javatest.Command) string {
	p := command.Start(t)
	p.Await(t, "stuck")
	p.Signal(syscall.SIGQUIT)
	printed := p.Await(t, "\nHeap\n")
	p.Signal(syscall.SIGTERM)
	if result := p.Wait(t); result.Exit != 128+int(syscall.SIGTERM) {
		t.Errorf("%s: exit status %d: the program should outlive the dump", command, result.Exit)
	}
	kept := slices.DeleteFunc(regexp.MustCompile(`\n\n+`).Split(printed, -1), func(paragraph string) bool {
		return !strings.Contains(paragraph, `"test-`) && !strings.HasPrefix(paragraph, "Found")
	})
	noise := regexp.MustCompile(`0x[0-9a-f]+|#\d+ (\[\d+\] )?|cpu=\S+ elapsed=\S+ |nid=\S+|(?m)^\tat Stuck\$\$Lambda.*\n|\tat java.lang.Thread.runWith.*\n`)
	return noise.ReplaceAllString(strings.Join(kept, "\n\n"), "")
}

func TestQuitPrintsHotSpotsThreadDump(t *testing.T) {
	for _, j := range javatest.JDKs(t) {
		classes := javatest.Compile(t, j, "testdata/Stuck.java")
		want := dumpOf(t, javatest.HotSpot(j, "-Xint", "-cp", classes, "Stuck"))
		if !strings.Contains(want, "Found 1 deadlock.") {
			t.Fatalf("HotSpot finds no deadlock:\n%s", want)
		}
		for _, mode := range []string{"-Xint", "-Xcomp"} {
			if diff := javatest.DiffText(want, dumpOf(t, javatest.Tare(t, j, mode, "-cp", classes, "Stuck"))); diff != "" {
				t.Errorf("JDK %d, %s: %s", j.Release, mode, diff)
			}
		}
	}
}

func TestNoDumpWithReducedSignalUsage(t *testing.T) {
	j := javatest.JDKs(t)[0]
	p := javatest.Tare(t, j, "-Xrs", "-cp", javatest.Compile(t, j, "testdata/Stuck.java"), "Stuck").Start(t)
	p.Await(t, "stuck")
	p.Signal(syscall.SIGQUIT)
	if result := p.Wait(t); result.Exit == 0 || result.Stdout != "stuck\n" {
		t.Errorf("exit status %d and output %q, want the signal to end the process", result.Exit, result.Stdout)
	}
}

func TestCrashReport(t *testing.T) {
	j := javatest.JDKs(t)[0]
	classes := javatest.Compile(t, j, "testdata/Wild.java")
	for _, c := range []struct{ name, flag, address, file, cause string }{
		{"interpreted", "-Xint", "8", "tare_err_pid%d.log", "invalid memory address"},
		{"compiled", "-Xcomp", "8", "tare_err_pid%d.log", ""},
		{"named file", "-XX:ErrorFile=crash-%p.txt", "8192", "crash-%d.txt", "0x2000"},
		{"missing folder", "-XX:ErrorFile=missing/crash.txt", "8", "temporary/tare_err_pid%d.log", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			command := javatest.Tare(t, j, c.flag, "-Xmx64m", "-cp", classes, "Wild", c.address)
			command.Dir = t.TempDir()
			temporary := filepath.Join(command.Dir, "temporary")
			if err := os.Mkdir(temporary, 0o700); err != nil {
				t.Fatal(err)
			}
			command.Env = []string{"TMPDIR=" + temporary}
			p := command.Start(t)
			result, path := p.Wait(t), filepath.Join(command.Dir, fmt.Sprintf(c.file, p.Pid()))
			if result.Exit != CrashStatus || result.Stdout != "" || !strings.Contains(result.Stderr, "# "+path+"\n") {
				t.Fatalf("want status %d, no hook and the path %s, got %+v", CrashStatus, path, result)
			}
			report, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			for _, want := range []string{
				"A fatal error", c.cause, `Thread: "main"`, "at Wild.scribble(Wild.java:12)", "at Wild.main(Wild.java:9)",
				"java.(*Env).Run", "-Xmx64m", "MaxHeapSize = 67108864", "heap  max 65536K",
			} {
				if !strings.Contains(string(report), want) {
					t.Errorf("the report lacks %q:\n%s", want, report)
				}
			}
		})
	}
}

func TestAFaultInASectionKeepsWhatCameBefore(t *testing.T) {
	got := section(nil, func(r *report) {
		r.line("so far")
		r.heap()
	})
	if !strings.HasPrefix(got, "so far\n[this section ends in a fault") {
		t.Errorf("got %q", got)
	}
}

func TestDeadlocksAreTheCyclesAlone(t *testing.T) {
	waits := []struct {
		wait  Wait
		owner int
	}{
		0: {Entering, 1}, 1: {Entering, 2}, 2: {Reentering, 1}, // 0 only leads into a cycle
		3: {Parked, 4}, 4: {Entering, 3},
		5: {InWaitSet, 6}, 6: {Entering, 5},
		7: {Parked, 7},
		8: {Entering, 2},
	}
	threads := make([]*Thread, len(waits))
	for i := range threads {
		threads[i] = new(Thread)
	}
	for i, w := range waits {
		threads[i].Wait, threads[i].Owner = w.wait, threads[w.owner]
	}
	for synchronizers, want := range map[bool][][]*Thread{false: {threads[1:3]}, true: {threads[1:3], threads[3:5]}} {
		if got := Deadlocks(threads, synchronizers); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("with synchronizers %v: got %v, want %v of %v", synchronizers, got, want, threads)
		}
	}
}
