package heapdump

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// groupName is the field by which a loader or a class leads to what is unloaded with it.
const groupName = "<resolved_references>"

type classEntry struct {
	// id is that of the mirror, if there is one.
	id     id
	serial int
	// fields lists those of an instance in the format's order, and size is their bytes there.
	fields []*class.Field
	size   int
}

// namesGroup reports whether f is the number of a group of roots, which the dump shows as an array.
func namesGroup(f *class.Field) bool { return f.Injected && f.Name == class.GroupField }

func nameAndKind(f *class.Field) (string, classfile.Kind) {
	if namesGroup(f) {
		return groupName, classfile.Reference
	}
	return f.Name, f.Kind
}

// instanceFields returns those that c adds, less the numbers that the VM keeps for itself.
func instanceFields(c *class.Class) (fields []*class.Field) {
	for i := range c.Fields {
		f := &c.Fields[i]
		if _, kind := nameAndKind(f); !f.IsStatic() && (!f.Injected || kind == classfile.Reference) {
			fields = append(fields, f)
		}
	}
	return fields
}

func mirrorOf(c *class.Class) ref.Ref { return java.Handle(c.Record.Mirror).Ref() }

// listClasses returns the classes of the dump, and gives each its entry.
func (d *dump) listClasses() []*class.Class {
	classes := slices.DeleteFunc(d.e.Classes.Classes(), func(c *class.Class) bool { return c.IsPrimitive() || c.Canonical() != c })
	slices.SortFunc(classes, func(a, b *class.Class) int { return cmp.Compare(a.Index, b.Index) })
	for i, c := range classes {
		entry := &classEntry{id: d.reserve(1), serial: i + 1}
		if mirror := mirrorOf(c); mirror != ref.Null {
			entry.id = id(d.e.Heap.Decode(mirror))
		}
		for owner := c; owner != nil; owner = owner.Super {
			entry.fields = append(entry.fields, instanceFields(owner)...)
		}
		for _, f := range entry.fields {
			_, kind := nameAndKind(f)
			entry.size += sizeOf(kind)
		}
		d.classes[c] = entry
	}
	return classes
}

// standsForClass reports whether a Class object is written as a class. That of a primitive type is an instance.
func (d *dump) standsForClass(mirror mem.Addr) bool {
	entry := d.classes[d.e.Classes.ClassAt(*mem.At[heap.ClassIndex](mirror.Plus(d.e.Known.MirrorClass)))]
	return entry != nil && entry.id == id(mirror)
}

func (d *dump) nameClass(c *class.Class) {
	d.text(c.Name)
	for i := range c.Fields {
		name, _ := nameAndKind(&c.Fields[i])
		if d.text(name); c == d.e.Known.Class {
			d.text("<" + name + ">")
		}
	}
}

func (d *dump) describeClasses(classes []*class.Class) {
	d.postponed = map[id]ref.Ref{}
	for _, c := range classes {
		d.describeClass(c)
	}
	postponed := d.postponed
	d.postponed = nil
	for _, self := range slices.Sorted(maps.Keys(postponed)) {
		d.immediate(self, postponed[self], 0)
	}
}

func (d *dump) describeClass(c *class.Class) {
	var super, signers, domain id
	if c.Super != nil {
		super = d.classes[c.Super].id
	}
	var statics []record
	addObject := func(name string, object id) {
		statics = append(statics, record{}.id(d.texts[name]).kind(classfile.Reference).id(object))
	}
	for i := range c.Fields {
		switch f := &c.Fields[i]; {
		case !f.IsStatic():
		case f.Kind == classfile.Reference:
			addObject(f.Name, d.linkRef(java.Handle(f.Static).Ref()))
		default:
			statics = append(statics, record{}.id(d.texts[f.Name]).kind(f.Kind).primitives(f.Static, 1, f.Kind.Size()))
		}
	}
	// The format has no place for the fields of a mirror. As statics they still explain what they keep alive.
	for name, object := range d.mirrorFields(c) {
		switch name {
		case "classLoader":
		case "signers":
			signers = object
		case class.ProtectionFieldName:
			domain = object
		default:
			addObject("<"+name+">", object)
		}
	}
	if group := d.groups[c.Group()]; group != 0 && c.Group() != c.Loader.Group {
		addObject(groupName, group)
	}
	statics = statics[:min(len(statics), math.MaxUint16)]

	entry, fields := d.classes[c], instanceFields(c)
	r := record{itemClass}.id(entry.id).u4(noTrace).id(super).id(d.linkRef(java.Handle(c.Loader.Object).Ref())).id(signers).id(domain)
	const reserved, constants = 0, 0
	r = append(r.id(reserved).id(reserved).u4(entry.size).u2(constants).u2(len(statics)), slices.Concat(statics...)...).u2(len(fields))
	for _, f := range fields {
		name, kind := nameAndKind(f)
		r = r.id(d.texts[name]).kind(kind)
	}
	d.item(r)
}

// mirrorFields yields the name and the content of each field of the mirror of c that holds an object.
func (d *dump) mirrorFields(c *class.Class) func(yield func(string, id) bool) {
	return func(yield func(string, id) bool) {
		if mirrorOf(c) == ref.Null {
			return
		}
		for _, f := range d.classes[d.e.Known.Class].fields {
			if f.Kind != classfile.Reference {
				continue
			}
			object := d.link(d.inspector.Field(d.e.Heap.Decode(mirrorOf(c)), d.e.Known.Class, f, 0), d.reserve(1), 0)
			if object != 0 && !yield(f.Name, object) {
				return
			}
		}
	}
}
