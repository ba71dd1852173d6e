package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/jit/ssa"
)

// merged is what is known of the references that meet in a phi.
type merged struct {
	class ssa.ClassID
	// conflict says that they are not all null or of one class, and made that some have no buffer.
	conflict, made bool
	// shared says that a box with identity is used in another way too, so a phi must keep the object.
	shared bool
	parts  ssa.Value // the Make of the phis of its parts
}

func (p *Pipeline) isScalar(v ssa.Value) bool { return p.At(v).Op == ssa.Make && p.ShapeOf(v).Fixed }

// SplitValues replaces each phi of values, or of boxes, by phis of their fields.
func (p *Pipeline) SplitValues() bool {
	var phis []ssa.Value
	found := false
	for _, b := range p.Blocks {
		for _, phi := range b.Phis {
			if p.At(phi).Type == ssa.Ref {
				phis, found = append(phis, phi), found || slices.ContainsFunc(p.Args(phi), p.isScalar)
			}
		}
	}
	if !found {
		return false
	}
	p.Sweep()
	phis = slices.DeleteFunc(phis, func(phi ssa.Value) bool { return !p.marks[phi] })
	info := make(map[ssa.Value]merged, len(phis))
	for again := true; again; {
		again = false
		for _, phi := range phis {
			m := p.classify(phi, info)
			again, info[phi] = again || m != info[phi], m
		}
	}
	phis = slices.DeleteFunc(phis, func(phi ssa.Value) bool { return info[phi].conflict || !info[phi].made })
	p.findShared(phis, info)
	p.Start(p.Graph)
	for _, phi := range phis {
		m := info[phi]
		m.parts = p.splitPhi(phi, m.class)
		info[phi] = m
	}
	for _, phi := range phis {
		p.feedParts(phi, info)
	}
	for _, phi := range phis {
		b := p.BlockOf(phi)
		b.Phis = slices.DeleteFunc(b.Phis, func(v ssa.Value) bool { return v == phi })
		p.Replace(phi, info[phi].parts)
	}
	p.Resolve()
	p.RemovePhis()
	return len(phis) > 0
}

// SplitAgain is SplitValues for what the fields of replaced objects held.
func (p *Pipeline) SplitAgain() bool {
	if !p.scalarized || !p.SplitValues() {
		return false
	}
	p.Simplify()
	p.Sweep()
	p.ReplaceObjects()
	return true
}

func (p *Pipeline) classify(phi ssa.Value, info map[ssa.Value]merged) merged {
	m := info[phi]
	n := p.At(phi)
	typed := n.Has(ssa.Exact) && p.IsScalar(p.ClassAt(n.Class))
	if typed {
		m.class = n.Class
	}
	for _, arg := range p.Args(phi) {
		source := p.At(arg)
		other := merged{class: source.Class, conflict: !source.Has(ssa.Exact) || !p.IsScalar(p.ClassAt(source.Class)), made: p.isScalar(arg)}
		if source.Op == ssa.Phi {
			other = info[arg]
		} else if p.IsConst(arg, 0) {
			continue
		}
		if m.class == 0 {
			m.class = other.class
		}
		m.conflict = m.conflict || !typed && (other.conflict || other.class != 0 && other.class != m.class)
		m.made = m.made || other.made && !other.conflict
	}
	return m
}

// findShared marks the boxes with identity that would be made twice if a phi took only their value.
// Those are the ones that are still live in its block, and those that may have been made by then.
func (p *Pipeline) findShared(phis []ssa.Value, info map[ssa.Value]merged) {
	lastEdge := map[ssa.Value]int32{}
	share := func(v ssa.Value) {
		m := info[v]
		m.shared = true
		info[v] = m
	}
	for _, phi := range phis {
		b := p.BlockOf(phi)
		if _, shape := p.Scalar(p.ClassAt(info[phi].class)); shape.Anonymous {
			continue
		}
		for i, arg := range p.Args(phi) {
			lastEdge[arg] = max(lastEdge[arg], b.Preds[i].Index+1)
			if slices.ContainsFunc(b.Phis, func(other ssa.Value) bool { return other != phi && p.Arg(other, i) == arg }) {
				share(arg)
			}
			p.EachStateValue(p.firstState(b), func(v ssa.Value) {
				if v == arg && v != phi {
					share(arg)
				}
			})
		}
	}
	for _, b := range p.Blocks {
		for _, list := range [...][]ssa.Value{b.Phis, b.Nodes} {
			for _, v := range list {
				if op := p.At(v).Op; op == ssa.Unbox || op == ssa.ClassOf || op.Is(ssa.Condition) && (len(p.Args(v)) == 1 || p.IsConst(p.Arg(v, 1), 0)) || slices.Contains(phis, v) {
					continue
				}
				for _, arg := range p.Args(v) {
					if b.Index < lastEdge[arg] {
						share(arg)
					}
				}
			}
		}
	}
}

func (p *Pipeline) firstState(b *ssa.Block) ssa.State {
	for _, v := range b.Nodes {
		if p.At(v).Op == ssa.Checkpoint {
			return p.At(v).State
		}
	}
	return 0
}

