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
