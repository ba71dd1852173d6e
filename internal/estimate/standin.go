package estimate

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// A class that has no class file is laid out from a stand-in: a class file with its fields and no methods.
// It qualifies as a value class if anything in the dump allows that.

// standInName returns the name that the stand-in of c is loaded by. It is that of c where flags and other classes may need it.
func (k *catalog) standInName(c *entry) string {
	if k.byName[c.name] == c && !c.inJDK && !strings.HasPrefix(c.name, "java/") {
		return c.name
	}
	return fmt.Sprint("stand-in/", c.dumped.Index)
}

func (c *entry) extends(name string) bool { return c.super != nil && c.super.name == name }

// standIn returns a class file with the fields of the holders, or nil if they are too many for one.
func standIn(c *entry, name, super string, holders []*entry, isValue bool) []byte {
	var pool, fields []byte
	constants, count := map[string]int{}, 0
	u16 := func(to []byte, values ...int) []byte {
		for _, v := range values {
			to = binary.BigEndian.AppendUint16(to, uint16(v))
		}
		return to
	}
	constant := func(encoded []byte) int {
		if constants[string(encoded)] == 0 {
			constants[string(encoded)], pool = len(constants)+1, append(pool, encoded...)
		}
		return constants[string(encoded)]
	}
	text := func(s string) int { return constant(append(u16([]byte{byte(classfile.TagUTF8)}, len(s)), s...)) }
	classNamed := func(s string) int { return constant(u16([]byte{byte(classfile.TagClass)}, text(s))) }

	flags, fieldFlags := classfile.Public|classfile.Super, classfile.Public
	switch {
	case !c.hasSubclass:
		flags |= classfile.Final
	case c.all.count == 0:
		flags |= classfile.Abstract
	}
	if isValue || c.extends("java/lang/Record") {
		fieldFlags |= classfile.Final
	}
	for _, holder := range holders {
		for i, f := range holder.dumped.Fields {
			descriptor := string(rune(f.Kind))
			if s := holder.slots[i]; s != nil && s.holds != nil && !s.wrong {
				descriptor = "L" + s.holds.name + ";"
			} else if s != nil {
				descriptor = "L" + objectName + ";"
			}
			fields, count = u16(fields, int(fieldFlags), text(f.Name), text(descriptor), 0), count+1
		}
	}
	head := u16(nil, int(flags), classNamed(name), classNamed(super), 0, count)
	if max(len(constants)+1, count) > math.MaxUint16 {
		return nil
	}
	return slices.Concat(u16(nil, 0xCAFE, 0xBABE, 0, classfile.Java8, len(constants)+1), pool, head, fields, u16(nil, 0, 0))
}
