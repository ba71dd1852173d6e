package jit

import (
	"errors"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/jit/builder"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimizer"
	"github.com/tare-vm/tare/internal/jit/routines"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// compilerView is the VM as a builder.Runtime.
type compilerView struct{ *Engine }

func (x compilerView) Peek(f func()) {
	if x.optimizing.batch { // the compiler runs on a Java thread, which holds up any pause as it is
		f()
	} else {
		x.vm.World.WhileRunning(f)
	}
}

func (x compilerView) Keep(c *class.Class) {
	if o := &x.optimizing; c.Group() != 0 && !slices.Contains(o.kept, c.Group()) {
		x.vm.Collector.Pin(c.Group())
		o.kept = append(o.kept, c.Group())
	}
}

// derivation is a place in a constant object, and derivedRoot the slot that has what was found there.
type derivation struct {
	parent mem.Addr
	offset int64
}

type derivedRoot struct {
	slot  mem.Addr
	owner *class.Class
}

func (x compilerView) Derive(owner *class.Class, parent mem.Addr, offset int64, object ref.Ref) mem.Addr {
	known, key := x.optimizing.derived, derivation{parent, offset}
	if root := known[key]; root.slot != 0 && *mem.At[ref.Ref](root.slot) == object {
		return root.slot
	}
	slot := x.vm.Collector.NewRoots(owner.Group(), 1)
	if slot != 0 {
		*mem.At[ref.Ref](slot), known[key] = object, derivedRoot{slot, owner}
	}
	return slot
}

func (x compilerView) History(m *class.Method) (history builder.History) {
	x.locked(func() {
		history.Routine = routines.Has(x.emitter.Features(), m)
		if code := x.codeOf(m); code != nil {
			history.Profile, history.Samples = code.Profile(), x.samples
		}
		if h := x.optimizing.methods[m]; h != nil {
			history.Failures, history.Hopeless = slices.Clip(h.failures), h.hopeless
			if v := h.versionFor(ssa.NoLoop); v != nil {
				history.Size = int(v.Code.TablesStart)
			}
		}
	})
	return history
}

func (x compilerView) Scalarized(m *class.Method, proposed builder.Convention) (c *builder.Convention) {
	x.locked(func() {
		if code := x.codeOf(m); code == nil || code.Profile() == nil || !x.canOptimize(m, ssa.Scalarized) {
			return
		}
		h := x.optimizing.hot(m)
		if h.convention == nil {
			if proposed.Entry = x.vm.Classes.Arena.Alloc(entrySize, mem.WordAlignment); proposed.Entry == 0 {
				return
			}
			h.convention = &proposed
		}
		x.enqueue(m, ssa.Scalarized, nil)
		c = h.convention
	})
	return c
}

const entrySize = 8

func (h *hotMethod) setScalarized(entry mem.Addr) {
	atomic.StoreUintptr(mem.At[uintptr](h.convention.Entry), uintptr(entry))
}

func (x *Engine) compile(r builder.Request) (result optimizer.Result, err error) {
	o, a := &x.optimizing, &x.emitter
	if o.compiler == nil {
		o.compiler, err = optimizer.New(optimizer.Config{
			VM: x.vm, Runtime: compilerView{x}, Cache: x.cache, Verify: o.stress, Countdown: o.countdown, Dump: x.graphOutput,
			Emitter: masm.Emitter{Heap: a.Heap, Immediates: a.Immediates, WatchValueBased: a.WatchValueBased, KeepsSources: a.KeepsSources, Stubs: a.Stubs, Features: a.Features},
		})
		if err != nil {
			return result, err
		}
	}
	return o.compiler.Compile(r)
}

// optimize does a task, and takes it off the queue.
func (x *Engine) optimize(t *task) {
	o, started := &x.optimizing, time.Now()
	result, err := x.compile(t.Request)
	if defect, ok := errors.AsType[optimizer.Defect](err); ok && o.stress {
		panic("optimizing " + t.Method.String() + ": " + defect.Error())
	}
	x.locked(func() {
		v := &version{Result: result, method: t.Method, loop: t.Loop, begun: t.begun}
		switch h := o.hot(t.Method); {
		case err != nil:
			h.refused = append(h.refused, t.Loop)
		case slices.ContainsFunc(v.Promises, func(p *class.Promise) bool { return !p.Rely() }):
			x.cache.Free(mem.AddrOf(v.Code))
			err = ssa.Bailout("a class was loaded meanwhile")
		default:
			x.install(h, v)
		}
		x.reportOptimized(v, time.Since(started), err)
		o.queue = slices.DeleteFunc(o.queue, func(other *task) bool { return other == t })
		t.eachGroup(x.vm.Collector.Unpin)
		for _, group := range o.kept {
			x.vm.Collector.Unpin(group)
		}
		o.kept = o.kept[:0]
	})
}

func setEntry(m *class.Method, code *compiled.Code) {
	atomic.StoreUintptr((*uintptr)(&m.Record.Entry), uintptr(code.Entry()))
}

func (x *Engine) install(h *hotMethod, v *version) {
	profile := x.codeOf(v.method).Profile()
	v.Code.SetProfile(profile)
	x.keepSources(v.method, v.Code, v.Spans)
	h.versions, x.optimizing.versions[v.Code] = append(h.versions, v), v
	switch v.loop {
	case ssa.NoLoop:
		setEntry(v.method, v.Code)
	case ssa.Scalarized:
		h.setScalarized(v.Code.Entry())
	default:
		*profile.Block(v.method.Flow().BlockAt(v.loop)) = 0 // baseline code leaves there from now on
	}
}

// discard lets no more frames into a version. Those that are in it go on. The engine is locked, or the world is stopped.
func (x *Engine) discard(v *version, why string) {
	if v.discarded {
		return
	}
	h, profile := x.optimizing.methods[v.method], v.Code.Profile()
	h.versions, v.discarded = slices.DeleteFunc(h.versions, func(other *version) bool { return other == v }), true
	switch v.loop {
	case ssa.NoLoop:
		x.rewind(&profile.Calls)
		setEntry(v.method, profile.Baseline())
	case ssa.Scalarized:
		h.setScalarized(0)
		if plain := h.versionFor(ssa.NoLoop); plain != nil { // so that calls are counted again
			x.discard(plain, why)
		}
	default:
		x.rewind(profile.Block(v.method.Flow().BlockAt(v.loop)))
	}
	x.retire(v.Code)
	x.reportDiscarded(v, why)
}

// invalidate discards a version, and makes each frame in it deoptimize when it goes on. The world is stopped.
func (x *Engine) invalidate(v *version, why string) {
	const halt = 0xf4 // it faults outside the kernel
	x.discard(v, why)
	v.Code.Flags |= compiled.Invalid
	for i := range v.Code.Instructions() {
		v.Code.Instructions()[i] = halt
	}
	for i := range v.Code.Handlers() {
		v.Code.Handlers()[i].Target = 0
	}
}

// keepPromises invalidates the code that relies on a broken promise. The world is stopped.
func (x *Engine) keepPromises() {
	for _, v := range x.optimizing.versions {
		if v.Code.Flags&compiled.Invalid == 0 && slices.ContainsFunc(v.Promises, func(p *class.Promise) bool { return !p.Holds() }) {
			x.invalidate(v, "a class was loaded")
		}
	}
	x.vm.Classes.Broken.Store(false)
}

// Mortal returns classes that must stay loaded while there is a frame in the code at pc.
func (x *Engine) Mortal(pc mem.Addr) []*class.Class {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.optimizing.versions[x.codeAt(pc)].Mortal
}

// forgetOptimized frees the code that names dead classes. No frame is in it. The world is stopped.
func (x *Engine) forgetOptimized(dead map[*class.Class]bool) {
	o, doomed := &x.optimizing, map[*compiled.Code]bool{}
	for code, v := range o.versions {
		if doomed[code] = slices.ContainsFunc(v.Mortal, func(c *class.Class) bool { return dead[c] }); doomed[code] {
			x.discard(v, "a class was unloaded")
		}
	}
	x.freeRetired(func(code *compiled.Code) bool { return doomed[code] })
	maps.DeleteFunc(o.methods, func(m *class.Method, h *hotMethod) bool {
		if dead[m.Class] && h.convention != nil {
			x.vm.Classes.Arena.Free(h.convention.Entry, entrySize, mem.WordAlignment)
		}
		return dead[m.Class]
	})
	maps.DeleteFunc(o.derived, func(_ derivation, root derivedRoot) bool { return dead[root.owner] })
}
