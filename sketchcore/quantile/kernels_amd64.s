//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LESS $0x11
#define AT_MOST $0x12

// SCAN_VECTOR shifts four rows' bits into AX (below) and BX (at most high).
#define SCAN_VECTOR(offset, total) \
	VMOVUPD offset(SI), Y2; \
	VADDPD Y2, total, total; \
	VCMPPD LESS, Y0, Y2, Y3; \
	VCMPPD AT_MOST, Y1, Y2, Y2; \
	VMOVMSKPD Y3, CX; \
	VMOVMSKPD Y2, DX; \
	SHLQ $4, AX; \
	SHLQ $4, BX; \
	ORQ CX, AX; \
	ORQ DX, BX

// func scanBlockAVX2(rows *block, low, high float64) (below, inside uint64, sum float64)
TEXT ·scanBlockAVX2(SB), NOSPLIT, $0-48
	MOVQ rows+0(FP), DI
	VBROADCASTSD low+8(FP), Y0
	VBROADCASTSD high+16(FP), Y1
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	LEAQ (8*const_blockRows)(DI), SI

eight:
	SUBQ $64, SI
	SCAN_VECTOR(32, Y5)
	SCAN_VECTOR(0, Y4)
	CMPQ SI, DI
	JNE eight

	MOVQ AX, below+24(FP)
	NOTQ AX
	ANDQ AX, BX
	MOVQ BX, inside+32(FP)
	VADDPD Y5, Y4, Y4
	VEXTRACTF128 $1, Y4, X5
	VADDPD X5, X4, X4
	VHADDPD X4, X4, X4
	VMOVSD X4, sum+40(FP)
	VZEROUPPER
	RET

#define BROADCAST(constant, x, y) MOVQ $constant, AX; VMOVQ AX, x; VPBROADCASTQ x, y

// func toKeysAVX2(keys []key, xs []float64)
TEXT ·toKeysAVX2(SB), NOSPLIT, $0-48
	MOVQ keys_base+0(FP), DI
	MOVQ xs_base+24(FP), SI
	MOVQ xs_len+32(FP), CX
	BROADCAST(0x8000000000000000, X0, Y0)
	BROADCAST(0xfff8000000000000, X1, Y1)
	VPXOR Y2, Y2, Y2
	JMP next

vector:
	VMOVUPD (SI)(CX*8), Y3
	VCMPPD $3, Y3, Y3, Y5 // NaN
	VPSUBQ Y3, Y2, Y4     // a negative number's key is 2^63 - (its bits - 2^63)
	VPOR Y0, Y3, Y6
	VBLENDVPD Y3, Y4, Y6, Y6
	VBLENDVPD Y5, Y1, Y6, Y6
	VMOVDQU Y6, (DI)(CX*8)

next:
	SUBQ $4, CX
	JGE vector
	VZEROUPPER
	RET

// STEP moves BX on by so many values, if that one is at most the key in AX.
#define STEP(values) \
	LEAQ values(BX), DX; \
	CMPQ AX, (8*values)(R8)(BX*8); \
	CMOVQCC DX, BX

// func locateBMI2(c *cells, keys []key, places *[chunkRows]uint32)
TEXT ·locateBMI2(SB), NOSPLIT, $0-40
	MOVQ c+0(FP), AX
	MOVQ keys_base+8(FP), SI
	MOVQ keys_len+16(FP), CX
	MOVQ places+32(FP), DI
	MOVQ cells_values(AX), R8
	MOVQ cells_hints(AX), R9
	MOVQ (cells_hints+8)(AX), R10
	DECQ R10
	MOVQ cells_base(AX), R11
	MOVQ cells_shift(AX), R12
	MOVQ cells_firstStep(AX), R13
	XORL R14, R14

row:
	MOVQ -8(SI)(CX*8), AX
	MOVQ AX, BX
	SUBQ R11, BX
	CMOVQCS R14, BX
	SHRXQ R12, BX, BX
	CMPQ BX, R10
	CMOVQHI R10, BX
	MOVL (R9)(BX*4), BX
	CMPQ R13, $const_minFirstStep
	JHI far

near:
	STEP(4)
	STEP(2)
	STEP(1)
	CMPQ (R8)(BX*8), AX // carries unless the row equals the value
	ADCL BX, BX
	MOVL BX, -4(DI)(CX*4)
	DECQ CX
	JNE row
	RET

far:
	MOVQ R13, R15

halve:
	LEAQ (BX)(R15*1), DX
	CMPQ AX, (R8)(DX*8)
	CMOVQCC DX, BX
	SHRQ $1, R15
	CMPQ R15, $const_minFirstStep
	JHI halve
	JMP near

// func placeAVX(c *cells, keys []key, weights []float64, places *[chunkRows]uint32, late []uint8) int
TEXT ·placeAVX(SB), NOSPLIT, $0-96
	MOVQ c+0(FP), R15
	MOVQ keys_base+8(FP), SI
	MOVQ keys_len+16(FP), R8
	MOVQ weights_base+32(FP), R9
	MOVQ places+56(FP), R10
	MOVQ late_base+64(FP), DI
	MOVQ cells_cells(R15), R11
	MOVQ cells_rooms(R15), R12
	MOVQ cells_coins(R15), R13
	MOVQ $const_coinMultiplier, R14
	MOVQ $const_coinUnit, AX
	VMOVQ AX, X7
	XORL CX, CX

row:
	MOVL (R10)(CX*4), BX
	IMULQ R14, R13
	INCQ R13
	VCVTSS2SD (R12)(BX*4), X7, X2
	SHLQ $4, BX
	VMOVSD (R9)(CX*8), X0
	VADDSD cell_weight(R11)(BX*1), X0, X1
	VUCOMISD X2, X1
	JHI full
	VMOVSD X1, cell_weight(R11)(BX*1)
	MOVQ R13, AX
	SHRQ $11, AX
	VCVTSI2SDQ AX, X7, X2
	VMULSD X2, X1, X1
	VMULSD X7, X0, X0
	MOVQ cell_sample(R11)(BX*1), AX
	VUCOMISD X1, X0
	CMOVQHI (SI)(CX*8), AX
	MOVQ AX, cell_sample(R11)(BX*1)

next:
	INCQ CX
	CMPQ CX, R8
	JNE row
	MOVQ R13, cells_coins(R15)
	SUBQ late_base+64(FP), DI
	MOVQ DI, ret+88(FP)
	RET

full:
	MOVB CX, (DI)
	INCQ DI
	JMP next
