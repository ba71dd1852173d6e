package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// The limits of vectorization.
const (
	leastVectorTrips = 12
	maxStreams       = 5
	maxVectorArgs    = 14
)

// stream is a run of elements that a loop goes through.
type stream struct {
	array, index ssa.Value
	parts        []ssa.Value // what is added to the counter
	access       *ssa.Node
	written      bool
}

// vectorizer turns the body of one loop into a kernel.
type vectorizer struct {
	*Pipeline
	counter
	kernel     ssa.Kernel
	body       []ssa.KernelStep
	streams    []stream
	invariants []ssa.Value
	sum        ssa.Value // the phi that gathers a result
	// registers says what each vector register holds, and pending how many uses of it are to come.
	registers [ssa.KernelRegisters]ssa.Value
	pending   [ssa.KernelRegisters]int
	nodes     []ssa.Value
	failed    bool
}

// Vectorize has a Vector do most turns of each simple counted loop over arrays of numbers. The
// loop itself does the few that are left.
func (p *Pipeline) Vectorize() bool {
	if !p.HasVectors {
		return false
	}
	for _, head := range p.Blocks {
		if !head.IsLoop() || head.End-head.Index > 2 || len(head.Phis) > 2 || head.Frequency < leastVectorTrips*head.Preds[0].Frequency {
			continue
		}
		if c, found := p.findCounter(head); found && c.step == 1 && c.slack < 0 {
			if v := (vectorizer{Pipeline: p, counter: c}); v.collect() && v.translate() {
				p.Start(p.Graph)
				p.extend(head.Preds[0], v.emit)
			}
		}
	}
	return false
}

// collect lists the nodes that do the work of a turn, and reports whether there are no others that matter.
func (v *vectorizer) collect() bool {
	for _, phi := range v.head.Phis {
		if phi != v.phi {
			v.sum = phi
		}
	}
	var needed []ssa.Value
	var need func(ssa.Value)
	need = func(x ssa.Value) {
		if !v.isInvariant(v.head, x) && !slices.Contains(needed, x) && v.At(x).Op != ssa.Phi {
			needed = append(needed, x)
			for _, arg := range v.operands(x) {
				need(arg)
			}
		}
	}
	tested := false
	for _, b := range v.Body(v.head) {
		for _, x := range b.Nodes {
			switch n := v.At(x); {
			case x == v.test:
				tested = true
			case n.Op == ssa.Store && tested:
				need(x)
			case n.Op == ssa.Load && !n.Has(ssa.Acquire|ssa.Traps), n.Op == ssa.CheckIndex && n.Has(ssa.Proven):
			case !n.Op.Is(ssa.Pure) && n.Op != ssa.Checkpoint && n.Op != ssa.Goto && (n.Op != ssa.Div || !n.Type.IsFloat()):
				return false
			}
		}
	}
	if v.sum != ssa.None {
		need(v.Arg(v.sum, 1))
	}
	for _, b := range v.Body(v.head) {
		for _, x := range b.Nodes {
			if slices.Contains(needed, x) {
				v.nodes = append(v.nodes, x)
			}
		}
	}
	return len(v.nodes) > 0
}

// operation returns what x does to lanes.
func (v *vectorizer) operation(x ssa.Value) ssa.Op {
	if v.At(x).Op != ssa.Select {
		return v.At(x).Op
	}
	test, yes, no := v.Arg(x, 0), v.Arg(x, 1), v.Arg(x, 2)
	switch {
	case v.At(test).Op != ssa.Less:
	case v.Arg(test, 0) == yes && v.Arg(test, 1) == no:
		return ssa.Min
	case v.Arg(test, 0) == no && v.Arg(test, 1) == yes:
		return ssa.Max
	}
	return ssa.Select
}

