package passes

import (
	"slices"

	"github.com/tare-vm/tare/internal/jit/ssa"
)

// replacer is the state of the rewriting that follows escape analysis.
type replacer struct {
	// values holds each object that has been made, or None, and then each field; width is their number.
	values []ssa.Value
	width  int
	store  []ssa.Value
	// stamp changes whenever values does, and twins holds the descriptions that were made since.
	stamp int32
	twins map[ssa.Value]ssa.Value
}

func (e *escapes) changed() {
	if e.stamp++; len(e.twins) > 0 {
		clear(e.twins)
	}
}

func (e *escapes) made(o *object) *ssa.Value { return &e.values[e.number[o.node]-1] }

func (e *escapes) rewrite() {
	if e.twins == nil {
		e.twins = map[ssa.Value]ssa.Value{}
	}
	e.Start(e.Graph)
	e.store = ssa.Sized(e.store, e.width*len(e.Blocks))
	for _, b := range e.Blocks {
		e.values = e.store[int(b.Index)*e.width:][:e.width]
		e.flows[b.Index].values = e.values
		e.changed()
		e.mergeInto(b)
		for _, v := range e.reopen(b) {
			if e.At(v).Op == ssa.Goto {
				e.leave(b)
			}
			e.rewriteNode(v)
		}
	}
	for _, b := range e.Blocks {
		if b.IsLoop() {
			e.closeLoop(b)
		}
	}
}

// mergeInto starts a block. At the head of a loop it makes phis whose second argument is the number of their field.
func (e *escapes) mergeInto(b *ssa.Block) {
	if len(b.Preds) == 0 {
		return
	}
	f := &e.flows[b.Index]
	if copy(e.values, e.flows[b.Preds[0].Index].values); len(b.Preds) == 1 {
		return
	}
	for i := range f.live.each {
		o := &e.objects[i]
		if f.in>>i&1 != 0 {
			if !b.IsLoop() {
				e.mergeValue(b, i)
			}
			continue
		}
		for j, field := range o.fields {
			if slot := o.first + j; field.varies && b.IsLoop() {
				entry := e.values[slot]
				e.values[slot] = e.NewPhi(b, ssa.TypeOf(field.Kind), entry, ssa.None)
				e.At(e.values[slot]).Aux = int64(slot)
			} else if field.varies {
				e.mergeValue(b, slot)
			}
		}
	}
}

func (e *escapes) mergeValue(b *ssa.Block, slot int) {
	e.work = e.work[:0]
	for _, pred := range b.Preds {
		e.work = append(e.work, e.flows[pred.Index].values[slot])
	}
	if slices.Min(e.work) != slices.Max(e.work) {
		e.values[slot] = e.NewPhi(b, e.At(e.work[0]).Type, e.work...)
	}
}

func (e *escapes) closeLoop(head *ssa.Block) {
	for _, phi := range head.Phis {
		if n := e.At(phi); e.Arg(phi, 1) == ssa.None {
			e.Args(phi)[1], n.Aux = e.flows[head.Preds[1].Index].values[n.Aux], 0
		}
	}
}

// leave makes the objects that the successor of b expects to exist.
func (e *escapes) leave(b *ssa.Block) {
	for i := range e.flows[b.Succs[0].Index].in.each {
		e.real(e.objects[i].node)
	}
	e.eachPhiArg(b, func(arg *ssa.Value) { *arg = e.real(*arg) })
}

// parts returns a Make of the fields that o has now, each passed through a function.
func (e *escapes) parts(o *object, convert func(ssa.Value) ssa.Value) ssa.Value {
	var room [ssa.MakeFields + maxFields]ssa.Value
	n := *e.At(o.node)
	args := append(append(room[:0], e.Int(1), e.Null()), e.values[o.first:][:len(o.fields)]...)
	if n.Op == ssa.Make {
		args = append(room[:0], e.Args(o.node)...)
	} else {
		n.Op, n.Aux, n.State = ssa.Make, o.shape, 0
	}
	for i, arg := range args {
		args[i] = convert(arg)
	}
	return e.NewNode(n, args...)
}

// real returns v, or if that is an object, the object after making it.
func (e *escapes) real(v ssa.Value) ssa.Value {
	o := e.objectOf(v)
	if o == nil {
		return v
	}
	if *e.made(o) == ssa.None {
		*e.made(o) = e.Append(e.Block, e.parts(o, e.real))
		e.changed()
	}
	return *e.made(o)
}

// describe returns what a state holds in the place of v.
func (e *escapes) describe(v ssa.Value) ssa.Value {
	o := e.objectOf(v)
	switch {
	case o != nil && *e.made(o) != ssa.None:
		return *e.made(o)
	case o == nil && (!e.At(v).IsVirtual() || e.mentioned(e.Args(v)) == 0):
		return v
	case e.twins[v] != ssa.None:
	case o != nil:
		e.twins[v] = e.parts(o, e.describe)
	default:
		twin := e.NewNode(*e.At(v), e.Args(v)...)
		for i, arg := range e.Args(twin) {
			e.Args(twin)[i] = e.describe(arg)
		}
		e.twins[v] = twin
	}
	return e.twins[v]
}

func (e *escapes) rewriteState(s ssa.State) ssa.State {
	m := &e.mentions[s]
	if m.objects == 0 {
		return s
	}
	if m.stamp != e.stamp {
		f := *e.Frame(s)
		f.Caller = e.rewriteState(f.Caller)
		m.stamp, m.twin = e.stamp, e.NewState(f, e.Values(s))
		for i, v := range e.Values(s) {
			e.Values(m.twin)[i] = e.describe(v)
		}
	}
	return m.twin
}

func (e *escapes) rewriteNode(v ssa.Value) {
	n, args := e.At(v), e.Args(v)
	if o := e.accessed(v); o != nil {
		if n.Op == ssa.Store && !slices.Contains(e.contained, v) {
			args[2] = e.real(args[2])
		}
		if *e.made(o) == ssa.None {
			e.rewriteAccess(o, v, n)
			return
		}
	}
	if e.valueAt(v) == nil {
		for i, arg := range args {
			args[i] = e.real(arg)
		}
	}
	if o := e.objectOf(v); o != nil {
		*e.made(o) = ssa.None
		for i, f := range o.fields {
			e.values[o.first+i] = e.Const(ssa.TypeOf(f.Kind), 0)
		}
		e.changed()
		return
	}
	n.State = e.rewriteState(n.State)
	e.Append(e.Block, v)
}

func (e *escapes) rewriteAccess(o *object, v ssa.Value, n *ssa.Node) {
	i := e.fieldOf(o, n)
	slot := &e.values[o.first+i]
	switch n.Op {
	case ssa.Load:
		if value := *slot; n.Type == ssa.Int {
			e.Replace(v, e.Narrowed(n.Kind, value))
		} else {
			e.Replace(v, value)
		}
		return
	case ssa.Store:
		*slot = e.Arg(v, 2)
	case ssa.Lock:
		*slot = e.With(ssa.Add, *slot, 1)
	default:
		*slot = e.With(ssa.Add, *slot, -1)
	}
	e.changed()
}
