//go:build !purego

#include "textflag.h"

// exp x = 2ᵏ⁻¹ · 2 exp r, where x = k ln 2 + r and |r| ≤ (ln 2)/2. The Taylor
// series to r¹³ is then exact to 1e-17. Taking 2ᵏ⁻¹ keeps the power of two
// finite at the top of the range, and makes it zero at the bottom.
DATA constants<>+0(SB)/8, $(-708.4) // the least argument, for which k + 1022 is zero
DATA constants<>+8(SB)/8, $710.0 // the greatest, which overflows
DATA constants<>+16(SB)/8, $1.4426950408889634 // 1/ln 2
DATA constants<>+24(SB)/8, $6755399441056766.0 // 1.5·2⁵² + 1022: adding it rounds, and leaves k + 1022 in the low bits
DATA constants<>+32(SB)/8, $0.6931471805599453 // ln 2, rounded
DATA constants<>+40(SB)/8, $2.3190468138462996e-17 // the rest of ln 2
DATA constants<>+48(SB)/8, $3.2118087673643227e-10 // 2/13!
DATA constants<>+56(SB)/8, $4.17535139757362e-09 // 2/12!
DATA constants<>+64(SB)/8, $5.010421677088344e-08 // 2/11!
DATA constants<>+72(SB)/8, $5.511463844797178e-07 // 2/10!
DATA constants<>+80(SB)/8, $5.5114638447971785e-06 // 2/9!
DATA constants<>+88(SB)/8, $4.96031746031746e-05 // 2/8!
DATA constants<>+96(SB)/8, $0.0003968253968253968 // 2/7!
DATA constants<>+104(SB)/8, $0.002777777777777778 // 2/6!
DATA constants<>+112(SB)/8, $0.016666666666666666 // 2/5!
DATA constants<>+120(SB)/8, $0.08333333333333333 // 2/4!
DATA constants<>+128(SB)/8, $0.3333333333333333 // 2/3!
DATA constants<>+136(SB)/8, $1.0 // 2/2!
DATA constants<>+144(SB)/8, $2.0 // 2/1!
GLOBL constants<>(SB), RODATA|NOPTR, $152

#define CONSTANT(i, to) VBROADCASTSD constants<>+(8*i)(SB), to

// EACH applies a step to three vectors, to hide its latency. Each has a
// register for x (later r), one for the power of two, and one for the series.
#define EACH(step) step(Y0, Y3, Y6); step(Y1, Y4, Y7); step(Y2, Y5, Y8)

#define CLAMP(x, power, series) VMAXPD x, Y12, x; VMINPD x, Y13, x // in this order NaN survives
#define ROUND(x, power, series) VMOVAPD Y13, power; VFMADD231PD Y12, x, power; VSUBPD Y13, power, series
#define REDUCE(x, power, series) VFNMADD231PD Y12, series, x; VFNMADD231PD Y13, series, x; CONSTANT(6, series)
#define HORNER(x, power, series) VFMADD213PD Y12, x, series
#define FINISH(x, power, series) VPSLLQ $52, power, power; VMULPD power, series, x
#define TERM(i) CONSTANT(i, Y12); EACH(HORNER)

// EXP replaces Y0 to Y2 by their exponentials. The last two terms are both 2.
#define EXP \
	CONSTANT(0, Y12); CONSTANT(1, Y13); EACH(CLAMP); \
	CONSTANT(2, Y12); CONSTANT(3, Y13); EACH(ROUND); \
	CONSTANT(4, Y12); CONSTANT(5, Y13); EACH(REDUCE); \
	TERM(7); TERM(8); TERM(9); TERM(10); TERM(11); TERM(12); \
	TERM(13); TERM(14); TERM(15); TERM(16); TERM(17); TERM(18); \
	EACH(HORNER); EACH(FINISH)

TEXT ·expAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ x_base+24(FP), SI
	MOVQ x_len+32(FP), CX

step:
	SUBQ $12, CX
	JL done
	VMOVUPD (SI), Y0
	VMOVUPD 32(SI), Y1
	VMOVUPD 64(SI), Y2
	EXP
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	ADDQ $96, SI
	ADDQ $96, DI
	JMP step

done:
	VZEROUPPER
	RET

TEXT ·sumOfGaussiansAVX2(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ squared_base+24(FP), SI
	MOVQ squared_len+32(FP), CX
	MOVQ weights_base+48(FP), R8
	MOVQ weights_len+56(FP), BX
	MOVQ rates_base+72(FP), R9
	VXORPD Y14, Y14, Y14

step:
	SUBQ $12, CX
	JL done
	VXORPD Y9, Y9, Y9
	VXORPD Y10, Y10, Y10
	VXORPD Y11, Y11, Y11
	XORL AX, AX

term:
	VBROADCASTSD (R9)(AX*8), Y12
	VSUBPD Y12, Y14, Y12
	VMULPD (SI), Y12, Y0
	VMULPD 32(SI), Y12, Y1
	VMULPD 64(SI), Y12, Y2
	EXP
	VBROADCASTSD (R8)(AX*8), Y12
	VFMADD231PD Y12, Y0, Y9
	VFMADD231PD Y12, Y1, Y10
	VFMADD231PD Y12, Y2, Y11
	INCQ AX
	CMPQ AX, BX
	JB term
	VMOVUPD Y9, (DI)
	VMOVUPD Y10, 32(DI)
	VMOVUPD Y11, 64(DI)
	ADDQ $96, SI
	ADDQ $96, DI
	JMP step

done:
	VZEROUPPER
	RET
