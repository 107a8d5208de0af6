package share

import (
	"math"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// network plays the other nodes.
type network struct {
	terms   Terms
	sent    []lits
	periods int
	arrived []*Parcel
}

func (n *network) Terms() Terms { return n.terms }
func (n *network) Absorbed()    {}

func (n *network) Send(parcel *Parcel, names proof.Names, _ uint64) {
	n.periods++
	for clause := range parcel.All() {
		var named lits
		for _, l := range clause {
			named = append(named, names.Lit(l))
		}
		n.sent = append(n.sent, named)
	}
}

func (n *network) Receive(Epoch) (parcels []*Parcel) {
	parcels, n.arrived = n.arrived, nil
	return parcels
}

func (n *network) bring(glue int, clauses ...lits) *Parcel {
	p := new(Parcel)
	for _, clause := range clauses {
		p.Add(litsOf(clause...), glue)
	}
	n.arrived = append(n.arrived, p)
	return p
}

func (n *network) wantSent(t *testing.T, want ...lits) {
	t.Helper()
	if !slices.EqualFunc(n.sent, want, slices.Equal) {
		t.Errorf("the node sends %v, want %v", n.sent, want)
	}
	n.sent = nil
}

// newNodeStage returns a stage in a cluster, whose period is one exchange.
func newNodeStage(t *testing.T, budget float64, change func(*Options)) (*stage, *network) {
	s, n := newStage(t, true, nil, change), &network{terms: Terms{Workers: 12, Period: 1000, Budget: budget}}
	s.end()
	cfg := s.cfg
	cfg.Network, cfg.Workers = n, stageWorkers
	s.Hub = NewHub(cfg)
	for range stageWorkers {
		s.AddPort()
	}
	s.pool.turn.packets.Store(math.MinInt32)
	s.begin(0)
	return s, n
}

func TestNodeSendsItsBestWithinTheBudgetAndEachOnce(t *testing.T) {
	s, n := newNodeStage(t, 0.005, nil)
	s.learnWithGlue(0, 4, 1, 2, 3, 4, 5)
	s.learnWithGlue(1, 3, 6, 7, 8)
	s.learnWithGlue(1, 1, 9)
	s.learnWithGlue(2, 3, 6, 7, 8)
	s.learnWithGlue(2, 1, 9)
	s.learnWithGlue(2, 2, 10, 11)
	s.exchange()
	n.wantSent(t, lits{9}, lits{10, 11}, lits{6, 7, 8})
	if s.exchange(); len(n.sent) > 0 || s.Figures().Gateway.DroppedOverBudget == 0 {
		t.Errorf("the clause beyond the budget is sent late, or is not counted: %v", n.sent)
	}
}

func TestPeriodCountsTicks(t *testing.T) {
	s, n := newNodeStage(t, 1, nil)
	n.terms.Period, n.periods = 100_000, 0
	s.learnWithGlue(0, 2, 1, 2, 3)
	for range 250 {
		s.exchange()
	}
	if n.wantSent(t, lits{1, 2, 3}); n.periods != 2 {
		t.Errorf("250,000 ticks have %d periods of 100,000", n.periods)
	}
	s.learnWithGlue(0, 2, 4, 5, 6)
	s.end()
	n.wantSent(t, lits{4, 5, 6})
}

func TestRemoteClausesEnterThePoolAndTheBestGoStraightToTheWorkers(t *testing.T) {
	s, n := newNodeStage(t, 1, nil)
	s.learnWithGlue(0, 2, 20, 21, 22)
	s.exchange()
	s.exchange()
	for worker := range stageWorkers {
		s.imports(worker)
	}
	n.bring(2, lits{1}, lits{2, 3, 4}, lits{20, 21, 22}) // The last is its own.
	n.bring(highGlue, lits{5, 6, 7})
	n.bring(2, lits{stageVars + 1})
	s.exchange()
	s.exchange()
	for worker := range stageWorkers {
		s.wantImports(worker, lits{1}, lits{2, 3, 4})
	}
	s.snapshot(1, -5, -6)
	s.snapshot(2, -2, -3)
	s.round()
	s.wantImports(0)
	s.wantImports(1, lits{5, 6, 7})
	s.wantImports(2, lits{2, 3, 4})
	n.wantSent(t, lits{20, 21, 22})
	if f := s.Figures().Gateway; f.RemoteTaken != 3 || f.RemoteInvalid != 1 {
		t.Errorf("%d remote clauses are taken and %d invalid, want 3 and 1", f.RemoteTaken, f.RemoteInvalid)
	}
}

func TestChosenClausesReachTheWorkersBeforeTheyLoad(t *testing.T) {
	s, n := newNodeStage(t, 1, func(o *Options) { o.DirectBudget = 0 })
	s.end()
	n.bring(2, lits{1, 2, 3}).Chosen = true
	n.bring(2, lits{4, 5, 6})
	s.begin(0)
	s.wantImports(2, lits{1, 2, 3})
}

func TestRemoteClausesFollowARenumberingAndLeaveTheProof(t *testing.T) {
	s, n := newNodeStage(t, 1, nil)
	n.bring(1, lits{3, 4})
	images := slices.Repeat(cnf.Renumbering{cnf.Gone}, stageVars+1)
	images[3], images[4] = cnf.Var(2).Pos(), cnf.Var(1).Pos()
	s.renumber(images, proof.Names{0, 4, 3}, nil)
	for worker := range stageWorkers {
		s.wantImports(worker, lits{3, 4})
	}
	for range mostPackets {
		s.gateway.selector.Forget()
		n.bring(1, lits{1})
		s.round()
	}
	if s.inProof() != 1 {
		t.Errorf("the proof should hold only the unit:\n%s", &s.text)
	}
}
