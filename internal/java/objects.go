package java

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// ClassOf returns the class of an object or an immediate, or throws NullPointerException.
func (e *Env) ClassOf(object Handle) *class.Class { return e.Classes.ClassOf(e.NotNull(object).Ref()) }

// InstanceOf does what the instruction does.
func (e *Env) InstanceOf(object Handle, c *class.Class) bool {
	return !object.IsNull() && e.ClassOf(object).IsSubtypeOf(c)
}

// Address returns where an object is until the next safepoint, or throws NullPointerException.
// Of the immediates it takes only names.
func (e *Env) Address(object Handle) mem.Addr {
	return e.Heap.Decode(e.Heap.Body(e.NotNull(object).Ref()))
}

// Load reads a value of a kind from a field or an element.
func (e *Env) Load(at mem.Addr, kind classfile.Kind) Value {
	if kind == classfile.Reference {
		return e.NewHandle(e.Heap.Load(at)).Value()
	}
	return Bits(LoadPrimitive(at, kind))
}

// Store writes a value of a kind to a field or an element in the heap.
func (e *Env) Store(at mem.Addr, kind classfile.Kind, v Value) {
	if kind == classfile.Reference {
		e.Heap.StoreRef(at, e.Escape(ref.Ref(v.Bits())))
	} else {
		StorePrimitive(at, kind, v.bits)
	}
}

// GetField reads a field. For a static one, object is ignored.
func (e *Env) GetField(object Handle, f *class.Field) Value { return e.CarryField(object, f, Kept) }

// CarryField is GetField, for a value with any stay.
func (e *Env) CarryField(object Handle, f *class.Field, stay Stay) Value {
	switch f = e.placed(object, f); {
	case f.IsStatic():
		e.Check(f.NoteRead())
		return e.Load(f.Static, f.Kind)
	case f.IsFlat():
		return e.carry(Variable{Holder: object, Container: f.Container}, stay).Value()
	case e.Heap.IsImmediate(object.Ref()) && !f.Class.HasNames:
		e.scratch[0] = f.Class.ImmediateBits(object.Ref(), f.Offset)
		return e.Load(mem.AddrOf(&e.scratch), f.Kind)
	}
	return e.Load(e.Address(object).Plus(f.Offset), f.Kind)
}

// SetField writes a field, with no check of type. For a static one, object is ignored.
func (e *Env) SetField(object Handle, f *class.Field, v Value) {
	if f = e.placed(object, f); f.Container != nil && !f.IsStatic() {
		e.NotNull(object)
	}
	if f.Container != nil {
		e.Admit(f.Container, v.Object())
	}
	e.Check(f.NoteWrite())
	switch {
	case f.IsFlat():
		e.Write(Variable{Holder: object, Container: f.Container}, v.Object())
	case !f.IsStatic():
		e.Store(e.Address(object).Plus(f.Offset), f.Kind, v)
	case f.Kind == classfile.Reference:
		e.Heap.Store(f.Static, e.Escape(ref.Ref(v.Bits())))
	default:
		StorePrimitive(f.Static, f.Kind, v.bits)
	}
}

// LibraryField returns the field with a name that is declared highest among c and its superclasses,
// so that a subclass cannot hide the library's field from the VM. It returns nil if there is none.
func LibraryField(c *class.Class, name string) *class.Field {
	if c == nil {
		return nil
	}
	if f := LibraryField(c.Super, name); f != nil {
		return f
	}
	return c.DeclaredField(name)
}

func mustField(c *class.Class, name string) *class.Field {
	f := LibraryField(c, name)
	if f == nil {
		panic(failure{fmt.Errorf("the class library has no field %s.%s", c, name)})
	}
	return f
}

// namedFields remembers the LibraryField of classes that are never unloaded.
type namedFields [512]atomic.Pointer[namedField]

type namedField struct {
	owner *class.Class
	field *class.Field
}

