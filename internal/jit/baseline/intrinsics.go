package baseline

import (
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// An intrinsic compiles a call of a library method in line. It replaces the arguments by the result,
// and leaves every unusual case to the method itself, through an exit. A receiver is not null.
type intrinsic func(c *Compiler, m *class.Method)

// intrinsics maps a bare method name, or one with its descriptor, to an intrinsic.
type intrinsics map[string]intrinsic

func (c *Compiler) intrinsic(m *class.Method) intrinsic {
	if m.Class.Loader != c.vm.Classes.Boot {
		return nil
	}
	table, seen := c.known.intrinsics[m.Class.Name]
	if !seen {
		table = c.intrinsicsOf(m.Class.Name)
		for key := range table { // so that most look-ups need not build a key
			if name, _, qualified := strings.Cut(key, "("); qualified {
				table[name] = nil
			}
		}
		c.known.intrinsics[m.Class.Name] = table
	}
	found, named := table[m.Name]
	if named && found == nil {
		return table[m.Name+m.Descriptor]
	}
	return found
}

func (c *Compiler) intrinsicsOf(name string) intrinsics {
	switch name {
	case "java/lang/Object":
		return intrinsics{"getClass": (*Compiler).getClass}
	case "java/lang/Class":
		return intrinsics{
			"isInstance": (*Compiler).isInstance, "cast": (*Compiler).cast, "isAssignableFrom": (*Compiler).isAssignableFrom,
			"isArray": (*Compiler).isArray,
		}
	case "java/lang/Thread":
		return intrinsics{
			"currentThread": fromContext(masm.Current), "currentCarrierThread": fromContext(masm.Carrier),
			"scopedValueCache": fromContext(masm.ScopedValues),
			"onSpinWait":       func(c *Compiler, _ *class.Method) { c.Pause() },
		}
	case "java/lang/ref/Reference", "java/lang/ref/PhantomReference":
		return intrinsics{
			"refersTo0": (*Compiler).refersTo,
			"get0":      func(c *Compiler, m *class.Method) { c.getField(m.Class.DeclaredField("referent")) },
		}
	case "java/lang/Float":
		return intrinsics{"floatToRawIntBits": (*Compiler).sameBits, "intBitsToFloat": (*Compiler).sameBits}
	case "java/lang/Double":
		return intrinsics{"doubleToRawLongBits": (*Compiler).sameBits, "longBitsToDouble": (*Compiler).sameBits}
	case "java/lang/Integer", "java/lang/Long":
		return integerIntrinsics(c.Features())
	case "java/lang/Math", "java/lang/StrictMath":
		return mathIntrinsics(c.Features())
	case "java/lang/StringUTF16":
		return intrinsics{"getChar": (*Compiler).getChar, "putChar": (*Compiler).putChar}
	case "java/util/Objects":
		return intrinsics{"requireNonNull": (*Compiler).requireNonNull}
	case "jdk/internal/util/Preconditions":
		return intrinsics{"checkIndex(IILjava/util/function/BiFunction;)I": (*Compiler).checkRange}
	case "jdk/internal/misc/Unsafe":
		return unsafeIntrinsics()
	}
	return nil
}

func integerIntrinsics(features Features) intrinsics {
	table := intrinsics{
		"rotateLeft":            func(c *Compiler, m *class.Method) { c.shift(Rol, m.Result) },
		"rotateRight":           func(c *Compiler, m *class.Method) { c.shift(Ror, m.Result) },
		"compare":               func(c *Compiler, m *class.Method) { c.threeWay(firstKind(m)) },
		"numberOfLeadingZeros":  func(c *Compiler, m *class.Method) { c.countBits(Bsr, firstKind(m)) },
		"numberOfTrailingZeros": func(c *Compiler, m *class.Method) { c.countBits(Bsf, firstKind(m)) },
		"reverseBytes":          (*Compiler).reverseBytes,
	}
	if features.Has(POPCNT) {
		table["bitCount"] = func(c *Compiler, m *class.Method) { c.countBits(Popcnt, firstKind(m)) }
	}
	return table
}

func mathIntrinsics(features Features) intrinsics {
	smaller := func(c *Compiler, m *class.Method) { c.choose(Greater, m.Result) }
	larger := func(c *Compiler, m *class.Method) { c.choose(Less, m.Result) }
	table := intrinsics{
		"min(II)I": smaller, "min(JJ)J": smaller, "max(II)I": larger, "max(JJ)J": larger, "abs": (*Compiler).abs,
		"multiplyHigh":         func(c *Compiler, _ *class.Method) { c.multiplyHigh(ImulWide) },
		"unsignedMultiplyHigh": func(c *Compiler, _ *class.Method) { c.multiplyHigh(MulWide) },
		"sqrt":                 onDouble(func(c *Compiler, x XMM) { c.Float(FloatSqrt, S64, x, X(x)) }),
	}
	if features.Has(SSE41) {
		for name, direction := range map[string]Rounding{"rint": ToNearest, "floor": Down, "ceil": Up} {
			table[name] = onDouble(func(c *Compiler, x XMM) { c.Round(direction, x) })
		}
	}
	return table
}

func firstKind(m *class.Method) classfile.Kind { return classfile.KindOf(m.Descriptor[1:]) }

func fromContext(field masm.ContextField) intrinsic {
	return func(c *Compiler, _ *class.Method) {
		c.fetch(0, classfile.Reference, c.destination(0, classfile.Reference, NoReg), field.Operand())
	}
}

func onDouble(emit func(*Compiler, XMM)) intrinsic {
	return func(c *Compiler, _ *class.Method) {
		x := c.ownFloat(c.top(2), classfile.Double)
		emit(c, x)
		c.replaceByFloat(2, classfile.Double, x)
	}
}

// sameBits only makes sure that an integer is not left in a vector register.
func (c *Compiler) sameBits(m *class.Method) {
	if n := m.Result.Slots(); c.stack[c.top(n)].Place == compiled.InFloat {
		c.replace(n, m.Result, c.load(c.top(n), m.Result))
	}
}

func (c *Compiler) countBits(op Count, kind classfile.Kind) {
	size := c.sizeOf(kind)
	r, width := c.own(c.top(kind.Slots()), kind), int64(size.Bits())
	c.Count(op, size, r, R(r))
	switch op {
	case Bsf:
		c.MovImm(RCX, width)
		c.Cmov(Equal, S32, r, R(RCX))
	case Bsr:
		c.MovImm(RCX, 2*width-1)
		c.Cmov(Equal, S32, r, R(RCX))
		c.OpImm(Xor, S32, R(r), int32(width-1))
	}
	c.replace(kind.Slots(), classfile.Int, r)
}

func (c *Compiler) reverseBytes(m *class.Method) {
	r := c.own(c.receiver(m), m.Result)
	c.Bswap(c.sizeOf(m.Result), r)
	c.replace(m.Result.Slots(), m.Result, r)
}

// choose keeps the second of two integers if comparing the first with it gives cond.
func (c *Compiler) choose(cond Cond, kind classfile.Kind) {
	n, size := kind.Slots(), c.sizeOf(kind)
	right := c.operand(c.top(n), kind)
	dst := c.own(c.top(2*n), kind)
	c.Op(Cmp, size, dst, right)
	c.Cmov(cond, size, dst, right)
	c.replace(2*n, kind, dst)
}

func (c *Compiler) abs(m *class.Method) {
	r, size := c.own(c.receiver(m), m.Result), c.sizeOf(m.Result)
	if isFloat(m.Result) {
		c.ClearBit(size, R(r), size.Bits()-1)
	} else {
		c.Mov(size, RCX, R(r))
		c.Unary(Neg, size, R(RCX))
		c.Cmov(Greater, size, r, R(RCX))
	}
	c.replace(m.Result.Slots(), m.Result, r)
}

func (c *Compiler) multiplyHigh(op Unary) {
	c.claimRAX()
	right := c.operand(c.top(2), classfile.Long)
	c.move(RAX, c.top(4), S64)
	c.Unary(op, S64, right)
	c.Mov(S64, RAX, R(RDX))
	c.replace(4, classfile.Long, RAX)
}

func (c *Compiler) requireNonNull(m *class.Method) {
	c.checkReceiver(m)
	c.drop(int(m.ArgSlots) - 1)
}

func (c *Compiler) checkRange(*class.Method) {
	length, index := c.load(c.top(2), classfile.Int), c.load(c.top(3), classfile.Int)
	c.Test(S32, index, R(index))
	c.Jump(Sign, c.exit())
	c.Op(Cmp, S32, index, R(length))
	c.Jump(GreaterEqual, c.exit())
	c.drop(2)
}

// charAt returns a char of the byte array at slot i; the index follows the array.
func (c *Compiler) charAt(i int, array Reg) Operand {
	c.Mov(S32, RCX, c.field(i, array, heap.LengthOffset))
	c.Shift(Shr, S32, RCX, 1)
	c.move(RDX, i+1, S32)
	c.Op(Cmp, S32, RDX, R(RCX))
	c.Jump(AboveEqual, c.exit())
	return c.element(array, classfile.Char)
}

func (c *Compiler) getChar(*class.Method) {
	i := c.top(2)
	array := c.load(i, classfile.Reference)
	dst := c.destination(i, classfile.Char, array)
	c.fetch(2, classfile.Char, dst, c.charAt(i, array))
}

func (c *Compiler) putChar(*class.Method) {
	v, array := c.source(c.top(1), classfile.Int), c.load(c.top(3), classfile.Reference)
	c.store(S16, c.charAt(c.top(3), array), v)
	c.stored(3, false)
}

// replaceByFlag replaces some slots by whether cond holds.
func (c *Compiler) replaceByFlag(slots int, cond Cond, dst Reg) {
	c.Set(cond, dst)
	c.Mov(S8, dst, R(dst))
	c.replace(slots, classfile.Boolean, dst)
}

func (c *Compiler) refersTo(m *class.Method) {
	reference := m.Class
	for reference.DeclaredField("referent") == nil {
		reference = reference.Super
	}
	object, this, dst := c.load(c.top(1), classfile.Reference), c.load(c.top(2), classfile.Reference), c.alloc()
	c.Op(Cmp, c.RefSize(), object, c.Field(this, reference.DeclaredField("referent").Offset))
	c.replaceByFlag(2, Equal, dst)
}

func (c *Compiler) getClass(*class.Method) {
	i := c.top(1)
	r := c.load(i, classfile.Reference)
	dst := c.target(i, r)
	c.loadClass(i, r, c.vm.Classes.Object)
	c.LoadMirror(RDX, RDX)
	c.Jump(Equal, c.exit())
	c.Mov(S64, dst, R(RDX))
	c.replace(1, classfile.Reference, dst)
	c.stack[i].nonNull = true
}

// reflected sets dst to the class that the mirror at slot i, which is in r, stands for.
func (c *Compiler) reflected(dst Reg, i int, r Reg) {
	c.Mov(S32, dst, c.field(i, r, c.vm.Known.MirrorClass))
}

// askMirror asks the mirror at the slot under the top about the object on top. The flags are as the
// subtype stub leaves them; null goes to a label instead.
func (c *Compiler) askMirror(mirror, object Reg, null Label) {
	c.TestRef(object)
	c.Jump(Equal, null)
	c.LoadAnyClass(RDX, object)
	c.reflected(RCX, c.top(2), mirror)
	c.CallNear(c.Stubs.Subtype)
}

func (c *Compiler) isInstance(*class.Method) {
	object, mirror, dst, null := c.load(c.top(1), classfile.Reference), c.load(c.top(2), classfile.Reference), c.alloc(), c.NewLabel()
	c.askMirror(mirror, object, null)
	c.Jump(Less, c.exit())
	c.Bind(null)
	c.replaceByFlag(2, NotEqual, dst)
}

func (c *Compiler) cast(*class.Method) {
	object, mirror, null := c.load(c.top(1), classfile.Reference), c.load(c.top(2), classfile.Reference), c.NewLabel()
	c.askMirror(mirror, object, null)
	c.Jump(LessEqual, c.exit())
	c.Bind(null)
	c.replace(2, classfile.Reference, object)
}

func (c *Compiler) isAssignableFrom(*class.Method) {
	sub, super, dst := c.load(c.top(1), classfile.Reference), c.load(c.top(2), classfile.Reference), c.alloc()
	c.reflected(RDX, c.top(1), sub)
	c.reflected(RCX, c.top(2), super)
	c.CallNear(c.Stubs.Subtype)
	c.Jump(Less, c.exit())
	c.replaceByFlag(2, NotEqual, dst)
}

func (c *Compiler) isArray(*class.Method) {
	r := c.own(c.top(1), classfile.Reference)
	c.reflected(RDX, c.top(1), r)
	c.OpImm(Cmp, S32, masm.Record(RDX, masm.RecordComponent), 0)
	c.replaceByFlag(1, NotEqual, r)
}
