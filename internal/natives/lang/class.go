package lang

import (
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

// ofClass makes a native method whose first argument is a Class.
func ofClass(f func(e *java.Env, c *class.Class) java.Value) java.Native {
	return func(e *java.Env, a java.Args) java.Value { return f(e, e.Reflected(a.Object(0))) }
}

func classTest(test func(*class.Class) bool) java.Native {
	return ofClass(func(_ *java.Env, c *class.Class) java.Value { return java.Bool(test(c)) })
}

func mirrorOrNull(e *java.Env, c *class.Class) java.Value {
	if c == nil {
		return java.Null.Value()
	}
	return e.Mirror(c).Value()
}

func classMethods() java.Methods {
	return java.Methods{
		"registerNatives": java.Nothing,
		"forName0":        forName,
		"isArray":         classTest((*class.Class).IsArray),
		"isInterface":     classTest((*class.Class).IsInterface),
		"isPrimitive":     classTest((*class.Class).IsPrimitive),
		"isRecord0":       classTest((*class.Class).IsRecord),
		"isHidden":        classTest(func(c *class.Class) bool { return c.Hidden }),
		"isInstance": func(e *java.Env, a java.Args) java.Value {
			return java.Bool(e.InstanceOf(a.Object(1), e.Reflected(a.Object(0))))
		},
		"isAssignableFrom": func(e *java.Env, a java.Args) java.Value {
			return java.Bool(e.Reflected(a.Object(1)).IsSubtypeOf(e.Reflected(a.Object(0))))
		},
		"getModifiers":            ofClass(func(_ *java.Env, c *class.Class) java.Value { return java.Int(c.Modifiers()) }),
		"getClassAccessFlagsRaw0": ofClass(accessFlags),
		"getInterfaces0":          ofClass(func(e *java.Env, c *class.Class) java.Value { return e.NewMirrors(c.Interfaces).Value() }),
		"getSuperclass": ofClass(func(e *java.Env, c *class.Class) java.Value {
			if c.IsInterface() {
				return java.Null.Value()
			}
			return mirrorOrNull(e, c.Super)
		}),
		"getClassFileVersion0": ofClass(func(e *java.Env, c *class.Class) java.Value {
			if c.File == nil {
				c = e.Classes.Object
			}
			return java.Int(uint32(c.File.Minor)<<16 | uint32(c.File.Major))
		}),
		"initClassName": ofClass(func(e *java.Env, c *class.Class) java.Value {
			name := e.Intern(c.String()).Value()
			e.Set(e.Mirror(c), "name", name)
			return name
		}),
		"getPrimitiveClass": func(e *java.Env, a java.Args) java.Value {
			kinds, name := []classfile.Kind("ZBCSIJFDV"), e.GoString(a.Object(0))
			i := slices.IndexFunc(kinds, func(k classfile.Kind) bool { return k.String() == name })
			if i < 0 {
				e.Throw(class.ClassNotFoundException, name)
			}
			return e.Mirror(e.Classes.Primitive(kinds[i])).Value()
		},
		"desiredAssertionStatus0": ofClass(assertionStatus),
		"getProtectionDomain0":    func(e *java.Env, a java.Args) java.Value { return e.Get(a.Object(0), class.ProtectionFieldName) },
		"getSigners": func(e *java.Env, a java.Args) java.Value {
			if signers := e.Get(a.Object(0), "signers").Object(); signers != java.Null {
				return e.Clone(signers).Value()
			}
			return java.Null.Value()
		},
		"setSigners": action(func(e *java.Env, a java.Args) {
			if e.Reflected(a.Object(0)).File != nil {
				e.Set(a.Object(0), "signers", a.Object(1).Value())
			}
		}),
	}
}

func accessFlags(_ *java.Env, c *class.Class) java.Value { return java.Int(c.Flags) }

func forName(e *java.Env, a java.Args) java.Value {
	name := e.Symbol(e.NotNull(a.Object(0)))
	if strings.Contains(name, "/") {
		e.Throw(class.ClassNotFoundException, name)
	}
	c := java.Must(e.LoaderOf(a.Object(2)).Find(e, class.Slashed(name)))
	if c == nil {
		e.ThrowObject(e.New(class.ClassNotFoundException, "(Ljava/lang/String;)V", e.NewString(class.Slashed(name)).Value()))
	}
	if a.Bool(1) {
		e.Initialize(c)
	}
	return e.Mirror(c).Value()
}

// assertionStatus applies the last rule for the class, else the last for its nearest package.
func assertionStatus(e *java.Env, c *class.Class) java.Value {
	enabled, best := e.Options.UserAssertions, -1
	if c.Loader.IsBoot() {
		enabled = e.Options.SystemAssertions
	}
	for _, rule := range e.Options.Assertions {
		name, closeness := class.Slashed(rule.Name), -1
		switch {
		case !rule.Package && name == c.Name:
			closeness = len(c.Name)
		case rule.Package && (name == c.Package.Name || strings.HasPrefix(c.Name, name+"/")):
			closeness = len(name)
		}
		if closeness >= max(best, 0) {
			enabled, best = rule.Enable, closeness
		}
	}
	return java.Bool(enabled)
}

func reflectionMethods() java.Methods {
	return java.Methods{
		"getClassAccessFlags": ofClass(accessFlags),
		"getCallerClass":      callerClass,
		"areNestMates": func(e *java.Env, a java.Args) java.Value {
			return java.Bool(java.Must(e.Reflected(a.Object(0)).NestHost(e)) == java.Must(e.Reflected(a.Object(1)).NestHost(e)))
		},
	}
}

// callerClass passes over itself, the method that asks, and the frames of reflection and method handles.
func callerClass(e *java.Env, _ java.Args) java.Value {
	depth := 0
	for f := range e.Frames() {
		m := f.Method
		if depth++; depth > 2 && !m.IsCallMachinery() {
			return e.Mirror(m.Class).Value()
		}
	}
	if e.Host != nil {
		return java.Handle(e.Host.Caller).Value()
	}
	return java.Null.Value()
}
