package merge

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

type clause = []cnf.Lit

// bench is a merger with a text proof, whose leader's workers are never behind.
type bench struct {
	*Merger
	t      *testing.T
	text   bytes.Buffer
	budget float64 // literals for each tick
	heard  []*wire.Broadcast
}

const benchVars, benchMaxData = 3000, 1 << 12

func newBench(t *testing.T) *bench {
	b := &bench{t: t, budget: 4000}
	b.Merger = New(proof.NewWriter(&b.text, true), func(p *remote.Parcel) { b.heard = append(b.heard, &wire.Broadcast{Parcel: p}) })
	names := make(proof.Names, benchVars+1)
	for v := range names {
		names[v] = dimacs.Lit(v)
	}
	b.next(names, nil, nil)
	return b
}

func (b *bench) merge() {
	b.Merge(wire.Watermarks{Absorbed: math.MaxInt64, Oldest: math.MaxInt64}, b.budget, benchMaxData)
}

// next publishes a revision that has no clauses.
func (b *bench) next(names proof.Names, images cnf.Renumbering, deletions *proof.Log) {
	to := cnf.Renumbered{Clauses: new(cnf.Clauses), Map: images, Old: make([]cnf.Var, len(names))}
	b.Publish(remote.Formula{Revision: b.newest() + 1, Names: names, Renumbered: to, Deletions: deletions})
}

// substitute makes revision 2, in which 1 stands for 2 and only 3 and 4 are left beside it.
func (b *bench) substitute() {
	images := slices.Repeat(cnf.Renumbering{cnf.Gone}, benchVars+1)
	copy(images, cnf.Renumbering{0, 2, 2, 4, 6})
	deletions := b.prover(b.proof.NewLog(), 1)
	deletions.Delete(clause{2, 5})
	b.next(proof.Names{0, 1, 3, 4}, images, deletions.Log)
}

// period merges one parcel in 1,000 ticks, and returns what is broadcast.
func (b *bench) period(revision remote.Revision, glue int, clauses ...clause) (sent []clause) {
	p := &remote.Parcel{Revision: revision}
	for _, lits := range clauses {
		p.Add(lits, glue)
	}
	b.Offer(p, *b.prover(b.proof.NewLog(), revision))
	b.Ticks.Add(1000)
	b.heard = nil
	b.merge()
	for _, m := range b.heard {
		if size := len(wire.Append(nil, m)); size > benchMaxData {
			b.t.Errorf("a broadcast has %d bytes", size)
		}
		for lits := range m.Parcel.All() {
			sent = append(sent, lits)
		}
	}
	return sent
}

func (b *bench) fetch(c *Progress, from remote.Revision, vars int) *wire.Transfer {
	b.t.Helper()
	var data []byte
	for last := false; !last; {
		chunk := b.Fetch(c, &wire.Fetch{From: from, Offset: uint64(len(data)), Size: 1000})
		if len(chunk.Data) == 0 {
			b.t.Fatal("there is no transfer")
		}
		data, last = append(data, chunk.Data...), chunk.Last
	}
	transfer, err := wire.DecodeTransfer(data, from, vars)
	require.NoError(b.t, err)
	return transfer
}

func (b *bench) wantDeleted(want bool, lits string) {
	b.t.Helper()
	b.merge()
	require.NoError(b.t, b.proof.Flush())
	if got := strings.Contains(b.text.String(), "d "+lits+" 0\n"); got != want {
		b.t.Errorf("%s is deleted: %v, want %v", lits, got, want)
	}
}

func (b *bench) acknowledge(c *Progress, oldest remote.Revision) {
	require.NoError(b.t, b.Advance(c, wire.Watermarks{Absorbed: wire.Serial(b.Serial.Load()), Oldest: oldest}))
}

func wantClauses(t *testing.T, got []clause, want ...clause) {
	t.Helper()
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the clauses are %v, want %v", got, want)
	}
}

func TestBroadcastHasTheBestOnceAndEveryUnit(t *testing.T) {
	b := newBench(t)
	b.budget = 0.005
	wantClauses(t, b.period(1, 3, clause{2, 4, 6, 8}, clause{10, 12, 14}, clause{14, 12, 10}, clause{16, 18}, clause{20}),
		clause{20}, clause{16, 18}, clause{14, 12, 10})
	b.wantDeleted(true, "1 2 3 4")
	var units []clause
	for v := range cnf.Var(benchVars) {
		units = append(units, clause{(v + 1).Pos()})
	}
	if b.budget = 0; len(b.period(1, 1, units...)) != benchVars-1 || len(b.heard) < 2 {
		t.Errorf("the new units do not all go, in several broadcasts")
	}
}

