package amd64

// Reg is a general register.
type Reg uint8

// The general registers, and NoReg for none.
const (
	RAX Reg = iota
	RCX
	RDX
	RBX
	RSP
	RBP
	RSI
	RDI
	R8
	R9
	R10
	R11
	R12
	R13
	R14
	R15
	NoReg Reg = 0x10
)

// XMM is a vector register, numbered from 0 to 15.
type XMM uint8

// Size is the width of an operation in bytes.
type Size uint8

// The widths.
const (
	S8  Size = 1
	S16 Size = 2
	S32 Size = 4
	S64 Size = 8
)

// Bits returns the width in bits.
func (s Size) Bits() uint8 { return 8 * uint8(s) }

// Near is an address in the reservation that holds the code, as an offset from its start.
type Near int32

// Operand is a register or a place in memory.
type Operand struct {
	form        form
	base, index Reg
	scale       uint8 // as a shift
	disp        int32
}

type form uint8

const (
	inRegister form = iota
	inMemory
	nearCode
	atLabel
)

// R returns r as an operand.
func R(r Reg) Operand { return Operand{base: r, index: NoReg} }

// X returns x as an operand.
func X(x XMM) Operand { return R(Reg(x)) }

// At returns [base + disp].
func At(base Reg, disp int32) Operand { return Operand{inMemory, base, NoReg, 0, disp} }

// Indexed returns [base + index<<shift + disp]. The shift is at most 3, and base may be NoReg.
func Indexed(base, index Reg, shift uint8, disp int32) Operand {
	return Operand{inMemory, base, index, shift, disp}
}

// Operand returns the memory at n, addressed relative to the instruction.
func (n Near) Operand() Operand { return Operand{nearCode, NoReg, NoReg, 0, int32(n)} }

// Operand returns the memory at l, addressed relative to the instruction.
func (l Label) Operand() Operand { return Operand{atLabel, NoReg, NoReg, 0, int32(l)} }

// Plus returns the memory that lies disp bytes after o.
func (o Operand) Plus(disp int32) Operand {
	o.disp += disp
	return o
}

// Is reports whether o is the register r.
func (o Operand) Is(r Reg) bool { return o.form == inRegister && o.base == r }

// Cond is a condition on the flags.
type Cond uint8

// The conditions. Below and Above compare unsigned numbers, Less and Greater signed ones.
const (
	Overflow Cond = iota
	NoOverflow
	Below
	AboveEqual
	Equal
	NotEqual
	BelowEqual
	Above
	Sign
	NoSign
	Parity
	NoParity
	Less
	GreaterEqual
	LessEqual
	Greater
	Always
)

// Not returns the opposite condition.
func (c Cond) Not() Cond { return c ^ 1 }

// FitsInt32 reports whether v can be a sign-extended immediate.
func FitsInt32(v int64) bool { return v == int64(int32(v)) }

func fitsInt8(v int32) bool { return v == int32(int8(v)) }
