// Package invoke implements the native side of java.lang.invoke: it resolves member names, which is
// all that the library needs to build method handles out of bytecode.
//
// Invariants: a resolved MemberName holds the index of its method in class.TargetField, or the
// Unsafe offset of its field in class.OffsetField, and its clazz keeps that member loaded. Only a
// method that a receiver may override has a reference kind that dispatches.
package invoke

import (
	"strings"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

// Register adds the package's native methods.
func Register(r *java.Runtime) {
	r.Natives.Add("java/lang/invoke/MethodHandleNatives", handleNatives)
	r.Natives.Add("java/lang/invoke/LambdaProxyClassArchive", func() java.Methods {
		// There is no class data archive: it takes nothing, and has nothing.
		return java.Methods{"addToArchive": java.Nothing, "findFromArchive": java.Returns(java.Null.Value())}
	})
	r.Natives.Add("java/lang/invoke/MethodHandle", func() java.Methods {
		return java.Methods{
			"invoke":      refuse("MethodHandle.invoke cannot be invoked reflectively"),
			"invokeExact": refuse("MethodHandle.invokeExact cannot be invoked reflectively"),
		}
	})
	r.Natives.Add("java/lang/invoke/VarHandle", func() java.Methods {
		if r.JDK.Release <= 17 {
			return nil // HotSpot leaves them unlinked there
		}
		methods := java.Methods{}
		for name := range strings.FieldsSeq(accessModes) {
			methods[name] = refuse("VarHandle access mode methods cannot be invoked reflectively")
		}
		return methods
	})
}

// accessModes are the signature-polymorphic methods of VarHandle.
const accessModes = `get set getVolatile setVolatile getAcquire setRelease getOpaque setOpaque
	compareAndSet compareAndExchange compareAndExchangeAcquire compareAndExchangeRelease
	weakCompareAndSetPlain weakCompareAndSet weakCompareAndSetAcquire weakCompareAndSetRelease
	getAndSet getAndSetAcquire getAndSetRelease getAndAdd getAndAddAcquire getAndAddRelease
	getAndBitwiseOr getAndBitwiseOrAcquire getAndBitwiseOrRelease
	getAndBitwiseAnd getAndBitwiseAndAcquire getAndBitwiseAndRelease
	getAndBitwiseXor getAndBitwiseXorAcquire getAndBitwiseXorRelease`

// refuse is the code of a signature-polymorphic method, which only reflection can reach.
func refuse(message string) java.Native {
	return func(e *java.Env, _ java.Args) java.Value {
		e.Throw(java.UnsupportedOperation, message)
		return java.Void
	}
}

func handleNatives() java.Methods {
	offset := func(e *java.Env, a java.Args) java.Value { return e.Get(a.Object(0), class.OffsetField) }
	return java.Methods{
		"registerNatives":           java.Nothing,
		"init":                      initFromReflection,
		"expand":                    func(e *java.Env, a java.Args) java.Value { Expand(e, a.Object(0)); return java.Void },
		"resolve":                   resolve,
		"getMembers":                members,
		"getMemberVMInfo":           memberInfo,
		"objectFieldOffset":         offset,
		"staticFieldOffset":         offset,
		"staticFieldBase":           func(e *java.Env, a java.Args) java.Value { return e.Get(a.Object(0), "clazz") },
		"setCallSiteTargetNormal":   setTarget,
		"setCallSiteTargetVolatile": setTarget,
		"copyOutBootstrapArguments": copyBootstrapArguments,
		"getNamedCon":               namedConstant,
		"clearCallSiteContext":      java.Nothing, // no code depends on the target of a call site
	}
}

func setTarget(e *java.Env, a java.Args) java.Value {
	e.Set(a.Object(0), "target", a.Object(1).Value())
	var fence atomic.Uint32
	fence.Add(1) // a VolatileCallSite's store precedes every later load
	return java.Void
}

// namedConstant lists the VM's member flags, which the library compares with its own under -esa.
func namedConstant(e *java.Env, a java.Args) java.Value {
	constants := [...]struct {
		name  string
		value memberFlags
	}{
		{"MN_IS_METHOD", isMethod}, {"MN_IS_CONSTRUCTOR", isConstructor}, {"MN_IS_FIELD", isField},
		{"MN_CALLER_SENSITIVE", callerSensitive}, {"MN_TRUSTED_FINAL", trustedFinal},
		{"MN_REFERENCE_KIND_SHIFT", kindShift}, {"MN_REFERENCE_KIND_MASK", kindMask},
	}
	which := int(a.Int(0))
	if which < 0 || which >= len(constants) {
		return java.Int(0)
	}
	e.SetElement(a.Object(1), 0, e.NewString(constants[which].name))
	return java.Int(constants[which].value)
}

// copyBootstrapArguments gives the library a range of the static arguments of a dynamic constant or
// call site, whose index in the constant pool is the second element of an int array.
func copyBootstrapArguments(e *java.Env, a java.Args) java.Value {
	c, site := e.Reflected(a.Object(0)), java.Elements[int32](e, a.Object(1))
	start, end, buffer, at, mayResolve, absent := int(a.Int(2)), int(a.Int(3)), a.Object(4), int(a.Int(5)), a.Bool(6), a.Object(7)
	var i classfile.Index
	if len(site) >= 2 && c.File != nil {
		i = classfile.Index(site[1])
	}
	if i == 0 || c.File.Tag(i) != classfile.TagDynamic && c.File.Tag(i) != classfile.TagInvokeDynamic {
		e.Throw(java.InternalError, "bad index info: it names no dynamic constant or call site")
	}
	number, _ := c.File.Operands(i)
	arguments := c.Bootstrap(int(number)).Arguments
	if start < 0 || start > end || end > len(arguments) {
		e.Throwf(class.LinkageError, "bootstrap arguments %d..%d out of bounds for length %d", start, end, len(arguments))
	}
	for n, argument := range arguments[start:end] {
		value := absent
		if mayResolve || c.ResolvedAt(argument) != 0 {
			value = e.BoxedConstant(c, argument)
		}
		e.SetElement(buffer, at+n, value)
	}
	return java.Void
}
