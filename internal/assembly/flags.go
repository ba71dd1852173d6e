package assembly

import (
	"fmt"
	"math"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// A flagSet names the access flags of one kind of thing.
type flagSet []flagName

type flagName struct {
	name string
	bit  classfile.Flags
}

var (
	commonFlags = flagSet{
		{"public", classfile.Public}, {"private", classfile.Private}, {"protected", classfile.Protected},
		{"static", classfile.Static}, {"final", classfile.Final}, {"synthetic", classfile.Synthetic},
	}
	typeFlags = slices.Concat(commonFlags, flagSet{
		{"abstract", classfile.Abstract}, {"interface", classfile.Interface}, {"annotation", classfile.Annotation},
		{"enum", classfile.Enum}, {"module", classfile.Module}, {"identity", classfile.Identity},
	})
	// A class has ACC_SUPER, which is also ACC_IDENTITY, unless it says value or nosuper.
	classFlags = slices.Concat(typeFlags, flagSet{{"super", classfile.Super}, {"value", 0}, {"nosuper", 0}})
	fieldFlags = slices.Concat(commonFlags, flagSet{
		{"volatile", classfile.Volatile}, {"transient", classfile.Transient}, {"strict", classfile.StrictInit}, {"enum", classfile.Enum},
	})
	methodFlags = slices.Concat(commonFlags, flagSet{
		{"synchronized", classfile.Synchronized}, {"bridge", classfile.Bridge}, {"varargs", classfile.Varargs},
		{"native", classfile.Native}, {"abstract", classfile.Abstract}, {"strictfp", classfile.Strict},
	})
	madeFlags      = flagSet{{"synthetic", classfile.Synthetic}, {"mandated", 0x8000}}
	parameterFlags = slices.Concat(flagSet{{"final", classfile.Final}}, madeFlags)
	moduleFlags    = slices.Concat(flagSet{{"open", 0x20}}, madeFlags)
	requiresFlags  = slices.Concat(flagSet{{"transitive", 0x20}, {"static", 0x40}}, madeFlags)
)

// read reads flags, by name or as a hexadecimal number, as long as there are some and more than spare tokens are left.
func (s flagSet) read(c *cursor, spare int) (flags classfile.Flags) {
	for c.left() > spare {
		t := c.peek()
		if i := slices.IndexFunc(s, func(f flagName) bool { return t.is(f.name) }); i >= 0 {
			flags |= s[i].bit
		} else if !t.quoted && isHex(t.text) {
			flags |= classfile.Flags(t.number("flags", 0, math.MaxUint16))
		} else {
			break
		}
		c.at++
	}
	return flags
}

// readBefore reads the flags of a declaration that ends with some names.
func (s flagSet) readBefore(c *cursor, names int) classfile.Flags {
	flags := s.read(c, names)
	if c.left() > names {
		keywords := make([]string, len(s))
		for i, f := range s {
			keywords[i] = f.name
		}
		c.choice("a flag", keywords)
	}
	return flags
}

func (s flagSet) print(p *printer, flags classfile.Flags) {
	for _, f := range s {
		if flags.Has(f.bit) {
			p.word(f.name)
			flags &^= f.bit
		}
	}
	if flags != 0 {
		p.word(fmt.Sprintf("0x%04x", uint16(flags)))
	}
}
