package tare_test

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/tare-vm/tare"
	"github.com/tare-vm/tare/internal/javatest"
)

var ctx = context.Background()

// start returns a VM with the classes of testdata, which is closed when the test ends.
func start(t testing.TB, config tare.Config) *tare.VM {
	t.Helper()
	jdks := javatest.JDKs(t)
	config.ClassPath = []string{javatest.Compile(t, jdks[len(jdks)-1], "testdata/Values.java", "testdata/Stuck.java")}
	if config.JavaHome == "" {
		config.JavaHome = jdks[0].Home
	}
	vm, err := tare.New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { check(t, vm.Close()) })
	return vm
}

// inEachSetUp runs a test on each JDK, and where objects move at every chance.
func inEachSetUp(t *testing.T, test func(*testing.T, *tare.VM)) {
	for _, jdk := range javatest.JDKs(t) {
		t.Run(jdk.Version, func(t *testing.T) { test(t, start(t, tare.Config{JavaHome: jdk.Home})) })
	}
	t.Run("stress", func(t *testing.T) {
		test(t, start(t, tare.Config{Flags: []string{"-XX:+StressGC", "-XX:+VerifyHeap", "-XX:-UseCompressedOops"}}))
	})
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// gives checks the result of a call.
func gives[T any](t *testing.T, want T, target tare.Target, method string, args ...any) {
	t.Helper()
	if got, err := tare.Call[T](ctx, target, method, args...); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s%v = %#v, %v; want %#v", method, args, got, err, want)
	}
}

// fails checks that the error of a call is want, or has it in its text.
func fails[T any](t *testing.T, want any, target tare.Target, method string, args ...any) {
	t.Helper()
	_, err := tare.Call[T](ctx, target, method, args...)
	is(t, err, want)
}

func is(t *testing.T, err error, want any) {
	t.Helper()
	if sentinel, ok := want.(error); ok && errors.Is(err, sentinel) {
		return
	}
	if text, ok := want.(string); !ok || err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("the error is %v; want %v", err, want)
	}
}
