package reflect

import (
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

const argumentMismatch = "argument type mismatch"

func invoke(e *java.Env, a java.Args) java.Value {
	m, receiver := MethodOf(e, a.Object(0)), a.Object(1)
	e.Initialize(m.Class)
	var args []java.Value
	if !m.IsStatic() {
		if !e.ClassOf(receiver).IsSubtypeOf(m.Class) {
			e.Throw(java.IllegalArgument, "object is not an instance of declaring class")
		}
		args = append(args, receiver.Value())
	}
	result := callTarget(e, m, appendArguments(e, args, a.Object(0), a.Object(2)))
	return boxed(e, m.Result, result)
}

func construct(e *java.Env, a java.Args) java.Value {
	m := MethodOf(e, a.Object(0))
	e.Initialize(m.Class)
	if m.Class.Flags.Has(classfile.Abstract | classfile.Interface) {
		e.Throw("java/lang/InstantiationException", m.Class.String())
	}
	object := e.Instantiate(m.Class).Value()
	callTarget(e, m, appendArguments(e, []java.Value{object}, a.Object(0), a.Object(1)))
	return object
}

// callTarget dispatches m, and wraps what it throws.
func callTarget(e *java.Env, m *class.Method, args []java.Value) (result java.Value) {
	if thrown := e.Try(func() { result = e.Dispatch(m, args...) }); thrown != java.Null {
		e.ThrowObject(e.New("java/lang/reflect/InvocationTargetException", "(Ljava/lang/Throwable;)V", thrown.Value()))
	}
	return result
}

// appendArguments converts the array of arguments, which may be null, to an executable's parameter types.
func appendArguments(e *java.Env, args []java.Value, executable, given java.Handle) []java.Value {
	types, count := e.Get(executable, "parameterTypes").Object(), 0
	if !given.IsNull() {
		count = e.Length(given)
	}
	switch expected := e.Length(types); {
	case count == expected:
	case e.JDK.Release <= 17:
		e.Throw(java.IllegalArgument, "wrong number of arguments")
	default:
		e.Throwf(java.IllegalArgument, "wrong number of arguments: %d expected: %d", count, expected)
	}
	for i := range count {
		args = append(args, assignable(e, e.Element(given, i), e.Reflected(e.Element(types, i)), argumentMismatch))
	}
	return args
}

// assignable unboxes and widens an object to a primitive type, or checks it against any other.
func assignable(e *java.Env, object java.Handle, to *class.Class, mismatch string) java.Value {
	switch {
	case to.IsPrimitive() && object.IsNull():
		e.Throw(java.IllegalArgument, "")
	case to.IsPrimitive():
		kind, v := e.Unbox(object)
		return widen(e, v, kind, to.Kind)
	case !object.IsNull() && !e.InstanceOf(object, to):
		e.Throw(java.IllegalArgument, mismatch)
	}
	return object.Value()
}

// boxed returns a value of any kind as an object; Void gives null.
func boxed(e *java.Env, kind classfile.Kind, v java.Value) java.Value {
	switch kind {
	case classfile.Void:
		return java.Null.Value()
	case classfile.Reference:
		return v
	}
	return e.Box(kind, v).Value()
}

// widens reports whether there is a widening primitive conversion (JLS 5.1.2).
func widens(from, to classfile.Kind) bool {
	const narrowestFirst = "BSIJFD"
	if from == classfile.Char {
		from = classfile.Short // it widens to the same types
	}
	rank := strings.IndexByte(narrowestFirst, byte(from))
	return rank >= 0 && rank < strings.IndexByte(narrowestFirst, byte(to))
}

func widen(e *java.Env, v java.Value, from, to classfile.Kind) java.Value {
	switch {
	case from == to:
		return v
	case !widens(from, to):
		e.Throw(java.IllegalArgument, argumentMismatch)
	case from == classfile.Float:
		return java.Double(float64(v.Float()))
	}
	whole := int64(v.Int())
	if from == classfile.Long {
		whole = v.Long()
	}
	switch to {
	case classfile.Float:
		return java.Float(float32(whole))
	case classfile.Double:
		return java.Double(float64(whole))
	}
	return java.Long(whole)
}

// serialConstructor gives deserialization no constructor for a class whose strict fields that would
// leave unset. The library then throws InvalidClassException.
func serialConstructor(e *java.Env, a java.Args) java.Value {
	const factoryClass, streamClass = "jdk/internal/reflect/ReflectionFactory", "java/io/ObjectStreamClass"
	if e.Reflected(a.Object(0)).HasSerialStrictFields() {
		return java.Null.Value()
	}
	var factory java.Value
	if e.BootClass(streamClass).DeclaredField("reflFactory") != nil { // JDK 17, where asking for it needs a permission
		factory = e.GetStatic(streamClass, "reflFactory")
	} else {
		factory = e.Invoke(factoryClass, "getReflectionFactory()L"+factoryClass+";")
	}
	return e.Invoke(factoryClass, "newConstructorForSerialization(Ljava/lang/Class;)L"+constructorClass+";", factory, a.Object(0).Value())
}
