package regalloc

import (
	"math"
	"slices"

	"github.com/tare-vm/tare/internal/jit/ssa"
)

// scan is the state of the frame at the position that the allocator has come to.
type scan struct {
	block    *ssa.Block
	position int32
	// held says what is in each register: the number of a value, 0, or a constant's negated Value.
	held        [Registers]int32
	live, saved set
	// busy holds the registers that the present node needs, and avoid those that its loop changes.
	busy, avoid Mask
	dying, work []int32
}

func (a *Allocator) move(v ssa.Value, from, to Register) {
	a.steps = append(a.steps, Step{Value: v, Kind: Move, From: from, To: to})
}

func (a *Allocator) assign(n int32, r Register) {
	if a.held[r], a.Used = n, a.Used|1<<r; n > 0 {
		a.values[n].at = r
	}
}

func (a *Allocator) release(r Register) {
	if n := a.held[r]; n > 0 {
		a.values[n].at = Memory
	}
	a.held[r] = 0
}

// spill empties a register whose value is still needed.
func (a *Allocator) spill(r Register) {
	if n := a.held[r]; n > 0 && !a.saved.has(n) {
		v := &a.values[n]
		a.saved.add(n)
		v.stores, v.needsSlot = v.stores+a.block.Frequency, true
		a.move(v.Value, r, Memory)
	}
	a.release(r)
}

func (a *Allocator) isFree(r Register, float bool) bool {
	return r != Memory && a.held[r] == 0 && !a.busy.Has(r) && (r >= FirstFloat) == float
}

// free returns an empty register, if possible not one of some, or Memory.
func (a *Allocator) free(float bool, unwanted Mask) Register {
	found := Memory
	for _, r := range a.machine.Order {
		if a.isFree(r, float) {
			if !unwanted.Has(r) {
				return r
			} else if found == Memory {
				found = r
			}
		}
	}
	return found
}

// victim returns the register whose value is needed last, and how far off that is.
func (a *Allocator) victim(float bool) (found Register, farthest int32) {
	found, farthest = Memory, -1
	for _, r := range a.machine.Order {
		if n := a.held[r]; n > 0 && !a.busy.Has(r) && (r >= FirstFloat) == float {
			distance := a.distance(&a.values[n], a.position, a.block.Loop)
			if a.saved.has(n) {
				distance += min(distance, far) / 2
			}
			if distance > farthest {
				found, farthest = r, distance
			}
		}
	}
	return found, farthest
}

// take returns an empty register for a value, which is n or a constant, and spills one if it must.
func (a *Allocator) take(n int32, float bool, hint Register) Register {
	v := &a.values[n]
	wanted := v.preference
	if v.phi != 0 && wanted == Memory {
		wanted = a.values[v.phi].preference
	}
	for _, r := range [...]Register{wanted, hint} {
		if a.isFree(r, float) {
			return r
		}
	}
	r := a.free(float, a.avoid)
	if r == Memory {
		if r, _ = a.victim(float); r == Memory {
			panic(ssa.Bailout("an operation needs too many registers"))
		}
		a.spill(r)
	}
	return r
}

// vacate moves a value out of a register that the present node changes.
func (a *Allocator) vacate(r Register) {
	n := a.held[r]
	if n == 0 {
		return
	}
	v := &a.values[n]
	to := a.free(v.float, a.avoid)
	if to == Memory {
		var distance int32
		if to, distance = a.victim(v.float); distance <= a.distance(v, a.position, a.block.Loop) {
			a.spill(r)
			return
		}
		a.spill(to)
	}
	a.move(v.Value, r, to)
	a.release(r)
	a.assign(n, to)
}

