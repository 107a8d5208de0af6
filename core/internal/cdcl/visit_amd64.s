// The twin of visitPortably in visit.go, which explains the steps. The two
// leave a worker in the same state, down to the ticks.

#include "go_asm.h"
#include "textflag.h"

#define VALUES R8
#define ARENA R9
#define LISTS R10
#define MEMORY R11
#define FALSIFIED R12
#define W R13
#define TICKS R15

#define LITS clause__size
#define TRAIL(field) (Worker_trail+field)(W)
#define WATCHES(field) (Worker_watches+field)(W)

// ASSIGN makes literal BX true for reason AX. It uses CX and DX. The store
// of the position also clears the marks that follow it.
#define ASSIGN \
	MOVB  $1, (VALUES)(BX*1)        \
	MOVL  TRAIL(trail_size), CX     \
	MOVQ  TRAIL(trail_lits), DX     \
	MOVL  BX, (DX)(CX*4)            \
	XORL  $1, BX                    \
	MOVB  $-1, (VALUES)(BX*1)       \
	LEAQ  (BX)(BX*2), DX            \
	PREFETCHT0 (LISTS)(DX*4)        \
	ANDL  $-2, BX                   \
	MOVQ  TRAIL(trail_vars), DX     \
	LEAQ  (DX)(BX*8), DX            \
	MOVL  TRAIL(trail_level), BX    \
	MOVL  BX, assignment_level(DX)  \
	MOVL  AX, assignment_reason(DX) \
	MOVQ  CX, assignment_position(DX) \
	INCL  CX                        \
	MOVL  CX, TRAIL(trail_size)

// func visitNatively(w *Worker) reason
TEXT ·visitNatively(SB), NOSPLIT, $8-12
	MOVQ w+0(FP), W
	MOVQ TRAIL(trail_values), VALUES
	MOVQ (Worker_clauses+arena_words)(W), ARENA
	MOVQ WATCHES(watches_lists), LISTS
	MOVQ WATCHES(watches_memory), MEMORY
	XORL TICKS, TICKS
	MOVL $0, ret+8(FP)

	// Fetch the list of the literal after this one too. The trail has a spare
	// entry, and all its entries are literals in range.
next:
	MOVL TRAIL(trail_propagated), AX
	CMPL AX, TRAIL(trail_size)
	JEQ  done
	MOVQ TRAIL(trail_lits), BX
	MOVL (BX)(AX*4), FALSIFIED
	XORL $1, FALSIFIED
	MOVL 4(BX)(AX*4), CX
	XORL $1, CX
	LEAQ (CX)(CX*2), CX
	MOVL watchList_start(LISTS)(CX*4), CX
	PREFETCHT0 (MEMORY)(CX*8)
	PREFETCHT0 64(MEMORY)(CX*8)
	LEAQ (FALSIFIED)(FALSIFIED*2), BX
	MOVL watchList_start(LISTS)(BX*4), SI
	MOVL watchList_end(LISTS)(BX*4), DX
	SUBL SI, DX
	CMPQ DX, WATCHES(watches_open+8)
	JAE  done
	INCL AX
	MOVL AX, TRAIL(trail_propagated)
	LEAQ (MEMORY)(SI*8), SI
	MOVL DX, AX
	SHRL $4, AX
	LEAQ 1(TICKS)(AX*1), TICKS
	TESTL DX, DX
	JEQ  next
	LEAQ (SI)(DX*8), DX
	MOVQ SI, DI
	MOVQ WATCHES(watches_open), CX

	// SI reads the list, DI writes it, and CX writes open. BX becomes all ones
	// for a watch that stays open, whose clause is then fetched ahead.
	PCALIGN $32
