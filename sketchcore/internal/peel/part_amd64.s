//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// SUMS adds row CX of the columns to its cell's sums, and leaves that cell at (DI)(AX*8).
#define SUMS \
	MOVL (SI)(CX*8), AX; ANDQ R8, AX; LEAQ (AX)(AX*2), AX; \
	MOVQ (R10)(CX*8), BX; MOVQ (R11)(CX*8), R12; \
	ADDQ BX, Cell_Low(DI)(AX*8); ADCQ R12, Cell_High(DI)(AX*8)

// func addInMemory(part *Cell, size int, picks *uint32, n int, counts, lows, highs *uint64)
TEXT ·addInMemory(SB), NOSPLIT, $0-56
	MOVQ  part+0(FP), DI
	MOVQ  size+8(FP), R8
	DECQ  R8
	MOVQ  picks+16(FP), SI
	MOVQ  n+24(FP), DX
	MOVQ  counts+32(FP), R9
	MOVQ  lows+40(FP), R10
	MOVQ  highs+48(FP), R11
	XORL  CX, CX
	TESTQ R9, R9
	JZ    ones

weighted:
	SUMS
	MOVQ (R9)(CX*8), BX
	ADDQ BX, Cell_Count(DI)(AX*8)
	INCQ CX
	CMPQ CX, DX
	JNE  weighted
	RET

ones:
	SUMS
	INCQ Cell_Count(DI)(AX*8)
	INCQ CX
	CMPQ CX, DX
	JNE  ones
	RET
