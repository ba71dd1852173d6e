package ssa

import "github.com/tare-vm/tare/internal/classfile"

// A carrier has the type Ref. Invariant: one that may be tagged has no class, and is only moved, compared
// with null, or given to Untag and IsTagged.

// isUntagged reports whether v is known to be a plain reference.
func (e *Editor) isUntagged(v Value) bool {
	switch e.At(v).Op {
	case Tag:
		return false
	case Param, Result, Phi, Select, Pin:
		return e.Facts(v).Class != 0
	}
	return true
}

func (e *Editor) foldCarrier(v Value, n *Node, a Value) Value {
	facts, tagged := e.Facts(a), e.At(a).Op == Tag
	switch op := n.Op; {
	case op == Tag && e.IsConst(a, 0), op == Untag && e.isUntagged(a):
		return a
	case op == Untag && tagged:
		return e.Find(e.Arg(a, 0))
	case op == Tag || op == Untag:
		n.Flags |= e.At(a).Flags & NonNull
	case op == IsTagged && tagged:
		return e.Flag(e.IsZero(e.Arg(a, 0)).Not())
	case op == IsTagged && e.isUntagged(a), e.IsConst(a, 0):
		return e.Int(0)
	case op == UnboxedKind && facts.Has(Exact):
		return e.Choose(e.IsZero(a), e.Int(int(classfile.CarriesNull)), e.Int(int(e.ClassAt(facts.Class).UnboxedKind())))
	}
	return v
}

// Carried returns the carrier that v has been taken out of, or else v.
func (g *Graph) Carried(v Value) Value {
	if g.At(v).Op == Untag {
		return g.Arg(v, 0)
	}
	return v
}
