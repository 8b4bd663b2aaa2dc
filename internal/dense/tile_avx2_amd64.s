//go:build !purego

#include "textflag.h"

#define VECTOR 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

#include "tile_amd64.h"

TEXT ·multiplyTileAVX2(SB), NOSPLIT, $0-80
	MOVQ a+0(FP), SI
	MOVQ down+8(FP), R13
	MOVQ across+16(FP), R11
	MOVQ rows+24(FP), BX
	MOVQ depth+32(FP), CX
	MOVQ b+40(FP), DI
	MOVQ step+48(FP), R12
	SETUP
	ACCUMULATE
	MOVQ c+56(FP), DI
	MOVQ stride+64(FP), R12
	SHLQ $3, R12
	VBROADCASTSD alpha+72(FP), V15
	UPDATE
	VZEROUPPER
	RET

TEXT ·solveTileAVX2(SB), NOSPLIT, $0-56
	MOVQ a+0(FP), SI
	MOVQ down+8(FP), R13
	MOVQ across+16(FP), R11
	MOVQ rows+24(FP), BX
	MOVQ depth+32(FP), CX
	MOVQ b+40(FP), DI
	MOVQ step+48(FP), R12
	SETUP
	ACCUMULATE
	SOLVE
	VZEROUPPER
	RET

TEXT ·factorCornerAVX2(SB), NOSPLIT, $0-17
	MOVQ a+0(FP), R8
	MOVQ n+8(FP), BX
	FACTOR
	TESTQ BX, BX
	SETEQ ret+16(FP)
	VZEROUPPER
	RET
