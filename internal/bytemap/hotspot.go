package bytemap

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hotspot"
)

// OnHotSpot maps an object of a class. The length counts only for an array.
func OnHotSpot(model *hotspot.Model, c *class.Class, length uint32) Map {
	m := newMap(c, model.Name, length)
	switch word := uint64(model.WordSize); model.ClassSize {
	case 0:
		m.add(Header, "(mark word and class)", 0, word)
	case model.WordSize:
		m.add(Header, "(mark word)", 0, word)
		m.add(Header, "(class)", word, word)
	default:
		m.add(Header, "(mark word)", 0, word)
		m.add(Header, "(compressed class)", word, uint64(model.ClassSize))
	}
	if c.IsArray() {
		kind := c.Component.Kind
		m.add(Header, "(length)", uint64(model.HeaderSize()), 4)
		m.addElements(c.Component, uint64(model.ElementsOffset(kind)), uint64(model.SizeOf(kind)), length)
		m.finish(model.ArraySize(kind, length))
		return m
	}
	instance := model.Layout(c)
	for _, f := range instance.Fields {
		span := Span{Name: "(" + f.Name + ")", Offset: uint64(f.Offset), Size: uint64(f.Size), Role: roleOf(f.Kind), Note: "injected by the VM"}
		if f.Declared != nil {
			span = fieldSpan(f.Declared, span.Offset, span.Size)
		} else if f.Kind != classfile.Reference {
			span.Type = f.Kind.String()
		}
		m.Spans = append(m.Spans, span)
	}
	if instance.Padded {
		m.Notes = append(m.Notes, "The wide gaps are padding for @Contended.")
	}
	m.finish(uint64(instance.Size))
	return m
}
