//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Moves the bits of Y0 that are in the mask up by a length.
#define STEP(mask, length) \
	VPAND  mask, Y0, Y1;    \
	VPXOR  Y1, Y0, Y0;      \
	VPSLLQ $length, Y1, Y1; \
	VPOR   Y1, Y0, Y0

// func spreadAVX2(words []uint64, values *float64, stride, low int, s *shifts)
TEXT ·spreadAVX2(SB), NOSPLIT, $0-56
	MOVQ         words_base+0(FP), DI
	MOVQ         words_len+8(FP), CX
	MOVQ         values+24(FP), SI
	MOVQ         stride+32(FP), R8
	SHLQ         $3, R8
	LEAQ         (R8)(R8*2), R9
	MOVQ         low+40(FP), AX
	VMOVQ        AX, X4
	VPBROADCASTQ X4, Y4
	MOVQ         s+48(FP), AX
	VPBROADCASTQ shifts_window(AX), Y5
	VPBROADCASTQ shifts_moving+0(AX), Y6
	VPBROADCASTQ shifts_moving+8(AX), Y7
	VPBROADCASTQ shifts_moving+16(AX), Y8
	VPBROADCASTQ shifts_moving+24(AX), Y9
	VPBROADCASTQ shifts_moving+32(AX), Y10
	VPBROADCASTQ shifts_moving+40(AX), Y11
	VPCMPEQQ     Y12, Y12, Y12
	VPSRLQ       $63, Y12, Y13             // 1
	VPSRLQ       $1, Y12, Y12              // all but the sign

four:
	VMOVQ       (SI), X0
	VMOVHPS     (SI)(R8*1), X0, X0
	VMOVQ       (SI)(R8*2), X1
	VMOVHPS     (SI)(R9*1), X1, X1
	VINSERTI128 $1, X1, Y0, Y0

	// As cell.Split: own = max(exponent − 1, 0), and m = |x|'s bits − own·2⁵².
	VPAND    Y12, Y0, Y0
	VPSRLQ   $52, Y0, Y1
	VPSUBUSW Y13, Y1, Y1
	VPSLLQ   $52, Y1, Y2
	VPSUBQ   Y2, Y0, Y0

	// As bitsFrom.
	VPSUBQ  Y4, Y1, Y2
	VPSUBQ  Y1, Y4, Y3
	VPSLLVQ Y2, Y0, Y2
	VPSRLVQ Y3, Y0, Y3
	VPOR    Y2, Y3, Y0
	VPAND   Y5, Y0, Y0

	STEP(Y6, 32)
	STEP(Y7, 16)
	STEP(Y8, 8)
	STEP(Y9, 4)
	STEP(Y10, 2)
	STEP(Y11, 1)
	VPOR    (DI), Y0, Y0
	VMOVDQU Y0, (DI)
	ADDQ    $32, DI
	LEAQ    (SI)(R8*4), SI
	SUBQ    $4, CX
	JG      four
	VZEROUPPER
	RET
