// The trigger test on a device, as OpenCL C 1.2 and as CUDA. The test and its
// first two levels are from Nicolas Prevot's GpuShareSat paper; the third level
// is that paper's future work.
//
// A clause is tested at up to three levels, each only where the last triggered:
//
//   lanes      a bit is a run of one worker's groups; 32 lanes make a word
//   groups     a bit is one group of one worker
//   snapshots  a bit is one snapshot of one group
//
// Two tables last from round to round: "rows" has each worker's last value of
// each variable, and "top" has the same by literal and lane. A round runs
// mark_changes, place_rows, store_changes, aggregate_changes, the scan and
// settle_changes. Only the scan costs more than the round's changes, and it may
// be repeated.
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
#define ATOMIC_OR atomic_or
#define ATOMIC_XOR atomic_xor
#define LEADING_ZEROS clz
#define COUNT_ONES popcount
typedef uint4 Quad;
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
#define ATOMIC_OR(p, x) ((u32)__nvvm_atom_or_gen_i((int *)(p), (int)(x)))
#define ATOMIC_XOR(p, x) __nvvm_atom_xor_gen_i((int *)(p), (int)(x))
#define LEADING_ZEROS __builtin_clz
#define COUNT_ONES(x) ((u32)__builtin_popcount(x))
typedef u32 Quad __attribute__((ext_vector_type(4)));
#endif // Otherwise the file that includes this one defines the macros, and Quad: four words that are one load.

#define READ(type) GLOBAL const type *__restrict__
#define WRITE(type) GLOBAL type *__restrict__
#define ALIGNED(bytes) __attribute__((aligned(bytes))) // so that a structure of this size is one load

// No buffer has more than 2^31 words, so no index wraps.
#define FOR_EACH(i, first, end) for (u32 i = (first) + BLOCK * THREADS + THREAD; i < (end); i += BLOCKS * THREADS)

#define BLOCK_CLAUSES 32
#define HEAD_ROWS 4
#define SCAN_THREADS 128 // the most in a block of a scan

// The values of a variable or a literal.
#define UNSET 0u
#define IS_FALSE 1u
#define IS_TRUE 2u
#define VALUES 3u

// Round starts a round's input. The offsets count words from there.
typedef struct {
	u32 lanes;      // for each worker; a worker's lanes lie in one word
	u32 words;      // of lanes, and also of workers
	u32 depth;      // the most groups of one worker
	u32 groups;
	u32 changes;
	u32 active_at;  // for each word, the lanes that hold a group
	u32 workers_at;
	u32 lanes_at;
	u32 groups_at;
	u32 changes_at;
} Round;

// A group's position is its place among its worker's groups.
typedef struct { u32 first_group, depth, span; } Worker; // span: groups in a lane
typedef struct { u32 first_change, worker, mask; } Group;
typedef struct { u32 var, set, is_true; } Change;
typedef struct { u32 clause, group, mask; } Report;
typedef struct { u32 low, high; } Count;
typedef struct { Count reports, positives; u32 rows, runs; } Counts; // the reports follow it

// Lane says which test follows when a lane triggers. That is of its group's
// snapshots if it has one group, and else of its groups.
typedef struct ALIGNED(16) { u32 worker, first_group, plane, mask; } Lane;

// Aggregate has, for one variable, the bits in which it takes each value.
typedef struct { u32 is_false, is_true, unset; } Aggregate;

// Status is the same for a literal.
typedef struct ALIGNED(8) { u32 is_false, unset; } Status;

// Row is one variable in one word of workers, with a bit for each.
typedef struct ALIGNED(16) {
	u32 is_false, is_true; // before the round
	u32 changed;           // by the round
	u32 first_run;         // those workers' runs follow each other from here
} Row;

// Run is all of a round's changes of one worker to one variable.
typedef struct {
	u32 row, worker;
	u32 positions;    // that have a change
	u32 turn;         // the value before the round, xor that after it
	Aggregate settle; // what turns its lanes in top into the value after the round
	u32 changed_row;  // no part of the run: these fields list the rows that change
} Run;

