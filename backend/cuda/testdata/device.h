// The stand-in's processor: the real kernel source, compiled for the host and
// run over a launch's grid.

#include <ucontext.h>

#define MAX_PARAMS 12
#define MAX_THREADS 1024
#define STACK_BYTES (32 << 10)

static struct { unsigned thread, threads, block, blocks; } here;
static void barrier(void);

// Threads take turns, so an atomic operation need only return the old value.
#define UPDATE(p, value) ({ __auto_type old = *(p); *(p) = (value); old; })

#define KERNEL static void
#define INLINE static inline
#define GLOBAL
#define LOCAL
#define SHARED static __attribute__((section("block_memory")))
#define THREAD here.thread
#define THREADS here.threads
#define BLOCK here.block
#define BLOCKS here.blocks
#define BARRIER barrier
#define ATOMIC_ADD(p, x) UPDATE(p, old + (x))
#define ATOMIC_XOR(p, x) UPDATE(p, old ^ (x))
#define ATOMIC_MAX(p, x) UPDATE(p, old > (x) ? old : (x))
#define ATOMIC_SWAP UPDATE
#define LEADING_ZEROS __builtin_clz
#define COUNT_ONES __builtin_popcount
#include "trigger.cl"

extern char __start_block_memory[], __stop_block_memory[];

// On Linux, for amd64 and arm64, every integer or pointer argument has a 64-bit
// slot, and a function ignores those that it does not declare.
typedef uint64_t Slot;
typedef void (*Code)(Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot);

#define ENTRY(name) {#name, (Code)(void (*)(void))name}
static const struct { const char *name; Code code; } entries[] = {
	ENTRY(clear_tables), ENTRY(link_changes), ENTRY(aggregate_changes), ENTRY(settle_changes),
	ENTRY(scan_global), ENTRY(elect_literals), ENTRY(scan_local),
};

static struct { Code code; const Slot *args; unsigned finished; } running;
static ucontext_t scheduler, fibers[MAX_THREADS];
static char stacks[MAX_THREADS][STACK_BYTES];

static void run_thread(void) {
	const Slot *a = running.args;
	running.code(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11]);
	running.finished++;
}

static void barrier(void) { swapcontext(&fibers[here.thread], &scheduler); }

static void prepare_fiber(unsigned t) {
	getcontext(&fibers[t]);
	fibers[t].uc_stack = (stack_t){.ss_sp = stacks[t], .ss_size = STACK_BYTES};
	fibers[t].uc_link = &scheduler;
	makecontext(&fibers[t], run_thread, 0);
}

// run_grid returns false if only some of a block's threads reach a barrier.
// Blocks and threads run backwards, and shared memory starts as rubbish.
static bool run_grid(Code code, bool has_barrier, unsigned blocks, unsigned threads, const Slot *args) {
	running.code = code, running.args = args;
	here.blocks = blocks, here.threads = threads;
	for (here.block = blocks; here.block-- > 0;) {
		if (has_barrier) {
			memset(__start_block_memory, 0xa5, __stop_block_memory - __start_block_memory);
			for (unsigned t = 0; t < threads; t++) prepare_fiber(t);
		}
		for (running.finished = 0; running.finished == 0;)
			for (here.thread = threads; here.thread-- > 0;)
				if (has_barrier) swapcontext(&scheduler, &fibers[here.thread]);
				else run_thread();
		if (running.finished != threads) return false;
	}
	return true;
}
