//go:build !purego

#include "textflag.h"

#define BUMP(offset) MOVL offset(R9), AX; ADDL BX, (DI)(AX*4)

// The counters' positions go through the frame, up to 128 at a time.
// func addAVX512(counters *int32, hashes *uint64, n int, floor uint64, width uint, w int32)
TEXT ·addAVX512(SB), NOSPLIT, $512-44
	MOVQ counters+0(FP), DI
	MOVQ hashes+8(FP), SI
	MOVQ n+16(FP), DX
	MOVQ floor+24(FP), AX
	VPBROADCASTQ AX, Z12
	MOVQ width+32(FP), CX
	VPBROADCASTQ CX, Z13
	MOVQ $1, AX
	SHLQ CX, AX
	DECQ AX
	VPBROADCASTQ AX, Z14
	MOVL w+40(FP), BX

stretch:
	MOVQ    $128, R8
	CMPQ    DX, R8
	CMOVQLT DX, R8
	LEAQ    (SP)(R8*4), R10
	MOVQ    SP, R9

locate:
	VMOVDQU64  (SI), Z0
	VPORQ      Z12, Z0, Z1
	VPLZCNTQ   Z1, Z1
	VPSLLVQ    Z13, Z1, Z1
	VPTERNLOGQ $0xf8, Z14, Z0, Z1 // Z1 |= Z0 & Z14
	VPMOVQD    Z1, Y1
	VMOVDQU    Y1, (R9)
	ADDQ       $64, SI
	ADDQ       $32, R9
	CMPQ       R9, R10
	JNE        locate
	MOVQ       SP, R9

count:
	BUMP(0); BUMP(4); BUMP(8); BUMP(12)
	BUMP(16); BUMP(20); BUMP(24); BUMP(28)
	ADDQ $32, R9
	CMPQ R9, R10
	JNE  count
	SUBQ R8, DX
	JNZ  stretch
	VZEROUPPER
	RET
