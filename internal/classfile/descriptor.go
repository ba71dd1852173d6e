package classfile

import (
	"iter"
	"strings"
)

// Kind is the type of a value as the machine sees it: the first letter of its descriptor, with
// arrays, Q types and U types counted as references.
type Kind byte

// The kinds.
const (
	Boolean   Kind = 'Z'
	Byte      Kind = 'B'
	Char      Kind = 'C'
	Short     Kind = 'S'
	Int       Kind = 'I'
	Long      Kind = 'J'
	Float     Kind = 'F'
	Double    Kind = 'D'
	Reference Kind = 'L'
	Void      Kind = 'V'
)

// KindOf returns the kind of a valid field descriptor, or of V.
func KindOf(descriptor string) Kind {
	if descriptor[0] == '[' || IsCarried(descriptor) {
		return Reference
	}
	return Kind(descriptor[0])
}

// Slots returns how many frame slots a value of kind k takes.
func (k Kind) Slots() int {
	switch k {
	case Long, Double:
		return 2
	case Void:
		return 0
	}
	return 1
}

// Size returns the bytes that a primitive takes in an object, and 0 for other kinds.
func (k Kind) Size() int {
	switch k {
	case Boolean, Byte:
		return 1
	case Char, Short:
		return 2
	case Int, Float:
		return 4
	case Long, Double:
		return 8
	}
	return 0
}

var kindNames = [...]string{
	Boolean: "boolean", Byte: "byte", Char: "char", Short: "short", Int: "int", Long: "long",
	Float: "float", Double: "double", Reference: "reference", Void: "void", 255: "",
}

// String returns the Java keyword of a primitive kind.
func (k Kind) String() string { return kindNames[k] }

// Parameters yields the descriptor of each parameter of a valid method descriptor.
func Parameters(descriptor string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest := descriptor[1:]; rest[0] != ')'; {
			n := firstTypeLength(rest)
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

func firstTypeLength(types string) int {
	n := 0
	for types[n] == '[' {
		n++
	}
	if types[n] == 'L' || IsCarried(types[n:]) {
		n += strings.IndexByte(types[n:], ';')
	}
	return n + 1
}

// Signature returns the slots that the parameters of a valid method descriptor take, and the
// descriptor of its result.
func Signature(descriptor string) (slots int, result string) {
	rest := descriptor[1:]
	for rest[0] != ')' {
		slots += Kind(rest[0]).Slots()
		rest = rest[firstTypeLength(rest):]
	}
	return slots, rest[1:]
}

// JavaName spells a valid field descriptor, or V, as Java source does: java.lang.String[].
func JavaName(descriptor string) string {
	element := strings.TrimLeft(descriptor, "[")
	name := Kind(element[0]).String()
	if element[0] == 'L' {
		name = strings.ReplaceAll(element[1:len(element)-1], "/", ".")
	} else if IsCarried(element) {
		name = element[:1] + "-" + JavaName("L"+element[1:])
	}
	return name + strings.Repeat("[]", len(descriptor)-len(element))
}
