package jit

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/interp"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/builder"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// rebuilding is the memory that one deoptimization needs.
type rebuilding struct {
	optimized.Snapshot
	// values holds what each location holds: those of the objects, and then those of the frames.
	values  []java.Value
	objects []java.Value
}

type rebuildings struct{ sync.Pool }

func (p *rebuildings) get() *rebuilding {
	if r, ok := p.Get().(*rebuilding); ok {
		return r
	}
	return new(rebuilding)
}

// read returns what a location holds now. A reference stays good across safepoints.
func (s suspended) read(l optimized.Location) java.Value {
	switch l.Kind {
	case optimized.InSlot, optimized.InRegister:
		return java.Bits(*mem.At[uint64](s.Place.Address(s.FP, l)))
	case optimized.RefInSlot, optimized.RefInRegister:
		object := *mem.At[ref.Ref](s.Place.Address(s.FP, l))
		if object <= ref.MaxQuasinull {
			return java.Bits(uint64(object))
		}
		return s.NewHandle(object).Value()
	case optimized.InRoot:
		return java.Handle(s.Heap.Classes + mem.Addr(l.Number)).Value()
	}
	return java.Bits(uint64(l.Number))
}

func (s suspended) hasValueInRegisters() bool {
	return s.Action == optimized.CallForValue && s.Exception == ref.Null && *s.register(amd64.RAX) == optimized.ValueInRegisters
}

// capture reads every location before anything can move.
func (r *rebuilding) capture(s suspended) {
	if r.Read(s.Place); s.Action == optimized.CallForValue && !s.hasValueInRegisters() {
		r.Objects = r.Objects[:len(r.Objects)-1]
	}
	r.values, r.objects = r.values[:0], r.objects[:0]
	for _, o := range r.Objects {
		r.values = append(r.values, s.read(o.Present), s.read(o.Existing))
		for _, f := range o.Fields {
			r.values = append(r.values, s.read(f.Location))
		}
	}
	for _, f := range slices.Backward(r.Frames) {
		for _, l := range f.Values {
			r.values = append(r.values, s.read(l))
		}
	}
}

// next returns the captured value of the next location.
func (r *rebuilding) next(values *[]java.Value, l optimized.Location) java.Value {
	v := (*values)[0]
	if *values = (*values)[1:]; l.Kind == optimized.Virtual {
		return r.objects[l.Number]
	}
	return v
}

// makeObjects makes the objects that optimized code has done without, and returns the values that are left.
// If there is no room, failure is the error, and unlocked counts the entries that the rest would have on the lock stack.
func (r *rebuilding) makeObjects(e *java.Env) (values []java.Value, failure java.Handle, unlocked int) {
	values, failure = r.values, java.Null
	for _, o := range r.Objects {
		present, existing, fields := r.next(&values, o.Present), r.next(&values, o.Existing), values
		values = values[len(o.Fields):]
		if existing.Bits() == 0 && present.Bits() != 0 && failure == java.Null {
			failure = e.Try(func() { existing = r.makeObject(e, o, fields).Value() })
		}
		for i, f := range o.Fields {
			if f.Offset == optimized.LockCount && failure != java.Null {
				unlocked += int(int32(fields[i].Bits()))
			}
		}
		r.objects = append(r.objects, existing)
	}
	return values, failure, unlocked
}

// monitorsHeld returns how many monitors the frames have entered and not left.
func (r *rebuilding) monitorsHeld(e *java.Env) (count int) {
	for _, f := range r.Frames {
		if lock := f.Values[0]; lock.Kind != optimized.Dead && lock != (optimized.Location{Kind: optimized.Constant}) {
			count++
		}
		count += bytecode.MonitorsHeld(&e.Classes.MethodAt(f.Method).Body().Code, f.BCI)
	}
	return count
}

// abandon ends the top frame with an error, and leaves its newest monitors. None of its handlers
// runs, because they would find null in the place of objects.
func abandon(e *java.Env, failure java.Handle, monitors int) interp.Step {
	for ; monitors > 0 && len(e.Locks()) > 0; monitors-- {
		e.Exit(e.Locks()[len(e.Locks())-1].Object)
	}
	e.Exception = failure.Ref()
	interp.PopFrame(e)
	return interp.Step{Action: interp.Throw}
}

