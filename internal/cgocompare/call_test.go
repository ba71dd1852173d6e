//go:build cgocompare

package cgocompare

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/tare-vm/tare"
)

// BenchmarkCall reports each way of calling Math.addExact(int, int) as a multiple of an empty cgo call.
// The two take turns in short bursts and the fastest burst of each counts, so that other work on the
// machine does not.
func BenchmarkCall(b *testing.B) {
	vm, err := tare.New(tare.Config{})
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = vm.Close() }()
	background := context.Background()
	cancellable, cancel := context.WithCancel(background)
	defer cancel()
	class := vm.Class("java.lang.Math")
	add, err := tare.Prepare[int](background, class, "addExact(int, int)")
	if err != nil {
		b.Fatal(err)
	}
	const burst = 5000
	for _, way := range []struct {
		name string
		call func(n int) (int, error)
	}{
		{"prepared", func(n int) (int, error) { return add.Call(background, n, 1) }},
		{"prepared-cancellable", func(n int) (int, error) { return add.Call(cancellable, n, 1) }},
		{"by-name", func(n int) (int, error) { return tare.Call[int](background, class, "addExact", n, 1) }},
		{"by-both-names", func(n int) (int, error) {
			return tare.Call[int](background, vm.Class("java.lang.Math"), "addExact", n, 1)
		}},
	} {
		b.Run(way.name, func(b *testing.B) {
			b.ReportAllocs()
			java, c := time.Duration(math.MaxInt64), time.Duration(math.MaxInt64)
			for done := 0; done < b.N; done += burst {
				start := time.Now()
				for n := 0; n < burst; {
					if n, err = way.call(n); err != nil {
						b.Fatal(err)
					}
				}
				middle := time.Now()
				for range burst {
					Empty()
				}
				java, c = min(java, middle.Sub(start)), min(c, time.Since(middle))
			}
			b.ReportMetric(float64(java)/burst, "ns/op")
			b.ReportMetric(float64(c)/burst, "cgo-ns/op")
			b.ReportMetric(float64(java)/float64(c), "x-cgo")
		})
	}
}
