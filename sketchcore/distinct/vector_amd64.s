//go:build !purego

#include "textflag.h"

// SHAPE puts p, which is in CX, in Z13, the buckets' mask in Z14, and 1 in Z12.
#define SHAPE \
	VPBROADCASTQ CX, Z13; MOVQ $1, AX; VPBROADCASTQ AX, Z12; \
	SHLQ CX, AX; DECQ AX; VPBROADCASTQ AX, Z14

// CELLS puts in Z1 the cells of the hashes in Z0. 0xf8 is Z1 |= Z0 & Z14.
#define CELLS VPORQ Z14, Z0, Z1; VPLZCNTQ Z1, Z1; VPSLLVQ Z13, Z1, Z1; VPTERNLOGQ $0xf8, Z14, Z0, Z1

#define MARK(offset) MOVQ offset(R9), AX; MOVQ (512+offset)(R9), BX; ORQ BX, (DI)(AX*8)

// SET sets the bits in the frame, up to R10, and goes back for more if it was full.
#define SET \
	MOVQ SP, R9; JMP more; \
mark: \
	MARK(0); MARK(8); MARK(16); MARK(24); \
	MARK(32); MARK(40); MARK(48); MARK(56); \
	ADDQ $64, R9; \
more: \
	CMPQ R9, R10; JNE mark; \
	CMPQ R10, R11; JEQ stretch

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
	SET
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

// AVX2 can't count leading zeros, but the exponent of a double tells them. A word's
// halves become doubles exactly as the fractions of 2^52 and 2^84, less those.
#define ALL(x, y) MOVQ x, AX; VMOVQ AX, X0; VPBROADCASTQ X0, y
#define SHAPE256 \
	ALL(CX, Y13); ALL($1, Y12); VPSLLVQ Y13, Y12, Y14; VPSUBQ Y12, Y14, Y14; \
	ALL($((1023+52)<<52), Y10); ALL($((1023+84)<<52), Y9); ALL($(1023+63), Y8)

// CELLS256 puts in c the cells of the hashes in h. Y4 is scratch.
#define CELLS256(h, c) \
	VPOR Y14, h, c; VPSRLQ $32, c, Y4; VPOR Y9, Y4, Y4; VSUBPD Y9, Y4, Y4; \
	VPBLENDD $0xaa, Y10, c, c; VSUBPD Y10, c, c; VMAXPD Y4, c, c; \
	VPSRLQ $52, c, c; VPSUBQ c, Y8, c; VPSLLVQ Y13, c, c; \
	VPAND Y14, h, Y4; VPOR Y4, c, c

// PLACE256 writes to the frame where four hashes' bits go. It marks in c the
// cells that are inside the words.
#define PLACE256(offset, h, c) \
	VMOVDQU offset(SI)(DX*8), h; CELLS256(h, c); \
	VPSRLQ $6, c, c; VMOVDQU c, offset(R10); VPCMPGTQ c, Y11, c; \
	VPAND Y7, h, h; VPSLLVQ h, Y12, h; VMOVDQU h, (512+offset)(R10)

// func markAVX2(words, hashes []uint64, p uint64) (marked int)
TEXT ·markAVX2(SB), 0, $1024-64
	MOVQ words_base+0(FP), DI
	MOVQ hashes_base+24(FP), SI
	MOVQ hashes_len+32(FP), R8
	MOVQ p+48(FP), CX
	SHAPE256
	ALL($63, Y7)
	MOVQ words_len+8(FP), BX
	ALL(BX, Y11)
	XORL DX, DX
	LEAQ 512(SP), R11

stretch:
	MOVQ SP, R10

locate:
	CMPQ      DX, R8
	JEQ       located
	PLACE256(0, Y0, Y1)
	PLACE256(32, Y2, Y3)
	VPAND     Y1, Y3, Y1
	VMOVMSKPD Y1, AX
	CMPL      AX, $15
	JNE       located
	ADDQ      $8, DX
	ADDQ      $64, R10
	CMPQ      R10, R11
	JNE       locate

located:
	SET
	MOVQ DX, marked+56(FP)
	VZEROUPPER
	RET

// func locateAVX2(hashes []uint64, p uint64)
TEXT ·locateAVX2(SB), NOSPLIT, $0-32
	MOVQ hashes_base+0(FP), SI
	MOVQ hashes_len+8(FP), R8
	MOVQ p+24(FP), CX
	SHAPE256

next:
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y2
	CELLS256(Y0, Y1)
	CELLS256(Y2, Y3)
	VMOVDQU Y1, (SI)
	VMOVDQU Y3, 32(SI)
	ADDQ    $64, SI
	SUBQ    $8, R8
	JNE     next
	VZEROUPPER
	RET

// Each hash is compared with the four slots from its home on, or the table's last four.
// func dropKnownAVX2(table, hashes []uint64, scatter uint64) (left int)
TEXT ·dropKnownAVX2(SB), NOSPLIT, $0-64
	MOVQ table_base+0(FP), R8
	MOVQ table_len+8(FP), R9
	LEAQ -4(R9), R10
	DECQ R9
	MOVQ hashes_base+24(FP), SI
	MOVQ hashes_len+32(FP), CX
	LEAQ (SI)(CX*8), CX
	MOVQ scatter+48(FP), R11
	MOVQ SI, DI

next:
	MOVQ         (SI), BX
	VPBROADCASTQ (SI), Y0
	MOVQ         BX, AX
	MULQ         R11
	XORQ         DX, AX
	ANDQ         R9, AX
	CMPQ         AX, R10
	CMOVQHI      R10, AX
	VPCMPEQQ     (R8)(AX*8), Y0, Y0
	VMOVMSKPD    Y0, AX
	TESTL        AX, AX
	JZ           keep
	TESTQ        BX, BX // the hash 0 matches a free slot
	JZ           keep

more:
	ADDQ $8, SI
	CMPQ SI, CX
	JNE  next
	SUBQ hashes_base+24(FP), DI
	SHRQ $3, DI
	MOVQ DI, left+56(FP)
	VZEROUPPER
	RET

keep:
	MOVQ BX, (DI)
	ADDQ $8, DI
	JMP  more
