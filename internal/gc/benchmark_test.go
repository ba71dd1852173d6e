package gc

import (
	"math/rand/v2"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// tree pushes a complete binary tree.
func (vm *fakeVM) tree(depth int) {
	if depth == 0 {
		vm.push(vm.pair, 0)
		return
	}
	vm.tree(depth - 1)
	vm.tree(depth - 1)
	parent := vm.stack[vm.push(vm.pair, 0)]
	left := len(vm.stack) - 3
	vm.set(vm.pair, parent, 0, vm.stack[left])
	vm.set(vm.pair, parent, 1, vm.stack[left+1])
	vm.stack = append(vm.stack[:left], parent)
}

func processorTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now) // fails only for an unknown clock
	return time.Duration(now.Nano())
}

const graphObjects = 1 << 21

var graphs = map[string]func(*fakeVM){
	"tree": func(vm *fakeVM) { vm.tree(20) },
	"list": func(vm *fakeVM) {
		vm.stack = append(vm.stack, ref.Null)
		for range graphObjects / 2 {
			vm.cons(0)
			value := vm.tryNew(vm.bytes, 12)
			vm.set(vm.pair, vm.stack[0], 0, value)
		}
	},
	"table": func(vm *fakeVM) {
		vm.push(vm.objects, graphObjects/2)
		random := rand.New(rand.NewPCG(1, 2))
		for range graphObjects / 2 {
			value := vm.push(vm.bytes, random.IntN(30))
			entry, bucket := vm.tryNew(vm.pair, 0), random.IntN(graphObjects/2)
			vm.set(vm.pair, entry, 0, vm.stack[value])
			vm.set(vm.pair, entry, 1, vm.get(vm.objects, vm.stack[0], bucket))
			vm.set(vm.objects, vm.stack[0], bucket, entry)
			vm.stack = vm.stack[:1]
		}
	},
}

// BenchmarkPause times one collection of a live graph, with garbage before it so that all of it moves.
func BenchmarkPause(b *testing.B) {
	for kind, collect := range map[string]func(*fakeVM) Result{"young": (*fakeVM).young, "full": (*fakeVM).full} {
		for name, build := range graphs {
			b.Run(kind+"/"+name, func(b *testing.B) {
				vm := newVM(b, modes["zero based"], mem.GiB, Config{Initial: 512 * mem.MiB})
				best, bestCPU := time.Hour, time.Hour
				for b.Loop() {
					vm.stack = nil
					vm.collect(Request{Full: true, Size: 4 * mem.MiB})
					build(vm)
					start, startCPU := time.Now(), processorTime()
					collect(vm)
					best, bestCPU = min(best, time.Since(start)), min(bestCPU, processorTime()-startCPU)
				}
				b.ReportMetric(float64(best)/graphObjects, "ns/object")
				b.ReportMetric(float64(bestCPU)/graphObjects, "cpu-ns/object")
			})
		}
	}
}

// BenchmarkChurn keeps replacing parts of a live heap of 32 MiB, to show what sizing does.
func BenchmarkChurn(b *testing.B) {
	vm := newVM(b, modes["zero based"], mem.GiB, Config{})
	const trees, depth = 1 << 10, 10
	vm.push(vm.objects, trees)
	random, peak := rand.New(rand.NewPCG(1, 2)), 0
	for i := 0; b.Loop(); i++ {
		for range 20 {
			vm.tree(depth)
			vm.stack = vm.stack[:1]
		}
		vm.tree(depth)
		vm.set(vm.objects, vm.stack[0], random.IntN(trees), vm.stack[1])
		vm.stack, peak = vm.stack[:1], max(peak, vm.high)
	}
	stats := vm.Stats()
	b.ReportMetric(100*float64(stats.YoungTime)/float64(b.Elapsed()), "young-%")
	b.ReportMetric(100*float64(stats.FullTime)/float64(b.Elapsed()), "full-%")
	b.ReportMetric(float64(peak)/regionsPerMiB, "peak-MiB")
}
