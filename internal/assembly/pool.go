package assembly

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// A constant is the bytes of an entry of the constant pool, from its tag on.
type constant string

func newConstant(tag classfile.Tag, operands ...classfile.Index) constant {
	return constant(appendIndexes([]byte{byte(tag)}, operands...))
}

func appendIndexes(out []byte, list ...classfile.Index) []byte {
	for _, i := range list {
		out = binary.BigEndian.AppendUint16(out, uint16(i))
	}
	return out
}

func (c constant) tag() classfile.Tag {
	if c == "" {
		return classfile.TagNone
	}
	return classfile.Tag(c[0])
}

// operand returns the first or second index that c holds, or 0.
func (c constant) operand(n int) classfile.Index {
	at := 1 + 2*n
	if c.tag() == classfile.TagMethodHandle {
		at++
	}
	if at+2 > len(c) {
		return 0
	}
	return classfile.Index(c[at])<<8 | classfile.Index(c[at+1])
}

func (c constant) isWide() bool {
	return c.tag() == classfile.TagLong || c.tag() == classfile.TagDouble
}

// A constantKind describes the constants with one tag. Its size leaves out the tag, and the text of a Utf8.
type constantKind struct {
	name string
	size int
}

var constantKinds = [...]constantKind{
	classfile.TagUTF8: {"Utf8", 2}, classfile.TagInteger: {"Integer", 4}, classfile.TagFloat: {"Float", 4},
	classfile.TagLong: {"Long", 8}, classfile.TagDouble: {"Double", 8}, classfile.TagClass: {"Class", 2},
	classfile.TagString: {"String", 2}, classfile.TagFieldref: {"Fieldref", 4}, classfile.TagMethodref: {"Methodref", 4},
	classfile.TagInterfaceMethodref: {"InterfaceMethodref", 4}, classfile.TagNameAndType: {"NameAndType", 4},
	classfile.TagMethodHandle: {"MethodHandle", 3}, classfile.TagMethodType: {"MethodType", 2},
	classfile.TagDynamic: {"Dynamic", 4}, classfile.TagInvokeDynamic: {"InvokeDynamic", 4},
	classfile.TagModule: {"Module", 2}, classfile.TagPackage: {"Package", 2},
}

// pool is a constant pool with its bootstrap methods. A symbolic constant stands for the first entry that matches.
type pool struct {
	constants []constant // empty at 0, and after a long or a double
	first     map[constant]classfile.Index
	// bootstraps holds the bytes of each entry of the BootstrapMethods attribute.
	bootstraps     []string
	firstBootstrap map[string]classfile.Index
}

func newPool() pool {
	return pool{constants: []constant{""}, first: map[constant]classfile.Index{}, firstBootstrap: map[string]classfile.Index{}}
}

func (p *pool) append(c constant) classfile.Index {
	i := classfile.Index(len(p.constants))
	if p.first[c] == 0 {
		p.first[c] = i
	}
	if p.constants = append(p.constants, c); c.isWide() {
		p.constants = append(p.constants, "")
	}
	return i
}

func (p *pool) appendBootstrap(entry string) {
	if _, known := p.firstBootstrap[entry]; !known {
		p.firstBootstrap[entry] = classfile.Index(len(p.bootstraps))
	}
	p.bootstraps = append(p.bootstraps, entry)
}

// add appends a constant that the token at asks for.
func (p *pool) add(at token, c constant) classfile.Index {
	i := p.append(c)
	if len(p.constants) > math.MaxUint16 {
		at.fail("the constant pool is full: it holds %d entries", math.MaxUint16-1)
	}
	return i
}

func (p *pool) intern(at token, c constant) classfile.Index {
	if i := p.first[c]; i != 0 {
		return i
	}
	return p.add(at, c)
}

func textConstant(at token, text string) constant {
	if len(text) > math.MaxUint16 {
		at.fail("this text takes %d bytes, and a constant holds %d", len(text), math.MaxUint16)
	}
	return newConstant(classfile.TagUTF8, classfile.Index(len(text))) + constant(text)
}

func (p *pool) internText(at token, text string) classfile.Index {
	return p.intern(at, textConstant(at, text))
}

// internNamed returns a Class, String, MethodType, Module or Package constant.
func (p *pool) internNamed(at token, tag classfile.Tag, text string) classfile.Index {
	return p.intern(at, newConstant(tag, p.internText(at, text)))
}

func (p *pool) at(i classfile.Index) constant {
	if int(i) >= len(p.constants) {
		return ""
	}
	return p.constants[i]
}

// text returns the text of a Utf8 constant, and otherwise "".
func (p *pool) text(i classfile.Index) string {
	if c := p.at(i); c.tag() == classfile.TagUTF8 {
		return string(c[3:])
	}
	return ""
}

// named returns the text that a constant such as a Class points to.
func (p *pool) named(i classfile.Index) string { return p.text(p.at(i).operand(0)) }

// member returns the name and descriptor of a reference to a member, or of a dynamic constant.
func (p *pool) member(i classfile.Index) (name, descriptor string) {
	nameAndType := p.at(p.at(i).operand(1))
	return p.text(nameAndType.operand(0)), p.text(nameAndType.operand(1))
}

// typeLength returns the length of the field descriptor that text starts with, or 0.
func typeLength(text string) int {
	element := strings.TrimLeft(text, "[")
	dimensions := len(text) - len(element)
	switch {
	case element == "":
	case strings.Contains("ZBCSIJFD", element[:1]):
		return dimensions + 1
	case strings.Contains("LQU", element[:1]) && strings.IndexByte(element, ';') > 1:
		return dimensions + strings.IndexByte(element, ';') + 1
	}
	return 0
}

func isFieldDescriptor(text string) bool { return text != "" && typeLength(text) == len(text) }

// splitMethod returns the parts of a method descriptor. The result is "" if text is none.
func splitMethod(text string) (parameters []string, result string) {
	rest, ok := strings.CutPrefix(text, "(")
	for n := typeLength(rest); n > 0; n = typeLength(rest) {
		parameters, rest = append(parameters, rest[:n]), rest[n:]
	}
	if result, closed := strings.CutPrefix(rest, ")"); ok && closed && (result == "V" || isFieldDescriptor(result)) {
		return parameters, result
	}
	return nil, ""
}

func isMethodDescriptor(text string) bool {
	_, result := splitMethod(text)
	return result != ""
}
