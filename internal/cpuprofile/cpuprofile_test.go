package cpuprofile

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	pprof "github.com/google/pprof/profile"

	"github.com/tare-vm/tare/internal/javatest"
)

// timesIn returns the CPU time of each stack: the thread, then each frame from the bottom after a
// semicolon, or after a plus if it is inlined.
func timesIn(t *testing.T, path string) map[string]time.Duration {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	p, err := pprof.ParseData(data)
	if err != nil {
		t.Fatal(err)
	}
	times := map[string]time.Duration{}
	for _, s := range p.Sample {
		var stack string
		for _, location := range s.Location {
			var frames []string
			for _, l := range location.Line {
				frames = append([]string{fmt.Sprintf("%s(%s:%d)", l.Function.Name, l.Function.Filename, l.Line)}, frames...)
			}
			stack = ";" + strings.Join(frames, "+") + stack
		}
		times[strings.Join(s.Label["thread"], "")+stack] += time.Duration(s.Value[1])
	}
	return times
}

func TestTimeGoesWhereItIsSpent(t *testing.T) {
	const crunch, mix = "Busy.crunch(Busy.java:16)", "Busy.mix(Busy.java:10)"
	j := javatest.JDKs(t)[0]
	classes := javatest.Compile(t, j, "testdata/Busy.java")
	for _, c := range []struct {
		flag, ending, top string
		exit              int
	}{
		{"-Xint", "return", "Busy.crunch(", 0},
		{"-XX:TieredStopAtLevel=1", "exit", mix, 7},
		{"-Xbatch", "signal", crunch + "+" + mix, 128 + int(syscall.SIGTERM)},
	} {
		t.Run(c.flag, func(t *testing.T) {
			if runtime.GOARCH != "amd64" {
				c.top = "Busy.crunch("
			}
			path := filepath.Join(t.TempDir(), "cpu.pprof")
			p := javatest.Tare(t, j, c.flag, "-XX:CPUProfile="+path, "-cp", classes, "Busy", c.ending).Start(t)
			if p.Await(t, "done"); c.ending == "signal" {
				p.Signal(syscall.SIGTERM)
			}
			if result := p.Wait(t); result.Exit != c.exit || result.Stderr != "" {
				t.Fatalf("%+v", result)
			}
			var worker, onTop, dozer time.Duration
			times := timesIn(t, path)
			for stack, spent := range times {
				if strings.HasPrefix(stack, "dozer;") {
					dozer += spent
				} else if strings.HasPrefix(stack, "worker;java.lang.Thread.run(java/lang/Thread.java:") && strings.Contains(stack, ";Busy.lambda$main$0(Busy.java:42)") {
					if worker += spent; strings.Contains(stack, c.top) {
						onTop += spent
					}
				}
			}
			// The program works for half a second of its own CPU time, however busy the machine is.
			if worker < 400*time.Millisecond || worker > 700*time.Millisecond || onTop < worker/2 || dozer > 50*time.Millisecond {
				t.Errorf("the worker has %v, %v of it in %s, and the dozer %v:\n%v", worker, onTop, c.top, dozer, times)
			}
		})
	}
}

func TestAPathThatCannotBeWrittenStopsTheStart(t *testing.T) {
	result := javatest.Tare(t, javatest.JDKs(t)[0], "-XX:CPUProfile=no/cpu.pprof", "-version").Run(t)
	if result.Exit != 1 || !strings.Contains(result.Stdout, "cannot write the CPU profile no/cpu.pprof: No such file or directory") {
		t.Errorf("%+v", result)
	}
}

func TestANamedPipeGetsTheProfile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	read := make(chan []byte, 1)
	go func() {
		data, _ := os.ReadFile(path) // none is no profile
		read <- data
	}()
	if result := javatest.Tare(t, javatest.JDKs(t)[0], "-XX:CPUProfile="+path, "-version").Run(t); result.Exit != 0 {
		t.Fatalf("%+v", result)
	}
	if _, err := pprof.ParseData(<-read); err != nil {
		t.Error(err)
	}
}
