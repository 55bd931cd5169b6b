//go:build !purego

#include "textflag.h"

#define MULTIPLIER $0xbea225f9eb34556d
#define GOLDEN $0x9e3779b97f4a7c15

// Keys often come straight from a host's column, a block at a time. Loading past
// the end is harmless, and has the next block ready.
#define AHEAD 2048

// MIX512 mixes Z0, with the multiplier in Z14 and Z1 as scratch.
#define SHIFT512(bits) VPSRLQ $bits, Z0, Z1; VPXORQ Z1, Z0, Z0
#define MIX512 \
	SHIFT512(32); VPMULLQ Z14, Z0, Z0; \
	SHIFT512(29); VPMULLQ Z14, Z0, Z0; \
	SHIFT512(32); VPMULLQ Z14, Z0, Z0; \
	SHIFT512(29)

// AVX2 has no 64-bit multiply, so MUL256 builds one from three 32-bit ones.
// The multiplier is in Y14 and its high half in Y13; Y1 and Y2 are scratch.
#define SHIFT256(bits) VPSRLQ $bits, Y0, Y1; VPXOR Y1, Y0, Y0
#define MUL256 \
	VPSRLQ $32, Y0, Y1; VPMULUDQ Y14, Y1, Y1; \
	VPMULUDQ Y13, Y0, Y2; VPADDQ Y2, Y1, Y1; VPSLLQ $32, Y1, Y1; \
	VPMULUDQ Y14, Y0, Y0; VPADDQ Y1, Y0, Y0
#define MIX256 SHIFT256(32); MUL256; SHIFT256(29); MUL256; SHIFT256(32); MUL256; SHIFT256(29)
#define SETUP256 \
	MOVQ MULTIPLIER, AX; VMOVQ AX, X14; VPBROADCASTQ X14, Y14; VPSRLQ $32, Y14, Y13

// LONGEST leaves in AX the largest of the four lengths in Y11's low halves.
#define LONGEST \
	VEXTRACTI128 $1, Y11, X0; VPMAXUD X0, X11, X11; \
	VPSRLDQ $8, X11, X0; VPMAXUD X0, X11, X11; VMOVD X11, AX

// func hashAVX512(dst *uint64, keys *Key, n int, salt uint64)
TEXT ·hashAVX512(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ keys+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ salt+24(FP), AX
	VPBROADCASTQ AX, Z12
	MOVQ MULTIPLIER, AX
	VPBROADCASTQ AX, Z14

loop:
	PREFETCHT0 AHEAD(SI)
	VPADDQ (SI), Z12, Z0
	MIX512
	VMOVDQU64 Z0, (DI)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $8, CX
	JNZ  loop
	VZEROUPPER
	RET

// func hashAVX2(dst *uint64, keys *Key, n int, salt uint64)
TEXT ·hashAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ keys+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ salt+24(FP), AX
	VMOVQ AX, X12
	VPBROADCASTQ X12, Y12
	SETUP256

loop:
	PREFETCHT0 AHEAD(SI)
	VPADDQ (SI), Y12, Y0
	MIX256
	VMOVDQU Y0, (DI)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JNZ  loop
	VZEROUPPER
	RET

// Compressing into a register and storing all of it is far faster on AMD than
// compressing straight to memory.
//
// func belowAVX512(dst, hashes *uint64, n int, limit uint64) int
TEXT ·belowAVX512(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ hashes+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ limit+24(FP), AX
	VPBROADCASTQ AX, Z12
	XORQ DX, DX

loop:
	VMOVDQU64 (SI), Z0
	VPCMPUQ $2, Z12, Z0, K1
	VPCOMPRESSQ Z0, K1, Z0
	VMOVDQU64 Z0, (DI)(DX*8)
	KMOVB K1, AX
	POPCNTL AX, AX
	ADDQ AX, DX
	ADDQ $64, SI
	SUBQ $8, CX
	JNZ  loop
	MOVQ DX, ret+32(FP)
	VZEROUPPER
	RET

DATA evenLanes<>+0(SB)/8, $0x0e0c0a0806040200
GLOBL evenLanes<>(SB), RODATA|NOPTR, $8

// func cellAVX512(dst *Key, cells *Cell, n int) uint32
TEXT ·cellAVX512(SB), NOSPLIT, $0-28
	MOVQ dst+0(FP), DI
	MOVQ cells+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ MULTIPLIER, AX
	VPBROADCASTQ AX, Z14
	MOVQ GOLDEN, AX
	VPBROADCASTQ AX, Z12
	VPMOVZXBQ evenLanes<>(SB), Z10
	MOVQ $1, AX
	VPBROADCASTQ AX, Z9
	VPADDQ Z10, Z9, Z9
	VPXORQ Z11, Z11, Z11

loop:
	VMOVDQU64 (SI), Z0
	VMOVDQU64 64(SI), Z4
	VMOVDQA64 Z0, Z3
	VPERMT2Q Z4, Z10, Z0
	VPERMT2Q Z4, Z9, Z3
	VPMAXUD Z0, Z11, Z11
	VPXORQ Z12, Z0, Z0
	MIX512
	VPADDQ Z3, Z0, Z0
	VMOVDQU64 Z0, (DI)
	ADDQ $128, SI
	ADDQ $64, DI
	SUBQ $8, CX
	JNZ  loop
	VEXTRACTI64X4 $1, Z11, Y0
	VPMAXUD Y0, Y11, Y11
	LONGEST
	MOVL AX, ret+24(FP)
	VZEROUPPER
	RET

// func cellAVX2(dst *Key, cells *Cell, n int) uint32
TEXT ·cellAVX2(SB), NOSPLIT, $0-28
	MOVQ dst+0(FP), DI
	MOVQ cells+8(FP), SI
	MOVQ n+16(FP), CX
	SETUP256
	MOVQ GOLDEN, AX
	VMOVQ AX, X12
	VPBROADCASTQ X12, Y12
	VPXOR Y11, Y11, Y11

loop:
	VMOVDQU (SI), Y3
	VMOVDQU 32(SI), Y4
	VPUNPCKLQDQ Y4, Y3, Y0
	VPUNPCKHQDQ Y4, Y3, Y3
	VPMAXUD Y0, Y11, Y11
	VPXOR Y12, Y0, Y0
	MIX256
	VPADDQ Y3, Y0, Y0
	VPERMQ $0xd8, Y0, Y0 // unpacking left the cells in the order 0, 2, 1, 3
	VMOVDQU Y0, (DI)
	ADDQ $64, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JNZ  loop
	LONGEST
	MOVL AX, ret+24(FP)
	VZEROUPPER
	RET
