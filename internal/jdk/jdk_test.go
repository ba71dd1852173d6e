package jdk

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
		t.Fatal(err)
	}
}

func link(t *testing.T, target, path string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(target, path); err != nil {
		t.Fatal(err)
	}
}

// install makes the files by which a JDK is known, and returns its home.
func install(t *testing.T, home, version string) string {
	t.Helper()
	write(t, home+"/release", "JAVA_VERSION_DATE=\"2026-01-01\"\r\nJAVA_VERSION=\""+version+"\"\r\n")
	write(t, home+"/lib/modules", "")
	write(t, home+"/bin/java", "")
	return home
}

func TestFind(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	system, old, empty := root+"/jvm", root+"/old", root+"/empty"
	older17, newer17 := install(t, system+"/a", "17.0.9"), install(t, system+"/b", "17.0.10")
	install(t, system+"/c", "21.0.1")
	link(t, "b", system+"/default")
	install(t, old+"/8", "1.8.0_402")
	own := install(t, root+"/my jdk é", "25-ea")
	link(t, own+"/bin/java", root+"/bin/java")
	write(t, root+"/tare/bin/tare", "")
	link(t, "tare", root+"/tare/bin/java")
	write(t, install(t, system+"/d", "25")+"/release", "JAVA_VERSION=\"25\"\nOS_ARCH=\"i386\"\n")
	write(t, root+"/bare/release", `JAVA_VERSION="25"`)

	for _, c := range []struct{ name, javaHome, path, system, home, failure string }{
		{name: "JAVA_HOME wins", javaHome: older17, path: root + "/bin", system: system, home: older17},
		{name: "JAVA_HOME is resolved", javaHome: system + "/default/", home: newer17},
		{name: "newest supported", system: system, home: newer17},
		{name: "the PATH, past Tare itself", path: root + "/tare/bin:" + root + "/bin", system: system, home: own},
		{name: "another processor's", javaHome: system + "/d", failure: "is a JDK for i386"},
		{name: "none", path: root + "/tare/bin", system: empty, failure: "apt install"},
		{name: "only old ones", system: old, failure: old + "/8 is Java 1.8.0_402"},
		{name: "unsupported JAVA_HOME", javaHome: system + "/c", system: system, failure: "Java 21.0.1, which Tare does not support (supported releases: 17, 25)"},
		{name: "JAVA_HOME is no JDK", javaHome: root, system: system, failure: "JAVA_HOME: " + root + " is not a JDK"},
		{name: "no image", javaHome: root + "/bare", failure: "has no class library"},
	} {
		j, err := find(c.javaHome, c.path, c.system)
		switch {
		case c.failure != "" && (err == nil || !strings.Contains(err.Error(), c.failure)):
			t.Errorf("%s: the error is %v, want one with %q", c.name, err, c.failure)
		case c.failure == "" && (err != nil || j.Home != c.home):
			t.Errorf("%s: found %v, %v, want %s", c.name, j, err, c.home)
		}
	}

	found, _ := survey(candidates(root+"/bin", system))
	want := []JDK{{own, 25, "25-ea"}, {newer17, 17, "17.0.10"}, {older17, 17, "17.0.9"}}
	if len(found) != len(want) {
		t.Fatalf("found %d JDKs, want %d", len(found), len(want))
	}
	for i := range want {
		if *found[i] != want[i] {
			t.Errorf("JDK %d is %v, want %v", i, *found[i], want[i])
		}
	}
}
