package class

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/layout"
)

// Container is a field, or the elements of an array class, that is flat or refuses some references.
type Container struct {
	*container.Container
	// Class is the value class that a flat container holds.
	Class *Class
	// Argument is the type that a species gives a field. Class is then that, or its box, even if it is not flat.
	Argument *Class
	// Reader, Writer and Mover are the distances from the class space to the compiler's code, or 0.
	Reader, Writer, Mover int32
}

// loadValueTypes loads the value classes of the instance fields, which their layout depends on.
// A class that fails to load stays a reference, and fails again where it is used.
func (c *Class) loadValueTypes(h Host, d Definition) {
	r := c.registry
	if d.Trusted && !r.Preview && len(r.Values.Named)+len(r.Values.Loose) == 0 {
		return
	}
	loadable := c.File.LoadableDescriptors()
	for _, f := range c.File.Fields {
		descriptor := c.File.UTF8(f.Descriptor)
		if descriptor[0] != 'L' {
			continue
		}
		name := descriptor[1 : len(descriptor)-1]
		t := c.Loader.Loaded(name)
		if t == nil && !isBeingDefined(h, c.Loader, name) && (c.File.DeclaresNullRestricted(f.Attributes) ||
			!f.Flags.Has(classfile.Static) && (r.mayBeValue(name) || loadable[descriptor] ||
				!d.Trusted && (c.File.HasAnnotation(f.Attributes, restrictedAnnotation) || r.Values.IsAnnotated(c.File, d.Source, name)))) {
			t, _ = c.Loader.Find(h, name)
		}
		if t != nil && t.IsExactValue() {
			c.valueTypes = append(c.valueTypes, t)
		}
	}
}

func isBeingDefined(h Host, l *Loader, name string) bool {
	return slices.ContainsFunc(*h.Defining(), func(c *Class) bool { return c.Loader == l && c.Name == name && !c.Hidden })
}

// ValueTypeOf returns the value class of a field of c, if that was known when c was laid out.
func (c *Class) ValueTypeOf(f *Field) *Class {
	for _, t := range c.valueTypes {
		if len(f.Descriptor) == len(t.Name)+2 && f.Descriptor[0] == 'L' && f.Descriptor[1:len(f.Descriptor)-1] == t.Name {
			return t
		}
	}
	return nil
}

// holdsValues reports whether the type of a field is known to be a concrete value class, which may be c.
func (c *Class) holdsValues(f *Field) bool {
	return c.ValueTypeOf(f) != nil || c.IsValue && !c.Flags.Has(classfile.Abstract) && f.Descriptor == c.Descriptor()
}

// request describes a field to the layout.
func (c *Class) request(f *Field) container.Field {
	r := c.registry
	field := container.Field{Leaf: container.Leaf{Name: f.Name, Size: r.SizeOf(f.Kind), Ref: f.Kind == classfile.Reference}}
	switch {
	case f.Kind == classfile.Boolean:
		field.Taken = 2
		return field
	case !field.Ref:
		return field
	case f.Name == "referent" && c.Name == "java/lang/ref/Reference":
		field.Flags = container.IdentityOnly
	case !c.Loader.Privileged && c.File.HasAnnotation(f.Attributes, restrictedAnnotation),
		c.File.DeclaresNullRestricted(f.Attributes) && c.holdsValues(f):
		field.Flags = container.NullRestricted
	}
	if field.Taken = 1; slices.Contains(c.enumTypes, f.Descriptor) {
		field.Table = r.enums.Load()
	}
	t := c.ValueTypeOf(f)
	if t == nil {
		return field
	}
	return c.requestValue(field, f, t.Value)
}

// requestValue completes the request for a field that holds a value.
func (c *Class) requestValue(field container.Field, f *Field, value *container.Value) container.Field {
	r := c.registry
	field.Value, field.InValue, field.Unguarded = c.excluding(value, f), c.IsValue, c.shapeKind() != heap.Instance
	if f.Flags.Has(classfile.Volatile) {
		field.Flags |= container.Volatile
	} else if f.Flags.Has(classfile.Final) {
		field.Flags |= container.Final
	}
	// Deserialization makes objects without their constructors, unless they have strict fields.
	field.NeverNull = field.Flags.Has(container.NullRestricted) && (f.IsStrict() || (!c.isSerializable() || c.IsRecord()) && c.assignsFirst(f))
	switch {
	case f.Flags.Has(classfile.Static):
		field.Why = "it is static; an instance field or an array can be flat"
	case !r.Values.FlattenFields:
		field.Why = "-XX:-UseFieldFlattening is set"
	}
	return field
}