sift:
	MOVQ    (SI), AX
	MOVL    AX, BX
	MOVQ    AX, (DI)
	MOVQ    AX, (CX)
	MOVBQSX (VALUES)(BX*1), BX
	DECQ    BX
	SARQ    $63, BX
	SHRQ    $32, AX
	ANDQ    BX, AX
	PREFETCHT0 LITS(ARENA)(AX*2)
	LEAQ    8(DI)(BX*8), DI
	ANDL    $8, BX
	ADDQ    BX, CX
	ADDQ    $8, SI
	CMPQ    SI, DX
	JNE     sift
	MOVQ    CX, last-8(SP)
	MOVQ    WATCHES(watches_open), SI

	// SI reads open. AX is a watch and then its ref, and BX its blocker.
pick:
	CMPQ SI, last-8(SP)
	JEQ  finished
	MOVQ (SI), AX
	ADDQ $8, SI
	MOVQ AX, (DI)
	ADDQ $8, DI
	MOVL AX, BX
	MOVBLSX (VALUES)(BX*1), CX
	TESTL CX, CX
	JGT  pick
	SHRQ $32, AX
	TESTL $1, AX
	JEQ  long
	TESTL CX, CX
	JLT  binaryConflict
	LEAL 1(FALSIFIED)(FALSIFIED*1), AX
imply:
	ASSIGN
	JMP  pick

	// R14 is the clause, BX its other watched literal, and CX an index.
long:
	INCQ TICKS
	LEAQ (ARENA)(AX*2), R14
	MOVL LITS(R14), BX
	XORL (LITS+4)(R14), BX
	XORL FALSIFIED, BX
	MOVL BX, -8(DI)
	MOVL clause_searched(R14), CX
	CMPB (VALUES)(BX*1), $0
	JGT  pick
search:
	MOVL LITS(R14)(CX*4), DX
	CMPB (VALUES)(DX*1), $0
	JGE  replace
	INCL CX
	CMPL CX, clause_size(R14)
	JNE  search
	MOVL $2, CX
	JMP  around
again:
	MOVL LITS(R14)(CX*4), DX
	CMPB (VALUES)(DX*1), $0
	JGE  replace
	INCL CX
around:
	CMPL CX, clause_searched(R14)
	JNE  again
	CMPB (VALUES)(BX*1), $0
	JLT  conflict
	INCQ TICKS
	JMP  imply

	// DX is the new literal to watch.
replace:
	INCQ TICKS
	MOVL CX, clause_searched(R14)
	MOVL BX, LITS(R14)
	MOVL DX, (LITS+4)(R14)
	MOVL FALSIFIED, LITS(R14)(CX*4)
	SUBQ $8, DI
	SHLQ $32, AX
	ORQ  BX, AX
	LEAQ (DX)(DX*2), BX
	MOVL watchList_end(LISTS)(BX*4), CX
	CMPL CX, watchList_limit(LISTS)(BX*4)
	JEQ  delay
	MOVQ AX, (MEMORY)(CX*8)
	INCL CX
	MOVL CX, watchList_end(LISTS)(BX*4)
	JMP  pick

delay:
	MOVQ WATCHES(watches_delayed+8), CX
	INCQ WATCHES(watches_delayed+8)
	MOVQ WATCHES(watches_delayed), BX
	LEAQ (CX)(CX*2), CX
	MOVL DX, delayedWatch_on(BX)(CX*4)
	MOVQ AX, delayedWatch_watch(BX)(CX*4)
	JMP  pick

binaryConflict:
	LEAL 1(BX)(BX*1), AX
conflict:
	MOVL AX, ret+8(FP)
	JMP  more
keep:
	MOVQ (SI), AX
	MOVQ AX, (DI)
	ADDQ $8, SI
	ADDQ $8, DI
more:
	CMPQ SI, last-8(SP)
	JNE  keep

finished:
	SUBQ MEMORY, DI
	SHRQ $3, DI
	LEAQ (FALSIFIED)(FALSIFIED*2), BX
	MOVL DI, watchList_end(LISTS)(BX*4)
	MOVL ret+8(FP), AX
	ORQ  WATCHES(watches_delayed+8), AX
	JEQ  next

done:
	ADDQ TICKS, (Worker_stats+Stats_Ticks)(W)
	RET
