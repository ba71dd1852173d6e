// Package amd64 assembles and disassembles x86-64 code. It knows nothing of Java.
//
// Jumps take no room until Layout has chosen the shortest form of each, so a place in the code is
// named by a Label and has an offset only afterwards. The code can then be copied anywhere in its
// reservation. An Assembler that is reused allocates nothing.
package amd64

import "encoding/binary"

// Label names a place in the code. The zero Label names none.
type Label int32

// Assembler collects the instructions of one piece of code. Call Reset before using it.
type Assembler struct {
	bytes  []byte // the code without its jumps to labels
	fixups []fixup
	labels []place
}

// place is a position in bytes, and the number of fixups that come before it.
type place struct{ at, fixups int32 }

type fixup struct {
	at     int32
	target int32 // a Label or a Near
	grown  int32 // the bytes of all jumps up to and including this fixup
	kind   fixupKind
	cond   Cond
	size   uint8 // for a jump its length; otherwise the bytes from the displacement to the instruction's end
}

type fixupKind uint8

const (
	jumpToLabel fixupKind = iota
	distanceToLabel
	distanceToNear
)

const shortJump, longJump, longBranch = 2, 5, 6

// Reset starts a new piece of code.
func (a *Assembler) Reset() {
	a.bytes, a.fixups, a.labels = a.bytes[:0], a.fixups[:0], append(a.labels[:0], place{at: -1})
}

// NewLabel returns a label that is not bound yet.
func (a *Assembler) NewLabel() Label {
	a.labels = append(a.labels, place{at: -1})
	return Label(len(a.labels) - 1)
}

// Bind puts l before the next instruction.
func (a *Assembler) Bind(l Label) { a.labels[l] = place{int32(len(a.bytes)), int32(len(a.fixups))} }

// Bound reports whether l has a place.
func (a *Assembler) Bound(l Label) bool { return a.labels[l].at >= 0 }

// Here returns a label that is bound before the next instruction.
func (a *Assembler) Here() Label {
	l := a.NewLabel()
	a.Bind(l)
	return l
}

// Jump goes to l if cond holds.
func (a *Assembler) Jump(cond Cond, l Label) {
	a.fixups = append(a.fixups, fixup{at: int32(len(a.bytes)), target: int32(l), cond: cond, size: shortJump})
}

// JumpNear goes to other code if cond holds.
func (a *Assembler) JumpNear(cond Cond, target Near) {
	if cond == Always {
		a.Bytes(0xe9)
	} else {
		a.Bytes(0x0f, 0x80|byte(cond))
	}
	a.distance(distanceToNear, int32(target), 0)
}

// CallNear calls other code.
func (a *Assembler) CallNear(target Near) {
	a.Bytes(0xe8)
	a.distance(distanceToNear, int32(target), 0)
}

// CallLabel calls the code at l.
func (a *Assembler) CallLabel(l Label) {
	a.Bytes(0xe8)
	a.Distance(l)
}

// Distance emits four bytes of data: how far l lies beyond their end.
func (a *Assembler) Distance(l Label) { a.distance(distanceToLabel, int32(l), 0) }

func (a *Assembler) distance(kind fixupKind, target int32, trailing Size) {
	a.fixups = append(a.fixups, fixup{at: int32(len(a.bytes)), target: target, kind: kind, size: 4 + uint8(trailing)})
	a.int32(0)
}

// Bytes emits b as it is.
func (a *Assembler) Bytes(b ...byte) { a.bytes = append(a.bytes, b...) }

func (a *Assembler) int32(v int32) { a.bytes = binary.LittleEndian.AppendUint32(a.bytes, uint32(v)) }

// Layout sizes the jumps and returns the length of the code. Every label in use must be bound.
func (a *Assembler) Layout() int {
	for {
		grown := int32(0)
		for i := range a.fixups {
			f := &a.fixups[i]
			if f.kind == jumpToLabel {
				grown += int32(f.size)
			}
			f.grown = grown
		}
		settled := true
		for i := range a.fixups {
			f := &a.fixups[i]
			if f.kind == jumpToLabel && f.size == shortJump && !fitsInt8(a.Offset(Label(f.target))-f.at-f.grown) {
				settled, f.size = false, longBranch
				if f.cond == Always {
					f.size = longJump
				}
			}
		}
		if settled {
			return len(a.bytes) + int(grown)
		}
	}
}

// Offset returns the position of l in the code, after Layout.
func (a *Assembler) Offset(l Label) int32 {
	p := a.labels[l]
	if p.at < 0 {
		panic("amd64: a label is used but never bound")
	}
	if p.fixups == 0 {
		return p.at
	}
	return p.at + a.fixups[p.fixups-1].grown
}

