package estimate

import (
	"fmt"
	"io"
	"strings"

	"github.com/tare-vm/tare/internal/table"
)

const textWidth = 100

func size(n uint64) string { return FormatBytes(int64(n)) }

// saved leaves the cell empty where a candidate has no figure of its own.
func (c Candidate) saved() string {
	if c.Status == Given || c.Status == Preview {
		return ""
	}
	return FormatBytes(c.Saves)
}

// String says what was read.
func (d Dump) String() string {
	return fmt.Sprintf("%s: %s, %s objects, %s classes; laid out as by JDK %d", d.Name, size(d.Size), FormatCount(d.Objects), FormatCount(d.Classes), d.Release)
}

// WriteText prints the report as tables.
func (r *Report) WriteText(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s\n%s\n", table.Printable(r.Dump.String()), r.Headline())

	models := table.New("model", ">heap", ">of hotspot")
	for _, row := range r.Rows() {
		models.Add(row.Name, size(row.Bytes), fmt.Sprintf("%.2f", r.Ratio(row.Bytes)))
	}
	savings := table.New("representation", ">saves", ">leaves")
	for _, s := range r.Savings {
		savings.Add(s.Name, FormatBytes(s.Saves), size(s.Heap))
	}
	classes := table.New(">instances", ">hotspot", ">tare", "held as", "class")
	for _, c := range r.Classes {
		classes.Add(FormatCount(c.Instances), size(c.HotSpot), size(c.Tare), c.Representation, c.Name)
	}
	fmt.Fprintf(&text, "\nThe heap under each model\n%s\nWhat each representation saves\n%s\nThe classes that matter most\n%s", models, savings, classes)

	text.WriteString("\nValue-class candidates\n")
	if len(r.Candidates) > 0 {
		candidates := table.New(">instances", ">shared", ">copies", ">saves", "status", "class")
		for _, c := range r.Candidates {
			candidates.Add(FormatCount(c.Instances), FormatCount(c.Shared), FormatCount(c.Copies), c.saved(), string(c.Status), c.Name)
		}
		fmt.Fprintln(&text, candidates)
	}
	if r.Flag != "" {
		fmt.Fprintf(&text, "  %s\n\n", r.ShellFlag())
	}
	writeParagraphs(&text, r.Advice())
	if len(r.Notes) > 0 {
		text.WriteString("\nNotes\n")
		writeParagraphs(&text, r.Notes)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func writeParagraphs(text *strings.Builder, paragraphs []string) {
	for _, paragraph := range paragraphs {
		line := " "
		for word := range strings.FieldsSeq(table.Printable(paragraph)) {
			if len(line) > 1 && len(line)+1+len(word) > textWidth {
				fmt.Fprintln(text, line)
				line = " "
			}
			line += " " + word
		}
		fmt.Fprintln(text, line)
	}
}
