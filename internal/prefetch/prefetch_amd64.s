//go:build !purego

#include "textflag.h"

// func each(addresses *uintptr, n int, last uintptr)
TEXT ·each(SB), NOSPLIT, $0-24
	MOVQ addresses+0(FP), SI
	MOVQ n+8(FP), CX
	MOVQ last+16(FP), DX

address:
	MOVQ (SI), AX
	XORL BX, BX

line:
	PREFETCHT0 (AX)(BX*1)
	ADDQ       $64, BX
	CMPQ       BX, DX
	JCS        line
	PREFETCHT0 (AX)(DX*1)
	ADDQ       $8, SI
	DECQ       CX
	JNZ        address
	RET