// "statuses" starts with the Status of each constant value. After that a run has
// two, one for each sign, in each plane. Plane p has the snapshots of the group
// at position p. If a worker has several groups, plane "depth" has a bit for each.
// A row's runs lie side by side within a plane and sign, so that the threads
// that follow one clause up for several workers read the same sectors.
INLINE u32 planes_of(u32 depth) { return depth + (depth > 1); }

#define PART(type, input, at) ((GLOBAL const type *)((GLOBAL const u32 *)(input) + (input)->at))

INLINE u32 low_bits(u32 n) { return n >= 32 ? ~0u : (1u << n) - 1; }
INLINE u32 highest_bit(u32 x) { return 31 - LEADING_ZEROS(x); }
INLINE u32 least(u32 a, u32 b) { return a < b ? a : b; }
INLINE u32 head_index(u32 clause) { return clause / BLOCK_CLAUSES * BLOCK_CLAUSES * HEAD_ROWS + clause % BLOCK_CLAUSES; }
INLINE u32 bit_of(u32 worker) { return 1u << worker % 32; }
INLINE u32 rank_in(Row row, u32 worker) { return COUNT_ONES(row.changed & (bit_of(worker) - 1)); }

INLINE Row read_row(GLOBAL const Row *rows, u32 at) {
	Quad q = ((GLOBAL const Quad *)rows)[at];
	Row row = {q.x, q.y, q.z, q.w};
	return row;
}

INLINE u32 status_index(Row row, u32 worker, u32 planes, u32 plane, u32 sign) {
	return VALUES + 2 * planes * row.first_run + (2 * plane + sign) * COUNT_ONES(row.changed) + rank_in(row, worker);
}

// value_before returns a literal's value in a worker's last snapshot before the round.
INLINE u32 value_before(Row row, u32 worker, u32 sign) {
	return (row.is_false >> worker % 32 & 1) << sign | (row.is_true >> worker % 32 & 1) << (1 - sign);
}

INLINE Aggregate constantly(u32 value, u32 bits) {
	Aggregate a = {value == IS_FALSE ? bits : 0, value == IS_TRUE ? bits : 0, value == UNSET ? bits : 0};
	return a;
}

INLINE Aggregate merged(Aggregate a, Aggregate b) {
	Aggregate both = {a.is_false | b.is_false, a.is_true | b.is_true, a.unset | b.unset};
	return both;
}

INLINE Aggregate difference(Aggregate a, Aggregate b) {
	Aggregate d = {a.is_false ^ b.is_false, a.is_true ^ b.is_true, a.unset ^ b.unset};
	return d;
}

// summed sets the given bit for each value that a takes within mask.
INLINE Aggregate summed(Aggregate a, u32 mask, u32 bit) {
	Aggregate sum = {(a.is_false & mask) ? bit : 0, (a.is_true & mask) ? bit : 0, (a.unset & mask) ? bit : 0};
	return sum;
}

INLINE void store_plane(GLOBAL Status *statuses, Row row, u32 worker, u32 planes, u32 plane, Aggregate a) {
	Status positive = {a.is_false, a.unset}, negative = {a.is_true, a.unset};
	statuses[status_index(row, worker, planes, plane, 0)] = positive;
	statuses[status_index(row, worker, planes, plane, 1)] = negative;
}

// Variable 0 pads the clauses and is always false.
KERNEL clear_tables(WRITE(Row) rows, WRITE(Status) top, u32 vars, u32 words) {
	FOR_EACH(i, 0, (vars + 1) * words) {
		Row row = {i < words ? ~0u : 0, 0, 0, 0};
		rows[i] = row;
	}
	FOR_EACH(i, 0, 2 * (vars + 1) * words) {
		Status status = {i < words ? ~0u : 0, i < 2 * words ? 0 : ~0u};
		top[i] = status;
	}
}

// group_of returns the last group that starts at or before a change.
INLINE u32 group_of(GLOBAL const Round *input, u32 change) {
	u32 group = 0;
	for (u32 step = 1u << highest_bit(input->groups); step; step /= 2) {
		u32 later = least(group + step, input->groups - 1);
		group = PART(Group, input, groups_at)[later].first_change <= change ? later : group;
	}
	return group;
}

