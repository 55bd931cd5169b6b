//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// LOCATE turns the block in BX into the address of its first free byte. The pages are
// at R9, three words each, and DX is scratch.
#define LOCATE \
	MOVQ BX, DX; SHRQ $const_offsetBits, DX; ANDL $((1<<(const_addressBits-const_offsetBits))-1), DX; \
	ANDL $(const_largePageBytes-1), BX; LEAQ (DX)(DX*2), DX; ADDQ (R9)(DX*8), BX

// One pass finds where the rows go and starts loading those places, and another for each
// column stores its words. In a single pass the CPU would wait for each place in turn. The
// frame has the places, and room for the late rows to go to.
// func appendWords(groups []*Group, columns [][]uint64, cohort uint64, pages pages, late *[stretch]uint8) (n int)
TEXT ·appendWords(SB), 0, $2080-96
	MOVQ groups_base+0(FP), SI
	MOVQ groups_len+8(FP), R8
	MOVQ cohort+48(FP), R11
	MOVQ pages_base+56(FP), R9
	MOVQ late+80(FP), R13
	MOVQ columns_len+32(FP), R10
	SHLQ $3, R10                        // the bytes of a row
	MOVQ $(1-(1<<const_freeShift)), R12 // oneByte
	IMULQ R10, R12                      // takes a row's bytes from a block, and carries if it has them
	XORL CX, CX

next:
	MOVQ    (SI)(CX*8), AX
	CMPQ    R11, Group_cohort(AX)
	JNE     tooLate
	MOVBLZX Group_inline(AX), DX
	CMPL    DX, $const_outside
	JNE     inside

	MOVQ       Group_newest(AX), BX
	MOVQ       BX, DX
	ADDQ       R12, DX
	JCC        tooLate
	MOVQ       DX, Group_newest(AX)
	LOCATE
	PREFETCHT0 (BX)

placed:
	MOVQ BX, (SP)(CX*8)
	INCQ CX
	CMPQ CX, R8
	JLT  next
	MOVQ columns_base+24(FP), SI
	XORL DX, DX // the column's offset in a row

column:
	MOVQ (SI), DI
	XORL CX, CX

store:
	MOVQ (SP)(CX*8), BX
	MOVQ (DI)(CX*8), AX
	MOVQ AX, (BX)(DX*1)
	INCQ CX
	CMPQ CX, R8
	JLT  store
	ADDQ $24, SI
	ADDQ $8, DX
	CMPQ DX, R10
	JLT  column
	SUBQ late+80(FP), R13
	MOVQ R13, n+88(FP)
	RET

inside:
	LEAQ Group_newest(AX)(DX*1), BX
	ADDL R10, DX
	CMPL DX, $const_inlineBytes
	JHI  tooLate
	MOVB DX, Group_inline(AX)
	JMP  placed

tooLate:
	MOVB CX, (R13)
	INCQ R13
	LEAQ (8*const_stretch)(SP), BX
	JMP  placed

// Text is copied 32 bytes at a time, which may read past its end, though not past the
// end of its page, and may write past its end, though not past the end of the block.
// func appendTexts(groups []*Group, text []value.Cell, cohort uint64, pages pages) (n int)
TEXT ·appendTexts(SB), NOSPLIT, $0-88
	MOVQ groups_base+0(FP), SI
	MOVQ groups_len+8(FP), R8
	MOVQ text_base+24(FP), DI
	MOVQ cohort+48(FP), R11
	MOVQ pages_base+56(FP), R9
	MOVQ $(1-(1<<const_freeShift)), R12 // oneByte
	XORL CX, CX
	JMP  more

next:
	MOVQ (SI)(CX*8), AX
	CMPQ R11, Group_cohort(AX)
	JNE  stop
	CMPB Group_inline(AX), $-1 // outside
	JNE  stop
	MOVL (DI), R10             // the length
	CMPL R10, $const_kindTag
	JCC  stop
	MOVQ Group_newest(AX), BX
	MOVQ BX, R14
	SHRQ $const_freeShift, R14
	SUBL R10, R14              // the free bytes, less the text's
	JLS  stop

	LEAQ       1(R10), DX
	IMULQ      R12, DX
	ADDQ       BX, DX
	MOVQ       DX, Group_newest(AX)
	LOCATE
	PREFETCHT0 (BX)
	PREFETCHT0 64(BX)
	MOVB       R10, (BX)
	LEAQ       4(DI), R13
	CMPL       R10, $12
	CMOVQHI    8(DI), R13
	CMPL       R14, $32
	JLS        bytes
	LEAL       32(R13)(R10*1), AX
	XORL       R13, AX
	TESTL      $4096, AX
	JNZ        bytes

wide:
	MOVOU (R13), X0
	MOVOU 16(R13), X1
	MOVOU X0, 1(BX)
	MOVOU X1, 17(BX)
	ADDQ  $32, R13
	ADDQ  $32, BX
	SUBL  $32, R10
	JGT   wide

copied:
	INCQ CX
	ADDQ $16, DI

more:
	CMPQ CX, R8
	JLT  next

stop:
	MOVQ CX, n+80(FP)
	RET

byte:
	MOVBLZX (R13)(R10*1), AX
	MOVB    AX, 1(BX)(R10*1)

bytes:
	DECL R10
	JGE  byte
	JMP  copied
