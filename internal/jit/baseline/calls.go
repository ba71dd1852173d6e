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

func (c *Compiler) invoke(op bytecode.Op) {
	if op == bytecode.Invokedynamic {
		c.invokeLink(c.body.Site(c.pc))
		return
	}
	site := compiled.LinkCall(c.method.Class, op, c.index())
	m := site.Method
	switch c.noteReceiver(op, site); {
	case m == nil:
		c.leave(compiled.Unlinked)
	case site.Faulty:
		c.leave(compiled.Rare)
	case !site.Bound:
		c.dispatch(site)
	case m.Kind > class.MethodAbstract:
		c.invokeHandle(m)
	case m.IsStatic():
		if c.ready(m.Class) {
			c.invokeBound(m)
		}
	case c.stack[c.receiver(m)].stage == fresh:
		c.construct(m)
	default:
		if c.checkReceiver(m); site.ChecksReceiver {
			c.checkImplements(c.receiver(m), c.method.Class)
		}
		c.invokeBound(m)
		if m.Class.Packing != nil && c.live && !c.failed && c.method.Packs(c.pc) {
			r := c.own(c.top(1), classfile.Reference)
			c.PackNew(r, m.Class)
			c.replace(1, classfile.Reference, r)
			c.stack[c.top(1)].nonNull, c.hasEffect = true, true
		}
	}
}

func (c *Compiler) receiver(m *class.Method) int { return c.top(int(m.ArgSlots)) }

func (c *Compiler) checkReceiver(m *class.Method) {
	if i := c.receiver(m); !c.isNonNull(i) {
		c.checkNull(i, c.load(i, classfile.Reference))
		c.held = 0
	}
}

// checkImplements leaves unless the object at slot i is an instance of the current interface, as this always is.
func (c *Compiler) checkImplements(i int, current *class.Class) {
	if c.depth == 0 && c.keepsThis && c.stack[i].Location == (compiled.Location{Place: compiled.InSlot}) {
		return
	}
	c.loadClass(i, c.load(i, classfile.Reference), current)
	c.MovImm(RCX, int64(current.Index))
	c.CallNear(c.Stubs.Lookup)
	c.Jump(LessEqual, c.exit())
	c.held = 0
}

// invokeBound calls exactly m, or does in line what m would do.
func (c *Compiler) invokeBound(m *class.Method) {
	if m.Kind == class.MethodBoxing {
		c.box(m)
	} else if intrinsic := c.intrinsic(m); intrinsic != nil {
		intrinsic(c, m)
	} else if !c.inline(m) {
		c.callDirect(m)
	}
}

func (c *Compiler) callDirect(m *class.Method) {
	c.flush()
	if m == c.Method || m.Record.Entry != c.Address(c.Stubs.Interpret) {
		c.Call(c.Global(mem.AddrOf(&m.Record.Entry)))
	} else {
		c.MovImm(masm.MethodReg, int64(m.Index()))
		c.CallMethod()
	}
	c.returned(int(m.ArgSlots), m.Result)
	c.offerBuffer(m)
}

// returned follows a call that has popped some slots.
func (c *Compiler) returned(slots int, result classfile.Kind) {
	c.failed = c.failed || c.depth > 0
	c.called()
	c.drop(slots)
	c.outliveBuffers(true)
	c.sp = c.spilled
	for i := range c.stack {
		c.stack[i].young = false
	}
	if result != classfile.Void {
		c.replace(0, result, RAX)
	}
}

func (c *Compiler) box(valueOf *class.Method) {
	f := c.known.boxValues[valueOf.Class.Box]
	slots := f.Kind.Slots()
	if v := c.stack[c.top(slots)]; v.Place == compiled.Constant {
		if immediate, ok := c.Heap.Immediate(f.Box, uint64(v.Bits)); ok {
			c.drop(slots)
			c.pushConstant(classfile.Reference, int64(immediate))
			c.stack[c.top(1)].nonNull = true
			return
		}
	}
	if c.boxSplit(f) {
		return
	}
	r := c.own(c.top(slots), f.Kind)
	var full Label
	if !c.AlwaysImmediate(f.Box) {
		full = c.exit()
	}
	c.Box(r, f, full)
	c.replace(slots, classfile.Reference, r)
	c.stack[c.top(1)].nonNull = true
}

