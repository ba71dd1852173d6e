package assembly

import (
	"math"
	"slices"
	"strconv"

	"github.com/tare-vm/tare/internal/classfile"
)

// This file writes and prints the entries of a StackMapTable.

// The first frame type of each kind (JVMS 4.7.4).
const (
	oneOperandFrame         = 64
	reservedFrame           = 128
	earlyLarvalFrame        = 246
	oneOperandFrameExtended = 247
	sameFrameExtended       = 251 // those just below drop locals, and those just above add them
	fullFrame               = 255
	mostChanged             = 3 // locals, by a frame that drops or adds some
)

// The tags of verification types that have an operand.
const (
	objectItem = iota + 7
	uninitializedItem
	valueItem
	universalItem
)

// itemKeywords holds the word for each tag. A class stands alone.
var itemKeywords = []string{"top", "int", "float", "double", "long", "null", "this", uninitializedItem: "new", "Q", "U"}

// An item is an encoded verification type.
type item string

// An entry is a frame as the table holds it, apart from its offset.
type entry struct {
	change        int  // the locals that are added, or dropped if negative
	full          bool // locals has them all
	extended      bool // the offset takes two bytes even if it is small
	locals, stack []item
	// unset has the fields of each early_larval frame around this one. A valid table has at most one.
	unset [][]classfile.Index
}

func (a *assembler) writeStackMap(computed []frame) {
	b := a.body
	a.attribute(b.start, a.internText(b.start, stackMapName), func() {
		a.put(u2, len(computed)+len(b.frames))
		last := -1
		for _, m := range b.frames {
			pc := a.markOffset(m)
			if pc == last {
				m.last().fail("the next instruction has a frame already")
			}
			a.writeEntry(a.readEntry(m.cursor), pc-last-1)
			last = pc
		}
		if len(computed) > 0 {
			a.writeComputed(computed)
		}
	})
}

// writeComputed writes each frame as the smallest change to the one before. The frame of the method's entry is implied.
func (a *assembler) writeComputed(frames []frame) {
	entered := a.entryFrame()
	last, before, listed := -1, a.items(entered.locals, true), entered.unset
	for _, f := range frames {
		locals := a.items(f.locals, true)
		e := entry{change: len(locals) - len(before), stack: a.items(f.stack, false)}
		shared := min(len(locals), len(before))
		e.full = !slices.Equal(locals[:shared], before[:shared]) || max(e.change, -e.change) > mostChanged ||
			len(e.stack) > 1 || len(e.stack) == 1 && e.change != 0
		if e.locals = locals[shared:]; e.full {
			e.locals = locals
		}
		if slices.Contains(f.locals, uninitializedThis) && !slices.Equal(f.unset, listed) {
			e.unset, listed = [][]classfile.Index{a.unsetFields(f.unset)}, f.unset
		}
		pc := a.body.offset(f.before)
		a.writeEntry(e, pc-last-1)
		last, before = pc, locals
	}
}

func (a *assembler) unsetFields(unset []bool) (fields []classfile.Index) {
	for n, isUnset := range unset {
		if isUnset {
			fields = append(fields, a.intern(a.body.start, newConstant(classfile.TagNameAndType, a.strictFields[2*n:][:2]...)))
		}
	}
	return fields
}

// items encodes slots, with one item for a long or a double.
func (a *assembler) items(slots []vtype, trim bool) (list []item) {
	for trim && len(slots) > 0 && slots[len(slots)-1] == top {
		slots = slots[:len(slots)-1]
	}
	for i := 0; i < len(slots); i += slots[i].slots() {
		list = append(list, a.itemOf(slots[i]))
	}
	return list
}

func (a *assembler) itemOf(t vtype) item {
	if tag := slices.Index([]vtype{top, integer, float, double, long, null, uninitializedThis}, t); tag >= 0 {
		return item([]byte{byte(tag)})
	}
	tag := map[byte]int{'L': objectItem, 'Q': valueItem, 'U': universalItem}[t.kind()]
	if tag == 0 {
		return itemWith(uninitializedItem, classfile.Index(a.body.offset(t.creator())))
	}
	class := t.class()
	if class == "" {
		class = objectClass // a stack map cannot say that a U type is null
	}
	return itemWith(tag, a.internNamed(a.body.start, classfile.TagClass, class))
}

func itemWith(tag int, operand classfile.Index) item {
	return item(appendIndexes([]byte{byte(tag)}, operand))
}

