//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A cell is 8 bytes: first, state. A run is 16: key, rows. An entry is 16: Count, Key.

#define KEYS    SI
#define I       CX
#define CELLS   DI
#define RUNS    R8
#define ENTRIES R9
#define GOLDEN  R10
#define KEY     BX
#define AT      AX
#define RUN     R11
#define RAN     R12
#define ENTRY   R13
#define MISS    R14
#define STATE   R15

// func absorb(keys []value.Key, f filter, runs []run[int64], entries []tally.Entry, salt uint64, bar int64) int
TEXT ·absorb(SB), NOSPLIT, $16-120
	MOVQ keys_base+0(FP), KEYS
	MOVQ f_base+24(FP), CELLS
	MOVQ runs_base+48(FP), RUNS
	MOVQ entries_base+72(FP), ENTRIES
	MOVQ $const_golden, GOLDEN
	MOVQ f_len+32(FP), AX
	DECQ AX
	MOVQ AX, mask-8(SP)
	MOVQ $0, zero-16(SP)
	XORL I, I
	JMP  test

	PCALIGN $32
row:
	MOVQ (KEYS)(I*8), KEY
	MOVQ salt+96(FP), AT
	XORQ KEY, AT
	MULQ GOLDEN
	SHRQ $32, AT
	XORQ DX, AT
	ANDQ mask-8(SP), AT

	// MISS is all ones unless the cell's first counter is the key's.
	MOVL (CELLS)(AT*8), ENTRY
	SHLQ $4, ENTRY
	MOVQ 8(ENTRIES)(ENTRY*1), MISS
	SUBQ KEY, MISS
	NEGQ MISS
	SBBQ MISS, MISS

	// Eight cells share a run of 16 bytes, so its offset is twice the first's position.
	MOVQ    AT, RUN
	ANDQ    $-const_cellsPerRun, RUN
	MOVQ    8(RUNS)(RUN*2), RAN
	CMPQ    KEY, (RUNS)(RUN*2)
	CMOVQNE zero-16(SP), RAN
	SUBQ    MISS, RAN

	MOVLQSX 4(CELLS)(AT*8), STATE
	ADDQ    MISS, STATE
	MOVQ    bar+104(FP), DX
	SUBQ    RAN, DX
	ORQ     STATE, DX
	TESTQ   MISS, DX
	JS      done

	MOVQ KEY, (RUNS)(RUN*2)
	MOVQ RAN, 8(RUNS)(RUN*2)
	MOVL STATE, 4(CELLS)(AT*8)
	INCQ MISS
	ADDQ MISS, (ENTRIES)(ENTRY*1)
	INCQ I

test:
	CMPQ I, keys_len+8(FP)
	JLT  row

done:
	MOVQ I, ret+112(FP)
	RET
