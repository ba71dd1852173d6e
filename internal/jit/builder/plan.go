package builder

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/nest"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// plan is what the builder works out once for a method, however often it is inlined.
type plan struct {
	History
	method *class.Method
	id     ssa.MethodID
	body   *class.Body
	code   []byte
	locals int
	sites  compiled.Sites
	blocks []block
	// blockAt holds, for each byte of code, the block that it is in.
	blockAt []int32
	// order lists the blocks that can be reached, with each loop in one run.
	order []int32
	// live holds, for each instruction, the set of locals that may yet be read, in some words.
	live  []uint64
	words int
	// fault is why the method cannot be optimized, if it cannot.
	fault ssa.Bailout
}

// block is a run of instructions with no branch but the last.
type block struct {
	start, last, end int32
	position         int32
	loopEnd          int32 // the position after the loop that it heads, or 0
	entries          int32 // the edges that lead to it
	// count is how often it has run, returns how often by way of a backward edge, and arrivals by another.
	count, returns, arrivals float32
}

const maxSlots, maxBytecodes = 1000, 16000

func isConditional(op bytecode.Op) bool {
	return op >= bytecode.Ifeq && op <= bytecode.IfAcmpne || op == bytecode.Ifnull || op == bytecode.Ifnonnull
}

func isInvoke(op bytecode.Op) bool {
	return op >= bytecode.Invokevirtual && op <= bytecode.Invokedynamic
}

func isReturn(op bytecode.Op) bool { return op >= bytecode.Ireturn && op <= bytecode.Return }

func (b *Builder) planOf(m *class.Method) *plan {
	if p := b.plans[m]; p != nil {
		return p
	}
	body := m.Body()
	p := &plan{History: b.runtime.History(m), method: m, id: b.MethodID(m), body: body, code: body.Bytes, locals: int(body.MaxLocals)}
	b.plans[m] = p
	if p.locals+int(body.MaxStack) > maxSlots || len(p.code) > maxBytecodes {
		p.fault = ssa.ErrTooLarge
		return p
	}
	pcs := b.findBlocks(p)
	if p.Profile != nil {
		p.sites.Find(p.code)
		p.countBlocks()
	}
	b.orderBlocks(p)
	b.findLiveness(p, pcs)
	return p
}

func (p *plan) op(bci int) bytecode.Op { return bytecode.Op(p.code[bci]) }

func (p *plan) failedAt(bci int, reason optimized.Reason) bool {
	return slices.Contains(p.Failures, Failure{uint16(bci), reason})
}

// mixesArrays reports whether an array has had an unexpected class anywhere in the method. The
// profile does not show it if arrays that are flat and arrays that are not come to one instruction.
func (p *plan) mixesArrays() bool {
	return slices.ContainsFunc(p.Failures, func(f Failure) bool { return f.Reason == optimized.Class && p.op(int(f.BCI)) == bytecode.Aaload })
}

// findBlocks returns where each instruction starts.
func (b *Builder) findBlocks(p *plan) (pcs []int32) {
	starts := b.numbers.take(len(p.code) + 1)
	pcs, starts[0] = b.numbers.take(len(p.code))[:0], 1
	for pc := 0; pc < len(p.code); pc += bytecode.Length(p.code, pc) {
		pcs = append(pcs, int32(pc))
		bytecode.EachTarget(p.code, pc, func(target int) { starts[target] = 1 })
		if op := p.op(pc); isConditional(op) || !op.Continues() {
			starts[pc+bytecode.Length(p.code, pc)] = 1
		}
	}
	for _, h := range p.body.Handlers {
		starts[h.Target] = 1
	}
	count := int32(0)
	for pc := range p.code {
		count += starts[pc]
		starts[pc] = count - 1
	}
	p.blockAt, p.blocks = starts[:len(p.code)], b.blocks.take(int(count))
	for i, pc := range pcs {
		blk := &p.blocks[p.blockAt[pc]]
		if blk.end == 0 {
			blk.start = pc
		}
		if blk.last, blk.end = pc, int32(len(p.code)); i+1 < len(pcs) {
			blk.end = pcs[i+1]
		}
	}
	return pcs
}

