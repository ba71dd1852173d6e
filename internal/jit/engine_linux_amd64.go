package jit

import (
	"math"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/baseline"
	"github.com/tare-vm/tare/internal/jit/codecache"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/crossing"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/stubs"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
	"github.com/tare-vm/tare/internal/thread"
)

// When to compile.
const (
	// warmCount is the calls and loop turns that cost about as much to interpret as a method does to compile.
	warmCount = 30
	// unlinkedExits is how often the first version of a method may leave at an instruction that was
	// not linked. Each later version must leave that much more often to be replaced.
	unlinkedExits = 8
	// tolerableFaults is how many null checks of a method may trap before it tests for null.
	tolerableFaults = 3
	// noMoreCounting is the Countdown of a method that has been dealt with.
	noMoreCounting = math.MaxInt32
	// sweepBytes is how much superseded code is worth a walk over all stacks.
	sweepBytes = 64 * mem.KiB
)

// Engine is an interp.Compiler and a thread.CodeMap.
type Engine struct {
	vm          *java.Runtime
	cache       *codecache.Cache
	gate        crossing.Gate
	enter       crossing.Entry
	callFromGo  crossing.Entry
	stubNames   []stubs.Name
	snapshots   sync.Pool // of *optimized.Snapshot
	timers      sync.Pool // of *signalTimer: each call from a Go program takes one
	accessors   accessors
	rebuildings rebuildings
	sources     sourceMaps
	samples     *compiled.Samples

	mu           sync.Mutex // guards the rest, and every change of an Entry
	emitter      masm.Emitter
	compiler     *baseline.Compiler
	methods      []*class.Method // those that have code
	retired      []*compiled.Code
	retiredBytes uint64
	sweepAt      uint64
	compilations int
	perfMap      *os.File
	optimizing   optimizing
}

// New prepares vm, which has no classes or threads yet, to run code from space: executable memory
// within 2 GiB of the class space and the roots.
func New(vm *java.Runtime, space mem.Range) (*Engine, error) {
	x := &Engine{vm: vm, cache: codecache.New(space), sweepAt: sweepBytes}
	a := &x.emitter
	a.WatchValueBased, a.KeepsSources = vm.Classes.WatchValueBased, vm.Options.CPUProfile != ""
	a.Carries = true
	a.Heap, a.Features = vm.Heap, sync.OnceValue(func() amd64.Features { return allowedFeatures(vm) })
	a.Immediates = int32(a.Near(mem.AddrOf(vm.Classes.Immediates)))
	var code *compiled.Code
	x.samples = mem.At[compiled.Samples](vm.Classes.Arena.Alloc(mem.SizeOf[compiled.Samples](), mem.WordAlignment))
	code, x.stubNames = stubs.Generate(a, x.cache, x.samples)
	var err error
	x.gate, err = crossing.Open(crossing.Region{Start: x.cache.Start, End: x.cache.End, OnFault: a.Address(a.Stubs.Fault), Poll: mem.Addr(masm.Limit)})
	if err != nil {
		return nil, err
	}
	x.callFromGo = x.gate.Entry(a.Address(a.Stubs.CallFromGo))
	x.enter, x.compiler = x.gate.Entry(a.Address(a.Stubs.Enter)), baseline.New(vm, a, x.cache)
	x.accessors.emitter = masm.Emitter{Heap: a.Heap, Immediates: a.Immediates, Stubs: a.Stubs, Features: a.Features, Carries: true}
	vm.Classes.Values.Compile, vm.Classes.Values.CompileTable = x.compileContainer, x.compileTable
	vm.World.InterpreterPC, vm.World.Code = a.Address(a.Stubs.ReturnToGo), x
	vm.Classes.InterpreterEntry, vm.Classes.Countdown = a.Address(a.Stubs.Interpret), warmCount
	if vm.Options.Execution == options.CompileFirst {
		vm.Classes.Countdown = 0
	}
	x.startOptimizing()
	x.tellPerf("stubs", code)
	if vm.Options.PrintAssembly {
		x.printAssembly("stubs", code)
	}
	return x, nil
}

// Close ends the watch over the code. No thread may run it afterwards.
func (x *Engine) Close() {
	x.locked(func() { x.optimizing.queue = nil })
	x.optimizing.worker.Wait()
	if x.optimizing.compiler != nil {
		x.optimizing.compiler.Close()
	}
	if x.perfMap != nil {
		_ = x.perfMap.Close()
	}
	x.gate.Close()
}