// mark_changes notes which workers change which rows. It runs in every round.
KERNEL mark_changes(READ(Round) input, WRITE(Row) rows, WRITE(Run) runs, WRITE(Status) statuses, WRITE(Counts) counts) {
	FOR_EACH(value, 0, VALUES) {
		Status status = {value == IS_FALSE ? ~0u : 0, value == UNSET ? ~0u : 0};
		statuses[value] = status;
	}
	FOR_EACH(i, 0, input->changes) {
		u32 worker = PART(Group, input, groups_at)[group_of(input, i)].worker;
		u32 row = PART(Change, input, changes_at)[i].var * input->words + worker / 32;
		runs[i].positions = 0;
		if (!ATOMIC_OR(&rows[row].changed, bit_of(worker))) runs[ATOMIC_ADD(&counts->rows, 1u)].changed_row = row;
	}
}

// place_rows gives each row that changes the room for its runs.
KERNEL place_rows(WRITE(Row) rows, READ(Run) runs, WRITE(Counts) counts) {
	FOR_EACH(i, 0, counts->rows) {
		GLOBAL Row *row = &rows[runs[i].changed_row];
		row->first_run = ATOMIC_ADD(&counts->runs, COUNT_ONES(row->changed));
	}
}

// store_changes puts each change in its group's plane.
KERNEL store_changes(READ(Round) input, READ(Row) rows, WRITE(Run) runs, WRITE(Status) statuses) {
	FOR_EACH(i, 0, input->changes) {
		u32 group = group_of(input, i), worker = PART(Group, input, groups_at)[group].worker;
		u32 position = group - PART(Worker, input, workers_at)[worker].first_group;
		Change c = PART(Change, input, changes_at)[i];
		u32 at = c.var * input->words + worker / 32;
		Row row = read_row(rows, at);
		Aggregate snapshots = {c.set & ~c.is_true, c.set & c.is_true, ~c.set};
		store_plane(statuses, row, worker, planes_of(input->depth), position, snapshots);
		GLOBAL Run *run = &runs[row.first_run + rank_in(row, worker)];
		if (!ATOMIC_OR(&run->positions, 1u << position)) run->row = at, run->worker = worker;
	}
}

// toggle flips bits of a row's lanes in top. Other workers' threads share the words.
INLINE void toggle(GLOBAL Status *top, u32 words, u32 row, Aggregate bits) {
	GLOBAL Status *positive = &top[2 * row - row % words], *negative = positive + words;
	if (bits.is_false) ATOMIC_XOR(&positive->is_false, bits.is_false);
	if (bits.is_true) ATOMIC_XOR(&negative->is_false, bits.is_true);
	if (bits.unset) {
		ATOMIC_XOR(&positive->unset, bits.unset);
		ATOMIC_XOR(&negative->unset, bits.unset);
	}
}

// aggregate_changes fills the planes that have no change, and builds both upper
// levels. A change repeats its last snapshot in the bits that hold none, so it
// needs no mask.
KERNEL aggregate_changes(READ(Round) input, READ(Row) rows, WRITE(Run) runs, WRITE(Status) statuses, WRITE(Status) top, READ(Counts) counts) {
	u32 planes = planes_of(input->depth);
	FOR_EACH(i, 0, counts->runs) {
		u32 at = runs[i].row, worker = runs[i].worker, positions = runs[i].positions;
		Row row = read_row(rows, at);
		Worker w = PART(Worker, input, workers_at)[worker];
		u32 before = value_before(row, worker, 0), value = before;
		Aggregate groups = {0, 0, 0};
		for (u32 position = 0; position < w.depth; position++) {
			Aggregate snapshots = constantly(value, ~0u);
			if (positions >> position & 1) {
				Status positive = statuses[status_index(row, worker, planes, position, 0)];
				Aggregate changed = {positive.is_false, ~(positive.is_false | positive.unset), positive.unset};
				snapshots = changed;
				value = (changed.is_false >> 31) * IS_FALSE + (changed.is_true >> 31) * IS_TRUE;
			} else {
				store_plane(statuses, row, worker, planes, position, snapshots);
			}
			groups = merged(groups, summed(snapshots, ~0u, 1u << position));
		}
		if (w.span > 1) store_plane(statuses, row, worker, planes, input->depth, groups);

		u32 first = bit_of(worker * input->lanes), all = low_bits(input->lanes) * first;
		Aggregate lanes = {0, 0, 0};
		for (u32 position = 0, bit = first; position < w.depth; position += w.span, bit <<= 1)
			lanes = merged(lanes, summed(groups, low_bits(w.span) << position, bit));
		toggle(top, input->words, at, difference(lanes, constantly(before, all)));
		runs[i].settle = difference(lanes, constantly(value, all));
		runs[i].turn = before ^ value;
	}
}

