package javahome

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/jdk"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, []byte(text), 0o755))
}

func fakeJDK(t *testing.T, version string, files ...string) *jdk.JDK {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "my jdk é")
	write(t, dir+"/release", "JAVA_VERSION="+version)
	for _, path := range append(files, "lib/modules", "bin/java") {
		write(t, dir+"/"+path, path+" of "+version)
	}
	j, err := jdk.Open(dir)
	check(t, err)
	return j
}

// contents returns the text of each file and the target of each link under dir.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	found := map[string]string{}
	check(t, filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		text, err := os.Readlink(path)
		if err != nil {
			data, _ := os.ReadFile(path)
			text = string(data)
		}
		found[strings.TrimPrefix(path, dir+"/")] = text
		return nil
	}))
	return found
}

func TestMakeFollowsTheJDKAndKeepsTheUsersFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "home")
	old, current := fakeJDK(t, "17", "bin/javac", "bin/rmid", "bin/jjs", "jmods/a"), fakeJDK(t, "25", "bin/javac")
	check(t, Make(dir, old, []byte("first Tare")))
	write(t, dir+"/bin/mine", "mine")
	check(t, os.Remove(dir+"/bin/jjs"))
	write(t, dir+"/bin/jjs", "mine too")
	check(t, Make(dir, current, []byte("second Tare")))

	made, err := jdk.Open(dir)
	check(t, err)
	if *made.Original() != *current {
		t.Errorf("the original is %v, want %v", made.Original(), current)
	}
	check(t, Make(dir, made, []byte("third Tare"))) // as when JAVA_HOME is the folder itself
	got := contents(t, dir)
	delete(got, jdk.HomeRecord)
	want := map[string]string{
		"bin/java": "third Tare", "bin/mine": "mine", "bin/jjs": "mine too",
		"bin/javac": current.Home + "/bin/javac", "lib": current.Home + "/lib", "release": current.Home + "/release",
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}

	check(t, os.RemoveAll(current.Home))
	if _, err := jdk.Open(dir); err == nil || !strings.Contains(err.Error(), current.Home+", which is gone") {
		t.Errorf("without its JDK: %v", err)
	}
}

func TestMakeChangesNothingIfSomethingIsInTheWay(t *testing.T) {
	for name, c := range map[string]struct{ remove, write, text, failure string }{
		"a foreign folder":     {remove: jdk.HomeRecord, failure: "is not empty"},
		"another java":         {write: "bin/java", text: "mine", failure: "bin/java is not what"},
		"a folder for a link":  {remove: "lib", write: "lib/mine", failure: "lib is not what"},
		"a file for bin":       {remove: "bin", write: "bin", failure: "bin is not what"},
		"a name of the new":    {write: "bin/jwebserver", failure: "jwebserver is not what"},
		"a record cut short":   {write: jdk.HomeRecord, text: `[{"pa`, failure: "is damaged"},
		"a record that leaves": {write: jdk.HomeRecord, text: `[{"path": "../x"}]`, failure: "is damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			check(t, Make(dir, fakeJDK(t, "17"), []byte("first Tare")))
			if c.remove != "" {
				check(t, os.RemoveAll(filepath.Join(dir, c.remove)))
			}
			if c.write != "" {
				write(t, filepath.Join(dir, c.write), c.text)
			}
			before := contents(t, dir)
			err := Make(dir, fakeJDK(t, "25", "bin/jwebserver"), []byte("second Tare"))
			if err == nil || !strings.Contains(err.Error(), c.failure) {
				t.Errorf("got %v, want %q", err, c.failure)
			}
			if after := contents(t, dir); !maps.Equal(before, after) {
				t.Errorf("before %q\nafter %q", before, after)
			}
		})
	}
}

func TestMakeStaysOutOfTheJDK(t *testing.T) {
	j := fakeJDK(t, "17")
	link := filepath.Join(t.TempDir(), "link")
	check(t, os.Symlink(j.Home, link))
	for _, dir := range []string{j.Home, j.Home + "/lib/new/home", link + "/home"} {
		if err := Make(dir, j, nil); err == nil || !strings.Contains(err.Error(), "inside the JDK") {
			t.Errorf("%s: %v", dir, err)
		}
	}
}
