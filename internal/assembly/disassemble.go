package assembly

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/tare-vm/tare/internal/classfile"
)

// Style says how much of a class file its text holds.
type Style bool

const (
	// Readable leaves out what the assembler can compute: the order of the constants, limits and stack maps.
	// A class with bytes that cannot be decoded is written in the Exact style anyway.
	Readable Style = false
	// Exact keeps everything, so that the text assembles to the same bytes.
	Exact Style = true
)

// maxPrintDepth leaves room, below what the scanner accepts, for the blocks of one constant.
const maxPrintDepth = maxNesting - maxDynamicDepth - 4

// Disassemble returns the text of a class file.
func Disassemble(data []byte, style Style) (text []byte, err error) {
	if _, err := classfile.Parse(data); err != nil {
		return nil, fmt.Errorf("not a class file: %w", err)
	}
	defer func() {
		if r := recover(); r == errTooLarge || r == errCutConstant {
			text, err = nil, r.(error)
		} else if r != nil {
			panic(r)
		}
	}()
	p := &printer{pool: newPool(), schema: attributeSchema(), exact: style == Exact}
	if p.printClass(classfile.NewReader(data)); p.needsExact && !p.exact {
		return Disassemble(data, Exact)
	}
	return p.out, nil
}

var (
	errTooLarge    = fmt.Errorf("the text would be larger than %d MiB", MaxSourceSize>>20)
	errCutConstant = errors.New("not a class file: the constant pool ends in the middle of a long or a double")
)

// undecodable is the panic that gives up on an attribute, which is then printed as bytes.
type undecodable struct{}

// A printer writes the text of one class.
type printer struct {
	pool
	schema schema
	spoken []spoken // by constant
	// needsExact says that the text has an index or raw bytes in it.
	exact, needsExact bool
	version           version
	current           classfile.Member
	code              *listing

	out     []byte
	depth   int
	midLine bool
}

func (p *printer) word(words ...string) {
	for _, w := range words {
		if w == "" {
			continue
		}
		if p.midLine {
			p.out = append(p.out, ' ')
		} else {
			for range p.depth {
				p.out = append(p.out, "  "...)
			}
		}
		if p.out, p.midLine = append(p.out, w...), true; len(p.out) > MaxSourceSize {
			panic(errTooLarge)
		}
	}
}

func (p *printer) endLine() {
	if p.midLine {
		p.out, p.midLine = append(p.out, '\n'), false
	}
}

func (p *printer) line(words ...string) {
	p.word(words...)
	p.endLine()
}

const opening = " {\n"

func (p *printer) open() {
	if p.depth++; p.depth > maxPrintDepth {
		panic(undecodable{})
	}
	p.out, p.midLine = append(p.out, opening...), false
}

// close ends a block, or removes it if it is empty.
func (p *printer) close() {
	p.depth--
	if rest := len(p.out) - len(opening); string(p.out[rest:]) == opening {
		p.out, p.midLine = p.out[:rest], true
	} else {
		p.word("}")
	}
}

// attempt runs print, and takes its output back if it meets undecodable bytes.
func (p *printer) attempt(print func()) (ok bool) {
	size, depth, midLine := len(p.out), p.depth, p.midLine
	defer func() {
		if r := recover(); r == (undecodable{}) {
			p.out, p.depth, p.midLine = p.out[:size], depth, midLine
		} else if r != nil {
			panic(r)
		}
	}()
	print()
	return true
}

// A rawMember is a field or a method with its flags as the file has them.
type rawMember struct {
	classfile.Member
	attributes []rawAttribute
}

func readMembers(r *classfile.Reader) (members []rawMember) {
	each(r, u2, func() {
		m := classfile.Member{Flags: classfile.Flags(r.U16()), Name: r.Index(), Descriptor: r.Index()}
		members = append(members, rawMember{m, readAttributes(r)})
	})
	return members
}

