package reflect

import (
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

func arrayNatives() java.Methods {
	methods := java.Methods{
		"getLength": func(e *java.Env, a java.Args) java.Value {
			componentOf(e, a)
			return java.Int(e.Length(a.Object(0)))
		},
		"get": func(e *java.Env, a java.Args) java.Value {
			kind := componentOf(e, a).Kind
			return boxed(e, kind, e.GetElement(element(e, a)))
		},
		"set": func(e *java.Env, a java.Args) java.Value {
			component := componentOf(e, a)
			if !component.IsPrimitive() || !a.Object(2).IsNull() {
				element(e, a) // a bad index is reported before a bad value
			}
			v := assignable(e, a.Object(2), component, "array element type mismatch")
			put(e, a, v)
			return java.Void
		},
		"newArray": func(e *java.Env, a java.Args) java.Value {
			component := e.Reflected(a.Object(0))
			checkLength(e, a.Int(1))
			return e.NewArray(arrayOf(e, component, 1).Component, int(a.Int(1))).Value()
		},
		"multiNewArray": multiNewArray,
	}
	for name, kind := range map[string]classfile.Kind{
		"Boolean": classfile.Boolean, "Byte": classfile.Byte, "Char": classfile.Char, "Short": classfile.Short,
		"Int": classfile.Int, "Long": classfile.Long, "Float": classfile.Float, "Double": classfile.Double,
	} {
		methods["get"+name] = func(e *java.Env, a java.Args) java.Value {
			stored := primitiveKindOf(e, a)
			return widen(e, e.GetElement(element(e, a)), stored, kind)
		}
		methods["set"+name] = func(e *java.Env, a java.Args) java.Value {
			stored := primitiveKindOf(e, a)
			element(e, a) // a bad index is reported before a bad value
			put(e, a, widen(e, java.Bits(a.Bits(2)), kind, stored))
			return java.Void
		}
	}
	return methods
}

// componentOf returns the component type of the first argument, which must be an array.
func componentOf(e *java.Env, a java.Args) *class.Class {
	c := e.ClassOf(a.Object(0))
	if !c.IsArray() {
		e.Throw(java.IllegalArgument, "Argument is not an array")
	}
	return c.Component
}

func primitiveKindOf(e *java.Env, a java.Args) classfile.Kind {
	component := componentOf(e, a)
	if !component.IsPrimitive() {
		e.Throw(java.IllegalArgument, "Argument is not an array of primitive type")
	}
	return component.Kind
}

func put(e *java.Env, a java.Args, v java.Value) {
	array, i := element(e, a)
	e.PutElement(array, i, v)
}

// element checks the array and the index that are the first two arguments.
func element(e *java.Env, a java.Args) (java.Handle, int) {
	array, i := a.Object(0), int(a.Int(1))
	if i < 0 || i >= e.Length(array) {
		e.Throw(java.ArrayIndexOutOfBounds, "")
	}
	return array, i
}

func checkLength(e *java.Env, length int32) {
	if length < 0 {
		e.Throwf("java/lang/NegativeArraySizeException", "%d", length)
	}
}

// arrayOf returns the array class that has some more dimensions than c.
func arrayOf(e *java.Env, c *class.Class, dimensions int) *class.Class {
	present := len(c.Name) - len(strings.TrimLeft(c.Name, "["))
	if c.Kind == classfile.Void || present+dimensions > class.MaxDimensions {
		e.Throw(java.IllegalArgument, "")
	}
	for range dimensions {
		c = java.Must(c.ArrayClass())
	}
	return c
}

func multiNewArray(e *java.Env, a java.Args) java.Value {
	component := e.Reflected(a.Object(0))
	if n := e.Length(a.Object(1)); n == 0 || n > class.MaxDimensions {
		e.Throw(java.IllegalArgument, "")
	}
	lengths := slices.Clone(java.Elements[int32](e, a.Object(1)))
	for _, length := range lengths {
		checkLength(e, length)
	}
	return e.NewMultiArray(arrayOf(e, component, len(lengths)), lengths).Value()
}
