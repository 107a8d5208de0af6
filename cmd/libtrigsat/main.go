//go:build cgo

// Command libtrigsat is the solver as a C library with the IPASIR interface:
//
//	go build -buildmode=c-shared -o libtrigsat.so ./cmd/libtrigsat
//	go build -buildmode=c-archive -o libtrigsat.a ./cmd/libtrigsat
//
// Its headers are ipasir.h and trigsat.h, beside this file. The functions exported
// here are for its C half only. The tests are C programs, which .ci/install-test runs.
package main

// #cgo linux LDFLAGS: -ldl
// #include <stdlib.h>
// #include "bridge.h"
import "C"

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"runtime/cgo"
	"slices"
	"sync"
	"unsafe"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
)

func main() {}

var signature = sync.OnceValue(func() *C.char { return C.CString("trigsat " + machine.Version()) })

func sessionOf(handle C.uintptr_t) *session { return cgo.Handle(handle).Value().(*session) }

// litsAt views an array of C's, which lives until the exported call returns.
func litsAt(at *C.int32_t, count C.size_t) []core.Lit {
	return unsafe.Slice((*core.Lit)(unsafe.Pointer(at)), count)
}

//export trigsatGoSignature
func trigsatGoSignature() *C.char { return signature() }

//export trigsatGoInit
func trigsatGoInit(q *C.query, options **C.char, count C.size_t) C.uintptr_t {
	var given []string
	for _, text := range unsafe.Slice(options, count) { // the caller has counted them
		given = append(given, C.GoString(text))
	}
	return open(q, namedSettings(given))
}

//export trigsatGoInitFromEnvironment
func trigsatGoInitFromEnvironment(q *C.query) C.uintptr_t {
	return open(q, option.Environment(func(name string) string {
		// Go's own copy of the environment misses what the host has set since it started.
		text := C.CString(name)
		defer C.free(unsafe.Pointer(text))
		return C.GoString(C.getenv(text))
	}))
}

func open(q *C.query, given []option.Setting) C.uintptr_t {
	s := &session{}
	s.broken = s.open(given)
	report(q, s.broken)
	return C.uintptr_t(cgo.NewHandle(s))
}

// report leaves an error, if there is one, in a query that has none.
func report(q *C.query, err error) {
	switch {
	case err == nil:
		return
	case errors.Is(err, core.ErrLiteral), errors.As(err, new(settingError)):
		q.error_kind = C.TRIGSAT_ERROR_INVALID
	case errors.Is(err, core.ErrMemory), errors.Is(err, check.ErrMemory):
		q.error_kind = C.TRIGSAT_ERROR_MEMORY
	case errors.As(err, new(outfile.WriteError)), errors.As(err, new(*fs.PathError)):
		q.error_kind = C.TRIGSAT_ERROR_FILE
	case errors.As(err, new(*dimacs.Problem)):
		q.error_kind = C.TRIGSAT_ERROR_INVALID
	default:
		q.error_kind = C.TRIGSAT_ERROR_OTHER
	}
	q.error = C.CString(err.Error())
}

//export trigsatGoRelease
func trigsatGoRelease(handle C.uintptr_t) {
	sessionOf(handle).close()
	cgo.Handle(handle).Delete()
}

//export trigsatGoAdd
func trigsatGoAdd(handle C.uintptr_t, clauses *C.int32_t, count C.size_t) {
	sessionOf(handle).add(litsAt(clauses, count))
}

//export trigsatGoTake
func trigsatGoTake(handle C.uintptr_t, q *C.query, what C.int, lits *C.int32_t, count C.size_t) {
	switch s := sessionOf(handle); {
	case s.broken != nil:
		report(q, s.broken)
	case what == C.TAKE_CLAUSES:
		report(q, s.addWith(s.solver.AddClauses, litsAt(lits, count)))
	case what == C.TAKE_XOR:
		report(q, s.addWith(func(lits []core.Lit) error { return s.solver.AddXOR(lits...) }, litsAt(lits, count)))
	case what == C.TAKE_PHASES:
		report(q, s.setPhases(litsAt(lits, count)))
	case lits == nil:
		report(q, s.enumerate(firstVars(uint64(count))))
	default:
		report(q, s.enumerate(slices.Values(litsAt(lits, count))))
	}
}

//export trigsatGoStats
func trigsatGoStats(handle C.uintptr_t) *C.char {
	solver := sessionOf(handle).solver
	if solver == nil {
		return nil
	}
	text, err := json.Marshal(solver.Stats())
	if err != nil {
		return nil
	}
	return C.CString(string(text))
}

