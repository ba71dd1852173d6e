package assembly

import (
	"strconv"

	"github.com/tare-vm/tare/internal/classfile"
)

// This file prints constants: by name where that would be read back as the same constant, and otherwise as #n.

// maxWeight bounds the entries in one spelt-out constant. Dynamic constants that share arguments could double it at each level.
const (
	maxWeight       = 1 << 12
	maxDynamicDepth = 16
	unspeakable     = maxWeight + 1
)

// spoken is what is known of a constant's symbolic form.
type spoken struct{ weight, depth int }

// speakable reports whether constant i has a tag, and a symbolic form.
func (p *printer) speakable(i classfile.Index, tag classfile.Tag) bool {
	return p.at(i).tag() == tag && p.measure(i, 0).weight <= maxWeight
}

func (p *printer) measure(i classfile.Index, level int) spoken {
	c := p.at(i)
	if c == "" || p.exact && p.first[c] != i || level > maxNesting {
		return spoken{weight: unspeakable}
	}
	if p.spoken[i].weight != 0 {
		return p.spoken[i]
	}
	p.spoken[i].weight = unspeakable // for a constant that contains itself
	total := spoken{weight: 1}
	part := func(i classfile.Index, valid bool) {
		s := spoken{weight: unspeakable}
		if valid {
			s = p.measure(i, level+1)
		}
		total = spoken{min(total.weight+s.weight, unspeakable), max(total.depth, s.depth)}
	}
	operand := func(n int, tag classfile.Tag) { part(c.operand(n), p.at(c.operand(n)).tag() == tag) }
	switch c.tag() {
	case classfile.TagClass, classfile.TagString, classfile.TagMethodType, classfile.TagModule, classfile.TagPackage:
		operand(0, classfile.TagUTF8)
	case classfile.TagNameAndType:
		operand(0, classfile.TagUTF8)
		operand(1, classfile.TagUTF8)
	case classfile.TagFieldref, classfile.TagMethodref, classfile.TagInterfaceMethodref:
		operand(0, classfile.TagClass)
		operand(1, classfile.TagNameAndType)
	case classfile.TagMethodHandle:
		kind := classfile.RefKind(c[1])
		part(c.operand(0), kind > 0 && int(kind) < len(handleKinds) && standsFor(p.at(c.operand(0)).tag(), handleTarget(kind)))
	case classfile.TagDynamic, classfile.TagInvokeDynamic:
		operand(1, classfile.TagNameAndType)
		n := c.operand(0)
		if int(n) >= len(p.bootstraps) || p.exact && p.firstBootstrap[p.bootstraps[n]] != n || len(p.bootstraps[n]) > 2*maxWeight {
			return p.spoken[i]
		}
		for _, argument := range p.bootstrap(n) {
			part(argument, isLoadable(p.at(argument).tag()))
		}
		if total.depth++; total.depth > maxDynamicDepth {
			total.weight = unspeakable
		}
	}
	p.spoken[i] = total
	return total
}

// standsFor reports whether a reference with a tag can be spelt where another tag is the usual one.
func standsFor(tag, usual classfile.Tag) bool {
	return tag == usual || tag == classfile.TagInterfaceMethodref && usual == classfile.TagMethodref
}

func isLoadable(tag classfile.Tag) bool {
	return tag >= classfile.TagInteger && tag <= classfile.TagString || tag >= classfile.TagMethodHandle && tag <= classfile.TagDynamic
}

// bootstrap returns a bootstrap method's handle, and then its arguments.
func (p *printer) bootstrap(n classfile.Index) []classfile.Index {
	r := classfile.NewReader([]byte(p.bootstraps[n]))
	return append([]classfile.Index{r.Index()}, r.Indexes()...)
}

func indexText(i classfile.Index) string { return "#" + strconv.Itoa(int(i)) }

// symbolic reports whether constant i can be spelt out, and prints its index if not.
func (p *printer) symbolic(i classfile.Index, tag classfile.Tag) bool {
	if p.speakable(i, tag) {
		return true
	}
	p.needsExact = true
	p.word(indexText(i))
	return false
}

func (p *printer) name(text string, s syntax) {
	if s.valid(text) {
		p.word(spell(text))
	} else {
		p.word(quote(text))
	}
}

func (p *printer) utf8(i classfile.Index, s syntax) {
	if p.symbolic(i, classfile.TagUTF8) {
		p.name(p.text(i), s)
	}
}

func (p *printer) namedConstant(i classfile.Index, tag classfile.Tag, s syntax) {
	if p.symbolic(i, tag) {
		p.name(p.named(i), s)
	}
}

func (p *printer) class(i classfile.Index) { p.namedConstant(i, classfile.TagClass, className) }

func (p *printer) nameAndType(i classfile.Index, descriptor syntax) {
	if p.symbolic(i, classfile.TagNameAndType) {
		p.utf8(p.at(i).operand(0), memberName)
		p.utf8(p.at(i).operand(1), descriptor)
	}
}

func (p *printer) memberRef(i classfile.Index, usual classfile.Tag) {
	c, tag, descriptor := p.at(i), usual, methodDescriptor
	if standsFor(c.tag(), usual) {
		tag = c.tag()
	}
	if !p.symbolic(i, tag) {
		return
	}
	if tag != usual {
		p.word("interface")
	} else if tag == classfile.TagFieldref {
		descriptor = fieldDescriptor
	}
	p.class(c.operand(0))
	p.nameAndType(c.operand(1), descriptor)
}

func (p *printer) loadable(i classfile.Index) {
	c := p.at(i)
	tag := c.tag()
	if !isLoadable(tag) {
		tag = classfile.TagString // which it is not
	}
	if !p.symbolic(i, tag) {
		return
	}
	switch tag {
	case classfile.TagString:
		p.word(quote(p.named(i)))
	case classfile.TagClass:
		p.word("class")
		p.class(i)
	case classfile.TagMethodType:
		p.word("methodtype")
		p.name(p.named(i), methodDescriptor)
	case classfile.TagMethodHandle:
		p.word("methodhandle", handleKinds[c[1]])
		p.memberRef(c.operand(0), handleTarget(classfile.RefKind(c[1])))
	case classfile.TagDynamic:
		p.word("dynamic")
		p.dynamic(i, tag, fieldDescriptor)
	default:
		p.word(numberText(c))
	}
}

func (p *printer) dynamic(i classfile.Index, tag classfile.Tag, descriptor syntax) {
	if !p.symbolic(i, tag) {
		return
	}
	p.nameAndType(p.at(i).operand(1), descriptor)
	p.open()
	for _, part := range p.bootstrap(p.at(i).operand(0)) {
		p.loadable(part)
		p.endLine()
	}
	p.close()
}

func (p *printer) printPool() {
	p.word("pool")
	p.open()
	for i, c := range p.constants {
		if c == "" {
			continue
		}
		tag := c.tag()
		p.word(indexText(classfile.Index(i)), constantKinds[tag].name)
		switch {
		case tag == classfile.TagUTF8:
			p.word(quote(string(c[3:])))
		case tag <= classfile.TagDouble:
			p.word(numberText(c))
		case tag == classfile.TagMethodHandle:
			p.word(strconv.Itoa(int(c[1])), indexText(c.operand(0)))
		case tag == classfile.TagDynamic, tag == classfile.TagInvokeDynamic:
			p.word(strconv.Itoa(int(c.operand(0))), indexText(c.operand(1)))
		default:
			for n := range constantKinds[tag].size / 2 {
				p.word(indexText(c.operand(n)))
			}
		}
		p.endLine()
	}
	p.close()
}
