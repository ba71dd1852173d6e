package jimage

import (
	"bytes"
	"math"
)

// The attributes of a location, numbered as in the file.
const (
	endOfLocation = iota
	moduleName
	parentName
	baseName
	extensionName
	contentOffset
	compressedSize
	uncompressedSize
	attributeCount
)

// location holds the value of each attribute; one that the file leaves out is 0.
type location [attributeCount]uint64

// stringOffset is a position in the strings section.
type stringOffset uint64

const (
	hashMultiplier  = 0x01000193
	maxLocationSize = attributeCount * 9
	maxStringLength = math.MaxUint16 // as in a class file
)

// hash is the FNV-1 hash of the joined parts, from a chosen seed.
func hash(seed uint32, parts ...string) uint32 {
	for _, part := range parts {
		for i := range len(part) {
			seed = seed*hashMultiplier ^ uint32(part[i])
		}
	}
	return seed & math.MaxInt32
}

func (m *Image) word(table section, slot uint32) (uint32, error) {
	var word [4]byte
	err := m.read(table, 4*uint64(slot), word[:])
	return order.Uint32(word[:]), err
}

// slotOf returns the only slot in which a name can be.
func (m *Image) slotOf(module, name string) (slot uint32, found bool, err error) {
	redirect, err := m.word(m.redirect, hash(hashMultiplier, "/", module, "/", name)%m.slots)
	switch {
	case err != nil || redirect == 0:
		return 0, false, err
	case int32(redirect) < 0:
		return ^redirect, true, nil
	}
	return hash(redirect, "/", module, "/", name) % m.slots, true, nil
}

func (m *Image) entryAt(slot uint32) (Entry, location, error) {
	at, err := m.locationAt(slot)
	if err != nil {
		return Entry{}, at, err
	}
	var parts [extensionName + 1]string
	for kind := moduleName; kind <= extensionName; kind++ {
		if offset := stringOffset(at[kind]); kind == baseName {
			parts[kind], err = m.stringAt(offset)
		} else {
			parts[kind], err = m.sharedString(offset)
		}
		if err != nil {
			return Entry{}, at, err
		}
	}
	var slash, dot string
	if parts[parentName] != "" {
		slash = "/"
	}
	if parts[extensionName] != "" {
		dot = "."
	}
	return Entry{parts[moduleName], parts[parentName] + slash + parts[baseName] + dot + parts[extensionName]}, at, nil
}

// locationAt decodes a list of attributes. Each has a byte with its kind and length, then a big-endian value.
func (m *Image) locationAt(slot uint32) (at location, err error) {
	offset, err := m.word(m.offsets, slot)
	if err != nil {
		return at, err
	}
	data, err := m.readUpTo(m.locations, uint64(offset), maxLocationSize)
	if err != nil {
		return at, err
	}
	for len(data) > 0 {
		kind, length := data[0]>>3, int(data[0]&7)+1
		if kind == endOfLocation {
			return at, nil
		}
		if kind >= attributeCount || length >= len(data) {
			break
		}
		at[kind] = 0
		for _, b := range data[1 : 1+length] {
			at[kind] = at[kind]<<8 | uint64(b)
		}
		data = data[1+length:]
	}
	return at, damaged("the location at offset %d cannot be decoded", offset)
}

func (m *Image) stringAt(offset stringOffset) (string, error) {
	for _, guess := range [...]uint64{64, 1024, maxStringLength + 1} {
		data, err := m.readUpTo(m.strings, uint64(offset), guess)
		if err != nil {
			return "", err
		}
		if end := bytes.IndexByte(data, 0); end >= 0 {
			return string(data[:end]), nil
		}
	}
	return "", damaged("the string at offset %d has no end", offset)
}

// sharedString is stringAt for the few strings that are asked for again and again.
func (m *Image) sharedString(offset stringOffset) (string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if s, ok := m.shared[offset]; ok {
		return s, nil
	}
	s, err := m.stringAt(offset)
	if err == nil {
		m.shared[offset] = s
	}
	return s, err
}
