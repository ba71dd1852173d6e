package verify_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/classtest"
)

// codeCase is a method of class T, which extends AbstractList, implements Runnable and has an int field f.
type codeCase struct {
	method string // "name descriptor"; static if the name is s
	code   string
	reason string // of the VerifyError, or "" if there is none
}

func subject(major int) builder {
	class := classtest.New(major, "T", "java/util/AbstractList")
	class.Interfaces = []int{class.Class("java/lang/Runnable")}
	class.Field(0, "f", "I")
	return class
}

func (c codeCase) at(major int) testCase {
	class := subject(major)
	name, descriptor, _ := strings.Cut(c.method, " ")
	flags := classfile.Public
	if name == "s" {
		flags |= classfile.Static
	}
	class.Method(flags, name, descriptor, class.Code(6, 6, c.code))
	want := "ok"
	if c.reason != "" {
		want = "VerifyError: " + c.reason
	}
	return testCase{sample{fmt.Sprintf("version %d, %s {%.150s}", major, c.method, c.code), class.Bytes()}, want}
}

const (
	badOperand = "Bad type on operand stack"
	badLocal   = "Bad local variable type"
	superInit  = "invokespecial java/util/AbstractList <init> ()V"
	objectInit = "invokespecial java/lang/Object <init> ()V"
	hashCode   = "invokevirtual java/lang/Object hashCode ()I"
	clone      = "invokevirtual java/lang/Object clone ()Ljava/lang/Object;"
)

func codeCases() (cases []testCase) {
	for _, c := range anyVersion {
		cases = append(cases, c.at(49), c.at(50), c.at(52))
	}
	for _, c := range inferred {
		cases = append(cases, c.at(49), c.at(50))
	}
	for _, c := range checked {
		cases = append(cases, c.at(52))
	}
	return append(cases,
		codeCase{"s ()V", "ldc_w T, return", "Illegal type at constant pool entry"}.at(48),
		codeCase{"s ()V", "invokestatic java/util/List m ()V interface, return", "Illegal type at constant pool entry"}.at(51))
}

