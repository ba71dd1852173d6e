// Package thread holds what each Java thread owns outside the heap: its stack of frames, its
// handles and its locks. It also stops the world.
//
// A thread is running or safe. A running thread may touch the heap and hold raw references; the
// world is stopped only when all threads are safe. A safepoint is any place where a thread may turn
// safe: a poll, an allocation, a call of Java code, or blocking.
//
// Invariants: at a safepoint Context.FP, PC and SP describe the top frame, and every reference that
// the thread will use again is in a frame, a handle or its Context. No Go mutex that a running
// thread may want is held across a safepoint.
package thread

import (
	"math"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Context is the part of a thread that generated code reads and writes. It lies outside Go's heap.
type Context struct {
	// Limit is the lowest address that a frame may use, or Tripped to ask for a call of Poll. One
	// comparison thus checks both.
	Limit atomic.Uintptr
	// StackLimit is the value of Limit when it is not tripped.
	StackLimit mem.Addr
	Buffer     gc.Buffer
	// FP and PC identify the top frame, as a callee's saved words would. The stack below SP is free.
	FP, PC, SP mem.Addr
	// The lock stack grows up from LockBase; LockTop is its first free Lock. The entry below
	// LockBase is readable and zero.
	LockBase, LockTop, LockEnd mem.Addr
	// Current is the Thread that currentThread returns, and Carrier the platform thread under it.
	Current, Carrier ref.Ref
	ScopedValues     ref.Ref
	// Exception is a root for a throwable on its way to a handler.
	Exception ref.Ref
	// Scratch is for the crossing between Go and generated code.
	Scratch [16]uint64
	Values  Storage
}

// Tripped is the Limit that fails every check.
const Tripped = math.MaxUint64

// Thread is one Java thread. Unless a method says otherwise, only that thread calls it.
type Thread struct {
	*Context
	World *World
	// StackTop is the address just above the stack.
	StackTop mem.Addr
	// BlockedOn is the object that the thread wants to lock, and WaitingOn the one in whose wait set
	// it is. Other threads read them while the world is stopped.
	BlockedOn, WaitingOn ref.Ref
	// Aborter is nil unless a caller from Go may cancel what the thread does.
	Aborter Aborter
	// InHost says that the thread is safe in a function of the Go program, which nothing can end.
	InHost atomic.Bool

	memory    mem.Range
	running   mem.Flag
	wake      chan struct{}
	place     int // in World.threads
	handles   handleStack
	waiter    waiter
	allocated atomic.Uint64
	segment   Segment
	outlines  outlines
	recycling recycling
	cancel    cancellation
	watch     watch
}

// stackSlack lies below the stack limit, for the fixed words that are pushed before the check.
const stackSlack = 4 * mem.KiB

// newThread maps the context, the lock stack, the stack and the twins of the Storage, from low to high.
func newThread(w *World, stackSize uint64) (*Thread, error) {
	stackSize = mem.AlignUp(stackSize, 4*mem.KiB)
	memory, err := mem.Reserve(2*stackSize+stackSlack+maxSlice, mem.ReadWrite)
	if err != nil {
		return nil, err
	}
	t := &Thread{Context: mem.At[Context](memory.Start), World: w, StackTop: memory.End - maxSlice, memory: memory, wake: make(chan struct{}, 1)}
	t.waiter.thread = t
	t.LockBase = memory.Start.Plus(mem.SizeOf[Context]() + LockSize)
	t.LockTop, t.LockEnd = t.LockBase, memory.Start+mem.Addr(stackSize)-mem.Addr(LockSize)
	t.StackLimit, t.SP = t.StackTop-mem.Addr(stackSize), t.StackTop
	t.Limit.Store(uintptr(t.StackLimit))
	return t, nil
}

// ID tells the thread from every other live one.
func (t *Thread) ID() uintptr { return uintptr(t.memory.Start) }

// Allocate returns zeroed memory for an object, or 0 if a collection is needed first.
func (t *Thread) Allocate(size uint64) mem.Addr {
	if top := t.Buffer.Top; size <= uint64(t.Buffer.End-top) {
		t.Buffer.Top += mem.Addr(size)
		return top
	}
	return t.Counting(size, func() mem.Addr { return t.World.collector.Allocate(&t.Buffer, size) })
}

// Counting runs an allocation that may replace the buffer, and keeps AllocatedBytes true.
func (t *Thread) Counting(size uint64, allocate func() mem.Addr) mem.Addr {
	before := t.unused()
	object := allocate()
	if object == 0 {
		size = 0
	}
	t.allocated.Add(size + t.unused() - before)
	return object
}

func (t *Thread) unused() uint64 { return uint64(t.Buffer.End - t.Buffer.Top) }

// RetireBuffer gives the rest of the buffer back. Another thread may call it while the world is stopped.
func (t *Thread) RetireBuffer() {
	t.allocated.Add(-t.unused())
	t.World.collector.Retire(&t.Buffer)
}

// AllocatedBytes returns how much the thread has allocated, other than in its Storage. Another thread may call it while the
// world is stopped.
func (t *Thread) AllocatedBytes() uint64 { return t.allocated.Load() - t.unused() + t.Values.spilled() }

// eachRoot visits every reference that the thread holds.
func (t *Thread) eachRoot(visit func(*ref.Ref)) {
	for _, slot := range [...]*ref.Ref{&t.Current, &t.Carrier, &t.ScopedValues, &t.Exception, &t.BlockedOn, &t.WaitingOn} {
		visit(slot)
	}
	t.handles.each(ref.Untagging(visit)) // deoptimization keeps carriers in handles
	locks := t.Locks()
	for i := range locks {
		visit(&locks[i].Object)
	}
	for f := range t.Frames() {
		f.EachRef(visit)
	}
}
