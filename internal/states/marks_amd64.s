//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// HEAD is Params, left, used and blocks, of which the last three are the same in
// every marking group.
#define HEAD  (Group_backlog+backlog_Params)
#define MARKS (Group_backlog+backlog_words)

// One pass finds the words and starts loading them, and another sets the bits.
// In a single pass the CPU waits for each word in turn, and takes twice as long.
// The frame has the words' addresses, and a word for the bits of the late rows.
// func mark(groups []*Group, positions []uint64, like *Group, era uint64, late *[fillStretch]uint8) (n int)
TEXT ·mark(SB), 0, $2056-80
	MOVQ groups_base+0(FP), SI
	MOVQ groups_len+8(FP), R8
	MOVQ positions_base+24(FP), DI
	MOVQ like+48(FP), R9
	MOVQ HEAD(R9), R9
	MOVQ era+56(FP), R10
	MOVQ late+64(FP), R13
	XORL CX, CX
	JMP  located

other:
	MOVB CX, (R13)
	INCQ R13
	LEAQ (8*const_fillStretch)(SP), BX
	JMP  keep

locate:
	MOVQ       (SI)(CX*8), AX
	MOVQ       (DI)(CX*8), BX
	SHRQ       $6, BX
	CMPQ       R9, HEAD(AX)
	JNE        other
	CMPQ       R10, (MARKS+marks_era)(AX)
	JNE        other
	CMPQ       BX, (MARKS+marks_length)(AX)
	JCC        other
	INCQ       (MARKS+marks_rows)(AX)
	SHLQ       $3, BX
	ADDQ       (MARKS+marks_address)(AX), BX
	PREFETCHT0 (BX)

keep:
	MOVQ BX, (SP)(CX*8)
	INCQ CX

located:
	CMPQ CX, R8
	JLT  locate
	XORL DX, DX
	JMP  more

set:
	MOVQ (SP)(DX*8), AX
	MOVQ (DI)(DX*8), CX
	MOVL $1, BX
	SHLQ CX, BX
	ORQ  BX, (AX)
	INCQ DX

more:
	CMPQ DX, R8
	JLT  set
	SUBQ late+64(FP), R13
	MOVQ R13, n+72(FP)
	RET