func (a *assembler) writeEntry(e entry, delta int) {
	for _, fields := range e.unset {
		a.put(u1, earlyLarvalFrame)
		a.put(u2, len(fields))
		a.putIndex(fields...)
	}
	kind := sameFrameExtended + e.change
	if e.full {
		kind = fullFrame
	} else if len(e.stack) > 0 {
		kind = oneOperandFrameExtended
	}
	if !e.full && e.change == 0 && !e.extended && delta < oneOperandFrame {
		a.put(u1, len(e.stack)*oneOperandFrame+delta)
	} else {
		a.put(u1, kind)
		a.put(u2, delta)
	}
	for _, items := range [][]item{e.locals, e.stack} {
		if e.full {
			a.put(u2, len(items))
		}
		for _, it := range items {
			a.out = append(a.out, it...)
		}
	}
}

// readEntry reads the rest of a frame statement.
func (a *assembler) readEntry(c *cursor) (e entry) {
	for c.accept("early_larval") {
		var fields []classfile.Index
		for !c.accept("|") {
			fields = append(fields, a.nameAndType(c, fieldDescriptor))
		}
		checkCount(c.last(), len(fields), math.MaxUint16)
		e.unset = append(e.unset, fields)
	}
	kinds := []string{"same", "same_extended", "chop", "append", "full"}
	switch kind := kinds[c.choice("a kind of frame", kinds)]; kind {
	case "chop":
		e.change = -c.number("a number of locals", 1, mostChanged)
	case "append":
		e.locals = a.readItems(c, 1, mostChanged)
		e.change = len(e.locals)
	case "full":
		if e.full, e.locals = true, a.readItems(c, 0, math.MaxUint16); c.accept("|") {
			e.stack = a.readItems(c, 0, math.MaxUint16)
		}
	default:
		e.extended, e.stack = kind == "same_extended", a.readItems(c, 0, 1)
	}
	c.end()
	return e
}

func (a *assembler) readItems(c *cursor, least, most int) (list []item) {
	for len(list) < least || len(list) < most && c.more() && !c.peek().is("|") {
		tag := slices.IndexFunc(itemKeywords, func(word string) bool { return word != "" && c.accept(word) })
		switch {
		case tag < 0:
			list = append(list, itemWith(objectItem, a.class(c)))
		case tag < objectItem:
			list = append(list, item([]byte{byte(tag)}))
		case tag == uninitializedItem:
			list = append(list, itemWith(tag, classfile.Index(a.labelOffset(c))))
		default:
			list, a.usesCarrier = append(list, itemWith(tag, a.class(c))), true
		}
	}
	return list
}

// printEntry prints a frame, and returns its offset delta.
func (p *printer) printEntry(r *classfile.Reader) (delta int) {
	p.word("frame")
	kind := int(r.U8())
	for ; kind == earlyLarvalFrame; kind = int(r.U8()) {
		p.word("early_larval")
		each(r, u2, func() { p.nameAndType(r.Index(), fieldDescriptor) })
		p.word("|")
	}
	if delta = kind % oneOperandFrame; kind >= reservedFrame {
		delta = int(r.U16())
	}
	same := "same"
	if kind >= reservedFrame && delta < oneOperandFrame && p.exact {
		same = "same_extended"
	}
	switch {
	case kind < oneOperandFrame, kind == sameFrameExtended:
		p.word(same)
	case kind < reservedFrame, kind == oneOperandFrameExtended:
		p.word(same)
		p.printItem(r)
	case kind < earlyLarvalFrame:
		panic(undecodable{})
	case kind < sameFrameExtended:
		p.word("chop", strconv.Itoa(sameFrameExtended-kind))
	case kind < fullFrame:
		p.word("append")
		for range kind - sameFrameExtended {
			p.printItem(r)
		}
	default:
		p.word("full")
		each(r, u2, func() { p.printItem(r) })
		p.word("|")
		each(r, u2, func() { p.printItem(r) })
	}
	return delta
}

func (p *printer) printItem(r *classfile.Reader) {
	tag := int(r.U8())
	if tag >= len(itemKeywords) {
		panic(undecodable{})
	}
	switch p.word(itemKeywords[tag]); {
	case tag == uninitializedItem:
		p.label(int(r.U16()))
	case tag >= objectItem:
		p.namedConstant(r.Index(), classfile.TagClass, syntax{valid: func(name string) bool {
			return className.valid(name) && !slices.Contains(itemKeywords, name)
		}})
	}
}
