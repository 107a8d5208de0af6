// The trigger test on a device, as OpenCL C 1.2 and as CUDA. The test and its
// first two levels are from Nicolas Prevot's GpuShareSat paper; the third level
// and scan_local are that paper's future work.
//
// A clause is tested at up to three levels, each only where the last triggered:
//
//   lanes      a bit is a run of one worker's groups; 32 lanes make a word
//   groups     a bit is one group of one worker
//   snapshots  a bit is one snapshot of one group
//
// Two tables last from round to round: "cells" has each worker's last value of
// each variable, and "top" has the same by literal and lane. A round runs
// link_changes, aggregate_changes, one scan and settle_changes. Only the scan
// costs more than the round's changes, and it may be repeated.
//
// backend/internal/gpu mirrors the constants and structures.

typedef unsigned int u32;

#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)
#define KERNEL __kernel void
#define INLINE static inline __attribute__((always_inline))
#define GLOBAL __global
#define LOCAL __local
#define SHARED __local
#define THREAD ((u32)get_local_id(0))
#define THREADS ((u32)get_local_size(0))
#define BLOCK ((u32)get_group_id(0))
#define BLOCKS ((u32)get_num_groups(0))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE)
#define ATOMIC_ADD atomic_add
#define ATOMIC_XOR atomic_xor
#define ATOMIC_MAX atomic_max
#define ATOMIC_SWAP atomic_xchg
#define LEADING_ZEROS clz
#define COUNT_ONES popcount
#elif defined(__CUDA__)
#define KERNEL extern "C" __attribute__((global)) void
#define INLINE static inline __attribute__((device, always_inline))
#define GLOBAL
#define LOCAL
#define SHARED __attribute__((shared))
#define THREAD ((u32)__nvvm_read_ptx_sreg_tid_x())
#define THREADS ((u32)__nvvm_read_ptx_sreg_ntid_x())
#define BLOCK ((u32)__nvvm_read_ptx_sreg_ctaid_x())
#define BLOCKS ((u32)__nvvm_read_ptx_sreg_nctaid_x())
#define BARRIER() __syncthreads()
#define ATOMIC_ADD(p, x) ((u32)__nvvm_atom_add_gen_i((int *)(p), (int)(x)))
#define ATOMIC_XOR(p, x) __nvvm_atom_xor_gen_i((int *)(p), (int)(x))
#define ATOMIC_MAX __nvvm_atom_max_gen_ui
#define ATOMIC_SWAP(p, x) ((u32)__nvvm_atom_xchg_gen_i((int *)(p), (int)(x)))
#define LEADING_ZEROS __builtin_clz
#define COUNT_ONES __builtin_popcount
#endif // Otherwise the file that includes this one defines the macros.

#define READ(type) GLOBAL const type *__restrict__
#define WRITE(type) GLOBAL type *__restrict__

// No buffer has more than 2^31 words, so no index wraps.
#define FOR_EACH(i, first, end) for (u32 i = (first) + BLOCK * THREADS + THREAD; i < (end); i += BLOCKS * THREADS)
#define FOR_EACH_IN_BLOCK(i, first, end) for (u32 i = (first) + THREAD; i < (end); i += THREADS)

#define BLOCK_CLAUSES 32
#define HEAD_ROWS 4
#define TILE_CLAUSES 4096 // what one block of scan_local tests
#define HOT_SLOTS 512     // literals that it keeps in shared memory
#define TALLY_SLOTS 2048

// A cell is a value. While a round changes its variable it is CHANGED plus the
// index of a change, the head of a chain that ends in the value before the round.
#define UNSET 0u
#define IS_FALSE 1u
#define IS_TRUE 2u
#define NO_VALUE 3u
#define CHANGED 4u

// Round starts a round's input. The offsets count words from there.
typedef struct {
	u32 stride;     // cells for each worker
	u32 lanes;      // for each worker; a worker's lanes lie in one word
	u32 words;      // of lanes
	u32 groups;
	u32 changes;
	u32 active_at;  // for each word, the lanes that hold a group
	u32 workers_at;
	u32 groups_at;
	u32 changes_at;
} Round;

