//go:build !purego

#include "textflag.h"

// The kernels follow field.Mul. With a·b = hi·2⁶⁴ + lo from four 32-bit products,
//
//	m = lo + (lo << 32), with carry c
//	a·b/2⁶⁴ = hi − (m − (m >> 32) − c), plus p if that borrows.

// Leaves DI = products, SI = table, BX = entries, CX = rows, R8 = bytes in a row, and
// R9 = those of them that fill whole vectors.
#define ARGUMENTS(vectorBytes) \
	MOVQ products_base+0(FP), DI; \
	MOVQ table_base+24(FP), SI;   \
	MOVQ entries_base+48(FP), BX; \
	MOVQ entries_len+56(FP), CX;  \
	MOVQ lanes+72(FP), R8;        \
	SHLQ $3, R8;                  \
	MOVQ R8, R9;                  \
	ANDQ $-vectorBytes, R9

// Leaves R10 = the row's factors and R11 = 0, the offset in the row.
#define START_ROW \
	MOVL  (BX), R10; \
	ADDQ  $4, BX;    \
	IMULQ R8, R10;   \
	ADDQ  SI, R10;   \
	XORL  R11, R11;  \
	TESTQ R9, R9;    \
	JZ    scalar

// Multiplies the lanes beyond whole vectors, and goes on to the next row.
#define FINISH_ROW \
	CMPQ R11, R8;            \
	JAE  done;               \
scalar:                      \
	MOVQ (DI)(R11*1), AX;    \
	MULQ (R10)(R11*1);       \
	MOVQ AX, R12;            \
	SHLQ $32, R12;           \
	ADDQ R12, AX; /* m, c */ \
	RORXQ $32, AX, R12;      \
	MOVL R12, R12;           \
	SBBQ R12, AX;            \
	SUBQ AX, DX;             \
	SBBL R12, R12;           \
	SUBQ R12, DX;            \
	MOVQ DX, (DI)(R11*1);    \
	ADDQ $8, R11;            \
	CMPQ R11, R8;            \
	JB   scalar;             \
done:                        \
	ADDQ R8, DI;             \
next:                        \
	DECQ CX;                 \
	JGE  row;                \
	VZEROUPPER;              \
	RET

// Z14 = −1, Z13 = 2³² − 1, and K3 is the high half of each lane.
#define AVX512_CONSTANTS \
	VPTERNLOGQ $0xff, Z14, Z14, Z14; \
	VPSRLQ     $32, Z14, Z13;        \
	MOVL       $0xaaaa, AX;          \
	KMOVW      AX, K3

// a *= Z1.
#define AVX512_TIMES(a) \
	VPSHUFD  $0xf5, a, Z2;                    \
	VPSHUFD  $0xf5, Z1, Z3;                   \
	VPMULUDQ a, Z1, Z4; /* low·low */         \
	VPMULUDQ Z2, Z1, Z5; /* high·low */       \
	VPMULUDQ a, Z3, Z6; /* low·high */        \
	VPMULUDQ Z2, Z3, Z7; /* high·high */      \
	VPSRLQ   $32, Z4, Z8;                     \
	VPADDQ   Z8, Z5, Z5;                      \
	VPANDQ   Z13, Z5, Z8;                     \
	VPSRLQ   $32, Z5, Z5;                     \
	VPADDQ   Z8, Z6, Z6;                      \
	VPADDQ   Z5, Z7, Z7;                      \
	VPSRLQ   $32, Z6, Z8;                     \
	VPADDQ   Z8, Z7, Z7; /* hi */             \
	VPSLLQ   $32, Z4, Z9;                     \
	VPSHUFD  $0xa0, Z6, K3, Z4; /* lo */      \
	VPADDQ   Z4, Z9, Z8; /* m */              \
	VPCMPUQ  $1, Z9, Z8, K1; /* c */          \
	VPSRLQ   $32, Z8, Z9;                     \
	VPSUBQ   Z9, Z8, Z8;                      \
	VPADDQ   Z14, Z8, K1, Z8;                 \
	VPCMPUQ  $1, Z8, Z7, K2; /* the borrow */ \
	VPSUBQ   Z8, Z7, a;                       \
	VPSUBQ   Z13, a, K2, a

