package classpath

import (
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/jimage"
)

const script = "#!/bin/sh\nexec java -jar \"$0\" \"$@\"\n"

// jarOf returns a jar with one real entry after so many empty ones.
func jarOf(t testing.TB, name, content string, fillers int) string {
	t.Helper()
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := range fillers {
		if _, err := w.CreateHeader(&zip.FileHeader{Name: strconv.Itoa(i)}); err != nil {
			t.Fatal(err)
		}
	}
	f, err := w.Create(name)
	if err == nil {
		_, err = f.Write([]byte(content))
	}
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// enterFolderWith makes the current folder a new one that holds files.
func enterFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for path, content := range files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFind(t *testing.T) {
	j, err := jdk.Find()
	if err != nil {
		t.Skip(err)
	}
	image, err := jimage.Open(j.ImagePath())
	if err != nil {
		t.Fatal(err)
	}
	defer image.Close()
	damaged := []byte(jarOf(t, "Damaged.class", "damaged", 0))
	damaged[len("Damaged.class")+32] ^= 1 // in the deflated data
	enterFolderWith(t, map[string]string{
		"dir é/p/A.class":            "A in the folder",
		"dir é/Empty.class":          "",
		"dir é/java/lang/New.class":  "new",
		"Outside.class":              "outside",
		"junk.jar":                   "junk",
		"a.jar":                      jarOf(t, "p/A.class", "A in the jar", 0),
		"script.jar":                 script + jarOf(t, "B.class", "B", 0),
		"zip64.jar":                  jarOf(t, "C.class", "C", 1<<16),
		"damaged.jar":                string(damaged),
		"patch/java/lang/Long.class": "patched",
	})
	boot := NewBoot(image, []string{"missing", "junk.jar", "dir é", "a.jar", "script.jar", "zip64.jar", "damaged.jar"},
		map[string][]string{"java.base": {"patch"}})
	defer boot.Close()
	for _, c := range []struct{ name, module, start, source string }{
		{"java/lang/Object", "java.base", "\xca\xfe\xba\xbe", "jrt:/java.base"},
		{"java/sql/Date", "java.sql", "\xca\xfe\xba\xbe", "jrt:/java.sql"},
		{"java/lang/Long", "java.base", "patched", "patch"},
		{"p/A", "", "A in the folder", "dir é"},
		{"Empty", "", "", "dir é"},
		{"B", "", "B", "script.jar"},
		{"C", "", "C", "zip64.jar"},
		{name: "java/lang/New", module: "java.base"},
		{name: "java/lang/Object"},
		{name: "../Outside"},
		{name: "p/A.class/B"},
		{name: strings.Repeat("x", 5000)},
	} {
		data, source, err := boot.Find(c.name, c.module)
		if err != nil || source != c.source || (data == nil) != (c.source == "") || !bytes.HasPrefix(data, []byte(c.start)) {
			t.Errorf("%.20s is %.20q from %q, %v; want %q from %q", c.name, data, source, err, c.start, c.source)
		}
	}
	if _, _, err := boot.Find("Damaged", ""); err == nil || !strings.Contains(err.Error(), "Damaged.class from damaged.jar") {
		t.Errorf("a damaged entry gives %v", err)
	}
}

func TestCheckJar(t *testing.T) {
	whole := jarOf(t, "A.class", "A", 0)
	enterFolderWith(t, map[string]string{"whole": whole, "script": script + whole, "comment": whole + "comment", "cut": whole[:len(whole)-1], "empty": ""})
	for path, want := range map[string]error{"whole": nil, "script": nil, "comment": nil, "cut": ErrNotAJar, "empty": ErrNotAJar, ".": ErrNotAJar, "missing": fs.ErrNotExist} {
		if err := CheckJar(path); !errors.Is(err, want) {
			t.Errorf("%s gives %v, want %v", path, err, want)
		}
	}
}

func TestExpandWildcards(t *testing.T) {
	enterFolderWith(t, map[string]string{"top.jar": "", "lib/b.jar": "", "lib/a.JAR": "", "lib/c.zip": "", "lib/d:e.jar": "", "lib/sub/f.jar": "", "odd/*": "", "odd/g.jar": ""})
	for path, want := range map[string]string{
		"*":              "top.jar",
		"x::lib/*:./*":   "x::lib/a.JAR:lib/b.jar:./top.jar",
		"lib/*.jar:lib*": "lib/*.jar:lib*",
		"missing/*":      "missing/*",
		"odd/*":          "odd/*",
	} {
		if got := ExpandWildcards(path); got != want {
			t.Errorf("%s expands to %s, want %s", path, got, want)
		}
	}
}

func FuzzJar(f *testing.F) {
	f.Add([]byte(jarOf(f, "p/A.class", strings.Repeat("class ", 20), 1)))
	f.Add([]byte(script + jarOf(f, "B.class", "", 0)))
	f.Fuzz(func(t *testing.T, data []byte) {
		classes, _ := readJar(bytes.NewReader(data), int64(len(data)))
		for name := range classes {
			if class, err := classes.read(name); (class == nil) == (err == nil) || len(class) > MaxClassSize {
				t.Errorf("%s gives %d bytes and %v", name, len(class), err)
			}
		}
	})
}
