//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LEFT   (Group_backlog+backlog_left)
#define INLINE (Group_backlog+backlog_inline)
#define BLOCKS (Group_backlog+backlog_blocks)
#define WORDS  (Group_backlog+backlog_words)

// func fillAhead(groups []*Group, words []uint64) int
TEXT ·fillAhead(SB), NOSPLIT, $0-56
	MOVQ groups_base+0(FP), SI
	MOVQ groups_len+8(FP), R8
	MOVQ words_base+24(FP), DI
	LEAQ ·pages(SB), R9
	XORL CX, CX
	JMP  test

next:
	MOVQ    (SI)(CX*8), AX
	MOVQ    (DI)(CX*8), R10
	MOVWLZX LEFT(AX), R11
	SUBL    $1, R11
	JCS     done
	CMPB    BLOCKS(AX), $0
	JEQ     inside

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
	CMPQ       R12, page_name(DX)
	JNE        done
	MOVQ       page_words(DX), DX
	MOVL       BX, R12
	ANDL       $(const_pageWords-1), R12
	PREFETCHT0 8(DX)(R12*8)
	MOVQ       R10, (DX)(R12*8)
	ADDQ       $const_oneWord, BX
	MOVQ       BX, WORDS(AX)

filled:
	MOVW R11, LEFT(AX)
	INCQ CX

test:
	CMPQ CX, R8
	JLT  next

done:
	MOVQ CX, ret+48(FP)
	RET

inside:
	MOVBLZX INLINE(AX), DX
	MOVQ    R10, WORDS(AX)(DX*8)
	INCB    INLINE(AX)
	JMP     filled
