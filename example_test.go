package tare_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/tare-vm/tare"
)

func Example() {
	ctx := context.Background()
	vm, err := tare.New(tare.Config{MaxHeap: 64 << 20})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	fmt.Println(tare.Call[string](ctx, vm.Class("java.lang.String"), "format", "%s has %d bits", "long", 64))

	two, err := vm.Class("java.math.BigInteger").New(ctx, "2")
	if err != nil {
		log.Fatal(err)
	}
	defer two.Release()
	fmt.Println(tare.Call[*tare.Object](ctx, two, "pow", 100))
	// Output:
	// long has 64 bits <nil>
	// 1267650600228229401496703205376 <nil>
}

func ExampleCall() {
	ctx := context.Background()
	vm, err := tare.New(tare.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	math := vm.Class("java.lang.Math")
	fmt.Println(tare.Call[float64](ctx, math, "max", 1.5, 2))
	fmt.Println(tare.Call[int](ctx, math, "multiplyExact(long, long)", 1<<20, 1<<20))
	fmt.Println(tare.Call[[]int](ctx, vm.Class("java.util.Arrays"), "copyOf", []int{1, 2}, 3))
	fmt.Println(tare.Call[*string](ctx, vm.Class("java.lang.System"), "getProperty", "unset"))
	fmt.Println(tare.Call[int8](ctx, math, "abs", -200))
	// Output:
	// 2 <nil>
	// 1099511627776 <nil>
	// [1 2 0] <nil>
	// <nil> <nil>
	// 0 tare: java.lang.Math.abs(int): the result: the number does not fit: 200 as int8
}

func ExampleCall_timeout() {
	ctx := context.Background()
	vm, err := tare.New(tare.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	brief, cancel := context.WithTimeout(ctx, 10*time.Millisecond)
	defer cancel()
	fmt.Println(tare.Do(brief, vm.Class("java.lang.Thread"), "sleep", 60_000))
	fmt.Println(tare.Get[int](ctx, vm.Class("java.lang.Byte"), "MAX_VALUE"))
	// Output:
	// context deadline exceeded
	// 127 <nil>
}

func ExamplePrepare() {
	ctx := context.Background()
	vm, err := tare.New(tare.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	bitCount, err := tare.Prepare[int](ctx, vm.Class("java.lang.Integer"), "bitCount")
	if err != nil {
		log.Fatal(err)
	}
	total := 0
	for i := range 1024 {
		bits, err := bitCount.Call(ctx, i)
		if err != nil {
			log.Fatal(err)
		}
		total += bits
	}
	fmt.Println(total)
	// Output: 5120
}

func ExampleFunc() {
	ctx := context.Background()
	vm, err := tare.New(tare.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	words, err := vm.Class("java.util.ArrayList").New(ctx, []string{"kiwi", "banana", "fig"})
	if err != nil {
		log.Fatal(err)
	}
	if err := tare.Do(ctx, words, "sort", tare.Func(func(a, b string) int { return len(a) - len(b) })); err != nil {
		log.Fatal(err)
	}
	fmt.Println(tare.As[[]string](ctx, words))
	// Output: [fig kiwi banana] <nil>
}

func ExampleClass_Implement() {
	ctx := context.Background()
	vm, err := tare.New(tare.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	left := 3
	countdown, err := vm.Class("java.util.Enumeration").Implement(ctx, tare.Methods{
		"hasMoreElements": func() bool { return left > 0 },
		"nextElement":     func() int { left--; return left + 1 },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(tare.Call[[]int](ctx, vm.Class("java.util.Collections"), "list", countdown))
	// Output: [3 2 1] <nil>
}

func ExampleException() {
	ctx := context.Background()
	vm, err := tare.New(tare.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	_, err = tare.Call[int](ctx, vm.Class("java.lang.Integer"), "parseInt", "ten")
	if e, ok := errors.AsType[*tare.Exception](err); ok {
		fmt.Println(e)
		fmt.Println(e.InstanceOf("java.lang.IllegalArgumentException"), e.Stack[len(e.Stack)-1].Method)
	}
	// Output:
	// java.lang.NumberFormatException: For input string: "ten"
	// true parseInt
}

func ExampleExitError() {
	ctx := context.Background()
	vm, err := tare.New(tare.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	err = tare.Do(ctx, vm.Class("java.lang.System"), "exit", 3)
	if exit, ok := errors.AsType[*tare.ExitError](err); ok {
		fmt.Println("Java is over, with", exit.Status)
	}
	// Output: Java is over, with 3
}

func ExampleConfig() {
	ctx := context.Background()
	var output strings.Builder
	vm, err := tare.New(tare.Config{Stdin: strings.NewReader("from Go and back"), Stdout: &output})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = vm.Close() }()

	system := vm.Class("java.lang.System")
	in, errIn := tare.Get[*tare.Object](ctx, system, "in")
	out, errOut := tare.Get[*tare.Object](ctx, system, "out")
	if err := errors.Join(errIn, errOut, tare.Do(ctx, in, "transferTo", out), tare.Do(ctx, out, "flush")); err != nil {
		log.Fatal(err)
	}
	fmt.Println(output.String())
	// Output: from Go and back
}
