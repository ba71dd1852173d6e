package tare

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classpath"
	"github.com/tare-vm/tare/internal/host"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/options"
	"github.com/tare-vm/tare/internal/thread"
	core "github.com/tare-vm/tare/internal/vm"
)

// Config describes a VM. The zero value gives the JDK's classes and those in the current directory.
type Config struct {
	// ClassPath lists folders and jars. "lib/*" stands for the jars in a folder.
	ClassPath []string
	// MaxHeap limits the Java heap, in bytes. The default is a quarter of the memory.
	MaxHeap int64
	// Stdin is System.in. If it is nil, that is empty.
	Stdin io.Reader
	// Stdout and Stderr are System.out and System.err, in UTF-8. If one is nil, it is the process's.
	// A writer gets one Write at a time, even if it serves as both.
	Stdout, Stderr io.Writer
	// Properties holds system properties.
	Properties map[string]string
	// Flags holds options of the tare command, such as "-Xss4m" or "--add-opens=java.base/java.lang=ALL-UNNAMED".
	Flags []string
	// JavaHome is the folder of the JDK. The default is JAVA_HOME, or else the newest that is installed.
	JavaHome string
}

// VM is a Java virtual machine. It lasts until it is closed or Java exits.
type VM struct {
	pool    pool
	classes table[string, *Class]
	// firstClasses is a cache in front of classes, by the length of the name.
	firstClasses [32]atomic.Pointer[Class]
	members      table[*class.Class, *members]
	exports      exports
	// implementations counts the bridges for interfaces.
	implementations atomic.Int64
	// objects counts the Objects that hold a root, and dropped those that Go's collector has released.
	objects, dropped atomic.Int64

	// ending is set to the reason just before the VM ends, and lifetime is cancelled just after.
	ending   atomic.Pointer[error]
	lifetime context.Context
	expire   context.CancelFunc
	reaping  sync.Once
	// settled is closed once no thread is left but those that run Go functions.
	settled chan struct{}
	crashed atomic.Bool

	mu      sync.RWMutex // held to touch the runtime's memory without being one of its threads
	runtime *java.Runtime

	// These are set during start-up.
	loader      java.Global // the system class loader
	threadGroup java.Global
}

// New starts a VM, which the caller must close.
func New(config Config) (*VM, error) {
	vm, err := start(config)
	if err != nil {
		return nil, fmt.Errorf("tare: cannot start a VM: %w", err)
	}
	return vm, nil
}

func start(config Config) (*VM, error) {
	library, err := config.findJDK()
	if err != nil {
		return nil, err
	}
	h, err := host.New(config.Stdin, orFile(config.Stdout, os.Stdout), orFile(config.Stderr, os.Stderr))
	if err != nil {
		return nil, err
	}
	vm := &VM{settled: make(chan struct{})}
	settings, err := config.options(h.Writer(syscall.Stderr))
	if err == nil {
		vm.runtime, err = core.Embed(settings, library, h)
	}
	if err != nil {
		h.Release()
		return nil, err
	}
	vm.lifetime, vm.expire = context.WithCancel(context.Background())
	vm.runtime.Halt, vm.runtime.Crash, h.Reclaim = vm.halt, vm.crash, vm.reclaim
	main, err := vm.attach((*caller).boot)
	if err != nil {
		_ = vm.Close() // err says more
		return nil, err
	}
	vm.putBack(main, vm.pool.home())
	return vm, nil
}

func orFile(w io.Writer, file *os.File) io.Writer {
	if w == nil {
		return file
	}
	return w
}

func (config Config) findJDK() (*jdk.JDK, error) {
	if config.JavaHome == "" {
		return jdk.Find()
	}
	return jdk.Open(config.JavaHome)
}

func (config Config) options(warnings io.Writer) (*options.Options, error) {
	var flags []string
	if config.MaxHeap != 0 {
		flags = append(flags, "-Xmx"+strconv.FormatInt(config.MaxHeap, 10))
	}
	o, err := options.Parse(append(flags, config.Flags...), warnings)
	if err != nil {
		return nil, err
	}
	for _, entry := range config.ClassPath {
		if strings.ContainsRune(entry, os.PathListSeparator) {
			return nil, fmt.Errorf("class path: %q is not one entry", entry)
		}
		if _, err := os.Stat(strings.TrimSuffix(entry, "*")); err != nil && entry != "*" {
			return nil, fmt.Errorf("class path: %w", err)
		}
	}
	if len(config.ClassPath) > 0 {
		o.SetProperty("java.class.path", classpath.ExpandWildcards(strings.Join(config.ClassPath, string(os.PathListSeparator))))
	}
	for _, key := range slices.Sorted(maps.Keys(config.Properties)) {
		o.SetProperty(key, config.Properties[key])
	}
	for _, p := range [...]options.Property{
		{Key: "java.class.path"},
		{Key: "stdin.encoding", Value: "UTF-8"}, {Key: "stdout.encoding", Value: "UTF-8"}, {Key: "stderr.encoding", Value: "UTF-8"},
		{Key: "sun.stdout.encoding", Value: "UTF-8"}, {Key: "sun.stderr.encoding", Value: "UTF-8"}, // JDK 17
	} {
		if _, set := o.Property(p.Key); !set {
			o.SetProperty(p.Key, p.Value)
		}
	}
	return o, nil
}