func (r *rebuilding) makeObject(e *java.Env, o optimized.Object, values []java.Value) (object java.Handle) {
	c := e.Classes.ClassAt(o.Class)
	if o.Box {
		if immediate, ok := e.Heap.Immediate(c.Box, values[0].Bits()); ok {
			return e.NewHandle(immediate)
		}
	}
	if c.IsArray() {
		object = e.NewArrayOfClass(c, int(o.Length))
	} else {
		object = e.Allocate(c)
	}
	for _, f := range o.Fields {
		switch bits, at := r.next(&values, f.Location).Bits(), e.Address(object).Plus(f.Offset); {
		case f.Offset == optimized.LockCount:
			for range int32(bits) {
				e.TryEnter(object.Ref())
			}
		case f.Kind == classfile.Reference:
			e.Heap.StoreRef(at, e.Escape(ref.Ref(bits)))
		default:
			mem.Store(at, mem.Offset(f.Kind.Size()), bits)
		}
	}
	return object
}

// writeFrames replaces the top frame by interpreted ones. It is no safepoint.
func (r *rebuilding) writeFrames(e *java.Env, values []java.Value) {
	for i, f := range slices.Backward(r.Frames) {
		m := e.Classes.MethodAt(f.Method)
		if i < len(r.Frames)-1 {
			fp := e.SP - thread.SlotSize*mem.Addr(m.ArgSlots) - thread.ArgumentsAbove
			*mem.At[[2]mem.Addr](fp), e.FP = [2]mem.Addr{e.FP, e.World.InterpreterPC}, fp
		}
		*mem.At[uint64](e.FP - thread.LockBelow) = r.next(&values, f.Values[0]).Bits()
		for slot, l := range f.Values[1:] {
			*mem.At[uint64](thread.Frame{FP: e.FP, Method: m}.Slot(slot)) = r.next(&values, l).Bits()
		}
		top := thread.FixedBelow + thread.SlotSize*mem.Offset(len(f.Values)-1-int(m.ArgSlots))
		thread.SetMethodAt(e.FP, m)
		*thread.StateAt(e.FP) = thread.State{BCI: uint16(f.BCI), ResultSlots: f.ResultSlots, Top: top}
		e.SP = e.FP - mem.Addr(top)
	}
	e.PC = e.World.InterpreterPC
}

func returnsReference(m *class.Method, bci int) bool {
	_, _, descriptor := m.Class.File.MemberRef(classfile.Index(bytecode.U16(m.Body().Bytes, bci+1)))
	_, result := classfile.Signature(descriptor)
	return classfile.KindOf(result) == classfile.Reference
}

// deoptimize turns the top frame into the interpreted ones that it stands for. They throw Exception
// if there is one; otherwise a call that the frame is in has returned.
func (x *Engine) deoptimize(s suspended) interp.Step {
	e, r := s.Env, x.rebuildings.get()
	defer x.rebuildings.Put(r)
	r.capture(s)
	top, result, inRegisters := r.Frames[0], java.Bits(*s.register(amd64.RAX)), s.hasValueInRegisters()
	if top.Mode == optimized.Calling && e.Exception == ref.Null && !inRegisters && returnsReference(e.Classes.MethodAt(top.Method), top.BCI) {
		result = e.NewHandle(ref.Ref(result.Bits())).Value()
	}
	x.learn(s, r.Origin)
	e.Rebuilding = true
	values, failure, unlocked := r.makeObjects(e)
	if e.Rebuilding = false; failure != java.Null {
		return abandon(e, failure, r.monitorsHeld(e)-unlocked)
	}
	r.writeFrames(e, values)
	switch {
	case e.Exception != ref.Null:
		return interp.Step{Action: interp.Throw}
	case top.Mode == optimized.Throwing:
		e.Exception = *mem.At[ref.Ref](e.SP)
		return interp.Step{Action: interp.Throw}
	case inRegisters:
		return interp.Step{Action: interp.Return, Value: r.objects[len(r.objects)-1].Bits()}
	case top.Mode == optimized.Calling:
		return interp.Step{Action: interp.Return, Value: result.Bits()}
	case top.Mode == optimized.Locking:
		return interp.Synchronize(e)
	}
	return interp.Step{Action: interp.Resume}
}

