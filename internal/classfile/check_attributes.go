package classfile

// place is a set of the structures that have attributes.
type place uint8

const (
	inClass place = 1 << iota
	inField
	inMethod
	inCode
	inComponent

	inDeclaration = inClass | inField | inMethod
)

// attribute numbers the attributes that the VM knows.
type attribute uint8

const (
	attrUnknown attribute = iota
	attrCode
	attrLineNumberTable
	attrLocalVariableTable
	attrLocalVariableTypeTable
	attrStackMapTable
	attrSignature
	attrExceptions
	attrConstantValue
	attrSourceFile
	attrInnerClasses
	attrEnclosingMethod
	attrBootstrapMethods
	attrNestHost
	attrNestMembers
	attrRecord
	attrPermittedSubclasses
	attrMethodParameters
	attrSynthetic
	attrDeprecated
	attrSourceDebugExtension
	attrAnnotationDefault
	attrAnnotations
	attrInvisibleAnnotations
	attrTypeAnnotations
	attrInvisibleTypeAnnotations
	attrParameterAnnotations
	attrInvisibleParameterAnnotations
	attrLoadableDescriptors
)

// attributeRules says where and from which version each attribute means something. Elsewhere it is
// ignored, like any unknown one. The commonest come first.
var attributeRules = [...]struct {
	name    string
	places  place
	since   uint16
	repeats bool
}{
	attrCode:                          {"Code", inMethod, 0, false},
	attrLineNumberTable:               {"LineNumberTable", inCode, 0, true},
	attrLocalVariableTable:            {"LocalVariableTable", inCode, 0, true},
	attrLocalVariableTypeTable:        {"LocalVariableTypeTable", inCode, Java5, true},
	attrStackMapTable:                 {"StackMapTable", inCode, Java6, false},
	attrSignature:                     {"Signature", inDeclaration | inComponent, Java5, false},
	attrExceptions:                    {"Exceptions", inMethod, 0, false},
	attrConstantValue:                 {"ConstantValue", inField, 0, false},
	attrSourceFile:                    {"SourceFile", inClass, 0, false},
	attrInnerClasses:                  {"InnerClasses", inClass, 0, false},
	attrEnclosingMethod:               {"EnclosingMethod", inClass, Java5, false},
	attrBootstrapMethods:              {"BootstrapMethods", inClass, Java7, false},
	attrNestHost:                      {"NestHost", inClass, Java11, false},
	attrNestMembers:                   {"NestMembers", inClass, Java11, false},
	attrRecord:                        {"Record", inClass, Java16, false},
	attrPermittedSubclasses:           {"PermittedSubclasses", inClass, Java17, false},
	attrMethodParameters:              {"MethodParameters", inMethod, 0, false},
	attrSynthetic:                     {"Synthetic", inDeclaration, 0, true},
	attrDeprecated:                    {"Deprecated", inDeclaration, 0, true},
	attrSourceDebugExtension:          {"SourceDebugExtension", inClass, 0, false},
	attrAnnotationDefault:             {"AnnotationDefault", inMethod, Java5, false},
	attrAnnotations:                   {"RuntimeVisibleAnnotations", inDeclaration | inComponent, Java5, false},
	attrInvisibleAnnotations:          {"RuntimeInvisibleAnnotations", inDeclaration | inComponent, Java5, false},
	attrTypeAnnotations:               {"RuntimeVisibleTypeAnnotations", inDeclaration | inComponent, Java5, false},
	attrInvisibleTypeAnnotations:      {"RuntimeInvisibleTypeAnnotations", inDeclaration | inComponent, Java5, false},
	attrParameterAnnotations:          {"RuntimeVisibleParameterAnnotations", inMethod, Java5, false},
	attrInvisibleParameterAnnotations: {"RuntimeInvisibleParameterAnnotations", inMethod, Java5, false},
	attrLoadableDescriptors:           {"LoadableDescriptors", inClass, ValueMajor, false},
}

func attributeNamed(name string) attribute {
	for a := attrCode; int(a) < len(attributeRules); a++ {
		if attributeRules[a].name == name {
			return a
		}
	}
	return attrUnknown
}

type attributeSet uint32

func (s attributeSet) has(a attribute) bool { return s&(1<<a) != 0 }

// attributes checks a table that belongs to m, or to no member, and returns what it holds.
func (c *checker) attributes(table Attributes, where place, m Member) (found attributeSet) {
	r := Reader{data: c.data, at: int(table)}
	for n := r.Count(6); n > 0 && c.err == nil; n-- {
		name := r.Index()
		c.expect(name, TagUTF8, "Attribute name has bad constant pool index %d")
		size := int(r.U32())
		body := Reader{data: c.data[:r.at+size], at: r.at}
		r.Bytes(size)

		a := attributeNamed(c.UTF8(name))
		rule := &attributeRules[a]
		if rule.places&where == 0 || c.Major < rule.since || a == attrConstantValue && !m.Flags.Has(Static) {
			continue
		}
		if found.has(a) && !rule.repeats {
			c.fail("Multiple %s attributes", rule.name)
		}
		found |= 1 << a
		// A short body reads as zeros, which are bad indexes: its length is the fault to report.
		earlier := c.err
		if c.attributeBody(a, &body, m); earlier == nil && (body.Failed() || c.err == nil && body.Left() > 0) {
			c.err = formatError("Wrong %s attribute length %d", rule.name, size)
		}
	}
	return found
}

