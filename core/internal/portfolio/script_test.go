package portfolio

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/share"
)

const ticksPerConflict = 1000

// scripted is a search that only counts conflicts, until its script has an answer.
type scripted struct {
	index  int
	link   cdcl.Link
	script func(s *scripted) cdcl.Answer // called after each conflict
	stats  cdcl.Stats
	vars   int
	bytes  int64
	table  *cdcl.Table

	searches, renumberings int
	imported               [][]cnf.Lit
}

func (s *scripted) Search([]cnf.Lit) cdcl.Answer {
	s.searches++
	for {
		ticks, conflicts, ok := s.link.Pace()
		if !ok {
			return cdcl.Stopped
		}
		for shared, ok := s.link.Import(); ok; shared, ok = s.link.Import() {
			s.imported = append(s.imported, slices.Clone(shared.Lits))
		}
		for range min(conflicts, ticks/ticksPerConflict+1) {
			s.stats.Conflicts++
			s.stats.Ticks += ticksPerConflict
			if answer := s.script(s); answer != cdcl.Stopped {
				return answer
			}
		}
	}
}

func (*scripted) UsePropagator(cdcl.Propagator) bool { return false }

func (*scripted) TryLucky([]cnf.Var) (cdcl.Answer, bool) { return cdcl.Stopped, false }

func (*scripted) Imply(dst, _ []cnf.Lit) ([]cnf.Lit, cdcl.Answer) { return dst, cdcl.Satisfied }

// Model has every variable true.
func (s *scripted) Model() (lits []cnf.Lit, unchanged int) {
	for v := range cnf.Var(s.vars) {
		lits = append(lits, (v + 1).Pos())
	}
	return lits, 0
}

func (s *scripted) Renumber(to cnf.Renumbered, t *cdcl.Table, _ cdcl.Prover, _ func() bool) cnf.Cursor {
	s.renumberings++
	s.vars, s.table = len(to.Old)-1, t
	return to.Clauses.End()
}

func (s *scripted) UseTable(t *cdcl.Table) bool {
	changed := t != s.table
	s.table = t
	return changed
}

func (s *scripted) Load(clauses *cnf.Clauses, _ cnf.Cursor, _ func() bool) cnf.Cursor {
	return clauses.End()
}

func (s *scripted) Vars() int                  { return s.vars }
func (s *scripted) Grow(vars int)              { s.vars = vars }
func (s *scripted) Stats() *cdcl.Stats         { return &s.stats }
func (s *scripted) Bytes() int64               { return s.bytes }
func (*scripted) LearnedWords() int            { return 0 }
func (*scripted) Failed() []cnf.Lit            { return nil }
func (*scripted) Units() []cnf.Lit             { return nil }
func (*scripted) Best(int) *cnf.Clauses        { return new(cnf.Clauses) }
func (*scripted) Prefer([]cnf.Lit)             {}
func (*scripted) Close()                       {}
func (*scripted) SetAllowance(int64)           {}
func (*scripted) ObserveUses(cdcl.UseObserver) {}

// never is a script with no answer.
func never(*scripted) cdcl.Answer { return cdcl.Stopped }

// after is a script in which one worker has an answer after so many conflicts.
func after(index int, conflicts uint64, answer cdcl.Answer) func(*scripted) cdcl.Answer {
	return func(s *scripted) cdcl.Answer {
		if s.index == index && s.stats.Conflicts >= conflicts {
			return answer
		}
		return cdcl.Stopped
	}
}

// rig is a deterministic portfolio of scripted workers.
type rig struct {
	*Portfolio
	t        *testing.T
	script   func(*scripted) cdcl.Answer
	mu       sync.Mutex
	searches map[int]*scripted // the latest of each worker
	warnings []string
}

func newRig(t *testing.T, workers int, f *dimacs.Formula, script func(*scripted) cdcl.Answer, change func(*Config)) *rig {
	r := &rig{t: t, script: script, searches: map[int]*scripted{}}
	cfg := Config{
		Settings: knob.Defaults[Settings](), Workers: workers, Role: Alone(),
		Config: share.Config{Deterministic: true, Direct: true, Device: failover.New(failover.Config{})},
		Warn:   func(err error) { r.warnings = append(r.warnings, err.Error()) },
	}
	cfg.Settings.Inprocess.SimplifyRepeat, cfg.Settings.Share.Exchange.PeriodTicks = false, 10*ticksPerConflict
	if change != nil {
		change(&cfg)
	}
	r.Portfolio = New(cfg)
	t.Cleanup(r.Close)
	r.newSearch = func(index int, link cdcl.Link, _ cdcl.Prover) search {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.searches[index] = &scripted{index: index, link: link, script: func(s *scripted) cdcl.Answer { return r.script(s) }}
		return r.searches[index]
	}
	for clause := range f.All() {
		if err := r.Add(clause); err != nil {
			t.Fatal(err)
		}
	}
	return r
}

func (r *rig) solve(ctx context.Context, want error) Answer {
	r.t.Helper()
	answer, err := r.Solve(ctx, nil)
	if !errors.Is(err, want) {
		r.t.Fatalf("the error is %v, want %v", err, want)
	}
	return answer
}
