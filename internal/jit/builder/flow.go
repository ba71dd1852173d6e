package builder

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/nest"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/thread"
)

// path is a block that has yet to be ended, and what is known at its end.
type path struct {
	block  *ssa.Block
	memory []ssa.Known
	progress
}

// edge is a path that waits to be merged with others.
type edge struct {
	path
	slots []ssa.Value
	next  int32
}

// result is a path on which an instruction that has several is done.
type result struct {
	path
	value ssa.Value
	way   way
}

func (b *Builder) here() path {
	if last := b.edges[len(b.edges)-1].memory; slices.Equal(last, b.Memory) {
		return path{b.Block, last, b.progress}
	}
	return path{b.Block, b.known.clone(b.Memory), b.progress}
}

func (b *Builder) follow(p path) {
	b.Block, b.Memory, b.progress, b.resume = p.block, append(b.Memory[:0], p.memory...), p.progress, 0
}

// split goes on where t holds, and returns the other path.
func (b *Builder) split(t ssa.Test, probability float32) path {
	other := b.here()
	b.Block, other.block = b.Branch(t, probability)
	return other
}

// suspend ends the path as an edge to bci, in front of a list of others, and returns the new list.
func (b *Builder) suspend(bci int, list int32) int32 {
	if b.isDead() {
		return list
	}
	f := b.f
	from, start := f.bci, f.start
	if b.moveTo(bci); b.dirty {
		b.markCheckpoint(optimized.Before)
	}
	f.bci, f.start = from, start
	b.edges = append(b.edges, edge{b.here(), b.values.clone(f.slots[:f.top]), list})
	b.Block = b.limbo
	return int32(len(b.edges) - 1)
}

// jump ends the path at the start of a block.
func (b *Builder) jump(bci int) {
	if !b.shortcut(bci) {
		list := &b.f.pending[b.f.blockAt[bci]]
		*list = b.suspend(bci, *list)
	}
}

// merge goes on at bci from a list of edges.
func (b *Builder) merge(list int32, bci int) {
	f := b.f
	if list == 0 {
		b.Block = b.limbo
		return
	}
	first := b.edges[list]
	b.follow(first.path)
	f.top = copy(f.slots, first.slots)
	if b.moveTo(bci); first.next == 0 {
		return
	}
	var dom *ssa.Block
	var frequency float32
	for e := list; e != 0; e = b.edges[e].next {
		dom, frequency = ssa.CommonDominator(dom, b.edges[e].block), frequency+b.edges[e].block.Frequency
		b.Intersect(b.edges[e].memory)
	}
	merged := b.NewBlock(dom, frequency)
	for e := list; e != 0; e = b.edges[e].next {
		b.Block = b.edges[e].block
		b.Goto(merged)
	}
	b.Block = merged
	for i := range f.top {
		if i < f.locals && !f.isLive(bci, i) {
			f.slots[i] = ssa.None
			continue
		}
		b.scratch = b.scratch[:0]
		differ := false
		for e := list; e != 0; e = b.edges[e].next {
			b.scratch = append(b.scratch, b.edges[e].slots[i])
			differ = differ || b.edges[e].slots[i] != f.slots[i]
		}
		if differ {
			f.slots[i] = b.NewPhi(merged, b.At(f.slots[i]).Type, b.scratch...)
			b.typePhi(f.slots[i])
		}
	}
	b.markCheckpoint(optimized.Before)
}

func (b *Builder) typePhi(phi ssa.Value) {
	if b.At(phi).Type == ssa.Ref {
		b.TypePhi(phi)
	}
}

func (b *Builder) take(i int32) {
	list := b.f.pending[i]
	b.f.pending[i] = 0
	b.merge(list, int(b.f.blocks[i].start))
}

// region reads the blocks between two positions.
func (b *Builder) region(from, to int) {
	for f := b.f; from < to; {
		i := f.order[from]
		if end := int(f.blocks[i].loopEnd); end != 0 {
			b.loop(i)
			from = end
		} else {
			b.take(i)
			b.block(i)
			from++
		}
	}
}

func (b *Builder) block(i int32) {
	f := b.f
	if b.isDead() {
		return
	}
	b.entered = true
	end := int(f.blocks[i].end)
	for bci := int(f.blocks[i].start); bci < end && !b.isDead(); bci += bytecode.Length(f.code, bci) {
		if b.moveTo(bci); len(f.body.Handlers) > 0 && (bci == int(f.blocks[i].start) || f.isHandlerBoundary(bci)) {
			b.changeHandlers()
		}
		b.instruction()
	}
	if !b.isDead() {
		b.jump(end)
	}
}

