package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func mustHold(t *testing.T, path, want string, files int) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != files {
		t.Errorf("the folder holds %v, want %d files", entries, files)
	}
}

func written(t *testing.T, open func(string, fs.FileMode) (*File, error), path, text string) *File {
	t.Helper()
	f, err := open(path, 0o600)
	if err == nil {
		_, err = f.WriteString(text)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestCreateNeverOverwrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	first, second := written(t, Create, path, "first"), written(t, Create, path, "second")
	if err := first.Commit(); err != nil {
		t.Fatal(err)
	}
	if err := second.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("the second commit gives %v", err)
	}
	if _, err := Create(path, 0o600); err == nil || Reason(err) != "File exists" {
		t.Errorf("a third start gives %v", err)
	}
	mustHold(t, path, "first", 1)
}

func TestReplaceFollowsALinkAndWaitsForTheCommit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	if err := errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Symlink(path, path+".link")); err != nil {
		t.Fatal(err)
	}
	written(t, Replace, path+".link", "lost").Discard()
	mustHold(t, path, "old", 2)
	if err := written(t, Replace, path+".link", "new").Commit(); err != nil {
		t.Fatal(err)
	}
	mustHold(t, path, "new", 2)
	if _, err := Replace(filepath.Dir(path), 0o600); err == nil || Reason(err) != "Is a directory" {
		t.Errorf("a folder gives %v", err)
	}
}
