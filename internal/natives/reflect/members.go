package reflect

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

const (
	fieldClass       = "java/lang/reflect/Field"
	methodClass      = "java/lang/reflect/Method"
	constructorClass = "java/lang/reflect/Constructor"

	annotations     = "RuntimeVisibleAnnotations"
	typeAnnotations = "RuntimeVisibleTypeAnnotations"
)

// The flags that have a meaning for a field and for a method. A class file may set others.
const (
	visibility      = classfile.Public | classfile.Private | classfile.Protected
	commonModifiers = visibility | classfile.Static | classfile.Final | classfile.Synthetic
	FieldModifiers  = commonModifiers | classfile.Volatile | classfile.Transient | classfile.Enum
	MethodModifiers = commonModifiers | classfile.Synchronized | classfile.Bridge | classfile.Varargs |
		classfile.Native | classfile.Abstract | classfile.Strict
)

// FieldOf returns the field that a Field object stands for.
func FieldOf(e *java.Env, field java.Handle) *class.Field {
	return &e.Reflected(e.Get(field, "clazz").Object()).Fields[e.Get(field, "slot").Int()]
}

// MethodOf returns the method that a Method or Constructor object stands for.
func MethodOf(e *java.Env, executable java.Handle) *class.Method {
	return &e.Reflected(e.Get(executable, "clazz").Object()).Methods[e.Get(executable, "slot").Int()]
}

// IsTrustedFinal reports whether not even reflection may assign f.
func IsTrustedFinal(f *class.Field) bool {
	return f.Flags.Has(classfile.Final) && (f.IsStatic() || f.IsStrict() || f.Class.Hidden || f.Class.IsValue || f.Class.IsRecord())
}

// linked returns the receiver of a native of Class, after linking it.
func linked(e *java.Env, a java.Args) *class.Class {
	c := e.Reflected(a.Object(0))
	if c.File != nil {
		e.Check(c.Link(e))
	}
	return c
}

func declaredFields(e *java.Env, a java.Args) java.Value {
	c, publicOnly := linked(e, a), a.Bool(1)
	var slots []int
	for slot := range c.Fields {
		if f := &c.Fields[slot]; !f.Injected && (!publicOnly || f.Flags.Has(classfile.Public)) {
			slots = append(slots, slot)
		}
	}
	return java.NewArrayOf(e, e.BootClass(fieldClass), slots, func(slot int) java.Handle { return fieldAt(e, c, slot) }).Value()
}

func declaredExecutables(e *java.Env, a java.Args, component string, wanted func(*class.Method) bool) java.Value {
	c, publicOnly := linked(e, a), a.Bool(1)
	var slots []int
	for slot := range c.Methods {
		if m := &c.Methods[slot]; wanted(m) && !m.IsInternal() && (!publicOnly || m.Flags.Has(classfile.Public)) {
			slots = append(slots, slot)
		}
	}
	return java.NewArrayOf(e, e.BootClass(component), slots, func(slot int) java.Handle { return executableAt(e, c, slot) }).Value()
}

// slotOf returns the index of a member in the list of its class.
func slotOf[T any](members []T, member *T) int {
	slot := 0
	for &members[slot] != member {
		slot++
	}
	return slot
}

func newField(e *java.Env, f *class.Field) java.Handle {
	return fieldAt(e, f.Class, slotOf(f.Class.Fields, f))
}

func newExecutable(e *java.Env, m *class.Method) java.Handle {
	return executableAt(e, m.Class, slotOf(m.Class.Methods, m))
}

func fieldAt(e *java.Env, c *class.Class, slot int) java.Handle {
	f, field := &c.Fields[slot], e.Instantiate(e.BootClass(fieldClass))
	describe(e, field, c, f.Attributes)
	e.Set(field, "slot", java.Int(slot))
	e.Set(field, "name", e.Intern(f.Name).Value())
	e.Set(field, "type", typeIn(e, c, f.Descriptor).Value())
	e.Set(field, "modifiers", java.Int(f.Flags&FieldModifiers))
	e.Set(field, "trustedFinal", java.Bool(IsTrustedFinal(f)))
	return field
}

