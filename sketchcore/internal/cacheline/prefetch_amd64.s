//go:build !purego

#include "textflag.h"

// func prefetch(start unsafe.Pointer, bytes uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ start+0(FP), SI
	MOVQ bytes+8(FP), CX
	JMP  more

line:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	SUBQ       $64, CX

more:
	TESTQ CX, CX
	JGT   line
	RET
