package classfile

import "iter"

// Attributes is the place of an attribute table in the class file. Zero is an empty table.
type Attributes uint32

// EachAttribute yields the name and the body of each attribute in a table.
func (p *Pool) EachAttribute(table Attributes) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		if table == 0 {
			return
		}
		r := Reader{data: p.data, at: int(table)}
		for range r.Count(6) {
			if !yield(p.UTF8(r.Index()), r.Bytes(int(r.U32()))) {
				return
			}
		}
	}
}

// Attribute returns the body of the first attribute with a name, or nil if there is none.
// An attribute that is newer than the file's version means nothing, and is not found.
func (p *Pool) Attribute(table Attributes, name string) []byte {
	for found, body := range p.EachAttribute(table) {
		if found == name && uint16(p.indexAt(majorOffset)) >= attributeRules[attributeNamed(name)].since {
			return body
		}
	}
	return nil
}

// IndexAttribute returns the index that an attribute such as SourceFile or NestHost holds, or 0.
func (p *Pool) IndexAttribute(table Attributes, name string) Index {
	return NewReader(p.Attribute(table, name)).Index()
}

// IndexesAttribute returns the list that an attribute such as Exceptions or NestMembers holds.
func (p *Pool) IndexesAttribute(table Attributes, name string) []Index {
	return NewReader(p.Attribute(table, name)).Indexes()
}

// Bootstrap is an entry of the BootstrapMethods attribute.
type Bootstrap struct {
	Method    Index
	Arguments []Index
}

// Bootstraps returns the class's bootstrap methods.
func (f *File) Bootstraps() []Bootstrap {
	r := NewReader(f.Attribute(f.Attributes, "BootstrapMethods"))
	list := make([]Bootstrap, r.Count(4))
	for i := range list {
		list[i] = Bootstrap{r.Index(), r.Indexes()}
	}
	return list
}

// InnerClass is an entry of the InnerClasses attribute. Outer and Name may be 0.
type InnerClass struct {
	Inner, Outer, Name Index
	Flags              Flags
}

// InnerClasses returns the nested classes that the file mentions.
func (f *File) InnerClasses() []InnerClass {
	r := NewReader(f.Attribute(f.Attributes, "InnerClasses"))
	list := make([]InnerClass, r.Count(8))
	for i := range list {
		list[i] = InnerClass{r.Index(), r.Index(), r.Index(), Flags(r.U16())}
	}
	return list
}

// maxAnnotationDepth bounds the nesting of the annotation values that EachAnnotation skips.
const maxAnnotationDepth = 64

// EachAnnotation yields the descriptor of each run-time visible annotation in a table.
func (p *Pool) EachAnnotation(table Attributes) iter.Seq[string] {
	return func(yield func(string) bool) {
		r := NewReader(p.Attribute(table, "RuntimeVisibleAnnotations"))
		for range r.Count(4) {
			if !yield(p.UTF8(r.Index())) {
				return
			}
			r.skipElements(0)
		}
	}
}

func (r *Reader) skipElements(depth int) {
	for range r.Count(5) {
		r.U16()
		r.skipElementValue(depth)
	}
}

func (r *Reader) skipElementValue(depth int) {
	switch tag := r.U8(); {
	case depth > maxAnnotationDepth:
		r.Bytes(r.Left() + 1)
	case tag == 'e':
		r.U32()
	case tag == '@':
		r.U16()
		r.skipElements(depth + 1)
	case tag == '[':
		for range r.Count(3) {
			r.skipElementValue(depth + 1)
		}
	default:
		r.U16()
	}
}

// RecordComponents returns the entries of the Record attribute, which have no flags.
func (f *File) RecordComponents() []Member {
	body := f.Attribute(f.Attributes, "Record")
	if body == nil {
		return nil
	}
	// The places of the components' attribute tables count from the start of the file.
	r := Reader{data: f.data, at: f.placeOf(f.Attributes, "Record")}
	list := make([]Member, r.Count(6))
	for i := range list {
		list[i] = Member{Name: r.Index(), Descriptor: r.Index(), Attributes: r.Attributes()}
	}
	return list
}

// placeOf returns where in the file the body of an attribute starts that the table is known to have.
func (p *Pool) placeOf(table Attributes, name string) int {
	const countSize, headSize = 2, 6
	at := int(table) + countSize
	for found, body := range p.EachAttribute(table) {
		if at += headSize; found == name {
			break
		}
		at += len(body)
	}
	return at
}

// HasAnnotation reports whether a table has a run-time visible annotation with a descriptor.
func (p *Pool) HasAnnotation(table Attributes, descriptor string) bool {
	_, found := p.AnnotationNumber(table, descriptor)
	return found
}

// AnnotationNumber finds an annotation, and returns the bits of its first element if that is a long.
func (p *Pool) AnnotationNumber(table Attributes, descriptor string) (number uint64, found bool) {
	constant, found := p.AnnotationConstant(table, descriptor, 'J')
	return p.Number(constant), found
}

// AnnotationConstant finds an annotation, and returns the constant of its first element if that has the tag, else 0.
func (p *Pool) AnnotationConstant(table Attributes, descriptor string, wanted byte) (constant Index, found bool) {
	r := NewReader(p.Attribute(table, "RuntimeVisibleAnnotations"))
	for range r.Count(4) {
		if p.UTF8(r.Index()) != descriptor {
			r.skipElements(0)
			continue
		}
		if count, _, tag := r.U16(), r.U16(), r.U8(); count > 0 && tag == wanted {
			constant = r.Index()
		}
		return constant, true
	}
	return 0, false
}
