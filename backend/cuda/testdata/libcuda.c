// A stand-in for libcuda.so.1, for machines with no NVIDIA GPU. It is test
// equipment: no figure from it is a GPU's.
//
//   cc -O1 -shared -fPIC -Wl,-soname,libcuda.so.1 -I kernels -o libcuda.so.1 libcuda.c
//
// It refuses what the driver refuses, and also what the driver leaves to luck:
// queued work runs only when something waits for it, device addresses fault on
// the host, fresh memory is rubbish and a wait may not spin. Each such misuse is
// kept for standin_misuse. STANDIN_FAIL=CALL:N makes the call's Nth use fail,
// and then creates the file that STANDIN_FAILED names, if it is set.
// standin_machine sets up what production machines have, and standin_count
// starts the counting mode.

#define _GNU_SOURCE
#undef _FORTIFY_SOURCE // It refuses a jump to another stack.
#include <fcntl.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "device.h"
#include "warps.h"

enum {
	OK = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, NOT_INITIALIZED = 3, STUB_LIBRARY = 34, DEVICE_UNAVAILABLE = 46, NO_DEVICE = 100,
	INVALID_DEVICE = 101, INVALID_CONTEXT = 201, INVALID_PTX = 218, JIT_COMPILER_NOT_FOUND = 221, UNSUPPORTED_PTX_VERSION = 222,
	INVALID_HANDLE = 400, NOT_FOUND = 500, NOT_READY = 600, ILLEGAL_ADDRESS = 700, OUT_OF_RESOURCES = 701, LAUNCH_TIMEOUT = 702,
	LAUNCH_FAILED = 719, HANG = -1,
};

// A kernel's registers allow fewer threads than the device does. The last two
// devices are seen only if CUDA_VISIBLE_DEVICES names them.
static const struct { const char *name; size_t memory; int grid, kernel_threads, multiprocessors, major, minor; bool integrated; } devices[] = {
	{"Stand-in", 1u << 30, 0x7fffffff, 100, 1, 8, 6, false},
	{"Cramped stand-in", 12u << 20, 2, 20, 1, 5, 2, false},
	{"Old stand-in", 1u << 20, 65535, 100, 1, 3, 5, false},
	{"Large stand-in", 8ull << 30, 0x7fffffff, MAX_THREADS, 132, 9, 0, false},
	{"Integrated stand-in", 16ull << 30, 0x7fffffff, 100, 1, 8, 7, true},
};
#define USUALLY_SEEN 3

// Machine is how all the devices are set up. All 0 is a plain machine.
typedef struct {
	int64_t compute_mode; // 2 is prohibited, and 3 exclusive to one process
	int64_t taken;        // bytes that another process holds, with a context
	int64_t watchdog;     // the most blocks in a launch that ends in time
	int64_t mig;          // 1 shows no device, as with no instance; 2 one instance
	int64_t unpinnable;   // no host memory can be pinned, as may happen on WSL 2
	int64_t ptx;          // ten times the latest PTX version that the driver knows; -1 is no compiler
	int64_t stub;         // the library is the toolkit's stub
	int64_t idle;         // kernels do nothing, so that a run is as long as with a GPU and has no reports
} Machine;
static Machine machine;

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum Kind { CONTEXT, MODULE, FUNCTION, STREAM, EVENT, MEMORY, PINNED };

// Object is whatever a handle stands for.
typedef struct Object {
	struct Object *next, *context;
	enum Kind kind;
	unsigned flags;
	int handle, device, retains, fault;   // a context; a fault fails all later calls
	size_t used;                          // a context's memory
	char *ptx;                            // a module
	struct Object *module;                // a function
	Code code;
	int params, sizes[MAX_PARAMS];
	bool has_barrier;
	Program *program;                     // in the counting mode
	struct Work *work;                    // a stream
	struct Object *stream;                // an event, once recorded
	struct Work *pending;
	double milliseconds;
	uint64_t address;                     // memory, on the device or pinned
	char *mapping, *bytes;
	size_t mapped, size;
} Object;

