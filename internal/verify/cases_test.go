package verify_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/javatest"
)

// testCase is an assembled class and the start of what should become of it: "ok", or "Error: reason".
type testCase struct {
	sample
	want string
}

func allCases() []testCase { return slices.Concat(formatCases(), codeCases(), stackMapCases()) }

func outcome(err error) string {
	if err == nil {
		return "ok"
	}
	return fmt.Sprintf("%s: %v", verdict(err), err)
}

func TestCases(t *testing.T) {
	w := newWorld(t, javatest.JDKs(t)[0])
	for _, c := range slices.Concat(allCases(), limitCases()) {
		if _, err := w.link(c.data); !strings.HasPrefix(outcome(err), c.want) {
			t.Errorf("%s:\n got %s\nwant %s", c.name, outcome(err), c.want)
		}
	}
}

func TestCasesAgreeWithHotSpot(t *testing.T) {
	j := javatest.JDKs(t)[0]
	for _, difference := range compare(t, j, newWorld(t, j), samples(allCases())) {
		t.Error(difference)
	}
}

func TestCasesInTheVM(t *testing.T) {
	j, cases := javatest.JDKs(t)[0], allCases()
	for i, got := range ask(t, javatest.Tare(t, j), newWorld(t, j), samples(cases)) {
		if text := got.verdict + ": " + got.message; !strings.HasPrefix(text, cases[i].want) {
			t.Errorf("%s:\n got %s\nwant %s", cases[i].name, text, cases[i].want)
		}
	}
}

func samples(cases []testCase) (classes []sample) {
	for _, c := range cases {
		classes = append(classes, c.sample)
	}
	return classes
}

// FuzzLink checks that no bytes make the checks panic or hang, and that the analyses which trust
// verified code can digest all that passes.
func FuzzLink(f *testing.F) {
	w := newWorld(f, javatest.JDKs(f)[0])
	for _, c := range allCases() {
		if len(c.data) < 4000 {
			f.Add(c.data)
		}
	}
	for _, data := range compiledSeeds(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		l, err := w.link(data)
		if err != nil || l.subject.HasCarriers() { // such code is lowered first
			return
		}
		for _, m := range l.subject.Methods {
			if code := l.subject.Code(m); code != nil {
				digest(t, l.subject, m, code)
			}
		}
	})
}

func digest(t *testing.T, f *classfile.File, m classfile.Member, code *classfile.Code) {
	code, err := bytecode.InlineSubroutines(code)
	if err != nil {
		t.Fatalf("verified, but not inlined: %v", err)
	}
	flow := bytecode.Analyze(&f.Pool, code, f.UTF8(m.Descriptor), m.Flags.Has(classfile.Static))
	for _, block := range flow.Blocks() {
		if int(block.Depth) > int(code.MaxStack) || block.Depth < -1 {
			t.Fatalf("depth %d at %d, with max_stack %d", block.Depth, block.Start, code.MaxStack)
		}
	}
	for pc := 0; pc < min(len(code.Bytes), 200); pc += bytecode.Length(code.Bytes, pc) {
		if op, _ := bytecode.LocalOperand(code.Bytes, pc); op == bytecode.Ret || bytecode.SubroutineAt(code.Bytes, pc) >= 0 {
			t.Fatalf("%v is left at %d", op, pc)
		}
		bytecode.NullMessage(f, m, code, pc)
	}
}

// compiledSeeds returns what javac makes of the oracle, as it is and marked as a file without stack maps.
func compiledSeeds(t testing.TB) (seeds [][]byte) {
	files, _ := filepath.Glob(filepath.Join(oracleClasses(t, javatest.JDKs(t)[0]), "*.class"))
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		old := slices.Clone(data)
		old[7] = classfile.Java5
		seeds = append(seeds, data, old)
	}
	return seeds
}
