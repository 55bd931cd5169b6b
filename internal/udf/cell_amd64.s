//go:build !purego

#include "textflag.h"

// A vector has four cells, and Z1 has each one's position under its length.
DATA positions<>+0(SB)/8, $0x0000000100000000
DATA positions<>+8(SB)/8, $0x0000000300000002
GLOBL positions<>(SB), RODATA|NOPTR, $16

// func longAVX512(dst []int32, cells []value.Cell, short uint32) (found int)
TEXT ·longAVX512(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         cells_base+24(FP), SI
	MOVQ         cells_len+32(FP), CX
	MOVL         short+48(FP), AX
	VPBROADCASTD AX, Z3
	MOVL         $4, AX
	VPBROADCASTD AX, Z2
	VPMOVZXBD    positions<>(SB), Z1
	MOVL         $0x1111, AX
	KMOVW        AX, K2
	XORL         DX, DX
	JMP          more

next:
	VPCMPUD       $1, (SI), Z3, K2, K1 // short is below the length
	VPCOMPRESSD.Z Z1, K1, Z0
	VMOVDQU       X0, (DI)(DX*4)
	KMOVW         K1, AX
	POPCNTL       AX, AX
	ADDQ          AX, DX
	VPADDD        Z2, Z1, Z1
	ADDQ          $64, SI

more:
	SUBQ $4, CX
	JGE  next
	MOVQ DX, found+56(FP)
	VZEROUPPER
	RET

// func longAVX2(dst []int32, cells []value.Cell, short uint32) (found int)
TEXT ·longAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         cells_base+24(FP), SI
	MOVQ         cells_len+32(FP), CX
	MOVL         short+48(FP), AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	MOVL         $8, AX
	VMOVD        AX, X4
	VPBROADCASTD X4, Y4
	VPXOR        Y2, Y2, Y2 // the position of the first of the eight
	LEAQ         ·longAmong(SB), R8
	XORL         DX, DX
	JMP          more

next:
	VMOVDQU     (SI), Y0
	VMOVDQU     64(SI), Y1
	VPUNPCKLDQ  32(SI), Y0, Y0
	VPUNPCKLDQ  96(SI), Y1, Y1
	VPUNPCKLQDQ Y1, Y0, Y0     // the lengths
	VPMINUD     Y3, Y0, Y1
	VPCMPEQD    Y1, Y0, Y0
	VMOVMSKPS   Y0, AX
	VPMOVZXBD   (R8)(AX*8), Y0
	VPADDD      Y2, Y0, Y0
	VMOVDQU     Y0, (DI)(DX*4)
	XORL        $255, AX
	POPCNTL     AX, AX
	ADDQ        AX, DX
	VPADDD      Y4, Y2, Y2
	ADDQ        $128, SI

more:
	SUBQ $8, CX
	JGE  next
	MOVQ DX, found+56(FP)
	VZEROUPPER
	RET