typedef struct { u32 first_group, depth, span; } Worker; // span: groups in a lane
typedef struct { u32 first_change, worker, mask; } Group;
typedef struct { u32 var, set, is_true; } Change;
typedef struct { u32 clause, group, mask; } Report;
typedef struct { u32 low, high; } Count;
typedef struct { Count reports, positives; } Counts; // the reports follow it

// Aggregate has, for one variable, the bits in which it takes each value.
typedef struct { u32 is_false, is_true, unset; } Aggregate;

// Status is the same for a literal. Its alignment makes it one load.
typedef struct __attribute__((aligned(8))) { u32 is_false, unset; } Status;

// Link goes with the change of the same index.
typedef struct {
	u32 next;         // as in a cell
	u32 worker;
	u32 position;     // of its group among the worker's
	u32 after;        // the value after the round; NO_VALUE unless it heads its chain
	Aggregate groups; // by position; only at the head
	u32 changed;      // the positions that have a change; only at the head
	u32 first;        // where the chain's run of "sorted" starts; only at the head
	u32 sorted;       // a change; each chain has a run of these, by position
	u32 claimed;      // only in the first link: how much of "sorted" the chains have taken
} Link;

#define PART(type, input, at) ((GLOBAL const type *)((GLOBAL const u32 *)(input) + (input)->at))

INLINE u32 low_bits(u32 n) { return n >= 32 ? ~0u : (1u << n) - 1; }
INLINE u32 highest_bit(u32 x) { return 31 - LEADING_ZEROS(x); }
INLINE u32 rank(u32 bits, u32 position) { return COUNT_ONES(bits & low_bits(position)); }
INLINE u32 least(u32 a, u32 b) { return a < b ? a : b; }
INLINE u32 head_index(u32 clause) { return clause / BLOCK_CLAUSES * BLOCK_CLAUSES * HEAD_ROWS + clause % BLOCK_CLAUSES; }

INLINE Aggregate constantly(u32 value, u32 bits) {
	Aggregate a = {value == IS_FALSE ? bits : 0, value == IS_TRUE ? bits : 0, value == UNSET ? bits : 0};
	return a;
}

INLINE Aggregate merged(Aggregate a, Aggregate b) {
	Aggregate both = {a.is_false | b.is_false, a.is_true | b.is_true, a.unset | b.unset};
	return both;
}

// summed sets the given bit for each value that a takes within mask.
INLINE Aggregate summed(Aggregate a, u32 mask, u32 bit) {
	Aggregate sum = {(a.is_false & mask) ? bit : 0, (a.is_true & mask) ? bit : 0, (a.unset & mask) ? bit : 0};
	return sum;
}

INLINE Aggregate snapshots_of(Change c) {
	Aggregate a = {c.set & ~c.is_true, c.set & c.is_true, ~c.set};
	return a;
}

// Variable 0 pads the clauses and is always false.
KERNEL clear_tables(WRITE(u32) cells, WRITE(Status) top, u32 stride, u32 workers, u32 words) {
	FOR_EACH(i, 0, stride * workers) cells[i] = i % stride == 0 ? IS_FALSE : UNSET;
	FOR_EACH(i, 0, 2 * stride * words) {
		u32 lit = i / words;
		top[i].is_false = lit == 0 ? ~0u : 0;
		top[i].unset = lit < 2 ? 0 : ~0u;
	}
}

// link_changes chains, in any order, the changes of one worker to one variable.
KERNEL link_changes(READ(Round) input, WRITE(Link) links, WRITE(u32) cells) {
	GLOBAL const Group *groups = PART(Group, input, groups_at);
	FOR_EACH(i, 0, input->changes) {
		u32 group = 0; // the last that starts at or before i
		for (u32 end = input->groups; end - group > 1;) {
			u32 middle = (group + end) / 2;
			if (groups[middle].first_change <= i) group = middle;
			else end = middle;
		}
		u32 worker = groups[group].worker, var = PART(Change, input, changes_at)[i].var;
		links[i].next = ATOMIC_SWAP(&cells[worker * input->stride + var], CHANGED + i);
		links[i].worker = worker;
		links[i].position = group - PART(Worker, input, workers_at)[worker].first_group;
		links[i].after = NO_VALUE;
		links[i].claimed = 0;
	}
}

