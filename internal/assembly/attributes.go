package assembly

import (
	"encoding/hex"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/tare-vm/tare/internal/classfile"
)

// The attributes that are not simply a codec.
const (
	codeName       = "Code"
	stackMapName   = "StackMapTable"
	linesName      = "LineNumberTable"
	bootstrapsName = "BootstrapMethods"
)

// schema holds the form of each attribute, by name.
type schema map[string]codec

var attributeSchema = sync.OnceValue(func() schema {
	var (
		name      = utf8Of(anyName)
		class     = namedOf(classfile.TagClass, className)
		module    = namedOf(classfile.TagModule, anyName)
		pkg       = namedOf(classfile.TagPackage, anyName)
		maybeName = optional("-", name)
		exports   = sequence(pkg, flagsOf(madeFlags), list("to", module))
		variables = func(descriptor syntax) codec {
			return block(u2, sequence(span(), name, utf8Of(descriptor), variableSlot(descriptor)))
		}
	)
	s := schema{
		"ConstantValue":          constantValue(),
		"Exceptions":             list("", class),
		"InnerClasses":           block(u2, sequence(class, optional("-", class), maybeName, flagsOf(typeFlags))),
		"EnclosingMethod":        sequence(class, optional("-", nameAndTypeOf(methodDescriptor))),
		"Synthetic":              sequence(),
		"Deprecated":             sequence(),
		"Signature":              name,
		"SourceFile":             name,
		"SourceID":               name,
		"CompilationID":          name,
		"SourceDebugExtension":   wholeText(),
		linesName:                block(u2, sequence(label(), number(u2))),
		"LocalVariableTable":     variables(fieldDescriptor),
		"LocalVariableTypeTable": variables(anyName),
		"MethodParameters":       block(u1, sequence(maybeName, flagsOf(parameterFlags))),
		"NestHost":               class,
		"NestMembers":            block(u2, class),
		"PermittedSubclasses":    block(u2, class),
		"LoadableDescriptors":    list("", utf8Of(fieldDescriptor)),
		"Record":                 block(u2, sequence(utf8Of(memberName), utf8Of(fieldDescriptor), block(u2, nestedAttribute()))),
		"Module": sequence(module, flagsOf(moduleFlags), keyword("version"), maybeName, sections(
			option{"requires", sequence(module, flagsOf(requiresFlags), keyword("version"), maybeName)},
			option{"exports", exports}, option{"opens", exports}, option{"uses", class},
			option{"provides", sequence(class, list("with", class))},
		)),
		"ModulePackages":   block(u2, pkg),
		"ModuleMainClass":  class,
		"ModuleTarget":     maybeName,
		"ModuleResolution": number(u2),
		"ModuleHashes":     sequence(name, block(u2, sequence(module, digest()))),
	}
	s[classfile.CarrierAttribute] = number(u2)
	addAnnotations(s)
	return s
})

func nestedAttribute() codec {
	return codec{(*assembler).writeAttribute, (*printer).printAttribute}
}

func constantValue() codec {
	return codec{
		func(a *assembler, c *cursor) { a.putIndex(a.loadable(c, tagOf(a.text(a.current.Descriptor)))) },
		func(p *printer, r *classfile.Reader) {
			// A whole number takes the type of its field, so an int in another kind of field needs its index.
			if i := r.Index(); p.at(i).tag() == classfile.TagInteger && tagOf(p.text(p.current.Descriptor)) != classfile.TagInteger {
				p.symbolic(i, classfile.TagString)
			} else {
				p.loadable(i)
			}
		},
	}
}

func wholeText() codec {
	return codec{
		func(a *assembler, c *cursor) { a.out = append(a.out, c.next("a string").text...) },
		func(p *printer, r *classfile.Reader) { p.word(quote(string(r.Bytes(r.Left())))) },
	}
}

func digest() codec {
	return codec{
		func(a *assembler, c *cursor) {
			a.counted(c.peek(), u2, func() int {
				start := len(a.out)
				a.writeHex(c)
				return len(a.out) - start
			})
		},
		func(p *printer, r *classfile.Reader) { p.word(hex.EncodeToString(r.Bytes(int(r.U16())))) },
	}
}

// label is a position in the code.
func label() codec {
	return codec{
		func(a *assembler, c *cursor) { a.put(u2, a.labelOffset(c)) },
		func(p *printer, r *classfile.Reader) { p.label(int(r.U16())) },
	}
}

