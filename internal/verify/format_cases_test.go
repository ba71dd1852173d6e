package verify_test

import (
	"fmt"
	"strings"

	cf "github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/classtest"
)

const objectClass = "java/lang/Object"

type builder = *classtest.Class

var u16, list = classtest.U16, classtest.List

func field(flags cf.Flags, name, descriptor string) func(builder) {
	return func(c builder) { c.Field(flags, name, descriptor) }
}

// method adds a method, with a body if its flags call for one.
func method(flags cf.Flags, name, descriptor string) func(builder) {
	return func(c builder) {
		if flags.Has(cf.Abstract|cf.Native) && name != "<clinit>" {
			c.Method(flags, name, descriptor)
		} else {
			c.Method(flags, name, descriptor, c.Code(1, 300, "aconst_null, athrow"))
		}
	}
}

func inInterface(build func(builder)) func(builder) {
	return func(c builder) { c.Flags = cf.Public | cf.Interface | cf.Abstract; build(c) }
}

func twice(build func(builder)) func(builder) { return func(c builder) { build(c); build(c) } }

func withCode(text string, attributes func(builder) [][]byte) func(builder) {
	return func(c builder) { c.Method(cf.Static, "m", "()V", c.Code(2, 2, text, attributes(c)...)) }
}

func body(text string) func(builder) { return withCode(text, func(builder) [][]byte { return nil }) }

// variables adds tables with one row each: start, length and slot.
func variables(descriptor string, tables map[string][][3]int) func(builder) {
	return withCode("bipush 0, return", func(c builder) (attributes [][]byte) {
		for _, name := range []string{"LocalVariableTypeTable", "LocalVariableTable"} {
			for _, row := range tables[name] {
				attributes = append(attributes, c.Attribute(name, list(u16(row[0], row[1], c.UTF8("x"), c.UTF8(descriptor), row[2]))))
			}
		}
		return attributes
	})
}

func variable(descriptor string, rows ...[3]int) func(builder) {
	return variables(descriptor, map[string][][3]int{"LocalVariableTable": rows})
}

func handle(c builder, kind cf.RefKind, tag cf.Tag, name string) int {
	return c.Constant(cf.TagMethodHandle, append([]byte{byte(kind)}, u16(c.Ref(tag, "T", name, "()V"))...))
}

func constantField(flags cf.Flags, descriptor string) func(builder) {
	return func(c builder) {
		c.Field(flags, "f", descriptor, c.Attribute("ConstantValue", u16(c.Constant(cf.TagString, u16(c.UTF8("s"))))))
	}
}

func callSite(bootstrap int, arguments func(builder) []byte) func(builder) {
	return func(c builder) {
		c.Constant(cf.TagInvokeDynamic, u16(bootstrap, c.NameAndType("m", "()V")))
		c.Add("BootstrapMethods", u16(1, handle(c, cf.RefInvokeStatic, cf.TagMethodref, "b")), arguments(c))
	}
}

