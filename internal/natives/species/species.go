// Package species implements the native methods of tare.lang.Species.
//
// Java code names a species by a Class object of its own, which no other code sees. It makes sure that
// there is one species for each instantiation.
package species

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

// Register adds the package's native methods.
func Register(r *java.Runtime) {
	r.Natives.Add("tare/lang/Species", func() java.Methods {
		return java.Methods{
			"define":     define,
			"allocating": allocating,
			"isMarked": func(e *java.Env, a java.Args) java.Value {
				c := e.Reflected(a.Object(0))
				return java.Bool(c.HasSpecies() && slices.Contains(c.Generic.Marked, int(a.Int(1))))
			},
			"speciesOf": func(e *java.Env, a java.Args) java.Value {
				if c := e.ClassOf(a.Object(0)); c.IsSpecies() {
					return e.NewHandle(java.Handle(c.Generic.Object).Ref()).Value()
				}
				return java.Null.Value()
			},
			"tightArray": func(e *java.Env, a java.Args) java.Value {
				return e.NewArrayOfClass(java.Must(e.Reflected(a.Object(0)).TightArrayClass(e)), int(a.Int(1))).Value()
			},
			"copyAs": func(e *java.Env, a java.Args) java.Value {
				return convert(e, e.Reflected(a.Object(0)), a.Object(1)).Value()
			},
			"describe": func(e *java.Env, a java.Args) java.Value {
				return e.NewString(e.Reflected(a.Object(0)).DescribeLayout()).Value()
			},
			"payloadOf":   payload,
			"isFlatField": isFlatField,
		}
	})
}

func define(e *java.Env, a java.Args) java.Value {
	generic, arguments := e.Reflected(a.Object(0)), make([]*class.Class, e.Length(a.Object(1)))
	for i := range arguments {
		arguments[i] = e.Reflected(e.Element(a.Object(1), i))
	}
	if !generic.HasSpecies() || slices.ContainsFunc(arguments, func(c *class.Class) bool { return c.Kind == classfile.Void }) {
		e.Throwf(java.IllegalArgument, "%s has no such species", generic)
	}
	e.Initialize(generic)
	s := java.Must(generic.NewSpecies(e, arguments))
	if s.Group() != 0 {
		defer e.Collector.Unpin(s.Group()) // by then its mirror keeps it
	}
	e.Heap.Store(s.Generic.Object, a.Object(2).Ref())
	return e.SpeciesMirror(s).Value()
}

// allocating returns a constructor's handle that allocates a species. The compilers see through
// it as they do through any other.
func allocating(e *java.Env, a java.Args) java.Value {
	handle := e.Clone(a.Object(0))
	e.Set(handle, "instanceClass", a.Object(1).Value())
	return handle.Value()
}

// convert returns a value as one of the species s, and anything that is of another class as it is.
func convert(e *java.Env, s *class.Class, value java.Handle) java.Handle {
	if value.IsNull() || s.Value == nil || !s.IsSpecies() || e.ClassOf(value) == s || e.ClassOf(value).Canonical() != s.Canonical() {
		return value
	}
	twin := e.Allocate(s)
	eachField(s, func(f *class.Field) {
		v := e.GetField(value, f)
		if held := f.In(s).Container; f.Varies && held.Argument != nil {
			v = convert(e, held.Argument, v.Object()).Value()
		}
		e.SetField(twin, f, v)
	})
	return twin
}

// eachField visits the instance fields of c, its own first.
func eachField(c *class.Class, visit func(*class.Field)) {
	for ; c != nil; c = c.Super {
		for i := range c.Fields {
			if f := &c.Fields[i]; !f.IsStatic() {
				visit(f)
			}
		}
	}
}

func payload(e *java.Env, a java.Args) java.Value {
	size := 0
	for _, span := range e.Reflected(a.Object(0)).Spans() {
		if span.Field != nil {
			size += int(span.Size)
		}
	}
	return java.Int(size)
}

func isFlatField(e *java.Env, a java.Args) java.Value {
	c, f := e.Reflected(a.Object(0)), e.ReflectedField(a.Object(1))
	return java.Bool(c.IsSubtypeOf(f.Class) && f.In(c).IsFlat())
}
