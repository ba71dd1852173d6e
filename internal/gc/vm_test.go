package gc

import (
	"testing"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// failer is the part of testing.TB that rapid.T has too.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
	Cleanup(func())
}

// fakeVM is the least that a collector needs: classes, one thread, and its stack of references.
type fakeVM struct {
	*Collector
	t       failer
	h       *heap.Heap
	classes *mem.Arena
	buffer  Buffer
	stack   []ref.Ref
	active  []heap.Group
	dead    []heap.Group

	bytes, objects, pair *class
	references           map[heap.ShapeKind]*class
}

type class struct {
	*heap.Shape
	index   heap.ClassIndex
	offsets []mem.Offset // of the fields, in the order given
	fields  []layout.Field
}

// The fields of the reference classes.
const (
	referentField = iota
	discoveredField
	nextField
	extraField
)

var modes = map[string]heap.Config{
	"narrow":         {Compressed: true, Fixnums: true},
	"narrow plain":   {Compressed: true},
	"zero based":     {Compressed: true, Fixnums: true, MinBase: 5 * mem.GiB},
	"non-zero based": {Compressed: true, Fixnums: true, MinBase: 100 * mem.GiB},
	"aligned 16":     {Compressed: true, Fixnums: true, Alignment: 16, MinBase: 5 * mem.GiB},
	"aligned 64":     {Compressed: true, Alignment: 64, MinBase: 300 * mem.GiB},
	"aligned 256":    {Compressed: true, Fixnums: true, Alignment: 256},
	"wide":           {Fixnums: true},
	"wide plain 32":  {Alignment: 32},
}

func inEveryMode(t *testing.T, test func(*testing.T, heap.Config)) {
	for name, mode := range modes {
		t.Run(name, func(t *testing.T) { test(t, mode) })
	}
}

func newVM(t failer, mode heap.Config, limit uint64, config Config) *fakeVM {
	space, err := mem.Reserve(2*mem.MiB, mem.ReadWrite)
	if err != nil {
		t.Fatalf("%v", err)
	}
	classes, roots := space.Cut(mem.MiB)
	mode.Max, mode.Classes = limit, classes.Start
	h, err := heap.Reserve(mode)
	if err != nil {
		t.Fatalf("%v", err)
	}
	vm := &fakeVM{t: t, h: h, classes: mem.NewArena(classes), references: map[heap.ShapeKind]*class{}}
	vm.classes.Alloc(heap.ClassAlignment, heap.ClassAlignment) // index 0 names no class
	config.RootSpace = roots
	config.Roots = func(visit func(*ref.Ref)) {
		for i := range vm.stack {
			visit(&vm.stack[i])
		}
	}
	config.ActiveGroups = func(visit func(heap.Group)) {
		for _, g := range vm.active {
			visit(g)
		}
	}
	vm.Collector = New(h, config)
	t.Cleanup(func() {
		vm.Close()
		h.Release()
		space.Unmap()
	})
	r := vm.refField()
	vm.bytes, vm.objects, vm.pair = vm.arrayClass(1, false), vm.arrayClass(h.Size(), true), vm.class(heap.Instance, r, r, layout.Field{Size: 4})
	for kind := heap.SoftReference; kind <= heap.PhantomReference; kind++ {
		vm.references[kind] = vm.class(kind, r, r, r, r)
	}
	offsets := vm.references[heap.WeakReference].offsets
	vm.SetReferenceFields(offsets[referentField], offsets[discoveredField], offsets[nextField])
	return vm
}

func (vm *fakeVM) refField() layout.Field { return layout.Field{Size: vm.h.Size(), Ref: true} }

func (vm *fakeVM) record() *class {
	at := vm.classes.Alloc(heap.ClassAlignment, heap.ClassAlignment)
	return &class{Shape: mem.At[heap.Shape](at), index: heap.ClassIndex(at - vm.h.Classes)}
}

func (vm *fakeVM) class(kind heap.ShapeKind, fields ...layout.Field) *class {
	k := vm.record()
	l, offsets := layout.Extend(layout.Root(), fields)
	if !vm.h.InitInstanceShape(k.Shape, l, kind, vm.classes) {
		vm.t.Fatalf("the class space is full")
	}
	vm.h.AllowCells(k.Shape, l.End, 0)
	k.Census = 0 // plentiful from the first instance on
	k.offsets, k.fields = offsets, fields
	return k
}

func (vm *fakeVM) arrayClass(size mem.Offset, refs bool) *class {
	k := vm.record()
	vm.h.InitArrayShape(k.Shape, size, refs)
	return k
}

func (vm *fakeVM) collect(request Request) Result {
	vm.Retire(&vm.buffer)
	result := vm.Collect(request)
	vm.dead = append(vm.dead, result.DeadGroups...)
	return result
}

func (vm *fakeVM) young() Result { return vm.collect(Request{}) }
func (vm *fakeVM) full() Result  { return vm.collect(Request{Full: true}) }

// tryNew returns null if the heap is full.
func (vm *fakeVM) tryNew(k *class, length int) ref.Ref {
	size := uint64(k.Size)
	if size == 0 {
		size = vm.h.ArraySize(k.Shape, int32(length))
	}
	object := vm.buffer.Top
	if object+mem.Addr(size) <= vm.buffer.End {
		vm.buffer.Top += mem.Addr(size)
	} else if object = vm.Allocate(&vm.buffer, size); object == 0 {
		if object = vm.collect(Request{Size: size, Buffer: &vm.buffer}).Object; object == 0 {
			return ref.Null
		}
	}
	*mem.At[uint64](object) |= uint64(k.index) | uint64(length)<<32
	return vm.h.Encode(object)
}

// push makes an object, and returns its place on the stack.
func (vm *fakeVM) push(k *class, length int) int {
	r := vm.tryNew(k, length)
	if r == ref.Null {
		vm.t.Fatalf("out of memory with %d bytes used", vm.Used())
	}
	vm.stack = append(vm.stack, r)
	return len(vm.stack) - 1
}

func (vm *fakeVM) at(i int) mem.Addr { return vm.h.Decode(vm.stack[i]) }

// slot returns the address of a field, or of an element of an object array.
func (vm *fakeVM) slot(k *class, object ref.Ref, n int) mem.Addr {
	if k.Size == 0 {
		return vm.h.Decode(object).Plus(heap.ElementsOffset + mem.Offset(n)<<k.ElementShift)
	}
	return vm.h.Decode(object).Plus(k.offsets[n])
}

func (vm *fakeVM) get(k *class, object ref.Ref, n int) ref.Ref {
	return vm.h.Load(vm.slot(k, object, n))
}
func (vm *fakeVM) set(k *class, object ref.Ref, n int, r ref.Ref) {
	vm.h.StoreRef(vm.slot(k, object, n), r)
}

// cons puts a new pair in front of the list at stack[i], unless the heap is full.
func (vm *fakeVM) cons(i int) bool {
	r := vm.tryNew(vm.pair, 0)
	if r != ref.Null {
		vm.set(vm.pair, r, 1, vm.stack[i])
		vm.stack[i] = r
	}
	return r != ref.Null
}
