package interp

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// instruction is one that run has left undone. The frame's State and operands stay as they are
// until its last safepoint is past, because the collector reads them as they were before it.
type instruction struct {
	*java.Env
	method *class.Method
	op     bytecode.Op
	bci    int
	pc     cursor
	sp     operands
}

// execute does the next instruction of the top frame, in full.
func execute(e *java.Env) Step {
	m, state := thread.MethodAt(e.FP), thread.StateAt(e.FP)
	pc := cursor(m.Prepared().Start) + cursor(state.BCI)
	in := instruction{e, m, bytecode.Op(pc.u8(0)), int(state.BCI), pc, operands(e.SP)}
	next := in.bci + bytecode.Length(m.Prepared().Bytes, in.bci)
	switch op := in.op; {
	case op >= bytecode.Invokevirtual && op <= bytecode.Invokedynamic:
		return in.invoke()
	case op >= bytecode.Ireturn && op <= bytecode.Return:
		return leave(e, m, *in.sp.word(operands(m.Result.Slots() >> 1)))
	case op == bytecode.Monitorenter:
		return lock(e, in.object(0))
	case op == bytecode.Athrow:
		e.Exception = e.NotNull(in.object(0)).Ref()
		return Step{Action: Throw}
	case op == bytecode.Tableswitch || op == bytecode.Lookupswitch || op == bytecode.GotoW:
		if e.Limit.Load() == thread.Tripped && e.PollOrAbort() {
			return Step{Action: Throw}
		}
		next = in.bci + int(in.jump())
	case op == bytecode.IfAcmpeq || op == bytecode.IfAcmpne:
		if e.Limit.Load() == thread.Tripped && e.PollOrAbort() {
			return Step{Action: Throw}
		}
		if in.sp += two; e.Same((in.sp-two).ref(0), (in.sp-two).ref(1)) == (op == bytecode.IfAcmpeq) {
			next = in.bci + int(int16(pc.u16(1)))
		}
	case op >= bytecode.Getstatic && op <= bytecode.Putfield:
		in.field()
	case op >= bytecode.Iaload && op <= bytecode.Saload || op >= bytecode.Iastore && op <= bytecode.Sastore:
		in.element()
	case op >= bytecode.Ldc && op <= bytecode.Ldc2W:
		in.constant()
	case op == bytecode.Wide:
		in.wide()
	case op.UsesCarrier():
		in.carry()
	case op >= bytecode.New:
		in.objects()
	case op >= bytecode.Pop && op <= bytecode.Swap:
		in.shuffle()
	default:
		in.arithmetic()
	}
	*state = thread.State{BCI: uint16(next), Top: mem.Offset(e.FP - mem.Addr(in.sp))}
	return Step{Action: Resume}
}

// object returns a handle for the operand n under the top.
func (in *instruction) object(n operands) java.Handle { return java.Handle(in.sp + n*one) }

// replace pops slots and pushes a value.
func (in *instruction) replace(slots operands, kind classfile.Kind, v java.Value) {
	in.sp = (in.sp + slots*one).push(kind, v.Bits())
}

func (in *instruction) index() classfile.Index { return classfile.Index(in.pc.u16(1)) }

func (in *instruction) class() *class.Class {
	if c := in.method.Class.ResolvedClass(in.index()); c != nil {
		return c
	}
	return java.Must(in.method.Class.ResolveClass(in.Env, in.index()))
}

func (in *instruction) constant() {
	c, i := in.method.Class, classfile.Index(in.pc.u8(1))
	if in.op != bytecode.Ldc {
		i = in.index()
	}
	in.replace(0, java.ConstantKind(&c.File.Pool, i), in.Constant(c, i))
}

