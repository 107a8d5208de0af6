package remote

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
)

type lits = []dimacs.Lit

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

func (n *network) Receive(Revision) (parcels []*Parcel) {
	parcels, n.arrived = n.arrived, nil
	return parcels
}

func (n *network) bring(glue int, clauses ...lits) *Parcel {
	p := new(Parcel)
	for _, clause := range clauses {
		p.Add(sharetest.Lits(clause...), glue)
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

const rigWorkers = 3

// rig is a node in a stage, whose gateway's period is one exchange.
type rig struct {
	*sharetest.Node
	gateway *Gateway
}

func newRig(t *testing.T, budget float64) (*rig, *network) {
	r, n := &rig{Node: sharetest.NewNode(t, true, 100)}, &network{terms: Terms{Workers: 12, Period: 1000, Budget: budget}}
	r.gateway = NewGateway(r.Logs, n, rigWorkers)
	for range rigWorkers {
		r.AddMailbox()
	}
	r.begin()
	return r, n
}

func (r *rig) begin() {
	r.BeginStage(0)
	r.gateway.Begin()
	for _, m := range r.Mailboxes {
		r.gateway.Join(m)
	}
}

func (r *rig) end() {
	for _, m := range r.Mailboxes {
		m.Publish()
	}
	r.gateway.End()
}

// exchange lets every worker make an exchange, 1,000 ticks after its last.
func (r *rig) exchange() {
	for _, m := range r.Mailboxes {
		m.Advance(m.Now() + 1000)
		m.Read(nil)
		m.Publish()
	}
	for _, m := range r.Mailboxes {
		r.gateway.Published(m)
	}
}

func (r *rig) stats() exchange.Stats {
	var f exchange.Figures
	r.gateway.AddFigures(&f)
	return f.Stats
}

func TestNodeSendsItsBestWithinTheBudgetAndEachOnce(t *testing.T) {
	r, n := newRig(t, 0.005)
	r.Learn(0, 4, 1, 2, 3, 4, 5)
	r.Learn(1, 3, 6, 7, 8)
	r.Learn(1, 1, 9)
	r.Learn(2, 3, 6, 7, 8)
	r.Learn(2, 1, 9)
	r.Learn(2, 2, 10, 11)
	r.exchange()
	n.wantSent(t, lits{9}, lits{10, 11}, lits{6, 7, 8})
	if r.exchange(); len(n.sent) > 0 || r.stats().DroppedOverBudget == 0 {
		t.Errorf("the clause beyond the budget is sent late, or is not counted: %v", n.sent)
	}
}

func TestPeriodCountsTicks(t *testing.T) {
	r, n := newRig(t, 1)
	n.terms.Period, n.periods = 100_000, 0
	r.Learn(0, 2, 1, 2, 3)
	for range 250 {
		r.exchange()
	}
	if n.wantSent(t, lits{1, 2, 3}); n.periods != 2 {
		t.Errorf("250,000 ticks have %d periods of 100,000", n.periods)
	}
	r.Learn(0, 2, 4, 5, 6)
	r.end()
	n.wantSent(t, lits{4, 5, 6})
}

func TestRemoteClausesEnterThePoolAndTheBestGoStraightToTheWorkers(t *testing.T) {
	r, n := newRig(t, 1)
	r.Learn(0, 2, 20, 21, 22)
	r.exchange()
	r.exchange()
	for worker := range rigWorkers {
		r.Imports(worker)
	}
	pool := r.NewReader(exchange.NoLog)
	n.bring(2, lits{1}, lits{2, 3, 4}, lits{20, 21, 22}) // The last is its own.
	n.bring(sharetest.HighGlue, lits{5, 6, 7})
	n.bring(2, lits{sharetest.Vars + 1})
	r.exchange()
	r.exchange()
	for worker := range rigWorkers {
		r.WantImports(worker, lits{1}, lits{2, 3, 4})
	}
	forPool := 0
	pool.Read(nil, nil, func(k *exchange.Packet) {
		for _, note := range k.Clauses.Notes {
			forPool += int(note.Flags & exchange.ForPool)
		}
	})
	if forPool != 2 {
		t.Errorf("%d clauses are for the pool, want the two new ones of three literals", forPool)
	}
	n.wantSent(t, lits{20, 21, 22})
	if f := r.stats(); f.RemoteTaken != 3 || f.RemoteInvalid != 1 {
		t.Errorf("%d remote clauses are taken and %d invalid, want 3 and 1", f.RemoteTaken, f.RemoteInvalid)
	}
}

func TestChosenClausesReachTheWorkersBeforeTheyLoad(t *testing.T) {
	r, n := newRig(t, 1)
	r.DirectBudget = 0
	r.end()
	n.bring(2, lits{1, 2, 3}).Chosen = true
	n.bring(2, lits{4, 5, 6})
	r.begin()
	r.WantImports(2, lits{1, 2, 3})
}

func TestRemoteClausesFollowARenumberingAndLeaveTheProof(t *testing.T) {
	r, n := newRig(t, 1)
	n.bring(1, lits{3, 4})
	images := slices.Repeat(cnf.Renumbering{cnf.Gone}, sharetest.Vars+1)
	images[3], images[4] = cnf.Var(2).Pos(), cnf.Var(1).Pos()
	r.end()
	r.Names = proof.Names{0, 4, 3}
	for _, m := range r.Mailboxes {
		m.Renumber(images, r.Names)
		m.Submit()
	}
	r.gateway.Renumber(images, r.Names, func() {})
	r.begin()
	for worker := range rigWorkers {
		r.WantImports(worker, lits{3, 4})
	}
	for range 70 {
		r.gateway.selector.Forget()
		n.bring(1, lits{1})
		r.exchange()
	}
	if r.InProof() != 1 {
		t.Errorf("the proof should hold only the unit:\n%s", &r.Text)
	}
}
