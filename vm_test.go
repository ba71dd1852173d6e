package tare_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/iotest"
	"time"

	"github.com/tare-vm/tare"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/mem"
)

var turns = flag.Int("vms", 12, "how many VMs TestMemoryStaysFlat makes in turn")

func TestBadConfigs(t *testing.T) {
	before := descriptors(t)
	for want, config := range map[string]tare.Config{
		"no such file or directory": {ClassPath: []string{"missing.jar"}},
		"is not one entry":          {ClassPath: []string{".:."}},
		"-Xnonsense":                {Flags: []string{"-Xnonsense"}},
		"heap":                      {MaxHeap: 1},
		"/missing":                  {JavaHome: "/missing"},
		"modules cannot be set up":  {Flags: []string{"--add-modules=missing"}, Stderr: io.Discard},
	} {
		_, err := tare.New(config)
		is(t, err, want)
	}
	if after := descriptors(t); after > before {
		t.Errorf("there were %d descriptors, and are %d", before, after)
	}
}

type lockedBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(data)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func TestStreams(t *testing.T) {
	for _, jdk := range javatest.JDKs(t) {
		both := new(lockedBuffer)
		vm := start(t, tare.Config{JavaHome: jdk.Home, Stdin: strings.NewReader("größe"), Stdout: both, Stderr: both, Properties: map[string]string{"a": "b"}})
		stuck := vm.Class("Stuck")
		gives(t, "größe", stuck, "readLine")
		gives(t, (*string)(nil), stuck, "readLine")
		gives(t, "b", vm.Class("java.lang.System"), "getProperty", "a")
		if check(t, tare.Do(ctx, stuck, "print", "é😀")); both.String() != "é😀!" {
			t.Errorf("the output is %q", both)
		}
		check(t, tare.Do(ctx, stuck, "inherit"))
		if check(t, vm.Close()); both.String() != "é😀!child\n" {
			t.Errorf("the output is %q", both)
		}
	}
	file := must(os.Create(t.TempDir() + "/out"))
	vm := start(t, tare.Config{Stdin: iotest.ErrReader(errors.New("torn")), Stdout: file, Stderr: file})
	fails[any](t, "java.io.IOException: torn", vm.Class("Stuck"), "readLine")
	check(t, tare.Do(ctx, vm.Class("Stuck"), "print", "Java"))
	check(t, tare.Do(ctx, must(tare.Get[*tare.Object](ctx, vm.Class("java.lang.System"), "out")), "close"))
	must(file.WriteString("Go"))
	if check(t, file.Close()); string(must(os.ReadFile(file.Name()))) != "Java!Go" {
		t.Errorf("the file has %q", must(os.ReadFile(file.Name())))
	}
}

func TestStreamErrorThatPanics(t *testing.T) {
	vm := start(t, tare.Config{Stdin: iotest.ErrReader(lazyError(func() string { panic("boom") }))})
	fails[any](t, "java.io.IOException: panic: boom", vm.Class("Stuck"), "readLine")
}

func TestEnding(t *testing.T) {
	bystander := start(t, tare.Config{})
	exit := func(status int) error { return &tare.ExitError{Status: status} }
	for name, c := range map[string]struct {
		end    func(*tare.VM) error
		want   error
		output string
	}{
		"exit":         {func(vm *tare.VM) error { return tare.Do(ctx, vm.Class("java.lang.System"), "exit", 3) }, exit(3), "hook"},
		"other thread": {func(vm *tare.VM) error { return tare.Do(ctx, vm.Class("Stuck"), "exitLater", 0) }, exit(0), "hook"},
		"halt": {func(vm *tare.VM) error {
			return tare.Do(ctx, must(tare.Call[*tare.Object](ctx, vm.Class("java.lang.Runtime"), "getRuntime")), "halt", 4)
		}, exit(4), ""},
		"in a callback": {func(vm *tare.VM) error { return tare.Do(ctx, vm.Class("Values"), "use", tare.Func(vm.Close)) }, tare.ErrClosed, ""},
		"close":         {func(vm *tare.VM) error { return errors.Join(vm.Close(), tare.ErrClosed) }, tare.ErrClosed, ""},
		"shutdown":      {func(vm *tare.VM) error { return errors.Join(vm.Shutdown(ctx), tare.ErrClosed) }, tare.ErrClosed, "hook"},
	} {
		t.Run(name, func(t *testing.T) {
			var out bytes.Buffer
			vm := start(t, tare.Config{Stdout: &out})
			object := must(vm.Class("Values").New(ctx))
			check(t, tare.Do(ctx, vm.Class("Stuck"), "hook", "hook"))
			var ready, ended sync.WaitGroup
			for method, f := range map[string]any{"loop": ready.Done, "sleep": ready.Done, "park": func(ctx context.Context) { ready.Done(); <-ctx.Done() }} {
				ready.Add(1)
				ended.Go(func() { fails[any](t, c.want.Error(), vm.Class("Stuck"), method, tare.Func(f)) })
			}
			ready.Wait()
			if err := c.end(vm); fmt.Sprint(err) != c.want.Error() {
				t.Errorf("the error is %v", err)
			}
			ended.Wait()
			fails[any](t, c.want.Error(), object, "toString")
			if check(t, vm.Close()); out.String() != c.output {
				t.Errorf("the output is %q", &out)
			}
			object.Release()
			gives(t, 3, bystander.Class("Values"), "add", 1, 2)
		})
	}
}

func descriptors(t *testing.T) int {
	r, w, err := os.Pipe() // Go's poller opens its own at first use
	check(t, errors.Join(err, r.Close(), w.Close()))
	return len(must(os.ReadDir("/proc/self/fd")))
}

