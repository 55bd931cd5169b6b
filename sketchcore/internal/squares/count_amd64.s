//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each word of these picks the byte of the hash that rowShifts gives its row.
DATA bytes<>+0(SB)/8, $0x0000000000000000
DATA bytes<>+8(SB)/8, $0x0505050505050505
DATA bytes<>+16(SB)/8, $0x0606060606060606
DATA bytes<>+24(SB)/8, $0x0707070707070707
DATA bytes<>+32(SB)/8, $0x0404040404040404
DATA bytes<>+40(SB)/8, $0x0505050505050505
DATA bytes<>+48(SB)/8, $0x0606060606060606
DATA bytes<>+56(SB)/8, $0x0707070707070707
GLOBL bytes<>(SB), RODATA|NOPTR, $64

#define ALL(x, y) MOVQ x, AX; VMOVQ AX, X0; VPBROADCASTQ X0, y

// func countAVX2(groups *narrow, size int, hashes *uint64, n int) int
TEXT ·countAVX2(SB), NOSPLIT, $0-40
	MOVQ    groups+0(FP), DI
	MOVQ    size+8(FP), R8
	DECQ    R8
	SHLQ    $const_bucketsWidth, R8
	MOVQ    hashes+16(FP), SI
	MOVQ    n+24(FP), DX
	VMOVDQU bytes<>+0(SB), Y8
	VMOVDQU bytes<>+32(SB), Y9
	ALL($0x0707070707070707, Y10) // a bucket's bits, for rows 0 to 3
	ALL($0x7070707070707070, Y11) // and for rows 4 to 7
	ALL($0x0706050403020100, Y12) // each bucket's number
	ALL($0x7060504030201000, Y13)
	XORL    CX, CX

next:
	MOVQ         (SI)(CX*8), BX
	ANDQ         R8, BX
	LEAQ         (DI)(BX*8), BX
	VPBROADCASTQ (SI)(CX*8), Y0
	VPSHUFB      Y9, Y0, Y1
	VPSHUFB      Y8, Y0, Y0
	VPAND        Y10, Y0, Y0
	VPAND        Y11, Y1, Y1
	VPCMPEQB     Y12, Y0, Y0 // -1 in the hash's bucket of each row
	VPCMPEQB     Y13, Y1, Y1
	VMOVDQU      (BX), Y2
	VMOVDQU      32(BX), Y3
	VPSUBB       Y0, Y2, Y2
	VPSUBB       Y1, Y3, Y3
	VMOVDQU      Y2, (BX)
	VMOVDQU      Y3, 32(BX)
	VPOR         Y2, Y3, Y2
	VPMOVMSKB    Y2, AX
	TESTL        AX, AX
	JNZ          done
	INCQ         CX
	CMPQ         CX, DX
	JNE          next

done:
	MOVQ CX, ret+32(FP)
	VZEROUPPER
	RET
