package regalloc

import (
	"slices"

	"github.com/tare-vm/tare/internal/jit/ssa"
)

// enter decides where the values are at the start of a block: mostly where its likeliest predecessor leaves them.
func (a *Allocator) enter(b *ssa.Block) {
	for r := range a.held {
		a.release(Register(r))
	}
	if clear(a.saved); len(b.Preds) == 0 {
		return
	}
	primary := 0
	for i, pred := range b.Preds {
		if pred.Index < b.Index && pred.Frequency > b.Preds[primary].Frequency {
			primary = i
		}
	}
	info, from := &a.blocks[b.Index], &a.blocks[b.Preds[primary].Index]
	for i := range a.saved {
		a.saved[i] = from.savedOut[i] & info.live[i]
	}
	for r, n := range from.out {
		if n <= 0 || !info.live.has(n) {
			continue
		}
		a.assign(n, Register(r))
		for _, pred := range b.Preds {
			if pred.Index < b.Index && !a.blocks[pred.Index].savedOut.has(n) {
				a.saved.remove(n)
			}
		}
	}
	if a.avoid = 0; b.Loop != nil {
		if b.IsLoop() {
			a.surveyLoop(b)
		}
		a.avoid = a.blocks[b.Loop.Index].changes
	}
	if b.IsLoop() {
		a.enterLoop(b, from)
	} else {
		a.placePhis(b, primary, from)
	}
}

// leaveOut starts a block with a value in its slot. The edges see to it that it is there.
func (a *Allocator) leaveOut(n int32) {
	if v := &a.values[n]; v.at != Memory {
		a.release(v.at)
	}
	a.saved.add(n)
	a.values[n].needsSlot = true
}

func (a *Allocator) placePhis(b *ssa.Block, primary int, from *block) {
	for _, phi := range b.Phis {
		n := a.number[phi]
		if arg := a.number[a.g.Arg(phi, primary)]; arg != 0 && a.live.has(n) {
			if r := find(&from.out, arg); a.isFree(r, a.values[n].float) {
				a.assign(n, r)
			}
		}
	}
	for _, phi := range b.Phis {
		n := a.number[phi]
		v := &a.values[n]
		if v.at == Memory && a.live.has(n) {
			a.placeAtEntry(n, a.distance(v, a.position, b.Loop))
		}
	}
}

// placeAtEntry gives a value a register if one is free, or if another value can wait longer than some distance.
func (a *Allocator) placeAtEntry(n, distance int32) {
	v := &a.values[n]
	r := v.preference
	if !a.isFree(r, v.float) || a.avoid.Has(r) {
		r = a.free(v.float, a.avoid)
	}
	if r == Memory {
		var farthest int32
		if r, farthest = a.victim(v.float); farthest <= distance+distance/2 {
			a.leaveOut(n)
			return
		}
		a.leaveOut(a.held[r])
	}
	a.assign(n, r)
}

// surveyLoop sums up, in the head of a loop, what its usual paths ask of the registers.
func (a *Allocator) surveyLoop(head *ssa.Block) {
	const usualShare = 0.2
	all := &a.blocks[head.Index]
	for _, b := range a.g.Body(head)[1:] {
		if info := &a.blocks[b.Index]; b.Frequency >= usualShare*head.Frequency {
			all.pressure = [2]int32{max(all.pressure[0], info.pressure[0]), max(all.pressure[1], info.pressure[1])}
			if all.changes |= info.changes; all.firstCall == 0 {
				all.firstCall = info.firstCall
			}
		}
	}
}

// enterLoop fills the registers with what the loop uses first, as far as it has room for that all the way round.
func (a *Allocator) enterLoop(head *ssa.Block, from *block) {
	info := &a.blocks[head.Index]
	excess := info.pressure
	for _, r := range a.machine.Order {
		excess[r/FirstFloat]--
	}
	info.crowded = [2]bool{excess[0] > 0, excess[1] > 0}
	order := a.work[:0]
	for n := range a.live.each {
		v := &a.values[n]
		v.stated, order = -a.distance(v, a.position, head), append(order, n) // no position is negative
	}
	rank := func(n int32) int32 {
		v := &a.values[n]
		if v.start == info.start && -v.stated < far { // what changes would be stored as well as loaded
			return 0
		}
		return -v.stated
	}
	slices.SortFunc(order, func(x, y int32) int { return int(rank(y)) - int(rank(x)) })
	a.work = order
	kept := order[:0]
	for _, n := range order {
		v := &a.values[n]
		switch distance := -v.stated; {
		case info.firstCall != 0 && a.position+distance > info.firstCall, excess[v.class()] > 0 && rank(n) > 0, distance >= far && v.at == Memory && v.start != info.start:
			excess[v.class()]--
			a.leaveOut(n)
		default:
			if v.at != Memory && a.avoid.Has(v.at) {
				a.release(v.at)
			}
			kept = append(kept, n)
		}
	}
	for _, phi := range head.Phis {
		if v := &a.values[a.number[phi]]; a.number[a.g.Arg(phi, 0)] != 0 {
			v.preference = find(&from.out, a.number[a.g.Arg(phi, 0)])
		}
	}
	for _, n := range slices.Backward(kept) {
		if v := &a.values[n]; v.at == Memory {
			a.placeAtEntry(n, never)
		}
	}
	for _, n := range kept {
		a.values[n].preference = a.values[n].at
	}
}

// reconcile finds the moves from the end of b to the start of its successor.
func (a *Allocator) reconcile(b *ssa.Block) {
	from, to := &a.blocks[b.Index], &a.blocks[b.Succs[0].Index]
	from.moves[0] = int32(len(a.moves))
	transfer := func(source ssa.Value, n int32) {
		v, at := &a.values[n], Memory
		if a.number[source] != 0 {
			at = find(&from.out, a.number[source])
		}
		if r := find(&to.in, n); r != Memory && r != at {
			a.moves = append(a.moves, Transfer{source, v.Value, at, r})
		}
		if to.savedIn.has(n) && (source != v.Value || !from.savedOut.has(n)) {
			if a.moves, v.needsSlot = append(a.moves, Transfer{source, v.Value, at, Memory}), true; source == v.Value && to.live.has(n) {
				v.stores += b.Frequency
			}
		}
	}
	for n := range to.live.each {
		transfer(a.values[n].Value, n)
	}
	a.eachPhiArg(b, func(phi, arg ssa.Value) {
		v := &a.values[a.number[phi]]
		v.start, v.end = min(v.start, from.end), max(v.end, from.end)
		transfer(arg, a.number[phi])
	})
	from.moves[1] = int32(len(a.moves))
}
