package builder

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

func (b *Builder) accessField(op bytecode.Op) {
	m := b.f.method
	f := m.Class.ResolvedField(b.poolIndex())
	static, put := op <= bytecode.Putstatic, op == bytecode.Putstatic || op == bytecode.Putfield
	switch {
	case f == nil:
		b.unlinked()
		return
	case f.IsStatic() != static || put && !m.MayAssign(f):
		b.deoptimize(optimized.Check)
		return
	case f.IsWatched():
		b.guard(b.isInitialized(f.Class), optimized.Check)
	}
	var value, object ssa.Value
	if put {
		value = b.pop()
	}
	if static {
		b.ready(f.Class)
	} else {
		object = b.pop()
		b.nonNull(object)
		object = b.body(object, f)
	}
	switch {
	case b.isDead():
	case f.Varies:
		b.accessVarying(object, f, value)
	case put:
		b.putField(object, f, value)
	default:
		b.push(b.expectTightArray(object, f, b.getField(object, f)))
	}
}

// body returns the object that has field f of a reference that is not null.
func (b *Builder) body(object ssa.Value, f *class.Field) ssa.Value {
	if b.isDead() || !f.Class.HasNames || b.Facts(object).Has(ssa.NotImmediate) {
		return object
	}
	if name, constant := b.Constant(object); constant {
		slot := b.Heap.BodySlot(ref.Ref(name))
		return b.rootConstant(f.Class, mem.AddrOf(slot))
	}
	return b.Emit(b.Typed(ssa.Node{Op: ssa.Body, Flags: ssa.NonNull | ssa.NotImmediate}, f.Class), object)
}

// access describes a load or a store of a field.
func (b *Builder) access(op ssa.Op, f *class.Field) ssa.Node {
	n := ssa.Node{Op: op, Kind: f.Kind, Aux: int64(f.Offset), Alias: ssa.ValueLeaves}
	if f.IsStatic() {
		n.Aux = int64(f.Static)
	}
	if !f.Class.IsValue && f.Box == ref.NoBox || f.IsStatic() {
		if b.aliases[f] == 0 {
			b.aliases[f] = ssa.FirstField + ssa.Alias(len(b.aliases)%int(ssa.AliasCount-ssa.FirstField))
		}
		n.Alias = b.aliases[f]
	}
	switch {
	case f.Flags.Has(classfile.Volatile):
		n.Flags = ssa.Acquire
	case f.Class.Loader.IsBoot() && (f.Class.Name == "java/lang/ref/Reference" || f.Class.Name == "jdk/internal/foreign/MemorySessionImpl" && !isTrusted(f)):
		n.Flags = ssa.Ordered // the collector, or a thread that closes a scope, changes these at a safepoint
	case f.IsStatic():
	case isTrusted(f):
		n.Flags = ssa.Immutable
	case f.Flags.Has(classfile.Final):
		n.Flags = ssa.Final
	}
	return n
}

// getField reads a field of an object that is not null, or a static one if object is None.
func (b *Builder) getField(object ssa.Value, f *class.Field) ssa.Value {
	n := b.access(ssa.Load, f)
	if f.IsFlat() {
		return b.readFlat(variable{Container: f.Container, holder: object, model: n})
	}
	constant := b.constantField(object, f)
	if f.IsStatic() {
		constant = b.constantStatic(f)
	}
	if constant != ssa.None {
		return constant
	}
	if f.Box != ref.NoBox && b.Heap.HasImmediates() && b.At(object).Op != ssa.New {
		_, shape := b.Scalar(f.Class)
		return b.FieldOf(object, shape, 0)
	}
	if f.Class.Packing != nil && !f.IsStatic() && (!b.f.method.IsInitializer || b.f.method.Class != f.Class || object != b.f.slots[0]) {
		_, shape := b.Scalar(f.Class)
		return b.FieldOf(object, shape, shape.Find(int64(f.Offset)))
	}
	return b.Emit(b.declared(n, f.Class, f.Descriptor), object, ssa.None)
}

func (b *Builder) putField(object ssa.Value, f *class.Field, value ssa.Value) {
	n := b.access(ssa.Store, f)
	switch {
	case f.IsFlat():
		mark := len(b.results)
		b.writeFlat(variable{Container: f.Container, holder: object, model: n}, value)
		b.join(mark, false)
		return
	case f.Container == nil:
	case f.Container.Has(container.IdentityOnly):
		b.needIdentity(value, optimized.Check)
	default:
		b.nonNull(value)
	}
	b.effect(n, object, ssa.None, b.Narrowed(f.Kind, value))
	if f.Flags.Has(classfile.Volatile) {
		b.Emit(ssa.Node{Op: ssa.Fence, Aux: 1})
	}
}

