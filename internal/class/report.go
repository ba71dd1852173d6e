package class

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Span is a run of bytes in an instance.
type Span struct {
	Offset, Size mem.Offset
	Name         string
	// Field is nil for the header, the lock and gaps.
	Field *Field
}

// Spans accounts for every byte of an instance, in order.
func (c *Class) Spans() []Span {
	spans := []Span{{0, heap.HeaderSize, "(header)", nil}}
	if c.layout.Lock != 0 {
		spans = append(spans, Span{c.layout.Lock, 4, "(sequence lock)", nil})
	}
	for k := c; k != nil; k = k.Super {
		for i := range k.Fields {
			switch f := k.Fields[i].In(c); {
			case f.IsStatic():
			case f.IsFlat():
				for _, cell := range f.Container.Cells() {
					spans = append(spans, Span{cell.Place.Offset, cell.Size, strings.TrimSuffix(f.Name+"."+cell.Name, "."), f})
				}
			default:
				spans = append(spans, Span{f.Offset, c.registry.SizeOf(f.Kind), f.Name, f})
			}
		}
	}
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.Offset, b.Offset) })
	var all []Span
	var end mem.Offset
	for _, span := range append(spans, Span{Offset: c.Record.Size}) {
		if span.Offset > end {
			all = append(all, Span{end, span.Offset - end, "(gap)", nil})
		}
		all, end = append(all, span), span.Offset+span.Size
	}
	return all[:len(all)-1]
}

// Encoding describes how a reference field of c is held, and if it is not flat, why not.
// For an array class, f is nil.
func (c *Class) Encoding(f *Field) string {
	held := c.Elements
	if f != nil {
		f = f.In(c)
		held = f.Container
	}
	if held != nil && held.IsFlat() {
		return "flat: " + held.String()
	}
	if held != nil && held.Has(container.NullRestricted) {
		return "null-restricted, not flat: " + c.whyNotFlat(f)
	}
	return "not flat: " + c.whyNotFlat(f)
}

func (c *Class) whyNotFlat(f *Field) string {
	for _, r := range c.notFlat {
		if r.field == f && r.why != "" {
			return r.why
		}
	}
	if f == nil {
		return "its elements are not of a concrete value class"
	}
	if f.Descriptor[0] != 'L' {
		return "only a value class can be, and " + classfile.JavaName(f.Descriptor) + " is no class"
	}
	name := f.Descriptor[1 : len(f.Descriptor)-1]
	t := cmp.Or(c.Loader.Loaded(name), c.registry.Boot.Loaded(name))
	switch {
	case f.IsStatic():
		return "it is static; an instance field or an array can be flat"
	case name == c.Name && c.IsValue || t == nil && c.registry.mayBeValue(name):
		return Dotted(name) + " was still being loaded, as in a recursive value, or failed to load; a field that closes a cycle stays a reference"
	case t != nil && t.HasSpecies():
		return t.String() + " has species, whose layouts differ; give the field a type parameter with @Any"
	case t == nil || t.Value != nil:
		return Dotted(name) + " was not known to be a value class then; name it in -XX:ValueClasses, or mark the field @NullRestricted"
	case !t.Flags.Has(classfile.Final):
		return t.String() + " may have subclasses; declare the field with a concrete value class"
	case t.Disqualification() != "":
		return t.String() + " cannot be a value class: " + t.Disqualification()
	}
	return t.String() + " has identity; -XX:ValueClasses=" + t.String() + " would remove it"
}

// DescribeLayout returns what -XX:+PrintFieldLayout prints for a class.
func (c *Class) DescribeLayout() string {
	var text strings.Builder
	if c.IsArray() {
		name := classfile.JavaName(c.Name)
		if c.Component.IsSpecies() {
			name = c.Component.Instantiation() + "[]"
		}
		fmt.Fprintf(&text, "Layout of %s: %s", name, c.Encoding(nil))
		if c.flat != nil {
			fmt.Fprintf(&text, "; %g bytes an element", float64(c.flat.BlockSize)/float64(int(1)<<c.flat.Last.Shift))
		}
		return text.String() + "\n"
	}
	sort := c.sort()
	if c.IsValue {
		sort = strings.Replace(sort, "class", "value class", 1)
	}
	fmt.Fprintf(&text, "Layout of %s %s: %d bytes\n", sort, c.Instantiation(), c.Record.Size)
	for _, span := range c.Spans() {
		fmt.Fprintf(&text, "  @%-4d %2d  %s\n", span.Offset, span.Size, span.Name)
	}
	for i := range c.Fields {
		if f := &c.Fields[i]; f.Descriptor[0] == 'L' && !f.Injected && (!f.IsStatic() || c.ValueTypeOf(f) != nil) {
			fmt.Fprintf(&text, "  %s %s: %s\n", f.In(c).typeName(), f.Name, c.Encoding(f))
		}
	}
	return text.String()
}

// typeName returns the type of a field, which is the type argument if a species has placed it.
func (f *Field) typeName() string {
	if f.Container != nil && f.Container.Argument != nil {
		return f.Container.Argument.Instantiation()
	}
	return classfile.JavaName(f.Descriptor)
}
