package class

import "github.com/tare-vm/tare/internal/classfile"

// The verifier lets any object pass for an interface, so calls check their receivers when they run.

// inheritedMethod returns what stands in a constant pool for a method that interface c inherits from
// another. It is never run. It has a key of its own in the caches of receivers, and Select fills in that
// key only for instances of c, so a call that hits the cache pays nothing for the check.
func (c *Class) inheritedMethod(m *Method) (*Method, error) {
	c.registry.mu.Lock()
	defer c.registry.mu.Unlock()
	for _, known := range c.synthetic {
		if known.Class == m.Class && known.Name == m.Name && known.Descriptor == m.Descriptor {
			return known, nil
		}
	}
	inherited, err := c.synthesize(m, m.Descriptor, m.Kind)
	if err == nil {
		inherited.through = c.Index
	}
	return inherited, err
}

// namedInterface returns the interface that a receiver of the interface method m must implement.
func (m *Method) namedInterface() *Class {
	if m.through != 0 {
		return m.Class.registry.ClassAt(m.through)
	}
	return m.Class
}

// CheckImplements checks the receiver of an interface call, of class c, against the interface that the call names.
func (c *Class) CheckImplements(named *Class) error {
	if !c.IsSubtypeOf(named) {
		return Errorf(IncompatibleClassChangeError, "Class %s does not implement the requested interface %s", c, named)
	}
	return nil
}

// ChecksSpecialReceiver reports whether an invokespecial of m in c must check that its receiver is an instance of c.
func (c *Class) ChecksSpecialReceiver(m *Method) bool { return c.IsInterface() && !m.IsInitializer }

// CheckSpecialReceiver makes that check, if it is due.
func (c *Class) CheckSpecialReceiver(m *Method, receiver *Class) error {
	if c.ChecksSpecialReceiver(m) && !receiver.IsSubtypeOf(c) {
		return Errorf(IllegalAccessError, "Receiver class %s must be the current class or a subtype of interface %s", receiver, c)
	}
	return nil
}

// ResolvedOwner returns the class that the resolved field or method reference i names.
func (c *Class) ResolvedOwner(i classfile.Index) *Class {
	owner, _ := c.File.Operands(i)
	return c.ResolvedClass(owner)
}
