package options

import (
	"fmt"
	"iter"
	"strings"
)

// Error says why a command line or a flag was refused.
type Error struct {
	Stage   Stage
	Message string // one or more lines, without the words that java puts around those of its Stage
	unknown bool   // -XX:+IgnoreUnrecognizedVMOptions forgives it
}

func (e *Error) Error() string { return e.Message }

// Stage is the part of java that would refuse the same input. Each part reports in its own form.
type Stage uint8

// The stages, in the order in which they see a command line.
const (
	BadCommand  Stage = iota // the launcher's own syntax
	BadFlag                  // one VM flag
	BadSettings              // flags that are well formed but cannot be met
)

func refuse(stage Stage, format string, args ...any) *Error {
	return &Error{Stage: stage, Message: fmt.Sprintf(format, args...)}
}

// unrecognized refuses an unknown flag, and suggests another if suggestion is not "".
func unrecognized(message, suggestion string) *Error {
	if suggestion != "" {
		message += "\nDid you mean '" + suggestion + "'?"
	}
	return &Error{Stage: BadFlag, Message: message, unknown: true}
}

// nearest returns the first of the names that are most like word, or "" if none is much like it.
func nearest(word string, names iter.Seq[string]) (best string) {
	const longestName = 64
	if len(word) > longestName {
		return ""
	}
	least := max(1, len(word)/3) + 1
	for name := range names {
		if d := editDistance(strings.ToLower(word), strings.ToLower(name)); d < least {
			best, least = name, d
		}
	}
	return best
}

// editDistance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func editDistance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range len(b) {
			change := previous[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
