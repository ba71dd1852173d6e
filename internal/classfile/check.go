package classfile

import "strings"

// The class-file versions that changed a rule.
const (
	Java5  = 49 // generics, annotations, free-form names
	Java6  = 50 // stack maps
	Java7  = 51 // invokedynamic; no subroutines
	Java8  = 52 // code in interfaces
	Java9  = 53 // modules
	Java11 = 55 // nests, dynamic constants
	Java16 = 60 // records
	Java17 = 61 // sealed classes; strictfp means nothing
)

const objectName = "java/lang/Object"

// Check applies the format checks of JVMS 4.8 that an untrusted class must pass, in time linear in
// the file's size. Afterwards every index, name and descriptor in the file's structure is valid, apart
// from those in bytecode, stack maps, annotations and MethodParameters. The caller checks the version.
func (f *File) Check() error {
	c := checker{File: f, texts: make([]textFacts, f.Len()), grammar: grammar{f.Major < Java5, f.HasCarriers()}}
	for _, step := range [...]func(*checker){
		(*checker).constantLinks, (*checker).constantTexts, (*checker).header,
		(*checker).fields, (*checker).methods, (*checker).valueMembers, (*checker).classAttributes, (*checker).carriers,
	} {
		if step(&c); c.err != nil {
			break
		}
	}
	return c.err
}

// checker keeps the first fault. The accessors tolerate bad indexes, so a step may run on past one.
type checker struct {
	*File
	grammar    grammar
	err        error
	texts      []textFacts // by Utf8 index
	bootstraps int         // how many bootstrap methods the pool needs
	variables  map[variable]bool
	spellings  map[string]Index
}

func (c *checker) fail(format string, args ...any) {
	if c.err == nil {
		c.err = formatError(format, args...)
	}
}

// expect fails, with a format that takes the index, unless constant i has the tag.
func (c *checker) expect(i Index, tag Tag, format string) {
	if c.Tag(i) != tag {
		c.fail(format, i)
	}
}

func (c *checker) isArray(class Index) bool { return strings.HasPrefix(c.ClassName(class), "[") }

func (c *checker) header() {
	c.classFlags(c.Flags)
	switch {
	case c.isArray(c.This):
		c.fail("Bad class name")
	case c.Super == 0 && c.Name() != objectName:
		c.fail("Invalid superclass index 0")
	case c.isArray(c.Super):
		c.fail("Bad superclass name")
	case c.Flags.Has(Interface) && c.ClassName(c.Super) != objectName:
		c.fail("Interfaces must have java.lang.Object as superclass")
	case len(c.Interfaces) > 0 && c.Name() == objectName:
		c.fail("java.lang.Object cannot implement an interface")
	}
	seen := make(map[Index]bool)
	for _, i := range c.Interfaces {
		c.expect(i, TagClass, "Interface name has bad constant pool index %d")
		if c.isArray(i) {
			c.fail("Bad interface name")
		}
		if c.err != nil {
			return
		}
		name, _ := c.Operands(i)
		if seen[c.identity(name)] {
			c.fail(`Duplicate interface name "%s"`, c.UTF8(name))
		}
		seen[c.identity(name)] = true
	}
}

func (c *checker) classFlags(flags Flags) {
	isInterface, modern := flags.Has(Interface), c.Major >= Java5
	if isInterface && c.Major < Java6 {
		flags |= Abstract
	}
	if flags.Has(Module) && c.Major >= Java9 ||
		flags.Has(Abstract) && flags.Has(Final) ||
		isInterface && (!flags.Has(Abstract) || modern && flags.Has(Super|Enum)) ||
		!isInterface && modern && flags.Has(Annotation) {
		c.fail("Illegal class modifiers 0x%X", uint16(flags))
	}
	if c.HasValueFeatures() && !flags.Has(Identity|Final|Abstract) {
		c.fail("Illegal class modifiers 0x%X: a value class must be final or abstract", uint16(flags))
	}
}

// mixedAccess reports whether more than one of public, private and protected is set.
func (f Flags) mixedAccess() bool {
	access := f & (Public | Private | Protected)
	return access&(access-1) != 0
}

