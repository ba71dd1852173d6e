package tare_test

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/tare-vm/tare"
	"github.com/tare-vm/tare/internal/javatest"
)

// cancels checks that a method of Stuck can be cancelled, and leaves nothing locked.
func cancels(t *testing.T, vm *tare.VM, method string) {
	stuck := vm.Class("Stuck")
	cancellable, cancel := context.WithCancel(ctx)
	defer cancel()
	cleanups := must(tare.Get[int](ctx, stuck, "cleanups"))
	ready := tare.Func(func() { time.AfterFunc(10*time.Millisecond, cancel) })
	if err := tare.Do(cancellable, stuck, method, ready); err != context.Canceled {
		t.Errorf("the error is %v", err)
	}
	gives(t, true, stuck, "isUsable")
	if strings.Contains("hotLoop library sleep", method) && must(tare.Get[int](ctx, stuck, "cleanups")) == cleanups {
		t.Error("the finally block has not run")
	}
}

func TestCancelComputing(t *testing.T) {
	for _, flags := range []string{"-Xint", "-XX:TieredStopAtLevel=1", "-Xbatch", "-XX:+StressDeoptimization -XX:-UseCompressedOops"} {
		t.Run(flags, func(t *testing.T) {
			vm := start(t, tare.Config{Flags: strings.Fields(flags)})
			for method := range strings.FieldsSeq("loop hotLoop recursion library regex swallow swallowInFinally enter") {
				t.Run(method, func(t *testing.T) { cancels(t, vm, method) })
			}
		})
	}
}

func TestCancelWaiting(t *testing.T) {
	for _, jdk := range javatest.JDKs(t) {
		t.Run(jdk.Version, func(t *testing.T) {
			t.Parallel()
			stdin, feed := io.Pipe()
			drain, stdout := io.Pipe()
			defer func() { _, _ = feed.Close(), drain.Close() }()
			vm := start(t, tare.Config{JavaHome: jdk.Home, Stdin: stdin, Stdout: stdout})
			for method := range strings.FieldsSeq("sleep swallowInterrupts await park take join acquire retake socket accept select child stdin stdout") {
				t.Run(method, func(t *testing.T) { cancels(t, vm, method) })
			}
			go func() { _, _ = io.WriteString(feed, "nothing is lost\n") }()
			gives(t, "nothing is lost", vm.Class("Stuck"), "readLine")
		})
	}
}

func TestCancelInitializer(t *testing.T) {
	vm := start(t, tare.Config{})
	slow, endless := vm.Class("Stuck$Slow"), vm.Class("Stuck$Endless")
	for _, class := range []*tare.Class{slow, endless} {
		cancellable, cancel := context.WithCancel(ctx)
		check(t, tare.Set(ctx, vm.Class("Stuck"), "initializing", tare.Func(func() { cancel() })))
		is(t, tare.Do(cancellable, class, "spin"), context.Canceled)
	}
	if value, err := tare.Get[int](ctx, slow, "value"); value != 1 {
		t.Errorf("an initializer that ends has left %d, %v", value, err)
	}
	fails[any](t, "NoClassDefFoundError", endless, "spin")
}

func TestCancelNested(t *testing.T) {
	vm := start(t, tare.Config{})
	values := vm.Class("Values")
	loop := func(ctx context.Context, cancel func()) error {
		return tare.Do(ctx, vm.Class("Stuck"), "loop", tare.Func(func() { time.AfterFunc(time.Millisecond, cancel) }))
	}
	gives(t, "Callable true", values, "use", tare.Func(func() bool { return loop(context.WithCancel(ctx)) == context.Canceled }))

	outer, cancel := context.WithCancel(ctx)
	var inner error
	is(t, tare.Do(outer, values, "use", tare.Func(func() { inner = loop(ctx, cancel) })), context.Canceled)
	is(t, inner, context.Canceled)
	is(t, tare.Do(outer, values, "count"), context.Canceled)

	brief, stop := context.WithTimeout(ctx, 10*time.Millisecond)
	defer stop()
	is(t, tare.Do(brief, values, "use", tare.Func(func(ctx context.Context) { <-ctx.Done() })), context.DeadlineExceeded)
	gives(t, 1, values, "count")
}
