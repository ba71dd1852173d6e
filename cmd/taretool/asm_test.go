package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"
)

// expectRun runs a command line in the current folder, and checks its status and a part of what it prints.
func expectRun(t *testing.T, line string, status int, part string) {
	t.Helper()
	var output bytes.Buffer
	if got := run(strings.Fields(line), &output, &output); got != status || !strings.Contains(output.String(), part) {
		t.Errorf("%s: status %d and %.500q, want %d and %q", line, got, output.String(), status, part)
	}
}

func TestAsmAndDisasm(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, text := range map[string]string{
		"src/a.tasm":   "class p/A\nclass p/B { extends p/A }\nclass p/C { extends p/A }",
		"meet.tasm":    "class M { method static f ()Lp/A; {\ngetstatic M b Lp/B;\na: pop\ngetstatic M c Lp/C;\ngoto a } }",
		"bad.tasm":     "class Good\nclass Bad { method static f ()V {\n  iconst_0\n  ireturn } }",
		"escape.tasm":  `class "../Out"`,
		"Notes.class":  "not a class",
		"replace.tasm": "class Notes",
	} {
		if err := writeUnder(path, []byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	expectRun(t, "asm src -d out", 0, "")
	expectRun(t, "asm meet.tasm", 1, "meet.tasm:3:4: p/B and p/C meet here")
	expectRun(t, "asm -cp out meet.tasm", 0, "")
	expectRun(t, "disasm --exact M", 0, "frame same p/A")
	expectRun(t, "asm bad.tasm", 1, "bad.tasm:4:3: ")
	expectRun(t, "disasm Good", 1, "Good is neither a file nor a class")
	expectRun(t, "asm --no-verify bad.tasm", 0, "")
	expectRun(t, "disasm Bad.class", 0, "ireturn")
	expectRun(t, "asm --no-verify escape.tasm", 1, "no path under the output folder")
	expectRun(t, "asm replace.tasm", 1, "Notes.class exists and is not a class file")
	expectRun(t, "asm", 2, "name at least one source")

	expectRun(t, "disasm -cp out p.B", 0, "extends p/A")
	expectRun(t, "disasm java.util.Map.Entry", 0, "class public abstract interface java/util/Map$Entry {")
	expectRun(t, "disasm jrt:/java.transaction.xa", 0, "requires java.base mandated")
	expectRun(t, "disasm Notes.class Good.class", 1, "Notes.class: not a class file")
	expectRun(t, "disasm out -d text", 0, "")
	expectRun(t, "disasm out -d text --exact", 1, "text/p/A.tasm exists and differs")
	expectRun(t, "disasm out -d text --exact --force", 0, "")
	expectRun(t, "asm text -d again", 0, "")
	before, _ := os.ReadFile("out/p/C.class")
	if after, err := os.ReadFile("again/p/C.class"); err != nil || !bytes.Equal(before, after) {
		t.Errorf("the class has changed, or %v", err)
	}

	var jar bytes.Buffer
	w := zip.NewWriter(&jar)
	if err := errors.Join(w.AddFS(os.DirFS("out")), w.Close(), writeUnder("out.jar", jar.Bytes())); err != nil {
		t.Fatal(err)
	}
	expectRun(t, "disasm out.jar", 0, "}\n\nclass p/B {")
	expectRun(t, "disasm -cp out.jar p/C", 0, "class p/C {")
}
