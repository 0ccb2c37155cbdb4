//go:build !purego

#include "textflag.h"

// Every length is a positive multiple of four.

// func narrowVector(encoded []byte, row []float64) (peak float64, exact bool)
TEXT ·narrowVector(SB), NOSPLIT, $0-57
	MOVQ     encoded_base+0(FP), DI
	MOVQ     row_base+24(FP), SI
	MOVQ     row_len+32(FP), CX
	VPXOR    Y0, Y0, Y0 // +0
	VPXOR    Y1, Y1, Y1 // the peaks
	VPXOR    Y2, Y2, Y2 // the bits that float32 changed
	VPCMPEQQ Y3, Y3, Y3
	VPSRLQ   $1, Y3, Y3 // all but the sign
	XORQ     AX, AX

loop:
	VADDPD     (SI)(AX*8), Y0, Y4
	VANDPD     Y3, Y4, Y5
	VMAXPD     Y5, Y1, Y1
	VCVTPD2PSY Y4, X5
	VMOVUPS    X5, (DI)(AX*4)
	VCVTPS2PD  X5, Y5
	VXORPD     Y4, Y5, Y5
	VORPD      Y5, Y2, Y2
	ADDQ       $4, AX
	CMPQ       AX, CX
	JLT        loop

	VEXTRACTF128 $1, Y1, X4
	VMAXPD       X4, X1, X1
	VUNPCKHPD    X1, X1, X4
	VMAXSD       X4, X1, X1
	VMOVSD       X1, peak+48(FP)
	VPTEST       Y2, Y2
	SETEQ        exact+56(FP)
	VZEROUPPER
	RET

// func roundWholeVector(rounded []int64, row []float64, scale float64) (norm int64)
TEXT ·roundWholeVector(SB), NOSPLIT, $0-64
	MOVQ         rounded_base+0(FP), DI
	MOVQ         row_base+24(FP), SI
	MOVQ         row_len+32(FP), CX
	VBROADCASTSD scale+48(FP), Y0
	MOVQ         $0x4338000000000000, AX // rounder
	VMOVQ        AX, X1
	VPBROADCASTQ X1, Y1
	VPXOR        Y2, Y2, Y2
	XORQ         AX, AX

loop:
	VMULPD  (SI)(AX*8), Y0, Y3
	VADDPD  Y1, Y3, Y3
	VPSUBQ  Y1, Y3, Y3
	VMOVDQU Y3, (DI)(AX*8)
	VPMULDQ Y3, Y3, Y3
	VPADDQ  Y3, Y2, Y2
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop

	VEXTRACTI128 $1, Y2, X3
	VPADDQ       X3, X2, X2
	VPUNPCKHQDQ  X2, X2, X3
	VPADDQ       X3, X2, X2
	VMOVQ        X2, norm+56(FP)
	VZEROUPPER
	RET

// func addMultipleVector(sums, rounded []int64, factor int64)
TEXT ·addMultipleVector(SB), NOSPLIT, $0-56
	MOVQ         sums_base+0(FP), DI
	MOVQ         rounded_base+24(FP), SI
	MOVQ         rounded_len+32(FP), CX
	VPBROADCASTQ factor+48(FP), Y0
	XORQ         AX, AX

loop:
	VPMULDQ (SI)(AX*8), Y0, Y1
	VPADDQ  (DI)(AX*8), Y1, Y1
	VMOVDQU Y1, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET
