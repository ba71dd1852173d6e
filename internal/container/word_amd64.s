#include "textflag.h"

TEXT ·load128(SB), NOSPLIT, $0-24
	MOVQ  at+0(FP), AX
	MOVO  (AX), X0
	LEAQ  word+8(FP), AX
	MOVOU X0, (AX)
	RET

TEXT ·store128(SB), NOSPLIT, $0-24
	MOVQ  at+0(FP), AX
	LEAQ  word+8(FP), BX
	MOVOU (BX), X0
	MOVO  X0, (AX)
	RET

TEXT ·swap128(SB), NOSPLIT, $0-41
	MOVQ at+0(FP), DI
	MOVQ old_0+8(FP), AX
	MOVQ old_1+16(FP), DX
	MOVQ word_0+24(FP), BX
	MOVQ word_1+32(FP), CX
	LOCK
	CMPXCHG16B (DI)
	SETEQ swapped+40(FP)
	RET
