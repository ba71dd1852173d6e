package assembly

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// A token is a word or a quoted string. Its text is in modified UTF-8, as in a class file.
type token struct {
	text         string
	file         *string
	line, column int32
	quoted       bool
}

func (t token) position() Position { return Position{*t.file, int(t.line), int(t.column)} }

func (t token) fail(format string, args ...any) {
	panic(&Error{t.position(), fmt.Sprintf(format, args...)})
}

// is reports whether t is a keyword. Quotes make a name of what would be one.
func (t token) is(keyword string) bool { return !t.quoted && t.text == keyword }

// String shows t in a message.
func (t token) String() string {
	const most = 80
	if len(t.text) > most {
		return quote(t.text[:most]) + "..."
	}
	return quote(t.text)
}

// A statement is the tokens of a line, and the statements between the braces that may follow them.
type statement struct {
	tokens    []token
	block     []statement
	endColumn int32 // just past the last token
	hasBlock  bool
}

type scanner struct {
	rest string
	here token // the position of rest
}

func scan(source Source) []statement {
	s := scanner{here: token{file: &source.Name, line: 1, column: 1}}
	switch {
	case len(source.Text) > MaxSourceSize:
		s.here.fail("the file is larger than %d MiB", MaxSourceSize>>20)
	case bytes.HasPrefix(source.Text, binary.BigEndian.AppendUint32(nil, magic)):
		s.here.fail("this is a class file, not assembly text")
	}
	s.rest = strings.TrimSuffix(decode(source.Text), "\x1a") // DOS's end of file
	return s.block(nil, 0)
}

// decode follows a byte-order mark, and drops it.
func decode(data []byte) string {
	var order binary.ByteOrder
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		order = binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		order = binary.BigEndian
	default:
		return string(data)
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}

// byteOrderMark counts as space, since files that were joined have it anywhere.
const byteOrderMark = '\ufeff'

func isSpace(r rune) bool { return unicode.IsSpace(r) || r == byteOrderMark }

// block scans up to the brace that closes opener, or to the end of the text if that is nil.
func (s *scanner) block(opener *token, depth int) (list []statement) {
	var current statement
	finish := func() {
		if len(current.tokens) > 0 {
			list = append(list, current)
		}
		current = statement{}
	}
	for s.rest != "" {
		start := s.here
		switch r := s.peek(); {
		case r == '\n' || r == '\r':
			s.rest = strings.TrimPrefix(strings.TrimPrefix(s.rest, "\r"), "\n")
			s.here.line, s.here.column = s.here.line+1, 1
			finish()
		case r == byteOrderMark:
			s.rest = s.rest[utf8.RuneLen(r):]
		case isSpace(r):
			s.take()
		case strings.HasPrefix(s.rest, "//"):
			if end := strings.IndexAny(s.rest, "\r\n"); end >= 0 {
				s.rest = s.rest[end:]
			} else {
				s.rest = ""
			}
		case r == '{':
			if last := len(list) - 1; len(current.tokens) == 0 && last >= 0 && !list[last].hasBlock {
				current, list = list[last], list[:last] // the brace has a line to itself
			}
			if len(current.tokens) == 0 {
				start.fail("this { belongs to no statement")
			} else if depth == maxNesting {
				start.fail("blocks are nested more than %d deep", maxNesting)
			}
			s.take()
			current.block, current.hasBlock = s.block(&start, depth+1), true
			finish()
		case r == '}':
			if opener == nil {
				start.fail("this } closes nothing")
			}
			s.take()
			finish()
			return list
		default:
			if start.quoted = r == '"'; start.quoted {
				start.text = s.quotedString()
			} else {
				start.text = s.word()
			}
			current.tokens, current.endColumn = append(current.tokens, start), s.here.column
		}
	}
	if opener != nil {
		opener.fail("this { is never closed")
	}
	finish()
	return list
}

func (s *scanner) peek() rune {
	r, size := utf8.DecodeRuneInString(s.rest)
	switch {
	case r == utf8.RuneError && size == 1:
		s.here.fail("byte 0x%02x is not UTF-8: save the file as UTF-8", s.rest[0])
	case r == 0:
		s.here.fail("found a NUL byte: save the file as UTF-8")
	}
	return r
}

func (s *scanner) take() rune {
	r := s.peek()
	s.rest = s.rest[utf8.RuneLen(r):]
	s.here.column++
	return r
}

func (s *scanner) word() string {
	start := s.rest
	for s.rest != "" && !strings.HasPrefix(s.rest, "//") {
		r := s.peek()
		if isSpace(r) || r == '{' || r == '}' || r == '"' {
			break
		} else if r == '“' || r == '”' || unicode.In(r, unicode.Cc, unicode.Cf) {
			s.here.fail("character U+%04X can stand only inside straight quotes", r)
		}
		s.take()
	}
	return modifiedText(start[:len(start)-len(s.rest)])
}

func (s *scanner) quotedString() string {
	opener := s.here
	s.take()
	var text []byte
	for s.rest != "" && s.rest[0] != '\n' && s.rest[0] != '\r' {
		start := s.here
		switch r := s.take(); r {
		case '"':
			return string(text)
		case '\\':
			text = s.escape(text, start)
		default:
			text = appendModified(text, r)
		}
	}
	opener.fail("this string does not end on its line")
	return ""
}

func (s *scanner) escape(text []byte, start token) []byte {
	if s.rest == "" {
		return text
	}
	letter := s.take()
	if i := strings.IndexRune(escapeLetters, letter); i >= 0 {
		return append(text, escapedBytes[i])
	}
	digits := map[rune]int{'x': 2, 'u': 4}[letter]
	n, err := strconv.ParseUint(s.rest[:min(digits, len(s.rest))], 16, 16)
	if err != nil || len(s.rest) < digits {
		start.fail(`unknown escape: write \n, \r, \t, \b, \f, \", \\, \uXXXX or \xXX`)
	}
	s.rest, s.here.column = s.rest[digits:], s.here.column+int32(digits)
	if letter == 'x' {
		return append(text, byte(n))
	}
	return appendModified(text, rune(n))
}
