package classpath

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"github.com/klauspost/compress/zip"
)

// MaxClassSize is the size in bytes beyond which a class file on the boot path is refused.
const MaxClassSize = 64 << 20

// entry is a folder or a jar. As in java, one that is missing or is neither holds no classes.
type entry struct {
	path     string
	once     sync.Once
	isFolder bool
	file     *os.File
	jar      jar
}

func newEntries(paths []string) []*entry {
	entries := make([]*entry, len(paths))
	for i, path := range paths {
		entries[i] = &entry{path: path}
	}
	return entries
}

func search(entries []*entry, file string) (data []byte, source string, err error) {
	for _, e := range entries {
		if data, err = e.read(file); err != nil {
			return nil, "", fmt.Errorf("read %s from %s: %w", file, e.path, err)
		} else if data != nil {
			return data, e.path, nil
		}
	}
	return nil, "", nil
}

func closeAll(entries []*entry) {
	for _, e := range entries {
		e.once.Do(func() {}) // waits for an open that is under way, and prevents a later one
		if e.file != nil {
			_ = e.file.Close() // nothing was written
		}
	}
}

func (e *entry) open() {
	info, err := os.Stat(e.path)
	if err != nil || !info.Mode().IsRegular() {
		e.isFolder = err == nil && info.IsDir()
		return
	}
	if e.file, err = os.Open(e.path); err == nil {
		e.jar, _ = readJar(e.file, info.Size())
	}
}

func (e *entry) read(name string) ([]byte, error) {
	e.once.Do(e.open)
	if !e.isFolder {
		return e.jar.read(name)
	}
	if !filepath.IsLocal(name) || strings.Contains(name, "\x00") {
		return nil, nil
	}
	path := filepath.Join(e.path, name)
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() ||
		errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ENAMETOOLONG) {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return readClass(file)
}

// jar holds the class files of an archive by name.
type jar map[string]*zip.File

func readJar(r io.ReaderAt, size int64) (jar, error) {
	archive, err := zip.NewReader(r, size)
	if archive == nil { // with an archive, err only warns of names that would be unsafe to unpack
		return nil, err
	}
	classes := jar{}
	for _, f := range archive.File {
		if strings.HasSuffix(f.Name, ".class") {
			classes[f.Name] = f
		}
	}
	return classes, nil
}

func (j jar) read(name string) ([]byte, error) {
	f := j[name]
	if f == nil {
		return nil, nil
	}
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	return readClass(r)
}

// readClass reads and closes r. It trusts no declared size, so memory grows only with real data.
func readClass(r io.ReadCloser) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxClassSize+1))
	if err = errors.Join(err, r.Close()); err != nil {
		return nil, err
	}
	if len(data) > MaxClassSize {
		return nil, fmt.Errorf("the class file is larger than %d MiB", MaxClassSize>>20)
	}
	return data, nil
}

// ErrNotAJar is the error of CheckJar for a file that does not end as a zip archive does.
var ErrNotAJar = errors.New("not a zip archive")

// CheckJar reports whether the file at path can be read and is a whole zip archive. It looks only at
// the file's end, and leaves the directory, which may be large, to the class library.
func CheckJar(path string) error {
	const endSignature, endSize, maxCommentSize = "PK\x05\x06", 22, 1<<16 - 1
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() || info.Size() < endSize {
		return ErrNotAJar
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // nothing was written
	for _, size := range [...]int64{endSize, endSize + maxCommentSize} {
		tail := make([]byte, min(size, info.Size()))
		if _, err := file.ReadAt(tail, info.Size()-int64(len(tail))); err != nil {
			return err
		}
		if bytes.Contains(tail[:len(tail)-endSize+len(endSignature)], []byte(endSignature)) {
			return nil
		}
	}
	return ErrNotAJar
}
