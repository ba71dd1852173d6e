package baseline

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/stubs"
	"github.com/tare-vm/tare/internal/mem"
)

// Code that does not count has the programs of flat containers in line. For an array it guesses the class
// that the instruction has met so far. A wrong guess is noted in the profile, and the next version calls a stub.

// inlinesAccess reports whether the programs of a container can do with the registers there are.
func (c *Compiler) inlinesAccess(held *class.Container) bool {
	return !c.Counting && held.Class.Packing == nil && held.WordSize() <= 8 && !c.FieldNeedsTemp()
}

// guessArray returns the class of flat array that the present instruction expects, or nil.
func (c *Compiler) guessArray(kind classfile.Kind) *class.Class {
	if kind != classfile.Reference || c.Counting || c.depth > 0 {
		return nil
	}
	record := *c.Profile.Type(&c.profiled, c.pc)
	if record.Last == 0 || record.All != record.Last {
		return nil
	}
	t := c.vm.Classes.ClassAt(record.Last)
	if t.Elements == nil || !t.Elements.IsFlat() || !c.inlinesAccess(t.Elements) || t.Group() != 0 && t.Group() != c.Method.Class.Group() {
		return nil
	}
	return t
}

// wrongGuess returns a label that sets bits of the profile, and leaves.
func (c *Compiler) wrongGuess(size Size, at mem.Addr, bits int32) Label {
	leave := c.exitFor(compiled.Unlinked)
	return c.Cold(func() {
		c.OpImm(Or, size, c.Global(at), bits)
		c.Jump(Always, leave)
	})
}

// wrongArray is wrongGuess for the class of guessArray, after which the profile has no one class.
func (c *Compiler) wrongArray() Label {
	const manyClasses = 1
	return c.wrongGuess(S8, mem.AddrOf(&c.Profile.Type(&c.profiled, c.pc).All), manyClasses)
}

// flatPlace is a field of the holder at slot i, or an element of it if that is an array of a class.
type flatPlace struct {
	*class.Container
	i      int
	array  *class.Class
	holder Reg
}

// open allocates the registers of an access.
func (c *Compiler) open(p *flatPlace) *stubs.Accessor {
	if c.takes = split; !c.isSplit(p.i) {
		p.holder = c.load(p.i, classfile.Reference)
	}
	x := &stubs.Accessor{Emitter: c.Emitter, Container: p.Container, Value: c.alloc(), Fail: c.exit, NoCards: c.isSplit(p.i) || c.stack[p.i].young}
	if p.WordSize() > 0 {
		x.Words[0] = c.alloc()
	}
	if p.Consistency() == container.Sequenced {
		x.Sequence = c.alloc()
	}
	return x
}

// reach checks the holder and the index, and puts them where a program wants them.
func (c *Compiler) reach(p *flatPlace) {
	if c.isSplit(p.i) {
		c.Lea(S64, masm.Temp, splitBuffer(c.stack[p.i].carrier))
		return
	}
	if p.array != nil {
		c.checkIndex(p.i, p.holder)
		c.LoadClass(RCX, c.Field(p.holder, 0))
		c.OpImm(Cmp, S32, R(RCX), int32(p.array.Index))
		c.Jump(NotEqual, c.wrongArray())
	}
	c.checkNull(p.i, p.holder)
	c.Lea(S64, masm.Temp, c.Field(p.holder, 0))
}

// onlyTestsNull reports whether the next instruction, in this block, asks no more of the result than that.
func (c *Compiler) onlyTestsNull() bool {
	op := bytecode.Op(c.code[c.next])
	return (op == bytecode.Ifnull || op == bytecode.Ifnonnull) && (c.depth > 0 || c.next < c.blockEnd())
}

// zeroIfNull returns a label that sets r to null and goes on at done.
func (c *Compiler) zeroIfNull(r Reg, done Label) func() Label {
	null := c.Cold(func() {
		c.Zero(r)
		c.Jump(Always, done)
	})
	return func() Label { return null }
}

func (c *Compiler) readFlat(p *flatPlace) {
	x, slots, done := c.open(p), len(c.stack)-p.i, c.NewLabel()
	allocate := slices.IndexFunc(p.Read, func(op container.Op) bool { return op.Code == container.Allocate })
	if c.onlyTestsNull() {
		c.reach(p)
		x.Null = c.zeroIfNull(x.Value, done)
		x.Run(p.Read[:allocate])
		c.MovImm(x.Value, 1)
		c.Bind(done)
		c.replace(slots, classfile.Reference, x.Value)
		return
	}
	most, nullBit := split, compiled.NullBit(c.bci)
	if c.Profile.Nulls&nullBit != 0 && p.Channel() != container.NoChannel {
		most = withHeader
	}
	v := c.newCarrier(p.Class, most)
	if v.form == split {
		c.reach(p)
		null := c.wrongGuess(S16, mem.AddrOf(&c.Profile.Nulls), int32(int16(nullBit)))
		x.Buffer, x.Allocate, x.Null = splitBuffer(v), func() {}, func() Label { return null }
		x.Run(p.Read[allocate:])
		c.pushSplit(slots, v)
		return
	}
	dst := c.alloc()
	c.reach(p)
	x.Buffer, x.Bits, x.InBits = At(dst, 0), dst, p.Class.HasImmediates()
	x.Allocate, x.Null = func() { c.allocateValue(dst, v, false, c.exit()) }, c.zeroIfNull(dst, done)
	if x.Run(p.Read[allocate:]); x.InBits {
		f := c.known.boxValues[p.Class.Box]
		c.LoadValue(f.Kind, dst, R(dst))
		c.Box(dst, f, c.exit())
	} else {
		c.Encode(dst)
	}
	c.Bind(done)
	c.replace(slots, classfile.Reference, dst)
	c.stack[p.i].carrier, c.stack[p.i].nonNull = v, p.Channel() == container.NoChannel
}

func (c *Compiler) writeFlat(p *flatPlace) {
	top := c.top(1)
	if c.stack[top].class != p.Class.Index {
		c.need(top, withHeader)
	}
	var r Reg
	if c.takes = split; !c.isSplit(top) {
		r = c.load(top, classfile.Reference)
	}
	x, done := c.open(p), c.NewLabel()
	if x.InBits = !c.isSplit(top) && p.Class.HasImmediates(); x.InBits {
		x.Bits = c.alloc()
	}
	if p.array != nil && c.stack[top].class != p.Class.Index {
		fits, fails := c.NewLabel(), c.wrongArray()
		c.Jump(c.testType(r, p.Class, fits, fits, fails).Not(), fails)
		c.Bind(fits)
	}
	if c.reach(p); !c.isNonNull(top) {
		null := *x
		if p.Has(container.NullRestricted) || p.Consistency() == container.Sequenced {
			fail := c.exit()
			null.Fail = func() Label { return fail }
		}
		c.TestRef(r)
		c.ColdIf(Equal, func() {
			null.WriteNull()
			c.Jump(Always, done)
		})
	}
	switch {
	case c.isSplit(top):
		x.Buffer = splitBuffer(c.stack[top].carrier)
	case x.InBits:
		c.Mov(S64, x.Bits, R(r))
		c.Unbox(x.Bits, c.known.boxValues[p.Class.Box], 0)
	default:
		x.Buffer = c.Field(r, 0)
	}
	x.Write()
	c.Bind(done)
	c.storedInto(p.i, false)
}
