package main

import (
	"os"
	"strings"
	"testing"
)

func TestEnlarge(t *testing.T) {
	const source = "// grows: N = 1_5; f(2\nint N = 1_5, M = 15; f(2L); f(20);"
	if got, err := enlarge(source, []string{"N = 1_5", "f(2"}); got != "\nint N = 150, M = 15; f(20L); f(20);" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	for piece, want := range map[string]string{"5": "2 times", "K = 1": "0 times", "int N": "does not end in a number"} {
		if _, err := enlarge(source, []string{piece}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", piece, err)
		}
	}
}

func TestEveryCaseThatGrowsCanBeEnlarged(t *testing.T) {
	all, err := findWorkloads("workloads", nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range all {
		source, err := os.ReadFile(w.source)
		if err == nil {
			_, err = enlarge(string(source), w.grows)
		}
		if err != nil {
			t.Errorf("%s: %v", w.name, err)
		}
	}
	if _, err := scalable(all, []string{"Hello"}); err == nil || !strings.Contains(err.Error(), "Hello") {
		t.Errorf("a case that cannot grow gives %v", err)
	}
}

func TestGrowthRowMarksLosses(t *testing.T) {
	got := growthRow("Case", costs{{1, 4}, {50, 100}}, costs{{8, 20}, {400, 900}})
	if want := "| Case | **8.0 / 5.0** | 0.40 (8.0 / 20.0 s) | 8.0 / 9.0 | 0.44 (400 / 900 MiB) |"; got != want {
		t.Errorf("got %s", got)
	}
}
