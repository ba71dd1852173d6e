package tare_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare"
	"github.com/tare-vm/tare/internal/proptest"
)

type celsius float64

func TestOverloads(t *testing.T) {
	inEachSetUp(t, func(t *testing.T, vm *tare.VM) {
		values := vm.Class("Values")
		builder := must(vm.Class("java.lang.StringBuilder").New(ctx, "b"))
		for range 2 { // the second time from the cache
			for want, arg := range map[string]any{
				"boolean true": true, "byte -3": int8(-3), "byte -56": byte(200), "char é": uint16('é'), "short 5": int16(5),
				"int 6": 6, "int 7": int32(7), "long 8": int64(8), "long 4294967295": uint32(math.MaxUint32),
				"float 0.5": float32(0.5), "double 0.25": 0.25, "double 2.0": celsius(2), "String s": "s", "CharSequence b": builder,
				"int[] [1, 2]": []int{1, 2}, "int[] [3]": [1]int32{3}, "int[] []": []int(nil), "Object[] [a]": []string{"a"},
				"Object[] [1, x, null, [2]]": []any{1, "x", nil, []int{2}}, "Object 9": new(9), "Object class Values": values,
			} {
				gives(t, want, values, "of", arg)
			}
		}
		gives(t, "long 1", values, "of(J)Ljava/lang/String;", 1)
		gives(t, "short 1", values, "of(S)", 1)
		gives(t, "Object 1", values, "of(Object)", 1)
		gives(t, "String null", values, "of(java.lang.String)", nil)
		gives(t, "1 2 3.0 d 0.1 true", values, "mixed", 1, 2, 3, "d", 0.1, true)
		gives(t, 7, values, "größe𐐀")
		gives(t, 0, values, "sum")
		gives(t, 6, values, "sum", 1, 2, int64(3))
		gives(t, 3, values, "sum", []int{1, 2})
		gives(t, "7 x", vm.Class("java.lang.String"), "format", "%d %s", 7, "x")
		gives(t, []string{"a", "b"}, vm.Class("java.util.List"), "of", []string{"a", "b"})
		gives(t, 1, builder, "length")
		gives(t, -1, must(vm.Class("long").Convert(ctx, 4)), "compareTo", 5)
		gives(t, "Values", must(tare.Call[*tare.Object](ctx, vm.Class("java.lang.Class"), "forName", "Values")), "getName")

		fails[any](t, "ambiguous for (nil); name one of of(int[]), of(java.lang.Object[]), of(java.lang.String)", values, "of", nil)
		fails[any](t, "cannot take (string, int); there is add(int, int)", values, "add", "1", 2)
		fails[any](t, tare.ErrNotFound, values, "add", 1.5, 2)
		fails[any](t, tare.ErrNotFound, values, "of", map[int]int{})
		fails[any](t, tare.ErrNotFound, values, "")
		fails[any](t, tare.ErrNotFound, values, "add(", 1, 2)
		fails[any](t, tare.ErrNotFound, values, "<clinit>")
		fails[any](t, "is not static", values, "toString")
		fails[any](t, "needs the Class", builder, "<init>")
		fails[any](t, "java.lang.ClassNotFoundException: no.Such", vm.Class("no.Such"), "f")
		fails[any](t, tare.ErrNull, (*tare.Object)(nil), "toString")
		fails[any](t, "InstantiationError", vm.Class("java.lang.Number"), "<init>")
		fails[string](t, "cannot convert int to string", values, "count")
		gives(t, 1, values, "count") // the failure came before the call
	})
}