// codeOf returns the present code of m that is not optimized, or nil.
func (x *Engine) codeOf(m *class.Method) *compiled.Code {
	entry := mem.Addr(atomic.LoadUintptr((*uintptr)(&m.Record.Entry)))
	if entry == x.vm.Classes.InterpreterEntry {
		return nil
	}
	code := compiled.AtEntry(entry)
	if code.Flags&compiled.Optimized != 0 {
		return code.Profile().Baseline()
	}
	return code
}

// isOptimized reports whether calls of m go to optimized code.
func (x *Engine) isOptimized(m *class.Method) bool {
	entry := mem.Addr(atomic.LoadUintptr((*uintptr)(&m.Record.Entry)))
	return entry != x.vm.Classes.InterpreterEntry && compiled.AtEntry(entry).Flags&compiled.Optimized != 0
}

func (x *Engine) codeAt(pc mem.Addr) *compiled.Code {
	return mem.At[compiled.Code](x.cache.Find(pc - 1))
}

// Locate returns the call that a baseline frame is in, or the innermost scope of an optimized one.
func (x *Engine) Locate(pc mem.Addr) (*class.Method, int, thread.Scope) {
	code := x.codeAt(pc)
	if code.Flags&compiled.Optimized != 0 {
		return nil, 0, thread.Scope(optimized.Find(code, pc).Scope())
	}
	return x.vm.Classes.MethodAt(code.Method), code.CallAt(pc), 0
}

// Retain exempts the versions of the method at pc from Sweep.
func (x *Engine) Retain(pc mem.Addr) {
	if p := x.codeAt(pc).Profile(); !p.Retained {
		p.Retained = true
	}
}

// Entry returns where compiled code continues a frame of m at the head of a loop or a handler, or 0.
func (x *Engine) Entry(m *class.Method, bci int) mem.Addr {
	if code := x.codeOf(m); code != nil {
		return code.LoopEntry(bci)
	}
	return 0
}

// Hot compiles m, if that has not been done. The count of a compiled method stays at its end, so
// that an interpreted frame asks for an Entry at its next loop.
func (x *Engine) Hot(_ *java.Env, m *class.Method) {
	m.Record.Countdown = 0
	if x.codeOf(m) == nil && !x.replace(m, nil, "") {
		m.Record.Countdown = noMoreCounting
	}
}

// replace compiles m anew, unless another thread has replaced old already, and reports whether it
// has other code now.
func (x *Engine) replace(m *class.Method, old *compiled.Code, why string) bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.codeOf(m) != old {
		return true
	}
	var code *compiled.Code
	var err error
	if m.Kind == class.MethodNative {
		if code = stubs.Native(&x.emitter, x.cache, x.vm, m); code == nil {
			return false
		}
	} else {
		code, err = x.compiler.Compile(x.request(m, old, why))
	}
	x.report(m, code, why, err)
	if err != nil {
		return false
	}
	x.keepSources(m, code, x.emitter.Spans())
	if old == nil {
		x.methods = append(x.methods, m)
	} else {
		x.retire(old)
	}
	if profile := code.Profile(); profile != nil {
		if profile.SetBaseline(code); old == nil {
			x.optimizing.hasten(m, profile)
		}
	}
	if !x.isOptimized(m) {
		setEntry(m, code)
	}
	return true
}

func (x *Engine) retire(code *compiled.Code) {
	x.retired, x.retiredBytes = append(x.retired, code), x.retiredBytes+uint64(code.Size)
}

// Why a method is compiled again.
const (
	becauseHot      = "hot"
	becauseUnlinked = "more is linked"
	becauseFaults   = "null checks trap"
)

func (x *Engine) request(m *class.Method, old *compiled.Code, why string) baseline.Request {
	const firstProfilingLevel = 2
	r := baseline.Request{Method: m, Counting: x.vm.Options.StopAtLevel >= firstProfilingLevel && m.Kind != class.MethodBoxing}
	if old != nil {
		r.Profile, r.Counting = old.Profile(), old.Flags&compiled.Counting != 0 && why != becauseHot
		r.CheckNull = r.Profile.Faults >= tolerableFaults
		r.Profile.Unlinked = 0
		r.Profile.Versions = min(r.Profile.Versions+1, math.MaxUint16/unlinkedExits-1)
	}
	return r
}

