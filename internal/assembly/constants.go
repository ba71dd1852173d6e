package assembly

import (
	"math"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// This file reads constants from text.

var handleKinds = []string{
	classfile.RefGetField: "getfield", classfile.RefGetStatic: "getstatic", classfile.RefPutField: "putfield",
	classfile.RefPutStatic: "putstatic", classfile.RefInvokeVirtual: "invokevirtual", classfile.RefInvokeStatic: "invokestatic",
	classfile.RefInvokeSpecial: "invokespecial", classfile.RefNewInvokeSpecial: "newinvokespecial",
	classfile.RefInvokeInterface: "invokeinterface",
}

// handleTarget returns the kind of constant that a method handle usually points to.
func handleTarget(kind classfile.RefKind) classfile.Tag {
	switch {
	case kind <= classfile.RefPutStatic:
		return classfile.TagFieldref
	case kind == classfile.RefInvokeInterface:
		return classfile.TagInterfaceMethodref
	}
	return classfile.TagMethodref
}

// index reads #n, which may stand for any constant, if that comes next.
func (c *cursor) index() (classfile.Index, bool) {
	t := c.peek()
	if t.quoted || !strings.HasPrefix(t.text, "#") {
		return 0, false
	}
	c.at++
	t.text = t.text[1:]
	return classfile.Index(t.number("an index", 0, math.MaxUint16)), true
}

func (c *cursor) mustIndex() classfile.Index {
	const what = "an index such as #7"
	i, ok := c.index()
	if !ok {
		c.next(what)
		c.unexpected(what)
	}
	return i
}

// A syntax is what a name must look like unless it is in quotes, which let any text through.
type syntax struct {
	what  string
	valid func(string) bool
}

var (
	anyName          = syntax{"a name", func(string) bool { return true }}
	memberName       = syntax{"a member's name", func(s string) bool { return !strings.ContainsAny(s, ".;[/") }}
	fieldDescriptor  = syntax{"a field descriptor such as I or Ljava/lang/String;", undotted(isFieldDescriptor)}
	methodDescriptor = syntax{"a method descriptor such as (I)V", undotted(isMethodDescriptor)}
	className        = syntax{"a class name such as java/lang/String", undotted(func(s string) bool {
		return !strings.ContainsAny(s, ";[") || isFieldDescriptor(s) && s[0] == '['
	})}
)

func undotted(valid func(string) bool) func(string) bool {
	return func(s string) bool { return !strings.Contains(s, ".") && valid(s) }
}

func (c *cursor) name(s syntax) token {
	t := c.next(s.what)
	if !t.quoted && !s.valid(t.text) {
		c.unexpected(s.what)
	}
	return t
}

func (a *assembler) utf8(c *cursor, s syntax) classfile.Index {
	if i, ok := c.index(); ok {
		return i
	}
	t := c.name(s)
	return a.internText(t, t.text)
}

// namedConstant reads a constant that is one name, such as a Class.
func (a *assembler) namedConstant(c *cursor, tag classfile.Tag, s syntax) classfile.Index {
	if i, ok := c.index(); ok {
		return i
	}
	t := c.name(s)
	return a.internNamed(t, tag, t.text)
}

func (a *assembler) class(c *cursor) classfile.Index {
	return a.namedConstant(c, classfile.TagClass, className)
}

func (a *assembler) nameAndType(c *cursor, descriptor syntax) classfile.Index {
	if i, ok := c.index(); ok {
		return i
	}
	return a.intern(c.peek(), newConstant(classfile.TagNameAndType, a.utf8(c, memberName), a.utf8(c, descriptor)))
}

// memberRef reads a reference with the usual tag. The word interface makes it an InterfaceMethodref.
func (a *assembler) memberRef(c *cursor, tag classfile.Tag) classfile.Index {
	if i, ok := c.index(); ok {
		return i
	}
	descriptor := methodDescriptor
	if tag == classfile.TagFieldref {
		descriptor = fieldDescriptor
	} else if c.accept("interface") {
		tag = classfile.TagInterfaceMethodref
	}
	return a.intern(c.peek(), newConstant(tag, a.class(c), a.nameAndType(c, descriptor)))
}

// loadable reads what ldc or a bootstrap method can take. The hint is the type of a number that shows none.
func (a *assembler) loadable(c *cursor, hint classfile.Tag) classfile.Index {
	const what = "a constant: a number, a string, class, methodtype, methodhandle or dynamic"
	if i, ok := c.index(); ok {
		return i
	}
	switch t := c.next(what); {
	case t.quoted:
		return a.internNamed(t, classfile.TagString, t.text)
	case t.is("class"):
		return a.class(c)
	case t.is("methodtype"):
		return a.namedConstant(c, classfile.TagMethodType, methodDescriptor)
	case t.is("methodhandle"):
		kind := classfile.RefKind(c.choice("a kind of handle", handleKinds))
		return a.intern(t, handleConstant(kind, a.memberRef(c, handleTarget(kind))))
	case t.is("dynamic"):
		return a.dynamic(c, classfile.TagDynamic, fieldDescriptor)
	case strings.Contains("+-.0123456789", t.text[:1]), strings.HasPrefix(t.text, "NaN"),
		strings.HasPrefix(t.text, "Infinity"), strings.HasPrefix(t.text, bitsPrefix):
		return a.intern(t, numberConstant(t, hint))
	}
	c.unexpected(what)
	return 0
}

func handleConstant(kind classfile.RefKind, target classfile.Index) constant {
	return constant(appendIndexes([]byte{byte(classfile.TagMethodHandle), byte(kind)}, target))
}

// dynamic reads a name, a descriptor, and a block with the bootstrap method and its arguments.
func (a *assembler) dynamic(c *cursor, tag classfile.Tag, descriptor syntax) classfile.Index {
	if i, ok := c.index(); ok {
		return i
	}
	start := c.peek()
	nameAndType := a.nameAndType(c, descriptor)
	rows := c.rows()
	if len(rows) == 0 {
		c.peek().fail("expected a block with the bootstrap method and its arguments")
	}
	list := make([]classfile.Index, len(rows))
	for i := range rows {
		row := rows[i].cursor()
		list[i] = a.loadable(row, classfile.TagNone)
		row.end()
	}
	entry := bootstrapEntry(start, list)
	if _, known := a.firstBootstrap[entry]; !known {
		a.appendBootstrap(entry)
	}
	return a.intern(start, newConstant(tag, a.firstBootstrap[entry], nameAndType))
}

// bootstrapEntry encodes a method handle and its arguments.
func bootstrapEntry(at token, list []classfile.Index) string {
	checkCount(at, len(list)-1, math.MaxUint16)
	return string(appendIndexes(appendIndexes(nil, list[0], classfile.Index(len(list)-1)), list[1:]...))
}

// readPool reads the entries that a class fixes in advance.
func (a *assembler) readPool(c *cursor) {
	names := make([]string, len(constantKinds))
	for tag, kind := range constantKinds {
		names[tag] = kind.name
	}
	for _, s := range c.rows() {
		row := s.cursor()
		if i := row.mustIndex(); int(i) != len(a.constants) {
			row.last().fail("the next entry is #%d", len(a.constants))
		}
		a.add(row.peek(), poolEntry(row, classfile.Tag(row.choice("a kind of constant", names))))
		row.end()
	}
}

func poolEntry(c *cursor, tag classfile.Tag) constant {
	switch {
	case tag == classfile.TagUTF8:
		t := c.next("text")
		return textConstant(t, t.text)
	case tag <= classfile.TagDouble:
		return numberOfType(c, tag)
	case tag == classfile.TagMethodHandle:
		return handleConstant(classfile.RefKind(c.number("a kind of handle", 0, math.MaxUint8)), c.mustIndex())
	case tag == classfile.TagDynamic, tag == classfile.TagInvokeDynamic:
		return newConstant(tag, classfile.Index(c.number("a bootstrap method's number", 0, math.MaxUint16)), c.mustIndex())
	case constantKinds[tag].size == 2:
		return newConstant(tag, c.mustIndex())
	}
	return newConstant(tag, c.mustIndex(), c.mustIndex())
}

func numberOfType(c *cursor, tag classfile.Tag) constant {
	what := "a number of type " + strings.ToLower(constantKinds[tag].name)
	number := numberConstant(c.next(what), tag)
	if number.tag() != tag {
		c.unexpected(what)
	}
	return number
}

// readBootstraps reads the bootstrap methods that a class fixes in advance.
func (a *assembler) readBootstraps(c *cursor) {
	for _, s := range c.rows() {
		var list []classfile.Index
		row := s.cursor()
		for row.more() {
			list = append(list, row.mustIndex())
		}
		row.end()
		a.appendBootstrap(bootstrapEntry(row.last(), list))
	}
}
