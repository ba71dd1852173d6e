package class

import (
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// NewSpecies makes an instantiation of c, which is initialized, with an argument for each type
// parameter. Every call makes another. A species that can be unloaded has a group of its own, which starts pinned.
func (c *Class) NewSpecies(h Host, arguments []*Class) (*Class, error) {
	r, g := c.registry, c.Generic
	s := &Class{
		Name: c.Name, File: c.File, Flags: c.Flags | classfile.Final, Kind: c.Kind, Loader: c.Loader, Package: c.Package, Super: c.Super,
		Interfaces: c.Interfaces, Fields: c.Fields, Methods: c.Methods, Resolved: c.Resolved, Containers: c.Containers,
		IsValue: c.IsValue, Hidden: c.Hidden, Finalizable: c.Finalizable, Cloneable: c.Cloneable,
		Generic:  &Generic{Of: c, Arguments: arguments, uses: slices.Clone(g.uses)},
		registry: r, parent: c, layout: g.fixed, leaves: g.fixedLeaves, valueTypes: c.valueTypes, notFlat: c.notFlat, signatures: c.signatures,
	}
	if err := s.applyArguments(h); err != nil {
		return nil, err
	}
	var group heap.Group
	for _, part := range append([]*Class{c}, arguments...) {
		if part.Group() != 0 {
			if group == 0 {
				group = r.Collector.NewGroup()
			}
			r.depend(group, part.Group())
		}
	}
	if err := s.buildSpecies(group); err != nil {
		if s.free(); group != 0 {
			r.Collector.Unpin(group)
		}
		return nil, err
	}
	r.mu.Lock()
	r.byGroup[group] = append(r.byGroup[group], s)
	r.mu.Unlock()
	if r.Values.OnLayout != nil {
		r.Values.OnLayout(s)
	}
	return s, nil
}

// applyArguments checks the arguments of a species against the erased types of its fields, which
// verified code trusts, and finds the classes of its arrays.
func (c *Class) applyArguments(h Host) error {
	for i, use := range c.Generic.uses {
		argument := c.Generic.argument(use)
		if argument == nil {
			continue
		}
		erased, err := use.field.Class.Loader.LoadDescriptor(h, strings.TrimPrefix(use.field.Descriptor, "["))
		if err != nil {
			return err
		}
		if !argument.boxed().IsSubtypeOf(erased) {
			return Errorf("java/lang/IllegalArgumentException", "the field %s holds %s, so its type cannot be %s", use.field, erased, argument)
		}
		if !use.field.Varies {
			if c.Generic.uses[i].array, err = argument.TightArrayClass(h); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Class) buildSpecies(group heap.Group) error {
	r, generic := c.registry, c.Generic.Of
	c.layOutVarying()
	if err := c.newRecord(generic.vtable(), true); err != nil {
		return err
	}
	c.Generic.Object = r.Collector.NewRoots(group, 1)
	if c.Generic.Object == 0 || !r.Heap.InitInstanceShape(&c.Record.Shape, c.layout.Instance, c.shapeKind(), r.Arena) {
		return errClassSpace()
	}
	if len(c.layout.Guarded) > 0 {
		c.flat = &layout.Flat{Slots: c.layout.Guarded}
		c.Record.SetFlat(c.flat)
	}
	c.Record.Group, c.Record.GroupField, c.Record.Mirror = group, generic.Record.GroupField, generic.Record.Mirror
	c.compileTable()
	if generic.Value != nil {
		c.describeValue()
	}
	c.setTraits()
	c.EachVarying(func(f *Field) {
		if f.StartsAsBox() {
			c.Record.Traits &^= Instantiable
		}
	})
	c.allowCells()
	c.SetState(Initialized)
	return nil
}

// StartsAsBox reports whether an entry of a layout table is a primitive that could not be made flat,
// so that zeroed memory is not its zero.
func (f *Field) StartsAsBox() bool {
	return !f.IsFlat() && f.Container.Argument != nil && f.Container.Argument.IsPrimitive()
}

// compileTable has the compiler make the code that reaches the fields of c that vary.
func (c *Class) compileTable() {
	values := &c.registry.Values
	if c.Generic == nil || values.CompileTable == nil {
		return
	}
	var table []*Field
	c.EachVarying(func(f *Field) {
		if table = append(table, f); f.IsFlat() {
			values.Compile(c, f.Container)
		}
	})
	if len(table) > 0 {
		values.CompileTable(c, table)
	}
}

// TightArrayClass returns the class of the arrays that hold a type argument in the least room. Those
// of a primitive type are arrays of its box that refuse null.
func (c *Class) TightArrayClass(h Host) (*Class, error) {
	r, component, style := c.registry, c.boxed(), ArrayStyle(0)
	if c.IsPrimitive() {
		style = Restricted
	}
	if component.Box != ref.NoBox && component.Value == nil {
		style |= Unboxed
		r.HasValues.Store(1) // code that has seen no value class takes no array for a flat one
		r.breakPromise(&r.NoValues)
		r.settlePromises(h)
	}
	return component.StyledArrayClass(style)
}

// ArrayFor returns the class that the species c gives the arrays of a field of type T[], or nil.
// The field may hold others too.
func (c *Class) ArrayFor(f *Field) *Class {
	for _, use := range c.Generic.uses {
		if use.field == f {
			return use.array
		}
	}
	return nil
}

// Instantiation returns the name of c, with its type arguments if it is a species.
func (c *Class) Instantiation() string {
	if !c.IsSpecies() {
		return c.String()
	}
	names := make([]string, len(c.Generic.Arguments))
	for i, argument := range c.Generic.Arguments {
		if names[i] = argument.Instantiation(); argument.IsArray() {
			names[i] = classfile.JavaName(argument.Name)
		}
	}
	return c.String() + "<" + strings.Join(names, ", ") + ">"
}

// Sightings is the profile of an instruction whose operand may be of a species. Generated code
// updates it without synchronizing.
type Sightings struct {
	First, Second heap.ClassIndex
	// Others is not zero if there has been a third class.
	Others uint32
}

type instruction struct {
	method *Method
	bci    int
}

// Sightings returns the profile of the instruction at bci, or nil if the class space is full. It is
// apart from the method's, so that an instruction that has nothing to do with species needs no room.
func (m *Method) Sightings(bci int) *Sightings {
	c, key := m.Class, instruction{m, bci}
	c.registry.mu.Lock()
	defer c.registry.mu.Unlock()
	if c.sightings == nil {
		c.sightings = map[instruction]*Sightings{}
	}
	if c.sightings[key] == nil {
		c.sightings[key] = mem.At[Sightings](c.allocate(mem.SizeOf[Sightings](), mem.WordAlignment))
	}
	return c.sightings[key]
}

// forgetSightings empties the profiles of c that name a class of a dead group.
func (c *Class) forgetSightings(isDead map[heap.Group]bool) {
	gone := func(index heap.ClassIndex) bool { return index != 0 && isDead[c.registry.ClassAt(index).Group()] }
	for _, seen := range c.sightings {
		if seen != nil && (gone(seen.First) || gone(seen.Second)) {
			*seen = Sightings{}
		}
	}
}