// becameHot replaces counting code, whose profile is complete, by code that is faster.
func (x *Engine) becameHot(m *class.Method, code *compiled.Code) {
	if code.Flags&compiled.Counting != 0 && !x.replace(m, code, becauseHot) {
		code.Profile().Cool()
	}
}

// leftUnlinked counts an exit that a new version would probably not have.
func (x *Engine) leftUnlinked(m *class.Method, code *compiled.Code) {
	if x.codeOf(m) != code {
		return
	}
	p := code.Profile()
	limit := unlinkedExits * (p.Versions + 1)
	if x.vm.Options.Execution == options.CompileFirst {
		limit = p.Versions/unlinkedExits + 2 // the first exit comes before the linking
	}
	if p.Unlinked++; p.Unlinked >= limit {
		x.replace(m, code, becauseUnlinked)
	}
}

func (x *Engine) faulted(m *class.Method, code *compiled.Code) {
	if p := code.Profile(); p.Faults < tolerableFaults {
		if p.Faults++; p.Faults >= tolerableFaults {
			x.replace(m, x.codeOf(m), becauseFaults)
		}
	}
}

// Sweep frees the superseded code that no frame is in, if there is enough. The world is stopped.
func (x *Engine) Sweep() {
	// perf cannot tell two pieces of code at one address apart, so its map puts reuse off.
	if x.retiredBytes < x.sweepAt || x.vm.Options.PerfMap && x.retiredBytes < x.cache.Size()/4 {
		return
	}
	active := map[*compiled.Code]bool{}
	for _, t := range x.vm.World.Threads() {
		for f := range t.Frames() {
			if f.PC != x.vm.World.InterpreterPC {
				active[x.codeAt(f.PC)] = true
			}
		}
	}
	x.freeRetired(func(code *compiled.Code) bool { return !active[code] && !code.Profile().Retained })
	x.sweepAt = x.retiredBytes + sweepBytes
}

func (x *Engine) freeRetired(unused func(*compiled.Code) bool) {
	x.retired = slices.DeleteFunc(x.retired, func(code *compiled.Code) bool {
		if !unused(code) {
			return false
		}
		x.retiredBytes -= uint64(code.Size)
		delete(x.optimizing.versions, code)
		x.cache.Free(mem.AddrOf(code))
		return true
	})
}

// Forget frees the code of classes that are being unloaded, and empties the inline caches that name
// them. Other code names only classes that its own keeps loaded. The world is stopped.
func (x *Engine) Forget(classes []*class.Class) {
	dead := map[*class.Class]bool{}
	for _, c := range classes {
		dead[c] = true
	}
	registry := x.vm.Classes
	x.forgetAccessors(classes)
	x.forgetOptimized(dead)
	x.samples.Forget(func(c heap.ClassIndex) bool { return dead[registry.ClassAt(c)] })
	x.freeRetired(func(code *compiled.Code) bool { return dead[registry.MethodAt(code.Method).Class] })
	x.methods = slices.DeleteFunc(x.methods, func(m *class.Method) bool {
		code := x.codeOf(m)
		switch profile := code.Profile(); {
		case profile == nil:
		case dead[m.Class]:
			profile.Free(registry.Arena)
			x.cache.Free(mem.AddrOf(code))
		default:
			for i, record := range profile.Types() {
				if record.Last != 0 && dead[registry.ClassAt(record.Last)] {
					profile.Types()[i] = compiled.TypeRecord{}
				}
			}
			for i := range profile.Caches() {
				cache := &profile.Caches()[i]
				for _, s := range [...]compiled.Selection{cache.First, cache.Second} {
					if s.Receiver != 0 && dead[registry.ClassAt(s.Receiver)] {
						*cache = compiled.InlineCache{Resolved: cache.Resolved}
					}
				}
			}
		}
		return dead[m.Class]
	})
}

// allowedFeatures returns what the processor has and the flags let generated code use.
func allowedFeatures(vm *java.Runtime) amd64.Features {
	o := vm.Options
	features := crossing.CPUFeatures().UpTo(o.UseSSE, o.UseAVX)
	for feature, allowed := range map[amd64.Features]bool{amd64.AES: o.UseAES, amd64.CLMUL: o.UseCLMUL, amd64.SHA: o.UseSHA} {
		if !allowed {
			features &^= feature
		}
	}
	return features
}
