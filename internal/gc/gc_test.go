package gc

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

func TestNearlyAllOfTheHeapIsUsable(t *testing.T) {
	const limit = 16 * mem.MiB
	for _, length := range []int{100, 5000, largeSize/2 + 1, largeSize - 16, largeSize, RegionSize + 1, limit - 3*RegionSize} {
		t.Run(fmt.Sprint(length), func(t *testing.T) {
			vm := newVM(t, modes["narrow"], limit, Config{})
			vm.stack = make([]ref.Ref, 1)
			for range 2 {
				for vm.cons(0) {
					r := vm.tryNew(vm.bytes, length)
					if r == ref.Null {
						break
					}
					vm.set(vm.pair, vm.stack[0], 0, r)
				}
				if vm.Used() < limit*96/100 {
					t.Errorf("out of memory with %d of %d bytes used", vm.Used(), limit)
				}
				if !vm.cons(0) {
					t.Error("no room is left to handle the error")
				}
				vm.stack[0] = ref.Null
			}
		})
	}
}

func TestImpossibleRequestsFail(t *testing.T) {
	vm := newVM(t, modes["wide"], 4*mem.MiB, Config{Verify: true})
	for _, size := range []uint64{4 * mem.MiB, 16 * mem.GiB, 1 << 63} {
		if vm.Allocate(&vm.buffer, size) != 0 || vm.collect(Request{Size: size}).Object != 0 {
			t.Errorf("%d bytes were allocated", size)
		}
	}
	vm.push(vm.bytes, 3*mem.MiB)
}

// Hashed objects of the least size double when they move, the worst case for a young collection.
func TestAFullHeapOfHashedObjects(t *testing.T) {
	vm := newVM(t, modes["narrow"], 4*mem.MiB, Config{})
	var hashes []int32
	for r := vm.tryNew(vm.bytes, 0); r != ref.Null; r = vm.tryNew(vm.bytes, 0) {
		vm.stack, hashes = append(vm.stack, r), append(hashes, vm.IdentityHash(vm.h.Decode(r)))
	}
	for i, want := range hashes {
		if got := vm.IdentityHash(vm.at(i)); got != want {
			t.Fatalf("object %d has the hash %d, want %d", i, got, want)
		}
	}
	if len(hashes) < 4*mem.MiB/17 {
		t.Errorf("only %d objects fit", len(hashes))
	}
}

func TestAHashTakesSpaceOnlyAfterAMove(t *testing.T) {
	vm := newVM(t, modes["narrow"], 4*mem.MiB, Config{Verify: true})
	for _, i := range []int{vm.push(vm.pair, 0), vm.push(vm.class(heap.Instance), 0), vm.push(vm.bytes, 4)} {
		vm.IdentityHash(vm.at(i))
	}
	vm.Retire(&vm.buffer)
	if vm.Used() != 16+8+16 {
		t.Errorf("%d bytes are used before the move, want 40", vm.Used())
	}
	if vm.young(); vm.Used() != 24+8+16 {
		t.Errorf("%d bytes are used after the move, want 48", vm.Used())
	}
}

func TestHashesSpreadThoughAddressesRepeat(t *testing.T) {
	vm := newVM(t, modes["aligned 256"], 4*mem.MiB, Config{})
	const rounds, each = 64, 256
	distinct, buckets := map[int32]bool{}, [256]int{}
	for range rounds {
		for range each {
			hash := vm.IdentityHash(vm.h.Decode(vm.tryNew(vm.pair, 0)))
			distinct[hash] = true
			buckets[hash&0xff]++
		}
		vm.young()
	}
	if len(distinct) < rounds*each-2 {
		t.Errorf("%d of %d hashes are distinct", len(distinct), rounds*each)
	}
	for i, n := range buckets {
		if n < rounds/2 || n > rounds*3/2 {
			t.Errorf("bucket %d has %d hashes, want about %d", i, n, rounds)
		}
	}
}

func TestGeneratedCodeCanComputeAHash(t *testing.T) {
	vm := newVM(t, modes["non-zero based"], 4*mem.MiB, Config{})
	object := vm.at(vm.push(vm.pair, 0))
	want := vm.IdentityHash(object)
	seed := *mem.At[uint64](vm.HashSeeds() + object>>RegionShift*8)
	if got := max(1, (uint64(object)+seed)*HashMultiplier>>HashShift); got != uint64(want) {
		t.Errorf("the formula gives %d, want %d", got, want)
	}
	if vm.young(); *mem.At[int32](vm.at(0).Plus(vm.pair.HashOffset)) != want {
		t.Error("the stored hash is not at HashOffset")
	}
}

