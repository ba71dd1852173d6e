package builder

import (
	"math/bits"
	"strings"
	"unsafe"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/ref"
)

func (b *Builder) length(array ssa.Value) ssa.Value {
	b.nonNull(array)
	if n := b.At(array); n.Op == ssa.Root && b.ClassAt(n.Class).IsArray() {
		return b.read(array, int64(heap.LengthOffset), classfile.Int)
	}
	return b.Length(array)
}

func (b *Builder) checkIndex(index, length ssa.Value) ssa.Value {
	if b.failed(optimized.Frequent) {
		b.throwQuickly(b.Ask(ssa.Below, index, length), java.ArrayIndexOutOfBounds)
	}
	n := b.check(ssa.CheckIndex, optimized.Check)
	n.Type = ssa.Int
	return b.Emit(n, index, length)
}

// element describes a load or a store of an element.
func (b *Builder) element(op ssa.Op, kind classfile.Kind) ssa.Node {
	n := ssa.Node{
		Op: op, Kind: kind, Aux: int64(heap.ElementsOffset), Scale: uint8(bits.TrailingZeros32(uint32(b.Registry.SizeOf(kind)))),
		Alias: ssa.FirstElement + ssa.Alias(strings.IndexByte("IJFDLBCS", byte(kind))),
	}
	if op == ssa.Load {
		n.Type = ssa.TypeOf(kind)
	}
	return n
}

// arrayClass returns what is known of the class of an array.
func (b *Builder) arrayClass(array ssa.Value) (c *class.Class, exact bool) {
	facts := b.Facts(array)
	if c = b.ClassAt(facts.Class); c == nil || !c.IsArray() {
		return nil, false
	}
	return c, facts.Has(ssa.Exact)
}

func isFlat(c *class.Class) bool { return c != nil && c.Elements != nil && c.Elements.IsFlat() }

func (b *Builder) hasContainer(array ssa.Value) ssa.Test {
	return b.AskAbout(ssa.HasBits, array, int64(heap.ContainerBit), 0)
}

func (b *Builder) loadElement(kind classfile.Kind) {
	index := b.pop()
	array := b.pop()
	c, exact := b.arrayClass(array)
	if kind == classfile.Reference && !exact && (c == nil || ssa.AdmitsValues(c.Component) || c.Component.Box != ref.NoBox) && b.hasValues() {
		b.loadUnknownElement(array, index, c)
		return
	}
	b.push(b.loadKnownElement(array, b.checkIndex(index, b.length(array)), kind))
}

// loadKnownElement reads from an array whose class is exact, or that is not flat.
func (b *Builder) loadKnownElement(array, index ssa.Value, kind classfile.Kind) ssa.Value {
	c, exact := b.arrayClass(array)
	if exact && isFlat(c) {
		return b.readFlat(b.elementOf(array, c, index, ssa.Load))
	}
	n := b.element(ssa.Load, kind)
	if i, ok := b.Constant(index); ok && b.At(array).Has(ssa.Stable) && !b.isDead() {
		if v := b.settled(b.read(array, n.Aux+i<<n.Scale, kind)); v != ssa.None {
			return v
		}
	}
	if length := b.shortLength(array); kind != classfile.Reference && length > 0 && b.At(index).Op != ssa.Const {
		v := b.Emit(n, array, b.Int(0)) // so that the array need not exist
		for i := 1; i < length; i++ {
			v = b.Choose(b.Ask(ssa.Eq, index, b.Int(i)), b.Emit(n, array, b.Int(i)), v)
		}
		return v
	}
	if kind == classfile.Reference && c != nil && (exact || !c.Element().IsInterface()) {
		n = b.Typed(n, c.Component)
	}
	return b.Emit(n, array, index)
}

// shortLength returns the length of a new array that has very few elements and has not escaped, or 0.
func (b *Builder) shortLength(array ssa.Value) int {
	const few = 3
	if n := b.At(array); n.Op == ssa.NewArray && !n.Has(ssa.Escaped) {
		if length, ok := b.Constant(b.Arg(array, 0)); ok && length <= few {
			return int(length)
		}
	}
	return 0
}

// loadUnknownElement reads from an array of type t, which may be nil, that might be flat.
func (b *Builder) loadUnknownElement(array, index ssa.Value, t *class.Class) {
	likely, only := b.profiledClass()
	if isFlat(t) {
		likely, only = t, true
	} else if likely != nil && !b.mayBe(array, likely) {
		likely = nil
	}
	hopeful := !b.f.mixesArrays()
	if hopeful && likely != nil && only {
		b.expect(array, likely, 0)
		b.push(b.loadKnownElement(array, b.checkIndex(index, b.length(array)), classfile.Reference))
		return
	}
	index = b.checkIndex(index, b.length(array))
	if hopeful && likely == nil {
		b.guard(b.hasContainer(array).Not(), optimized.Class)
		b.push(b.loadKnownElement(array, index, classfile.Reference))
		return
	}
	mark := len(b.results)
	if likely != nil {
		b.arm(b.AskAbout(ssa.IsExact, array, int64(b.ClassID(likely)), 0), 0.5, func() {
			b.finish(b.loadKnownElement(array, index, classfile.Reference))
		})
	}
	b.arm(b.hasContainer(array).Not(), 0.7, func() { b.finish(b.loadKnownElement(array, index, classfile.Reference)) })
	if !b.isDead() {
		n := b.check(ssa.ReadElement, optimized.Check)
		n.Type = ssa.Ref
		b.finish(b.Emit(n, array, index))
	}
	b.join(mark, false)
}