func formatCases() (cases []testCase) {
	const abstract = cf.Public | cf.Abstract
	text := func(s string) func(builder) { return func(c builder) { c.UTF8(s) } }
	class := func(s string) func(builder) { return func(c builder) { c.Class(s) } }
	flags := func(f cf.Flags) func(builder) { return func(c builder) { c.Flags = f } }
	badHost := func(c builder) { c.Add("NestHost", u16(0)) }
	longs := "(" + strings.Repeat("J", 127) + "I)V"
	for i, c := range []struct {
		major  int
		build  func(builder)
		reason string
	}{
		{52, text("a\x00"), "Illegal UTF8"},
		{52, text("\xf0\x9f\x98\x80"), "Illegal UTF8"},
		{52, text("\xe2\x82"), "Illegal UTF8"},
		{48, text("\xc1\x81"), "Illegal UTF8"},
		{47, text("\xc1\x81"), ""},
		{52, text("\xc0\x80\xed\xa0\x80"), ""},
		{52, func(c builder) { c.Constant(cf.TagString, u16(c.This)) }, "Invalid constant pool index 2"},
		{52, func(c builder) { c.Constant(cf.TagClass, u16(c.Constant(cf.TagLong, make([]byte, 8))+1)) }, "Invalid constant pool index"},
		{50, func(c builder) { c.Constant(cf.TagMethodType, u16(c.UTF8("()V"))) }, "Class file version does not support constant tag 16"},
		{54, func(c builder) { c.Constant(cf.TagDynamic, u16(0, c.NameAndType("x", "I"))) }, "Class file version does not support"},
		{55, func(c builder) { c.Constant(cf.TagDynamic, u16(0, c.NameAndType("x", "I"))) }, "Missing BootstrapMethods"},
		{55, func(c builder) { c.Constant(cf.TagModule, u16(c.UTF8("m"))) }, "Unknown constant tag 19"},
		{52, func(c builder) { c.Constant(cf.TagMethodType, u16(c.UTF8("I"))) }, `Method "" has illegal signature "I"`},
		{52, func(c builder) { handle(c, 10, cf.TagMethodref, "m") }, "Bad method handle kind"},
		{52, func(c builder) { handle(c, cf.RefGetField, cf.TagMethodref, "m") }, "Invalid constant pool index"},
		{51, func(c builder) { handle(c, cf.RefInvokeStatic, cf.TagInterfaceMethodref, "m") }, "Invalid constant pool index"},
		{52, func(c builder) { handle(c, cf.RefInvokeStatic, cf.TagInterfaceMethodref, "m") }, ""},
		{52, func(c builder) { handle(c, cf.RefNewInvokeSpecial, cf.TagMethodref, "m") }, "Bad constructor name"},
		{52, func(c builder) { handle(c, cf.RefInvokeVirtual, cf.TagMethodref, "<init>") }, "Bad method name"},
		{52, func(c builder) { c.Ref(cf.TagFieldref, "T", "f", "()V") }, `Field "f" has illegal signature`},
		{52, func(c builder) { c.Ref(cf.TagMethodref, "T", "m", "I") }, `Method "m" has illegal signature`},
		{52, func(c builder) { c.Ref(cf.TagMethodref, "T", "<clinit>", "()V") }, "Bad method name"},
		{52, func(c builder) { c.Ref(cf.TagMethodref, "T", "<init>", "()I") }, `Method "<init>" has illegal signature`},
		{52, class(""), "Illegal class name"},
		{52, class("a.b"), "Illegal class name"},
		{52, class("a//b"), "Illegal class name"},
		{52, class("a/"), "Illegal class name"},
		{52, class("[V"), "Illegal class name"},
		{52, class("[L;"), "Illegal class name"},
		{52, class(strings.Repeat("[", 255) + "I"), ""},
		{52, class(strings.Repeat("[", 256) + "I"), "Illegal class name"},
		{49, class("a-b/1 <c>"), ""},
		{48, class("/a"), ""},
		{48, class("a/"), "Illegal class name"},
		{48, class("a-b"), "Illegal class name"},
		{48, class("é/$_1"), ""},

		{52, flags(cf.Abstract | cf.Final), "Illegal class modifiers"},
		{52, flags(cf.Annotation), "Illegal class modifiers"},
		{50, flags(cf.Interface), "Illegal class modifiers"},
		{49, flags(cf.Interface), ""},
		{49, flags(cf.Interface | cf.Super), "Illegal class modifiers"},
		{48, flags(cf.Interface | cf.Super), ""},
		{52, func(c builder) { c.This = c.Class("[I") }, "Bad class name"},
		{52, func(c builder) { c.Super = 0 }, "Invalid superclass index 0"},
		{52, func(c builder) { c.Super = c.Class("[I") }, "Bad superclass name"},
		{52, inInterface(func(c builder) { c.Super = c.Class("java/lang/Number") }), "Interfaces must have java.lang.Object"},
		{52, func(c builder) { c.Interfaces = []int{1} }, "Interface name has bad constant pool index 1"},
		{52, twice(func(c builder) { c.Interfaces = append(c.Interfaces, c.Class("java/lang/Runnable")) }), "Duplicate interface name"},

		{52, field(cf.Public|cf.Private, "f", "I"), "Illegal field modifiers"},
		{52, field(cf.Final|cf.Volatile, "f", "I"), "Illegal field modifiers"},
		{52, inInterface(field(cf.Public|cf.Static, "f", "I")), "Illegal field modifiers"},
		{52, field(0, "a/b", "I"), "Illegal field name"},
		{52, field(0, "<f>", "I"), ""},
		{52, field(0, "f", "V"), `Field "f" has illegal signature "V"`},
		{52, field(0, "f", "II"), `Field "f" has illegal signature`},
		{52, field(0, "f", "La"), `Field "f" has illegal signature`},
		{52, twice(field(0, "f", "I")), `Duplicate field name "f" with signature "I"`},
		{52, constantField(cf.Static, "Ljava/lang/String;"), ""},
		{52, constantField(cf.Static, "Ljava/lang/Object;"), "Inconsistent constant value type"},
		{52, constantField(cf.Static, "I"), "Inconsistent constant value type"},
		{52, constantField(0, "I"), ""},

		{52, method(cf.Abstract|cf.Static, "m", "()V"), "Method m has illegal modifiers"},
		{60, method(abstract|cf.Strict, "m", "()V"), "Method m has illegal modifiers"},
		{61, method(abstract|cf.Strict, "m", "()V"), ""},
		{48, method(abstract|cf.Synchronized, "m", "()V"), ""},
		{52, method(cf.Static, "<init>", "()V"), "Method <init> has illegal modifiers"},
		{52, method(0, "<init>", "()I"), `Method "<init>" has illegal signature`},
		{51, inInterface(method(cf.Public, "m", "()V")), "Method m has illegal modifiers"},
		{52, inInterface(method(cf.Private|cf.Static, "m", "()V")), ""},
		{52, inInterface(method(0, "m", "()V")), "Method m has illegal modifiers"},
		{52, inInterface(method(cf.Public, "<init>", "()V")), "Interface cannot have a method named <init>"},
		{51, method(0, "<clinit>", "()V"), "Method <clinit> is not static"},
		{50, method(cf.Abstract, "<clinit>", "()V"), ""},
		{51, method(cf.Static, "<clinit>", "(I)V"), `Method "<clinit>" has illegal signature`},
		{52, method(0, "<m>", "()V"), "Illegal method name"},
		{52, method(0, "m", "(V)V"), `Method "m" has illegal signature`},
		{52, method(0, "m", "()"), `Method "m" has illegal signature`},
		{52, method(cf.Static, "m", longs), ""},
		{52, method(0, "m", longs), "Too many arguments"},
		{52, twice(method(0, "m", "()V")), "Duplicate method name"},
		{52, func(c builder) { c.Method(0, "m", "()V") }, "Absent Code attribute"},
		{52, func(c builder) { c.Method(cf.Native, "m", "()V", c.Code(0, 1, "return")) }, "Code attribute in native or abstract"},
		{52, func(c builder) { c.Method(0, "m", "()V", c.Code(0, 1, "return"), c.Code(0, 1, "return")) }, "Multiple Code"},
		{52, func(c builder) { c.Method(0, "m", "(J)V", c.Code(0, 2, "return")) }, "Arguments can't fit into locals"},
		{52, func(c builder) { c.Method(0, "m", "()V", c.Attribute("Code", u16(0, 1, 0, 1))) }, "Wrong Code attribute length"},
		{52, func(c builder) { c.Method(abstract, "m", "()V", c.Attribute("Exceptions", u16(1, 1))) }, "Exception name has bad type"},
		{52, func(c builder) { c.Method(abstract, "m", "()V", c.Attribute("MethodParameters", []byte{1})) }, "Wrong MethodParameters"},
		{52, body(""), "Invalid method Code length 0"},
		{52, body(strings.Repeat("nop,", 65535) + "return"), "Invalid method Code length 65536"},
		{52, body("return, catch 0 0 0"), "Illegal exception table range"},
		{52, body("return, catch 0 2 0"), "Illegal exception table range"},
		{52, body("return, catch 0 1 1"), "Illegal exception table handler"},
		{52, body("bipush 1, return, catch 1 2 2"), "Illegal exception table start_pc 1"},
		{49, body("bipush 1, return, catch 0 2 1"), "Illegal exception table handler_pc 1"},
		{52, withCode("return", func(c builder) [][]byte { return [][]byte{c.Attribute("LineNumberTable", u16(1, 1, 7))} }), "Invalid pc"},
		{52, variable("I", [3]int{0, 3, 1}), ""},
		{52, variable("J", [3]int{0, 3, 1}), "Invalid index 1"},
		{52, variable("I", [3]int{0, 4, 0}), "Invalid length 4"},
		{52, variable("I", [3]int{1, 1, 0}), "Illegal local variable table start_pc 1"},
		{49, variable("I", [3]int{1, 1, 0}), ""},
		{49, variable("I", [3]int{}, [3]int{}), "Duplicated LocalVariableTable"},
		{48, variable("I", [3]int{}, [3]int{}), ""},
		{52, variables("I", map[string][][3]int{"LocalVariableTable": {{0, 3, 0}}, "LocalVariableTypeTable": {{0, 3, 1}}}), "LVTT entry"},

		{52, func(c builder) { c.Add("SourceFile", u16(1, 1)) }, "Wrong SourceFile attribute length 4"},
		{52, twice(func(c builder) { c.Add("SourceFile", u16(1)) }), "Multiple SourceFile"},
		{52, func(c builder) { c.Add("Deprecated", u16(1)) }, "Wrong Deprecated attribute length"},
		{52, twice(func(c builder) { c.Add("Custom", u16(1)) }), ""},
		{52, func(c builder) { c.Attributes = [][]byte{u16(c.This, 0, 0)} }, "Attribute name has bad constant pool index"},
		{52, func(c builder) { c.Add("InnerClasses", u16(1, c.This, c.This, 0, 0)) }, "Class is both outer and inner"},
		{52, func(c builder) { c.Add("InnerClasses", u16(2, c.This, 0, 0, 0, c.This, 0, 0, 0)) }, "Duplicate entry in InnerClasses"},
		{52, func(c builder) { c.Add("EnclosingMethod", u16(c.Super, 1)) }, "Invalid method index"},
		{54, badHost, ""},
		{55, badHost, "Nest-host class_info_index 0"},
		{55, func(c builder) { c.Add("NestHost", u16(c.Super)); c.Add("NestMembers", u16(0)) }, "Conflicting Nest"},
		{61, func(c builder) { c.Flags = cf.Final; c.Add("PermittedSubclasses", u16(1, c.Super)) }, "PermittedSubclasses attribute of a final"},
		{61, func(c builder) { c.Add("Record", u16(1, c.UTF8("x"), c.UTF8("I"), 0)) }, ""},
		{61, func(c builder) { c.Add("Record", u16(1, c.UTF8("x"), c.UTF8("V"), 0)) }, `Field "x" has illegal signature`},
		{52, callSite(0, func(c builder) []byte { return u16(1, c.This) }), ""},
		{52, callSite(1, func(builder) []byte { return u16(0) }), "Short length on BootstrapMethods"},
		{52, callSite(0, func(builder) []byte { return u16(1, 1) }), "argument_index 1 has bad constant type"},
	} {
		class := classtest.New(c.major, "T", objectClass)
		c.build(class)
		want := "ok"
		if c.reason != "" {
			want = "ClassFormatError: " + c.reason
		}
		cases = append(cases, testCase{sample{fmt.Sprintf("format case %d (%s)", i, c.reason), class.Bytes()}, want})
	}
	return cases
}
