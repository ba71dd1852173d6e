package class

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Field is a field of a loaded class.
type Field struct {
	Class            *Class
	Name, Descriptor string
	// Static is the address of a static field, and 0 for others. Statics lie outside the heap,
	// eight bytes each; those that hold references are root slots and need no barrier.
	Static mem.Addr
	// Container is set if the field is flat, or refuses some references.
	Container  *Container
	Offset     mem.Offset // of an instance field
	Attributes classfile.Attributes
	Flags      classfile.Flags
	Kind       classfile.Kind
	// Box is set on the value field of a box class, whose holder may be an immediate.
	Box      ref.Box
	Injected bool
	// Varies says that each class has its own place for the field, at TableIndex in its Containers; see In.
	Varies     bool
	TableIndex uint16
	use        staticUse // of a strict static field; guarded by the registry's lock
}

// IsStatic reports whether f belongs to its class rather than to an instance.
func (f *Field) IsStatic() bool { return f.Static != 0 }

// IsFlat reports whether f holds the leaves of a value. Then its Offset is not that of a reference.
func (f *Field) IsFlat() bool { return f.Container != nil && f.Container.IsFlat() }

func (f *Field) String() string { return f.Class.String() + "." + f.Name }

// The fields that the VM adds to library classes. Reflection does not show them.
const (
	MirrorClassField    = "vm.class"  // Class: its heap.ClassIndex
	GroupField          = "vm.group"  // Class, ClassLoader: the heap.Group that it keeps alive
	IDField             = "vm.id"     // ClassLoader, Module: its number in the registry
	TargetField         = "vm.target" // MemberName, ResolvedMethodName: a MethodIndex
	OffsetField         = "vm.offset" // MemberName: a field's offset as Unsafe takes it
	DataField           = "vm.data"   // an object for the natives of its class
	enumIndexField      = "vm.index"  // Enum: its place in the container.Table
	ProtectionFieldName = "protectionDomain"
)

// injected lists name and descriptor of each field to add, unless the class declares it.
func injected(name string) [][2]string {
	const object = "Ljava/lang/Object;"
	switch name {
	case "java/lang/Class":
		return [][2]string{{MirrorClassField, "I"}, {GroupField, "I"}, {ProtectionFieldName, object}, {"signers", object}}
	case "java/lang/ClassLoader":
		return [][2]string{{IDField, "I"}, {GroupField, "I"}}
	case enumClass:
		return [][2]string{{enumIndexField, "C"}}
	case "java/lang/Module":
		return [][2]string{{IDField, "I"}}
	case "java/lang/invoke/MemberName":
		return [][2]string{{TargetField, "I"}, {OffsetField, "J"}}
	case "jdk/internal/vm/Continuation":
		return [][2]string{{"vm.lockHeight", "I"}, {"vm.pins", "I"}}
	case "jdk/internal/vm/StackChunk":
		return [][2]string{{"vm.image", "[J"}, {"vm.refs", "[" + object}, {"vm.monitor", object}, {"vm.reason", "I"}}
	case "java/lang/invoke/ResolvedMethodName":
		return [][2]string{{TargetField, "I"}, {"vmholder", object}}
	}
	return nil
}

// DeclaredField returns the first field of c itself with a name, or nil.
func (c *Class) DeclaredField(name string) *Field {
	for i := range c.Fields {
		if c.Fields[i].Name == name {
			return &c.Fields[i]
		}
	}
	return nil
}

// FindField looks a field up in c, its interfaces and its superclasses (JVMS 5.4.3.2).
func (c *Class) FindField(name, descriptor string) *Field {
	for ; c != nil; c = c.Super {
		for i := range c.Fields {
			if f := &c.Fields[i]; f.Name == name && f.Descriptor == descriptor && !f.Injected {
				return f
			}
		}
		for _, in := range c.Interfaces {
			if f := in.FindField(name, descriptor); f != nil {
				return f
			}
		}
	}
	return nil
}

// declareFields makes the fields of c and places those of its instances.
func (c *Class) declareFields() {
	c.Fields = make([]Field, len(c.File.Fields))
	for i, m := range c.File.Fields {
		c.Fields[i] = Field{Name: c.File.UTF8(m.Name), Descriptor: c.File.UTF8(m.Descriptor), Flags: m.Flags, Attributes: m.Attributes}
		if !c.File.IsStrict(m) {
			c.Fields[i].Flags &^= classfile.StrictInit
		}
	}
	if c.Loader.IsBoot() {
		for _, extra := range injected(c.Name) {
			if c.DeclaredField(extra[0]) == nil {
				c.Fields = append(c.Fields, Field{Name: extra[0], Descriptor: extra[1], Flags: classfile.Private, Injected: true})
			}
		}
	}
	for i := range c.Fields {
		f := &c.Fields[i]
		f.Class, f.Kind = c, classfile.KindOf(f.Descriptor)
		if !f.Flags.Has(classfile.Static) {
			f.Box = c.Box
		}
	}
	c.findParameterUses()
	c.layOut()
}

// placeStatics gives storage to the mirror and the static fields.
func (c *Class) placeStatics(group heap.Group) error {
	refs, primitives := 1, 0
	for i := range c.Fields {
		switch f := &c.Fields[i]; {
		case !f.Flags.Has(classfile.Static):
		case f.Kind == classfile.Reference:
			refs++
		default:
			primitives++
		}
	}
	root := c.registry.Collector.NewRoots(group, refs)
	data := c.allocate(mem.Offset(8*primitives), mem.WordAlignment)
	if root == 0 || data == 0 {
		return errClassSpace()
	}
	c.Record.Mirror = root
	for i := range c.Fields {
		switch f := &c.Fields[i]; {
		case !f.Flags.Has(classfile.Static):
		case f.Kind == classfile.Reference:
			root += 8
			f.Static = root
		default:
			f.Static = data
			data += 8
		}
	}
	return nil
}

// shapeKind tells the collector whether instances of c are reference objects.
func (c *Class) shapeKind() heap.ShapeKind {
	if c.Loader.IsBoot() {
		switch c.Name {
		case "java/lang/ref/SoftReference":
			return heap.SoftReference
		case "java/lang/ref/WeakReference":
			return heap.WeakReference
		case "java/lang/ref/FinalReference":
			return heap.FinalReference
		case "java/lang/ref/PhantomReference":
			return heap.PhantomReference
		}
	}
	if c.Super == nil || !c.Super.Record.Kind.IsReference() {
		return heap.Instance
	}
	return c.Super.Record.Kind
}

// boxes lists the box classes and their primitive types by ref.Box.
var boxes = [ref.BoxCount]boxType{
	ref.Boolean: {"java/lang/Boolean", classfile.Boolean}, ref.Byte: {"java/lang/Byte", classfile.Byte},
	ref.Character: {"java/lang/Character", classfile.Char}, ref.Short: {"java/lang/Short", classfile.Short},
	ref.Integer: {"java/lang/Integer", classfile.Int}, ref.Long: {"java/lang/Long", classfile.Long},
	ref.Float: {"java/lang/Float", classfile.Float}, ref.Double: {"java/lang/Double", classfile.Double},
}

type boxType struct {
	name string
	kind classfile.Kind
}

// BoxKind returns the primitive kind that a box holds.
func BoxKind(box ref.Box) classfile.Kind { return boxes[box].kind }

func boxNamed(name string) ref.Box {
	return ref.Box(max(0, slices.IndexFunc(boxes[:], func(b boxType) bool { return b.name == name })))
}

// InstanceEnd returns the offset just after the last field of an instance.
func (c *Class) InstanceEnd() mem.Offset { return c.layout.End }
