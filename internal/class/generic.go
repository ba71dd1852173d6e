package class

import (
	"math"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

const anyAnnotation = "Ltare/lang/Any;"

// Generic describes a class that marks type parameters with tare.lang.Any, a subclass of one, or a species.
//
// A field whose type is such a parameter varies: each of these classes places it afresh, after all
// other fields, which therefore keep one offset. The Containers of a class are its layout table. They
// hold a placed copy of each field that varies, at the same index in every subtype.
type Generic struct {
	// Marked lists the numbers of the type parameters that have the annotation.
	Marked []int
	// Of is the class that a species instantiates, and nil for any other.
	Of *Class
	// Arguments holds, for each type parameter of a species, a primitive type, a class or a species.
	Arguments []*Class
	// Object is the root slot of a species' tare.lang.Species.
	Object mem.Addr

	uses []parameterUse
	// fixed and fixedLeaves are the layout without the fields that vary.
	fixed       container.Holder
	fixedLeaves []container.Leaf
}

// parameterUse is a field, declared or inherited, of type T or T[].
type parameterUse struct {
	field *Field
	// parameter is the number that T has in this class, or -1 if it does not pass a marked one up.
	parameter int
	// array is, in a species, the class of the arrays that it makes for a field of type T[].
	array *Class
}

// HasSpecies reports whether an object of type c may be of a species of it, even if c is final.
func (c *Class) HasSpecies() bool { return c.Generic != nil && len(c.Generic.Marked) > 0 }

// IsSpecies reports whether c is an instantiation. It shares the code, the statics and the mirror of its class.
func (c *Class) IsSpecies() bool { return c.Generic != nil && c.Generic.Of != nil }

// IsExactValue reports whether all that is of type c is a value with the leaves of c.
func (c *Class) IsExactValue() bool { return c.Value != nil && !c.HasSpecies() }

// In returns f as an instance of exactly c holds it. Only such a field has an Offset and a format.
func (f *Field) In(c *Class) *Field {
	if f.Varies {
		return c.Containers[f.TableIndex]
	}
	return f
}

// findParameterUses sets Generic if c needs one, and marks its fields that vary.
func (c *Class) findParameterUses() {
	marked := c.File.AnnotatedParameters(anyAnnotation)
	if c.IsInterface() || len(marked) == 0 && (c.Super == nil || c.Super.Generic == nil) {
		return
	}
	signature := classfile.ParseClassSignature(c.File.GenericSignature(c.File.Attributes))
	g := &Generic{Marked: marked}
	markedParameter := func(name string) int {
		if number := signature.Parameter(name); slices.Contains(marked, number) {
			return number
		}
		return -1
	}
	if c.Super != nil && c.Super.Generic != nil {
		for _, use := range c.Super.Generic.uses {
			passed := -1
			if use.parameter >= 0 && use.parameter < len(signature.SuperArguments) {
				passed = markedParameter(signature.SuperArguments[use.parameter])
			}
			g.uses = append(g.uses, parameterUse{field: use.field, parameter: passed})
		}
	}
	for i := range c.Fields {
		if c.Super != nil && len(c.Super.Containers)+len(c.Fields) > math.MaxUint16 {
			break // its fields stay erased, since a TableIndex might not reach them
		}
		f := &c.Fields[i]
		element, isArray := strings.CutPrefix(c.File.GenericSignature(f.Attributes), "[")
		erased := strings.HasPrefix(f.Descriptor, "L") && !isArray || strings.HasPrefix(f.Descriptor, "[L") && isArray
		if number := markedParameter(element); number >= 0 && erased && !f.Flags.Has(classfile.Static) {
			f.Varies, g.uses = !isArray, append(g.uses, parameterUse{field: f, parameter: number})
		}
	}
	if c.Generic = g; c.HasSpecies() {
		c.registry.breakPromise(&c.NotExtended)
	}
}

// inheritedLayout returns what the fields of c are added to.
func (c *Class) inheritedLayout() (container.Holder, []container.Leaf) {
	switch {
	case c.Super == nil:
		return container.Holder{Instance: layout.Root()}, nil
	case c.Super.Generic != nil:
		return c.Super.Generic.fixed, slices.Clip(c.Super.Generic.fixedLeaves)
	}
	return c.Super.layout, slices.Clip(c.Super.leaves)
}

// layOutVarying completes the layout of a class with a Generic, whose other fields have been placed.
func (c *Class) layOutVarying() {
	g := c.Generic
	g.fixed, g.fixedLeaves, c.Containers = c.layout, slices.Clip(c.leaves), slices.Clone(c.Containers)
	var uses []parameterUse
	var requests []container.Field
	for _, use := range g.uses {
		if f := use.field; f.Varies {
			if f.Container == nil {
				// Code that takes any Container for a reason to ask needs to know nothing of species.
				f.TableIndex, f.Container = uint16(len(c.Containers)), &Container{Container: new(container.Container)}
				c.Containers = append(c.Containers, nil)
			}
			uses, requests = append(uses, use), append(requests, f.Class.requestFor(f, g.argument(use)))
		}
	}
	var placed []container.Placed
	c.layout, placed = c.registry.Values.Model.Extend(c.layout, requests)
	for i, use := range uses {
		if c.leaves = slices.Clip(c.leaves); c.IsValue {
			c.leaves = append(c.leaves, placed[i].Leaves(requests[i])...)
		}
		c.Containers[use.field.TableIndex] = c.placeVarying(use, requests[i], placed[i])
	}
}

// argument returns the type that a field has in a species, or nil if it is erased.
func (g *Generic) argument(use parameterUse) *Class {
	if use.parameter < 0 || use.parameter >= len(g.Arguments) {
		return nil
	}
	return g.Arguments[use.parameter]
}

// requestFor describes a field of c that varies to the layout, given its type argument or nil.
func (c *Class) requestFor(f *Field, argument *Class) container.Field {
	field := c.request(f)
	if argument == nil {
		field.Value, field.Why = nil, "its type is erased here; make the instance through tare.lang.Species"
		return field
	}
	value, why := argument.flatForm()
	if value == nil {
		field.Value, field.Why = nil, why
	} else {
		field = c.requestValue(field, f, value)
	}
	if argument.IsPrimitive() {
		field.Flags, field.NeverNull = field.Flags|container.NullRestricted, true
	}
	return field
}

// placeVarying returns the entry of the layout table for a field.
func (c *Class) placeVarying(use parameterUse, request container.Field, p container.Placed) *Field {
	f := *use.field
	f.Varies, f.Offset, f.Container = false, p.Offset, &Container{Container: p.Container}
	if p.Container == nil {
		f.Container.Container = &container.Container{Why: request.Why}
	}
	if argument := c.Generic.argument(use); argument != nil {
		f.Container.Class, f.Container.Argument = argument.boxed(), argument
	}
	if !f.IsFlat() {
		c.notFlat = append(slices.Clip(c.notFlat), refusal{&f, f.Container.Why})
	}
	return &f
}

// EachVarying visits the entries of the layout table that stand for fields which vary.
func (c *Class) EachVarying(visit func(placed *Field)) {
	if c.Generic == nil {
		return
	}
	for _, use := range c.Generic.uses {
		if use.field.Varies {
			visit(use.field.In(c))
		}
	}
}

// boxed returns the class of the references that stand for the values of a type.
func (c *Class) boxed() *Class {
	if c.IsPrimitive() {
		return c.registry.Boxes[c.Box]
	}
	return c
}

// flatForm returns the leaves that hold a type argument, or else why there are none.
func (c *Class) flatForm() (value *container.Value, why string) {
	switch t := c.boxed(); {
	case t.IsExactValue():
		return t.Value, ""
	case t.Value != nil:
		return nil, t.String() + " has species; name one as the type argument"
	case t.HasImmediates():
		f := t.DeclaredField("value")
		leaf := t.request(f).Leaf
		leaf.Offset = f.Offset
		return container.NewValue([]container.Leaf{leaf}, false), ""
	case t.Box != ref.NoBox:
		return nil, "without fixnums the cached boxes have identity; use -XX:+UseFixnums or --enable-preview"
	}
	return nil, "the type argument " + c.String() + " is neither primitive nor a concrete value class"
}
