package classfile

import (
	"slices"
	"strings"
)

// AnnotatedParameters returns the numbers of the class's type parameters that carry an annotation.
func (f *File) AnnotatedParameters(descriptor string) (numbers []int) {
	const onParameter, onSupertype, onBound = 0x00, 0x10, 0x11
	r := NewReader(f.Attribute(f.Attributes, "RuntimeVisibleTypeAnnotations"))
	for range r.Count(7) {
		target, number := r.U8(), r.U8()
		if target == onSupertype || target == onBound {
			r.U8()
		} else if target != onParameter {
			break // it has no place on a class, and its length is unknown
		}
		r.Bytes(2 * int(r.U8()))
		if annotation := f.UTF8(r.Index()); annotation == descriptor && target == onParameter && !r.Failed() {
			numbers = append(numbers, int(number))
		}
		r.skipElements(0)
	}
	return numbers
}

// GenericSignature returns the Signature attribute in a table, or "".
func (p *Pool) GenericSignature(table Attributes) string {
	return p.UTF8(p.IndexAttribute(table, "Signature"))
}

// ClassSignature is the part of a class's generic signature that layout depends on.
type ClassSignature struct {
	// Parameters holds the names of the type parameters.
	Parameters []string
	// SuperArguments holds the signatures of the type arguments that the superclass is given.
	SuperArguments []string
}

// ParseClassSignature reads a signature (JVMS 4.7.9.1). Nothing checks those, so one that is malformed counts as empty.
func ParseClassSignature(text string) (s ClassSignature) {
	if rest, isGeneric := strings.CutPrefix(text, "<"); isGeneric {
		for !strings.HasPrefix(rest, ">") {
			end := strings.IndexByte(rest, ':')
			if end <= 0 {
				return ClassSignature{}
			}
			s.Parameters, rest = append(s.Parameters, rest[:end]), rest[end:]
			for rest = strings.TrimPrefix(rest, ":"); ; {
				rest = strings.TrimPrefix(rest, ":")
				if rest = rest[typeLength(rest):]; !strings.HasPrefix(rest, ":") {
					break
				}
			}
		}
		text = rest[1:]
	}
	s.SuperArguments = lastArguments(text[:typeLength(text)])
	return s
}

// Parameter returns the number of the type parameter that a type's signature names, or -1.
func (s ClassSignature) Parameter(signature string) int {
	if len(signature) < len("Tx;") || signature[0] != 'T' {
		return -1
	}
	return slices.Index(s.Parameters, signature[1:len(signature)-1])
}

// typeLength returns the length of the type that text starts with, or of all of it if the type does not end.
func typeLength(text string) int {
	start := len(text) - len(strings.TrimLeft(text, "[+-"))
	if start < len(text) && text[start] != 'L' && text[start] != 'T' {
		return start + 1
	}
	for i, depth := start, 0; i < len(text); i++ {
		switch text[i] {
		case '<':
			depth++
		case '>':
			depth--
		case ';':
			if depth == 0 {
				return i + 1
			}
		}
	}
	return len(text)
}

// lastArguments returns the type arguments of a class type, without those of the classes around it.
func lastArguments(classType string) (arguments []string) {
	if !strings.HasSuffix(classType, ">;") {
		return nil
	}
	for rest := classType; strings.Contains(rest, "<"); {
		_, rest, _ = strings.Cut(rest, "<")
		for arguments = nil; rest != "" && rest[0] != '>'; {
			n := typeLength(rest)
			arguments, rest = append(arguments, rest[:n]), rest[n:]
		}
	}
	return arguments
}
