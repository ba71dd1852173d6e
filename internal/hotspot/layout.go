package hotspot

import (
	"cmp"
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
)

const contendedAnnotation = "Ljdk/internal/vm/annotation/Contended;"

// Field is a placed field.
type Field struct {
	Name         string
	Offset, Size mem.Offset
	Kind         classfile.Kind
	// Declared is nil for a field that HotSpot injects.
	Declared *class.Field
}

// Instance is the layout of the instances of a class.
type Instance struct {
	Size mem.Offset
	// Fields is in the order of the offsets, and has the inherited ones too.
	Fields []Field
	// Padded says that the class or a superclass uses @Contended.
	Padded bool
}

// Layout lays out a class, which is not an array.
func (m *Model) Layout(c *class.Class) Instance {
	var super Instance
	if c.Super != nil {
		super = m.Layout(c.Super)
	}
	p := m.after(super)
	padded := m.obeysContended(c) && c.File.HasAnnotation(c.File.Attributes, contendedAnnotation)
	if padded {
		p.pad(m.Padding)
	}
	plain, groups, annotated := m.group(c)
	endsInReference := len(super.Fields) > 0 && super.Fields[len(super.Fields)-1].Kind == classfile.Reference
	p.placeAll(plain, endsInReference && m.Release >= firstWithJoinedReferences)
	for _, group := range groups {
		p.pad(m.Padding)
		p.placeAll(group, false)
	}
	if padded || len(groups) > 0 {
		p.pad(m.Padding)
	}
	slices.SortFunc(p.fields, func(a, b Field) int { return cmp.Compare(a.Offset, b.Offset) })
	return Instance{mem.AlignUp(p.end, m.Alignment), p.fields, super.Padded || padded || annotated}
}

func (m *Model) obeysContended(c *class.Class) bool {
	return m.Contended && (m.ContendedAnywhere || c.Loader.Privileged)
}

// group sorts the instance fields of c itself into the ordinary ones and those that are set apart together.
func (m *Model) group(c *class.Class) (plain []Field, groups [][]Field, annotated bool) {
	var names []string
	for i := range c.Fields {
		f := &c.Fields[i]
		constant, contended := c.File.AnnotationConstant(f.Attributes, contendedAnnotation, 's')
		contended = contended && m.obeysContended(c)
		annotated = annotated || contended
		field, name := Field{Name: f.Name, Size: m.SizeOf(f.Kind), Kind: f.Kind, Declared: f}, c.File.UTF8(constant)
		switch at := slices.Index(names, name); {
		case f.IsStatic() || f.Injected:
		case !contended:
			plain = append(plain, field)
		case at >= 0 && name != "":
			groups[at] = append(groups[at], field)
		default:
			names, groups = append(names, name), append(groups, []Field{field})
		}
	}
	return append(plain, m.injected(c)...), groups, annotated
}

// placer fills an instance.
type placer struct {
	fields []Field
	gaps   []gap // in order
	end    mem.Offset
	sealed bool // padding has come, and every field goes at the end
}

type gap struct{ start, end mem.Offset }

// after starts a subclass. Its fields may fill the gaps of the superclass, unless those may be padding.
func (m *Model) after(super Instance) *placer {
	p := &placer{fields: slices.Clone(super.Fields), end: m.HeaderSize()}
	for _, f := range super.Fields {
		if f.Offset > p.end {
			p.gaps = append(p.gaps, gap{p.end, f.Offset})
		}
		p.end = f.Offset + f.Size
	}
	if super.Padded {
		p.pad(m.Padding)
		p.sealed = len(super.Fields) > 0
	}
	return p
}

func (p *placer) pad(width mem.Offset) { p.end, p.gaps, p.sealed = p.end+width, nil, true }

// placeAll places the primitives from the largest down, and the references before or after them.
func (p *placer) placeAll(fields []Field, referencesFirst bool) {
	rank := func(f Field) int {
		switch {
		case f.Kind != classfile.Reference:
			return -int(f.Size)
		case referencesFirst:
			return -16
		}
		return 0
	}
	slices.SortStableFunc(fields, func(a, b Field) int { return cmp.Compare(rank(a), rank(b)) })
	for _, f := range fields {
		f.Offset = p.place(f.Size)
		p.fields = append(p.fields, f)
	}
}

// place takes the smallest gap that fits, and of equal ones the last.
func (p *placer) place(size mem.Offset) mem.Offset {
	best := -1
	for i, g := range p.gaps {
		if mem.AlignUp(g.start, size)+size <= g.end && (best < 0 || g.end-g.start <= p.gaps[best].end-p.gaps[best].start) {
			best = i
		}
	}
	if best < 0 {
		at := mem.AlignUp(p.end, size)
		if at > p.end && !p.sealed {
			p.gaps = append(p.gaps, gap{p.end, at})
		}
		p.end = at + size
		return at
	}
	g := p.gaps[best]
	at := mem.AlignUp(g.start, size)
	p.gaps = slices.Replace(p.gaps, best, best+1, gap{g.start, at}, gap{at + size, g.end}) // an empty one fits nothing
	return at
}
