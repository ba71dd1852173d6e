package baseline

import (
	"math"
	"math/bits"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

func (c *Compiler) constant(op bytecode.Op) {
	switch {
	case op == bytecode.Nop:
	case op == bytecode.AconstNull:
		c.pushConstant(classfile.Reference, int64(ref.Null))
	case op <= bytecode.Iconst5:
		c.pushConstant(classfile.Int, int64(op)-int64(bytecode.Iconst0))
	case op <= bytecode.Lconst1:
		c.pushConstant(classfile.Long, int64(op-bytecode.Lconst0))
	case op <= bytecode.Fconst2:
		c.pushBits(classfile.Float, uint64(math.Float32bits(float32(op-bytecode.Fconst0))))
	case op <= bytecode.Dconst1:
		c.pushBits(classfile.Double, math.Float64bits(float64(op-bytecode.Dconst0)))
	case op == bytecode.Bipush:
		c.pushConstant(classfile.Int, int64(int8(c.code[c.pc+1])))
	case op == bytecode.Sipush:
		c.pushConstant(classfile.Int, int64(bytecode.S16(c.code, c.pc+1)))
	case op == bytecode.Ldc:
		c.loadConstant(classfile.Index(c.code[c.pc+1]))
	default:
		c.loadConstant(c.index())
	}
}

// pushBits pushes a primitive constant as a frame slot holds it.
func (c *Compiler) pushBits(kind classfile.Kind, bits uint64) {
	if kind.Slots() == 1 {
		bits = uint64(int32(bits))
	}
	c.pushConstant(kind, int64(bits))
}

func (c *Compiler) loadConstant(i classfile.Index) {
	owner := c.method.Class
	kind, tag, root := java.ConstantKind(&owner.File.Pool, i), owner.File.Tag(i), owner.ResolvedAt(i)
	if tag == classfile.TagClass && root != 0 {
		if root = owner.ResolvedClass(i).Record.Mirror; java.Handle(root).IsNull() {
			root = 0
		}
	}
	switch {
	case tag != classfile.TagDynamic && kind != classfile.Reference:
		c.pushBits(kind, owner.File.Number(i))
	case root == 0:
		c.leave(compiled.Unlinked)
	case kind == classfile.Reference:
		c.pushRoot(root)
	default:
		box, f := *mem.At[ref.Ref](root), c.known.boxValues[c.vm.Classes.Primitive(kind).Box]
		if c.Heap.IsImmediate(box) {
			c.pushBits(kind, c.Heap.Value(f.Box, box))
		} else {
			c.pushBits(kind, java.LoadPrimitive(c.Heap.Decode(box).Plus(f.Offset), kind))
		}
	}
}

// pushRoot pushes the reference in a root slot that will never be set to null.
func (c *Compiler) pushRoot(root mem.Addr) {
	c.fetch(0, classfile.Reference, c.destination(0, classfile.Reference, NoReg), c.Global(root))
	c.stack[c.top(1)].nonNull = !java.Handle(root).IsNull()
}

// ready makes sure that a class needs no initializing. If that cannot be said yet, it ends the block.
func (c *Compiler) ready(k *class.Class) bool {
	switch k.State() {
	case class.Initialized:
	case class.Initializing:
		slow, done := c.exit(), c.NewLabel()
		c.OpImm(Cmp, S32, c.Global(mem.AddrOf(&k.Record.State)), int32(class.Initialized))
		c.ColdIf(NotEqual, func() {
			c.MovImm(RCX, int64(mem.AddrOf(&k.Initializer)))
			c.Op(Cmp, S64, masm.ContextReg, At(RCX, 0)) // a thread's ID is the address of its context
			c.Jump(NotEqual, slow)
			c.Jump(Always, done)
		})
		c.Bind(done)
	default:
		c.leave(compiled.Unlinked)
		return false
	}
	return true
}

// staticReady is ready for the class of a static field. The interpreter makes each access to a strict
// one until the class is initialized.
func (c *Compiler) staticReady(f *class.Field) bool {
	if f.IsWatched() {
		slow := c.exit()
		c.OpImm(Cmp, S32, c.Global(mem.AddrOf(&f.Class.Record.State)), int32(class.Initialized))
		c.Jump(NotEqual, slow)
	}
	return c.ready(f.Class)
}

// firstWithTrueFinals is the class file version from which only an initializer may assign a final field.
const firstWithTrueFinals = 53

func (c *Compiler) accessField(op bytecode.Op) {
	f := c.resolvedField(c.index())
	static, put := op <= bytecode.Putstatic, op == bytecode.Putstatic || op == bytecode.Putfield
	switch {
	case f == nil:
		c.leave(compiled.Unlinked)
	case f.IsStatic() != static || put && !c.method.MayAssign(f) || f.IsFlat() && f.Container.Reader == 0:
		c.leave(compiled.Rare)
	case f.Varies && put:
		c.putVarying(f)
	case f.Varies:
		c.getVarying(f)
	case f.IsFlat() && put:
		c.putFlat(f)
	case f.IsFlat():
		c.getFlat(f)
	case !static && put:
		c.putField(f)
	case !static:
		c.getField(f)
	case !c.staticReady(f):
	case put:
		c.admit(f.Container)
		c.store(c.SizeOf(f.Kind), c.Global(f.Static), c.valueForField(f))
		c.stored(f.Kind.Slots(), f.Flags.Has(classfile.Volatile))
	case f.Kind != classfile.Reference && f.Flags.Has(classfile.Final) && f.Class.State() == class.Initialized && f.Class.File.Major >= firstWithTrueFinals:
		c.pushBits(f.Kind, java.LoadPrimitive(f.Static, f.Kind))
	default:
		c.fetch(0, f.Kind, c.destination(0, f.Kind, NoReg), c.Global(f.Static))
	}
}

// valueFor readies the top value for a store into a field.
func (c *Compiler) valueFor(kind classfile.Kind) source {
	if kind == classfile.Boolean {
		c.narrow(kind)
	}
	return c.source(c.top(kind.Slots()), kind)
}

// stored ends an instruction that has written to memory.
func (c *Compiler) stored(slots int, volatile bool) {
	if volatile {
		c.Fence()
	}
	c.drop(slots)
	c.hasEffect = true
}

// storedInto is stored for an instruction whose operands start with the holder, at slot i.
func (c *Compiler) storedInto(i int, volatile bool) {
	before, unseen := c.hasEffect, c.stack[i].inner || c.stack[i].stage == constructing
	if c.stored(len(c.stack)-i, volatile); unseen {
		c.hasEffect = before
	}
}

func (c *Compiler) getField(f *class.Field) {
	i := c.top(1)
	if c.takes = split; c.isSplit(i) {
		c.fetch(1, f.Kind, c.destination(i, f.Kind, NoReg), splitBuffer(c.stack[i].carrier).Plus(int32(f.Offset)))
		return
	}
	if f.Class.HasImmediates() {
		r := c.own(i, classfile.Reference)
		var null Label
		if !c.isNonNull(i) {
			null = c.exit()
		}
		c.Unbox(r, f, null)
		c.replace(1, f.Kind, r)
		return
	}
	object := c.holder(i, f)
	dst := c.destination(i, f.Kind, object)
	c.fetch(1, f.Kind, dst, c.field(i, object, f.Offset))
}

func (c *Compiler) putField(f *class.Field) {
	i := c.top(1 + f.Kind.Slots())
	c.need(i+1, inBlock)
	c.admit(f.Container)
	v := c.valueForField(f)
	if c.takes = split; c.isSplit(i) {
		c.store(c.SizeOf(f.Kind), splitBuffer(c.stack[i].carrier).Plus(int32(f.Offset)), v)
	} else {
		c.storeInto(i, c.field(i, c.holder(i, f), f.Offset), f.Kind, v)
	}
	c.storedInto(i, f.Flags.Has(classfile.Volatile))
}

// holder loads the object that has field f of the reference at slot i.
func (c *Compiler) holder(i int, f *class.Field) Reg {
	if !f.Class.HasNames {
		return c.load(i, classfile.Reference)
	}
	r := c.own(i, classfile.Reference)
	c.Body(r)
	return r
}

// storeInto writes to a place in the object at slot i. A constant is never the address of an object.
func (c *Compiler) storeInto(i int, place Operand, kind classfile.Kind, v source) {
	c.store(c.SizeOf(kind), place, v)
	if kind == classfile.Reference && v.Place != compiled.Constant && !c.stack[i].young {
		c.MarkCard(place)
	}
}

func (c *Compiler) shiftOf(kind classfile.Kind) uint8 {
	return uint8(bits.TrailingZeros8(uint8(c.SizeOf(kind))))
}

// checkIndex leaves unless the index at slot i+1 is within the array at slot i. It leaves it in RDX.
func (c *Compiler) checkIndex(i int, array Reg) {
	c.move(RDX, i+1, S32)
	c.Op(Cmp, S32, RDX, c.field(i, array, heap.LengthOffset))
	c.Jump(AboveEqual, c.exit())
}

func (c *Compiler) element(array Reg, kind classfile.Kind) Operand {
	return c.Within(array, RDX, c.shiftOf(kind), heap.ElementsOffset)
}

func (c *Compiler) loadElement(kind classfile.Kind) {
	i := c.top(2)
	if t := c.guessArray(kind); t != nil {
		c.readFlat(&flatPlace{Container: t.Elements, i: i, array: t})
		return
	}
	array := c.load(i, classfile.Reference)
	dst := c.destination(i, kind, array)
	if c.checkIndex(i, array); kind == classfile.Reference {
		c.loadReferenceElement(array, Reg(dst.Bits))
		return
	}
	c.fetch(2, kind, dst, c.element(array, kind))
}

func (c *Compiler) storeElement(kind classfile.Kind) {
	slots := 2 + kind.Slots()
	i := c.top(slots)
	if t := c.guessArray(kind); t != nil {
		c.writeFlat(&flatPlace{Container: t.Elements, i: i, array: t})
		return
	}
	c.takes = withHeader
	v := c.source(i+2, kind)
	array := c.load(i, classfile.Reference)
	if kind == classfile.Reference && (v.Place != compiled.Constant || v.Bits != 0) {
		fits := c.NewLabel()
		c.LoadClass(RDX, c.field(i, array, 0))
		if c.profiles() {
			c.noteClass(c.pc, RDX)
		}
		c.OpImm(Cmp, S32, R(RDX), int32(c.known.objects.Index))
		c.Jump(Equal, fits)
		c.move(RCX, i+2, c.RefSize())
		c.CallNear(c.Stubs.StoreCheck)
		c.Jump(LessEqual, c.exit())
		c.Bind(fits)
	}
	if c.checkIndex(i, array); kind == classfile.Reference {
		c.storeReferenceElement(i, array, v)
		return
	}
	if kind == classfile.Byte && (v.Place != compiled.Constant || uint64(v.Bits) > 1) {
		// The same instruction stores booleans, which keep only their lowest bit.
		isByte := c.NewLabel()
		c.LoadClass(RCX, c.Field(array, 0))
		c.OpImm(Cmp, S32, R(RCX), int32(c.known.booleans.Index))
		c.move(RCX, i+2, S32)
		c.ColdIf(Equal, func() {
			c.OpImm(And, S32, R(RCX), 1)
			c.Jump(Always, isByte)
		})
		c.Bind(isByte)
		v = source{Place: compiled.InRegister, Bits: int64(RCX)}
	}
	c.storeInto(i, c.element(array, kind), kind, v)
	c.stored(slots, false)
}

func (c *Compiler) arrayLength() {
	i := c.top(1)
	array := c.load(i, classfile.Reference)
	dst := c.destination(i, classfile.Int, array)
	c.fetch(1, classfile.Int, dst, c.field(i, array, heap.LengthOffset))
}

// pushNew replaces some slots by the object whose address is in r.
func (c *Compiler) pushNew(slots int, r Reg) {
	c.Encode(r)
	c.replace(slots, classfile.Reference, r)
	v := &c.stack[c.top(1)]
	v.nonNull, v.young, v.inHeap, v.inner = true, true, true, c.depth > 0
}

func (c *Compiler) newInstance() {
	switch k := c.resolvedClass(c.index()); {
	case k == nil:
		c.leave(compiled.Unlinked)
	case k.Flags.Has(classfile.Abstract|classfile.Interface) || k.Finalizable || k.NamesNew():
		c.leave(compiled.Rare)
	case !c.ready(k):
	case c.method.Class.CarriesNew(k):
		c.newValue(k)
	default:
		r := c.alloc()
		c.Allocate(r, k.Index, k.Record.Size, c.exit())
		c.pushNew(0, r)
	}
}

func (c *Compiler) newArray(op bytecode.Op) {
	var component, array *class.Class
	if op == bytecode.Newarray {
		const firstType, types = 4, "ZCFDBSIJ"
		component = c.vm.Classes.Primitive(classfile.Kind(types[c.code[c.pc+1]-firstType]))
	} else {
		component = c.resolvedClass(c.index())
	}
	if component != nil {
		array, _ = component.ArrayClass()
	}
	if array == nil {
		c.leave(compiled.Unlinked)
		return
	}
	r := c.alloc()
	// Taken as unsigned, a negative length is larger than any buffer.
	c.move(RDX, c.top(1), S32)
	c.Mov(S32, RCX, R(RDX))
	if flat := array.Record.Flat(); flat != nil {
		c.FlatArraySize(flat, c.exit())
	} else {
		c.ArraySize(array.Record.ElementShift)
	}
	c.Bump(r, c.exit())
	c.StoreImm(S32, At(r, 0), int32(array.Index))
	c.Store(S32, At(r, int32(heap.LengthOffset)), RDX)
	c.pushNew(1, r)
}

// newMultiArray compiles the usual two dimensions.
func (c *Compiler) newMultiArray() {
	outer := c.resolvedClass(c.index())
	if outer == nil {
		c.leave(compiled.Unlinked)
		return
	}
	if !masm.IsMatrix(outer, int(c.code[c.pc+3])) {
		c.leave(compiled.Rare)
		return
	}
	result, rowSize, outerSize, columns := c.alloc(), c.alloc(), c.alloc(), c.alloc()
	c.move(columns, c.top(1), S32)
	c.move(masm.Temp, c.top(2), S32)
	c.NewMatrix(result, columns, rowSize, outerSize, outer, c.exit())
	c.pushNew(2, result)
}
