package tests

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/javagen"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the seed of the first random program")
	seedCount = flag.Uint64("seeds", 2, "how many random programs to run")
	reduceTo  = flag.String("reduce", "", "a folder for the smallest form of each random program that fails")
)

const randomCases, randomRounds = 40, "4000"

// tiers lists the ways of running a random program that must agree with the interpreter.
func tiers() []javatest.Mode {
	return []javatest.Mode{
		{Name: "baseline", Flags: []string{"-XX:TieredStopAtLevel=1"}},
		{Name: "default"},
		{Name: "optimized", Flags: []string{"-Xbatch", "-XX:Tier4InvocationThreshold=400"}},
		{Name: "deopt", Flags: []string{"-XX:+StressDeoptimization"}},
	}
}

// TestRandomJava has a subtest <seed>/<tier>. The seed also chooses the reference mode, and
// whether the program's records are value classes.
func TestRandomJava(t *testing.T) {
	j := javatest.JDKs(t)[0]
	for seed := *firstSeed; seed < *firstSeed+*seedCount; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			var flags []string
			if seed%2 == 0 { // every other seed has the default mode
				modes := javatest.ReferenceModes()
				flags = modes[seed/2%uint64(len(modes))].Flags
			}
			if seed%3 != 0 {
				flags = slices.Concat(flags, javagen.ValueFlags())
			}
			program := javagen.New(seed, randomCases)
			run := randomRun{j, flags, javatest.CompileText(t, j, javagen.MainClass, program.Source())}
			want := run.onTare(t, "-Xint").Output(t)
			if diff := javatest.DiffText(javatest.HotSpot(j, run.arguments("-XX:TieredStopAtLevel=1")...).Output(t), want); diff != "" {
				t.Errorf("%s\ndiffers from HotSpot: %s", run.onTare(t, "-Xint"), diff)
			}
			for _, tier := range tiers() {
				t.Run(tier.Name, func(t *testing.T) {
					command := run.onTare(t, tier.Flags...)
					got := command.Run(t)
					if diff := javatest.Diff(javatest.Result{Stdout: want}, got); diff != "" {
						t.Errorf("%s\n%s", command, diff)
						if *reduceTo != "" {
							run.reduce(t, fmt.Sprintf("%d-%s", seed, tier.Name), javagen.New(seed, randomCases), firstWrongCase(want, got.Stdout), tier)
						}
					}
				})
			}
		})
	}
}

type randomRun struct {
	jdk     *jdk.JDK
	flags   []string
	classes string
}

func (r randomRun) arguments(flags ...string) []string {
	return slices.Concat(flags, []string{"-cp", r.classes, javagen.MainClass, randomRounds})
}

func (r randomRun) onTare(t *testing.T, flags ...string) javatest.Command {
	command := javatest.Tare(t, r.jdk, r.arguments(slices.Concat(r.flags, flags)...)...)
	command.Timeout = 5 * time.Minute
	return command
}

func firstWrongCase(want, got string) string {
	for line := range strings.Lines(want) {
		if !strings.Contains(got, line) {
			return strings.Fields(line)[0]
		}
	}
	return ""
}

// reduce saves the smallest part of a program that still fails, or all of it if its case passes alone.
func (r randomRun) reduce(t *testing.T, name string, program *javagen.Program, wrongCase string, tier javatest.Mode) {
	r.classes = filepath.Join(*reduceTo, name)
	source := filepath.Join(r.classes, javagen.MainClass+".java")
	header := fmt.Sprintf("// tare %s -cp . %s %s\n", strings.Join(slices.Concat(r.flags, tier.Flags), " "), javagen.MainClass, randomRounds)
	save := func(p *javagen.Program) {
		if err := errors.Join(os.MkdirAll(r.classes, 0o755), os.WriteFile(source, []byte(header+p.Source()), 0o644)); err != nil {
			t.Fatal(err)
		}
		quickly := []string{"-J-XX:+UseSerialGC", "-J-XX:TieredStopAtLevel=1", "-proc:none", "-nowarn", source}
		javatest.Command{Path: filepath.Join(r.jdk.Home, "bin", "javac"), Args: quickly, JDK: r.jdk}.Output(t)
	}
	fails := func(p *javagen.Program) bool {
		save(p)
		return javatest.Diff(r.onTare(t, "-Xint").Run(t), r.onTare(t, tier.Flags...).Run(t)) != ""
	}
	if alone := program.Only(wrongCase); alone != nil && fails(alone) {
		program = alone
		program.Reduce(fails)
	}
	save(program)
	t.Log("saved", source)
}
