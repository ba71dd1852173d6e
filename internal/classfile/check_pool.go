package classfile

import "strings"

const badIndex = "Invalid constant pool index %d"

var tagSince = [...]uint16{
	TagMethodHandle: Java7, TagMethodType: Java7, TagInvokeDynamic: Java7, TagDynamic: Java11, TagPackage: 0,
}

// constantLinks checks each constant's own bytes, and the tags of the constants that it points to.
func (c *checker) constantLinks() {
	for n := 1; n < c.Len() && c.err == nil; n++ {
		i := Index(n)
		tag := c.Tag(i)
		if c.Major < tagSince[tag] {
			c.fail("Class file version does not support constant tag %d", tag)
		}
		first, second := c.Operands(i)
		switch tag {
		case TagUTF8:
			if !legalUTF8(c.UTF8(i), c.Major < shortestUTF8Since) {
				c.fail("Illegal UTF8 string in constant pool")
			}
		case TagLong, TagDouble:
			if n++; n == c.Len() {
				c.fail("Invalid constant pool entry %d", i)
			}
		case TagClass, TagString, TagMethodType:
			c.expect(first, TagUTF8, badIndex)
		case TagFieldref, TagMethodref, TagInterfaceMethodref:
			c.expect(first, TagClass, badIndex)
			c.expect(second, TagNameAndType, badIndex)
		case TagNameAndType:
			c.expect(first, TagUTF8, badIndex)
			c.expect(second, TagUTF8, badIndex)
		case TagDynamic, TagInvokeDynamic:
			c.expect(second, TagNameAndType, badIndex)
			c.bootstraps = max(c.bootstraps, int(first)+1)
		case TagMethodHandle:
			c.methodHandle(i)
		case TagModule, TagPackage:
			c.fail("Unknown constant tag %d", tag)
		}
	}
}

func (c *checker) methodHandle(i Index) {
	kind, member := c.MethodHandle(i)
	switch {
	case kind < RefGetField || kind > RefInvokeInterface:
		c.fail("Bad method handle kind at constant pool index %d", i)
	case kind <= RefPutStatic:
		c.expect(member, TagFieldref, badIndex+" (not a field)")
	case kind == RefInvokeInterface:
		c.expect(member, TagInterfaceMethodref, badIndex+" (not an interface method)")
	default:
		mayBeInterface := c.Major >= Java8 && (kind == RefInvokeStatic || kind == RefInvokeSpecial)
		if !mayBeInterface || c.Tag(member) != TagInterfaceMethodref {
			c.expect(member, TagMethodref, badIndex+" (not a method)")
		}
		switch _, name, _ := c.MemberRef(member); {
		case kind == RefNewInvokeSpecial && name != "<init>":
			c.fail("Bad constructor name at constant pool index %d", member)
		case kind != RefNewInvokeSpecial && name == "<init>":
			c.fail("Bad method name at constant pool index %d", member)
		}
	}
}

// constantTexts checks the names and descriptors that constants point to.
func (c *checker) constantTexts() {
	for n := 1; n < c.Len() && c.err == nil; n++ {
		tag := c.Tag(Index(n))
		first, second := c.Operands(Index(n))
		switch tag {
		case TagClass:
			if !c.is(first, className) {
				c.fail(`Illegal class name "%s"%s`, c.UTF8(first), c.carrierHint(first))
			}
		case TagNameAndType:
			if strings.HasPrefix(c.UTF8(second), "(") {
				c.method(first, second)
			} else {
				c.field(first, second)
			}
		case TagMethodType:
			if !c.is(first, methodDescriptor) {
				c.illegalSignature("Method", 0, first)
			}
		case TagFieldref, TagDynamic:
			c.field(c.Operands(second))
		case TagMethodref, TagInterfaceMethodref, TagInvokeDynamic:
			name, descriptor := c.Operands(second)
			if c.method(name, descriptor); tag == TagMethodref {
				c.specialMethodRef(name, descriptor)
			}
		}
	}
}

func (c *checker) specialMethodRef(name, descriptor Index) {
	switch c.UTF8(name) {
	case "<clinit>":
		c.fail("Bad method name at constant pool index %d", name)
	case "<init>":
		if !strings.HasSuffix(c.UTF8(descriptor), ")V") {
			c.illegalSignature("Method", name, descriptor)
		}
	}
}

func (c *checker) field(name, descriptor Index) {
	if c.fieldName(name); !c.is(descriptor, fieldDescriptor) {
		c.illegalSignature("Field", name, descriptor)
	}
}

func (c *checker) fieldName(name Index) {
	if !c.is(name, fieldName) {
		c.fail(`Illegal field name "%s"`, c.UTF8(name))
	}
}

func (c *checker) method(name, descriptor Index) {
	switch {
	case !c.is(name, methodName):
		c.fail(`Illegal method name "%s"`, c.UTF8(name))
	case !c.is(descriptor, methodDescriptor):
		c.illegalSignature("Method", name, descriptor)
	}
}

func (c *checker) illegalSignature(kind string, name, descriptor Index) {
	c.fail(`%s "%s" has illegal signature "%s"%s`, kind, c.UTF8(name), c.UTF8(descriptor), c.carrierHint(descriptor))
}

// textFacts remembers what is known of a Utf8 constant, so that one used many times is read once.
type textFacts struct {
	roles role   // those it is known to be legal in
	slots uint16 // of the parameters, if it is a method descriptor
	same  Index  // the constant that stands for all with this text, or 0 if not known yet
}

// is reports whether constant i is text that is legal in a role. It is false after any fault.
func (c *checker) is(i Index, r role) bool {
	if c.err != nil || c.Tag(i) != TagUTF8 {
		return false
	}
	facts := &c.texts[i]
	if facts.roles&r == 0 {
		text := c.UTF8(i)
		if !c.grammar.legal(text, r) {
			return false
		}
		if facts.roles |= r; r == methodDescriptor {
			slots, _ := Signature(text)
			facts.slots = uint16(min(slots, maxParameterSlots+1))
		}
	}
	return true
}

// identity returns the same index for all Utf8 constants with the same text.
func (c *checker) identity(i Index) Index {
	facts := &c.texts[i]
	if facts.same == 0 {
		if c.spellings == nil {
			c.spellings = make(map[string]Index, len(c.Fields)+2*len(c.Methods))
		}
		if facts.same = c.spellings[c.UTF8(i)]; facts.same == 0 {
			facts.same, c.spellings[c.UTF8(i)] = i, i
		}
	}
	return facts.same
}
