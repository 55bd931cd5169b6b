//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each word of these picks the byte of the hash that rowShifts gives its row.
DATA bytes<>+0(SB)/8, $0x0000000000000000
DATA bytes<>+8(SB)/8, $0x0505050505050505
DATA bytes<>+16(SB)/8, $0x0606060606060606
DATA bytes<>+24(SB)/8, $0x0707070707070707
DATA bytes<>+32(SB)/8, $0x0404040404040404
DATA bytes<>+40(SB)/8, $0x0505050505050505
DATA bytes<>+48(SB)/8, $0x0606060606060606
DATA bytes<>+56(SB)/8, $0x0707070707070707
GLOBL bytes<>(SB), RODATA|NOPTR, $64

#define ALL(x, y) MOVQ x, AX; VMOVQ AX, X0; VPBROADCASTQ X0, y

#define START \
	MOVQ    t+0(FP), AX; \
	MOVQ    Table_narrow(AX), DI; \
	MOVQ    Table_wide(AX), R9; \
	MOVQ    (Table_narrow+8)(AX), R8; DECQ R8; SHLQ $const_bucketsWidth, R8; \
	MOVQ    hashes+8(FP), SI; \
	MOVQ    n+24(FP), DX; \
	VMOVDQU bytes<>+0(SB), Y8; \
	VMOVDQU bytes<>+32(SB), Y9; \
	ALL($0x0707070707070707, Y10); ALL($0x7070707070707070, Y11); \
	ALL($0x0706050403020100, Y12); ALL($0x7060504030201000, Y13); \
	XORL    CX, CX

// PICK points BX at the group of hash CX, which it loads into Y2 and Y3, and sets Y0 and
// Y1 to -1 in the hash's bucket of each row. Y10 and Y11 have the bits that give a bucket
// in rows 0 to 3 and 4 to 7, and Y12 and Y13 those bits for each bucket.
#define PICK \
	MOVQ (SI)(CX*8), R10; ANDQ R8, R10; LEAQ (DI)(R10*8), BX; \
	VPBROADCASTQ (SI)(CX*8), Y0; \
	VPSHUFB Y9, Y0, Y1; VPSHUFB Y8, Y0, Y0; \
	VPAND Y10, Y0, Y0; VPAND Y11, Y1, Y1; \
	VPCMPEQB Y12, Y0, Y0; VPCMPEQB Y13, Y1, Y1; \
	VMOVDQU (BX), Y2; VMOVDQU 32(BX), Y3

// WIDEN adds a row's bytes to the wide counters at AX.
#define WIDEN(row) \
	VPMOVZXBQ (8*row)(BX), Y0; VPADDQ (64*row)(AX), Y0, Y0; VMOVDQU Y0, (64*row)(AX); \
	VPMOVZXBQ (8*row+4)(BX), Y0; VPADDQ (64*row+32)(AX), Y0, Y0; VMOVDQU Y0, (64*row+32)(AX)

// FINISH stores the group and goes on to the next hash. If a byte is full, it first does
// what func empty does, or returns if the group has no wide counters yet.
#define FINISH \
	VMOVDQU Y2, (BX); VMOVDQU Y3, 32(BX); \
	VPOR Y2, Y3, Y2; VPMOVMSKB Y2, AX; TESTL AX, AX; JNZ full; \
counted: \
	INCQ CX; CMPQ CX, DX; JNE next; \
done: \
	MOVQ CX, ret+32(FP); VZEROUPPER; RET; \
full: \
	MOVQ (R9)(R10*1), AX; TESTQ AX, AX; JZ done; \
	WIDEN(0); WIDEN(1); WIDEN(2); WIDEN(3); WIDEN(4); WIDEN(5); WIDEN(6); WIDEN(7); \
	VPXOR Y0, Y0, Y0; VMOVDQU Y0, (BX); VMOVDQU Y0, 32(BX); \
	JMP counted

// func onesAVX2(t *Table, hashes *uint64, weights *int64, n int) int
TEXT ·onesAVX2(SB), NOSPLIT, $0-40
	START

next:
	PICK
	VPSUBB Y0, Y2, Y2
	VPSUBB Y1, Y3, Y3
	FINISH

// func weightedAVX2(t *Table, hashes *uint64, weights *int64, n int) int
TEXT ·weightedAVX2(SB), NOSPLIT, $0-40
	START
	MOVQ weights+16(FP), R11

next:
	CMPQ         (R11)(CX*8), $const_fullByte
	JGE          done
	PICK
	VPBROADCASTB (R11)(CX*8), Y4
	VPAND        Y4, Y0, Y0
	VPAND        Y4, Y1, Y1
	VPADDB       Y0, Y2, Y2
	VPADDB       Y1, Y3, Y3
	FINISH
