package javatest

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

func mustParse(t *testing.T, path, text string) *Program {
	t.Helper()
	p, err := parseProgram(path, text)
	check(t, err)
	return p
}

func cellNames(cells []Cell) []string {
	var names []string
	for _, cell := range cells {
		names = append(names, cell.Execution.Name+"/"+cell.References.Name)
	}
	return names
}

func TestOptions(t *testing.T) {
	p := mustParse(t, "data/gc/Big.java", `// release: 21
// Some prose: with a colon.
// flags: -Xmx32m -ea
// tare-only
// exit: 3
// modes: int stress -stress wide zero
class Big { // expect: one
// flags: -ignored
} // expect: two
`)
	if p.Name != "gc/Big" || p.Release != 21 || !slices.Equal(p.flags, []string{"-Xmx32m", "-ea"}) {
		t.Errorf("parsed %+v", p)
	}
	if want := (Result{Stdout: "one\ntwo\n", Exit: 3}); p.expected != want {
		t.Errorf("expects %+v, want %+v", p.expected, want)
	}
	if got, want := cellNames(p.Cells(Full)), []string{"int/zero", "int/wide"}; !slices.Equal(got, want) {
		t.Errorf("cells %v, want %v", got, want)
	}
}

func TestFaultyOptions(t *testing.T) {
	for text, want := range map[string]string{
		"// flag: -ea":       "unknown option",
		"// modes: fast":     "unknown mode fast",
		"// modes: int -int": "no mode is left",
		"// tare-only":       "go together",
		"// expect: 1":       "go together",
		"// uses: Absent":    "Absent.java",
	} {
		if _, err := parseProgram("a/B.java", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", text, err, want)
		}
	}
}

func TestQuickRotationReachesEveryPair(t *testing.T) {
	executions, references := len(ExecutionModes()), len(ReferenceModes())
	seen := map[string]bool{}
	for i := range 400 {
		cells := cellNames(mustParse(t, fmt.Sprintf("a/P%d.java", i), "").Cells(Quick))
		if len(cells) < executions-len(homeOfSlowModes) || len(cells) > executions || cells[0] != "default/auto" {
			t.Fatalf("cells %v, want default/auto and one for each other execution mode that is not slow", cells)
		}
		for _, cell := range cells[1:] {
			seen[cell] = true
		}
	}
	if want := (executions - 1) * (references - 1); len(seen) != want {
		t.Errorf("%d pairs, want %d", len(seen), want)
	}
	core := mustParse(t, "a/B.java", "// core")
	if quick, plain := len(core.Cells(Quick)), len(core.Cells(Plain)); quick < references+executions-1 || quick > 2*references || plain != 1 {
		t.Errorf("a core program has %d quick cells and %d plain", quick, plain)
	}
}

func TestDiff(t *testing.T) {
	const head = "output differs at line 2 (- want, + got):\n  a\n"
	for _, c := range []struct {
		got  Result
		want string
	}{
		{Result{Stdout: "a\nb\nc\n", Stderr: "ignored"}, ""},
		{Result{Stdout: "a\nB\nc\n"}, head + "- b\n+ B\n"},
		{Result{Stdout: "a\nc\n"}, head + "- b\n"},
		{Result{Stdout: "a\nb"}, head + "- b\n- c\n+ b (no newline)\n"},
		{Result{Stdout: "a\nb\nc\n", Stderr: "why\n", Exit: 1}, "exit status 1, want 0\nstandard error:\nwhy\n"},
	} {
		if diff := Diff(Result{Stdout: "a\nb\nc\n"}, c.got); diff != c.want {
			t.Errorf("%+v gives\n%s\nwant\n%s", c.got, diff, c.want)
		}
	}
}

// failure records the message of a fatal failure in place of reporting it.
type failure struct {
	testing.TB
	message string
}

func (f *failure) Fatalf(format string, args ...any) {
	f.message = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

func failureOf(t *testing.T, body func(testing.TB)) string {
	f := &failure{TB: t}
	done := make(chan struct{})
	go func() {
		defer close(done)
		body(f)
	}()
	<-done
	return f.message
}

func TestCommand(t *testing.T) {
	t.Setenv("JAVA_TOOL_OPTIONS", "-Xint")
	j := JDKs(t)[0]
	shell := Command{Path: "sh", JDK: j, Stdin: "in", Args: []string{"-c", `cat; echo "$JAVA_HOME$JAVA_TOOL_OPTIONS" >&2; kill $$`}}
	if got, want := shell.Run(t), (Result{Stdout: "in", Stderr: j.Home + "\n", Exit: 143}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	stuck := Command{Path: "sleep", JDK: j, Args: []string{"600"}, Timeout: time.Millisecond}
	if message := failureOf(t, func(t testing.TB) { stuck.Run(t) }); !strings.Contains(message, "still running after 1ms") {
		t.Errorf("a stuck process gives %q", message)
	}
}

func TestAFaultyUnitSparesTheOthers(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	j := JDKs(t)[0]
	good, bad := Unit{Sources: []string{"Batch.java"}}, Unit{Sources: []string{"Batch.java"}, Flags: []string{"-nonsense"}}
	compiler := NewCompiler(j)
	compiler.Announce(good)
	if message := failureOf(t, func(t testing.TB) { compiler.Classes(t, bad) }); !strings.Contains(message, "-nonsense") {
		t.Errorf("a faulty unit gives %q", message)
	}
	if !exists(filepath.Join(compiler.entry(t, good), "Batch.class")) {
		t.Error("the announced unit was not compiled in the same run")
	}
}

func TestResultsAreCachedByteForByte(t *testing.T) {
	entry, want := filepath.Join(t.TempDir(), "entry"), Result{Stdout: "\xff\n", Exit: 2}
	cachedResult(t, entry, func() Result { return want })
	if got := cachedResult(t, entry, func() Result { return Result{} }); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
