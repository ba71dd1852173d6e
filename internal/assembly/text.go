package assembly

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// The escapes of one letter, and the bytes that they stand for.
const (
	escapeLetters = `nrtbf"\`
	escapedBytes  = "\n\r\t\b\f\"\\"
)

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// appendModified encodes a character, or half of a surrogate pair, in modified UTF-8.
func appendModified(text []byte, r rune) []byte {
	switch {
	case r > 0xffff:
		high, low := utf16.EncodeRune(r)
		return appendModified(appendModified(text, high), low)
	case r == 0:
		return append(text, 0xc0, 0x80)
	case utf16.IsSurrogate(r):
		return append(text, 0xe0|byte(r>>12), 0x80|byte(r>>6)&0x3f, 0x80|byte(r)&0x3f)
	}
	return utf8.AppendRune(text, r)
}

// modifiedText converts from UTF-8 to modified UTF-8.
func modifiedText(text string) string {
	if isASCII(text) {
		return text
	}
	var converted []byte
	for _, r := range text {
		converted = appendModified(converted, r)
	}
	return string(converted)
}

// firstModified decodes the first character of modified UTF-8. It is -1 for a byte that starts none.
func firstModified(text string) (r rune, size int) {
	if strings.HasPrefix(text, "\xc0\x80") {
		return 0, 2
	}
	if high := surrogate(text); high != 0 {
		if r = utf16.DecodeRune(high, surrogate(text[3:])); r != utf8.RuneError {
			return r, 6
		}
		return high, 3
	}
	if r, size = utf8.DecodeRuneInString(text); r == 0 || r > 0xffff || r == utf8.RuneError && size == 1 {
		return -1, 1
	}
	return r, size
}

// surrogate returns the half of a pair that text starts with, or 0.
func surrogate(text string) rune {
	if len(text) < 3 || text[0] != 0xed || text[1]&0xe0 != 0xa0 || text[2]&0xc0 != 0x80 {
		return 0
	}
	return 0xd000 | rune(text[1]&0x3f)<<6 | rune(text[2]&0x3f)
}

// plainText converts from modified UTF-8 to UTF-8, with U+FFFD for what that cannot hold.
func plainText(text string) string {
	if isASCII(text) {
		return text
	}
	var converted []byte
	for text != "" {
		r, size := firstModified(text)
		converted, text = utf8.AppendRune(converted, r), text[size:]
	}
	return string(converted)
}

// quote spells any bytes as a string that scans to them.
func quote(text string) string {
	out := append(make([]byte, 0, len(text)+2), '"')
	for text != "" {
		r, size := firstModified(text)
		switch escape := strings.IndexByte(escapedBytes, text[0]); {
		case r < 0:
			out = fmt.Appendf(out, `\x%02x`, text[0])
		case escape >= 0:
			out = append(out, '\\', escapeLetters[escape])
		case unicode.IsPrint(r):
			out = utf8.AppendRune(out, r)
		case r > 0xffff:
			high, low := utf16.EncodeRune(r)
			out = fmt.Appendf(out, `\u%04x\u%04x`, high, low)
		default:
			out = fmt.Appendf(out, `\u%04x`, r)
		}
		text = text[size:]
	}
	return string(append(out, '"'))
}

// spell returns a name as a word where it can be one, and otherwise in quotes.
func spell(name string) string {
	needsQuotes := func(r rune) bool {
		if r >= utf8.RuneSelf {
			return r > 0xffff || !unicode.IsLetter(r)
		}
		return r <= ' ' || r == 0x7f || r == '{' || r == '}' || r == '"'
	}
	switch name {
	case "", "-", "|", "interface", "any", "to", "with", "from":
		return quote(name)
	}
	if name[0] == '#' || strings.Contains(name, "//") || strings.ContainsFunc(name, needsQuotes) {
		return quote(name)
	}
	return name
}
