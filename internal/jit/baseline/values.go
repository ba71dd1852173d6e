package baseline

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
)

// Until a value class is loaded, code leaves wherever it would need one, and is compiled again if it does.
func (c *Compiler) hasValues() bool { return c.vm.Classes.HasValues.Load() != 0 }

// leaveIfValue leaves if the reference at slot i is a value.
func (c *Compiler) leaveIfValue(i int) {
	c.move(RCX, i, c.RefSize())
	c.JumpIfValue(RCX, c.vm.Classes.Boxes[1].IsValue, c.exit())
}

// admit leaves if a container that is not flat refuses the value on top.
func (c *Compiler) admit(held *class.Container) {
	switch {
	case held == nil:
	case held.Has(container.IdentityOnly):
		c.leaveIfValue(c.top(1))
	default:
		c.checkNull(c.top(1), c.load(c.top(1), classfile.Reference))
	}
}

func (c *Compiler) getFlat(f *class.Field) {
	i := c.top(1)
	if c.inlinesAccess(f.Container) {
		c.readFlat(&flatPlace{Container: f.Container, i: i})
		return
	}
	c.takes = withHeader
	holder := c.load(i, classfile.Reference)
	dst := c.target(i, holder)
	c.checkNull(i, holder)
	c.CallAccessor(holder, f.Container.Reader, c.exit())
	c.Mov(S64, dst, R(RCX))
	c.replace(1, classfile.Reference, dst)
}

func (c *Compiler) putFlat(f *class.Field) {
	i := c.top(2)
	if c.inlinesAccess(f.Container) {
		c.writeFlat(&flatPlace{Container: f.Container, i: i})
		return
	}
	c.takes = withHeader
	holder := c.load(i, classfile.Reference)
	c.checkNull(i, holder)
	c.move(RCX, i+1, c.RefSize())
	c.CallAccessor(holder, f.Container.Writer, c.exit())
	c.storedInto(i, false)
}

// unlessFlat follows checkIndex. If the array has a container, flat emits the access, and the code goes on at done.
func (c *Compiler) unlessFlat(array Reg, done Label, flat func(slow Label)) {
	c.TestHeader(c.Field(array, 0), heap.ContainerBit)
	if !c.hasValues() {
		c.Jump(NotEqual, c.exitFor(compiled.Unlinked))
		return
	}
	slow, pc, profiles := c.exit(), c.pc, c.profiles()
	learns := !c.Counting && c.depth == 0 && c.Profile.Type(&c.profiled, pc).All == 0 // for guessArray
	if learns {
		slow = c.exitFor(compiled.Unlinked)
	}
	c.ColdIf(NotEqual, func() {
		if profiles || learns {
			c.LoadClass(masm.Temp, c.Field(array, 0))
			c.noteClass(pc, masm.Temp)
		}
		if learns {
			c.Jump(Always, slow)
			return
		}
		flat(slow)
		c.Jump(Always, done)
	})
}

func (c *Compiler) loadReferenceElement(array, dst Reg) {
	done := c.NewLabel()
	c.unlessFlat(array, done, func(slow Label) {
		c.CallElementAccessor(array, masm.RecordReader, slow)
		c.Mov(S64, dst, R(RCX))
	})
	c.Mov(c.RefSize(), dst, c.element(array, classfile.Reference))
	c.Bind(done)
	c.replace(2, classfile.Reference, dst)
}

func (c *Compiler) storeReferenceElement(i int, array Reg, v source) {
	done := c.NewLabel()
	c.unlessFlat(array, done, func(slow Label) {
		if v.Place == compiled.Constant {
			c.MovImm(RCX, v.Bits)
		} else {
			c.Mov(S64, RCX, R(Reg(v.Bits)))
		}
		c.CallElementAccessor(array, masm.RecordWriter, slow)
	})
	c.escape(i+2, v)
	c.storeInto(i, c.element(array, classfile.Reference), classfile.Reference, v)
	c.Bind(done)
	c.stored(3, false)
}

// compareReferences pops two references, and sets the flags to Equal if they are the same.
func (c *Compiler) compareReferences() {
	if !c.hasValues() {
		c.OpImm(Cmp, S8, c.Global(mem.AddrOf(c.vm.Classes.HasValues)), 0)
		c.Jump(NotEqual, c.exitFor(compiled.Unlinked))
		c.compareTop(classfile.Reference, true)
		return
	}
	answer, done := c.alloc(), c.NewLabel()
	c.move(RCX, c.top(2), c.RefSize())
	c.move(RDX, c.top(1), c.RefSize())
	c.MovImm(answer, class.CacheYes)
	c.Op(Cmp, c.RefSize(), RCX, R(RDX))
	c.Jump(Equal, done)
	c.CallNear(c.Stubs.Same)
	c.Jump(Less, c.exit())
	c.Mov(S32, answer, R(masm.Temp))
	c.Bind(done)
	c.drop(2)
	c.flushForBranch()
	c.OpImm(Cmp, S32, R(answer), class.CacheYes)
}

// valueForField is valueFor, with a reference that may go into the heap.
func (c *Compiler) valueForField(f *class.Field) source {
	v := c.valueFor(f.Kind)
	if f.MayHoldValue() {
		c.escape(c.top(1), v)
	}
	return v
}

// escape readies the reference at slot i, which is in v, for a store. Code that is older than the
// first value class needs that too, since any call may return one.
func (c *Compiler) escape(i int, v source) {
	if v.Place == compiled.InRegister && !c.stack[i].inHeap && c.vm.Classes.Values.Carry {
		c.Escape(Reg(v.Bits))
	}
}
