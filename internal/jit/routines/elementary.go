package routines

import (
	"slices"

	"github.com/tare-vm/tare/internal/elementary"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/mem"
)

// programData holds the address of a program's constants and tables.
const programData = R10

// translator gives each value of a program a register, from its op to its last use.
type translator struct {
	*routine
	ops               []elementary.Op
	places            []Reg // the number of a vector register for a double
	integers, doubles []Reg // those that are free
}

// elementaryFunction emits the program of a method of Math.
func (r *routine) elementaryFunction() {
	p := elementary.Named(r.method.Name)()
	t := translator{routine: r, ops: p.Ops, integers: []Reg{R9, R8, RDI, RSI, RDX, RCX, RAX}}
	for x := range Reg(14) {
		t.doubles = append(t.doubles, 13-x)
	}
	r.MovImm(programData, int64(mem.AddrOf(&p.Data[0])))
	for i, op := range p.Ops {
		var operands [3]Reg
		for j, v := range op.Operands {
			operands[j] = t.places[v]
		}
		// The result may share a register with the first operand, and with no other.
		t.release(i, op.Operands[:min(1, len(op.Operands))])
		var result Reg
		if free := t.freeFor(op.Code); op.Code < elementary.RequireBelow {
			result, *free = (*free)[len(*free)-1], (*free)[:len(*free)-1]
		}
		t.places = append(t.places, result)
		t.translate(op, result, operands)
		if len(op.Operands) > 1 && op.Operands[1] != op.Operands[0] {
			t.release(i, op.Operands[1:])
		}
	}
}

func (t *translator) freeFor(code elementary.Code) *[]Reg {
	if code.GivesDouble() {
		return &t.doubles
	}
	return &t.integers
}

// release frees the registers of those values that no op after i uses.
func (t *translator) release(i int, values []elementary.Value) {
	for _, v := range values {
		if !slices.ContainsFunc(t.ops[i+1:], func(op elementary.Op) bool { return slices.Contains(op.Operands, v) }) {
			free := t.freeFor(t.ops[v].Code)
			*free = append(*free, t.places[v])
		}
	}
}

func (t *translator) translate(op elementary.Op, result Reg, operands [3]Reg) {
	a, b := operands[0], operands[1]
	switch code := op.Code; {
	case a == result:
	case code >= elementary.Add && code <= elementary.Mask:
		t.Vector(VectorLoadAligned, XMM(result), R(a))
	case code >= elementary.IntAdd && code <= elementary.Sar:
		t.Mov(S64, result, R(a))
	}
	switch x := XMM(result); op.Code {
	case elementary.Argument:
		t.Float(FloatLoad, S64, x, t.argument(2*int(op.N)))
	case elementary.Constant:
		t.Float(FloatLoad, S64, x, At(programData, 8*int32(op.N)))
	case elementary.Lookup:
		t.Float(FloatLoad, S64, x, Indexed(programData, a, 3, 8*int32(op.N)))
	case elementary.Add, elementary.Sub, elementary.Mul:
		t.Float([...]Scalar{FloatAdd, FloatSub, FloatMul}[op.Code-elementary.Add], S64, x, R(b))
	case elementary.Mask:
		t.Vector(VectorAnd, x, R(b))
	case elementary.ToDouble:
		t.Vector(VectorXor, x, X(x)) // or it would wait for what the register held
		t.IntToFloat(S64, S64, x, R(a))
	case elementary.FromBits:
		t.BitsToFloat(S64, x, a)
	case elementary.Bits:
		t.FloatToBits(S64, result, XMM(a))
	case elementary.Integer:
		t.MovImm(result, int64(op.N))
	case elementary.IntAdd:
		t.Op(Add, S64, result, R(b))
	case elementary.IntAnd:
		t.Op(And, S64, result, R(b))
	case elementary.Shl:
		t.Shift(Shl, S64, result, uint8(op.N))
	case elementary.Sar:
		t.Shift(Sar, S64, result, uint8(op.N))
	case elementary.RequireBelow:
		t.Op(Cmp, S64, a, R(b))
		t.Jump(AboveEqual, t.decline)
	case elementary.ReturnIfEqual:
		differ := t.NewLabel()
		t.Op(Cmp, S64, a, R(b))
		t.Jump(NotEqual, differ)
		t.answerDouble(XMM(operands[2]))
		t.Bind(differ)
	case elementary.Return:
		t.answerDouble(XMM(a))
	}
}

func (r *routine) answerDouble(x XMM) {
	r.FloatToBits(S64, RAX, x)
	r.done()
}
