package verify

import "github.com/tare-vm/tare/internal/bytecode"

// form groups the opcodes by what their operands mean, and so by the rules that apply.
type form uint8

const (
	formPlain form = iota // effects says it all
	formLocal
	formConstant
	formBranch
	formCall // of a subroutine
	formField
	formInvoke
	formClass
	formNewArray
	formArrayLoad
	formArrayStore
	formShuffle
	formReturn
	formCarrier
)

func formOf(op bytecode.Op) form {
	switch {
	case op < bytecode.Ldc:
		return formPlain
	case op <= bytecode.Ldc2W:
		return formConstant
	case op <= bytecode.Aload3:
		return formLocal
	case op <= bytecode.Saload:
		return formArrayLoad
	case op <= bytecode.Astore3:
		return formLocal
	case op <= bytecode.Sastore:
		return formArrayStore
	case op <= bytecode.Swap:
		return formShuffle
	case op.UsesCarrier():
		return formCarrier
	}
	switch op {
	case bytecode.Iinc, bytecode.Ret, bytecode.Wide:
		return formLocal
	case bytecode.Jsr, bytecode.JsrW:
		return formCall
	case bytecode.Ireturn, bytecode.Lreturn, bytecode.Freturn, bytecode.Dreturn, bytecode.Areturn, bytecode.Return:
		return formReturn
	case bytecode.Getstatic, bytecode.Putstatic, bytecode.Getfield, bytecode.Putfield:
		return formField
	case bytecode.Invokevirtual, bytecode.Invokespecial, bytecode.Invokestatic, bytecode.Invokeinterface, bytecode.Invokedynamic:
		return formInvoke
	case bytecode.New, bytecode.Anewarray, bytecode.Checkcast, bytecode.Instanceof, bytecode.Multianewarray:
		return formClass
	case bytecode.Newarray:
		return formNewArray
	}
	if op >= bytecode.Ifeq && op <= bytecode.Lookupswitch || op >= bytecode.Ifnull {
		return formBranch
	}
	return formPlain
}

// effects holds, for each opcode whose types are fixed, what it pops and what it pushes, as the
// letters of descriptors. R is any reference, initialized or not, and M is that or a Q or U type.
var effects = [256]string{
	bytecode.Nop: ">", bytecode.Goto: ">", bytecode.GotoW: ">", bytecode.IconstM1: ">I", bytecode.Iconst0: ">I",
	bytecode.Iconst1: ">I", bytecode.Iconst2: ">I", bytecode.Iconst3: ">I", bytecode.Iconst4: ">I",
	bytecode.Iconst5: ">I", bytecode.Bipush: ">I", bytecode.Sipush: ">I", bytecode.Lconst0: ">J",
	bytecode.Lconst1: ">J", bytecode.Fconst0: ">F", bytecode.Fconst1: ">F", bytecode.Fconst2: ">F",
	bytecode.Dconst0: ">D", bytecode.Dconst1: ">D", bytecode.Iadd: "II>I", bytecode.Isub: "II>I",
	bytecode.Imul: "II>I", bytecode.Idiv: "II>I", bytecode.Irem: "II>I", bytecode.Ineg: "I>I",
	bytecode.Iand: "II>I", bytecode.Ior: "II>I", bytecode.Ixor: "II>I", bytecode.Ishl: "II>I",
	bytecode.Ishr: "II>I", bytecode.Iushr: "II>I", bytecode.I2l: "I>J", bytecode.I2f: "I>F", bytecode.I2d: "I>D",
	bytecode.Ladd: "JJ>J", bytecode.Lsub: "JJ>J", bytecode.Lmul: "JJ>J", bytecode.Ldiv: "JJ>J",
	bytecode.Lrem: "JJ>J", bytecode.Lneg: "J>J", bytecode.Land: "JJ>J", bytecode.Lor: "JJ>J", bytecode.Lxor: "JJ>J",
	bytecode.Lshl: "JI>J", bytecode.Lshr: "JI>J", bytecode.Lushr: "JI>J", bytecode.L2i: "J>I", bytecode.L2f: "J>F",
	bytecode.L2d: "J>D", bytecode.Fadd: "FF>F", bytecode.Fsub: "FF>F", bytecode.Fmul: "FF>F", bytecode.Fdiv: "FF>F",
	bytecode.Frem: "FF>F", bytecode.Fneg: "F>F", bytecode.F2i: "F>I", bytecode.F2l: "F>J", bytecode.F2d: "F>D",
	bytecode.Dadd: "DD>D", bytecode.Dsub: "DD>D", bytecode.Dmul: "DD>D", bytecode.Ddiv: "DD>D",
	bytecode.Drem: "DD>D", bytecode.Dneg: "D>D", bytecode.D2i: "D>I", bytecode.D2l: "D>J", bytecode.D2f: "D>F",
	bytecode.I2b: "I>I", bytecode.I2c: "I>I", bytecode.I2s: "I>I", bytecode.Lcmp: "JJ>I", bytecode.Fcmpl: "FF>I",
	bytecode.Fcmpg: "FF>I", bytecode.Dcmpl: "DD>I", bytecode.Dcmpg: "DD>I", bytecode.Ifeq: "I>",
	bytecode.Ifne: "I>", bytecode.Iflt: "I>", bytecode.Ifge: "I>", bytecode.Ifgt: "I>", bytecode.Ifle: "I>",
	bytecode.Tableswitch: "I>", bytecode.Lookupswitch: "I>", bytecode.IfIcmpeq: "II>", bytecode.IfIcmpne: "II>",
	bytecode.IfIcmplt: "II>", bytecode.IfIcmpge: "II>", bytecode.IfIcmpgt: "II>", bytecode.IfIcmple: "II>",
	bytecode.IfAcmpeq: "RR>", bytecode.IfAcmpne: "RR>", bytecode.Ifnull: "M>", bytecode.Ifnonnull: "M>",
	bytecode.Monitorenter: "R>", bytecode.Monitorexit: "R>",
}
