package unsafe

import (
	"strings"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// locate returns the address of the location in arguments i and i+1, and whether it is in the heap.
func locate(e *java.Env, a java.Args, i int) (at mem.Addr, inHeap bool) {
	base, offset := a.Object(i).Ref(), a.Addr(i+1)
	switch {
	case base == ref.Null:
		return offset, false
	case offset&java.StaticOffsetBit != 0:
		return offset &^ (java.StaticOffsetBit | java.CheckedOffsetBit), false
	case e.Heap.IsImmediate(base) && !e.Classes.ClassOf(base).HasNames:
		e.Throw(java.UnsupportedOperation, "a boxed value cannot be changed; -XX:-UseFixnums makes every box an object")
	}
	if f := containerField(e, a.Object(i), offset); f != nil {
		offset = mem.Addr(f.Offset)
	}
	return e.Address(a.Object(i)) + offset, true
}

func hasContainers(e *java.Env, base java.Handle) bool {
	return e.Heap.IsObject(base.Ref()) && heap.Header(e.Heap.ClassAt(e.Address(base)))&heap.ContainerBit != 0
}

func containerField(e *java.Env, base java.Handle, offset mem.Addr) *class.Field {
	if hasContainers(e, base) {
		if fields, i := e.ClassOf(base).Containers, offset^java.ContainerOffsetBit; i < mem.Addr(len(fields)) {
			return fields[i]
		}
	}
	return nil
}

// variable returns the container at the location in arguments 1 and 2, if there is one. The library
// works out the offsets in a flat array as if it held references.
func variable(e *java.Env, a java.Args, kind classfile.Kind, ordered bool) java.Variable {
	v := java.Variable{Holder: a.Object(1), Ordered: ordered}
	if kind != classfile.Reference || !hasContainers(e, v.Holder) {
		return v
	}
	if f := containerField(e, v.Holder, a.Addr(2)); f != nil {
		v.Container = f.Container
	} else if e.ClassOf(v.Holder).IsArray() {
		i := (a.Long(2) - int64(heap.ElementsOffset)) / int64(e.Heap.Size())
		v.Container, v.Index = e.CheckIndex(v.Holder, int(i)).Elements, uint32(i)
	}
	return v
}

// checkedStatic returns the strict or null-restricted static field at the location in arguments 1 and 2, or nil.
func checkedStatic(e *java.Env, a java.Args) *class.Field {
	const marks = java.StaticOffsetBit | java.CheckedOffsetBit
	if a.Addr(2)&marks != marks || a.Object(1).IsNull() || e.ClassOf(a.Object(1)) != e.Known.Class {
		return nil
	}
	fields := e.Reflected(a.Object(1)).Fields
	for i := range fields {
		if fields[i].Static == a.Addr(2)&^marks {
			return &fields[i]
		}
	}
	return nil
}

// admitStatic throws if a static field refuses to take argument i now.
func admitStatic(e *java.Env, a java.Args, f *class.Field, kind classfile.Kind, i int) {
	if f.Container != nil && kind == classfile.Reference {
		e.Admit(f.Container, a.Object(i))
	}
	e.Check(f.NoteWrite())
}

// locateForReading is locate, but first turns an immediate into an object.
func locateForReading(e *java.Env, a java.Args, i int) mem.Addr {
	base := a.Object(i)
	if !e.Heap.IsImmediate(base.Ref()) {
		at, _ := locate(e, a, i)
		return at
	}
	return e.Address(e.Materialize(base)) + a.Addr(i+1)
}

func accessors() java.Methods {
	fence := func(*java.Env, java.Args) java.Value {
		mem.Fence()
		return java.Void
	}
	methods := java.Methods{"fullFence": fence, "loadFence": fence, "storeFence": fence}
	for _, kind := range []classfile.Kind("ZBCSIJFDL") {
		name := strings.ToUpper(kind.String()[:1]) + kind.String()[1:]
		methods["get"+name], methods["get"+name+"Volatile"] = java.Guarded(getter(kind, false)), java.Guarded(fenced(getter(kind, true)))
		methods["put"+name], methods["put"+name+"Volatile"] = java.Guarded(putter(kind, false)), java.Guarded(fenced(putter(kind, true)))
		if kind == classfile.Int || kind == classfile.Long || kind == classfile.Reference {
			methods["compareAndSet"+name] = java.Guarded(func(e *java.Env, a java.Args) java.Value {
				_, swapped := compareAndExchange(e, a, kind)
				return java.Bool(swapped)
			})
			methods["compareAndExchange"+name] = java.Guarded(func(e *java.Env, a java.Args) java.Value {
				witness, _ := compareAndExchange(e, a, kind)
				return e.ValueOf(kind, witness)
			})
		}
	}
	return methods
}

func fenced(access java.Native) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		mem.Fence()
		result := access(e, a)
		mem.Fence()
		return result
	}
}

