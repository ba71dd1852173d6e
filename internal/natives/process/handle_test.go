package process

import (
	"testing"
	"time"
)

func TestStatusOfAProcessWithAnOddName(t *testing.T) {
	const line = "42 (a) S 9 (b) R 7 1 1 0 -1 0 0 0 0 0 30 12 0 0 20 0 1 0 250 0 0\n"
	if got, want := parseStatus(42, line, time.Unix(1000, 0)), (status{42, 7, 1_002_500, 420 * time.Millisecond}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := parseStatus(42, "", time.Time{}); got.start != unknown {
		t.Errorf("a process that is gone has %v", got)
	}
}