// jump pops the key of a switch, and returns the distance to the next instruction.
func (in *instruction) jump() int32 {
	if in.op == bytecode.GotoW {
		return in.pc.s32(1)
	}
	key, table := *in.sp.int(0), in.pc+cursor(bytecode.SwitchOperands(in.bci)-in.bci)
	in.sp += one
	if in.op == bytecode.Tableswitch {
		if low := table.s32(4); key >= low && key <= table.s32(8) {
			return table.s32(12 + 4*cursor(key-low))
		}
		return table.s32(0)
	}
	for low, high := cursor(0), cursor(table.s32(4)); low < high; {
		switch middle := (low + high) / 2; {
		case table.s32(8+8*middle) < key:
			low = middle + 1
		case table.s32(8+8*middle) > key:
			high = middle
		default:
			return table.s32(12 + 8*middle)
		}
	}
	return table.s32(0)
}

func (in *instruction) wide() {
	slot := mem.At[uint64](thread.Frame{FP: in.FP, Method: in.method}.Slot(int(in.pc.u16(2))))
	switch bytecode.Op(in.pc.u8(1)) {
	case bytecode.Iload, bytecode.Fload, bytecode.Aload:
		in.sp = in.sp.push(classfile.Int, *slot)
	case bytecode.Lload, bytecode.Dload:
		in.sp = in.sp.push(classfile.Long, *slot)
	case bytecode.Istore, bytecode.Fstore, bytecode.Astore:
		*slot, in.sp = *in.sp.word(0), in.sp+one
	case bytecode.Lstore, bytecode.Dstore:
		*slot, in.sp = *in.sp.word(1), in.sp+two
	default:
		*slot += uint64(int16(in.pc.u16(4)))
	}
}

func (in *instruction) shuffle() {
	var popped [4]uint64
	pops, pushes := in.op.Shuffle()
	for i := pops - 1; i >= 0; i-- {
		popped[i], in.sp = *in.sp.word(0), in.sp+one
	}
	for _, which := range []byte(pushes) {
		in.sp = in.sp.push(classfile.Int, popped[which])
	}
}

// top returns the operand on top, which is of a kind.
func (in *instruction) top(kind classfile.Kind) java.Value {
	if kind == classfile.Reference {
		return in.object(0).Value()
	}
	return java.Bits(*in.sp.word(operands(kind.Slots() - 1)))
}

func (in *instruction) field() {
	f := in.method.Class.ResolvedField(in.index())
	if f == nil {
		f = java.Must(in.method.Class.ResolveField(in.Env, in.index()))
	}
	static, store := in.op <= bytecode.Putstatic, in.op == bytecode.Putstatic || in.op == bytecode.Putfield
	if f.IsStatic() != static {
		in.Throwf(class.IncompatibleClassChangeError, "Expected %s field %s", staticness(static), f)
	}
	if store && !in.method.MayAssign(f) {
		in.Throwf(class.IllegalAccessError, "Update to %s final field %s attempted from a different class or method (%s.%s) than its initializer",
			staticness(static), f, in.method.Class, in.method.Name)
	}
	var popped operands
	if store {
		popped = operands(f.Kind.Slots())
	}
	holder := java.Null
	if static {
		in.Initialize(f.Class)
	} else {
		holder, popped = in.object(popped), popped+1
	}
	volatile := f.Flags.Has(classfile.Volatile)
	if volatile && (store || mem.WeaklyOrdered) { // there a load could pass the store of a compare-and-set
		mem.Fence()
	}
	if store {
		in.SetField(holder, f, in.top(f.Kind))
		in.sp += popped * one
	} else {
		in.replace(popped, f.Kind, in.CarryField(holder, f, in.stay(3)))
	}
	if volatile {
		mem.Fence()
	}
}

// stay says how long the frame needs what an instruction of some length reads.
func (in *instruction) stay(length cursor) java.Stay {
	switch next := in.pc + length; bytecode.Op(next.u8(0)) {
	case bytecode.Ifnull, bytecode.Ifnonnull:
		return java.Brief
	case bytecode.Getfield:
		if in.method.Class.ResolvedField(classfile.Index(next.u16(1))) != nil {
			return java.Brief
		}
	}
	return java.Lasting
}

func staticness(static bool) string {
	if static {
		return "static"
	}
	return "non-static"
}

