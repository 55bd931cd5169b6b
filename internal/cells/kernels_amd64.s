//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func selectAVX2(dst []int32, cells []value.Cell, least, span uint32) (found int)
TEXT ·selectAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         cells_base+24(FP), SI
	MOVQ         cells_len+32(FP), CX
	MOVL         least+48(FP), AX
	VMOVD        AX, X5
	VPBROADCASTD X5, Y5
	MOVL         span+52(FP), AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	MOVL         $8, AX
	VMOVD        AX, X4
	VPBROADCASTD X4, Y4
	VPXOR        Y2, Y2, Y2 // the position of the first of the eight
	LEAQ         ·selectedAmong(SB), R8
	XORL         DX, DX
	JMP          more

next:
	VMOVDQU     (SI), Y0
	VMOVDQU     64(SI), Y1
	VPUNPCKLDQ  32(SI), Y0, Y0
	VPUNPCKLDQ  96(SI), Y1, Y1
	VPUNPCKLQDQ Y1, Y0, Y0     // the lengths
	VPSUBD      Y5, Y0, Y0
	VPMINUD     Y3, Y0, Y1
	VPCMPEQD    Y1, Y0, Y0
	VMOVMSKPS   Y0, AX
	VPMOVZXBD   (R8)(AX*8), Y0
	VPADDD      Y2, Y0, Y0
	VMOVDQU     Y0, (DI)(DX*4)
	POPCNTL     AX, AX
	ADDQ        AX, DX
	VPADDD      Y4, Y2, Y2
	ADDQ        $128, SI

more:
	SUBQ $8, CX
	JGE  next
	MOVQ DX, found+56(FP)
	VZEROUPPER
	RET

// A dictionary's texts are seldom all in the cache, so each row starts loading the
// text of a later one.
#define AHEAD 16

// func hashUpTo32(keys []value.Key, cells []value.Cell, rows []int32)
TEXT ·hashUpTo32(SB), NOSPLIT, $24-72
	MOVQ  keys_base+0(FP), DI
	MOVQ  cells_base+24(FP), SI
	MOVQ  rows_base+48(FP), R8
	MOVQ  rows_len+56(FP), CX
	TESTQ CX, CX
	JZ    done
	LEAQ  (R8)(CX*4), CX
	MOVQ  CX, 0(SP)
	SUBQ  $(4*AHEAD), CX
	MOVQ  CX, 8(SP)
	MOVQ  $const_finalPrime, AX
	MOVQ  AX, 16(SP)
	MOVQ  $const_secret0, R10
	MOVQ  $const_secret1, R11
	MOVQ  $const_secret2, R12
	MOVQ  $const_secret3, R13
	MOVQ  $const_lengthPrime, R14

next:
	CMPQ       R8, 8(SP)
	JCC        hash
	MOVL       (4*AHEAD)(R8), AX
	ADDQ       AX, AX
	MOVQ       8(SI)(AX*8), AX
	PREFETCHT0 8(AX)

hash:
	MOVL  (R8), R9
	LEAQ  (SI)(R9*8), AX
	MOVL  (AX)(R9*8), CX
	MOVQ  8(AX)(R9*8), BX
	MOVQ  (BX), AX
	MOVQ  8(BX), DX
	ADDQ  CX, BX
	IMULQ R14, CX
	XORQ  R10, AX
	XORQ  R11, DX
	MULQ  DX
	XORQ  DX, AX
	ADDQ  AX, CX
	MOVQ  -16(BX), AX
	MOVQ  -8(BX), DX
	XORQ  R12, AX
	XORQ  R13, DX
	MULQ  DX
	XORQ  DX, AX
	ADDQ  AX, CX
	MOVQ  CX, AX
	SHRQ  $37, AX
	XORQ  AX, CX
	IMULQ 16(SP), CX
	MOVQ  CX, AX
	SHRQ  $32, AX
	XORQ  AX, CX
	MOVQ  CX, (DI)(R9*8)
	ADDQ  $4, R8
	CMPQ  R8, 0(SP)
	JCS   next

done:
	RET

