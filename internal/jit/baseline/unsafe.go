package baseline

import (
	"math/bits"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// The slots of the arguments that all accesses start with, and of the first one after them.
const unsafeBase, unsafeOffset, unsafeValue = 1, 2, 4

func unsafeIntrinsics() intrinsics {
	nothing := func(c *Compiler, _ *class.Method) { c.drop(1) }
	table := intrinsics{
		"loadFence": nothing, "storeFence": nothing, "storeStoreFence": nothing,
		"fullFence":        func(c *Compiler, _ *class.Method) { c.stored(1, true) },
		"allocateInstance": (*Compiler).allocateInstance,
	}
	const place = "(Ljava/lang/Object;J"
	for _, descriptor := range [...]string{"Z", "B", "C", "S", "I", "J", "F", "D", "Ljava/lang/Object;"} {
		kind, name := classfile.KindOf(descriptor), "Reference"
		if kind != classfile.Reference {
			name = strings.ToUpper(kind.String()[:1]) + kind.String()[1:]
		}
		for _, order := range [...]string{"", "Volatile", "Acquire", "Release", "Opaque", "Unaligned"} {
			table["get"+name+order+place+")"+descriptor] = (*Compiler).unsafeGet
			table["put"+name+order+place+descriptor+")V"] = func(c *Compiler, m *class.Method) { c.unsafePut(m, kind, order == "Volatile") }
		}
		if kind == classfile.Int || kind == classfile.Long || kind == classfile.Reference {
			compareAndSwap := func(c *Compiler, m *class.Method) { c.unsafeCompareAndSwap(m, kind) }
			table["compareAndSet"+name], table["compareAndExchange"+name] = compareAndSwap, compareAndSwap
			table["getAndSet"+name] = func(c *Compiler, m *class.Method) { c.unsafeSwap(m, false) }
			table["getAndAdd"+name] = func(c *Compiler, m *class.Method) { c.unsafeSwap(m, true) }
		}
	}
	return table
}

func bitNumber(bit uint64) uint8 { return uint8(bits.TrailingZeros64(bit)) }

// unsafePlace returns the memory that the arguments from slot i on name. The next instruction must
// access it; if that faults, the native method runs into the same fault and throws.
func (c *Compiler) unsafePlace(i int, kind classfile.Kind) Operand {
	const address = masm.AddressTemp
	absolute, checked := c.NewLabel(), c.exit()
	c.move(RDX, i+unsafeOffset, S64)
	c.ClearBit(S64, R(RDX), bitNumber(java.StaticOffsetBit))
	c.ColdIf(Below, func() {
		c.ClearBit(S64, R(RDX), bitNumber(java.CheckedOffsetBit))
		c.Jump(Below, checked)
		c.Jump(Always, absolute)
	})
	c.move(RCX, i+unsafeBase, c.RefSize())
	c.TestRef(RCX)
	c.Jump(Equal, absolute)
	if c.Heap.HasImmediates() {
		c.Jump(Sign, c.exit())
	}
	if kind == classfile.Reference {
		c.TestClassBits(RCX, heap.ContainerBit)
		c.Jump(NotEqual, c.exit())
	}
	c.Lea(S64, address, c.Field(RCX, 0))
	c.Op(Add, S64, RDX, R(address))
	c.Bind(absolute)
	c.mayFault()
	return At(RDX, 0)
}

// unsafeMark marks the card of a reference that was stored at RDX, unless that is outside the heap.
func (c *Compiler) unsafeMark(kind classfile.Kind) {
	if kind != classfile.Reference {
		return
	}
	outside := c.NewLabel()
	c.Mov(S64, RCX, R(RDX))
	c.MovImm(masm.Temp, int64(c.Heap.Cells.Start))
	c.Op(Sub, S64, RCX, R(masm.Temp))
	c.MovImm(masm.Temp, int64(c.Heap.Objects.End-c.Heap.Cells.Start))
	c.Op(Cmp, S64, RCX, R(masm.Temp))
	c.Jump(AboveEqual, outside)
	c.MarkCard(At(RDX, 0))
	c.Bind(outside)
}

func (c *Compiler) unsafeGet(m *class.Method) {
	i := c.receiver(m)
	dst := c.destination(i, m.Result, NoReg)
	if place := c.unsafePlace(i, m.Result); m.Result == classfile.Boolean {
		c.OpImm(Cmp, S8, place, 0)
		c.replaceByFlag(unsafeValue, NotEqual, Reg(dst.Bits))
	} else {
		c.fetch(unsafeValue, m.Result, dst, place)
	}
}

func (c *Compiler) unsafePut(m *class.Method, kind classfile.Kind, volatile bool) {
	v := c.valueFor(kind)
	if kind == classfile.Reference {
		c.escape(c.top(1), v)
	}
	c.store(c.SizeOf(kind), c.unsafePlace(c.receiver(m), kind), v)
	if v.Place != compiled.Constant {
		c.unsafeMark(kind)
	}
	c.stored(int(m.ArgSlots), volatile)
}

func (c *Compiler) unsafeCompareAndSwap(m *class.Method, kind classfile.Kind) {
	i, size := c.receiver(m), c.sizeOf(kind)
	c.claimRAX()
	replacement := c.load(c.top(kind.Slots()), kind)
	if kind == classfile.Reference {
		c.Escape(replacement)
	}
	c.move(RAX, i+unsafeValue, size)
	place := c.unsafePlace(i, kind)
	c.Lock()
	c.Cmpxchg(size, place, replacement)
	if kind == classfile.Reference { // another buffer of the value would have done
		swapped := c.NewLabel()
		c.Jump(Equal, swapped)
		c.leaveIfValue(i + unsafeValue)
		c.Test(S64, RSP, R(RSP))
		c.Bind(swapped)
	}
	c.stored(int(m.ArgSlots), false)
	if m.Result == classfile.Boolean {
		c.replaceByFlag(0, Equal, RAX)
	} else {
		c.replace(0, kind, RAX)
	}
	c.unsafeMark(kind)
}

func (c *Compiler) unsafeSwap(m *class.Method, add bool) {
	i, size, r := c.receiver(m), c.sizeOf(m.Result), c.alloc()
	if c.move(r, i+unsafeValue, size); m.Result == classfile.Reference {
		c.Escape(r)
	}
	if place := c.unsafePlace(i, m.Result); add {
		c.Lock()
		c.Xadd(size, place, r)
	} else {
		c.Xchg(size, place, r)
	}
	c.unsafeMark(m.Result)
	c.stored(int(m.ArgSlots), false)
	c.replace(0, m.Result, r)
}

func (c *Compiler) allocateInstance(*class.Method) {
	mirror, r := c.load(c.top(1), classfile.Reference), c.alloc()
	c.reflected(RDX, c.top(1), mirror)
	slow := c.exit()
	c.OpImm(Cmp, S32, masm.Record(RDX, masm.RecordState), int32(class.Initialized))
	c.Jump(NotEqual, slow)
	c.TestImm(S8, masm.Record(RDX, masm.RecordTraits), int32(class.Instantiable))
	c.Jump(Equal, slow)
	c.Mov(S32, RCX, masm.Record(RDX, masm.RecordSize))
	c.Bump(r, slow)
	c.Store(S32, At(r, 0), RDX)
	c.pushNew(2, r)
}
