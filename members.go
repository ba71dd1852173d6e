package tare

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf16"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
)

// members is what is known of the methods of one class.
type members struct {
	class *class.Class
	// first is a cache in front of choices, by a hash of the name.
	first   [16]atomic.Pointer[choice]
	choices table[string, *atomic.Pointer[choice]]
	// implementations holds the bridges for an interface, by their methods. An instance stands for a []function.
	implementations table[string, *class.Class]
	functional      atomic.Pointer[[]*overload]
}

func (vm *VM) membersOf(c *class.Class) *members {
	if m, found := vm.members.get(c); found {
		return m
	}
	return vm.members.add(c, &members{class: c})
}

// overload is a method with its types loaded.
type overload struct {
	method                  *class.Method
	parameters              []*class.Class
	result                  *class.Class
	variadic, needsReceiver bool
}

func (o *overload) String() string { return o.method.Class.String() + "." + spell(o.method) }

// spell returns the name of a method with its parameters, in a form that Call takes.
func spell(m *class.Method) string {
	var names []string
	for parameter := range classfile.Parameters(m.Descriptor) {
		names = append(names, classfile.JavaName(parameter))
	}
	return m.Name + "(" + strings.Join(names, ", ") + ")"
}

func list(overloads []*overload) string {
	names := make([]string, len(overloads))
	for i, o := range overloads {
		names[i] = spell(o.method)
	}
	slices.Sort(names)
	return strings.Join(names, ", ")
}

func (t *caller) newOverload(m *class.Method) (o *overload, err error) {
	o = &overload{method: m, result: m.Class, variadic: m.Flags.Has(classfile.Varargs), needsReceiver: !m.IsStatic() && !m.IsInitializer}
	for descriptor := range classfile.Parameters(m.Descriptor) {
		parameter, err := m.Class.Loader.LoadDescriptor(t.Env, descriptor)
		if err != nil {
			return nil, err
		}
		o.parameters = append(o.parameters, parameter)
	}
	o.variadic = o.variadic && len(o.parameters) > 0 && o.parameters[len(o.parameters)-1].IsArray()
	if _, result := classfile.Signature(m.Descriptor); !m.IsInitializer {
		o.result, err = m.Class.Loader.LoadDescriptor(t.Env, result)
	}
	return o, err
}

// supertypes returns c, its superclasses, and then all their interfaces.
func supertypes(c *class.Class) (all []*class.Class) {
	for ; c != nil; c = c.Super {
		all = append(all, c)
	}
	for i := 0; i < len(all); i++ {
		for _, in := range all[i].Interfaces {
			if !slices.Contains(all, in) {
				all = append(all, in)
			}
		}
	}
	return all
}

func isVisible(owner *class.Class, flags classfile.Flags) bool {
	return flags.Has(classfile.Public) || !flags.Has(classfile.Private) && owner.Module().Name == ""
}

// symbolOf returns a name in the modified UTF-8 of class files.
func symbolOf(name string) string {
	var symbol []byte
	for _, r := range name {
		if high, low := utf16.EncodeRune(r); utf16.IsSurrogate(high) {
			for _, unit := range [...]rune{high, low} {
				symbol = append(symbol, 0xe0|byte(unit>>12), 0x80|byte(unit>>6&0x3f), 0x80|byte(unit&0x3f))
			}
		} else {
			symbol = append(symbol, string(r)...)
		}
	}
	return string(symbol)
}

// selector is the name of a method, perhaps with its parameters or its descriptor.
type selector struct{ name, signature string }

func parseSelector(text string) selector {
	text = symbolOf(text)
	if at := strings.IndexByte(text, '('); at >= 0 {
		return selector{strings.TrimSpace(text[:at]), strings.NewReplacer(" ", "", "...", "[]").Replace(text[at:])}
	}
	return selector{name: text}
}

func parametersOf(m *class.Method) string {
	_, result := classfile.Signature(m.Descriptor)
	return strings.TrimSuffix(m.Descriptor, result)
}

func (s selector) matches(m *class.Method) bool {
	switch {
	case m.Name != s.name:
		return false
	case s.signature == "" || s.signature == m.Descriptor || s.signature == parametersOf(m):
		return true
	}
	wanted := strings.Split(strings.TrimSuffix(s.signature[1:], ")"), ",")
	return strings.HasSuffix(s.signature, ")") && slices.EqualFunc(wanted, slices.Collect(classfile.Parameters(m.Descriptor)), func(name, descriptor string) bool {
		return strings.HasSuffix("."+classfile.JavaName(descriptor), "."+name) // the package may be left out
	})
}

// methodsNamed returns the visible methods of c with a name, less those that are overridden. It leaves
// out those that only the erasure of a generic type declares, unless erased is set.
func methodsNamed(c *class.Class, name string, erased bool) (found []*class.Method) {
	seen := map[string]bool{}
	for _, owner := range supertypes(c) {
		var bridges []*class.Method
		for i := range owner.Methods {
			m := &owner.Methods[i]
			isInherited := owner == c || !m.IsInitializer && (!m.IsStatic() || !owner.IsInterface())
			switch {
			case m.Name != name || name == "<clinit>" || m.IsInternal() || !isInherited || !isVisible(owner, m.Flags) || seen[parametersOf(m)]:
			case m.Flags.Has(classfile.Bridge):
				bridges = append(bridges, m)
			default:
				found, seen[parametersOf(m)] = append(found, m), true
			}
		}
		for _, m := range bridges {
			if !seen[parametersOf(m)] && (erased || onlyExposes(m)) {
				found = append(found, m)
			}
			seen[parametersOf(m)] = true
		}
	}
	return found
}

// onlyExposes reports whether a bridge is there to make a method of a superclass public.
func onlyExposes(bridge *class.Method) bool {
	inherited := bridge.Class.Super.FindMethod(bridge.Name, bridge.Descriptor)
	return inherited != nil && !inherited.Flags.Has(classfile.Abstract) && !inherited.Class.Flags.Has(classfile.Public)
}

// overloads returns the methods of c that a name selects and that are wanted. There is at least one.
func (t *caller) overloads(c *class.Class, name string, wanted func(*class.Method) bool) (found []*overload, _ error) {
	s := parseSelector(name)
	var others []string
	var unwanted *class.Method
	var unloadable error
	for _, m := range methodsNamed(c, s.name, s.signature != "") {
		if !s.matches(m) {
			others = append(others, spell(m))
		} else if !wanted(m) {
			unwanted = m
		} else if o, err := t.newOverload(m); err == nil {
			found = append(found, o)
		} else {
			unloadable = err // an optional dependency of one overload does not stop the others
		}
	}
	switch {
	case len(found) > 0:
		return found, nil
	case unloadable != nil:
		t.Check(unloadable)
	case unwanted != nil && (unwanted.IsStatic() || unwanted.IsInitializer):
		return nil, fmt.Errorf("tare: %w: %s.%s needs the Class as its target", ErrNotFound, typeName(c), name)
	case unwanted != nil:
		return nil, fmt.Errorf("tare: %w: %s.%s is not static, and needs an Object as its target", ErrNotFound, typeName(c), name)
	case len(others) > 0:
		slices.Sort(others)
		return nil, fmt.Errorf("tare: %w: %s has no %s, but has %s", ErrNotFound, typeName(c), name, strings.Join(others, ", "))
	}
	return nil, fmt.Errorf("tare: %w: %s has no accessible method %q", ErrNotFound, typeName(c), name)
}
