package gc

import (
	"testing"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// A few dead cells and a dead page do not make the rest move, and what they pointed to is not followed.
func TestTheDenseStartOfTheCellsStays(t *testing.T) {
	for _, name := range []string{"narrow", "non-zero based", "wide"} {
		mode := modes[name]
		mode.Headerless = true
		vm := newVM(t, mode, 64*mem.MiB, Config{Verify: true, Workers: 2})
		vm.team.solo = 0
		link, other := vm.class(heap.Instance, vm.refField(), vm.refField()), vm.class(heap.Instance, vm.refField(), vm.refField())
		const count, spacing = 100_000, 1000
		lone := vm.push(other, 0)
		vm.full()
		all := vm.push(vm.objects, count)
		for i := range count {
			cell := vm.tryNew(link, 0)
			vm.set(vm.objects, vm.stack[all], i, cell)
		}
		vm.full()
		cell := func(i int) ref.Ref { return vm.get(vm.objects, vm.stack[all], i) }
		if vm.h.HasHeader(cell(0)) || vm.h.HasHeader(vm.stack[lone]) {
			t.Fatalf("%s: the objects have kept their headers", name)
		}
		before, hash := cell(count/2+1), vm.IdentityHash(vm.h.Decode(cell(1)))
		for i := 0; i < count; i += spacing {
			target := vm.tryNew(vm.bytes, 8)
			vm.set(link, cell(i), 0, target)
			vm.set(link, cell(i+1), 0, cell(count-1-i))
			vm.set(vm.objects, vm.stack[all], i, ref.Null)
		}
		vm.stack[lone] = ref.Null
		vm.full()
		if cell(count/2+1) != before || vm.IdentityHash(vm.h.Decode(cell(1))) != hash {
			t.Errorf("%s: a cell has moved, or has lost its hash", name)
		}
		for i := 0; i < count; i += spacing { // this dirties the cards of the dead cells
			target := vm.tryNew(vm.bytes, 8)
			vm.set(link, cell(i+1), 1, target)
		}
		vm.young()
		if want := mem.Addr(count / spacing * 16); vm.youngBytes != want && vm.policy.promoted != want {
			t.Errorf("%s: %d bytes have survived, want %d", name, vm.youngBytes+vm.policy.promoted, want)
		}
		for i := range count / 2 { // and now they must move
			if i%spacing != 1 {
				vm.set(vm.objects, vm.stack[all], i, ref.Null)
			}
		}
		vm.full()
		for i := 0; i < count/2; i += spacing {
			if vm.get(link, cell(i+1), 0) != cell(count-1-i) {
				t.Fatalf("%s: cell %d has lost its link", name, i+1)
			}
		}
		if vm.cells.used*heap.PageSize > count*int(link.CellSize)*6/10 {
			t.Errorf("%s: %d pages are in use", name, vm.cells.used)
		}
	}
}

func TestACohortThatOnlyLosesItsHeadersCountsAsLivingOn(t *testing.T) {
	mode := modes["narrow"]
	mode.Headerless = true
	vm := newVM(t, mode, 64*mem.MiB, Config{Verify: true})
	link := vm.class(heap.Instance, vm.refField(), vm.refField())
	const count = 100_000
	all := vm.push(vm.objects, count)
	for i := range count {
		cell := vm.tryNew(link, 0)
		vm.set(vm.objects, vm.stack[all], i, cell)
	}
	vm.young()
	vm.policy.tenureAge = 1
	vm.young()
	if vm.policy.promoted >= count*mem.Addr(link.Size)*3/4 || !vm.policy.building {
		t.Errorf("%d bytes were promoted; counted as living on: %v", vm.policy.promoted, vm.policy.building)
	}
}
