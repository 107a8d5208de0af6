//go:build cgo

package main

// This file keeps all of the library's solvers together within the memory that the process
// may use. Beyond that the system would kill the host, or an allocation would fail, which Go
// cannot survive. The host and the other solvers grow and shrink, so each solver's limit is
// worked out again and again.

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/machine"
)

// refitEvery is how long a solver's limit stands while clauses and easy calls come. A long call
// works its limit out as often.
const refitEvery = 100 * time.Millisecond

// fitThreads acts once, at the first solver that meets a limit.
var fitThreads = sync.OnceValue(machine.FitThreads)

// ledger has the sums over all open solvers.
var ledger = struct {
	sync.Mutex
	asked     map[int64]int // how many solvers have each value of the option memory, or 0 for none
	held      int64         // bytes, as each solver last told
	searching int64         // solvers that are in a long call
	collector int64         // the limit that the garbage collector was last given
}{asked: map[int64]int{}}

// givenCollectorLimit is what GOMEMLIMIT has set, which is never raised.
var givenCollectorLimit = debug.SetMemoryLimit(-1)

// account is one solver's part in the ledger.
type account struct {
	asked  int64 // the option memory, or 0
	held   int64
	fitted time.Time
	limit  machine.Limit // that bound the solver at that time
}

func (a *account) open() {
	ledger.Lock()
	defer ledger.Unlock()
	ledger.asked[a.asked]++
}

func (a *account) close() {
	ledger.Lock()
	defer ledger.Unlock()
	if ledger.asked[a.asked]--; ledger.asked[a.asked] == 0 {
		delete(ledger.asked, a.asked)
	}
	ledger.held -= a.held
}

// post enters what a solver holds, and a change of the number of long calls.
func (a *account) post(held, searching int64) {
	ledger.Lock()
	defer ledger.Unlock()
	ledger.held += held - a.held
	ledger.searching += searching
	a.held = held
}

// commonLimit returns the limit for all solvers together. That is the default, unless one
// solver has asked for more, or all have asked and their sum is less. It needs the ledger's lock.
func commonLimit() machine.Limit {
	limit := machine.MemoryLimit(0)
	var largest int64
	var sum float64 // It could overflow an integer.
	for asked, solvers := range ledger.asked {
		largest, sum = max(largest, asked), sum+float64(asked)*float64(solvers)
	}
	switch {
	case largest > limit.Bytes:
		return machine.MemoryLimit(max(largest, machine.LeastMemory))
	case ledger.asked[0] == 0 && sum < float64(limit.Bytes):
		return machine.Limit{Bytes: max(int64(sum), machine.LeastMemory)}
	}
	return limit
}

// share returns the bytes that a solver may hold, and the limit for all solvers. The solvers in
// long calls divide what is left. If too much is held, each solver gives up the same fraction,
// but has room for an easy formula while the others shrink.
func (a *account) share() (bytes int64, common machine.Limit) {
	ledger.Lock()
	defer ledger.Unlock()
	common = commonLimit()
	a.fitted, a.limit = time.Now(), common
	if common.Bytes == 0 {
		return 0, common
	}
	// Setting the collector's limit stops all threads, so a small change is not passed on.
	if heap := min(machine.HeapMemory(common.Bytes), givenCollectorLimit); heap < ledger.collector-heap/64 || heap > ledger.collector+heap/64 {
		ledger.collector = heap
		debug.SetMemoryLimit(heap)
	}
	if all := machine.SolverMemory(common.Bytes); ledger.held <= all {
		bytes = a.held + (all-ledger.held)/max(ledger.searching, 1)
	} else {
		bytes = int64(float64(a.held) * float64(all) / float64(ledger.held))
	}
	bytes = max(bytes, machine.SolverMemory(machine.LeastMemory))
	if own := machine.SolverMemory(a.asked); a.asked != 0 && own <= bytes {
		bytes, a.limit = own, machine.Limit{Bytes: a.asked}
	}
	return bytes, common
}

// fit gives the solver its present limit. It returns an error if Go holds too much in all,
// which is the last line of defence for what the solvers do not count.
func (s *session) fit() error {
	s.memory.post(s.solver.HeldMemory(), 0)
	bytes, common := s.memory.share()
	if err := s.solver.SetMemory(bytes); err != nil {
		return err
	}
	most := common.Bytes + common.Bytes/10
	if common.Bytes == 0 || machine.Held() <= most {
		return nil
	}
	if debug.FreeOSMemory(); machine.Held() <= max(common.Bytes, 2*machine.LeastMemory) {
		return nil
	}
	s.memory.limit = common
	return s.explainMemory(core.ErrMemory)
}

// fitIfDue is fit for calls that may be too short to afford it each time.
func (s *session) fitIfDue() error {
	if s.unweighed < manyLiterals && time.Since(s.memory.fitted) < refitEvery {
		return nil
	}
	if err := s.fit(); err != nil {
		s.unweighed = manyLiterals // The next call must look again.
		return err
	}
	s.unweighed = 0
	return nil
}

// explainMemory names the limit that is behind an ErrMemory.
func (s *session) explainMemory(err error) error {
	limit := s.memory.limit
	switch {
	case !errors.Is(err, core.ErrMemory):
		return err
	case limit.Source == "":
		return fmt.Errorf("%w (the option memory allows %s)", err, machine.FormatBytes(limit.Bytes))
	}
	return fmt.Errorf("%w (%s leaves %s for all solvers)", err, limit.Source, machine.FormatBytes(limit.Bytes))
}
