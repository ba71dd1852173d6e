package builder

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/routines"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// arguments takes the slots of a call off the operand stack. There is room for an appendix.
func (b *Builder) arguments(slots int) []ssa.Value {
	f := b.f
	f.top -= slots
	return b.values.clone(f.slots[f.top:][:slots+1])[:slots]
}

func (b *Builder) invoke(op bytecode.Op) {
	f, mark := b.f, len(b.results)
	if op == bytecode.Invokedynamic {
		_, _, descriptor := f.method.Class.File.MemberRef(b.poolIndex())
		slots, _ := classfile.Signature(descriptor)
		b.callLink(f.body.Site(f.bci), b.arguments(slots))
		b.join(mark, true)
		return
	}
	site := compiled.LinkCall(f.method.Class, op, b.poolIndex())
	m := site.Method
	if m == nil {
		b.unlinked()
		return
	} else if site.Faulty {
		b.deoptimize(optimized.Check)
		return
	}
	args := b.arguments(int(m.ArgSlots))
	if op == bytecode.Invokevirtual && site.Owner.HasSpecies() {
		b.expectSpecies(args[0])
	}
	switch {
	case !site.Bound:
		b.dispatch(m, site.Owner, args, true)
	case !m.IsStatic():
		if b.nonNull(args[0]); site.ChecksReceiver && args[0] != f.receiver && !b.isDead() {
			b.guard(b.isOfType(args[0], f.method.Class, 0), optimized.Check)
		}
		b.call(m, args)
	case m.Kind > class.MethodAbstract || b.ready(m.Class):
		b.call(m, args)
	}
	isLarva := m.IsInitializer && args[0] != f.receiver && b.At(args[0]).Op == ssa.New && m.Class.Value != nil
	if b.join(mark, !isLarva); isLarva && !b.isDead() {
		b.seal(args[0])
	}
}

func (b *Builder) callLink(link *class.Link, args []ssa.Value) {
	switch {
	case link == nil:
		b.unlinked()
	case link.Target == nil:
		b.deoptimize(optimized.Check)
	case link.Appendix != 0:
		b.call(link.Target, append(args, b.rootConstant(b.f.method.Class, link.Appendix)))
	default:
		b.call(link.Target, args)
	}
}

// call ends the path with a call of exactly m, whose receiver is not null.
func (b *Builder) call(m *class.Method, args []ssa.Value) {
	switch {
	case b.isDead():
	case m.Kind == class.MethodLinked:
		b.callLink(m.Link, args)
	case m.Kind == class.MethodInvokeBasic:
		b.invokeBasic(m, args)
	case m.Kind > class.MethodInvokeBasic:
		b.linkTo(m, args)
	case m.Kind == class.MethodBoxing:
		b.finish(b.MakeScalar(m.Class, b.Int(1), b.Null(), b.Narrowed(class.BoxKind(m.Class.Box), args[0])))
	case b.unsafeContainer(m, args), b.intrinsic(m, args):
	case b.shouldInline(m, args, b.Block.Frequency):
		b.inline(m, args)
	default:
		if b.finishIfShort(m, args); b.isDead() {
			return
		}
		b.callScalarized(m, args)
		b.callOut(m, ssa.None, args)
	}
}

// callOut ends the path with a real call: of m, or of the method like it whose index is in target.
func (b *Builder) callOut(m *class.Method, target ssa.Value, args []ssa.Value) {
	var n ssa.Node
	if target == ssa.None {
		n.Aux, n.Flags = int64(b.MethodID(m)), b.writesOf(m)
	}
	b.emitCall(m, n, append(append(b.values.take(1 + len(args))[:0], target), args...))
	b.finish(b.resultOf(m))
}

func (b *Builder) resultOf(m *class.Method) ssa.Value {
	if m.Result == classfile.Void {
		return ssa.None
	}
	_, descriptor := classfile.Signature(m.Descriptor)
	return b.Emit(b.declared(ssa.Node{Op: ssa.Result}, m.Class, descriptor))
}

// emitCall emits a Call like n, with the way of an exception if there has been one.
func (b *Builder) emitCall(m *class.Method, n ssa.Node, args []ssa.Value) {
	n.Op, n.Origin, n.Reason, n.State = ssa.Call, b.f.origin(), optimized.Handler, b.stateOf(b.f, b.f.top, optimized.Calling, m.Result)
	concerns, expected := b.handling()
	if concerns {
		n.Flags |= ssa.Handled
	}
	b.effect(n, args...)
	if expected {
		const thrown = 0.005
		normal, after := b.Successor(1-thrown), b.here()
		b.Block = b.Successor(thrown)
		b.throw(b.Emit(b.Typed(ssa.Node{Op: ssa.Catch, Flags: ssa.NonNull}, b.vm.Known.Throwable)))
		after.block = normal
		b.follow(after)
	}
}

// writesOf returns the flag that limits what a call of exactly m changes, if there is one.
func (b *Builder) writesOf(m *class.Method) ssa.Flags {
	switch isRoutine := routines.Has(b.features, m); {
	case isRoutine && routines.OnlyReads(m):
		return ssa.WritesNothing
	case isRoutine && !routines.WritesFields(m), isArrayCopy(m):
		return ssa.WritesElements
	}
	return 0
}

// memberTarget returns the method of a MemberName if that is a constant, and else its index.
func (b *Builder) memberTarget(member ssa.Value) (m *class.Method, index ssa.Value) {
	offset := int64(b.vm.Known.MemberTarget)
	if index = b.read(member, offset, classfile.Int); index == ssa.None || b.IsConst(index, 0) {
		return nil, b.Emit(ssa.Node{Op: ssa.Load, Type: ssa.Int, Kind: classfile.Int, Aux: offset}, member, ssa.None)
	}
	m = b.Registry.MethodAt(class.MethodIndex(b.At(index).Aux)) // the constant keeps it loaded
	b.MethodID(m)
	return m, index
}

func (b *Builder) invokeBasic(m *class.Method, args []ssa.Value) {
	object := args[0]
	for _, offset := range [...]int64{int64(b.vm.Known.HandleForm), int64(b.vm.Known.FormEntry)} {
		if next := b.read(object, offset, classfile.Reference); next != ssa.None && !b.IsConst(next, 0) {
			object = next
		} else {
			object = b.Emit(ssa.Node{Op: ssa.Load, Type: ssa.Ref, Kind: classfile.Reference, Aux: offset}, object, ssa.None)
		}
	}
	if target, index := b.memberTarget(object); target != nil {
		b.call(target, args)
	} else {
		b.callOut(m, index, args)
	}
}

// linkTo calls the method of the last argument, a MemberName.
func (b *Builder) linkTo(linker *class.Method, args []ssa.Value) {
	member := args[len(args)-1]
	args = args[:len(args)-1]
	if b.nonNull(member); linker.Name != "linkToStatic" {
		b.nonNull(args[0])
	}
	switch target, index := b.memberTarget(member); {
	case b.isDead():
	case target == nil && linker.Kind == class.MethodLinkToDirect:
		b.callOut(linker, index, args)
	case target == nil:
		b.callOut(linker, b.findMethod(b.classOf(args[0], 0), 0, index), args)
	case linker.Kind == class.MethodLinkToDirect || target.Record.Slot == class.NoSlot && !target.Class.IsInterface():
		b.call(target, args)
	default:
		b.dispatch(target, target.Class, args, false)
	}
}
