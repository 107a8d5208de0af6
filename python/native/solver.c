/* The module trigsat._native, and its one type: a solver of the C library.
 * _native.pyi describes the methods.
 *
 * Clauses wait here, and go to the library a batch at a time with a look for Ctrl-C
 * in between. Those that an exception leaves behind go before the next answer, so
 * a formula is added whole or not at all. */

#include "native.h"

#include <stdlib.h>
#include <string.h>
#include <structmember.h>
#include <time.h>
#include <unistd.h>

enum {
  BATCH = 1 << 16,  /* literals */
  SIGNALS_EVERY = 4 /* calls of the terminate callback, which are 5 ms apart */
};

typedef struct {
  PyObject_HEAD
  void *handle; /* NULL once it is closed */
  pid_t process;

  /* A call has let go of the GIL, or may run a signal's handler. */
  int busy;
  PyThreadState *thread; /* of that call */
  unsigned polls;
  int raised;         /* a handler or the progress callback has left an exception */
  PyObject *progress; /* the callback, which the caller of solve holds on to */

  lit_list waiting;
  size_t sent; /* how much of waiting the library has */

  int vars, model_vars, status;
  Py_ssize_t clauses;
  char refuted, grown;
  double time, time_accum; /* the seconds of the last solve, and of all */
} Solver;

static int check_open(const Solver *self) {
  if (self->handle) return 0;
  PyErr_SetString(PyExc_RuntimeError, "the solver has been deleted");
  return -1;
}

static int check_idle(const Solver *self) {
  if (!self->busy) return check_open(self);
  /* In a child of fork that call never ends, and the library says why. */
  if (self->process != getpid()) return raise_library_error(self->handle);
  PyErr_SetString(PyExc_RuntimeError, "the solver is in use by another call");
  return -1;
}

static void leave_python(Solver *self) {
  self->busy = 1;
  self->thread = PyEval_SaveThread();
}

static void enter_python(Solver *self) {
  PyEval_RestoreThread(self->thread);
  self->busy = 0;
}

/* Runs the handlers of pending signals, for a call that has left Python. */
static int handler_raises(Solver *self) {
  PyEval_RestoreThread(self->thread);
  self->raised = PyErr_CheckSignals() < 0;
  self->thread = PyEval_SaveThread();
  return self->raised;
}

/* The terminate callback. An easy call asks it once, and does not take the GIL. */
static int poll_signals(void *data) {
  Solver *self = data;
  self->polls++;
  return self->raised || (self->polls % SIGNALS_EVERY == 0 && handler_raises(self));
}

/* The library's progress callback. After an exception, poll_signals stops the call. */
static void tell_progress(void *data, const char *json) {
  Solver *self = data;
  if (self->raised) return;
  PyEval_RestoreThread(self->thread);
  PyObject *result = PyObject_CallFunction(self->progress, "s", json);
  self->raised = !result;
  Py_XDECREF(result);
  self->thread = PyEval_SaveThread();
}

/* Needs no GIL. Returns 0 if all are sent, and otherwise leaves the cause for raise_cause. */
static int send_waiting(Solver *self) {
  lit_list *list = &self->waiting;
  self->raised = 0;
  self->polls = 0;
  while (self->sent < list->count) {
    size_t end = list->count - self->sent > BATCH ? self->sent + BATCH : list->count;
    while (list->at[end - 1]) end++; /* The list ends in 0. */
    if (library.trigsat_add_clauses(self->handle, list->at + self->sent, end - self->sent)) return -1;
    self->sent = end;
    if (end < list->count && handler_raises(self)) return -1;
  }
  free(list->at);
  *list = (lit_list){0};
  self->sent = 0;
  return 0;
}

static PyObject *raise_cause(Solver *self) {
  if (!self->raised) raise_library_error(self->handle);
  return NULL;
}

static void note_vars(Solver *self, const lit_list *list) {
  if (list->vars > self->vars) self->vars = list->vars;
}

