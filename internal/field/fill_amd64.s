//go:build !purego

#include "textflag.h"

// X14 masks the fraction of a code, and Y13 scales it to [0, 1).
#define CONSTANTS \
	MOVQ         $0xFFFF, R8; \
	VMOVQ        R8, X14; \
	VPBROADCASTD X14, X14; \
	MOVQ         $0x3EF0000000000000, R8; \
	VMOVQ        R8, X13; \
	VBROADCASTSD X13, Y13

// The four codes at index AX: byte offsets of their pieces in R8-R11, fractions in Y0.
#define DECODE \
	MOVWQZX   2(SI)(AX*4), R8; \
	MOVWQZX   6(SI)(AX*4), R9; \
	MOVWQZX   10(SI)(AX*4), R10; \
	MOVWQZX   14(SI)(AX*4), R11; \
	SHLQ      $5, R8; \
	SHLQ      $5, R9; \
	SHLQ      $5, R10; \
	SHLQ      $5, R11; \
	VPAND     (SI)(AX*4), X14, X0; \
	VCVTDQ2PD X0, Y0; \
	VMULPD    Y13, Y0, Y0

// func lookupAVX2(dst *float64, codes *code, pieces *piece, n int)
TEXT ·lookupAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ codes+8(FP), SI
	MOVQ pieces+16(FP), DX
	MOVQ n+24(FP), CX
	CONSTANTS
	SUBQ $4, CX
	XORQ AX, AX

next:
	// The last step backs up to end at n, and repeats up to three entries.
	CMPQ    AX, CX
	CMOVQGT CX, AX
	DECODE

	// Transpose the four pieces, so that Y5-Y8 hold the powers 0 to 3.
	VMOVUPD     (DX)(R8*1), X1
	VINSERTF128 $1, (DX)(R10*1), Y1, Y1
	VMOVUPD     (DX)(R9*1), X2
	VINSERTF128 $1, (DX)(R11*1), Y2, Y2
	VMOVUPD     16(DX)(R8*1), X3
	VINSERTF128 $1, 16(DX)(R10*1), Y3, Y3
	VMOVUPD     16(DX)(R9*1), X4
	VINSERTF128 $1, 16(DX)(R11*1), Y4, Y4
	VUNPCKLPD   Y2, Y1, Y5
	VUNPCKHPD   Y2, Y1, Y6
	VUNPCKLPD   Y4, Y3, Y7
	VUNPCKHPD   Y4, Y3, Y8
	VFMADD213PD Y7, Y0, Y8
	VFMADD213PD Y6, Y0, Y8
	VFMADD213PD Y5, Y0, Y8
	VMOVUPD     Y8, (DI)(AX*8)
	CMPQ        AX, CX
	LEAQ        4(AX), AX
	JLT         next
	VZEROUPPER
	RET

#define ADDTO(offset, sum) \
	VADDPD  (DX)(offset*1), sum, sum; \
	VMOVUPD sum, (DX)(offset*1)

// func spreadAVX2(sums *piece, codes *code, weights *float64, n int)
TEXT ·spreadAVX2(SB), NOSPLIT, $0-32
	MOVQ sums+0(FP), DX
	MOVQ codes+8(FP), SI
	MOVQ weights+16(FP), DI
	MOVQ n+24(FP), CX
	CONSTANTS
	XORQ AX, AX

next:
	DECODE

	// Y1-Y4 hold w·t⁰ to w·t³; transposed, each is one entry's share.
	VMOVUPD    (DI)(AX*8), Y1
	VMULPD     Y0, Y1, Y2
	VMULPD     Y0, Y2, Y3
	VMULPD     Y0, Y3, Y4
	VUNPCKLPD  Y2, Y1, Y5
	VUNPCKHPD  Y2, Y1, Y6
	VUNPCKLPD  Y4, Y3, Y7
	VUNPCKHPD  Y4, Y3, Y8
	VPERM2F128 $0x20, Y7, Y5, Y1
	VPERM2F128 $0x20, Y8, Y6, Y2
	VPERM2F128 $0x31, Y7, Y5, Y3
	VPERM2F128 $0x31, Y8, Y6, Y4
	ADDTO(R8, Y1)
	ADDTO(R9, Y2)
	ADDTO(R10, Y3)
	ADDTO(R11, Y4)
	ADDQ       $4, AX
	CMPQ       AX, CX
	JLT        next
	VZEROUPPER
	RET