// span is a start and a length, and in text two labels.
func span() codec {
	return codec{
		func(a *assembler, c *cursor) {
			start, end := a.labelOffset(c), a.labelOffset(c)
			if end < start {
				c.last().fail("this range ends before it starts")
			}
			a.put(u2, start, end-start)
		},
		func(p *printer, r *classfile.Reader) {
			start := int(r.U16())
			p.label(start)
			p.label(start + int(r.U16()))
		},
	}
}

// variableSlot is a local that follows its descriptor. It counts towards the method's locals, even if no instruction uses it.
func variableSlot(descriptor syntax) codec {
	return codec{
		func(a *assembler, c *cursor) {
			size := 1
			if t := c.last(); descriptor.valid(t.text) {
				size = vtype(t.text).slots()
			}
			a.put(u2, a.body.local(c, size, math.MaxUint16))
		},
		number(u2).print,
	}
}

// isAttribute reports whether a statement is one: the names of attributes start with a capital.
func isAttribute(t token) bool {
	if t.quoted || t.text[0] < 'A' || t.text[0] > 'Z' || strings.HasSuffix(t.text, ":") {
		return t.is("attribute")
	}
	_, isOpcode := opcodesByName()[strings.ToLower(t.text)] // in capitals by mistake
	return !isOpcode
}

// attribute writes an attribute whose body fill writes.
func (a *assembler) attribute(at token, name classfile.Index, fill func()) {
	a.putIndex(name)
	a.counted(at, u4, func() int {
		start := len(a.out)
		fill()
		return len(a.out) - start
	})
}

func (a *assembler) writeAttribute(c *cursor) {
	t := c.next("an attribute")
	if t.is("attribute") {
		a.attribute(t, a.utf8(c, anyName), func() { a.writeHex(c) })
		return
	}
	form, known := a.schema[t.text]
	switch {
	case t.text == codeName:
		t.fail("only a method has a Code attribute")
	case t.text == bootstrapsName:
		t.fail("only a class has a BootstrapMethods attribute, and only one")
	case t.text == stackMapName:
		t.fail("a stack map is computed, or written as frame statements among the instructions")
	case !known:
		t.fail("unknown attribute %v%s", t, suggest(t.text, slices.Sorted(maps.Keys(a.schema))))
	}
	a.attribute(t, a.internText(t, t.text), func() { form.write(a, c) })
	c.end()
}

// A rawAttribute is an attribute of a class file that is being printed.
type rawAttribute struct {
	name classfile.Index
	body []byte
}

func readAttribute(r *classfile.Reader) rawAttribute {
	return rawAttribute{r.Index(), r.Bytes(u4.read(r))}
}

func readAttributes(r *classfile.Reader) (table []rawAttribute) {
	each(r, u2, func() { table = append(table, readAttribute(r)) })
	return table
}

// nameOf returns the name of an attribute, or "" if it cannot be written by name.
func (p *printer) nameOf(at rawAttribute) string {
	if !p.speakable(at.name, classfile.TagUTF8) {
		return ""
	}
	return p.text(at.name)
}

func (p *printer) printAttribute(r *classfile.Reader) { p.attribute(readAttribute(r)) }

func (p *printer) attribute(at rawAttribute) {
	form, known := p.schema[p.nameOf(at)]
	if !known || !p.decoded(at, form.print) {
		p.rawAttribute(at)
	}
}

// decoded prints an attribute with print, or prints nothing if that does not account for every byte.
func (p *printer) decoded(at rawAttribute, print func(*printer, *classfile.Reader)) bool {
	return p.attempt(func() {
		r := classfile.NewReader(at.body)
		p.word(p.nameOf(at))
		if print(p, r); r.Failed() || r.Left() > 0 {
			panic(undecodable{})
		}
		p.endLine()
	})
}

func (p *printer) rawAttribute(at rawAttribute) {
	// The bytes may hold indexes and offsets, which stay right only if nothing moves.
	p.needsExact = p.needsExact || len(at.body) > 0
	p.word("attribute")
	p.utf8(at.name, anyName)
	p.printHex(at.body)
	p.endLine()
}

// suggest returns the end of a message that names the known word closest to a misspelt one, if any is close.
func suggest(word string, known []string) string {
	best, bestDistance := "", 3
	for _, candidate := range known {
		if len(word) > len(candidate)+bestDistance {
			continue
		}
		if d := editDistance(strings.ToLower(word), strings.ToLower(candidate)); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