/* Moves clauses to the end of those that wait. */
static int take_clauses(Solver *self, lit_list *list) {
  lit_list *waiting = &self->waiting;
  if (!waiting->at) {
    *waiting = *list;
    list->at = NULL;
  } else if (list->count) {
    if (reserve_literals(waiting, list->count) < 0) return -1;
    memcpy(waiting->at + waiting->count, list->at, list->count * sizeof *list->at);
    waiting->count += list->count;
  }
  note_vars(self, list);
  self->clauses += (Py_ssize_t)list->clauses;
  self->refuted |= (char)list->has_empty;
  self->grown |= list->clauses > 0;
  return 0;
}

static PyObject *add(Solver *self, PyObject *clauses, int (*read)(lit_list *, PyObject *)) {
  lit_list list = {0};
  int failed = read(&list, clauses) < 0 || check_idle(self) < 0 || take_clauses(self, &list) < 0;
  free(list.at);
  if (failed) return NULL;
  if (self->waiting.count - self->sent >= BATCH) {
    leave_python(self);
    failed = send_waiting(self);
    enter_python(self);
  }
  return failed ? raise_cause(self) : Py_NewRef(Py_None);
}

static PyObject *add_clause(PyObject *self, PyObject *clause) { return add((Solver *)self, clause, read_clause); }

static PyObject *add_formula(PyObject *self, PyObject *formula) { return add((Solver *)self, formula, read_formula); }

/* Reads literals for a call that follows at once. After an error there is nothing to free. */
static int accept_literals(Solver *self, lit_list *list, PyObject *literals) {
  if (read_literals(list, literals) < 0 || check_idle(self) < 0) {
    free(list->at);
    return -1;
  }
  note_vars(self, list);
  return 0;
}

/* Gives literals to a function of the library that returns a kind of error. */
static PyObject *hand_over(Solver *self, int (*take)(void *, const int32_t *, size_t), PyObject *literals) {
  lit_list list = {0};
  if (accept_literals(self, &list, literals) < 0) return NULL;
  leave_python(self);
  int failed = send_waiting(self) || take(self->handle, list.at, list.count);
  enter_python(self);
  free(list.at);
  return failed ? raise_cause(self) : Py_NewRef(Py_None);
}

static PyObject *set_phases(PyObject *self, PyObject *literals) {
  return hand_over((Solver *)self, library.trigsat_set_phases, literals);
}

static PyObject *add_xor(PyObject *self, PyObject *literals) {
  PyObject *result = hand_over((Solver *)self, library.trigsat_add_xor, literals);
  ((Solver *)self)->grown |= result != NULL;
  return result;
}

static PyObject *enumerate(PyObject *object, PyObject *over) {
  Solver *self = (Solver *)object;
  if (over != Py_None) return hand_over(self, library.trigsat_enumerate, over);
  if (check_idle(self) < 0) return NULL;
  leave_python(self);
  int failed = send_waiting(self) || library.trigsat_enumerate(self->handle, NULL, (size_t)self->vars);
  enter_python(self);
  return failed ? raise_cause(self) : Py_NewRef(Py_None);
}