func (in *instruction) element() {
	if in.op <= bytecode.Saload {
		kind := in.ClassOf(in.object(1)).Component.Kind
		in.replace(2, kind, in.CarryElement(in.object(1), int(*in.sp.int(0)), in.stay(1)))
		return
	}
	slots := operands(1)
	if in.op == bytecode.Lastore || in.op == bytecode.Dastore {
		slots = 2
	}
	array := in.object(slots + 1)
	i := int(*in.sp.int(slots))
	component := in.CheckIndex(array, i).Component
	if in.op == bytecode.Aastore && in.sp.ref(0) != ref.Null && !in.InstanceOf(in.object(0), component) {
		in.Throw(java.ArrayStoreException, in.ClassOf(in.object(0)).String())
	}
	in.PutElement(array, i, in.top(component.Kind))
	in.sp += (slots + 2) * one
}

// arrayKinds lists the element kinds of newarray, by its operand.
const arrayKinds = "....ZCFDBSIJ"

func (in *instruction) objects() {
	switch in.op {
	case bytecode.New:
		in.replace(0, classfile.Reference, in.Create(in.class(), in.method.Class).Value())
	case bytecode.Newarray:
		component := in.Classes.Primitive(classfile.Kind(arrayKinds[in.pc.u8(1)]))
		in.replace(1, classfile.Reference, in.NewArray(component, int(*in.sp.int(0))).Value())
	case bytecode.Anewarray:
		in.replace(1, classfile.Reference, in.NewArray(in.class(), int(*in.sp.int(0))).Value())
	case bytecode.Multianewarray:
		lengths := make([]int32, in.pc.u8(3))
		for i := range lengths {
			lengths[i] = *in.sp.int(operands(len(lengths) - 1 - i))
		}
		in.replace(operands(len(lengths)), classfile.Reference, in.NewMultiArray(in.class(), lengths).Value())
	case bytecode.Arraylength:
		in.replace(1, classfile.Int, java.Int(in.Length(in.object(0))))
	case bytecode.Checkcast:
		if object := in.object(0); !object.IsNull() && !in.InstanceOf(object, in.class()) {
			c := in.ClassOf(object)
			in.Throwf("java/lang/ClassCastException", "class %s cannot be cast to class %s (%s)", c, in.class(), class.Whereabouts(c, in.class()))
		}
	case bytecode.Instanceof:
		in.replace(1, classfile.Int, java.Bool(in.sp.ref(0) != ref.Null && in.InstanceOf(in.object(0), in.class())))
	case bytecode.Monitorexit:
		in.Unlock(in.object(0))
		in.sp += one
	}
}

func (in *instruction) invoke() Step {
	callee, link := in.target()
	if link != nil {
		if callee = link.Target; link.Appendix != 0 {
			in.sp = in.sp.push(classfile.Reference, *mem.At[uint64](link.Appendix))
		}
	}
	*thread.StateAt(in.FP), in.SP = callState(in.FP, uint16(in.bci), in.sp, callee), mem.Addr(in.sp)
	return Step{Action: Call, Method: callee}
}

// target returns the method that an invoke instruction calls, or the link that it goes through.
func (in *instruction) target() (*class.Method, *class.Link) {
	c, i := in.method.Class, in.index()
	if in.op == bytecode.Invokedynamic {
		return nil, in.LinkSite(in.method, in.bci, i)
	}
	m := c.ResolvedMethod(i)
	if m == nil {
		m = java.Must(c.ResolveMethod(in.Env, i))
	}
	if static := in.op == bytecode.Invokestatic; m.IsStatic() != static {
		in.Throwf(class.IncompatibleClassChangeError, "Expected %s method '%s'", staticness(static), m.Signature())
	} else if static {
		in.Initialize(m.Class)
		return m, nil
	}
	receiver := in.ClassOf(in.object(operands(m.ArgSlots) - 1))
	if in.op == bytecode.Invokespecial {
		in.Check(c.CheckSpecialReceiver(m, receiver))
		return java.Must(c.SelectSpecial(i, m)), m.Link
	}
	if in.op == bytecode.Invokeinterface && !m.Class.IsInterface() { // a method of Object, which Select does not check
		in.Check(receiver.CheckImplements(c.ResolvedOwner(i)))
	}
	return java.Must(receiver.Select(m)), m.Link
}