var anyVersion = []codeCase{
	{"s ()V", "return", ""},
	{"s ()V", "nop", "Control flow falls through code end"},
	{"s ()V", "bytes 203", "Bad instruction"},
	{"s ()V", "bytes 17 0", "Bad instruction"},
	{"s ()V", "bytes 196 0 0 0, return", "Bad wide instruction"},
	{"s ()V", "iconst_0, bytes 196 54 0 5, bytes 196 132 0 5 1 0, return", ""},
	{"s ()V", "goto 1", "Illegal target of jump or branch"},
	{"s ()V", "goto_w -4", "Illegal target of jump or branch"},
	{"s ()V", "pop, return", "Operand stack underflow"},
	{"s ()V", "lconst_0, dup2, dup2, iconst_0, return", "Operand stack overflow"},
	{"s ()V", "lconst_0, dup2, dup2, dup2, return", "Operand stack overflow"},
	{"s ()V", "iconst_0, fconst_0, iadd, return", badOperand},
	{"s ()V", "lconst_0, dconst_0, ladd, return", badOperand},
	{"s ()V", "lconst_0, iconst_0, lshl, l2d, d2f, f2i, i2b, pop, return", ""},
	{"s ()V", "lconst_0, pop, return", badOperand},
	{"s ()V", "lconst_0, dup, return", badOperand},
	{"s ()V", "lconst_0, iconst_0, pop2, return", badOperand},
	{"s ()V", "lconst_0, iconst_0, swap, return", badOperand},
	{"s ()V", "lconst_0, iconst_0, dup_x1, return", badOperand},
	{"s ()V", "iconst_0, lconst_0, dup_x2, return", badOperand},
	{"s ()V", "lconst_0, iconst_0, dup2_x1, return", badOperand},
	{"s ()V", "iconst_0, lconst_0, iconst_0, dup2_x2, return", badOperand},
	{"s ()I", "lconst_0, iconst_0, dup_x2, pop, pop2, ireturn", ""},
	{"s ()J", "iconst_0, fconst_0, lconst_0, dup2_x2, pop2, pop2, lreturn", ""},
	{"s ()V", "iload_0, return", badLocal},
	{"s (I)V", "aload_0, return", badLocal},
	{"s (F)V", "iinc 0 1, return", badLocal},
	{"s (J)V", "iload_1, return", badLocal},
	{"s (J)V", "iconst_0, istore_1, lload_0, return", badLocal},
	{"s (IJ)V", "lconst_0, lstore_0, lload_1, return", badLocal},
	{"s ()V", "iconst_0, astore_0, return", badOperand},
	{"s ()V", "lconst_0, lstore 5, return", "Illegal local variable number"},
	{"s ()V", "bytes 18 1, return", "Illegal type at constant pool entry 1"},
	{"s ()V", "bytes 20 0 2, return", "Illegal type at constant pool entry 2"},
	{"s ()V", "bytes 178 255 255, return", "Illegal type at constant pool entry 65535"},
	{"s ()V", "iconst_0, bytes 171 0 0  0 0 0 27  0 0 0 2  0 0 0 1 0 0 0 27  0 0 0 1 0 0 0 27, frame, return", "Bad lookupswitch"},
	{"s ()V", "iconst_0, tableswitch a a b, a: frame, iconst_0, lookupswitch b b a, b: frame, return", ""},

	{"s ()I", "return", "Method expects a return value"},
	{"s ()V", "iconst_0, ireturn", "Method does not expect a return value"},
	{"s ()J", "iconst_0, ireturn", "Bad return type"},
	{"s ()Z", "bipush 7, ireturn", ""},
	{"s ()Ljava/lang/Number;", "ldc x, areturn", "Bad return type"},
	{"s (Ljava/lang/Long;)Ljava/lang/Number;", "aload_0, areturn", ""},
	{"s (LMissing;)Ljava/lang/Runnable;", "aload_0, areturn", ""},
	{"s (LMissing;)LMissing;", "aload_0, areturn", ""},
	{"s ([LMissing;)[Ljava/lang/Object;", "aload_0, areturn", ""},
	{"s ([[I)[Ljava/io/Serializable;", "aload_0, areturn", ""},
	{"s ([I)[Ljava/lang/Object;", "aload_0, areturn", "Bad return type"},
	{"s ([B)[Z", "aload_0, areturn", "Bad return type"},
	{"s ([LT;)Ljava/lang/Runnable;", "aload_0, areturn", "Bad return type"},
	{"s ()V", "ldc x, athrow", badOperand},
	{"s ()V", "a: return, b: frame | java/lang/String, return, catch a b b java/lang/String", "Catch type is not a subclass of Throwable"},

	{"s ([Z)I", "aload_0, iconst_0, baload, ireturn", ""},
	{"s ([S)I", "aload_0, iconst_0, caload, ireturn", badOperand},
	{"s ([I)V", "aload_0, iconst_0, aaload, return", badOperand},
	{"s ([[J)J", "aload_0, iconst_0, aaload, iconst_0, laload, lreturn", ""},
	{"s ()[I", "aconst_null, iconst_0, aaload, areturn", ""},
	{"s ([LT;)V", "aload_0, iconst_0, ldc x, aastore, return", ""},
	{"s ([F)V", "aload_0, iconst_0, iconst_0, fastore, return", badOperand},
	{"s ()V", "ldc x, arraylength, return", badOperand},
	{"s ()V", "iconst_0, newarray 3, return", "Illegal newarray instruction"},
	{"s ()[[LT;", "iconst_0, anewarray [LT;, areturn", ""},
	{"s ()V", "iconst_0, anewarray " + strings.Repeat("[", 255) + "I, return", "Illegal anewarray instruction"},
	{"s ()V", "iconst_0, dup, multianewarray [I 2, return", "Illegal dimension"},
	{"s ()V", "multianewarray [I 0, return", "Illegal dimension"},
	{"s ()V", "new [I, return", "Illegal new instruction"},

	{"s ()V", "ldc x, getfield T f I, return", badOperand},
	{"m ()V", "aload_0, fconst_0, putfield T f I, return", badOperand},
	{"s ()V", "iconst_0, dup, putfield T f I, return", badOperand},
	{"s ()V", "iconst_0, invokestatic T m (J)V, return", badOperand},
	{"s ()V", "ldc x, invokeinterface java/lang/Runnable run ()V, return", ""},
	{"s ()V", "ldc x, invokevirtual T m ()V interface, return", "Illegal type at constant pool entry"},
	{"m ()V", "aload_0, invokevirtual T <init> ()V, return", "Illegal call to internal method"},
	{"s ()V", "ldc x, invokespecial java/lang/Object hashCode ()I, return", badOperand},
	{"m ()V", "aload_0, invokespecial java/lang/Object hashCode ()I, return", ""},

	{"s ()V", "new java/lang/Object, " + hashCode + ", return", badOperand},
	{"s ()V", "new java/lang/Object, checkcast T, return", badOperand},
	{"s ()Ljava/lang/Object;", "new java/lang/Object, areturn", "Bad return type"},
	{"s ()V", "new java/lang/Object, dup, astore_0, " + objectInit + ", aload_0, " + hashCode + ", return", ""},
	{"s ()V", "new java/lang/Object, new java/lang/Object, " + objectInit + ", " + hashCode + ", return", badOperand},
	{"s ()V", "new java/lang/String, " + objectInit + ", return", "Call to wrong <init> method"},
	{"s ()V", "new java/lang/Object, dup, " + objectInit + ", " + objectInit + ", return", "Bad operand type when invoking <init>"},
	{"<init> ()V", "aload_0, " + superInit + ", return", ""},
	{"<init> ()V", "return", "Constructor must call super() or this()"},
	{"<init> ()V", "aconst_null, astore_0, return", "Constructor must call super() or this()"},
	{"<init> ()V", "aload_0, " + objectInit + ", return", "Bad <init> method call"},
	{"<init> ()V", "aload_0, iconst_0, putfield T f I, aload_0, " + superInit + ", return", ""},
	{"<init> ()V", "aload_0, iconst_0, putfield T modCount I, aload_0, " + superInit + ", return", badOperand},
	{"<init> ()V", "aload_0, getfield T f I, aload_0, " + superInit + ", return", badOperand},

	{"m ()V", "aload_0, " + clone + ", return", ""},
	{"s ([I)V", "aload_0, " + clone + ", return", ""},
	{"s ()V", "ldc x, " + clone + ", return", "Bad access to protected data in invokevirtual"},
	{"s (Ljava/util/ArrayList;)V", "aload_0, getfield java/util/AbstractList modCount I, return", "Bad access to protected data in getfield"},
	{"s ()V", "new java/util/AbstractList, " + superInit + ", return", "Bad access to protected <init> method"},
}

