package builder

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

func (b *Builder) poolIndex() classfile.Index {
	return classfile.Index(bytecode.U16(b.f.code, b.f.bci+1))
}

func (b *Builder) instruction() {
	f := b.f
	op, local := bytecode.LocalOperand(f.code, f.bci)
	switch {
	case local >= 0:
		b.accessLocal(op, local)
	case op <= bytecode.Ldc2W:
		b.constant(op)
	case op == bytecode.Pop || op == bytecode.Pop2:
		f.top -= 1 + int(op-bytecode.Pop)
	case op >= bytecode.Dup && op <= bytecode.Swap:
		var popped [4]ssa.Value
		pops, pushes := op.Shuffle()
		f.top -= copy(popped[:pops], f.slots[f.top-pops:])
		for _, which := range []byte(pushes) {
			f.slots[f.top] = popped[which]
			f.top++
		}
	case op >= bytecode.Iadd && op <= bytecode.Lxor:
		b.arithmetic(op)
	case op >= bytecode.I2l && op <= bytecode.I2s:
		if to := classfile.Kind("JFDIFDIJDIJFBCS"[op-bytecode.I2l]); op >= bytecode.I2b {
			b.push(b.Narrowed(to, b.pop()))
		} else {
			b.push(b.Unary(ssa.Convert, ssa.TypeOf(to), b.pop()))
		}
	case op >= bytecode.Lcmp && op <= bytecode.Dcmpg:
		y := b.pop()
		b.push(b.Emit(ssa.Node{Op: ssa.Compare, Type: ssa.Int, Aux: [...]int64{0, -1, 1, -1, 1}[op-bytecode.Lcmp]}, b.pop(), y))
	case op == bytecode.Goto:
		b.jump(f.bci + bytecode.S16(f.code, f.bci+1))
	case op == bytecode.GotoW:
		b.jump(f.bci + bytecode.S32(f.code, f.bci+1))
	case op.UsesCarrier():
		b.carry(op)
	case isReturn(op):
		b.leave()
	default:
		if b.dirty {
			b.markCheckpoint(optimized.Before)
		}
		b.demanding(op)
	}
}

// demanding does the instructions before which an object may have to be made.
func (b *Builder) demanding(op bytecode.Op) {
	switch {
	case op <= bytecode.Saload:
		b.loadElement(typeAt(op - bytecode.Iaload))
	case op <= bytecode.Sastore:
		b.storeElement(typeAt(op - bytecode.Iastore))
	case isConditional(op):
		b.branch(b.condition(op))
	case op == bytecode.Tableswitch || op == bytecode.Lookupswitch:
		b.switchOn(op)
	case op <= bytecode.Putfield:
		b.accessField(op)
	case isInvoke(op):
		b.invoke(op)
	case op == bytecode.New:
		b.newInstance()
	case op == bytecode.Newarray || op == bytecode.Anewarray:
		b.newArray(op)
	case op == bytecode.Multianewarray:
		b.newMultiArray()
	case op == bytecode.Arraylength:
		b.push(b.length(b.pop()))
	case op == bytecode.Athrow:
		exception := b.pop()
		b.nonNull(exception)
		b.throw(exception)
	case op == bytecode.Checkcast || op == bytecode.Instanceof:
		b.testType(op == bytecode.Checkcast)
	case op == bytecode.Monitorenter || op == bytecode.Monitorexit:
		object := b.pop()
		b.nonNull(object)
		b.exactState(optimized.Before) // a thread that blocks here shows its frames
		b.effect(b.check(ssa.Lock+ssa.Op(op-bytecode.Monitorenter), optimized.Check), object)
	default:
		panic(ssa.Bailout("the instruction " + op.String()))
	}
}

func (b *Builder) accessLocal(op bytecode.Op, local int) {
	switch f := b.f; {
	case op == bytecode.Iinc:
		amount := int(int8(f.code[f.bci+2]))
		if f.op(f.bci) == bytecode.Wide {
			amount = bytecode.S16(f.code, f.bci+4)
		}
		f.slots[local], b.resume = b.With(ssa.Add, f.slots[local], int64(amount)), 0
	case isStore(op):
		f.slots[local], b.resume = b.pop(), 0
	default:
		b.push(f.slots[local])
	}
}

func (b *Builder) arithmetic(op bytecode.Op) {
	y := b.pop()
	switch {
	case op >= bytecode.Ishl:
		b.push(b.Binary([...]ssa.Op{ssa.Shl, ssa.Sar, ssa.Shr, ssa.And, ssa.Or, ssa.Xor}[(op-bytecode.Ishl)/2], b.pop(), y))
	case op >= bytecode.Ineg:
		b.push(b.Unary(ssa.Neg, b.At(y).Type, y))
	default:
		operation := ssa.Add + ssa.Op(op-bytecode.Iadd)/4
		if operation >= ssa.Div && !b.At(y).Type.IsFloat() {
			b.require(b.IsZero(y).Not(), arithmeticException)
		}
		b.push(b.Binary(operation, b.pop(), y))
	}
}