// loadClass sets RDX to the class of the reference at slot i, which is in r and should be of type t.
func (c *Compiler) loadClass(i int, r Reg, t *class.Class) {
	done := c.NewLabel()
	if c.known.admitsImmediates(t) {
		c.TestRef(r)
		c.ClassIfImmediate(RDX, r, done)
	} else if t.IsInterface() { // the verifier lets an immediate pass for any interface
		if c.CheckNull {
			c.checkNull(i, r)
		}
		header := c.Field(r, 0)
		c.mayFault()
		c.setNonNull(i)
		c.LoadObjectClass(RDX, r, header, t)
		return
	}
	c.LoadObjectClass(RDX, r, c.field(i, r, 0), t)
	c.Bind(done)
}

// dispatch makes a virtual or an interface call.
func (c *Compiler) dispatch(site compiled.Call) {
	m := site.Method
	if c.depth > 0 {
		c.failed = true
		return
	}
	i := c.receiver(m)
	c.loadClass(i, c.load(i, classfile.Reference), site.Owner)
	c.flush()
	if m.Record.Slot != class.NoSlot && !c.Counting {
		c.LoadVirtual(m.Record.Slot)
	} else {
		cache, hit := c.Profile.Cache(&c.profiled, c.pc), c.NewLabel()
		cache.Resolved = m.Index()
		// The stub finds the cache from this sequence: see stubs.CacheDistance.
		c.Mov(S64, masm.MethodReg, c.Global(mem.AddrOf(cache)))
		c.Op(Cmp, S32, RDX, R(masm.MethodReg))
		c.Jump(Equal, hit)
		c.CallNear(c.Stubs.CacheMiss)
		if m.Record.Slot == class.NoSlot {
			c.exitOnReturn(compiled.Rare)
		}
		c.Bind(hit)
		c.Shift(Shr, S64, masm.MethodReg, 32)
	}
	c.CallMethod()
	c.returned(int(m.ArgSlots), m.Result)
	c.offerBuffer(m)
}

func (c *Compiler) invokeLink(link *class.Link) {
	switch {
	case link == nil:
		c.leave(compiled.Unlinked)
	case link.Target == nil:
		c.leave(compiled.Rare)
	default:
		if link.Appendix != 0 {
			c.pushRoot(link.Appendix)
		}
		c.callDirect(link.Target)
	}
}

// invokeHandle compiles a signature-polymorphic call. The linkers are part of their call sites.
func (c *Compiler) invokeHandle(m *class.Method) {
	if !m.IsStatic() {
		c.checkReceiver(m)
	}
	if m.Kind == class.MethodLinked {
		c.invokeLink(m.Link)
		return
	}
	known, slots := &c.vm.Known, int(m.ArgSlots)
	if m.Kind == class.MethodInvokeBasic {
		c.move(RDX, c.receiver(m), c.RefSize())
		c.Mov(c.RefSize(), RDX, c.Field(RDX, known.HandleForm))
		c.Mov(c.RefSize(), RDX, c.Field(RDX, known.FormEntry))
		c.flush()
		c.Mov(S32, masm.MethodReg, c.Field(RDX, known.MemberTarget))
	} else {
		target := c.linkTo(m)
		c.drop(1)
		slots--
		c.flush()
		c.Mov(S32, masm.MethodReg, R(target))
	}
	c.CallMethod()
	c.returned(slots, m.Result)
}

// linkTo returns a register with the method that a linker's last argument, a MemberName, leads to.
func (c *Compiler) linkTo(linker *class.Method) Reg {
	member, target := c.load(c.top(1), classfile.Reference), c.alloc()
	c.Mov(S32, target, c.field(c.top(1), member, c.vm.Known.MemberTarget))
	i := c.receiver(linker)
	if linker.Kind == class.MethodLinkToDirect {
		if linker.Name != "linkToStatic" {
			c.checkNull(i, c.load(i, classfile.Reference))
		}
		return target
	}
	c.loadClass(i, c.load(i, classfile.Reference), c.vm.Classes.Object)
	bySlot, done := c.NewLabel(), c.NewLabel()
	c.MovSigned(S32, RCX, masm.Record(target, masm.MethodSlot))
	c.Test(S32, RCX, R(RCX))
	c.Jump(NoSign, bySlot)
	c.Mov(S32, RCX, R(target))
	c.CallNear(c.Stubs.Lookup)
	c.Jump(Less, c.exit())
	c.Mov(S32, target, R(masm.Temp))
	c.Jump(Always, done)
	c.Bind(bySlot)
	c.Lea(S64, RDX, Indexed(RDX, RCX, 2, 0))
	c.Mov(S32, target, masm.Record(RDX, int32(class.VTableOffset(0))))
	c.Bind(done)
	return target
}
