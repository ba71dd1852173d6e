package reflect

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

func classNatives() java.Methods {
	return java.Methods{
		"getDeclaredFields0": declaredFields,
		"getDeclaredMethods0": func(e *java.Env, a java.Args) java.Value {
			return declaredExecutables(e, a, methodClass, func(m *class.Method) bool { return !m.IsInitializer })
		},
		"getDeclaredConstructors0": func(e *java.Env, a java.Args) java.Value {
			return declaredExecutables(e, a, constructorClass, func(m *class.Method) bool { return m.Name == "<init>" })
		},
		"getDeclaredClasses0":     declaredClasses,
		"getNestHost0":            func(e *java.Env, a java.Args) java.Value { return e.Mirror(nestHost(e, a)).Value() },
		"getNestMembers0":         nestMembers,
		"getDeclaringClass0":      fromFile(declaringClass),
		"getEnclosingMethod0":     fromFile(enclosingMethod),
		"getPermittedSubclasses0": fromFile(permittedSubclasses),
		"getRecordComponents0":    fromFile(recordComponents),
		"getSimpleBinaryName0": fromFile(func(e *java.Env, c *class.Class) java.Value {
			entry, _ := c.InnerClassEntry()
			return textOrNull(e, c, entry.Name)
		}),
		"getGenericSignature0": fromFile(func(e *java.Env, c *class.Class) java.Value {
			return signature(e, c, c.File.Attributes)
		}),
		"getRawAnnotations": fromFile(func(e *java.Env, c *class.Class) java.Value {
			return attribute(e, c, c.File.Attributes, annotations)
		}),
		"getRawTypeAnnotations": fromFile(func(e *java.Env, c *class.Class) java.Value {
			return attribute(e, c, c.File.Attributes, typeAnnotations)
		}),
		"getConstantPool": fromFile(newPool),
	}
}

// fromFile makes a native of Class that gives null for arrays and primitives, which have no file.
func fromFile(read func(*java.Env, *class.Class) java.Value) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		if c := e.Reflected(a.Object(0)); c.File != nil {
			return read(e, c)
		}
		return java.Null.Value()
	}
}

func declaredClasses(e *java.Env, a java.Args) java.Value {
	c := e.Reflected(a.Object(0))
	var members []*class.Class
	if c.File != nil && !c.Hidden {
		for _, entry := range c.File.InnerClasses() {
			if entry.Outer != 0 && c.File.ClassName(entry.Outer) == c.Name {
				inner := java.Must(c.ResolveClass(e, entry.Inner))
				checkNesting(e, c, inner, true)
				members = append(members, inner)
			}
		}
	}
	return e.NewMirrors(members).Value()
}

func declaringClass(e *java.Env, c *class.Class) java.Value {
	entry, nested := c.InnerClassEntry()
	if !nested {
		return java.Null.Value()
	}
	if entry.Outer == 0 {
		if i := c.File.IndexAttribute(c.File.Attributes, "EnclosingMethod"); i != 0 {
			checkNesting(e, java.Must(c.ResolveClass(e, i)), c, false)
		}
		return java.Null.Value()
	}
	outer := java.Must(c.ResolveClass(e, entry.Outer))
	checkNesting(e, outer, c, true)
	return e.Mirror(outer).Value()
}

// checkNesting throws unless outer lists inner, as a member or else as a local class.
func checkNesting(e *java.Env, outer, inner *class.Class, member bool) {
	lists := func(entry classfile.InnerClass) bool {
		if outer.File.ClassName(entry.Inner) != inner.Name || member != (entry.Outer != 0) {
			return false
		}
		return (!member || outer.File.ClassName(entry.Outer) == outer.Name) && java.Must(outer.ResolveClass(e, entry.Inner)) == inner
	}
	if outer.File == nil || !slices.ContainsFunc(outer.File.InnerClasses(), lists) {
		e.Throwf(class.IncompatibleClassChangeError, "%s and %s disagree on InnerClasses attribute", outer, inner)
	}
}

func enclosingMethod(e *java.Env, c *class.Class) java.Value {
	r := classfile.NewReader(c.File.Attribute(c.File.Attributes, "EnclosingMethod"))
	owner, method := r.Index(), r.Index()
	if owner == 0 {
		return java.Null.Value()
	}
	name, descriptor := c.File.NameAndType(method)
	mirror := e.Mirror(java.Must(c.ResolveClass(e, owner)))
	return e.NewObjects(mirror, e.NewStringOrNull(name), e.NewStringOrNull(descriptor)).Value()
}

// loadable returns the classes that an attribute of c lists, less those that fail to resolve.
func loadable(e *java.Env, c *class.Class, attribute string) []*class.Class {
	var classes []*class.Class
	for _, i := range c.File.IndexesAttribute(c.File.Attributes, attribute) {
		switch listed, err := c.ResolveClass(e, i); {
		case err == nil && listed.File != nil:
			classes = append(classes, listed)
		case err != nil && e.IsInstance(err, "java/lang/VirtualMachineError"):
			e.Check(err)
		}
	}
	return classes
}

func nestHost(e *java.Env, a java.Args) *class.Class {
	return java.Must(e.Reflected(a.Object(0)).NestHost(e))
}

func nestMembers(e *java.Env, a java.Args) java.Value {
	host := nestHost(e, a)
	nest := []*class.Class{host}
	if host.File != nil {
		for _, member := range loadable(e, host, "NestMembers") {
			if java.Must(member.NestHost(e)) == host {
				nest = append(nest, member)
			}
		}
	}
	return e.NewMirrors(nest).Value()
}

func permittedSubclasses(e *java.Env, c *class.Class) java.Value {
	if c.File.Attribute(c.File.Attributes, "PermittedSubclasses") == nil {
		return java.Null.Value()
	}
	return e.NewMirrors(loadable(e, c, "PermittedSubclasses")).Value()
}

func recordComponents(e *java.Env, c *class.Class) java.Value {
	if !c.IsRecord() {
		return java.Null.Value()
	}
	componentClass := e.BootClass("java/lang/reflect/RecordComponent")
	return java.NewArrayOf(e, componentClass, c.File.RecordComponents(), func(member classfile.Member) java.Handle {
		name, descriptor := c.File.UTF8(member.Name), c.File.UTF8(member.Descriptor)
		component := e.Instantiate(componentClass)
		describe(e, component, c, member.Attributes)
		e.Set(component, "name", e.Intern(name).Value())
		e.Set(component, "type", typeIn(e, c, descriptor).Value())
		e.Set(component, "typeAnnotations", attribute(e, c, member.Attributes, typeAnnotations))
		if accessor := c.DeclaredMethod(name, "()"+descriptor); accessor != nil {
			e.Set(component, "accessor", newExecutable(e, accessor).Value())
		}
		return component
	}).Value()
}