// memory returns the address space and the resident memory of the process, in MiB.
func memory(t *testing.T) (mapped, resident float64) {
	debug.FreeOSMemory()
	_, err := fmt.Sscan(string(must(os.ReadFile("/proc/self/statm"))), &mapped, &resident)
	check(t, err)
	pages := float64(1 << 20 / os.Getpagesize())
	return mapped / pages, resident / pages
}

func TestCloseReturnsEverything(t *testing.T) {
	for _, jdk := range javatest.JDKs(t) {
		folder := t.TempDir()
		stdin := make([]int, 2) // a pipe that blocks, as the standard input of a process does
		check(t, syscall.Pipe2(stdin, syscall.O_CLOEXEC))
		input, feed := os.NewFile(uintptr(stdin[0]), "stdin"), os.NewFile(uintptr(stdin[1]), "feed")
		files, goroutines := descriptors(t), runtime.NumGoroutine()
		vm := start(t, tare.Config{JavaHome: jdk.Home, Stdin: input, Stdout: io.Discard})
		check(t, tare.Do(ctx, vm.Class("Stuck"), "litter", folder, true))
		check(t, vm.Close())
		maps := string(must(os.ReadFile("/proc/self/maps")))
		if now := descriptors(t); now > files || strings.Contains(maps, folder) || strings.Contains(maps, jdk.Home) || strings.Contains(maps, "rwxp") {
			t.Errorf("there were %d descriptors and are %d; the mappings are\n%s", files, now, maps)
		}
		for deadline := time.Now().Add(time.Minute); runtime.NumGoroutine() > goroutines; time.Sleep(time.Millisecond) {
			if time.Now().After(deadline) {
				check(t, pprof.Lookup("goroutine").WriteTo(t.Output(), 1))
				t.Fatal("goroutines are left")
			}
		}
		check(t, errors.Join(input.Close(), feed.Close()))
	}
}

func TestMemoryStaysFlat(t *testing.T) {
	const warmUp, readings, slack = 4, 3, 8 // a VM here takes over 20 MiB
	folder := t.TempDir()
	var mapped, resident float64
	// One reading can be high by chance, while a leak raises them all, so the least of the last few counts.
	mappedNow, residentNow := math.Inf(1), math.Inf(1)
	for i := range *turns {
		vm := start(t, tare.Config{}) // and keeps it reachable
		check(t, tare.Do(ctx, vm.Class("Stuck"), "litter", folder, false))
		if check(t, vm.Close()); i+1 == warmUp {
			mapped, resident = memory(t)
		} else if i >= *turns-readings {
			space, used := memory(t)
			mappedNow, residentNow = min(mappedNow, space), min(residentNow, used)
		}
	}
	t.Logf("resident memory: %.1f MiB after %d VMs, %.1f MiB after %d", resident, warmUp, residentNow, *turns)
	if mappedNow > mapped+1024 || residentNow > resident+slack && !mem.RaceDetector {
		t.Errorf("address space has grown from %.0f to %.0f MiB, and resident memory from %.1f to %.1f", mapped, mappedNow, resident, residentNow)
	}
}

func TestHostKeepsWorking(t *testing.T) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT, syscall.SIGUSR1)
	defer signal.Stop(signals)
	var profile bytes.Buffer
	profiling := pprof.StartCPUProfile(&profile) == nil // go test may have started one
	vm := start(t, tare.Config{Flags: []string{"-Xbatch"}})
	signalClass := vm.Class("sun.misc.Signal")
	fails[any](t, "Signal already used", signalClass, "handle", must(signalClass.New(ctx, "USR1")), tare.Func(func(*tare.Object) {}))

	cancellable, cancel := context.WithCancel(ctx)
	var spinning sync.WaitGroup
	defer spinning.Wait()
	defer cancel()
	spinning.Go(func() { is(t, tare.Do(cancellable, vm.Class("Stuck"), "loop", tare.Func(func() {})), context.Canceled) })
	for i := range 3000 {
		gives(t, -1, vm.Class("Stuck"), "nulls", nil)
		if i%500 == 0 {
			runtime.GC()
		}
	}
	for _, sent := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT, syscall.SIGUSR1} {
		if check(t, syscall.Kill(os.Getpid(), sent)); <-signals != sent {
			t.Errorf("%v has not arrived", sent)
		}
	}
	func() {
		defer func() { is(t, recover().(error), "nil pointer dereference") }()
		var missing *int
		t.Log(*missing)
	}()
	if debug.SetPanicOnFault(false) {
		t.Error("a call has changed how its goroutine takes faults")
	}
	gives(t, 3, vm.Class("Values"), "add", 1, 2)
	if profiling {
		pprof.StopCPUProfile()
		if text := must(io.ReadAll(must(gzip.NewReader(&profile)))); !bytes.Contains(text, []byte("TestHostKeepsWorking")) {
			t.Error("the profile has no sample of this test")
		}
	}
}

func TestCloseStopsFetchingPages(t *testing.T) {
	vm := start(t, tare.Config{})
	check(t, tare.Do(ctx, vm.Class("java.nio.ByteBuffer"), "allocate", 64<<20))
	check(t, vm.Close())
	var stacks bytes.Buffer
	check(t, pprof.Lookup("goroutine").WriteTo(&stacks, 1))
	if strings.Contains(stacks.String(), "pager.(*Pager).work") {
		t.Error("a goroutine still fetches the pages of a heap that is gone")
	}
}
