package regalloc

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/tare-vm/tare/internal/jit/ssa"
)

// set holds the numbers of values.
type set []uint64

func (s set) has(i int32) bool { return s[i>>6]>>(i&63)&1 != 0 }
func (s set) add(i int32)      { s[i>>6] |= 1 << (i & 63) }
func (s set) remove(i int32)   { s[i>>6] &^= 1 << (i & 63) }

func (s set) include(other set) {
	for i, word := range other {
		s[i] |= word
	}
}

func (s set) each(yield func(int32) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(int32(i<<6 + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// coldShare is how often a block must run, beside the head of its loop, for its needs to count.
const coldShare = 0.05

func (a *Allocator) numberValues() {
	g := a.g
	a.number, a.values, a.blocks = ssa.Sized(a.number, g.Len()), append(a.values[:0], value{at: Memory, preference: Memory}), ssa.Sized(a.blocks, len(g.Blocks))
	position := int32(0)
	define := func(v ssa.Value) {
		if n := g.At(v); n.Type != ssa.Void {
			a.number[v] = int32(len(a.values))
			a.values = append(a.values, value{Value: v, start: position, end: position, at: Memory, preference: Memory, float: n.Type.IsFloat(), ref: n.Type == ssa.Ref})
		}
	}
	for _, b := range g.Blocks {
		info := &a.blocks[b.Index]
		position++
		info.start = position
		for _, v := range b.Phis {
			define(v)
		}
		for _, v := range b.Nodes {
			position++
			define(v)
		}
		info.end, info.cold = position, b.Frequency < coldShare*cmp.Or(b.Loop, g.Blocks[0]).Frequency
	}
	a.words = len(a.values)/64 + 1
	a.sets = ssa.Sized(a.sets, a.words*(3*len(g.Blocks)+2))
	next := func(i int) set { return a.sets[i*a.words:][:a.words] }
	for i := range a.blocks {
		a.blocks[i].live, a.blocks[i].savedIn, a.blocks[i].savedOut = next(3*i), next(3*i+1), next(3*i+2)
	}
	a.live, a.saved = next(3*len(a.blocks)), next(3*len(a.blocks)+1)
}

// eachPhiArg visits the phis of the successor of b with what b passes to them.
func (a *Allocator) eachPhiArg(b *ssa.Block, visit func(phi, arg ssa.Value)) {
	if len(b.Succs) == 1 && len(b.Succs[0].Phis) > 0 {
		i := slices.Index(b.Succs[0].Preds, b)
		for _, phi := range b.Succs[0].Phis {
			visit(phi, a.g.Arg(phi, i))
		}
	}
}

// liveOut fills live with what is live at the end of b.
func (a *Allocator) liveOut(b *ssa.Block, live set) {
	clear(live)
	for _, s := range b.Succs {
		live.include(a.blocks[s.Index].live)
	}
	a.eachPhiArg(b, func(_, arg ssa.Value) { live.add(a.number[arg]) })
	live.remove(0)
}

// findLiveness needs one backward pass: in SSA form, what is live at the head of a loop is live in all of it.
func (a *Allocator) findLiveness() {
	g := a.g
	for _, b := range slices.Backward(g.Blocks) {
		live := a.blocks[b.Index].live
		a.liveOut(b, a.live)
		copy(live, a.live)
		use := func(v ssa.Value) { live.add(a.number[v]) }
		var last ssa.State
		for _, v := range slices.Backward(b.Nodes) {
			live.remove(a.number[v])
			for _, arg := range g.Args(v) {
				use(arg)
			}
			if s := g.At(v).State; s != last && s != 0 {
				g.EachStateValue(s, use)
				last = s
			}
		}
		for _, phi := range b.Phis {
			live.remove(a.number[phi])
		}
		if live.remove(0); b.IsLoop() {
			for i := b.Index + 1; i < b.End; i++ {
				a.blocks[i].live.include(live)
			}
		}
	}
}

// eachUse visits the values that are wanted in registers, in rising order of position.
func (a *Allocator) eachUse(visit func(v *value, position int32)) {
	for _, b := range a.g.Blocks {
		info := &a.blocks[b.Index]
		if info.cold && b.Loop != nil {
			continue
		}
		for i, v := range b.Nodes {
			for _, arg := range a.g.Args(v) {
				visit(&a.values[a.number[arg]], info.start+1+int32(i))
			}
		}
		a.eachPhiArg(b, func(_, arg ssa.Value) { visit(&a.values[a.number[arg]], info.end) })
	}
}

func (a *Allocator) findUses() {
	a.eachUse(func(v *value, _ int32) { v.endUse++ })
	total := int32(0)
	for i := range a.values {
		v := &a.values[i]
		v.firstUse, v.endUse, total = total, total, total+v.endUse
	}
	a.uses = ssa.Sized(a.uses, int(total))
	a.eachUse(func(v *value, position int32) {
		a.uses[v.endUse] = position
		v.endUse++
	})
	for _, b := range a.g.Blocks {
		a.eachPhiArg(b, func(phi, arg ssa.Value) {
			if v := &a.values[a.number[arg]]; v.phi == 0 || b.Succs[0].Index <= b.Index {
				v.phi = a.number[phi]
			}
		})
		if b.Loop != nil {
			a.measure(b)
		}
	}
}

func (v *value) class() int {
	if v.float {
		return 1
	}
	return 0
}

// measure finds what a block in a loop asks of the registers. What only states use does not count.
func (a *Allocator) measure(b *ssa.Block) {
	info := &a.blocks[b.Index]
	var count [2]int32
	a.liveOut(b, a.live)
	for i := range a.live.each {
		count[a.values[i].class()]++
	}
	info.pressure = count
	for i, v := range slices.Backward(b.Nodes) {
		if n := a.number[v]; a.live.has(n) {
			count[a.values[n].class()]--
		}
		rule := a.machine.Rule(v)
		for j, arg := range a.g.Args(v) {
			if n := a.number[arg]; n != 0 && !a.live.has(n) {
				a.live.add(n)
				count[a.values[n].class()]++
			} else if n == 0 && arg != ssa.None && (rule.Anywhere|rule.Immediate)>>min(j, 7)&1 == 0 {
				info.pressure[0] = max(info.pressure[0], count[0]+1)
			}
		}
		info.changes |= rule.Changes
		info.pressure = [2]int32{max(info.pressure[0], count[0]+int32(bits.OnesCount16(uint16(rule.Changes)))), max(info.pressure[1], count[1])}
		if a.g.At(v).Op == ssa.Call {
			info.firstCall = info.start + 1 + int32(i)
		}
	}
}

// far is the distance of a use that lies outside the present loop, and never that of none.
const far, never = 1 << 20, 1 << 30

// distance returns how far off the next use of v is from a position in a loop, which may be nil.
func (a *Allocator) distance(v *value, position int32, loop *ssa.Block) int32 {
	uses := a.uses[v.firstUse:v.endUse]
	i, _ := slices.BinarySearch(uses, position)
	for penalty := int32(0); ; loop, penalty = loop.Outer, far {
		if loop == nil {
			if i < len(uses) {
				return penalty + uses[i] - position
			}
			return never
		}
		start, end := a.blocks[loop.Index].start, a.blocks[loop.End-1].end
		if i < len(uses) && uses[i] <= end {
			return penalty + uses[i] - position
		}
		if first, _ := slices.BinarySearch(uses, start); first < i && v.start < start {
			return penalty + end - position + uses[first] - start
		}
	}
}

// assignSlots lets values whose lifetimes are apart share a slot.
func (a *Allocator) assignSlots(reserved int) {
	order := a.work[:0]
	for i := range a.values[1:] {
		v := &a.values[i+1]
		if n := a.g.At(v.Value); n.Op == ssa.Param {
			v.slot = int32(n.Aux / 8)
		} else if v.needsSlot {
			v.early = v.stores >= a.g.BlockOf(v.Value).Frequency
			order = append(order, int32(i+1))
		}
	}
	slices.SortFunc(order, func(x, y int32) int { return int(a.values[x].start - a.values[y].start) })
	ends := a.uses[:0]
	for _, i := range order {
		v := &a.values[i]
		slot := slices.IndexFunc(ends, func(end int32) bool { return end < v.start })
		if slot < 0 {
			slot, ends = len(ends), append(ends, 0)
		}
		ends[slot], v.slot = v.end, -int32(reserved+slot+1)
	}
	a.Slots, a.work = reserved+len(ends), order
}