func TestConversions(t *testing.T) {
	inEachSetUp(t, func(t *testing.T, vm *tare.VM) {
		values := vm.Class("Values")
		fails[any](t, tare.ErrRange, values, "add", 1<<31, 0)
		fails[any](t, tare.ErrRange, values, "asByte", 128)
		fails[any](t, tare.ErrRange, values, "asChar", -1)
		fails[any](t, tare.ErrRange, values, "asLong", uint64(1<<63))
		fails[any](t, tare.ErrRange, values, "asFloat", 1e300)
		fails[any](t, tare.ErrRange, values, "asDouble", int64(math.MaxInt64))
		fails[any](t, "element 1: the number does not fit", values, "of", []int{0, 1 << 40})
		fails[int8](t, tare.ErrRange, values, "add", 100, 100)
		fails[uint](t, tare.ErrRange, values, "add", -1, 0)
		fails[float32](t, tare.ErrRange, values, "asDouble", 1e300)
		fails[int](t, "cannot convert double to int", values, "asDouble", 1.0)
		fails[string](t, tare.ErrNull, values, "same", nil)
		fails[any](t, tare.ErrNull, values, "asLong", (*int)(nil))
		fails[any](t, "contains itself", values, "cycle")
		cycle := []any{nil}
		cycle[0] = cycle
		fails[any](t, "contains itself", values, "same", cycle)

		gives(t, byte(200), values, "asByte", byte(200))
		gives(t, -56, values, "asByte", byte(200))
		gives(t, "é", values, "asChar", 'é')
		gives(t, int64(math.MinInt64), values, "boxed", math.MinInt64)
		gives(t, new(5), values, "boxed", new(int64(5)))
		gives(t, (*int)(nil), values, "boxed", nil)
		gives(t, []int(nil), values, "same", nil)
		gives(t, "[1, a]", values, "joined", []any{1, "a"})
		gives(t, "int[][]", values, "type", [][]int{{1}})
		gives(t, [][]celsius{{1}, {}}, values, "same", [][]float64{{1}, nil})
		gives(t, "a\ufffd\ufffdb", values, "same", "a\xc0\x80b")
		gives(t, any([]any{int32(1), "a", nil, []byte{2}}), values, "same", []any{1, "a", nil, []byte{2}})
		for _, v := range []any{nil, true, int8(-1), uint16(9), int16(-9), int32(1 << 30), int64(1 << 62), float32(0.1), 0.1, "", []byte{255},
			[]bool{true}, []uint16{1}, []int16{-1}, []int32{}, []int64{-1}, []float32{1}, []float64{2}} {
			gives(t, v, values, "same", v)
		}

		buffer := must(vm.Class("int[]").Convert(ctx, []int{3, 1, 2}))
		check(t, tare.Do(ctx, vm.Class("java.util.Arrays"), "sort", buffer))
		if got := must(tare.As[[]int](ctx, buffer)); !slices.Equal(got, []int{1, 2, 3}) || must(tare.Get[int](ctx, buffer, "length")) != 3 {
			t.Errorf("the sorted array is %v", got)
		}
		gives(t, "v", must(tare.Call[*tare.Class](ctx, must(vm.Class("java.lang.String").Convert(ctx, "")), "getClass")), "valueOf", "v")
	})
}

func TestStringsSurvive(t *testing.T) {
	text := start(t, tare.Config{}).Class("java.lang.String")
	proptest.Check(t, func(t *rapid.T) {
		want := rapid.String().Draw(t, "text")
		object := must(text.Convert(ctx, want))
		defer object.Release()
		if got := must(tare.Call[[]uint16](ctx, object, "toCharArray")); !slices.Equal(got, utf16.Encode([]rune(want))) || object.String() != want {
			t.Fatalf("%q has become %x and %q", want, got, object)
		}
	})
}

func TestFields(t *testing.T) {
	inEachSetUp(t, func(t *testing.T, vm *tare.VM) {
		values := vm.Class("Values")
		object := must(values.New(ctx, "first"))
		check(t, tare.Set(ctx, values, "counter", 41))
		check(t, tare.Set(ctx, object, "longs", []int{4, 5}))
		gives(t, 42, values, "count")
		label, longs := must(tare.Get[string](ctx, object, "label")), must(tare.Get[[]int64](ctx, object, "longs"))
		if name := must(tare.Get[string](ctx, values, "NAME")); label != "first" || name != "values" || !slices.Equal(longs, []int64{4, 5}) {
			t.Errorf("the fields are %q, %q and %v", label, name, longs)
		}
		is(t, tare.Set(ctx, values, "NAME", "x"), "is final")
		is(t, tare.Set(ctx, object, "secret", 1), tare.ErrNotFound)
		is(t, tare.Set(ctx, values, "label", "x"), "is not static")
		is(t, tare.Set(ctx, object, "label", object), "cannot convert Values to java.lang.String")
	})
}

func TestPrepare(t *testing.T) {
	vm := start(t, tare.Config{})
	values := vm.Class("Values")
	add, sum := must(tare.Prepare[int](ctx, values, "add")), must(tare.Prepare[int](ctx, values, "sum"))
	size := must(tare.Prepare[int](ctx, vm.Class("java.util.List"), "size"))
	list := must(must(tare.Prepare[*tare.Object](ctx, vm.Class("java.util.ArrayList"), "<init>(Collection)")).Call(ctx, []int{1, 2}))
	got := []int{must(add.Call(ctx, 1, 2)), must(sum.Call(ctx, 4)), must(sum.Call(ctx, []int{2, 3})), must(size.Call(ctx, list))}
	if !slices.Equal(got, []int{3, 4, 5, 2}) {
		t.Errorf("the results are %v", got)
	}
	_, err := add.Call(ctx, 1)
	is(t, err, "takes 2 arguments, not 1")
	_, err = size.Call(ctx, "text")
	is(t, err, "the receiver: cannot convert string to java.util.List")
	_, err = tare.Prepare[string](ctx, values, "of")
	is(t, err, "is overloaded")

	cancellable, cancel := context.WithCancel(ctx)
	defer cancel()
	n := 1000 // too large for Go's table of small boxes
	if allocations := testing.AllocsPerRun(1000, func() {
		n = must(add.Call(cancellable, n, 1))
		n = must(tare.Call[int](ctx, vm.Class("Values"), "add", n, 1))
		n += must(tare.Call[int](ctx, list, "size"))
	}); allocations != 0 {
		t.Errorf("warm calls make %v allocations", allocations)
	}
}

