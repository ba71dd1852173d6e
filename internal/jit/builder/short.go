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

// finishIfShort goes before the call of a routine that would spend longer on its start than on a short input.
func (b *Builder) finishIfShort(m *class.Method, args []ssa.Value) {
	switch {
	case isArrayCopy(m):
		b.copyIfShort(args)
	case m.Name == "equals" && m.Class.Name == "java/lang/StringLatin1":
		b.equalsIfShort(args[0], args[1])
	}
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

// equalsIfShort finishes the paths on which the bytes of two strings differ in length, or fit two words. Each word
// ends within the array. It may take in the length, which is the same for both, and then the header, which is shifted out.
func (b *Builder) equalsIfShort(x, y ssa.Value) {
	const word, otherLengthShare, shortShare = 8, 0.2, 0.8
	if b.Block.Frequency < b.hot || b.Len() > b.budget() {
		return
	}
	length := b.length(x)
	if other := b.length(y); !b.isDead() {
		b.arm(b.Ask(ssa.Eq, length, other).Not(), otherLengthShare, func() { b.finish(b.Int(0)) })
	}
	b.arm(b.Ask(ssa.Less, length, b.Int(2*word+1)), shortShare, func() {
		n := b.element(ssa.Load, classfile.Byte)
		n.Kind, n.Type, n.Aux = classfile.Long, ssa.Long, n.Aux-word
		n.Flags |= ssa.Ordered | ssa.Opaque // only the branches keep it within bounds, and only a real array has a length there
		endingAt := func(end ssa.Value) ssa.Value { return b.Binary(ssa.Xor, b.Emit(n, x, end), b.Emit(n, y, end)) }
		first := b.Choose(b.Ask(ssa.Less, length, b.Int(word)), length, b.Int(word))
		difference := b.Binary(ssa.Or, endingAt(first), endingAt(length))
		difference = b.Choose(b.Ask(ssa.Less, length, b.Int(word/2)), b.With(ssa.Shr, difference, 32), difference)
		b.finish(b.Flag(b.IsZero(difference)))
	})
}
