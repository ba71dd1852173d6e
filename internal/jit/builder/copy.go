package builder

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

func isArrayCopy(m *class.Method) bool {
	return m.Name == "arraycopy" && m.Class.Name == "java/lang/System"
}

// copyIfShort finishes a path on which System.arraycopy has few numbers to move, as it has for most strings.
func (b *Builder) copyIfShort(args []ssa.Value) {
	const shortShare = 0.8
	from, to, count := args[ssa.CopyFrom], args[ssa.CopyTo], args[ssa.CopyCount]
	c, _ := b.arrayClass(from)
	if other, _ := b.arrayClass(to); c == nil || c != other || !c.Component.IsPrimitive() ||
		b.failed(optimized.Intrinsic) || b.Block.Frequency < b.hot*coldShare || b.Len() > b.budget() {
		return
	}
	kind := c.Component.Kind
	if kind == classfile.Boolean { // one instruction accesses both
		kind = classfile.Byte
	}
	n := b.element(ssa.Copy, kind)
	b.arm(b.Ask(ssa.Below, count, b.Int(ssa.MostCopied>>n.Scale+1)), shortShare, func() {
		for _, side := range [...]int{ssa.CopyFrom, ssa.CopyTo} {
			if b.guard(b.IsZero(args[side]).Not(), optimized.Intrinsic); b.isDead() {
				return
			}
			wide := func(v ssa.Value) ssa.Value { return b.Unary(ssa.Unsigned, ssa.Long, v) }
			end := b.Binary(ssa.Add, wide(args[side+1]), wide(count))
			b.guard(b.Ask(ssa.Less, wide(b.length(args[side])), end).Not(), optimized.Intrinsic)
		}
		if !b.isDead() {
			b.effect(n, args...)
			b.finish(ssa.None)
		}
	})
}
