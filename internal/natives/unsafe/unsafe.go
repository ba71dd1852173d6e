// Package unsafe implements jdk.internal.misc.Unsafe.
//
// A location is a base and an offset: an address if the base is null, a static field if the offset has
// java.StaticOffsetBit, else a place in an object. An immediate reads as its box would, and cannot be written.
package unsafe

import (
	"bytes"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/thread"
)

const unsafeClass = "jdk/internal/misc/Unsafe"

// Register adds the package's native methods.
func Register(r *java.Runtime) {
	r.Natives.Add(unsafeClass, services)
	r.Natives.Add(unsafeClass, accessors)
	r.Natives.Add(unsafeClass, blocks)
}

func services() java.Methods {
	return java.Methods{
		"registerNatives":    java.Nothing,
		"allocateInstance":   allocateInstance,
		"objectFieldOffset0": fieldOffset,
		"staticFieldOffset0": fieldOffset,
		"objectFieldOffset1": namedFieldOffset,
		"staticFieldBase0":   func(e *java.Env, a java.Args) java.Value { return e.Get(a.Object(1), "clazz") },
		"arrayBaseOffset0": func(e *java.Env, a java.Args) java.Value {
			componentOf(e, a.Object(1))
			return java.Int(heap.ElementsOffset)
		},
		"arrayIndexScale0": func(e *java.Env, a java.Args) java.Value {
			return java.Int(e.Classes.SizeOf(componentOf(e, a.Object(1)).Kind))
		},
		"shouldBeInitialized0": func(e *java.Env, a java.Args) java.Value {
			return java.Bool(e.Reflected(a.Object(1)).State() != class.Initialized)
		},
		"ensureClassInitialized0": func(e *java.Env, a java.Args) java.Value {
			e.Initialize(e.Reflected(a.Object(1)))
			return java.Void
		},
		"defineClass0": func(e *java.Env, a java.Args) java.Value {
			d := class.Definition{Name: class.Slashed(e.Symbol(a.Object(1))), Data: bytes.Clone(e.Bytes(a.Object(2), a.Int(3), a.Int(4)))}
			return e.Define(e.LoaderOf(a.Object(5)), d, a.Object(6), java.Null).Value()
		},
		"throwException": func(e *java.Env, a java.Args) java.Value {
			e.ThrowObject(e.NotNull(a.Object(1)))
			return java.Void
		},
		"park":            park,
		"unpark":          unpark,
		"getLoadAverage0": loadAverage,
	}
}

func allocateInstance(e *java.Env, a java.Args) java.Value {
	switch c := e.Reflected(a.Object(1)); {
	case c.Flags.Has(classfile.Abstract | classfile.Interface):
		e.Throw("java/lang/InstantiationException", c.String())
	case c == e.Known.Class:
		e.Throw("java/lang/IllegalAccessException", c.String())
	}
	return e.ZeroPrimitives(e.Instantiate(e.Reflected(a.Object(1)))).Value()
}

func fieldOffset(e *java.Env, a java.Args) java.Value {
	return java.Long(java.UnsafeOffset(e.ReflectedField(a.Object(1))))
}

func namedFieldOffset(e *java.Env, a java.Args) java.Value {
	name := e.Symbol(a.Object(2))
	f := e.Reflected(a.Object(1)).DeclaredField(name)
	if f == nil {
		e.Throw(java.InternalError, name)
	}
	return java.Long(java.UnsafeOffset(f))
}

func componentOf(e *java.Env, mirror java.Handle) *class.Class {
	c := e.Reflected(mirror)
	if !c.IsArray() {
		e.Throw(java.IllegalArgument, "not an array class")
	}
	return c.Component
}

func park(e *java.Env, a java.Args) java.Value {
	timeout := time.Duration(a.Long(2))
	switch {
	case a.Bool(1):
		timeout = max(0, time.Until(time.UnixMilli(min(a.Long(2), 1<<62))))
	case timeout == 0:
		timeout = thread.Forever
	case timeout < 0:
		timeout = 0
	}
	e.Park(timeout)
	return java.Void
}

func unpark(e *java.Env, a java.Args) java.Value {
	if !a.Object(1).IsNull() {
		if target := e.EnvOf(a.Object(1)); target != nil {
			target.Unpark()
		}
	}
	return java.Void
}

func loadAverage(e *java.Env, a java.Args) java.Value {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return java.Int(-1)
	}
	for i := range a.Int(2) {
		java.Elements[float64](e, a.Object(1))[i] = float64(info.Loads[i]) / (1 << 16)
	}
	return java.Int(a.Int(2))
}
