//go:build !purego

#include "textflag.h"

// func flipInto(dst, src []key)
TEXT ·flipInto(SB), NOSPLIT, $0-48
	MOVQ     dst_base+0(FP), DI
	MOVQ     src_base+24(FP), SI
	MOVQ     src_len+32(FP), CX
	VPCMPEQQ Y1, Y1, Y1
	VPSLLQ   $63, Y1, Y1
	JMP      vectors

vector:
	VPXOR   (SI), Y1, Y0
	VMOVDQU Y0, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI

vectors:
	SUBQ $4, CX
	JGE  vector
	ADDQ $4, CX
	JZ   done

word:
	MOVQ -8(SI)(CX*8), AX
	BTCQ $63, AX
	MOVQ AX, -8(DI)(CX*8)
	DECQ CX
	JNZ  word

done:
	VZEROUPPER
	RET

// ORDER compares each lane of Y0 with its partner, which Y1 has in its place. The
// lanes that are set in upper take the larger key, and the others the smaller.
#define ORDER(upper) VPCMPGTQ Y1, Y0, Y2; VPXOR upper, Y2, Y2; VBLENDVPD Y2, Y1, Y0, Y0
#define NEIGHBOURS VPSHUFD $0x4e, Y0, Y1; ORDER(Y14)
#define HALVES VPERM2I128 $1, Y0, Y0, Y1; ORDER(Y13)
#define MASKS \
	VPCMPEQQ Y14, Y14, Y14; VPERM2I128 $0x08, Y14, Y14, Y13; VPSLLDQ $8, Y14, Y14

// func sortLanes(keys []key)
TEXT ·sortLanes(SB), NOSPLIT, $0-24
	MOVQ keys_base+0(FP), SI
	MOVQ keys_len+8(FP), CX
	MASKS

next:
	VMOVDQU (SI), Y0
	NEIGHBOURS
	VPERMQ  $0x1b, Y0, Y1
	ORDER(Y13)
	NEIGHBOURS
	VMOVDQU Y0, (SI)
	ADDQ    $32, SI
	SUBQ    $4, CX
	JNZ     next
	VZEROUPPER
	RET

// EXCHANGE leaves the smaller keys of Y0 and Y1 in Y3, and the larger in Y4.
#define EXCHANGE VPCMPGTQ Y1, Y0, Y2; VBLENDVPD Y2, Y1, Y0, Y3; VBLENDVPD Y2, Y0, Y1, Y4

// A pass visits the positions in which the bit BX is clear. STEP goes to the next.
#define STEP ORQ BX, AX; ADDQ $4, AX; ANDQ R10, AX

// func mergeBlocks(keys []key, size int)
TEXT ·mergeBlocks(SB), NOSPLIT, $0-32
	MOVQ keys_base+0(FP), SI
	MOVQ keys_len+8(FP), R9
	MOVQ size+24(FP), BX
	LEAQ -4(BX), R11
	SHRQ $1, BX

	// The first pass compares each key with its mirror image in the block.
	MOVQ BX, R10
	NOTQ R10
	XORL AX, AX
	JMP  mirrors

mirror:
	MOVQ    AX, DX
	XORQ    R11, DX
	CMPQ    DX, R9
	JGE     mirrored
	VMOVDQU (SI)(AX*8), Y0
	VPERMQ  $0x1b, (SI)(DX*8), Y1
	EXCHANGE
	VPERMQ  $0x1b, Y4, Y4
	VMOVDQU Y3, (SI)(AX*8)
	VMOVDQU Y4, (SI)(DX*8)

mirrored:
	STEP

mirrors:
	CMPQ AX, R9
	JLT  mirror
	JMP  passes

	// Each later pass compares keys half as far apart.
pass:
	MOVQ BX, R10
	NOTQ R10
	XORL AX, AX
	LEAQ (SI)(BX*8), DI
	MOVQ R9, DX
	SUBQ BX, DX
	JMP  pairs

pair:
	VMOVDQU (SI)(AX*8), Y0
	VMOVDQU (DI)(AX*8), Y1
	EXCHANGE
	VMOVDQU Y3, (SI)(AX*8)
	VMOVDQU Y4, (DI)(AX*8)
	STEP

pairs:
	CMPQ AX, DX
	JLT  pair

passes:
	SHRQ $1, BX
	CMPQ BX, $4
	JGE  pass
	MASKS
	XORL R8, R8

within:
	VMOVDQU (SI)(R8*8), Y0
	HALVES
	NEIGHBOURS
	VMOVDQU Y0, (SI)(R8*8)
	ADDQ    $4, R8
	CMPQ    R8, R9
	JLT     within
	VZEROUPPER
	RET
