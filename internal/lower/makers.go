package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// The instructions vdefault and vwithfield call private methods of the value's class, which make the value
// with new and a constructor. A dot makes their names ones that no class file can declare or use.
// A constructor is told from the others by the class of its last parameter, which is always null.
const (
	internalPrefix = "vm."
	defaultName    = internalPrefix + "default"
	witherPrefix   = internalPrefix + "with."
	zeroMark       = "L" + internalPrefix + "zero;"
	copyMark       = "L" + internalPrefix + "copy;"

	// MaxMadeFields is the most instance fields that a class can have for those instructions, because
	// the code of its methods grows as the square.
	MaxMadeFields = 255
)

func witherDescriptor(class, field string) string {
	return "(L" + class + ";" + field + ")L" + class + ";"
}

// Instruction returns what a call in lowered code stands for, if it is one that makes a value, and else "".
func Instruction(name, descriptor string) string {
	switch field, isWither := strings.CutPrefix(name, witherPrefix); {
	case isWither:
		return "vwithfield " + field
	case name == defaultName:
		return "vdefault"
	case strings.HasSuffix(descriptor, zeroMark+")V"), strings.HasSuffix(descriptor, copyMark+")V"):
		return "vdefault or vwithfield in a subclass"
	}
	return ""
}

func (l *lowering) addMakers() {
	fields := slices.DeleteFunc(slices.Clone(l.fields), func(f member) bool { return f.flags.Has(classfile.Static) })
	if !l.source.DeclaresValue() || len(fields) > MaxMadeFields {
		return
	}
	name := l.source.Name()
	self := "L" + name + ";"
	l.addConstructor("("+zeroMark+")V", fields, -1)
	if l.source.Flags.Has(classfile.Abstract) {
		l.addConstructor("("+self+copyMark+")V", fields, -1)
		return
	}
	l.addMaker(defaultName, "()"+self, "("+zeroMark+")V")
	for i, f := range fields {
		constructor := fmt.Sprintf("(%s%sL%s%d;)V", self, f.descriptor, witherPrefix, i)
		l.addConstructor(constructor, fields, i)
		l.addMaker(witherPrefix+f.name, witherDescriptor(name, f.descriptor), constructor)
	}
}

func (l *lowering) addMaker(name, descriptor, constructor string) {
	e := &emitter{lowering: l}
	e.use(bytecode.New, l.source.This)
	e.ops(bytecode.Dup)
	for p := range classfile.Parameters(descriptor) {
		e.local(bytecode.Iload, p, e.locals)
	}
	e.ops(bytecode.AconstNull)
	e.use(bytecode.Invokespecial, l.method(l.source.This, "<init>", constructor))
	e.ops(bytecode.Areturn)
	l.methods = append(l.methods, member{classfile.Private | classfile.Static, name, descriptor, []attribute{e.finish(name, e.locals+3, nil, nil)}})
}

// addConstructor adds one that zeroes the fields, or else copies them from its first parameter.
// The field with the number changed, if there is one, comes from the second.
func (l *lowering) addConstructor(descriptor string, fields []member, changed int) {
	const maxStack = 3
	slots, _ := classfile.Signature(descriptor)
	e, copies := &emitter{lowering: l, locals: 1 + slots}, slots > 1
	for i, f := range fields {
		field := l.link(classfile.TagFieldref, l.source.This, l.nameAndType(f.name, f.descriptor))
		switch e.ops(bytecode.Aload0); {
		case i == changed:
			e.local(bytecode.Iload, f.descriptor, 2)
		case copies:
			e.ops(bytecode.Aload1)
			e.use(bytecode.Getfield, field)
		default:
			e.ops([...]bytecode.Op{bytecode.Iconst0, bytecode.Lconst0, bytecode.Fconst0, bytecode.Dconst0, bytecode.AconstNull}[typed(0, f.descriptor)])
		}
		e.use(bytecode.Putfield, field)
	}
	e.ops(bytecode.Aload0)
	inherited := "()V"
	switch super := l.source.ClassName(l.source.Super); {
	case super == object, super == "java/lang/Number", super == "java/lang/Record":
	case copies:
		e.ops(bytecode.Aload1, bytecode.AconstNull)
		inherited = "(L" + super + ";" + copyMark + ")V"
	default:
		e.ops(bytecode.AconstNull)
		inherited = descriptor
	}
	e.use(bytecode.Invokespecial, l.method(l.source.Super, "<init>", inherited))
	e.ops(bytecode.Return)
	l.methods = append(l.methods, member{classfile.Protected, "<init>", descriptor, []attribute{e.finish("<init>", maxStack, nil, nil)}})
}
