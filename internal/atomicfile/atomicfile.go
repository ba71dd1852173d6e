// Package atomicfile replaces files so that a reader sees the old one or the new one, whole.
//
// Invariant: a call that fails leaves the path as it was, and nothing beside it.
package atomicfile

import (
	"errors"
	"io/fs"
	"os"
)

// Write puts a file with data at path. The umask applies to mode. A link at path is replaced, not followed.
func Write(path string, data []byte, mode fs.FileMode) error {
	return replace(path, func(temporary string) error {
		file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
		if err != nil {
			return err
		}
		if _, err = file.Write(data); err == nil {
			err = file.Sync()
		}
		return errors.Join(err, file.Close())
	})
}

// Symlink puts a link to target at path.
func Symlink(target, path string) error {
	return replace(path, func(temporary string) error { return os.Symlink(target, temporary) })
}

func replace(path string, create func(temporary string) error) error {
	temporary := beside(path)
	err := create(temporary)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err == nil {
		return nil
	}
	_ = os.Remove(temporary) // it may never have been made

	// The temporary name would mean nothing to the user.
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	} else if onLink, ok := errors.AsType[*os.LinkError](err); ok {
		err = onLink.Err
	}
	return &fs.PathError{Op: "write", Path: path, Err: err}
}
