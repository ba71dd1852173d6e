package clock

import (
	"testing"

	"golang.org/x/sys/unix"
)

func TestNanosIsTheMonotonicClock(t *testing.T) {
	var system unix.Timespec
	before := Nanos()
	if err := unix.ClockGettime(unix.CLOCK_MONOTONIC, &system); err != nil {
		t.Fatal(err)
	}
	if after := Nanos(); system.Nano() < before || system.Nano() > after {
		t.Errorf("the system read %d between %d and %d", system.Nano(), before, after)
	}
}
