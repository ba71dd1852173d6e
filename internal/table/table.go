// Package table aligns text in columns for a terminal. Unlike text/tabwriter, it aligns each column to its own side.
package table

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Table is rows under headings.
type Table struct {
	rows  [][]string
	right []bool
}

// New starts a table. A heading that starts with > aligns its column to the right.
func New(headings ...string) *Table {
	t := &Table{rows: make([][]string, 1)}
	for _, heading := range headings {
		heading, right := strings.CutPrefix(heading, ">")
		t.rows[0], t.right = append(t.rows[0], heading), append(t.right, right)
	}
	return t
}

// Add adds a row, with no more cells than there are headings.
func (t *Table) Add(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = Printable(cell)
	}
	t.rows = append(t.rows, row)
}

// String returns the lines, each indented by two spaces.
func (t *Table) String() string {
	widths := make([]int, len(t.right))
	for _, row := range t.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, row := range t.rows {
		line := ""
		for i, cell := range row {
			if space := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell)); t.right[i] {
				line += "  " + space + cell
			} else {
				line += "  " + cell + space
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}

// Printable replaces what a terminal would obey or could not show. A class name may hold anything.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return utf8.RuneError
	}, text)
}
