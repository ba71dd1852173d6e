package java

import (
	"math"
	"strconv"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// MaxArrayLength is the length of the longest array.
const MaxArrayLength = math.MaxInt32 - 2

// allocate returns a zeroed object; length is 0 unless it is an array.
func (e *Env) allocate(c *class.Class, size uint64, length int32) Handle {
	slot := e.NewSlot(ref.Null)
	format := func(object mem.Addr) {
		if object != 0 {
			*mem.At[uint64](object) = uint64(c.Index) | uint64(length)<<32
			*slot = e.Heap.Encode(object)
		}
	}
	for {
		seen := e.Collector.Collections()
		if format(e.Thread.Allocate(size)); *slot != ref.Null {
			break
		}
		if e.Rebuilding { // the collection can wait for the next allocation, which a handler may cover
			if format(e.Collector.AllocateReserved(size)); *slot != ref.Null {
				break
			}
		}
		collected := e.exhausted
		if !collected {
			e.StopTheWorld(func() {
				if collected = e.Collector.Collections() == seen; collected {
					e.collect(gc.Request{Size: size, Cause: "Allocation Failure"}, format)
				}
			})
		}
		if *slot != ref.Null {
			break
		}
		if collected && !e.reclaimFromHost() {
			e.throwOutOfMemory(heapSpace)
		}
	}
	return Handle(mem.AddrOf(slot))
}

// reclaimFromHost reports whether a Go program has let go of objects since the last collection.
func (e *Env) reclaimFromHost() (reclaimed bool) {
	if e.Host != nil && !e.exhausted {
		e.Blocking(func() { reclaimed = e.Host.Reclaim() })
	}
	return reclaimed
}

// collect runs a collection and acts on its result. The world is stopped.
func (e *Env) collect(request gc.Request, format func(mem.Addr)) {
	var result gc.Result
	e.recording(request.Cause, func() {
		result = e.Collect(request)
		format(result.Object)
		e.Engine.Sweep()
		if len(result.DeadGroups) > 0 {
			e.Classes.Unload(result.DeadGroups, e.Engine.Forget)
		}
	})
	if handler := e.referenceHandler.Load(); handler != nil && result.PendingReferences {
		handler.Wake()
	}
}

// CollectFully collects the whole heap.
func (e *Env) CollectFully(cause string) {
	e.StopTheWorld(func() { e.collect(gc.Request{Full: true, Cause: cause}, func(mem.Addr) {}) })
}

// PendingReferences returns the root that heads the references which collections have cleared.
func (e *Env) PendingReferences() Handle { return Handle(e.Collector.PendingList()) }

// AwaitPendingReferences sleeps until there is a cleared reference. One thread calls it.
func (e *Env) AwaitPendingReferences() {
	e.referenceHandler.Store(e)
	e.Await(thread.Forever, func() bool { return !e.PendingReferences().IsNull() })
}

func (e *Env) newRoot(group heap.Group, h Handle) mem.Addr {
	slot := e.Collector.NewRoots(group, 1)
	if slot == 0 {
		e.throwOutOfMemory("Metaspace")
	}
	*mem.At[ref.Ref](slot) = e.Escape(h.Ref())
	return slot
}

// Allocate returns an instance of c with zeroed fields. It neither checks nor initializes c.
func (e *Env) Allocate(c *class.Class) Handle { return e.allocate(c, uint64(c.Record.Size), 0) }

// Instantiate does what the instruction new does.
func (e *Env) Instantiate(c *class.Class) Handle {
	if c.Flags.Has(classfile.Abstract | classfile.Interface) {
		e.Throw("java/lang/InstantiationError", c.String())
	}
	e.Initialize(c)
	return e.registerFinalizer(c, e.Allocate(c))
}

func (e *Env) registerFinalizer(c *class.Class, object Handle) Handle {
	if c.Finalizable && !e.Options.DisableFinalization {
		e.Invoke("java/lang/ref/Finalizer", "register(Ljava/lang/Object;)V", object.Value())
	}
	return object
}

// NewArray returns a zeroed array whose elements are of a type.
func (e *Env) NewArray(component *class.Class, length int) Handle {
	return e.NewArrayOfClass(Must(component.ArrayClass()), length)
}

// NewArrayOfClass returns a zeroed array.
func (e *Env) NewArrayOfClass(c *class.Class, length int) Handle {
	switch {
	case length < 0:
		e.Throw("java/lang/NegativeArraySizeException", strconv.Itoa(length))
	case length > MaxArrayLength:
		e.throwOutOfMemory("Requested array size exceeds VM limit")
	}
	return e.allocate(c, e.Heap.ArraySize(&c.Record.Shape, int32(length)), int32(length))
}

// NewMultiArray does what multianewarray does for the array class c.
func (e *Env) NewMultiArray(c *class.Class, lengths []int32) Handle {
	for _, length := range lengths {
		if length < 0 {
			return e.NewArray(c.Component, int(length))
		}
	}
	array := e.NewArray(c.Component, int(lengths[0]))
	for i := 0; len(lengths) > 1 && i < int(lengths[0]); i++ {
		e.Scoped(func() { e.SetElement(array, i, e.NewMultiArray(c.Component, lengths[1:])) })
	}
	return array
}

// Clone returns a shallow copy of an object in the heap.
func (e *Env) Clone(object Handle) Handle {
	c := e.ClassOf(object)
	var twin Handle
	start, end := max(heap.HeaderSize, mem.Offset(c.Record.CellLead)), int(c.InstanceEnd())
	if c.IsArray() {
		length := e.Length(object)
		twin, start = e.NewArrayOfClass(c, length), heap.ElementsOffset
		if c.Elements != nil && c.Elements.IsFlat() {
			e.CopyFlat(Variable{Holder: twin, Container: c.Elements}, Variable{Holder: object, Container: c.Elements}, uint32(length))
			return twin
		}
		end = int(start) + length<<c.Record.ElementShift
	} else {
		twin = e.Allocate(c)
	}
	to := e.Address(twin).Plus(start)
	mem.MoveFields(to, e.Address(object).Plus(start), end-int(start))
	if c.Record.Kind != heap.PrimitiveArray && end > int(start) {
		e.Heap.DirtyRange(to, end-int(start))
	}
	e.recopyContainers(twin, object, c)
	return e.registerFinalizer(c, twin)
}
