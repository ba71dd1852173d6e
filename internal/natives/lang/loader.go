package lang

import (
	"bytes"
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

func loaderMethods() java.Methods {
	return java.Methods{
		"registerNatives": java.Nothing,
		"defineClass0":    defineThroughLookup,
		"defineClass1": func(e *java.Env, a java.Args) java.Value {
			return define(e, a, bytes.Clone(e.Bytes(a.Object(2), a.Int(3), a.Int(4))), false)
		},
		"defineClass2": func(e *java.Env, a java.Args) java.Value {
			start := mem.Addr(e.Get(a.Object(2), "address").Long()) + mem.Addr(a.Int(3))
			data, inImage := e.Image.Lasting(mem.Slice[byte](start, int(a.Int(4))))
			return define(e, a, data, inImage)
		},
		"findBootstrapClass": func(e *java.Env, a java.Args) java.Value {
			return mirrorOrNull(e, java.Must(e.Classes.Boot.Find(e, class.Slashed(e.Symbol(a.Object(0))))))
		},
		"findLoadedClass0": func(e *java.Env, a java.Args) java.Value {
			return mirrorOrNull(e, e.LoaderOf(a.Object(0)).Loaded(class.Slashed(e.Symbol(a.Object(1)))))
		},
		"retrieveDirectives": assertionDirectives,
	}
}

func define(e *java.Env, a java.Args, data []byte, trusted bool) java.Value {
	d := class.Definition{Name: class.Slashed(e.Symbol(a.Object(1))), Data: data, Source: e.GoString(a.Object(6)), Trusted: trusted}
	return e.Define(e.LoaderOf(a.Object(0)), d, a.Object(5), java.Null).Value()
}

func defineThroughLookup(e *java.Env, a java.Args) java.Value {
	const nestmate, hidden, strong = 1, 2, 4
	loader, lookup, flags := e.LoaderOf(a.Object(0)), e.Reflected(a.Object(1)), a.Int(8)
	d := class.Definition{
		Name: class.Slashed(e.Symbol(a.Object(2))), Data: bytes.Clone(e.Bytes(a.Object(3), a.Int(4), a.Int(5))), Source: lookup.String(),
		Trusted: loader.IsBoot(), Hidden: flags&hidden != 0, Strong: flags&strong != 0,
	}
	if flags&nestmate != 0 {
		d.NestHost = java.Must(lookup.NestHost(e))
	}
	mirror := e.Define(loader, d, a.Object(6), a.Object(9))
	if a.Bool(7) {
		e.Initialize(e.Reflected(mirror))
	} else {
		e.Check(e.Reflected(mirror).Link(e))
	}
	return mirror.Value()
}

func assertionDirectives(e *java.Env, _ java.Args) java.Value {
	directives := e.New("java/lang/AssertionStatusDirectives", "()V")
	fill := func(packages bool, namesField, enabledField string) {
		var names []string
		var enabled []byte
		for _, rule := range e.Options.Assertions {
			if rule.Package == packages {
				names, enabled = append(names, rule.Name), append(enabled, byte(java.Bool(rule.Enable).Int()))
			}
		}
		e.Set(directives, namesField, e.NewStrings(names).Value())
		e.Set(directives, enabledField, java.NewPrimitives(e, classfile.Boolean, enabled).Value())
	}
	fill(false, "classes", "classEnabled")
	fill(true, "packages", "packageEnabled")
	e.Set(directives, "deflt", java.Bool(e.Options.UserAssertions))
	return directives.Value()
}

func bootLoaderMethods() java.Methods {
	return java.Methods{
		"setBootLoaderUnnamedModule0": action(func(e *java.Env, a java.Args) { e.SetModuleObject(e.Classes.Boot.Unnamed, a.Object(0)) }),
		"getSystemPackageNames": func(e *java.Env, _ java.Args) java.Value {
			return java.NewArrayOf(e, e.Known.String, e.Classes.Boot.Packages(), func(p *class.Package) java.Handle { return e.NewString(p.Name) }).Value()
		},
		"getSystemPackageLocation": func(e *java.Env, a java.Args) java.Value {
			name := e.Symbol(a.Object(0))
			for _, p := range e.Classes.Boot.Packages() {
				if p.Name == name {
					return e.NewStringOrNull(cmp.Or(p.Module.Location, p.Source)).Value()
				}
			}
			return java.Null.Value()
		},
	}
}

// builtIn lists the JDK's native libraries whose methods this VM has itself.
var builtIn = [...]string{"java", "nio", "net", "zip", "jimage", "management", "management_ext", "extnet", "prefs", "jaas", "rmi", "awt"}

func libraryMethods() java.Methods {
	return java.Methods{
		"findBuiltinLib": func(e *java.Env, a java.Args) java.Value {
			name := strings.TrimSuffix(strings.TrimPrefix(path.Base(e.GoString(e.NotNull(a.Object(0)))), "lib"), ".so")
			if !slices.Contains(builtIn[:], name) {
				return java.Null.Value()
			}
			return e.NewString(name).Value()
		},
		"load": func(e *java.Env, a java.Args) java.Value {
			if !a.Bool(2) && a.Bool(a.Len()-1) {
				e.Throwf("java/lang/UnsatisfiedLinkError", "%s: Tare does not load JNI libraries", e.GoString(a.Object(1)))
			}
			return java.Bool(a.Bool(2))
		},
		"unload": java.Nothing,
	}
}

func moduleMethods() java.Methods {
	export := func(toOne, unnamedOnly bool) java.Native {
		return action(func(e *java.Env, a java.Args) {
			var to *class.Module
			if toOne {
				to = e.ModuleOf(a.Object(2))
			}
			e.Check(e.ModuleOf(a.Object(0)).Export(class.Slashed(e.Symbol(e.NotNull(a.Object(1)))), to, unnamedOnly))
		})
	}
	return java.Methods{
		"defineModule0":           action(defineModule),
		"addExports0":             export(true, false),
		"addExportsToAll0":        export(false, false),
		"addExportsToAllUnnamed0": export(false, true),
		"addReads0": action(func(e *java.Env, a java.Args) {
			var other *class.Module
			if !a.Object(1).IsNull() {
				other = e.ModuleOf(a.Object(1))
			}
			e.ModuleOf(a.Object(0)).AddReads(other)
		}),
	}
}

func defineModule(e *java.Env, a java.Args) {
	object := a.Object(0)
	packages := make([]string, e.Length(a.Object(4)))
	for i := range packages {
		e.Scoped(func() { packages[i] = class.Slashed(e.Symbol(e.Element(a.Object(4), i))) })
	}
	m := java.Must(e.Classes.DefineModule(&class.Module{
		Name: e.Symbol(e.Get(object, "name").Object()), Loader: e.LoaderOf(e.Get(object, "loader").Object()),
		Open: a.Bool(1), Version: e.Symbol(a.Object(2)), Location: e.Symbol(a.Object(3)),
	}, packages))
	e.Set(object, class.IDField, java.Int(m.ID))
	e.SetModuleObject(m, object)
}
