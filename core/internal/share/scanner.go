package share

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/internal/litorder"
)

// flight is a round between Launch and Collect.
type flight struct {
	round   backend.Round
	groups  []*group
	clauses int // in the pool at launch
}

// scanner runs rounds. Whoever holds turn owns all its fields.
type scanner struct {
	turn    sync.Mutex
	hub     *Hub
	backend *failover.Backend
	unwatch func()
	calls   atomic.Uint64 // odd during a call to the backend
	broken  bool          // even the host's backend has failed

	shape   backend.Shape // of the last reset; zero when one is due
	epoch   uint32
	pool    pool
	sizing  sizing
	budget  budget
	flights []*flight // oldest first

	arrivals   batch
	reports    []backend.Report
	deliveries []batch // by worker
	prover     proof.Prover
	stats      Stats
}

func newScanner(h *Hub) *scanner {
	s := &scanner{hub: h, backend: h.cfg.Backend, pool: pool{increment: 1}}
	s.prover.Log = h.cfg.Proof.NewLog()
	s.sizing.limit = min(h.opts.PoolMin, h.opts.PoolMax)
	return s
}

// begin readies the backend for a shift, and reports whether rounds can run.
func (s *scanner) begin(vars int, poolBytes int64) bool {
	h := s.hub
	s.sizing.bytes = poolBytes
	if s.broken || vars <= s.shape.Vars && len(h.ports) == s.shape.Workers {
		return !s.broken
	}
	if s.shape.Workers > 0 {
		vars += vars / 4 // An incremental caller that adds variables will add more.
	}
	s.shape = backend.Shape{Vars: vars, Workers: len(h.ports), Depth: h.opts.RoundDepth}
	s.epoch++
	s.deliveries = make([]batch, len(h.ports))
	s.pool.ranker = litorder.New(s.shape)
	for i, p := range h.ports {
		h.desks[i].groups, h.desks[i].mail.groups = nil, nil
		// One group more, to fill while a full round runs.
		p.startRecording(vars, s.shape.Depth+1)
	}
	s.call(func() error { return s.backend.Reset(s.shape) })
	s.publish()
	return !s.broken
}

// renumber rewrites the pool. The next shift resets the backend.
func (s *scanner) renumber(r *rewriting) {
	if s.pool.len() > 0 {
		s.stats.PoolRewrites++
	}
	// The old ranks are of no use in the new numbering, so literals keep their order.
	s.shape, s.pool.ranker, s.pool.ordered = backend.Shape{}, nil, false
	s.pool.rebuild(func(_ backend.ClauseID, lits []cnf.Lit) ([]cnf.Lit, bool) {
		image, ok := r.clause(lits)
		if ok && len(image) == len(lits) {
			for i, l := range lits {
				image[i] = r.images.Lit(l)
			}
		}
		return image, ok
	})
	s.publish()
}

// call makes a timed call to the backend. Failover leaves it only errors that
// the CPU backend has too, so the search then goes on without a pool.
func (s *scanner) call(f func() error) {
	if s.broken {
		return
	}
	start := time.Now()
	s.calls.Add(1)
	err := f()
	s.calls.Add(1)
	s.stats.ScanNanoseconds += uint64(time.Since(start))
	if err != nil {
		s.broken = true
		s.hub.cfg.Warn(fmt.Errorf("going on without the trigger test: %w", err))
	}
}

// launch starts a round on the groups that wait, and reports whether it did.
func (s *scanner) launch() bool {
	if s.broken || len(s.flights) == backend.MaxInFlight || len(s.flights) > 0 && s.nearNewGeneration() {
		return false
	}
	f := s.gather()
	if f == nil {
		return false
	}
	// In a small pool a clause is tested too few times to repay its ordering.
	s.pool.ordered = s.sizing.limit >= s.hub.opts.OrderFrom
	if len(s.flights) == 0 {
		s.sizePool()
	}
	s.pool.ranker.Observe(&f.round)
	for lits, n := range s.arrivals.all() {
		s.pool.add(lits, n, float32(s.hub.opts.PoolDecay))
		s.stats.PoolAdded++
	}
	s.arrivals.clear()
	f.clauses = s.pool.len()
	s.call(func() error { return s.backend.Upload(&s.pool.store) })
	s.call(func() error { return s.backend.Launch(&f.round) })
	s.flights = append(s.flights, f)
	return true
}

