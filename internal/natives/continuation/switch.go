package continuation

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// pin is why a continuation cannot leave its carrier, as Continuation.pinnedReason numbers it.
type pin int32

const (
	unpinned        pin = 0
	pinnedExpressly pin = 2
	pinnedByNative  pin = 3
	pinnedByMonitor pin = 4
)

// reason is why a continuation is suspended.
type reason int32

const (
	yielded reason = iota // in doYield
	blocked               // at monitorenter, or at the start of a synchronized method
	waiting               // in Object.wait
)

// stackMargin is the free stack under which a continuation is pinned, because the next carrier may
// have a little less.
const stackMargin = 8 * mem.KiB

// pinnedBy returns what pins a mounted continuation, its frames aside.
func (l *library) pinnedBy(e *java.Env, continuation java.Handle) pin {
	if *intAt(e, continuation, l.pins) != 0 {
		return pinnedExpressly
	}
	// Locks can travel only with a whole thread, and only if none may be nested in the carrier's.
	if height := int(*intAt(e, continuation, l.lockHeight)); len(e.Locks()) > height && (height > 0 || !l.isThread(e, continuation)) {
		return pinnedByMonitor
	}
	return unpinned
}

// isThread reports whether a continuation is that of the current virtual thread.
func (l *library) isThread(e *java.Env, continuation java.Handle) bool {
	return e.IsVirtual() && e.GetField(currentThread(e), l.own).Object().Is(continuation)
}

func currentThread(e *java.Env) java.Handle { return java.Handle(mem.AddrOf(&e.Current)) }

// suspend moves the frames of the innermost continuation to its chunk, unless they are pinned. It may
// throw OutOfMemoryError first. See java.Continuations for the stack that it leaves.
func (l *library) suspend(e *java.Env, continuation java.Handle, why reason, monitor java.Handle) pin {
	if pinned := l.pinnedBy(e, continuation); pinned != unpinned {
		return pinned
	}
	if e.SP-e.StackLimit < stackMargin {
		return pinnedByNative
	}
	segment := e.Cut(l.enter, int(*intAt(e, continuation, l.lockHeight)))
	if segment == nil {
		return pinnedByNative
	}
	chunk := objectAt(e, continuation, l.tail)
	if chunk.IsNull() {
		chunk = e.Allocate(l.chunkClass)
	}
	count := len(segment.Refs) + len(segment.Mortal)
	image := arrayFor(e, chunk, l.image, e.Classes.Primitive(classfile.Long), segment.Size())
	refs := arrayFor(e, chunk, l.refs, e.Classes.Object, count)
	for i, c := range segment.Mortal {
		mirror := e.Mirror(c) // it keeps the frame's code loaded
		e.Heap.StoreRef(slotOf(e, refs, len(segment.Refs)+i), mirror.Ref())
	}
	saveRefs(e, segment.Refs, refs)
	if why != yielded {
		e.SetField(chunk, l.monitor, monitor.Value())
	}
	*intAt(e, chunk, l.reason), *intAt(e, chunk, l.occupied) = int32(why), int32(count)
	if !objectAt(e, continuation, l.tail).Is(chunk) {
		e.SetField(continuation, l.tail, chunk.Value())
	}
	segment.Remove(java.Elements[int64](e, image))
	return unpinned
}

func saveRefs(e *java.Env, slots []mem.Addr, array java.Handle) {
	carries := e.Values.Span != 0
	// Should the storage spill, it must do so before any slot is saved: the slots that refer to a value under
	// construction would otherwise end up with two objects, its copy and its block.
	if carries {
		for _, slot := range slots {
			e.Escape(mem.At[ref.Ref](slot).Untagged())
		}
	}
	h, elements, size := e.Heap, slotOf(e, array, 0), mem.Addr(e.Heap.Size())
	for i, slot := range slots {
		object := mem.At[ref.Ref](slot).Untagged()
		if carries {
			object = e.Escape(object)
		}
		h.Store(elements+mem.Addr(i)*size, object)
	}
	h.DirtyRange(elements, len(slots)*int(size))
}

// The fields of continuations and chunks are plain, so a switch can do without the checks of GetField.

func intAt(e *java.Env, object java.Handle, f *class.Field) *int32 {
	return mem.At[int32](e.Heap.Decode(object.Ref()).Plus(f.Offset))
}

func objectAt(e *java.Env, object java.Handle, f *class.Field) java.Handle {
	return e.NewHandle(e.Heap.Load(e.Heap.Decode(object.Ref()).Plus(f.Offset)))
}

func slotOf(e *java.Env, array java.Handle, i int) mem.Addr {
	return e.Heap.Decode(array.Ref()).Plus(heap.ElementsOffset) + mem.Addr(i)*mem.Addr(e.Heap.Size())
}

// arrayFor returns the array in a field of a chunk, after replacing one that is too short or far too long.
func arrayFor(e *java.Env, chunk java.Handle, f *class.Field, component *class.Class, length int) java.Handle {
	const mostWaste = 4
	if array := objectAt(e, chunk, f); !array.IsNull() {
		if room := e.Length(array); room >= length && room <= mostWaste*length {
			return array
		}
	}
	array := e.NewArray(component, length)
	e.SetField(chunk, f, array.Value())
	return array
}

// resume puts the frames of a chunk in the place of enterSpecial's, whose first argument is at an
// address. It leaves the stack alone if they still cannot have their monitor.
func (l *library) resume(e *java.Env, chunk java.Handle, firstArgument mem.Addr) {
	end := firstArgument + thread.SlotSize
	image := l.imageOf(e, chunk)
	if !e.Fits(image, end) {
		e.Throw(class.StackOverflowError, "")
	}
	why, monitor := reason(*intAt(e, chunk, l.reason)), objectAt(e, chunk, l.monitor)
	if why != yielded {
		if !l.acquire(e, monitor) {
			return
		}
		e.SetField(chunk, l.monitor, java.Null.Value())
	}
	elements, occupied := slotOf(e, objectAt(e, chunk, l.refs), 0), intAt(e, chunk, l.occupied)
	e.Restore(image, end, elements)
	mem.Clear(elements, int(e.Heap.Size())*int(*occupied))
	*occupied = 0
	switch self := currentThread(e); {
	case why == blocked:
		e.PushLock(thread.Lock{Object: monitor.Ref()})
		e.Detour.Locked = true
	case why == waiting && !e.GetField(self, l.notified).Bool() && e.GetField(self, l.interrupted).Bool():
		e.Throw(java.InterruptedException, "")
	}
}
