package hprof

import (
	"encoding/binary"
	"io"
	"math"
	"math/bits"
	"os"

	"github.com/tare-vm/tare/internal/classfile"
)

// A digest holds the objects and references of a gzipped dump in a temporary file, so that the dump is inflated only once.
// It has no names and no primitive values. It is made of frames, each a length and whole entries. An entry starts with a word:
//
//	31                             10 9     3 2    0
//	[ class's index, or other number ][ step ][ type ]
//
// The step leads from the ID of the entry before, in granules; if it is 0, the whole ID follows. Then an array has its length.
// Its elements come in entries of their own, whose number is their size in the dump and whose ID is a granule further each time.
// Each reference is a word: null, or its distance from the object in granules, or a mark that the whole ID follows.
type digest struct {
	file *os.File // nil if there is none, and the dump must be read again
	size int64
}

// The types of entry.
const (
	ofInstance = iota
	ofObjectArray
	ofPrimitiveArray
	ofRoot
	ofElements
)

const (
	wordSize               = 4
	stepShift, numberShift = 3, 10
	stepMask               = 1<<numberShift - 1<<stepShift
	granuleBits            = 3
	nullWord, farWord      = 0, 1
	// nearBias puts the object in the middle of the IDs that a word can reach.
	nearBias = 1 << (31 + granuleBits)
)

// createUnlinked returns a file that vanishes when it is closed, or nil. It prefers /var/tmp, since /tmp is often held in memory.
func createUnlinked() *os.File {
	folders := []string{os.TempDir()}
	if os.Getenv("TMPDIR") == "" {
		folders = []string{"/var/tmp", os.TempDir()}
	}
	for _, folder := range folders {
		if file, err := os.CreateTemp(folder, "taretool-*"); err == nil {
			_ = os.Remove(file.Name()) // it was just made
			return file
		}
	}
	return nil
}

func (d *digest) drop() {
	if d.file != nil {
		_ = d.file.Close() // its content is not wanted
		d.file = nil
	}
}

// recorder writes the digest of what it passes on to a visitor. If anything is in the way, it drops the digest.
type recorder struct {
	*Dump
	visitor Visitor
	buffer  []byte // a frame
	last    ID
	wanted  bool // the elements that are coming
}

func (r *recorder) flush() {
	if r.digest.file != nil {
		binary.BigEndian.PutUint32(r.buffer, uint32(len(r.buffer)-wordSize))
		if _, err := r.digest.file.Write(r.buffer); err != nil {
			r.digest.drop()
		}
	}
	r.digest.size, r.buffer = r.digest.size+int64(len(r.buffer)), r.buffer[:wordSize]
}

func (r *recorder) start(entryType, number int, object ID) {
	if len(r.buffer) >= bufferSize/2 {
		r.flush()
	}
	head, step := uint32(number<<numberShift|entryType), bits.RotateLeft64(uint64(object-r.last), -granuleBits)
	if r.last = object; step-1 < stepMask>>stepShift {
		r.buffer = binary.LittleEndian.AppendUint32(r.buffer, head|uint32(step)<<stepShift)
	} else {
		r.buffer = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(r.buffer, head), uint64(object))
	}
}

func appendReference(to []byte, from, target ID) []byte {
	word := bits.RotateLeft64(uint64(target-from+nearBias), -granuleBits)
	beyondMarks := word - farWord - 1
	if target == 0 { // this needs no branch, which would often be mispredicted
		word, beyondMarks = nullWord, 0
	}
	if beyondMarks >= math.MaxUint32-farWord {
		return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(to, farWord), uint64(target))
	}
	return binary.LittleEndian.AppendUint32(to, uint32(word))
}

// findReferences sets c.references, and reports whether the classes that the dump has described so far account for its instances.
func (r *recorder) findReferences(c *Class) bool {
	c.references = []int32{}
	size := 0
	for k, depth := c, 0; k != nil && k.Described && depth <= MaxDepth && size <= c.bodySize; k, depth = r.byID[k.superID], depth+1 {
		for _, f := range k.Fields {
			if f.Kind == classfile.Reference && size+r.IDSize <= c.bodySize {
				c.references = append(c.references, int32(size))
			}
			size += r.SizeOf(f.Kind)
		}
		if k.superID == 0 {
			return size == c.bodySize
		}
	}
	return false
}

func (r *recorder) Root(kind RootKind, object ID) {
	r.start(ofRoot, int(kind), object)
	r.visitor.Root(kind, object)
}

func (r *recorder) Instance(object ID, class *Class, body []byte) {
	if class.references == nil && !r.findReferences(class) {
		r.digest.drop()
	}
	r.start(ofInstance, class.Index, object)
	buffer := r.buffer
	for _, offset := range class.references {
		buffer = appendReference(buffer, object, r.IDAt(body[offset:]))
	}
	r.buffer = buffer
	r.visitor.Instance(object, class, body)
}

func (r *recorder) ObjectArray(object ID, class *Class, length uint32) bool {
	r.start(ofObjectArray, class.Index, object)
	r.buffer, r.wanted = binary.LittleEndian.AppendUint32(r.buffer, length), r.visitor.ObjectArray(object, class, length)
	return true
}

func (r *recorder) Elements(ids []byte) {
	r.start(ofElements, len(ids), r.last+1<<granuleBits)
	buffer := r.buffer
	for rest := ids; len(rest) > 0; rest = rest[r.IDSize:] {
		buffer = appendReference(buffer, r.last, r.IDAt(rest))
	}
	if r.buffer = buffer; r.wanted {
		r.visitor.Elements(ids)
	}
}

func (r *recorder) PrimitiveArray(object ID, kind classfile.Kind, length uint32) {
	r.start(ofPrimitiveArray, int(kind), object)
	r.buffer = binary.LittleEndian.AppendUint32(r.buffer, length)
	r.visitor.PrimitiveArray(object, kind, length)
}

// replay shows a visitor what the digest holds.
func (d *Dump) replay(v Visitor, progress func(int64)) {
	in := input{plain: io.NewSectionReader(d.digest.file, 0, d.digest.size), inside: "a frame of its temporary digest"}
	if progress != nil {
		in.progress = func(done int64) { progress(int64(float64(done) / float64(d.digest.size) * float64(d.FileSize))) }
	}
	p := player{Dump: d, visitor: v, values: make([]byte, elementsSize)}
	for in.offset() < d.digest.size {
		p.play(in.take(int(in.u32())))
	}
}

// player is the state of a replay between frames.
type player struct {
	*Dump
	visitor Visitor
	values  []byte // as the dump had them
	object  ID
	wanted  bool // the elements that are coming
}

func (p *player) play(frame []byte) {
	v, object, idSize := p.visitor, p.object, p.IDSize
	for at := 0; at < len(frame); {
		head := wordAt(frame, at)
		if at += wordSize; head&stepMask != 0 {
			object += ID(head&stepMask) >> stepShift << granuleBits
		} else {
			object, at = ID(binary.LittleEndian.Uint64(frame[at:])), at+2*wordSize
		}
		switch number := head >> numberShift; head % (1 << stepShift) {
		case ofInstance:
			class, values := p.Classes[number], p.values
			if class.bodySize > len(values) {
				values = make([]byte, class.bodySize)
				p.values = values
			}
			for _, offset := range class.references {
				var target ID
				target, at = referenceAt(frame, at, object)
				putID(values[offset:], target, idSize)
			}
			v.Instance(object, class, values[:class.bodySize])
		case ofElements:
			ids := p.values[:number]
			for offset := 0; offset < len(ids); offset += idSize {
				var target ID
				target, at = referenceAt(frame, at, object)
				putID(ids[offset:], target, idSize)
			}
			if p.wanted {
				v.Elements(ids)
			}
		case ofObjectArray:
			p.wanted, at = v.ObjectArray(object, p.Classes[number], wordAt(frame, at)), at+wordSize
		case ofPrimitiveArray:
			v.PrimitiveArray(object, classfile.Kind(number), wordAt(frame, at))
			at += wordSize
		case ofRoot:
			v.Root(RootKind(number), object)
		}
	}
	p.object = object
}

func wordAt(frame []byte, at int) uint32 { return binary.LittleEndian.Uint32(frame[at : at+wordSize]) }

func referenceAt(frame []byte, at int, from ID) (target ID, next int) {
	word := binary.LittleEndian.Uint32(frame[at : at+wordSize])
	if word == farWord {
		return ID(binary.LittleEndian.Uint64(frame[at+wordSize:])), at + 3*wordSize
	}
	if target = from - nearBias + ID(word)<<granuleBits; word == nullWord {
		target = 0
	}
	return target, at + wordSize
}

func putID(to []byte, id ID, size int) {
	if size == 8 {
		binary.BigEndian.PutUint64(to, uint64(id))
	} else {
		binary.BigEndian.PutUint32(to, uint32(id))
	}
}
