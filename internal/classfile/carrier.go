package classfile

import (
	"iter"
	"strings"
)

// The marks of class files with Q and U types: see docs/q-and-u.md.
const (
	// CarrierAttribute is the class attribute that makes such a file. It holds CarrierVersion in two bytes.
	CarrierAttribute = "UniversalCarrier"
	CarrierVersion   = 1

	// ItemQ and ItemU are the tags of stack map entries. The index of a Class constant follows them.
	ItemQ = 9
	ItemU = 10

	// UniversalArray is the one array type whose component is a Q or U type.
	UniversalArray = "[Ujava/lang/Object;"
)

// IsCarried reports whether a descriptor starts with a Q or U type.
func IsCarried(descriptor string) bool { return descriptor[0] == 'Q' || descriptor[0] == 'U' }

// HasCarriers reports whether f may use Q and U types. Older files ignore the attribute.
func (f *File) HasCarriers() bool {
	return f.HasValueFeatures() && f.Attribute(f.Attributes, CarrierAttribute) != nil
}

// CarrierKind is what the instruction ukind gives.
type CarrierKind uint8

// The kinds.
const (
	CarriesNull CarrierKind = iota
	CarriesObject
	CarriesValue
	CarriesPrimitive
	CarriesUnbox
)

// EachNamedType yields where each L, Q or U type of a valid descriptor starts, and where its semicolon is.
func EachNamedType(descriptor string) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for at := 0; at < len(descriptor); at++ {
			if descriptor[at] == 'L' || IsCarried(descriptor[at:]) {
				start := at
				if at += strings.IndexByte(descriptor[at:], ';'); !yield(start, at) {
					return
				}
			}
		}
	}
}

// NamesCarried reports whether a valid descriptor has a Q or U type in it.
func NamesCarried(descriptor string) bool {
	for start := range EachNamedType(descriptor) {
		if descriptor[start] != 'L' {
			return true
		}
	}
	return false
}

// carrierHint adds to the complaint about a name or a descriptor, if Q and U types may be the cause.
func (c *checker) carrierHint(i Index) string {
	switch text, g := c.UTF8(i), (grammar{carriers: true}); {
	case !c.HasValueFeatures():
	case !c.grammar.carriers && (g.legal(text, fieldDescriptor) || g.legal(text, methodDescriptor)) && NamesCarried(text):
		return " (Q and U types need the " + CarrierAttribute + " attribute)"
	case strings.Contains(text, "[Q") || strings.Contains(text, "[U"):
		return " (the only array of a Q or U type is " + UniversalArray + ")"
	}
	return ""
}

// carriers keeps Q and U types away from the class library, which has no Class objects for them.
func (c *checker) carriers() {
	if !c.grammar.carriers {
		return
	}
	if body := c.Attribute(c.Attributes, CarrierAttribute); len(body) != 2 {
		c.fail("Wrong %s attribute length %d", CarrierAttribute, len(body))
	}
	passed := make([]bool, c.Len())
	refuse := func(place string, descriptor Index) {
		if !passed[descriptor] && NamesCarried(c.UTF8(descriptor)) {
			c.fail(`%s cannot have the Q or U types in "%s"`, place, c.UTF8(descriptor))
		}
		passed[descriptor] = true
	}
	descriptorOf := func(member Index) Index {
		_, nameAndType := c.Operands(member)
		_, descriptor := c.Operands(nameAndType)
		return descriptor
	}
	for n := range c.Len() {
		switch i := Index(n); c.Tag(i) {
		case TagMethodType:
			descriptor, _ := c.Operands(i)
			refuse("A MethodType constant", descriptor)
		case TagMethodHandle:
			_, member := c.MethodHandle(i)
			refuse("A MethodHandle constant", descriptorOf(member))
		case TagDynamic, TagInvokeDynamic:
			refuse("A dynamic constant or call site", descriptorOf(i))
		}
	}
	for _, m := range c.Methods {
		if m.Flags.Has(Native) {
			refuse("A native method", m.Descriptor)
		}
	}
	for _, component := range c.RecordComponents() {
		refuse("A record component", component.Descriptor)
	}
}
