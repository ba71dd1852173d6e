package bytecode

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// NullMessage returns the text of the NullPointerException that the instruction at pc throws (JEP 358),
// in HotSpot's words and in modified UTF-8, or "" if that instruction meets no null. The code is verified.
func NullMessage(f *classfile.File, m classfile.Member, code *classfile.Code, pc int) string {
	if pc < 0 || pc >= len(code.Bytes) {
		return ""
	}
	action := failedAction(code, pc)
	if action == "" {
		return ""
	}
	d := describer{file: f, method: m, code: code, sources: traceSources(code, pc)}
	pops, _ := stackEffect(code, pc)
	source := d.sources.of(pc, pops-1) // the null is always the deepest operand
	switch text := d.expression(pc, pops-1, maxDetail); {
	case text == "":
		return action
	case isCall(Op(code.Bytes[source])):
		return action + ` because the return value of "` + text + `" is null`
	default:
		return action + ` because "` + text + `" is null`
	}
}

func isCall(op Op) bool { return op >= Invokevirtual && op <= Invokeinterface }

func failedAction(code *classfile.Code, pc int) string {
	elements := [...]string{"int", "long", "float", "double", "object", "byte/boolean", "char", "short"}
	switch op := Op(code.Bytes[pc]); op {
	case Iaload, Laload, Faload, Daload, Aaload, Baload, Caload, Saload:
		return "Cannot load from " + elements[op-Iaload] + " array"
	case Iastore, Lastore, Fastore, Dastore, Aastore, Bastore, Castore, Sastore:
		return "Cannot store to " + elements[op-Iastore] + " array"
	case Arraylength:
		return "Cannot read the array length"
	case Athrow:
		return "Cannot throw exception"
	case Monitorenter:
		return "Cannot enter synchronized block"
	case Monitorexit:
		return "Cannot exit synchronized block"
	case Getfield:
		return `Cannot read field "` + memberName(code, pc) + `"`
	case Putfield:
		return `Cannot assign field "` + memberName(code, pc) + `"`
	case Invokevirtual, Invokespecial, Invokeinterface:
		if memberName(code, pc) != "<init>" { // there, the program made the exception itself
			return `Cannot invoke "` + methodText(code, pc) + `"`
		}
	}
	return ""
}

func memberName(code *classfile.Code, pc int) string {
	_, name, _ := memberOperand(code, pc)
	return name
}

// qualifiedName spells the member that an instruction uses with its class.
func qualifiedName(code *classfile.Code, pc int) string {
	owner, name, _ := memberOperand(code, pc)
	class := strings.ReplaceAll(code.Pool.ClassName(owner), "/", ".")
	if class == "java.lang.Object" || class == "java.lang.String" {
		class = abbreviate(class)
	}
	return class + "." + name
}

// abbreviate drops the package of Object and String, and of the types whose names start like theirs.
func abbreviate(name string) string {
	if strings.HasPrefix(name, "java.lang.Object") || strings.HasPrefix(name, "java.lang.String") {
		return name[len("java.lang."):]
	}
	return name
}

func methodText(code *classfile.Code, pc int) string {
	_, _, descriptor := memberOperand(code, pc)
	var parameters []string
	for parameter := range classfile.Parameters(descriptor) {
		parameters = append(parameters, abbreviate(classfile.JavaName(parameter)))
	}
	return qualifiedName(code, pc) + "(" + strings.Join(parameters, ", ") + ")"
}

const (
	// maxDetail is how many steps of a path such as a.b[i].c are spelt out.
	maxDetail = 5
	// maxParts bounds the whole expression, since indexes may nest to any depth.
	maxParts = 100
)

type describer struct {
	file    *classfile.File
	method  classfile.Member
	code    *classfile.Code
	sources sources
	parts   int
}

// expression spells an operand of the instruction at user, where 0 is the top one, or returns "".
func (d *describer) expression(user, operand, detail int) string {
	pc, code := d.sources.of(user, operand), d.code.Bytes
	if d.parts++; pc < 0 || detail == 0 || d.parts > maxParts {
		return ""
	}
	switch op, local := LocalOperand(code, pc); {
	case op == Iload || op == Aload:
		return d.variable(pc, local, d.sources[user].mayBeWritten(local))
	case op == AconstNull:
		return "null"
	case op >= IconstM1 && op <= Iconst5:
		return fmt.Sprint(int(op) - int(Iconst0))
	case op == Bipush:
		return fmt.Sprint(int8(code[pc+1]))
	case op == Sipush:
		return fmt.Sprint(S16(code, pc+1))
	case op == Iaload || op == Aaload:
		return cmp.Or(d.expression(pc, 1, detail-1), "<array>") + "[" + cmp.Or(d.expression(pc, 0, detail), "...") + "]"
	case op == Getstatic:
		return qualifiedName(d.code, pc)
	case op == Getfield:
		if holder := d.expression(pc, 0, detail-1); holder != "" {
			return holder + "." + memberName(d.code, pc)
		}
		return memberName(d.code, pc)
	case isCall(op):
		return methodText(d.code, pc)
	}
	return ""
}

func (d *describer) variable(pc, local int, written bool) string {
	pc = d.code.OriginalPC(pc)
	for v := range d.file.EachVariable(d.code) {
		if int(v.Slot) == local && pc >= int(v.Start) && pc <= int(v.Start)+int(v.Length) {
			return d.file.UTF8(v.Name)
		}
	}
	if !written {
		slot, number := 0, 0
		if !d.method.Flags.Has(classfile.Static) {
			if slot++; local == 0 {
				return "this"
			}
		}
		for parameter := range classfile.Parameters(d.file.UTF8(d.method.Descriptor)) {
			number++
			if slot += classfile.KindOf(parameter).Slots(); local < slot {
				return fmt.Sprintf("<parameter%d>", number)
			}
		}
	}
	return fmt.Sprintf("<local%d>", local)
}
