package lang

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
)

func throwableMethods() java.Methods {
	return java.Methods{"fillInStackTrace": func(e *java.Env, a java.Args) java.Value {
		e.FillInStackTrace(a.Object(0))
		return a.Object(0).Value()
	}}
}

func elementMethods() java.Methods {
	return java.Methods{"initStackTraceElements": action(func(e *java.Env, a java.Args) {
		backtrace := a.Object(1)
		if e.InstanceOf(backtrace, e.Known.Throwable) { // JDK 17
			backtrace = e.Get(backtrace, "backtrace").Object()
		}
		e.FillElements(a.Object(0), e.Points(backtrace))
	})}
}

func nullPointerMethods() java.Methods {
	return java.Methods{"getExtendedNPEMessage": func(e *java.Env, a java.Args) java.Value {
		points := e.Points(e.Get(a.Object(0), "backtrace").Object())
		if !e.Options.ShowCodeDetailsInExceptionMessages || len(points) == 0 || !points[0].IsTop() {
			return java.Null.Value()
		}
		m, bci := e.Locate(points[0])
		if m.Kind == class.MethodNative {
			return java.Null.Value()
		}
		return e.NewStringOrNull(bytecode.NullMessage(m.Class.File, m.Member(), &m.Body().Code, bci)).Value()
	}}
}
