// Package bytecode decodes instructions, and works out what a method's frame holds at each of them.
//
// Invariant: only Length accepts code that has not been verified.
package bytecode

import "encoding/binary"

// U16 reads an unsigned operand.
func U16(code []byte, at int) uint16 { return binary.BigEndian.Uint16(code[at:]) }

// S16 reads a signed operand.
func S16(code []byte, at int) int { return int(int16(U16(code, at))) }

// S32 reads a signed operand.
func S32(code []byte, at int) int { return int(int32(binary.BigEndian.Uint32(code[at:]))) }

// SwitchOperands returns where the aligned operands of the switch at pc start.
func SwitchOperands(pc int) int { return (pc + 4) &^ 3 }

// Length returns the size of the instruction at pc, or 0 if it is unknown, malformed or cut short.
func Length(code []byte, pc int) int {
	n := int(ops[code[pc]].length)
	at := SwitchOperands(pc)
	switch op := Op(code[pc]); {
	case op == Wide && pc+1 < len(code):
		n = 4
		if Op(code[pc+1]) == Iinc {
			n = 6
		}
	case op == Tableswitch && at+12 <= len(code) && S32(code, at+4) <= S32(code, at+8):
		n = at + 12 + 4*(S32(code, at+8)-S32(code, at+4)+1) - pc
	case op == Lookupswitch && at+8 <= len(code) && S32(code, at+4) >= 0:
		n = at + 8 + 8*S32(code, at+4) - pc
	}
	if pc+n > len(code) {
		return 0
	}
	return n
}
