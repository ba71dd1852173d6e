package assembly

import (
	"math"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// addAnnotations describes the attributes that hold annotations (JVMS 4.7.16 to 4.7.22).
func addAnnotations(s schema) {
	var value codec
	name := utf8Of(anyName)
	annotation := sequence(utf8Of(fieldDescriptor), block(u2, sequence(name, later(&value))))
	whole := elementNumber(classfile.TagInteger)
	value = union("a kind of value", []option{
		'B': {"byte", whole}, 'C': {"char", whole}, 'S': {"short", whole}, 'I': {"int", whole}, 'Z': {"boolean", whole},
		'J': {"long", elementNumber(classfile.TagLong)}, 'F': {"float", elementNumber(classfile.TagFloat)},
		'D': {"double", elementNumber(classfile.TagDouble)}, 's': {"string", elementString()},
		'e': {"enum", sequence(utf8Of(fieldDescriptor), name)}, 'c': {"class", name},
		'@': {"annotation", annotation}, '[': {"array", block(u2, later(&value))},
	})
	s["AnnotationDefault"] = value
	for _, prefix := range []string{"RuntimeVisible", "RuntimeInvisible"} {
		s[prefix+"Annotations"] = block(u2, annotation)
		s[prefix+"ParameterAnnotations"] = block(u1, sequence(keyword("parameter"), block(u2, annotation)))
		s[prefix+"TypeAnnotations"] = block(u2, sequence(typeTarget(), typePath(), annotation))
	}
}

func elementNumber(tag classfile.Tag) codec {
	return codec{
		func(a *assembler, c *cursor) {
			i, ok := c.index()
			if !ok {
				i = a.intern(c.peek(), numberOfType(c, tag))
			}
			a.putIndex(i)
		},
		func(p *printer, r *classfile.Reader) {
			if i := r.Index(); p.symbolic(i, tag) {
				p.word(numberText(p.at(i)))
			}
		},
	}
}

func elementString() codec {
	neverBare := syntax{valid: func(string) bool { return false }}
	return codec{utf8Of(anyName).write, utf8Of(neverBare).print}
}

func typeTarget() codec {
	none, small, large, place := sequence(), number(u1), number(u2), label()
	ranges, argument := countedInLine(sequence(span(), large)), sequence(place, small)
	return union("the target of a type annotation", []option{
		0x00: {"class_type_parameter", small}, 0x01: {"method_type_parameter", small}, 0x10: {"supertype", large},
		0x11: {"class_type_parameter_bound", sequence(small, small)}, 0x12: {"method_type_parameter_bound", sequence(small, small)},
		0x13: {"field", none}, 0x14: {"return", none}, 0x15: {"receiver", none}, 0x16: {"parameter", small}, 0x17: {"throws", large},
		0x40: {"local_variable", ranges}, 0x41: {"resource_variable", ranges}, 0x42: {"catch", large},
		0x43: {"instanceof", place}, 0x44: {"new", place}, 0x45: {"constructor_reference", place}, 0x46: {"method_reference", place},
		0x47: {"cast", argument}, 0x48: {"constructor_argument", argument}, 0x49: {"method_argument", argument},
		0x4a: {"constructor_reference_argument", argument}, 0x4b: {"method_reference_argument", argument},
	})
}

// countedInLine is a table in the middle of a line, where its count has to be written.
func countedInLine(item codec) codec {
	return codec{
		func(a *assembler, c *cursor) {
			n := c.number("a count", 0, math.MaxUint16)
			a.put(u2, n)
			for range n {
				item.write(a, c)
			}
		},
		func(p *printer, r *classfile.Reader) {
			ahead := *r
			number(u2).print(p, &ahead)
			each(r, u2, func() { item.print(p, r) })
		},
	}
}

// pathSteps spells the steps of a type path: into an array, a nested type, and a wildcard's bound.
// A step into a type argument is its number and a semicolon.
const (
	pathSteps    = "[.*"
	typeArgument = 3
)

func typePath() codec { return codec{writeTypePath, printTypePath} }

func writeTypePath(a *assembler, c *cursor) {
	const what = "a type path such as [0;* or -"
	rest := strings.TrimPrefix(c.next(what).text, "-")
	a.counted(c.last(), u1, func() (steps int) {
		for ; rest != ""; steps++ {
			if kind := strings.IndexByte(pathSteps, rest[0]); kind >= 0 {
				a.put(u1, kind, 0)
				rest = rest[1:]
				continue
			}
			digits, after, found := strings.Cut(rest, ";")
			n, err := strconv.ParseUint(digits, 10, 8)
			if !found || err != nil {
				c.unexpected(what)
			}
			a.put(u1, typeArgument, int(n))
			rest = after
		}
		return steps
	})
}

func printTypePath(p *printer, r *classfile.Reader) {
	path := ""
	each(r, u1, func() {
		switch kind, n := r.U8(), r.U8(); {
		case kind == typeArgument:
			path += strconv.Itoa(int(n)) + ";"
		case kind < typeArgument && n == 0:
			path += pathSteps[kind:][:1]
		default:
			panic(undecodable{})
		}
	})
	if path == "" {
		path = "-"
	}
	p.word(path)
}