// toggle turns a worker's lanes of a variable from a constant value into the
// sums of its groups, or back. Other workers' threads share the words.
INLINE void toggle(GLOBAL const Round *input, GLOBAL Status *top, u32 worker, u32 var, u32 value, Aggregate groups) {
	Worker w = PART(Worker, input, workers_at)[worker];
	u32 first = worker * input->lanes, bit = 1u << first % 32;
	Aggregate lanes = {0, 0, 0};
	for (u32 at = 0; at < w.depth; at += w.span, bit <<= 1)
		lanes = merged(lanes, summed(groups, low_bits(w.span) << at, bit));
	Aggregate flat = constantly(value, low_bits(input->lanes) << first % 32);
	GLOBAL Status *positive = &top[2 * var * input->words + first / 32], *negative = positive + input->words;
	if (lanes.is_false != flat.is_false) ATOMIC_XOR(&positive->is_false, lanes.is_false ^ flat.is_false);
	if (lanes.is_true != flat.is_true) ATOMIC_XOR(&negative->is_false, lanes.is_true ^ flat.is_true);
	if (lanes.unset != flat.unset) {
		ATOMIC_XOR(&positive->unset, lanes.unset ^ flat.unset);
		ATOMIC_XOR(&negative->unset, lanes.unset ^ flat.unset);
	}
}

// aggregate_changes builds both upper levels, with one thread for each chain.
// A change repeats its last snapshot in the bits that hold none, so it needs no mask.
KERNEL aggregate_changes(READ(Round) input, WRITE(Link) links, READ(u32) cells, WRITE(Status) top) {
	GLOBAL const Change *changes = PART(Change, input, changes_at);
	FOR_EACH(i, 0, input->changes) {
		u32 worker = links[i].worker, var = changes[i].var, cell = cells[worker * input->stride + var];
		if (cell != CHANGED + i) continue;
		Aggregate groups = {0, 0, 0}, ends = {0, 0, 0};
		u32 changed = 0;
		for (; cell >= CHANGED; cell = links[cell - CHANGED].next) {
			Aggregate snapshots = snapshots_of(changes[cell - CHANGED]);
			u32 bit = 1u << links[cell - CHANGED].position;
			groups = merged(groups, summed(snapshots, ~0u, bit));
			ends = merged(ends, summed(snapshots, 1u << 31, bit));
			changed |= bit;
		}
		// The scan finds a group's change by its rank, without walking the chain.
		u32 first = ATOMIC_ADD(&links[0].claimed, COUNT_ONES(changed));
		for (u32 at = CHANGED + i; at >= CHANGED; at = links[at - CHANGED].next)
			links[first + rank(changed, links[at - CHANGED].position)].sorted = at - CHANGED;
		links[i].changed = changed;
		links[i].first = first;
		u32 value = cell, depth = PART(Worker, input, workers_at)[worker].depth;
		for (u32 position = 0; position < depth; position++) {
			u32 bit = 1u << position;
			if (ends.is_false & bit) value = IS_FALSE;
			else if (ends.is_true & bit) value = IS_TRUE;
			else if (ends.unset & bit) value = UNSET;
			else groups = merged(groups, constantly(value, bit));
		}
		links[i].groups = groups;
		links[i].after = value;
		toggle(input, top, worker, var, cell, groups);
	}
}

// settle_changes leaves each worker's last snapshot in the tables.
KERNEL settle_changes(READ(Round) input, READ(Link) links, WRITE(u32) cells, WRITE(Status) top) {
	FOR_EACH(i, 0, input->changes) {
		if (links[i].after == NO_VALUE) continue;
		u32 worker = links[i].worker, var = PART(Change, input, changes_at)[i].var;
		cells[worker * input->stride + var] = links[i].after;
		toggle(input, top, worker, var, links[i].after, links[i].groups);
	}
}

// Scan is what a thread needs to test clauses.
typedef struct {
	GLOBAL const Round *input;
	GLOBAL const Link *links;
	GLOBAL const u32 *cells;
	GLOBAL const Status *top;
	GLOBAL const u32 *heads, *starts, *tails;
	GLOBAL Counts *counts;
	u32 capacity; // in reports
	u32 words;
	u32 has_hot;
	LOCAL const u32 *hot_lits;
	LOCAL const Status *hot; // the first word of top for each of hot_lits
} Scan;

