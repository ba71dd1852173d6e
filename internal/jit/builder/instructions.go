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
		b.conditional(op)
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
			b.guard(b.IsZero(y).Not(), optimized.Check)
		}
		b.push(b.Binary(operation, b.pop(), y))
	}
}

// throw takes an exception to its handler, through the frames that are inlined.
func (b *Builder) throw(exception ssa.Value) {
	f := b.f
	if b.isDead() {
		return
	}
	saved, top, start := f.slots[f.locals], f.top, f.start
	defer func() { b.f, f.slots[f.locals], f.top, f.start = f, saved, top, start }()
	f.slots[f.locals], f.top, f.start = exception, f.locals+1, f.locals+1
	b.markCheckpoint(optimized.Throwing)
	for _, h := range f.body.Handlers {
		if covers(h, f.bci) && b.tryHandler(h, exception) {
			return
		}
	}
	if f.caller == nil {
		exception = b.pin(exception)
	}
	if f.lock != ssa.None {
		b.exactState(optimized.Throwing)
		b.effect(b.check(ssa.Unlock, optimized.Check), f.lock)
	}
	if b.f = f.caller; b.f != nil {
		b.throw(exception)
		return
	}
	b.End(ssa.Node{Op: ssa.Throw}, exception)
	b.Block = b.limbo
}

// tryHandler reports whether the handler takes every exception that is left.
func (b *Builder) tryHandler(h classfile.Handler, exception ssa.Value) (all bool) {
	f := b.f
	matches, caught := ssa.Test{Value: b.Bool(true)}, f.method.Class.ResolvedClass(h.Catch)
	if caught != nil {
		matches = b.isOfType(exception, caught, 0)
	}
	holds, known := b.Outcome(matches)
	if known && !holds {
		return false
	}
	var other path
	if !known {
		other = b.split(matches, 0.5)
	}
	switch leave := (ssa.Node{Op: ssa.Deoptimize, Origin: ssa.Origin{Method: f.id, BCI: h.Target}}); {
	case h.Catch != 0 && caught == nil || !f.isUsed(h):
		if leave.State = b.exactState(optimized.Throwing); !f.failedAt(int(h.Target), optimized.Handler) {
			leave.Reason = optimized.Handler
		}
		b.End(leave)
		b.Block = b.limbo
	default:
		list := &f.pending[f.blockAt[h.Target]]
		*list = b.suspend(int(h.Target), *list)
	}
	if !known {
		b.follow(other)
	}
	return known
}

// handling reports whether an exception from a call here concerns the frames that are being built,
// and whether there has been one.
func (b *Builder) handling() (concerns, expected bool) {
	for f := b.f; f != nil; f = f.caller {
		concerns = concerns || f.lock != ssa.None
		for _, h := range f.body.Handlers {
			if covers(h, f.bci) {
				concerns, expected = true, expected || f.isUsed(h)
			}
		}
	}
	return concerns, concerns && (expected || b.failed(optimized.Handler))
}
