#include "go_asm.h"
#include "textflag.h"

// Places in the kernel's ucontext and siginfo.
#define SAVED_R15 96
#define SAVED_RSP 160
#define SAVED_RIP 168
#define SI_CODE 8

#define SIGURG 23

// func call(code, context mem.Addr)
// The frame makes the assembler save BP; the ABI wrapper restores R14 and X15.
TEXT ·call(SB), NOSPLIT, $8-16
	MOVQ code+0(FP), AX
	MOVQ context+8(FP), R15
	CALL AX
	RET

// handler follows the C convention: DI is the signal, SI its siginfo and DX the ucontext.
TEXT handler<>(SB), NOSPLIT|NOFRAME, $0
	MOVQ SAVED_RIP(DX), AX
	LEAQ ·regions-Region__size(SB), R8
	MOVQ ·regionCount(SB), CX

next:
	DECQ CX
	JLT  chain
	ADDQ $Region__size, R8
	CMPQ AX, Region_End(R8)
	JAE  next
	CMPQ AX, Region_Start(R8)
	JB   next

	CMPL DI, $SIGURG
	JEQ  preempt
	CMPL SI_CODE(SI), $0 // sent by a process, not caused by the instruction
	JLE  chain
	SUBQ $8, SAVED_RSP(DX)
	MOVQ SAVED_RSP(DX), CX
	INCQ AX
	MOVQ AX, (CX)
	MOVQ Region_OnFault(R8), AX
	MOVQ AX, SAVED_RIP(DX)
	RET

preempt:
	// Go's handler must still run: Go sends no further request until it has seen this one.
	MOVQ SAVED_R15(DX), AX
	ADDQ Region_Poll(R8), AX
	MOVQ $-1, (AX)

chain:
	MOVL DI, CX
	LEAQ ·goHandlers(SB), AX
	MOVQ (AX)(CX*8), AX
	CMPQ AX, $1 // SIG_DFL and SIG_IGN are not code
	JBE  ignore
	JMP  AX

ignore:
	RET

// func handlerAddress() uintptr
TEXT ·handlerAddress(SB), NOSPLIT, $0-8
	LEAQ handler<>(SB), AX
	MOVQ AX, ret+0(FP)
	RET

// func cpuid(leaf uint32) (b, c uint32)
TEXT ·cpuid(SB), NOSPLIT, $0-16
	MOVL leaf+0(FP), AX
	XORL CX, CX
	CPUID
	MOVL BX, b+8(FP)
	MOVL CX, c+12(FP)
	RET

// func savedState() uint32
TEXT ·savedState(SB), NOSPLIT, $0-4
	XORL CX, CX
	XGETBV
	MOVL AX, ret+0(FP)
	RET
