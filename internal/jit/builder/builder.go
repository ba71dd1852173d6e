// Package builder turns bytecode and its profile into a graph. It inlines as it goes, so that what
// is known at a call, such as a constant or the class of a new object, decides what is in the callee.
// Whatever the profile has never seen becomes a check that deoptimizes.
//
// Invariants: it links and loads nothing, and reads the heap and the classes in a profile only within
// Runtime.Peek. An instruction has no effect before its last check.
package builder

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/nest"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Runtime is what the builder asks of the VM, whose threads go on running.
type Runtime interface {
	// Peek runs f while no object moves and no class is unloaded.
	Peek(f func())
	// Keep, within Peek, keeps a class loaded until the compilation ends.
	Keep(c *class.Class)
	// Derive, within Peek, returns a root slot for an object that was found at an offset in that of
	// another slot, and that lives as long as owner. It returns 0 if there is no room.
	Derive(owner *class.Class, parent mem.Addr, offset int64, object ref.Ref) mem.Addr
	// History returns what has happened to a method so far.
	History(m *class.Method) History
	// Scalarized asks for that version of m, and returns its convention, which may be the one that is
	// proposed, or nil if there will be none.
	Scalarized(m *class.Method, proposed Convention) *Convention
}

// History is what has happened to a method.
type History struct {
	// Profile is nil if the method has not been compiled from its bytecode.
	Profile *compiled.Profile
	Samples *compiled.Samples
	// Failures lists the hopes that have failed.
	Failures []Failure
	// Size is that of its optimized code, or 0.
	Size int
	// Routine says that it has machine code of its own which is better than its bytecode.
	Routine bool
	// Hopeless says that it deoptimizes so often that it stays baseline code.
	Hopeless bool
}

// Failure is a hope that has failed at an instruction.
type Failure struct {
	BCI    uint16
	Reason optimized.Reason
}

// Request says what to build.
type Request struct {
	Method *class.Method
	// Loop is where a running frame enters the code, or ssa.NoLoop or ssa.Scalarized, and Locals holds the classes that
	// its locals have had there.
	Loop   int
	Locals []*class.Class
	// Convention is set for ssa.Scalarized.
	Convention *Convention
	// Budget is the number of nodes after which only the smallest methods are inlined.
	Budget int
	// Evidence is how often a branch must have gone one way for the other to be left out.
	Evidence int
}

// Builder builds one graph at a time, and reuses its memory.
type Builder struct {
	ssa.Editor
	// Promises lists what the last graph relies on.
	Promises []*class.Promise

	vm       *java.Runtime
	runtime  Runtime
	features amd64.Features
	request  Request
	f        *frame
	// limbo is a block that nothing reaches. It takes what is left of an instruction once the path has ended.
	limbo *ssa.Block
	progress
	// resume is a state that checks may go back to, or 0.
	resume ssa.State
	// hot is the frequency from which a call is worth a large callee.
	hot float32
	// entered says that the loop where a running frame enters has been reached.
	entered bool

	edges   []edge
	results []result
	roots   []root
	plans   map[*class.Method]*plan
	finals  map[*class.Class]bool
	stored  map[ssa.Value]storedWord
	aliases map[*class.Field]ssa.Alias
	finder  nest.Finder
	scratch []ssa.Value
	saved   []ssa.Value // a stack of copies of slots
	values  arena[ssa.Value]
	known   arena[ssa.Known]
	blocks  arena[block]
	numbers arena[int32]
	words   arena[uint64]
	frames  []*frame
}

// progress says how a path stands to its last Checkpoint.
type progress struct {
	checkpoint ssa.Value
	dirty      bool // there has been an effect since
}

// frame is an activation whose bytecode is being read.
type frame struct {
	*plan
	caller *frame
	// slots holds the locals and the operands. A long or a double is followed by None.
	slots []ssa.Value
	// top is the first free slot, and start what that was when the instruction began.
	top, start int
	bci        int
	lock       ssa.Value
	receiver   ssa.Value
	// pending holds, for each block, the newest of the edges that wait for it.
	pending []int32
	outer   ssa.State // of the callers, once it is needed
	// nesting counts the callers, and depth those of them that are more than glue.
	nesting, depth int
}

// arena hands out zeroed slices until it is reset.
type arena[T any] struct{ chunk []T }

func (a *arena[T]) take(n int) []T {
	if used := len(a.chunk); used+n > cap(a.chunk) {
		a.chunk = make([]T, 0, max(2*cap(a.chunk), n, 256))
	}
	a.chunk = a.chunk[:len(a.chunk)+n]
	s := a.chunk[len(a.chunk)-n : len(a.chunk) : len(a.chunk)]
	clear(s)
	return s
}

