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
	firstSeed  = flag.Uint64("seed", 1, "the seed of the first random program")
	valueSeeds = flag.Uint64("value-seeds", 0, "how many random programs about values to run")
	seedCount  = flag.Uint64("seeds", 2, "how many random programs to run")
	reduceTo   = flag.String("reduce", "", "a folder for the smallest form of each random program that fails")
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
			randomRun{jdk: j, flags: flagsOf(seed), seed: seed, generate: javagen.New}.compare(t, tiers())
		})
	}
}

func flagsOf(seed uint64) (flags []string) {
	if seed%2 == 0 { // every other seed has the default mode
		modes := javatest.ReferenceModes()
		flags = modes[seed/2%uint64(len(modes))].Flags
	}
	if seed%3 != 0 {
		flags = slices.Concat(flags, javagen.ValueFlags())
	}
	return flags
}

// TestRandomTangles is TestRandomJava for control flow that javac does not write.
func TestRandomTangles(t *testing.T) {
	j := javatest.JDKs(t)[0]
	for seed := *firstSeed; seed < *firstSeed+*seedCount; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			sources := []string{writeSource(t, ".java", javagen.TangleDriver), writeSource(t, ".tasm", javagen.Tangles(seed, randomCases))}
			classes := javatest.NewCompiler(j).Classes(t, javatest.Unit{Sources: sources})
			randomRun{jdk: j, flags: flagsOf(seed), classes: classes}.compareClasses(t, tiers())
		})
	}
}

func writeSource(t *testing.T, extension, text string) string {
	path := filepath.Join(t.TempDir(), javagen.MainClass+extension)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// TestRandomValues is TestRandomJava for programs about value classes. The seed also chooses
// the encoding of containers, and whether boxes are values.
func TestRandomValues(t *testing.T) {
	if *valueSeeds == 0 {
		t.Skip("scripts/fuzz runs these")
	}
	j, modes := javatest.JDKs(t)[0], javatest.ReferenceModes()
	encodings := strings.Fields("buffered struct atomic atomic128 seqlock external blocked melted victim partial")
	const baseline = "-XX:TieredStopAtLevel=1"
	valueTiers := append(tiers(),
		javatest.Mode{Name: "header", Flags: []string{baseline, "-XX:FrameBuffers=header"}},
		javatest.Mode{Name: "comp", Flags: []string{baseline, "-Xcomp"}},
		javatest.Mode{Name: "stress", Flags: []string{baseline, "-XX:+StressGC", "-XX:+VerifyHeap"}})
	for seed := *firstSeed; seed < *firstSeed+*valueSeeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			flags := slices.Clone(modes[seed/2%uint64(len(modes))].Flags)
			if seed%2 == 0 {
				flags = append(flags, "--enable-preview")
			}
			if seed%3 == 0 {
				flags = append(flags, "-XX:ContainerEncoding="+encodings[seed/3%uint64(len(encodings))])
			}
			randomRun{jdk: j, flags: flags, seed: seed, generate: javagen.NewWithValues}.compare(t, valueTiers)
		})
	}
}

func (r randomRun) compare(t *testing.T, tiers []javatest.Mode) {
	source := writeSource(t, ".java", r.generate(r.seed, randomCases).Source())
	r.api = javatest.APIJar(t)
	r.classes = javatest.NewCompiler(r.jdk).Classes(t, javatest.Unit{Flags: []string{"-cp", r.api}, Sources: []string{source}})
	r.compareClasses(t, tiers)
}

// compareClasses runs a program on HotSpot, in the interpreter, and in each tier.
func (r randomRun) compareClasses(t *testing.T, tiers []javatest.Mode) {
	want := r.onTare(t, "-Xint").Output(t)
	if diff := javatest.DiffText(javatest.HotSpot(r.jdk, r.arguments("-XX:TieredStopAtLevel=1")...).Output(t), want); diff != "" {
		t.Errorf("%s\ndiffers from HotSpot: %s", r.onTare(t, "-Xint"), diff)
	}
	for _, tier := range tiers {
		t.Run(tier.Name, func(t *testing.T) {
			command := r.onTare(t, tier.Flags...)
			got := command.Run(t)
			if diff := javatest.Diff(javatest.Result{Stdout: want}, got); diff != "" {
				t.Errorf("%s\n%s", command, diff)
				if *reduceTo != "" && r.generate != nil {
					r.reduce(t, strings.ReplaceAll(t.Name(), "/", "-"), r.generate(r.seed, randomCases), firstWrongCase(want, got.Stdout), tier)
				}
			}
		})
	}
}

type randomRun struct {
	jdk          *jdk.JDK
	flags        []string
	seed         uint64
	generate     func(seed uint64, cases int) *javagen.Program
	classes, api string
}

func (r randomRun) arguments(flags ...string) []string {
	return slices.Concat(flags, []string{"-cp", r.classes + ":" + r.api, javagen.MainClass, randomRounds})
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
	header := fmt.Sprintf("// tare %s -cp .:%s %s %s\n", strings.Join(slices.Concat(r.flags, tier.Flags), " "), r.api, javagen.MainClass, randomRounds)
	save := func(p *javagen.Program) {
		if err := errors.Join(os.MkdirAll(r.classes, 0o755), os.WriteFile(source, []byte(header+p.Source()), 0o644)); err != nil {
			t.Fatal(err)
		}
		quickly := []string{"-J-XX:+UseSerialGC", "-J-XX:TieredStopAtLevel=1", "-proc:none", "-nowarn", "-cp", r.api, source}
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
