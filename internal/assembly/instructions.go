package assembly

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

type instruction struct {
	at      token
	op      bytecode.Op
	form    form
	wide    bool
	pc      int
	operand int // a constant's index, a local or a number
	second  int // an increment, or dimensions
	// A switch has its default first in labels and targets, and then one for each key.
	labels  []token
	targets []int
	keys    []int
	raw     []byte
}

func (in *instruction) index() classfile.Index { return classfile.Index(in.operand) }

// local returns the plain opcode and the local of an instruction that uses one. The local is -1 for any other.
func (in *instruction) local() (bytecode.Op, int) {
	switch in.form {
	case formLocal, formIncrement:
		return in.op, in.operand
	case formBare:
		return bytecode.LocalOperand([]byte{byte(in.op)}, 0)
	}
	return in.op, -1
}

func (a *assembler) readInstruction(c *cursor) instruction {
	in := instruction{at: c.peek()}
	if c.accept("bytes") {
		start := len(a.out)
		a.writeHex(c)
		in.form, in.raw, a.out = formRaw, slices.Clone(a.out[start:]), a.out[:start]
		return in
	}
	in.wide = c.accept("wide")
	t := c.next("an instruction")
	op, known := opcodesByName()[t.text]
	if !known || t.quoted {
		t.fail("unknown instruction %v%s", t, suggest(t.text, slices.Sorted(maps.Keys(opcodesByName()))))
	}
	if in.op, in.form = op, formOf(op); in.wide && in.form != formLocal && in.form != formIncrement {
		t.fail("%v has no wide form", op)
	}
	a.usesCarrier = a.usesCarrier || op.UsesCarrier()
	a.readOperands(c, &in)
	if plain, n := in.local(); n >= 0 {
		a.body.usedLocals = max(a.body.usedLocals, n+plain.LocalSlots())
	}
	return in
}

func (a *assembler) readOperands(c *cursor, in *instruction) {
	switch in.form {
	case formByte:
		in.operand = c.number("a number", math.MinInt8, math.MaxInt8)
	case formShort:
		in.operand = c.number("a number", math.MinInt16, math.MaxInt16)
	case formConstant:
		a.readLoad(c, in)
	case formLocal, formIncrement:
		if in.operand = a.body.local(c, 1, math.MaxUint16); in.form == formIncrement {
			in.second = c.number("an increment", math.MinInt16, math.MaxInt16)
		}
		in.wide = in.wide || needsWide(in.operand, in.second)
	case formBranch:
		in.labels = []token{c.next("a label")}
	case formSwitch:
		readSwitch(c, in)
	case formField:
		in.operand = int(a.memberRef(c, classfile.TagFieldref))
	case formMethod, formInterfaceMethod:
		in.operand = int(a.memberRef(c, usualMethodTag(in.op, c.peek().text)))
	case formCallSite:
		in.operand = int(a.dynamic(c, classfile.TagInvokeDynamic, methodDescriptor))
	case formClass:
		in.operand = int(a.class(c))
	case formPrimitiveArray:
		in.operand = c.choice("a primitive type", arrayKeywords)
	case formMultiArray:
		in.operand, in.second = int(a.class(c)), c.number("the dimensions", 0, math.MaxUint8)
	}
}

func needsWide(local, increment int) bool {
	return local > math.MaxUint8 || increment != int(int8(increment))
}

// readLoad lets ldc stand for whichever of its three forms the constant needs.
func (a *assembler) readLoad(c *cursor, in *instruction) {
	t := c.peek()
	hint := classfile.TagNone
	if in.op == bytecode.Ldc2W {
		hint = classfile.TagLong
	}
	i := a.loadable(c, hint)
	switch in.operand = int(i); {
	case in.op != bytecode.Ldc:
	case a.loadsTwoSlots(i) && (t.quoted || !strings.HasPrefix(t.text, "#")):
		in.op = bytecode.Ldc2W
	case i > math.MaxUint8:
		in.op = bytecode.LdcW
	}
}

