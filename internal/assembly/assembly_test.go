package assembly_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/assembly"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/proptest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// inMethod puts statements, with " ; " between them, into a method. The first is on line 2, and each starts in column 1.
func inMethod(code string) string {
	return "class A { method static f (I)V {\n" + strings.ReplaceAll(code, " ; ", "\n") + "\n} }"
}

// exactText returns the lines of the first class, without their indentation and with " ; " between them.
func exactText(t *testing.T, find assembly.Finder, text string) string {
	t.Helper()
	classes, err := assembly.AssembleText(find, text)
	if err != nil {
		t.Fatal(err)
	}
	if err := checkExact(classes[0].Data); err != nil {
		t.Error(err)
	}
	var lines []string
	for line := range strings.Lines(string(must(assembly.Disassemble(classes[0].Data, assembly.Exact)))) {
		lines = append(lines, strings.TrimSpace(line))
	}
	return strings.Join(lines, " ; ")
}

func TestLanguageOnHotSpot(t *testing.T) {
	j := javatest.JDKs(t)[0]
	got := javatest.HotSpot(j, "-cp", javatest.Compile(t, j, "testdata/Language.tasm"), "Language").Output(t)
	const want = "tab\té 😀 // {\"}\n-13.0\n1.25\n-Infinity\n1999.0\n2147483648\n(int)void\n[Ljava.lang.Integer;\nLanguage.main(Language.tasm:77)\n"
	if diff := javatest.DiffText(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestWhatIsComputed(t *testing.T) {
	const hierarchy = "\nclass B { extends C }\nclass C { extends Missing }\nclass D { extends C }"
	meet := func(a, b string) string {
		return inMethod("iload_0 ; ifeq b ; "+a+" ; goto end ; b: "+b+" ; end: pop ; return") + hierarchy
	}
	of := func(descriptor string) string { return "getstatic A x " + descriptor }
	find := library(t, javatest.JDKs(t)[0]).Find
	for name, c := range map[string]struct{ text, want string }{
		"limits":            {inMethod("lconst_0 ; dup2 ; lstore 7 ; pop2 ; return"), "limit stack 4 locals 9"},
		"unused variable":   {inMethod("a: return ; b: ; LocalVariableTable { a b x D 4 }"), "limit stack 0 locals 6"},
		"given limit":       {inMethod("limit locals 30 ; iconst_0 ; return"), "limit stack 1 locals 30"},
		"from the sources":  {meet(of("LB;"), of("LD;")), "frame same C ;"},
		"from the JDK":      {meet(of("Ljava/util/Stack;"), of("Ljava/util/LinkedList;")), "frame same java/util/AbstractList ;"},
		"with null":         {meet("aconst_null", of("LMissing;")), "frame same Missing ;"},
		"with an interface": {meet(of("Ljava/util/List;"), of("Ljava/util/Stack;")), "frame same java/lang/Object ;"},
		"arrays":            {meet(of("[[LB;"), of("[[LD;")), "frame same [[LC; ;"},
		"unlike arrays":     {meet(of("[[I"), of("[[J")), "frame same [Ljava/lang/Object; ;"},
		"universal array":   {meet(of("[Ujava/lang/Object;"), of("[LB;")), "frame same java/lang/Object ;"},
		"Q and Q":           {meet("iconst_0 ; i2u", "dconst_0 ; d2u"), "frame same Q java/lang/Number ;"},
		"Q and U":           {meet(of("QB;"), of("LD;")+" ; a2u"), "frame same U C ;"},
		"Q and null":        {meet(of("QB;"), "aconst_null ; a2u"), "frame same U B ;"},
		"Q and L":           {meet(of("QB;"), of("LB;")), "frame same top ;"},
		"cast keeps kind":   {meet(of("QC;")+" ; ucheckcast B", "vdefault B"), "frame same Q B ;"},
		"dead local": {inMethod("iload_0 ; ifeq b ; " + of("LX;") + " ; astore_0 ; goto end ; b: " + of("LY;") + " ; astore_0 ; end: return"),
			"L2: ; frame same ; return"},
		"half a long":     {inMethod("lconst_0 ; lstore_0 ; iconst_0 ; istore_1 ; goto a ; a: lload_0 ; iload_1 ; return"), "frame full top int |"},
		"plain version":   {"class A", "class A { ; version 61 ;"},
		"value version":   {"class final value A", "class final value A { ; version 72 preview ;"},
		"carrier version": {"class A { field x UB; }", "version 72 preview ; extends java/lang/Object ;  ; field x UB; ;  ; UniversalCarrier 1"},
		"given version":   {"class A { version 69\n field x UB; }", "version 69 ; extends java/lang/Object ;  ; field x UB; ;  ; pool"},
		"early larval": {`class final value A {
			field final strict x I
			field final strict y I
			method <init> (I)V {
				aload_0
				iload_1
				putfield A x I
				iload_1
				ifeq next
			next: aload_0
				iload_1
				putfield A y I
				aload_0
				invokespecial java/lang/Object <init> ()V
				return } }`, "frame early_larval y I | same ;"},
		"written frames": {inMethod("limit stack 1 ; return ; frame full long Q B | new a ; a: new B"), "frame full long Q B | new L1 ; new B"},
		"raw code":       {inMethod("limit stack 0 ; frames none ; bytes ff"), "attribute Code 0000000100000001ff00000000"},
		"odd NaN":        {"class A { field x F { ConstantValue bits:0x7fc00001 } }", "ConstantValue bits:0x7fc00001"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := exactText(t, find, c.text); !strings.Contains(got, c.want) {
				t.Errorf("no %q in\n%s", c.want, got)
			}
		})
	}
}

func TestErrors(t *testing.T) {
	for _, c := range [][2]string{
		{"// nothing", "text:1:1: there is no class in this file"},
		{"class A {", "text:1:9: this { is never closed"},
		{"class A\n }", "text:2:2: this } closes nothing"},
		{"class pubic A", "text:1:7: expected a flag (public,"},
		{"class é { field \"x I }", "text:1:17: this string does not end"},
		{"class A { SourceFile \"\\q\" }", "text:1:23: unknown escape"},
		{"class A { SourceFile \xe9 }", "text:1:22: byte 0xe9 is not UTF-8"},
		{"class A { Sourcefile x }", `text:1:11: unknown attribute "Sourcefile"; did you mean SourceFile?`},
		{"class java.lang.A", "text:1:7: expected a class name such as java/lang/String"},
		{"class A { method f (I }", "text:1:20: expected a method descriptor"},
		{"class A\r\nclass A", "text:2:7: class A is also declared at text:1:7"},
		{"class value A { version 61 }", "text:1:7: a value class needs version 72 preview"},
		{"class A { pool { #2 Utf8 x } }", "text:1:18: the next entry is #1"},
		{"class A { SourceFile " + strings.Repeat("x", 1<<16) + " }", "text:1:22: this text takes 65536 bytes"},
		{strings.Repeat("a {", 1000), "text:1:303: blocks are nested more than 100 deep"},
		{inMethod("iadd1 ; goto nowhere"), "text:2:1: unknown instruction \"iadd1\"; did you mean iadd?\ntext:3:6: there is no label \"nowhere\""},
		{inMethod("RETURN"), "text:2:1: unknown instruction \"RETURN\"; did you mean return?"},
		{inMethod("bipush 128"), "text:2:8: expected a number from -128 to 127"},
		{inMethod("bipush"), "text:2:7: expected a number"},
		{inMethod("return 1"), "text:2:8: unexpected \"1\""},
		{inMethod("ldc 2147483648"), "text:2:5: \"2147483648\" is not a number of type integer"},
		{inMethod("a: ; a: return"), "text:3:1: label \"a\" is defined twice"},
		{inMethod("iconst_0 ; iadd"), "text:3:1: iadd needs 2 of the stack's slots, and there are 1"},
		{inMethod("nop"), "text:2:1: control runs off the end"},
		{inMethod("return ; return"), "text:3:1: nothing reaches this instruction"},
		{inMethod("a: iconst_0 ; goto a"), "text:3:1: the stack has 1 slots on the way from here to line 2, and 0 on another"},
		{inMethod("jsr a ; a: return"), "text:2:1: jsr needs version 50 or older"},
		{inMethod("tableswitch { 1: a ; 3: a ; default: a } ; a: return"), "text:2:1: this tableswitch skips key 2"},
		{inMethod("goto a" + strings.Repeat(" ; nop", 1<<15) + " ; a: return"), "text:2:6: label \"a\" is 32771 bytes away"},
		{inMethod("nop" + strings.Repeat(" ; nop", 1<<16)), "text:65537:1: the code passes 65535 bytes"},
		{inMethod("getstatic A x LX; ; a: pop ; getstatic A y LY; ; goto a"), "text:3:4: X and Y meet here, and their common superclass is unknown: class Y is not in"},
		{inMethod("getstatic A x LX; ; a: pop ; getstatic A y LY; ; goto a") + "class Y { extends Y }", "is its own superclass"},
		{inMethod("nop ; fconst_0 ; iconst_0 ; iadd ; return"), "text:5:1: Bad type on operand stack: Type float is not assignable to integer"},
		{"class A { field x QA;\n field x LA; }", `text:1:7: the VM would refuse this class: Duplicate field name "x"`},
		{inMethod("iconst_0 ; i2u" + strings.Repeat(" ; u2v", 5000) + " ; return"), "text:1:7: the VM would refuse this class: Method f is too large"},
		{"\nclass interface A", "text:2:17: the VM would refuse this class: "},
	} {
		classes, err := assembly.AssembleText(nil, c[0])
		if err == nil {
			_, err = assembly.Verify(nil, classes)
		}
		if got := fmt.Sprint(err); !strings.Contains(got, c[1]) {
			t.Errorf("%.100q\ngives %.300s\nwant  %s", c[0], got, c[1])
		}
	}
}

func TestTextAsItIsSaved(t *testing.T) {
	text := string(must(os.ReadFile("testdata/Language.tasm")))
	find := library(t, javatest.JDKs(t)[0]).Find
	want := must(assembly.AssembleText(find, text))
	wide := func(order binary.ByteOrder) string {
		return string(must(binary.Append(nil, order, utf16.Encode([]rune("\ufeff"+text)))))
	}
	for name, variant := range map[string]string{
		"BOM": "\ufeff" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
		"no last newline": strings.TrimSpace(text), "no-break spaces": strings.ReplaceAll(text, "  ", "\u00a0\t"),
		"UTF-16LE": wide(binary.LittleEndian), "UTF-16BE": wide(binary.BigEndian),
	} {
		got, err := assembly.AssembleText(find, variant)
		if err != nil || !slices.EqualFunc(got, want, func(a, b assembly.Class) bool { return bytes.Equal(a.Data, b.Data) }) {
			t.Errorf("%s: other classes, or %v", name, err)
		}
	}
}

// samples returns class files with every kind of attribute and constant between them, and a finder for what they name.
func samples(t *testing.T) (classes [][]byte, find assembly.Finder) {
	j := javatest.JDKs(t)[0]
	dir := javatest.NewCompiler(j).Classes(t, javatest.Unit{
		Flags:   []string{"-g", "-parameters"},
		Sources: append(must(filepath.Glob("../../examples/sortedmap/*.tasm")), "testdata/Annotated.java", "testdata/Language.tasm"),
	})
	for _, path := range must(filepath.Glob(filepath.Join(dir, "*.class"))) {
		classes = append(classes, must(os.ReadFile(path)))
	}
	return classes, libraryOver(t, j, dir).Find
}

func TestEveryAttribute(t *testing.T) {
	classes, find := samples(t)
	var all string
	for _, data := range classes {
		text := string(must(assembly.Disassemble(data, assembly.Readable)))
		if _, err := checkReadable(find, data); err != nil {
			t.Errorf("%.60s: %v", text, err)
		}
		if err := checkExact(data); err != nil {
			t.Errorf("%.60s: %v", text, err)
		}
		all += text
	}
	for _, want := range []string{
		`ConstantValue "\u0000é😀\ud800 \"\\"`, "field 0;* LT;", "field 1;[ LT;", "field . LT;",
		"method_type_parameter_bound 0 0 - ", "supertype 65535 - ", "resource_variable 1 L", "method_reference_argument L",
		"ratio float 1.5f", "big long 1099511627776L", "AnnotationDefault double NaNd", "type class [I", `since string "9"`,
		"enum Ljava/lang/annotation/ElementType; FIELD", "RuntimeInvisibleParameterAnnotations {", "RuntimeInvisibleTypeAnnotations {",
		"PermittedSubclasses {", "Record {", "b final\n", "EnclosingMethod Annotated method (",
	} {
		if !strings.Contains(all, want) {
			t.Errorf("no class has %q", want)
		}
	}
}

func TestUnknownAttributeKeepsThePool(t *testing.T) {
	original := must(assembly.AssembleText(nil, "class A { pool { #1 Utf8 unused\n #2 Utf8 meant }\n attribute Mine 0002 }"))[0].Data
	text, class, err := reassemble(nil, original, assembly.Readable)
	if err != nil || !bytes.Equal(class.Data, original) || !strings.Contains(text, "attribute Mine 0002") {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestLinesAfterTheStackMap(t *testing.T) {
	original := must(assembly.AssembleText(nil, inMethod("goto a ; a: return ; StackMapTable ; LineNumberTable { a 7 }")))[0].Data
	if _, err := checkReadable(nil, original); err != nil {
		t.Error(err)
	}
	if err := checkExact(original); err != nil {
		t.Error(err)
	}
}

func TestDeadCodeKeepsItsFrames(t *testing.T) {
	original := must(assembly.AssembleText(nil, inMethod("limit stack 1 ; return ; frame same java/lang/Throwable ; athrow")))[0].Data
	text, class, err := reassemble(nil, original, assembly.Readable)
	if err != nil || !bytes.Equal(class.Data, original) || strings.Contains(text, "pool") {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestDamagedClassesRoundTripExactly(t *testing.T) {
	classes, find := samples(t)
	proptest.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 10 {
			data := slices.Clone(classes[random.IntN(len(classes))])
			for range 1 + random.IntN(4) {
				at := random.IntN(len(data))
				data[at] = []byte{0, data[at] + 1, data[at] - 1, byte(random.Uint32())}[random.IntN(4)]
			}
			text, err := assembly.Disassemble(data, assembly.Readable)
			if err != nil {
				continue
			}
			_, _ = assembly.AssembleText(find, string(text)) // the code may make no sense, but there is no panic
			if err := checkExact(data); err != nil {
				t.Fatalf("%v\n%s", err, must(assembly.Disassemble(data, assembly.Exact)))
			}
		}
	})
}

func TestDamagedTextIsReportedByPlace(t *testing.T) {
	classes, find := samples(t)
	place := regexp.MustCompile(`^text:[1-9]\d*:[1-9]\d*: `)
	proptest.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		text := must(assembly.Disassemble(classes[random.IntN(len(classes))], random.IntN(2) == 0))
		for range 10 {
			words := strings.Split(string(text), " ")
			for range 1 + random.IntN(3) {
				other := []string{`""`, "#1", "#0", "-", "", "0"}[random.IntN(6)]
				if random.IntN(2) == 0 {
					other = words[random.IntN(len(words))]
				}
				words[random.IntN(len(words))] = other
			}
			made, err := assembly.AssembleText(find, strings.Join(words, " "))
			if err == nil {
				_, err = assembly.Verify(find, made)
			}
			if err != nil && !place.MatchString(err.Error()) {
				t.Fatal(err)
			}
		}
	})
}