// attributeBody reads all of an attribute that is well-formed.
func (c *checker) attributeBody(a attribute, r *Reader, m Member) {
	switch a {
	case attrSynthetic, attrDeprecated:
	case attrCode:
		c.code(r, m)
	case attrConstantValue:
		c.constantValue(r.Index(), c.UTF8(m.Descriptor))
	case attrSignature:
		c.expect(r.Index(), TagUTF8, "Invalid Signature attribute at constant pool index %d")
	case attrSourceFile:
		c.expect(r.Index(), TagUTF8, "Invalid SourceFile attribute at constant pool index %d")
	case attrNestHost:
		c.expect(r.Index(), TagClass, "Nest-host class_info_index %d has bad constant type")
	case attrExceptions:
		c.classList(r, "Exception name has bad type at constant pool %d")
	case attrNestMembers:
		c.classList(r, "Nest member class_info_index %d has bad constant type")
	case attrPermittedSubclasses:
		c.classList(r, "Permitted subclass class_info_index %d has bad constant type")
	case attrMethodParameters:
		r.Bytes(4 * int(r.U8()))
	case attrEnclosingMethod:
		c.expect(r.Index(), TagClass, "Invalid class index %d in EnclosingMethod attribute")
		if method := r.Index(); method != 0 {
			c.expect(method, TagNameAndType, "Invalid method index %d in EnclosingMethod attribute")
		}
	case attrInnerClasses:
		c.innerClasses(r)
	case attrBootstrapMethods:
		c.bootstrapMethods(r)
	case attrRecord:
		c.record(r)
	case attrLoadableDescriptors:
		c.loadableDescriptors(r)
	default:
		r.Bytes(r.Left())
	}
}

func (c *checker) classAttributes() {
	switch found := c.attributes(c.Attributes, inClass, Member{}); {
	case found.has(attrNestHost) && found.has(attrNestMembers):
		c.fail("Conflicting NestHost and NestMembers attributes")
	case found.has(attrPermittedSubclasses) && c.Flags.Has(Final):
		c.fail("PermittedSubclasses attribute of a final class")
	case c.bootstraps > 0 && !found.has(attrBootstrapMethods):
		c.fail("Missing BootstrapMethods attribute")
	}
}

func (c *checker) classList(r *Reader, format string) {
	for range r.Count(2) {
		c.expect(r.Index(), TagClass, format)
	}
}

func (c *checker) constantValue(value Index, descriptor string) {
	want := TagInteger
	switch KindOf(descriptor) {
	case Long:
		want = TagLong
	case Float:
		want = TagFloat
	case Double:
		want = TagDouble
	case Reference:
		want = TagString
	}
	switch {
	case value == 0 || int(value) >= c.Len():
		c.fail("Bad initial value index %d in ConstantValue attribute", value)
	case c.Tag(value) != want || want == TagString && descriptor != "Ljava/lang/String;":
		c.fail("Inconsistent constant value type")
	}
}

func (c *checker) innerClasses(r *Reader) {
	const meaningful = Public | Private | Protected | Static | Final | Super | Interface | Abstract | Synthetic | Annotation | Enum
	n := r.Count(8)
	seen := make(map[InnerClass]bool, n)
	for range n {
		entry := InnerClass{r.Index(), r.Index(), r.Index(), Flags(r.U16())}
		c.expect(entry.Inner, TagClass, "inner_class_info_index %d has bad constant type")
		if entry.Outer != 0 {
			c.expect(entry.Outer, TagClass, "outer_class_info_index %d has bad constant type")
		}
		if entry.Name != 0 {
			c.expect(entry.Name, TagUTF8, "inner_name_index %d has bad constant type")
		}
		c.classFlags(entry.Flags)
		entry.Flags &= meaningful
		switch {
		case c.isArray(entry.Outer):
			c.fail("Outer class is an array class")
		case entry.Inner == entry.Outer:
			c.fail("Class is both outer and inner class")
		case seen[entry] && c.Major >= Java5:
			c.fail("Duplicate entry in InnerClasses attribute")
		}
		seen[entry] = true
	}
	if c.Major < Java5 {
		r.Bytes(r.Left())
	}
}

func (c *checker) bootstrapMethods(r *Reader) {
	n := r.Count(4)
	if n < c.bootstraps {
		c.fail("Short length on BootstrapMethods")
	}
	for range n {
		c.expect(r.Index(), TagMethodHandle, "bootstrap_method_index %d has bad constant type")
		for range r.Count(2) {
			switch argument := r.Index(); c.Tag(argument) {
			case TagInteger, TagFloat, TagLong, TagDouble, TagClass, TagString, TagMethodHandle, TagMethodType, TagDynamic:
			default:
				c.fail("argument_index %d has bad constant type", argument)
			}
		}
	}
}

func (c *checker) record(r *Reader) {
	for range r.Count(6) {
		component := Member{Name: r.Index(), Descriptor: r.Index(), Attributes: r.Attributes()}
		if r.Failed() {
			return
		}
		c.expect(component.Name, TagUTF8, "Invalid constant pool index %d for name in Record attribute")
		c.expect(component.Descriptor, TagUTF8, "Invalid constant pool index %d for descriptor in Record attribute")
		c.field(component.Name, component.Descriptor)
		c.attributes(component.Attributes, inComponent, component)
	}
}
