package passes

import "github.com/tare-vm/tare/internal/jit/ssa"

// chooseCarried finds the buffers that this method has no need to put in the heap.
func (p *Pipeline) chooseCarried() {
	kept := ssa.Sized(p.marks, p.Len())
	for _, b := range p.Blocks {
		for _, list := range [...][]ssa.Value{b.Phis, b.Nodes} {
			for _, v := range list {
				op := p.At(v).Op
				for _, arg := range p.Args(v) {
					if op != ssa.Call && op != ssa.Return && op != ssa.WriteElement && op != ssa.ClassOf && !op.Is(ssa.Condition) {
						kept[p.Find(arg)] = true
					}
				}
			}
		}
	}
	for _, b := range p.Blocks {
		for _, v := range b.Nodes {
			if n := p.At(v); n.Op == ssa.Make && !kept[v] && p.ShapeOf(v).Anonymous && p.ShapeOf(v).Class.Carried {
				n.Flags |= ssa.Carried
			}
		}
	}
	p.marks = kept
}

// guardEscapes passes what v writes to memory through Escape, if that may be in the thread's storage.
func (p *Pipeline) guardEscapes(b *ssa.Block, v ssa.Value) {
	var written []ssa.Value
	switch args := p.Args(v); p.At(v).Op {
	case ssa.Store, ssa.Cas, ssa.Swap, ssa.RefBits:
		written = args[len(args)-1:]
	case ssa.Make:
		written = args[ssa.MakeFields:]
	}
	for i, arg := range written {
		if p.mayBeCarried(arg) {
			written[i] = p.Append(b, p.NewNode(ssa.Node{Op: ssa.Escape, Type: ssa.Ref}, arg))
		}
	}
}

func (p *Pipeline) mayBeCarried(v ssa.Value) bool {
	n := p.At(v)
	if t := p.ClassAt(n.Class); n.Type != ssa.Ref || t != nil && !t.MayHoldValue() {
		return false
	}
	switch n.Op {
	case ssa.Const, ssa.Root, ssa.Load, ssa.RefBits, ssa.Cas, ssa.Swap, ssa.New:
		return false
	case ssa.Raise, ssa.Lower:
		return p.mayBeCarried(p.Arg(v, 0))
	case ssa.Make:
		return n.Has(ssa.Carried) || p.mayBeCarried(p.Arg(v, ssa.MakeExisting))
	}
	return true
}