// boot starts the JDK on the main thread.
func (t *caller) boot() error {
	t.Host.Caller = t.Collector.NewRoots(0, 1)
	if err := core.Boot(t.Env); err != nil {
		return err
	}
	t.vm.loader = t.NewGlobal(t.Invoke("java/lang/ClassLoader", "getSystemClassLoader()Ljava/lang/ClassLoader;").Object())
	t.vm.threadGroup = t.NewGlobal(t.Get(t.ThreadFields(t.Self()), "group").Object())
	t.Heap.Store(t.Host.Caller, t.Mirror(t.defineBridges()).Ref())
	return nil
}

func (t *caller) systemLoader() *class.Loader { return t.LoaderOf(t.vm.loader.Handle) }

// Close stops all Java threads where they are, and returns the VM's memory and descriptors. Calls in
// progress return ErrClosed. Shutdown hooks do not run; see [VM.Shutdown].
//
// Close does not wait for Go functions that Java has called. Their context is cancelled, and the
// memory is returned when the last has returned. The error is nil unless the VM has crashed.
func (vm *VM) Close() error {
	if vm.crashed.Load() {
		return vm.reason()
	}
	vm.finish(ErrClosed)
	<-vm.settled
	return nil
}

// Shutdown runs Java's shutdown hooks until they finish or ctx ends, and closes the VM in either case.
func (vm *VM) Shutdown(ctx context.Context) error {
	err := vm.run(ctx, func(t *caller) error {
		t.Invoke("java/lang/Shutdown", "shutdown()V")
		return nil
	})
	if err == vm.reason() { // it was over already
		err = nil
	}
	return errors.Join(err, vm.Close())
}

// reason returns why the VM has ended, or nil.
func (vm *VM) reason() error {
	if reason := vm.ending.Load(); reason != nil {
		return *reason
	}
	return nil
}

// finish is end for a VM that is sound, and can write the reports that its flags ask for.
func (vm *VM) finish(reason error) {
	if r := vm.current(); r != nil && vm.reason() == nil {
		r.BeforeEnd()
	}
	vm.end(reason)
}

// end stops the VM for good. The first reason counts. The caller is safe, or is no Java thread.
func (vm *VM) end(reason error) {
	vm.ending.CompareAndSwap(nil, &reason)
	if r := vm.current(); r != nil {
		r.World.End()
		vm.expire()
		vm.reaping.Do(func() { go vm.reap(r) })
	}
}

// current returns the runtime, or nil once that has been freed.
func (vm *VM) current() *java.Runtime {
	vm.mu.RLock()
	defer vm.mu.RUnlock()
	return vm.runtime
}

func (vm *VM) halt(status int) {
	vm.finish(&ExitError{Status: status})
	panic(thread.ErrEnded)
}

// crash ends the VM after a fault in its own code. That may have left a lock held, so the other
// threads may never stop.
func (vm *VM) crash(e *java.Env, fault any) {
	const patience = 2 * time.Second
	reason := core.Explain(e, fault)
	vm.ending.CompareAndSwap(nil, &reason)
	vm.crashed.Store(true)
	e.Abandon()
	go vm.end(reason)
	select {
	case <-vm.settled:
	case <-time.After(patience):
	}
}

// reap brings every thread out of a VM that has ended, and then frees it.
func (vm *VM) reap(r *java.Runtime) {
	const firstPause, longestPause = 20 * time.Microsecond, 20 * time.Millisecond
	settle := sync.OnceFunc(func() { close(vm.settled) })
	defer settle()
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		vm.pool.abandonIdle()
		threads := r.World.Threads()
		if len(threads) == 0 {
			break
		}
		if !slices.ContainsFunc(threads, func(t *thread.Thread) bool { return !t.InHost.Load() }) {
			settle()
		}
		for _, t := range threads {
			t.Prod()
		}
		time.Sleep(pause)
	}
	vm.mu.Lock()
	vm.runtime = nil
	vm.mu.Unlock()
	r.Host.Release()
	vm.forget()
}

// forget lets Go collect the metadata of a VM that has ended, even if the VM itself is kept.
func (vm *VM) forget() {
	for _, c := range vm.classes.clear() {
		c.state.members.Store(nil)
	}
	for i := range vm.firstClasses {
		if c := vm.firstClasses[i].Load(); c != nil {
			c.state.members.Store(nil)
		}
	}
	vm.members.clear()
	vm.exports.clear()
}
