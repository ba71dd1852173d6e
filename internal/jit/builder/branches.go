package builder

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// condition takes the operands of a branch, and asks whether it is taken.
func (b *Builder) condition(op bytecode.Op) (t ssa.Test) {
	switch y := b.pop(); {
	case op >= bytecode.Ifnull:
		t = b.IsZero(y)
		op -= bytecode.Ifnull - bytecode.Ifeq
	case op >= bytecode.IfAcmpeq:
		t = b.same(b.pop(), y)
	case op >= bytecode.IfIcmpeq:
		t = b.compare((op-bytecode.IfIcmpeq)/2, b.pop(), y)
	default:
		t = b.compare((op-bytecode.Ifeq)/2, y, b.Int(0))
	}
	if (op-bytecode.Ifeq)%2 == 1 {
		return t.Not()
	}
	return t
}

// compare asks for equal, less or greater.
func (b *Builder) compare(which bytecode.Op, x, y ssa.Value) ssa.Test {
	switch which {
	case 0:
		return b.Ask(ssa.Eq, x, y)
	case 1:
		return b.Ask(ssa.Less, x, y)
	}
	return b.Ask(ssa.Less, y, x)
}

func (b *Builder) same(x, y ssa.Value) ssa.Test {
	if b.MayBeValue(x) && b.MayBeValue(y) && b.hasValues() {
		return b.Ask(ssa.Same, x, y)
	}
	return b.Ask(ssa.Eq, x, y)
}

// mayPrune reports whether a way that has never been taken can be left out, if the others have been.
func (b *Builder) mayPrune(others float32) bool {
	return others >= float32(b.request.Evidence) && !b.failed(optimized.Branch)
}

// share returns the probability of something that has happened part of the time.
func share(part, whole float32) float32 {
	const doubt = 0.5
	return (part + doubt) / (whole + 2*doubt)
}

func (b *Builder) branch(t ssa.Test) {
	f := b.f
	target, next := f.bci+bytecode.S16(f.code, f.bci+1), f.bci+bytecode.Length(f.code, f.bci)
	taken, notTaken := f.branchCounts(f.bci)
	holds, known := b.Outcome(t)
	switch {
	case known:
	case taken == 0 && b.mayPrune(notTaken):
		b.prune(t.Not(), target)
		holds = false
	case notTaken == 0 && b.mayPrune(taken):
		b.prune(t, next)
		holds = true
	default:
		other, top := b.split(t, share(taken, taken+notTaken)), f.top
		b.jump(target)
		b.follow(other)
		f.top, holds = top, false
	}
	if holds {
		b.jump(target)
	} else {
		b.jump(next)
	}
}

// prune deoptimizes to the instruction at bci unless t holds. That needs neither the operands of
// the branch nor what only the usual way reads.
func (b *Builder) prune(t ssa.Test, bci int) {
	f, resume := b.f, b.resume
	from := f.bci
	f.bci = bci
	b.resume = b.stateOf(f, f.top, optimized.Before, classfile.Void)
	f.bci = from
	n := b.check(ssa.Guard, optimized.Branch)
	n.Flags |= ssa.Ordered // its state is good only if it fails
	b.Require(t, n)
	b.resume = resume
}

// arm is one key of a switch.
type arm struct {
	key, target int
	count       float32
}

