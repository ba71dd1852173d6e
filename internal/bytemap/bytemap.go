// Package bytemap accounts for every byte of an object, under Tare's layout or one of HotSpot's.
//
// Invariant: the spans of a Map are in order, and cover it with no overlap. A Map holds on to no class.
package bytemap

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/table"
)

// Role says what a span is for.
type Role string

// The roles. The name of a span that is not a field, or part of one, is in parentheses.
const (
	Header    Role = "header"
	Primitive Role = "primitive"
	Reference Role = "reference"
	Null      Role = "null" // a null channel with bytes of its own
	Lock      Role = "lock"
	Gap       Role = "gap"
	// Elements is the rest of a long array.
	Elements Role = "elements"
)

// Span is a run of bytes.
type Span struct {
	Name   string `json:"name"`
	Offset uint64 `json:"offset"`
	Size   uint64 `json:"size"`
	Role   Role   `json:"role"`
	Type   string `json:"type,omitempty"`
	// Owner is the class that declares the field.
	Owner string `json:"owner,omitempty"`
	Note  string `json:"note,omitempty"`
}

// Map is the layout of one object.
type Map struct {
	Class string `json:"class"`
	Model string `json:"model"`
	Size  uint64 `json:"size"`
	// CellSize is the size without a header, if the collector may drop that.
	CellSize uint64   `json:"headerlessSize,omitempty"`
	Spans    []Span   `json:"fields"`
	Notes    []string `json:"notes,omitempty"`
}

// shownElements is how many elements of an array get spans of their own, unless a block has more.
const shownElements = 4

func newMap(c *class.Class, model string, length uint32) Map {
	name := classfile.JavaName(c.Descriptor())
	if c.IsArray() {
		name = strings.Replace(name, "[]", fmt.Sprintf("[%d]", length), 1)
	}
	return Map{Class: name, Model: model}
}

func roleOf(kind classfile.Kind) Role {
	if kind == classfile.Reference {
		return Reference
	}
	return Primitive
}

func fieldSpan(f *class.Field, offset, size uint64) Span {
	return Span{Name: strings.Clone(f.Name), Offset: offset, Size: size, Role: roleOf(f.Kind), Type: classfile.JavaName(f.Descriptor), Owner: f.Class.String()}
}

func (m *Map) add(role Role, name string, offset, size uint64) {
	m.Spans = append(m.Spans, Span{Name: name, Offset: offset, Size: size, Role: role})
}

// addElements adds the elements of an array that is not flat.
func (m *Map) addElements(component *class.Class, start, size uint64, length uint32) {
	for i := range min(length, shownElements) {
		m.Spans = append(m.Spans, Span{
			Name: fmt.Sprintf("[%d]", i), Offset: start + uint64(i)*size, Size: size,
			Role: roleOf(component.Kind), Type: classfile.JavaName(component.Descriptor()),
		})
	}
	m.addRest(shownElements, length, start+shownElements*size, start+uint64(length)*size)
}

func (m *Map) addRest(first, length uint32, start, end uint64) {
	if first < length {
		m.add(Elements, fmt.Sprintf("[%d..%d]", first, length-1), start, end-start)
	}
}

// finish sorts the spans and names what they leave out.
func (m *Map) finish(size uint64) {
	slices.SortStableFunc(m.Spans, func(a, b Span) int { return cmp.Compare(a.Offset, b.Offset) })
	spans, end := append(m.Spans, Span{Offset: size}), uint64(0)
	m.Size, m.Spans = size, nil
	for _, span := range spans {
		if span.Offset > end {
			m.add(Gap, "(gap)", end, span.Offset-end)
		}
		if end = span.Offset + span.Size; span.Size > 0 {
			m.Spans = append(m.Spans, span)
		}
	}
}

// Bytes returns the bytes that have a role.
func (m *Map) Bytes(role Role) (n uint64) {
	for _, span := range m.Spans {
		if span.Role == role {
			n += span.Size
		}
	}
	return n
}

// WriteText prints m as a table.
func (m *Map) WriteText(w io.Writer) error {
	rows := table.New(">offset", ">size", "type", "field", "")
	for _, span := range m.Spans {
		note := span.Note
		if span.Owner != "" && span.Owner != m.Class {
			note = strings.TrimSuffix("from "+span.Owner+"; "+note, "; ")
		}
		rows.Add(fmt.Sprint(span.Offset), fmt.Sprint(span.Size), span.Type, span.Name, note)
	}
	text := fmt.Sprintf("%s on %s: %d bytes (header %d, gaps %d)\n%s", table.Printable(m.Class), m.Model, m.Size, m.Bytes(Header), m.Bytes(Gap), rows)
	for _, note := range m.Notes {
		text += "  " + table.Printable(note) + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}
