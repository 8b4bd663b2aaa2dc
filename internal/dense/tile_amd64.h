// A tile is four rows of three vector registers, V0 to V11. The including file
// defines V0 to V15 and VECTOR, a register's size in bytes.
//
//	SI   the left operand         R8, R9, R10  offsets of its other three rows
//	R11  its step along a row     BX           how many rows are real
//	DI   the strip                R12          its step between rows
//	CX   the depth

DATA one<>(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8

// SETUP turns the steps (R13 is the step down) into bytes. A row that is not
// real repeats the first, so nothing outside the matrix is read.
#define SETUP \
	SHLQ $3, R11; SHLQ $3, R12; SHLQ $3, R13; \
	MOVQ R13, R8; LEAQ (R13)(R13*1), R9; LEAQ (R13)(R13*2), R10; XORL AX, AX; \
	CMPQ BX, $2; CMOVQLT AX, R8; \
	CMPQ BX, $3; CMOVQLT AX, R9; \
	CMPQ BX, $4; CMOVQLT AX, R10

#define CLEAR(a, b, c) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c
#define LOAD(from, a, b, c) VMOVUPD (from), a; VMOVUPD VECTOR(from), b; VMOVUPD (2*VECTOR)(from), c
#define STORE(a, b, c, to) VMOVUPD a, (to); VMOVUPD b, VECTOR(to); VMOVUPD c, (2*VECTOR)(to)
#define SCALE(a, b, c) VMULPD V15, a, a; VMULPD V15, b, b; VMULPD V15, c, c

// (a, b, c) += factor · (x, y, z)
#define ADD(factor, x, y, z, a, b, c) \
	VBROADCASTSD factor, V15; \
	VFMADD231PD V15, x, a; VFMADD231PD V15, y, b; VFMADD231PD V15, z, c

// ACCUMULATE sets the tile to the product, and leaves SI and DI just past it.
#define ACCUMULATE \
	CLEAR(V0, V1, V2); CLEAR(V3, V4, V5); CLEAR(V6, V7, V8); CLEAR(V9, V10, V11); \
	TESTQ CX, CX; JZ accumulated; \
	PCALIGN $32; \
term: \
	LOAD(DI, V12, V13, V14); \
	ADD((SI), V12, V13, V14, V0, V1, V2); \
	ADD((SI)(R8*1), V12, V13, V14, V3, V4, V5); \
	ADD((SI)(R9*1), V12, V13, V14, V6, V7, V8); \
	ADD((SI)(R10*1), V12, V13, V14, V9, V10, V11); \
	ADDQ R11, SI; ADDQ R12, DI; \
	DECQ CX; JNZ term; \
accumulated:

#define UPDATE_ROW(a, b, c) \
	VFMADD213PD (DI), V15, a; VFMADD213PD VECTOR(DI), V15, b; VFMADD213PD (2*VECTOR)(DI), V15, c; \
	STORE(a, b, c, DI); \
	ADDQ R12, DI; DECQ BX; JZ done

// UPDATE adds V15 times the tile to the rows at DI, R12 bytes apart.
#define UPDATE \
	UPDATE_ROW(V0, V1, V2); UPDATE_ROW(V3, V4, V5); UPDATE_ROW(V6, V7, V8); UPDATE_ROW(V9, V10, V11); \
done:

// The row at DI, and (a, b, c), become (row − (a, b, c)) / diagonal.
#define SOLVE_ROW(diagonal, a, b, c) \
	VMOVSD one<>(SB), X15; VDIVSD diagonal, X15, X15; VBROADCASTSD X15, V15; \
	LOAD(DI, V12, V13, V14); \
	VSUBPD a, V12, a; VSUBPD b, V13, b; VSUBPD c, V14, c; \
	SCALE(a, b, c); STORE(a, b, c, DI); \
	ADDQ R12, DI; DECQ BX; JZ done

// SOLVE substitutes through the triangle at SI, a column at a time.
#define SOLVE \
	SOLVE_ROW((SI), V0, V1, V2); \
	ADD((SI)(R8*1), V0, V1, V2, V3, V4, V5); \
	ADD((SI)(R9*1), V0, V1, V2, V6, V7, V8); \
	ADD((SI)(R10*1), V0, V1, V2, V9, V10, V11); \
	ADDQ R11, SI; SOLVE_ROW((SI)(R8*1), V3, V4, V5); \
	ADD((SI)(R9*1), V3, V4, V5, V6, V7, V8); \
	ADD((SI)(R10*1), V3, V4, V5, V9, V10, V11); \
	ADDQ R11, SI; SOLVE_ROW((SI)(R9*1), V6, V7, V8); \
	ADD((SI)(R10*1), V6, V7, V8, V9, V10, V11); \
	ADDQ R11, SI; SOLVE_ROW((SI)(R10*1), V9, V10, V11); \
done:

// FACTOR works through the BX rows at R8, and leaves BX zero if every pivot
// was a positive, normal, finite number. DI is the row in hand, AX the offset
// of its diagonal, and X3 its pivot. 1/√p is taken as √p · (1/p), whose two
// slow steps run side by side.
#define FACTOR \
	MOVQ R8, DI; XORL AX, AX; \
row: \
	LOAD(DI, V0, V1, V2); VMOVSD (DI)(AX*1), X3; \
	MOVQ R8, SI; JMP test; \
above: \
	VBROADCASTSD (SI)(AX*1), V15; VFNMADD231SD X15, X15, X3; \
	VFNMADD231PD (SI), V15, V0; VFNMADD231PD VECTOR(SI), V15, V1; VFNMADD231PD (2*VECTOR)(SI), V15, V2; \
	ADDQ $(3*VECTOR), SI; \
test: \
	CMPQ SI, DI; JB above; \
	VMOVQ X3, CX; SHRQ $52, CX; DECQ CX; CMPQ CX, $2046; JAE done; \
	VMOVSD one<>(SB), X4; VDIVSD X3, X4, X4; VSQRTSD X3, X3, X3; VMULSD X3, X4, X4; \
	VBROADCASTSD X4, V15; SCALE(V0, V1, V2); STORE(V0, V1, V2, DI); \
	ADDQ $(3*VECTOR), DI; ADDQ $8, AX; DECQ BX; JNZ row; \
done:
