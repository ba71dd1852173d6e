package hprof

import (
	"encoding/binary"
	"io"
	"math"
	"math/bits"
	"os"
	"slices"
)

// A digest holds the batches of a gzipped dump in a temporary file, so that the dump is inflated only once. It has no names and
// no primitive values. A batch is its length, how many items and IDs it has, a base, a word for each item and ID, and the overflow.
//
// An item's word has its head, and above that its size. An ID's word is 0 for null, or its distance from the base in granules.
// What does not fit is in the overflow, in the same order.
type digest struct {
	file   *os.File // nil if there is none, and the dump must be read again
	size   int64
	buffer []byte
}

const (
	wordSize                            = 4
	itemsAt, idsAt, baseAt, firstWordAt = 4, 8, 12, 20

	sizeShift = 22 + typeBits // above the index of any class
	largeSize = 1<<(32-sizeShift) - 1

	granuleBits = 3
	farWord     = 1
	// reach is how far the base is below the first ID, which puts that in the middle of those that a word can give.
	reach = 1 << (31 + granuleBits)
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

// flush drops the digest if the file has no room.
func (d *digest) flush() {
	if d.file != nil {
		if _, err := d.file.Write(d.buffer); err != nil {
			d.drop()
		}
	}
	d.size, d.buffer = d.size+int64(len(d.buffer)), d.buffer[:0]
}

func (d *digest) write(b *Batch) {
	if d.file == nil {
		return
	}
	size := firstWordAt + wordSize*(len(b.Items)+len(b.IDs))
	most := size + wordSize*len(b.Items) + 8*len(b.IDs)
	if len(d.buffer)+most > cap(d.buffer) {
		d.flush()
		d.buffer = slices.Grow(d.buffer, max(most, bufferSize))
	}
	data, base := d.buffer[len(d.buffer):cap(d.buffer)], b.IDs[0]-reach
	size += encodeItems(data[firstWordAt:], data[size:], b.Items)
	size += encodeIDs(data[firstWordAt+wordSize*len(b.Items):], data[size:], b.IDs, base)
	binary.BigEndian.PutUint32(data, uint32(size))
	binary.BigEndian.PutUint32(data[itemsAt:], uint32(len(b.Items)))
	binary.BigEndian.PutUint32(data[idsAt:], uint32(len(b.IDs)))
	binary.BigEndian.PutUint64(data[baseAt:], uint64(base))
	d.buffer = d.buffer[:len(d.buffer)+size]
}

func wordAt(words []byte, i int) []byte { return words[wordSize*i : wordSize*i+wordSize] }

func encodeItems(words, overflow []byte, items []Item) (overflowed int) {
	for i, item := range items {
		binary.LittleEndian.PutUint32(wordAt(words, i), item.head|min(item.Size, largeSize)<<sizeShift)
		if item.Size >= largeSize {
			binary.LittleEndian.PutUint32(overflow[overflowed:], item.Size)
			overflowed += wordSize
		}
	}
	return overflowed
}

func decodeItems(words, overflow []byte, items []Item) (overflowed int) {
	for i := range items {
		word := binary.LittleEndian.Uint32(wordAt(words, i))
		if items[i] = (Item{word % (1 << sizeShift), word >> sizeShift}); word>>sizeShift == largeSize {
			items[i].Size = binary.LittleEndian.Uint32(overflow[overflowed:])
			overflowed += wordSize
		}
	}
	return overflowed
}

// isSet returns all ones, or 0 for 0. A branch on null would often be mispredicted.
func isSet(n uint64) uint64 { return uint64(int64(n|-n) >> 63) }

func encodeIDs(words, overflow []byte, ids []ID, base ID) (overflowed int) {
	for i, id := range ids {
		word, set := bits.RotateLeft64(uint64(id-base), -granuleBits), isSet(uint64(id))
		if (word-farWord-1)&set >= math.MaxUint32-farWord {
			binary.LittleEndian.PutUint64(overflow[overflowed:], uint64(id))
			word, overflowed = farWord, overflowed+8
		}
		binary.LittleEndian.PutUint32(wordAt(words, i), uint32(word&set))
	}
	return overflowed
}

func decodeIDs(words, overflow []byte, ids []ID, base ID) {
	for i := range ids {
		word := uint64(binary.LittleEndian.Uint32(wordAt(words, i)))
		if ids[i] = (base + ID(word<<granuleBits)) & ID(isSet(word)); word == farWord {
			ids[i], overflow = ID(binary.LittleEndian.Uint64(overflow)), overflow[8:]
		}
	}
}

// replay visits the batches, and tells progress the fraction that it has read.
func (d *digest) replay(visit func(*Batch), progress func(float64)) {
	in := input{plain: io.NewSectionReader(d.file, 0, d.size), inside: "a batch of its temporary digest"}
	var b Batch
	for d.buffer = nil; in.offset() < d.size; progress(float64(in.offset()) / float64(d.size)) {
		head := in.take(firstWordAt)
		items, ids := int(binary.BigEndian.Uint32(head[itemsAt:])), int(binary.BigEndian.Uint32(head[idsAt:]))
		base := ID(binary.BigEndian.Uint64(head[baseAt:]))
		words := in.take(int(binary.BigEndian.Uint32(head)) - firstWordAt)
		b.Items, b.IDs = slices.Grow(b.Items[:0], items)[:items], slices.Grow(b.IDs[:0], ids)[:ids]
		overflow := words[wordSize*(items+ids):]
		overflow = overflow[decodeItems(words, overflow, b.Items):]
		decodeIDs(words[wordSize*items:], overflow, b.IDs, base)
		visit(&b)
	}
}
