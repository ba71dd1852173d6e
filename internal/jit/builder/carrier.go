package builder

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// carry does the instructions that package lower leaves of Q and U types.
func (b *Builder) carry(op bytecode.Op) {
	switch v := b.pop(); op {
	case bytecode.A2u:
		b.push(b.Unary(ssa.Tag, ssa.Ref, v))
	case bytecode.U2box:
		b.push(b.Unary(ssa.Untag, ssa.Ref, v))
	default:
		b.push(b.Choose(b.isTagged(v), b.Int(1), b.Unary(ssa.UnboxedKind, ssa.Int, b.Unary(ssa.Untag, ssa.Ref, v))))
	}
}

func (b *Builder) isTagged(v ssa.Value) ssa.Test { return b.Truth(b.Unary(ssa.IsTagged, ssa.Int, v)) }

// untaggedLocal bets that a local of a running frame has no tag, and returns it as a reference that can be tested.
func (b *Builder) untaggedLocal(slot int) ssa.Value {
	f := b.f
	if f.method.Class.HasCarriers() {
		b.guard(b.isTagged(f.slots[slot]).Not(), optimized.Entry)
		f.slots[slot] = b.Unary(ssa.Untag, ssa.Ref, f.slots[slot])
	}
	return f.slots[slot]
}