// changeHandlers keeps earlier states from being used, because running out of memory is thrown from a state.
func (b *Builder) changeHandlers() { b.dirty, b.resume = true, 0 }

// loop reads a loop. If a running frame enters the code inside it, the rest of that turn comes first.
func (b *Builder) loop(i int32) {
	f := b.f
	head := &f.blocks[i]
	if !b.entered && f.pending[i] == 0 {
		b.region(int(head.position)+1, int(head.loopEnd))
	}
	if b.take(i); b.shouldPeel(head) {
		b.block(i)
		b.region(int(head.position)+1, int(head.loopEnd))
		b.take(i)
	}
	if b.isDead() {
		return
	}
	b.markCheckpoint(optimized.Before)
	header := b.NewBlock(b.Block, b.Block.Frequency*head.trips())
	header.Origin, header.Cautious = b.f.origin(), b.failed(optimized.Predicate)
	b.Goto(header)
	b.Block = header
	b.ForgetForLoop(f.method.IsInitializer)
	assigned, phis := b.assignedIn(f.plan, head), b.values.take(f.top)
	for slot, v := range f.slots[:f.top] {
		if v != ssa.None && (slot >= f.locals || assigned[slot] != 0 && f.isLive(f.bci, slot)) {
			phis[slot] = b.NewPhi(header, b.At(v).Type, v, v)
			b.Args(phis[slot])[1], f.slots[slot] = phis[slot], phis[slot]
			b.At(v).Flags |= ssa.Escaped
		}
	}
	b.markCheckpoint(optimized.Before)
	b.Emit(b.check(ssa.Poll, optimized.Check))
	b.block(i)
	b.region(int(head.position)+1, int(head.loopEnd))

	if b.take(i); !b.isDead() {
		b.Goto(header)
	}
	for slot, phi := range phis {
		if phi == ssa.None {
			continue
		}
		if b.isDead() {
			b.SetArgs(phi, b.Arg(phi, 0))
		} else {
			b.Args(phi)[1] = f.slots[slot]
		}
		b.typePhi(phi)
	}
	b.Block = b.limbo
}

// shouldPeel reports whether the first turn of a loop is worth a copy of its own: the loop is short, lies in a hot one,
// and mostly ends in that turn, as a search in a hash table does. The usual path is then straight.
func (b *Builder) shouldPeel(head *block) bool {
	const fewTrips, mostBytes = 1.5, 150
	if !b.entered || b.isDead() || head.trips() >= fewTrips || !b.isInHotLoop() || b.Len() > b.request.Budget {
		return false
	}
	size := int32(0)
	for _, i := range b.f.order[head.position:head.loopEnd] {
		size += b.f.blocks[i].end - b.f.blocks[i].start
	}
	return size <= mostBytes
}

// finish ends one of several paths through an instruction. The value may be None.
func (b *Builder) finish(value ssa.Value) {
	if !b.isDead() {
		b.results = append(b.results, result{path: b.here(), value: value})
	}
	b.Block = b.limbo
}

func (b *Builder) resumeWith(r result) {
	if b.follow(r.path); r.value != ssa.None {
		b.push(r.value)
	}
}

// join merges the paths that have finished since there were some results, and pushes their value.
func (b *Builder) join(mark int, shortcuts bool) {
	f := b.f
	var room [4]result
	results, top := append(room[:0], b.results[mark:]...), f.top
	b.results, b.Block = b.results[:mark], b.limbo
	next, list := f.bci+bytecode.Length(f.code, f.bci), int32(0)
	// The profile of a lambda form is that of all its handles.
	if shortcuts = shortcuts && len(results) > 1; shortcuts && !f.method.Has(class.HintLambdaForm) {
		b.weigh(results, next)
	}
	for _, r := range results {
		f.top = top
		if b.resumeWith(r); len(results) == 1 {
			return
		}
		if !shortcuts || !b.shortcut(next) {
			list = b.suspend(next, list)
		}
	}
	b.merge(list, next)
}

func (b *Builder) parameter(n ssa.Node, slot int) ssa.Value {
	n.Op, n.Aux = ssa.Param, int64(thread.Frame{Method: b.f.method}.Slot(slot))
	return b.Emit(n)
}

