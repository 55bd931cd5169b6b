//go:build !purego

#include "textflag.h"

// func each(addresses *uintptr, n int, last uintptr)
TEXT ·each(SB), NOSPLIT, $0-24
	MOVQ addresses+0(FP), SI
	MOVQ n+8(FP), CX
	MOVQ last+16(FP), DX
	MOVQ DX, BX
	SHRQ $1, BX
	JZ   first

loop:
	MOVQ (SI), AX
	PREFETCHT0 (AX)
	PREFETCHT0 (AX)(BX*1)
	PREFETCHT0 (AX)(DX*1)
	ADDQ $8, SI
	DECQ CX
	JNZ  loop
	RET

first:
	MOVQ (SI), AX
	PREFETCHT0 (AX)
	ADDQ $8, SI
	DECQ CX
	JNZ  first
	RET