var checked = []codeCase{
	{"s ()V", "goto a, a: return", "Expecting a stackmap frame at branch target 3"},
	{"s ()V", "return, return", "Expecting a stack map frame"},
	{"s ()V", "return, frame, pop, return", "Operand stack underflow"},
	{"s (I)V", "goto a, a: frame F, return", "Inconsistent stackmap frames at branch target 3"},
	{"s (I)V", "goto a, a: frame I I, return", "Inconsistent stackmap frames"},
	{"s (I)V", "goto a, a: frame, iload_0, return", badLocal},
	{"s ()V", "iconst_0, goto a, a: frame, return", "Inconsistent stackmap frames"},
	{"s ()V", "iconst_0, frame | null, return", "Instruction type does not match stack map"},
	{"s ()V", "iconst_0, frame | top, pop, return", badOperand},
	{"s (J)V", "nop, frame top top, return", ""},
	{"s (I)V", "a: fconst_0, fstore_0, b: return, h: frame I | java/lang/Throwable, return, catch a b h", ""},
	{"s (I)V", "a: fconst_0, fstore_0, return, h: frame I | java/lang/Throwable, return, catch a h h", "Stack map does not match the one at exception handler"},
	{"s ()V", "a: return, h: frame | java/lang/Error, return, catch a h h", "Stack map does not match"},
	{"s ()V", "n: new java/lang/Object, frame | @n, " + objectInit + ", return", ""},
	{"s ()V", "new java/lang/Object, frame | java/lang/Object, return", "Instruction type does not match"},
	{"<init> ()V", "nop, frame top, return", "Instruction type does not match"},
	{"<init> ()V", "aload_0, a: " + superInit + ", b: return, h: frame top | java/lang/Throwable, return, catch a b h", "Stack map does not match"},
	{"<init> ()V", "aload_0, a: " + superInit + ", b: return, h: frame this | java/lang/Throwable, athrow, catch a b h", "Stack map does not match"},
	{"s ()V", "n: new java/lang/Object, dup, astore_0, a: " + objectInit + ", b: return, h: frame @n | java/lang/Throwable, athrow, catch a b h", "Stack map does not match"},
	{"s ()V", "jsr a, return, a: frame | top, return", "Bad instruction"},
	{"m ()V", "aload_0, invokespecial java/lang/Runnable run ()V interface, return", ""},
	{"m ()V", "aload_0, invokespecial java/util/List clear ()V interface, return", "Bad invokespecial instruction: interface method"},
	{"m ()V", "aload_0, invokespecial java/lang/String m ()V, return", "Bad invokespecial instruction: current class"},
}

