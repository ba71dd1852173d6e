package invoke

import (
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

// resolve links a MemberName as the instruction of its reference kind would. A speculative request
// gives null where another throws.
func resolve(e *java.Env, a java.Args) java.Value {
	member, speculative := a.Object(0), a.Bool(3)
	if isResolvedMethod(e, member) {
		return member.Value()
	}
	r := request{flags: flagsOf(e, member)}
	owner, name, memberType := e.Get(member, "clazz").Object(), e.Get(member, "name").Object(), e.Get(member, "type").Object()
	if owner.IsNull() || name.IsNull() || memberType.IsNull() {
		e.Throw(java.IllegalArgument, "nothing to resolve")
	}
	r.owner, r.name, r.descriptor = e.Reflected(owner), e.Symbol(name), descriptorOf(e, memberType)
	if r.owner.IsArray() {
		r.owner = e.Classes.Object
	}
	if !a.Object(1).IsNull() {
		r.caller = e.Reflected(a.Object(1))
	}
	if !r.owner.IsPrimitive() {
		e.Check(r.owner.Link(e))
	}
	resolveMember := r.method
	if r.flags&isField != 0 {
		resolveMember = r.field
	}
	if err := resolveMember(e, member); err != nil {
		if speculative {
			return java.Null.Value()
		}
		e.Check(err)
	}
	return member.Value()
}

// request is what an unresolved MemberName asks for.
type request struct {
	owner, caller    *class.Class // a nil caller may use anything
	name, descriptor string
	flags            memberFlags
}

// descriptorOf spells the type of a MemberName: a Class, a MethodType or a descriptor.
func descriptorOf(e *java.Env, memberType java.Handle) string {
	switch e.ClassOf(memberType) {
	case e.Known.Class:
		return e.Reflected(memberType).Descriptor()
	case e.Known.String:
		return e.Symbol(memberType)
	}
	var text strings.Builder
	text.WriteByte('(')
	parameters := e.Get(memberType, "ptypes").Object()
	for i := range e.Length(parameters) {
		text.WriteString(e.Reflected(e.Element(parameters, i)).Descriptor())
	}
	text.WriteByte(')')
	text.WriteString(e.Reflected(e.Get(memberType, "rtype").Object()).Descriptor())
	return text.String()
}

// field leaves the checks of access and of staticness to the library, whose messages programs see.
func (r request) field(e *java.Env, member java.Handle) error {
	f, err := r.owner.LookUpField(e, nil, r.name, r.descriptor)
	if err == nil {
		kind := r.flags.kind()
		setField(e, member, f, kind == classfile.RefPutField || kind == classfile.RefPutStatic)
	}
	return err
}

func (r request) method(e *java.Env, member java.Handle) error {
	kind := r.flags.kind()
	unresolvable := &class.Error{Class: class.NoSuchMethodError, Message: "method resolution failed"}
	if r.owner.IsPrimitive() || r.name == "<clinit>" || r.flags&isConstructor != 0 && r.name != "<init>" {
		return unresolvable
	}
	if err := r.checkOwner(kind); err != nil {
		return err
	}
	m, err := r.owner.LookUpMethod(e, r.caller, r.name, r.descriptor)
	if err != nil {
		return err
	}
	if m.IsInternal() {
		return unresolvable
	}
	if m == m.Class.PolymorphicMethod(r.name) {
		if m, err = m.Linker(r.descriptor); err != nil {
			return err
		} else if m == nil {
			return unresolvable // the library links each call of it, with an appendix
		}
	}
	if err := r.checkKind(m, kind); err != nil {
		return err
	}
	holder := m.Class
	switch {
	case kind == classfile.RefInvokeSpecial:
	case kind == classfile.RefInvokeVirtual && holder.IsInterface():
		holder = r.owner // a method that a class inherits from an interface counts as its own
	default:
		kind = naturalKind(m)
	}
	setMethod(e, member, holder, m, kind)
	return nil
}

func (r request) checkOwner(kind classfile.RefKind) error {
	switch kind {
	case classfile.RefInvokeVirtual:
		return r.owner.CheckReferenceTag(classfile.TagMethodref)
	case classfile.RefInvokeInterface:
		return r.owner.CheckReferenceTag(classfile.TagInterfaceMethodref)
	}
	return nil
}

// checkKind says why an instruction of a kind cannot call m, if it cannot.
func (r request) checkKind(m *class.Method, kind classfile.RefKind) error {
	switch static := kind == classfile.RefInvokeStatic; {
	case static && !m.IsStatic():
		return class.Errorf(class.IncompatibleClassChangeError, "Expected static method '%s'", m.Signature())
	case !static && m.IsStatic():
		return class.Errorf(class.IncompatibleClassChangeError, "Expecting non-static method '%s'", m.Signature())
	case kind == classfile.RefInvokeSpecial && m.Kind == class.MethodAbstract && m.Class.IsInterface() == r.owner.IsInterface():
		// An abstract method that a class has from an interface fails only when it is called.
		return class.Errorf(class.AbstractMethodError, "'%s'", m.Signature())
	}
	return nil
}