// readSwitch reads lines of "key: label" and one of "default: label", in any order.
func readSwitch(c *cursor, in *instruction) {
	type branch struct {
		key   int
		label token
	}
	var branches []branch
	for _, s := range c.rows() {
		row := s.cursor()
		key := row.next("a key")
		if text, found := strings.CutSuffix(key.text, ":"); found {
			key.text = text
		} else {
			row.accept(":")
		}
		switch label := row.next("a label"); {
		case !key.is("default"):
			branches = append(branches, branch{key.number("default, or a key", math.MinInt32, math.MaxInt32), label})
		case in.labels != nil:
			key.fail("this switch has a default already")
		default:
			in.labels = []token{label}
		}
		row.end()
	}
	if in.labels == nil {
		in.at.fail("this switch has no line \"default: label\"")
	} else if len(branches) == 0 && in.op == bytecode.Tableswitch {
		in.at.fail("a tableswitch needs at least one key")
	}
	slices.SortStableFunc(branches, func(a, b branch) int { return cmp.Compare(a.key, b.key) })
	for i, b := range branches {
		if i > 0 && b.key == branches[i-1].key {
			b.label.fail("key %d has a label already", b.key)
		} else if i > 0 && in.op == bytecode.Tableswitch && b.key != branches[i-1].key+1 {
			in.at.fail("this tableswitch skips key %d: add it, or use lookupswitch", branches[i-1].key+1)
		}
		in.keys, in.labels = append(in.keys, b.key), append(in.labels, b.label)
	}
}

// size returns the bytes of an instruction whose pc is set.
func (in *instruction) size() int {
	padded := bytecode.SwitchOperands(in.pc) - in.pc
	switch {
	case in.form == formRaw:
		return len(in.raw)
	case in.op == bytecode.Tableswitch:
		return padded + 12 + 4*len(in.keys)
	case in.op == bytecode.Lookupswitch:
		return padded + 8 + 8*len(in.keys)
	case in.wide:
		return bytecode.Length([]byte{byte(bytecode.Wide), byte(in.op), 5: 0}, 0)
	}
	return bytecode.Length([]byte{byte(in.op), 5: 0}, 0)
}

func (a *assembler) writeInstruction(in *instruction) {
	if in.form == formRaw {
		a.out = append(a.out, in.raw...)
		return
	}
	operand := u1
	if in.wide {
		a.put(u1, int(bytecode.Wide))
		operand = u2
	}
	a.put(u1, int(in.op))
	switch in.form {
	case formBare:
	case formLocal:
		a.put(operand, in.operand)
	case formIncrement:
		a.put(operand, in.operand, in.second)
	case formBranch:
		a.put(width(in.size()-1), a.body.offset(in.targets[0])-in.pc)
	case formSwitch:
		a.writeSwitch(in)
	case formInterfaceMethod:
		a.put(u2, in.operand)
		a.put(u1, a.argumentSlots(in.index()), 0)
	case formCallSite:
		a.put(u2, in.operand, 0)
	case formMultiArray:
		a.put(u2, in.operand)
		a.put(u1, in.second)
	default:
		a.put(width(in.size()-1), in.operand)
	}
}

func (a *assembler) writeSwitch(in *instruction) {
	a.reserve(width(bytecode.SwitchOperands(in.pc) - in.pc - 1))
	a.put(u4, a.body.offset(in.targets[0])-in.pc)
	if in.op == bytecode.Tableswitch {
		a.put(u4, in.keys[0], in.keys[len(in.keys)-1])
	} else {
		a.put(u4, len(in.keys))
	}
	for i, key := range in.keys {
		if in.op == bytecode.Lookupswitch {
			a.put(u4, key)
		}
		a.put(u4, a.body.offset(in.targets[i+1])-in.pc)
	}
}