// findDeaths notes, for each value that b uses, the position of the last use, and leaves live as it is at the start.
func (a *Allocator) findDeaths(b *ssa.Block) {
	info := &a.blocks[b.Index]
	a.liveOut(b, a.live)
	for n := range a.live.each {
		v := &a.values[n]
		v.death, v.end = math.MaxInt32, max(v.end, info.end)
	}
	position := info.end
	use := func(arg ssa.Value) {
		if n := a.number[arg]; !a.live.has(n) {
			a.live.add(n)
			a.values[n].death, a.values[n].end = position, max(a.values[n].end, position)
		}
	}
	var last ssa.State
	for _, v := range slices.Backward(b.Nodes) {
		if n := a.number[v]; a.live.has(n) {
			a.live.remove(n)
		} else {
			a.values[n].death = position
		}
		for _, arg := range a.g.Args(v) {
			use(arg)
		}
		if s := a.g.At(v).State; s != last && s != 0 {
			a.g.EachStateValue(s, use)
			last = s
		}
		position--
	}
	a.live.remove(0)
}

func (a *Allocator) allocateBlock(b *ssa.Block) {
	info := &a.blocks[b.Index]
	a.block, a.position, a.busy = b, info.start, 0
	a.findDeaths(b)
	a.enter(b)
	info.in, info.steps[0] = a.held, int32(len(a.steps))
	copy(info.savedIn, a.saved)
	for _, v := range b.Nodes {
		a.position++
		a.allocateNode(v)
	}
	info.out, info.steps[1] = a.held, int32(len(a.steps))
	copy(info.savedOut, a.saved)
}

// load returns the register of an argument.
func (a *Allocator) load(arg ssa.Value) Register {
	n := a.number[arg]
	r := a.values[n].at
	if n == 0 {
		r = find(&a.held, -int32(arg))
	}
	if r == Memory {
		r = a.take(n, a.g.At(arg).Type.IsFloat(), Memory)
		if a.move(arg, Memory, r); n == 0 {
			n = -int32(arg)
		}
		a.assign(n, r)
	}
	a.busy |= 1 << r
	return r
}

// placeArgs brings the arguments of a node to where its rule wants them.
func (a *Allocator) placeArgs(args []ssa.Value, rule Rule, isCall bool) {
	a.busy = rule.Changes
	for r := Register(0); r < Registers && rule.Changes>>r != 0; r++ {
		if rule.Changes.Has(r) {
			a.vacate(r)
		}
	}
	for i, arg := range args {
		if r := a.values[a.number[arg]].at; r != Memory && (i < 7 && !isCall || rule.Anywhere>>min(i, 7)&1 == 0) {
			a.busy |= 1 << r
		}
	}
	for i, arg := range args {
		v, bit := &a.values[a.number[arg]], uint8(1)<<min(i, 7)
		switch {
		case arg == ssa.None, a.number[arg] == 0 && (rule.Anywhere|rule.Immediate)&bit != 0:
		case rule.Anywhere&bit == 0:
			a.load(arg)
		case v.at == Memory && !isCall && i < 2 && v.death > a.position && a.isWorthLoading(v) && a.free(v.float, 0) != Memory:
			a.load(arg)
		}
	}
}

// isWorthLoading reports whether a value that the present node can read from its slot is soon needed again. What a
// crowded loop needs only in its next turn would not stay in its register.
func (a *Allocator) isWorthLoading(v *value) bool {
	loop := a.block.Loop
	distance := a.distance(v, a.position+1, loop)
	if loop != nil && a.blocks[loop.Index].crowded[v.class()] {
		return a.position+distance < a.blocks[loop.End-1].end
	}
	return distance < far
}

func (a *Allocator) where(arg ssa.Value) Register {
	if a.number[arg] == 0 && arg != ssa.None {
		return find(&a.held, -int32(arg))
	}
	return a.values[a.number[arg]].at
}