func (b *Builder) switchOn(op bytecode.Op) {
	f, key := b.f, b.pop()
	at := bytecode.SwitchOperands(f.bci)
	otherwise := arm{target: f.bci + bytecode.S32(f.code, at)}
	var arms []arm
	for i, end := at+12, f.bci+bytecode.Length(f.code, f.bci); i < end; i += 4 {
		a := arm{key: bytecode.S32(f.code, at+4) + len(arms), target: f.bci + bytecode.S32(f.code, i)}
		if op == bytecode.Lookupswitch {
			a.key, i = bytecode.S32(f.code, i-4), i+4
		}
		arms = append(arms, a)
	}
	arms = slices.DeleteFunc(arms, func(a arm) bool { return a.target == otherwise.target })
	if constant, ok := b.Constant(key); ok {
		if i := slices.IndexFunc(arms, func(a arm) bool { return a.key == int(constant) }); i >= 0 {
			otherwise = arms[i]
		}
		b.jump(otherwise.target)
		return
	}
	sharers, total := map[int]float32{}, f.countAt(f.bci)
	for _, a := range arms {
		sharers[a.target]++
	}
	// A target may be reached in other ways too, so its count is only a bound.
	for i := range arms {
		arms[i].count = min(total, f.countAt(arms[i].target)) / sharers[arms[i].target]
	}
	otherwise.count = min(total, f.countAt(otherwise.target))
	b.dispatchOn(key, arms, otherwise, b.mayPrune(total))
}

// takeArm ends the path at an arm of a switch.
func (b *Builder) takeArm(a arm, prune bool) {
	if top := b.f.top; a.count == 0 && prune {
		b.deoptimize(optimized.Branch)
	} else {
		b.jump(a.target)
		b.f.top = top
	}
}

// dispatchOn tests for a key that is most of the time, then uses a table or halves the rest.
func (b *Builder) dispatchOn(key ssa.Value, arms []arm, otherwise arm, prune bool) {
	const fewArms, mostSparse, dominant = 3, 8, 0.6
	total, likeliest, used := otherwise.count, 0, 0
	for i, a := range arms {
		if total += a.count; a.count > arms[likeliest].count {
			likeliest = i
		}
		if a.count > 0 || !prune {
			used++
		}
	}
	switch {
	case len(arms) == 0 || used == 0 && otherwise.count == 0:
		b.takeArm(otherwise, prune)
	case len(arms) <= fewArms || used > 0 && used <= fewArms && otherwise.count == 0 || arms[likeliest].count > dominant*total:
		a := arms[likeliest]
		other := b.split(b.Ask(ssa.Eq, key, b.Int(a.key)), share(a.count, total))
		b.takeArm(a, prune)
		b.follow(other)
		b.dispatchOn(key, slices.Delete(arms, likeliest, likeliest+1), otherwise, prune)
	case arms[len(arms)-1].key-arms[0].key < mostSparse*len(arms):
		b.jumpTable(key, arms, otherwise, total, prune)
	default:
		middle := len(arms) / 2
		other := b.split(b.Ask(ssa.Less, key, b.Int(arms[middle].key)), 0.5)
		b.dispatchOn(key, arms[:middle], otherwise, prune)
		b.follow(other)
		b.dispatchOn(key, arms[middle:], otherwise, prune)
	}
}

func (b *Builder) jumpTable(key ssa.Value, arms []arm, otherwise arm, total float32, prune bool) {
	low := arms[0].key
	table := make([]int32, arms[len(arms)-1].key-low+1)
	index := b.With(ssa.Sub, key, int64(low))
	other := b.split(b.Ask(ssa.Below, index, b.Int(len(table))), 1-share(otherwise.count, total)/2)
	targets := []arm{otherwise}
	for _, a := range arms {
		if a.count == 0 && prune {
			a.target = -1
		}
		i := slices.IndexFunc(targets, func(t arm) bool { return t.target == a.target })
		if i < 0 {
			i, targets = len(targets), append(targets, arm{target: a.target})
		}
		targets[i].count += a.count
		table[a.key-low] = int32(i)
	}
	b.Tables = append(b.Tables, table)
	b.End(ssa.Node{Op: ssa.Switch, Aux: int64(len(b.Tables) - 1)}, index)
	from := b.here()
	for _, a := range targets {
		b.follow(from)
		b.Block = b.Successor(share(a.count, total+float32(len(targets))/2))
		b.takeArm(a, prune)
	}
	b.follow(other)
	b.takeArm(otherwise, prune)
}
