package cluster

import (
	"bytes"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
	"github.com/trigsat/trigsat/internal/gen"
)

type clause = []cnf.Lit

// bench is a merger with a text proof, whose leader's workers are never behind.
type bench struct {
	*merger
	t      *testing.T
	text   bytes.Buffer
	budget uint64
	heard  []*wire.Broadcast
}

const benchVars = 3000

func newBench(t *testing.T) *bench {
	b := &bench{t: t, budget: math.MaxUint32}
	b.merger = newMerger(b, proof.NewWriter(&b.text, true))
	names := make(proof.Names, benchVars+1)
	for v := range names {
		names[v] = dimacs.Lit(v)
	}
	b.next(&revision{number: 1, names: names})
	return b
}

func (b *bench) status() wire.Status         { return wire.Status{Budget: b.budget} }
func (b *bench) room() int                   { return leastData }
func (b *bench) broadcast(m *wire.Broadcast) { b.heard = append(b.heard, m) }
func (b *bench) marks() wire.Watermarks {
	return wire.Watermarks{Absorbed: math.MaxInt64, Oldest: math.MaxInt64}
}

func (b *bench) next(e *revision) {
	old := make([]cnf.Var, len(e.names))
	e.step = wire.Append(nil, &wire.Renumbering{Map: e.images, Old: old})
	b.publish(e, wire.Append(nil, &wire.Formula{Revision: e.number, Names: e.names, Clauses: new(cnf.Clauses)}))
}

// substitute makes revision 2, in which 1 stands for 2 and only 3 and 4 are left beside it.
func (b *bench) substitute() {
	images := slices.Repeat(cnf.Renumbering{cnf.Gone}, benchVars+1)
	copy(images, cnf.Renumbering{0, 2, 2, 4, 6})
	deletions := b.prover(b.proof.NewLog(), 1)
	deletions.Delete(clause{2, 5})
	b.next(&revision{number: 2, names: proof.Names{0, 1, 3, 4}, images: images, deletions: deletions.Log})
}

// period merges one parcel in 1,000 ticks, and returns what is broadcast.
func (b *bench) period(revision remote.Revision, glue int, clauses ...clause) (sent []clause) {
	p := &remote.Parcel{Revision: revision}
	for _, lits := range clauses {
		p.Add(lits, glue)
	}
	b.offer(p, *b.prover(b.proof.NewLog(), revision))
	b.ticks.Add(1000)
	b.heard = nil
	b.merge()
	for _, m := range b.heard {
		if size := len(wire.Append(nil, m)); size > b.room() {
			b.t.Errorf("a broadcast has %d bytes", size)
		}
		for lits := range m.Parcel.All() {
			sent = append(sent, lits)
		}
	}
	return sent
}

func (b *bench) fetch(c *claim, from remote.Revision, vars int) *wire.Transfer {
	b.t.Helper()
	var data []byte
	for last := false; !last; {
		chunk := chunkOf(b.transfer(c, from), uint64(len(data)), 1000)
		if len(chunk.Data) == 0 {
			b.t.Fatal("there is no transfer")
		}
		data, last = append(data, chunk.Data...), chunk.Last
	}
	transfer, err := wire.DecodeTransfer(data, from, vars)
	must(b.t, err)
	return transfer
}

func (b *bench) wantDeleted(want bool, lits string) {
	b.t.Helper()
	b.merge()
	must(b.t, b.proof.Flush())
	if got := strings.Contains(b.text.String(), "d "+lits+" 0\n"); got != want {
		b.t.Errorf("%s is deleted: %v, want %v", lits, got, want)
	}
}

func (b *bench) acknowledge(c *claim, oldest remote.Revision) {
	must(b.t, b.mark(c, wire.Watermarks{Absorbed: wire.Serial(b.serial.Load()), Oldest: oldest}))
}

func wantClauses(t *testing.T, got []clause, want ...clause) {
	t.Helper()
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the clauses are %v, want %v", got, want)
	}
}

func TestBroadcastHasTheBestOnceAndEveryUnit(t *testing.T) {
	b := newBench(t)
	b.budget = 5000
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
	slow, lost, quick := b.newClaim(), b.newClaim(), b.newClaim()
	b.period(1, 3, clause{2, 4, 6})
	b.acknowledge(quick, 0)
	b.newClaim() // It comes too late for that broadcast.
	b.wantDeleted(false, "1 2 3")
	b.dropClaim(lost)
	b.wantDeleted(false, "1 2 3")
	b.acknowledge(slow, 0)
	b.wantDeleted(true, "1 2 3")
}

