package javagen

import (
	"strings"
	"testing"
)

func TestTheSeedDecides(t *testing.T) {
	for _, generate := range []func(uint64, int) *Program{New, NewWithValues} {
		first, again, other := generate(1, 20).Source(), generate(1, 20).Source(), generate(2, 20).Source()
		if first != again || first == other {
			t.Errorf("same seed, same text: %v; other seed, same text: %v", first == again, first == other)
		}
	}
}

func TestReduceKeepsWhatFails(t *testing.T) {
	locks := func(p *Program) int { return strings.Count(p.Source(), "synchronized (") }
	p := New(1, 10)
	if locks(p) < 2 {
		t.Fatal("the program has too few locks to reduce")
	}
	p.Reduce(func(p *Program) bool { return locks(p) > 0 })
	if locks(p) != 1 || strings.Contains(p.Source(), "sum = mix(sum, i") {
		t.Errorf("more is left than one lock:\n%s", strings.TrimPrefix(p.Source(), prelude))
	}
}