// settle_changes leaves each worker's last snapshot in the tables. It does not
// read the input, so the next upload may already be writing there.
KERNEL settle_changes(WRITE(Row) rows, READ(Run) runs, WRITE(Status) top, u32 words, u32 count) {
	FOR_EACH(i, 0, count) {
		Run run = runs[i];
		toggle(top, words, run.row, run.settle);
		if (run.turn & IS_FALSE) ATOMIC_XOR(&rows[run.row].is_false, bit_of(run.worker));
		if (run.turn & IS_TRUE) ATOMIC_XOR(&rows[run.row].is_true, bit_of(run.worker));
		ATOMIC_XOR(&rows[run.row].changed, bit_of(run.worker));
	}
}

// The scan. Real clauses are ruled out after anything from one literal to a
// hundred, and trigger on anything from none of the lanes to all. A thread that
// kept its clause to the end would mostly wait for its warp. So a block advances
// in steps of four literals, and deals the tests that go on to its first threads
// and new tests to the others. New follow-ups of one clause go to neighbours,
// which then read the same literals and rows in the same step.

// Test is a clause's test at any level, between two steps.
typedef struct ALIGNED(16) {
	u32 clause;
	u32 at, end;              // the chunks of its tail that are left; end is AT_HEAD before the first step
	u32 all_false, one_unset; // the bits in which the literals so far are so
	u32 lane;                 // in a test of lanes, the first of its word
	u32 plane;                // in a follow-up
	u32 waiting;              // the positions that triggered, and whose snapshots are yet to be tested
} Test;

#define AT_HEAD 0xffffffffu

// Positive is a clause and the lanes of a word on which it triggered.
typedef struct ALIGNED(16) {
	u32 clause, first_lane, lanes;
	u32 below; // the lanes of all the positives under it on the stack
} Positive;

// One atomic addition pushes a positive and counts its lanes.
#define ONE_POSITIVE 0x10000u

// Block is a block's shared memory. Every step takes all of one level's tests,
// and each thread leaves at most one. A step of lanes runs only when there are
// fewer positives than threads. So nothing overflows.
typedef struct {
	Test tests[2][SCAN_THREADS]; // of lanes, and follow-ups
	Positive positives[2 * SCAN_THREADS];
	u32 tested[2];               // the lengths of tests
	u32 stacked;                 // ONE_POSITIVE for each positive, and 1 for each of their lanes that is yet to be followed up
	u32 groups;                  // whose snapshots were tested
} Block;

// Scan is what a thread needs to test clauses.
typedef struct {
	GLOBAL const Lane *lanes;
	GLOBAL const Group *groups;
	GLOBAL const u32 *active;
	GLOBAL const Row *rows;
	GLOBAL const Status *statuses, *top;
	GLOBAL const u32 *heads, *starts;
	GLOBAL const Quad *tails;
	GLOBAL Counts *counts;
	u32 capacity; // in reports
	u32 words, depth;
	LOCAL Block *block;
} Scan;

INLINE Test test_of(u32 clause, u32 lane, u32 plane, u32 mask, u32 waiting) {
	Test t = {clause, 0, AT_HEAD, mask, 0, lane, plane, waiting};
	return t;
}

// next_chunk returns four literals: the head, or a piece of the tail.
INLINE Quad next_chunk(const Scan *s, Test *t) {
	if (t->end != AT_HEAD) return s->tails[t->at++];
	GLOBAL const u32 *head = &s->heads[head_index(t->clause)];
	Quad c = {head[0], head[BLOCK_CLAUSES], head[2 * BLOCK_CLAUSES], head[3 * BLOCK_CLAUSES]};
	return c;
}

