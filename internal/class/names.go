package class

import "github.com/tare-vm/tare/internal/classfile"

// NameConfig says which objects are named by immediates; see heap.Body.
type NameConfig struct{ Enums, Strings bool }

// chooseNames gives a top byte to String, and to an application's enum whose constants have no bodies of their own.
func (c *Class) chooseNames() {
	names, boot := c.registry.Names, c.Loader.IsBoot()
	switch {
	case names.Enums && boot && c.Name == "java/lang/Enum":
		c.HasNames = true
	case names.Strings && boot && c.Name == "java/lang/String",
		names.Enums && !boot && c.Loader.Group == 0 && !c.Hidden && c.Flags.Has(classfile.Final) && len(c.Containers) == 0 &&
			!c.IsValue && c.Super.HasNames:
		c.NameByte = c.takeTopByte()
		c.HasNames = c.NameByte != 0
	}
}

// takeTopByte returns a top byte that now stands for c, or 0 if none is left.
func (c *Class) takeTopByte() uint8 {
	r := c.registry
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, top := range r.Heap.SpareTopBytes() {
		if r.Immediates[top] == 0 {
			r.Immediates[top] = c.Index
			return top
		}
	}
	return 0
}

// NamesNew reports whether the instruction new gives a name, as it does for the constants of an enum.
func (c *Class) NamesNew() bool { return c.HasNames && c.Super.HasNames && c.State() != Initialized }
