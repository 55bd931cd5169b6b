//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define AHEAD 24

// The frame has the hashes' buckets, as byte offsets into the counts.
// func frontAVX512(f *front, hashes []uint64, out *[frontBatch]Entry) (overflow int)
TEXT ·frontAVX512(SB), 0, $2304-48
	MOVQ     f+0(FP), R12
	MOVQ     hashes_base+8(FP), SI
	MOVQ     hashes_len+16(FP), R10
	MOVQ     out+32(FP), R11
	MOVQ     front_hashes(R12), DI
	MOVQ     front_counts(R12), R8
	MOVQ     front_n(R12), R9
	VPCMPEQD Y5, Y5, Y5
	XORL     CX, CX
	JMP      located

locate:
	MOVQ       (SI)(CX*8), AX
	IMULQ      ·frontScramble(SB), AX
	MULQ       (front_hashes+8)(R12)
	SHLQ       $5, DX
	MOVQ       DX, (SP)(CX*8)
	CMPQ       CX, $AHEAD
	JGE        later
	PREFETCHT0 (DI)(DX*2)
	PREFETCHT0 (R8)(DX*1)

later:
	INCQ       CX

located:
	CMPQ CX, R10
	JLT  locate
	XORL CX, CX
	JMP  more

next:
	MOVQ         (8*AHEAD)(SP)(CX*8), AX // past the last, any address will do
	PREFETCHT0   (DI)(AX*2)
	PREFETCHT0   (R8)(AX*1)
	MOVQ         (SP)(CX*8), R13
	MOVQ         (SI)(CX*8), BX
	VPBROADCASTQ (SI)(CX*8), Z2
	VMOVDQU64    (DI)(R13*2), Z0
	VMOVDQU32    (R8)(R13*1), Y1

	// What would overflow: the last entry, or else the new one.
	MOVQ    56(DI)(R13*2), AX
	MOVL    28(R8)(R13*1), DX
	MOVL    $1, R15
	CMPQ    AX, BX
	CMOVQLS BX, AX
	CMOVQLS R15, DX
	MOVQ    AX, Entry_Hash(R11)
	XORL    R15, R15
	CMPQ    AX, front_limit(R12)
	CMOVQHI R15, DX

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

	// Each hash writes an entry of its own, since a store whose address had to
	// wait for all this would hold up the next hashes' loads.
	MOVQ DX, Entry_Count(R11)
	ADDQ $Entry__size, R11

	// There is one more entry if nothing matched and nothing overflowed.
	ORQ  DX, BX
	CMPQ BX, $1
	ADCQ $0, R9
	INCQ CX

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