INLINE void take_literal(Test *t, Status x) {
	t->one_unset = (t->all_false & x.unset) | (t->one_unset & x.is_false);
	t->all_false &= x.is_false;
}

// goes_on reports whether a test needs another step. Only one that has passed
// the head reads where the tail is.
INLINE int goes_on(const Scan *s, Test *t) {
	if (!(t->all_false | t->one_unset)) return 0;
	if (t->end == AT_HEAD) t->at = s->starts[t->clause] / 4, t->end = s->starts[t->clause + 1] / 4;
	return t->at < t->end;
}

// A copy of the most used statuses in shared memory does not pay: the GPU's own cache is as quick.
INLINE Status lanes_status(const Scan *s, u32 word, u32 lit) { return s->top[lit * s->words + word]; }

// follow_up_status has no branch, so a step's four look-ups are under way together.
INLINE Status follow_up_status(const Scan *s, u32 worker, u32 plane, u32 lit) {
	Row row = read_row(s->rows, lit / 2 * s->words + worker / 32);
	u32 changed = status_index(row, worker, planes_of(s->depth), plane, lit % 2), constant_value = value_before(row, worker, lit % 2);
	return s->statuses[row.changed & bit_of(worker) ? changed : constant_value];
}

// count adds with a carry, since OpenCL 1.2 need not have 64-bit atomics. It
// returns the low word as it was.
INLINE u32 count(GLOBAL Count *c, u32 n) {
	u32 before = ATOMIC_ADD(&c->low, n);
	if (before + n < before) (void)ATOMIC_ADD(&c->high, 1u);
	return before;
}

INLINE void step_lanes(const Scan *s, Test t) {
	Quad c = next_chunk(s, &t);
	u32 word = t.lane / 32;
	take_literal(&t, lanes_status(s, word, c.x));
	take_literal(&t, lanes_status(s, word, c.y));
	take_literal(&t, lanes_status(s, word, c.z));
	take_literal(&t, lanes_status(s, word, c.w));
	u32 hits = t.all_false | t.one_unset;
	if (goes_on(s, &t)) {
		s->block->tests[0][ATOMIC_ADD(&s->block->tested[0], 1u)] = t;
	} else if (hits) {
		u32 stacked = ATOMIC_ADD(&s->block->stacked, ONE_POSITIVE + COUNT_ONES(hits));
		Positive p = {t.clause, t.lane, hits, stacked % ONE_POSITIVE};
		s->block->positives[stacked / ONE_POSITIVE] = p;
	}
}

// step_follow_up returns 1 if it ends the test of a group's snapshots. Reports
// past the capacity are counted all the same, which shows the host the overflow.
INLINE u32 step_follow_up(const Scan *s, Test t) {
	Quad c = next_chunk(s, &t);
	Lane lane = s->lanes[t.lane];
	take_literal(&t, follow_up_status(s, lane.worker, t.plane, c.x));
	take_literal(&t, follow_up_status(s, lane.worker, t.plane, c.y));
	take_literal(&t, follow_up_status(s, lane.worker, t.plane, c.z));
	take_literal(&t, follow_up_status(s, lane.worker, t.plane, c.w));
	u32 hits = t.all_false | t.one_unset, more = goes_on(s, &t), of_snapshots = t.plane < s->depth;
	u32 waiting = of_snapshots ? t.waiting : hits, ended = !more && of_snapshots;
	if (ended && hits) {
		u32 slot = count(&s->counts->reports, 1);
		Report report = {t.clause, lane.first_group + t.plane, hits};
		if (slot < s->capacity) ((GLOBAL Report *)(s->counts + 1))[slot] = report;
	}
	if (!more && waiting) {
		u32 position = highest_bit(waiting);
		t = test_of(t.clause, t.lane, position, s->groups[lane.first_group + position].mask, waiting ^ 1u << position);
		more = 1;
	}
	if (more) s->block->tests[1][ATOMIC_ADD(&s->block->tested[1], 1u)] = t;
	return ended;
}