func (known *namedFields) find(c *class.Class, name string) *class.Field {
	key := uint32(c.Index) + uint32(len(name)) + uint32(name[0])<<24 + uint32(name[len(name)-1])<<16
	place := &known[class.CacheHash(key)%uint32(len(known))]
	if n := place.Load(); n != nil && n.owner == c && n.field.Name == name {
		return n.field
	}
	f := mustField(c, name)
	if c.Group() == 0 {
		place.Store(&namedField{c, f})
	}
	return f
}

// Get reads the LibraryField of an object. Hot paths keep the field and use GetField.
func (e *Env) Get(object Handle, name string) Value {
	return e.GetField(object, e.namedFields.find(e.ClassOf(object), name))
}

// Set writes the LibraryField of an object.
func (e *Env) Set(object Handle, name string, v Value) {
	e.SetField(object, e.namedFields.find(e.ClassOf(object), name), v)
}

// Field returns a field of a boot class. It does not initialize the class.
func (e *Env) Field(class, name string) *class.Field { return mustField(e.BootClass(class), name) }

// GetStatic initializes a boot class and reads one of its static fields.
func (e *Env) GetStatic(class, name string) Value {
	f := e.Field(class, name)
	e.Initialize(f.Class)
	return e.GetField(Null, f)
}

// SetStatic initializes a boot class and writes one of its static fields.
func (e *Env) SetStatic(class, name string, v Value) {
	f := e.Field(class, name)
	e.Initialize(f.Class)
	e.SetField(Null, f, v)
}

// Box returns a primitive as an object, an immediate if it can be one.
func (e *Env) Box(kind classfile.Kind, v Value) Handle {
	box := e.Classes.Primitive(kind).Box
	if immediate, ok := e.Heap.Immediate(box, v.bits); ok {
		return e.NewHandle(immediate)
	}
	c := e.Classes.Boxes[box]
	return e.Call(c.DeclaredMethod("valueOf", "("+string(rune(kind))+")"+c.Descriptor()), v).Object()
}

// Unbox returns the primitive in a box. The kind is Void if object is null or no box.
func (e *Env) Unbox(object Handle) (classfile.Kind, Value) {
	if object.IsNull() || e.ClassOf(object).Box == ref.NoBox {
		return classfile.Void, Void
	}
	return class.BoxKind(e.ClassOf(object).Box), e.Get(object, "value")
}

// InitializeBoxes initializes the box classes, as the making of an immediate does not, and makes
// Boolean's constants the immediates that boxing gives.
func (e *Env) InitializeBoxes() {
	for _, c := range e.Classes.Boxes[ref.NoBox+1:] {
		e.Initialize(c)
	}
	if e.Heap.HasImmediates() {
		e.SetStatic("java/lang/Boolean", "TRUE", e.Box(classfile.Boolean, Bool(true)).Value())
		e.SetStatic("java/lang/Boolean", "FALSE", e.Box(classfile.Boolean, Bool(false)).Value())
	}
}

// StaticOffsetBit marks an Unsafe offset as the address of a static field. Its base is then ignored.
const StaticOffsetBit = 1 << 62

// CheckedOffsetBit goes with StaticOffsetBit if the field is strict or null-restricted. Its base is
// then the mirror of its class.
const CheckedOffsetBit = 1 << 61

// ContainerOffsetBit marks an Unsafe offset into an instance as an index in the Containers of its class.
const ContainerOffsetBit = 1 << 30

// UnsafeOffset returns the offset by which Unsafe reaches a field.
func UnsafeOffset(f *class.Field) int64 {
	if f.IsStatic() && (f.IsStrict() || f.Container != nil) {
		return int64(f.Static) | StaticOffsetBit | CheckedOffsetBit
	}
	if f.IsStatic() {
		return int64(f.Static) | StaticOffsetBit
	}
	if f.Varies {
		return int64(f.TableIndex) | ContainerOffsetBit
	}
	if i := slices.Index(f.Class.Containers, f); i >= 0 {
		return int64(i) | ContainerOffsetBit
	}
	return int64(f.Offset)
}

// ReflectedField returns the field that a java.lang.reflect.Field stands for.
func (e *Env) ReflectedField(field Handle) *class.Field {
	return &e.Reflected(e.Get(field, "clazz").Object()).Fields[e.Get(field, "slot").Int()]
}
