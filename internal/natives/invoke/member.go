package invoke

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/reflect"
)

// memberFlags is the flags field of a MemberName. Its low half holds the modifiers.
type memberFlags int32

const (
	isMethod memberFlags = 1 << (16 + iota)
	isConstructor
	isField
	_ // a nested type
	callerSensitive
	trustedFinal
	hiddenMember // after JDK 17

	kindShift = 24
	kindMask  = 0xf
)

func flagsOf(e *java.Env, member java.Handle) memberFlags {
	return memberFlags(e.Get(member, "flags").Int())
}

func (f memberFlags) kind() classfile.RefKind { return classfile.RefKind(f >> kindShift & kindMask) }

func (f memberFlags) with(kind classfile.RefKind) memberFlags {
	return f | memberFlags(kind)<<kindShift
}

func isResolvedMethod(e *java.Env, member java.Handle) bool {
	return e.Get(member, class.TargetField).Int() != 0
}

// MethodFlags returns the flags of a MemberName that calls m as the language would.
func MethodFlags(e *java.Env, m *class.Method) int32 { return int32(methodFlags(e, m, naturalKind(m))) }

func methodFlags(e *java.Env, m *class.Method, kind classfile.RefKind) memberFlags {
	flags := memberFlags(m.Flags & reflect.MethodModifiers).with(kind)
	if m.Name == "<init>" {
		flags |= isConstructor
	} else {
		flags |= isMethod
	}
	if m.Has(class.HintCallerSensitive) {
		flags |= callerSensitive
	}
	if m.Has(class.HintHidden) && e.JDK.Release > 17 {
		flags |= hiddenMember
	}
	return flags
}

// naturalKind returns how m is called through the class that declares it.
func naturalKind(m *class.Method) classfile.RefKind {
	switch {
	case m.IsStatic():
		return classfile.RefInvokeStatic
	case m.IsFinal():
		return classfile.RefInvokeSpecial
	case m.Class.IsInterface():
		return classfile.RefInvokeInterface
	}
	return classfile.RefInvokeVirtual
}

// SetMethod resolves a MemberName to m, but for its name and type, which Expand fills in.
func SetMethod(e *java.Env, member java.Handle, m *class.Method) {
	setMethod(e, member, m.Class, m, naturalKind(m))
}

func setMethod(e *java.Env, member java.Handle, holder *class.Class, m *class.Method, kind classfile.RefKind) {
	e.Set(member, "clazz", e.Mirror(holder).Value())
	e.Set(member, "flags", java.Int(methodFlags(e, m, kind)))
	e.Set(member, class.TargetField, java.Int(m.Index()))
}

func setField(e *java.Env, member java.Handle, f *class.Field, setter bool) {
	kind := classfile.RefGetField
	if f.IsStatic() {
		kind = classfile.RefGetStatic
	}
	if setter {
		kind += classfile.RefPutField - classfile.RefGetField
	}
	flags := (isField | memberFlags(f.Flags&reflect.FieldModifiers)).with(kind)
	if reflect.IsTrustedFinal(f) {
		flags |= trustedFinal
	}
	e.Set(member, "clazz", e.Mirror(f.Class).Value())
	e.Set(member, "flags", java.Int(flags))
	e.Set(member, class.OffsetField, java.Long(java.UnsafeOffset(f)))
}

// initFromReflection resolves a MemberName to what a Field, Method or Constructor stands for. It
// leaves it blank for a signature-polymorphic method, which the library then deals with.
func initFromReflection(e *java.Env, a java.Args) java.Value {
	member, reflected := a.Object(0), a.Object(1)
	if e.ClassOf(reflected).Name == "java/lang/reflect/Field" {
		setField(e, member, reflect.FieldOf(e, reflected), false)
	} else if m := reflect.MethodOf(e, reflected); m != m.Class.PolymorphicMethod(m.Name) {
		SetMethod(e, member, m)
	}
	return java.Void
}

// Expand gives a resolved MemberName the name and the type that it lacks.
func Expand(e *java.Env, member java.Handle) {
	var name, descriptor string
	if isResolvedMethod(e, member) {
		m := e.TargetOf(member)
		name, descriptor = m.Name, m.LibraryDescriptor()
	} else if f := resolvedField(e, member); f != nil {
		name, descriptor = f.Name, f.Descriptor
	} else {
		e.Throw(java.InternalError, "nothing to expand")
	}
	if e.Get(member, "name").Object().IsNull() {
		e.Set(member, "name", e.Intern(name).Value())
	}
	if e.Get(member, "type").Object().IsNull() {
		e.Set(member, "type", e.NewString(descriptor).Value())
	}
}

func resolvedField(e *java.Env, member java.Handle) *class.Field {
	if holder := e.Get(member, "clazz").Object(); !holder.IsNull() {
		fields, offset := e.Reflected(holder).Fields, e.Get(member, class.OffsetField).Long()
		for i := range fields {
			if java.UnsafeOffset(&fields[i]) == offset {
				return &fields[i]
			}
		}
	}
	return nil
}

// memberInfo serves the library's assertions: an index that is negative just for a direct call,
// and the class of a field or the member itself.
func memberInfo(e *java.Env, a java.Args) java.Value {
	member := a.Object(0)
	index, target := e.Get(member, class.OffsetField).Long(), e.Get(member, "clazz").Object()
	switch flagsOf(e, member).kind() {
	case classfile.RefInvokeVirtual, classfile.RefInvokeInterface:
		index, target = int64(e.TargetOf(member).Index()), member
	case classfile.RefInvokeStatic, classfile.RefInvokeSpecial, classfile.RefNewInvokeSpecial:
		index, target = -1, member
	}
	return e.NewObjects(e.Box(classfile.Long, java.Long(index)), target).Value()
}

// members fills an array of MemberNames with the members of a class that match, after skipping some,
// and returns how many it found. Only JDK 17 declares it.
func members(e *java.Env, a java.Args) java.Value {
	const searchSuperclasses = 1 << 20
	wanted, skip, results := memberFlags(a.Int(3)), int(a.Int(5)), a.Object(6)
	wantedName, wantedType, found := e.Symbol(a.Object(1)), e.Symbol(a.Object(2)), -skip
	offer := func(sort memberFlags, name, descriptor string, fill func(member java.Handle)) {
		if wanted&sort == 0 || wantedName != "" && name != wantedName || wantedType != "" && descriptor != wantedType {
			return
		}
		if found >= 0 && found < e.Length(results) {
			e.Scoped(func() { fill(e.Element(results, found)) })
		}
		found++
	}
	for c := e.Reflected(a.Object(0)); c != nil; c = c.Super {
		for i := range c.Fields {
			if f := &c.Fields[i]; !f.Injected {
				offer(isField, f.Name, f.Descriptor, func(member java.Handle) { setField(e, member, f, false) })
			}
		}
		for i := range c.Methods {
			if m := &c.Methods[i]; m.Name != "<clinit>" && !m.IsInternal() {
				offer(memberFlags(MethodFlags(e, m))&(isMethod|isConstructor), m.Name, m.Descriptor, func(member java.Handle) { SetMethod(e, member, m) })
			}
		}
		if wanted&searchSuperclasses == 0 {
			break
		}
	}
	return java.Int(max(found, 0))
}