// arm has then end the path on which t holds, and goes on with the other.
func (b *Builder) arm(t ssa.Test, probability float32, then func()) {
	switch holds, known := b.Outcome(t); {
	case b.isDead():
	case !known:
		other := b.split(t, probability)
		then()
		b.follow(other)
	case holds:
		then()
	}
}

func (b *Builder) storeElement(kind classfile.Kind) {
	value, index := b.pop(), b.pop()
	array := b.pop()
	if kind == classfile.Reference {
		mark := len(b.results)
		b.storeReference(array, index, value)
		b.join(mark, false)
		return
	}
	index = b.checkIndex(index, b.length(array))
	if low, high := b.Range(value); kind == classfile.Byte && (low < 0 || high > 1) { // the same instruction stores booleans
		if booleans := b.arrayOf(b.Registry.Primitive(classfile.Boolean)); booleans != nil {
			value = b.Choose(b.IsOfType(array, booleans, ssa.OrNull).Not(), value, b.With(ssa.And, value, 1))
		}
	}
	b.effect(b.element(ssa.Store, kind), array, index, b.Narrowed(kind, value))
}

// storeReference finishes aastore, on as many paths as the array has kinds.
func (b *Builder) storeReference(array, index, value ssa.Value) {
	c, exact := b.arrayClass(array)
	likely, only := b.profiledClass()
	if likely == nil || !b.mayBe(array, likely) || isFlat(c) {
		likely, only = c, c != nil
	}
	if !exact && only && !b.failed(optimized.Class) && (!isFlat(likely) || !b.f.mixesArrays()) {
		b.expect(array, likely, 0)
		c, exact = likely, true
	}
	if index = b.checkIndex(index, b.length(array)); exact {
		b.storeKnownElement(array, c, index, value)
		return
	}
	if likely != nil {
		b.arm(b.AskAbout(ssa.IsExact, array, int64(b.ClassID(likely)), 0), 0.5, func() { b.storeKnownElement(array, likely, index, value) })
	}
	if source := b.At(value); !b.isDead() && !b.IsConst(value, 0) && (source.Op != ssa.Load || b.Arg(value, 0) != array) {
		component := b.recordField(b.classOf(array, 0), unsafe.Offsetof(class.Record{}.Component), classfile.Int)
		b.guard(b.Ask(ssa.IsSubtype, b.classOf(value, ssa.OrNull), component), optimized.Check)
	}
	if !b.isDead() && b.hasValues() {
		b.arm(b.hasContainer(array), 0.3, func() {
			b.effect(b.check(ssa.WriteElement, optimized.Check), array, index, value)
			b.finish(ssa.None)
		})
	} else if !b.isDead() {
		b.guard(b.hasContainer(array).Not(), optimized.Check)
	}
	if !b.isDead() {
		b.effect(b.element(ssa.Store, classfile.Reference), array, index, value)
		b.finish(ssa.None)
	}
}

func (b *Builder) storeKnownElement(array ssa.Value, c *class.Class, index, value ssa.Value) {
	b.guard(b.isOfType(value, c.Component, ssa.OrNull), optimized.Check)
	if isFlat(c) {
		b.writeFlat(b.elementOf(array, c, index, ssa.Store), value)
		return
	}
	if c.Elements != nil {
		b.nonNull(value)
	}
	b.effect(b.element(ssa.Store, classfile.Reference), array, index, value)
	b.finish(ssa.None)
}

func (b *Builder) classOf(v ssa.Value, flags ssa.Flags) ssa.Value {
	return b.Emit(ssa.Node{Op: ssa.ClassOf, Type: ssa.Int, Flags: flags}, v)
}

// recordField reads what never changes in the class or method record with an index.
func (b *Builder) recordField(index ssa.Value, offset uintptr, kind classfile.Kind) ssa.Value {
	n := ssa.Node{Op: ssa.Load, Type: ssa.TypeOf(kind), Kind: kind, Alias: ssa.Metadata, Aux: int64(offset), Flags: ssa.Immutable}
	return b.Emit(n, index, ssa.None)
}

func (b *Builder) newArray(op bytecode.Op) {
	var component *class.Class
	if f := b.f; op == bytecode.Newarray {
		const firstType = 4
		component = b.Registry.Primitive(classfile.Kind("ZCFDBSIJ"[f.code[f.bci+1]-firstType]))
	} else {
		component = f.method.Class.ResolvedClass(b.poolIndex())
	}
	if component == nil || b.arrayOf(component) == nil {
		b.unlinked()
		return
	}
	b.push(b.allocateArray(b.arrayOf(component), b.pop()))
}

func (b *Builder) allocateArray(c *class.Class, length ssa.Value) ssa.Value {
	b.guard(b.Ask(ssa.Less, length, b.Int(0)).Not(), optimized.Check)
	b.resume = 0 // an error should name this instruction
	return b.Emit(b.allocation(ssa.NewArray, c), length)
}

func (b *Builder) newMultiArray() {
	f := b.f
	c, dimensions := f.method.Class.ResolvedClass(b.poolIndex()), int(f.code[f.bci+3])
	if c == nil {
		b.unlinked()
		return
	}
	b.exactState(optimized.Before)
	n := b.allocation(ssa.MultiArray, c)
	if f.top -= dimensions; masm.IsMatrix(c, dimensions) {
		b.push(b.Emit(n, f.slots[f.top], f.slots[f.top+1]))
	} else {
		b.push(b.Emit(n))
	}
}
