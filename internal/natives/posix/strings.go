package posix

import (
	"bytes"
	"unicode/utf8"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

const stringClass = "java/lang/String"

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Encode returns a String in the platform's encoding, as the system takes file names, or throws
// NullPointerException. What the encoding lacks becomes a question mark.
func Encode(e *java.Env, s java.Handle) string {
	text := e.GoString(e.NotNull(s))
	if isASCII(text) {
		return text
	}
	e.Try(func() { // an encoding that the library lacks leaves UTF-8
		encoded := e.Invoke(stringClass, "getBytes(Ljava/lang/String;)[B", s.Value(), e.NewString(Locales().Codeset).Value())
		text = string(java.Elements[byte](e, encoded.Object()))
	})
	return text
}

// Decode returns a String from text in the platform's encoding.
func Decode(e *java.Env, text string) (s java.Handle) {
	if isASCII(text) || Locales().Codeset == UTF8 && utf8.ValidString(text) {
		return e.NewString(text)
	}
	if e.Try(func() {
		s = e.New(stringClass, "([BLjava/lang/String;)V", e.NewBytes(mem.Bytes(text)).Value(), e.NewString(Locales().Codeset).Value())
	}) != java.Null {
		return e.NewString(text)
	}
	return s
}

// DecodeAll returns a String[] from texts in the platform's encoding.
func DecodeAll(e *java.Env, texts []string) java.Handle {
	return java.NewArrayOf(e, e.Known.String, texts, func(text string) java.Handle { return Decode(e, text) })
}

// NewBytes returns a byte array with a copy of text. It is never null.
func NewBytes(e *java.Env, text string) java.Handle { return e.NewBytes(append([]byte{}, text...)) }

// CString returns a copy of the text at an address, up to its zero byte.
func CString(at mem.Addr) string {
	n := 0
	for *mem.At[byte](at + mem.Addr(n)) != 0 {
		n++
	}
	return string(mem.Slice[byte](at, n))
}

// UpToZero returns a copy of the text in b before its first zero byte, if it has one.
func UpToZero(b []byte) string {
	text, _, _ := bytes.Cut(b, []byte{0})
	return string(text)
}
