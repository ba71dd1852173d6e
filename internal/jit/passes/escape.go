package passes

import (
	"math/bits"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
)

// Escape analysis keeps a new object's fields in values for as long as nothing needs the object
// itself. On a path where something does, the object is made there. Where such a path meets one on
// which it has not been made, and the object is still of use, it is made before they meet.

// The limits of escape analysis.
const (
	objectsPerRound = 64
	maxRounds       = 8
	maxFields       = 20
	maxElements     = 12
)

// objectSet is a set of the objects of one round.
type objectSet uint64

func (s objectSet) each(yield func(int) bool) {
	for ; s != 0 && yield(bits.TrailingZeros64(uint64(s))); s &= s - 1 {
	}
}

type object struct {
	node   ssa.Value
	home   *ssa.Block
	fields []field
	// first is where its fields start among those of all objects.
	first int
	// holds is the objects that live in its fields, directly or not, and itself.
	holds                  objectSet
	locked, leaks, refused bool
	shape                  int64
}

type field struct {
	ssa.Field
	stores int
	// varies says that it is stored to outside the object's own block.
	loaded, varies bool
}

// flow is what a block does to the objects, and how they stand at its ends.
type flow struct {
	defined, used, escaping objectSet
	live, in, out           objectSet
	// values holds each object that has been made, and then each field, at the end of the block.
	values []ssa.Value
}

type escapes struct {
	*Pipeline
	objects []object
	number  []uint8 // by value: one more than that of its object
	flows   []flow
	// contained lists the stores of one object into another that make neither escape.
	contained []ssa.Value
	mentions  []mention
	replacer
}

// mention is what a state says of the objects.
type mention struct {
	objects objectSet
	known   bool
	stamp   int32
	twin    ssa.State
}

// ReplaceObjects replaces objects by their fields, and drops the locks on those that never escape.
func (p *Pipeline) ReplaceObjects() (changed bool) {
	e := &p.escapes
	e.Pipeline = p
	for round := 0; round < maxRounds && e.choose(); round++ {
		e.survey()
		e.trace()
		e.solve()
		e.rewrite()
		p.Resolve()
		p.RemovePhis()
		changed = true
	}
	p.scalarized = p.scalarized || changed
	return changed
}

func (e *escapes) isCandidate(v ssa.Value) bool {
	n := e.At(v)
	switch c := e.ClassAt(n.Class); {
	case n.Op == ssa.Make && e.ShapeOf(v).Anonymous: // a value counts only so that what it holds need not escape
		return slices.ContainsFunc(e.Args(v), func(arg ssa.Value) bool { return e.objectOf(arg) != nil })
	case n.Has(ssa.Examined):
	case n.Op == ssa.New:
		return !c.Record.Kind.IsReference()
	case n.Op == ssa.NewArray:
		length, constant := e.Constant(e.Arg(v, 0))
		return constant && length >= 0 && length <= maxElements && c.Index&heap.ClassIndex(heap.ContainerBit) == 0
	case n.Op == ssa.Make:
		return true
	}
	return false
}

// valueAt returns the object that v is if that is a value, or nil.
func (e *escapes) valueAt(v ssa.Value) *object {
	if e.At(v).Op != ssa.Make || !e.ShapeOf(v).Anonymous {
		return nil
	}
	return e.objectOf(v)
}

func (e *escapes) choose() bool {
	e.objects, e.number = e.objects[:0], ssa.Sized(e.number, e.Len())
	for _, b := range e.Blocks {
		for _, v := range b.Nodes {
			if len(e.objects) < objectsPerRound && e.isCandidate(v) {
				e.At(v).Flags |= ssa.Examined
				e.objects = append(e.objects, object{node: v, home: b, holds: 1 << len(e.objects)})
				e.number[v] = uint8(len(e.objects))
			}
		}
	}
	return len(e.objects) > 0
}

// objectOf returns the object that v is, or nil.
func (e *escapes) objectOf(v ssa.Value) *object {
	if int(v) < len(e.number) && e.number[v] != 0 {
		return &e.objects[e.number[v]-1]
	}
	return nil
}

func (e *escapes) bit(o *object) objectSet { return 1 << (e.number[o.node] - 1) }

// accessed returns the object whose field or lock a node uses, or nil.
func (e *escapes) accessed(v ssa.Value) *object {
	switch n := e.At(v); n.Op {
	case ssa.Load, ssa.Store:
		if o := e.objectOf(e.Arg(v, 0)); o != nil && e.At(o.node).Op != ssa.Make && e.Arg(v, 1) == ssa.None &&
			n.Alias != ssa.AnyMemory && n.Alias != ssa.Metadata && !n.Has(ssa.Opaque) {
			return o
		}
	case ssa.Lock, ssa.Unlock:
		if o := e.objectOf(e.Arg(v, 0)); o != nil && e.At(o.node).Op != ssa.Make && !e.ClassAt(e.At(o.node).Class).IsValue {
			return o
		}
	}
	return nil
}

// fieldOf returns the number of the field that a node accesses, which it adds if it is new.
func (e *escapes) fieldOf(o *object, n *ssa.Node) int {
	wanted := ssa.Field{Offset: mem.Offset(n.Aux), Kind: n.Kind}
	if n.Op == ssa.Lock || n.Op == ssa.Unlock {
		wanted = ssa.Field{Offset: optimized.LockCount, Kind: classfile.Int}
	}
	size := e.Registry.SizeOf(wanted.Kind)
	for i, f := range o.fields {
		if other := e.Registry.SizeOf(f.Kind); f.Offset < wanted.Offset+size && wanted.Offset < f.Offset+other {
			o.refused = o.refused || f.Offset != wanted.Offset || other != size || ssa.TypeOf(f.Kind) != ssa.TypeOf(wanted.Kind)
			return i
		}
	}
	o.fields = append(o.fields, field{Field: wanted})
	return len(o.fields) - 1
}