// operands returns the arguments of x that are needed in lanes.
func (v *vectorizer) operands(x ssa.Value) []ssa.Value {
	switch args := v.Args(x); v.At(x).Op {
	case ssa.Load:
		return nil
	case ssa.Store:
		if n := v.At(args[2]); n.Op == ssa.Narrow && n.Kind.Size() >= v.At(x).Kind.Size() { // the store cuts it down as it is
			return v.Args(args[2])
		}
		return args[2:]
	case ssa.Shl, ssa.Shr, ssa.Sar:
		return args[:1]
	case ssa.Select:
		return args[1:]
	default:
		return args
	}
}

func (v *vectorizer) isSupported(x ssa.Value) bool {
	n := v.At(x)
	switch op := v.operation(x); op {
	case ssa.Load, ssa.Store:
		return n.Alias.IsElement() && n.Kind != classfile.Reference && v.isInvariant(v.head, v.Arg(x, 0)) &&
			v.At(v.Arg(x, 1)).Op == ssa.CheckIndex
	case ssa.Add, ssa.Sub, ssa.And, ssa.Or, ssa.Xor, ssa.Div, ssa.Sqrt:
		return true
	case ssa.Mul:
		return n.Type != ssa.Long
	case ssa.Min, ssa.Max:
		return n.Type == ssa.Int
	case ssa.Shl, ssa.Shr, ssa.Sar:
		return v.At(v.Arg(x, 1)).Op == ssa.Const && (op != ssa.Sar || n.Type == ssa.Int)
	case ssa.Convert:
		from := v.At(v.Arg(x, 0)).Type
		return from == ssa.Int || from.IsFloat() && n.Type.IsFloat()
	}
	return false
}

func (v *vectorizer) usesOf(x ssa.Value) (count int) {
	for _, user := range v.nodes {
		for _, arg := range v.operands(user) {
			if arg == x {
				count++
			}
		}
	}
	return count
}

// claim returns a free register for x. One that is filled before the loop must never have been used.
func (v *vectorizer) claim(x ssa.Value, forGood bool) uint8 {
	const forever = 1 << 30
	for r := range v.registers {
		if v.pending[r] == 0 && (!forGood || v.registers[r] == ssa.None) {
			if v.registers[r], v.pending[r] = x, v.usesOf(x); forGood {
				v.pending[r] = forever
			}
			return uint8(r)
		}
	}
	v.failed = true
	return 0
}

func (v *vectorizer) use(x ssa.Value) uint8 {
	r := slices.Index(v.registers[:], x)
	if r < 0 {
		v.failed = v.failed || !v.isInvariant(v.head, x)
		r = int(v.claim(x, true))
		v.kernel.Steps = append(v.kernel.Steps, ssa.KernelStep{Op: ssa.Param, Type: v.At(x).Type, Arg: len(v.invariants), Out: uint8(r)})
		v.invariants = append(v.invariants, x)
	}
	v.pending[r]--
	return uint8(r)
}

func (v *vectorizer) streamOf(x ssa.Value) int {
	n, array, index := v.At(x), v.Arg(x, 0), v.Arg(x, 1)
	for v.At(index).Op == ssa.CheckIndex {
		index = v.Arg(index, 0)
	}
	i := slices.IndexFunc(v.streams, func(s stream) bool { return s.array == array && s.index == index && s.access.Kind == n.Kind })
	if i < 0 {
		parts, ok := v.offsetFrom(&v.counter, index)
		v.failed = v.failed || !ok
		i, v.streams = len(v.streams), append(v.streams, stream{array: array, index: index, parts: parts, access: n})
	}
	v.streams[i].written = v.streams[i].written || n.Op == ssa.Store
	return i
}

// reduces reports whether the result's only use is the one operation that adds a turn's share to it.
func (v *vectorizer) reduces() bool {
	next := v.Arg(v.sum, 1)
	if !slices.Contains(v.nodes, next) || v.At(v.sum).Type.IsFloat() || v.usesOf(v.sum) != 1 || v.usesOf(next) != 0 || !slices.Contains(v.operands(next), v.sum) {
		return false
	}
	v.kernel.Reduce, v.kernel.Sum = v.operation(next), v.claim(v.sum, true)
	return slices.Contains([]ssa.Op{ssa.Add, ssa.And, ssa.Or, ssa.Xor, ssa.Min, ssa.Max}, v.kernel.Reduce)
}

