package tare_test

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime/pprof"
	"strings"
	"testing"
	"time"

	"github.com/google/pprof/profile"

	"github.com/tare-vm/tare"
)

// timeUnder returns the CPU time of the samples that have a function whose name ends in a text.
func timeUnder(data []byte, name string) (spent time.Duration) {
	for _, s := range must(profile.ParseData(data)).Sample {
		found := false
		for _, location := range s.Location {
			for _, line := range location.Line {
				found = found || strings.HasSuffix(line.Function.Name, name)
			}
		}
		if found {
			spent += time.Duration(s.Value[1])
		}
	}
	return spent
}

var worked uint64

//go:noinline
func workInGo() {
	for i := range uint64(50_000_000) {
		worked = worked*31 + i
	}
}

func TestJavaProfileBesideGos(t *testing.T) {
	const work = 400 * time.Millisecond
	var ofGo, out bytes.Buffer
	if pprof.StartCPUProfile(&ofGo) != nil {
		t.Skip("go test has taken Go's profiler")
	}
	defer pprof.StopCPUProfile()
	path := filepath.Join(t.TempDir(), "java.pprof")
	vm := start(t, tare.Config{Stdout: &out, Flags: []string{"-XX:CPUProfile=" + path, "-XX:+PrintClassHistogram"}})
	clock := must(tare.Call[*tare.Object](ctx, vm.Class("java.lang.management.ManagementFactory"), "getThreadMXBean"))
	now := func() time.Duration {
		return time.Duration(must(tare.Call[int64](ctx, clock, "getCurrentThreadCpuTime")))
	}
	for end := now() + work; now() < end; workInGo() {
		gives(t, int64(5702887), vm.Class("Stuck"), "fibonacci", 34)
	}
	check(t, vm.Close())
	pprof.StopCPUProfile()
	if spent := timeUnder(must(os.ReadFile(path)), "Stuck.fibonacci"); spent < work/2 {
		t.Errorf("Java's profile has %v of %v", spent, work)
	}
	if timeUnder(ofGo.Bytes(), ".workInGo") == 0 {
		t.Error("Go's profile has no sample of this test")
	}
	if !strings.Contains(out.String(), "with header     java.lang.String") {
		t.Errorf("no histogram in %q", out.String())
	}
}