// FOLD adds to CX the product of two words of text and two of the secret.
#define FOLD(text, secret) \
	MOVQ (text), AX; MOVQ 8(text), DX; XORQ secret(R11), AX; XORQ (secret+8)(R11), DX; \
	MULQ DX; XORQ DX, AX; ADDQ AX, CX

// func hashRounds(keys []value.Key, cells []value.Cell, rows []int32, rounds int)
TEXT ·hashRounds(SB), NOSPLIT, $8-80
	MOVQ  keys_base+0(FP), DI
	MOVQ  cells_base+24(FP), SI
	MOVQ  rows_base+48(FP), R8
	MOVQ  rows_len+56(FP), R13
	TESTQ R13, R13
	JZ    done
	LEAQ  (R8)(R13*4), R13
	MOVQ  rounds+72(FP), R12
	SHLQ  $5, R12
	LEAQ  ·roundSecrets(SB), AX
	ADDQ  AX, R12                // the end of the secrets
	MOVQ  $const_finalPrime, AX
	MOVQ  AX, 0(SP)
	MOVQ  $const_lengthPrime, R14

next:
	LEAQ       (4*AHEAD)(R8), AX
	CMPQ       AX, R13
	CMOVQCC    R8, AX
	MOVL       (AX), AX
	ADDQ       AX, AX
	MOVL       (SI)(AX*8), DX
	MOVQ       8(SI)(AX*8), AX
	PREFETCHT0 (AX)
	PREFETCHT0 -1(AX)(DX*1)

	MOVL  (R8), R9
	LEAQ  (SI)(R9*8), AX
	MOVL  (AX)(R9*8), CX
	MOVQ  8(AX)(R9*8), BX
	LEAQ  -16(BX)(CX*1), R10
	IMULQ R14, CX
	LEAQ  ·roundSecrets(SB), R11

round:
	FOLD(BX, 0)
	FOLD(R10, 16)
	ADDQ $16, BX
	SUBQ $16, R10
	ADDQ $32, R11
	CMPQ R11, R12
	JCS  round

	MOVQ  CX, AX
	SHRQ  $37, AX
	XORQ  AX, CX
	IMULQ 0(SP), CX
	MOVQ  CX, AX
	SHRQ  $32, AX
	XORQ  AX, CX
	MOVQ  CX, (DI)(R9*8)
	ADDQ  $4, R8
	CMPQ  R8, R13
	JCS   next

done:
	RET

// func countCells(t *cellTable, cells []value.Cell, entries []uint16)
TEXT ·countCells(SB), NOSPLIT, $0-56
	MOVQ  t+0(FP), R8
	MOVQ  cells_base+8(FP), SI
	MOVQ  cells_len+16(FP), CX
	MOVQ  entries_base+32(FP), DI
	MOVQ  $const_lengthPrime, R9
	TESTQ CX, CX
	JZ    done
	LEAQ  (DI)(CX*2), DI
	NEGQ  CX

next:
	MOVQ  (SI), R10
	MOVQ  8(SI), R11
	LEAQ  (R10)(R11*1), AX
	IMULQ R9, AX
	SHRQ  $(64-const_slotBits), AX

probe:
	MOVWLZX cellTable_slots(R8)(AX*2), BX
	LEAQ    (R8)(BX*8), DX
	CMPQ    R11, (cellTable_cells+8)(DX)(BX*8)
	JNE     other
	CMPQ    R10, cellTable_cells(DX)(BX*8)
	JNE     other

found:
	MOVW BX, (DI)(CX*2)
	INCQ cellTable_counts(DX)
	ADDQ $16, SI
	INCQ CX
	JNZ  next

done:
	RET

other:
	TESTL BX, BX
	JZ    add
	INCL  AX
	ANDL  $((1<<const_slotBits)-1), AX
	JMP   probe

add:
	INCQ cellTable_last(R8)
	MOVQ cellTable_last(R8), BX
	MOVW BX, cellTable_slots(R8)(AX*2)
	LEAQ (R8)(BX*8), DX
	MOVQ R10, cellTable_cells(DX)(BX*8)
	MOVQ R11, (cellTable_cells+8)(DX)(BX*8)
	JMP  found
