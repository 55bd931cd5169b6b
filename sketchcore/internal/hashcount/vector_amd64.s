//go:build !purego

#include "textflag.h"

// HOME turns the hash in r into the byte offset of its line.
#define HOME(r) IMULQ R8, r; SHRQ CX, r; SHLQ $6, r

// func countAVX2(slots *Entry, size int, scramble uint64, hashes *uint64, n int) (added int)
TEXT ·countAVX2(SB), NOSPLIT, $0-48
	MOVQ   slots+0(FP), DI
	MOVQ   size+8(FP), R9
	MOVQ   scramble+16(FP), R8
	MOVQ   hashes+24(FP), SI
	MOVQ   n+32(FP), R10
	LEAQ   (SI)(R10*8), R10
	TZCNTQ R9, AX
	MOVQ   $66, CX
	SUBQ   AX, CX
	SHLQ   $4, R9
	DECQ   R9           // the mask of offsets
	XORL   R11, R11
	MOVQ   SI, R13      // the next hash to prefetch for

next:
	LEAQ 256(SI), DX
	CMPQ DX, R10
	CMOVQHI R10, DX

ahead:
	CMPQ       R13, DX
	JEQ        start
	MOVQ       (R13), AX
	HOME(AX)
	PREFETCHT0 (DI)(AX*1)
	ADDQ       $8, R13
	JMP        ahead

start:
	MOVQ        (SI), BX
	MOVQ        BX, AX
	HOME(AX)
	VMOVQ       BX, X0
	VINSERTI128 $1, X0, Y0, Y0 // a slot matches in its hash, or in a count of 0

probe:
	VPCMPEQQ  (DI)(AX*1), Y0, Y1
	VPCMPEQQ  32(DI)(AX*1), Y0, Y2
	VPACKSSDW Y2, Y1, Y1
	VPERMQ    $0xd8, Y1, Y1
	VPMOVMSKB Y1, DX
	TZCNTL    DX, DX
	JCS       skip
	ANDL      $24, DX
	LEAQ      (AX)(DX*2), AX

	MOVQ 8(DI)(AX*1), DX
	CMPQ DX, $1
	ADCQ $0, R11
	INCQ DX
	MOVQ BX, (DI)(AX*1)
	MOVQ DX, 8(DI)(AX*1)
	ADDQ $8, SI
	CMPQ SI, R10
	JNE  next
	MOVQ R11, added+40(FP)
	VZEROUPPER
	RET

skip:
	ADDQ $64, AX
	ANDQ R9, AX
	JMP  probe
