// Package elementary computes exp, log, pow, sin and cos for java.lang.Math, from tables and short
// polynomials. Each is a program with no loops, which Go runs and the compiler translates, so every
// tier and every processor gives the same bits.
//
// Invariants: a result is within 0.53 units in the last place. A program declines what is out of the
// ordinary, such as NaN, huge arguments and results near zero, and the library's code then answers.
package elementary

import (
	"math"
	"sync"
)

// Value names the result of an Op by its place in the program. It is 64 bits: a double or an integer.
type Value uint8

// Code is the kind of an Op.
type Code uint8

// The codes. Those up to FromBits give a double, and those from there up to Sar an integer.
const (
	Argument Code = iota // the one numbered N
	Constant             // Data[N]
	Lookup               // Data[N + A]
	Add
	Sub
	Mul
	Mask // the bits of A and B
	ToDouble
	FromBits

	Bits
	Integer // N
	IntAdd
	IntAnd
	Shl // by N
	Sar

	RequireBelow  // decline unless A < B, taken as unsigned
	ReturnIfEqual // return C if the integers A and B are equal
	Return        // A
)

// GivesDouble reports whether the result of an op is a double.
func (c Code) GivesDouble() bool { return c <= FromBits }

// Op is one step of a Program.
type Op struct {
	Code     Code
	Operands []Value // A, B and C
	N        uint64
}

// Program is a function of one or two doubles. It never changes.
type Program struct {
	Ops  []Op
	Data []float64
}

// Programs are built when they are first used. Generated code holds the address of their Data.
var (
	expProgram = sync.OnceValue(exp)
	logProgram = sync.OnceValue(log)
	powProgram = sync.OnceValue(pow)
	sinProgram = sync.OnceValue(sin)
	cosProgram = sync.OnceValue(cos)
)

// Named returns what gives the program for a method of Math, or nil if it has none.
func Named(method string) func() *Program {
	switch method {
	case "exp":
		return expProgram
	case "log":
		return logProgram
	case "pow":
		return powProgram
	case "sin":
		return sinProgram
	case "cos":
		return cosProgram
	}
	return nil
}

// Run returns the bits of the result for the bits of the arguments, or false if p declines them.
func (p *Program) Run(arguments [2]uint64) (result uint64, ok bool) {
	var values [math.MaxUint8 + 1]uint64
	for i := range p.Ops {
		op := &p.Ops[i]
		var a, b uint64
		if len(op.Operands) > 0 {
			a, b = values[op.Operands[0]], values[op.Operands[min(1, len(op.Operands)-1)]]
		}
		switch x, y := math.Float64frombits(a), math.Float64frombits(b); op.Code {
		case Argument:
			result = arguments[op.N]
		case Constant, Lookup:
			result = math.Float64bits(p.Data[op.N+a])
		case Add:
			result = math.Float64bits(x + y)
		case Sub:
			result = math.Float64bits(x - y)
		case Mul:
			result = math.Float64bits(x * y)
		case Mask, IntAnd:
			result = a & b
		case ToDouble:
			result = math.Float64bits(float64(int64(a)))
		case FromBits, Bits, Return:
			result = a
		case Integer:
			result = op.N
		case IntAdd:
			result = a + b
		case Shl:
			result = a << op.N
		case Sar:
			result = uint64(int64(a) >> op.N)
		case RequireBelow:
			if a >= b {
				return 0, false
			}
		case ReturnIfEqual:
			if a == b {
				return values[op.Operands[2]], true
			}
		}
		values[uint8(i)] = result
	}
	return result, true
}
