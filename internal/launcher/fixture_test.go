package launcher_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
)

// files holds contents by path.
type files map[string]string

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func read(path string) string { return string(must(os.ReadFile(path))) }

// compile returns the class files of the sources in testdata that patterns match.
func compile(t *testing.T, j *jdk.JDK, patterns ...string) files {
	t.Helper()
	var sources []string
	for _, pattern := range patterns {
		sources = append(sources, must(filepath.Glob(must(filepath.Abs("testdata/"+pattern))))...)
	}
	dir, classes := javatest.Compile(t, j, sources...), files{}
	for _, path := range slices.Concat(must(filepath.Glob(dir+"/*.class")), must(filepath.Glob(dir+"/*/*.class"))) {
		classes[must(filepath.Rel(dir, path))] = read(path)
	}
	return classes
}

func jar(manifest string, entries files) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	must(must(w.Create("META-INF/MANIFEST.MF")).Write([]byte("Manifest-Version: 1.0\r\n" + manifest + "\r\n")))
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		if entries[name] == "" {
			must(w.CreateHeader(&zip.FileHeader{Name: name})) // stored, which is quick
		} else {
			must(must(w.Create(name)).Write([]byte(entries[name])))
		}
	}
	must(0, w.Close())
	return out.String()
}

// fixture returns a folder with the classes, jars and argument files that the cases name.
func fixture(t *testing.T, j *jdk.JDK) string {
	t.Helper()
	app, second := compile(t, j, "app/*.java"), compile(t, j, "v2/*.java")
	show, library := files{"Show.class": app["Show.class"]}, files{"Library.class": app["Library.class"]}
	crowded := maps.Clone(app)
	for i := range 1 << 16 {
		crowded["filler/"+strconv.Itoa(i)] = ""
	}
	const mainClass = "Main-Class: Show\r\n"
	all := files{
		"lib/library.jar":     jar("", library),
		"lib/show.jar":        jar(mainClass, show),
		"my app é/app.jar":    jar(mainClass+"Class-Path: ../lib/library.jar\r\nAdd-Opens: java.base/java.lang\r\n", show),
		"zip64.jar":           jar(mainClass, crowded),
		"script.jar":          "#!/bin/sh\nexec java -jar \"$0\" \"$@\"\n" + jar(mainClass, app),
		"cut.jar":             jar(mainClass, app)[:500],
		"nomain.jar":          jar("", app),
		"releases.jar":        jar(mainClass+"Multi-Release: true\r\n", files{"Show.class": app["Show.class"], "Library.class": app["Library.class"], "META-INF/versions/17/Library.class": second["Library.class"]}),
		"mods/greeter.jar":    jar("", compile(t, j, "module/*.java", "module/greet/*.java")),
		"cut/Show.class":      app["Show.class"][:300],
		"junk/Show.class":     "this is no class file",
		"future/Show.class":   app["Show.class"][:6] + "\x00\xff" + app["Show.class"][8:],
		"renamed/Other.class": app["Show.class"],
		"windows.args":        "# a comment\r\n-Dkey=\"two \\\r\n  words\"\r\n-jar \"my app é/app.jar\"\r\n",
		"Single.java":         read("testdata/source/Single.java"),
		"script":              "#!/usr/bin/env -S java --source 17\n" + read("testdata/source/Single.java"),
		"Wrong.java":          "class Wrong { int x = \"\"; }",
	}
	maps.Copy(all, app)
	if j.Release >= 25 {
		maps.Copy(all, compile(t, j, "v25/*.java"))
	}
	dir := t.TempDir()
	for name, content := range all {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
