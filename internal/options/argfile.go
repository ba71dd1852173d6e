package options

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf16"
)

// maxTextSize limits an argument file or an options file.
const maxTextSize = 16 * mib

const whitespace = " \t\n\r\f\v"

// readText returns the text of a file that holds arguments. The error does not repeat the path.
func readText(path string) (string, error) {
	file, err := os.Open(path)
	var data []byte
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, maxTextSize+1))
		_ = file.Close() // nothing was written
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return "", e.Err
	}
	if len(data) > maxTextSize {
		return "", fmt.Errorf("it is larger than %d MiB", maxTextSize/mib)
	}
	return decodeText(data)
}

// decodeText follows a byte-order mark. Without one the bytes stay as they are, like those of a command line.
func decodeText(data []byte) (string, error) {
	text := strings.TrimPrefix(string(data), "\ufeff")
	for _, order := range [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(data) >= 2 && len(data)%2 == 0 && order.Uint16(data) == 0xfeff {
			units := make([]uint16, len(data)/2)
			for i := range units {
				units[i] = order.Uint16(data[2*i:])
			}
			text = string(utf16.Decode(units[1:]))
		}
	}
	if strings.Contains(text, "\x00") {
		return "", errors.New("it has NUL bytes; save it as UTF-8 text")
	}
	return text, nil
}

// splitQuoted splits the value of an environment variable at white space outside quotes, and
// removes the quotes. There are no escapes. ok is false if a quote is left open.
func splitQuoted(text string) (words []string, ok bool) {
	var w wordList
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"' || c == '\'':
			length := strings.IndexByte(text[i+1:], c)
			if length < 0 {
				return nil, false
			}
			w.add(text[i+1 : i+1+length])
			i += length + 1
		case strings.IndexByte(whitespace, c) >= 0:
			w.end()
		default:
			w.add(text[i : i+1])
		}
	}
	w.end()
	return w.words, true
}

// splitArgumentFile splits the text of an @argfile by java's rules. White space separates arguments.
// Quotes protect it up to the end of the line, and only in them is a backslash an escape. A # outside
// quotes starts a comment, which takes with it an argument that it touches.
func splitArgumentFile(text string) []string {
	var w wordList
	for text != "" {
		c, rest := text[0], text[1:]
		switch {
		case c == '"' || c == '\'':
			rest = w.addQuoted(rest, c)
		case c == '#':
			w.drop()
			if end := strings.IndexAny(rest, "\r\n"); end >= 0 {
				rest = rest[end:]
			} else {
				rest = ""
			}
		case strings.IndexByte(whitespace, c) >= 0:
			w.end()
		default:
			w.add(text[:1])
		}
		text = rest
	}
	w.end()
	return w.words
}

// wordList collects words piece by piece. A word may be empty.
type wordList struct {
	words   []string
	current bytes.Buffer
	started bool
}

func (w *wordList) add(piece string) {
	w.current.WriteString(piece)
	w.started = true
}

func (w *wordList) end() {
	if w.started {
		w.words = append(w.words, w.current.String())
	}
	w.drop()
}

func (w *wordList) drop() {
	w.current.Reset()
	w.started = false
}

// addQuoted adds the text up to the closing quote or the end of the line, and returns what follows.
func (w *wordList) addQuoted(text string, quote byte) (rest string) {
	for {
		stop := strings.IndexAny(text, string(quote)+"\\\r\n")
		if stop < 0 {
			w.add(text)
			return ""
		}
		w.add(text[:stop])
		c, rest := text[stop], text[stop+1:]
		switch {
		case c == quote:
			return rest
		case c != '\\':
			return text[stop:]
		case rest == "":
			return ""
		case rest[0] == '\r' || rest[0] == '\n': // the argument goes on after the next line's indentation
			text = strings.TrimLeft(rest, whitespace)
		default:
			if i := strings.IndexByte("nrtf", rest[0]); i >= 0 {
				w.add("\n\r\t\f"[i : i+1])
			} else {
				w.add(rest[:1])
			}
			text = rest[1:]
		}
	}
}