// holder_of returns the positive that has the stack's nth lane.
INLINE u32 holder_of(LOCAL const Block *b, u32 positives, u32 n) {
	u32 at = 0;
	for (u32 step = 1u << highest_bit(positives); step; step /= 2) {
		u32 later = least(at + step, positives - 1);
		at = b->positives[later].below <= n ? later : at;
	}
	return at;
}

// nth_bit returns the place of the set bit that has n others below it.
INLINE u32 nth_bit(u32 bits, u32 n) {
	u32 at = 0;
	for (u32 step = 16; step; step /= 2) at += COUNT_ONES(bits << (32 - at - step)) <= n ? step : 0;
	return at;
}

// slice_start returns the first clause of a block's slice. The blocks share a range evenly.
INLINE u32 slice_start(u32 block, u32 first, u32 end) {
	u32 clauses = ((end - first - 1) / (BLOCKS * BLOCK_CLAUSES) + 1) * BLOCK_CLAUSES;
	return least(first + block * clauses, end);
}

// scan tests this block's slice of the clauses from first to end. Each clause has
// a test for each word, so any number of workers is one pass over the pool.
INLINE void scan(const Scan *s, u32 first, u32 end) {
	LOCAL Block *b = s->block;
	u32 from = slice_start(BLOCK, first, end);
	u32 started = 0, total = (slice_start(BLOCK + 1, first, end) - from) * s->words, groups = 0;
	if (THREAD == 0) b->tested[0] = b->tested[1] = b->stacked = b->groups = 0;
	BARRIER();
	for (u32 dealt = 1; dealt > 0;) {
		u32 positives = b->stacked / ONE_POSITIVE, lanes = b->stacked % ONE_POSITIVE;
		u32 of_lanes = b->tested[0] + total - started, follow_ups = b->tested[1] + lanes;
		// Follow-ups wait until they fill the block, or nothing else is left.
		u32 level = follow_ups >= THREADS || of_lanes == 0;
		u32 old = b->tested[level], stacked = 0;
		dealt = least(level ? follow_ups : of_lanes, THREADS);
		Test t = test_of(0, 0, 0, 0, 0);
		if (THREAD < old) {
			t = b->tests[level][THREAD];
		} else if (THREAD < dealt && level == 0) {
			u32 n = started + THREAD - old, word = n % s->words;
			t = test_of(from + n / s->words, 32 * word, 0, s->active[word], 0);
		} else if (THREAD < dealt) {
			u32 n = lanes - 1 - (THREAD - old), holder = holder_of(b, positives, n);
			Positive p = b->positives[holder];
			u32 lane = p.first_lane + nth_bit(p.lanes, n - p.below);
			t = test_of(p.clause, lane, s->lanes[lane].plane, s->lanes[lane].mask, 0);
			stacked = (holder + (n > p.below)) * ONE_POSITIVE + n; // what is left under this lane
		}
		BARRIER();
		if (THREAD == dealt - 1) {
			b->tested[level] = 0;
			if (level == 1 && dealt > old) b->stacked = stacked;
		}
		BARRIER();
		if (level == 0) started += dealt - old;
		if (THREAD < dealt && level == 0) step_lanes(s, t);
		if (THREAD < dealt && level == 1) groups += step_follow_up(s, t);
		BARRIER();
	}
	if (groups) (void)ATOMIC_ADD(&b->groups, groups);
	BARRIER();
	if (THREAD == 0 && b->groups) (void)count(&s->counts->positives, b->groups);
}

// scan_clauses tests the clauses from first to end, a slice in each block.
KERNEL scan_clauses(READ(Round) input, READ(Row) rows, READ(Status) statuses, READ(Status) top,
		READ(u32) heads, READ(u32) starts, READ(Quad) tails, WRITE(Counts) counts, u32 capacity, u32 first, u32 end) {
	SHARED Block block;
	Scan s = {PART(Lane, input, lanes_at), PART(Group, input, groups_at), PART(u32, input, active_at),
		rows, statuses, top, heads, starts, tails, counts, capacity, input->words, input->depth, &block};
	scan(&s, first, end);
}
