package interp

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// This file holds the small functions that Go inlines into run.

// loadsAreOrdered says that a plain load is a volatile one on this processor.
const loadsAreOrdered = !mem.WeaklyOrdered

// constants is the address of a class's Resolved.
type constants mem.Addr

// at returns the entry for the constant that an instruction names.
func (c constants) at(pc cursor) mem.Addr {
	if mem.RaceDetector {
		return mem.Addr(mem.At[atomic.Uintptr](mem.Addr(c) + 8*mem.Addr(pc.u16(1))).Load())
	}
	return *mem.At[mem.Addr](mem.Addr(c) + 8*mem.Addr(pc.u16(1)))
}

func recordAt(h *heap.Heap, index heap.ClassIndex) *class.Record {
	return mem.At[class.Record](h.Classes + mem.Addr(index))
}

// recordOf returns the class of an object that has a header.
func recordOf(h *heap.Heap, object ref.Ref) *class.Record {
	return mem.At[class.Record](h.Classes + mem.Addr(*mem.At[heap.Header](h.Decode(object))&heap.ClassMask))
}

func methodAt(h *heap.Heap, index class.MethodIndex) *class.Method {
	return mem.At[class.MethodRecord](h.Classes + mem.Addr(index)).Method()
}

// isPlainly reports whether a glance shows that an object is of a type. False proves nothing.
func isPlainly(h *heap.Heap, object ref.Ref, super *class.Record) bool {
	return h.HasHeader(object) && super.Depth < class.DisplayDepth && recordOf(h, object).Supers[super.Depth] == super.Supers[super.Depth]
}

func bciOf(fp mem.Addr, pc cursor) uint16 {
	return uint16(mem.Addr(pc) - thread.MethodAt(fp).Prepared().Start)
}

// callState returns the state of a frame that calls a method whose arguments are on top.
func callState(fp mem.Addr, bci uint16, sp operands, callee *class.Method) thread.State {
	return thread.State{BCI: bci, ResultSlots: uint8(callee.Result.Slots()), Top: mem.Offset(fp - mem.Addr(sp+one*operands(callee.ArgSlots)))}
}

// compare returns -1, 0 or 1, or unordered if either value is NaN.
func compare[T int64 | float32 | float64](a, b T, unordered int64) int64 {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	case a == b:
		return 0
	}
	return unordered
}

// isPlainElement reports whether an array has an element i, which is in no container.
func isPlainElement(array, i mem.Addr) bool {
	return i < mem.Addr(heap.LengthAt(array)) && heap.HeaderAt(array)&heap.ContainerBit == 0
}