// survey finds the fields, and leaves out the objects that cannot be replaced.
func (e *escapes) survey() {
	for _, b := range e.Blocks {
		for _, list := range [...][]ssa.Value{b.Phis, b.Nodes} {
			for _, v := range list {
				args, n := e.Args(v), e.At(v)
				if o := e.accessed(v); o != nil {
					f := &o.fields[e.fieldOf(o, n)]
					if n.Op == ssa.Load {
						f.loaded = true
					} else {
						f.stores, f.varies = f.stores+1, f.varies || b != o.home
					}
					o.locked, args = o.locked || n.Op == ssa.Lock || n.Op == ssa.Unlock, args[1:]
				}
				for _, arg := range args {
					if o := e.objectOf(arg); o != nil {
						o.leaks = true
					}
				}
			}
		}
	}
	e.width = len(e.objects)
	for i := range e.objects {
		o := &e.objects[i]
		if o.refused || o.locked && o.leaks || len(o.fields) > maxFields {
			e.number[o.node] = 0
			continue
		}
		o.first, e.width = e.width, e.width+len(o.fields)
		if n := e.At(o.node); n.Op != ssa.Make {
			shape := &ssa.Shape{Class: e.ClassAt(n.Class), Fields: make([]ssa.Field, len(o.fields))}
			if n.Op == ssa.NewArray {
				shape.Length = int32(e.At(e.Arg(o.node, 0)).Aux)
			}
			for j, f := range o.fields {
				shape.Fields[j] = f.Field
			}
			o.shape = e.AddShape(shape)
		}
	}
}

// mentioned returns the objects that some values name.
func (e *escapes) mentioned(values []ssa.Value) (set objectSet) {
	for _, v := range values {
		if o := e.objectOf(v); o != nil {
			set |= e.bit(o)
		} else if e.At(v).IsVirtual() {
			set |= e.mentioned(e.Args(v))
		}
	}
	return set
}

func (e *escapes) mentionedIn(s ssa.State) objectSet {
	m := &e.mentions[s]
	if s != 0 && !m.known {
		m.objects, m.known = e.mentioned(e.Values(s))|e.mentionedIn(e.Frame(s).Caller), true
	}
	return m.objects
}

func (e *escapes) closure(set objectSet) objectSet {
	for i := range set.each {
		set |= e.objects[i].holds
	}
	return set
}

// trace finds what each block does to the objects.
func (e *escapes) trace() {
	e.flows, e.mentions, e.contained = ssa.Sized(e.flows, len(e.Blocks)), ssa.Sized(e.mentions, e.StateCount()), e.contained[:0]
	for _, b := range e.Blocks {
		f := &e.flows[b.Index]
		for _, v := range b.Nodes {
			args := e.Args(v)
			f.used |= e.mentioned(args) | e.mentionedIn(e.At(v).State)
			if o := e.accessed(v); o != nil {
				if args = args[1:]; e.contains(o, v, b, f.escaping) {
					continue
				}
			}
			if value := e.valueAt(v); value != nil {
				value.holds |= e.closure(e.mentioned(args))
			} else {
				f.escaping |= e.closure(e.mentioned(args))
			}
			if o := e.objectOf(v); o != nil {
				f.defined |= e.bit(o)
			}
		}
		e.eachPhiArg(b, func(arg *ssa.Value) {
			if o := e.objectOf(*arg); o != nil {
				f.used, f.escaping = f.used|e.bit(o), f.escaping|o.holds
			}
		})
	}
}

// eachPhiArg visits what b passes to the phis of its successor.
func (p *Pipeline) eachPhiArg(b *ssa.Block, visit func(*ssa.Value)) {
	if len(b.Succs) == 1 {
		i := slices.Index(b.Succs[0].Preds, b)
		for _, phi := range b.Succs[0].Phis {
			visit(&p.Args(phi)[i])
		}
	}
}

// contains reports whether a node gives a field of o an object for good, which can then share its fate.
func (e *escapes) contains(o *object, v ssa.Value, b *ssa.Block, escaped objectSet) bool {
	if e.At(v).Op != ssa.Store || b != o.home || escaped&e.bit(o) != 0 {
		return false
	}
	inner, f := e.objectOf(e.Arg(v, 2)), &o.fields[e.fieldOf(o, e.At(v))]
	if inner == nil || f.stores > 1 || f.loaded || inner.holds&e.bit(o) != 0 {
		return false
	}
	for i := range e.objects {
		if outer := &e.objects[i]; outer.holds&e.bit(o) != 0 {
			outer.holds |= inner.holds
		}
	}
	e.contained = append(e.contained, v)
	return true
}

// solve finds where each object is of use, and where it may have escaped.
func (e *escapes) solve() {
	for again := true; again; {
		again = false
		for _, b := range slices.Backward(e.Blocks) {
			f := &e.flows[b.Index]
			live := f.used
			for _, s := range b.Succs {
				live |= e.flows[s.Index].live
			}
			live = e.closure(live) &^ f.defined
			again, f.live = again || live != f.live, live
		}
	}
	for again := true; again; {
		again = false
		for _, b := range e.Blocks {
			f := &e.flows[b.Index]
			for _, pred := range b.Preds {
				f.in |= e.flows[pred.Index].out & f.live
			}
			out := f.in | f.escaping
			again, f.out = again || out != f.out, out
		}
	}
}
