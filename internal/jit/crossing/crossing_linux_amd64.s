#include "go_asm.h"
#include "textflag.h"

// Places in the kernel's ucontext and siginfo.
#define SAVED_R15 96
#define SAVED_RBP 120
#define SAVED_RSP 160
#define SAVED_RIP 168
#define SI_CODE 8
#define SI_OVERRUN 20
#define SI_VALUE 24
#define SI_TIMER -2

#define SIGURG 23

// enter is the code of an Entry: AX is its argument and DX its closure. It lies outside every region,
// because the handler needs R15 from the first instruction in one.
TEXT enter<>(SB), NOSPLIT|NOFRAME, $0
	MOVQ AX, R15
	MOVQ closure_code(DX), AX
	JMP  AX

// func enterAddress() uintptr
TEXT ·enterAddress(SB), NOSPLIT, $0-8
	LEAQ enter<>(SB), AX
	MOVQ AX, ret+0(FP)
	RET

// handler follows the C convention: DI is the signal, SI its siginfo and DX the ucontext.
TEXT handler<>(SB), NOSPLIT|NOFRAME, $0
	MOVQ SAVED_RIP(DX), AX
	LEAQ ·regions-Region__size(SB), R8
	MOVQ ·regionCount(SB), CX

next:
	DECQ CX
	JLT  outside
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
	MOVL $1, R11
	JMP  tick

outside:
	XORL R11, R11

tick:
	CMPL DI, $SIGURG
	JNE  chain
	CMPL SI_CODE(SI), $SI_TIMER
	JNE  chain
	CMPW (SI_VALUE+6)(SI), $const_recorderMark
	JNE  chain
	CALL record<>(SB)

chain:
	MOVL DI, CX
	LEAQ ·goHandlers(SB), AX
	MOVQ (AX)(CX*8), AX
	CMPQ AX, $1 // SIG_DFL and SIG_IGN are not code
	JBE  ignore
	JMP  AX

ignore:
	RET

// record notes a tick of a Recorder's timer. SI and DX are the handler's, and it keeps them and DI.
// R11 is 1 if the tick has landed in generated code.
TEXT record<>(SB), NOSPLIT|NOFRAME, $0
	MOVQ SI_VALUE(SI), R8
	SHLQ $16, R8
	SHRQ $16, R8
	MOVQ Recorder_Due(R8), AX
	MOVL $1, (AX)
	MOVQ Recorder_Limit(R8), AX
	MOVQ $-1, (AX)
	MOVL SI_OVERRUN(SI), CX
	INCQ CX

	// The stub that enters generated code starts on Go's stack.
	MOVQ  SAVED_RSP(DX), R10
	TESTL R11, R11
	JEQ   inGo
	CMPQ  R10, Recorder_StackStart(R8)
	JB    inGo
	CMPQ  R10, Recorder_StackEnd(R8)
	JAE   inGo
	MOVQ  Recorder_used(R8), AX
	CMPQ  AX, $(const_recorderWords-const_captureWords)
	JA    full

	MOVQ AX, Recorder_last(R8)
	LEAQ Recorder_words(R8)(AX*8), R9
	MOVQ $0, (R9)
	MOVQ CX, 8(R9)
	MOVQ SAVED_RIP(DX), AX
	MOVQ AX, 16(R9)
	LEAQ 24(R9), R11
	MOVL $const_TopWords, CX

top:
	XORL AX, AX
	CMPQ R10, Recorder_StackEnd(R8)
	JAE  beyond
	MOVQ (R10), AX

beyond:
	MOVQ AX, (R11)
	ADDQ $8, R10
	ADDQ $8, R11
	DECL CX
	JNE  top

	MOVQ SAVED_RBP(DX), R10

frame:
	LEAQ -16(R10), AX
	CMPQ AX, Recorder_StackStart(R8)
	JLT  done
	LEAQ 16(R10), AX
	CMPQ AX, Recorder_StackEnd(R8)
	JA   done
	CMPQ (R9), $((const_captureWords-3-const_TopWords)/const_frameWords)
	JAE  done
	MOVQ -16(R10), AX
	MOVQ AX, CapturedFrame_State(R11)
	MOVQ -8(R10), AX
	MOVQ AX, CapturedFrame_Method(R11)
	MOVQ 8(R10), AX
	MOVQ AX, CapturedFrame_Return(R11)
	ADDQ $CapturedFrame__size, R11
	INCQ (R9)
	MOVQ (R10), R10
	JMP  frame

done:
	SUBQ R9, R11
	SHRQ $3, R11
	ADDQ R11, Recorder_used(R8)
	RET

full:
	MOVQ Recorder_last(R8), AX
	ADDQ CX, (Recorder_words+8)(R8)(AX*8)
	RET

inGo:
	ADDQ CX, Recorder_outside(R8)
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