// func multiplyAVX512(products, table []field.Element, entries []uint32, lanes int)
TEXT ·multiplyAVX512(SB), NOSPLIT, $0-80
	ARGUMENTS(64)
	AVX512_CONSTANTS
	JMP next

row:
	START_ROW

vector:
	VMOVDQU64 (DI)(R11*1), Z0
	VMOVDQU64 (R10)(R11*1), Z1
	AVX512_TIMES(Z0)
	VMOVDQU64 Z0, (DI)(R11*1)
	ADDQ      $64, R11
	CMPQ      R11, R9
	JB        vector
	FINISH_ROW

// Y14 = 2⁶³, whose addition turns the signed comparison into an unsigned one, and Y13 = 2³² − 1.
#define AVX2_CONSTANTS \
	VPCMPEQQ Y14, Y14, Y14; \
	VPSRLQ   $32, Y14, Y13; \
	VPSLLQ   $63, Y14, Y14

// Y7 = Y0·Y1.
#define AVX2_PRODUCT \
	VPSHUFD $0xf5, Y1, Y3; \
	AVX2_TIMES(Y0, Y7)

// result = a·Y1, where Y3 has Y1's high halves.
#define AVX2_TIMES(a, result) \
	VPSHUFD  $0xf5, a, Y2;                 \
	VPMULUDQ a, Y1, Y4;                    \
	VPMULUDQ Y2, Y1, Y5;                   \
	VPMULUDQ a, Y3, Y6;                    \
	VPMULUDQ Y2, Y3, Y7;                   \
	VPSRLQ   $32, Y4, Y8;                  \
	VPADDQ   Y8, Y5, Y5;                   \
	VPAND    Y13, Y5, Y8;                  \
	VPSRLQ   $32, Y5, Y5;                  \
	VPADDQ   Y8, Y6, Y6;                   \
	VPADDQ   Y5, Y7, Y7;                   \
	VPSRLQ   $32, Y6, Y8;                  \
	VPADDQ   Y8, Y7, Y7; /* hi */          \
	VPSLLQ   $32, Y4, Y9;                  \
	VPSLLQ   $32, Y6, Y6;                  \
	VPBLENDD $0xaa, Y6, Y4, Y4; /* lo */   \
	VPXOR    Y14, Y4, Y4;                  \
	VPADDQ   Y4, Y9, Y8; /* m + 2⁶³ */     \
	VPCMPGTQ Y8, Y4, Y10; /* −c */         \
	VPXOR    Y14, Y8, Y9;                  \
	VPSRLQ   $32, Y9, Y9;                  \
	VPSUBQ   Y9, Y8, Y8;                   \
	VPADDQ   Y10, Y8, Y8;                  \
	VPXOR    Y14, Y7, Y7;                  \
	VPCMPGTQ Y7, Y8, Y10; /* the borrow */ \
	VPSUBQ   Y8, Y7, Y7;                   \
	VPSRLQ   $32, Y10, Y10;                \
	VPSUBQ   Y10, Y7, result;

// func multiplyAVX2(products, table []field.Element, entries []uint32, lanes int)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS(32)
	AVX2_CONSTANTS
	JMP next

row:
	START_ROW

vector:
	VMOVDQU (DI)(R11*1), Y0
	VMOVDQU (R10)(R11*1), Y1
	AVX2_PRODUCT
	VMOVDQU Y7, (DI)(R11*1)
	ADDQ    $32, R11
	CMPQ    R11, R9
	JB      vector
	FINISH_ROW

// func multiplyTwoRows(products, table []field.Element, entries []uint32, lanes int)
TEXT ·multiplyTwoRows(SB), NOSPLIT, $0-80
	ARGUMENTS(32)
	AVX2_CONSTANTS
	JMP next

rows:
	MOVL        (BX), AX
	MOVL        4(BX), DX
	SHLQ        $4, AX
	SHLQ        $4, DX
	VMOVDQU     (SI)(AX*1), X1
	VINSERTI128 $1, (SI)(DX*1), Y1, Y1
	VMOVDQU     (DI), Y0
	AVX2_PRODUCT
	VMOVDQU     Y7, (DI)
	ADDQ        $32, DI
	ADDQ        $8, BX

next:
	SUBQ $2, CX
	JGE  rows
	VZEROUPPER
	RET