func (v *vectorizer) translate() bool {
	if v.kernel.Lanes = 8; v.sum != ssa.None && !v.reduces() {
		return false
	}
	for _, x := range v.nodes {
		n := v.At(x)
		if !v.isSupported(x) {
			return false
		}
		step, operands := ssa.KernelStep{Op: v.operation(x), Type: n.Type, Kind: n.Kind}, v.operands(x)
		if len(operands) > 0 {
			step.X, step.From = v.use(operands[0]), v.At(operands[0]).Type
		}
		if len(operands) > 1 {
			step.Y = v.use(operands[1])
		}
		switch {
		case n.Op == ssa.Load || n.Op == ssa.Store:
			step.Arg, step.Type = v.streamOf(x), ssa.TypeOf(n.Kind)
		case n.Op >= ssa.Shl && n.Op <= ssa.Sar:
			step.Arg = int(v.At(v.Arg(x, 1)).Aux)
		}
		if v.sum != ssa.None && x == v.Arg(v.sum, 1) {
			step.Out = v.kernel.Sum
		} else if n.Op != ssa.Store {
			step.Out = v.claim(x, false)
		}
		if step.Type == ssa.Long || step.Type == ssa.Double || step.From == ssa.Double {
			v.kernel.Lanes = 4
		}
		v.body = append(v.body, step)
	}
	safe := true
	v.eachConflict(func(a, b stream) { safe = safe && a.array != b.array })
	return safe && !v.failed && len(v.streams) <= maxStreams && len(v.streams)+len(v.invariants) <= maxVectorArgs
}

// eachConflict visits the pairs of streams that must be in different arrays for lanes not to disturb each other.
func (v *vectorizer) eachConflict(visit func(a, b stream)) {
	for i, a := range v.streams {
		for _, b := range v.streams[:i] {
			if (a.written || b.written) && a.access.Alias == b.access.Alias && (a.index != b.index || a.access.Scale != b.access.Scale) {
				visit(a, b)
			}
		}
	}
}

func (v *vectorizer) emit() {
	start, zero := v.Arg(v.phi, 0), v.Int(0)
	count := v.Choose(v.Ask(ssa.Less, start, v.limit), v.With(ssa.And, v.Binary(ssa.Sub, v.limit, start), -int64(v.kernel.Lanes)), zero)
	v.eachConflict(func(a, b stream) { count = v.Choose(v.Ask(ssa.Eq, a.array, b.array), zero, count) })
	args, n := []ssa.Value{count, ssa.None}, ssa.Node{Op: ssa.Vector, Aux: int64(len(v.Kernels))}
	if v.sum != ssa.None {
		args[ssa.VectorStart], n.Type = v.Arg(v.sum, 0), v.At(v.sum).Type
	}
	for i := range v.body {
		if step := &v.body[i]; step.Op == ssa.Load || step.Op == ssa.Store {
			step.Arg += len(args)
		}
	}
	for _, s := range v.streams {
		index := start
		for _, part := range s.parts {
			if part < 0 {
				index = v.Binary(ssa.Sub, index, -part)
			} else {
				index = v.Binary(ssa.Add, index, part)
			}
		}
		offset := v.With(ssa.Add, v.With(ssa.Shl, v.widen(index), int64(s.access.Scale)), s.access.Aux)
		args = append(args, v.Binary(ssa.Add, v.Unary(ssa.Address, ssa.Long, s.array), offset))
	}
	for i := range v.kernel.Steps {
		v.kernel.Steps[i].Arg += len(args)
	}
	v.kernel.Invariants, v.kernel.Steps = len(v.kernel.Steps), append(v.kernel.Steps, v.body...)
	v.Kernels = append(v.Kernels, v.kernel)
	if result := v.Emit(n, append(args, v.invariants...)...); v.sum != ssa.None {
		v.Args(v.sum)[0] = result
	}
	v.Args(v.phi)[0] = v.Binary(ssa.Add, start, count)
}
