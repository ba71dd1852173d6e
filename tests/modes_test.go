package tests

import (
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
)

// TestReferenceModesAreWhatTheySay guards the matrix against flags that all lead to one encoding.
func TestReferenceModesAreWhatTheySay(t *testing.T) {
	logged := map[string]string{
		"unscaled": "mode: 32-bit",
		"zero":     "mode: Zero based, Oop shift amount: 3",
		"based":    "mode: Non-zero",
		"align16":  "shift amount: 4",
		"align256": "shift amount: 8",
	}
	jdk := javatest.JDKs(t)[0]
	for _, mode := range javatest.ReferenceModes() {
		if want, ok := logged[mode.Name]; ok {
			t.Run(mode.Name, func(t *testing.T) {
				t.Parallel()
				// Programs set small heaps of their own, which must not change the mode.
				command := javatest.Tare(t, jdk, slices.Concat(mode.Flags, []string{"-Xmx32m", "-Xlog:gc+heap+coops=debug", "-version"})...)
				if log := command.Output(t); !strings.Contains(log, want) {
					t.Errorf("%s\nlogs %q, want %q", command, log, want)
				}
			})
		}
	}
}
