package manual

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// block is a piece of the little Markdown that the manual uses.
type block struct {
	kind blockKind
	text string
	// A row of a table has its first cell as the term, its last as the text, and the others as notes.
	term  string
	notes []string
}

type blockKind uint8

const (
	paragraph blockKind = iota
	heading
	code
	item
	row
)

func parseMarkdown(page string) (blocks []block) {
	var columns []string
	var fenced, continues bool
	for line := range strings.Lines(page) {
		line = strings.TrimRight(line, "\r\n")
		isRow := strings.HasPrefix(line, "|")
		if !isRow {
			columns = nil
		}
		joins := continues
		continues = false
		switch {
		case strings.HasPrefix(line, "```"):
			if fenced = !fenced; fenced {
				blocks = append(blocks, block{kind: code})
			}
		case fenced:
			blocks[len(blocks)-1].text += line + "\n"
		case line == "" || strings.HasPrefix(line, "# ") || strings.HasPrefix(line, "|-"):
		case strings.HasPrefix(line, "##"):
			blocks = append(blocks, block{kind: heading, text: strings.TrimLeft(line, "# ")})
		case isRow && columns == nil:
			columns = cells(line)
		case isRow:
			blocks = append(blocks, tableRow(columns, cells(line)))
		case strings.HasPrefix(line, "- "):
			blocks, continues = append(blocks, block{kind: item, text: line[2:]}), true
		case joins:
			blocks[len(blocks)-1].text += " " + strings.TrimSpace(line)
			continues = true
		default:
			blocks, continues = append(blocks, block{text: line}), true
		}
	}
	return blocks
}

func cells(line string) []string {
	const hiddenBar = "\x00"
	line = strings.TrimSuffix(strings.ReplaceAll(line[1:], `\|`, hiddenBar), "|")
	all := strings.Split(line, "|")
	for i, cell := range all {
		all[i] = strings.ReplaceAll(strings.TrimSpace(cell), hiddenBar, "|")
	}
	return all
}

func tableRow(columns, cells []string) block {
	last := len(cells) - 1
	b := block{kind: row, term: cells[0], text: cells[last]}
	if last < len(columns) && columns[last] == "prints" { // the cell goes on from its heading
		b.text = "prints " + b.text
	}
	for i := 1; i < min(last, len(columns)); i++ {
		if cells[i] != "" {
			b.notes = append(b.notes, columns[i]+": "+cells[i])
		}
	}
	return b
}

// spans finds code, emphasis and links.
var spans = regexp.MustCompile("`([^`]+)`|\\*\\*?([^*`]+)\\*\\*?|\\[([^]`]+)\\]\\([^)]+\\)")

// plain returns the words of a text without its markup.
func plain(text string) string { return spans.ReplaceAllString(text, "$1$2$3") }

// styled returns a text as a line of roff.
func styled(text string) string {
	return `\&` + spans.ReplaceAllStringFunc(escape(text), func(span string) string {
		switch span[0] {
		case '`':
			return `\fB` + plain(span) + `\fR`
		case '*':
			return `\fI` + plain(span) + `\fR`
		}
		return plain(span)
	}) + "\n"
}

// escape makes text literal in roff, and ASCII, which every formatter reads alike.
func escape(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		switch {
		case r == '\\':
			escaped.WriteString(`\e`)
		case r == '-':
			escaped.WriteString(`\-`)
		case r == '\'':
			escaped.WriteString(`\(aq`)
		case r > '~':
			fmt.Fprintf(&escaped, `\[u%04X]`, r)
		default:
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// escapeLines is escape for whole lines, none of which may be taken for a request.
func escapeLines(text string) string {
	return `\&` + strings.ReplaceAll(escape(strings.TrimSuffix(text, "\n")), "\n", "\n\\&") + "\n"
}

func roff(blocks []block) string {
	var out strings.Builder
	for i, b := range blocks {
		switch b.kind {
		case heading:
			out.WriteString(".SH " + escape(strings.ToUpper(plain(b.text))) + "\n")
		case code:
			out.WriteString(".IP\n.nf\n" + escapeLines(b.text) + ".fi\n")
		case item:
			out.WriteString(".IP \\(bu 2\n" + styled(b.text))
		case row:
			out.WriteString(".TP\n" + styled(b.term) + strings.Join(mapped(slices.Concat([]string{b.text}, b.notes), styled), ".br\n"))
		default:
			if i > 0 && blocks[i-1].kind != heading {
				out.WriteString(".PP\n")
			}
			out.WriteString(styled(b.text))
		}
	}
	return out.String()
}

func mapped(texts []string, f func(string) string) []string {
	results := make([]string, len(texts))
	for i, text := range texts {
		results[i] = f(text)
	}
	return results
}
