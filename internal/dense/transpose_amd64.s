//go:build !purego

#include "textflag.h"

// HALF writes two rows of a 4×4 block from two of its columns, at the given offset.
#define HALF(offset, first, second) \
	VMOVUPD offset(AX), X0; VINSERTF128 $1, offset(AX)(R8*2), Y0, Y0; \
	VMOVUPD offset(AX)(R8*1), X1; VINSERTF128 $1, offset(AX)(R10*1), Y1, Y1; \
	VUNPCKLPD Y1, Y0, Y2; VUNPCKHPD Y1, Y0, Y3; \
	VMOVUPD Y2, first; VMOVUPD Y3, second

TEXT ·transposeAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ dstStride+8(FP), R9
	MOVQ src+16(FP), SI
	MOVQ srcStride+24(FP), R8
	MOVQ rows+32(FP), BX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11

band:
	MOVQ SI, AX
	MOVQ DI, DX
	MOVQ cols+40(FP), CX

block:
	HALF(0, (DX), (DX)(R9*1))
	HALF(16, (DX)(R9*2), (DX)(R11*1))
	ADDQ $32, AX
	LEAQ (DX)(R9*4), DX
	SUBQ $4, CX
	JNZ block
	LEAQ (SI)(R8*4), SI
	ADDQ $32, DI
	SUBQ $4, BX
	JNZ band
	VZEROUPPER
	RET
