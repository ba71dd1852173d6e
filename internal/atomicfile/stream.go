package atomicfile

import (
	"cmp"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// File is a temporary file beside the one that it will become, for what is written piece by piece.
type File struct {
	*os.File
	path    string
	replace bool
}

// Create starts a file that must not exist, now or when it is committed.
func Create(path string, mode fs.FileMode) (*File, error) {
	_, err := os.Lstat(path)
	if err == nil {
		err = &fs.PathError{Op: "create", Path: path, Err: syscall.EEXIST}
	}
	if path == "" || !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return start(path, mode, false)
}

// Replace starts a file that takes the place of any other. A link is followed, and a device or a
// pipe is written directly.
func Replace(path string, mode fs.FileMode) (*File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return nil, err
		}
		return &File{File: file}, nil
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return start(path, mode, true)
}

// beside returns a new name in the folder of path. The VM links this package, and crypto/rand would slow its start.
func beside(path string) string {
	folder, _ := filepath.Split(path)
	return folder + ".new-" + strconv.FormatUint(rand.Uint64(), 36)
}

func start(path string, mode fs.FileMode, replace bool) (*File, error) {
	file, err := os.OpenFile(beside(path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	return &File{file, path, replace}, nil
}

// Commit closes f and gives it its name.
func (f *File) Commit() error {
	defer f.Discard()
	if err := f.Close(); err != nil || f.path == "" {
		return err
	}
	if !f.replace {
		if err := os.Link(f.Name(), f.path); err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// The file system has no links, so an empty file claims the name.
		claim, err := os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return err
		}
		_ = claim.Close() // nothing was written
	}
	return os.Rename(f.Name(), f.path)
}

// Discard drops f, unless it has been committed.
func (f *File) Discard() {
	_ = f.Close() // what it holds is not wanted
	if f.path != "" {
		_ = os.Remove(f.Name()) // after a rename it has gone
	}
}

// Reason returns the cause of an error as C's strerror spells it, without the name of a temporary file.
func Reason(err error) string {
	text := cmp.Or(errors.Unwrap(err), err).Error()
	return strings.ToUpper(text[:1]) + text[1:]
}