// The levels. They are constants where trigger is inlined.
#define LANES 0
#define GROUPS 1
#define SNAPSHOTS 2

// status looks a literal up. For LANES the row is a word, and else a worker.
INLINE Status status(const Scan *s, u32 level, u32 row, u32 position, u32 lit) {
	if (level == LANES) {
		if (s->has_hot && row == 0 && s->hot_lits[lit % HOT_SLOTS] == lit) return s->hot[lit % HOT_SLOTS];
		return s->top[lit * s->words + row];
	}
	u32 cell = s->cells[row * s->input->stride + lit / 2];
	Aggregate a = constantly(cell, ~0u);
	if (cell >= CHANGED) {
		a = s->links[cell - CHANGED].groups;
		if (level == SNAPSHOTS) {
			// The sum is exact for one value. With more, the group has a change.
			a = summed(a, 1u << position, ~0u);
			if ((a.is_false & a.is_true) | (a.unset & (a.is_false | a.is_true))) {
				GLOBAL const Link *head = &s->links[cell - CHANGED];
				u32 change = s->links[head->first + rank(head->changed, position)].sorted;
				a = snapshots_of(PART(Change, s->input, changes_at)[change]);
			}
		}
	}
	Status result = {lit % 2 ? a.is_true : a.is_false, a.unset};
	return result;
}

// trigger returns the bits of mask on which a clause triggers.
INLINE u32 trigger(const Scan *s, u32 level, u32 row, u32 position, u32 clause, u32 mask) {
	u32 all_false = mask, one_unset = 0;
	for (u32 r = 0; r < HEAD_ROWS; r++) {
		Status x = status(s, level, row, position, s->heads[head_index(clause) + r * BLOCK_CLAUSES]);
		one_unset = (all_false & x.unset) | (one_unset & x.is_false);
		all_false &= x.is_false;
		if (!(all_false | one_unset)) return 0;
	}
	for (u32 i = s->starts[clause], end = s->starts[clause + 1]; i < end; i++) {
		Status x = status(s, level, row, position, s->tails[i]);
		one_unset = (all_false & x.unset) | (one_unset & x.is_false);
		all_false &= x.is_false;
		if (!(all_false | one_unset)) return 0;
	}
	return all_false | one_unset;
}

// count adds with a carry, since OpenCL 1.2 need not have 64-bit atomics. It
// returns the low word as it was.
INLINE u32 count(GLOBAL Count *c, u32 n) {
	u32 before = ATOMIC_ADD(&c->low, n);
	if (before + n < before) (void)ATOMIC_ADD(&c->high, 1u);
	return before;
}

// test_worker follows up a worker's lanes that triggered, and returns the
// number of groups whose snapshots it tested. Reports past the capacity are
// counted all the same, which shows the host the overflow.
INLINE u32 test_worker(const Scan *s, u32 clause, u32 worker, u32 lanes) {
	Worker w = PART(Worker, s->input, workers_at)[worker];
	u32 groups = lanes, positives = 0;
	if (w.span > 1) {
		groups = 0;
		for (u32 at = 0; lanes; at += w.span, lanes >>= 1)
			if (lanes & 1) groups |= low_bits(w.span) << at;
		groups = trigger(s, GROUPS, worker, 0, clause, groups & low_bits(w.depth));
	}
	for (; groups; positives++) {
		u32 position = highest_bit(groups), group = w.first_group + position;
		groups ^= 1u << position;
		u32 mask = trigger(s, SNAPSHOTS, worker, position, clause, PART(Group, s->input, groups_at)[group].mask);
		if (!mask) continue;
		u32 slot = count(&s->counts->reports, 1);
		Report report = {clause, group, mask};
		if (slot < s->capacity) ((GLOBAL Report *)(s->counts + 1))[slot] = report;
	}
	return positives;
}

