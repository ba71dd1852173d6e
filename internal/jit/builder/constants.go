package builder

import (
	"strings"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// root is a constant object, and the class that its slot lives as long as.
type root struct {
	slot  mem.Addr
	value ssa.Value
	owner *class.Class
}

func (b *Builder) constant(op bytecode.Op) {
	switch f := b.f; {
	case op == bytecode.Nop:
	case op == bytecode.AconstNull:
		b.push(b.Null())
	case op <= bytecode.Iconst5:
		b.push(b.Int(int(op) - int(bytecode.Iconst0)))
	case op <= bytecode.Lconst1:
		b.push(b.Const(ssa.Long, int64(op-bytecode.Lconst0)))
	case op <= bytecode.Fconst2:
		b.push(b.Number(ssa.Float, float64(op-bytecode.Fconst0)))
	case op <= bytecode.Dconst1:
		b.push(b.Number(ssa.Double, float64(op-bytecode.Dconst0)))
	case op == bytecode.Bipush:
		b.push(b.Int(int(int8(f.code[f.bci+1]))))
	case op == bytecode.Sipush:
		b.push(b.Int(bytecode.S16(f.code, f.bci+1)))
	case op == bytecode.Ldc:
		b.poolConstant(classfile.Index(f.code[f.bci+1]))
	default:
		b.poolConstant(b.poolIndex())
	}
}

func (b *Builder) poolConstant(i classfile.Index) {
	owner := b.f.method.Class
	kind, tag, slot := java.ConstantKind(&owner.File.Pool, i), owner.File.Tag(i), owner.ResolvedAt(i)
	switch {
	case tag != classfile.TagDynamic && kind != classfile.Reference:
		b.push(b.Const(ssa.TypeOf(kind), int64(owner.File.Number(i))))
	case slot == 0:
		b.unlinked()
	case tag == classfile.TagClass:
		b.push(b.mirror(owner.ResolvedClass(i)))
	case kind == classfile.Reference:
		b.push(b.rootConstant(owner, slot))
	default:
		box := b.Registry.Boxes[b.Registry.Primitive(kind).Box]
		b.push(b.getField(b.rootConstant(owner, slot), box.DeclaredField("value")))
	}
}

// rootConstant returns what a root slot of a class holds for good.
func (b *Builder) rootConstant(owner *class.Class, slot mem.Addr) (v ssa.Value) {
	b.runtime.Peek(func() {
		b.runtime.Keep(owner)
		v = b.objectConstant(*mem.At[ref.Ref](slot), owner, func() mem.Addr { return slot })
	})
	return v
}

// objectConstant runs within Peek. It returns None if a new object gets no slot.
func (b *Builder) objectConstant(object ref.Ref, owner *class.Class, newSlot func() mem.Addr) ssa.Value {
	if !b.Heap.IsObject(object) {
		return b.Const(ssa.Ref, int64(object))
	}
	for _, r := range b.roots {
		if *mem.At[ref.Ref](r.slot) == object {
			return r.value
		}
	}
	slot, c := newSlot(), b.Registry.ClassOf(object)
	if slot == 0 {
		return ssa.None
	}
	b.runtime.Keep(c)
	b.ClassID(owner)
	b.roots = append(b.roots, root{slot, b.Root(slot, c), owner})
	return b.Root(slot, c)
}

// mirror returns the Class object of c.
func (b *Builder) mirror(c *class.Class) ssa.Value {
	v := b.rootConstant(c, c.Record.Mirror)
	if b.IsConst(v, 0) {
		b.unlinked()
	}
	return v
}

// read returns what a constant object holds at an offset now, or None if object is no constant.
func (b *Builder) read(object ssa.Value, offset int64, kind classfile.Kind) (v ssa.Value) {
	for _, r := range b.roots {
		if r.value != object {
			continue
		}
		b.runtime.Peek(func() {
			at := b.Heap.Decode(*mem.At[ref.Ref](r.slot)) + mem.Addr(offset)
			if kind != classfile.Reference {
				v = b.Const(ssa.TypeOf(kind), int64(java.LoadPrimitive(at, kind)))
				return
			}
			found := b.Heap.Load(at)
			v = b.objectConstant(found, r.owner, func() mem.Addr { return b.runtime.Derive(r.owner, r.slot, offset, found) })
		})
		break
	}
	return v
}

// reflected returns the class that a constant Class object stands for, or nil.
func (b *Builder) reflected(mirror ssa.Value) *class.Class {
	if b.At(mirror).Op != ssa.Root || b.ClassAt(b.At(mirror).Class) != b.vm.Known.Class {
		return nil
	}
	c := b.Registry.ClassAt(heap.ClassIndex(b.At(b.read(mirror, int64(b.vm.Known.MirrorClass), classfile.Int)).Aux))
	b.ClassID(c) // the constant keeps it loaded
	return c
}

// isTrusted reports whether a final instance field is beyond the reach of reflection.
func isTrusted(f *class.Field) bool {
	c := f.Class
	switch {
	case !f.Flags.Has(classfile.Final):
		return false
	case c.Hidden || c.IsValue || c.Super != nil && c.Super.Name == "java/lang/Record":
		return true
	case !c.Loader.IsBoot() || c.Name == "java/lang/invoke/CallSite":
		return false
	}
	return c.Box != ref.NoBox || c.Name == "java/lang/String" || c.Name == "java/lang/Enum" || c.Name == "java/lang/Class" ||
		strings.HasPrefix(c.Name, "java/lang/invoke/") || strings.HasPrefix(c.Name, "jdk/internal/reflect/") || strings.HasPrefix(c.Name, "jdk/internal/foreign/")
}

func isStable(f *class.Field) bool {
	return f.Class.Loader.Privileged && !f.Injected && f.Class.File.HasAnnotation(f.Attributes, "Ljdk/internal/vm/annotation/Stable;")
}

// settled returns v, which was read from a stable place, unless it may yet change.
func (b *Builder) settled(v ssa.Value) ssa.Value {
	if v == ssa.None || b.IsConst(v, 0) {
		return ssa.None
	}
	if n := b.At(v); n.Op == ssa.Root && b.ClassAt(n.Class).IsArray() {
		n.Flags |= ssa.Stable
	}
	return v
}

// constantField returns a field of a constant object if that is constant too, or else None.
func (b *Builder) constantField(object ssa.Value, f *class.Field) ssa.Value {
	if n := b.At(object); n.Op != ssa.Root || !b.ClassAt(n.Class).IsSubtypeOf(f.Class) {
		return ssa.None
	}
	switch stable := isStable(f); {
	case stable:
		if v := b.read(object, int64(f.Offset), f.Kind); b.settled(v) != ssa.None || isTrusted(f) {
			return v
		}
	case isTrusted(f):
		return b.read(object, int64(f.Offset), f.Kind)
	}
	return ssa.None
}

// constantStatic returns the value of a static field if that is constant, or else None.
func (b *Builder) constantStatic(f *class.Field) ssa.Value {
	if !f.Flags.Has(classfile.Final) || f.Class.State() != class.Initialized || !b.hasTrueFinals(f.Class) {
		return ssa.None
	}
	if f.Kind != classfile.Reference {
		return b.Const(ssa.TypeOf(f.Kind), int64(java.LoadPrimitive(f.Static, f.Kind)))
	}
	if f.Class.Name == "java/lang/System" && len(f.Name) <= len("out") { // its setters replace the three streams
		return ssa.None
	}
	v := b.rootConstant(f.Class, f.Static)
	if f.Descriptor[0] == '[' && isStable(f) {
		b.settled(v)
	}
	return v
}

// hasTrueFinals reports whether only the initializer of c assigns its final static fields, as newer
// class files are bound to.
func (b *Builder) hasTrueFinals(c *class.Class) bool {
	const firstWithTrueFinals = 53
	answer, known := b.finals[c]
	if known || c.File.Major >= firstWithTrueFinals {
		return answer || !known
	}
	answer = true
	for i := range c.Methods {
		m := &c.Methods[i]
		if m.Kind != class.MethodBytecode || m.Name == "<clinit>" {
			continue
		}
		code := c.File.Code(m.Member()).Bytes
		for pc := 0; pc < len(code) && answer; pc += bytecode.Length(code, pc) {
			if bytecode.Op(code[pc]) == bytecode.Putstatic {
				_, name, _ := c.File.MemberRef(classfile.Index(bytecode.U16(code, pc+1)))
				f := c.DeclaredField(name)
				answer = f == nil || !f.Flags.Has(classfile.Final)
			}
		}
	}
	b.finals[c] = answer
	return answer
}

// global emits a load from a fixed address that may change at any time.
func (b *Builder) global(address mem.Addr, kind classfile.Kind) ssa.Value {
	n := ssa.Node{Op: ssa.Load, Type: ssa.TypeOf(kind), Kind: kind, Alias: ssa.Metadata, Flags: ssa.Ordered}
	return b.Emit(n, b.Const(ssa.Long, int64(address)), ssa.None)
}

func (b *Builder) isInitialized(c *class.Class) ssa.Test {
	return b.Ask(ssa.Eq, b.global(mem.AddrOf(&c.Record.State), classfile.Int), b.Int(int(class.Initialized)))
}

// ready makes sure that a class needs no initializing, and reports whether the path goes on.
func (b *Builder) ready(c *class.Class) bool {
	switch c.State() {
	case class.Initialized:
	case class.Initializing:
		mine := b.Ask(ssa.Eq, b.global(mem.AddrOf(&c.Initializer), classfile.Long), b.Emit(ssa.Node{Op: ssa.Thread, Type: ssa.Long}))
		b.guard(b.Either(b.isInitialized(c), mine), optimized.Check)
	default:
		b.unlinked()
	}
	return !b.isDead()
}
