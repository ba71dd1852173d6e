package assembly

import (
	"math"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

const (
	magic       = 0xCAFEBABE
	objectClass = "java/lang/Object"
)

// A version is that of a class file.
type version struct{ major, minor int }

var (
	defaultVersion = version{classfile.Java17, 0}
	valueVersion   = version{classfile.ValueMajor, classfile.PreviewMinor}
)

// An assembler makes one class file.
type assembler struct {
	pool
	schema schema
	known  *hierarchy
	log    *errorLog
	out    []byte // all that follows the constant pool

	nameToken   token
	name        string
	flags       classfile.Flags
	this, super classfile.Index
	version     version
	// inferring says that no version is given, so the features that the class uses decide it.
	inferring, usesValues, usesCarrier bool

	interfaces                  []classfile.Index
	fields, methods, attributes []*cursor
	bootstrapTable              *cursor
	strictFields                []classfile.Index // a name and a descriptor for each that is not static

	current classfile.Member // the field or method being written
	body    *body            // the code being written
	sources map[string]methodSource
}

// declare reads what other classes need to know of a class, and sorts its statements.
func declare(c *cursor, known *hierarchy, log *errorLog) *assembler {
	a := &assembler{pool: newPool(), schema: attributeSchema(), known: known, log: log, sources: map[string]methodSource{}}
	a.version, a.inferring = defaultVersion, true
	c.choice("a declaration", []string{"class"})
	for i := range c.block {
		if row := c.block[i].cursor(); row.accept("pool") {
			a.readPool(row)
		}
	}
	a.flags = classFlags.readBefore(c, 1)
	words := c.tokens[:c.at]
	valueAt := slices.IndexFunc(words, func(t token) bool { return t.is("value") })
	a.usesValues = valueAt >= 0
	if !a.usesValues && !a.flags.Has(classfile.Interface|classfile.Module) && !slices.ContainsFunc(words, func(t token) bool { return t.is("nosuper") }) {
		a.flags |= classfile.Super
	}
	a.nameToken, a.this = c.peek(), a.class(c)
	a.name = a.named(a.this)
	given := map[string]bool{}
	for _, s := range c.rows() {
		log.try(func() { a.sortStatement(s.cursor(), given) })
	}
	if !given["extends"] && a.name != objectClass && !a.flags.Has(classfile.Module) {
		a.super = a.internNamed(a.nameToken, classfile.TagClass, objectClass)
	}
	if a.usesValues && !a.inferring && a.version != valueVersion {
		words[valueAt].fail("a value class needs version %d preview", valueVersion.major)
	}
	known.declare(a.nameToken, a.name, ancestry{a.named(a.super), a.flags.Has(classfile.Interface)})
	return a
}

func (a *assembler) sortStatement(c *cursor, given map[string]bool) {
	t := c.peek()
	if t.is("version") || t.is("extends") || t.is("pool") {
		if given[t.text] {
			t.fail("this class has %s already", t.text)
		}
		given[t.text] = true
	}
	switch {
	case c.accept("pool"):
	case c.accept("version"):
		a.version, a.inferring = version{major: c.number("a major version", 0, math.MaxUint16)}, false
		if c.accept("preview") {
			a.version.minor = classfile.PreviewMinor
		} else if c.more() {
			a.version.minor = c.number("preview, or a minor version", 0, math.MaxUint16)
		}
		c.end()
	case c.accept("extends"):
		if !c.accept("-") {
			a.super = a.class(c)
		}
		c.end()
	case c.accept("implements"):
		for a.interfaces = append(a.interfaces, a.class(c)); c.more(); {
			a.interfaces = append(a.interfaces, a.class(c))
		}
		c.end()
	case c.accept("field"):
		a.fields = append(a.fields, c)
	case c.accept("method"):
		a.methods = append(a.methods, c)
	case a.bootstrapTable == nil && c.accept(bootstrapsName):
		a.readBootstraps(c)
		a.bootstrapTable, a.attributes = c, append(a.attributes, c)
	case isAttribute(t):
		a.usesValues = a.usesValues || a.inferring && (t.is("LoadableDescriptors") || t.is(classfile.CarrierAttribute))
		a.attributes = append(a.attributes, c)
	default:
		t.fail("expected version, extends, implements, field, method, pool or an attribute, found %v", t)
	}
}

func (a *assembler) assemble() Class {
	a.put(u2, int(a.flags))
	a.putIndex(a.this, a.super)
	a.counted(a.nameToken, u2, func() int {
		a.putIndex(a.interfaces...)
		return len(a.interfaces)
	})
	a.writeMembers(a.fields, a.writeField)
	a.writeMembers(a.methods, a.writeMethod)
	a.current = classfile.Member{}
	a.counted(a.nameToken, u2, a.writeClassAttributes)
	if a.inferring && (a.usesValues || a.usesCarrier) {
		a.version = valueVersion
	}
	rest := a.out
	a.out = nil
	a.put(u2, magic>>16, magic&0xffff, a.version.minor, a.version.major, len(a.constants))
	for _, c := range a.constants {
		a.out = append(a.out, c...)
	}
	return Class{plainText(a.name), append(a.out, rest...), a.nameToken.position(), a.sources}
}

func (a *assembler) writeMembers(members []*cursor, write func(*cursor)) {
	a.counted(a.nameToken, u2, func() int {
		for _, c := range members {
			a.log.try(func() { write(c) })
		}
		return len(members)
	})
}

func (a *assembler) writeHeader(c *cursor, flags flagSet, descriptor syntax) {
	a.current, a.body = classfile.Member{Flags: flags.readBefore(c, 2), Name: a.utf8(c, memberName), Descriptor: a.utf8(c, descriptor)}, nil
	a.put(u2, int(a.current.Flags))
	a.putIndex(a.current.Name, a.current.Descriptor)
	a.usesCarrier = a.usesCarrier || namesCarrierType(a.text(a.current.Descriptor))
}

func (a *assembler) writeField(c *cursor) {
	a.writeHeader(c, fieldFlags, fieldDescriptor)
	if m := a.current; m.Flags.Has(classfile.StrictInit) {
		if a.usesValues = true; !m.Flags.Has(classfile.Static) && (a.inferring || a.version == valueVersion) {
			a.strictFields = append(a.strictFields, m.Name, m.Descriptor)
		}
	}
	a.writeRows(c.last(), u2, c.rows(), 0, nestedAttribute())
}

// writeMethod lets instructions stand in the method itself, where they make up its first attribute.
func (a *assembler) writeMethod(c *cursor) {
	a.writeHeader(c, methodFlags, methodDescriptor)
	start := c.tokens[c.at-2]
	a.sources[a.currentKey()] = methodSource{position: start.position()}
	var code, attributes []statement
	loose := slices.ContainsFunc(c.rows(), func(s statement) bool { return !isAttribute(s.tokens[0]) })
	for _, s := range c.rows() {
		if t := s.tokens[0]; loose && (!isAttribute(t) || t.is(linesName) || t.is(stackMapName) || strings.HasPrefix(t.text, "LocalVariable")) {
			code = append(code, s)
		} else {
			attributes = append(attributes, s)
		}
	}
	a.counted(start, u2, func() (n int) {
		if loose {
			a.writeCode(start, code)
			n++
		}
		for _, s := range attributes {
			if row := s.cursor(); row.accept(codeName) {
				a.writeCode(row.last(), row.rows())
			} else {
				a.writeAttribute(row)
			}
		}
		return n + len(attributes)
	})
}

func (a *assembler) currentKey() string { return a.text(a.current.Name) + a.text(a.current.Descriptor) }

func (a *assembler) writeClassAttributes() int {
	n, hasCarrier := len(a.attributes), false
	for _, c := range a.attributes {
		hasCarrier = hasCarrier || c.tokens[0].is(classfile.CarrierAttribute)
		if c == a.bootstrapTable {
			a.writeBootstraps()
		} else {
			a.log.try(func() { a.writeAttribute(c) })
		}
	}
	if a.bootstrapTable == nil && len(a.bootstraps) > 0 {
		a.writeBootstraps()
		n++
	}
	if a.inferring && !hasCarrier && (a.usesCarrier || a.hasCarrierConstant()) {
		a.attribute(a.nameToken, a.internText(a.nameToken, classfile.CarrierAttribute), func() { a.put(u2, classfile.CarrierVersion) })
		a.usesCarrier = true
		n++
	}
	return n
}

func (a *assembler) writeBootstraps() {
	a.attribute(a.nameToken, a.internText(a.nameToken, bootstrapsName), func() {
		a.counted(a.nameToken, u2, func() int {
			a.out = append(a.out, strings.Join(a.bootstraps, "")...)
			return len(a.bootstraps)
		})
	})
}