func getter(kind classfile.Kind, ordered bool) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		if v := variable(e, a, kind, ordered); v.Container != nil && v.IsFlat() {
			return e.Read(v).Value()
		}
		if f := checkedStatic(e, a); f != nil {
			e.Check(f.NoteRead())
		}
		v := e.Load(locateForReading(e, a, 1), kind)
		if kind == classfile.Boolean {
			return java.Bool(v.Bool())
		}
		return v
	}
}

func putter(kind classfile.Kind, ordered bool) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		if v := variable(e, a, kind, ordered); v.Container != nil && v.IsFlat() {
			e.Write(v, a.Object(3))
			return java.Void
		} else if v.Container != nil {
			e.Admit(v.Container, a.Object(3))
		}
		if f := checkedStatic(e, a); f != nil {
			admitStatic(e, a, f, kind, 3)
		}
		switch at, inHeap := locate(e, a, 1); {
		case kind != classfile.Reference:
			java.StorePrimitive(at, kind, a.Bits(3))
		case inHeap:
			e.Heap.StoreRef(at, a.Object(3).Ref())
		default:
			e.Heap.Store(at, a.Object(3).Ref())
		}
		return java.Void
	}
}

func compareAndExchange(e *java.Env, a java.Args, kind classfile.Kind) (witness uint64, swapped bool) {
	if v := variable(e, a, kind, true); v.Container != nil && v.IsFlat() {
		found, swapped := e.CompareAndExchange(v, a.Object(3), a.Object(4))
		return uint64(found.Ref()), swapped
	} else if v.Container != nil {
		e.Admit(v.Container, a.Object(4))
	}
	if f := checkedStatic(e, a); f != nil {
		e.Check(f.NoteRead())
		admitStatic(e, a, f, kind, 4)
	}
	at, inHeap := locate(e, a, 1)
	// Another buffer of the expected value counts as that value.
	for expected := a.Bits(3); ; expected = witness {
		if e.Classes.SizeOf(kind) == 4 {
			witness, swapped = exchange(mem.At[atomic.Uint32](at), uint32(expected), uint32(a.Bits(4)))
		} else {
			witness, swapped = exchange(mem.At[atomic.Uint64](at), expected, a.Bits(4))
		}
		if swapped || kind != classfile.Reference || !e.Same(ref.Ref(witness), a.Object(3).Ref()) {
			break
		}
	}
	if swapped && inHeap && kind == classfile.Reference {
		e.Heap.Dirty(at)
	}
	return witness, swapped
}

type atomicWord[T any] interface {
	Load() T
	CompareAndSwap(expected, replacement T) bool
}

func exchange[T uint32 | uint64](word atomicWord[T], expected, replacement T) (witness uint64, swapped bool) {
	for !word.CompareAndSwap(expected, replacement) {
		if found := word.Load(); found != expected {
			return uint64(found), false
		}
	}
	return uint64(expected), true
}
