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
	if e.GetField(continuation, l.pins).Int() != 0 {
		return pinnedExpressly
	}
	// Locks can travel only with a whole thread, and only if none may be nested in the carrier's.
	if height := int(e.GetField(continuation, l.lockHeight).Int()); len(e.Locks()) > height && (height > 0 || !l.isThread(e, continuation)) {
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
	var classRoom [8]*class.Class
	segment := e.NewSegment(int(e.GetField(continuation, l.lockHeight).Int()))
	mortal, group := classRoom[:0], heap.Group(0)
	for f := range e.Frames() {
		segment.Add(f)
		if c := f.Method.Class; c.Group() != 0 && c.Group() != group {
			mortal, group = append(mortal, c), c.Group()
		}
		mortal = append(mortal, f.Mortal()...)
		if java.ContinuationAt(f) != java.Null {
			break
		}
		if e.World.IsCalledFromGo(f) {
			return pinnedByNative
		}
	}

	chunk := e.GetField(continuation, l.tail).Object()
	if chunk.IsNull() {
		chunk = e.Allocate(l.chunkClass)
	}
	image := arrayFor(e, chunk, l.image, e.Classes.Primitive(classfile.Long), segment.Size())
	refs := arrayFor(e, chunk, l.refs, e.Classes.Object, len(segment.Refs)+len(mortal))
	for i, c := range mortal {
		e.SetElement(refs, len(segment.Refs)+i, e.Mirror(c)) // it keeps the frame's code loaded
	}

	// Should the storage spill, it must do so before any slot is saved: the slots that refer to a value under
	// construction would otherwise end up with two objects, its copy and its block.
	for _, slot := range segment.Refs {
		e.Escape(mem.At[ref.Ref](slot).Untagged())
	}
	elements, size := e.ElementAddress(refs, 0), mem.Addr(e.Heap.Size())
	for i, slot := range segment.Refs {
		e.Heap.StoreRef(elements+mem.Addr(i)*size, e.Escape(mem.At[ref.Ref](slot).Untagged()))
	}
	e.SetField(chunk, l.monitor, monitor.Value())
	e.SetField(chunk, l.reason, java.Int(why))
	e.SetField(chunk, l.occupied, java.Int(len(segment.Refs)+len(mortal)))
	e.SetField(continuation, l.tail, chunk.Value())
	segment.Remove(java.Elements[int64](e, image))
	return unpinned
}

// arrayFor returns the array in a field of a chunk, after replacing one that is too short or far too long.
func arrayFor(e *java.Env, chunk java.Handle, f *class.Field, component *class.Class, length int) java.Handle {
	const mostWaste = 4
	array := e.GetField(chunk, f).Object()
	if array.IsNull() || e.Length(array) < length || e.Length(array) > mostWaste*length {
		array = e.NewArray(component, length)
		e.SetField(chunk, f, array.Value())
	}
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
	why, monitor := reason(e.GetField(chunk, l.reason).Int()), e.GetField(chunk, l.monitor).Object()
	if why != yielded && !l.acquire(e, monitor) {
		return
	}
	elements, size := e.ElementAddress(e.GetField(chunk, l.refs).Object(), 0), mem.Addr(e.Heap.Size())
	e.Restore(image, end, func(i int) ref.Ref { return e.Heap.Load(elements + mem.Addr(i)*size) })
	clear(mem.Slice[byte](elements, int(size)*int(e.GetField(chunk, l.occupied).Int())))
	e.SetField(chunk, l.occupied, java.Int(0))
	e.SetField(chunk, l.monitor, java.Null.Value())
	switch self := currentThread(e); {
	case why == blocked:
		e.PushLock(thread.Lock{Object: monitor.Ref()})
		e.Detour.Locked = true
	case why == waiting && !e.GetField(self, l.notified).Bool() && e.GetField(self, l.interrupted).Bool():
		e.Throw(java.InterruptedException, "")
	}
}
