package class

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
)

// IsSubtypeOf reports whether a value of class c can be assigned to type super.
func (c *Class) IsSubtypeOf(super *Class) bool {
	if depth := super.Record.Depth; depth < DisplayDepth {
		return c.Record.Supers[depth] == super.Index
	}
	return c == super || c.hasSecondary(super)
}

func (c *Class) hasSecondary(super *Class) bool {
	answer, found := c.cached(uint32(super.Index))
	if !found {
		if c.inherits(super) {
			answer = CacheYes
		}
		c.remember(uint32(super.Index), answer)
	}
	return answer == CacheYes
}

// inherits is IsSubtypeOf worked out from the hierarchy, for a class that may have no record yet.
func (c *Class) inherits(super *Class) bool {
	switch {
	case super.IsArray():
		return c.IsArray() && c.Component.inherits(super.Component)
	case super.IsInterface():
		return c == super || slices.Contains(c.allInterfaces(nil), super)
	}
	for c != nil && c != super && c.parent != super {
		c = c.Super
	}
	return c != nil
}

// allInterfaces appends each interface that c implements or extends, once.
func (c *Class) allInterfaces(list []*Class) []*Class {
	for ; c != nil; c = c.Super {
		for _, in := range c.Interfaces {
			if !slices.Contains(list, in) {
				list = in.allInterfaces(append(list, in))
			}
		}
	}
	return list
}

func (m *Method) isVirtual() bool {
	return !m.Flags.Has(classfile.Static|classfile.Private) && !m.IsInitializer
}

func (m *Method) isVisibleOutsidePackage() bool {
	return m.Flags.Has(classfile.Public | classfile.Protected)
}

// IsFinal reports whether every call of m runs m itself.
func (m *Method) IsFinal() bool {
	return !m.isVirtual() || (m.Flags | m.Class.Flags).Has(classfile.Final)
}

// buildVTable assigns slots to the methods of a class, and checks what they override (JVMS 5.4.5).
func (c *Class) buildVTable() ([]MethodIndex, error) {
	var vtable []MethodIndex
	if c.Super != nil {
		vtable = slices.Clone(c.Super.vtable())
		c.registry.breakPromise(&c.Super.NotExtended)
	}
	for i := range c.Methods {
		m := &c.Methods[i]
		if !m.isVirtual() {
			continue
		}
		for super := c.Super; super != nil; super = super.Super {
			old := super.DeclaredMethod(m.Name, m.Descriptor)
			if old == nil || !old.isVirtual() {
				continue
			}
			if err := c.override(vtable, m, old); err != nil {
				return nil, err
			}
		}
		if m.Record.Slot == NoSlot && !m.IsFinal() && !c.IsInterface() {
			m.Record.Slot = int32(len(vtable))
			vtable = append(vtable, m.Index())
		}
	}
	return vtable, nil
}

func (c *Class) override(vtable []MethodIndex, m, old *Method) error {
	slot, current := old.Record.Slot, old
	if slot != NoSlot {
		current = c.registry.MethodAt(vtable[slot]) // m may override old through this one
	}
	reaches := func(o *Method) bool { return o.isVisibleOutsidePackage() || o.Class.Package == c.Package }
	if !reaches(old) && !reaches(current) {
		return nil
	}
	if old.Flags.Has(classfile.Final) {
		return Errorf(IncompatibleClassChangeError, "class %s overrides final method %s", c, old)
	}
	if c.IsInterface() {
		return nil
	}
	vtable[slot] = m.Index()
	c.registry.breakPromise(&old.NotOverridden)
	// A slot is shared only by methods that the same classes can override.
	if m.Record.Slot == NoSlot && m.isVisibleOutsidePackage() == old.isVisibleOutsidePackage() &&
		(m.isVisibleOutsidePackage() || old.Class.Package == c.Package) {
		m.Record.Slot = slot
	}
	return nil
}

// VirtualAt returns the method in a slot of the vtable of c.
func (c *Class) VirtualAt(slot int32) *Method {
	return c.registry.MethodAt(*mem.At[MethodIndex](mem.AddrOf(c.Record).Plus(VTableOffset(slot))))
}

