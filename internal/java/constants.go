package java

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
)

const handleNatives = "java/lang/invoke/MethodHandleNatives"

// ConstantKind returns the kind of the loadable constant i.
func ConstantKind(pool *classfile.Pool, i classfile.Index) classfile.Kind {
	switch pool.Tag(i) {
	case classfile.TagInteger:
		return classfile.Int
	case classfile.TagFloat:
		return classfile.Float
	case classfile.TagLong:
		return classfile.Long
	case classfile.TagDouble:
		return classfile.Double
	case classfile.TagDynamic:
		_, _, descriptor := pool.MemberRef(i)
		return classfile.KindOf(descriptor)
	}
	return classfile.Reference
}

// Constant returns the value of a loadable constant of c. Where it is an object, and no class,
// c.Resolved then has its root slot; a dynamic constant that is a primitive is boxed there.
func (e *Env) Constant(c *class.Class, i classfile.Index) Value {
	tag := c.File.Tag(i)
	switch tag {
	case classfile.TagInteger, classfile.TagFloat, classfile.TagLong, classfile.TagDouble:
		return Bits(c.File.Number(i))
	case classfile.TagClass:
		return e.Mirror(Must(c.ResolveClass(e, i))).Value()
	}
	root := Handle(Must(c.Resolve(e, i, func() (root mem.Addr, err error) {
		err = e.try(func() { root = e.RootFor(c, e.resolveObject(c, i)) })
		return root, err
	})))
	if ConstantKind(&c.File.Pool, i) != classfile.Reference {
		_, primitive := e.Unbox(root)
		return primitive
	}
	return root.Value()
}

// BoxedConstant is Constant, but boxes a primitive.
func (e *Env) BoxedConstant(c *class.Class, i classfile.Index) Handle {
	if kind := ConstantKind(&c.File.Pool, i); kind != classfile.Reference {
		return e.Box(kind, e.Constant(c, i))
	}
	return e.Constant(c, i).Object()
}

func (e *Env) resolveObject(c *class.Class, i classfile.Index) Handle {
	switch c.File.Tag(i) {
	case classfile.TagString:
		return e.Intern(c.File.Text(i))
	case classfile.TagMethodType:
		return e.MethodType(c, c.File.Text(i))
	case classfile.TagMethodHandle:
		return e.methodHandle(c, i)
	}
	// A dynamic constant that needs itself as an argument ends here.
	if e.Depth++; e.Depth >= maxDepth {
		e.Depth--
		e.Throw(class.StackOverflowError, "")
	}
	defer func() { e.Depth-- }()
	_, _, descriptor := c.File.MemberRef(i)
	return e.bootstrap("linkDynamicConstant", c, i, e.typeIn(c, descriptor)).Object()
}

// typeIn returns the mirror for a field descriptor in the class file of c.
func (e *Env) typeIn(c *class.Class, descriptor string) Handle {
	t := Must(c.Loader.LoadDescriptor(e, descriptor))
	if !c.Hidden {
		e.Check(c.CheckClassAccess(t))
	}
	return e.Mirror(t)
}

// MethodType returns the MethodType for a descriptor in the class file of c.
func (e *Env) MethodType(c *class.Class, descriptor string) Handle {
	_, result := classfile.Signature(descriptor)
	parameters := NewArrayOf(e, e.Known.Class, slices.Collect(classfile.Parameters(descriptor)), func(d string) Handle { return e.typeIn(c, d) })
	return e.Invoke(handleNatives, "findMethodHandleType", e.typeIn(c, result).Value(), parameters.Value()).Object()
}

func (e *Env) methodHandle(c *class.Class, i classfile.Index) Handle {
	kind, member := c.File.MethodHandle(i)
	ownerIndex, name, descriptor := c.File.MemberRef(member)
	owner := Must(c.ResolveClass(e, ownerIndex))
	var memberType Handle
	if kind <= classfile.RefPutStatic {
		memberType = e.typeIn(c, descriptor)
	} else {
		e.Check(owner.CheckReferenceTag(c.File.Tag(member)))
		memberType = e.MethodType(c, descriptor)
	}
	return e.Invoke(handleNatives, "linkMethodHandleConstant",
		e.Mirror(c).Value(), Int(int(kind)), e.Mirror(owner).Value(), e.Intern(name).Value(), memberType.Value()).Object()
}

// bootstrap has the library run the bootstrap method of the Dynamic or InvokeDynamic constant i.
func (e *Env) bootstrap(linker string, c *class.Class, i classfile.Index, constantType Handle, more ...Value) Value {
	number, name, _ := c.File.MemberRef(i)
	entry := c.Bootstrap(int(number))
	args := []Value{e.Mirror(c).Value()}
	if e.JDK.Release <= 17 {
		args = append(args, Int(i))
	}
	method := e.Constant(c, entry.Method)
	static := NewArrayOf(e, e.Classes.Object, entry.Arguments, func(argument classfile.Index) Handle { return e.BoxedConstant(c, argument) })
	args = append(args, method, e.Intern(name).Value(), constantType.Value(), static.Value())
	return e.Invoke(handleNatives, linker, append(args, more...)...)
}

// link makes a Link from the MemberName that call returns and the appendix that it stores.
func (e *Env) link(c *class.Class, call func(appendix Value) Value) (link *class.Link, err error) {
	err = e.try(func() {
		holder := e.NewArray(e.Classes.Object, 1)
		member := call(holder.Value()).Object()
		link = &class.Link{Target: e.TargetOf(member)}
		e.Initialize(link.Target.Class)
		if link.Target.Class.Group() != 0 {
			e.RootFor(c, member)
		}
		if appendix := e.Element(holder, 0); appendix != Null {
			link.Appendix = e.RootFor(c, appendix)
		}
	})
	return link, err
}

// TargetOf returns the method of a resolved MemberName.
func (e *Env) TargetOf(member Handle) *class.Method {
	return e.Classes.MethodAt(*mem.At[class.MethodIndex](e.Address(member).Plus(e.Known.MemberTarget)))
}

// LinkPolymorphic has the library link a call of MethodHandle.invoke or its kin.
func (e *Env) LinkPolymorphic(caller *class.Class, m *class.Method, descriptor string) (*class.Link, error) {
	return e.link(caller, func(appendix Value) Value {
		return e.Invoke(handleNatives, "linkMethod", e.Mirror(caller).Value(), Int(int(classfile.RefInvokeVirtual)),
			e.Mirror(m.Class).Value(), e.Intern(m.Name).Value(), e.MethodType(caller, descriptor).Value(), appendix)
	})
}

// LinkSite links the invokedynamic instruction at bci in m, whose constant is i.
func (e *Env) LinkSite(m *class.Method, bci int, i classfile.Index) *class.Link {
	c := m.Class
	link := m.Body().Site(bci)
	if link == nil {
		_, _, descriptor := c.File.MemberRef(i)
		fresh, err := e.link(c, func(appendix Value) Value {
			return e.bootstrap("linkCallSite", c, i, e.MethodType(c, descriptor), appendix)
		})
		if err != nil && e.IsInstance(err, class.LinkageError) {
			m.Body().SetSite(bci, &class.Link{Err: e.Remember(c, err)})
		}
		e.Check(err)
		link = m.Body().SetSite(bci, fresh)
	}
	if link.Err != nil {
		e.Check(link.Err)
	}
	return link
}
