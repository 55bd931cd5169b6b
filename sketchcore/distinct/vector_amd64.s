//go:build !purego

#include "textflag.h"

// SHAPE puts p, which is in CX, in Z13, the buckets' mask in Z14, and 1 in Z12.
#define SHAPE \
	VPBROADCASTQ CX, Z13; MOVQ $1, AX; VPBROADCASTQ AX, Z12; \
	SHLQ CX, AX; DECQ AX; VPBROADCASTQ AX, Z14

// CELLS puts in Z1 the cells of the hashes in Z0. 0xf8 is Z1 |= Z0 & Z14.
#define CELLS VPORQ Z14, Z0, Z1; VPLZCNTQ Z1, Z1; VPSLLVQ Z13, Z1, Z1; VPTERNLOGQ $0xf8, Z14, Z0, Z1

#define MARK(offset) MOVQ offset(R9), AX; MOVQ (512+offset)(R9), BX; ORQ BX, (DI)(AX*8)

// The words' positions and the bits go through the frame, 64 of each at a time.
// func markAVX512(words, hashes []uint64, p uint64) (marked int)
TEXT ·markAVX512(SB), 0, $1024-64
	MOVQ         words_base+0(FP), DI
	MOVQ         words_len+8(FP), AX
	VPBROADCASTQ AX, Z11
	MOVQ         hashes_base+24(FP), SI
	MOVQ         hashes_len+32(FP), R8
	MOVQ         p+48(FP), CX
	SHAPE
	XORL         DX, DX
	LEAQ         512(SP), R11

stretch:
	MOVQ SP, R10

locate:
	CMPQ       DX, R8
	JEQ        located
	VMOVDQU64  (SI)(DX*8), Z0
	CELLS
	VPSRLQ     $6, Z1, Z1
	VPCMPUQ    $5, Z11, Z1, K1    // not below
	KORTESTW   K1, K1
	JNE        located
	VPROLVQ    Z0, Z12, Z2
	VMOVDQU64  Z1, (R10)
	VMOVDQU64  Z2, 512(R10)
	ADDQ       $8, DX
	ADDQ       $64, R10
	CMPQ       R10, R11
	JNE        locate

located:
	MOVQ SP, R9
	JMP  more

mark:
	MARK(0); MARK(8); MARK(16); MARK(24)
	MARK(32); MARK(40); MARK(48); MARK(56)
	ADDQ $64, R9

more:
	CMPQ R9, R10
	JNE  mark
	CMPQ R10, R11
	JEQ  stretch
	MOVQ DX, marked+56(FP)
	VZEROUPPER
	RET

// func locateAVX512(hashes []uint64, p uint64)
TEXT ·locateAVX512(SB), NOSPLIT, $0-32
	MOVQ hashes_base+0(FP), SI
	MOVQ hashes_len+8(FP), R8
	MOVQ p+24(FP), CX
	SHAPE

next:
	VMOVDQU64 (SI), Z0
	CELLS
	VMOVDQU64 Z1, (SI)
	ADDQ      $64, SI
	SUBQ      $8, R8
	JNE       next
	VZEROUPPER
	RET
