package verify

import (
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// execute applies the current instruction, whose operands have been checked, to the frame, and passes
// the frame on to every place that can follow, other than the next instruction.
func (v *verifier) execute(op bytecode.Op, form form) {
	if v.localsChanged || v.marks[v.pc].guarded {
		v.flowToHandlers()
	}
	switch form {
	case formPlain:
		v.plain(op)
	case formLocal:
		v.accessLocal(bytecode.LocalOperand(v.code.Bytes, v.pc))
	case formConstant:
		v.push(v.constantType())
	case formBranch:
		if v.values {
			v.checkComparison(effects[op])
		}
		v.apply(effects[op])
		bytecode.EachTarget(v.code.Bytes, v.pc, func(target int) { v.flowTo(target, &v.frame, badBranch) })
	case formCall:
		v.badSubroutine()
	case formField:
		v.accessField(op, v.memberOperand())
	case formInvoke:
		v.invoke(op, v.memberOperand())
	case formClass:
		v.useClass(op, v.classAt(v.poolOperand()))
	case formNewArray:
		v.pop(integer)
		v.push(v.intern(primitiveArray(v.code.Bytes[v.pc+1])))
	case formArrayLoad:
		v.loadElement(op)
	case formArrayStore:
		v.storeElement(op)
	case formShuffle:
		v.shuffle(op)
	case formReturn:
		v.leave(op)
	case formCarrier:
		v.carry(op)
	}
}

// The problems with each kind of edge, as formats that take its target.
const (
	badBranch  = "Inconsistent stackmap frames at branch target %d"
	badHandler = "Stack map does not match the one at exception handler %d"
	badNext    = "Instruction type does not match stack map at %d"
)

func (v *verifier) flowTo(target int, f *frame, problem string) {
	v.spend(1 + len(f.locals) + len(f.stack))
	if v.inferring {
		v.merge(f, v.savedAt(target))
	} else {
		v.match(f, target, problem)
	}
}

func (v *verifier) flowToHandlers() {
	v.localsChanged = false
	v.spend(len(v.catches))
	for i, h := range v.code.Handlers {
		if v.pc >= int(h.Start) && v.pc < int(h.End) {
			if v.code.MaxStack == 0 {
				v.fail("Operand stack overflow")
			}
			v.flowTo(int(h.Target), &frame{v.locals, v.catches[i : i+1], v.constructing, v.unset}, badHandler)
		}
	}
}

func (v *verifier) badSubroutine() {
	v.failBecause("Bad instruction", "Stack maps cannot describe subroutines")
}

func (v *verifier) plain(op bytecode.Op) {
	switch op {
	case bytecode.AconstNull:
		if formOf(bytecode.Op(v.original[v.code.OriginalPC(v.pc)])) == formCall {
			v.push(returnAddress)
		} else {
			v.push(null)
		}
	case bytecode.Arraylength:
		if array := v.popReference(); array != null && !v.isArray(array) {
			v.mismatch(badOperand+" in arraylength", array, "array type")
		}
		v.push(integer)
	case bytecode.Athrow:
		v.pop(v.throwable())
	default:
		v.apply(effects[op])
	}
}

func (v *verifier) apply(effect string) {
	i, result := len(effect)-1, top
	if effect[i] != '>' {
		i, result = i-1, primitive(effect[i])
	}
	for i--; i >= 0; i-- {
		switch effect[i] {
		case 'R':
			v.popReference()
		case 'M':
			v.popMovable()
		default:
			v.pop(primitive(effect[i]))
		}
	}
	if result != top {
		v.push(result)
	}
}

// typeLetters is the order of the types in each family of opcodes.
const typeLetters = "IJFDLBCS"

func (v *verifier) accessLocal(op bytecode.Op, local int) {
	const badLocal = "Bad local variable type"
	held := v.local(local)
	switch op {
	case bytecode.Aload:
		if !held.isReference() && !held.isCarried() {
			v.mismatch(badLocal, held, "reference type")
		}
		v.push(held)
	case bytecode.Iload, bytecode.Lload, bytecode.Fload, bytecode.Dload:
		if want := primitive(typeLetters[op-bytecode.Iload]); held != want {
			v.mismatch(badLocal, held, v.describe(want))
		}
		v.push(held)
	case bytecode.Astore:
		t := v.popSlot()
		if !t.isReference() && !t.isCarried() && t != returnAddress {
			v.mismatch(badOperand, t, "reference type")
		}
		v.setLocal(local, t)
	case bytecode.Iinc:
		if held != integer {
			v.mismatch(badLocal, held, "integer")
		}
	case bytecode.Ret:
		v.badSubroutine()
	default:
		v.setLocal(local, v.pop(primitive(typeLetters[op-bytecode.Istore])))
	}
}

// constantType returns the type that an ldc pushes, or top if its constant is not loadable.
func (v *verifier) constantType() vtype {
	switch v.file.Tag(v.poolOperand()) {
	case classfile.TagInteger:
		return integer
	case classfile.TagFloat:
		return float
	case classfile.TagLong:
		return long
	case classfile.TagDouble:
		return double
	case classfile.TagString:
		return v.intern("java/lang/String")
	case classfile.TagClass:
		if v.file.Major >= classfile.Java5 {
			return v.intern("java/lang/Class")
		}
	case classfile.TagMethodHandle:
		return v.intern("java/lang/invoke/MethodHandle")
	case classfile.TagMethodType:
		return v.intern("java/lang/invoke/MethodType")
	case classfile.TagDynamic:
		return v.fieldType(v.memberOperand().descriptor)
	}
	return top
}

// primitiveArray returns the class that newarray makes, or "" for a bad operand.
func primitiveArray(operand byte) string {
	const first, names = 4, "[Z[C[F[D[B[S[I[J"
	if at := 2 * (int(operand) - first); at >= 0 && at < len(names) {
		return names[at : at+2]
	}
	return ""
}

func (v *verifier) useClass(op bytecode.Op, class vtype) {
	switch op {
	case bytecode.New:
		// An older object from here would count as initialized along with this one.
		fresh := uninitializedAt(v.pc)
		if v.inferring {
			if slices.Contains(v.stack, fresh) {
				v.fail("Uninitialized object on stack at creating point")
			}
			v.replace(fresh, top)
		}
		v.push(fresh)
	case bytecode.Anewarray:
		v.pop(integer)
		v.push(v.arrayOf(class))
	case bytecode.Multianewarray:
		for range v.code.Bytes[v.pc+3] {
			v.pop(integer)
		}
		v.push(class)
	case bytecode.Checkcast:
		v.pop(object)
		v.push(class)
	case bytecode.Instanceof:
		v.pop(object)
		v.push(integer)
	}
}

// popElementAddress takes an index and an array whose elements have a kind, and returns the array.
func (v *verifier) popElementAddress(op bytecode.Op, letter byte) vtype {
	v.pop(integer)
	array := v.popReference()
	kind := v.elementKind(array)
	if kind == classfile.Boolean {
		kind = classfile.Byte
	}
	if want := classfile.Kind(letter); array != null && kind != want {
		v.mismatch(badOperand+" in "+op.String(), array, want.String()+" array")
	}
	return array
}

func (v *verifier) loadElement(op bytecode.Op) {
	letter := typeLetters[op-bytecode.Iaload]
	switch array := v.popElementAddress(op, letter); {
	case op != bytecode.Aaload:
		v.push(primitive(letter))
	case array == null:
		v.push(null)
	default:
		v.push(v.component(array))
	}
}

func (v *verifier) storeElement(op bytecode.Op) {
	letter := typeLetters[op-bytecode.Iastore]
	if op == bytecode.Aastore {
		v.pop(object)
	} else {
		v.pop(primitive(letter))
	}
	v.popElementAddress(op, letter)
}

// shuffle applies pop, dup, swap and their kin, which move slots but may not split a value.
func (v *verifier) shuffle(op bytecode.Op) {
	pops, pushes := op.Shuffle()
	if op <= bytecode.Pop2 {
		pops = 1 + int(op-bytecode.Pop)
	}
	var taken [4]vtype
	for i := pops - 1; i >= 0; i-- {
		if taken[i] = v.popSlot(); taken[i] == top {
			v.mismatch(badOperand, top, "category1 type")
		}
	}
	// The moved slots are cut from the rest at the bottom, and where the first one pushed came from.
	if taken[0].isHigh() || pushes != "" && taken[pushes[0]].isHigh() {
		v.failBecause(badOperand, "Attempt to split long or double on the stack")
	}
	for i := range len(pushes) {
		v.stack = append(v.stack, taken[pushes[i]])
	}
	if len(v.stack) > int(v.code.MaxStack) {
		v.fail("Operand stack overflow")
	}
}

func (v *verifier) leave(op bytecode.Op) {
	var t vtype
	switch op {
	case bytecode.Return:
		if v.result != top {
			v.fail("Method expects a return value")
		}
		if v.constructing && v.isConstructor() {
			v.fail("Constructor must call super() or this() before return")
		}
		return
	case bytecode.Areturn:
		t = v.popMovable()
	default:
		t = v.pop(primitive(typeLetters[op-bytecode.Ireturn]))
	}
	if v.result == top {
		v.fail("Method does not expect a return value")
	}
	if !v.assignable(t, v.result) {
		v.mismatch("Bad return type", t, v.describe(v.result))
	}
}

func (v *verifier) isConstructor() bool { return v.file.UTF8(v.member.Name) == "<init>" }