const either = "iload_0, ifeq a, aload_1, goto b, a: aload_2, b: "

var inferred = []codeCase{
	{"s ()V", "return, pop, pop", ""},
	{"s ()V", "return, iload 9", "Illegal local variable number"},
	{"s (I)V", "iload_0, ifeq a, iconst_0, a: return", "Inconsistent stack height"},
	{"s ()V", "a: iconst_0, goto a", "Inconsistent stack height"},
	{"s (I)V", "iload_0, ifeq a, iconst_0, goto b, a: fconst_0, b: return", "Mismatched stack types"},
	{"s (I)V", "a: iload_0, pop, fconst_0, fstore_0, goto a", badLocal},
	{"s (I)V", "iload_0, ifeq a, iconst_0, istore_1, a: iload_1, return", badLocal},
	{"s (ILjava/lang/Long;Ljava/lang/Float;)Ljava/lang/Number;", either + "areturn", ""},
	{"s (ILjava/lang/Long;Ljava/lang/Float;)Ljava/lang/Long;", either + "areturn", "Bad return type"},
	{"s (I[Ljava/lang/Long;[Ljava/lang/Float;)Ljava/lang/Number;", either + "iconst_0, aaload, areturn", ""},
	{"s (I[[I[[J)[Ljava/lang/Object;", either + "areturn", ""},
	{"s (I[I[J)V", either + "arraylength, return", badOperand},
	{"s (I)V", "a: fconst_0, fstore_0, return, h: iload_0, return, catch a h h", badLocal},
	{"<init> (I)V", "iload_1, ifeq a, aload_0, " + superInit + ", a: return", "Constructor must call"},
	{"<init> ()V", "aload_0, a: " + superInit + ", b: return, h: return, catch a b h", "Constructor must call"},
	{"m ()V", "aload_0, invokespecial java/lang/String m ()V, return", "Illegal use of nonvirtual function call"},

	{"s ()V", "jsr f, jsr_w f, return, f: astore_0, ret 0", ""},
	{"s ()V", "jsr f, return, f: bytes 196 58 0 1, bytes 196 169 0 1", ""},
	{"s ()F", "iconst_0, istore_1, jsr f, iload_1, i2f, fstore_1, jsr f, fload_1, freturn, f: astore_0, ret 0", ""},
	{"s (I)I", "jsr f, iload_0, ireturn, f: astore_1, fconst_0, fstore_0, ret 1", badLocal},
	{"s ()I", "jsr f, iload_2, ireturn, f: astore_0, jsr g, ret 0, g: astore_1, iconst_0, istore_2, ret 1", ""},
	{"s ()V", "jsr f, return, f: astore_0, jsr g, pop, g: astore_1, ret 0", ""},
	{"s (I)V", "a: jsr f, return, f: astore_1, iload_0, ifeq a, ret 1", ""},
	{"s ()V", "a: jsr f, return, f: pop, goto a", ""},
	{"s ()V", "jsr f, return, f: ldc x, " + hashCode + ", swap, astore_0, pop, ret 0", ""},
	{"s ()V", "a: nop, b: jsr f, return, h: astore_0, jsr f, aload_0, athrow, f: astore_1, c: nop, d: ret 1, e: pop, goto d, catch a b h, catch c d e", ""},
	{"s (I)V", "ret 0", "Register 0 does not contain return address"},
	{"s ()V", "jsr f, return, f: astore_1, lconst_0, lstore_0, ret 1", "Register 1 does not contain return address"},
	{"s ()V", "jsr f, ret 0, f: astore_0, ret 0", "Register 0 does not contain return address"},
	{"s ()V", "jsr f, return, f: astore_0, aload_0, return", badLocal},
	{"s ()V", "jsr f, return, f: athrow", badOperand},
	{"s ()V", "jsr f, return, f: astore_0, jsr f, ret 0", "Recursive call to jsr entry"},
	{"s (I)V", "jsr f, return, f: astore_1, iload_0, ifeq a, ret 1, a: ret 1", "Multiple returns to single jsr"},
	{"s ()V", "goto a, f: astore_0, ret 0, a: jsr f", "Falling off the end of the code"},
}

