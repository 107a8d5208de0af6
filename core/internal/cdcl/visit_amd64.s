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
#define SHORT(field) (Worker_short+field)(W)

// ASSIGN makes literal BX true for reason AX. It uses CX and DX.
#define ASSIGN \
	MOVB  $1, (VALUES)(BX*1)        \
	MOVL  TRAIL(trail_size), CX     \
	MOVQ  TRAIL(trail_lits), DX     \
	MOVL  BX, (DX)(CX*4)            \
	XORL  $1, BX                    \
	MOVB  $-1, (VALUES)(BX*1)       \
	PREFETCHT0 (LISTS)(BX*4)        \
	MOVQ  SHORT(shortLists_starts), DX \
	PREFETCHT0 (DX)(BX*4)           \
	ANDL  $-2, BX                   \
	MOVQ  TRAIL(trail_vars), DX     \
	LEAQ  (DX)(BX*8), DX            \
	MOVL  TRAIL(trail_level), BX    \
	MOVL  BX, assignment_level(DX)  \
	MOVQ  AX, assignment_reason(DX) \
	LEAL  1(CX), BX                 \
	MOVL  BX, TRAIL(trail_size)     \
	SHLL  $const_markBits, CX       \
	MOVL  CX, assignment_marks(DX)

// A watch that moves is added to its new list only when the next one moves or the visit ends. By
// then that list's header has been fetched. A visit begins with some watch on its way to a
// spare list on the stack, which has room for one.

// ADD adds watch R14 to the list with header BX, unless that is full. It uses CX.
#define ADD(full) \
	MOVL listHeader_size(BX), CX \
	CMPL CX, listHeader_room(BX) \
	JEQ  full                    \
	INCL CX                      \
	MOVQ R14, (BX)(CX*8)         \
	MOVL CX, listHeader_size(BX)

// DELAY leaves watch R14 of literal AX to the caller. It uses BX and CX.
#define DELAY \
	MOVQ WATCHES(watches_delayed+8), CX \
	INCQ WATCHES(watches_delayed+8)     \
	MOVQ WATCHES(watches_delayed), BX   \
	LEAQ (CX)(CX*2), CX                 \
	MOVL AX, delayedWatch_on(BX)(CX*4)  \
	MOVQ R14, delayedWatch_watch(BX)(CX*4)

// func visitNatively(w *Worker) reason
TEXT ·visitNatively(SB), NOSPLIT, $48-16
	MOVQ w+0(FP), W
	MOVQ TRAIL(trail_values), VALUES
	MOVQ (Worker_clauses+arena_words)(W), ARENA
	MOVQ WATCHES(watches_lists), LISTS
	MOVQ WATCHES(watches_memory), MEMORY
	XORL TICKS, TICKS
	MOVQ $0, ret+8(FP)

	// Fetch the lists of the literal after this one too. The trail has a spare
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
	MOVL (LISTS)(CX*4), DX
	PREFETCHT0 (MEMORY)(DX*8)
	PREFETCHT0 64(MEMORY)(DX*8)
	MOVQ SHORT(shortLists_starts), R14
	MOVQ SHORT(shortLists_starts+8), BX
	SUBL $2, BX
	CMPL CX, BX
	CMOVLHI BX, CX
	MOVL (R14)(CX*4), CX
	MOVQ SHORT(shortLists_others), DI
	PREFETCHT0 (DI)(CX*8)
	CMPL FALSIFIED, BX
	CMOVLLS FALSIFIED, BX
	MOVL (R14)(BX*4), SI
	MOVL 4(R14)(BX*4), CX
	MOVL (LISTS)(FALSIFIED*4), R14
	LEAQ (MEMORY)(R14*8), R14
	MOVL listHeader_size(R14), DX
	CMPQ DX, WATCHES(watches_open+8)
	JAE  done
	INCL AX
	MOVL AX, TRAIL(trail_propagated)
	SUBL SI, CX
	LEAQ (DX)(CX*2), AX
	SHRQ $4, AX
	LEAQ 1(TICKS)(AX*1), TICKS
	TESTL CX, CX
	JEQ  watched
	LEAQ (DI)(SI*8), SI
	LEAQ (SI)(CX*8), DI

	// SI reads the short clauses up to DI. BX and AX are a clause's other literals, CX is
	// the value of BX, and DX the sum of both values. R14 keeps the watch list's header.
	PCALIGN $32
short:
	MOVL others_first(SI), BX
	MOVL others_second(SI), AX
	MOVBLSX (VALUES)(BX*1), CX
	MOVBLSX (VALUES)(AX*1), DX
	ADDL CX, DX
	JLT  shortUnit
	ADDQ $8, SI
	CMPQ SI, DI
	JNE  short
	JMP  watched
shortUnit:
	CMPL DX, $-2
	JEQ  shortConflict
	CMPL AX, $1
	SBBQ DX, DX
	LEAQ 2(TICKS)(DX*2), TICKS
	MOVL AX, DX
	TESTL CX, CX
	CMOVLLT BX, AX
	CMOVLLT DX, BX
	SHLQ $32, AX
	LEAQ 1(AX)(FALSIFIED*2), AX
	ASSIGN
	ADDQ $8, SI
	CMPQ SI, DI
	JNE  short

watched:
	MOVL listHeader_size(R14), DX
	TESTL DX, DX
	JEQ  next
	LEAQ 8(R14), SI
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
	LEAQ    spareSize-48(SP), CX
	MOVQ    CX, movingTo-16(SP)
	MOVL    $0, spareSize-48(SP)
	MOVL    $1, spareRoom-44(SP)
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
	MOVL (LISTS)(DX*4), CX
	LEAQ (MEMORY)(CX*8), CX
	PREFETCHT0 (CX)
	MOVQ movingTo-16(SP), BX
	MOVQ CX, movingTo-16(SP)
	MOVQ moving-24(SP), R14
	MOVQ AX, moving-24(SP)
	MOVL movingOn-32(SP), AX
	MOVL DX, movingOn-32(SP)
	ADD(delay)
	JMP  pick
delay:
	DELAY
	JMP  pick
delayLast:
	MOVL movingOn-32(SP), AX
	DELAY
	JMP  shorten

shortConflict:
	SHLQ $32, AX
	LEAQ 1(AX)(BX*2), AX
	MOVQ AX, ret+8(FP)
	JMP  done

binaryConflict:
	LEAL 1(BX)(BX*1), AX
conflict:
	MOVQ AX, ret+8(FP)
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
	MOVQ movingTo-16(SP), BX
	MOVQ moving-24(SP), R14
	ADD(delayLast)
shorten:
	SUBQ MEMORY, DI
	SHRQ $3, DI
	MOVL (LISTS)(FALSIFIED*4), BX
	SUBL BX, DI
	DECL DI
	MOVL DI, listHeader_size(MEMORY)(BX*8)
	MOVQ ret+8(FP), AX
	ORQ  WATCHES(watches_delayed+8), AX
	JEQ  next

done:
	ADDQ TICKS, (Worker_stats+Stats_Ticks)(W)
	RET
