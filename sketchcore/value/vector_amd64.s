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

// AVX2 has no 64-bit multiply, so MUL256 builds one from three 32-bit ones. It
// needs x's high halves in Y8, where a shift by 32 leaves them. The multiplier is
// in Y14 and its high half in Y13; Y9 is scratch.
#define SHIFT256(bits, x) VPSRLQ $bits, x, Y8; VPXOR Y8, x, x
#define MUL256(x) \
	VPMULUDQ Y14, Y8, Y8; VPMULUDQ Y13, x, Y9; VPADDQ Y9, Y8, Y8; VPSLLQ $32, Y8, Y8; \
	VPMULUDQ Y14, x, x; VPADDQ Y8, x, x
#define ROUND32(x) SHIFT256(32, x); MUL256(x)
#define ROUND29(x) SHIFT256(29, x); VPSRLQ $32, x, Y8; MUL256(x)

// MIX256 mixes Y0 to Y3 in step. One vector is a chain too long for the CPU to
// overlap with the next by itself.
#define MIX256 \
	ROUND32(Y0); ROUND32(Y1); ROUND32(Y2); ROUND32(Y3); \
	ROUND29(Y0); ROUND29(Y1); ROUND29(Y2); ROUND29(Y3); \
	ROUND32(Y0); ROUND32(Y1); ROUND32(Y2); ROUND32(Y3); \
	SHIFT256(29, Y0); SHIFT256(29, Y1); SHIFT256(29, Y2); SHIFT256(29, Y3)
#define STORE256 VMOVDQU Y0, (DI); VMOVDQU Y1, 32(DI); VMOVDQU Y2, 64(DI); VMOVDQU Y3, 96(DI)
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
	PREFETCHT0 (AHEAD+64)(SI)
	VPADDQ (SI), Y12, Y0
	VPADDQ 32(SI), Y12, Y1
	VPADDQ 64(SI), Y12, Y2
	VPADDQ 96(SI), Y12, Y3
	MIX256
	STORE256
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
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

// KEEP256 appends those of four hashes that aren't above the limit. AVX2 compares
// only signed numbers, so both sides have their top bit flipped.
#define KEEP256(offset) \
	VMOVDQU offset(SI), Y0; VPXOR Y0, Y11, Y1; VPCMPGTQ Y12, Y1, Y1; VMOVMSKPD Y1, AX; \
	XORL $15, AX; POPCNTL AX, BX; SHLL $5, AX; VMOVDQU (R8)(AX*1), Y1; \
	VPERMD Y0, Y1, Y0; VMOVDQU Y0, (DI)(DX*8); ADDQ BX, DX

// func belowAVX2(dst, hashes *uint64, n int, limit uint64) int
TEXT ·belowAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ hashes+8(FP), SI
	MOVQ n+16(FP), CX
	VPCMPEQQ Y11, Y11, Y11
	VPSLLQ $63, Y11, Y11
	VPBROADCASTQ limit+24(FP), Y12
	VPXOR Y11, Y12, Y12
	LEAQ ·packings(SB), R8
	XORQ DX, DX

loop:
	KEEP256(0)
	KEEP256(32)
	KEEP256(64)
	KEEP256(96)
	ADDQ $128, SI
	SUBQ $16, CX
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

// SPLIT256 parts four cells' first words from their second. That leaves them in
// the order 0, 2, 1, 3, which JOIN256 undoes.
#define SPLIT256(offset, first, second) \
	VMOVDQU offset(SI), second; VMOVDQU (offset+32)(SI), Y8; \
	VPUNPCKLQDQ Y8, second, first; VPUNPCKHQDQ Y8, second, second; \
	VPMAXUD first, Y11, Y11; VPXOR Y12, first, first
#define JOIN256(first, second) VPADDQ second, first, first; VPERMQ $0xd8, first, first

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
	SPLIT256(0, Y0, Y4)
	SPLIT256(64, Y1, Y5)
	SPLIT256(128, Y2, Y6)
	SPLIT256(192, Y3, Y7)
	MIX256
	JOIN256(Y0, Y4)
	JOIN256(Y1, Y5)
	JOIN256(Y2, Y6)
	JOIN256(Y3, Y7)
	STORE256
	ADDQ $256, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JNZ  loop
	LONGEST
	MOVL AX, ret+24(FP)
	VZEROUPPER
	RET
