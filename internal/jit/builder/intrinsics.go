package builder

import (
	"math"
	"strings"
	"unsafe"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// The results of an intrinsic, besides a value.
const (
	declined ssa.Value = ssa.None // it has emitted nothing that matters
	nothing  ssa.Value = -1       // the method is void
)

// intrinsic ends the path with what a library method does, if the compiler knows that.
func (b *Builder) intrinsic(m *class.Method, args []ssa.Value) bool {
	if !m.Class.Loader.IsBoot() || b.failed(optimized.Intrinsic) {
		return false
	}
	var v ssa.Value
	switch m.Class.Name {
	case "java/lang/Object", "java/lang/Class", "java/lang/reflect/Array":
		v = b.classIntrinsic(m, args)
	case "java/lang/Integer", "java/lang/Long", "java/lang/Float", "java/lang/Double":
		v = b.numberIntrinsic(m, args)
	case "java/lang/Math", "java/lang/StrictMath":
		v = b.mathIntrinsic(m, args)
	case "jdk/internal/misc/Unsafe":
		v = b.unsafeIntrinsic(m, args)
	default:
		v = b.otherIntrinsic(m, args)
	}
	if v != declined {
		b.finish(max(v, ssa.None))
	}
	return v != declined
}

func (b *Builder) numberIntrinsic(m *class.Method, args []ssa.Value) ssa.Value {
	if !m.IsStatic() || len(args) == 0 {
		return declined
	}
	x, last, result := args[0], args[len(args)-1], ssa.TypeOf(m.Result)
	switch m.Name {
	case "floatToRawIntBits", "intBitsToFloat", "doubleToRawLongBits", "longBitsToDouble":
		return b.Unary(ssa.Bits, result, x)
	case "rotateLeft":
		return b.Binary(ssa.Rol, x, last)
	case "rotateRight":
		return b.Binary(ssa.Rol, x, b.Unary(ssa.Neg, ssa.Int, last))
	case "compare":
		if !b.At(x).Type.IsFloat() {
			return b.Emit(ssa.Node{Op: ssa.Compare, Type: ssa.Int}, x, args[len(args)/2])
		}
	case "numberOfLeadingZeros":
		return b.Unary(ssa.LeadingZeros, ssa.Int, x)
	case "numberOfTrailingZeros":
		return b.Unary(ssa.TrailingZeros, ssa.Int, x)
	case "reverseBytes":
		return b.Unary(ssa.SwapBytes, result, x)
	case "bitCount":
		if b.features.Has(amd64.POPCNT) {
			return b.Unary(ssa.BitCount, ssa.Int, x)
		}
	}
	return declined
}

func (b *Builder) mathIntrinsic(m *class.Method, args []ssa.Value) ssa.Value {
	if len(args) == 0 {
		return declined
	}
	x, y, t := args[0], args[len(args)/2], ssa.TypeOf(m.Result)
	switch m.Name {
	case "min", "max":
		if t.IsFloat() {
			break
		} else if m.Name == "min" {
			return b.Choose(b.Ask(ssa.Less, x, y), x, y)
		}
		return b.Choose(b.Ask(ssa.Less, x, y), y, x)
	case "abs":
		if t.IsFloat() {
			return b.Unary(ssa.Abs, t, x)
		}
		return b.Choose(b.Ask(ssa.Less, x, b.Const(t, 0)), b.Unary(ssa.Neg, t, x), x)
	case "multiplyHigh":
		return b.Binary(ssa.MulHigh, x, y)
	case "unsignedMultiplyHigh":
		return b.Binary(ssa.MulHighUnsigned, x, y)
	case "sqrt":
		return b.Unary(ssa.Sqrt, t, x)
	case "rint", "floor", "ceil":
		if b.features.Has(amd64.SSE41) {
			return b.Emit(ssa.Node{Op: ssa.Round, Type: t, Aux: int64(strings.IndexByte("rfc", m.Name[0]))}, x)
		}
	}
	return declined
}

// classIndex returns the index of the class that a mirror stands for.
func (b *Builder) classIndex(mirror ssa.Value) ssa.Value {
	if c := b.reflected(mirror); c != nil {
		return b.Int(int(c.Index))
	}
	n := ssa.Node{Op: ssa.Load, Type: ssa.Int, Kind: classfile.Int, Aux: int64(b.vm.Known.MirrorClass), Alias: ssa.FirstField, Flags: ssa.Immutable}
	return b.Emit(n, mirror, ssa.None)
}

func (b *Builder) isInstance(mirror, v ssa.Value) ssa.Test {
	if c := b.reflected(mirror); c != nil && !c.IsPrimitive() {
		return b.isOfType(v, c, ssa.OrNull)
	}
	return b.Ask(ssa.IsSubtype, b.classOf(v, ssa.OrNull), b.classIndex(mirror))
}

func (b *Builder) getClass(v ssa.Value) ssa.Value {
	if facts := b.Facts(v); facts.Has(ssa.Exact) {
		c := b.ClassAt(facts.Class)
		if mirror := b.rootConstant(c, c.Record.Mirror); !b.IsConst(mirror, 0) {
			return mirror
		}
	}
	mirror := b.Emit(b.Typed(ssa.Node{Op: ssa.Mirror}, b.vm.Known.Class), b.classOf(v, 0))
	b.guard(b.IsZero(mirror).Not(), optimized.Check)
	return mirror
}

func (b *Builder) classIntrinsic(m *class.Method, args []ssa.Value) ssa.Value {
	if len(args) == 0 {
		return declined
	}
	c := b.reflected(args[0])
	switch m.Name {
	case "getClass":
		return b.getClass(args[0])
	case "isInstance":
		return b.Flag(b.Both(b.IsZero(args[1]).Not(), b.isInstance(args[0], args[1])))
	case "cast":
		b.guard(b.isInstance(args[0], args[1]), optimized.Intrinsic)
		return args[1]
	case "isAssignableFrom":
		b.nonNull(args[1])
		return b.Flag(b.Ask(ssa.IsSubtype, b.classIndex(args[1]), b.classIndex(args[0])))
	case "isArray":
		if c != nil {
			return b.Bool(c.IsArray())
		}
		return b.Flag(b.IsZero(b.recordField(b.classIndex(args[0]), unsafe.Offsetof(class.Record{}.Component), classfile.Int)).Not())
	case "isInterface":
		if c != nil {
			return b.Bool(c.IsInterface())
		}
	case "isPrimitive":
		if c != nil {
			return b.Bool(c.IsPrimitive())
		}
	case "newArray":
		if c != nil && b.arrayOf(c) != nil {
			return b.allocateArray(b.arrayOf(c), args[1])
		}
	case "getLength":
		if t, _ := b.arrayClass(args[0]); t != nil {
			return b.length(args[0])
		}
	}
	return declined
}

func (b *Builder) fromContext(field masm.ContextField, m *class.Method) ssa.Value {
	_, descriptor := classfile.Signature(m.Descriptor)
	n := b.declared(ssa.Node{Op: ssa.Load, Aux: int64(field), Alias: ssa.ThreadContext}, m.Class, descriptor)
	return b.Emit(n, ssa.None, ssa.None)
}

func (b *Builder) otherIntrinsic(m *class.Method, args []ssa.Value) ssa.Value {
	switch owner := m.Class.Name; {
	case owner == "java/lang/Thread" && m.Name == "currentThread":
		return b.fromContext(masm.Current, m)
	case owner == "java/lang/Thread" && m.Name == "currentCarrierThread":
		return b.fromContext(masm.Carrier, m)
	case owner == "java/lang/Thread" && m.Name == "scopedValueCache":
		return b.fromContext(masm.ScopedValues, m)
	case owner == "java/lang/Thread" && m.Name == "onSpinWait":
		b.Emit(ssa.Node{Op: ssa.Pause})
		return nothing
	case owner == "jdk/internal/reflect/Reflection" && m.Name == "getCallerClass":
		return b.callerClass()
	case owner == "java/lang/ref/Reference" && m.Name == "reachabilityFence":
		b.Emit(ssa.Node{Op: ssa.KeepAlive}, args[0])
		return nothing
	case owner == "java/lang/ref/Reference" && m.Name == "get0":
		return b.getField(args[0], m.Class.DeclaredField("referent"))
	case m.Name == "refersTo0" && strings.HasPrefix(owner, "java/lang/ref/"):
		reference := m.Class
		for reference.DeclaredField("referent") == nil {
			reference = reference.Super
		}
		return b.Flag(b.Ask(ssa.Eq, b.getField(args[0], reference.DeclaredField("referent")), args[1]))
	case owner == "java/lang/StringUTF16" && (m.Name == "getChar" || m.Name == "putChar"):
		return b.accessChar(args)
	case owner == "jdk/internal/util/Preconditions" && m.Name == "checkIndex" && m.Result == classfile.Int:
		b.guard(b.Ask(ssa.Less, args[1], b.Int(0)).Not(), optimized.Check)
		return b.checkIndex(args[0], args[1])
	case owner == "jdk/internal/util/Preconditions" && m.Name == "checkIndex":
		b.guard(b.Ask(ssa.Less, args[2], b.Const(ssa.Long, 0)).Not(), optimized.Check)
		b.guard(b.Ask(ssa.Below, args[0], args[2]), optimized.Check)
		return args[0]
	case owner == "java/lang/invoke/MethodHandleImpl" && m.Name == "isCompileConstant":
		return b.Bool(b.At(args[0]).IsConstant())
	case owner == "java/lang/invoke/MethodHandleImpl" && m.Name == "profileBoolean":
		return b.profileBoolean(args[0], args[1])
	}
	return declined
}

// profileBoolean branches by the counters of one guardWithTest, whose code all such handles share.
// It may finish one of the two paths itself.
func (b *Builder) profileBoolean(result, counters ssa.Value) ssa.Value {
	if b.At(counters).Op != ssa.Root {
		return declined // the handle that comes here must go on counting
	}
	count := func(i int64) float32 {
		const size = 4
		return float32(b.At(b.read(counters, int64(heap.ElementsOffset)+i*size, classfile.Int)).Aux)
	}
	t, no, yes := b.Truth(result), count(0), count(1)
	switch _, known := b.Outcome(t); {
	case known:
		return result
	case min(no, yes) == 0 && max(no, yes) >= float32(b.request.Evidence): // a failure runs the method, which counts it
		if yes == 0 {
			t = t.Not()
		}
		b.guard(t, optimized.Branch)
		return b.Bool(yes > 0)
	}
	b.arm(t, share(yes, yes+no), func() { b.finish(b.Int(1)) })
	return b.Int(0)
}

// callerClass answers if the method that asks has been inlined.
func (b *Builder) callerClass() ssa.Value {
	for f := b.f.caller; f != nil; f = f.caller {
		if c := f.method.Class; !f.method.IsCallMachinery() {
			if mirror := b.rootConstant(c, c.Record.Mirror); !b.IsConst(mirror, 0) {
				return mirror
			}
			break
		}
	}
	return declined
}

// accessChar reads or writes a char of a byte array.
func (b *Builder) accessChar(args []ssa.Value) ssa.Value {
	index := b.checkIndex(args[1], b.With(ssa.Shr, b.length(args[0]), 1))
	n := b.element(ssa.Load, classfile.Char)
	if n.Alias = b.element(ssa.Load, classfile.Byte).Alias; len(args) == 2 {
		return b.Emit(n, args[0], index)
	}
	n.Op, n.Type = ssa.Store, ssa.Void
	b.effect(n, args[0], index, b.With(ssa.And, args[2], math.MaxUint16))
	return nothing
}
