package share

import (
	"bytes"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/proof"
)

type lits = []dimacs.Lit

const (
	stageVars    = 200
	stageWorkers = 3
	highGlue     = 50
)

func litsOf(lits ...dimacs.Lit) []cnf.Lit {
	out := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		if out[i] = cnf.Var(l.Var()).Pos(); l < 0 {
			out[i] = out[i].Not()
		}
	}
	return out
}

// stage is a hub in a phase, whose workers the test plays on one goroutine.
type stage struct {
	*Hub
	t        testing.TB
	names    proof.Names
	writer   *proof.Writer
	text     bytes.Buffer
	warnings []error
}

// stageOptions make each conflict a group, and each group a round. The pool takes all clauses.
func stageOptions() Options {
	opts := knob.Defaults[Options]()
	opts.GroupSize, opts.ScanGroups, opts.ScanStride, opts.RoundStride, opts.ScanIntake = 1, 1, 1, 1, 1
	opts.DirectGlue, opts.DirectBudget, opts.ReportBudget = 6, 1e6, 1e6
	return opts
}

// newStage returns a stage whose rounds a device runs, or with none the workers.
func newStage(t testing.TB, direct bool, device backend.TriggerBackend, change func(*Options)) *stage {
	opts := stageOptions()
	if change != nil {
		change(&opts)
	}
	s := &stage{t: t}
	for v := range dimacs.Lit(stageVars + 1) {
		s.names = append(s.names, v)
	}
	s.writer = proof.NewWriter(&s.text, true)
	s.Hub = NewHub(Config{
		Options: &opts, Direct: direct, Proof: s.writer,
		Host:   func() (backend.TriggerBackend, error) { return new(backend.Reference), nil },
		Device: failover.New(failover.Config{Device: device, Warn: func(err error) { s.warnings = append(s.warnings, err) }}),
	})
	for range stageWorkers {
		s.AddPort()
	}
	s.pool.turn.packets.Store(math.MinInt32) // The pool is updated when the test says so.
	s.begin(0)
	t.Cleanup(s.cfg.Device.Close)
	return s
}

// onBothRoutes runs a test with the workers' own scans, and with a device.
func onBothRoutes(t *testing.T, direct bool, change func(*Options), test func(*stage)) {
	t.Run("own scans", func(t *testing.T) { test(newStage(t, direct, nil, change)) })
	t.Run("device", func(t *testing.T) {
		s := newStage(t, direct, new(backend.Reference), change)
		if test(s); s.driver.figures().Rounds == 0 {
			t.Error("the device ran no round")
		}
	})
}

func (s *stage) begin(poolBytes int64) {
	s.Begin(s.t.Context(), Phase{Names: s.names, Sharing: true, Bytes: poolBytes})
	for _, p := range s.ports {
		p.Join()
	}
}

func (s *stage) end() {
	for _, p := range s.ports {
		p.Leave(p.clock)
	}
	s.End()
}

func (s *stage) learn(worker int, lits ...dimacs.Lit) { s.learnWithGlue(worker, highGlue, lits...) }

// learnWithGlue exports a clause, which the worker then deletes.
func (s *stage) learnWithGlue(worker, glue int, lits ...dimacs.Lit) {
	p := s.ports[worker]
	p.prover.Add(litsOf(lits...))
	p.Export(litsOf(lits...), glue)
	p.prover.Delete(litsOf(lits...))
}

func (s *stage) snapshot(worker int, trail ...dimacs.Lit) {
	s.ports[worker].Snapshot(litsOf(trail...), 0)
}

// exchange lets every worker make an exchange, 1,000 ticks after its last.
func (s *stage) exchange() {
	for _, p := range s.ports {
		p.Exchange(p.clock + 1000)
	}
}

// publish brings what the workers have learned into their logs and the pool.
func (s *stage) publish() {
	for _, p := range s.ports {
		p.publish()
	}
	s.pool.update(nil)
}

// round tests all snapshots against all clauses so far, and fills the inboxes.
func (s *stage) round() {
	s.publish()
	s.exchange()
	for s.driver.running.Load() {
		runtime.Gosched()
	}
	s.exchange()
}

// settle lets all packets leave the logs, and with them their copies in the proof.
func (s *stage) settle() {
	for range mostPackets {
		s.round()
	}
}

// imports empties a worker's inbox, and gives up each clause's copy in the proof.
func (s *stage) imports(worker int) (clauses [][]dimacs.Lit) {
	p := s.ports[worker]
	for shared, ok := p.Import(); ok; shared, ok = p.Import() {
		var lits []dimacs.Lit
		for _, l := range shared.Lits {
			lits = append(lits, s.names.Lit(l))
		}
		slices.SortFunc(lits, func(a, b dimacs.Lit) int { return a.Var() - b.Var() })
		clauses = append(clauses, lits)
		(&proof.Prover{Log: p.Log(), Names: s.names}).Delete(shared.Lits)
	}
	return clauses
}

func (s *stage) wantImports(worker int, want ...[]dimacs.Lit) {
	s.t.Helper()
	if got := s.imports(worker); !slices.EqualFunc(got, want, slices.Equal) {
		s.t.Errorf("worker %d imports %v, want %v", worker, got, want)
	}
}

func (s *stage) figures() Stats {
	f := s.Figures()
	stats := f.Pool
	stats.Rounds = f.Device.Rounds
	for _, p := range s.ports {
		stats.Rounds += p.stats.Rounds
		stats.Groups += p.stats.Groups
		stats.Snapshots += p.stats.Snapshots
		stats.SnapshotsDropped += p.stats.SnapshotsDropped
	}
	return stats
}

// inProof returns the number of clauses that the proof holds by now.
func (s *stage) inProof() int {
	s.t.Helper()
	if err := s.writer.Flush(); err != nil {
		s.t.Fatal(err)
	}
	return bytes.Count(s.text.Bytes(), []byte("\n")) - 2*bytes.Count(s.text.Bytes(), []byte("d"))
}
