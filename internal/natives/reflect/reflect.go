// Package reflect implements the native side of core reflection: the members and the attributes of
// a class, calls through Method and Constructor, Array, and the constant pool that annotations name.
//
// Invariant: the slot of a Field, Method or Constructor is its index in the Fields or Methods of
// the declaring class. Members are listed in the order of the class file.
package reflect

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
)

// Register adds the package's native methods.
func Register(r *java.Runtime) {
	r.Natives.Add("java/lang/Class", classNatives)
	r.Natives.Add("java/lang/reflect/Array", arrayNatives)
	r.Natives.Add("java/lang/reflect/Executable", func() java.Methods {
		return java.Methods{
			"getParameters0": parameters,
			"getTypeAnnotationBytes0": func(e *java.Env, a java.Args) java.Value {
				m := MethodOf(e, a.Object(0))
				return attribute(e, m.Class, m.Attributes, typeAnnotations)
			},
		}
	})
	r.Natives.Add(fieldClass, func() java.Methods {
		return java.Methods{"getTypeAnnotationBytes0": func(e *java.Env, a java.Args) java.Value {
			f := FieldOf(e, a.Object(0))
			return attribute(e, f.Class, f.Attributes, typeAnnotations)
		}}
	})
	r.Natives.Add(poolClass, poolNatives)

	methodAccessor := func() java.Methods { return java.Methods{"invoke0": invoke} }
	r.Natives.Add("jdk/internal/reflect/DirectMethodHandleAccessor$NativeAccessor", methodAccessor)
	r.Natives.Add("jdk/internal/reflect/NativeMethodAccessorImpl", methodAccessor)
	constructorAccessor := func() java.Methods { return java.Methods{"newInstance0": construct} }
	r.Natives.Add("jdk/internal/reflect/DirectConstructorHandleAccessor$NativeAccessor", constructorAccessor)
	r.Natives.Add("jdk/internal/reflect/NativeConstructorAccessorImpl", constructorAccessor)

	r.Natives.Add("java/io/ObjectStreamClass", func() java.Methods {
		return java.Methods{
			"initNative":                  java.Nothing,
			class.SerialConstructorFinder: serialConstructor,
			"hasStaticInitializer": func(e *java.Env, a java.Args) java.Value {
				c := e.Reflected(a.Object(0))
				e.Initialize(c) // programs see this side effect on HotSpot
				return java.Bool(c.DeclaredMethod("<clinit>", "()V") != nil)
			},
		}
	})
}
