package baseline

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
)

// getVarying is the polymorphic getfield: the holder's class says where and how the field is held.
func (c *Compiler) getVarying(f *class.Field) {
	i := c.top(1)
	holder := c.load(i, classfile.Reference)
	dst := c.target(i, holder)
	c.checkNull(i, holder)
	c.noteSpecies(holder)
	c.MovImm(RDX, int64(f.TableIndex))
	c.CallTableAccessor(holder, masm.RecordReader, c.exit())
	c.Mov(S64, dst, R(RCX))
	c.replace(1, classfile.Reference, dst)
}

func (c *Compiler) putVarying(f *class.Field) {
	i := c.top(2)
	holder := c.load(i, classfile.Reference)
	c.checkNull(i, holder)
	c.noteSpecies(holder)
	c.move(RCX, i+1, c.RefSize())
	c.MovImm(RDX, int64(f.TableIndex))
	c.CallTableAccessor(holder, masm.RecordWriter, c.exit())
	c.stored(2, false)
}

// noteReceiver keeps the species that a call has had, since the callee's own profile mixes those of all callers.
func (c *Compiler) noteReceiver(op bytecode.Op, site compiled.Call) {
	if !c.Counting || op != bytecode.Invokevirtual || site.Method == nil || site.Faulty || !site.Owner.HasSpecies() {
		return
	}
	i := c.receiver(site.Method)
	receiver := c.load(i, classfile.Reference)
	c.checkNull(i, receiver)
	c.noteSpecies(receiver)
	c.held = 0
}

// noteSpecies adds the class of an object to the class.Sightings of the present instruction.
func (c *Compiler) noteSpecies(object Reg) {
	if !c.Counting {
		return
	}
	seen := c.method.Sightings(c.pc)
	if seen == nil {
		return
	}
	first, second, done := c.Global(mem.AddrOf(&seen.First)), c.Global(mem.AddrOf(&seen.Second)), c.NewLabel()
	c.LoadObjectClass(RDX, object, c.Field(object, 0), nil)
	c.Op(Cmp, S32, RDX, first)
	c.ColdIf(NotEqual, func() {
		c.Op(Cmp, S32, RDX, second)
		c.Jump(Equal, done)
		for _, entry := range [...]Operand{first, second} {
			taken := c.NewLabel()
			c.OpImm(Cmp, S32, entry, 0)
			c.Jump(NotEqual, taken)
			c.Store(S32, entry, RDX)
			c.Jump(Always, done)
			c.Bind(taken)
		}
		c.StoreImm(S32, c.Global(mem.AddrOf(&seen.Others)), 1)
		c.Jump(Always, done)
	})
	c.Bind(done)
}
