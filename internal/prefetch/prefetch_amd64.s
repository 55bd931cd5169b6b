//go:build !purego

#include "textflag.h"

// func each(pointers *unsafe.Pointer, n int, last uintptr)
TEXT ·each(SB), NOSPLIT, $0-24
	MOVQ pointers+0(FP), SI
	MOVQ n+8(FP), CX
	MOVQ last+16(FP), DX
	MOVQ DX, BX
	SHRQ $1, BX

loop:
	MOVQ (SI), AX
	PREFETCHT0 (AX)
	PREFETCHT0 (AX)(BX*1)
	PREFETCHT0 (AX)(DX*1)
	ADDQ $8, SI
	DECQ CX
	JNZ  loop
	RET