// nearNewGeneration reports whether the next launch may change the store's
// generation, which a backend refuses while a round is in flight. A reduction
// does that, and so does the first clause of an empty store.
func (s *scanner) nearNewGeneration() bool { return s.pool.len() == 0 || s.poolIsFull() }

// gather takes a round's groups and the staged clauses from the hub. It returns
// nil if there is no group.
func (s *scanner) gather() *flight {
	h := s.hub
	h.mu.Lock()
	defer h.mu.Unlock()
	var groups []*group
	for i := range h.desks {
		d := &h.desks[i]
		n := min(len(d.groups), s.shape.Depth)
		groups = append(groups, d.groups[:n]...)
		d.groups = slices.Delete(d.groups, 0, n)
	}
	if len(groups) == 0 {
		return nil
	}
	s.arrivals.take(&h.staged)
	f := &flight{groups: groups, round: backend.Round{Epoch: s.epoch, Groups: make([]backend.Group, len(groups))}}
	for i, g := range groups {
		f.round.Groups[i] = g.Group
		s.stats.Changes += uint64(len(g.Changes))
	}
	return f
}

// collect ends the oldest round and mails its reports.
func (s *scanner) collect() {
	f := s.flights[0]
	s.flights = slices.Delete(s.flights, 0, 1)
	var out backend.Outcome
	s.call(func() (err error) {
		out, err = s.backend.Collect(s.reports)
		return err
	})
	s.reports = out.Reports
	tests := uint64(f.clauses) * uint64(len(f.groups))
	s.stats.Rounds++
	s.stats.Groups += uint64(len(f.groups))
	s.stats.ClauseTests += uint64(f.clauses)
	s.stats.AggregateTests += tests
	s.stats.AggregatePositives += min(out.Positives, tests)
	s.address(f, s.validReports(f, out))

	h := s.hub
	h.mu.Lock()
	h.write(s.prover.Log)
	for i := range s.deliveries {
		h.desks[i].mail.clauses.take(&s.deliveries[i])
	}
	for _, g := range f.groups {
		to := &h.desks[g.Worker].mail
		to.groups = append(to.groups, g)
	}
	h.mu.Unlock()
	s.publish()
}

// validReports returns the reports that name a clause, a group and snapshots of
// this round, sorted so that no backend's order shows.
func (s *scanner) validReports(f *flight, out backend.Outcome) []backend.Report {
	valid := slices.DeleteFunc(out.Reports, func(r backend.Report) bool {
		return out.Epoch != s.epoch || uint64(r.Clause) >= uint64(f.clauses) || uint64(r.Group) >= uint64(len(f.groups)) ||
			r.Mask == 0 || r.Mask&^f.groups[r.Group].Mask() != 0
	})
	s.stats.Reports += uint64(len(valid))
	s.stats.ReportsInvalid += uint64(len(out.Reports) - len(valid))
	slices.SortFunc(valid, func(a, b backend.Report) int {
		return cmp.Compare(uint64(a.Clause)<<32|uint64(a.Group), uint64(b.Clause)<<32|uint64(b.Group))
	})
	return valid
}

// address makes one delivery for each clause and worker that the reports name.
func (s *scanner) address(f *flight, reports []backend.Report) {
	for i, r := range reports {
		g := f.groups[r.Group]
		if next := i + 1; next < len(reports) && reports[next].Clause == r.Clause && f.groups[reports[next].Group].Worker == g.Worker {
			continue // That report has the later snapshots.
		}
		e, triggered := s.pool.entries[r.Clause], g.first+serial(bits.Len32(r.Mask)-1)
		if int(e.author) == g.Worker && triggered.before(e.serial) {
			continue
		}
		s.pool.bump(r.Clause)
		if lits, to := s.pool.clause(r.Clause), &s.deliveries[g.Worker]; !s.hub.overflows(to, lits) {
			s.prover.Add(lits)
			to.add(lits, note{serial: triggered, glue: e.glue, reported: true})
		}
	}
}

// publish shows the figures to other threads.
func (s *scanner) publish() {
	s.stats.PoolClauses = uint64(s.pool.len())
	bytes := s.pool.bytes() + int64(s.shape.Workers)*WorkerBytes(s.shape.Vars)
	s.hub.mu.Lock()
	defer s.hub.mu.Unlock()
	s.hub.stats, s.hub.bytes = s.stats, bytes
}

// WorkerBytes is about what one worker's snapshots take, in its groups and in
// the CPU backend's tables.
func WorkerBytes(vars int) int64 { return 96 * int64(vars) }
