package jit

import (
	"fmt"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/interp"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// suspended is an optimized frame on top of a stack, with its registers saved under it.
type suspended struct {
	*java.Env
	optimized.Place
}

func (s suspended) register(r amd64.Reg) *uint64 {
	return mem.At[uint64](s.Place.Address(s.FP, optimized.Location{Kind: optimized.InRegister, Number: int64(r)}))
}

func (s suspended) isInvalid() bool { return s.Code.Flags&compiled.Invalid != 0 }

// serve does what optimized code has left for. Its step resumes the frame, or its interpreted ones.
func (x *Engine) serve(e *java.Env, code *compiled.Code) interp.Step {
	s, pc, sp := suspended{e, optimized.Find(code, e.PC)}, e.PC, e.SP
	if e.SP -= optimized.SavedBytes; s.isInvalid() { // a callee has returned to an instruction that faults
		e.PC--
		s.Place = optimized.Find(code, e.PC)
		return x.deoptimize(s)
	}
	if s.Site == nil {
		panic(fmt.Sprintf("optimized code faulted at %#x (%s), which is no null check", pc-1, x.describe(code)))
	}
	if s.Reason == optimized.Stress {
		x.stress(e)
	}
	if !s.perform(&x.snapshots) || s.isInvalid() {
		return x.deoptimize(s)
	}
	e.SP = sp - thread.SlotSize
	*mem.At[mem.Addr](e.SP) = pc
	return interp.Step{Action: interp.Jump, Value: uint64(x.emitter.Address(x.emitter.Stubs.Resume))}
}

// perform does the action of a site. If it reports false, the interpreter is to do it, or to throw Exception.
func (s suspended) perform(snapshots *sync.Pool) bool {
	operand := s.register(optimized.Operand)
	object, high := ref.Ref(*operand), uint32(*operand>>32)
	low := func() *class.Class { return s.Classes.ClassAt(heap.ClassIndex(*operand)) }
	switch s.Action {
	case optimized.Poll:
		return !s.PollOrAbort() && s.FP >= s.StackLimit
	case optimized.Allocate:
		return s.attempt(func() { *operand = uint64(s.allocate(low(), int(high))) })
	case optimized.AllocateCarried:
		return s.attempt(func() { *operand = uint64(s.allocateCarried(low())) })
	case optimized.MultiArray:
		var usual [4]int32
		lengths := s.dimensions(usual[:0], snapshots)
		return s.attempt(func() { *operand = uint64(s.NewMultiArray(low(), lengths).Ref()) })
	case optimized.ReadElement:
		return s.attempt(func() { *operand = s.GetContained(s.NewHandle(object), int(*s.register(amd64.RDX))).Bits() })
	case optimized.Lock:
		return s.lock(s.NewHandle(object))
	case optimized.Unlock:
		return s.Exit(object)
	case optimized.Subtype:
		*operand = java.Bool(low().IsSubtypeOf(s.Classes.ClassAt(heap.ClassIndex(high)))).Bits()
	case optimized.Same:
		*operand = java.Bool(s.Same(ref.Ref(*s.register(amd64.RCX)), ref.Ref(*s.register(amd64.RDX)))).Bits()
	case optimized.Select:
		m, err := low().Select(s.Classes.MethodAt(class.MethodIndex(high)))
		if err != nil {
			return false
		}
		*operand = uint64(m.Index())
	default:
		return false
	}
	return true
}

// attempt runs an allocation, and leaves what it throws in Exception.
func (s suspended) attempt(allocate func()) bool {
	s.Exception = s.Try(allocate).Ref()
	return s.Exception == ref.Null
}

// allocate returns the address of an object. Since that may be an old one, it marks the cards that the code will not.
func (s suspended) allocate(c *class.Class, length int) mem.Addr {
	var object java.Handle
	if c.IsArray() {
		object = s.NewArrayOfClass(c, length)
	} else {
		object = s.Allocate(c)
	}
	address := s.Env.Address(object)
	if isInBuffer := address < s.Buffer.Top && s.Buffer.Top-address == mem.Addr(s.Heap.SizeOf(address)); !isInBuffer && length <= optimized.SmallArray {
		s.Heap.DirtyRange(address, int(s.Heap.SizeOf(address)))
	}
	return address
}

func (s suspended) allocateCarried(c *class.Class) mem.Addr {
	address := s.Env.Address(s.NewCarried(c))
	s.Heap.DirtyRange(address, int(c.Record.Size))
	return address
}

// dimensions appends the operands of multianewarray to lengths.
func (s suspended) dimensions(lengths []int32, snapshots *sync.Pool) []int32 {
	snapshot, _ := snapshots.Get().(*optimized.Snapshot)
	if snapshot == nil {
		snapshot = new(optimized.Snapshot)
	}
	defer snapshots.Put(snapshot)
	snapshot.Read(s.Place)
	f := snapshot.Frames[0]
	count := int(s.Classes.MethodAt(f.Method).Body().Bytes[f.BCI+3])
	for _, l := range f.Values[len(f.Values)-count:] {
		lengths = append(lengths, int32(s.read(l).Bits()))
	}
	return lengths
}

func (s suspended) lock(object java.Handle) bool {
	switch {
	case s.ValueClassOf(object.Ref()) != nil || !s.CanLock() || s.Classes.WatchValueBased:
		return false
	case s.TryEnter(object.Ref()):
		return true
	case s.IsVirtual(): // it can leave its carrier only from an interpreted frame
		return false
	}
	if !s.attempt(func() { s.Lock(object) }) {
		return false
	}
	if s.isInvalid() {
		s.Exit(object.Ref())
	}
	return true
}

// stress winds the countdown up, and ever more seldom invalidates all optimized code.
func (x *Engine) stress(e *java.Env) {
	const spread, firstInvalidation = 0x9e3779b1, 64
	o := &x.optimizing
	n := o.stressed.Add(1)
	if *mem.At[uint32](o.countdown) = n * spread >> 8 % (100 + n); n >= firstInvalidation && n&(n-1) == 0 {
		// Only a site that is a safepoint knows the references of its frame.
		if optimized.Find(x.codeAt(e.PC), e.PC).Action == optimized.Poll {
			e.StopTheWorld(func() {
				for _, v := range o.versions {
					x.invalidate(v, "stress")
				}
			})
		} else {
			o.stressed.Store(n - 1)
		}
	}
}
