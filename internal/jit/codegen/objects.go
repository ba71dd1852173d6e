package codegen

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

func (c *Generator) object(in instruction) {
	switch in.Op {
	case ssa.ClassOf:
		c.classOf(in)
	case ssa.Mirror:
		c.LoadMirror(in.out, in.reg(0))
	case ssa.FindMethod:
		c.findMethod(in)
	case ssa.Unbox:
		c.unbox(in)
	case ssa.Body:
		c.bitsTo(in.out, in, 0)
		c.Body(in.out)
	case ssa.Escape:
		c.bitsTo(in.out, in, 0)
		c.Escape(in.out)
	case ssa.Address:
		c.decode(in)
	case ssa.New:
		c.allocate(in, c.g.ClassAt(in.Class), 0)
		c.Encode(in.out)
	case ssa.NewArray:
		c.newArray(in)
	case ssa.MultiArray:
		c.multiArray(in)
	case ssa.Make:
		c.make(in)
	case ssa.Lock, ssa.Unlock:
		c.monitor(in)
	case ssa.ReadElement:
		c.readElement(in)
	case ssa.WriteElement:
		c.bitsTo(RDX, in, 1)
		c.bitsTo(RCX, in, 2)
		c.restorePinned()
		c.callAccessor(in, masm.RecordWriter, c.exit(in))
	default:
		panic(ssa.Bailout("no code for " + in.Op.String()))
	}
}

func (c *Generator) decode(in instruction) {
	if in.Has(ssa.ArgNonNull) || c.Heap.Base == 0 {
		c.Lea(S64, in.out, c.Field(in.reg(0), 0))
		return
	}
	c.TestRef(in.reg(0))
	c.Lea(S64, scratch, c.Field(in.reg(0), 0))
	c.Cmov(Equal, S64, scratch, R(in.reg(0)))
	c.Mov(S64, in.out, R(scratch))
}

func (c *Generator) classOf(in instruction) {
	null, done := impossible, c.NewLabel()
	if in.Has(ssa.Traps) {
		null = trap
		in.Flags &^= ssa.ArgNonNull // that was known from the check that this has become
	} else if in.Has(ssa.OrNull) {
		null = c.Cold(func() {
			c.Zero(scratch)
			c.Jump(Always, done)
		})
	}
	c.loadHeader(in, null, lookUp)
	c.Bind(done)
	c.Mov(S32, in.out, R(scratch))
	c.OpImm(And, S32, R(in.out), -int32(heap.ClassAlignment))
}

func (c *Generator) findMethod(in instruction) {
	c.Mov(S32, scratch, R(in.reg(0)))
	if in.Aux != 0 {
		c.probe(in, uint32(c.g.MethodAt(ssa.MethodID(in.Aux)).Index()), optimized.Select)
	} else {
		done := c.NewLabel()
		c.MovSigned(S32, RCX, masm.Record(in.reg(1), masm.MethodSlot))
		c.Test(S32, RCX, R(RCX))
		c.ColdIf(Sign, func() {
			c.Mov(S32, RCX, R(in.reg(1)))
			c.search(in, optimized.Select, done)
		})
		c.Lea(S64, scratch, Indexed(scratch, RCX, 2, 0))
		c.Mov(S32, scratch, masm.Record(scratch, int32(class.VTableOffset(0))))
		c.Bind(done)
	}
	c.Mov(S32, in.out, R(scratch))
}

// isMostlyInHeap reports whether few values of a box have immediates.
func (c *Generator) isMostlyInHeap(t *class.Class) bool { return t.Box == ref.Double && c.Heap.Narrow }

func (c *Generator) unbox(in instruction) {
	t := c.g.ClassAt(in.Class)
	if !c.isMostlyInHeap(t) || !in.inRegister(0) {
		c.unboxAny(in)
		return
	}
	done := c.NewLabel()
	c.TestRef(in.reg(0))
	c.ColdIf(LessEqual, func() {
		c.unboxAny(in)
		c.Jump(Always, done)
	})
	c.Float(FloatLoad, S64, XMM(in.out), c.Field(in.reg(0), mem.Offset(in.Aux)))
	c.Bind(done)
}

func (c *Generator) unboxAny(in instruction) {
	r, null := in.out, Label(0)
	if in.Type.IsFloat() {
		r = scratch
	}
	if c.bitsTo(r, in, 0); in.Has(ssa.OrNull) {
		null = c.NewLabel()
	}
	if c.Unbox(r, fieldAt(c.g.ClassAt(in.Class), in.Aux), null); null != 0 {
		c.Bind(null)
	}
	if in.Type.IsFloat() {
		c.BitsToFloat(c.sizeOf(in.Type), XMM(in.out), r)
	}
}

