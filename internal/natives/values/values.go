// Package values implements the native methods of tare.lang.Values.
package values

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/java"
)

// Register adds the package's native methods.
func Register(r *java.Runtime) {
	r.Natives.Add("tare/lang/Values", func() java.Methods {
		return java.Methods{
			"newArray": func(e *java.Env, a java.Args) java.Value {
				c := java.Must(e.Reflected(a.Object(0)).StyledArrayClass(class.ArrayStyle(a.Int(2))))
				return e.NewArrayOfClass(c, int(a.Int(1))).Value()
			},
			"isValue": func(e *java.Env, a java.Args) java.Value { return java.Bool(e.Reflected(a.Object(0)).IsValue) },
			"traits":  traits,
			"encodingOf": func(e *java.Env, a java.Args) java.Value {
				c, f, _ := subject(e, a.Object(0))
				return e.NewString(c.Encoding(f)).Value()
			},
		}
	})
}

// subject returns the class of an array, or the holder of a Field with the field; and the container.
func subject(e *java.Env, arrayOrField java.Handle) (*class.Class, *class.Field, *class.Container) {
	if c := e.ClassOf(arrayOrField); c.IsArray() {
		return c, nil, c.Elements
	}
	f := e.ReflectedField(arrayOrField)
	return f.Class, f, f.Container
}

func traits(e *java.Env, a java.Args) java.Value {
	const flat, nullRestricted, tears = 1, 2, 4
	_, _, c := subject(e, a.Object(0))
	bits := 0
	if c != nil && c.IsFlat() {
		bits |= flat
	}
	if c != nil && c.Has(container.NullRestricted) {
		bits |= nullRestricted
	}
	if c != nil && c.Consistency() == container.Struct && !c.Has(container.Final) && len(c.Value.Leaves) > 1 {
		bits |= tears
	}
	return java.Int(bits)
}