// splitPhi returns a Make of new phis, whose arguments are not set yet.
func (p *Pipeline) splitPhi(phi ssa.Value, class ssa.ClassID) ssa.Value {
	b := p.BlockOf(phi)
	n, shape := p.Scalar(p.ClassAt(class))
	parts := []ssa.Value{p.NewPhi(b, ssa.Int, p.Args(phi)...), p.NewPhi(b, ssa.Ref, p.Args(phi)...)}
	for _, f := range shape.Fields {
		parts = append(parts, p.NewPhi(b, ssa.TypeOf(f.Kind), p.Args(phi)...))
	}
	v := p.Append(b, p.NewNode(n, parts...))
	copy(b.Nodes[1:], b.Nodes)
	b.Nodes[0] = v
	return v
}

func (p *Pipeline) feedParts(phi ssa.Value, info map[ssa.Value]merged) {
	whole := info[phi].parts
	parts, shape := p.Args(whole), p.ShapeOf(whole)
	for i, arg := range p.Args(phi) {
		source := arg
		if info[arg].parts != ssa.None {
			source = info[arg].parts
		}
		p.extend(p.BlockOf(phi).Preds[i], func() {
			present, existing := p.Int(1), source
			switch {
			case p.At(phi).Has(ssa.NonNull):
			case p.isScalar(source) && p.At(p.Arg(source, ssa.MakePresent)).Type == ssa.Int:
				present = p.Arg(source, ssa.MakePresent)
			default:
				present = p.Flag(p.IsZero(source).Not())
			}
			if p.isScalar(source) && !info[arg].shared {
				existing = p.Arg(source, ssa.MakeExisting)
			} else if shape.Box && p.At(source).Op == ssa.Const {
				existing = p.Null()
			}
			p.Args(parts[ssa.MakePresent])[i], p.Args(parts[ssa.MakeExisting])[i] = present, existing
			for j, part := range parts[ssa.MakeFields:] {
				p.Args(part)[i] = p.FieldOf(source, shape, j)
			}
		})
	}
}

// BufferValues takes the values out of the code, and makes a buffer for each where one is needed.
// It also gives every allocation that passes have placed its state.
func (p *Pipeline) BufferValues() bool {
	r := bufferer{Pipeline: p}
	for _, b := range p.Blocks {
		for _, v := range p.reopen(b) {
			if p.At(v).Op == ssa.Make && p.ShapeOf(v).Anonymous {
				r.add(v, b)
				continue
			}
			if len(r.values) > 0 {
				if p.At(v).Op == ssa.Goto {
					r.bufferPhis(b)
				}
				if p.At(v).Op != ssa.KeepAlive || !p.At(p.Arg(v, 0)).IsVirtual() {
					r.bufferArgs(v)
				} else {
					continue
				}
			}
			r.place(v)
		}
	}
	for v := range r.values { // deoptimizing can make another buffer
		p.Args(v)[ssa.MakeExisting] = p.Null()
	}
	return false
}

type bufferer struct {
	*Pipeline
	values map[ssa.Value]*buffered
}

type buffered struct {
	home    *ssa.Block
	buffers []ssa.Value
}

func (r *bufferer) add(v ssa.Value, b *ssa.Block) {
	if r.values == nil {
		r.values = map[ssa.Value]*buffered{}
	}
	r.Float(v)
	r.values[v] = &buffered{home: b}
}

func (r *bufferer) place(v ssa.Value) {
	if n := r.At(v); n.Op == ssa.Make && (!r.ShapeOf(v).Box || !r.AlwaysImmediate(r.ShapeOf(v).Class.Box)) {
		n.State = r.stateBefore(r.Block, len(r.Block.Nodes))
	}
	r.Append(r.Block, v)
}

func (r *bufferer) bufferArgs(v ssa.Value) {
	for i, arg := range r.Args(v) {
		r.Args(v)[i] = r.buffer(arg)
	}
}

func (r *bufferer) bufferPhis(b *ssa.Block) {
	i := slices.Index(b.Succs[0].Preds, b)
	for _, phi := range b.Succs[0].Phis {
		r.Args(phi)[i] = r.buffer(r.Arg(phi, i))
	}
}

// buffer returns v, or if that is a value without a buffer, one that is available at the end of the present block.
func (r *bufferer) buffer(v ssa.Value) ssa.Value {
	if !r.At(v).IsVirtual() {
		return v
	}
	value, b := r.values[v], r.Block
	for _, buffer := range value.buffers {
		if r.BlockOf(buffer).Dominates(b) {
			return buffer
		}
	}
	buffer := r.NewNode(*r.At(v), r.Args(v)...)
	value.buffers = append(value.buffers, buffer)
	emit := func() {
		r.bufferArgs(buffer)
		r.place(buffer)
	}
	best := b
	for loop := b.Loop; loop != nil && !loop.Contains(value.home); loop = loop.Outer {
		if loop.Preds[0].Frequency <= best.Frequency {
			best = loop.Preds[0]
		}
	}
	if best == b {
		emit()
	} else {
		r.extend(best, emit)
		r.Block = b
	}
	return buffer
}