// CopyTo writes the code into out, which will run at origin, after Layout.
func (a *Assembler) CopyTo(out []byte, origin Near) {
	var from, to int32
	for i := range a.fixups {
		f := &a.fixups[i]
		to += int32(copy(out[to:], a.bytes[from:f.at]))
		from = f.at
		distance := f.target - int32(origin)
		if f.kind != distanceToNear {
			distance = a.Offset(Label(f.target))
		}
		distance -= to + int32(f.size)
		switch {
		case f.kind != jumpToLabel:
			from += 4
		case f.size == shortJump:
			out[to], out[to+1] = 0x70|byte(f.cond), byte(distance)
			if f.cond == Always {
				out[to] = 0xeb
			}
			to += shortJump
			continue
		case f.size == longJump:
			out[to] = 0xe9
			to++
		default:
			out[to], out[to+1] = 0x0f, 0x80|byte(f.cond)
			to += 2
		}
		binary.LittleEndian.PutUint32(out[to:], uint32(distance))
		to += 4
	}
	copy(out[to:], a.bytes[from:])
}

// opcode holds, from the top byte down: a prefix or 0, and up to three bytes of opcode.
type opcode uint32

const (
	rex  = 0x40
	rexW = 0x48

	prefix66 opcode = 0x66 << 24
	prefixF2 opcode = 0xf2 << 24
	prefixF3 opcode = 0xf3 << 24
)

// sized encodes an integer instruction whose byte form has the opcode before op.
func (a *Assembler) sized(op opcode, size Size, reg Reg, rm Operand, trailing Size) {
	switch size {
	case S8:
		a.encode(op-1, byteRex(R(reg))|byteRex(rm), reg, rm, trailing)
	case S16:
		a.encode(op|prefix66, 0, reg, rm, trailing)
	default:
		a.encode(op, wide(size), reg, rm, trailing)
	}
}

func wide(size Size) byte {
	if size == S64 {
		return rexW
	}
	return 0
}

// byteRex returns the prefix without which the low byte of a register would mean AH to BH.
func byteRex(o Operand) byte {
	if o.form == inRegister && o.base >= RSP {
		return rex
	}
	return 0
}

// encode emits an instruction up to its immediate, which takes trailing bytes.
func (a *Assembler) encode(op opcode, prefix byte, reg Reg, rm Operand, trailing Size) {
	b := a.bytes
	if op>>24 != 0 {
		b = append(b, byte(op>>24))
	}
	if prefix |= byte(reg&8>>1 | rm.index&8>>2 | rm.base&8>>3); prefix != 0 {
		b = append(b, rex|prefix)
	}
	if op&0xff0000 != 0 {
		b = append(b, byte(op>>16))
	}
	if op&0xffff00 != 0 {
		b = append(b, byte(op>>8))
	}
	middle, base := byte(reg&7<<3), byte(rm.base&7)
	switch rm.form {
	case inRegister:
		a.bytes = append(b, byte(op), 0xc0|middle|base)
		return
	case nearCode:
		a.bytes = append(b, byte(op), middle|5)
		a.distance(distanceToNear, rm.disp, trailing)
		return
	case atLabel:
		a.bytes = append(b, byte(op), middle|5)
		a.distance(distanceToLabel, rm.disp, trailing)
		return
	}
	const disp8, disp32 = 0x40, 0x80
	var mode byte
	switch {
	case rm.base == NoReg:
		base = 5
	case !fitsInt8(rm.disp):
		mode = disp32
	case rm.disp != 0 || base == 5:
		mode = disp8
	}
	switch {
	case rm.index != NoReg:
		b = append(b, byte(op), mode|middle|4, rm.scale<<6|byte(rm.index&7<<3)|base)
	case base == 4 || rm.base == NoReg:
		b = append(b, byte(op), mode|middle|4, 0x20|base)
	default:
		b = append(b, byte(op), mode|middle|base)
	}
	if mode == disp8 {
		b = append(b, byte(rm.disp))
	} else if mode == disp32 || rm.base == NoReg {
		b = binary.LittleEndian.AppendUint32(b, uint32(rm.disp))
	}
	a.bytes = b
}

// inOpcode emits an instruction that has its register in the opcode.
func (a *Assembler) inOpcode(prefix byte, r Reg, op ...byte) {
	if prefix |= byte(r >> 3); prefix != 0 {
		a.bytes = append(a.bytes, rex|prefix)
	}
	a.bytes = append(a.bytes, op...)
	a.bytes[len(a.bytes)-1] |= byte(r & 7)
}

func (a *Assembler) immediate(size Size, v int32) {
	a.int32(v)
	a.bytes = a.bytes[:len(a.bytes)-4+int(size)]
}

// Mark is a point in the emission that Rewind can go back to.
type Mark struct{ bytes, fixups, labels int }

// Mark returns the present point.
func (a *Assembler) Mark() Mark { return Mark{len(a.bytes), len(a.fixups), len(a.labels)} }

// EmittedSince reports whether there has been an instruction since m.
func (a *Assembler) EmittedSince(m Mark) bool {
	return len(a.bytes) > m.bytes || len(a.fixups) > m.fixups
}

// Rewind forgets the instructions and labels since m. No older label may have been bound since.
func (a *Assembler) Rewind(m Mark) {
	a.bytes, a.fixups, a.labels = a.bytes[:m.bytes], a.fixups[:m.fixups], a.labels[:m.labels]
}
