// The stand-in's processor: the real kernel source, compiled for the host and
// run over a launch's grid.

#include <setjmp.h>
#include <ucontext.h>

#define MAX_PARAMS 12
#define MAX_THREADS 256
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
#define ATOMIC_OR(p, x) UPDATE(p, old | (x))
#define LEADING_ZEROS __builtin_clz
#define COUNT_ONES(x) ((unsigned)__builtin_popcount(x))
typedef struct __attribute__((aligned(16), may_alias)) { unsigned x, y, z, w; } Quad;
#include "trigger.cl"

extern char __start_block_memory[], __stop_block_memory[];

// On Linux, for amd64 and arm64, every integer or pointer argument has a 64-bit
// slot, and a function ignores those that it does not declare.
typedef uint64_t Slot;
typedef void (*Code)(Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot);

#define ENTRY(name) {#name, (Code)(void (*)(void))name}
static const struct { const char *name; Code code; } entries[] = {
	ENTRY(clear_tables), ENTRY(mark_changes), ENTRY(place_rows), ENTRY(store_changes), ENTRY(aggregate_changes),
	ENTRY(settle_changes), ENTRY(scan_clauses),
};

static struct { Code code; const Slot *args; unsigned finished; } running;

// A thread that may wait at a barrier runs on a fiber. Switching by _longjmp,
// unlike swapcontext, makes no system call.
static jmp_buf scheduler, fibers[MAX_THREADS];
static char stacks[MAX_THREADS][STACK_BYTES];

static void run_thread(void) {
	const Slot *a = running.args;
	running.code(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11]);
	running.finished++;
}

static void barrier(void) { if (!_setjmp(fibers[here.thread])) _longjmp(scheduler, 1); }
static void resume(void) { if (!_setjmp(scheduler)) _longjmp(fibers[here.thread], 1); }
static void run_fiber(void) { for (;;) barrier(), run_thread(); }

static void start_fiber(void) {
	ucontext_t context;
	getcontext(&context);
	context.uc_stack = (stack_t){.ss_sp = stacks[here.thread], .ss_size = STACK_BYTES};
	makecontext(&context, run_fiber, 0);
	if (!_setjmp(scheduler)) setcontext(&context);
}

// run_grid returns what is wrong, or NULL. Blocks and threads run backwards, and
// shared memory starts as rubbish.
static const char *run_grid(Code code, bool has_barrier, unsigned blocks, unsigned threads, const Slot *args) {
	static unsigned idle_fibers;
	for (; has_barrier && idle_fibers < threads; idle_fibers++) here.thread = idle_fibers, start_fiber();
	running.code = code, running.args = args;
	here.blocks = blocks, here.threads = threads;
	for (here.block = blocks; here.block-- > 0;) {
		if (has_barrier) memset(__start_block_memory, 0xa5, __stop_block_memory - __start_block_memory);
		for (running.finished = 0; running.finished == 0;)
			for (here.thread = threads; here.thread-- > 0;)
				if (has_barrier) resume();
				else run_thread();
		if (running.finished != threads) return idle_fibers = 0, "some threads miss a barrier";
	}
	return NULL;
}
