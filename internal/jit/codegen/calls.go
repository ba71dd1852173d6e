package codegen

import (
	"github.com/tare-vm/tare/internal/class"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/regalloc"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// passing returns the register that has the part of a value with a number among those of its kind.
func passing(t ssa.Type, number int64) regalloc.Register {
	if t.IsFloat() {
		return regalloc.FirstFloat + regalloc.Register(number)
	}
	return regalloc.Register([ssa.PassingRegisters]Reg{RAX, RSI, RDI, R8, R9, R10, RDX, masm.Temp}[number])
}

// passer hands out those registers in order.
type passer struct{ general, vector int64 }

func (p *passer) next(t ssa.Type) regalloc.Register {
	count := &p.general
	if t.IsFloat() {
		count = &p.vector
	}
	*count++
	return passing(t, *count-1)
}

// pass adds the moves of the arguments from one on into their registers.
func (c *Generator) pass(in instruction, from int) {
	var p passer
	for i := from; i < len(in.args); i++ {
		c.addMove(place{register: p.next(c.typeOf(in, i))}, c.locate(in.args[i], in.places[i]), in.args[i])
	}
}

func (c *Generator) pushArguments(in instruction, end int) {
	for i := 1; i < end; i++ {
		switch bits, small := c.immediate(in, i, S64); {
		case in.args[i] == ssa.None:
			c.Push(R(RAX))
		case small:
			c.PushImm(bits)
		case in.places[i] >= regalloc.FirstFloat || in.places[i] == regalloc.Memory && c.g.At(in.args[i]).Op == ssa.Const:
			c.bitsTo(scratch, in, i)
			c.Push(R(scratch))
		default:
			c.Push(c.operand(in, i))
		}
	}
}

func (c *Generator) call(in instruction, handler Label) {
	m, s := c.g.MethodAt(ssa.MethodID(in.Aux)), site{handler: handler, step: in.step, action: optimized.Call, reason: in.Reason}
	var target Operand
	switch {
	case in.Has(ssa.InRegisters):
		c.pushArguments(in, 1+int(m.ArgSlots))
		c.pass(in, 1+int(m.ArgSlots))
		c.addMove(place{register: regalloc.Register(RCX)}, c.locate(in.args[0], in.places[0]), in.args[0])
		c.makeMoves()
		target = R(RCX)
	case m == nil:
		c.pushArguments(in, len(in.args))
		c.bitsTo(masm.MethodReg, in, 0)
		target = masm.Record(masm.MethodReg, masm.MethodEntry)
	default:
		if c.pushArguments(in, len(in.args)); m != c.g.Method && m.Record.Entry == c.Address(c.Stubs.Interpret) {
			c.MovImm(masm.MethodReg, int64(m.Index()))
		}
		target = c.Global(mem.AddrOf(&m.Record.Entry))
	}
	c.restorePinned()
	c.Call(target)
	if s.at = c.Here(); in.Class != 0 {
		s.action = optimized.CallForValue
		c.unpack(c.g.ClassAt(in.Class))
	}
	c.sites = append(c.sites, s)
}

// eachResultPart visits the fields of a value that a call returns, with their registers.
func (c *Generator) eachResultPart(t *class.Class, visit func(ssa.Field, regalloc.Register)) {
	p := passer{general: 1}
	_, shape := c.g.Scalar(t)
	for _, f := range shape.Fields {
		visit(f, p.next(ssa.TypeOf(f.Kind)))
	}
}

// unpack follows a call for a value. If the callee has been deoptimized, it has returned a reference.
func (c *Generator) unpack(t *class.Class) {
	c.OpImm(Cmp, c.RefSize(), R(RAX), optimized.ValueInRegisters)
	c.serveIf(NotEqual, func() {
		null := c.NewLabel()
		c.eachResultPart(t, func(f ssa.Field, r regalloc.Register) {
			zero := c.g.Const(ssa.TypeOf(f.Kind), 0)
			c.move(place{register: r}, c.locate(zero, regalloc.Memory), zero)
		})
		c.TestRef(RAX)
		c.Jump(Equal, null)
		c.eachResultPart(t, func(f ssa.Field, r regalloc.Register) {
			out, isFloat := Reg(r%regalloc.FirstFloat), r >= regalloc.FirstFloat
			switch _, shape := c.g.Scalar(t); {
			case shape.Box:
				if c.Unbox(RAX, t.DeclaredField("value"), 0); isFloat {
					c.BitsToFloat(S64, XMM(out), RAX)
				} else {
					c.Mov(S64, out, R(RAX))
				}
			case isFloat:
				c.Float(FloatLoad, c.SizeOf(f.Kind), XMM(out), c.Field(RAX, f.Offset))
			default:
				c.LoadValue(f.Kind, out, c.Field(RAX, f.Offset))
			}
		})
		c.MovImm(RAX, optimized.ValueInRegisters)
		c.Bind(null)
	})
}

func (c *Generator) leave(in instruction) {
	if in.Has(ssa.InRegisters) {
		c.pass(in, 0)
		c.makeMoves()
	} else if len(in.args) > 0 {
		c.bitsTo(RAX, in, 0)
	}
	c.restorePinned()
	c.Leave()
	c.Ret(thread.SlotSize * int(c.g.Method.ArgSlots))
}
