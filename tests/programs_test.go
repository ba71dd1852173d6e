// Package tests runs Java programs on the built launcher and compares it with HotSpot.
package tests

import (
	"fmt"
	"os"
	"runtime"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
)

// TestPrograms has a subtest <release>/<execution mode>/<area>/<Name>/<reference mode> for the
// programs in testdata. With TARE_MATRIX=full it has all of them, and with emulated one for each program and JDK.
func TestPrograms(t *testing.T) {
	programs := javatest.Programs(t, "testdata")
	emulated := os.Getenv("TARE_MATRIX") == "emulated"
	onlyInterprets := emulated || runtime.GOARCH != "amd64"
	for i, jdk := range javatest.JDKs(t) {
		compiler := javatest.NewCompiler(jdk)
		extent := extentOn(t, i == 0)
		for _, program := range programs {
			if program.Release > jdk.Release || onlyInterprets && program.NeedsCompiler() || emulated && program.NotEmulated {
				continue
			}
			for _, cell := range program.Cells(extent) {
				name := fmt.Sprintf("%d/%s/%s/%s", jdk.Release, cell.Execution.Name, program.Name, cell.References.Name)
				t.Run(name, func(t *testing.T) {
					// Every selected subtest comes this far before any goes on, so one javac serves all.
					compiler.Announce(program.Unit)
					t.Parallel()
					program.Check(t, jdk, compiler.Classes(t, program.Unit), cell)
				})
			}
		}
	}
}

func extentOn(t *testing.T, newestJDK bool) javatest.Extent {
	switch matrix := os.Getenv("TARE_MATRIX"); {
	case matrix == "full":
		return javatest.Full
	case matrix == "emulated":
	case matrix != "":
		t.Fatalf("TARE_MATRIX is %q: set it to full or emulated, or not at all", matrix)
	case newestJDK:
		return javatest.Quick
	}
	return javatest.Plain
}