func TestBroadcastClauseStaysInTheProofUntilAllHaveAbsorbedIt(t *testing.T) {
	b := newBench(t)
	b.bestClass = 0
	slow, lost, quick := b.AddMember(), b.AddMember(), b.AddMember()
	b.period(1, 3, clause{2, 4, 6})
	b.acknowledge(quick, 0)
	b.AddMember() // It comes too late for that broadcast.
	b.wantDeleted(false, "1 2 3")
	b.RemoveMember(lost)
	b.wantDeleted(false, "1 2 3")
	b.acknowledge(slow, 0)
	b.wantDeleted(true, "1 2 3")
}

func TestSimplificationsDeletionsWaitForTheSlowestNode(t *testing.T) {
	b := newBench(t)
	slow, lost := b.AddMember(), b.AddMember()
	b.fetch(slow, 0, 0)
	b.fetch(lost, 0, 0)
	b.substitute()
	b.AddMember() // It has asked for no formula.
	b.fetch(slow, 1, benchVars)
	b.RemoveMember(lost)
	b.wantDeleted(false, "1 -2")

	// Its last clause of the old formula is rewritten ahead of the deletions.
	p := &remote.Parcel{Revision: 1}
	p.Add(clause{4, 6, 8}, 2)
	p.Add(clause{4, 6, 10}, 2)
	b.Offer(p, *b.prover(b.proof.NewLog(), 1))
	b.Ticks.Add(1000)
	b.acknowledge(slow, 2)
	b.wantDeleted(true, "1 -2")
	if text := b.text.String(); !strings.HasSuffix(text, "1 3 4 0\nd 2 3 4 0\nd 2 3 5 0\nd 1 -2 0\n") {
		t.Errorf("the proof is\n%s", text)
	}
	if _, err := b.RevisionOf(slow, 1); err == nil {
		t.Error("a node may speak of a revision that it has let go of")
	}
	if b.Advance(slow, wire.Watermarks{Oldest: 3}) == nil || b.Advance(slow, wire.Watermarks{Absorbed: 99}) == nil {
		t.Error("a node may acknowledge what is yet to come")
	}
}

func TestLateNodeGetsTheBestClausesSoFar(t *testing.T) {
	b := newBench(t)
	b.period(1, 2, clause{4, 6, 8}, clause{7})
	b.substitute()
	late := b.AddMember()
	var best []clause
	for lits := range b.fetch(late, 0, 0).Best.All() {
		best = append(best, lits)
	}
	wantClauses(t, best, clause{5}, clause{2, 4, 6})

	// The leader forgets one, which the node has yet to copy.
	b.next(proof.Names{0}, cnf.Renumbering{0, cnf.Gone, cnf.False, cnf.Gone}, nil)
	b.acknowledge(late, 0)
	b.wantDeleted(false, "1 3 4")
	b.acknowledge(late, 2)
	b.wantDeleted(true, "1 3 4")
}

func TestBestClausesStayWithinTheirBound(t *testing.T) {
	b, rng := newBench(t), gen.Rand(1)
	b.period(1, 2, clause{2, 4, 6})
	for range 30 {
		clauses := make([]clause, 400)
		for i := range clauses {
			for v := range cnf.Var(50) {
				clauses[i] = append(clauses[i], (1 + 60*v + cnf.Var(rng.IntN(60))).Pos())
			}
		}
		b.period(1, 3+rng.IntN(3), clauses...)
	}
	for first := range b.best.BestFirst() {
		wantClauses(t, []clause{first}, clause{2, 4, 6})
		break
	}
	require.NoError(t, b.proof.Flush())
	held := strings.Count(b.text.String(), "\n") - 2*strings.Count(b.text.String(), "d")
	if n := b.best.Literals(); n < bestLiterals || n > 3*bestLiterals || held > b.best.Len()+400 {
		t.Errorf("the best are %d clauses of %d literals, and the proof holds %d", b.best.Len(), n, held)
	}
}

func TestNodeFarBehindIsNoticed(t *testing.T) {
	b := newBench(t)
	c := b.AddMember()
	b.fetch(c, 0, 0)
	for number := range remote.Revision(mostRevisionsBehind + 1) {
		if b.TooFarBehind(c) {
			t.Fatalf("%d revisions are too many", number)
		}
		b.next(proof.Names{0}, nil, nil)
	}
	if !b.TooFarBehind(c) {
		t.Error("the leader keeps any number of revisions")
	}
}

func TestRemovedMemberGetsNoTransfer(t *testing.T) {
	b := newBench(t)
	fetching, idle := b.AddMember(), b.AddMember()
	b.fetch(fetching, 0, 0)
	for _, p := range []*Progress{fetching, idle} {
		b.RemoveMember(p)
		if chunk := b.Fetch(p, &wire.Fetch{Size: 1000}); len(chunk.Data) > 0 || chunk.Last {
			t.Errorf("the member gets %+v", chunk)
		}
	}
}
