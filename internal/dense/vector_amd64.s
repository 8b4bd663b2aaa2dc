//go:build !purego

#include "textflag.h"

// In each loop AX is the index, CX the length, and BX the length rounded down to whole steps.
#define LIMIT(step) MOVQ CX, BX; ANDQ $-step, BX

TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	XORL AX, AX
	VXORPD Y0, Y0, Y0
	LIMIT(16)
	JZ fours
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

sixteen:
	VMOVUPD (SI)(AX*8), Y4
	VMOVUPD 32(SI)(AX*8), Y5
	VMOVUPD 64(SI)(AX*8), Y6
	VMOVUPD 96(SI)(AX*8), Y7
	VFMADD231PD (DI)(AX*8), Y4, Y0
	VFMADD231PD 32(DI)(AX*8), Y5, Y1
	VFMADD231PD 64(DI)(AX*8), Y6, Y2
	VFMADD231PD 96(DI)(AX*8), Y7, Y3
	ADDQ $16, AX
	CMPQ AX, BX
	JB sixteen
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0

fours:
	LIMIT(4)

four:
	CMPQ AX, BX
	JAE reduce
	VMOVUPD (SI)(AX*8), Y4
	VFMADD231PD (DI)(AX*8), Y4, Y0
	ADDQ $4, AX
	JMP four

reduce:
	VEXTRACTF128 $1, Y0, X1
	VADDPD X1, X0, X0
	VHADDPD X0, X0, X0

one:
	CMPQ AX, CX
	JAE done
	VMOVSD (SI)(AX*8), X4
	VFMADD231SD (DI)(AX*8), X4, X0
	INCQ AX
	JMP one

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define AXPY(offset, y) \
	VMOVUPD offset(DI)(AX*8), y; VFMADD231PD offset(SI)(AX*8), Y0, y; VMOVUPD y, offset(DI)(AX*8)

TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD alpha+0(FP), Y0
	MOVQ x_base+8(FP), SI
	MOVQ x_len+16(FP), CX
	MOVQ y_base+32(FP), DI
	XORL AX, AX
	LIMIT(8)
	JZ four

eight:
	AXPY(0, Y1)
	AXPY(32, Y2)
	ADDQ $8, AX
	CMPQ AX, BX
	JB eight

four:
	TESTQ $4, CX
	JZ one
	AXPY(0, Y1)
	ADDQ $4, AX

one:
	CMPQ AX, CX
	JAE done
	VMOVSD (DI)(AX*8), X1
	VFMADD231SD (SI)(AX*8), X0, X1
	VMOVSD X1, (DI)(AX*8)
	INCQ AX
	JMP one

done:
	VZEROUPPER
	RET

// ROWS points R9 to R11 at the rows that follow R8, DX elements apart.
#define ROWS LEAQ (R8)(DX*8), R9; LEAQ (R9)(DX*8), R10; LEAQ (R10)(DX*8), R11

#define DOTS(offset, a, b, c, d) \
	VMOVUPD offset(SI)(AX*8), Y8; \
	VFMADD231PD offset(R8)(AX*8), Y8, a; VFMADD231PD offset(R9)(AX*8), Y8, b; \
	VFMADD231PD offset(R10)(AX*8), Y8, c; VFMADD231PD offset(R11)(AX*8), Y8, d

#define CLEAR(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d

TEXT ·dotRowsAVX2(SB), NOSPLIT, $0-48
	MOVQ sums+0(FP), DI
	MOVQ a+8(FP), R8
	MOVQ stride+16(FP), DX
	MOVQ x_base+24(FP), SI
	MOVQ x_len+32(FP), CX
	ROWS
	XORL AX, AX
	CLEAR(Y0, Y1, Y2, Y3)
	LIMIT(8)
	JZ four
	CLEAR(Y4, Y5, Y6, Y7)

eight:
	DOTS(0, Y0, Y1, Y2, Y3)
	DOTS(32, Y4, Y5, Y6, Y7)
	ADDQ $8, AX
	CMPQ AX, BX
	JB eight
	VADDPD Y4, Y0, Y0
	VADDPD Y5, Y1, Y1
	VADDPD Y6, Y2, Y2
	VADDPD Y7, Y3, Y3

four:
	TESTQ $4, CX
	JZ reduce
	DOTS(0, Y0, Y1, Y2, Y3)
	ADDQ $4, AX

reduce:
	VHADDPD Y1, Y0, Y0
	VHADDPD Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD $0xc, Y2, Y0, Y0
	VADDPD Y1, Y0, Y0

one:
	CMPQ AX, CX
	JAE done
	VMOVSD (R8)(AX*8), X1
	VMOVHPD (R9)(AX*8), X1, X1
	VMOVSD (R10)(AX*8), X2
	VMOVHPD (R11)(AX*8), X2, X2
	VINSERTF128 $1, X2, Y1, Y1
	VBROADCASTSD (SI)(AX*8), Y8
	VFMADD231PD Y1, Y8, Y0
	INCQ AX
	JMP one

done:
	VMOVUPD Y0, (DI)
	VZEROUPPER
	RET

#define AXPYS(move, add, a, b, c, d, y) \
	move (DI)(AX*8), y; \
	add (R8)(AX*8), a, y; add (R9)(AX*8), b, y; add (R10)(AX*8), c, y; add (R11)(AX*8), d, y; \
	move y, (DI)(AX*8)

TEXT ·axpyRowsAVX2(SB), NOSPLIT, $0-48
	MOVQ alphas+0(FP), SI
	MOVQ a+8(FP), R8
	MOVQ stride+16(FP), DX
	MOVQ y_base+24(FP), DI
	MOVQ y_len+32(FP), CX
	ROWS
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	XORL AX, AX
	LIMIT(4)
	JZ one

four:
	AXPYS(VMOVUPD, VFMADD231PD, Y0, Y1, Y2, Y3, Y4)
	ADDQ $4, AX
	CMPQ AX, BX
	JB four

one:
	CMPQ AX, CX
	JAE done
	AXPYS(VMOVSD, VFMADD231SD, X0, X1, X2, X3, X4)
	INCQ AX
	JMP one

done:
	VZEROUPPER
	RET
