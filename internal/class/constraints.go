package class

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
)

// constraint is a set of loaders that must agree on what one name means (JVMS 5.3.4).
type constraint struct {
	loaders []*Loader
	class   *Class // nil until one of them has loaded it
}

func (r *Registry) constraintOf(name string, l *Loader) *constraint {
	for _, set := range r.constraints[name] {
		if slices.Contains(set.loaders, l) {
			return set
		}
	}
	return nil
}

// constrain makes two loaders agree on the classes in the descriptor of a member that they share.
func (r *Registry) constrain(descriptor string, a, b *Loader, member fmt.Stringer) error {
	if a == b {
		return nil
	}
	for start, end := range classfile.EachNamedType(descriptor) {
		// Only the JDK's loaders define java.*, and they never differ.
		if name := descriptor[start+1 : end]; !strings.HasPrefix(name, "java/") && !r.unite(name, a, b) {
			return Errorf(LinkageError, "loader constraint violation: when linking %s, the class loaders %s and %s have different Class objects for the type %s",
				member, a.Name, b.Name, Dotted(name))
		}
	}
	return nil
}

func (r *Registry) unite(name string, a, b *Loader) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if c := a.classes[name]; c != nil && b.classes[name] != nil {
		return c == b.classes[name]
	}
	setOf := func(l *Loader) *constraint {
		if set := r.constraintOf(name, l); set != nil {
			return set
		}
		return &constraint{[]*Loader{l}, l.classes[name]}
	}
	first, second := setOf(a), setOf(b)
	switch {
	case first == second:
		return true
	case first.class == nil:
		first.class = second.class
	case second.class != nil && second.class != first.class:
		return false
	}
	first.loaders = append(first.loaders, second.loaders...)
	others := slices.DeleteFunc(r.constraints[name], func(set *constraint) bool { return set == first || set == second })
	r.constraints[strings.Clone(name)] = append(others, first) // the name must not keep a class file alive
	return true
}

// checkConstraints admits c to the name space of l. The caller holds the lock.
func (r *Registry) checkConstraints(l *Loader, c *Class) error {
	set := r.constraintOf(c.Name, l)
	if set == nil {
		return nil
	}
	if set.class != nil && set.class != c {
		return Errorf(LinkageError, "loader constraint violation: loader %s wants to load %s %s. A different %[2]s with the same name was previously loaded by %[4]s. (%s)",
			l.Name, c.sort(), c, set.class.Loader.Name, set.class.whereabouts())
	}
	set.class = c
	return nil
}

func (c *Class) constrainOverrides() error {
	for super := c.Super; super != nil; super = super.Super {
		for i := 0; i < len(c.Methods) && super.Loader != c.Loader; i++ {
			m := &c.Methods[i]
			old := super.DeclaredMethod(m.Name, m.Descriptor)
			if old == nil || !m.isVirtual() || old.Flags.Has(classfile.Static) || !old.isVisibleOutsidePackage() {
				continue
			}
			if err := c.registry.constrain(m.Descriptor, c.Loader, super.Loader, m); err != nil {
				return err
			}
		}
	}
	return c.constrainImplementations()
}

// constrainImplementations makes c agree with the loaders of its interfaces (JVMS 5.4.2). Select does
// the same before any call, which covers the common cases that are left out here to save time.
func (c *Class) constrainImplementations() error {
	if c.Loader.IsBoot() || c.IsInterface() {
		return nil
	}
	for _, in := range c.allInterfaces(nil) {
		if in.Loader == c.Loader || in.Loader.IsBoot() {
			continue
		}
		for i := range in.Methods {
			m := &in.Methods[i]
			if selected, err := c.selectInterfaceMethod(m); err == nil {
				if err := c.registry.constrain(m.Descriptor, selected.Class.Loader, in.Loader, selected); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (r *Registry) dropConstraints(dead map[heap.Group]bool) {
	for name, sets := range r.constraints {
		sets = slices.DeleteFunc(sets, func(set *constraint) bool {
			set.loaders = slices.DeleteFunc(set.loaders, func(l *Loader) bool { return dead[l.Group] })
			if set.class != nil && dead[set.class.Group()] {
				set.class = nil
			}
			return len(set.loaders) < 2
		})
		if r.constraints[name] = sets; len(sets) == 0 {
			delete(r.constraints, name)
		}
	}
}
