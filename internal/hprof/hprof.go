// Package hprof reads heap dumps in the HPROF format, plain or gzipped, as a stream.
//
// Scan shows a visitor every object. After that, Trace gives just the graph, which for a gzipped dump comes from a temporary file.
//
// Invariants: only classes are kept, so memory does not grow with the number of objects. Every length
// in the file is checked before use, and a fault is an *Error that gives its offset.
package hprof

import (
	"encoding/binary"
	"fmt"
	"os"

	"github.com/tare-vm/tare/internal/classfile"
)

// Limits beyond which a dump is taken to be corrupt.
const (
	MaxInstanceSize = 16 << 20
	MaxClasses      = 1 << 22
	MaxDepth        = 4096 // of a chain of superclasses
)

// ID names an object within one dump. It is 0 for null.
type ID uint64

func (id ID) hash(bits uint) uint { return uint(id * 0x9e3779b97f4a7c15 >> (64 - bits)) }

// Class is a class or an array class. One that the first scan has not yet reached the description of has only ID and Index.
type Class struct {
	ID ID
	// Index is its place in Dump.Classes.
	Index int
	// Name is the internal name: java/lang/String, [I.
	Name   string
	Super  *Class
	Loader ID
	// Fields holds its own instance fields. An instance has their values in this order, then those of the superclass.
	Fields  []Field
	Statics []Static
	// Described says that the dump has a record of its fields.
	Described bool

	superID  ID
	bodySize int   // of its instances, or -1 until one is seen
	firstUse int64 // the offset of the record that first named it
	// references has the offsets of those in an instance, once a batch needs them.
	references []int32
}

// Field is a field as a dump knows it: a reference has no type, and nothing has flags.
type Field struct {
	Name string
	Kind classfile.Kind
}

// Static is a static field. HotSpot adds some of its own, with names in angle brackets.
type Static struct {
	Field
	// Target is what it refers to, if it is a reference.
	Target ID
}

// RootKind says what holds a root.
type RootKind uint8

// The kinds of root.
const (
	UnknownRoot RootKind = 0xff
	GlobalRoot  RootKind = 1 // a global reference of JNI, or one of the VM's own
	LocalRoot   RootKind = 2
	FrameRoot   RootKind = 3
	NativeRoot  RootKind = 4
	ClassRoot   RootKind = 5
	BlockRoot   RootKind = 6
	MonitorRoot RootKind = 7
	ThreadRoot  RootKind = 8
)

// Visitor hears of each object in the order of the file. The bytes that it is given last only for the call.
type Visitor interface {
	Root(kind RootKind, object ID)
	// Instance gets the values of the fields, big-endian.
	Instance(object ID, class *Class, body []byte)
	// ObjectArray reports whether it wants the elements, which then come in one or more calls of Elements.
	ObjectArray(object ID, class *Class, length uint32) bool
	Elements(ids []byte)
	PrimitiveArray(object ID, kind classfile.Kind, length uint32)
}

// Error is a fault in a dump.
type Error struct {
	// Offset counts the bytes before the fault, after any decompression.
	Offset int64
	// Truncated says that the data ends at Offset.
	Truncated, Gzipped bool
	Reason             string
}

func (e *Error) Error() string {
	fault, of := "corrupt", ""
	if e.Truncated {
		fault = "truncated"
	}
	if e.Gzipped {
		of = " of the decompressed data"
	}
	return fmt.Sprintf("the dump is %s at offset %d%s: %s", fault, e.Offset, of, e.Reason)
}

// Dump is an open heap dump.
type Dump struct {
	// FileSize is the size of the file. Size is that of the data in it, once it has been scanned.
	FileSize, Size int64
	Gzipped        bool
	// IDSize is 4 or 8, from the start of the first scan.
	IDSize int
	// Classes is complete after the first scan.
	Classes []*Class

	file    *os.File
	byID    map[ID]*Class
	scanned bool
	digest  digest
}

// Open opens a dump. It must be a regular file, so that it can be scanned more than once.
func Open(path string) (*Dump, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file; a dump may be read twice, so it cannot be a pipe or a folder", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	var magic [2]byte
	_, _ = file.ReadAt(magic[:], 0) // Scan reports a file that is too short or cannot be read
	return &Dump{FileSize: info.Size(), Gzipped: magic == [2]byte{0x1f, 0x8b}, file: file, byID: map[ID]*Class{}}, nil
}

// Close closes the file.
func (d *Dump) Close() {
	_ = d.file.Close() // nothing was written
	d.digest.drop()
}

// IDAt returns the ID that data starts with.
func (d *Dump) IDAt(data []byte) ID {
	if d.IDSize == 8 {
		return ID(binary.BigEndian.Uint64(data))
	}
	return ID(binary.BigEndian.Uint32(data))
}

// SizeOf returns the bytes that a value takes in the dump.
func (d *Dump) SizeOf(kind classfile.Kind) int {
	if kind == classfile.Reference {
		return d.IDSize
	}
	return kind.Size()
}

// Scan reads the whole dump. It tells progress, if that is not nil, how much of the file it has read.
func (d *Dump) Scan(v Visitor, progress func(done int64)) (err error) {
	defer d.catch(&err)
	if d.Gzipped && !d.scanned {
		d.digest = digest{file: createUnlinked()}
	}
	if d.digest.file == nil || d.scanned {
		d.scan(v, progress)
		return nil
	}
	c := newCollector(d, v, d.digest.write)
	d.scan(c, progress)
	c.flush()
	d.digest.flush()
	return nil
}

// Trace gives the graph of a dump that has been scanned. A batch lasts only for the call. Progress is as for Scan.
func (d *Dump) Trace(visit func(*Batch), progress func(done int64)) (err error) {
	defer d.catch(&err)
	if d.digest.file != nil {
		d.digest.replay(visit, func(fraction float64) {
			if progress != nil {
				progress(int64(fraction * float64(d.FileSize)))
			}
		})
		return nil
	}
	for _, c := range d.Classes {
		c.references = nil // they may have been sought before the class was described
	}
	c := newCollector(d, nil, visit)
	d.scan(c, progress)
	c.flush()
	return nil
}

func (d *Dump) scan(v Visitor, progress func(done int64)) {
	s := &scanner{Dump: d, visitor: v}
	s.open(d, progress)
	defer s.close()
	s.header()
	s.records()
	if !d.scanned {
		s.linkClasses()
	}
	d.Size, d.scanned = s.offset(), true
}

// catch turns a stop into an error.
func (d *Dump) catch(err *error) {
	if fault := recover(); fault != nil {
		stopped, ok := fault.(stop)
		if !ok {
			panic(fault)
		}
		*err = stopped.error
		d.digest.drop()
	}
}
