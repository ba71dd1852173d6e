package class

import (
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/ref"
)

const enumClass = "java/lang/Enum"

// findEnumFields notes the instance fields of a value class whose type is an enum, which containers hold
// as indexes. The table keeps its constants for ever, so loaders that can be unloaded have none.
func (c *Class) findEnumFields(h Host, d Definition) {
	r := c.registry
	if !c.IsValue || d.Trusted || c.Loader.Group != 0 || r.Values.IsEnum == nil {
		return
	}
	for _, f := range c.File.Fields {
		descriptor := c.File.UTF8(f.Descriptor)
		if descriptor[0] != 'L' || f.Flags.Has(classfile.Static) {
			continue
		}
		name := descriptor[1 : len(descriptor)-1]
		t := c.Loader.Loaded(name)
		// Any other class might have a field of type c, which would not be flat if it were loaded now.
		if t == nil && !isBeingDefined(h, c.Loader, name) && (strings.HasPrefix(name, "java/") || r.Values.IsEnum(d.Source, name)) {
			t, _ = c.Loader.Find(h, name)
		}
		if t != nil && t.Super != nil && t.Super.Name == enumClass && t.Loader.Group == 0 {
			c.enumTypes = append(c.enumTypes, descriptor)
			if r.enums.Load() == nil {
				r.enums.CompareAndSwap(nil, container.NewTable(r.Heap.Encoding, t.Super.DeclaredField(enumIndexField).Offset))
			}
		}
	}
}

// EachIndexed visits the roots that hold the enum constants which containers name. The world is stopped.
func (r *Registry) EachIndexed(visit func(*ref.Ref)) {
	if table := r.enums.Load(); table != nil {
		table.EachRoot(visit)
	}
}
