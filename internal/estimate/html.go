package estimate

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/tare-vm/tare/internal/bytemap"
	"github.com/tare-vm/tare/internal/hotspot"
)

//go:embed page.html
var pageTemplate string

// bytesPerRow is the width of a byte map.
const bytesPerRow = 8

// maxMapRows bounds the picture of a large object.
const maxMapRows = 24

// piece is the part of a span that lies in one row of a byte map.
type piece struct {
	bytemap.Span
	Width uint64
}

type mapRow struct {
	Offset uint64
	Pieces []piece
}

// drawing is a byte map with a caption.
type drawing struct {
	Caption, Footnote string
	Rows              []mapRow
}

func draw(i int, m bytemap.Map) drawing {
	d := drawing{Caption: fmt.Sprintf("%s: %d bytes", [...]string{"HotSpot", "Tare", "Tare with the flag"}[i], m.Size)}
	if m.CellSize != 0 {
		d.Footnote = fmt.Sprintf("%d bytes without the header", m.CellSize)
	}
	for _, span := range m.Spans {
		for at, end := span.Offset, span.Offset+span.Size; at < end; {
			if at == maxMapRows*bytesPerRow {
				d.Footnote = fmt.Sprintf("and %d bytes more", m.Size-at)
				return d
			}
			if at%bytesPerRow == 0 {
				d.Rows = append(d.Rows, mapRow{Offset: at})
			}
			row, width := &d.Rows[len(d.Rows)-1], min(end-at, bytesPerRow-at%bytesPerRow)
			row.Pieces, at = append(row.Pieces, piece{span, width}), at+width
		}
	}
	return d
}

// WriteHTML writes the report as one page that needs no other file and runs no script.
func (r *Report) WriteHTML(w io.Writer) error {
	var largestHeap, largestClass uint64
	for _, row := range r.Rows() {
		largestHeap = max(largestHeap, row.Bytes)
	}
	for _, s := range r.Savings {
		largestHeap = max(largestHeap, s.Heap)
	}
	for _, c := range r.Classes {
		largestClass = max(largestClass, c.HotSpot, c.Tare, c.WithFlag)
	}
	percent := func(n, whole uint64) string { return fmt.Sprintf("%.2f", 100*float64(n)/float64(max(1, whole))) }
	t, err := template.New("page").Funcs(template.FuncMap{
		"size": size, "signed": FormatBytes, "count": FormatCount, "saved": Candidate.saved, "draw": draw,
		"ofHeap":  func(n uint64) string { return percent(n, largestHeap) },
		"ofClass": func(n uint64) string { return percent(n, largestClass) },
		// A step that costs memory is drawn as the end of what it leaves.
		"left":     func(s Saving) uint64 { return s.Heap - uint64(max(0, -s.Saves)) },
		"change":   func(s Saving) uint64 { return uint64(max(s.Saves, -s.Saves)) },
		"baseline": func() string { return hotspot.Uncompressed },
		"unbroken": strings.NewReplacer(" B", "\u00a0B", " KiB", "\u00a0KiB", " MiB", "\u00a0MiB", " GiB", "\u00a0GiB").Replace,
		"parts":    func(name string) []string { return strings.SplitAfter(strings.ToValidUTF8(name, "\uFFFD"), ".") },
		"text":     func(s string) string { return strings.ToValidUTF8(s, "\uFFFD") },
		"bare":     func(s string) string { return strings.Trim(strings.ToValidUTF8(s, "\uFFFD"), "()") },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, r)
}
