//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// AHEAD is how many hashes before their turn the cells are prefetched.
#define AHEAD 8

// TABLE points R9 at the table of the hash in R9, which must be above the limit.
#define TABLE LZCNTQ R9, R9; LEAQ (R9)(R9*2), R9; MOVQ (DI)(R9*8), R9

// PLACE sets R13 to the words from R9 to the cell that 32 bits of hash number i pick.
#define PLACE(bits, i) MOVL (bits)(R11)(i*8), R13; ANDQ R8, R13; LEAQ (R13)(R13*2), R13

// Each of these leaves R9 at the table's next part. ADD adds the cell (R12, AX, DX).
#define FETCH(bits) PLACE(bits, BX); PREFETCHT0 Cell_Low(R9)(R13*8); ADDQ R10, R9
#define ADD(bits) \
	PLACE(bits, CX); \
	ADDQ R12, Cell_Count(R9)(R13*8); ADDQ AX, Cell_Low(R9)(R13*8); ADCQ DX, Cell_High(R9)(R13*8); \
	ADDQ R10, R9

// func addPrefetching(levels *Table, limit uint64, hashes *uint64, weights *int64, n int, m *mixed)
TEXT ·addPrefetching(SB), NOSPLIT, $0-48
	MOVQ   levels+0(FP), DI
	MOVQ   8(DI), R8
	SHRQ   $2, R8
	IMUL3Q $const_CellBytes, R8, R10 // the bytes of a part
	DECQ   R8
	MOVQ   hashes+16(FP), SI
	MOVQ   weights+24(FP), R14
	MOVQ   m+40(FP), R11
	MOVQ   $-AHEAD, CX

next:
	LEAQ AHEAD(CX), BX
	CMPQ BX, n+32(FP)
	JGE  add
	MOVQ (SI)(BX*8), R9
	CMPQ R9, limit+8(FP)
	JLS  add
	TABLE
	FETCH(mixed_firsts+0)
	FETCH(mixed_firsts+4)
	FETCH(mixed_seconds+0)
	FETCH(mixed_seconds+4)

add:
	TESTQ CX, CX
	JS    skip
	MOVQ  (SI)(CX*8), BX
	CMPQ  BX, limit+8(FP)
	JLS   skip
	MOVQ  BX, R9
	TABLE

	// As in func weighted.
	MOVQ  (R14)(CX*8), R12
	MOVQ  BX, AX
	MULQ  R12
	MOVQ  mixed_checks(R11)(CX*8), R13
	IMULQ R12, R13
	ADDQ  R13, DX
	MOVQ  R12, R13
	SARQ  $63, R13
	ANDQ  BX, R13
	SUBQ  R13, DX
	ADD(mixed_firsts+0)
	ADD(mixed_firsts+4)
	ADD(mixed_seconds+0)
	ADD(mixed_seconds+4)

skip:
	INCQ CX
	CMPQ CX, n+32(FP)
	JNE  next
	RET
