package unsafe

import (
	"strings"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/classfile"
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
		return offset &^ java.StaticOffsetBit, false
	case e.Heap.IsImmediate(base):
		e.Throw(java.UnsupportedOperation, "a boxed value cannot be changed; -XX:-UseFixnums makes every box an object")
	}
	return e.Heap.Decode(base) + offset, true
}

// locateForReading is locate, but first turns an immediate into an object.
func locateForReading(e *java.Env, a java.Args, i int) mem.Addr {
	base := a.Object(i)
	if !e.Heap.IsImmediate(base.Ref()) {
		at, _ := locate(e, a, i)
		return at
	}
	_, value := e.Unbox(base)
	box := e.Allocate(e.ClassOf(base))
	e.Set(box, "value", value)
	return e.Address(box) + a.Addr(i+1)
}

// guarded turns a bus error, which a mapped file gives once it is cut short, into InternalError.
func guarded(native java.Native) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		defer func() {
			p := recover()
			if fault, ok := p.(interface{ Addr() uintptr }); ok && mem.IsMapped(mem.Addr(fault.Addr())) {
				e.Throw(java.InternalError, "a fault occurred in an unsafe memory access operation")
			} else if p != nil {
				panic(p)
			}
		}()
		return native(e, a)
	}
}

func accessors() java.Methods {
	fence := func(*java.Env, java.Args) java.Value {
		mem.Fence()
		return java.Void
	}
	methods := java.Methods{"fullFence": fence, "loadFence": fence, "storeFence": fence}
	for _, kind := range []classfile.Kind("ZBCSIJFDL") {
		name := strings.ToUpper(kind.String()[:1]) + kind.String()[1:]
		get, put := getter(kind), putter(kind)
		methods["get"+name], methods["get"+name+"Volatile"] = guarded(get), guarded(fenced(get))
		methods["put"+name], methods["put"+name+"Volatile"] = guarded(put), guarded(fenced(put))
		if kind == classfile.Int || kind == classfile.Long || kind == classfile.Reference {
			methods["compareAndSet"+name] = guarded(func(e *java.Env, a java.Args) java.Value {
				_, swapped := compareAndExchange(e, a, kind)
				return java.Bool(swapped)
			})
			methods["compareAndExchange"+name] = guarded(func(e *java.Env, a java.Args) java.Value {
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

func getter(kind classfile.Kind) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		v := e.Load(locateForReading(e, a, 1), kind)
		if kind == classfile.Boolean {
			return java.Bool(v.Bool())
		}
		return v
	}
}

func putter(kind classfile.Kind) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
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
	at, inHeap := locate(e, a, 1)
	if e.Classes.SizeOf(kind) == 4 {
		witness, swapped = exchange(mem.At[atomic.Uint32](at), uint32(a.Bits(3)), uint32(a.Bits(4)))
	} else {
		witness, swapped = exchange(mem.At[atomic.Uint64](at), a.Bits(3), a.Bits(4))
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