func TestThreadsGetDisjointZeroedMemory(t *testing.T) {
	vm := newVM(t, modes["narrow"], 64*mem.MiB, Config{})
	for range 3 {
		var threads sync.WaitGroup
		for id := range 8 {
			threads.Go(func() {
				var b Buffer
				defer vm.Retire(&b)
				for size := uint64(8); ; size = (size*7 + uint64(id)*8) % 99_000 &^ 7 {
					object := vm.Allocate(&b, size+8)
					if object == 0 {
						return
					}
					words := mem.Slice[uint64](object, int(size/8+1))
					for i, w := range words {
						if words[i] = poison; w != 0 {
							t.Errorf("new memory at %#x holds %#x", object, w)
							return
						}
					}
				}
			})
		}
		threads.Wait()
		vm.young()
	}
}

func TestIdleThreadsHoldLittle(t *testing.T) {
	vm := newVM(t, modes["narrow"], 64*mem.MiB, Config{})
	buffers := make([]Buffer, 3000)
	for i := range buffers {
		if vm.Allocate(&buffers[i], 16) == 0 {
			t.Fatalf("thread %d needs a collection", i)
		}
	}
	for i := range buffers {
		vm.Retire(&buffers[i])
	}
	if vm.Used() != 16*uint64(len(buffers)) {
		t.Errorf("%d bytes are used", vm.Used())
	}
}

func TestTheHeapGrowsAndShrinks(t *testing.T) {
	var log []string
	vm := newVM(t, modes["zero based"], 2*mem.GiB, Config{Log: func(line string) { log = append(log, line) }})
	if vm.Committed() > 4*mem.MiB {
		t.Errorf("an empty heap commits %d bytes", vm.Committed())
	}
	vm.stack = make([]ref.Ref, 1)
	for range 40 {
		vm.cons(0)
		array := vm.tryNew(vm.bytes, 4*mem.MiB)
		vm.set(vm.pair, vm.stack[0], 0, array)
	}
	if vm.Committed() < 160*mem.MiB {
		t.Errorf("%d bytes are committed for 160 MiB", vm.Committed())
	}
	vm.stack[0] = ref.Null
	vm.collect(Request{Full: true, Cause: "System.gc()"})
	if resident := mem.Addr(vm.high) * RegionSize; vm.Used() != 0 || resident > vm.policy.eden+heap.Granule {
		t.Errorf("%d bytes are used and %d resident", vm.Used(), resident)
	}
	stats := vm.Stats()
	if n := vm.Collections(); n != stats.YoungCount+stats.FullCount || n != uint64(len(log)) || stats.LongestPause == 0 {
		t.Errorf("%d collections, %d lines, %+v", n, len(log), stats)
	}
	if last := log[len(log)-1]; !regexp.MustCompile(`^GC\(\d+\) Pause Full \(System\.gc\(\)\) 160M->0M\(\d+M\) \d+\.\d{3}ms$`).MatchString(last) {
		t.Errorf("the log says %q", last)
	}
}

func TestALargeArrayTakesThePlaceOfScatteredFreeMemory(t *testing.T) {
	vm := newVM(t, modes["zero based"], 2*mem.GiB, Config{})
	vm.eden.budget = 80 * mem.MiB
	vm.tryNew(vm.bytes, 30*mem.MiB)
	vm.push(vm.bytes, mem.MiB)
	vm.young()
	vm.eden.budget = 40*mem.MiB + RegionSize
	vm.push(vm.bytes, 40*mem.MiB)
	resident := mem.Addr(0)
	for _, r := range vm.region[:vm.high] {
		if r.resident {
			resident += RegionSize
		}
	}
	if most := vm.occupied() + 2*heap.Granule; resident > most {
		t.Errorf("%d bytes are resident, want at most %d", resident, most)
	}
}

