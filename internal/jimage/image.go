// Package jimage reads lib/modules, the file in which a JDK keeps its classes and resources.
//
//	header     magic, version, flags, resource count, table length, locations size, strings size
//	redirect   one int32 for each slot: the first step of a perfect hash of /module/name
//	offsets    one uint32 for each slot: where its location starts
//	locations  attribute lists: the parts of a name, and where its content lies
//	strings    NUL-terminated modified UTF-8
//	contents
//
// The file is read with pread and not through a mapping. A fault on a mapping brings in the
// neighbouring pages too, and they all count as resident. On JDK 25 the 428 classes of a Hello World
// take 2.7 MiB as copies and 6.4 MiB mapped, and the copies cost about 2 ms more. BenchmarkBootClasses
// repeats the comparison for the head of lib/classlist, which lies close together in the file.
//
// Invariant: every number from the file is checked before use, so a damaged image gives an error.
// An Image is safe for concurrent use.
package jimage

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"
	"sync"
)

const (
	imageMagic   = 0xCAFEDADA
	imageVersion = 1 << 16 // 1.0
	headerSize   = 7 * 4

	// MaxResourceSize is the size in bytes beyond which a resource is taken to be damaged.
	MaxResourceSize = 256 << 20
)

// ErrDamaged is wrapped by the errors for an image that breaks the format.
var ErrDamaged = errors.New("damaged image")

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

// order is the byte order of an image that was made for this processor.
var order = binary.NativeEndian

// section is a span of the file.
type section struct{ start, size uint64 }

func (s section) next(size uint64) section { return section{s.start + s.size, size} }

// Image is an open lib/modules file.
type Image struct {
	path   string
	source io.ReaderAt
	file   *os.File // nil if source is not a file
	slots  uint32

	redirect, offsets, locations, strings, contents section

	mu      sync.Mutex
	shared  map[stringOffset]string // the strings that many names have in common
	modules map[string]string       // by package
	mapping []byte
}

// Open opens the image at path.
func Open(path string) (*Image, error) {
	file, size, err := openFile(path)
	if err != nil {
		return nil, err
	}
	image, err := newImage(path, file, size)
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	image.file = file
	return image, nil
}

func newImage(path string, source io.ReaderAt, size uint64) (*Image, error) {
	m := &Image{path: path, source: source, shared: map[stringOffset]string{}, modules: map[string]string{}}
	var header [headerSize]byte
	if err := m.read(section{0, size}, 0, header[:]); err != nil {
		return nil, err
	}
	field := func(i int) uint32 { return order.Uint32(header[4*i:]) }
	if field(0) != imageMagic {
		return nil, damaged("the magic number is %#x, not %#x", field(0), uint32(imageMagic))
	}
	if field(1) != imageVersion {
		return nil, fmt.Errorf("the image has version %d.%d, and Tare reads only 1.0", field(1)>>16, field(1)&0xffff)
	}
	m.slots = field(4)
	m.redirect = section{headerSize, 4 * uint64(m.slots)}
	m.offsets = m.redirect.next(m.redirect.size)
	m.locations = m.offsets.next(uint64(field(5)))
	m.strings = m.locations.next(uint64(field(6)))
	m.contents = m.strings.next(0)
	if m.slots == 0 || m.contents.start > size {
		return nil, damaged("an index of %d names and %d bytes in a file of %d bytes", m.slots, m.contents.start, size)
	}
	m.contents.size = size - m.contents.start
	return m, nil
}

// Path returns the path that the image was opened with.
func (m *Image) Path() string { return m.path }

// Close releases the file and the memory of Mapping. What Resource returned stays valid.
func (m *Image) Close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.mapping != nil {
		unmap(m.mapping)
		m.mapping = nil
	}
	_ = m.file.Close() // nothing was written
}

