package interp

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// stop says why run has returned.
type stop uint8

const (
	stopInstruction stop = iota // execute must do the next instruction
	stopCall                    // a Call step is due
	stopLoop                    // a backward branch has found the method hot or the poll tripped
)

// run interprets the common cases of the common instructions, and leaves the rest to execute.
//
// It calls nothing that is not inlined, so that its state stays in registers. Go inlines only the
// smallest functions into one of over 5000 nodes, so it must stay under that: a test checks both.
func run(e *java.Env) (why stop, callee *class.Method) {
	h, fp := e.Heap, e.FP
	m := thread.MethodAt(fp)
	pc, sp := cursor(m.Prepared().Start)+cursor(thread.StateAt(fp).BCI), operands(fp)-operands(thread.StateAt(fp).Top)
	var offset int32
frame:
	args := operands(fp+thread.ArgumentsAbove) + one*operands(m.ArgSlots) - one
	resolved := constants(mem.AddrOf(&m.Class.Resolved[0]))
	for {
		switch op := bytecode.Op(pc.u8(0)); op {
		case bytecode.Nop:
		case bytecode.AconstNull:
			sp -= one
			*sp.word(0) = 0
		case bytecode.IconstM1, bytecode.Iconst0, bytecode.Iconst1, bytecode.Iconst2, bytecode.Iconst3, bytecode.Iconst4, bytecode.Iconst5:
			sp -= one
			*sp.long(0) = int64(op) - int64(bytecode.Iconst0)
		case bytecode.Lconst0, bytecode.Lconst1:
			sp -= two
			*sp.long(1) = int64(op - bytecode.Lconst0)
		case bytecode.Bipush:
			sp, pc = sp-one, pc+1
			*sp.long(0) = int64(int8(pc.u8(0)))
		case bytecode.Sipush:
			sp -= one
			*sp.long(0) = int64(int16(pc.u16(1)))
			pc += 2
		case bytecode.Iload, bytecode.Fload, bytecode.Aload:
			sp, pc = sp-one, pc+1
			*sp.word(0) = *local(fp, args, uint16(pc.u8(0)))
		case bytecode.Lload, bytecode.Dload:
			sp, pc = sp-two, pc+1
			*sp.word(1) = *local(fp, args, uint16(pc.u8(0)))
		case bytecode.Iload0, bytecode.Iload1, bytecode.Iload2, bytecode.Iload3, bytecode.Fload0, bytecode.Fload1, bytecode.Fload2, bytecode.Fload3, bytecode.Aload0, bytecode.Aload1, bytecode.Aload2, bytecode.Aload3:
			sp -= one
			*sp.word(0) = *local(fp, args, uint16(op-bytecode.Iload0)&3)
		case bytecode.Lload0, bytecode.Lload1, bytecode.Lload2, bytecode.Lload3, bytecode.Dload0, bytecode.Dload1, bytecode.Dload2, bytecode.Dload3:
			sp -= two
			*sp.word(1) = *local(fp, args, uint16(op-bytecode.Iload0)&3)
		case bytecode.Istore, bytecode.Fstore, bytecode.Astore:
			*local(fp, args, uint16(pc.u8(1))) = *sp.word(0)
			sp, pc = sp+one, pc+1
		case bytecode.Lstore, bytecode.Dstore:
			*local(fp, args, uint16(pc.u8(1))) = *sp.word(1)
			sp, pc = sp+two, pc+1
		case bytecode.Istore0, bytecode.Istore1, bytecode.Istore2, bytecode.Istore3, bytecode.Fstore0, bytecode.Fstore1, bytecode.Fstore2, bytecode.Fstore3, bytecode.Astore0, bytecode.Astore1, bytecode.Astore2, bytecode.Astore3:
			*local(fp, args, uint16(op-bytecode.Istore0)&3) = *sp.word(0)
			sp += one
		case bytecode.Lstore0, bytecode.Lstore1, bytecode.Lstore2, bytecode.Lstore3, bytecode.Dstore0, bytecode.Dstore1, bytecode.Dstore2, bytecode.Dstore3:
			*local(fp, args, uint16(op-bytecode.Istore0)&3) = *sp.word(1)
			sp += two
		case bytecode.Iinc:
			*local(fp, args, uint16(pc.u8(1))) += uint64(int8(pc.u8(2)))
			pc += 2

		case bytecode.Iaload, bytecode.Laload, bytecode.Faload, bytecode.Daload, bytecode.Aaload, bytecode.Baload, bytecode.Caload, bytecode.Saload:
			array, i := h.Decode(sp.ref(1)), mem.Addr(uint32(*sp.int(0)))
			if sp.ref(1) == ref.Null || !isPlainElement(array, i) {
				goto leave
			}
			array, sp = array.Plus(heap.ElementsOffset), sp+one
			switch op {
			case bytecode.Baload:
				*sp.long(0) = int64(*mem.At[int8](array + i))
			case bytecode.Aaload:
				*sp.word(0) = uint64(h.Load(array + i*mem.Addr(h.Size())))
			case bytecode.Caload:
				*sp.long(0) = int64(*mem.At[uint16](array + 2*i))
			case bytecode.Saload:
				*sp.long(0) = int64(*mem.At[int16](array + 2*i))
			case bytecode.Iaload, bytecode.Faload:
				*sp.long(0) = int64(*mem.At[int32](array + 4*i))
			default:
				*sp.long(0), sp = *mem.At[int64](array + 8*i), sp-one
			}
		case bytecode.Iastore, bytecode.Fastore, bytecode.Aastore, bytecode.Bastore, bytecode.Castore, bytecode.Sastore:
			array, i := h.Decode(sp.ref(2)), mem.Addr(uint32(*sp.int(1)))
			if sp.ref(2) == ref.Null || !isPlainElement(array, i) {
				goto leave
			}
			elements := array.Plus(heap.ElementsOffset)
			switch op {
			case bytecode.Aastore:
				if e.Values.Holds(sp.ref(0)) || sp.ref(0) != ref.Null && !isPlainly(h, sp.ref(0), recordAt(h, recordOf(h, sp.ref(2)).Component)) {
					goto leave
				}
				h.StoreRef(elements+i*mem.Addr(h.Size()), sp.ref(0))
			case bytecode.Bastore:
				if uint32(*sp.int(0)) > 1 && recordAt(h, recordOf(h, sp.ref(2)).Component).Class().Kind == classfile.Boolean {
					goto leave
				}
				*mem.At[int8](elements + i) = int8(*sp.int(0))
			case bytecode.Castore, bytecode.Sastore:
				*mem.At[int16](elements + 2*i) = int16(*sp.int(0))
			default:
				*mem.At[int32](elements + 4*i) = *sp.int(0)
			}
			sp += 3 * one
		case bytecode.Arraylength:
			if sp.ref(0) == ref.Null {
				goto leave
			}
			*sp.long(0) = int64(heap.LengthAt(h.Decode(sp.ref(0))))

		case bytecode.Pop:
			sp += one
		case bytecode.Pop2:
			sp += two
		case bytecode.Dup:
			sp -= one
			*sp.word(0) = *sp.word(1)
		case bytecode.DupX1:
			sp -= one
			*sp.word(0), *sp.word(1), *sp.word(2) = *sp.word(1), *sp.word(2), *sp.word(1)
		case bytecode.Dup2:
			sp -= two
			*sp.word(0), *sp.word(1) = *sp.word(2), *sp.word(3)

		case bytecode.Iadd:
			*sp.int(1) += *sp.int(0)
			sp += one
		case bytecode.Ladd:
			*sp.long(3) += *sp.long(1)
			sp += two
		case bytecode.Isub:
			*sp.int(1) -= *sp.int(0)
			sp += one
		case bytecode.Lsub:
			*sp.long(3) -= *sp.long(1)
			sp += two
		case bytecode.Imul:
			*sp.int(1) *= *sp.int(0)
			sp += one
		case bytecode.Lmul:
			*sp.long(3) *= *sp.long(1)
			sp += two
		case bytecode.Iand:
			*sp.int(1) &= *sp.int(0)
			sp += one
		case bytecode.Land:
			*sp.long(3) &= *sp.long(1)
			sp += two
		case bytecode.Ior:
			*sp.int(1) |= *sp.int(0)
			sp += one
		case bytecode.Lor:
			*sp.long(3) |= *sp.long(1)
			sp += two
		case bytecode.Ixor:
			*sp.int(1) ^= *sp.int(0)
			sp += one
		case bytecode.Lxor:
			*sp.long(3) ^= *sp.long(1)
			sp += two
		case bytecode.Fadd:
			*sp.float(1) += *sp.float(0)
			sp += one
		case bytecode.Dadd:
			*sp.double(3) += *sp.double(1)
			sp += two
		case bytecode.Fsub:
			*sp.float(1) -= *sp.float(0)
			sp += one
		case bytecode.Dsub:
			*sp.double(3) -= *sp.double(1)
			sp += two
		case bytecode.Fmul:
			*sp.float(1) *= *sp.float(0)
			sp += one
		case bytecode.Dmul:
			*sp.double(3) *= *sp.double(1)
			sp += two
		case bytecode.Fdiv:
			*sp.float(1) /= *sp.float(0)
			sp += one
		case bytecode.Ddiv:
			*sp.double(3) /= *sp.double(1)
			sp += two
		case bytecode.Ishl:
			*sp.int(1) <<= *sp.word(0) & 31
			sp += one
		case bytecode.Ishr:
			*sp.int(1) >>= *sp.word(0) & 31
			sp += one
		case bytecode.Iushr:
			*sp.int(1) = int32(uint32(*sp.int(1)) >> (*sp.word(0) & 31))
			sp += one
		case bytecode.Lshl:
			*sp.long(2) <<= *sp.word(0) & 63
			sp += one
		case bytecode.Lshr:
			*sp.long(2) >>= *sp.word(0) & 63
			sp += one
		case bytecode.Lushr:
			*sp.word(2) >>= *sp.word(0) & 63
			sp += one
		case bytecode.I2l:
			*sp.long(0), sp = int64(*sp.int(0)), sp-one
		case bytecode.L2i:
			sp += one
		case bytecode.I2b:
			*sp.long(0) = int64(int8(*sp.int(0)))
		case bytecode.I2c:
			*sp.long(0) = int64(uint16(*sp.int(0)))
		case bytecode.Lcmp:
			*sp.long(3), sp = compare(*sp.long(3), *sp.long(1), 0), sp+3*one

		case bytecode.Ifeq:
			if sp += one; *(sp - one).int(0) == 0 {
				goto branch
			}
			pc += 2
		case bytecode.IfIcmpeq:
			if sp += two; *(sp - two).int(1) == *(sp - two).int(0) {
				goto branch
			}
			pc += 2
		case bytecode.Ifne:
			if sp += one; *(sp - one).int(0) != 0 {
				goto branch
			}
			pc += 2
		case bytecode.IfIcmpne:
			if sp += two; *(sp - two).int(1) != *(sp - two).int(0) {
				goto branch
			}
			pc += 2
		case bytecode.Iflt:
			if sp += one; *(sp - one).int(0) < 0 {
				goto branch
			}
			pc += 2
		case bytecode.IfIcmplt:
			if sp += two; *(sp - two).int(1) < *(sp - two).int(0) {
				goto branch
			}
			pc += 2
		case bytecode.Ifge:
			if sp += one; *(sp - one).int(0) >= 0 {
				goto branch
			}
			pc += 2
		case bytecode.IfIcmpge:
			if sp += two; *(sp - two).int(1) >= *(sp - two).int(0) {
				goto branch
			}
			pc += 2
		case bytecode.Ifgt:
			if sp += one; *(sp - one).int(0) > 0 {
				goto branch
			}
			pc += 2
		case bytecode.IfIcmpgt:
			if sp += two; *(sp - two).int(1) > *(sp - two).int(0) {
				goto branch
			}
			pc += 2
		case bytecode.Ifle:
			if sp += one; *(sp - one).int(0) <= 0 {
				goto branch
			}
			pc += 2
		case bytecode.IfIcmple:
			if sp += two; *(sp - two).int(1) <= *(sp - two).int(0) {
				goto branch
			}
			pc += 2
		case bytecode.IfAcmpeq, bytecode.IfAcmpne:
			if e.Classes.HasValues.Load() != 0 && sp.ref(0) != sp.ref(1) {
				goto leave
			}
			if sp += two; ((sp - two).ref(1) == (sp - two).ref(0)) == (op == bytecode.IfAcmpeq) {
				goto branch
			}
			pc += 2
		case bytecode.Ifnull, bytecode.Ifnonnull:
			if sp += one; ((sp - one).ref(0) == ref.Null) == (op == bytecode.Ifnull) {
				goto branch
			}
			pc += 2
		case bytecode.Goto:
			goto branch

		case bytecode.Getfield, bytecode.Getstatic:
			f := mem.At[class.Field](resolved.at(pc))
			if f == nil || f.Container != nil || f.IsStatic() != (op == bytecode.Getstatic) || !loadsAreOrdered && f.Flags.Has(classfile.Volatile) {
				goto leave
			}
			at := f.Static
			switch {
			case op == bytecode.Getfield && h.IsObject(sp.ref(0)):
				at = h.Decode(sp.ref(0)).Plus(f.Offset)
			case op == bytecode.Getstatic && f.Class.ReadyFor(e.ID()) && !f.IsWatched():
				sp -= one
			default:
				goto leave
			}
			switch f.Kind {
			case classfile.Reference:
				*sp.word(0) = uint64(h.Load(at))
			case classfile.Int, classfile.Float:
				*sp.long(0) = int64(*mem.At[int32](at))
			case classfile.Boolean, classfile.Byte:
				*sp.long(0) = int64(*mem.At[int8](at))
			case classfile.Char:
				*sp.long(0) = int64(*mem.At[uint16](at))
			case classfile.Short:
				*sp.long(0) = int64(*mem.At[int16](at))
			default:
				*sp.long(0), sp = *mem.At[int64](at), sp-one
			}
			pc += 2
		case bytecode.Putfield:
			f := mem.At[class.Field](resolved.at(pc))
			if f == nil || f.Container != nil || f.IsStatic() || f.Flags.Has(classfile.Volatile) || f.Kind.Slots() != 1 || !h.IsObject(sp.ref(1)) ||
				f.Flags.Has(classfile.Final) && (f.Class != thread.MethodAt(fp).Class || thread.MethodAt(fp).Name != "<init>") {
				goto leave
			}
			switch at := h.Decode(sp.ref(1)).Plus(f.Offset); f.Kind {
			case classfile.Reference:
				if e.Values.Holds(sp.ref(0)) {
					goto leave
				}
				h.StoreRef(at, sp.ref(0))
			case classfile.Int, classfile.Float:
				*mem.At[int32](at) = *sp.int(0)
			case classfile.Boolean:
				*mem.At[int8](at) = int8(*sp.int(0) & 1)
			case classfile.Byte:
				*mem.At[int8](at) = int8(*sp.int(0))
			default:
				*mem.At[int16](at) = int16(*sp.int(0))
			}
			sp, pc = sp+two, pc+2
		case bytecode.New:
			c := mem.At[class.Class](resolved.at(pc))
			if c == nil || c.State() != class.Initialized || c.Finalizable || c.Carried || c.Flags.Has(classfile.Abstract|classfile.Interface) ||
				e.Buffer.Top.Plus(c.Record.Size) > e.Buffer.End {
				goto leave
			}
			*mem.At[heap.ClassIndex](e.Buffer.Top) = c.Index
			sp, pc = sp-one, pc+2
			*sp.word(0), e.Buffer.Top = uint64(h.Encode(e.Buffer.Top)), e.Buffer.Top.Plus(c.Record.Size)
		case bytecode.Checkcast, bytecode.Instanceof:
			if c := mem.At[class.Class](resolved.at(pc)); sp.ref(0) != ref.Null {
				if c == nil || !isPlainly(h, sp.ref(0), c.Record) {
					goto leave
				}
				if op == bytecode.Instanceof {
					*sp.long(0) = 1
				}
			}
			pc += 2

		case bytecode.Invokestatic:
			if callee = mem.At[class.Method](resolved.at(pc)); callee == nil || !callee.IsStatic() || !callee.Class.ReadyFor(e.ID()) {
				goto leave
			}
			goto invoke
		case bytecode.Invokevirtual, bytecode.Invokespecial, bytecode.Invokeinterface:
			if callee = mem.At[class.Method](resolved.at(pc)); callee == nil || callee.IsStatic() || callee.Link != nil {
				goto leave
			}
			object := sp.ref(operands(callee.ArgSlots) - 1)
			switch slot := callee.Record.Slot; {
			case object == ref.Null:
				goto leave
			case callee.IsInitializer:
			case op == bytecode.Invokespecial || !h.HasHeader(object):
				goto leave
			case slot != class.NoSlot:
				callee = methodAt(h, *mem.At[class.MethodIndex](mem.AddrOf(recordOf(h, object)).Plus(class.VTableOffset(slot))))
			case callee.Class.IsInterface():
				index := recordOf(h, object).Peek(h.Classes, uint32(mem.AddrOf(callee.Record)-h.Classes))
				if index == 0 {
					goto leave
				}
				callee = methodAt(h, class.MethodIndex(index))
			}
			goto invoke
		case bytecode.Ireturn, bytecode.Lreturn, bytecode.Freturn, bytecode.Dreturn, bytecode.Areturn, bytecode.Return:
			m = thread.MethodAt(fp)
			callerFP, callerPC := thread.Caller(fp)
			if m.IsSynchronized() || m.IsInitializer && m.Class.Packing != nil || callerPC != e.World.InterpreterPC || thread.MethodAt(callerFP) == nil {
				goto leave
			}
			result := narrow(m.Result, *sp.word(operands(m.Result.Slots() >> 1)))
			fp, m = callerFP, thread.MethodAt(callerFP)
			state := thread.StateAt(fp)
			pc, sp = cursor(m.Prepared().Start)+cursor(state.BCI), operands(fp)-operands(state.Top)
			*(sp - one).word(0) = result
			pc, sp = pc+cursor(invokeLength(bytecode.Op(pc.u8(0)))), sp-one*operands(state.ResultSlots)
			goto frame
		default:
			goto leave
		}
		pc++
		continue

	branch:
		offset = int32(int16(pc.u16(1)))
		if pc += cursor(offset); offset <= 0 {
			record := thread.MethodAt(fp).Record
			if record.Countdown--; record.Countdown <= 0 || e.Limit.Load() == thread.Tripped {
				why = stopLoop
				goto leave
			}
		}
		continue

	invoke:
		*thread.StateAt(fp) = callState(fp, bciOf(fp, pc), sp, callee)
		body, record := callee.Prepared(), callee.Record
		if body == nil || callee.Kind != class.MethodBytecode || callee.IsSynchronized() || record.Entry != e.Classes.InterpreterEntry ||
			record.Countdown <= 1 || uintptr(sp)-thread.LocalsGap-uintptr(body.Height) < e.Limit.Load() {
			e.FP, e.SP = fp, mem.Addr(sp)
			return stopCall, callee
		}
		record.Countdown--
		*(sp - one).word(0), *(sp - two).word(0) = uint64(e.World.InterpreterPC), uint64(fp)
		fp, m = mem.Addr(sp-two), callee
		thread.SetMethodAt(fp, m)
		pc, sp = cursor(body.Start), operands(fp)-thread.FixedBelow-operands(body.Extent)
		goto frame
	}
leave:
	*thread.StateAt(fp) = thread.State{BCI: bciOf(fp, pc), Top: mem.Offset(fp - mem.Addr(sp))}
	e.FP, e.SP = fp, mem.Addr(sp)
	return why, nil
}
