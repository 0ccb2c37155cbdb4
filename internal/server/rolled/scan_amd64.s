//go:build !purego

#include "textflag.h"

// A row's length is a positive multiple of eight. A prefetch never faults, so next may have any.

// func roundWideVector(rounded, row, next []float64, scale float64)
TEXT ·roundWideVector(SB), NOSPLIT, $0-80
	MOVQ         rounded_base+0(FP), DI
	MOVQ         row_base+24(FP), SI
	MOVQ         row_len+32(FP), CX
	MOVQ         next_base+48(FP), DX
	VBROADCASTSD scale+72(FP), Y0
	XORQ         AX, AX

loop:
	PREFETCHT0 (DX)(AX*8)
	VMULPD     (SI)(AX*8), Y0, Y1
	VMULPD     32(SI)(AX*8), Y0, Y2
	VROUNDPD   $8, Y1, Y1
	VROUNDPD   $8, Y2, Y2
	VMOVUPD    Y1, (DI)(AX*8)
	VMOVUPD    Y2, 32(DI)(AX*8)
	ADDQ       $8, AX
	CMPQ       AX, CX
	JLT        loop
	VZEROUPPER
	RET

// func roundNarrowVector(rounded []float64, row, next []float32, scale float64)
TEXT ·roundNarrowVector(SB), NOSPLIT, $0-80
	MOVQ         rounded_base+0(FP), DI
	MOVQ         row_base+24(FP), SI
	MOVQ         row_len+32(FP), CX
	MOVQ         next_base+48(FP), DX
	VBROADCASTSD scale+72(FP), Y0
	XORQ         AX, AX

loop:
	PREFETCHT0 (DX)(AX*4)
	VCVTPS2PD  (SI)(AX*4), Y1
	VCVTPS2PD  16(SI)(AX*4), Y2
	VMULPD     Y1, Y0, Y1
	VMULPD     Y2, Y0, Y2
	VROUNDPD   $8, Y1, Y1
	VROUNDPD   $8, Y2, Y2
	VMOVUPD    Y1, (DI)(AX*8)
	VMOVUPD    Y2, 32(DI)(AX*8)
	ADDQ       $8, AX
	CMPQ       AX, CX
	JLT        loop
	VZEROUPPER
	RET

// ROW multiplies one row's vector into its sums with the three directions, Y12 to Y14.
#define ROW(at, first, second, third) \
	VMOVUPD     at, Y15;          \
	VFMADD231PD Y12, Y15, first;  \
	VFMADD231PD Y13, Y15, second; \
	VFMADD231PD Y14, Y15, third

// STORE adds up the lanes of one direction's four sums.
#define STORE(a, b, c, d, at) \
	VHADDPD    b, a, a;        \
	VHADDPD    d, c, c;        \
	VPERM2F128 $0x20, c, a, b; \
	VPERM2F128 $0x31, c, a, d; \
	VADDPD     b, d, a;        \
	VMOVUPD    a, at

// func multiplyVector(products *[3][4]float64, rows, directions []float64)
TEXT ·multiplyVector(SB), NOSPLIT, $0-56
	MOVQ products+0(FP), DI
	MOVQ rows_base+8(FP), SI
	MOVQ rows_len+16(FP), BX
	MOVQ directions_base+32(FP), DX
	SHLQ $1, BX                     // the bytes in one of four rows
	LEAQ (BX)(BX*2), R8
	LEAQ (SI)(BX*1), CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5
	VPXOR Y6, Y6, Y6
	VPXOR Y7, Y7, Y7
	VPXOR Y8, Y8, Y8
	VPXOR Y9, Y9, Y9
	VPXOR Y10, Y10, Y10
	VPXOR Y11, Y11, Y11

loop:
	VMOVUPD (DX), Y12
	VMOVUPD (DX)(BX*1), Y13
	VMOVUPD (DX)(BX*2), Y14
	ROW((SI), Y0, Y4, Y8)
	ROW((SI)(BX*1), Y1, Y5, Y9)
	ROW((SI)(BX*2), Y2, Y6, Y10)
	ROW((SI)(R8*1), Y3, Y7, Y11)
	ADDQ    $32, DX
	ADDQ    $32, SI
	CMPQ    SI, CX
	JCS     loop

	STORE(Y0, Y1, Y2, Y3, (DI))
	STORE(Y4, Y5, Y6, Y7, 32(DI))
	STORE(Y8, Y9, Y10, Y11, 64(DI))
	VZEROUPPER
	RET
