package class

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
)

// ResolvedAt returns the entry of Resolved for constant i.
func (c *Class) ResolvedAt(i classfile.Index) mem.Addr {
	return mem.Addr(atomic.LoadUintptr((*uintptr)(&c.Resolved[i])))
}

// Publish records what constant i resolved to, unless another thread has, and returns what counts.
func (c *Class) Publish(i classfile.Index, resolved mem.Addr) mem.Addr {
	atomic.CompareAndSwapUintptr((*uintptr)(&c.Resolved[i]), 0, uintptr(resolved))
	return c.ResolvedAt(i)
}

// ResolvedClass returns the class that constant i has resolved to, or nil.
func (c *Class) ResolvedClass(i classfile.Index) *Class { return mem.At[Class](c.ResolvedAt(i)) }

// ResolvedField returns the field that constant i has resolved to, or nil.
func (c *Class) ResolvedField(i classfile.Index) *Field { return mem.At[Field](c.ResolvedAt(i)) }

// ResolvedMethod returns the method that constant i has resolved to, or nil.
func (c *Class) ResolvedMethod(i classfile.Index) *Method { return mem.At[Method](c.ResolvedAt(i)) }

// Resolve runs resolve for constant i and publishes its result. A constant that has failed with a
// LinkageError fails the same way ever after (JVMS 5.4.3).
func (c *Class) Resolve(h Host, i classfile.Index, resolve func() (mem.Addr, error)) (mem.Addr, error) {
	if known := c.ResolvedAt(i); known != 0 {
		return known, nil
	}
	r := c.registry
	r.mu.RLock()
	failure := c.failures[i]
	r.mu.RUnlock()
	if failure != nil {
		return 0, failure
	}
	resolved, err := resolve()
	if err == nil {
		return c.Publish(i, resolved), nil
	}
	if h.IsInstance(err, LinkageError) {
		failure = h.Remember(c, err)
		r.mu.Lock()
		defer r.mu.Unlock()
		if c.failures == nil {
			c.failures = map[classfile.Index]*Error{}
		}
		c.failures[i] = failure
	}
	return 0, err
}

// LoadNamed returns the class that a name means in the class file of c.
func (c *Class) LoadNamed(h Host, name string) (*Class, error) {
	if name == c.File.Name() {
		return c, nil
	}
	return c.Loader.Load(h, name)
}

// ResolveClass resolves a Class constant.
func (c *Class) ResolveClass(h Host, i classfile.Index) (*Class, error) {
	resolved, err := c.Resolve(h, i, func() (mem.Addr, error) {
		target, err := c.LoadNamed(h, c.File.ClassName(i))
		if err != nil {
			return 0, err
		}
		return mem.AddrOf(target), c.CheckClassAccess(target)
	})
	return mem.At[Class](resolved), err
}

// ResolveField resolves a Fieldref constant.
func (c *Class) ResolveField(h Host, i classfile.Index) (*Field, error) {
	resolved, err := c.Resolve(h, i, func() (mem.Addr, error) {
		ownerIndex, name, descriptor := c.File.MemberRef(i)
		owner, err := c.ResolveClass(h, ownerIndex)
		if err != nil {
			return 0, err
		}
		f, err := owner.LookUpField(h, c, name, descriptor)
		return mem.AddrOf(f), err
	})
	return mem.At[Field](resolved), err
}

// LookUpField finds a field through c, and checks that caller, unless nil, may use it.
func (c *Class) LookUpField(h Host, caller *Class, name, descriptor string) (*Field, error) {
	f := c.FindField(name, descriptor)
	switch {
	case f == nil && c.registry.Release <= 17:
		return nil, &Error{Class: NoSuchFieldError, Message: name}
	case f == nil:
		return nil, Errorf(NoSuchFieldError, "Class %s does not have member field '%s %s'", c, classfile.JavaName(descriptor), name)
	case caller == nil:
		return f, nil
	}
	if ok, err := caller.CanAccess(h, c, f.Class, f.Flags); err != nil {
		return nil, err
	} else if !ok {
		return nil, Errorf(IllegalAccessError, "class %s tried to access %sfield %s (%s)", caller, visibility(f.Flags), f, Whereabouts(caller, f.Class))
	}
	return f, c.registry.constrain(descriptor, caller.Loader, f.Class.Loader, f)
}