func (p *printer) readPool(r *classfile.Reader) {
	count := int(r.U16())
	for len(p.constants) < count {
		ahead := *r
		tag := classfile.Tag(ahead.U8())
		size := 1 + constantKinds[tag].size
		if tag == classfile.TagUTF8 {
			size += int(ahead.U16())
		}
		p.append(constant(r.Bytes(size)))
	}
	if len(p.constants) != count {
		panic(errCutConstant)
	}
	p.spoken = make([]spoken, count)
}

// readBootstraps returns the place of the first BootstrapMethods attribute, or -1 if there is none that is well formed.
func (p *printer) readBootstraps(attributes []rawAttribute) int {
	at := slices.IndexFunc(attributes, func(a rawAttribute) bool { return p.nameOf(a) == bootstrapsName })
	if at < 0 {
		return -1
	}
	var entries []string
	r := classfile.NewReader(attributes[at].body)
	for range r.Count(4) {
		ahead := *r
		ahead.Index()
		entries = append(entries, string(r.Bytes(4+2*int(ahead.U16()))))
	}
	if r.Failed() || r.Left() > 0 {
		return -1
	}
	for _, entry := range entries {
		p.appendBootstrap(entry)
	}
	return at
}

func (p *printer) printClass(r *classfile.Reader) {
	r.U32()
	p.version = version{minor: int(r.U16()), major: int(r.U16())}
	p.readPool(r)
	flags, this, super, interfaces := classfile.Flags(r.U16()), r.Index(), r.Index(), r.Indexes()
	fields, methods, attributes := readMembers(r), readMembers(r), readAttributes(r)
	bootstrapsAt := p.readBootstraps(attributes)

	p.word("class")
	p.printClassFlags(flags)
	p.class(this)
	p.open()
	p.printVersion()
	if p.word("extends"); super == 0 {
		p.word("-")
	} else {
		p.class(super)
	}
	p.endLine()
	for _, i := range interfaces {
		p.word("implements")
		p.class(i)
		p.endLine()
	}
	for i, m := range fields {
		p.paragraph(i == 0)
		p.printMember("field", m, fieldFlags, fieldDescriptor)
	}
	for _, m := range methods {
		p.paragraph(true)
		p.printMember("method", m, methodFlags, methodDescriptor)
	}
	p.current = classfile.Member{}
	p.paragraph(len(attributes) > 0)
	for i, at := range attributes {
		if i != bootstrapsAt {
			p.attribute(at)
		} else if p.exact {
			p.printBootstraps()
		}
	}
	if p.exact {
		p.paragraph(true)
		p.printPool()
		p.endLine()
	}
	p.close()
	p.endLine()
}

func (p *printer) paragraph(starts bool) {
	if starts {
		p.out = append(p.out, '\n')
	}
}

func (p *printer) printClassFlags(flags classfile.Flags) {
	if flags.Has(classfile.Interface | classfile.Module) {
		typeFlags.print(p, flags)
		return
	}
	typeFlags.print(p, flags&^classfile.Super)
	if !flags.Has(classfile.Super) && p.version == valueVersion {
		p.word("value")
	} else if !flags.Has(classfile.Super) {
		p.word("nosuper")
	}
}

func (p *printer) printVersion() {
	p.word("version", strconv.Itoa(p.version.major))
	if p.version.minor == classfile.PreviewMinor {
		p.word("preview")
	} else if p.version.minor != 0 {
		p.word(strconv.Itoa(p.version.minor))
	}
	p.endLine()
}

func (p *printer) printMember(keyword string, m rawMember, flags flagSet, descriptor syntax) {
	p.current = m.Member
	p.word(keyword)
	flags.print(p, m.Flags)
	p.utf8(m.Name, memberName)
	p.utf8(m.Descriptor, descriptor)
	p.open()
	for _, at := range m.attributes {
		if keyword != "method" || p.nameOf(at) != codeName || !p.decoded(at, (*printer).printCode) {
			p.attribute(at)
		}
	}
	p.close()
	p.endLine()
}

func (p *printer) printBootstraps() {
	p.word(bootstrapsName)
	p.open()
	for n := range p.bootstraps {
		for _, i := range p.bootstrap(classfile.Index(n)) {
			p.word(indexText(i))
		}
		p.endLine()
	}
	p.close()
	p.endLine()
}
