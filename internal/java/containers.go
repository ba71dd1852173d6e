package java

import (
	"runtime"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Variable is a field or an element that holds references through a container.
type Variable struct {
	Holder Handle
	*class.Container
	Index uint32
	// Ordered asks for a volatile access, whatever the container.
	Ordered bool
}

// scratchSize fits the buffer of any value that can be flat.
const scratchSize = 8 + container.MaxPayload + 16

// access is one use of a flat container. No safepoint falls within it.
type access struct {
	container.Access
	env *Env
	*class.Container
	// object is the buffer as an object, if it is one. A partial pointer is read into it and written from it.
	object ref.Ref
	held   bool // the container's stripe
}

func (e *Env) access(v Variable) access {
	return access{Access: container.Access{Heap: e.Heap, Holder: e.Address(v.Holder), Index: v.Index}, env: e, Container: v.Container}
}

func (a *access) useScratch() { a.Buffer, a.object = mem.AddrOf(&a.env.scratch), ref.Null }

// use makes a value, which may be an immediate, the buffer.
func (a *access) use(value ref.Ref) {
	h := a.env.Heap
	if h.IsImmediate(value) {
		a.useScratch()
		unpack(a.Class, value, a.Buffer)
	} else if a.Buffer, a.object = 0, value; value != ref.Null {
		a.Buffer = h.Decode(value)
	}
}

// attempt runs a program once.
func (a *access) attempt(program []container.Op, reading bool) container.Outcome {
	outcome := a.Run(program)
	switch {
	case outcome != container.Uncommon:
	case a.Channel() == container.Victim:
		return a.victim(reading)
	case a.Channel() == container.Partial && reading:
		a.use(ref.Ref(a.W[0]))
		return container.Done
	case a.Channel() == container.Partial && a.object == ref.Null:
		return container.NeedsBuffer
	case a.Channel() == container.Partial:
		a.W[0] = uint64(a.env.Escape(a.object))
		outcome = a.Continue()
		a.env.Heap.Dirty(a.Holder + a.Word.At(a.Index))
	}
	return outcome
}

// persist runs a program until no other thread is in the way.
func (a *access) persist(program []container.Op, reading bool) container.Outcome {
	for {
		if outcome := a.attempt(program, reading); outcome != container.Retry {
			return outcome
		}
		runtime.Gosched()
	}
}

// exclusively runs f while no other exclusive access to the container can run.
func (a *access) exclusively(f func()) {
	if a.held {
		f()
		return
	}
	stripe := &a.env.stripes[(uint64(a.Holder)>>3+uint64(a.Index))%uint64(len(a.env.stripes))]
	stripe.Lock()
	a.held = true
	f()
	a.held = false
	stripe.Unlock()
}

// run is persist, with the exclusion that makes an ordered access atomic where the format does not.
func (a *access) run(program []container.Op, reading, ordered bool) (outcome container.Outcome) {
	if ordered && a.Races() {
		a.exclusively(func() { outcome = a.persist(program, reading) })
		return outcome
	}
	return a.persist(program, reading)
}

// Read returns the value in a flat variable.
func (e *Env) Read(v Variable) Handle { return e.read(v, e.Allocate) }

func (e *Env) read(v Variable, allocate func(*class.Class) Handle) Handle {
	a := e.access(v)
	if v.Class.HasImmediates() {
		a.useScratch()
		e.scratch = [len(e.scratch)]uint64{}
	}
	outcome := a.run(v.Read, true, v.Ordered)
	if outcome == container.NeedsBuffer {
		buffer := allocate(v.Class)
		a = e.access(v)
		a.use(buffer.Ref())
		outcome = a.run(v.Read, true, v.Ordered)
		e.Heap.DirtyRange(e.Address(buffer), int(v.Class.InstanceEnd()))
	}
	switch {
	case outcome == container.IsNull:
		return Null
	case a.object != ref.Null:
		return e.NewHandle(a.object)
	}
	if immediate, ok := v.Class.ImmediateOf(a.Buffer); ok {
		return e.NewHandle(immediate)
	}
	buffer := allocate(v.Class) // the value has no references, so it is safe where it is
	mem.Move(e.Address(buffer).Plus(heap.HeaderSize), a.Buffer.Plus(heap.HeaderSize), int(v.Class.InstanceEnd()-heap.HeaderSize))
	return buffer
}

// Admit throws if a container refuses a reference.
func (e *Env) Admit(c *class.Container, value Handle) {
	if c.Argument != nil {
		e.admitArgument(c, value)
	}
	switch {
	case value.IsNull() && c.Has(container.NullRestricted):
		e.Throw(NullPointerException, "Cannot store null in a null-restricted field or array")
	case c.Has(container.IdentityOnly) && e.ValueClassOf(value.Ref()) != nil:
		e.Throwf(class.IdentityException, "%s is not an identity class", e.ClassOf(value))
	case value.IsNull() || !c.IsFlat():
	case e.ClassOf(value) != c.Class: // only through Unsafe
		e.Throwf("java/lang/ClassCastException", "a flat container of %s cannot hold a %s", c.Class, e.ClassOf(value))
	case c.Has(container.Indexed) && !c.Admits(e.Address(value)):
		e.Throwf(class.OutOfMemoryError, "flat containers already hold %d different enum instances; -XX:-UseEnumIndexes lifts the limit", container.MaxIndexed)
	case c.Value.Excludes != nil && e.leaf(c.Class, value.Ref(), &c.Value.Leaves[0]) == *c.Value.Excludes:
		e.Throwf(IllegalArgument, "%d is excluded from this container of %s", int64(*c.Value.Excludes), c.Class)
	}
}

func (a *access) programFor(value ref.Ref) []container.Op {
	if a.use(value); value == ref.Null {
		return a.WriteNull
	}
	return a.Write
}

// Write stores a value in a flat variable.
func (e *Env) Write(v Variable, value Handle) {
	e.Admit(v.Container, value)
	a := e.access(v)
	if a.run(a.programFor(value.Ref()), false, v.Ordered) == container.NeedsBuffer {
		e.Write(v, e.Materialize(value))
	}
	if v.Ordered {
		mem.Fence()
	}
}

// CompareAndExchange atomically stores a value in a flat variable if that holds one that is the
// Same as expected, and returns what it held.
func (e *Env) CompareAndExchange(v Variable, expected, value Handle) (witness Handle, swapped bool) {
	e.Admit(v.Container, value)
	if v.Channel() == container.Partial {
		value = e.Materialize(value)
	}
	buffer := e.Allocate(v.Class)
	a := e.access(v)
	var found ref.Ref
	a.exclusively(func() {
		for outcome := container.Retry; outcome == container.Retry; {
			a.Watch(v.Container.Container)
			a.use(buffer.Ref())
			if outcome = a.attempt(v.Read, true); outcome == container.IsNull {
				found = ref.Null
			} else {
				found = a.object
			}
			if swapped = outcome != container.Retry && e.sameIn(v.Container, found, expected.Ref()); swapped {
				outcome = a.attempt(a.programFor(value.Ref()), false)
			}
			if outcome == container.Retry {
				runtime.Gosched()
			}
		}
	})
	e.Heap.DirtyRange(e.Address(buffer), int(v.Class.InstanceEnd()))
	return e.witness(v.Container, found, expected, swapped), swapped
}

var spareColumns = sync.Pool{New: func() any { return new(container.Columns) }}

// CopyFlat copies n values between two variables of one container, as if through a temporary array.
// It allocates nothing.
func (e *Env) CopyFlat(to, from Variable, n uint32) {
	source, target := e.access(from), e.access(to)
	backwards := source.Holder == target.Holder && from.Index < to.Index
	if from.Copier == nil {
		copyEach(&target, &source, n, backwards)
		return
	}
	columns := spareColumns.Get().(*container.Columns)
	defer spareColumns.Put(columns)
	for done, run := uint32(0), uint32(0); done < n; done += run {
		first := done
		if backwards {
			run = from.Copier.Length(to.Index+n-done, from.Index+n-done, n-done, true)
			first = n - done - run
		} else {
			run = from.Copier.Length(to.Index+done, from.Index+done, n-done, false)
		}
		source.Index, target.Index = from.Index+first, to.Index+first
		at := container.Element{Array: target.Holder, Index: target.Index}
		if !from.Copier.Copy(at, container.Element{Array: source.Holder, Index: source.Index}, run, columns) {
			copyEach(&target, &source, run, backwards)
		} else if span := from.Copier.Span(at, run); span.End != 0 {
			e.Heap.DirtyRange(span.Start, int(span.Size()))
		}
	}
}

// copyEach copies n values through the programs of their container.
func copyEach(target, source *access, n uint32, backwards bool) {
	to, from := target.Index, source.Index
	for i := range n {
		if backwards {
			i = n - 1 - i
		}
		source.Index, target.Index = from+i, to+i
		source.useScratch()
		program := source.Write
		if source.persist(source.Read, true) == container.IsNull {
			program = source.WriteNull
		}
		target.Buffer, target.object = source.Buffer, source.object
		target.persist(program, false)
	}
}

// recopyContainers mends a copy of an instance's bytes, which may have torn a value or taken a held lock along.
func (e *Env) recopyContainers(twin, original Handle, c *class.Class) {
	for _, f := range c.Containers {
		if f.Container.Consistency() == container.Sequenced {
			*mem.At[uint32](e.Address(twin) + f.Container.Lock.At(0)) = 0
		}
		if f.IsFlat() {
			e.CopyFlat(Variable{Holder: twin, Container: f.Container}, Variable{Holder: original, Container: f.Container}, 1)
		}
	}
}
