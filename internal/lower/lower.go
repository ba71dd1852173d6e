// Package lower rewrites a class file with Q and U types into the file that runs: see docs/q-and-u.md.
//
// A value is carried as its untagged reference, so most instructions become ordinary ones, and every tier
// treats them as it treats the output of javac. What is left of the extension is ukind, a2u, u2box,
// and Q and U types in the descriptors of methods.
//
// Invariants: the source has passed Check, and no code runs before the source has been verified; the result
// is never checked. Constants, fields and methods keep their indexes. In the result, only ukind, u2box,
// null tests and instructions that merely move a word ever meet a carrier that may be tagged.
package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// The built-in classes that lowered code uses.
const (
	// Helpers has the parts of instructions that are rare or long.
	Helpers = "tare/runtime/Carriers"
	carrier = "tare/lang/Carrier"
	object  = "java/lang/Object"
)

// Result is a lowered class file.
type Result struct {
	File *classfile.File
	// Origins holds the classfile.Code.Origin of each method of the source.
	Origins [][]uint16
}

type lowering struct {
	source *classfile.File
	pool
	fields, methods []member
	origins         [][]uint16
	declared        map[[2]string]bool // the name and the lowered descriptor of each member
}

type member struct {
	flags            classfile.Flags
	name, descriptor string
	attributes       []attribute
}

type attribute struct {
	name string
	body []byte
}

// refusal unwinds a lowering that cannot be done.
type refusal struct{ error }

func refuse(format string, args ...any) {
	panic(refusal{&classfile.FormatError{Reason: fmt.Sprintf(format, args...)}})
}

// File lowers a class file. The error is a *classfile.FormatError.
func File(source *classfile.File) (result *Result, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			err = r.error
		default:
			panic(r)
		}
	}()
	l := &lowering{source: source, declared: map[[2]string]bool{}}
	l.copyPool(&source.Pool)
	l.lowerFields()
	l.lowerMethods()
	l.addBridges()
	l.addMakers()
	file, err := classfile.Parse(l.write())
	return &Result{file, l.origins}, err
}

// Descriptor returns a descriptor, or the name of an array class, as the lowered file has it.
// A field of a Q type holds the box, and one of a U type a Carrier, as an element of U-Object[] does.
func Descriptor(descriptor string) string {
	return replaceTypes(descriptor, func(start int, name string) string {
		switch letter := descriptor[start]; {
		case letter == 'U' && (start == 0 || descriptor[start-1] == '['):
			return "L" + carrier
		case start == 0:
			return "L" + name
		default:
			return string(letter) + name
		}
	})
}

// Boxed returns a descriptor of the lowered file with L types for its Q and U types.
func Boxed(descriptor string) string {
	return replaceTypes(descriptor, func(_ int, name string) string { return "L" + name })
}

func replaceTypes(descriptor string, replacement func(start int, name string) string) string {
	var text strings.Builder
	done := 0
	for start, end := range classfile.EachNamedType(descriptor) {
		if descriptor[start] != 'L' {
			text.WriteString(descriptor[done:start])
			text.WriteString(replacement(start, descriptor[start+1:end]))
			done = end
		}
	}
	if done == 0 {
		return descriptor
	}
	return text.String() + descriptor[done:]
}

// IsInternal reports whether a method of a lowered file is one that the class library must not see.
func IsInternal(name, descriptor string) bool {
	return strings.HasPrefix(name, internalPrefix) || strings.Contains(descriptor, "L"+internalPrefix) || classfile.NamesCarried(descriptor)
}

func (l *lowering) attributesOf(table classfile.Attributes) (list []attribute) {
	for name, body := range l.source.EachAttribute(table) {
		list = append(list, attribute{name, body})
	}
	return list
}

func without(list []attribute, name string) []attribute {
	return slices.DeleteFunc(slices.Clone(list), func(a attribute) bool { return a.name == name })
}

// memberOf lowers the type of a field or a method, as kind says, which may then be that of another.
func (l *lowering) memberOf(kind string, source classfile.Member) member {
	l.spend(len(l.source.UTF8(source.Name)) + len(l.source.UTF8(source.Descriptor)))
	m := member{source.Flags, l.source.UTF8(source.Name), l.texts[l.loweredText(source.Descriptor)], l.attributesOf(source.Attributes)}
	if !l.declare(m) {
		refuse(`Duplicate %s name "%s": two of its types are held as "%s"`, kind, m.name, m.descriptor)
	}
	return m
}

// declare reports whether m is the first member with its name and descriptor.
func (l *lowering) declare(m member) bool {
	key := [2]string{m.name, m.descriptor}
	taken := l.declared[key]
	l.declared[key] = true
	return !taken
}

func (l *lowering) lowerFields() {
	for _, f := range l.source.Fields {
		l.fields = append(l.fields, l.memberOf("field", f))
	}
}

func (l *lowering) lowerMethods() {
	for _, method := range l.source.Methods {
		m := l.memberOf("method", method)
		var origin []uint16
		if code := l.source.Code(method); code != nil {
			var lowered attribute
			lowered, origin = l.lowerCode(m.name, code)
			m.attributes = append(without(m.attributes, "Code"), lowered)
		}
		l.methods, l.origins = append(l.methods, m), append(l.origins, origin)
	}
}

// classAttributes lets the fields of Q and U types be flat, and has reflection find an enclosing method by its bridge.
func (l *lowering) classAttributes() []attribute {
	const loadableName, enclosingName = "LoadableDescriptors", "EnclosingMethod"
	f := l.source
	var loadable []classfile.Index
	listed := map[classfile.Index]bool{}
	list := func(descriptor classfile.Index) {
		if i := l.loweredText(descriptor); !listed[i] {
			listed[i], loadable = true, append(loadable, i)
		}
	}
	for _, descriptor := range f.IndexesAttribute(f.Attributes, loadableName) {
		list(descriptor)
	}
	for _, field := range f.Fields {
		if classfile.IsCarried(f.UTF8(field.Descriptor)) {
			list(field.Descriptor)
		}
	}
	attributes := append(without(l.attributesOf(f.Attributes), loadableName), attribute{loadableName, appendU16(appendU16(nil, len(loadable)), loadable...)})
	r := classfile.NewReader(f.Attribute(f.Attributes, enclosingName))
	if class, method := r.Index(), r.Index(); method != 0 {
		name, descriptor := f.NameAndType(method)
		attributes = append(without(attributes, enclosingName), attribute{enclosingName, appendU16(nil, class, l.nameAndType(name, Boxed(Descriptor(descriptor))))})
	}
	return attributes
}