static PyObject *load(PyObject *object, PyObject *name) {
  Solver *self = (Solver *)object;
  char *path;
  trigsat_size size = {0};
  if (PyBytes_AsStringAndSize(name, &path, NULL) < 0 || check_idle(self) < 0) return NULL;
  leave_python(self);
  int failed = send_waiting(self) || library.trigsat_load(self->handle, path, &size);
  enter_python(self);
  if (!failed) {
    note_vars(self, &(lit_list){.vars = (int32_t)size.vars});
    self->clauses += (Py_ssize_t)size.clauses;
    self->grown = 1;
  }
  return failed || self->raised ? raise_cause(self) : Py_NewRef(Py_None);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static PyObject *solve(PyObject *object, PyObject *arguments) {
  Solver *self = (Solver *)object;
  PyObject *literals, *progress;
  unsigned long long conflicts;
  double seconds;
  int minimal;
  lit_list list = {0};
  if (!PyArg_ParseTuple(arguments, "OKdpO", &literals, &conflicts, &seconds, &minimal, &progress)) return NULL;
  if (accept_literals(self, &list, literals) < 0) return NULL;

  int status = 0;
  self->status = self->grown = 0;
  self->progress = progress;
  double start = now();
  leave_python(self);
  if (send_waiting(self) == 0) {
    for (size_t i = 0; i < list.count; i++) library.ipasir_assume(self->handle, list.at[i]);
    library.trigsat_limit_conflicts(self->handle, conflicts);
    library.trigsat_limit_seconds(self->handle, seconds);
    library.trigsat_set_progress(self->handle, self, progress == Py_None ? NULL : tell_progress);
    if (minimal) library.trigsat_request_minimal(self->handle);
    status = library.ipasir_solve(self->handle);
  }
  enter_python(self);
  free(list.at);
  self->time = now() - start;
  self->time_accum += self->time;
  if (self->raised || library.trigsat_error(self->handle)) return raise_cause(self);

  self->status = status;
  self->model_vars = self->vars;
  self->refuted |= status == 20 && library.trigsat_failed(self->handle, NULL, 0) == 0;
  return PyLong_FromLong(status);
}

/* Makes a Python list of what the library has written, and frees the literals. */
static PyObject *list_of(Solver *self, lit_list *list, size_t count) {
  PyObject *result = NULL;
  if (count && list->at[0] == 0)
    raise_library_error(self->handle); /* The model has stayed behind in the parent of a fork. */
  else
    result = PyList_New((Py_ssize_t)count);
  for (size_t i = 0; result && i < count; i++) {
    PyObject *lit = PyLong_FromLong(list->at[i]);
    if (!lit || PyList_SetItem(result, (Py_ssize_t)i, lit) < 0) Py_CLEAR(result);
  }
  free(list->at);
  return result;
}

static PyObject *fetch(Solver *self, size_t (*copy)(void *, int32_t *, size_t), size_t count) {
  lit_list list = {0};
  if (reserve_literals(&list, count) < 0) return NULL;
  copy(self->handle, list.at, count);
  return list_of(self, &list, count);
}

static PyObject *propagate(PyObject *object, PyObject *literals) {
  Solver *self = (Solver *)object;
  lit_list list = {0};
  if (accept_literals(self, &list, literals) < 0) return NULL;
  leave_python(self);
  int status = send_waiting(self) ? 0 : library.trigsat_propagate(self->handle, list.at, list.count);
  enter_python(self);
  free(list.at);
  if (self->raised || !status) return raise_cause(self);
  self->refuted |= status == 20 && list.count == 0;
  PyObject *implied = fetch(self, library.trigsat_implied, library.trigsat_implied(self->handle, NULL, 0));
  return implied ? Py_BuildValue("NN", PyBool_FromLong(status == 10), implied) : NULL;
}

static PyObject *model(PyObject *object, PyObject *over) {
  Solver *self = (Solver *)object;
  lit_list list = {0};
  int failed = (over != Py_None && read_literals(&list, over) < 0) || check_idle(self) < 0;
  if (failed || self->status != 10) {
    free(list.at);
    return failed ? NULL : Py_NewRef(Py_None);
  }
  if (over == Py_None) return fetch(self, library.trigsat_model, (size_t)self->model_vars);
  for (size_t i = 0; i < list.count; i++) list.at[i] = library.ipasir_val(self->handle, list.at[i]);
  return list_of(self, &list, list.count);
}

static PyObject *failed_assumptions(PyObject *object, PyObject *Py_UNUSED(none)) {
  Solver *self = (Solver *)object;
  if (check_idle(self) < 0) return NULL;
  size_t count = self->status == 20 ? library.trigsat_failed(self->handle, NULL, 0) : 0;
  return count ? fetch(self, library.trigsat_failed, count) : Py_NewRef(Py_None);
}

static PyObject *stats(PyObject *object, PyObject *Py_UNUSED(none)) {
  Solver *self = (Solver *)object;
  if (check_open(self) < 0) return NULL;
  char *json = library.trigsat_stats(self->handle);
  if (!json) {
    raise_library_error(self->handle);
    return NULL;
  }
  PyObject *text = PyUnicode_FromString(json);
  free(json);
  return text;
}

static PyObject *interrupt(PyObject *object, PyObject *on) {
  Solver *self = (Solver *)object;
  if (self->handle) library.trigsat_interrupt(self->handle, on == Py_True);
  return Py_NewRef(Py_None);
}

static void release(Solver *self) {
  void *handle = self->handle;
  self->handle = NULL;
  self->status = self->grown = 0;
  free(self->waiting.at);
  self->waiting = (lit_list){0};
  if (!handle) return;
  PyThreadState *thread = PyEval_SaveThread();
  library.ipasir_release(handle);
  PyEval_RestoreThread(thread);
}

static PyObject *close_solver(PyObject *object, PyObject *Py_UNUSED(none)) {
  Solver *self = (Solver *)object;
  if (self->handle && check_idle(self) < 0) return NULL;
  release(self);
  return Py_NewRef(Py_None);
}

static void dealloc(PyObject *object) {
  PyTypeObject *type = Py_TYPE(object);
  release((Solver *)object);
  PyObject_Free(object);
  Py_DECREF(type);
}

/* Returns a solver of the library, which may have an error. The tuple keeps the strings alive. */
static void *init_with(PyObject *options) {
  Py_ssize_t count = PyTuple_Size(options);
  char **strings = calloc((size_t)count + 1, sizeof *strings);
  if (!strings) return PyErr_NoMemory();
  void *handle = NULL;
  Py_ssize_t i = 0;
  while (i < count && PyBytes_AsStringAndSize(PyTuple_GetItem(options, i), &strings[i], NULL) == 0) i++;
  if (i == count) {
    PyThreadState *thread = PyEval_SaveThread();
    handle = library.trigsat_init((const char *const *)strings);
    PyEval_RestoreThread(thread);
    if (!handle) PyErr_NoMemory();
  }
  free(strings);
  return handle;
}

static PyObject *new_solver(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
  const char *path;
  PyObject *options;
  if (!PyArg_ParseTuple(arguments, "yO!", &path, &PyTuple_Type, &options) || load_library(path) < 0) return NULL;
  Solver *self = (Solver *)PyType_GenericAlloc(type, 0);
  if (!self) return NULL;
  self->process = getpid();
  self->handle = init_with(options);
  if (!self->handle || (library.trigsat_error(self->handle) && raise_library_error(self->handle))) {
    Py_DECREF((PyObject *)self);
    return NULL;
  }
  library.ipasir_set_terminate(self->handle, self, poll_signals);
  return (PyObject *)self;
}

static PyMethodDef methods[] = {
    {"add_clause", add_clause, METH_O, NULL},
    {"add_formula", add_formula, METH_O, NULL},
    {"set_phases", set_phases, METH_O, NULL},
    {"add_xor", add_xor, METH_O, NULL},
    {"load", load, METH_O, NULL},
    {"enumerate", enumerate, METH_O, NULL},
    {"propagate", propagate, METH_O, NULL},
    {"solve", solve, METH_VARARGS, NULL},
    {"model", model, METH_O, NULL},
    {"failed", failed_assumptions, METH_NOARGS, NULL},
    {"stats", stats, METH_NOARGS, NULL},
    {"interrupt", interrupt, METH_O, NULL},
    {"close", close_solver, METH_NOARGS, NULL},
    {0},
};

static PyMemberDef members[] = {
    {"vars", T_INT, offsetof(Solver, vars), READONLY, NULL},
    {"clauses", T_PYSSIZET, offsetof(Solver, clauses), READONLY, NULL},
    {"status", T_INT, offsetof(Solver, status), READONLY, NULL},
    {"refuted", T_BOOL, offsetof(Solver, refuted), READONLY, NULL},
    {"grown", T_BOOL, offsetof(Solver, grown), READONLY, NULL},
    {"time", T_DOUBLE, offsetof(Solver, time), READONLY, NULL},
    {"time_accum", T_DOUBLE, offsetof(Solver, time_accum), READONLY, NULL},
    {0},
};

static PyType_Slot slots[] = {
    {Py_tp_new, new_solver}, {Py_tp_dealloc, dealloc}, {Py_tp_methods, methods}, {Py_tp_members, members}, {0},
};

static PyType_Spec spec = {"trigsat._native.Solver", sizeof(Solver), 0, Py_TPFLAGS_DEFAULT, slots};

static int add_type(PyObject *module) {
  PyObject *type = PyType_FromSpec(&spec);
  int result = type ? PyModule_AddObjectRef(module, "Solver", type) : -1;
  Py_XDECREF(type);
  return result;
}

static PyModuleDef_Slot module_slots[] = {{Py_mod_exec, add_type}, {0}};

static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "trigsat._native", .m_slots = module_slots};

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&module); }