// layOut places the instance fields of c.
func (c *Class) layOut() {
	requests := make([]container.Field, 0, len(c.Fields))
	for i := range c.Fields {
		f := &c.Fields[i]
		if request := c.request(f); f.Varies {
			continue
		} else if !f.Flags.Has(classfile.Static) {
			requests = append(requests, request)
		} else if request.Flags.Has(container.NullRestricted) {
			f.Container = &Container{Container: &container.Container{Format: container.NullRestricted}}
		}
	}
	var inherited container.Holder
	if inherited, c.leaves = c.inheritedLayout(); c.Super != nil {
		c.Containers = slices.Clip(c.Super.Containers)
	}
	var placed []container.Placed
	c.layout, placed = c.registry.Values.Model.Extend(inherited, requests)
	for i := range c.Fields {
		f := &c.Fields[i]
		if f.Flags.Has(classfile.Static) || f.Varies {
			continue
		}
		if c.IsValue {
			c.leaves = append(c.leaves, placed[0].Leaves(requests[0])...)
		}
		c.place(f, placed[0])
		placed, requests = placed[1:], requests[1:]
	}
	if c.Generic != nil {
		c.layOutVarying()
	}
	if len(c.layout.Guarded) > 0 {
		c.flat = &layout.Flat{Slots: c.layout.Guarded}
	}
}

func (c *Class) place(f *Field, p container.Placed) {
	if f.Offset = p.Offset; p.Container == nil {
		return
	}
	if !p.Container.IsFlat() {
		c.notFlat = append(c.notFlat, refusal{f, p.Container.Why})
	}
	if p.Container.IsFlat() || p.Container.Has(container.NullRestricted|container.IdentityOnly) {
		f.Container = &Container{Container: p.Container, Class: c.ValueTypeOf(f)}
	}
	if f.Container != nil && !f.Container.Has(container.IdentityOnly) {
		c.Containers = append(c.Containers, f)
	}
}

// compileContainers has the compiler make the code of the flat containers that c adds.
func (c *Class) compileContainers() {
	compile := c.registry.Values.Compile
	if compile == nil {
		return
	}
	for _, f := range c.Containers {
		if f.Class == c && f.IsFlat() {
			compile(c, f.Container)
		}
	}
	c.compileTable()
	if c.Elements != nil && c.Elements.IsFlat() {
		compile(c, c.Elements)
		c.Record.Reader, c.Record.Writer, c.Record.Mover = c.Elements.Reader, c.Elements.Writer, c.Elements.Mover
		if word, plain := c.Elements.PlainWord(); plain && word == (layout.Place{Offset: heap.ElementsOffset, Stride: 8}) && c.Elements.Uncommon <= 2 {
			c.Record.Traits |= WordElements
		}
		if c.Elements.CopiesByWords() {
			c.Record.Traits |= CopiedByWords
		}
	}
}

type refusal struct {
	field *Field
	why   string
}

// ArrayStyle is a way to hold the elements of an array. All styles of one type share its mirror.
type ArrayStyle uint8

// The styles. The default is nullable, and tears only if the class allows it.
const (
	// Restricted arrays refuse null, and are filled before anything can see them.
	Restricted ArrayStyle = 1 << iota
	// Consistent arrays never tear.
	Consistent
	// References is an array that is not flat.
	References
	// Unboxed is a flat array of a box that is no value class.
	Unboxed
)

// chooseElements gives an array class its container, if its component is a value class or the style restricts it.
func (c *Class) chooseElements(style ArrayStyle) {
	r, component := c.registry, c.Component
	use, why := container.Use{NeverNull: style&Restricted != 0, Consistent: style&Consistent != 0}, ""
	value, whyNot := component.flatForm()
	switch {
	case component.Value == nil && style&Unboxed == 0:
		why = "its elements are not of a concrete value class"
	case value == nil:
		why = whyNot
	case style&References != 0:
		why = "it was asked for as an array of references"
	case !r.Values.FlattenArrays:
		why = "-XX:-UseArrayFlattening is set"
	}
	if use.NeverNull {
		use.Flags = container.NullRestricted
	}
	var elements *container.Container
	if elements, c.flat = r.Values.Model.NewArray(value, use, why); elements.IsFlat() || use.NeverNull {
		c.Elements = &Container{Container: elements, Class: component}
	}
	if !elements.IsFlat() {
		c.notFlat = []refusal{{nil, elements.Why}}
	}
}

// Canonical returns the class that the mirror of c stands for: c itself, unless it is an array
// class with a style other than the default, a species, or an array class of one.
func (c *Class) Canonical() *Class {
	if c.IsArray() {
		return c.Component.Canonical().arrayClass.Load()
	}
	if c.IsSpecies() {
		return c.Generic.Of
	}
	return c
}

// StyledArrayClass returns the class of the arrays of c that have a style.
func (c *Class) StyledArrayClass(style ArrayStyle) (*Class, error) {
	canonical, err := c.ArrayClass()
	if style == 0 || err != nil {
		return canonical, err
	}
	r := c.registry
	a := c.newArrayClass()
	defer a.announce()
	r.mu.Lock()
	defer r.mu.Unlock()
	if c.styled[style] == nil {
		if err := a.buildArray(style); err != nil {
			return nil, err
		}
		a.Record.Supers, a.Record.Depth, a.Record.Mirror = canonical.Record.Supers, canonical.Record.Depth, canonical.Record.Mirror
		if c.styled == nil {
			c.styled = map[ArrayStyle]*Class{}
		}
		c.styled[style] = a
	}
	return c.styled[style], nil
}