// ResolveMethod resolves a Methodref or InterfaceMethodref constant.
func (c *Class) ResolveMethod(h Host, i classfile.Index) (*Method, error) {
	resolved, err := c.Resolve(h, i, func() (mem.Addr, error) {
		ownerIndex, name, descriptor := c.File.MemberRef(i)
		owner, err := c.ResolveClass(h, ownerIndex)
		if err != nil {
			return 0, err
		}
		if err := owner.CheckReferenceTag(c.File.Tag(i)); err != nil {
			return 0, c.explainMaker(err, owner, name, descriptor)
		}
		m, err := owner.LookUpMethod(h, c, name, descriptor)
		if err == nil && m == m.Class.PolymorphicMethod(name) {
			m, err = c.linkPolymorphic(h, m, descriptor)
		} else if err == nil && c.probesCache(i, m) {
			m, err = c.boxingForProbes(m)
		} else if err == nil && owner.IsInterface() && m.Class.IsInterface() && m.Class != owner && !c.unchecked {
			m, err = owner.inheritedMethod(m)
		}
		return mem.AddrOf(m), c.explainMaker(err, owner, name, descriptor)
	})
	return mem.At[Method](resolved), err
}

// CheckReferenceTag checks that c is an interface just if a method reference to it says so.
func (c *Class) CheckReferenceTag(tag classfile.Tag) error {
	switch {
	case c.IsInterface() && tag == classfile.TagMethodref:
		return Errorf(IncompatibleClassChangeError, "Found interface %s, but class was expected", c)
	case !c.IsInterface() && tag == classfile.TagInterfaceMethodref:
		return Errorf(IncompatibleClassChangeError, "Found class %s, but interface was expected", c)
	}
	return nil
}

// LookUpMethod finds a method through c, and checks that caller, unless nil, may use it. For a
// signature-polymorphic method it returns the declared one, whatever the descriptor.
func (c *Class) LookUpMethod(h Host, caller *Class, name, descriptor string) (*Method, error) {
	m := c.FindMethod(name, descriptor)
	for k := c; m == nil && k != nil; k = k.Super {
		m = k.PolymorphicMethod(name)
	}
	if m == nil || m.IsInitializer && m.Class != c {
		return nil, Errorf(NoSuchMethodError, "'%s'", Signature(c.String(), name, descriptor))
	}
	if caller == nil || c.IsArray() && name == "clone" {
		return m, nil
	}
	if ok, err := caller.CanAccess(h, c, m.Class, m.Flags); err != nil {
		return nil, err
	} else if !ok {
		return nil, Errorf(IllegalAccessError, "class %s tried to access %smethod '%s' (%s)", caller, visibility(m.Flags), m.Signature(), Whereabouts(caller, m.Class))
	}
	return m, c.registry.constrain(m.Descriptor, caller.Loader, m.Class.Loader, m)
}

func (c *Class) linkPolymorphic(h Host, m *Method, descriptor string) (*Method, error) {
	if err := checkPolymorphicCall(m, descriptor); err != nil {
		return nil, err
	}
	if linker, err := m.Linker(descriptor); linker != nil || err != nil {
		return linker, err
	}
	link, err := h.LinkPolymorphic(c, m, descriptor)
	if err != nil {
		return nil, err
	}
	c.registry.mu.Lock()
	defer c.registry.mu.Unlock()
	linked, err := c.synthesize(m, descriptor, MethodLinked)
	if err == nil {
		linked.Link = link
	}
	return linked, err
}