func (a *arena[T]) clone(s []T) []T {
	twin := a.take(len(s))
	copy(twin, s)
	return twin
}

func (a *arena[T]) reset() { a.chunk = a.chunk[:0] }

// New returns a builder for a VM.
func New(vm *java.Runtime, runtime Runtime, features amd64.Features) *Builder {
	return &Builder{
		vm: vm, runtime: runtime, features: features,
		plans: map[*class.Method]*plan{}, finals: map[*class.Class]bool{}, aliases: map[*class.Field]ssa.Alias{},
		stored: map[ssa.Value]storedWord{},
	}
}

// Build fills g. It may panic with an ssa.Bailout.
func (b *Builder) Build(g *ssa.Graph, r Request) {
	g.Reset(r.Method, r.Loop)
	b.reset(g, r)
	p := b.planOf(r.Method)
	if p.fault != "" {
		panic(p.fault)
	}
	b.Block = g.NewBlock(nil, 1)
	b.f, b.limbo = b.newFrame(p, nil), g.NewBlock(b.Block, 0)
	if b.vm.Options.CPUProfile != "" {
		g.FindSource = b.sourceFinder()
	}
	const rareShare, rareCalls = 0.04, 100
	if b.hot = rareCalls; r.Loop < 0 {
		b.hot = max(rareShare, rareCalls/max(p.blocks[0].count, 1))
		b.enterMethod()
	} else {
		b.enterLoop()
	}
	b.region(0, len(p.order))
	g.FindSource = nil
	g.Carries = b.Registry.Values.Carry && b.hasValues()
	g.Analyze()
}

func (b *Builder) reset(g *ssa.Graph, r Request) {
	b.Start(g)
	b.request, b.progress, b.resume, b.entered = r, progress{}, 0, r.Loop < 0
	b.Promises, b.edges, b.results, b.roots = b.Promises[:0], append(b.edges[:0], edge{}), b.results[:0], b.roots[:0]
	clear(b.plans)
	clear(b.finals)
	clear(b.aliases)
	clear(b.stored)
	b.values.reset()
	b.known.reset()
	b.blocks.reset()
	b.numbers.reset()
	b.words.reset()
}

func (b *Builder) newFrame(p *plan, caller *frame) *frame {
	nesting := 0
	if caller != nil {
		nesting = caller.nesting + 1
	}
	if nesting == len(b.frames) {
		b.frames = append(b.frames, new(frame))
	}
	f := b.frames[nesting]
	*f = frame{
		plan: p, caller: caller, nesting: nesting, top: p.locals, start: p.locals,
		slots: b.values.take(p.locals + int(p.body.MaxStack) + 1), pending: b.numbers.take(len(p.blocks)),
	}
	return f
}

func (b *Builder) push(v ssa.Value) {
	f := b.f
	f.slots[f.top] = v
	if f.top++; b.isWide(v) {
		f.slots[f.top] = ssa.None
		f.top++
	}
}

func (b *Builder) isWide(v ssa.Value) bool {
	t := b.At(v).Type
	return t == ssa.Long || t == ssa.Double
}

// pop takes a value of either size. The slots keep it until the next push.
func (b *Builder) pop() ssa.Value {
	f := b.f
	if f.top--; f.slots[f.top] == ssa.None {
		f.top--
	}
	return f.slots[f.top]
}

func (f *frame) origin() ssa.Origin { return ssa.Origin{Method: f.id, BCI: uint16(f.bci)} }

// stateOf describes f, with its slots up to top, and its callers.
func (b *Builder) stateOf(f *frame, top int, mode optimized.Mode, result classfile.Kind) ssa.State {
	if f.outer == 0 && f.caller != nil {
		f.outer = b.stateOf(f.caller, f.caller.top, optimized.Calling, f.method.Result)
	}
	b.scratch = append(append(b.scratch[:0], f.lock), f.slots[:top]...)
	for i := range f.locals {
		if !f.isLive(f.bci, i) {
			b.scratch[1+i] = ssa.None
		}
	}
	return b.NewState(ssa.Frame{Caller: f.outer, Origin: f.origin(), Mode: mode, ResultSlots: uint8(result.Slots())}, b.scratch)
}

// exactState describes the frames before the present instruction.
func (b *Builder) exactState(mode optimized.Mode) ssa.State {
	b.resume = b.stateOf(b.f, b.f.start, mode, classfile.Void)
	return b.resume
}

