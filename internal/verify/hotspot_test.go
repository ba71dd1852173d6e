package verify_test

import (
	"encoding/binary"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
)

var (
	mutants    = flag.Int("mutants", 0, "how many damaged class files to compare with HotSpot")
	mutantSeed = flag.Uint64("mutant-seed", 1, "the seed that chooses them")
)

// answer is what a VM made of a class file.
type answer struct {
	verdict, message string
	loaded           []string
}

func oracleClasses(t testing.TB, j *jdk.JDK) string {
	return javatest.Compile(t, j, filepath.Join(javatest.Root(t), "internal/verify/testdata/Oracle.java"))
}

func askHotSpot(t *testing.T, j *jdk.JDK, w *world, classes []sample) []answer {
	return ask(t, javatest.HotSpot(j, "-XX:TieredStopAtLevel=1"), w, classes)
}

// ask has a VM link each class.
func ask(t *testing.T, command javatest.Command, w *world, classes []sample) (answers []answer) {
	var dependencies []sample
	for name, data := range w.extra {
		dependencies = append(dependencies, sample{name, data})
	}
	var input []byte
	for _, list := range [][]sample{dependencies, classes} {
		input = binary.BigEndian.AppendUint32(input, uint32(len(list)))
		for _, class := range list {
			input = append(binary.BigEndian.AppendUint32(input, uint32(len(class.name))), class.name...)
			input = append(binary.BigEndian.AppendUint32(input, uint32(len(class.data))), class.data...)
		}
	}
	file := filepath.Join(t.TempDir(), "classes")
	if err := os.WriteFile(file, input, 0o600); err != nil {
		t.Fatal(err)
	}
	command.Args = append(command.Args, "--add-opens=java.base/java.lang.invoke=ALL-UNNAMED", "-Xmx512m",
		"-cp", oracleClasses(t, command.JDK), "Oracle", file)
	command.Timeout = 10 * time.Minute
	for line := range strings.Lines(command.Output(t)) {
		parts := strings.Split(line, "\t")
		answers = append(answers, answer{parts[0], parts[1], strings.Fields(parts[2])})
	}
	if len(answers) != len(classes) {
		t.Fatalf("%d answers for %d classes", len(answers), len(classes))
	}
	return answers
}

// compare describes each class on which Tare's verdict differs, or for which it loads more than HotSpot.
func compare(t *testing.T, j *jdk.JDK, w *world, classes []sample) (differences []string) {
	counts := map[string]int{}
	for i, want := range askHotSpot(t, j, w, classes) {
		l, err := w.link(classes[i].data)
		got := verdict(err)
		switch want.verdict {
		case "ok", "VerifyError", "ClassFormatError":
		default:
			continue // the class loader's business, or a missing class that hid any later fault
		}
		counts[want.verdict]++
		differ := func(format string, args ...any) {
			differences = append(differences, fmt.Sprintf("%s (%d): ", classes[i].name, i)+fmt.Sprintf(format, args...))
		}
		switch {
		case got == "NoClassDefFoundError" && want.verdict != "ok": // two faults, met in another order
		case want.verdict == "ClassFormatError" && strings.Contains(want.message, "final"): // of inheritance
		case got != want.verdict:
			differ("%.200q; HotSpot: %s: %.300s", outcome(err), want.verdict, want.message)
		case got == "ok":
			for _, name := range l.loaded {
				if !slices.Contains(want.loaded, name) && !l.inherits(name) {
					differ("loads %s, and HotSpot does not", name)
				}
			}
		}
	}
	t.Logf("compared %v", counts)
	return differences
}

// inherits reports whether a class is loaded anyway, as a superclass of the subject.
func (l *loader) inherits(name string) bool {
	for f := l.subject; f.Super != 0; f = l.find(f.ClassName(f.Super)) {
		if f.ClassName(f.Super) == name {
			return true
		}
	}
	return false
}

func TestMutantsAgreeWithHotSpot(t *testing.T) {
	if *mutants == 0 {
		t.Skip("needs -mutants")
	}
	j := javatest.JDKs(t)[0]
	w := newWorld(t, j)
	fromJars := slices.DeleteFunc(w.systemJars(t), func(s sample) bool { return len(s.data) > 8000 })
	var assembled []sample
	for _, c := range allCases() {
		if len(c.data) < 8000 {
			assembled = append(assembled, c.sample)
		}
	}
	random := rand.New(rand.NewPCG(*mutantSeed, 0))
	classes := make([]sample, *mutants)
	for i := range classes {
		from := fromJars
		if i%2 == 0 {
			from = assembled
		}
		original := from[random.IntN(len(from))]
		classes[i] = sample{original.name, mutate(random, slices.Clone(original.data))}
	}
	var differences []string
	for batch := range slices.Chunk(classes, 30000) {
		differences = append(differences, compare(t, j, w, batch)...)
	}
	// A few are by design: docs/verifier.md lists the kinds.
	if t.Log(strings.Join(differences, "\n")); len(differences) > len(classes)/2000 {
		t.Errorf("%d of %d verdicts differ", len(differences), len(classes))
	}
}

// mutate changes a byte, most often of code, and may lower the version.
func mutate(random *rand.Rand, data []byte) []byte {
	targets := [][]byte{data[8:]}
	if f, err := classfile.Parse(data); err == nil && random.IntN(3) > 0 {
		for _, m := range f.Methods {
			if code := f.Code(m); code != nil {
				targets = append(targets, code.Bytes, code.Bytes, f.Attribute(m.Attributes, "Code"))
			}
		}
	}
	if random.IntN(3) == 0 {
		data[7] = []byte{45, 48, 49, 49, 49, 50, 51, 52}[random.IntN(8)]
	}
	target := targets[random.IntN(len(targets))]
	if len(target) == 0 {
		return data
	}
	switch at := &target[random.IntN(len(target))]; random.IntN(5) {
	case 0:
		*at ^= 1 << random.IntN(8)
	case 1:
		*at += byte(random.IntN(9) - 4)
	case 2:
		*at = target[random.IntN(len(target))]
	case 3:
		*at = byte(random.IntN(int(bytecode.JsrW) + 2))
	}
	return data
}