//export trigsatGoSolve
func trigsatGoSolve(handle C.uintptr_t, q *C.query) C.int {
	s := sessionOf(handle)
	s.add(litsAt(q.clauses, q.clause_lits))
	if q.stopped != 0 || s.broken != nil {
		return deliver(q, s, result{err: s.broken})
	}
	s.query = q
	if q.learn != nil {
		s.setLearnLength(int(q.learn_length))
	} else {
		s.setLearnLength(0)
	}
	s.setConflicts(uint64(q.conflicts))
	progress := C.int(C.STARTED)
	if s.seemsEasy() && q.task != C.TASK_LOAD {
		if r, done := s.runBriefly(q); done {
			return deliver(q, s, r)
		}
		progress = C.RESUMED
	}
	ctx := s.calls.begin(false) // here, so that no trigsatGoStop can come before it
	q.background = 1
	go func() {
		deliver(q, s, s.runFully(ctx, q))
		C.trigsat_query_end(q)
	}()
	return progress
}

// perform does a query's task.
func (s *session) perform(ctx context.Context, q *C.query) result {
	switch q.task {
	case C.TASK_LOAD:
		return s.load(ctx, C.GoString(q.path))
	case C.TASK_PROPAGATE:
		return s.propagate(ctx, litsAt(q.premises, q.premise_count))
	}
	if s.listing == nil {
		return s.solve(ctx, litsAt(q.assumptions, q.count), q.minimal != 0)
	}
	r := s.nextModel(ctx, litsAt(q.assumptions, q.count))
	if r.status == core.Satisfiable && q.background == 0 {
		r.ahead = s.listAhead(ctx, C.KNOWN_PAGES/pagesOf(r.model)-1)
	}
	return r
}

// deliver leaves a task's result in its query, and returns its outcome.
func deliver(q *C.query, s *session, r result) C.int {
	switch q.task {
	case C.TASK_LOAD:
		q.loaded = C.trigsat_size{vars: C.size_t(r.vars), clauses: C.size_t(r.clauses)}
	case C.TASK_PROPAGATE:
		if C.trigsat_reserve(&q.implied, C.size_t(len(r.lits))) == 0 { //nolint:gocritic // It judges the code that cgo generates.
			r = result{err: core.ErrMemory}
		}
		q.implied.count = C.size_t(copy(litsAt(q.implied.at, q.implied.room), r.lits))
	default:
		slices.Sort(r.lits)
		q.count = C.size_t(copy(litsAt(q.assumptions, q.count), r.lits))
		if q.status = C.int(r.status); r.status == core.Satisfiable {
			s.model = r.model
			deliverModels(q, r)
		}
	}
	q.outcome = C.int(r.status)
	report(q, r.err)
	return q.outcome
}

// deliverModels leaves the first page of a lone model, or all pages of several.
func deliverModels(q *C.query, r result) {
	pages := 1
	if len(r.ahead) > 0 {
		pages = pagesOf(r.model)
	}
	q.vars, q.model_pages, q.models, q.current = C.int32_t(r.model.Vars()), C.size_t(pages), C.size_t(1+len(r.ahead)), 0
	for page := range pages {
		q.known[page] = pageOf(r.model, page)
		for i, model := range r.ahead {
			q.known[(i+1)*pages+page] = pageOf(model, page)
		}
	}
}

func pagesOf(model core.Model) int { return model.Vars()/C.PAGE_VARS + 1 }

//export trigsatGoStop
func trigsatGoStop(handle C.uintptr_t) { sessionOf(handle).calls.stop(nil) }

//export trigsatGoValues
func trigsatGoValues(handle C.uintptr_t, first C.size_t, bits *C.uint64_t, count C.size_t) {
	model, pages := sessionOf(handle).model, unsafe.Slice(bits, count) // the caller's array has count pages
	for i := range pages {
		pages[i] = pageOf(model, int(first)+i)
	}
}

func pageOf(model core.Model, number int) C.uint64_t { return C.uint64_t(model.Word(uint(number))) }

// cQuery lets the files without cgo hold a query.
type cQuery = C.query

// learn is the solver's callback, which comes on any worker's thread. It leaves a copy of
// the clause for the host's thread, which runs the host's callback.
func (s *session) learn(clause []core.Lit) {
	C.trigsat_query_learn(s.query, (*C.int32_t)(unsafe.Pointer(unsafe.SliceData(clause))), C.size_t(len(clause)))
}

// inheritsDrivers reports whether this is a child of fork whose parent had
// loaded a device's driver, which has then lost its threads.
var inheritsDrivers = sync.OnceValue(func() bool { return C.trigsat_inherits_drivers() != 0 })
