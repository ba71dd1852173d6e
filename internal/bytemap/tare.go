package bytemap

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
)

// Tare is the name of the VM's own model.
const Tare = "tare"

// OnTare maps an object of a class of r. The length counts only for an array.
func OnTare(r *class.Registry, c *class.Class, length uint32) Map {
	m := newMap(c, Tare, length)
	m.add(Header, "(header)", 0, uint64(heap.HeaderSize))
	if c.IsArray() {
		m.addArray(r, c, length)
		m.finish(r.Heap.ArraySize(&c.Record.Shape, int32(length)))
		return m
	}
	var flat []*class.Field
	for _, span := range c.Spans() {
		switch f := span.Field; {
		case f == nil && span.Offset != 0 && span.Name != "(gap)":
			m.add(Lock, span.Name, uint64(span.Offset), uint64(span.Size))
		case f == nil || slices.Contains(flat, f):
		case f.IsFlat():
			flat = append(flat, f)
			first := len(m.Spans)
			m.addValue(f.Container, f.Name, 0)
			for i := first; i < len(m.Spans); i++ {
				m.Spans[i].Owner = f.Class.String()
			}
			m.Notes = append(m.Notes, f.Name+" is "+f.Class.Encoding(f))
		default:
			m.addField(f, span)
		}
	}
	m.finish(uint64(c.Record.Size))
	if c.IsValue {
		m.Notes = append(m.Notes, "It is a value class: this is its buffer, for where it cannot be flat.")
	}
	if c.HasImmediates() {
		m.Notes = append(m.Notes, "A value that fits rides in the reference, and takes no bytes.")
	}
	if m.CellSize = uint64(c.Record.CellSize); m.CellSize != 0 {
		m.Notes = append(m.Notes, fmt.Sprintf("Where instances are plentiful, the collector drops the header: %d bytes each.", m.CellSize))
	}
	return m
}

func (m *Map) addField(f *class.Field, at class.Span) {
	span := fieldSpan(f, uint64(at.Offset), uint64(at.Size))
	switch {
	case f.Injected:
		span.Name, span.Note = "("+f.Name+")", "injected by the VM"
	case f.Class.ValueTypeOf(f) != nil || f.Class.IsValue && f.Descriptor == f.Class.Descriptor():
		m.Notes = append(m.Notes, f.Name+" is "+f.Class.Encoding(f))
	}
	m.Spans = append(m.Spans, span)
}

func (m *Map) addArray(r *class.Registry, c *class.Class, length uint32) {
	m.add(Header, "(length)", uint64(heap.LengthOffset), 4)
	if c.Component.Value != nil {
		m.Notes = append(m.Notes, "The elements are "+c.Encoding(nil))
	}
	if c.Elements == nil || !c.Elements.IsFlat() {
		m.addElements(c.Component, uint64(heap.ElementsOffset), uint64(r.SizeOf(c.Component.Kind)), length)
		return
	}
	elements, flat := c.Elements, c.Record.Flat()
	block := uint32(1) << flat.Last.Shift
	shown := max(block, shownElements)
	for i := range min(length, shown) {
		if i%block == 0 && elements.Consistency() == container.Sequenced {
			m.add(Lock, "(sequence lock)", uint64(elements.Lock.At(i)), 4)
		}
		if i%block == 0 && elements.Channel() == container.MaskBit {
			m.add(Null, "(null mask)", uint64(elements.Null.At(i)), 4)
		}
		m.addValue(elements, fmt.Sprintf("[%d]", i), i)
	}
	m.addRest(shown, length, uint64(flat.End(shown)), uint64(flat.End(length)))
	m.Notes = append(m.Notes, fmt.Sprintf("In a long array an element takes %g bytes.", float64(flat.BlockSize)/float64(block)))
}

// addValue adds the subfields and the null byte of a flat field, or of element i of a flat array.
func (m *Map) addValue(c *class.Container, name string, i uint32) {
	add := func(part string, place layout.Place, size mem.Offset) {
		span := Span{Name: name + "." + part, Offset: uint64(place.At(i)), Size: uint64(size), Role: Null, Note: "null channel"}
		if f := subfield(c.Class, part); f != nil {
			span.Role, span.Type, span.Note = roleOf(f.Kind), classfile.JavaName(f.Descriptor), ""
		}
		m.Spans = append(m.Spans, span)
	}
	first := len(m.Spans)
	for j, leaf := range c.Value.Leaves {
		add(leaf.Name, c.Places[j], leaf.Size)
	}
	switch channel := c.Channel(); channel {
	case container.InternalByte, container.ExternalByte:
		add("null?", c.Null, 1)
	case container.NoChannel, container.MaskBit:
	default:
		m.Spans[first+c.NullLeaf()].Note = "also the null channel"
	}
}

// subfield follows a path of field names through nested values. It gives nil for a null byte.
func subfield(c *class.Class, path string) *class.Field {
	name, rest, nested := strings.Cut(path, ".")
	for ; c != nil; c = c.Super {
		if f := c.DeclaredField(name); f != nil && nested && f.IsFlat() {
			return subfield(f.Container.Class, rest)
		} else if f != nil {
			return f
		}
	}
	return nil
}
