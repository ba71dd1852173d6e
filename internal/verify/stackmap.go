package verify

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// The first frame type of each kind (JVMS 4.7.4).
const (
	oneOperandFrame         = 64
	reservedFrame           = 128
	earlyLarvalFrame        = 246 // JEP 401: wraps another frame
	oneOperandFrameExtended = 247
	sameFrameExtended       = 251 // those just below drop locals, and those just above add them
	fullFrame               = 255
)

// stackMapReader decodes a StackMapTable. Each frame is a change to the one before, with which it
// shares its locals where it can.
type stackMapReader struct {
	*verifier
	in   classfile.Reader
	last frame
	// listed is the unset fields of each frame with uninitializedThis, until an early_larval frame changes them.
	listed fieldSet
}

func (v *verifier) readStackMap() {
	table := v.file.Attribute(v.code.Attributes, "StackMapTable")
	if len(table) == 0 {
		return
	}
	r := stackMapReader{v, *classfile.NewReader(table), frame{locals: v.keep(v.locals), constructing: v.constructing}, v.unset}
	pc, count := -1, r.u16()
	v.saved = slices.Grow(v.saved, min(count, len(table)))
	for range count {
		if pc += r.readEntry() + 1; !v.isInstruction(pc) {
			v.fail("StackMapTable error: bad offset")
		}
		v.save(savedFrame{frame: r.last, pc: pc})
	}
	if count > 0 && r.in.Left() > 0 {
		r.bad("wrong attribute size")
	}
}

const badStackMap = "StackMapTable format error: "

// bad refuses a table that cannot be decoded.
func (r *stackMapReader) bad(problem string) {
	panic(fault{err: &classfile.FormatError{Reason: badStackMap + problem}, final: true})
}

// misfit refuses a table that does not go with the code.
func (r *stackMapReader) misfit(problem string) { r.malformed(badStackMap+"%s", problem) }

func (r *stackMapReader) u8() int {
	if r.in.Left() == 0 {
		r.bad("access beyond the end of attribute")
	}
	return int(r.in.U8())
}

func (r *stackMapReader) u16() int { return r.u8()<<8 | r.u8() }

// readEntry replaces r.last by the next frame, and returns its offset delta.
func (r *stackMapReader) readEntry() (delta int) {
	if kind := r.u8(); kind == earlyLarvalFrame && r.file.HasValueFeatures() {
		delta = r.readEarlyLarval()
	} else {
		delta = r.readFrame(kind)
	}
	if r.last.unset = ""; r.last.constructing {
		r.last.unset = r.listed
	}
	return delta
}

func (r *stackMapReader) readFrame(kind int) (delta int) {
	operands := 0
	switch {
	case kind < oneOperandFrame:
		delta = kind
	case kind < reservedFrame:
		delta, operands = kind-oneOperandFrame, 1
	case kind < oneOperandFrameExtended:
		r.bad("reserved frame type")
	case kind == oneOperandFrameExtended:
		delta, operands = r.u16(), 1
	case kind < sameFrameExtended:
		delta = r.u16()
		r.chop(sameFrameExtended - kind)
	case kind < fullFrame:
		delta = r.u16()
		r.last.locals = r.readTypes(r.last.locals, kind-sameFrameExtended, r.code.MaxLocals)
	default:
		delta, r.last.constructing = r.u16(), false
		r.last.locals = r.readTypes(nil, r.u16(), r.code.MaxLocals)
		operands = r.u16()
	}
	r.last.stack = r.readTypes(nil, operands, r.code.MaxStack)
	return delta
}

func (r *stackMapReader) chop(values int) {
	locals := r.last.locals
	for range values {
		n := len(locals)
		if n == 0 {
			r.misfit("bad chop")
		}
		if locals[n-1].isHigh() {
			n--
		}
		locals = locals[:n-1]
	}
	r.spend(len(locals))
	r.last.locals, r.last.constructing = locals, slices.Contains(locals, uninitializedThis)
}

// readTypes returns prefix followed by the slots of some more values.
func (r *stackMapReader) readTypes(prefix []vtype, values int, limit uint16) []vtype {
	if values == 0 {
		return prefix
	}
	slots := append(r.stack, prefix...) // the operand stack is still empty, so it serves as scratch space
	for range values {
		slots = appendValue(slots, r.readType())
	}
	if r.stack = slots[:0]; len(slots) > int(limit) {
		r.misfit("bad type array size")
	}
	return r.keep(slots)
}

func (r *stackMapReader) readType() vtype {
	items := [...]vtype{top, integer, float, double, long, null, uninitializedThis, named, uninitialized, classfile.ItemQ: valueNamed, classfile.ItemU: universalNamed}
	tag := r.u8()
	if tag >= len(items) || items[tag].isCarried() && !r.carriers {
		r.bad("bad verification type")
	}
	switch items[tag] {
	case uninitializedThis:
		r.last.constructing = true
	case named, valueNamed, universalNamed:
		class := classfile.Index(r.u16())
		if r.file.Tag(class) != classfile.TagClass {
			r.bad("bad class index")
		}
		return r.classAt(class) - named + items[tag]
	case uninitialized:
		pc := r.u16()
		if !r.isInstruction(pc) || bytecode.Op(r.code.Bytes[pc]) != bytecode.New {
			r.misfit("bad offset for Uninitialized")
		}
		return uninitializedAt(pc)
	}
	return items[tag]
}