func TestSimplificationsDeletionsWaitForTheSlowestNode(t *testing.T) {
	b := newBench(t)
	slow, lost := b.newClaim(), b.newClaim()
	b.fetch(slow, 0, 0)
	b.fetch(lost, 0, 0)
	b.substitute()
	b.newClaim() // It has asked for no formula.
	b.fetch(slow, 1, benchVars)
	b.dropClaim(lost)
	b.wantDeleted(false, "1 -2")

	// Its last clause of the old formula is rewritten ahead of the deletions.
	p := &remote.Parcel{Revision: 1}
	p.Add(clause{4, 6, 8}, 2)
	p.Add(clause{4, 6, 10}, 2)
	b.offer(p, *b.prover(b.proof.NewLog(), 1))
	b.ticks.Add(1000)
	b.acknowledge(slow, 2)
	b.wantDeleted(true, "1 -2")
	if text := b.text.String(); !strings.HasSuffix(text, "1 3 4 0\nd 2 3 4 0\nd 2 3 5 0\nd 1 -2 0\n") {
		t.Errorf("the proof is\n%s", text)
	}
	if _, err := b.revisionOf(slow, 1); err == nil {
		t.Error("a node may speak of a revision that it has let go of")
	}
	if b.mark(slow, wire.Watermarks{Oldest: 3}) == nil || b.mark(slow, wire.Watermarks{Absorbed: 99}) == nil {
		t.Error("a node may acknowledge what is yet to come")
	}
}

func TestLateNodeGetsTheBestClausesSoFar(t *testing.T) {
	b := newBench(t)
	b.period(1, 2, clause{4, 6, 8}, clause{7})
	b.substitute()
	late := b.newClaim()
	var best []clause
	for lits := range b.fetch(late, 0, 0).Best.All() {
		best = append(best, lits)
	}
	wantClauses(t, best, clause{5}, clause{2, 4, 6})

	// The leader forgets one, which the node has yet to copy.
	b.next(&revision{number: 3, names: proof.Names{0}, images: cnf.Renumbering{0, cnf.Gone, cnf.False, cnf.Gone}})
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
	must(t, b.proof.Flush())
	held := strings.Count(b.text.String(), "\n") - 2*strings.Count(b.text.String(), "d")
	if n := b.best.Literals(); n < bestLiterals || n > 3*bestLiterals || held > b.best.Len()+400 {
		t.Errorf("the best are %d clauses of %d literals, and the proof holds %d", b.best.Len(), n, held)
	}
}

func TestNodeFarBehindIsNoticed(t *testing.T) {
	b := newBench(t)
	c := b.newClaim()
	b.fetch(c, 0, 0)
	for number := range remote.Revision(mostEpochsBehind + 1) {
		if b.behind(c) {
			t.Fatalf("%d revisions are too many", number)
		}
		b.next(&revision{number: number + 2, names: proof.Names{0}})
	}
	if !b.behind(c) {
		t.Error("the leader keeps any number of revisions")
	}
}

func TestInboxAcknowledgesOnlyWhatItNoLongerHolds(t *testing.T) {
	var in inbox
	put := func(serial wire.Serial, revision remote.Revision) {
		p := &remote.Parcel{Revision: revision}
		p.Add(clause{2}, 1)
		in.put(&wire.Broadcast{Status: wire.Status{Serial: serial}, Parcel: p})
	}
	put(1, 1)
	put(3, 2)
	put(2, 2) // overtaken
	put(6, 3)
	got := fmt.Sprint(in.absorbed(), len(in.Receive(2)), in.absorbed())
	in.Absorbed()
	got += fmt.Sprint(";", in.absorbed(), len(in.Receive(3)), in.absorbed())
	in.Absorbed()
	if got += fmt.Sprint(";", in.absorbed()); got != "0 1 2;5 1 5;6" {
		t.Errorf("marks and parcels: %s", got)
	}
}

func TestTrafficStaysBoundedAsNodesAreAdded(t *testing.T) {
	opts := knob.Defaults[remote.Options]()
	// Literals and messages for each tick, of one node and of all.
	traffic := func(nodes, workers int) (literals, allLiterals, allMessages float64) {
		s := wire.Status{Nodes: nodes, Workers: nodes * workers}
		setTerms(&s, &opts)
		literals = float64(s.Budget)/budgetTicks + termsFor(&s, workers).Budget
		return literals, literals * float64(nodes), float64(nodes) / float64(s.Period)
	}
	for _, workers := range []int{1, 64} {
		few, _, fewMessages := traffic(8, workers)
		for _, nodes := range []int{32, 1000, 100_000} {
			if one, all, messages := traffic(nodes, workers); one > 2*few || all > 1.1*opts.RemoteTotal/knobTicks || messages > 1.01*fewMessages {
				t.Errorf("%d nodes of %d workers: %g literals each, %g in all, %g messages; 8 have %g each and %g messages",
					nodes, workers, one, all, messages, few, fewMessages)
			}
		}
	}
}

func TestServerOnAllInterfacesIsListedByNameAndAddresses(t *testing.T) {
	var interfaces []net.Addr
	for _, text := range []string{"127.0.0.1", "192.0.2.7", "fe80::1", "2001:db8::7"} {
		interfaces = append(interfaces, &net.IPNet{IP: net.ParseIP(text)})
	}
	got := serverURLs(&net.TCPAddr{IP: net.IPv4zero, Port: 9}, "n1", interfaces)
	if want := []string{"tls://n1:9", "tls://192.0.2.7:9", "tls://[2001:db8::7]:9"}; !slices.Equal(got, want) {
		t.Errorf("the servers are %v, want %v", got, want)
	}
}
