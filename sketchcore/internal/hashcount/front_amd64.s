//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define AHEAD 24

// LOCATE puts in the frame the buckets of the R10 hashes at SI, as byte offsets into
// the counts, and starts loading the first. R12 is the front.
// It also sets all of Y5.
#define LOCATE \
	MOVQ front_hashes(R12), DI; MOVQ front_counts(R12), R8; MOVQ front_n(R12), R9; \
	VPCMPEQD Y5, Y5, Y5; XORL CX, CX; JMP located; \
locate: \
	MOVQ (SI)(CX*8), AX; IMULQ ·frontScramble(SB), AX; MULQ (front_hashes+8)(R12); \
	SHLQ $5, DX; MOVQ DX, (SP)(CX*8); \
	CMPQ CX, $AHEAD; JGE later; \
	PREFETCHT0 (DI)(DX*2); PREFETCHT0 (R8)(DX*1); \
later: \
	INCQ CX; \
located: \
	CMPQ CX, R10; JLT locate; \
	XORL CX, CX

// TAKE puts hash CX in BX and its bucket in R13, and loads ahead for a later one.
// Past the last, any address will do.
#define TAKE \
	MOVQ (8*AHEAD)(SP)(CX*8), AX; PREFETCHT0 (DI)(AX*2); PREFETCHT0 (R8)(AX*1); \
	MOVQ (SP)(CX*8), R13; MOVQ (SI)(CX*8), BX

// LAST finds what would overflow: the last entry, or else the new one. It writes
// the hash to R11, and leaves the count in DX and 0 in R15.
#define LAST \
	MOVQ 56(DI)(R13*2), AX; MOVL 28(R8)(R13*1), DX; MOVL $1, R15; \
	CMPQ AX, BX; CMOVQLS BX, AX; CMOVQLS R15, DX; MOVQ AX, Entry_Hash(R11); \
	XORL R15, R15; CMPQ AX, front_limit(R12); CMOVQHI R15, DX

// FINISH writes the overflow's count. Each hash has an entry of its own, since a
// store whose address had to wait for the bucket would hold up the next hashes'
// loads. The front has one more entry if no match is in BX and nothing overflowed.
#define FINISH \
	MOVQ DX, Entry_Count(R11); ADDQ $Entry__size, R11; \
	ORQ DX, BX; CMPQ BX, $1; ADCQ $0, R9; INCQ CX

// func frontAVX512(f *front, hashes []uint64, out *[frontBatch]Entry) (overflow int)
TEXT ·frontAVX512(SB), 0, $2304-48
	MOVQ f+0(FP), R12
	MOVQ hashes_base+8(FP), SI
	MOVQ hashes_len+16(FP), R10
	MOVQ out+32(FP), R11
	LOCATE
	JMP  more

next:
	TAKE
	VPBROADCASTQ (SI)(CX*8), Z2
	VMOVDQU64    (DI)(R13*2), Z0
	VMOVDQU32    (R8)(R13*1), Y1
	LAST

	// K2 has the match. Without one, K1 has the entries that move up, and K3
	// the first of them, whose place the hash takes.
	VPTESTMD Y1, Y1, K2
	VPCMPEQQ Z2, Z0, K2, K2
	VPCMPUQ  $6, Z2, Z0, K1
	KMOVB    K1, AX
	KMOVB    K2, BX
	TESTL    BX, BX
	CMOVLNE  R15, AX
	CMOVQNE  R15, DX
	KMOVB    AX, K1
	BLSIL    AX, AX
	KMOVB    AX, K3
	KORB     K2, K3, K2

	VALIGNQ   $7, Z0, Z0, K1, Z0
	VMOVDQA64 Z2, K3, Z0
	VALIGND   $7, Y1, Y1, K1, Y1
	VPXORD    Y1, Y1, K3, Y1
	VPSUBD    Y5, Y1, K2, Y1
	VMOVDQU64 Z0, (DI)(R13*2)
	VMOVDQU32 Y1, (R8)(R13*1)
	FINISH

more:
	CMPQ CX, R10
	JLT  next
	MOVQ R9, front_n(R12)

	// Keep the entries that have a count, four at a time.
	MOVQ out+32(FP), SI
	MOVQ SI, DI
	JMP  kept

keep:
	VMOVDQU64   (SI), Z0
	VPSHUFD     $0xee, Z0, Z1 // each count, under its hash too
	VPTESTMQ    Z1, Z1, K1
	KMOVB       K1, AX
	MOVQ        R11, BX
	SUBQ        SI, BX
	MOVL        $64, DX
	CMPQ        BX, DX
	CMOVQHI     DX, BX
	SHRL        $3, BX
	BZHIL       BX, AX, AX    // less the words past the last entry
	KMOVB       AX, K1
	VPCOMPRESSQ Z0, K1, Z0
	VMOVDQU64   Z0, (DI)
	POPCNTL     AX, AX
	LEAQ        (DI)(AX*8), DI
	ADDQ        $64, SI

kept:
	CMPQ SI, R11
	JCS  keep
	SUBQ out+32(FP), DI
	SHRQ $4, DI
	MOVQ DI, overflow+40(FP)
	VZEROUPPER
	RET

// Nine clear lanes and then eight set ones. Eight lanes from n+1 on have the last n set.
#define ONES(name, offset) DATA name<>+offset(SB)/8, $-1
ONES(ramp64, 72); ONES(ramp64, 80); ONES(ramp64, 88); ONES(ramp64, 96)
ONES(ramp64, 104); ONES(ramp64, 112); ONES(ramp64, 120); ONES(ramp64, 128)
GLOBL ramp64<>(SB), RODATA|NOPTR, $136
ONES(ramp32, 36); ONES(ramp32, 44); ONES(ramp32, 52); ONES(ramp32, 60)
GLOBL ramp32<>(SB), RODATA|NOPTR, $68