// Leaves R10 = an entry's first element, and prefetches for the entry that is lookAhead later.
#define ENTRY(row) \
	MOVL       (BX)(row*4), R10;    \
	MOVL       256(BX)(row*4), R11; \
	LEAQ       (R10)(R10*8), R10;   \
	LEAQ       (R11)(R11*8), R11;   \
	PREFETCHT0 (SI)(R11*8);         \
	PREFETCHT0 64(SI)(R11*8)

// A row's product is in two vectors a and b, and a word c.
#define FIRST_FACTOR(row, a, b, c) \
	ENTRY(row);               \
	VMOVDQU (SI)(R10*8), a;   \
	VMOVDQU 32(SI)(R10*8), b; \
	MOVQ    64(SI)(R10*8), c

#define WORD_TIMES(c) \
	MOVQ  64(SI)(R10*8), DX; \
	MULXQ c, AX, c;          \
	MOVQ  AX, DX;            \
	SHLQ  $32, DX;           \
	ADDQ  DX, AX;            \
	RORXQ $32, AX, DX;       \
	MOVL  DX, DX;            \
	SBBQ  DX, AX;            \
	SUBQ  AX, c;             \
	SBBL  R11, R11;          \
	SUBQ  R11, c

#define NEXT_FACTOR(row, a, b, c) \
	ENTRY(row);                  \
	VMOVDQU   (SI)(R10*8), Y1;   \
	VMOVSHDUP (SI)(R10*8), Y3;   \
	AVX2_TIMES(a, a);            \
	WORD_TIMES(c);               \
	VMOVDQU   32(SI)(R10*8), Y1; \
	VMOVSHDUP 32(SI)(R10*8), Y3; \
	AVX2_TIMES(b, b)

#define SUBTRACT_WORD(c) \
	MOVQ 64(SI)(R10*8), AX; \
	SUBQ c, AX;             \
	SBBL DX, DX;            \
	SUBQ DX, AX;            \
	MOVQ AX, 64(SI)(R10*8)

#define SUBTRACT_VECTOR(a, offset) \
	VPXOR    offset(SI)(R10*8), Y14, Y3; \
	VPXOR    a, Y14, Y1;                 \
	VPCMPGTQ Y3, Y1, Y2;                 \
	VPSUBQ   Y1, Y3, Y3;                 \
	VPSRLQ   $32, Y2, Y2;                \
	VPSUBQ   Y2, Y3, Y3;                 \
	VMOVDQU  Y3, offset(SI)(R10*8)

#define SUBTRACT(row, a, b, c) \
	ENTRY(row);             \
	SUBTRACT_VECTOR(a, 0);  \
	SUBTRACT_VECTOR(b, 32); \
	SUBTRACT_WORD(c)

// Two rows go side by side, since each product must wait for the one before it.
// func sumRowsAVX2(table []field.Element, entries []uint32, factors int)
TEXT ·sumRowsAVX2(SB), NOSPLIT, $0-56
	MOVQ table_base+0(FP), SI
	MOVQ entries_base+24(FP), BX
	MOVQ entries_len+32(FP), R8
	LEAQ (BX)(R8*4), R8
	XORL DI, DI              // the entries before the first row
	MOVQ factors+48(FP), R9  // and before the second
	AVX2_CONSTANTS
	JMP  next

rows:
	LEAQ -4(BX)(R9*4), CX // the first row's last entry
	FIRST_FACTOR(DI, Y11, Y12, R12)
	FIRST_FACTOR(R9, Y0, Y15, R13)
	ADDQ $4, BX

factor:
	NEXT_FACTOR(DI, Y11, Y12, R12)
	NEXT_FACTOR(R9, Y0, Y15, R13)
	ADDQ $4, BX
	CMPQ BX, CX
	JB   factor

	SUBTRACT(DI, Y11, Y12, R12)
	SUBTRACT(R9, Y0, Y15, R13)
	LEAQ 4(BX)(R9*4), BX

next:
	CMPQ BX, R8
	JB   rows
	VZEROUPPER
	RET

// Here a row's product is in one vector a, and a word c.
#define FIRST_FACTOR_512(row, a, c) \
	ENTRY(row);               \
	VMOVDQU64 (SI)(R10*8), a; \
	MOVQ      64(SI)(R10*8), c

