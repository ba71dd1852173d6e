package tests

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
)

// TestSortedMapExample runs examples/sortedmap in every tier. The expected keys come from sorting the same numbers without Java.
func TestSortedMapExample(t *testing.T) {
	const want = `1000 keys of type java.lang.String, from 1005zeo45pyeg to zwgtjswkqlwe, whose values add up to 500500
1000 keys of type long, from -9216610037529717499 to 9208251746700136434, whose values add up to 500500
1000 keys of type Unsigned128, from 300c014f7baa0a:262 to ffe24e2dc42c64f7:3db, whose values add up to 500500
`
	sources, err := filepath.Glob("../examples/sortedmap/*.tasm")
	if err != nil {
		t.Fatal(err)
	}
	modes := map[string][]string{
		"default":   nil,
		"int":       {"-Xint"},
		"baseline":  {"-Xcomp", "-XX:TieredStopAtLevel=1"},
		"optimized": {"-Xbatch", "-XX:Tier4InvocationThreshold=400"},
		"deopt":     {"-XX:+StressDeoptimization"},
		"stress":    {"-XX:+StressGC", "-XX:+VerifyHeap"},
		"wide":      {"-XX:-UseCompressedOops"},
	}
	for i, jdk := range javatest.JDKs(t) {
		for name, flags := range modes {
			if name != "default" && extentOn(t, i == 0) == javatest.Plain {
				continue
			}
			t.Run(fmt.Sprint(jdk.Release, "/", name), func(t *testing.T) {
				t.Parallel()
				command := javatest.Tare(t, jdk, append(flags, "--enable-preview", "-cp", javatest.Compile(t, jdk, sources...), "Main")...)
				if diff := javatest.DiffText(want, command.Output(t)); diff != "" {
					t.Errorf("%s\n%s", command, diff)
				}
			})
		}
	}
}
