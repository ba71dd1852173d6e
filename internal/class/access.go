package class

import (
	"fmt"

	"github.com/tare-vm/tare/internal/classfile"
)

// CheckClassAccess says why code in c may not name target, if it may not (JVMS 5.4.4).
func (c *Class) CheckClassAccess(target *Class) error {
	target = target.Element()
	if c.Package == target.Package || c.unchecked || target.IsPrimitive() {
		return nil
	}
	if !target.Flags.Has(classfile.Public) {
		return Errorf(IllegalAccessError, "failed to access class %s from class %s (%s)", target, c, Whereabouts(target, c))
	}
	from, to := c.Module(), target.Module()
	if from == to {
		return nil
	}
	var reason string
	switch reads, exported := from.sees(target.Package); {
	case !reads:
		reason = fmt.Sprintf("%s does not read %s", from, to)
	case !exported:
		reason = fmt.Sprintf("%s does not export %s to %s", to, Dotted(target.Package.Name), from)
	default:
		return nil
	}
	return Errorf(IllegalAccessError, "class %s (in %s) cannot access class %s (in %s) because %s", c, from, target, to, reason)
}

// CanAccess reports whether code in c may use a member of holder that it names through owner.
func (c *Class) CanAccess(h Host, owner, holder *Class, flags classfile.Flags) (bool, error) {
	switch {
	case flags.Has(classfile.Public) || c == holder || c.unchecked:
		return true, nil
	case flags.Has(classfile.Private):
		mine, err := c.NestHost(h)
		if err != nil {
			return false, err
		}
		theirs, err := holder.NestHost(h)
		return mine == theirs, err
	case c.Package == holder.Package:
		return true, nil
	}
	return flags.Has(classfile.Protected) && c.IsSubtypeOf(holder) &&
		(flags.Has(classfile.Static) || c.IsSubtypeOf(owner) || owner.IsSubtypeOf(c)), nil
}

// NestHost returns the host of the nest of c. A class whose claim does not hold is its own host.
func (c *Class) NestHost(h Host) (*Class, error) {
	if host := c.nestHost.Load(); host != nil {
		return host, nil
	}
	host := c
	if c.File != nil && c.File.Major >= 55 {
		if i := c.File.IndexAttribute(c.File.Attributes, "NestHost"); i != 0 {
			claimed, err := c.ResolveClass(h, i)
			if err != nil && h.IsInstance(err, "java/lang/VirtualMachineError") {
				return nil, err
			}
			if err == nil && claimed.Package == c.Package && claimed.File != nil && claimed.lists("NestMembers", c.Name) {
				host = claimed
			}
		}
	}
	c.nestHost.Store(host)
	return host, nil
}

func (c *Class) whereabouts() string {
	return fmt.Sprintf("%s is in %s of loader %s", c, c.Module(), c.Loader.Name)
}

// Whereabouts says in which modules and loaders two classes are, for an error message.
func Whereabouts(a, b *Class) string {
	if a.Module() == b.Module() {
		return fmt.Sprintf("%s and %s are in %s of loader %s", a, b, a.Module(), a.Loader.Name)
	}
	return a.whereabouts() + "; " + b.whereabouts()
}

func visibility(flags classfile.Flags) string {
	switch {
	case flags.Has(classfile.Private):
		return "private "
	case flags.Has(classfile.Protected):
		return "protected "
	}
	return ""
}

// MayAssign reports whether code in m may store to f.
func (m *Method) MayAssign(f *Field) bool {
	const firstStrictVersion = 53
	return !f.Flags.Has(classfile.Final) ||
		f.Class == m.Class && (m.IsInitializer && m.IsStatic() == f.IsStatic() || m.Class.File.Major < firstStrictVersion)
}

// IsAccessor reports whether c is part of the machinery of Method.invoke or Constructor.newInstance.
func (c *Class) IsAccessor() bool {
	for ; c != nil; c = c.Super {
		if c.Loader.IsBoot() && (c.Name == "jdk/internal/reflect/MethodAccessorImpl" || c.Name == "jdk/internal/reflect/ConstructorAccessorImpl") {
			return true
		}
	}
	return false
}

// IsCallMachinery reports whether m only passes on a call for reflection or a method handle, and so
// never counts as the caller.
func (m *Method) IsCallMachinery() bool {
	return m.Has(HintLambdaForm) || m.Class.IsAccessor() || m.Name == "invoke" && m.Class.Name == "java/lang/reflect/Method"
}
