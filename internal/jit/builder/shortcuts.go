package builder

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// Paths that merge forget what each of them knew. So a path does not merge if it is about to return, or
// to come to a branch that it decides, as one that returns null does the caller's test for null.

// way is how a path goes at the next branch.
type way uint8

const (
	undecided way = iota
	fallsThrough
	jumps
)

// shortcut ends the path that has come to bci if it can do so without merging.
func (b *Builder) shortcut(bci int) bool {
	f := b.f
	if blk := &f.blocks[f.blockAt[bci]]; blk.entries < 2 && int(blk.start) == bci && !isReturn(f.op(bci)) {
		return false
	}
	b.lookAhead(bci, func(op bytecode.Op) {
		if isReturn(op) && !f.method.IsSynchronized() {
			b.resume = 0
			b.leave()
		} else if w := b.wayOf(op); w != undecided {
			b.passBranch(w)
		}
	})
	return b.isDead()
}

// lookAhead goes from bci to the branch or the return that ends its block, if little lies between, and
// calls then there. It leaves the frame as it was.
func (b *Builder) lookAhead(bci int, then func(bytecode.Op)) {
	f := b.f
	last := int(f.blocks[f.blockAt[bci]].last)
	if op := f.op(last); b.isDead() || f.startsLoop(bci) || !isConditional(op) && !isReturn(op) || !f.onlyShuffles(bci, last) {
		return
	}
	top, start, from, resume, mark := f.top, f.start, f.bci, b.resume, len(b.saved)
	b.saved = append(b.saved, f.slots...)
	defer func() {
		copy(f.slots, b.saved[mark:])
		f.top, f.start, f.bci, b.resume, b.saved = top, start, from, resume, b.saved[:mark]
	}()
	for ; bci < last; bci += bytecode.Length(f.code, bci) {
		if b.moveTo(bci); f.op(bci) != bytecode.Checkcast {
			b.instruction()
		} else if !b.passesCast(f.slots[f.top-1]) {
			return
		}
	}
	b.moveTo(last)
	then(f.op(last))
}

// wayOf takes the operands of the present instruction if it is a branch.
func (b *Builder) wayOf(op bytecode.Op) way {
	if !isConditional(op) {
		return undecided
	}
	switch holds, known := b.Outcome(b.condition(op)); {
	case !known:
		return undecided
	case holds:
		return jumps
	}
	return fallsThrough
}

// onlyShuffles reports whether there is no more between two instructions than a few moves of values, and casts.
func (p *plan) onlyShuffles(from, to int) bool {
	const mostBytes = 12
	for ; from < to && to-from <= mostBytes; from += bytecode.Length(p.code, from) {
		op, local := bytecode.LocalOperand(p.code, from)
		if local < 0 && op > bytecode.Sipush && op != bytecode.Dup && op != bytecode.Checkcast || op == bytecode.Iinc {
			return false
		}
	}
	return from == to
}

func (b *Builder) passesCast(v ssa.Value) bool {
	t, c := b.f.method.Class.ResolvedClass(b.poolIndex()), b.ClassAt(b.Facts(v).Class)
	return b.IsConst(v, 0) || t != nil && c != nil && c.IsSubtypeOf(t)
}

// counts returns how often the branch at bci has gone one way, and how often the other.
func (p *plan) counts(bci int, w way) (this, other float32) {
	if this, other = p.branchCounts(bci); w == fallsThrough {
		return other, this
	}
	return this, other
}

// passBranch ends the path at the present branch, whose operands are off the stack.
func (b *Builder) passBranch(w way) {
	f := b.f
	switch this, other := f.counts(f.bci, w); {
	case this == 0 && b.mayPrune(other):
		b.deoptimize(optimized.Branch)
	case w == jumps:
		b.jump(f.bci + bytecode.S16(f.code, f.bci+1))
	default:
		b.jump(f.bci + bytecode.Length(f.code, f.bci))
	}
}

// weigh corrects the frequencies of the results of a call, which come from the profile of the callee and so
// from all its callers, by what the branch after this call has seen.
func (b *Builder) weigh(results []result, next int) {
	f := b.f
	var masses [jumps + 1]float32
	for i := range results {
		r, top := &results[i], f.top
		b.resumeWith(*r)
		b.lookAhead(next, func(op bytecode.Op) { r.way = b.wayOf(op) })
		f.top = top
		masses[r.way] += r.block.Frequency
	}
	total := masses[undecided] + masses[fallsThrough] + masses[jumps]
	for _, w := range [...]way{fallsThrough, jumps} {
		if masses[w] == 0 || masses[w] >= total {
			continue
		}
		this, other := f.counts(int(f.blocks[f.blockAt[next]].last), w)
		most := total * share(this, this+other)
		if this+other == 0 || masses[w] <= most {
			continue
		}
		for _, r := range results {
			if r.way == w {
				r.block.Frequency *= most / masses[w]
			} else {
				r.block.Frequency *= (total - most) / (total - masses[w])
			}
		}
		return
	}
}
