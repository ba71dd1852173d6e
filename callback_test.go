package tare_test

import (
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tare-vm/tare"
)

func TestCallbacks(t *testing.T) {
	inEachSetUp(t, func(t *testing.T, vm *tare.VM) {
		values, shape := vm.Class("Values"), vm.Class("Values$Shape")
		gives(t, "Runnable", values, "use", tare.Func(func() {}))
		gives(t, "Callable 4", values, "use", tare.Func(func() (int, error) { return 4, nil }))
		methods := tare.Methods{"area": func() int { return 2 }, "name": func() string { return "tile" }}
		gives(t, "tile 2.0", values, "describe", must(shape.Implement(ctx, methods)))
		methods["describe"], methods["toString"] = func() string { return "mine" }, func() string { return "text" }
		gives(t, "mine", values, "describe", must(shape.Implement(ctx, methods)))
		gives(t, "Object text", values, "of", must(shape.Implement(ctx, methods)))
		for want, bad := range map[string]any{
			"no function implements Values$Shape.name()": tare.Methods{"area": methods["area"]},
			`has no method "size"`:                       tare.Methods{"size": func() {}},
			"it must return a double":                    tare.Methods{"area": func() {}, "name": methods["name"]},
			"is not a function":                          tare.Methods{"area": nil, "name": 1},
			"not an interface with one abstract method":  func() {},
		} {
			_, err := shape.Implement(ctx, bad)
			is(t, err, want)
		}
		fails[any](t, "must be wrapped with tare.Func", values, "use", func() {})

		// Each level holds the monitor of the class, so it must stay on one Java thread.
		var factorial *tare.Callback
		factorial = tare.Func(func(n int) (int, error) {
			if n == 0 {
				return 1, nil
			}
			rest, err := tare.Call[int](ctx, values, "locked", factorial, n-1)
			return n * rest, err
		})
		gives(t, 3628800, values, "locked", factorial, 10)
		fails[int](t, tare.ErrRange, values, "locked", factorial, 13)
		gives(t, 6*(50*49/2+50), values, "inThreads", tare.Func(func(ctx context.Context, n int) (int, error) {
			return tare.Call[int](ctx, values, "add", n, 1)
		}), 6, 50)
	})
}

func TestCallbacksFromOptimizedCode(t *testing.T) {
	const calls = 40_000
	vm := start(t, tare.Config{Flags: []string{"-Xbatch"}, MaxHeap: 16 << 20})
	numbers := must(tare.Call[*tare.Object](ctx, vm.Class("java.util.stream.IntStream"), "range", 0, calls))
	texts := must(tare.Call[*tare.Object](ctx, numbers, "mapToObj", tare.Func(func(n int) string { return strings.Repeat("é", n%500) })))
	lengths := must(tare.Call[*tare.Object](ctx, texts, "mapToLong", tare.Func(func(s string) int { return len(s) })))
	gives(t, calls*499, lengths, "sum")
}

func TestCallbackErrors(t *testing.T) {
	vm := start(t, tare.Config{})
	values := vm.Class("Values")
	failing := func(f func() error) *tare.Callback { return tare.Func(func() (int, error) { return 0, f() }) }
	for want, f := range map[string]func() error{
		"tare.go.GoException: EOF":               func() error { return io.EOF },
		"tare.go.GoException: panic: boom":       func() error { panic("boom") },
		"java.io.IOException: made":              func() error { return &tare.Exception{Class: "java.io.IOException", Message: "made"} },
		"tare.go.GoException: no.Such: x":        func() error { return &tare.Exception{Class: "no.Such", Message: "x"} },
		"java.lang.IllegalStateException: inner": func() error { return tare.Do(ctx, values, "fail", "inner") },
	} {
		gives(t, want, values, "caught", failing(f))
	}
	fails[any](t, io.EOF, values, "use", failing(func() error { return io.EOF }))
	var missing *int
	err := tare.Do(ctx, values, "use", tare.Func(func() int { return *missing }))
	if _, ok := errors.AsType[runtime.Error](err); !ok || !strings.Contains(err.(*tare.Exception).StackTrace(), "callback_test.go") {
		t.Errorf("a nil dereference gives %v", err)
	}
	var endless *tare.Callback
	endless = tare.Func(func() error { return tare.Do(ctx, values, "use", endless) })
	fails[any](t, "StackOverflowError", values, "use", endless)

	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = tare.Do(ctx, values, "use", tare.Func(runtime.Goexit))
	}()
	<-done
	fails[any](t, "runtime.Goexit", values, "count")
}

// lazyError makes its message when it is asked.
type lazyError func() string

func (e lazyError) Error() string { return e() }

func TestCallbackErrorsWithCauses(t *testing.T) {
	inEachSetUp(t, func(t *testing.T, vm *tare.VM) {
		values := vm.Class("Values")
		causedBy := func(cause error) *tare.Callback {
			return tare.Func(func() (int, error) {
				return 0, &tare.Exception{Class: "java.io.IOException", Message: "made", Cause: cause}
			})
		}
		gives(t, "tare.go.GoException: panic: boom", values, "caught", causedBy(lazyError(func() string { panic("boom") })))
		for want, cause := range map[string]error{
			"tare.go.GoException: EOF":               io.EOF,
			"tare.go.GoException: int 3":             lazyError(func() string { return must(tare.Call[string](ctx, values, "of", 3)) }),
			"java.lang.IllegalStateException: inner": tare.Do(ctx, values, "fail", "inner"),
		} {
			err := tare.Do(ctx, values, "use", causedBy(cause))
			if got := errors.Unwrap(err); err.Error() != "java.io.IOException: made" || got == nil || got.Error() != want {
				t.Errorf("got %v caused by %v; want the cause %s", err, got, want)
			}
		}
	})
}

func TestCallbacksAreCollected(t *testing.T) {
	vm := start(t, tare.Config{})
	var collected atomic.Bool
	for round := 0; !collected.Load(); round++ {
		if round == 100 {
			t.Fatal("no function has been collected")
		}
		for range 100 {
			held := new([64]byte)
			runtime.AddCleanup(held, collected.Store, true)
			gives(t, "Runnable", vm.Class("Values"), "use", tare.Func(func() { held[0]++ }))
		}
		check(t, tare.Do(ctx, vm.Class("java.lang.System"), "gc"))
		runtime.GC()
	}
}