// Work is a copy, a launch, the recording of an event, or a wait for other work.
typedef struct Work {
	struct Work *next;
	Object *uses[MAX_PARAMS], *function, *event, *awaited_stream;
	uint64_t serial, awaited; // the wait is for that stream's work up to this serial
	void *to;
	const void *from;
	size_t size;
	unsigned blocks, threads;
	Slot args[MAX_PARAMS];
} Work;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t woken = PTHREAD_COND_INITIALIZER;
static __thread Object *current, *below[4]; // a thread's stack of contexts
static __thread int pushed;
static Object *objects;
static bool initialized, counting;
static uint64_t serials;
static long unpinned_copies;
static char misuse[256];
static uint64_t next_address = 0xdead000000000000; // no host can map these
static struct { char call[64]; long seen, at; int result; } injected;

static void unlock(int *unused) { (void)unused, pthread_mutex_unlock(&lock); }
#define LOCKED __attribute__((cleanup(unlock))) int locked = pthread_mutex_lock(&lock)

static int refuse(const char *call, const char *why, int result) {
	if (!*misuse) snprintf(misuse, sizeof misuse, "%s: %s", call, why);
	return result;
}
#define NEED(condition, result) do { if (!(condition)) return refuse(__func__, "needs " #condition, result); } while (0)

static bool is(const Object *o, enum Kind kind) {
	for (Object *live = objects; live; live = live->next)
		if (live == o) return o->kind == kind && (kind == CONTEXT || o->context == current);
	return false;
}

static Object *create(enum Kind kind, unsigned flags) {
	Object *o = calloc(1, sizeof *o);
	*o = (Object){.next = objects, .context = kind == CONTEXT ? o : current, .kind = kind, .flags = flags};
	return objects = o;
}

static void destroy(Object *o) {
	Object **at = &objects;
	while (*at != o) at = &(*at)->next;
	*at = o->next;
	for (Work *w; (w = o->work); free(w)) o->work = w->next;
	if (o->mapping) munmap(o->mapping, o->mapped);
	free(o->ptx);
	free(o->program);
	free(o);
}

static int inject(const char *call) {
	size_t length = strlen(injected.call);
	if (strncmp(call, injected.call, length) || (call[length] && call[length] != '_')) return OK;
	if (++injected.seen != injected.at) return OK;
	const char *witness = getenv("STANDIN_FAILED");
	if (witness) close(creat(witness, 0600));
	if (injected.result != HANG) return injected.result;
	while (injected.result == HANG) pthread_cond_wait(&woken, &lock);
	return OK;
}

static int enter(const char *call, bool in_context) {
	if (!initialized) return refuse(call, "before cuInit", NOT_INITIALIZED);
	if (in_context && !is(current, CONTEXT)) return refuse(call, "no context is current on this thread", INVALID_CONTEXT);
	int result = inject(call);
	if (!in_context) return result;
	if (result == LAUNCH_FAILED) current->fault = result;
	return result ? result : current->fault;
}
#define ENTER(in_context) LOCKED; do { int result = enter(__func__, in_context); if (result) return result; } while (0)

// The controls.

// standin_fail makes a call's nth use from now return the result, or hang until
// the next standin_fail if that is -1. With n = 0 it only counts.
void standin_fail(const char *call, long n, int result) {
	LOCKED;
	snprintf(injected.call, sizeof injected.call, "%s", call);
	injected.seen = 0, injected.at = n, injected.result = result;
	pthread_cond_broadcast(&woken);
}

void standin_machine(const Machine *m) { LOCKED; machine = *m; }

// standin_count gives the counts since it was last called. Kernels that are
// loaded after the first call are counted.
void standin_count(Tally *since) {
	LOCKED;
	*since = counted;
	counted = (Tally){0}, counting = true;
}

