package builder

import (
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// The slots of the arguments that all accesses start with, and of the first one after them.
const unsafeBase, unsafeOffset, unsafeValue = 1, 2, 4

// parseAccess splits a name such as getIntAcquire, and returns Gone if it is no access that the compiler knows.
func parseAccess(m *class.Method) (op ssa.Op, kind classfile.Kind, order string) {
	const place = "(Ljava/lang/Object;J"
	if !strings.HasPrefix(m.Descriptor, place) {
		return ssa.Gone, 0, ""
	}
	if kind = classfile.KindOf(m.Descriptor[len(place):]); m.Descriptor[len(place)] == ')' {
		kind = m.Result
	}
	word := "Reference"
	if kind != classfile.Reference {
		word = strings.ToUpper(kind.String()[:1]) + kind.String()[1:]
	}
	verb, order, _ := strings.Cut(m.Name, word)
	atomic := kind == classfile.Int || kind == classfile.Long || kind == classfile.Reference
	switch {
	case verb == "get" && m.ArgSlots == unsafeValue:
		op = ssa.Load
	case verb == "put" && int(m.ArgSlots) == unsafeValue+kind.Slots():
		op = ssa.Store
	case atomic && (verb == "compareAndSet" || verb == "compareAndExchange"):
		op = ssa.Cas
	case atomic && verb == "getAndSet":
		op = ssa.Swap
	case atomic && verb == "getAndAdd":
		op = ssa.FetchAdd
	}
	switch order {
	case "", "Volatile", "Acquire", "Release", "Opaque", "Unaligned":
		return op, kind, order
	}
	return ssa.Gone, 0, ""
}

func (b *Builder) unsafeIntrinsic(m *class.Method, args []ssa.Value) ssa.Value {
	switch m.Name {
	case "storeFence", "storeStoreFence": // stores keep their order as it is
		return nothing
	case "loadFence":
		b.Emit(ssa.Node{Op: ssa.Fence})
		return nothing
	case "fullFence":
		b.Emit(ssa.Node{Op: ssa.Fence, Aux: 1})
		return nothing
	case "allocateInstance":
		if c := b.reflected(args[1]); c != nil && c.State() == class.Initialized && c.Record.Traits&class.Instantiable != 0 {
			return b.Emit(b.allocation(ssa.New, c))
		}
		return declined
	}
	op, kind, order := parseAccess(m)
	if op == ssa.Gone || b.At(args[unsafeOffset]).Op == ssa.Const && b.At(args[unsafeOffset]).Aux&java.CheckedOffsetBit != 0 {
		return declined
	}
	switch f := b.fieldAt(args[unsafeBase], args[unsafeOffset]); {
	case f == nil:
	case f.Varies || f.IsFlat():
		return declined
	case f.Kind == kind && op == ssa.Load && order == "":
		if b.guard(b.IsZero(args[unsafeBase]).Not(), optimized.Intrinsic); b.isDead() {
			return nothing
		}
		return b.getField(b.body(args[unsafeBase], f), f)
	}
	n, base, index := b.unsafePlace(args[unsafeBase], args[unsafeOffset], kind)
	n.Op, n.Kind, n.Type = op, kind, ssa.TypeOf(kind)
	switch op {
	case ssa.Load:
		if order != "" && order != "Unaligned" {
			n.Flags |= ssa.Acquire
		}
		if kind == classfile.Boolean {
			n.Kind = classfile.Byte
			return b.Flag(b.Truth(b.Emit(n, base, index)))
		}
		return b.Emit(n, base, index)
	case ssa.Store:
		t, _ := b.arrayClass(args[unsafeBase])
		inNoField := t != nil && t.Component.IsPrimitive() || base != ssa.None && b.IsConst(args[unsafeBase], 0)
		if n.Type = ssa.Void; inNoField && (order == "" || order == "Unaligned") {
			n.Flags |= ssa.WritesElements
		}
		if b.effect(n, base, index, b.Narrowed(kind, args[unsafeValue])); order == "Volatile" {
			b.Emit(ssa.Node{Op: ssa.Fence, Aux: 1})
		}
		return nothing
	case ssa.Cas:
		expected := args[unsafeValue]
		if kind == classfile.Reference {
			expected = b.pin(expected)
		}
		mayBeValue := kind == classfile.Reference && b.MayBeValue(expected) && b.hasValues()
		var check ssa.Node
		if mayBeValue {
			check = b.check(ssa.Guard, optimized.Intrinsic)
		}
		found := b.effect(n, base, index, expected, args[unsafeValue+kind.Slots()])
		if mayBeValue { // another buffer of the value would have done
			check.Flags |= ssa.Ordered // its state is good only if it fails
			b.Require(b.Either(b.Ask(ssa.Eq, found, expected), b.AskAbout(ssa.HasBits, expected, int64(heap.ValueBit), 0).Not()), check)
		}
		if m.Result == classfile.Boolean {
			return b.Flag(b.Ask(ssa.Eq, found, expected))
		}
		return found
	}
	return b.effect(n, base, index, args[unsafeValue])
}

// unsafeContainer ends the path with an access of Unsafe if its offset names a field that is flat or that varies.
// Handles come this way, and so do the equals and hashCode of a record.
func (b *Builder) unsafeContainer(m *class.Method, args []ssa.Value) bool {
	if m.Class.Name != "jdk/internal/misc/Unsafe" || !m.Class.Loader.IsBoot() {
		return false
	}
	op, kind, order := parseAccess(m)
	if kind != classfile.Reference || op == ssa.Gone {
		return false
	}
	object, value := args[unsafeBase], ssa.None
	f := b.fieldAt(object, args[unsafeOffset])
	if f == nil || !b.canAccess(f, op, order != "", m.Result) {
		return false
	}
	if op != ssa.Load {
		value = args[len(args)-1]
	}
	if b.nonNull(object); b.isDead() {
		return true
	}
	switch c := b.exactClass(object); {
	case f.Varies && c == nil:
		b.finish(b.throughTable(object, f, value))
	case f.Varies:
		b.accessPlaced(object, f.In(c), value)
	case op == ssa.Cas:
		b.compareAndSetFlat(variable{Container: f.Container, holder: b.body(object, f), model: b.access(ssa.Store, f)}, args[unsafeValue], value)
	default:
		b.accessPlaced(b.body(object, f), f, value)
	}
	return true
}

func (b *Builder) canAccess(f *class.Field, op ssa.Op, ordered bool, result classfile.Kind) bool {
	switch {
	case !f.Varies && (!f.IsFlat() || op != ssa.Load && f.Flags.Has(classfile.Final) || b.failed(optimized.Intrinsic)):
		return false
	case op == ssa.Load || op == ssa.Store:
		return !ordered || f.Flags.Has(classfile.Volatile)
	case op != ssa.Cas || f.Varies || result != classfile.Boolean:
		return false
	}
	_, plain := f.Container.PlainWord()
	return plain && f.Container.WordSize() >= 4 && f.Container.Channel() != container.Partial
}

// fieldAt returns the instance field that a constant offset names in an object of a known class, or nil. Reading it
// as getfield does works on an object that is never made, too.
func (b *Builder) fieldAt(object, offset ssa.Value) *class.Field {
	bits, constant := b.Constant(offset)
	for c := b.ClassAt(b.Facts(object).Class); c != nil && constant; c = c.Super {
		for i := range c.Fields {
			if f := &c.Fields[i]; !f.IsStatic() && java.UnsafeOffset(f) == bits {
				return f
			}
		}
	}
	return nil
}

// unsafePlace returns the memory that a base and an offset name. If the access faults, the native
// method runs into the same fault and throws.
func (b *Builder) unsafePlace(object, offset ssa.Value, kind classfile.Kind) (n ssa.Node, base, index ssa.Value) {
	bits, constant := b.Constant(offset)
	if constant && bits > 0 && bits&java.StaticOffsetBit != 0 {
		return ssa.Node{Aux: bits &^ java.StaticOffsetBit}, ssa.None, ssa.None
	}
	n = b.check(ssa.Load, optimized.Check)
	n.Flags |= ssa.Traps
	t := b.ClassAt(b.Facts(object).Class)
	// With no base, the mark of a static field makes an address that faults.
	if !constant && !b.IsConst(object, 0) && (t == nil || t.Super == nil || t == b.vm.Known.Class) {
		b.guard(b.Ask(ssa.Below, offset, b.Const(ssa.Long, java.CheckedOffsetBit)), optimized.Intrinsic)
	}
	switch isObject := b.AskAbout(ssa.IsObject, object, 0, 0); {
	case kind == classfile.Reference:
		b.guard(isObject, optimized.Intrinsic)
		if f := b.fieldAt(object, offset); f == nil || f.Container != nil {
			b.guard(b.hasContainer(object).Not(), optimized.Intrinsic)
		}
	case b.IsConst(object, 0):
		return n, offset, ssa.None
	case constant && bits < 1<<16 || b.Facts(object).Has(ssa.NonNull):
		b.guard(isObject, optimized.Intrinsic)
	default:
		if !b.Facts(object).Has(ssa.NotImmediate) {
			b.guard(b.Either(b.IsZero(object), isObject), optimized.Intrinsic)
		}
		return n, b.Emit(ssa.Node{Op: ssa.Address, Type: ssa.Long}, object), offset
	}
	return n, object, offset
}
