//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LEFT  (Group_backlog+backlog_left)
#define USED  (Group_backlog+backlog_used)
#define WORDS (Group_backlog+backlog_words)

// func fill(groups []*Group, words []uint64, late *[fillStretch]uint8) (n int)
TEXT ·fill(SB), NOSPLIT, $8-64
	MOVQ groups_base+0(FP), SI
	MOVQ groups_len+8(FP), R8
	MOVQ words_base+24(FP), DI
	MOVQ late+48(FP), R13
	LEAQ ·pages(SB), R9
	XORL CX, CX
	JMP  more

next:
	MOVQ (SI)(CX*8), AX
	MOVQ (DI)(CX*8), R10
	CMPB USED(AX), $-1 // large
	JNE  small

	MOVWLZX    LEFT(AX), R11
	SUBL       $1, R11
	JCS        small
	MOVQ       WORDS(AX), BX
	MOVQ       BX, DX
	MOVQ       BX, R12
	SHRQ       $(const_indexShift+const_shelfBits), R12
	SHRQ       $const_indexShift, DX
	ANDL       $(const_shelfSize-1), DX
	IMUL3Q     $page__size, DX, DX
	ADDQ       (R9)(R12*8), DX
	MOVQ       BX, R12
	SHRQ       $const_nameShift, R12
	CMPQ       R12, (shelf_pages+page_name)(DX)
	JNE        small
	MOVQ       (shelf_pages+page_words)(DX), DX
	MOVL       BX, R12
	ANDL       $(const_pageWords-1), R12
	PREFETCHT0 8(DX)(R12*8) // for the group's next row
	MOVQ       R10, (DX)(R12*8)
	ADDQ       $const_oneWord, BX
	MOVQ       BX, WORDS(AX)
	MOVW       R11, LEFT(AX)

filled:
	INCQ CX

more:
	CMPQ CX, R8
	JLT  next
	SUBQ late+48(FP), R13
	MOVQ R13, n+56(FP)
	RET

	// A full group's word goes to the frame, and its row stays in late.
small:
	MOVBLZX USED(AX), DX
	LEAQ    WORDS(AX)(DX*8), BX
	MOVB    CX, (R13)
	CMPL    DX, $const_ownWords
	CMOVQCC SP, BX
	MOVQ    R10, (BX)
	SBBQ    BX, BX
	SUBL    BX, DX
	MOVB    DX, USED(AX)
	LEAQ    1(R13)(BX*1), R13
	JMP     filled