// Mapping returns the whole file mapped read-only, or nil if the system refuses to map it.
func (m *Image) Mapping() []byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.mapping == nil {
		m.mapping = mapFile(m.file, m.contents.start+m.contents.size)
	}
	return m.mapping
}

// Resource returns the content of a resource such as java/lang/String.class of java.base,
// or nil and no error if there is none. The caller owns the result.
func (m *Image) Resource(module, name string) ([]byte, error) {
	if module == packagesFolder || module == modulesFolder {
		return nil, nil
	}
	data, err := m.lookUp(module, name)
	if err != nil {
		return nil, fmt.Errorf("%s: /%s/%s: %w", m.path, module, name, err)
	}
	return data, nil
}

// The image lists its own directories under two names that look like modules.
const (
	packagesFolder = "packages"
	modulesFolder  = "modules"
)

// ModuleOf returns the module that holds the classes of a package such as java/lang, or "".
func (m *Image) ModuleOf(pkg string) string {
	m.mu.Lock()
	module, known := m.modules[pkg]
	m.mu.Unlock()
	if known || pkg == "" || strings.Contains(pkg, ".") {
		return module
	}
	// The entry lists every module with a directory of this name, and whether it has only directories in it.
	list, _ := m.lookUp(packagesFolder, strings.ReplaceAll(pkg, "/", ".")) // what cannot be read holds no classes
	for ; len(list) >= 8; list = list[8:] {
		if isEmpty := order.Uint32(list) != 0; isEmpty {
			continue
		}
		module, err := m.sharedString(stringOffset(order.Uint32(list[4:])))
		if err != nil {
			break
		}
		m.mu.Lock()
		defer m.mu.Unlock()
		m.modules[strings.Clone(pkg)] = module
		return module
	}
	return ""
}

// Entry names a resource.
type Entry struct{ Module, Name string }

// All yields every resource of every module, in no particular order. It stops after an error.
func (m *Image) All() iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for slot := range m.slots {
			entry, _, err := m.entryAt(slot)
			if err != nil {
				yield(Entry{}, fmt.Errorf("%s: %w", m.path, err))
				return
			}
			if entry.Module != "" && entry.Module != packagesFolder && entry.Module != modulesFolder && !yield(entry, nil) {
				return
			}
		}
	}
}

func (m *Image) lookUp(module, name string) ([]byte, error) {
	slot, found, err := m.slotOf(module, name)
	if !found {
		return nil, err
	}
	entry, at, err := m.entryAt(slot)
	if err != nil || entry != (Entry{module, name}) { // a perfect hash sends unknown names somewhere too
		return nil, err
	}
	return m.content(at)
}

func (m *Image) content(at location) ([]byte, error) {
	size, stored := at[uncompressedSize], at[compressedSize]
	if stored == 0 {
		stored = size
	}
	if size > MaxResourceSize || stored > min(MaxResourceSize, m.contents.size) {
		return nil, damaged("a resource of %d bytes, stored in %d", size, stored)
	}
	data := make([]byte, stored)
	if err := m.read(m.contents, at[contentOffset], data); err != nil {
		return nil, err
	}
	if at[compressedSize] != 0 {
		return m.decompress(data, size)
	}
	return data, nil
}

// read fills into with the bytes at offset in s.
func (m *Image) read(s section, offset uint64, into []byte) error {
	if offset > s.size || uint64(len(into)) > s.size-offset {
		return damaged("%d bytes at offset %d of a part that has %d", len(into), offset, s.size)
	}
	if n, err := m.source.ReadAt(into, int64(s.start+offset)); n < len(into) {
		return fmt.Errorf("read %d bytes at offset %d: %w", len(into), s.start+offset, err)
	}
	return nil
}

// readUpTo returns the n bytes at offset in s, or fewer where s ends first.
func (m *Image) readUpTo(s section, offset, n uint64) ([]byte, error) {
	data := make([]byte, min(n, s.size-min(offset, s.size)))
	return data, m.read(s, offset, data)
}