DATA previous<>+0(SB)/8, $0x0605040302010000
GLOBL previous<>(SB), RODATA|NOPTR, $8

// SIGNS sets the top bit of each word. AVX2 compares only signed numbers, so both
// sides have that bit flipped.
#define SIGNS(y) VPCMPEQQ y, y, y; VPSLLQ $63, y, y

// INSERT gives the lanes that move up the values before them, and the first of
// those lanes the new value. R15 points into a ramp, at the number that move.
#define INSERT(offset, lane, before, new, y) \
	VMOVDQU offset(R15), Y6; VBLENDVPS Y6, before, new, before; \
	VMOVDQU (offset+lane)(R15), Y6; VBLENDVPS Y6, before, y, y

// func frontAVX2(f *front, hashes []uint64, out *[frontBatch]Entry)
TEXT ·frontAVX2(SB), 0, $2304-40
	MOVQ      f+0(FP), R12
	MOVQ      hashes_base+8(FP), SI
	MOVQ      hashes_len+16(FP), R10
	MOVQ      out+32(FP), R11
	LOCATE
	SIGNS(Y14)
	VPSRLD    $31, Y5, Y13 // counts of 1
	VPXOR     Y12, Y12, Y12
	VPMOVZXBD previous<>(SB), Y11
	JMP       more

next:
	TAKE
	VPBROADCASTQ (SI)(CX*8), Y3
	VMOVDQU      (DI)(R13*2), Y0
	VMOVDQU      32(DI)(R13*2), Y1
	VMOVDQU      (R8)(R13*1), Y2
	LAST

	// Y4 has the match. Without one, AX is the number of entries that move up.
	VPCMPEQQ  Y3, Y0, Y4
	VPCMPEQQ  Y3, Y1, Y6
	VSHUFPS   $0x88, Y6, Y4, Y4
	VPERMQ    $0xd8, Y4, Y4
	VPCMPEQD  Y12, Y2, Y6
	VPANDN    Y4, Y6, Y4
	VPXOR     Y14, Y3, Y8
	VPXOR     Y14, Y0, Y6
	VPXOR     Y14, Y1, Y7
	VPCMPGTQ  Y8, Y6, Y6
	VPCMPGTQ  Y8, Y7, Y7
	VSHUFPS   $0x88, Y7, Y6, Y6
	VMOVMSKPS Y6, AX
	VMOVMSKPS Y4, BX
	POPCNTL   AX, AX
	TESTL     BX, BX
	CMOVLNE   R15, AX
	CMOVQNE   R15, DX

	VPERMQ   $0x93, Y0, Y7
	VPERMQ   $0x93, Y1, Y8
	VPBLENDD $3, Y7, Y8, Y8
	VPERMD   Y2, Y11, Y9
	LEAQ     ramp64<>(SB), R15
	LEAQ     (R15)(AX*8), R15
	INSERT(0, 8, Y7, Y3, Y0)
	INSERT(32, 8, Y8, Y3, Y1)
	LEAQ     ramp32<>(SB), R15
	LEAQ     (R15)(AX*4), R15
	INSERT(0, 4, Y9, Y13, Y2)
	VPSUBD   Y4, Y2, Y2
	VMOVDQU  Y0, (DI)(R13*2)
	VMOVDQU  Y1, 32(DI)(R13*2)
	VMOVDQU  Y2, (R8)(R13*1)
	FINISH

more:
	CMPQ CX, R10
	JLT  next
	MOVQ R9, front_n(R12)
	VZEROUPPER
	RET

// func bucketsAVX512(buckets [][bucketSlots]uint64, limit uint64) int
TEXT ·bucketsAVX512(SB), NOSPLIT, $0-40
	MOVQ         buckets_base+0(FP), SI
	MOVQ         buckets_len+8(FP), CX
	MOVQ         limit+24(FP), AX
	VPBROADCASTQ AX, Z1
	XORL         DX, DX
	JMP          more

next:
	VPCMPUQ $5, (SI), Z1, K1 // the limit is not below
	KMOVB   K1, AX
	POPCNTL AX, AX
	ADDQ    AX, DX
	ADDQ    $64, SI

more:
	DECQ CX
	JGE  next
	MOVQ DX, ret+32(FP)
	VZEROUPPER
	RET

// func bucketsAVX2(buckets [][bucketSlots]uint64, limit uint64) int
TEXT ·bucketsAVX2(SB), NOSPLIT, $0-40
	MOVQ         buckets_base+0(FP), SI
	MOVQ         buckets_len+8(FP), CX
	SIGNS(Y14)
	VPBROADCASTQ limit+24(FP), Y2
	VPXOR        Y14, Y2, Y2
	LEAQ         (CX*8), DX
	JMP          more

next:
	VPXOR     (SI), Y14, Y0
	VPXOR     32(SI), Y14, Y1
	VPCMPGTQ  Y2, Y0, Y0
	VPCMPGTQ  Y2, Y1, Y1
	VSHUFPS   $0x88, Y1, Y0, Y0
	VMOVMSKPS Y0, AX
	POPCNTL   AX, AX
	SUBQ      AX, DX
	ADDQ      $64, SI

more:
	DECQ CX
	JGE  next
	MOVQ DX, ret+32(FP)
	VZEROUPPER
	RET