// Select returns the method that a virtual or interface call of resolved runs on an instance of c
// (JVMS 5.4.6), and fills the cache of c. The method may be abstract.
func (c *Class) Select(resolved *Method) (*Method, error) {
	if slot := resolved.Record.Slot; slot != NoSlot {
		return c.VirtualAt(slot), nil
	}
	if !resolved.Class.IsInterface() {
		return resolved, nil
	}
	if index, found := c.cached(uint32(resolved.Index())); found {
		return c.registry.MethodAt(MethodIndex(index)), nil
	}
	selected, err := c.selectInterfaceMethod(resolved)
	if err == nil {
		err = c.registry.constrain(resolved.Descriptor, selected.Class.Loader, resolved.Class.Loader, selected)
	}
	if err != nil {
		return nil, err
	}
	c.remember(uint32(resolved.Index()), uint32(selected.Index()))
	return selected, nil
}

func (c *Class) selectInterfaceMethod(resolved *Method) (*Method, error) {
	if err := c.CheckImplements(resolved.namedInterface()); err != nil {
		return nil, err
	}
	if !resolved.isVirtual() {
		return resolved, nil
	}
	for k := c; k != nil; k = k.Super {
		if m := k.DeclaredMethod(resolved.Name, resolved.Descriptor); m != nil && m.isVirtual() {
			if !m.Flags.Has(classfile.Public) {
				return nil, Errorf(IllegalAccessError, "'%s'", m.Signature())
			}
			return m, nil
		}
	}
	switch _, defaults := c.mostSpecific(resolved.Name, resolved.Descriptor); len(defaults) {
	case 0:
		return nil, NotImplemented(c, resolved)
	case 1:
		return defaults[0], nil
	default:
		return nil, Errorf(IncompatibleClassChangeError, "Conflicting default methods: %s.%s %s.%[2]s", defaults[0].Class.Name, resolved.Name, defaults[1].Class.Name)
	}
}

// NotImplemented is the error of calling an abstract method on an instance of receiver.
func NotImplemented(receiver *Class, m *Method) *Error {
	return Errorf(AbstractMethodError, "Receiver class %s does not define or inherit an implementation of the resolved method 'abstract %s' of %s %s.",
		receiver, Signature("", m.Name, m.Descriptor), m.Class.sort(), m.Class)
}

func (c *Class) sort() string {
	switch {
	case c.IsInterface():
		return "interface"
	case c.Flags.Has(classfile.Abstract):
		return "abstract class"
	}
	return "class"
}

// mostSpecific returns the maximally specific superinterface methods, and those of them with code.
func (c *Class) mostSpecific(name, descriptor string) (all, defaults []*Method) {
	var candidates []*Method
	for _, in := range c.allInterfaces(nil) {
		if m := in.DeclaredMethod(name, descriptor); m != nil && m.isVirtual() {
			candidates = append(candidates, m)
		}
	}
	for _, m := range candidates {
		if !slices.ContainsFunc(candidates, func(o *Method) bool { return o != m && o.Class.inherits(m.Class) }) {
			all = append(all, m)
			if m.Kind != MethodAbstract {
				defaults = append(defaults, m)
			}
		}
	}
	return all, defaults
}

// FindMethod looks a method up in c, its superclasses and its interfaces (JVMS 5.4.3.3, 5.4.3.4).
func (c *Class) FindMethod(name, descriptor string) *Method {
	for k := c; k != nil; k = k.Super {
		m := k.DeclaredMethod(name, descriptor)
		if m != nil && (k == c || !c.IsInterface() || m.isVirtual() && m.Flags.Has(classfile.Public)) {
			return m
		}
	}
	all, defaults := c.mostSpecific(name, descriptor)
	switch {
	case len(defaults) == 1:
		return defaults[0]
	case len(all) > 0:
		return all[0]
	}
	return nil
}

// SelectSpecial returns the method that invokespecial runs in class c, for the resolved constant i.
func (c *Class) SelectSpecial(i classfile.Index, resolved *Method) (*Method, error) {
	if !resolved.isVirtual() || resolved.Class == c || c.unchecked {
		return resolved, nil
	}
	from := c.ResolvedOwner(i)
	if from == resolved.Class && from.IsInterface() {
		return resolved, nil
	}
	if !from.IsInterface() && from != c {
		from = c.Super
	}
	return from.Select(resolved)
}
