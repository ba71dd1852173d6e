package lower

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// pool is the constant pool of the lowered file: that of the source, and then what lowering adds.
type pool struct {
	from    *classfile.Pool
	entries [][]byte // by index; nil where there is no constant
	indexes map[string]classfile.Index
	texts   map[classfile.Index]string
	lowered map[classfile.Index]classfile.Index // of the descriptors of the source
	work    int
}

// maxWork bounds the bytes of names, descriptors and code that lowering one class goes through.
const maxWork = 1 << 26

func (p *pool) spend(bytes int) {
	if p.work += bytes; p.work > maxWork {
		refuse("Class is too complex for Q and U types")
	}
}

func appendU16[T ~int | ~uint16](out []byte, values ...T) []byte {
	for _, v := range values {
		out = binary.BigEndian.AppendUint16(out, uint16(v))
	}
	return out
}

func encodeText(text string) []byte {
	return append(appendU16([]byte{byte(classfile.TagUTF8)}, len(text)), text...)
}

func (p *pool) copyPool(from *classfile.Pool) {
	p.from, p.entries, p.indexes = from, make([][]byte, from.Len()), map[string]classfile.Index{}
	p.texts, p.lowered = map[classfile.Index]string{}, map[classfile.Index]classfile.Index{}
	for n := range from.Len() {
		if i := classfile.Index(n); from.Tag(i) == classfile.TagUTF8 {
			p.entries[i], p.texts[i] = encodeText(from.UTF8(i)), from.UTF8(i)
			p.indexes[string(p.entries[i])] = i
		}
	}
	for n := range from.Len() {
		if entry := p.copyConstant(classfile.Index(n)); entry != nil {
			p.entries[n], p.indexes[string(entry)] = entry, classfile.Index(n)
		}
	}
}

// copyConstant returns the lowered form of a constant other than text.
func (p *pool) copyConstant(i classfile.Index) []byte {
	tag := p.from.Tag(i)
	head := []byte{byte(tag)}
	switch first, second := p.from.Operands(i); tag {
	case classfile.TagNone, classfile.TagUTF8:
		return nil
	case classfile.TagInteger, classfile.TagFloat:
		return binary.BigEndian.AppendUint32(head, uint32(p.from.Number(i)))
	case classfile.TagLong, classfile.TagDouble:
		return binary.BigEndian.AppendUint64(head, p.from.Number(i))
	case classfile.TagMethodHandle:
		kind, member := p.from.MethodHandle(i)
		return appendU16(append(head, byte(kind)), member)
	case classfile.TagClass:
		if p.from.UTF8(first)[0] == '[' {
			first = p.loweredText(first)
		}
		return appendU16(head, first)
	case classfile.TagString, classfile.TagMethodType:
		return appendU16(head, first)
	case classfile.TagNameAndType:
		return appendU16(head, first, p.loweredText(second))
	default:
		return appendU16(head, first, second)
	}
}

// loweredText returns the text for a descriptor of the source.
func (p *pool) loweredText(descriptor classfile.Index) classfile.Index {
	if p.lowered[descriptor] == 0 {
		p.lowered[descriptor] = p.text(Descriptor(p.from.UTF8(descriptor)))
	}
	return p.lowered[descriptor]
}

func (p *pool) add(entry []byte) classfile.Index {
	p.spend(len(entry))
	i, known := p.indexes[string(entry)]
	if !known {
		if len(p.entries) == math.MaxUint16 {
			refuse("Too many constants: Q and U types leave no room for those that they need")
		}
		i = classfile.Index(len(p.entries))
		p.entries, p.indexes[string(entry)] = append(p.entries, entry), i
	}
	return i
}

func (p *pool) text(text string) classfile.Index {
	if len(text) > math.MaxUint16 {
		refuse("A name or descriptor is too long to be used with Q and U types")
	}
	i := p.add(encodeText(text))
	p.texts[i] = text
	return i
}

func (p *pool) link(tag classfile.Tag, parts ...classfile.Index) classfile.Index {
	return p.add(appendU16([]byte{byte(tag)}, parts...))
}

func (p *pool) class(name string) classfile.Index { return p.link(classfile.TagClass, p.text(name)) }

func (p *pool) nameAndType(name, descriptor string) classfile.Index {
	return p.link(classfile.TagNameAndType, p.text(name), p.text(descriptor))
}

func (p *pool) method(owner classfile.Index, name, descriptor string) classfile.Index {
	return p.link(classfile.TagMethodref, owner, p.nameAndType(name, descriptor))
}

func (p *pool) appendAttributes(out []byte, list []attribute) []byte {
	if len(list) > math.MaxUint16 {
		refuse("Too many attributes for a class with Q and U types")
	}
	out = appendU16(out, len(list))
	for _, a := range list {
		out = append(binary.BigEndian.AppendUint32(appendU16(out, p.text(a.name)), uint32(len(a.body))), a.body...)
	}
	return out
}

func (l *lowering) write() []byte {
	const headerSize = 8
	f := l.source
	if len(l.methods) > math.MaxUint16 {
		refuse("Too many methods: Q and U types leave no room for their bridges")
	}
	rest := appendU16(appendU16(nil, f.Flags), f.This, f.Super)
	rest = appendU16(appendU16(rest, len(f.Interfaces)), f.Interfaces...)
	for _, members := range [...][]member{l.fields, l.methods} {
		rest = appendU16(rest, len(members))
		for _, m := range members {
			rest = l.appendAttributes(appendU16(appendU16(rest, m.flags), l.text(m.name), l.text(m.descriptor)), m.attributes)
		}
	}
	rest = l.appendAttributes(rest, l.classAttributes())
	return slices.Concat(f.Bytes()[:headerSize], appendU16(nil, len(l.entries)), slices.Concat(l.entries...), rest)
}
