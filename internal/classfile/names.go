package classfile

import (
	"strings"
	"unicode"
)

// MaxDimensions is the most dimensions that an array type has.
const MaxDimensions = 255

// shortestUTF8Since is the first version that forbids padded encodings of a character.
const shortestUTF8Since = 48

func legalUTF8(text string, padded bool) bool {
	for i := 0; i < len(text); {
		if text[i]-1 < 0x7F {
			i++
			continue
		}
		char, size := decodeWide(text[i:])
		switch {
		case size == 0:
			return false
		case !padded && (size == 2 && char != 0 && char < 0x80 || size == 3 && char < 0x800):
			return false
		}
		i += size
	}
	return true
}

// decodeWide decodes a UTF-16 unit of two or three bytes. The size is 0 if text starts otherwise.
func decodeWide(text string) (char rune, size int) {
	switch {
	case text[0]&0xE0 == 0xC0 && len(text) > 1 && text[1]&0xC0 == 0x80:
		return rune(text[0]&0x1F)<<6 | rune(text[1]&0x3F), 2
	case text[0]&0xF0 == 0xE0 && len(text) > 2 && text[1]&0xC0 == 0x80 && text[2]&0xC0 == 0x80:
		return rune(text[0]&0x0F)<<12 | rune(text[1]&0x3F)<<6 | rune(text[2]&0x3F), 3
	}
	return 0, 0
}

// role is a use of text that has a syntax.
type role uint8

const (
	className role = 1 << iota // or an array's descriptor
	fieldName
	methodName
	fieldDescriptor
	methodDescriptor
)

// grammar is the syntax of names and descriptors (JVMS 4.2 and 4.3), for text that is legal UTF-8.
type grammar struct {
	identifiers bool // names are Java identifiers, as they had to be before Java 5
	carriers    bool // there are Q and U types
}

func (g grammar) legal(text string, r role) bool {
	switch {
	case text == "":
		return false
	case r == fieldDescriptor, r == className && text[0] == '[':
		return g.typeLength(text) == len(text)
	case r == methodDescriptor:
		return g.methodDescriptor(text)
	case r == methodName && text[0] == '<':
		return text == "<init>" || text == "<clinit>"
	}
	return g.name(text, r)
}

func (g grammar) name(text string, r role) bool {
	if g.identifiers {
		return isIdentifier(text, r == className)
	}
	for i := range len(text) {
		switch text[i] {
		case '.', ';', '[':
			return false
		case '/':
			if r != className || i == 0 || i == len(text)-1 || text[i-1] == '/' {
				return false
			}
		case '<', '>':
			if r == methodName {
				return false
			}
		}
	}
	return text != ""
}

func isIdentifier(text string, qualified bool) bool {
	for i := 0; i < len(text); {
		char, size := decodeCodePoint(text[i:])
		switch {
		case char == '/' && size == 1:
			if !qualified || i == len(text)-1 || text[i+1] == '/' {
				return false
			}
		case unicode.IsLetter(char), unicode.In(char, unicode.Sc, unicode.Pc, unicode.Nl):
		case i == 0:
			return false
		case unicode.In(char, unicode.Nd, unicode.Mc, unicode.Mn, unicode.Cf):
		case size == 1 || !unicode.IsControl(char): // encoded control characters are "ignorable"
			return false
		}
		i += size
	}
	return text != ""
}

func decodeCodePoint(text string) (char rune, size int) {
	if char, size = decodeWide(text); size == 0 {
		return rune(text[0]), 1
	}
	if char&0xFC00 == 0xD800 && len(text) > size {
		if low, lowSize := decodeWide(text[size:]); low&0xFC00 == 0xDC00 {
			return 0x10000 + char&0x3FF<<10 + low&0x3FF, size + lowSize
		}
	}
	return char, size
}

// typeLength returns the length of the field descriptor that text starts with, or 0.
func (g grammar) typeLength(text string) int {
	n := 0
	for n < len(text) && text[n] == '[' {
		n++
	}
	switch {
	case n == len(text) || n > MaxDimensions:
	case Kind(text[n]).Size() > 0:
		return n + 1
	case Kind(text[n]) == Reference, g.carriers && IsCarried(text[n:]) && (n == 0 || strings.HasPrefix(text[n-1:], UniversalArray)):
		if name, _, closed := strings.Cut(text[n+1:], ";"); closed && g.name(name, className) {
			return n + len(name) + 2
		}
	}
	return 0
}

func (g grammar) methodDescriptor(text string) bool {
	rest, opened := strings.CutPrefix(text, "(")
	for n := g.typeLength(rest); n > 0; n = g.typeLength(rest) {
		rest = rest[n:]
	}
	result, closed := strings.CutPrefix(rest, ")")
	return opened && closed && (result == "V" || g.legal(result, fieldDescriptor))
}