#define NEXT_FACTOR_512(row, a, c) \
	ENTRY(row);                \
	VMOVDQU64 (SI)(R10*8), Z1; \
	AVX512_TIMES(a);           \
	WORD_TIMES(c)

#define SUBTRACT_512(row, a, c) \
	ENTRY(row);                \
	VMOVDQU64 (SI)(R10*8), Z1; \
	VPCMPUQ   $1, a, Z1, K1;   \
	VPSUBQ    a, Z1, Z1;       \
	VPSUBQ    Z13, Z1, K1, Z1; \
	VMOVDQU64 Z1, (SI)(R10*8); \
	SUBTRACT_WORD(c)

// func sumRowsAVX512(table []field.Element, entries []uint32, factors int)
TEXT ·sumRowsAVX512(SB), NOSPLIT, $0-56
	MOVQ table_base+0(FP), SI
	MOVQ entries_base+24(FP), BX
	MOVQ entries_len+32(FP), R8
	LEAQ (BX)(R8*4), R8
	XORL DI, DI
	MOVQ factors+48(FP), R9
	AVX512_CONSTANTS
	JMP  next

rows:
	LEAQ -4(BX)(R9*4), CX
	FIRST_FACTOR_512(DI, Z11, R12)
	FIRST_FACTOR_512(R9, Z12, R13)
	ADDQ $4, BX

factor:
	NEXT_FACTOR_512(DI, Z11, R12)
	NEXT_FACTOR_512(R9, Z12, R13)
	ADDQ $4, BX
	CMPQ BX, CX
	JB   factor

	SUBTRACT_512(DI, Z11, R12)
	SUBTRACT_512(R9, Z12, R13)
	LEAQ 4(BX)(R9*4), BX

next:
	CMPQ BX, R8
	JB   rows
	VZEROUPPER
	RET

// Leaves in a register the place of the factor for the word at an offset.
#define FACTOR(offset, register) \
	MOVQ offset(BX), register; \
	SHRQ CX, register;         \
	ANDQ R9, register

// func scaleAVX2(weights, factors []field.Element, words []uint64, shift uint)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-80
	MOVQ weights_base+0(FP), DI
	MOVQ weights_len+8(FP), R8
	MOVQ factors_base+24(FP), SI
	MOVQ factors_len+32(FP), R9
	DECQ R9
	MOVQ words_base+48(FP), BX
	MOVQ shift+72(FP), CX
	AVX2_CONSTANTS
	JMP  next

four:
	FACTOR(0, AX)
	FACTOR(8, DX)
	FACTOR(16, R10)
	FACTOR(24, R11)
	VMOVQ       (SI)(AX*8), X1
	VMOVHPS     (SI)(DX*8), X1, X1
	VMOVQ       (SI)(R10*8), X2
	VMOVHPS     (SI)(R11*8), X2, X2
	VINSERTI128 $1, X2, Y1, Y1
	VMOVDQU     (DI), Y0
	AVX2_PRODUCT
	VMOVDQU     Y7, (DI)
	ADDQ        $32, DI
	ADDQ        $32, BX

next:
	SUBQ $4, R8
	JGE  four
	VZEROUPPER
	RET

// func entriesAVX2(entries []uint32, digits []int32, mantissas []uint64, shift uint, mask uint64)
TEXT ·entriesAVX2(SB), NOSPLIT, $0-88
	MOVQ         entries_base+0(FP), DI
	MOVQ         entries_len+8(FP), CX
	MOVQ         digits_base+24(FP), BX
	MOVQ         mantissas_base+48(FP), SI
	VMOVQ        shift+72(FP), X2
	VMOVQ        mask+80(FP), X3
	VPBROADCASTD X3, Y3
	JMP          next

eight:
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VPSRLQ  X2, Y0, Y0
	VPSRLQ  X2, Y1, Y1
	VSHUFPS $0x88, Y1, Y0, Y0 // the low halves, of rows 0 1 4 5 2 3 6 7
	VPERMQ  $0xd8, Y0, Y0
	VPAND   Y3, Y0, Y0
	VPADDD  (BX), Y0, Y0
	VMOVDQU Y0, (DI)
	ADDQ    $64, SI
	ADDQ    $32, BX
	ADDQ    $32, DI

next:
	SUBQ $8, CX
	JGE  eight
	VZEROUPPER
	RET
