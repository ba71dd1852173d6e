package gc

import (
	"slices"
	"testing"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// refer makes a reference to stack[referent].
func (vm *fakeVM) refer(kind heap.ShapeKind, referent int) int {
	i := vm.push(vm.references[kind], 0)
	vm.set(vm.references[kind], vm.stack[i], referentField, vm.stack[referent])
	return i
}

func (vm *fakeVM) field(reference ref.Ref, n int) ref.Ref {
	return vm.get(vm.references[heap.WeakReference], reference, n)
}

func (vm *fakeVM) referent(i int) ref.Ref { return vm.field(vm.stack[i], referentField) }

// expectPending empties the pending list, which must hold just the given references.
func (vm *fakeVM) expectPending(result Result, references ...int) {
	vm.t.Helper()
	var got, want []ref.Ref
	for head := mem.At[ref.Ref](vm.PendingList()); *head != ref.Null; {
		r := *head
		got, *head = append(got, r), vm.field(r, discoveredField)
		vm.set(vm.references[heap.WeakReference], r, discoveredField, ref.Null)
	}
	for _, i := range references {
		want = append(want, vm.stack[i])
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) || result.PendingReferences != (len(want) > 0) {
		vm.t.Fatalf("pending: %x (reported: %v), want %x", got, result.PendingReferences, want)
	}
}

func inBothCollections(t *testing.T, test func(t *testing.T, vm *fakeVM, collect func() Result)) {
	inEveryMode(t, func(t *testing.T, mode heap.Config) {
		vm := newVM(t, mode, 16*mem.MiB, Config{Verify: true})
		t.Run("young", func(t *testing.T) { vm.t = t; test(t, vm, vm.young) })
		vm.stack = nil
		t.Run("full", func(t *testing.T) { vm.t = t; test(t, vm, vm.full) })
	})
}

func TestOnlyReferencesToTheDeadAreCleared(t *testing.T) {
	inBothCollections(t, func(t *testing.T, vm *fakeVM, collect func() Result) {
		dead, large, soft := vm.push(vm.pair, 0), vm.push(vm.bytes, largeSize), vm.push(vm.pair, 0)
		alive, aliveLarge := vm.push(vm.pair, 0), vm.push(vm.bytes, largeSize)
		cleared := []int{vm.refer(heap.WeakReference, dead), vm.refer(heap.PhantomReference, dead), vm.refer(heap.WeakReference, large)}
		toAlive, toLarge := vm.refer(heap.PhantomReference, alive), vm.refer(heap.WeakReference, aliveLarge)
		softly, weakToSoft := vm.refer(heap.SoftReference, soft), vm.refer(heap.WeakReference, soft)
		vm.stack[vm.refer(heap.WeakReference, dead)] = ref.Null // an unreachable reference is not reported
		clear(vm.stack[dead : soft+1])
		vm.expectPending(collect(), cleared...)
		for _, i := range cleared {
			if vm.referent(i) != ref.Null {
				t.Errorf("reference %d was not cleared", i)
			}
		}
		if vm.referent(toAlive) != vm.stack[alive] || vm.referent(toLarge) != vm.stack[aliveLarge] {
			t.Error("a reference to a live object lost it")
		}
		if vm.referent(softly) == ref.Null || vm.referent(weakToSoft) != vm.referent(softly) {
			t.Error("a softly reachable object was lost")
		}
		vm.expectPending(collect())
	})
}

func TestImmediateReferentsStay(t *testing.T) {
	inBothCollections(t, func(t *testing.T, vm *fakeVM, collect func() Result) {
		r, _ := vm.h.Immediate(ref.Integer, 7)
		vm.stack = append(vm.stack, r)
		i := vm.refer(heap.WeakReference, 0)
		vm.stack[0] = ref.Null
		if vm.expectPending(collect()); vm.referent(i) != r {
			t.Errorf("the referent is %#x, want %#x", vm.referent(i), r)
		}
	})
}

func TestFinalizationComesBetweenWeakAndPhantom(t *testing.T) {
	inBothCollections(t, func(t *testing.T, vm *fakeVM, collect func() Result) {
		object, child := vm.push(vm.pair, 0), vm.push(vm.pair, 0)
		vm.set(vm.pair, vm.stack[object], 0, vm.stack[child])
		finals := []int{vm.refer(heap.FinalReference, object), vm.refer(heap.FinalReference, child)}
		weakly, phantomly := vm.refer(heap.WeakReference, child), vm.refer(heap.PhantomReference, child)
		clear(vm.stack[object : child+1])
		vm.expectPending(collect(), finals[0], finals[1], weakly)
		vm.expectPending(collect())
		if r := vm.referent(finals[1]); r == ref.Null || vm.get(vm.pair, vm.referent(finals[0]), 0) != r || vm.referent(phantomly) != r {
			t.Error("an object awaiting finalization was lost")
		}
		for _, i := range finals {
			if vm.field(vm.stack[i], nextField) != vm.stack[i] {
				t.Error("a final reference is still active")
			}
			vm.stack[i] = ref.Null
		}
		vm.expectPending(collect(), phantomly)
	})
}

func TestSoftReferencesGoBeforeMemoryRunsOut(t *testing.T) {
	vm := newVM(t, modes["narrow"], 16*mem.MiB, Config{Verify: true})
	cache := vm.push(vm.bytes, 10*mem.MiB)
	soft := vm.refer(heap.SoftReference, cache)
	vm.stack[cache] = ref.Null
	vm.expectPending(vm.collect(Request{Full: true, Size: 4 * mem.MiB}))
	result := vm.collect(Request{Size: 10 * mem.MiB})
	if vm.expectPending(result, soft); result.Object == 0 || vm.referent(soft) != ref.Null {
		t.Errorf("allocated %#x, and the referent is %#x", result.Object, vm.referent(soft))
	}
}

func TestWeakRoots(t *testing.T) {
	vm := newVM(t, modes["zero based"], 16*mem.MiB, Config{Verify: true})
	lost, kept := vm.NewWeakRoot(), vm.NewWeakRoot()
	vm.push(vm.pair, 0)
	vm.push(vm.pair, 0)
	*mem.At[ref.Ref](lost), *mem.At[ref.Ref](kept), vm.stack[0] = vm.stack[0], vm.stack[1], ref.Null
	if vm.young(); *mem.At[ref.Ref](lost) == ref.Null {
		t.Error("a young collection cleared a weak root")
	}
	if vm.full(); *mem.At[ref.Ref](lost) != ref.Null || *mem.At[ref.Ref](kept) != vm.stack[1] {
		t.Errorf("the weak roots hold %#x and %#x", *mem.At[ref.Ref](lost), *mem.At[ref.Ref](kept))
	}
	vm.FreeRoot(kept)
	if strong, again := vm.NewRoots(0, 1), vm.NewWeakRoot(); strong == kept || again != kept || *mem.At[ref.Ref](again) != ref.Null {
		t.Error("a freed weak slot must come back null, and weak")
	}
}

func TestGroupsLiveWhileSomethingNeedsThem(t *testing.T) {
	vm := newVM(t, modes["narrow"], 16*mem.MiB, Config{Verify: true})
	member, mirror := vm.class(heap.Instance), vm.class(heap.Instance, layout.Field{Size: 4})
	mirror.GroupField = mirror.offsets[0]
	var groups []heap.Group
	var slots []mem.Addr
	for i := range 7 {
		g := vm.NewGroup()
		groups, slots = append(groups, g), append(slots, vm.NewRoots(g, 3))
		vm.push(mirror, 0) // the group's own slots do not keep it alive
		*mem.At[heap.Group](vm.slot(mirror, vm.stack[i], 0)) = g
		*mem.At[ref.Ref](slots[i] + rootSize) = vm.stack[i]
		vm.Unpin(g)
	}
	unused, byObject, byField, running, pinned, needed, held := groups[0], groups[1], groups[2], groups[3], groups[4], groups[5], groups[6]
	member.Group = byObject
	*mem.At[ref.Ref](slots[5]) = vm.stack[6]
	vm.stack, vm.active = vm.stack[2:3], []heap.Group{running}
	vm.push(member, 0)
	vm.Pin(pinned)
	vm.Depend(pinned, needed)
	expect := func(result Result, dead ...heap.Group) {
		t.Helper()
		if !slices.Equal(result.DeadGroups, dead) {
			t.Fatalf("groups %v died, want %v", result.DeadGroups, dead)
		}
	}
	expect(vm.young())
	expect(vm.full(), unused)
	if want := 6*uint64(mirror.Size) + uint64(member.Size); vm.Used() != want {
		t.Errorf("%d bytes are live, want %d", vm.Used(), want)
	}
	if again := vm.NewRoots(0, 3); again != slots[0] || *mem.At[ref.Ref](again + rootSize) != ref.Null {
		t.Error("a dead group's slots must come back null")
	}
	vm.Unpin(pinned)
	expect(vm.full(), pinned, needed, held)
	vm.stack, vm.active = nil, nil
	expect(vm.full(), byObject, byField, running)
}

func TestRootSpaceRunsOut(t *testing.T) {
	vm := newVM(t, modes["narrow"], 2*mem.MiB, Config{})
	const slots = mem.MiB/rootSize - 1 // the pending list has one
	if vm.NewRoots(0, slots+1) != 0 || vm.NewRoots(0, slots) == 0 || vm.NewRoots(0, 1) != 0 || vm.NewWeakRoot() != 0 {
		t.Error("the root space must hand out every slot and no more")
	}
}
