// Package hproftest writes small heap dumps for tests. Nothing is checked on the test's behalf.
package hproftest

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hprof"
)

// Dump is a heap dump under construction.
type Dump struct {
	idSize        int
	records, heap []byte
	last          hprof.ID
}

// New starts a dump whose IDs have 4 or 8 bytes.
func New(idSize int) *Dump { return &Dump{idSize: idSize, last: 1 << 20} }

// ID encodes IDs.
func (d *Dump) ID(ids ...hprof.ID) (encoded []byte) {
	for _, id := range ids {
		encoded = append(encoded, binary.BigEndian.AppendUint64(nil, uint64(id))[8-d.idSize:]...)
	}
	return encoded
}

// U32 encodes a number.
func U32(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

func (d *Dump) next() hprof.ID {
	d.last += 16
	return d.last
}

func record(tag byte, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return slices.Concat([]byte{tag}, U32(0), U32(len(body)), body)
}

func (d *Dump) text(s string) []byte {
	id := d.ID(d.next())
	d.records = append(d.records, record(1, id, []byte(s))...)
	return id
}

// Entry adds a raw entry to the heap.
func (d *Dump) Entry(tag byte, parts ...[]byte) {
	d.heap = append(append(d.heap, tag), slices.Concat(parts...)...)
}

func typeOf(kind byte) []byte { return []byte{hprof.TypeOf(classfile.Kind(kind))} }

// Class adds a class of an application. A field is a kind and a name: Ix, Lnext.
func (d *Dump) Class(name string, super hprof.ID, fields ...string) hprof.ID {
	id := d.next()
	nameID := d.text(name)
	d.records = append(d.records, record(2, U32(1), d.ID(id), U32(0), nameID)...)
	d.Entry(0x20, d.ID(id), U32(0), d.ID(super, 1, 0, 0, 0, 0), U32(0), U32(0), U32(len(fields))[2:])
	for _, f := range fields {
		d.heap = append(d.heap, slices.Concat(d.text(f[1:]), typeOf(f[0]))...)
	}
	return id
}

// Instance adds an object with the encoded values of its fields.
func (d *Dump) Instance(class hprof.ID, values ...[]byte) hprof.ID {
	id, body := d.next(), slices.Concat(values...)
	d.Entry(0x21, d.ID(id), U32(0), d.ID(class), U32(len(body)), body)
	return id
}

// Array adds an array of references.
func (d *Dump) Array(class hprof.ID, elements ...hprof.ID) hprof.ID {
	id := d.next()
	d.Entry(0x22, d.ID(id), U32(0), U32(len(elements)), d.ID(class), d.ID(elements...))
	return id
}

// Ints adds an array of ints.
func (d *Dump) Ints(length int) hprof.ID {
	id := d.next()
	d.Entry(0x23, d.ID(id), U32(0), U32(length), typeOf('I'), make([]byte, 4*length))
	return id
}

// Bytes returns the dump.
func (d *Dump) Bytes() []byte {
	return slices.Concat([]byte("JAVA PROFILE 1.0.2\x00"), U32(d.idSize), make([]byte, 8), d.records, record(0x1c, d.heap), record(0x2c))
}

// Save writes data to a temporary file, and returns its path.
func Save(t testing.TB, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "heap.hprof")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