// number reads a counter, which may have overflowed.
func number(c *compiled.Counter) float32 { return float32(uint32(c.Count())) }

func (p *plan) branchCounts(bci int) (taken, notTaken float32) {
	if p.Profile == nil {
		return 0, 0
	}
	yes, no := p.Profile.Branch(&p.sites, bci)
	return number(yes), number(no)
}

// countBlocks prefers the counters of branches, because those of entries and loops are wound back.
func (p *plan) countBlocks() {
	flow := p.method.Flow()
	for i := range p.blocks {
		blk := &p.blocks[i]
		switch k := flow.BlockAt(int(blk.start)); {
		case i == 0 && !flow.Blocks()[0].Loop:
			blk.count = number(&p.Profile.Calls)
		case flow.Blocks()[k].Start == blk.start:
			blk.count = number(p.Profile.Block(k))
		case isConditional(p.op(int(p.blocks[i-1].last))):
			_, blk.count = p.branchCounts(int(p.blocks[i-1].last))
		}
		if isConditional(p.op(int(blk.last))) {
			taken, notTaken := p.branchCounts(int(blk.last))
			blk.count = max(blk.count, taken+notTaken)
		}
	}
}

func (p *plan) startsLoop(bci int) bool {
	blk := &p.blocks[p.blockAt[bci]]
	return blk.loopEnd != 0 && int(blk.start) == bci
}

func (p *plan) countAt(bci int) float32 { return p.blocks[p.blockAt[bci]].count }

// isUsed reports whether a handler has ever run.
func (p *plan) isUsed(h classfile.Handler) bool {
	return p.countAt(int(h.Target)) > 0 || p.failedAt(int(h.Target), optimized.Handler)
}

func covers(h classfile.Handler, bci int) bool { return bci >= int(h.Start) && bci < int(h.End) }

func (p *plan) isHandlerBoundary(bci int) bool {
	return slices.ContainsFunc(p.body.Handlers, func(h classfile.Handler) bool { return int(h.Start) == bci || int(h.End) == bci })
}

// eachSuccessor visits the edges from a block with their counts.
func (p *plan) eachSuccessor(blk *block, visit func(to int32, count float32)) {
	last := int(blk.last)
	taken, notTaken := blk.count, blk.count
	if isConditional(p.op(last)) {
		taken, notTaken = p.branchCounts(last)
	}
	if p.op(last).Continues() && int(blk.end) < len(p.code) {
		visit(p.blockAt[blk.end], notTaken)
	}
	bytecode.EachTarget(p.code, last, func(target int) { visit(p.blockAt[target], taken) })
}

func (b *Builder) orderBlocks(p *plan) {
	f := &b.finder
	f.Reset(len(p.blocks))
	for i := range p.blocks {
		p.eachSuccessor(&p.blocks[i], func(to int32, _ float32) { f.Edge(i, int(to)) })
	}
	for _, h := range p.body.Handlers {
		for pc := int(h.Start); pc < int(h.End); pc += bytecode.Length(p.code, pc) {
			if op := p.op(pc); (isInvoke(op) || op == bytecode.Athrow || p.failedAt(pc, optimized.Frequent)) && p.isUsed(h) {
				f.Edge(int(p.blockAt[pc]), int(p.blockAt[h.Target]))
			}
		}
	}
	if !f.Find() {
		p.fault = "a loop has several entries"
		return
	}
	p.order = b.numbers.clone(f.Order)
	for i := range p.blocks {
		p.blocks[i].position, p.blocks[i].loopEnd = f.Nodes[i].Position, f.Nodes[i].End
	}
	for _, i := range p.order {
		p.eachSuccessor(&p.blocks[i], func(to int32, count float32) {
			next := &p.blocks[to]
			if next.entries++; next.position != nest.None && next.position <= p.blocks[i].position {
				next.returns += count
			} else {
				next.arrivals += count
			}
		})
	}
}