// state returns a state from which the interpreter comes to the present instruction with no effect.
func (b *Builder) state() ssa.State {
	if b.resume == 0 {
		return b.exactState(optimized.Before)
	}
	return b.resume
}

// check returns a node that may deoptimize for a reason.
func (b *Builder) check(op ssa.Op, reason optimized.Reason) ssa.Node {
	f := b.answering(reason)
	n := ssa.Node{Op: op, Reason: reason, Origin: f.origin(), State: b.state()}
	if f.failedAt(f.bci, optimized.Fault) {
		n.Flags |= ssa.Explicit
	}
	return n
}

// answering returns the frame whose instruction a failure is held against. All handles share a few
// calls of intrinsics, so there it is the one that uses the handle.
func (b *Builder) answering(reason optimized.Reason) *frame {
	f := b.f
	for reason == optimized.Intrinsic && f.caller != nil && isGlue(f.method) {
		f = f.caller
	}
	return f
}

func (b *Builder) failed(reason optimized.Reason) bool {
	f := b.answering(reason)
	return f.failedAt(f.bci, reason)
}

// guard deoptimizes unless t holds. If it never does, the path ends with the instruction.
func (b *Builder) guard(t ssa.Test, reason optimized.Reason) {
	holds, known := b.Outcome(t)
	if b.isDead() {
		return
	} else if known && !holds {
		b.deoptimize(reason)
	} else if !known {
		b.Require(t, b.check(ssa.Guard, reason))
	}
}

// deoptimize ends the path.
func (b *Builder) deoptimize(reason optimized.Reason) {
	b.End(b.check(ssa.Deoptimize, reason))
	b.Block = b.limbo
}

// isDead reports whether the path has ended.
func (b *Builder) isDead() bool { return b.Block == b.limbo }

// unlinked leaves an instruction to the interpreter, and expects that it will link it.
func (b *Builder) unlinked() {
	if b.failed(optimized.Unlinked) {
		b.deoptimize(optimized.Check)
	} else {
		b.deoptimize(optimized.Unlinked)
	}
}

// effect emits a node that cannot be done again.
func (b *Builder) effect(n ssa.Node, args ...ssa.Value) ssa.Value {
	if op := b.At(args[0]).Op; n.Op == ssa.Store && (op == ssa.New || op == ssa.NewArray) && args[0] > b.checkpoint {
		n.Flags |= ssa.Private
	}
	b.dirty, b.resume = b.dirty || n.IsEffect(), 0
	return b.Emit(n, args...)
}

func (b *Builder) markCheckpoint(mode optimized.Mode) {
	b.progress = progress{checkpoint: b.Emit(ssa.Node{Op: ssa.Checkpoint, State: b.exactState(mode)})}
}

// moveTo makes the frame stand before the instruction at bci.
func (b *Builder) moveTo(bci int) { b.f.bci, b.f.start = bci, b.f.top }

// rely reports whether a promise holds, and if so makes the code depend on it.
func (b *Builder) rely(p *class.Promise) bool {
	if !p.Holds() {
		return false
	}
	for _, known := range b.Promises {
		if known == p {
			return true
		}
	}
	b.Promises = append(b.Promises, p)
	return true
}

func (b *Builder) hasValues() bool { return !b.rely(&b.Registry.NoValues) }

// classNamed returns the class that a descriptor means to c, if it is loaded and the verifier
// enforces it, which it does not do for interfaces.
func (b *Builder) classNamed(c *class.Class, descriptor string) *class.Class {
	if descriptor[0] == '[' {
		component := b.Registry.Primitive(classfile.KindOf(descriptor[1:]))
		if component == nil {
			if component = b.classNamed(c, descriptor[1:]); component == nil {
				component = b.Registry.Object
			}
		}
		return b.arrayOf(component)
	}
	if t := c.Loader.LoadedType(descriptor); t != nil && !t.IsInterface() {
		return t
	}
	return nil
}

// arrayOf returns the array class of a component, if it exists.
func (b *Builder) arrayOf(component *class.Class) *class.Class {
	if component.Record == nil || component.Record.Array == 0 {
		return nil
	}
	return b.Registry.ClassAt(component.Record.Array)
}

// declared returns n as giving a value that c describes with a descriptor.
func (b *Builder) declared(n ssa.Node, c *class.Class, descriptor string) ssa.Node {
	if n.Kind = classfile.KindOf(descriptor); n.Kind == classfile.Reference {
		return b.Typed(n, b.classNamed(c, descriptor))
	}
	n.Type = ssa.TypeOf(n.Kind)
	return n
}
