package classtest

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// Code assembles a Code attribute from statements that commas separate. Each may start with "label:".
//
//	iload 1, iinc 1 -1, bipush 7     operands are numbers
//	ifeq done, jsr sub               or labels
//	tableswitch other a b            the default, then the cases from 0; likewise lookupswitch
//	new java/lang/Object             a class
//	getfield Owner name I            a member; "interface" after a method makes it an InterfaceMethodref
//	ldc text, ldc2_w 5, ldc_w Name   a String, a long, a Class
//	bytes 196 0                      raw code
//	catch from to handler [Class]    an entry of the exception table
//	frame I J Name | null            a full stack map frame for this place: locals, then operands
//	unset x I y J                    wraps the next frame in an early_larval one that lists these fields
//
// The types in a frame are top, I, F, D, J, null, this (uninitialized), @label (of a new), or a class,
// which may have Q- or U- in front.
func (c *Class) Code(maxStack, maxLocals int, text string, attributes ...[]byte) []byte {
	a := assembler{class: c, labels: map[string]int{}}
	a.pass(text)
	a = assembler{class: c, labels: maps.Clone(a.labels), resolved: true}
	a.pass(text)
	if a.frames != nil {
		attributes = append(attributes, c.Attribute("StackMapTable", List(a.frames...)))
	}
	return c.Attribute("Code", U16(maxStack, maxLocals), u32(len(a.code)), a.code, List(a.handlers...), List(attributes...))
}

type assembler struct {
	class            *Class
	labels           map[string]int
	resolved         bool
	code             []byte
	handlers, frames [][]byte
	wrapper          []byte // of the next frame
	pastFrame        int    // one more than the position of the last frame
}

func (a *assembler) pass(text string) {
	opcodes := map[string]bytecode.Op{}
	for op := range bytecode.U2s + 1 {
		opcodes[op.String()] = op
	}
	for statement := range strings.SplitSeq(text, ",") {
		words := strings.Fields(statement)
		for ; len(words) > 0 && strings.HasSuffix(words[0], ":"); words = words[1:] {
			a.labels[strings.TrimSuffix(words[0], ":")] = len(a.code)
		}
		if len(words) == 0 {
			continue
		}
		switch op, isOp := opcodes[words[0]]; {
		case isOp:
			a.code = append(append(a.code, byte(op)), a.operands(op, words[1:])...)
		case words[0] == "bytes":
			a.code = append(a.code, numbers(words[1:])...)
		case words[0] == "catch":
			caught := 0
			if len(words) > 4 {
				caught = a.class.Class(words[4])
			}
			a.handlers = append(a.handlers, U16(a.label(words[1]), a.label(words[2]), a.label(words[3]), caught))
		case words[0] == "frame":
			locals, stack, _ := strings.Cut(strings.Join(words[1:], " "), "|")
			a.frames = append(a.frames, slices.Concat(a.wrapper, []byte{255}, U16(len(a.code)-a.pastFrame), a.types(locals), a.types(stack)))
			a.pastFrame, a.wrapper = len(a.code)+1, nil
		case words[0] == "unset":
			a.wrapper = append([]byte{246}, U16(len(words)/2)...)
			for field := range slices.Chunk(words[1:], 2) {
				a.wrapper = append(a.wrapper, U16(a.class.NameAndType(field[0], field[1]))...)
			}
		default:
			panic("unknown statement " + statement)
		}
	}
}

func number(word string) int {
	n, err := strconv.Atoi(word)
	if err != nil {
		panic(err)
	}
	return n
}

func numbers(words []string) (bytes []byte) {
	for _, word := range words {
		bytes = append(bytes, byte(number(word)))
	}
	return bytes
}

// label returns the position that a label, or a number, stands for.
func (a *assembler) label(name string) int {
	if pc, known := a.labels[name]; known || !a.resolved {
		return pc
	}
	return number(name)
}

func (a *assembler) operands(op bytecode.Op, words []string) []byte {
	c, pc := a.class, len(a.code)
	switch {
	case op >= bytecode.Ifeq && op <= bytecode.Jsr, op == bytecode.Ifnull, op == bytecode.Ifnonnull:
		return U16(a.label(words[0]) - pc)
	case op == bytecode.GotoW, op == bytecode.JsrW:
		return u32(a.label(words[0]) - pc)
	case op == bytecode.Tableswitch, op == bytecode.Lookupswitch:
		return a.switchOperands(op, words)
	case op == bytecode.Sipush:
		return U16(number(words[0]))
	case op == bytecode.Ldc:
		return []byte{byte(c.Constant(classfile.TagString, U16(c.UTF8(words[0]))))}
	case op == bytecode.Ldc2W:
		return U16(c.Constant(classfile.TagLong, append(u32(0), u32(number(words[0]))...)))
	case op >= bytecode.Getstatic && op <= bytecode.Putfield, op == bytecode.Vgetfield, op == bytecode.Vwithfield:
		return U16(c.Ref(classfile.TagFieldref, words[0], words[1], words[2]))
	case op == bytecode.Invokeinterface:
		slots, _ := classfile.Signature(words[2])
		return append(U16(c.Ref(classfile.TagInterfaceMethodref, words[0], words[1], words[2])), byte(slots+1), 0)
	case op >= bytecode.Invokevirtual && op <= bytecode.Invokestatic, op == bytecode.Vinvoke, op == bytecode.Uinvoke:
		tag := classfile.TagMethodref
		if slices.Contains(words[3:], "interface") {
			tag = classfile.TagInterfaceMethodref
		}
		return U16(c.Ref(tag, words[0], words[1], words[2]))
	case slices.Contains([]bytecode.Op{
		bytecode.LdcW, bytecode.New, bytecode.Anewarray, bytecode.Checkcast, bytecode.Instanceof, bytecode.Multianewarray,
		bytecode.Ucheckcast, bytecode.Uinstanceof, bytecode.Vdefault,
	}, op):
		return append(U16(c.Class(words[0])), numbers(words[1:])...)
	}
	return numbers(words)
}

func (a *assembler) switchOperands(op bytecode.Op, labels []string) []byte {
	pc, cases := len(a.code), labels[1:]
	out := append(make([]byte, bytecode.SwitchOperands(pc)-pc-1), u32(a.label(labels[0])-pc)...)
	if op == bytecode.Tableswitch {
		out = slices.Concat(out, u32(0), u32(len(cases)-1))
	} else {
		out = append(out, u32(len(cases))...)
	}
	for key, label := range cases {
		if op == bytecode.Lookupswitch {
			out = append(out, u32(key)...)
		}
		out = append(out, u32(a.label(label)-pc)...)
	}
	return out
}

func (a *assembler) types(text string) []byte {
	var items [][]byte
	for word := range strings.FieldsSeq(text) {
		if tag := slices.Index([]string{"top", "I", "F", "D", "J", "null", "this"}, word); tag >= 0 {
			items = append(items, []byte{byte(tag)})
		} else if label, ok := strings.CutPrefix(word, "@"); ok {
			items = append(items, append([]byte{8}, U16(a.label(label))...))
		} else if tag, ok := map[string]byte{"Q-": classfile.ItemQ, "U-": classfile.ItemU}[word[:min(2, len(word))]]; ok {
			items = append(items, append([]byte{tag}, U16(a.class.Class(word[2:]))...))
		} else {
			items = append(items, append([]byte{7}, U16(a.class.Class(word))...))
		}
	}
	return List(items...)
}