func fieldAt(t *class.Class, offset int64) *class.Field {
	return &t.Fields[slices.IndexFunc(t.Fields, func(f class.Field) bool { return !f.IsStatic() && int64(f.Offset) == offset })]
}

// claim takes the memory from the result's register up to scratch out of the buffer, or has the
// runtime make the object, whose class and length describe puts in scratch. Header writes those otherwise.
func (c *Generator) claim(in instruction, header, describe func()) {
	done := c.NewLabel()
	c.Op(Cmp, S64, scratch, masm.BufferEnd.Operand())
	c.ColdIf(Above, func() {
		describe()
		c.suspend(in, optimized.Allocate)
		c.Mov(S64, in.out, R(scratch))
		c.Jump(Always, done)
	})
	c.Store(S64, masm.BufferTop.Operand(), scratch)
	header()
	c.Bind(done)
}

// allocate sets the result's register to the address of an instance, or of an array that is not large.
func (c *Generator) allocate(in instruction, t *class.Class, length int32) {
	size := int32(t.Record.Size)
	if t.IsArray() {
		size = int32(c.Heap.ArraySize(&t.Record.Shape, length))
	}
	if c.stress(in, optimized.Poll); in.Has(ssa.Carried) {
		c.allocateCarried(in, t)
		return
	}
	c.Mov(S64, in.out, masm.BufferTop.Operand())
	c.Lea(S64, scratch, At(in.out, size))
	c.claim(in, func() {
		if c.StoreImm(S32, At(in.out, 0), int32(t.Index)); length != 0 {
			c.StoreImm(S32, At(in.out, int32(heap.LengthOffset)), length)
		}
	}, func() { c.MovImm(scratch, int64(t.Index)|int64(length)<<32) })
}

func (c *Generator) allocateCarried(in instruction, t *class.Class) {
	done := c.NewLabel()
	c.NewBlock(in.out, scratch, t, c.Cold(func() {
		c.MovImm(scratch, int64(t.Index))
		c.suspend(in, optimized.AllocateCarried)
		c.Mov(S64, in.out, R(scratch))
		c.Jump(Always, done)
	}))
	c.StoreImm(S32, At(in.out, 0), int32(t.Index))
	c.Bind(done)
}

func (c *Generator) newArray(in instruction) {
	const mostConstant = 1 << 16
	t := c.g.ClassAt(in.Class)
	defer c.Encode(in.out)
	if length, constant := c.immediate(in, 0, S32); constant && uint32(length) < mostConstant {
		c.allocate(in, t, length)
		return
	}
	alignment := int32(c.Heap.Alignment)
	c.Mov(S64, in.out, masm.BufferTop.Operand())
	if flat := t.Record.Flat(); flat != nil {
		sized := c.NewLabel()
		c.bitsTo(RCX, in, 0)
		c.FlatArraySize(flat, c.Cold(func() {
			c.MovImm(RCX, int64(c.Heap.ArraySize(&t.Record.Shape, 0)))
			c.Jump(Always, sized)
		}))
		c.Bind(sized)
		c.Lea(S64, scratch, Indexed(in.out, RCX, 0, 0))
	} else {
		c.bitsTo(scratch, in, 0)
		c.Lea(S64, scratch, Indexed(in.out, scratch, t.Record.ElementShift, int32(heap.ElementsOffset)+alignment-1))
		c.OpImm(And, S64, R(scratch), -alignment)
	}
	c.claim(in, func() {
		c.StoreImm(S32, At(in.out, 0), int32(t.Index))
		c.bitsTo(scratch, in, 0)
		c.Store(S32, At(in.out, int32(heap.LengthOffset)), scratch)
	}, func() {
		c.bitsTo(scratch, in, 0)
		c.Shift(Shl, S64, scratch, 32)
		c.OpImm(Or, S64, R(scratch), int32(t.Index))
	})
}

func (c *Generator) multiArray(in instruction) {
	t, done := c.g.ClassAt(in.Class), c.NewLabel()
	defer c.Bind(done)
	inGo := func() {
		c.MovImm(scratch, int64(t.Index))
		c.suspend(in, optimized.MultiArray)
		c.Mov(S64, in.out, R(scratch))
		c.Jump(Always, done)
	}
	if len(in.args) == 0 {
		inGo()
		return
	}
	c.bitsTo(masm.Temp, in, 0)
	c.bitsTo(scratch, in, 1)
	c.NewMatrix(in.out, scratch, RSI, RDI, t, c.Cold(inGo))
	c.Encode(in.out)
}

