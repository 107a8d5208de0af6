//go:build !purego

// This file runs a program's steps with AVX2. A step has 16 bytes, and a block 256.

#include "textflag.h"

// PART combines 32 bytes of the blocks at AX and BX into that at DX.
#define PART(OP, at) \
	VMOVDQU at(BX), Y0; \
	OP      at(AX), Y0, Y0; \
	VMOVDQU Y0, at(DX)

#define BLOCK(OP) \
	PART(OP, 0); PART(OP, 32); PART(OP, 64); PART(OP, 96); \
	PART(OP, 128); PART(OP, 160); PART(OP, 192); PART(OP, 224)

// PLACE loads the address of the block that a field of the step at SI names.
#define PLACE(field, R) \
	MOVL field(SI), R; \
	SHLQ $8, R; \
	ADDQ DI, R

// func runAVX2(steps []step, memory []block)
TEXT ·runAVX2(SB), NOSPLIT, $0-48
	MOVQ steps_base+0(FP), SI
	MOVQ steps_len+8(FP), CX
	MOVQ memory_base+24(FP), DI

next:
	SUBQ $1, CX
	JCS  done
	MOVL (SI), R8
	PLACE(4, DX)
	PLACE(8, AX)
	PLACE(12, BX)
	ADDQ $16, SI
	CMPL R8, $1
	JEQ  andnot
	JCS  and
	CMPL R8, $2
	JEQ  or
	BLOCK(VPXOR)
	JMP  next

and:
	BLOCK(VPAND)
	JMP next

andnot:
	BLOCK(VPANDN)
	JMP next

or:
	BLOCK(VPOR)
	JMP next

done:
	VZEROUPPER
	RET
