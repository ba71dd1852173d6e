package jit

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/builder"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/optimizer"
	"github.com/tare-vm/tare/internal/jit/routines"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// When to optimize, and how much.
const (
	optimizingLevel = 4
	// recount is how many more calls or turns pass before a hot method is heard of again.
	recount = compiled.HotCount / 4
	// stressCount is what stands for HotCount under -XX:+StressDeoptimization.
	stressCount = 40
	// nodeBudget and evidence are as in builder.Request.
	nodeBudget, evidence = 3500, 40
	// After boldVersions for one entry have failed it keeps all its branches, and after maxVersions it stays baseline code.
	boldVersions, maxVersions = 8, 40
)

// optimizing is the state of the last tier. Engine.mu guards it, and so does stopping the world,
// because the compiler's goroutine touches it only within Peek.
type optimizing struct {
	enabled, stress bool
	// batch says that the thread that finds a method hot compiles it, so that runs repeat.
	batch bool
	// hotCount is how many calls or turns make a method hot.
	hotCount compiled.Counter
	methods  map[*class.Method]*hotMethod
	// versions holds all optimized code that has not been freed.
	versions map[*compiled.Code]*version
	queue    []*task
	working  bool
	worker   sync.WaitGroup
	// compiler and kept belong to whoever is working.
	compiler  *optimizer.Compiler
	kept      []heap.Group
	derived   map[derivation]derivedRoot
	countdown mem.Addr
	stressed  atomic.Uint32
}

// hotMethod is what is known of a method that has been hot, or has failed where it was inlined.
type hotMethod struct {
	failures []builder.Failure
	// versions holds the code that is in use: for calls, and for some other entries.
	versions []*version
	// frequentAt is how many compilations there had been when a check in it was last found to fail often.
	frequentAt int
	// failed lists the entry of each version whose hopes have failed.
	failed []int
	// hopeless says that no version could keep from deoptimizing all the time.
	hopeless bool
	// refused lists the entries that cannot be compiled.
	refused []int
	// convention is set once a caller has asked for the ssa.Scalarized version.
	convention *builder.Convention
	// calls is its counter as it was when a loop was last hot.
	calls compiled.Counter
}

// version is one piece of optimized code.
type version struct {
	optimizer.Result
	method *class.Method
	loop   int
	// begun is how many compilations there had been when its own began.
	begun int
	// discarded says that no frame enters it any more.
	discarded bool
	faults    int
	exits     exitRate
}

// task is a compilation that waits for its turn.
type task struct {
	builder.Request
	// heat counts how often the method has been heard of since.
	heat  int
	begun int
}

func (o *optimizing) hot(m *class.Method) *hotMethod {
	if o.methods[m] == nil {
		o.methods[m] = &hotMethod{calls: -compiled.HotCount}
	}
	return o.methods[m]
}

func (h *hotMethod) failedAt(loop int) (count int) {
	for _, entry := range h.failed {
		if entry == loop {
			count++
		}
	}
	return count
}

func (h *hotMethod) versionFor(loop int) *version {
	for _, v := range h.versions {
		if v.loop == loop {
			return v
		}
	}
	return nil
}

func (x *Engine) startOptimizing() {
	o := &x.optimizing
	if o.enabled, o.stress = x.vm.Options.StopAtLevel >= optimizingLevel, x.vm.Options.StressDeoptimization; !o.enabled {
		return
	}
	o.methods, o.versions, o.derived = map[*class.Method]*hotMethod{}, map[*compiled.Code]*version{}, map[derivation]derivedRoot{}
	o.batch, o.hotCount = o.stress || !x.vm.Options.BackgroundCompilation, compiled.Counter(min(max(x.vm.Options.OptimizeAfter, 1), compiled.HotCount))
	x.vm.Classes.OnBroken = func(h class.Host) { h.(*java.Env).StopTheWorld(x.keepPromises) }
	if o.stress {
		o.hotCount, o.countdown = stressCount, x.vm.Classes.Arena.Alloc(4, mem.WordAlignment)
	}
}

func (x *Engine) rewind(counter *compiled.Counter) {
	*counter = -min(recount, x.optimizing.hotCount)
}

// hasten makes a new profile hot sooner, if the flags ask for that.
func (o *optimizing) hasten(m *class.Method, p *compiled.Profile) {
	if !o.enabled || o.hotCount == compiled.HotCount {
		return
	}
	p.Calls = -o.hotCount
	for i, b := range m.Flow().Blocks() {
		if b.Loop {
			*p.Block(i) = -o.hotCount
		}
	}
}

// canOptimize reports whether the last tier takes a method at an entry. The engine is locked.
func (x *Engine) canOptimize(m *class.Method, loop int) bool {
	// A routine stays the entry of its method, but the loops of the calls that it declines may be long.
	if o := &x.optimizing; o.enabled && !builder.NeedsOwnFrame(m) && (loop != ssa.NoLoop || !routines.Has(x.emitter.Features(), m)) {
		return !o.hot(m).hopeless && o.hot(m).failedAt(loop) < maxVersions && !slices.Contains(o.hot(m).refused, loop)
	}
	return false
}

// calledOften deals with a method whose count of calls has run out.
func (x *Engine) calledOften(m *class.Method, code *compiled.Code) {
	x.mu.Lock()
	able := x.canOptimize(m, ssa.NoLoop)
	if able {
		x.rewind(&code.Profile().Calls)
		x.enqueueForCalls(m)
	}
	if x.mu.Unlock(); able {
		x.startWork()
	} else {
		x.becameHot(m, code)
	}
}

// loopedOften deals with the top frame, which is interpreted and at a loop whose count has run out.
func (x *Engine) loopedOften(e *java.Env, m *class.Method, code *compiled.Code, bci int) {
	const callsOfNote = 2
	profile := code.Profile()
	x.mu.Lock()
	able := x.canOptimize(m, bci)
	if able {
		h := x.optimizing.hot(m)
		if profile.Calls.Count() >= callsOfNote && x.canOptimize(m, ssa.NoLoop) {
			x.enqueueForCalls(m)
		}
		if h.versionFor(bci) == nil {
			x.rewind(profile.Block(m.Flow().BlockAt(bci)))
			if h.calls == profile.Calls { // it has been one frame all along
				x.enqueue(m, bci, func() []*class.Class { return x.classesOfLocals(e, m, bci) })
			}
		}
		h.calls = profile.Calls
	}
	if x.mu.Unlock(); able {
		x.startWork()
	} else {
		x.becameHot(m, code)
	}
}

func (x *Engine) classesOfLocals(e *java.Env, m *class.Method, bci int) []*class.Class {
	classes := make([]*class.Class, m.Body().MaxLocals)
	m.Flow().EachRef(bci, func(slot int) {
		if object := *mem.At[ref.Ref](thread.Frame{FP: e.FP, Method: m}.Slot(slot)); slot < len(classes) && object != ref.Null && object.Tag() == 0 {
			classes[slot] = x.vm.Classes.ClassOf(object)
		}
	})
	return classes
}

// loopEntry returns where optimized code continues the top frame at a loop, or 0.
func (x *Engine) loopEntry(e *java.Env, m *class.Method, bci int) mem.Addr {
	x.mu.Lock()
	defer x.mu.Unlock()
	if h := x.optimizing.methods[m]; h != nil {
		if v := h.versionFor(bci); v != nil && e.FP-mem.Addr(v.Height) >= e.StackLimit {
			return v.Code.Entry()
		} else if v != nil {
			x.rewind(v.Code.Profile().Block(m.Flow().BlockAt(bci)))
		}
	}
	return 0
}

// eachGroup visits the groups that must stay loaded while t waits.
func (t *task) eachGroup(visit func(heap.Group)) {
	visit(t.Method.Class.Group())
	for _, c := range t.Locals {
		if c != nil {
			visit(c.Group())
		}
	}
}

func (x *Engine) enqueueForCalls(m *class.Method) {
	if x.enqueue(m, ssa.NoLoop, nil); x.optimizing.hot(m).convention != nil && x.canOptimize(m, ssa.Scalarized) {
		x.enqueue(m, ssa.Scalarized, nil)
	}
}

// enqueue asks for a compilation, unless it has been asked for or done. The engine is locked.
func (x *Engine) enqueue(m *class.Method, loop int, locals func() []*class.Class) {
	o := &x.optimizing
	if i := slices.IndexFunc(o.queue, func(t *task) bool { return t.Method == m && t.Loop == loop }); i >= 0 {
		o.queue[i].heat++
		return
	}
	if o.hot(m).versionFor(loop) != nil {
		return
	}
	t := &task{Request: builder.Request{Method: m, Loop: loop, Budget: nodeBudget, Evidence: evidence}}
	if locals != nil {
		t.Locals = locals()
	} else if loop == ssa.Scalarized {
		t.Convention = o.hot(m).convention
	}
	if o.hot(m).failedAt(loop) >= boldVersions {
		t.Evidence = math.MaxInt32
	} else if o.stress {
		t.Evidence = 1
	}
	t.eachGroup(x.vm.Collector.Pin)
	o.queue = append(o.queue, t)
}

// startWork sees to it that the queue is worked off: in a batch, by the caller.
func (x *Engine) startWork() {
	o := &x.optimizing
	x.mu.Lock()
	idle := !o.working && len(o.queue) > 0
	o.working = o.working || idle
	if x.mu.Unlock(); idle && o.batch {
		x.work()
	} else if idle {
		o.worker.Go(x.work)
	}
}

func (x *Engine) work() {
	o := &x.optimizing
	for {
		var next *task
		x.locked(func() {
			if o.working = len(o.queue) > 0; o.working {
				next = slices.MaxFunc(o.queue, func(a, b *task) int { return a.heat - b.heat })
				next.begun = x.compilations
			}
		})
		if next == nil {
			return
		}
		x.optimize(next)
	}
}

// locked runs f for the compiler's goroutine, with the engine locked and the world not stopped.
func (x *Engine) locked(f func()) {
	compilerView{x}.Peek(func() {
		x.mu.Lock()
		defer x.mu.Unlock()
		f()
	})
}