func (c *Generator) make(in instruction) {
	shape, done := c.g.ShapeOf(in.step.Value), c.NewLabel()
	defer c.Bind(done)
	if !c.g.IsConst(in.args[ssa.MakeExisting], 0) {
		c.bitsTo(in.out, in, ssa.MakeExisting)
		c.TestRef(in.out)
		c.Jump(NotEqual, done)
	}
	if !c.g.IsConst(in.args[ssa.MakePresent], 1) {
		c.bitsTo(in.out, in, ssa.MakePresent)
		c.Test(S64, in.out, R(in.out))
		c.Jump(Equal, done)
	}
	if shape.Box {
		c.box(in, shape.Class, done)
		return
	}
	buffer := func() {
		c.allocate(in, shape.Class, shape.Length)
		for i, f := range shape.Fields {
			c.initialize(At(in.out, int32(f.Offset)), f.Kind, in, ssa.MakeFields+i)
		}
		c.Encode(in.out)
	}
	switch p := shape.Class.Packing; {
	case p == nil || !shape.Anonymous:
		buffer()
	case p.Checked:
		if c.bitsTo(in.out, in, ssa.MakeFields); p.Size == 4 {
			c.MovSigned(S32, in.out, R(in.out))
		}
		c.Pack(in.out, p, c.Cold(func() {
			buffer()
			c.Jump(Always, done)
		}))
	default:
		c.Zero(in.out)
		for i, f := range shape.Fields {
			c.bitsTo(scratch, in, ssa.MakeFields+i)
			c.Mov(c.SizeOf(f.Kind), scratch, R(scratch))
			c.Shift(Shl, S64, scratch, uint8(8*(f.Offset-p.Start)))
			c.Op(Or, S64, in.out, R(scratch))
		}
		c.Pack(in.out, p, 0)
	}
}

func (c *Generator) box(in instruction, t *class.Class, done Label) {
	field, full := t.DeclaredField("value"), Label(0)
	if !c.AlwaysImmediate(t.Box) {
		full = c.Cold(func() {
			c.MovImm(scratch, int64(t.Index))
			c.suspend(in, optimized.Allocate)
			c.Store(c.SizeOf(field.Kind), At(scratch, int32(field.Offset)), in.out)
			c.Mov(S64, in.out, R(scratch))
			c.Encode(in.out)
			c.Jump(Always, done)
		})
	}
	if c.bitsTo(in.out, in, ssa.MakeFields); !c.isMostlyInHeap(t) {
		c.Box(in.out, field, full)
		return
	}
	c.Shift(Shl, S64, in.out, ref.NarrowPayloadBits)
	c.ColdIf(Equal, func() {
		c.bitsTo(in.out, in, ssa.MakeFields)
		c.Box(in.out, field, full)
		c.Jump(Always, done)
	})
	c.allocate(in, t, 0)
	c.initialize(At(in.out, int32(field.Offset)), field.Kind, in, ssa.MakeFields)
	c.Encode(in.out)
}

func (c *Generator) monitor(in instruction) {
	done := c.NewLabel()
	slow := c.Cold(func() {
		c.Mov(S64, scratch, R(in.reg(0)))
		c.suspend(in, optimized.Lock+optimized.Action(in.Op-ssa.Lock))
		c.Jump(Always, done)
	})
	if in.Op == ssa.Lock {
		c.restorePinned()
		c.MonitorEnter(in.reg(0), slow)
	} else {
		c.MonitorExit(in.reg(0), slow)
	}
	c.Bind(done)
}

// callAccessor calls the code that the class of an array, or of an instance with a layout table, has at a place.
func (c *Generator) callAccessor(in instruction, place int32, slow Label) {
	if in.Aux == ssa.InTable {
		c.CallTableAccessor(in.reg(0), place, slow)
	} else {
		c.CallElementAccessor(in.reg(0), place, slow)
	}
}

func (c *Generator) readElement(in instruction) {
	done := c.NewLabel()
	c.bitsTo(RDX, in, 1)
	c.restorePinned()
	c.callAccessor(in, masm.RecordReader, c.Cold(func() {
		c.bitsTo(RDX, in, 1)
		c.Mov(S64, scratch, R(in.reg(0)))
		c.suspend(in, optimized.ReadElement)
		c.Mov(S64, RCX, R(scratch))
		c.Jump(Always, done)
	}))
	c.Bind(done)
	c.Mov(c.RefSize(), in.out, R(RCX))
}
