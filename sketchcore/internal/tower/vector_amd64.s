//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define BUMP(offset) MOVL offset(R9), AX; ADDL BX, (DI)(AX*4)

// The counters' positions go through the frame, up to 128 at a time. STRETCH takes
// that many, as R8, of the DX hashes that are left, and COUNT adds to their counters.
#define STRETCH \
stretch: \
	MOVQ $128, R8; CMPQ DX, R8; CMOVQLT DX, R8; \
	LEAQ (SP)(R8*4), R10; MOVQ SP, R9
#define COUNT \
	MOVQ SP, R9; \
count: \
	BUMP(0); BUMP(4); BUMP(8); BUMP(12); \
	BUMP(16); BUMP(20); BUMP(24); BUMP(28); \
	ADDQ $32, R9; CMPQ R9, R10; JNE count; \
	SUBQ R8, DX; JNZ stretch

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
	STRETCH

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
	COUNT
	VZEROUPPER
	RET

#define ALL(x, y) MOVL x, AX; VMOVD AX, X0; VPBROADCASTD X0, y

// AVX2 can't count leading zeros, but the exponent of a float tells them.
// func addAVX2(counters *int32, hashes *uint64, n int, floor uint64, width uint, w int32)
TEXT ·addAVX2(SB), NOSPLIT, $512-44
	MOVQ counters+0(FP), DI
	MOVQ hashes+8(FP), SI
	MOVQ n+16(FP), DX
	MOVQ floor+24(FP), BX
	SHRQ $(64-const_floatBits), BX
	ALL(BX, Y12)
	MOVQ width+32(FP), CX
	ALL(CX, Y13)
	MOVL $1, BX
	SHLL CX, BX
	DECL BX
	ALL(BX, Y14)
	ALL($(127+const_floatBits-1), Y11)
	MOVL w+40(FP), BX
	STRETCH

locate:
	VMOVDQU   (SI), Y0
	VSHUFPS   $0xdd, 32(SI), Y0, Y1 // the high halves
	VSHUFPS   $0x88, 32(SI), Y0, Y0 // the low
	VPSRLD    $(32-const_floatBits), Y1, Y1
	VPOR      Y12, Y1, Y1
	VCVTDQ2PS Y1, Y1
	VPSRLD    $(const_floatBits-1), Y1, Y1
	VPSUBD    Y1, Y11, Y1
	VPSLLVD   Y13, Y1, Y1
	VPAND     Y14, Y0, Y0
	VPOR      Y0, Y1, Y1
	VMOVDQU   Y1, (R9)
	ADDQ      $64, SI
	ADDQ      $32, R9
	CMPQ      R9, R10
	JNE       locate
	COUNT
	VZEROUPPER
	RET