func TestExceptions(t *testing.T) {
	vm := start(t, tare.Config{MaxHeap: 16 << 20})
	values := vm.Class("Values")
	e, _ := errors.AsType[*tare.Exception](tare.Do(ctx, values, "fail", "né"))
	if e == nil || e.Error() != "java.lang.IllegalStateException: né" || !e.InstanceOf("java.lang.RuntimeException") || e.InstanceOf("java.lang.Error") {
		t.Fatalf("the exception is %v", e)
	}
	if trace := e.StackTrace(); len(e.Stack) != 1 || !strings.Contains(trace, "\tat Values.fail(Values.java:48)\nCaused by: java.io.IOException: disk\n\tat ") {
		t.Errorf("the trace is\n%s", trace)
	}
	gives(t, "né", e.Object, "getMessage")
	if cause := errors.Unwrap(tare.Do(ctx, values, "failInCycle")); cause == nil || errors.Unwrap(cause) != nil {
		t.Errorf("the cause in a cycle is %v", cause)
	}
	fails[int](t, "java.lang.StackOverflowError", values, "recurse", 0)
	fails[any](t, "java.lang.OutOfMemoryError: Java heap space", values, "exhaust")
	gives(t, 3, values, "add", 1, 2)
}

func TestObjectsAreReleased(t *testing.T) {
	vm, other := start(t, tare.Config{MaxHeap: 16 << 20}), start(t, tare.Config{})
	object := must(vm.Class("Values").New(ctx))
	weak := must(vm.Class("java.lang.ref.WeakReference").New(ctx, object))
	fails[any](t, "another VM", other.Class("Values"), "same", object)
	check(t, tare.Do(ctx, vm.Class("java.lang.System"), "gc"))
	gives(t, false, weak, "refersTo", nil)
	object.Release()
	object.Release()
	check(t, tare.Do(ctx, vm.Class("java.lang.System"), "gc"))
	gives(t, true, weak, "refersTo", nil)
	fails[any](t, tare.ErrReleased, object, "toString")
	fails[any](t, tare.ErrReleased, vm.Class("Values"), "same", object)
	for range 64 { // four times the heap, which only Go's collector can let go of
		must(tare.Call[*tare.Object](ctx, vm.Class("java.nio.ByteBuffer"), "allocate", 1<<20))
	}
}

func TestManyGoroutinesAndVMs(t *testing.T) {
	const goroutines, calls = 100, 100
	var all sync.WaitGroup
	for _, vm := range []*tare.VM{start(t, tare.Config{}), start(t, tare.Config{MaxHeap: 32 << 20}), start(t, tare.Config{MaxHeap: 32 << 20})} {
		shared := must(vm.Class("java.util.concurrent.ConcurrentHashMap").New(ctx))
		barrier := must(vm.Class("java.util.concurrent.CountDownLatch").New(ctx, goroutines))
		defer gives(t, goroutines*calls, shared, "size")
		for g := range goroutines {
			all.Go(func() {
				gives[any](t, nil, barrier, "countDown")
				gives[any](t, nil, barrier, "await")
				for i := range calls {
					gives[any](t, nil, shared, "put", g*calls+i, strings.Repeat("x", i))
					gives(t, -1, vm.Class("Stuck"), "nulls", nil)
				}
			})
		}
	}
	all.Wait()
}

func TestWithThread(t *testing.T) {
	vm := start(t, tare.Config{})
	lock := must(vm.Class("java.util.concurrent.locks.ReentrantLock").New(ctx))
	check(t, vm.WithThread(func() error {
		check(t, tare.Do(ctx, lock, "lock"))
		var other sync.WaitGroup
		other.Go(func() { gives(t, false, lock, "tryLock") })
		other.Wait()
		return tare.Do(ctx, lock, "unlock")
	}))
	self := must(tare.Call[*tare.Object](ctx, vm.Class("java.lang.Thread"), "currentThread"))
	check(t, tare.Do(ctx, self, "interrupt"))
	gives(t, false, self, "isInterrupted")
}