// executableAt returns a Method or a Constructor.
func executableAt(e *java.Env, c *class.Class, slot int) (executable java.Handle) {
	m := &c.Methods[slot]
	parameters := java.NewArrayOf(e, e.Known.Class, slices.Collect(classfile.Parameters(m.Descriptor)),
		func(descriptor string) java.Handle { return typeIn(e, c, descriptor) })
	if m.IsInitializer {
		executable = e.Instantiate(e.BootClass(constructorClass))
	} else {
		_, result := classfile.Signature(m.Descriptor)
		executable = e.Instantiate(e.BootClass(methodClass))
		e.Set(executable, "name", e.Intern(m.Name).Value())
		e.Set(executable, "returnType", typeIn(e, c, result).Value())
		e.Set(executable, "annotationDefault", attribute(e, c, m.Attributes, "AnnotationDefault"))
	}
	exceptions := java.NewArrayOf(e, e.Known.Class, c.File.IndexesAttribute(m.Attributes, "Exceptions"),
		func(i classfile.Index) java.Handle { return e.Mirror(java.Must(c.LoadNamed(e, c.File.ClassName(i)))) })
	describe(e, executable, c, m.Attributes)
	e.Set(executable, "slot", java.Int(slot))
	e.Set(executable, "modifiers", java.Int(m.Flags&MethodModifiers))
	e.Set(executable, "parameterTypes", parameters.Value())
	e.Set(executable, "exceptionTypes", exceptions.Value())
	e.Set(executable, "parameterAnnotations", attribute(e, c, m.Attributes, "RuntimeVisibleParameterAnnotations"))
	return executable
}

// describe sets the fields that every kind of reflection object has.
func describe(e *java.Env, object java.Handle, c *class.Class, table classfile.Attributes) {
	e.Set(object, "clazz", e.Mirror(c).Value())
	e.Set(object, "signature", signature(e, c, table))
	e.Set(object, "annotations", attribute(e, c, table, annotations))
}

func typeIn(e *java.Env, c *class.Class, descriptor string) java.Handle {
	return e.Mirror(java.Must(c.Loader.LoadDescriptor(e, descriptor)))
}

// attribute returns the body of an attribute as a byte array, or null.
func attribute(e *java.Env, c *class.Class, table classfile.Attributes, name string) java.Value {
	return e.NewBytes(c.File.Attribute(table, name)).Value()
}

func signature(e *java.Env, c *class.Class, table classfile.Attributes) java.Value {
	return textOrNull(e, c, c.File.IndexAttribute(table, "Signature"))
}

func textOrNull(e *java.Env, c *class.Class, i classfile.Index) java.Value {
	if i == 0 {
		return java.Null.Value()
	}
	return e.NewString(c.File.UTF8(i)).Value()
}

func parameters(e *java.Env, a java.Args) java.Value {
	m := MethodOf(e, a.Object(0))
	body := m.Class.File.Attribute(m.Attributes, "MethodParameters")
	if body == nil {
		return java.Null.Value()
	}
	const parameterClass = "java/lang/reflect/Parameter"
	r := classfile.NewReader(body)
	array := e.NewArray(e.BootClass(parameterClass), int(r.U8()))
	for i := range e.Length(array) {
		name, flags := r.Index(), r.U16()
		if name != 0 {
			checkConstant(e, m.Class, int32(name), classfile.TagUTF8)
		}
		e.SetElement(array, i, e.New(parameterClass, "(Ljava/lang/String;ILjava/lang/reflect/Executable;I)V",
			textOrNull(e, m.Class, name), java.Int(flags), a.Object(0).Value(), java.Int(i)))
	}
	return array.Value()
}