func TestThrashingEndsInOutOfMemory(t *testing.T) {
	vm := newVM(t, modes["narrow"], 16*mem.MiB, Config{})
	vm.push(vm.bytes, 16*mem.MiB-3*RegionSize)
	vm.full()
	vm.policy.tightCount, vm.policy.tightSince, vm.policy.tightTime = thrashingCount, vm.policy.lastEnd, 1<<50
	if vm.collect(Request{Full: true, Size: 16}).Object != 0 {
		t.Error("a thrashing heap went on")
	}
	vm.push(vm.pair, 0)
}

func TestDeadSpaceInTheDenseStart(t *testing.T) {
	inEveryMode(t, func(t *testing.T, mode heap.Config) {
		vm := newVM(t, mode, 16*mem.MiB, Config{Verify: true})
		const count, length = 3000, 100
		for range count {
			vm.push(vm.objects, length)
		}
		vm.full()
		last, live := vm.stack[count/2], vm.Used()
		for i := 0; i < count; i += 100 {
			vm.set(vm.objects, vm.stack[i], 0, vm.stack[count-1])
			vm.stack[i+1] = ref.Null
		}
		if vm.full(); vm.stack[count/2] != last || vm.Used() != live/100*99 {
			t.Fatalf("%d of %d bytes are live, and the middle object went from %#x to %#x", vm.Used(), live, last, vm.stack[count/2])
		}
		child := vm.push(vm.pair, 0)
		for i := 2; i < count; i += 100 {
			vm.set(vm.objects, vm.stack[i], 0, vm.stack[child])
		}
		vm.young()
		for i := 2; i < count; i += 100 {
			if vm.get(vm.objects, vm.stack[i], 0) != vm.stack[child] {
				t.Fatalf("object %d, just after a filler, was not updated", i)
			}
		}
	})
}

func TestWorkersShareALargeGraph(t *testing.T) {
	for _, name := range []string{"narrow", "wide"} {
		vm := newVM(t, modes[name], 256*mem.MiB, Config{Workers: 4, Initial: 64 * mem.MiB})
		const count = 100_000
		// Each pair is in both arrays, in opposite orders, so workers race for it.
		forwards, backwards := vm.push(vm.objects, count), vm.push(vm.objects, count)
		for i := range count {
			vm.tryNew(vm.pair, 0)
			r := vm.tryNew(vm.pair, 0)
			*mem.At[int32](vm.slot(vm.pair, r, 2)) = vm.IdentityHash(vm.h.Decode(r))
			vm.set(vm.objects, vm.stack[forwards], i, r)
			vm.set(vm.objects, vm.stack[backwards], count-1-i, r)
		}
		for _, collect := range []func() Result{vm.young, vm.young, vm.young, vm.full} {
			collect()
			vm.verify("in a test", true)
			for i := range count {
				r := vm.get(vm.objects, vm.stack[forwards], i)
				if r != vm.get(vm.objects, vm.stack[backwards], count-1-i) || *mem.At[int32](vm.slot(vm.pair, r, 2)) != vm.IdentityHash(vm.h.Decode(r)) {
					t.Fatalf("%s: pair %d was damaged", name, i)
				}
			}
		}
		if len(vm.team.workers) < 2 {
			t.Errorf("%s: no helper took part", name)
		}
	}
}

func TestVerifyNamesTheDamage(t *testing.T) {
	damages := map[string]func(vm *fakeVM){
		"skipped the barrier": func(vm *fakeVM) {
			vm.full()
			child := vm.push(vm.pair, 0)
			vm.h.Store(vm.slot(vm.pair, vm.stack[0], 0), vm.stack[child])
		},
		"a stale reference": func(vm *fakeVM) {
			stale := vm.stack[0]
			vm.young()
			if *mem.At[uint64](vm.h.Decode(stale)) == poison {
				vm.stack[0] = stale
			}
		},
		"names no class":   func(vm *fakeVM) { *mem.At[heap.Header](vm.at(0)) = 0 },
		"outside the heap": func(vm *fakeVM) { vm.set(vm.pair, vm.stack[0], 1, 1<<13) },
		"zero-extended":    func(vm *fakeVM) { vm.stack[0] |= 1 << 40 },
	}
	for want, damage := range damages {
		t.Run(want, func(t *testing.T) {
			vm := newVM(t, modes["narrow"], 16*mem.MiB, Config{Verify: true, Stress: true})
			vm.push(vm.pair, 0)
			damage(vm)
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, want) {
					t.Errorf("got %q", message)
				}
			}()
			vm.young()
		})
	}
}
