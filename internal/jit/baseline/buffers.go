package baseline

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
	"github.com/tare-vm/tare/internal/thread"
)

// A value that is used up before its block ends, and before any call, lies in one of the frame's buffers.
// Each instruction that makes a value starts with the leanest form. A use that cannot take that form demotes
// the instruction, and the method is emitted again, so no value is ever copied from one form to another.
type form = options.FrameBuffers

const (
	// inBlock is an ordinary reference, which may lead into the thread's storage.
	inBlock = options.NoBuffers
	// withHeader is a reference to a frame buffer, or null.
	withHeader = options.HeaderBuffers
	// split is no reference: the fields are in a frame buffer, and only the code knows the class. Its slot holds null.
	split = options.SplitBuffers
)

// carrier is what is known of an operand that is a value.
type carrier struct {
	form   form
	buffer uint8
	stage  stage
	// origin numbers the instruction that made it, in buffering.origins.
	origin uint16
	class  heap.ClassIndex // 0 if it is not known
}

// stage says how far the construction of a split value is.
type stage uint8

const (
	complete stage = iota
	fresh          // it has no buffer yet, so it can wait while its arguments make calls
	constructing
)

const (
	// resultBuffer is the one that a caller offers for a result.
	resultBuffer = 0
	// offerMark is a four-byte instruction that does nothing. At a return address it makes the offer.
	offerMark = 0x51_40_1f_0f
	// After maxEmissions a method does without frame buffers.
	maxEmissions = 6
)

// origin is an instruction, which may be inlined at bci.
type origin struct {
	method  *class.Method
	bci, pc int
}

type demotion struct {
	origin uint16
	to     form
}

type buffering struct {
	leanest form
	limits  map[origin]form
	origins []origin
}

// emitWithBuffers emits the method until all its values have a form that suits their uses.
func (c *Compiler) emitWithBuffers() {
	if c.leanest = c.vm.Options.FrameBuffers; c.Counting {
		c.leanest = inBlock
	}
	defer func() { c.limits, c.origins = nil, nil }()
	for n := 1; ; n++ {
		c.origins, c.demoted = c.origins[:0], c.demoted[:0]
		if c.emit(); len(c.demoted) == 0 {
			return
		}
		if c.limits == nil {
			c.limits = map[origin]form{}
		}
		for _, d := range c.demoted {
			c.limits[c.origins[d.origin]] = min(d.to, c.limit(c.origins[d.origin]))
		}
		if n == maxEmissions {
			c.leanest = inBlock
		}
	}
}

func (c *Compiler) limit(o origin) form {
	if limit, demoted := c.limits[o]; demoted {
		return limit
	}
	return c.leanest
}

// newCarrier chooses the place for a value of class t that the present instruction makes.
func (c *Compiler) newCarrier(t *class.Class, most form) carrier {
	const maxOrigins = 1 << 16
	o := origin{c.method, c.bci, c.pc}
	v := carrier{form: min(most, c.limit(o)), buffer: c.freeBuffer(), origin: uint16(len(c.origins)), class: t.Index}
	if v.form == inBlock || !t.Carried || t.Packing != nil || t.InstanceEnd() > thread.FrameBufferSize || v.buffer == resultBuffer ||
		len(c.origins) == maxOrigins || v.form == withHeader && (t.HasImmediates() || thread.FrameBufferSize%c.Heap.Alignment != 0) {
		return carrier{class: t.Index}
	}
	c.origins = append(c.origins, o)
	return v
}

// freeBuffer returns a buffer that no operand is in, or else resultBuffer.
func (c *Compiler) freeBuffer() uint8 {
	for buffer := uint8(resultBuffer + 1); buffer < thread.FrameBuffers; buffer++ {
		if !slices.ContainsFunc(c.stack, func(v value) bool { return v.form != inBlock && v.stage != fresh && v.buffer == buffer }) {
			return buffer
		}
	}
	return resultBuffer
}

// need demotes the operand at slot i if it is leaner than a use of it can take.
func (o *operands) need(i int, most form) {
	if v := &o.stack[i]; v.form > most {
		o.demoted = append(o.demoted, demotion{v.origin, most})
	}
}

// outliveBuffers notes that the operands last past a call or into another block.
func (c *Compiler) outliveBuffers(call bool) {
	if len(c.origins) == 0 {
		return
	}
	for i := range c.stack {
		if !call || c.stack[i].stage != fresh {
			c.need(i, inBlock)
		}
	}
}

func (c *Compiler) isSplit(i int) bool { return c.stack[i].form == split }

func (c *Compiler) classOf(v carrier) *class.Class { return c.vm.Classes.ClassAt(v.class) }

func splitBuffer(v carrier) Operand {
	return masm.StorageSplit.Operand().Plus(int32(v.buffer) * thread.FrameBufferSize)
}

func (c *Compiler) pushSplit(slots int, v carrier) {
	c.drop(slots)
	c.pushValue(classfile.Reference, value{Location: compiled.Location{Place: compiled.Filler}, nonNull: true, carrier: v})
}

// splitLocation describes a split operand to an exit. The interpreter constructs an unfinished one from the start.
func splitLocation(v carrier) compiled.Location {
	return compiled.SplitValue{Class: v.class, Name: v.origin, Buffer: v.buffer, Blank: v.stage != complete}.Location()
}

