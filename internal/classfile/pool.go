package classfile

import (
	"encoding/binary"

	"github.com/tare-vm/tare/internal/mem"
)

// Index is a position in a constant pool.
type Index uint16

// Tag is the kind of a constant.
type Tag uint8

// The kinds of constant. TagNone is index 0, the slot after a long or a double, or a bad index.
const (
	TagNone               Tag = 0
	TagUTF8               Tag = 1
	TagInteger            Tag = 3
	TagFloat              Tag = 4
	TagLong               Tag = 5
	TagDouble             Tag = 6
	TagClass              Tag = 7
	TagString             Tag = 8
	TagFieldref           Tag = 9
	TagMethodref          Tag = 10
	TagInterfaceMethodref Tag = 11
	TagNameAndType        Tag = 12
	TagMethodHandle       Tag = 15
	TagMethodType         Tag = 16
	TagDynamic            Tag = 17
	TagInvokeDynamic      Tag = 18
	TagModule             Tag = 19
	TagPackage            Tag = 20
)

// RefKind says what a method handle constant does with its member.
type RefKind uint8

// The reference kinds.
const (
	RefGetField RefKind = iota + 1
	RefGetStatic
	RefPutField
	RefPutStatic
	RefInvokeVirtual
	RefInvokeStatic
	RefInvokeSpecial
	RefNewInvokeSpecial
	RefInvokeInterface
)

var constantSize = [256]uint8{
	TagInteger: 4, TagFloat: 4, TagLong: 8, TagDouble: 8, TagClass: 2, TagString: 2, TagFieldref: 4,
	TagMethodref: 4, TagInterfaceMethodref: 4, TagNameAndType: 4, TagMethodHandle: 3, TagMethodType: 2,
	TagDynamic: 4, TagInvokeDynamic: 4, TagModule: 2, TagPackage: 2,
}

// Pool is a constant pool.
type Pool struct {
	data    []byte   // the whole class file
	offsets []uint32 // of each constant's first byte after its tag; 0 where there is no constant
}

func (p *Pool) read(r *Reader) error {
	p.data, p.offsets = r.data, make([]uint32, r.Count(1))
	for i := 1; i < len(p.offsets); i++ {
		tag := Tag(r.U8())
		p.offsets[i] = uint32(r.at)
		size := int(constantSize[tag])
		switch {
		case r.Failed():
			return nil
		case tag == TagUTF8:
			size = int(r.U16())
		case size == 0:
			return formatError("Unknown constant tag %d", tag)
		case size == 8:
			i++
		}
		r.Bytes(size)
	}
	return nil
}

// Bytes returns the whole class file.
func (p *Pool) Bytes() []byte { return p.data }

// Len returns one more than the highest index.
func (p *Pool) Len() int { return len(p.offsets) }

// Tag returns the kind of constant i.
func (p *Pool) Tag(i Index) Tag {
	if int(i) >= len(p.offsets) || p.offsets[i] == 0 {
		return TagNone
	}
	return Tag(p.data[p.offsets[i]-1])
}

// Operands returns the one or two indexes that constant i consists of.
func (p *Pool) Operands(i Index) (first, second Index) {
	switch tag := p.Tag(i); constantSize[tag] {
	case 2:
		return p.indexAt(p.offsets[i]), 0
	case 4:
		return p.indexAt(p.offsets[i]), p.indexAt(p.offsets[i] + 2)
	}
	return 0, 0
}

func (p *Pool) indexAt(offset uint32) Index { return Index(binary.BigEndian.Uint16(p.data[offset:])) }

// UTF8 returns the text of a Utf8 constant.
func (p *Pool) UTF8(i Index) string {
	if p.Tag(i) != TagUTF8 {
		return ""
	}
	at := p.offsets[i]
	return mem.String(p.data[at+2:][:p.indexAt(at)])
}

// Text returns the text that a Class, String, MethodType, Module or Package constant points to.
func (p *Pool) Text(i Index) string {
	text, _ := p.Operands(i)
	return p.UTF8(text)
}

// ClassName returns the name in a Class constant.
func (p *Pool) ClassName(i Index) string {
	if p.Tag(i) != TagClass {
		return ""
	}
	return p.Text(i)
}

// Number returns the raw bits of an Integer, Float, Long or Double constant.
func (p *Pool) Number(i Index) uint64 {
	switch p.Tag(i) {
	case TagInteger, TagFloat:
		return uint64(binary.BigEndian.Uint32(p.data[p.offsets[i]:]))
	case TagLong, TagDouble:
		return binary.BigEndian.Uint64(p.data[p.offsets[i]:])
	}
	return 0
}

// NameAndType returns the parts of a NameAndType constant.
func (p *Pool) NameAndType(i Index) (name, descriptor string) {
	n, d := p.Operands(i)
	return p.UTF8(n), p.UTF8(d)
}

// MemberRef returns the parts of a field or method reference. For a Dynamic or InvokeDynamic
// constant, owner is the index of its bootstrap method.
func (p *Pool) MemberRef(i Index) (owner Index, name, descriptor string) {
	owner, nameAndType := p.Operands(i)
	name, descriptor = p.NameAndType(nameAndType)
	return owner, name, descriptor
}

// MethodHandle returns the parts of a MethodHandle constant.
func (p *Pool) MethodHandle(i Index) (RefKind, Index) {
	if p.Tag(i) != TagMethodHandle {
		return 0, 0
	}
	return RefKind(p.data[p.offsets[i]]), p.indexAt(p.offsets[i] + 1)
}
