package stackwalk

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/invoke"
	"github.com/tare-vm/tare/internal/thread"
)

// describe fills element i of a walker's buffer: in JDK 17 a Class or a StackFrameInfo with a
// MemberName, later a ClassFrameInfo or a StackFrameInfo with a ResolvedMethodName.
func describe(e *java.Env, mode mode, buffer java.Handle, i int, m *class.Method, bci int) {
	if e.JDK.Release <= 17 && mode&classesOnly != 0 {
		e.SetElement(buffer, i, e.Mirror(m.Class))
		return
	}
	info := e.Element(buffer, i)
	if mode&classesOnly == 0 {
		if body := m.Prepared(); body != nil {
			bci = body.OriginalPC(bci)
		}
		e.Set(info, "bci", java.Int(bci))
	}
	if e.JDK.Release <= 17 {
		invoke.SetMethod(e, e.Get(info, "memberName").Object(), m)
		return
	}
	const memberFlags = 0x00ffffff
	e.Set(info, "flags", java.Int(e.Get(info, "flags").Int()&^memberFlags|invoke.MethodFlags(e, m)&memberFlags))
	held := e.Mirror(m.Class)
	if mode&classesOnly == 0 {
		name := e.Allocate(e.BootClass("java/lang/invoke/ResolvedMethodName"))
		e.Set(name, "vmholder", held.Value())
		e.Set(name, class.TargetField, java.Int(m.Index()))
		held = name
	}
	e.Set(info, "classOrMemberName", held.Value())
}

// methodOf returns the method of a StackFrameInfo.
func methodOf(e *java.Env, info java.Handle) *class.Method {
	field := "classOrMemberName"
	if e.JDK.Release <= 17 {
		field = "memberName"
	}
	return e.Classes.MethodAt(class.MethodIndex(e.Get(e.Get(info, field).Object(), class.TargetField).Int()))
}

func expandInfo(e *java.Env, a java.Args) java.Value {
	info := a.Object(0)
	m := methodOf(e, info)
	e.Set(info, "name", e.Intern(m.Name).Value())
	if e.Get(info, "type").Object().IsNull() {
		e.Set(info, "type", e.NewString(m.LibraryDescriptor()).Value())
	}
	return java.Void
}

func initElement(e *java.Env, a java.Args) java.Value {
	info := a.Object(1)
	m, bci := methodOf(e, info), int(e.Get(info, "bci").Int())
	if body := m.Prepared(); body != nil && body.Origin != nil {
		bci = slices.Index(body.Origin, uint16(bci))
	}
	e.FillElement(a.Object(0), java.PointOf(thread.Frame{Method: m, BCI: bci}))
	return java.Void
}