// exitRate notices checks that fail too often to be left to the interpreter.
type exitRate struct {
	count int
	since time.Time
}

func (r *exitRate) isExcessive() bool {
	const batch, leastTime = 2000, 100 * time.Millisecond
	if r.count++; r.count%batch != 1 {
		return false
	}
	last := r.since
	r.since = time.Now()
	return r.since.Sub(last) < leastTime
}

// learn remembers why a frame has deoptimized, and discards its code if another version would do better.
func (x *Engine) learn(s suspended, origin optimized.Point) {
	reason := s.Reason
	if reason == optimized.Stress || s.isInvalid() {
		return
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	v := x.optimizing.versions[s.Code]
	if s.Action == optimized.Trap && reason == optimized.Check {
		if v.faults++; v.faults == tolerableFaults {
			reason = optimized.Fault
		}
	}
	if reason == optimized.Check && (origin.Method == 0 || x.optimizing.stress || !v.exits.isExcessive()) {
		return
	}
	m := x.vm.Classes.MethodAt(origin.Method)
	h := x.optimizing.hot(m)
	if reason == optimized.Check {
		reason = optimized.Frequent
	}
	failure := builder.Failure{BCI: uint16(origin.BCI), Reason: reason}
	if !slices.Contains(h.failures, failure) {
		if h.failures = append(h.failures, failure); reason == optimized.Frequent {
			h.frequentAt = x.compilations
		}
	} else if reason == optimized.Fault {
		return
	} else if reason == optimized.Frequent && v.begun >= h.frequentAt { // it knew, and could not do better
		h.hopeless = true
	}
	if !v.discarded {
		root := x.optimizing.hot(v.method)
		root.failed = append(root.failed, v.loop)
		x.discard(v, fmt.Sprintf("%v at %s::%s @ %d", reason, m.Class, m.Name, origin.BCI))
	}
}

// Unwind takes a Throw step at an optimized frame: to its handler, or out of it, or into interpreted frames.
func (x *Engine) Unwind(e *java.Env) interp.Step {
	code := x.codeAt(e.PC)
	s := suspended{e, optimized.Find(code, e.PC)}
	i := slices.IndexFunc(code.Handlers(), func(h compiled.Handler) bool { return h.First == s.At })
	e.SP = e.FP - mem.Addr(code.FrameSize)
	switch {
	case i < 0:
		interp.PopFrame(e)
		return interp.Step{Action: interp.Throw}
	case code.Handlers()[i].Target == 0 || e.LimitsHandlers():
		e.SP -= optimized.SavedBytes
		return x.deoptimize(s)
	}
	e.SP -= thread.SlotSize
	*mem.At[ref.Ref](e.SP), e.Exception = e.Exception, ref.Null
	return interp.Step{Action: interp.Jump, Value: uint64(code.Address(code.Handlers()[i].Target))}
}

// Scope returns where the frame of a scope stands, and the scope that it is inlined in, or 0.
func (x *Engine) Scope(scope thread.Scope) (*class.Method, int, thread.Scope) {
	point, caller := optimized.Scope(scope).Decode()
	return x.vm.Classes.MethodAt(point.Method), point.BCI, thread.Scope(caller)
}

// EachRef visits the references in the optimized frame at fp, which will continue at pc.
func (x *Engine) EachRef(fp, pc mem.Addr, visit func(*ref.Ref)) {
	x.EachSlot(fp, pc, func(slot *ref.Ref) {
		if *slot > ref.MaxQuasinull { // the parts of values may be those
			visit(slot)
		}
	})
}

// EachSlot visits the slots that EachRef looks at.
func (x *Engine) EachSlot(fp, pc mem.Addr, visit func(*ref.Ref)) {
	place := optimized.Find(x.codeAt(pc), pc)
	for l := range place.Refs() {
		visit(mem.At[ref.Ref](place.Address(fp, l)))
	}
}
