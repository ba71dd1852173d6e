package baseline

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/ref"
)

// known is what the compiler has looked up in the class library.
type known struct {
	objects, booleans *class.Class // Object[] and boolean[]
	boxValues         [ref.BoxCount]*class.Field
	// immediateTypes holds the types that an immediate box can have.
	immediateTypes map[*class.Class]bool
	intrinsics     map[string]intrinsics
}

func (k *known) find(vm *java.Runtime) {
	if k.objects != nil {
		return
	}
	k.objects = java.Must(vm.Classes.Object.ArrayClass())
	k.booleans = java.Must(vm.Classes.Primitive(classfile.Boolean).ArrayClass())
	k.immediateTypes, k.intrinsics = map[*class.Class]bool{}, map[string]intrinsics{}
	var add func(*class.Class)
	add = func(t *class.Class) {
		for ; t != nil && vm.Heap.HasImmediates(); t = t.Super {
			k.immediateTypes[t] = true
			for _, in := range t.Interfaces {
				add(in)
			}
		}
	}
	for _, box := range vm.Classes.Boxes[ref.NoBox+1:] {
		k.boxValues[box.Box] = box.DeclaredField("value")
		add(box)
	}
}

func (k *known) admitsImmediates(t *class.Class) bool { return k.immediateTypes[t] || t.AdmitsPacked() }

// isExact reports whether t has no subtypes. An array of references has them in its other styles.
func isExact(t *class.Class) bool {
	return t.Flags.Has(classfile.Final) && !t.HasSpecies() && (!t.IsArray() || t.Component.IsPrimitive())
}

// testClass asks whether the class in RDX is a subtype of t, and returns the condition for yes.
func (c *Compiler) testClass(t *class.Class) Cond {
	switch depth := int32(t.Record.Depth); {
	case isExact(t):
		c.OpImm(Cmp, S32, R(RDX), int32(t.Index))
		return Equal
	case depth < class.DisplayDepth:
		c.OpImm(Cmp, S32, masm.Record(RDX, masm.RecordSupers+4*depth), int32(t.Index))
		return Equal
	}
	if c.profiles() {
		c.noteClass(c.pc, RDX)
	}
	c.MovImm(RCX, int64(t.Index))
	if t.IsInterface() {
		c.CallNear(c.Stubs.Lookup)
	} else {
		c.CallNear(c.Stubs.Subtype)
	}
	c.Jump(Less, c.exit())
	return Greater
}

// testType asks whether r is an instance of t. It goes to null, yes or no, or else falls through
// and returns the condition for yes.
func (c *Compiler) testType(r Reg, t *class.Class, null, yes, no Label) Cond {
	immediates := c.Heap.HasImmediates()
	if t.HasImmediates() {
		c.OpImm(Cmp, S32, c.ImmediateClass(RDX, r), int32(t.Index))
		c.Jump(Equal, yes)
	}
	c.TestRef(r)
	switch {
	case !t.HasImmediates() && c.known.admitsImmediates(t):
		c.Jump(Equal, null)
		c.LoadAnyClass(RDX, r)
		return c.testClass(t)
	case null == no:
		c.Jump(c.NotObject(), no)
	default:
		c.Jump(Equal, null)
		if immediates {
			c.Jump(Sign, no)
		}
	}
	c.LoadObjectClass(RDX, r, c.Field(r, 0), nil)
	return c.testClass(t)
}

func (c *Compiler) checkCast() {
	t := c.resolvedClass(c.index())
	if v := c.stack[c.top(1)]; t == c.vm.Classes.Object || t != nil && v.class != 0 && c.classOf(v.carrier).IsSubtypeOf(t) {
		return
	}
	r, done := c.loadInPlace(c.top(1)), c.NewLabel()
	if t == nil { // null passes without resolving the class
		c.TestRef(r)
		c.Jump(NotEqual, c.exitFor(compiled.Unlinked))
		c.failed = c.failed || c.depth > 0
		return
	}
	fails := c.exit()
	c.Jump(c.testType(r, t, done, done, fails).Not(), fails)
	c.Bind(done)
}

// loadInPlace is load for a reference that will be used again, and so should stay in the register.
func (c *Compiler) loadInPlace(i int) Reg {
	r := c.load(i, classfile.Reference)
	if v := &c.stack[i]; v.Place == compiled.InSlot {
		v.nonNull, v.Location = c.isNonNull(i), compiled.Location{Place: compiled.InRegister, Bits: int64(r)}
	}
	return r
}

func (c *Compiler) instanceOf() {
	t, i := c.resolvedClass(c.index()), c.top(1)
	c.takes = withHeader
	r := c.load(i, classfile.Reference)
	if t == nil {
		c.TestRef(r)
		c.Jump(NotEqual, c.exitFor(compiled.Unlinked))
		c.failed = c.failed || c.depth > 0
		c.drop(1)
		c.pushConstant(classfile.Int, 0)
		return
	}
	if next := c.next; i == c.spilled && c.depth == 0 {
		if pc, cond, ok := c.absorbBranch(); ok && cond <= NotEqual {
			c.settle()
			taken, notTaken := c.taken(pc), c.NewLabel()
			if cond == Equal {
				c.Jump(c.testType(r, t, taken, notTaken, taken).Not(), taken)
			} else {
				c.Jump(c.testType(r, t, notTaken, taken, notTaken), taken)
			}
			c.Bind(notTaken)
			c.notTaken(pc)
			c.drop(1)
			return
		}
		c.next = next
	}
	dst, yes, no := c.alloc(), c.NewLabel(), c.NewLabel()
	c.Zero(dst)
	c.Jump(c.testType(r, t, no, yes, no).Not(), no)
	c.Bind(yes)
	c.MovImm(dst, 1)
	c.Bind(no)
	c.replace(1, classfile.Int, dst)
}

func (c *Compiler) resolvedClass(i classfile.Index) *class.Class {
	return c.method.Class.ResolvedClass(i)
}

func (c *Compiler) resolvedField(i classfile.Index) *class.Field {
	return c.method.Class.ResolvedField(i)
}
