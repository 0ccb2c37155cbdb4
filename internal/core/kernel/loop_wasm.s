//go:build !purego

#include "textflag.h"

// The compiler turns every loop into a jump through a switch, and emulates each
// carry with several instructions. This is field.Mul as one plain loop.

#define LOW(r) Get r; I64Const $0xffffffff; I64And
#define HIGH(r) Get r; I64Const $32; I64ShrU
#define ADVANCE(r, n) Get r; I64Const $n; I64Add; Set r

// func multiplyWasm(products, table []field.Element, entries []uint32, lanes int)
TEXT ·multiplyWasm(SB), NOSPLIT, $0-80
	MOVD products_base+0(FP), R0
	MOVD table_base+24(FP), R1
	MOVD entries_base+48(FP), R2
	MOVD entries_len+56(FP), R3
	MOVD lanes+72(FP), R4
	Get R4; I64Const $3; I64Shl; Set R4 // bytes in a row

	Get R3; I64Eqz
	If
		RET
	End

	Loop
		// R5 runs over the row's factors, up to R6.
		Get R2; I32WrapI64; I64Load32U $0; Get R4; I64Mul; Get R1; I64Add; Tee R5
		Get R4; I64Add; Set R6

		Loop
			Get R0; I32WrapI64; I64Load $0; Set R7
			Get R5; I32WrapI64; I64Load $0; Set R8

			// R11 = hi and R9 = lo, of the product.
			LOW(R7); LOW(R8); I64Mul; I64Const $32; I64ShrU
			HIGH(R7); LOW(R8); I64Mul; I64Add; Set R9
			LOW(R7); HIGH(R8); I64Mul; LOW(R9); I64Add; Set R10
			HIGH(R7); HIGH(R8); I64Mul; HIGH(R9); I64Add; HIGH(R10); I64Add; Set R11
			Get R7; Get R8; I64Mul; Set R9

			// R10 = m − (m >> 32) − carry, where m = lo + (lo << 32).
			Get R9; Get R9; I64Const $32; I64Shl; I64Add; Tee R10
			HIGH(R10); I64Sub
			Get R10; Get R9; I64LtU; I64ExtendI32U; I64Sub; Set R10

			// hi − R10, plus p if that borrows.
			Get R0; I32WrapI64
			Get R11; Get R10; I64Sub
			I32Const $0; Get R11; Get R10; I64LtU; I32Sub; I64ExtendI32U; I64Sub
			I64Store $0

			ADVANCE(R0, 8)
			ADVANCE(R5, 8)
			Get R5; Get R6; I64Ne
			BrIf $0
		End

		ADVANCE(R2, 4)
		ADVANCE(R3, -1)
		Get R3; I64Const $0; I64Ne
		BrIf $0
	End
	RET
