package jimage

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zlib"
)

// jlink wraps a resource once for each compressor. A layer starts with a magic number (4 bytes), its
// size (8), its expanded size (8), the compressor's name (4) and settings (4), and a last-layer mark (1).
const (
	layerMagic      = 0xCAFEFAFA
	layerHeaderSize = 29
	maxLayers       = 4
	maxDeflateRatio = 1032
)

// decompress removes every layer from data, which must leave size bytes.
func (m *Image) decompress(data []byte, size uint64) ([]byte, error) {
	for range maxLayers {
		if len(data) < layerHeaderSize || order.Uint32(data) != layerMagic {
			break
		}
		expanded := order.Uint64(data[12:])
		if expanded > MaxResourceSize {
			return nil, damaged("a resource that expands to %d bytes", expanded)
		}
		compressor, err := m.sharedString(stringOffset(order.Uint32(data[20:])))
		if err != nil {
			return nil, err
		}
		switch compressor {
		case "zip":
			data, err = inflate(data[layerHeaderSize:], expanded)
		case "compact-cp":
			data, err = m.restoreStrings(data[layerHeaderSize:], expanded)
		default:
			err = fmt.Errorf("unknown compressor %q", compressor)
		}
		if err != nil {
			return nil, err
		}
	}
	if uint64(len(data)) != size {
		return nil, damaged("a resource of %d bytes expands to %d", size, len(data))
	}
	return data, nil
}

func inflate(data []byte, size uint64) ([]byte, error) {
	if size > maxDeflateRatio*uint64(len(data)) {
		return nil, damaged("%d deflated bytes cannot hold %d", len(data), size)
	}
	r, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, damaged("%v", err)
	}
	out := make([]byte, size)
	if _, err := io.ReadFull(r, out); err != nil {
		return nil, damaged("%v", err)
	}
	if n, err := r.Read(make([]byte, 1)); n > 0 || err != io.EOF { // the checksum is at the end
		return nil, damaged("a deflated resource does not end after %d bytes with its checksum", size)
	}
	return out, nil
}

// The constant tags that matter to compact-cp, which moves a class's Utf8 constants to the strings section.
const (
	tagUtf8             = 1
	tagLong             = 5
	tagDouble           = 6
	tagSharedString     = 23
	tagSharedDescriptor = 25
)

// constantSizes gives by tag the size of each other kind of constant.
var constantSizes = [256]uint8{3: 4, 4: 4, 5: 8, 6: 8, 7: 2, 8: 2, 9: 4, 10: 4, 11: 4, 12: 4, 15: 3, 16: 2, 17: 4, 18: 4, 19: 2, 20: 2}

// cursor reads from a slice. Past the end it gives zeros and remembers that it did.
type cursor struct {
	rest    []byte
	overrun bool
}

func (c *cursor) take(n int) []byte {
	if n > len(c.rest) {
		c.rest, c.overrun = nil, true
		return make([]byte, 16)[:min(n, 16)]
	}
	head := c.rest[:n]
	c.rest = c.rest[n:]
	return head
}

// number reads 4 big-endian bytes or, if the first bit is set, as many bytes as the next two bits say.
func (c *cursor) number() uint32 {
	value, length := uint32(c.take(1)[0]), 4
	if value&0x80 != 0 {
		value, length = value&0x1f, int(value>>5&3)
	}
	for range length - 1 {
		value = value<<8 | uint32(c.take(1)[0])
	}
	return value
}

// restoreStrings rebuilds a class file of at most size bytes.
func (m *Image) restoreStrings(data []byte, size uint64) ([]byte, error) {
	in := &cursor{rest: data}
	out := append(make([]byte, 0, min(size, 1<<20)), in.take(10)...)
	for i, count := 1, int(binary.BigEndian.Uint16(out[8:])); i < count; i++ {
		switch tag := in.take(1)[0]; {
		case tag == tagSharedString || tag == tagSharedDescriptor:
			text, err := m.stringAt(stringOffset(in.number()))
			if err == nil && tag == tagSharedDescriptor {
				text, err = m.restoreDescriptor(text, &cursor{rest: in.take(int(in.number()))})
			}
			if err != nil {
				return nil, err
			}
			out = append(binary.BigEndian.AppendUint16(append(out, tagUtf8), uint16(len(text))), text...)
		case tag == tagUtf8:
			length := in.take(2)
			out = append(append(append(out, tag), length...), in.take(int(binary.BigEndian.Uint16(length)))...)
		case constantSizes[tag] != 0:
			out = append(append(out, tag), in.take(int(constantSizes[tag]))...)
			if tag == tagLong || tag == tagDouble {
				i++
			}
		default:
			return nil, damaged("constant %d of a compacted class has the tag %d", i, tag)
		}
		if in.overrun || uint64(len(out)) > size {
			return nil, damaged("constant %d of a compacted class runs past its end", i)
		}
	}
	return append(out, in.rest...), nil
}

// restoreDescriptor puts a package and a class name from names after each L of outline.
func (m *Image) restoreDescriptor(outline string, names *cursor) (string, error) {
	if len(names.rest) == 0 {
		return outline, nil
	}
	var text strings.Builder
	for i := range len(outline) {
		text.WriteByte(outline[i])
		if outline[i] == 'L' {
			pkg, err := m.sharedString(stringOffset(names.number()))
			if err != nil {
				return "", err
			}
			class, err := m.stringAt(stringOffset(names.number()))
			if err != nil {
				return "", err
			}
			if pkg != "" {
				text.WriteString(pkg + "/")
			}
			text.WriteString(class)
		}
		if names.overrun || text.Len() > maxStringLength {
			return "", damaged("a compacted descriptor lacks names or is too long")
		}
	}
	return text.String(), nil
}