func (c *checker) fields() {
	for _, m := range c.Fields {
		if !c.legalFieldFlags(m.Flags) {
			c.fail("Illegal field modifiers 0x%X", uint16(m.Flags))
		}
		c.expect(m.Name, TagUTF8, "Invalid constant pool index %d for field name")
		c.expect(m.Descriptor, TagUTF8, "Invalid constant pool index %d for field signature")
		if c.field(m.Name, m.Descriptor); c.err != nil {
			return
		}
		c.attributes(m.Attributes, inField, m)
	}
	c.distinct(c.Fields, "field")
}

func (c *checker) legalFieldFlags(flags Flags) bool {
	if c.Flags.Has(Interface) {
		const constant = Public | Static | Final
		return flags&(constant|Private|Protected|Volatile|Transient) == constant && (c.Major < Java5 || !flags.Has(Enum))
	}
	return !flags.mixedAccess() && flags&(Final|Volatile) != Final|Volatile
}

// maxParameterSlots counts the receiver too.
const maxParameterSlots = 255

func (c *checker) methods() {
	for _, m := range c.Methods {
		c.expect(m.Name, TagUTF8, "Illegal constant pool index %d for method name")
		c.expect(m.Descriptor, TagUTF8, "Illegal constant pool index %d for method signature")
		if c.method(m.Name, m.Descriptor); c.err != nil {
			return
		}
		name, descriptor := c.UTF8(m.Name), c.UTF8(m.Descriptor)
		switch {
		case name == "<clinit>" && !m.Flags.Has(Static):
			c.fail("Method <clinit> is not static")
		case name != "<clinit>" && !c.legalMethodFlags(m.Flags, name == "<init>"):
			c.fail("Method %s has illegal modifiers 0x%X", name, uint16(m.Flags))
		case name == "<init>" && c.Flags.Has(Interface):
			c.fail("Interface cannot have a method named <init>")
		case name[0] == '<' && !strings.HasSuffix(descriptor, ")V"),
			name == "<clinit>" && c.Major >= Java7 && descriptor != "()V":
			c.illegalSignature("Method", m.Name, m.Descriptor)
		case c.argumentSlots(m) > maxParameterSlots:
			c.fail("Too many arguments in method signature")
		}
		if !c.attributes(m.Attributes, inMethod, m).has(attrCode) && !m.Flags.Has(Native|Abstract) {
			c.fail("Absent Code attribute in method that is not native or abstract")
		}
	}
	c.distinct(c.Methods, "method")
}

func (c *checker) argumentSlots(m Member) int {
	slots := int(c.texts[m.Descriptor].slots)
	if !m.Flags.Has(Static) {
		slots++
	}
	return slots
}

func (c *checker) legalMethodFlags(flags Flags, constructor bool) bool {
	var required, banned Flags
	inInterface := c.Flags.Has(Interface)
	switch {
	case inInterface && c.Major >= Java8:
		required, banned = Public, Protected|Final|Synchronized|Native|Private
		if flags.Has(Private) {
			required, banned = Private, banned^(Private|Public)
		}
	case inInterface && c.Major >= Java5:
		required, banned = Public|Abstract, Protected
	case inInterface:
		const checked = Public | Abstract | Static | Final | Native
		return flags&checked == Public|Abstract
	case flags.mixedAccess():
		return false
	case constructor:
		banned = Static | Final | Synchronized | Native | Abstract
		if c.Major >= Java5 {
			banned |= Bridge
		}
	}
	if flags.Has(Abstract) {
		banned |= Private | Static | Final | Native
		if c.Major >= Java5 {
			banned |= Synchronized
		}
		if c.Major >= Java5 && c.Major < Java17 {
			banned |= Strict
		}
	}
	return flags&(required|banned) == required
}

// distinct fails if two members have the same name and descriptor.
func (c *checker) distinct(members []Member, kind string) {
	if c.err != nil || len(members) < 2 {
		return
	}
	seen := make(map[[2]Index]bool, len(members))
	for _, m := range members {
		key := [2]Index{c.identity(m.Name), c.identity(m.Descriptor)}
		if seen[key] {
			c.fail(`Duplicate %s name "%s" with signature "%s"`, kind, c.UTF8(m.Name), c.UTF8(m.Descriptor))
			return
		}
		seen[key] = true
	}
}