// standin_pushed returns the number of contexts on the calling thread's stack.
long standin_pushed(void) { return pushed; }

long standin_seen(void) { LOCKED; return injected.seen; }

long standin_unpinned_copies(void) { LOCKED; return unpinned_copies; }

long standin_objects(void) {
	LOCKED;
	long n = 0;
	for (Object *o = objects; o; o = o->next) n++;
	return n;
}

// standin_misuse returns the first misuse since it was last called, or "".
const char *standin_misuse(void) {
	LOCKED;
	static char last[sizeof misuse];
	strcpy(last, misuse);
	*misuse = 0;
	return last;
}

__attribute__((constructor)) static void read_environment(void) {
	char call[64];
	long n;
	const char *setting = getenv("STANDIN_FAIL");
	if (setting && sscanf(setting, "%63[^:]:%ld", call, &n) == 2) standin_fail(call, n, LAUNCH_FAILED);
}

// Devices and contexts.

// visible lists the devices that the process sees. The driver reads the variable
// once, and the stand-in each time. Both stop at the first entry that is no device.
static int visible(int list[COUNT(devices)]) {
	const char *text = getenv("CUDA_VISIBLE_DEVICES");
	int n = 0, length;
	for (; !text && n < USUALLY_SEEN; n++) list[n] = n;
	while (text && n < COUNT(devices) && sscanf(text, "%d%n", &list[n], &length) == 1 && list[n] >= 0 && list[n] < COUNT(devices))
		n++, text += length + (text[length] == ',');
	return machine.mig && n > 0 ? machine.mig - 1 : n;
}