// trips returns how often the head of a loop runs for each entry to it.
func (blk *block) trips() float32 {
	const unknown = 4
	if blk.count == 0 {
		return unknown
	}
	// The counters run on while they are read, which swamps the difference in a long loop.
	const long = 20
	entries := blk.count - blk.returns
	if blk.position > 0 && blk.arrivals*long < blk.returns {
		entries = blk.arrivals
	}
	return max(1, max(blk.count, blk.returns)/max(1, entries))
}

// usedSize returns the bytes of the blocks that have run.
func (p *plan) usedSize() (size int) {
	for i := range p.blocks {
		if blk := &p.blocks[i]; blk.count > 0 {
			size += int(blk.end - blk.start)
		}
	}
	return size
}

func (p *plan) liveAt(bci int) []uint64 { return p.live[bci*p.words:][:p.words] }

func (p *plan) isLive(bci, local int) bool { return p.live[bci*p.words+local/64]>>(local%64)&1 != 0 }

func isStore(plain bytecode.Op) bool { return plain >= bytecode.Istore && plain <= bytecode.Astore }

func (b *Builder) findLiveness(p *plan, pcs []int32) {
	p.words = p.locals/64 + 1
	p.live = b.words.take(p.words * (len(p.code) + 1))
	set := b.words.take(p.words)
	include := func(bci int) {
		for i, word := range p.liveAt(bci) {
			set[i] |= word
		}
	}
	// Whoever closes a shared scope searches the frames of this class for it.
	keepsArguments := p.method.Class.Name == "jdk/internal/misc/ScopedMemoryAccess"
	for again := true; again; {
		again = false
		for _, at := range slices.Backward(pcs) {
			pc := int(at)
			if clear(set); p.op(pc).Continues() {
				include(pc + bytecode.Length(p.code, pc))
			}
			bytecode.EachTarget(p.code, pc, include)
			if plain, local := bytecode.LocalOperand(p.code, pc); isStore(plain) {
				set[local/64] &^= 1 << (local % 64)
			} else if local >= 0 {
				set[local/64] |= 1 << (local % 64)
			} else if keepsArguments && !p.method.IsStatic() {
				set[0] |= 1 << 1
			}
			for _, h := range p.body.Handlers {
				if covers(h, pc) {
					include(int(h.Target))
				}
			}
			again = again || !slices.Equal(set, p.liveAt(pc))
			copy(p.liveAt(pc), set)
		}
	}
}

// assignedIn reports, for each local, whether a loop writes it.
func (b *Builder) assignedIn(p *plan, head *block) []int32 {
	assigned := b.numbers.take(p.locals)
	for _, i := range p.order[head.position:head.loopEnd] {
		for pc := int(p.blocks[i].start); pc < int(p.blocks[i].end); pc += bytecode.Length(p.code, pc) {
			if plain, local := bytecode.LocalOperand(p.code, pc); isStore(plain) || plain == bytecode.Iinc {
				assigned[local] = 1
			}
		}
	}
	return assigned
}

// kindOf returns what a live local holds at bci, by following it to a use.
func (p *plan) kindOf(bci, local int) classfile.Kind {
	seen, pending := make([]bool, len(p.code)+1), []int{bci}
	follow := func(pc int) {
		if !seen[pc] && p.isLive(pc, local) {
			seen[pc], pending = true, append(pending, pc)
		}
	}
	for len(pending) > 0 {
		pc := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		plain, used := bytecode.LocalOperand(p.code, pc)
		switch {
		case used == local && plain == bytecode.Iinc:
			return classfile.Int
		case used == local && !isStore(plain):
			return typeAt(plain - bytecode.Iload)
		case used != local:
			if bytecode.EachTarget(p.code, pc, follow); p.op(pc).Continues() {
				follow(pc + bytecode.Length(p.code, pc))
			}
		}
		for _, h := range p.body.Handlers {
			if covers(h, pc) {
				follow(int(h.Target))
			}
		}
	}
	panic(ssa.Bailout("a live local is never read"))
}

// typeAt returns the type of a load, a store or a return, or of one for arrays, by its place among its kin.
func typeAt(n bytecode.Op) classfile.Kind { return classfile.Kind("IJFDLBCS"[n]) }
