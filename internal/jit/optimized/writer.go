package optimized

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/tare-vm/tare/internal/mem"
)

// Writer encodes the tables of one piece of code at a time.
type Writer struct {
	sites            []Site
	records, scratch []byte
	objects          []byte
	objectCount      int
	// frames remembers, by a hash, frames that have been written.
	frames [512]writtenFrame
}

type writtenFrame struct {
	id, caller FrameID
	body, end  uint32
}

// FrameID names a frame that has been written. The zero FrameID is none.
type FrameID uint32

// Reset starts new tables.
func (w *Writer) Reset() {
	w.sites, w.records, w.objects, w.objectCount = w.sites[:0], w.records[:0], w.objects[:0], 0
	clear(w.frames[:])
}

// Frame writes a frame that was called by another.
func (w *Writer) Frame(caller FrameID, f Frame) FrameID {
	body := appendNumbers(appendPoint(w.scratch[:0], f.Point), uint64(f.Mode)<<2|uint64(f.ResultSlots), uint64(len(f.Values)))
	for _, l := range f.Values {
		body = appendLocation(body, l)
	}
	w.scratch = body
	known := &w.frames[(crc32.ChecksumIEEE(body)+uint32(caller))%uint32(len(w.frames))]
	if known.id != 0 && known.caller == caller && bytes.Equal(w.records[known.body:known.end], body) {
		return known.id
	}
	id, distance := FrameID(len(w.records)+1), uint64(0)
	if caller != 0 {
		distance = uint64(id - caller)
	}
	w.records = append(binary.AppendUvarint(w.records, distance), body...)
	*known = writtenFrame{id, caller, uint32(len(w.records) - len(body)), uint32(len(w.records))}
	return id
}

// Object adds an object to the next site, and returns its location.
func (w *Writer) Object(o Object) Location {
	var box uint64
	if o.Box {
		box = 1
	}
	b := appendLocation(appendLocation(appendNumbers(w.objects, uint64(o.Class), uint64(o.Length), box), o.Present), o.Existing)
	b = appendNumbers(b, uint64(len(o.Fields)))
	for _, f := range o.Fields {
		b = appendLocation(appendNumbers(b, uint64(f.Offset), uint64(f.Kind)), f.Location)
	}
	w.objects = b
	w.objectCount++
	return Location{Virtual, int64(w.objectCount - 1)}
}

// Site adds a site, in any order.
func (w *Writer) Site(s Site, top FrameID, origin Point, refs []Location) {
	s.record = uint32(len(w.records))
	b := appendNumbers(w.records, uint64(top), uint64(len(refs)))
	for _, l := range refs {
		b = appendLocation(b, l)
	}
	w.records = append(appendNumbers(appendPoint(b, origin), uint64(w.objectCount)), w.objects...)
	w.sites, w.objects, w.objectCount = append(w.sites, s), w.objects[:0], 0
}

// Size returns the bytes that the tables take.
func (w *Writer) Size() int { return 4 + len(w.sites)*int(mem.SizeOf[Site]()) + len(w.records) }

// CopyTo writes the tables to the ExitBytes of their code.
func (w *Writer) CopyTo(out []byte) {
	slices.SortFunc(w.sites, func(a, b Site) int { return int(a.At) - int(b.At) })
	binary.LittleEndian.PutUint32(out, uint32(len(w.sites)))
	copy(mem.Slice[Site](mem.AddrOf(&out[0])+4, len(w.sites)), w.sites)
	copy(out[w.Size()-len(w.records):], w.records)
}
