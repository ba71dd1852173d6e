package stackwalk

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
)

const controllerClass = "java/security/AccessController"

func controllerNatives() java.Methods {
	return java.Methods{
		"getStackAccessControlContext":   stackContext,
		"ensureMaterializedForStackWalk": java.Nothing, // the call is what keeps the local in its frame
		"getInheritedAccessControlContext": func(e *java.Env, _ java.Args) java.Value {
			return e.Get(e.Self(), "inheritedAccessControlContext")
		},
		"getProtectionDomain": func(e *java.Env, a java.Args) java.Value {
			return e.Get(a.Object(0), class.ProtectionFieldName)
		},
	}
}

// stackContext returns the protection domains on the stack down to the nearest privileged action's
// caller, or null if that action is the system's own and has no context.
func stackContext(e *java.Env, _ java.Args) java.Value {
	const contextLocal, callerLocal = 1, 2 // of executePrivileged
	domainField := e.Known.Class.DeclaredField(class.ProtectionFieldName)
	var domains []java.Handle
	var limit java.Handle
	privileged := false
	for f := range e.Frames() {
		m := f.Method
		mirror := java.Handle(m.Class.Record.Mirror)
		if privileged = m.Name == "executePrivileged" && m.Class.Name == controllerClass; privileged {
			limit, mirror = java.Handle(f.Slot(contextLocal)), java.Handle(f.Slot(callerLocal))
		}
		if !mirror.IsNull() { // a class that has a domain has a mirror
			domain := e.GetField(mirror, domainField).Object()
			if !domain.IsNull() && (domains == nil || !domain.Is(domains[len(domains)-1])) {
				domains = append(domains, domain)
			}
		}
		if privileged {
			break
		}
	}
	if domains == nil && privileged && limit.IsNull() {
		return java.Null.Value()
	}
	context := e.Instantiate(e.BootClass("java/security/AccessControlContext"))
	if domains != nil {
		array := java.NewArrayOf(e, e.BootClass("java/security/ProtectionDomain"), domains, func(h java.Handle) java.Handle { return h })
		e.Set(context, "context", array.Value())
	}
	e.Set(context, "privilegedContext", limit.Value())
	e.Set(context, "isPrivileged", java.Bool(privileged))
	e.Set(context, "isAuthorized", java.Bool(true))
	return context.Value()
}

func classContext(e *java.Env, a java.Args) java.Value {
	if !e.Get(a.Object(0), "initialized").Bool() {
		e.Throw("java/lang/SecurityException", "security manager not initialized.")
	}
	var classes []*class.Class
	for f := range e.Frames() {
		if m := f.Method; m.Kind != class.MethodNative && !m.IsCallMachinery() {
			classes = append(classes, m.Class)
		}
	}
	return e.NewMirrors(classes).Value()
}