// test_clause takes all words in turn, so any number of workers is one pass.
INLINE u32 test_clause(const Scan *s, u32 clause) {
	u32 positives = 0;
	for (u32 word = 0; word < s->words; word++) {
		u32 hits = trigger(s, LANES, word, 0, clause, PART(u32, s->input, active_at)[word]);
		while (hits) {
			u32 worker = (32 * word + highest_bit(hits)) / s->input->lanes, first = worker * s->input->lanes % 32;
			positives += test_worker(s, clause, worker, hits >> first);
			hits &= low_bits(first);
		}
	}
	return positives;
}

// scan_global tests the clauses from first to end.
KERNEL scan_global(READ(Round) input, READ(Link) links, READ(u32) cells, READ(Status) top, READ(u32) heads,
		READ(u32) starts, READ(u32) tails, WRITE(Counts) counts, u32 capacity, u32 first, u32 end) {
	Scan s = {input, links, cells, top, heads, starts, tails, counts, capacity, input->words, 0, 0, 0};
	u32 positives = 0;
	FOR_EACH(clause, first, end) positives += test_clause(&s, clause);
	if (positives) (void)count(&counts->positives, positives);
}

// elect_literals gives each slot of a tile the literal that the tile's heads
// use most, of those that hash there. Early rows weigh more, since fewer tests
// reach the later ones. Literals that share a tally only make the choice worse.
// Each block takes one tile, from that of clause first on.
KERNEL elect_literals(READ(u32) heads, WRITE(u32) elected, u32 first, u32 end) {
	SHARED u32 tally[TALLY_SLOTS];
	SHARED u32 best[HOT_SLOTS]; // a tally of 10 bits, above the bits of a literal that its slot does not give
	u32 tile = first / TILE_CLAUSES + BLOCK, from = tile * TILE_CLAUSES, to = least(from + TILE_CLAUSES, end);
	FOR_EACH_IN_BLOCK(i, 0, TALLY_SLOTS) tally[i] = 0;
	FOR_EACH_IN_BLOCK(i, 0, HOT_SLOTS) best[i] = 0;
	BARRIER();
	FOR_EACH_IN_BLOCK(clause, from, to)
		for (u32 r = 0; r < HEAD_ROWS; r++)
			(void)ATOMIC_ADD(&tally[heads[head_index(clause) + r * BLOCK_CLAUSES] % (TALLY_SLOTS - 1)], HEAD_ROWS - r);
	BARRIER();
	FOR_EACH_IN_BLOCK(clause, from, to)
		for (u32 r = 0; r < HEAD_ROWS; r++) {
			u32 lit = heads[head_index(clause) + r * BLOCK_CLAUSES];
			ATOMIC_MAX(&best[lit % HOT_SLOTS], least(tally[lit % (TALLY_SLOTS - 1)], 1023) << 22 | lit / HOT_SLOTS);
		}
	BARRIER();
	FOR_EACH_IN_BLOCK(i, 0, HOT_SLOTS) elected[tile * HOT_SLOTS + i] = best[i] ? (best[i] & low_bits(22)) * HOT_SLOTS + i : 0;
}

// scan_local is scan_global with a tile for each block, whose elected literals
// it keeps in shared memory.
KERNEL scan_local(READ(Round) input, READ(Link) links, READ(u32) cells, READ(Status) top, READ(u32) heads,
		READ(u32) starts, READ(u32) tails, WRITE(Counts) counts, u32 capacity, READ(u32) elected, u32 first, u32 end) {
	SHARED u32 hot_lits[HOT_SLOTS];
	SHARED Status hot[HOT_SLOTS];
	u32 tile = first / TILE_CLAUSES + BLOCK, from = tile * TILE_CLAUSES, to = least(from + TILE_CLAUSES, end);
	FOR_EACH_IN_BLOCK(i, 0, HOT_SLOTS) {
		u32 lit = elected[tile * HOT_SLOTS + i];
		hot_lits[i] = lit;
		hot[i] = top[lit * input->words];
	}
	BARRIER();
	Scan s = {input, links, cells, top, heads, starts, tails, counts, capacity, input->words, 1, hot_lits, hot};
	u32 positives = 0;
	FOR_EACH_IN_BLOCK(clause, from < first ? first : from, to) positives += test_clause(&s, clause);
	if (positives) (void)count(&counts->positives, positives);
}