// needIdentity deoptimizes if v is a value.
func (b *Builder) needIdentity(v ssa.Value, reason optimized.Reason) {
	if !b.MayBeValue(v) || !b.hasValues() {
		return
	}
	b.guard(b.AskAbout(ssa.HasBits, v, int64(heap.ValueBit), 0).Not(), reason)
}

func (b *Builder) allocation(op ssa.Op, c *class.Class) ssa.Node {
	n := b.check(op, optimized.Check)
	n.Type, n.Class, n.Flags = ssa.Ref, b.ClassID(c), ssa.NonNull|ssa.Exact|ssa.NotImmediate
	return n
}

func (b *Builder) newInstance() {
	switch c := b.f.method.Class.ResolvedClass(b.poolIndex()); {
	case c == nil:
		b.unlinked()
	case c.Flags.Has(classfile.Abstract|classfile.Interface) || c.Finalizable || c.NamesNew():
		b.deoptimize(optimized.Check)
	case b.ready(c):
		b.push(b.Emit(b.allocation(ssa.New, c)))
	}
}

// seal replaces a value whose constructor has just returned by one that needs no buffer.
func (b *Builder) seal(larva ssa.Value) {
	c := b.ClassAt(b.At(larva).Class)
	_, shape := b.Scalar(c)
	if b.At(larva).Has(ssa.Escaped) || shape.Box {
		return
	}
	fields := b.values.take(len(shape.Fields))
	for i := range fields {
		fields[i] = b.FieldOf(larva, shape, i)
	}
	value := b.MakeScalar(c, b.Int(1), b.Null(), fields...)
	for i, v := range b.f.slots[:b.f.top] {
		if v == larva {
			b.f.slots[i] = value
		}
	}
}

// isOfType is IsOfType, but it takes a class that has no subclass yet for a final one.
func (b *Builder) isOfType(v ssa.Value, t *class.Class, flags ssa.Flags) ssa.Test {
	known := b.Facts(v)
	if c := b.ClassAt(known.Class); (c == nil || !known.Has(ssa.Exact) && !c.IsSubtypeOf(t)) &&
		!t.IsArray() && !t.Flags.Has(classfile.Interface|classfile.Abstract|classfile.Final) && b.rely(&t.NotExtended) {
		return b.AskAbout(ssa.IsExact, v, int64(b.ClassID(t)), flags)
	}
	return b.IsOfType(v, t, flags)
}

// profiledClass returns the last class that the present instruction has met, or nil, and whether it was the only one.
func (b *Builder) profiledClass() (c *class.Class, only bool) {
	if f := b.f; f.Profile != nil {
		b.runtime.Peek(func() {
			if record := *f.Profile.Type(&f.sites, f.bci); record.Last != 0 {
				c, only = b.Registry.ClassAt(record.Last), record.Last == record.All
				b.runtime.Keep(c)
			}
		})
	}
	return c, only
}

// expect deoptimizes unless v has exactly the class c.
func (b *Builder) expect(v ssa.Value, c *class.Class, flags ssa.Flags) {
	b.guard(b.AskAbout(ssa.IsExact, v, int64(b.ClassID(c)), flags), optimized.Class)
}

// mayBe reports whether what is known of v lets it have the class c.
func (b *Builder) mayBe(v ssa.Value, c *class.Class) bool {
	facts := b.Facts(v)
	known := b.ClassAt(facts.Class)
	return known == nil || known == c || !facts.Has(ssa.Exact) && c.IsSubtypeOf(known)
}

func (b *Builder) testType(cast bool) {
	v, t := b.pop(), b.f.method.Class.ResolvedClass(b.poolIndex())
	if t == nil { // null passes without resolving the class
		reason := optimized.Unlinked
		if b.failed(reason) {
			reason = optimized.Check
		}
		b.guard(b.IsZero(v), reason)
		t = b.Registry.Object
	}
	if known := b.ClassAt(b.Facts(v).Class); t.Record.Depth == class.DisplayDepth && (known == nil || !known.IsSubtypeOf(t)) && !b.failed(optimized.Class) {
		if c, only := b.profiledClass(); only && b.mayBe(v, c) {
			b.expect(v, c, ssa.OrNull)
		}
	}
	if cast {
		b.require(b.isOfType(v, t, ssa.OrNull), classCastException)
		b.push(v)
	} else {
		b.push(b.Flag(b.isOfType(v, t, 0)))
	}
}