func (a *Allocator) allocateNode(v ssa.Value) {
	n, args, number := a.g.At(v), a.g.Args(v), a.number[v]
	if n.Op == ssa.Param {
		if a.values[number].death > a.position {
			a.live.add(number)
			a.saved.add(number)
		}
		return
	}
	rule, isCall := a.machine.Rule(v), n.Op == ssa.Call
	a.placeArgs(args, rule, isCall)
	a.dying = a.dying[:0]
	note := func(arg ssa.Value) {
		if i := a.number[arg]; i != 0 && a.values[i].death == a.position {
			a.dying = append(a.dying, i)
		}
	}
	for _, arg := range args {
		note(arg)
	}
	a.g.EachStateValue(n.State, func(arg ssa.Value) {
		a.values[a.number[arg]].stated = a.position
		note(arg)
	})
	step := Step{Value: v, To: Memory, args: int32(len(a.args))}
	if rule.Arrives {
		step.To = rule.In
	} else if number != 0 && (rule.Early || n.State != 0) {
		step.To = a.result(v, rule, args) // before the point, because it may spill
	}
	for _, arg := range args {
		a.args = append(a.args, a.where(arg))
	}
	if isCall {
		a.saveAll()
	}
	if n.State != 0 {
		step.point = a.record(n)
	}
	hint := a.finishArgs(args, rule, n)
	if number != 0 && step.To == Memory {
		step.To = a.resultAt(v, hint)
	}
	a.steps = append(a.steps, step)
	if number != 0 {
		a.define(number, step.To)
	}
}

// result picks a register that is apart from the arguments.
func (a *Allocator) result(v ssa.Value, rule Rule, args []ssa.Value) Register {
	if n := a.g.At(v); n.Op == ssa.Load && !rule.Early {
		// A load that faults has written nothing, so its base may be its result.
		if base := &a.values[a.number[args[0]]]; base.death == a.position && base.at != Memory && !n.Type.IsFloat() &&
			(a.free(false, 0) == Memory || a.values[a.values[a.number[v]].phi].preference == base.at) {
			return base.at
		}
	}
	return a.resultAt(v, Memory)
}

func (a *Allocator) resultAt(v ssa.Value, hint Register) Register {
	n := a.g.At(v)
	if (n.Op == ssa.Result || n.Op == ssa.Catch) && hint == Memory {
		hint = a.machine.Result
	}
	return a.take(a.number[v], n.Type.IsFloat(), hint)
}

// finishArgs frees what dies here, and returns the best of those registers for the result.
func (a *Allocator) finishArgs(args []ssa.Value, rule Rule, n *ssa.Node) (hint Register) {
	hint = Memory
	for i, arg := range args[:min(2, len(args))] {
		if v := &a.values[a.number[arg]]; hint == Memory && (v.death == a.position || a.number[arg] == 0) && (i == 0 || n.Op.Is(ssa.Commutative) || !rule.Reuses) {
			hint = a.where(arg)
		}
	}
	for _, arg := range args {
		if r := a.where(arg); a.number[arg] == 0 && r != Memory {
			a.release(r)
		}
	}
	for _, i := range a.dying {
		if a.live.remove(i); a.values[i].at != Memory {
			a.release(a.values[i].at)
		}
	}
	// An argument that lives on may be spilled for the result: it is stored before the node reads it.
	a.busy = rule.Changes
	return hint
}

func (a *Allocator) define(number int32, r Register) {
	v := &a.values[number]
	if a.Used |= 1 << r; v.death <= a.position {
		return
	}
	a.assign(number, r)
	a.live.add(number)
	a.saved.remove(number)
	if phi := &a.values[v.phi]; v.phi != 0 && phi.preference == Memory {
		phi.preference = r
	}
}

// saveAll empties the registers for a call, which has already been told where its arguments are.
func (a *Allocator) saveAll() {
	for r, n := range a.held {
		if v := &a.values[max(n, 0)]; n > 0 && (v.death > a.position || v.stated == a.position) {
			a.spill(Register(r))
		} else {
			a.release(Register(r))
		}
	}
}

func (a *Allocator) record(n *ssa.Node) int32 {
	p := Point{start: int32(len(a.refs))}
	for r, held := range a.held {
		if p.Registers[r] = ssa.Value(-held); held > 0 {
			p.Registers[r] = a.values[held].Value
		}
	}
	if n.Op.Is(ssa.Safepoint) {
		for i := range a.live.each {
			switch v := &a.values[i]; {
			case !v.ref || n.Op == ssa.Call && v.death == a.position && v.stated != a.position:
			case a.saved.has(i):
				a.refs = append(a.refs, v.Value)
			default:
				a.refs = append(a.refs, -v.Value)
			}
		}
	}
	p.end = int32(len(a.refs))
	a.points = append(a.points, p)
	return int32(len(a.points))
}