// stackMapCases are the encodings of frames that the assembler does not write.
func stackMapCases() (cases []testCase) {
	const malformed = "ClassFormatError: StackMapTable format error: "
	for table, want := range map[string]string{
		"\x00\x01\x03":                             "ok",
		"\x00\x01\xfb\x00\x03":                     "ok",
		"\x00\x02\xfa\x00\x00\xfc\x00\x02\x00":     "ok",
		"\x00\x01\x01":                             "VerifyError: StackMapTable error: bad offset",
		"\x00\x01\x3f":                             "VerifyError: StackMapTable error: bad offset",
		"\x00\x02\x02":                             malformed + "access beyond the end",
		"\x00\x01\x02\x00":                         malformed + "wrong attribute size",
		"\x00\x01\x80":                             malformed + "reserved frame type",
		"\x00\x01\xf9\x00\x02":                     malformed + "bad chop",
		"\x00\x01\xfc\x00\x02\x01":                 malformed + "bad type array size",
		"\x00\x01\x42\x04":                         malformed + "bad type array size",
		"\x00\x01\x42\x09":                         malformed + "bad verification type",
		"\x00\x01\xf7\x00\x02\x07\x00\x01":         malformed + "bad class index",
		"\x00\x01\xff\x00\x02\x00\x01\x08\x00\x00": malformed + "bad offset for Uninitialized",
	} {
		atFifty := want // unless the table can be decoded, and inference takes over
		if strings.Contains(want, "bad offset") || strings.HasSuffix(want, "chop") || strings.HasSuffix(want, "array size") {
			atFifty = "ok"
		}
		for major, want := range map[int]string{50: atFifty, 51: want} {
			class := subject(major)
			class.Method(classfile.Static, "s", "(J)V", class.Code(1, 2, "bipush 0, pop, return", class.Attribute("StackMapTable", []byte(table))))
			cases = append(cases, testCase{sample{fmt.Sprintf("version %d, stack map %q", major, table), class.Bytes()}, want})
		}
	}
	slices.SortFunc(cases, func(a, b testCase) int { return strings.Compare(a.name, b.name) })
	return cases
}

// limitCases are small classes that would take far too long, or too much memory.
func limitCases() []testCase {
	build := func(name string, major int, code, want string) testCase {
		class := subject(major)
		class.Method(classfile.Static, "s", "()V", class.Code(2, 65535, code))
		return testCase{sample{name, class.Bytes()}, "VerifyError: " + want}
	}
	const lastLocal = "iconst_0, bytes 196 54 255 254,"
	var nested, joins strings.Builder
	for i := range 30 {
		fmt.Fprintf(&nested, "f%d: astore %[1]d, jsr f%d, jsr f%[2]d, ret %[1]d,", i, i+1)
	}
	for i := range 5000 {
		fmt.Fprintf(&joins, "goto a%d, a%[1]d: ", i)
	}
	return []testCase{
		build("doubling subroutines", 49, "jsr f0, return,"+nested.String()+"f30: astore 30, ret 30", "Subroutines are too complex"),
		build("long subroutine", 49, "jsr f, jsr f, return, f: astore_0,"+strings.Repeat("nop,", 40000)+"ret 0", "Method is too large"),
		build("huge frames", 49, lastLocal+joins.String()+" return", "Class is too complex"),
		build("many handlers", 49, lastLocal+"a: return, h: return,"+strings.Repeat("catch a h h,", 20000), "Class is too complex"),
	}
}