// allocateValue sets dst to the address of a value that is not split. Its fields are zero if asked for,
// and its gaps always.
func (c *Compiler) allocateValue(dst Reg, v carrier, zeroFields bool, full Label) {
	t := c.classOf(v)
	if v.form == inBlock {
		c.AllocateCarried(dst, t, full)
		return
	}
	found := c.NewLabel()
	c.Mov(S64, dst, masm.StorageBuffers.Operand())
	c.Test(S64, dst, R(dst))
	c.ColdIf(Equal, func() {
		c.NewBlock(dst, RCX, t, full)
		c.Jump(Always, found)
	})
	c.OpImm(Add, S64, R(dst), int32(v.buffer)*thread.FrameBufferSize)
	c.Bind(found)
	c.format(dst, t, zeroFields)
}

// format writes the header of a frame buffer, and zeroes the words that the leaves of t will not fill.
func (c *Compiler) format(buffer Reg, t *class.Class, zeroFields bool) {
	const word = 8
	c.StoreImm(S64, At(buffer, 0), int32(t.Index))
	for offset := mem.Offset(word); offset < t.InstanceEnd(); offset += word {
		var filled mem.Offset
		for _, leaf := range t.Value.Leaves {
			if leaf.Offset/word == offset/word {
				filled += leaf.Size
			}
		}
		if zeroFields || filled < word {
			c.StoreImm(S64, At(buffer, int32(offset)), 0)
		}
	}
}

func (c *Compiler) newValue(t *class.Class) {
	v := c.newCarrier(t, split)
	if v.form == split {
		v.stage = fresh
		c.pushSplit(0, v)
		return
	}
	r := c.alloc()
	c.allocateValue(r, v, true, c.exit())
	c.pushNew(0, r)
	top := &c.stack[c.top(1)]
	top.inHeap, top.carrier = false, v
}

// construct compiles the call of a constructor on a fresh value.
func (c *Compiler) construct(m *class.Method) {
	v, buffer := c.stack[c.receiver(m)].carrier, c.freeBuffer()
	advance := func(to stage) {
		for i := range c.stack {
			if other := &c.stack[i]; other.form == split && other.origin == v.origin {
				other.stage, other.buffer = to, buffer
			}
		}
	}
	if v.buffer = buffer; buffer == resultBuffer {
		c.need(c.receiver(m), inBlock)
	}
	const vector = 16
	c.Vector(VectorXor, masm.FloatTemp, X(masm.FloatTemp))
	for offset := mem.Offset(0); offset < c.classOf(v).InstanceEnd(); offset += vector {
		c.VectorStore(splitBuffer(v).Plus(int32(offset)), masm.FloatTemp)
	}
	advance(constructing)
	c.invokeBound(m)
	advance(complete)
}

// boxSplit boxes the number on top in a frame buffer, if it can.
func (c *Compiler) boxSplit(f *class.Field) bool {
	v := c.newCarrier(f.Class, split)
	if v.form == split {
		c.store(c.SizeOf(f.Kind), splitBuffer(v).Plus(int32(f.Offset)), c.valueFor(f.Kind))
		c.pushSplit(f.Kind.Slots(), v)
	}
	return v.form == split
}

// offerBuffer follows a call of m. If the result is a value that is used up soon, the callee may return it in resultBuffer.
func (c *Compiler) offerBuffer(m *class.Method) {
	if c.leanest != split || m.Result != classfile.Reference || !c.hasValues() {
		return
	}
	_, descriptor := classfile.Signature(m.Descriptor)
	if t := m.Class.Loader.LoadedType(descriptor); t != nil && t.Value != nil && !t.HasSpecies() {
		if v := c.newCarrier(t, withHeader); v.form == withHeader {
			v.buffer = resultBuffer
			c.stack[c.top(1)].carrier = v
			c.Bytes(offerMark&0xff, offerMark>>8&0xff, offerMark>>16&0xff, offerMark>>24)
		}
	}
}

// joinResult gives the value on top a header, in the buffer that the caller offers or else in a block.
func (c *Compiler) joinResult() {
	i := c.top(1)
	v := c.stack[i].carrier
	if v.form != split || v.stage != complete || c.classOf(v).HasImmediates() {
		c.need(i, inBlock)
		return
	}
	t, r, block, found := c.classOf(v), c.alloc(), c.NewLabel(), c.NewLabel()
	c.Mov(S64, RCX, At(RBP, thread.ReturnAbove))
	c.OpImm(Cmp, S32, At(RCX, 0), offerMark)
	c.Jump(NotEqual, block)
	c.Mov(S64, r, masm.StorageBuffers.Operand())
	c.Test(S64, r, R(r))
	c.Jump(NotEqual, found)
	c.Bind(block)
	c.NewBlock(r, RCX, t, c.exit())
	c.Bind(found)
	c.format(r, t, false)
	for _, leaf := range t.Value.Leaves {
		c.Mov(Size(leaf.Size), RCX, splitBuffer(v).Plus(int32(leaf.Offset)))
		c.Store(Size(leaf.Size), At(r, int32(leaf.Offset)), RCX)
	}
	c.takes = split
	c.pushNew(1, r)
}
