package share

import (
	"bytes"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/proof"
)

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

// stage is a hub in a shift, whose workers the test plays on one goroutine.
type stage struct {
	*Hub
	t      *testing.T
	names  proof.Names
	writer *proof.Writer
	text   bytes.Buffer
	ports  []*Port
}

func newStage(t *testing.T, direct bool, change func(*Options)) *stage {
	opts := knob.Defaults[Options]()
	opts.GroupSize, opts.LeanStride, opts.LeanIntake = 1, 1, 1
	if change != nil {
		change(&opts)
	}
	s := &stage{t: t}
	for v := range dimacs.Lit(stageVars + 1) {
		s.names = append(s.names, v)
	}
	s.writer = proof.NewWriter(&s.text, true)
	host := failover.New(failover.Config{Host: func() (backend.TriggerBackend, error) { return new(backend.Reference), nil }})
	s.Hub = NewHub(Config{Options: &opts, Direct: direct, Cores: 1, Backend: host, Proof: s.writer, Warn: func(err error) { t.Error(err) }})
	for range stageWorkers {
		s.ports = append(s.ports, s.AddPort())
	}
	s.begin(0)
	t.Cleanup(s.End)
	return s
}

func (s *stage) begin(poolBytes int64) {
	s.Begin(s.t.Context(), Shift{Names: s.names, Sharing: true, Bytes: poolBytes})
}

func (s *stage) learn(worker int, lits ...dimacs.Lit) {
	s.ports[worker].Export(litsOf(lits...), highGlue)
}

func (s *stage) snapshot(worker int, trail ...dimacs.Lit) {
	s.ports[worker].Snapshot(litsOf(trail...), 0)
}

// round lets every worker hand in its packet, runs one round if there is a
// group, and lets every worker fetch its mail.
func (s *stage) round() {
	// Holding the turn keeps the workers from starting rounds by the clock.
	s.scanner.turn.Lock()
	defer s.scanner.turn.Unlock()
	visit := func() {
		for _, p := range s.ports {
			p.Exchange(0)
		}
	}
	if visit(); s.scanner.launch() {
		s.scanner.collect()
	}
	visit()
}

// imports empties a worker's mail, and gives up each clause's copy in the proof.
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
	stats, _ := s.Stats()
	for _, p := range s.ports {
		p.Count(&stats)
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
