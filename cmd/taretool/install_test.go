package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tare-vm/tare/api"
	"github.com/tare-vm/tare/internal/javatest"
)

// answers runs taretool, wants a status and a text on either stream, and returns all that it printed.
func answers(t *testing.T, status int, text string, args ...string) string {
	t.Helper()
	var out strings.Builder
	if got := run(args, &out, &out); got != status || !strings.Contains(out.String(), text) {
		t.Fatalf("taretool %q: status %d, want %d and %q in:\n%s", args, got, status, text, &out)
	}
	return out.String()
}

func TestAPIJarReplacesOnlyItself(t *testing.T) {
	t.Chdir(t.TempDir())
	holds := func(path, want string) {
		t.Helper()
		if got, err := os.ReadFile(path); string(got) != want {
			t.Errorf("%s has %d bytes, want %d: %v", path, len(got), len(want), err)
		}
	}
	answers(t, 0, "", "api-jar", "é.jar")
	answers(t, 0, "", "api-jar", "é.jar")
	holds("é.jar", api.Jar)

	if err := os.WriteFile("notes", []byte("mine"), 0o644); err != nil {
		t.Fatal(err)
	}
	answers(t, 1, "notes exists and is not a tare.lang jar", "api-jar", "notes")
	holds("notes", "mine")
	answers(t, 0, "", "api-jar", "notes", "--force")
	holds("notes", api.Jar)

	answers(t, 1, "write none/a.jar: no such file", "api-jar", "none/a.jar")
	answers(t, 1, ". is not a file", "api-jar", ".")
	answers(t, 2, "name one file", "api-jar")
	if left, _ := os.ReadDir("."); len(left) != 2 {
		t.Errorf("the folder has %v", left)
	}
}

func TestHomeLeadsChildrenToTare(t *testing.T) {
	library, tare := javatest.JDKs(t)[0], javatest.Launcher(t)
	classes := javatest.Compile(t, library, filepath.Join(javatest.Root(t), "tests", "install", "jar", "Report.java"))
	parent, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	home := filepath.Join(parent, "home é")
	answers(t, 1, "is not Tare's executable", "home", "--tare", filepath.Join(library.Home, "bin", "java"), home)
	t.Setenv("JAVA_HOME", home) // before the folder exists, and then after
	t.Setenv("PATH", filepath.Join(home, "bin")+":"+filepath.Join(library.Home, "bin"))
	for range 2 {
		answers(t, 0, "export JAVA_HOME='"+home+"'", "home", "--tare", tare, home)
	}
	java := javatest.Command{Path: filepath.Join(home, "bin", "java"), Args: []string{"-cp", classes, "Report", "fork"}, JDK: library}
	if got, line := java.Output(t), "Tare 64-Bit VM "+strconv.Itoa(library.Release)+" "+home+"\n"; got != line+line {
		t.Errorf("got %q, want twice %q", got, line)
	}
}

func TestManPageHasEveryCommand(t *testing.T) {
	page := strings.ReplaceAll(answers(t, 0, "Tare "+version(), "man", "taretool"), `\-`, "-")
	for _, c := range commands() {
		if !strings.Contains(page, ".SS "+c.name+"\n") {
			t.Errorf("%s is missing", c.name)
		}
	}
	if !strings.Contains(page, `\fB--jdk\fR \fIfolder\fR`) {
		t.Errorf("the flags of home are missing from:\n%s", page)
	}
	answers(t, 2, `no program "java"`, "man", "java")
}

func TestBashCompletion(t *testing.T) {
	answers(t, 2, "name bash, zsh or fish", "completion", "csh")
	script := answers(t, 0, "", "completion", "bash")
	t.Chdir(t.TempDir())
	for _, name := range []string{"app.jar", "app.txt"} {
		if err := os.WriteFile(name, nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for line, want := range map[string]string{
		"tare -XX:-UseFixn":           "-UseFixnums",
		"tare -cp a:b -XX:LooseV":     "LooseValueClasses=",
		"tare -Xmx1g --enable-prev":   "--enable-preview",
		"tare -jar ap":                "app.jar",
		"tare -cp ap":                 "",
		"tare Main -Xi":               "",
		"tare -javaag":                "",
		"taretool api":                "api-jar",
		"taretool help vers":          "version",
		"taretool home --j":           "--jdk",
		"taretool completion ":        "bash zsh fish",
		"taretool completion --for f": "",
	} {
		const complete = `COMP_LINE=$1 COMP_POINT=${#1}; "_${1%% *}" "${1%% *}" "${1##*[ :=]}"; echo -n "${COMPREPLY[*]}"`
		if got, err := exec.Command("bash", "-c", script+complete, "bash", line).CombinedOutput(); string(got) != want || err != nil {
			t.Errorf("%q: got %q, want %q: %v", line, got, want, err)
		}
	}
}
