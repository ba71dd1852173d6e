#include "go_asm.h"
#include "textflag.h"

#define BITS AX
#define COUNT BX // only its low six bits count, so a whole entry can be subtracted
#define ENTRY CX
#define IN SI
#define OUT DI
#define DECODER R8
#define IN_LIMIT R9
#define OUT_LIMIT R10
#define DATA_START R11
#define LENGTH R12
#define BACK R13
#define FROM R14
#define TO R15

#define LITERALS (decoder_block+block_literals)
#define DISTANCES (decoder_block+block_distances)
#define INPUT (decoder_source+source_input)

// After this all 64 bits are right, so an entry can be looked up after a match has taken 48.
#define REFILL \
	SHLXQ COUNT, (IN), DX \
	ORQ   DX, BITS \
	MOVL  COUNT, DX \
	NOTL  DX \
	ANDL  $56, DX \
	SHRL  $3, DX \
	ADDQ  DX, IN \
	ORL   $56, COUNT

#define LOOK_UP(table, firstBits) \
	MOVL BITS, ENTRY \
	ANDL $((1<<firstBits)-1), ENTRY \
	MOVL table(DECODER)(ENTRY*4), ENTRY

#define LOOK_UP_SECOND(table, firstBits) \
	MOVL BITS, DX \
	ANDL $((1<<const_maxCodeSize)-1), DX \
	SHRL $firstBits, DX \
	SHRL $16, ENTRY \
	ADDL DX, ENTRY \
	MOVL table(DECODER)(ENTRY*4), ENTRY

#define CONSUME \
	SHRXQ ENTRY, BITS, BITS \
	SUBL  ENTRY, COUNT

#define PUT_LITERAL \
	CONSUME \
	SHRL $16, ENTRY \
	MOVB ENTRY, (OUT) \
	INCQ OUT \
	LOOK_UP(LITERALS, const_literalBits)

// The entry has no kind, so the byte with the size of its code serves as a shift.
#define TAKE_NUMBER(to) \
	BZHIQ ENTRY, BITS, to \
	CONSUME \
	SHRL  $8, ENTRY \
	SHRXQ ENTRY, to, to \
	SHRL  $8, ENTRY \
	ADDQ  ENTRY, to

// func decodeWithBMI2(d *decoder, c *chunk, inputLimit uint) (end uint, last entry)
TEXT ·decodeWithBMI2(SB), NOSPLIT, $0-36
	MOVQ d+0(FP), DECODER
	MOVQ c+8(FP), DX
	LEAQ chunk_data(DX), DATA_START
	MOVQ chunk_end(DX), OUT
	ADDQ DATA_START, OUT
	LEAQ const_chunkLimit(DATA_START), OUT_LIMIT
	MOVQ (decoder_source+source_bits)(DECODER), BITS
	MOVQ (decoder_source+source_count)(DECODER), COUNT
	MOVQ (decoder_source+source_at)(DECODER), IN
	LEAQ INPUT(DECODER)(IN*1), IN
	MOVQ inputLimit+16(FP), IN_LIMIT
	LEAQ INPUT(DECODER)(IN_LIMIT*1), IN_LIMIT
	REFILL
	LOOK_UP(LITERALS, const_literalBits)
	PCALIGN $32

next:
	CMPQ  IN, IN_LIMIT
	JAE   atLimit
	CMPQ  OUT, OUT_LIMIT
	JAE   atLimit
	REFILL
	TESTL $const_literal, ENTRY
	JZ    notLiteral
	PUT_LITERAL
	TESTL $const_literal, ENTRY
	JZ    afterLiterals
	PUT_LITERAL
	TESTL $const_literal, ENTRY
	JZ    afterLiterals
	PUT_LITERAL
	TESTL $const_literal, ENTRY
	JZ    afterLiterals
	PUT_LITERAL
	JMP   next

afterLiterals:
	REFILL

notLiteral:
	TESTL $(const_subtable|const_endOfBlock|const_invalid), ENTRY
	JNZ   rareLength

length:
	TAKE_NUMBER(LENGTH)
	LOOK_UP(DISTANCES, const_distanceBits)
	TESTL $(const_subtable|const_invalid), ENTRY
	JNZ   rareDistance

distance:
	TAKE_NUMBER(BACK)
	LOOK_UP(LITERALS, const_literalBits)
	MOVQ OUT, FROM
	SUBQ BACK, FROM
	CMPQ FROM, DATA_START
	JLT  isInvalid
	MOVQ OUT, TO
	ADDQ LENGTH, OUT
	CMPQ BACK, $const_vectorSize
	JB   pattern

copy:
	MOVOU (FROM), X0
	MOVOU X0, (TO)
	ADDQ  $16, TO
	CMPQ  TO, OUT
	JAE   next
	ADDQ  $16, FROM
	JMP   copy

pattern:
	MOVOU (FROM), X0
	MOVOU X0, (TO)
	ADDQ  BACK, TO
	CMPQ  TO, OUT
	JAE   next
	ADDQ  BACK, BACK
	CMPQ  BACK, $const_vectorSize
	JB    pattern
	JMP   copy

rareLength:
	TESTL $const_subtable, ENTRY
	JZ    ends
	LOOK_UP_SECOND(LITERALS, const_literalBits)
	TESTL $(const_literal|const_endOfBlock|const_invalid), ENTRY
	JZ    length
	TESTL $const_literal, ENTRY
	JZ    ends
	PUT_LITERAL
	JMP   next

rareDistance:
	TESTL $const_subtable, ENTRY
	JZ    ends
	LOOK_UP_SECOND(DISTANCES, const_distanceBits)
	TESTL $const_invalid, ENTRY
	JZ    distance

ends:
	CONSUME
	JMP done

isInvalid:
	MOVL $const_invalid, ENTRY
	JMP  done

atLimit:
	XORL ENTRY, ENTRY

done:
	MOVL ENTRY, last+32(FP)
	SUBQ DATA_START, OUT
	MOVQ OUT, end+24(FP)
	MOVQ BITS, (decoder_source+source_bits)(DECODER)
	ANDL $63, COUNT
	MOVQ COUNT, (decoder_source+source_count)(DECODER)
	LEAQ INPUT(DECODER), DX
	SUBQ DX, IN
	MOVQ IN, (decoder_source+source_at)(DECODER)
	RET