int cuInit(unsigned flags) {
	LOCKED;
	NEED(flags == 0, INVALID_VALUE);
	int list[COUNT(devices)], result = inject(__func__);
	if (!result) result = machine.stub ? STUB_LIBRARY : visible(list) ? OK : NO_DEVICE;
	// The driver reserves address space for all of a device's memory, and more.
	if (!result && !initialized && mmap(NULL, devices[list[0]].memory, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED) result = OUT_OF_MEMORY;
	initialized |= !result;
	return result;
}

// A device's handle is not its ordinal. A device that is listed twice has two handles.
#define FIRST_DEVICE 70
#define DEVICE(handle) ({ NEED(handle >= FIRST_DEVICE, INVALID_DEVICE); (handle - FIRST_DEVICE) % COUNT(devices); })

int cuDeviceGetCount(int *count) { ENTER(false); *count = visible((int[COUNT(devices)]){0}); return OK; }

int cuDeviceGet(int *device, int ordinal) {
	ENTER(false);
	int list[COUNT(devices)];
	if (ordinal < 0 || ordinal >= visible(list)) return INVALID_DEVICE;
	*device = FIRST_DEVICE + ordinal * COUNT(devices) + list[ordinal];
	return OK;
}

int cuDeviceGetName(char *name, int length, int device) {
	ENTER(false);
	snprintf(name, length, "%s%s", devices[DEVICE(device)].name, machine.mig ? " MIG 1g.1gb" : "");
	return OK;
}

int cuDeviceTotalMem_v2(size_t *bytes, int device) { ENTER(false); *bytes = devices[DEVICE(device)].memory; return OK; }

int cuDeviceGetAttribute(int *value, int attribute, int device) {
	ENTER(false);
	int d = DEVICE(device);
	switch (attribute) {
	case 1: case 2: *value = MAX_THREADS; return OK;
	case 5: *value = devices[d].grid; return OK;
	case 16: *value = devices[d].multiprocessors; return OK;
	case 17: *value = machine.watchdog > 0; return OK;
	case 18: *value = devices[d].integrated; return OK;
	case 20: *value = machine.compute_mode; return OK;
	case 39: *value = 2048; return OK;
	case 75: *value = devices[d].major; return OK;
	case 76: *value = devices[d].minor; return OK;
	}
	return refuse(__func__, "an attribute that the stand-in lacks", INVALID_VALUE);
}

// A device has one context, its primary one, which lasts while anyone retains it.
static Object *primary(int handle) {
	Object *o = objects;
	while (o && (o->kind != CONTEXT || o->handle != handle)) o = o->next;
	return o;
}

int cuDevicePrimaryCtxRetain(Object **context, int device) {
	ENTER(false);
	int d = DEVICE(device);
	if (machine.compute_mode == 2 || (machine.compute_mode == 3 && machine.taken)) return DEVICE_UNAVAILABLE;
	Object *c = *context = primary(device) ?: create(CONTEXT, 0);
	c->handle = device, c->device = d, c->retains++;
	return OK;
}

// This call and cuCtxPopCurrent_v2 do their work even when they are made to fail.
int cuDevicePrimaryCtxRelease_v2(int device) {
	LOCKED;
	Object *context = primary(device);
	NEED(context, INVALID_CONTEXT);
	int result = inject(__func__);
	if (--context->retains > 0) return result;
	for (Object *o = objects, *next; o; o = next) {
		next = o->next;
		if (o->context == context && o != context) destroy(o);
	}
	destroy(context);
	return result;
}

int cuDevicePrimaryCtxRelease(int device) { return cuDevicePrimaryCtxRelease_v2(device); }

int cuCtxPushCurrent_v2(Object *context) {
	ENTER(false);
	NEED(is(context, CONTEXT) && pushed < COUNT(below), INVALID_CONTEXT);
	below[pushed++] = current, current = context;
	return OK;
}

int cuCtxPopCurrent_v2(Object **context) {
	LOCKED;
	NEED(pushed > 0, INVALID_CONTEXT);
	*context = current, current = below[--pushed];
	return inject(__func__);
}

// Modules. Outside the counting mode the code is the host's, but the parameters are the PTX's.

int cuModuleLoadDataEx(Object **module, const char *image, unsigned n, const int *options, void **values) {
	ENTER(true);
	char *log = NULL;
	size_t log_size = 0;
	for (unsigned i = 0; i < n; i++) {
		NEED(options[i] == 5 || options[i] == 6, INVALID_VALUE);
		if (options[i] == 5) log = values[i];
		else log_size = (unsigned)(uintptr_t)values[i];
	}
	int major, minor, target;
	const char *header = strstr(image, ".version ");
	if (!header || sscanf(header, ".version %d.%d .target sm_%d", &major, &minor, &target) != 3 || !strstr(image, ".address_size 64") ||
			target > 10 * devices[current->device].major + devices[current->device].minor) {
		snprintf(log, log_size, "stand-in: not 64-bit PTX for this device");
		return INVALID_PTX;
	}
	if (machine.ptx < 0) return JIT_COMPILER_NOT_FOUND;
	if (machine.ptx && 10 * major + minor > machine.ptx) return UNSUPPORTED_PTX_VERSION;
	*module = create(MODULE, 0);
	(*module)->ptx = strdup(image);
	return OK;
}

int cuModuleGetFunction(Object **function, Object *module, const char *name) {
	ENTER(true);
	NEED(is(module, MODULE), INVALID_HANDLE);
	char opening[128];
	snprintf(opening, sizeof opening, ".visible .entry %s(", name);
	const char *entry = strstr(module->ptx, opening);
	Code code = NULL;
	for (int i = 0; i < COUNT(entries); i++)
		if (!strcmp(entries[i].name, name)) code = entries[i].code;
	if (!entry || (!code && !counting)) return NOT_FOUND;
	Object *f = *function = create(FUNCTION, 0);
	f->module = module, f->code = code;
	NEED(!counting || (f->program = read_kernel(entry)), INVALID_PTX);
	const char *body = strchr(entry, ')'), *next = strstr(body, ".entry"), *wait = strstr(body, "bar.sync");
	f->has_barrier = wait && (!next || wait < next);
	for (const char *p = entry; (p = strstr(p + 1, ".param .u")) && p < body;) {
		NEED(f->params < MAX_PARAMS, INVALID_PTX);
		f->sizes[f->params++] = atoi(p + strlen(".param .u")) / 8;
	}
	return OK;
}

int cuModuleUnload(Object *module) {
	ENTER(true);
	NEED(is(module, MODULE), INVALID_HANDLE);
	for (Object *o = objects, *next; o; o = next) {
		next = o->next;
		if (o->module == module) destroy(o);
	}
	destroy(module);
	return OK;
}

int cuFuncGetAttribute(int *value, int attribute, Object *function) {
	ENTER(true);
	NEED(is(function, FUNCTION), INVALID_HANDLE);
	NEED(attribute == 0, INVALID_VALUE);
	*value = devices[current->device].kernel_threads;
	return OK;
}

// Streams and events.

// awaits reports whether what joins a stream now comes after another stream's work.
static bool awaits(const Object *stream, const Object *other, const Work *work) {
	for (const Work *w = stream ? stream->work : NULL; w; w = w->next)
		if (w->awaited_stream == other && w->awaited >= work->serial) return true;
	return false;
}

// used_outside reports whether queued work that the stream does not wait for uses the memory.
static bool used_outside(const Object *stream, const Object *memory) {
	for (Object *o = objects; o; o = o->next)
		for (const Work *w = o == stream ? NULL : o->work; w; w = w->next)
			for (int i = 0; i < MAX_PARAMS; i++)
				if (w->uses[i] == memory && !awaits(stream, o, w)) return true;
	return false;
}

static int enqueue(Object *stream, Work work) {
	NEED(is(stream, STREAM), INVALID_HANDLE);
	for (int i = 0; i < MAX_PARAMS; i++) NEED(!work.uses[i] || !used_outside(stream, work.uses[i]), ILLEGAL_ADDRESS);
	Work **end = &stream->work;
	while (*end) end = &(*end)->next;
	work.serial = ++serials;
	*end = malloc(sizeof work);
	**end = work;
	if (work.event) work.event->stream = stream, work.event->pending = *end;
	return OK;
}

static void run_kernel(const Work *w) {
	const Object *f = w->function;
	if (machine.watchdog && w->blocks > machine.watchdog) current->fault = LAUNCH_TIMEOUT;
	if (current->fault || machine.idle) return;
	const char *fault = f->program ? count_grid(f->program, w->blocks, w->threads, w->args, f->params)
		: run_grid(f->code, f->has_barrier, w->blocks, w->threads, w->args);
	if (fault) current->fault = refuse("a kernel", fault, LAUNCH_FAILED);
}

// step does a stream's oldest work.
static void step(Object *stream) {
	Work *w = stream->work;
	for (Object *other = w->awaited_stream; other && other->work && other->work->serial <= w->awaited;) step(other);
	if (w->to) memcpy(w->to, w->from, w->size);
	if (w->function) run_kernel(w);
	if (w->event && w->event->pending == w) {
		struct timespec now;
		clock_gettime(CLOCK_MONOTONIC, &now);
		w->event->milliseconds = now.tv_sec * 1e3 + now.tv_nsec / 1e6;
		w->event->pending = NULL;
	}
	stream->work = w->next;
	free(w);
}

int cuStreamCreate(Object **stream, unsigned flags) { ENTER(true); NEED(flags <= 1, INVALID_VALUE); *stream = create(STREAM, flags); return OK; }
int cuEventCreate(Object **event, unsigned flags) { ENTER(true); NEED(flags <= 3, INVALID_VALUE); *event = create(EVENT, flags); return OK; }

int cuEventRecord(Object *event, Object *stream) {
	ENTER(true);
	NEED(is(event, EVENT), INVALID_HANDLE);
	return enqueue(stream, (Work){.event = event});
}

int cuStreamWaitEvent(Object *stream, Object *event, unsigned flags) {
	ENTER(true);
	NEED(is(event, EVENT) && event->stream && flags == 0, INVALID_HANDLE);
	return event->pending ? enqueue(stream, (Work){.awaited_stream = event->stream, .awaited = event->pending->serial}) : OK;
}

int cuStreamDestroy_v2(Object *stream) { ENTER(true); NEED(is(stream, STREAM), INVALID_HANDLE); destroy(stream); return OK; }
int cuEventDestroy_v2(Object *event) { ENTER(true); NEED(is(event, EVENT), INVALID_HANDLE); destroy(event); return OK; }

int cuEventSynchronize(Object *event) {
	ENTER(true);
	NEED(is(event, EVENT), INVALID_HANDLE);
	bool sleeps = event->flags & 1;
	NEED(sleeps, INVALID_VALUE);
	while (event->pending) step(event->stream);
	return current->fault;
}

int cuEventElapsedTime(float *milliseconds, Object *start, Object *end) {
	ENTER(true);
	NEED(is(start, EVENT) && is(end, EVENT) && start->stream && end->stream, INVALID_HANDLE);
	bool timed = !((start->flags | end->flags) & 2);
	NEED(timed, INVALID_HANDLE);
	NEED(!start->pending && !end->pending, NOT_READY);
	*milliseconds = end->milliseconds - start->milliseconds;
	return OK;
}

// Memory.

static size_t free_bytes(void) {
	size_t total = devices[current->device].memory, held = current->used + machine.taken;
	return held < total ? total - held : 0;
}

int cuMemGetInfo_v2(size_t *free, size_t *total) {
	ENTER(true);
	*free = free_bytes(), *total = devices[current->device].memory;
	return OK;
}

// allocate ends the memory at a page that faults, to stop an overrun. The
// counting mode aligns it as the driver does. Only its first 16 MiB are rubbish,
// so that the host need not back what is never used.
static Object *allocate(enum Kind kind, size_t size) {
	size_t page = sysconf(_SC_PAGESIZE), room = (size + page - 1) / page * page, alignment = counting ? 256 : 16;
	char *mapping = mmap(NULL, room + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if (mapping == MAP_FAILED) return NULL;
	mprotect(mapping + room, page, PROT_NONE);
	Object *m = create(kind, 0);
	m->mapping = mapping, m->mapped = room + page, m->size = size;
	m->bytes = memset(mapping + (room - size) / alignment * alignment, 0xa5, size < 16 << 20 ? size : 16 << 20);
	return m;
}

// No allocation may be above 2 GiB, a limit that many OpenCL drivers have.
int cuMemAlloc_v2(uint64_t *address, size_t size) {
	ENTER(true);
	NEED(size > 0, INVALID_VALUE);
	Object *m = size <= free_bytes() && size <= 1ull << 31 ? allocate(MEMORY, size) : NULL;
	if (!m) return OUT_OF_MEMORY;
	*address = m->address = next_address;
	next_address += m->mapped;
	current->used += size;
	return OK;
}

int cuMemAllocHost_v2(void **bytes, size_t size) {
	ENTER(true);
	NEED(size > 0, INVALID_VALUE);
	Object *m = machine.unpinnable ? NULL : allocate(PINNED, size);
	if (!m) return OUT_OF_MEMORY;
	m->address = (uintptr_t)(*bytes = m->bytes);
	return OK;
}

// find returns the memory that holds a whole range, or NULL.
static Object *find(enum Kind kind, uint64_t address, size_t size) {
	for (Object *m = objects; m; m = m->next)
		if (m->kind == kind && m->context == current && address >= m->address && size <= m->size && address - m->address <= m->size - size)
			return m;
	return NULL;
}

static char *host(const Object *m, uint64_t address) { return m->bytes + (address - m->address); }

int cuMemFree_v2(uint64_t address) {
	ENTER(true);
	Object *m = find(MEMORY, address, 1);
	NEED(m && m->address == address, INVALID_VALUE);
	NEED(!used_outside(NULL, m), INVALID_VALUE);
	current->used -= m->size;
	destroy(m);
	return OK;
}

int cuMemFreeHost(void *bytes) {
	ENTER(true);
	Object *m = find(PINNED, (uintptr_t)bytes, 1);
	NEED(m && m->bytes == bytes, INVALID_VALUE);
	NEED(!used_outside(NULL, m), INVALID_VALUE);
	destroy(m);
	return OK;
}

// transfer queues a copy. As in the driver, it waits if the host's memory is not pinned.
static int transfer(Object *stream, const void *on_host, Work work) {
	work.uses[1] = find(PINNED, (uintptr_t)on_host, work.size);
	int result = enqueue(stream, work);
	while (!result && !work.uses[1] && stream->work) step(stream);
	unpinned_copies += !work.uses[1];
	return result;
}

int cuMemcpyHtoDAsync_v2(uint64_t to, const void *from, size_t size, Object *stream) {
	ENTER(true);
	Object *within = find(MEMORY, to, size);
	NEED(within && from, INVALID_VALUE);
	return transfer(stream, from, (Work){.uses = {within}, .to = host(within, to), .from = from, .size = size});
}

int cuMemcpyDtoHAsync_v2(void *to, uint64_t from, size_t size, Object *stream) {
	ENTER(true);
	Object *within = find(MEMORY, from, size);
	NEED(within && to, INVALID_VALUE);
	return transfer(stream, to, (Work){.uses = {within}, .to = to, .from = host(within, from), .size = size});
}

int cuMemcpyDtoDAsync_v2(uint64_t to, uint64_t from, size_t size, Object *stream) {
	ENTER(true);
	Object *target = find(MEMORY, to, size), *source = find(MEMORY, from, size);
	NEED(target && source && (to + size <= from || from + size <= to), INVALID_VALUE);
	return enqueue(stream, (Work){.uses = {target, source}, .to = host(target, to), .from = host(source, from), .size = size});
}

int cuLaunchKernel(Object *function, unsigned blocks, unsigned grid_y, unsigned grid_z, unsigned threads, unsigned block_y,
		unsigned block_z, unsigned shared, Object *stream, void **params, void **extra) {
	ENTER(true);
	NEED(is(function, FUNCTION), INVALID_HANDLE);
	NEED(grid_y == 1 && grid_z == 1 && block_y == 1 && block_z == 1 && shared == 0 && params && !extra, INVALID_VALUE);
	NEED(blocks > 0 && blocks <= (unsigned)devices[current->device].grid && threads > 0, INVALID_VALUE);
	NEED(threads <= (unsigned)devices[current->device].kernel_threads, OUT_OF_RESOURCES);
	Work work = {.function = function, .blocks = blocks, .threads = threads};
	for (int i = 0; i < function->params; i++) {
		memcpy(&work.args[i], params[i], function->sizes[i]);
		if (function->sizes[i] < 8) continue;
		work.uses[i] = find(MEMORY, work.args[i], 1); // Only pointers have 64 bits.
		NEED(work.uses[i], ILLEGAL_ADDRESS);
		work.args[i] = (Slot)host(work.uses[i], work.args[i]);
	}
	return enqueue(stream, work);
}

// The driver has these names too, for its first API.
#define OLD(name) int name(void) { LOCKED; return refuse(#name, "the call without _v2", INVALID_CONTEXT); }
OLD(cuDeviceTotalMem) OLD(cuCtxPushCurrent) OLD(cuCtxPopCurrent) OLD(cuMemGetInfo) OLD(cuMemAlloc) OLD(cuMemFree)
OLD(cuMemAllocHost) OLD(cuMemcpyHtoDAsync) OLD(cuMemcpyDtoHAsync) OLD(cuMemcpyDtoDAsync) OLD(cuStreamDestroy) OLD(cuEventDestroy)