func (b *Builder) receiverParameter() ssa.Value {
	c := b.f.method.Class
	if c.IsInterface() {
		c = nil
	}
	return b.parameter(b.Typed(ssa.Node{Flags: ssa.NonNull}, c), 0)
}

func (b *Builder) enterMethod() {
	f, slot := b.f, 0
	if !f.method.IsStatic() {
		f.slots[0], slot = b.receiverParameter(), 1
	}
	for descriptor := range classfile.Parameters(f.method.Descriptor) {
		n := b.declared(ssa.Node{}, f.method.Class, descriptor)
		f.slots[slot] = b.parameter(n, slot)
		slot += n.Kind.Slots()
	}
	if b.request.Convention != nil {
		b.receiveArguments()
	}
	if f.method.IsSynchronized() {
		b.checkpoint = b.Emit(ssa.Node{Op: ssa.Checkpoint, State: b.lockingState()})
	} else {
		b.markCheckpoint(optimized.Before)
	}
	if b.request.Convention != nil { // it cannot decline a call, so this checks the stack
		b.Emit(b.check(ssa.Poll, optimized.Check))
	}
	b.begin()
}

// begin starts a frame that has its arguments.
func (b *Builder) begin() {
	f := b.f
	if !f.method.IsStatic() {
		f.receiver = f.slots[0]
	}
	if f.method.IsSynchronized() {
		object := f.receiver
		b.resume = b.lockingState()
		if f.method.IsStatic() {
			object = b.mirror(f.method.Class)
		}
		b.effect(b.check(ssa.Lock, optimized.Check), object)
		f.lock = object
	}
	b.jump(0)
}

// lockingState keeps the receiver, which the method itself may never read.
func (b *Builder) lockingState() ssa.State {
	s := b.exactState(optimized.Locking)
	if !b.f.method.IsStatic() {
		b.Values(s)[1] = b.f.slots[0]
	}
	return s
}

// enterLoop starts from a frame that stands at the head of a loop.
func (b *Builder) enterLoop() {
	f, bci := b.f, b.request.Loop
	if f.method.Flow().Depth(bci) != 0 {
		panic(ssa.Bailout("the loop has operands under it"))
	} else if f.blocks[f.blockAt[bci]].position == nest.None {
		panic(ssa.Bailout("the loop is in a handler that has not run"))
	}
	b.moveTo(bci)
	for slot := range f.locals {
		if f.isLive(bci, slot) {
			f.slots[slot] = b.parameter(ssa.Node{Type: ssa.TypeOf(f.kindOf(bci, slot))}, slot)
		}
	}
	if f.method.IsSynchronized() {
		f.lock = b.Emit(ssa.Node{Op: ssa.Param, Type: ssa.Ref, Aux: -thread.LockBelow, Flags: ssa.NonNull})
	}
	b.markCheckpoint(optimized.Before)
	for slot, c := range b.request.Locals {
		if v := f.slots[slot]; c != nil && b.At(v).Type == ssa.Ref && !b.failed(optimized.Entry) {
			b.guard(b.AskAbout(ssa.IsExact, b.untaggedLocal(slot), int64(b.ClassID(c)), 0), optimized.Entry)
		}
	}
	f.pending[f.blockAt[bci]] = b.suspend(bci, 0)
}

// leave does a return instruction.
func (b *Builder) leave() {
	f := b.f
	value := ssa.None
	if f.method.Result != classfile.Void {
		value = b.Narrowed(f.method.Result, b.pop())
	}
	if b.dirty && (f.lock != ssa.None || f.caller == nil && f.method.Result == classfile.Reference) {
		b.markCheckpoint(optimized.Before)
	}
	if f.lock != ssa.None {
		if f.caller == nil && f.method.Result == classfile.Reference {
			value = b.pin(value)
		}
		b.effect(b.check(ssa.Unlock, optimized.Check), f.lock)
	}
	switch {
	case f.caller != nil:
		if len(f.body.Handlers) > 0 {
			b.changeHandlers()
		}
		b.finish(value)
	case value == ssa.None:
		b.End(ssa.Node{Op: ssa.Return})
	case b.request.Convention != nil && b.request.Convention.Result != nil:
		b.End(ssa.Node{Op: ssa.Return, Flags: ssa.InRegisters}, b.send(nil, value, b.request.Convention.Result)...)
	default:
		b.End(ssa.Node{Op: ssa.Return}, value)
	}
	b.Block = b.limbo
}

func (b *Builder) pin(v ssa.Value) ssa.Value { return b.Unary(ssa.Pin, ssa.Ref, v) }
